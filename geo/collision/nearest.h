/* The nearest points of segments and triangles.
 *
 * Every function takes degenerate input: a segment may be a point, a triangle a segment. */
#ifndef GEO_COLLISION_NEAREST_H
#define GEO_COLLISION_NEAREST_H

#include "geo/algebra/point.h"

#include <stdbool.h>

typedef struct {
    geo_point corner[3];
} geo_triangle;

/* A point of each of two things, and the distance between the points. */
typedef struct {
    geo_point first, second;
    double distance;
} geo_gap;

static inline double geo_square_distance(geo_point a, geo_point b)
{
    geo_point between = geo_point_subtract(a, b);
    return geo_point_dot(between, between);
}

/* Twice as long as the triangle's area. */
static inline geo_point geo_triangle_normal(const geo_triangle *triangle)
{
    return geo_point_cross(geo_point_subtract(triangle->corner[1], triangle->corner[0]),
                           geo_point_subtract(triangle->corner[2], triangle->corner[0]));
}

/* The fraction of the way from FROM to TO at which the segment is nearest to POINT. */
double geo_nearest_fraction(geo_point from, geo_point to, geo_point point);

geo_point geo_nearest_on_segment(geo_point from, geo_point to, geo_point point);
geo_point geo_nearest_on_triangle(const geo_triangle *triangle, geo_point point);

geo_gap geo_segments_gap(geo_point a_from, geo_point a_to, geo_point b_from, geo_point b_to);

/* Triangles that cross have no gap, and both points are a point that they share. */
geo_gap geo_triangles_gap(const geo_triangle *a, const geo_triangle *b);

/* Whether the gap is at most TOLERANCE; quicker than measuring it. */
bool geo_triangles_touch(const geo_triangle *a, const geo_triangle *b, double tolerance);

/* Whether they pass so far through each other that no shift by DEPTH parts them. */
bool geo_triangles_cross(const geo_triangle *a, const geo_triangle *b, double depth);

#endif
