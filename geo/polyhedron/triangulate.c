/* The loops of a face are joined into rings without holes, ears are clipped from the rings, and
 * diagonals are flipped until the triangles are Delaunay. No step changes the outline. */
#include "geo/polyhedron/triangulate.h"

#include "geo/polyhedron/flat.h"
#include "geo/polyhedron/pair_map.h"

#include <stdlib.h>

typedef struct {
    geo_flat place;
    int vertex;
    int previous, next;
    bool reachable; /* on a ring that is not, or no longer, a hole */
    bool clipped;
    int tried_by; /* the latest hole, counted from 1, that could not be bridged to this node */
} ring_node;

/* A place, with the node or the vertex that is there. */
typedef struct {
    geo_flat place;
    int index;
} site;

typedef GEO_LIST(site) site_list;

typedef struct {
    geo_scratch *scratch;
    GEO_LIST(ring_node) nodes;
    site_list sites;   /* the nodes, sorted by place */
    site_list corners; /* the vertices of the triangles, three to each */
} triangulation;

static int compare_sites(const void *left, const void *right)
{
    const site *a = left;
    const site *b = right;
    int order = geo_flat_order(a->place, b->place);
    return order ? order : GEO_ORDER(a->index, b->index);
}

static void sort_sites(triangulation *work)
{
    work->sites.count = 0;
    for (int i = 0; i < work->nodes.count; i++)
        GEO_PUSH(work->scratch, work->sites, {work->nodes.items[i].place, i});
    GEO_SORT(work->sites, compare_sites);
}

