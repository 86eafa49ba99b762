#include "geo/collision/nearest.h"

/* Below this squared sine, rounding decides the direction of a cross product. */
static const double parallel_limit = 1e-20;

static double clamp_fraction(double fraction)
{
    return fraction > 0 ? (fraction < 1 ? fraction : 1) : 0;
}

static geo_point corner_after(const geo_triangle *triangle, int corner)
{
    return triangle->corner[corner == 2 ? 0 : corner + 1];
}

static geo_point side_of(const geo_triangle *triangle, int corner)
{
    return geo_point_subtract(corner_after(triangle, corner), triangle->corner[corner]);
}

/* False for a sliver, whose sides then stand for all of it. */
static bool find_normal(const geo_triangle *triangle, geo_point *normal)
{
    *normal = geo_triangle_normal(triangle);
    return geo_point_dot(*normal, *normal) >
           parallel_limit * geo_square_distance(triangle->corner[0], triangle->corner[1]) *
               geo_square_distance(triangle->corner[0], triangle->corner[2]);
}

static bool lies_over(const geo_triangle *triangle, geo_point normal, geo_point point)
{
    for (int corner = 0; corner < 3; corner++) {
        geo_point offset = geo_point_subtract(point, triangle->corner[corner]);
        if (geo_point_dot(geo_point_cross(side_of(triangle, corner), offset), normal) < 0)
            return false;
    }
    return true;
}

static double height_over(const geo_triangle *triangle, geo_point normal, geo_point point)
{
    return geo_point_dot(normal, geo_point_subtract(point, triangle->corner[0]));
}

static geo_point foot_on(const geo_triangle *triangle, geo_point normal, geo_point point)
{
    double height = height_over(triangle, normal, point) / geo_point_dot(normal, normal);
    return geo_point_subtract(point, geo_point_scale(height, normal));
}

double geo_nearest_fraction(geo_point from, geo_point to, geo_point point)
{
    geo_point along = geo_point_subtract(to, from);
    return clamp_fraction(geo_point_dot(geo_point_subtract(point, from), along) /
                          geo_point_dot(along, along));
}

geo_point geo_nearest_on_segment(geo_point from, geo_point to, geo_point point)
{
    return geo_point_between(from, to, geo_nearest_fraction(from, to, point));
}

geo_point geo_nearest_on_triangle(const geo_triangle *triangle, geo_point point)
{
    geo_point normal;
    if (find_normal(triangle, &normal) && lies_over(triangle, normal, point))
        return foot_on(triangle, normal, point);
    geo_point nearest = triangle->corner[0];
    for (int corner = 0; corner < 3; corner++) {
        geo_point candidate =
            geo_nearest_on_segment(triangle->corner[corner], corner_after(triangle, corner), point);
        if (geo_square_distance(candidate, point) < geo_square_distance(nearest, point))
            nearest = candidate;
    }
    return nearest;
}

/* In the functions below a gap holds its squared distance until it is handed out. */

static geo_gap square_gap(geo_point first, geo_point second)
{
    return (geo_gap){first, second, geo_square_distance(first, second)};
}

static geo_gap finish_gap(geo_gap gap)
{
    gap.distance = sqrt(gap.distance);
    return gap;
}

static void keep_smaller(geo_gap *best, geo_gap candidate)
{
    if (candidate.distance < best->distance)
        *best = candidate;
}

/* Starts where the first line is nearest to the second, then lets each segment answer the other. */
static geo_gap square_segments_gap(geo_point a_from, geo_point a_to, geo_point b_from,
                                   geo_point b_to)
{
    geo_point b_along = geo_point_subtract(b_to, b_from);
    geo_point across = geo_point_cross(geo_point_subtract(a_to, a_from), b_along);
    geo_point sweep = geo_point_cross(geo_point_subtract(b_from, a_from), b_along);
    double start = clamp_fraction(geo_point_dot(sweep, across) / geo_point_dot(across, across));
    geo_point second = geo_nearest_on_segment(b_from, b_to, geo_point_between(a_from, a_to, start));
    return square_gap(geo_nearest_on_segment(a_from, a_to, second), second);
}

