/* Where the triangles of one surface pass through each other, and how often the surface winds round
 * each piece of them. Every decision is geo_jostled_side's, so all describe one real arrangement.
 */
#include "geo/boolean/tangle.h"

#include "geo/boolean/pierce.h"
#include "geo/polyhedron/sides.h"

#include <limits.h>
#include <stdlib.h>

/* A place on the border of a triangle where a line across it ends. */
typedef struct {
    int corner; /* of the surface: the side starts there */
    int vertex;
    double fraction; /* along the side, or -1 for the corner itself */
    int rise;        /* of the winding in front of the triangle, on passing it */
} border_mark;

/* The line along which two triangles cross. The first has what is behind the second to its left. */
typedef struct {
    int faces[2];
    int ends[2];
} crossing_line;

/* Windings are those in front of the triangle, less its `base`. */
typedef struct {
    int twin; /* the only other side of the same edge, or -1 */
    int at_start, at_end;
} side_record;

typedef struct {
    geo_outline *outline;
    geo_scratch *scratch;
    const int *corners;
    int face_count;
    geo_point *grid; /* the vertices, and then the start of a ray */
    int far;         /* the index of that */
    int *weights;    /* by triangle: how often the surface has it; 0 for its further copies */
    int *bases;      /* by triangle: the winding in front of the end of its last side */
    side_record *sides;
    geo_extent_tree tree;
    GEO_LIST(border_mark) marks;
    GEO_LIST(crossing_line) lines;
} tangle;

static int turned_corner(int corner, int steps)
{
    return corner - corner % 3 + (corner + steps) % 3;
}

static int vertex_after(const tangle *work, int corner, int steps)
{
    return work->corners[turned_corner(corner, steps)];
}

/* The corner of a triangle at a vertex, or -1. */
static int corner_at(const tangle *work, int face, int vertex)
{
    for (int corner = 3 * face; corner < 3 * face + 3; corner++)
        if (work->corners[corner] == vertex)
            return corner;
    return -1;
}

static int side_of(const tangle *work, int a, int b, int c, int vertex)
{
    return geo_jostled_side(work->grid, (int[]){a, b, c}, vertex);
}

/* Gives the first of the triangles that have the same vertices the weight of all. */
static void add_up_copies(tangle *work, const geo_edge_sides *edge)
{
    for (int i = 0; i < edge->count; i++)
        for (int j = 0; j < i && work->weights[edge->sides[i].corner / 3]; j++) {
            int later = edge->sides[i].corner, earlier = edge->sides[j].corner;
            if (vertex_after(work, later, 2) != vertex_after(work, earlier, 2) ||
                work->weights[earlier / 3] == 0)
                continue;
            int sense = work->corners[later] == work->corners[earlier] ? 1 : -1;
            work->weights[earlier / 3] += sense * work->weights[later / 3];
            work->weights[later / 3] = 0;
        }
}

static void find_twins(tangle *work, const geo_edge_sides *edge)
{
    int pair[2] = {0, 0}, count = 0;
    for (int i = 0; i < edge->count; i++)
        if (work->weights[edge->sides[i].corner / 3])
            pair[count++ % 2] = edge->sides[i].corner;
    if (count == 2 && work->corners[pair[0]] != work->corners[pair[1]]) {
        work->sides[pair[0]].twin = pair[1];
        work->sides[pair[1]].twin = pair[0];
    }
}

static void connect_triangles(tangle *work)
{
    for (int corner = 0; corner < 3 * work->face_count; corner++) {
        work->sides[corner].twin = -1;
        if (work->corners[corner] == vertex_after(work, corner, 1))
            work->weights[corner / 3] = 0;
    }
    geo_side_table table = geo_gather_sides(work->scratch, work->outline->surface);
    for (geo_edge_sides edge = {0}; geo_next_edge(&table, &edge);)
        add_up_copies(work, &edge);
    for (geo_edge_sides edge = {0}; geo_next_edge(&table, &edge);)
        find_twins(work, &edge);
}

/* Whether the line through two vertices passes within a triangle. */
static bool passes_within(const tangle *work, int from, int to, const int *triangle)
{
    int sense = side_of(work, from, to, triangle[0], triangle[1]);
    return side_of(work, from, to, triangle[1], triangle[2]) == sense &&
           side_of(work, from, to, triangle[2], triangle[0]) == sense;
}

/* Marks where the side from CORNER passes through a triangle, and gives the new vertex. All the
 * triangles at the edge compute the same point. */
static int mark_passage(tangle *work, int corner, int pierced, int entries)
{
    int from = work->corners[corner], to = vertex_after(work, corner, 1);
    int low = from < to ? from : to, high = from + to - low;
    double fraction = geo_jostled_fraction(work->grid, &work->corners[3 * pierced], low, high);
    int vertex = geo_outline_add_crossing(work->outline, low, high, fraction, pierced);
    GEO_PUSH(
        work->scratch, work->marks,
        {corner, vertex, from < to ? fraction : 1 - fraction, entries * work->weights[pierced]});
    return vertex;
}

