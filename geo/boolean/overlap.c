#include "geo/boolean/overlap.h"

#include "geo/boolean/pierce.h"
#include "geo/polyhedron/pair_map.h"

#include <stdlib.h>

/* Where an edge passes through a face of the other operand. */
typedef struct {
    double fraction;
    int vertex, face;
    int entries;
} crossing;

/* An edge runs from its vertex of lower index. Its crossings are in order along it. */
typedef struct {
    int first_crossing, crossing_count;
} edge;

/* An end of the line along which a face of each operand meet. */
typedef struct {
    int faces[2];
    double position; /* along the line */
    int vertex;
    int starts; /* segments of the first face that start here, less those that end here */
} line_end;

/* Vertices joined by edges form trees, in which each knows its winding relative to its parent. */
typedef struct {
    int parent;
    int winding;
    bool settled; /* of a root: `winding` is the true number */
} winding_node;

typedef struct {
    geo_outline *outline;
    geo_scratch *scratch;
    const geo_operand *operands;
    int overlap_weight;
    geo_point *grid;
    int *loop_faces;
    geo_extent_tree loops[2], ray_loops[2];
    int rays[2];
    geo_integer_list met;
    geo_pair_map edge_indices;
    GEO_LIST(edge) edges;
    GEO_LIST(crossing) crossings;
    GEO_LIST(line_end) line_ends;
    winding_node *windings;
} overlap;

/* So many rays look at every loop before a tree of those is made. */
enum { UNINDEXED_RAYS = 8 };

/* Adds the loops that rays into the zone can pierce, or only those that edges can. */
static void index_loops(overlap *work, int side, bool for_rays)
{
    geo_extent reached = work->outline->zone.box;
    reached.low.at[0] = GEO_FAR_LEFT;
    const geo_polyhedron *surface = work->outline->surface;
    geo_extent_tree *tree = for_rays ? &work->ray_loops[side] : &work->loops[side];
    tree->scratch = work->scratch;
    for (int face = work->operands[side].first_face; face < work->operands[side].end_face; face++) {
        const geo_patch *patch = &work->outline->patches.items[face];
        if (for_rays ? !geo_extents_touch(patch->extent, reached) : !patch->near)
            continue;
        for (int i = 0; i < surface->faces[face].loop_count; i++) {
            int loop = surface->faces[face].first_loop + i;
            geo_extent extent = geo_extent_of_corners(surface, surface->loops[loop]);
            geo_extent_tree_add(tree, geo_extent_grown(extent, 0x1p-50), loop);
        }
    }
    geo_extent_tree_build(tree);
}

/* Holds the loops of an operand that touch a ray. It lasts until the next call. */
static geo_integer_list loops_along(overlap *work, int side, geo_extent ray)
{
    if (++work->rays[side] == UNINDEXED_RAYS + 1)
        index_loops(work, side, true);
    if (work->rays[side] > UNINDEXED_RAYS)
        return geo_extent_tree_search(&work->ray_loops[side], ray);
    const geo_face *faces = work->outline->surface->faces;
    ray = geo_extent_grown(ray, 0x1p-50);
    work->met.count = 0;
    for (int face = work->operands[side].first_face; face < work->operands[side].end_face; face++)
        if (geo_extents_touch(work->outline->patches.items[face].extent, ray))
            for (int i = 0; i < faces[face].loop_count; i++)
                GEO_PUSH(work->scratch, work->met, faces[face].first_loop + i);
    return work->met;
}

/* For a segment that belongs to the operand SIDE. It is the second operand that is shifted. */
static geo_piercing pierce(const overlap *work, int side, geo_point from, geo_point to, int loop)
{
    const geo_polyhedron *surface = work->outline->surface;
    return geo_pierce(geo_on_grid(from), geo_on_grid(to), work->grid,
                      surface->corners + surface->loops[loop].first_corner,
                      surface->loops[loop].corner_count, side == 0 ? 1 : -1);
}

/* Returns the root of VERTEX, and adds to WINDING that of the vertex relative to it. */
static int find_root(overlap *work, int vertex, int *winding)
{
    winding_node *nodes = work->windings;
    while (nodes[vertex].parent != vertex) {
        winding_node parent = nodes[nodes[vertex].parent];
        if (parent.parent != nodes[vertex].parent) {
            nodes[vertex].winding += parent.winding;
            nodes[vertex].parent = parent.parent;
        }
        *winding += nodes[vertex].winding;
        vertex = nodes[vertex].parent;
    }
    return vertex;
}