geo_gap geo_segments_gap(geo_point a_from, geo_point a_to, geo_point b_from, geo_point b_to)
{
    return finish_gap(square_segments_gap(a_from, a_to, b_from, b_to));
}

/* Whether a side of NEEDLE passes through SHEET, and where. */
static bool pierces(const geo_triangle *needle, const geo_triangle *sheet, geo_point *where)
{
    geo_point normal;
    if (!find_normal(sheet, &normal))
        return false;
    for (int corner = 0; corner < 3; corner++) {
        geo_point from = needle->corner[corner], to = corner_after(needle, corner);
        double start = height_over(sheet, normal, from), end = height_over(sheet, normal, to);
        if ((start < 0) == (end < 0))
            continue;
        *where = geo_point_between(from, to, start / (start - end));
        if (lies_over(sheet, normal, *where))
            return true;
    }
    return false;
}

/* The least gap from a corner of POINTED straight down to SHEET. */
static geo_gap square_corner_gap(const geo_triangle *pointed, const geo_triangle *sheet)
{
    geo_gap best = {.distance = INFINITY};
    geo_point normal;
    if (!find_normal(sheet, &normal))
        return best;
    for (int corner = 0; corner < 3; corner++) {
        geo_point point = pointed->corner[corner];
        if (lies_over(sheet, normal, point))
            keep_smaller(&best, square_gap(point, foot_on(sheet, normal, point)));
    }
    return best;
}

geo_gap geo_triangles_gap(const geo_triangle *a, const geo_triangle *b)
{
    geo_point shared;
    if (pierces(a, b, &shared) || pierces(b, a, &shared))
        return (geo_gap){shared, shared, 0};
    geo_gap best = square_corner_gap(a, b), reversed = square_corner_gap(b, a);
    keep_smaller(&best, (geo_gap){reversed.second, reversed.first, reversed.distance});
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            keep_smaller(&best, square_segments_gap(a->corner[i], corner_after(a, i), b->corner[j],
                                                    corner_after(b, j)));
    return finish_gap(best);
}

/* Whether the gap between the triangles' shadows on an axis, negative by their overlap, is above
 * LEAST. */
static inline bool parts_along(geo_point axis, const geo_triangle *a, const geo_triangle *b,
                               double least)
{
    double low[2] = {0, INFINITY}, high[2] = {0, -INFINITY};
#pragma GCC unroll 5
    for (int i = 1; i < 6; i++) {
        double place = height_over(a, axis, (i < 3 ? a : b)->corner[i % 3]);
        low[i / 3] = place < low[i / 3] ? place : low[i / 3];
        high[i / 3] = place > high[i / 3] ? place : high[i / 3];
    }
    double gap = low[1] - high[0] > low[0] - high[1] ? low[1] - high[0] : low[0] - high[1];
    return gap * fabs(gap) > least * fabs(least) * geo_point_dot(axis, axis);
}

static inline bool parts_along_some_axis(const geo_triangle *a, const geo_triangle *b, double least)
{
    if (parts_along(geo_triangle_normal(a), a, b, least) ||
        parts_along(geo_triangle_normal(b), a, b, least))
        return true;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (parts_along(geo_point_cross(side_of(a, i), side_of(b, j)), a, b, least))
                return true;
    return false;
}

bool geo_triangles_touch(const geo_triangle *a, const geo_triangle *b, double tolerance)
{
    return !parts_along_some_axis(a, b, tolerance) && geo_triangles_gap(a, b).distance <= tolerance;
}

bool geo_triangles_cross(const geo_triangle *a, const geo_triangle *b, double depth)
{
    return !parts_along_some_axis(a, b, -depth) && geo_triangles_gap(a, b).distance == 0;
}
