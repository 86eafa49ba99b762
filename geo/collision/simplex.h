/* What the two convex searches share.
 *
 * Both work on the difference of two cores, the set of all a - b. It holds the origin exactly if
 * the cores overlap, and the way from the origin to its surface is their gap or their depth. */
#ifndef GEO_COLLISION_SIMPLEX_H
#define GEO_COLLISION_SIMPLEX_H

#include "geo/collision/convex.h"

#include <stdbool.h>

/* A point of the difference, and the point of the first core that it comes from. */
typedef struct {
    geo_point at, first;
} geo_difference;

typedef struct {
    geo_difference corner[4];
    int count;
} geo_simplex;

/* The point of the difference that is farthest in a direction. */
geo_difference geo_difference_support(const geo_convex *a, const geo_convex *b,
                                      geo_point direction);

/* Gives the simplex's point that is nearest to the origin, and drops the corners that are not
 * needed to span it. Four corners remain only if they surround the origin. */
geo_difference geo_simplex_approach(geo_simplex *simplex);

/* For cores that overlap or touch, and a simplex that holds the origin. Ignores the margins. */
geo_separation geo_penetration(const geo_convex *a, const geo_convex *b, geo_simplex simplex);

#endif
