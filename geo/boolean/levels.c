/* From the windings that the segments of a tangled sheet carry to the boundary of the solid.
 *
 * The segments divide their sheet into regions. Each region is kept, turned over or dropped as a
 * whole, so what is left of the segments still forms cycles. */
#include "geo/boolean/tangle.h"
#include "geo/polyhedron/flat.h"
#include "geo/polyhedron/pair_map.h"

#include <stdlib.h>

/* One way along a segment. Those of segment i are 2i, which runs with it, and 2i + 1. */
typedef struct {
    int way, vertex;
    geo_flat start, end;
} spoke;

typedef struct {
    int next;      /* round the region to its left */
    bool is_known; /* and so is `packed`, the windings of that region */
    int64_t packed;
} way_record;

typedef struct {
    geo_outline *outline;
    geo_segment *segments; /* of one sheet */
    int count;
    GEO_LIST(spoke) spokes;
    GEO_LIST(way_record) ways;
    geo_integer_list pending;
} sheet_map;

static int compare_spokes(const void *left, const void *right)
{
    const spoke *a = left;
    const spoke *b = right;
    if (a->vertex != b->vertex)
        return GEO_ORDER(a->vertex, b->vertex);
    int a_half = geo_flat_order(a->end, a->start), b_half = geo_flat_order(b->end, b->start);
    if (a_half != b_half)
        return GEO_ORDER(a_half, b_half);
    int turn = geo_flat_turn(a->start, a->end, b->end);
    return turn ? -turn : GEO_ORDER(a->way, b->way);
}

static void link_ways(sheet_map *map)
{
    const geo_outline *outline = map->outline;
    geo_flattening view =
        geo_flattening_along(outline->patches.items[map->segments->sheet].normal, 1);
    map->spokes.count = map->ways.count = 0;
    for (int way = 0; way < 2 * map->count; way++) {
        const int ends[] = {map->segments[way / 2].from, map->segments[way / 2].to};
        GEO_PUSH(outline->scratch, map->spokes,
                 {way, ends[way % 2], geo_flatten(view, outline->surface->vertices[ends[way % 2]]),
                  geo_flatten(view, outline->surface->vertices[ends[!(way % 2)]])});
        GEO_PUSH(outline->scratch, map->ways, {0});
    }
    GEO_SORT(map->spokes, compare_spokes);
    const spoke *spokes = map->spokes.items;
    for (int first = 0, end = 0; first < map->spokes.count; first = end) {
        while (end < map->spokes.count && spokes[end].vertex == spokes[first].vertex)
            end++;
        for (int i = first; i < end; i++)
            map->ways.items[spokes[i].way ^ 1].next = spokes[i > first ? i - 1 : end - 1].way;
    }
}

static int64_t count_along(const sheet_map *map, int way)
{
    return way % 2 ? -map->segments[way / 2].count : map->segments[way / 2].count;
}

/* By a ray from the middle of the spoke. */
static int64_t packed_left_of(const sheet_map *map, const spoke *probe)
{
    int64_t left =
        geo_flat_ray_starts_to_right(probe->start, probe->end) ? count_along(map, probe->way) : 0;
    for (const spoke *other = map->spokes.items; other < map->spokes.items + map->spokes.count;
         other++)
        if (other->way % 2 == 0)
            left += count_along(map, other->way) *
                    geo_flat_winding_share(other->start, other->end, probe->start, probe->end);
    return left;
}

static void fill_region(sheet_map *map, int way, int64_t packed)
{
    for (way_record *ways = map->ways.items; !ways[way].is_known; way = ways[way].next) {
        ways[way].is_known = true;
        ways[way].packed = packed;
        GEO_PUSH(map->outline->scratch, map->pending, way);
    }
}

