/* Exact predicates in a plane.
 *
 * A point of a face is flattened by dropping the coordinate along which the face is steepest and
 * rounding the other two to integers of 52 bits. Every sign computed from those is exact. */
#ifndef GEO_POLYHEDRON_FLAT_H
#define GEO_POLYHEDRON_FLAT_H

#include "geo/algebra/point.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t x, y;
} geo_flat;

typedef struct {
    int x_axis, y_axis;
    double scale;
} geo_flattening;

/* The power of two that brings sizes up to REACH below 2^BITS. */
static inline double geo_grid_scale(double reach, int bits)
{
    int exponent;
    frexp(reach, &exponent);
    return ldexp(1, bits - exponent < 1023 ? bits - exponent : 1023);
}

/* A view from the tip of NORMAL, for coordinates no larger than REACH. */
static inline geo_flattening geo_flattening_along(geo_point normal, double reach)
{
    int axis = geo_point_main_axis(normal);
    int step = normal.at[axis] < 0 ? 2 : 1;
    return (geo_flattening){(axis + step) % 3, (axis + 2 * step) % 3, geo_grid_scale(reach, 52)};
}

static inline geo_flat geo_flatten(geo_flattening view, geo_point point)
{
    return (geo_flat){llrint(point.at[view.x_axis] * view.scale),
                      llrint(point.at[view.y_axis] * view.scale)};
}

static inline bool geo_flat_equal(geo_flat a, geo_flat b)
{
    return a.x == b.x && a.y == b.y;
}

/* Orders by x, then by y. */
static inline int geo_flat_order(geo_flat a, geo_flat b)
{
    return a.x != b.x ? (a.x < b.x ? -1 : 1) : (a.y > b.y) - (a.y < b.y);
}

/* Twice the signed area of a triangle. */
static inline __int128 geo_flat_area(geo_flat a, geo_flat b, geo_flat c)
{
    return (__int128)(b.x - a.x) * (c.y - a.y) - (__int128)(b.y - a.y) * (c.x - a.x);
}

/* 1 if C is to the left of the line from A to B, -1 if to the right, 0 if on it. */
static inline int geo_flat_turn(geo_flat a, geo_flat b, geo_flat c)
{
    __int128 area = geo_flat_area(a, b, c);
    return (area > 0) - (area < 0);
}

/* Whether POINT is on the segment from A to B, and at neither end. */
static inline bool geo_flat_within(geo_flat a, geo_flat b, geo_flat point)
{
    return geo_flat_order(a, point) * geo_flat_order(point, b) > 0 && !geo_flat_turn(a, b, point);
}

/* Whether the segments AB and CD cross at a point that is inside both. */
static inline bool geo_flat_cross(geo_flat a, geo_flat b, geo_flat c, geo_flat d)
{
    return geo_flat_turn(a, b, c) * geo_flat_turn(a, b, d) < 0 &&
           geo_flat_turn(c, d, a) * geo_flat_turn(c, d, b) < 0;
}

/* What the segment AB adds to the winding number just above the middle of the segment CD, by a ray
 * towards +x. */
static inline int geo_flat_winding_share(geo_flat a, geo_flat b, geo_flat c, geo_flat d)
{
    geo_flat middle = {c.x + d.x, c.y + d.y};
    geo_flat start = {2 * a.x, 2 * a.y};
    geo_flat end = {2 * b.x, 2 * b.y};
    int rise = (end.y > middle.y) - (start.y > middle.y);
    return rise != 0 && geo_flat_turn(start, end, middle) == rise ? rise : 0;
}

/* Whether that ray starts to the right of CD. */
static inline bool geo_flat_ray_starts_to_right(geo_flat c, geo_flat d)
{
    return c.y != d.y ? c.y < d.y : c.x > d.x;
}

/* Whether POINT is strictly inside the angle to the left of the path BEFORE, APEX, AFTER. A path
 * that turns straight back has the whole plane to its left. */
static inline bool geo_flat_in_corner(geo_flat before, geo_flat apex, geo_flat after,
                                      geo_flat point)
{
    bool left_of_first = geo_flat_turn(before, apex, point) > 0;
    bool left_of_second = geo_flat_turn(apex, after, point) > 0;
    if (geo_flat_turn(before, apex, after) > 0)
        return left_of_first && left_of_second;
    return left_of_first || left_of_second ||
           (geo_flat_within(before, point, apex) && geo_flat_within(after, point, apex));
}

#endif