static void relate_windings(overlap *work, int from, int to, int rise)
{
    int from_winding = 0;
    int to_winding = 0;
    int from_root = find_root(work, from, &from_winding);
    int to_root = find_root(work, to, &to_winding);
    if (from_root != to_root)
        work->windings[to_root] =
            (winding_node){from_root, from_winding + rise - to_winding, false};
}

/* How often the other operand winds round a vertex. One ray serves all that edges join to it. */
static int winding_at(overlap *work, int side, int vertex)
{
    int relative = 0;
    int root = find_root(work, vertex, &relative);
    winding_node *node = &work->windings[root];
    if (!node->settled) {
        geo_point inside = work->outline->surface->vertices[root];
        geo_point outside = {{GEO_FAR_LEFT, inside.at[1], inside.at[2]}};
        geo_integer_list loops = {0};
        if (geo_extents_touch(geo_extent_at(inside), work->outline->zone.box))
            loops = loops_along(work, !side, geo_extent_between(outside, inside));
        node->winding = work->operands[!side].winding_far_away;
        for (int i = 0; i < loops.count; i++)
            node->winding += pierce(work, side, outside, inside, loops.items[i]).entries;
        node->settled = true;
    }
    return node->winding + relative;
}

static int compare_crossings(const void *left, const void *right)
{
    const crossing *a = left;
    const crossing *b = right;
    return a->fraction != b->fraction ? GEO_ORDER(a->fraction, b->fraction)
                                      : GEO_ORDER(a->vertex, b->vertex);
}

static int side_of(const overlap *work, int face)
{
    return face >= work->operands[1].first_face;
}

static void find_crossings(overlap *work, int face, int from, int to)
{
    int side = side_of(work, face);
    if (*geo_pair_map_unordered(&work->edge_indices, from, to, work->edges.count) !=
        work->edges.count)
        return;
    int low = from < to ? from : to;
    int high = from < to ? to : from;
    geo_point start = work->outline->surface->vertices[low];
    geo_point end = work->outline->surface->vertices[high];
    geo_integer_list loops =
        geo_extent_tree_search(&work->loops[!side], geo_extent_between(start, end));
    int first = work->crossings.count;
    int rise = 0;
    for (int i = 0; i < loops.count; i++) {
        geo_piercing found = pierce(work, side, start, end, loops.items[i]);
        if (found.entries == 0)
            continue;
        int pierced = work->loop_faces[loops.items[i]];
        int vertex = geo_outline_add_crossing(work->outline, low, high, found.fraction, pierced);
        GEO_PUSH(work->scratch, work->crossings, {found.fraction, vertex, pierced, found.entries});
        rise += found.entries;
    }
    int count = work->crossings.count - first;
    if (count > 1)
        qsort(work->crossings.items + first, count, sizeof(crossing), compare_crossings);
    GEO_PUSH(work->scratch, work->edges, {first, count});
    relate_windings(work, low, high, rise);
}

/* Where an edge of FACE goes into the other operand, the line that they share comes to an end. */
static void add_line_end(overlap *work, int side, int face, crossing at, int entries)
{
    const geo_patch *patches = work->outline->patches.items;
    if (patches[face].sheet == patches[at.face].sheet)
        return; /* The line would be added to the sheet once each way. */
    line_end end = {.vertex = at.vertex, .starts = side == 0 ? -entries : entries};
    end.faces[side] = face;
    end.faces[!side] = at.face;
    geo_point along = geo_point_cross(patches[end.faces[0]].normal, patches[end.faces[1]].normal);
    end.position = geo_point_dot(along, work->outline->surface->vertices[at.vertex]);
    GEO_PUSH(work->scratch, work->line_ends, end);
}

