/* The one geometric decision of a boolean: how a segment passes through a loop, exactly.
 *
 * Points are given on a grid: their coordinates are whole numbers no larger than 2^52. The loop
 * stands for the fan of triangles from its first vertex, and is taken as moved by `shift` times
 * (e, e^2, e^3) for an infinitely small e. So a segment never touches a loop or lies in it: it
 * passes through or it misses, and all answers describe one real arrangement in space. */
#ifndef GEO_BOOLEAN_PIERCE_H
#define GEO_BOOLEAN_PIERCE_H

#include "geo/algebra/point.h"

/* Coordinates below 1 are scaled by this power of two, which leaves room for points outside. */
enum { GEO_GRID_BITS = 51 };

/* Rays come from this x, which is outside all that is scaled. */
#define GEO_FAR_LEFT (-2.0)

static inline geo_point geo_on_grid(geo_point point)
{
    point = geo_point_scale((double)(1LL << GEO_GRID_BITS), point);
    return (geo_point){{rint(point.at[0]), rint(point.at[1]), rint(point.at[2])}};
}

typedef struct {
    int entries;     /* passages from the front to the back, less those from back to front */
    double fraction; /* where along the segment, if `entries` is not zero */
} geo_piercing;

/* SHIFT is 1 or -1. CORNERS index GRID. */
geo_piercing geo_pierce(geo_point from, geo_point to, const geo_point *grid, const int *corners,
                        int corner_count, int shift);

/* Within one surface there is no second operand to shift. There each vertex is jostled: moved by an
 * infinitely small step in a direction of its own, which is a hash of its index in GRID. */

/* 1 if a vertex is in front of a triangle of three other vertices, and -1 if it is behind. */
int geo_jostled_side(const geo_point *grid, const int triangle[3], int vertex);

/* Where the plane of a triangle divides the way between two vertices on either side of it. */
double geo_jostled_fraction(const geo_point *grid, const int triangle[3], int from, int to);

#endif
