/* The snapping step: what is closer than the snapping distance comes to coincide, and what then
 * coincides with its own reverse cancels. */
#include "geo/boolean/outline.h"
#include "geo/polyhedron/flat.h"

#include <stdlib.h>

/* A round moves edges a little, which can bring them near further vertices. Two rounds nearly
 * always settle it, and the outline is closed after any number. */
enum { MOST_ROUNDS = 6 };

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static int compare_segments(const void *left, const void *right)
{
    const geo_segment *a = left;
    const geo_segment *b = right;
    if (a->sheet != b->sheet)
        return GEO_ORDER(a->sheet, b->sheet);
    return a->from != b->from ? GEO_ORDER(a->from, b->from) : GEO_ORDER(a->to, b->to);
}

/* Leaves at most one segment for each sheet and pair of vertices, running from the lower index. */
static void cancel(geo_outline *outline)
{
    geo_segment *segments = outline->segments.items;
    for (int i = 0; i < outline->segments.count; i++)
        if (segments[i].from > segments[i].to)
            segments[i] = geo_turned(segments[i]);
    GEO_SORT(outline->segments, compare_segments);
    int kept = 0;
    for (int i = 0; i < outline->segments.count;) {
        geo_segment sum = segments[i++];
        for (; i < outline->segments.count && !compare_segments(&sum, &segments[i]); i++) {
            sum.count += segments[i].count;
            for (int side = 0; side < 2; side++)
                sum.sources[side] = smaller(sum.sources[side], segments[i].sources[side]);
        }
        if (sum.count != 0 && sum.from != sum.to)
            segments[kept++] = sum;
    }
    outline->segments.count = kept;
}

static geo_extent_tree index_vertices_in_zone(const geo_outline *outline)
{
    geo_extent_tree tree = {.scratch = outline->scratch};
    for (int i = 0; i < outline->surface->vertex_count; i++) {
        geo_point point = outline->surface->vertices[i];
        if (geo_zone_holds(&outline->zone, point))
            geo_extent_tree_add(&tree, geo_extent_at(point), i);
    }
    geo_extent_tree_build(&tree);
    return tree;
}

/* Each vertex takes in the later ones around it, so the operands' own vertices stay in place.
 * Returns the vertex that stands for each. */
static const int *weld(geo_outline *outline, geo_extent_tree *vertices)
{
    const geo_point *points = outline->surface->vertices;
    int *names = geo_scratch_integers(outline->scratch, outline->surface->vertex_count, -1);
    for (int vertex = 0; vertex < outline->surface->vertex_count; vertex++) {
        if (names[vertex] >= 0)
            continue;
        names[vertex] = vertex;
        if (!geo_zone_holds(&outline->zone, points[vertex]))
            continue;
        geo_extent point = geo_extent_at(points[vertex]);
        geo_integer_list near =
            geo_extent_tree_search(vertices, geo_extent_grown(point, GEO_SNAP_DISTANCE));
        for (int i = 0; i < near.count; i++)
            if (names[near.items[i]] < 0)
                names[near.items[i]] = vertex;
    }
    for (int i = 0; i < outline->segments.count; i++) {
        geo_segment *segment = &outline->segments.items[i];
        segment->from = names[segment->from];
        segment->to = names[segment->to];
    }
    return names;
}

static bool *vertices_in_use(const geo_outline *outline)
{
    bool *used = GEO_TAKE(outline->scratch, bool, outline->surface->vertex_count);
    for (int i = 0; i < outline->segments.count; i++)
        used[outline->segments.items[i].from] = used[outline->segments.items[i].to] = true;
    return used;
}

static geo_extent surroundings(const geo_outline *outline, geo_segment segment)
{
    const geo_point *points = outline->surface->vertices;
    return geo_extent_grown(geo_extent_between(points[segment.from], points[segment.to]),
                            GEO_SNAP_DISTANCE);
}

typedef struct {
    double fraction;
    int vertex;
} stop;

static int compare_stops(const void *left, const void *right)
{
    const stop *a = left;
    const stop *b = right;
    return a->fraction != b->fraction ? GEO_ORDER(a->fraction, b->fraction)
                                      : GEO_ORDER(a->vertex, b->vertex);
}

