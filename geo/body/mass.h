/* Volume, centroid and inertia, summed over the cones from one apex to the triangles of a surface.
 *
 * For a closed surface the apex changes only the rounding, which is least if it is near. */
#ifndef GEO_BODY_MASS_H
#define GEO_BODY_MASS_H

#include "geo/algebra/space.h"

/* Start with the apex, and zero in all else. The sums are taken about the apex. */
typedef struct {
    geo_point apex;
    double volume;       /* times 6 */
    geo_point moment;    /* times 24 */
    geo_rotation spread; /* the second moments, times 120 */
} geo_mass;

static inline __attribute__((always_inline)) void geo_mass_add(geo_mass *mass, geo_point a,
                                                               geo_point b, geo_point c)
{
    a = geo_point_subtract(a, mass->apex);
    b = geo_point_subtract(b, mass->apex);
    c = geo_point_subtract(c, mass->apex);
    geo_point sum = geo_point_add(geo_point_add(a, b), c);
    double volume = geo_point_dot(geo_point_cross(a, b), c);
    mass->volume += volume;
    mass->moment = geo_point_add(mass->moment, geo_point_scale(volume, sum));
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            mass->spread.row[i].at[j] += volume * (a.at[i] * a.at[j] + b.at[i] * b.at[j] +
                                                   c.at[i] * c.at[j] + sum.at[i] * sum.at[j]);
}

static inline double geo_mass_volume(const geo_mass *mass)
{
    return mass->volume / 6;
}

/* The apex, if there is no volume. */
static inline geo_point geo_mass_centroid(const geo_mass *mass)
{
    if (mass->volume == 0)
        return mass->apex;
    return geo_point_add(mass->apex, geo_point_scale(0.25 / mass->volume, mass->moment));
}

/* The inertia tensor about the centroid, for a density of 1. */
static inline geo_rotation geo_mass_inertia(const geo_mass *mass)
{
    geo_point offset = geo_point_subtract(geo_mass_centroid(mass), mass->apex);
    geo_rotation tensor;
    double trace = 0;
    for (int i = 0; i < 3; i++) {
        tensor.row[i] =
            geo_point_subtract(geo_point_scale(geo_mass_volume(mass) * offset.at[i], offset),
                               geo_point_scale(1.0 / 120, mass->spread.row[i]));
        trace += tensor.row[i].at[i];
    }
    for (int i = 0; i < 3; i++)
        tensor.row[i].at[i] -= trace;
    return tensor;
}

#endif