/* Sets the side of the plane of OTHER that each corner of FACE is on, or 0 for the vertex SHARED.
 * Gives whether both sides occur. */
static bool straddles(const tangle *work, int face, int other, int shared, int sides[3])
{
    for (int i = 0; i < 3; i++) {
        int vertex = work->corners[3 * face + i];
        sides[i] =
            vertex == shared ? 0 : geo_jostled_side(work->grid, &work->corners[3 * other], vertex);
    }
    return abs(sides[0] + sides[1] + sides[2]) < (shared < 0 ? 3 : 2);
}

/* Two triangles that share a vertex can only cross in a line from it. */
static void end_at_shared_vertex(tangle *work, crossing_line *line, int shared)
{
    int end = line->ends[1] < 0;
    line->ends[end] = shared;
    for (int which = 0; which < 2; which++)
        GEO_PUSH(work->scratch, work->marks,
                 {corner_at(work, line->faces[which], shared), shared, -1,
                  (end != which ? 1 : -1) * work->weights[line->faces[!which]]});
}

static void cross_triangles(tangle *work, int first, int second)
{
    int shared = -1, shared_count = 0, sides[2][3];
    for (int corner = 3 * first; corner < 3 * first + 3; corner++)
        if (corner_at(work, second, work->corners[corner]) >= 0) {
            shared = work->corners[corner];
            shared_count++;
        }
    if (shared_count > 1 || !straddles(work, first, second, shared, sides[0]) ||
        !straddles(work, second, first, shared, sides[1]))
        return;
    crossing_line line = {{first, second}, {-1, -1}};
    for (int which = 0; which < 2; which++)
        for (int i = 0; i < 3; i++) {
            int corner = 3 * line.faces[which] + i, other = line.faces[!which];
            int entries = sides[which][i];
            /* Where a side goes behind the other triangle, the line ends for the side's own. */
            if (entries * sides[which][(i + 1) % 3] < 0 &&
                passes_within(work, work->corners[corner], vertex_after(work, corner, 1),
                              &work->corners[3 * other]))
                line.ends[(entries > 0) != which] = mark_passage(work, corner, other, entries);
        }
    if (shared >= 0 && (line.ends[0] < 0) != (line.ends[1] < 0))
        end_at_shared_vertex(work, &line, shared);
    if (line.ends[0] >= 0 && line.ends[1] >= 0)
        GEO_PUSH(work->scratch, work->lines, line);
}

static void find_lines(tangle *work)
{
    const geo_patch *patches = work->outline->patches.items;
    for (int face = 0; face < work->face_count; face++)
        if (work->weights[face])
            geo_extent_tree_add(&work->tree, geo_extent_grown(patches[face].extent, 0x1p-50), face);
    geo_extent_tree_build(&work->tree);
    for (int face = 0; face < work->face_count; face++) {
        if (work->weights[face] == 0)
            continue;
        geo_integer_list near = geo_extent_tree_search(&work->tree, patches[face].extent);
        for (int i = 0; i < near.count; i++)
            if (near.items[i] > face)
                cross_triangles(work, face, near.items[i]);
    }
}

static int compare_marks(const void *left, const void *right)
{
    const border_mark *a = left;
    const border_mark *b = right;
    if (a->corner != b->corner)
        return GEO_ORDER(a->corner, b->corner);
    return a->fraction != b->fraction ? GEO_ORDER(a->fraction, b->fraction)
                                      : GEO_ORDER(a->vertex, b->vertex);
}

static void walk_borders(tangle *work)
{
    GEO_SORT(work->marks, compare_marks);
    for (int corner = 0, next = 0, winding = 0; corner < 3 * work->face_count; corner++) {
        winding = corner % 3 ? winding : 0;
        work->sides[corner].at_start = winding;
        for (; next < work->marks.count && work->marks.items[next].corner == corner; next++) {
            winding += work->marks.items[next].rise;
            if (work->marks.items[next].fraction < 0)
                work->sides[corner].at_start = winding;
        }
        work->sides[corner].at_end = winding;
    }
}

/* How often a path goes behind the triangle OTHER, less how often it comes out. The path comes from
 * afar to the first vertex of FACE, goes round that to the first side, and round that side to the
 * back of the face. */
static int entries_on_the_way(const tangle *work, int face, int other)
{
    const int *own = &work->corners[3 * face], *triangle = &work->corners[3 * other];
    int a = own[0], b = own[1], far = work->far, corner = corner_at(work, other, a);
    if (corner < 0) {
        int entries = geo_jostled_side(work->grid, triangle, far);
        return entries != geo_jostled_side(work->grid, triangle, a) &&
                       passes_within(work, far, a, triangle)
                   ? entries
                   : 0;
    }
    int d = vertex_after(work, corner, 1), e = vertex_after(work, corner, 2);
    if (d != b && e != b) {
        int sense = side_of(work, a, d, e, b);
        return side_of(work, a, far, b, d) == sense && side_of(work, a, far, b, e) == -sense &&
                       side_of(work, a, d, e, far) == -sense
                   ? -sense
                   : 0;
    }
    int apex = d == b ? e : d;
    int passed = (side_of(work, a, b, far, apex) > 0) + (side_of(work, a, b, apex, own[2]) > 0);
    if (passed < (side_of(work, a, b, far, own[2]) > 0 ? 2 : 1))
        return 0;
    return d == b ? -1 : 1;
}