/* Leads segments through the WANTED vertices that lie on them. The path depends on a segment's
 * ends alone, so all faces at an edge take the same one. */
static bool split(geo_outline *outline, geo_extent_tree *vertices, const bool *wanted)
{
    const geo_point *points = outline->surface->vertices;
    int count = outline->segments.count;
    GEO_LIST(stop) stops = {0};
    for (int i = 0; i < count; i++) {
        geo_segment whole = outline->segments.items[i];
        geo_integer_list near = geo_extent_tree_search(vertices, surroundings(outline, whole));
        stops.count = 0;
        for (int j = 0; j < near.count; j++) {
            int vertex = near.items[j];
            if (vertex == whole.from || vertex == whole.to || !wanted[vertex])
                continue;
            double fraction =
                geo_snap_fraction(points[whole.from], points[whole.to], points[vertex]);
            if (fraction > 0)
                GEO_PUSH(outline->scratch, stops, {fraction, vertex});
        }
        GEO_SORT(stops, compare_stops);
        for (int j = 0; j < stops.count; j++) {
            geo_segment piece = outline->segments.items[i];
            piece.to = outline->segments.items[i].from = stops.items[j].vertex;
            GEO_PUSH(outline->scratch, outline->segments, piece);
        }
    }
    return outline->segments.count > count;
}

static void mark_crossing(geo_outline *outline, geo_segment first, geo_segment second)
{
    geo_flattening view = geo_flattening_along(outline->patches.items[first.sheet].normal, 1);
    const geo_point *points = outline->surface->vertices;
    geo_flat a = geo_flatten(view, points[first.from]);
    geo_flat b = geo_flatten(view, points[first.to]);
    geo_flat c = geo_flatten(view, points[second.from]);
    geo_flat d = geo_flatten(view, points[second.to]);
    if (!geo_flat_cross(a, b, c, d))
        return;
    double before = (double)geo_flat_area(c, d, a);
    double fraction = before / (before - (double)geo_flat_area(c, d, b));
    geo_outline_add_vertex(outline,
                           geo_point_between(points[first.from], points[first.to], fraction));
}

/* Faces that look at each other across a gap too thin to keep have outlines that cross in their
 * sheet, though the solids never met. This puts a vertex at each such crossing. */
static void mark_crossings(geo_outline *outline)
{
    const geo_segment *segments = outline->segments.items;
    geo_extent_tree tree = {.scratch = outline->scratch};
    geo_integer_list candidates = {0};
    for (int i = 0; i < outline->segments.count; i++)
        if (outline->patches.items[segments[i].sheet].two_sided &&
            geo_extents_touch(surroundings(outline, segments[i]), outline->zone.box)) {
            geo_extent_tree_add(&tree, surroundings(outline, segments[i]), i);
            GEO_PUSH(outline->scratch, candidates, i);
        }
    geo_extent_tree_build(&tree);
    for (int i = 0; i < candidates.count; i++) {
        geo_segment segment = segments[candidates.items[i]];
        geo_integer_list near = geo_extent_tree_search(&tree, surroundings(outline, segment));
        for (int j = 0; j < near.count; j++)
            if (near.items[j] > candidates.items[i] &&
                segments[near.items[j]].sheet == segment.sheet)
                mark_crossing(outline, segment, segments[near.items[j]]);
    }
}

void geo_outline_snap(geo_outline *outline)
{
    int first_fresh = outline->surface->vertex_count;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        geo_extent_tree vertices = index_vertices_in_zone(outline);
        const int *names = weld(outline, &vertices);
        cancel(outline);
        bool *wanted = vertices_in_use(outline);
        for (int i = first_fresh; i < outline->surface->vertex_count; i++)
            wanted[names[i]] = true;
        for (int pass = 0; pass < MOST_ROUNDS && split(outline, &vertices, wanted); pass++)
            cancel(outline);
        first_fresh = outline->surface->vertex_count;
        mark_crossings(outline);
        if (outline->surface->vertex_count == first_fresh)
            break;
    }
    for (int i = 0; i < outline->segments.count; i++)
        if (outline->segments.items[i].count < 0)
            outline->segments.items[i] = geo_turned(outline->segments.items[i]);
}