/* 1 if a region with these windings is part of the boundary, -1 if its back is, and else 0. */
static int copies_of(int64_t packed)
{
    int64_t half = GEO_SQUARES_UNIT / 2;
    int64_t difference = ((packed + half) & (GEO_SQUARES_UNIT - 1)) - half;
    if (difference == 0)
        return 0;
    int64_t sum = (packed - difference) / GEO_SQUARES_UNIT / difference;
    return (sum + difference != 0) - (sum - difference != 0);
}

static void unpack_sheet(sheet_map *map)
{
    link_ways(map);
    const way_record *ways = map->ways.items;
    for (int i = 0; i < map->spokes.count; i++) {
        const spoke *seed = &map->spokes.items[i];
        if (!ways[seed->way].is_known)
            fill_region(map, seed->way, packed_left_of(map, seed));
        while (map->pending.count) {
            int way = map->pending.items[--map->pending.count];
            fill_region(map, way ^ 1, ways[way].packed - count_along(map, way));
        }
    }
    for (int i = 0; i < map->count; i++)
        map->segments[i].count = copies_of(ways[2 * i].packed) - copies_of(ways[2 * i + 1].packed);
}

/* A step that the surface lacks. */
typedef struct {
    int to, sibling;
} missing_step;

typedef GEO_LIST(missing_step) missing_steps;

/* Sets LEAVING, by vertex, to a step from it or to -1. */
static missing_steps find_missing_steps(const geo_outline *outline, int *leaving)
{
    const geo_segment *segments = outline->segments.items;
    geo_pair_map balances = geo_pair_map_make(outline->scratch, outline->segments.count / 2);
    missing_steps steps = {0};
    for (int pass = 0; pass < 2; pass++)
        for (const geo_segment *at = segments; at < segments + outline->segments.count; at++) {
            int *balance = geo_pair_map_unordered(&balances, at->from, at->to, 0);
            int sense = at->from < at->to ? 1 : -1;
            *balance += pass == 0 ? sense * (int)at->count : 0;
            for (; pass == 1 && *balance * sense > 0; *balance -= sense) {
                GEO_PUSH(outline->scratch, steps, {at->from, leaving[at->to]});
                leaving[at->to] = steps.count - 1;
            }
        }
    return steps;
}

/* Where snapping has moved a line past a vertex, two sheets may disagree about a sliver. The gaps
 * that this leaves are cycles, since each sheet's segments are, and each becomes a face. */
static void close_gaps(geo_outline *outline)
{
    geo_polyhedron *surface = outline->surface;
    int *leaving = geo_scratch_integers(outline->scratch, surface->vertex_count, -1);
    missing_steps steps = find_missing_steps(outline, leaving);
    for (int start = 0; steps.count && start < surface->vertex_count; start++)
        while (leaving[start] >= 0) {
            geo_polyhedron_add_face(surface, surface->faces[0].tag);
            geo_polyhedron_add_loop(surface);
            int vertex = start;
            do {
                missing_step step = steps.items[leaving[vertex]];
                geo_polyhedron_add_corner(surface, vertex);
                leaving[vertex] = step.sibling;
                vertex = step.to;
            } while (vertex != start);
            GEO_PUSH(outline->scratch, outline->patches, {.copies = 1, .sheet = -1});
        }
    geo_scratch_require(outline->scratch, surface);
}

void geo_outline_keep_boundary(geo_outline *outline)
{
    geo_segment *segments = outline->segments.items;
    sheet_map map = {.outline = outline};
    for (int first = 0, end = 0; first < outline->segments.count; first = end) {
        while (end < outline->segments.count && segments[end].sheet == segments[first].sheet)
            end++;
        if (!outline->patches.items[segments[first].sheet].tangled)
            continue;
        map.segments = segments + first;
        map.count = end - first;
        unpack_sheet(&map);
    }
    if (!map.segments)
        return;
    int kept = 0;
    for (int i = 0; i < outline->segments.count; i++)
        if (segments[i].count != 0)
            segments[kept++] = segments[i].count > 0 ? segments[i] : geo_turned(segments[i]);
    outline->segments.count = kept;
    close_gaps(outline);
}
