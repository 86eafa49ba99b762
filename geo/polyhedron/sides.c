#include "geo/polyhedron/sides.h"

#include <stdlib.h>

enum { FEW_SIDES = 24 };

static int compare_sides(const void *left, const void *right)
{
    const geo_side *a = left;
    const geo_side *b = right;
    return a->high != b->high ? GEO_ORDER(a->high, b->high) : GEO_ORDER(a->corner, b->corner);
}

/* They come in the order of their corners. */
static void sort_sides(geo_side *sides, int count)
{
    if (count > FEW_SIDES) {
        qsort(sides, count, sizeof *sides, compare_sides);
        return;
    }
    for (int i = 1; i < count; i++) {
        geo_side moved = sides[i];
        int place = i;
        for (; place > 0 && sides[place - 1].high > moved.high; place--)
            sides[place] = sides[place - 1];
        sides[place] = moved;
    }
}

geo_side_table geo_gather_sides(geo_scratch *scratch, const geo_polyhedron *solid)
{
    int *first = GEO_TAKE(scratch, int, (size_t)solid->vertex_count + 2);
    geo_side *sides = geo_scratch_take_raw(scratch, solid->corner_count, sizeof *sides);
    /* Counts go two places up, so that filling leaves each vertex's start in its own place. */
    for (int filling = 0; filling < 2; filling++) {
        for (int i = 0; i < solid->loop_count; i++) {
            geo_loop loop = solid->loops[i];
            for (int j = 0; j < loop.corner_count; j++) {
                int from = solid->corners[loop.first_corner + j];
                int to = geo_loop_vertex(solid, loop, j + 1);
                int low = from < to ? from : to;
                if (filling)
                    sides[first[low + 1]++] = (geo_side){from + to - low, loop.first_corner + j};
                else
                    first[low + 2]++;
            }
        }
        for (int vertex = 0; !filling && vertex < solid->vertex_count; vertex++)
            first[vertex + 2] += first[vertex + 1];
    }
    for (int vertex = 0; vertex < solid->vertex_count; vertex++)
        sort_sides(sides + first[vertex], first[vertex + 1] - first[vertex]);
    return (geo_side_table){first, sides, solid->vertex_count};
}