static void add_edge_pieces(overlap *work, int face, int from, int to)
{
    int side = side_of(work, face);
    edge record = work->edges.items[*geo_pair_map_unordered(&work->edge_indices, from, to, 0)];
    int count = work->operands[side].weight + work->overlap_weight * winding_at(work, side, from);
    bool forward = from < to;
    for (int i = 0; i < record.crossing_count; i++) {
        int place = forward ? i : record.crossing_count - 1 - i;
        crossing at = work->crossings.items[record.first_crossing + place];
        int entries = forward ? at.entries : -at.entries;
        geo_outline_add_segment(work->outline, face, from, at.vertex, count);
        add_line_end(work, side, face, at, entries);
        count += work->overlap_weight * entries;
        from = at.vertex;
    }
    geo_outline_add_segment(work->outline, face, from, to, count);
}

static void relate_uncrossed(overlap *work, __attribute__((unused)) int face, int from, int to)
{
    relate_windings(work, from, to, 0);
}

/* Of the faces that are NEAR, or of the others. */
static inline void for_each_edge(overlap *work, bool near,
                                 void visit(overlap *, int face, int from, int to))
{
    const geo_polyhedron *surface = work->outline->surface;
    for (int i = 0; i < surface->loop_count; i++) {
        int face = work->loop_faces[i];
        if (work->outline->patches.items[face].near != near)
            continue;
        for (int j = 0; j < surface->loops[i].corner_count; j++)
            visit(work, face, geo_loop_vertex(surface, surface->loops[i], j),
                  geo_loop_vertex(surface, surface->loops[i], j + 1));
    }
}

static int compare_line_ends(const void *left, const void *right)
{
    const line_end *a = left;
    const line_end *b = right;
    for (int side = 0; side < 2; side++)
        if (a->faces[side] != b->faces[side])
            return GEO_ORDER(a->faces[side], b->faces[side]);
    return a->position != b->position ? GEO_ORDER(a->position, b->position)
                                      : GEO_ORDER(a->vertex, b->vertex);
}

/* The starts and ends of each pair of faces are equal in number, so the count returns to zero
 * between pairs, and any order of them gives the same sum of segments. */
static void add_shared_lines(overlap *work)
{
    GEO_SORT(work->line_ends, compare_line_ends);
    int count = 0;
    for (int i = 0; i + 1 < work->line_ends.count; i++) {
        const line_end *end = &work->line_ends.items[i];
        count += work->overlap_weight * end->starts;
        geo_outline_add_segment(work->outline, end->faces[0], end->vertex, end[1].vertex, count);
        geo_outline_add_segment(work->outline, end->faces[1], end->vertex, end[1].vertex, -count);
    }
}

/* A face that is not near lies wholly within the other operand, or wholly outside it. */
static void count_copies(overlap *work)
{
    const geo_polyhedron *surface = work->outline->surface;
    for (int face = 0; face < surface->face_count; face++) {
        geo_patch *patch = &work->outline->patches.items[face];
        int side = side_of(work, face);
        int vertex = surface->corners[surface->loops[surface->faces[face].first_loop].first_corner];
        if (!patch->near)
            patch->copies =
                work->operands[side].weight + work->overlap_weight * winding_at(work, side, vertex);
    }
}

void geo_outline_add_overlap(geo_outline *outline, const geo_operand operands[2],
                             int overlap_weight)
{
    geo_scratch *scratch = outline->scratch;
    const geo_polyhedron *surface = outline->surface;
    overlap work = {.outline = outline,
                    .scratch = scratch,
                    .operands = operands,
                    .overlap_weight = overlap_weight,
                    .grid = GEO_TAKE(scratch, geo_point, surface->vertex_count),
                    .loop_faces = GEO_TAKE(scratch, int, surface->loop_count),
                    .edge_indices = geo_pair_map_make(scratch, outline->segments.room / 2),
                    .windings = GEO_TAKE(scratch, winding_node, surface->vertex_count)};
    for (int i = 0; i < surface->vertex_count; i++) {
        work.grid[i] = geo_on_grid(surface->vertices[i]);
        work.windings[i].parent = i;
    }
    for (int face = 0; face < surface->face_count; face++)
        for (int i = 0; i < surface->faces[face].loop_count; i++)
            work.loop_faces[surface->faces[face].first_loop + i] = face;
    for (int side = 0; side < 2; side++)
        index_loops(&work, side, false);
    for_each_edge(&work, false, relate_uncrossed);
    for_each_edge(&work, true, find_crossings);
    for_each_edge(&work, true, add_edge_pieces);
    add_shared_lines(&work);
    count_copies(&work);
}