/* In front of the start of a triangle's first side. */
static int winding_by_ray(tangle *work, int face)
{
    geo_point inside = work->outline->surface->vertices[work->corners[3 * face]];
    geo_point outside = {{GEO_FAR_LEFT, inside.at[1], inside.at[2]}};
    work->grid[work->far] = geo_on_grid(outside);
    geo_integer_list met = geo_extent_tree_search(&work->tree, geo_extent_between(outside, inside));
    int behind = 0;
    for (int i = 0; i < met.count; i++)
        if (met.items[i] != face)
            behind += work->weights[met.items[i]] * entries_on_the_way(work, face, met.items[i]);
    return behind - work->weights[face];
}

/* One ray serves all the triangles that plain edges join. */
static void find_bases(tangle *work)
{
    geo_integer_list pending = {0};
    for (int seed = 0; seed < work->face_count; seed++) {
        if (work->weights[seed] == 0 || work->bases[seed] != INT_MIN)
            continue;
        work->bases[seed] = winding_by_ray(work, seed) - work->sides[3 * seed].at_start;
        GEO_PUSH(work->scratch, pending, seed);
        while (pending.count) {
            int face = pending.items[--pending.count];
            for (const side_record *side = &work->sides[3 * face];
                 side < &work->sides[3 * face + 3]; side++) {
                if (side->twin < 0 || work->bases[side->twin / 3] != INT_MIN)
                    continue;
                work->bases[side->twin / 3] =
                    work->bases[face] + side->at_start - work->sides[side->twin].at_end;
                GEO_PUSH(work->scratch, pending, side->twin / 3);
            }
        }
    }
}

static void find_sheets(tangle *work)
{
    geo_patch *patches = work->outline->patches.items;
    for (int face = 0; face < work->face_count; face++) {
        patches[face].near = work->weights[face] != 0;
        patches[face].tangled =
            patches[face].near && (work->weights[face] != 1 || work->bases[face] != 0);
    }
    for (int i = 0; i < work->lines.count; i++)
        for (int which = 0; which < 2; which++)
            patches[work->lines.items[i].faces[which]].tangled = true;
    geo_outline_find_sheets(work->outline);
    for (int face = 0; face < work->face_count; face++)
        if (patches[face].tangled)
            patches[patches[face].sheet].tangled = patches[patches[face].sheet].two_sided = true;
}

static void add_piece(tangle *work, int face, int from, int to, int front)
{
    const geo_patch *patches = work->outline->patches.items;
    int64_t count = patches[patches[face].sheet].tangled
                        ? geo_packed_windings(front, front + work->weights[face])
                        : 1;
    geo_outline_add_segment(work->outline, face, from, to, count);
}

static void add_segments(tangle *work)
{
    for (int corner = 0, next = 0; corner < 3 * work->face_count; corner++) {
        int face = corner / 3, from = work->corners[corner];
        if (work->weights[face] == 0)
            continue;
        int front = work->bases[face] + work->sides[corner].at_start;
        for (; next < work->marks.count && work->marks.items[next].corner == corner; next++) {
            border_mark mark = work->marks.items[next];
            if (mark.fraction < 0)
                continue;
            add_piece(work, face, from, mark.vertex, front);
            from = mark.vertex;
            front += mark.rise;
        }
        add_piece(work, face, from, vertex_after(work, corner, 1), front);
    }
    for (int i = 0; i < work->lines.count; i++) {
        crossing_line line = work->lines.items[i];
        int64_t count =
            2 * GEO_SQUARES_UNIT * work->weights[line.faces[0]] * work->weights[line.faces[1]];
        geo_outline_add_segment(work->outline, line.faces[0], line.ends[0], line.ends[1], count);
        geo_outline_add_segment(work->outline, line.faces[1], line.ends[1], line.ends[0], count);
    }
}

void geo_outline_add_tangle(geo_outline *outline)
{
    geo_scratch *scratch = outline->scratch;
    const geo_polyhedron *surface = outline->surface;
    tangle work = {.outline = outline,
                   .scratch = scratch,
                   .corners = surface->corners,
                   .face_count = surface->face_count,
                   .grid = GEO_TAKE(scratch, geo_point, (size_t)surface->vertex_count + 1),
                   .far = surface->vertex_count,
                   .weights = geo_scratch_integers(scratch, surface->face_count, 1),
                   .bases = geo_scratch_integers(scratch, surface->face_count, INT_MIN),
                   .sides = GEO_TAKE(scratch, side_record, surface->corner_count),
                   .tree.scratch = scratch};
    for (int i = 0; i < surface->vertex_count; i++)
        work.grid[i] = geo_on_grid(surface->vertices[i]);
    connect_triangles(&work);
    find_lines(&work);
    walk_borders(&work);
    find_bases(&work);
    find_sheets(&work);
    add_segments(&work);
}