static int first_site_from(const triangulation *work, geo_flat place)
{
    int low = 0;
    int high = work->sites.count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (geo_flat_order(work->sites.items[middle].place, place) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void link_nodes(triangulation *work, int from, int to)
{
    work->nodes.items[from].next = to;
    work->nodes.items[to].previous = from;
}

static int copy_node(triangulation *work, int node)
{
    GEO_PUSH(work->scratch, work->nodes, work->nodes.items[node]);
    return work->nodes.count - 1;
}

static void add_triangle(triangulation *work, int a, int b, int c)
{
    const ring_node *nodes = work->nodes.items;
    if (nodes[a].vertex == nodes[b].vertex || nodes[b].vertex == nodes[c].vertex ||
        nodes[c].vertex == nodes[a].vertex)
        return;
    GEO_PUSH(work->scratch, work->corners, {nodes[a].place, nodes[a].vertex});
    GEO_PUSH(work->scratch, work->corners, {nodes[b].place, nodes[b].vertex});
    GEO_PUSH(work->scratch, work->corners, {nodes[c].place, nodes[c].vertex});
}

static bool in_corner(const triangulation *work, int node, geo_flat point)
{
    const ring_node *nodes = work->nodes.items;
    return geo_flat_in_corner(nodes[nodes[node].previous].place, nodes[node].place,
                              nodes[nodes[node].next].place, point);
}

static void read_loops(triangulation *work, const geo_polyhedron *solid, int face)
{
    geo_loop all = geo_face_corners(solid, face);
    double reach = 0;
    for (int i = 0; i < all.corner_count; i++) {
        geo_point point = solid->vertices[geo_loop_vertex(solid, all, i)];
        reach = fmax(reach, fabs(point.at[geo_point_main_axis(point)]));
    }
    geo_flattening view = geo_flattening_along(geo_polyhedron_area_vector(solid, face), reach);
    for (int i = 0; i < solid->faces[face].loop_count; i++) {
        geo_loop loop = solid->loops[solid->faces[face].first_loop + i];
        int first = work->nodes.count;
        for (int j = 0; j < loop.corner_count; j++) {
            int vertex = geo_loop_vertex(solid, loop, j);
            if (vertex != geo_loop_vertex(solid, loop, j + 1))
                GEO_PUSH(work->scratch, work->nodes,
                         {.place = geo_flatten(view, solid->vertices[vertex]), .vertex = vertex});
        }
        for (int node = first; node < work->nodes.count; node++)
            link_nodes(work, node, node + 1 < work->nodes.count ? node + 1 : first);
    }
}

/* Leads each edge through the vertices that touch it; a flat triangle keeps the outline whole. */
static void split_touched_edges(triangulation *work)
{
    for (int node = 0; node < work->nodes.count; node++) {
        int next = work->nodes.items[node].next;
        geo_flat from = work->nodes.items[node].place;
        geo_flat to = work->nodes.items[next].place;
        bool rising = geo_flat_order(from, to) < 0;
        int end = first_site_from(work, rising ? to : from);
        geo_scratch_poll(work->scratch);
        for (int i = first_site_from(work, rising ? from : to); i < end; i++) {
            if (!geo_flat_within(from, to, work->sites.items[i].place))
                continue;
            int middle = copy_node(work, work->sites.items[i].index);
            add_triangle(work, node, next, middle);
            link_nodes(work, node, middle);
            link_nodes(work, middle, next);
            node--;
            break;
        }
    }
}

/* Where loops meet, lets each leave by the edge that closes its own corner. If they meet in two
 * vertices at one place, two flat triangles keep the outline whole. */
static void join_touching_loops(triangulation *work)
{
    const site *sites = work->sites.items;
    const ring_node *nodes = work->nodes.items;
    for (int i = 0; i < work->sites.count; i++)
        for (int j = i + 1; j < work->sites.count; j++) {
            if (!geo_flat_equal(sites[i].place, sites[j].place))
                break;
            int node = sites[i].index;
            int other = sites[j].index;
            int next = nodes[node].next;
            int other_next = nodes[other].next;
            if (in_corner(work, node, nodes[other_next].place)) {
                add_triangle(work, node, next, other);
                add_triangle(work, other, other_next, node);
                link_nodes(work, node, other_next);
                link_nodes(work, other, next);
            }
        }
}

static void mark_reachable(triangulation *work, int start)
{
    ring_node *nodes = work->nodes.items;
    for (int node = start; !nodes[node].reachable; node = nodes[node].next)
        nodes[node].reachable = true;
}

static bool is_clear_between(const triangulation *work, geo_flat from, geo_flat to)
{
    const ring_node *nodes = work->nodes.items;
    for (int i = 0; i < work->nodes.count; i++) {
        geo_flat a = nodes[i].place;
        geo_flat b = nodes[nodes[i].next].place;
        if ((a.x < from.x && b.x < from.x) || (a.x > to.x && b.x > to.x))
            continue;
        if (geo_flat_within(from, to, a) || geo_flat_cross(from, to, a, b))
            return false;
    }
    return true;
}

/* The nearest node that the rightmost node of a hole can see further right, or -1. */
static int find_bridge_end(triangulation *work, int hole)
{
    ring_node *nodes = work->nodes.items;
    geo_flat from = nodes[hole].place;
    for (;;) {
        geo_scratch_poll(work->scratch);
        int best = -1;
        double least = INFINITY;
        for (int i = 0; i < work->nodes.count; i++) {
            double x = (double)(nodes[i].place.x - from.x);
            double y = (double)(nodes[i].place.y - from.y);
            if (x >= 0 && x * x + y * y < least && nodes[i].reachable &&
                nodes[i].tried_by != hole + 1 &&
                (geo_flat_equal(from, nodes[i].place) || in_corner(work, i, from))) {
                best = i;
                least = x * x + y * y;
            }
        }
        if (best < 0 || least == 0 ||
            (in_corner(work, hole, nodes[best].place) &&
             is_clear_between(work, from, nodes[best].place)))
            return best;
        nodes[best].tried_by = hole + 1;
    }
}

/* Going from right to left, a ring is first met at its rightmost place. It is a hole if the face
 * goes on beyond that place. */
static void bridge_holes(triangulation *work)
{
    for (int i = work->sites.count - 1; i >= 0; i--) {
        int node = work->sites.items[i].index;
        geo_flat place = work->sites.items[i].place;
        if (work->nodes.items[node].reachable)
            continue;
        geo_flat beyond = {place.x + 1, place.y};
        for (int j = i - 1; j >= 0 && geo_flat_equal(work->sites.items[j].place, place); j--)
            if (in_corner(work, work->sites.items[j].index, beyond))
                node = work->sites.items[j].index;
        int end = in_corner(work, node, beyond) ? find_bridge_end(work, node) : -1;
        mark_reachable(work, node);
        if (end < 0)
            continue;
        int node_copy = copy_node(work, node);
        int end_copy = copy_node(work, end);
        link_nodes(work, work->nodes.items[node].previous, node_copy);
        link_nodes(work, end_copy, work->nodes.items[end].next);
        link_nodes(work, node_copy, end_copy);
        link_nodes(work, end, node);
    }
}

/* How much is asked of an ear. Only loops that cross need the lower demands. */
typedef enum { EAR_EMPTY, EAR_NOT_REFLEX, EAR_ANY } ear_demand;

static bool is_ear(const triangulation *work, int node, ear_demand demand)
{
    const ring_node *nodes = work->nodes.items;
    geo_flat a = nodes[nodes[node].previous].place;
    geo_flat b = nodes[node].place;
    geo_flat c = nodes[nodes[node].next].place;
    if (demand == EAR_ANY || geo_flat_equal(a, b) || geo_flat_equal(b, c) || geo_flat_equal(a, c))
        return true;
    int turn = geo_flat_turn(a, b, c);
    if (demand == EAR_NOT_REFLEX || turn <= 0)
        return demand == EAR_NOT_REFLEX && turn >= 0;
    geo_flat first = geo_flat_order(a, b) < 0 ? a : b;
    geo_flat last = geo_flat_order(a, b) < 0 ? b : a;
    int end = first_site_from(work, geo_flat_order(c, last) > 0 ? c : last);
    for (int i = first_site_from(work, geo_flat_order(c, first) < 0 ? c : first); i < end; i++) {
        geo_flat point = work->sites.items[i].place;
        if (geo_flat_turn(c, a, point) >= 0 && geo_flat_turn(a, b, point) >= 0 &&
            geo_flat_turn(b, c, point) >= 0 && !geo_flat_equal(point, a) &&
            !geo_flat_equal(point, b) && !geo_flat_equal(point, c))
            return false;
    }
    return true;
}

static void clip_ring(triangulation *work, int node)
{
    ring_node *nodes = work->nodes.items;
    ear_demand demand = EAR_EMPTY;
    int lap_start = node;
    while (nodes[node].next != nodes[node].previous) {
        int next = nodes[node].next;
        geo_scratch_poll(work->scratch);
        if (is_ear(work, node, demand)) {
            add_triangle(work, nodes[node].previous, node, next);
            link_nodes(work, nodes[node].previous, next);
            nodes[node].clipped = true;
            /* Skipping a node halves the ring with each lap, where going on would make a fan. */
            node = lap_start = nodes[next].next;
            demand = EAR_EMPTY;
        } else {
            node = next;
            demand += node == lap_start;
        }
    }
    nodes[node].clipped = nodes[nodes[node].next].clipped = true;
}

/* Whether D is inside the circle through A, B and C by more than rounding can explain. */
static bool is_well_inside_circle(geo_flat a, geo_flat b, geo_flat c, geo_flat d)
{
    const geo_flat around[] = {a, b, c, a, b};
    double sum = 0;
    double size = 0;
    for (int i = 0; i < 3; i++) {
        double x = (double)(around[i].x - d.x);
        double y = (double)(around[i].y - d.y);
        double term = (x * x + y * y) * (double)geo_flat_area(d, around[i + 1], around[i + 2]);
        sum += term;
        size += fabs(term);
    }
    return sum > 0x1p-40 * size;
}

/* Side i of the triangles runs from corner i to the next corner of the same triangle. */
static int next_side(int side)
{
    return side % 3 == 2 ? side - 2 : side + 1;
}

static void pair_sides(int *twins, int side, int twin)
{
    twins[side] = twin;
    if (twin >= 0)
        twins[twin] = side;
}

static void flip_to_delaunay(triangulation *work)
{
    site *corners = work->corners.items;
    int *twins = geo_scratch_integers(work->scratch, work->corners.count, -1);
    geo_pair_map sides = geo_pair_map_make(work->scratch, work->corners.count);
    geo_integer_list pending = {0};
    for (int side = 0; side < work->corners.count; side++) {
        int from = corners[side].index;
        int to = corners[next_side(side)].index;
        int twin = *geo_pair_map_unordered(&sides, from, to, side);
        if (corners[twin].index == to && twins[twin] < 0) {
            pair_sides(twins, side, twin);
            GEO_PUSH(work->scratch, pending, side);
        }
    }
    while (pending.count) {
        int side = pending.items[--pending.count];
        int twin = twins[side];
        if (twin < 0)
            continue;
        int side_before = next_side(next_side(side));
        int twin_before = next_side(next_side(twin));
        site a = corners[side];
        site b = corners[twin];
        site c = corners[side_before];
        site d = corners[twin_before];
        if (geo_flat_turn(a.place, b.place, c.place) < 0 ||
            geo_flat_turn(b.place, a.place, d.place) < 0 ||
            !geo_flat_cross(a.place, b.place, c.place, d.place) ||
            !is_well_inside_circle(a.place, b.place, c.place, d.place))
            continue;
        /* The triangles abc and bad become dbc and cad. */
        corners[side] = d;
        corners[twin] = c;
        int across_ca = twins[side_before];
        pair_sides(twins, side, twins[twin_before]);
        pair_sides(twins, twin, across_ca);
        pair_sides(twins, side_before, twin_before);
        const int outer[] = {side, next_side(side), twin, next_side(twin)};
        for (int i = 0; i < 4; i++)
            GEO_PUSH(work->scratch, pending, outer[i]);
    }
}

void geo_triangulate_face(geo_scratch *scratch, const geo_polyhedron *solid, int face,
                          geo_polyhedron *result)
{
    if (solid->faces[face].loop_count == 1 && geo_face_corners(solid, face).corner_count == 3) {
        geo_polyhedron_copy_face(result, solid, face, 0, false);
        return;
    }
    triangulation work = {.scratch = scratch};
    read_loops(&work, solid, face);
    sort_sites(&work);
    split_touched_edges(&work);
    if (work.nodes.count > work.sites.count)
        sort_sites(&work);
    join_touching_loops(&work);
    bridge_holes(&work);
    for (int node = 0; node < work.nodes.count; node++)
        if (!work.nodes.items[node].clipped)
            clip_ring(&work, node);
    flip_to_delaunay(&work);
    for (int i = 0; i < work.corners.count; i += 3) {
        const site *corners = work.corners.items + i;
        const int triangle[] = {corners[0].index, corners[1].index, corners[2].index};
        geo_polyhedron_add_polygon(result, triangle, 3, solid->faces[face].tag);
    }
}

typedef struct {
    const geo_polyhedron *solid;
    int face;
    geo_polyhedron *result;
} face_request;

static geo_solid_status triangulate_one(geo_scratch *scratch, void *argument)
{
    const face_request *request = argument;
    geo_triangulate_face(scratch, request->solid, request->face, request->result);
    return request->result->failed ? GEO_SOLID_NO_MEMORY : GEO_SOLID_OK;
}

geo_solid_status geo_triangulate(const geo_polyhedron *solid, geo_polyhedron *result)
{
    *result = (geo_polyhedron){0};
    if (!isfinite(geo_polyhedron_reach(solid)))
        return GEO_SOLID_NOT_FINITE;
    for (int i = 0; i < solid->vertex_count; i++)
        geo_polyhedron_add_vertex(result, solid->vertices[i]);
    geo_solid_status status = result->failed ? GEO_SOLID_NO_MEMORY : GEO_SOLID_OK;
    for (int face = 0; face < solid->face_count && status == GEO_SOLID_OK; face++)
        status = geo_with_scratch(triangulate_one, &(face_request){solid, face, result});
    if (status != GEO_SOLID_OK)
        geo_polyhedron_free(result);
    return status;
}
