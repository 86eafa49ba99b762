#include "geo/boolean/contacts.h"

#include "geo/polyhedron/sides.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int geo_shared_vertex(geo_polyhedron *solid, geo_pair_map *known, geo_point point)
{
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t bits;
        memcpy(&bits, &(double){point.at[axis] + 0.0}, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    /* Two points with one hash are told apart by trying the next. */
    for (; !solid->failed; hash++) {
        int vertex = *geo_pair_map_at(known, (int)(hash >> 33), (int)hash, solid->vertex_count);
        if (vertex == solid->vertex_count)
            return geo_polyhedron_add_vertex(solid, point);
        const double *found = solid->vertices[vertex].at;
        if (found[0] == point.at[0] && found[1] == point.at[1] && found[2] == point.at[2])
            return vertex;
    }
    return 0;
}

geo_polyhedron geo_join_contacts(geo_scratch *scratch, const geo_polyhedron *solid)
{
    geo_polyhedron *places = geo_scratch_polyhedron(scratch);
    geo_pair_map known = geo_pair_map_make(scratch, solid->vertex_count);
    int *names = geo_scratch_integers(scratch, solid->vertex_count, -1);
    geo_polyhedron_reserve(places, solid->vertex_count, 0, 0);
    geo_polyhedron joined = *solid;
    joined.corners = geo_scratch_take_raw(scratch, solid->corner_count, sizeof(int));
    for (int i = 0; i < solid->corner_count; i++) {
        int vertex = solid->corners[i];
        if (names[vertex] < 0)
            names[vertex] = geo_shared_vertex(places, &known, solid->vertices[vertex]);
        joined.corners[i] = names[vertex];
    }
    geo_scratch_require(scratch, places);
    joined.vertices = places->vertices;
    joined.vertex_count = places->vertex_count;
    return joined;
}

/* A corner also names the side that leaves it. */
typedef struct {
    int face;
    int next; /* in the loop */
    int ring; /* a corner of the same ring of faces; the ring's first names itself */
} side;

typedef struct {
    double angle;
    int side;
    bool rising; /* it runs towards the vertex of higher index */
    bool paired;
} blade;

typedef struct {
    geo_scratch *scratch;
    geo_polyhedron *solid;
    side *sides;
    GEO_LIST(blade) blades;
    geo_integer_list waiting;
} separation;

static int ring_of(side *sides, int corner)
{
    while (sides[corner].ring != corner)
        corner = sides[corner].ring = sides[sides[corner].ring].ring;
    return corner;
}

static void make_one_edge(side *sides, int a, int b)
{
    const int neighbours[2][2] = {{a, sides[a].next}, {sides[b].next, b}};
    for (int end = 0; end < 2; end++) {
        int first = ring_of(sides, neighbours[0][end]);
        int second = ring_of(sides, neighbours[1][end]);
        sides[first > second ? first : second].ring = first > second ? second : first;
    }
}

static int compare_blades(const void *left, const void *right)
{
    const blade *a = left;
    const blade *b = right;
    return a->angle != b->angle ? GEO_ORDER(a->angle, b->angle) : GEO_ORDER(a->side, b->side);
}

/* Lists the faces at an edge in their order round it. */
static void sort_blades(separation *work, const geo_edge_sides *edge)
{
    const geo_polyhedron *solid = work->solid;
    geo_point first = {{0}};
    work->blades.count = 0;
    for (int i = edge->count - 1; i >= 0; i--) {
        int at = edge->sides[i].corner;
        int from = solid->corners[at];
        int to = solid->corners[work->sides[at].next];
        geo_point along =
            geo_point_unit(geo_point_subtract(solid->vertices[to], solid->vertices[from]));
        geo_point normal = geo_point_unit(geo_polyhedron_area_vector(solid, work->sides[at].face));
        geo_point inward = geo_point_cross(normal, along);
        if (i == edge->count - 1)
            first = inward;
        double sine = geo_point_dot(geo_point_cross(first, inward), along);
        double angle = atan2(from < to ? sine : -sine, geo_point_dot(first, inward));
        GEO_PUSH(work->scratch, work->blades, {isnan(angle) ? 0 : angle, at, from < to, false});
    }
    GEO_SORT(work->blades, compare_blades);
}

/* A wedge of material starts at a falling side and ends at the next rising one. */
static void pair_blades(separation *work)
{
    work->waiting.count = 0;
    for (int i = 0; i < 2 * work->blades.count; i++) {
        blade *at = &work->blades.items[i % work->blades.count];
        if (at->paired || (at->rising && work->waiting.count == 0))
            continue;
        at->paired = true;
        if (at->rising)
            make_one_edge(work->sides, at->side, work->waiting.items[--work->waiting.count]);
        else
            GEO_PUSH(work->scratch, work->waiting, at->side);
    }
}

static side *read_sides(geo_scratch *scratch, const geo_polyhedron *solid)
{
    side *sides = geo_scratch_take_raw(scratch, solid->corner_count, sizeof *sides);
    for (int face = 0; face < solid->face_count; face++)
        for (int i = 0; i < solid->faces[face].loop_count; i++) {
            geo_loop loop = solid->loops[solid->faces[face].first_loop + i];
            for (int j = 0; j < loop.corner_count; j++) {
                int corner = loop.first_corner + j;
                int next = j + 1 < loop.corner_count ? corner + 1 : loop.first_corner;
                sides[corner] = (side){face, next, corner};
            }
        }
    return sides;
}

void geo_separate_contacts(geo_scratch *scratch, geo_polyhedron *solid)
{
    side *sides = read_sides(scratch, solid);
    separation work = {.scratch = scratch, .solid = solid, .sides = sides};
    geo_side_table table = geo_gather_sides(scratch, solid);
    for (geo_edge_sides edge = {0}; geo_next_edge(&table, &edge);) {
        if (edge.count == 2 && edge.low != edge.high && geo_edge_balance(solid, &edge) == 0) {
            make_one_edge(sides, edge.sides[1].corner, edge.sides[0].corner);
        } else if (edge.count > 1) {
            sort_blades(&work, &edge);
            pair_blades(&work);
        }
    }
    bool *taken = GEO_TAKE(scratch, bool, solid->vertex_count);
    for (int corner = 0; corner < solid->corner_count; corner++) {
        int vertex = solid->corners[corner];
        int first = ring_of(sides, corner);
        if (first != corner)
            solid->corners[corner] = solid->corners[first];
        else if (taken[vertex])
            solid->corners[corner] = geo_polyhedron_add_vertex(solid, solid->vertices[vertex]);
        taken[vertex] = true;
    }
}
