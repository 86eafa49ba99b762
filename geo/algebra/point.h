/* Points and directions in space, passed by value. */
#ifndef GEO_ALGEBRA_POINT_H
#define GEO_ALGEBRA_POINT_H

#include <math.h>

typedef struct {
    double at[3];
} geo_point;

static inline geo_point geo_point_add(geo_point a, geo_point b)
{
    return (geo_point){{a.at[0] + b.at[0], a.at[1] + b.at[1], a.at[2] + b.at[2]}};
}

static inline geo_point geo_point_subtract(geo_point a, geo_point b)
{
    return (geo_point){{a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]}};
}

static inline geo_point geo_point_scale(double factor, geo_point a)
{
    return (geo_point){{factor * a.at[0], factor * a.at[1], factor * a.at[2]}};
}

static inline double geo_point_dot(geo_point a, geo_point b)
{
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline geo_point geo_point_cross(geo_point a, geo_point b)
{
    return (geo_point){{a.at[1] * b.at[2] - a.at[2] * b.at[1],
                        a.at[2] * b.at[0] - a.at[0] * b.at[2],
                        a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline double geo_point_length(geo_point a)
{
    return sqrt(geo_point_dot(a, a));
}

/* The axis of the component that is largest in size. */
static inline int geo_point_main_axis(geo_point a)
{
    int axis = fabs(a.at[1]) > fabs(a.at[0]);
    return fabs(a.at[2]) > fabs(a.at[axis]) ? 2 : axis;
}

/* The direction of A at any scale; zero stays zero. */
static inline geo_point geo_point_unit(geo_point a)
{
    double largest = fabs(a.at[geo_point_main_axis(a)]);
    if (!(largest > 0))
        return a;
    a = (geo_point){{a.at[0] / largest, a.at[1] / largest, a.at[2] / largest}};
    return geo_point_scale(1 / geo_point_length(a), a);
}

/* The point at the fraction T of the way from A to B. */
static inline geo_point geo_point_between(geo_point a, geo_point b, double t)
{
    return geo_point_add(a, geo_point_scale(t, geo_point_subtract(b, a)));
}

#endif
