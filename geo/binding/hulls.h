/* Convex hulls that an interrupt can give up on. */
#ifndef GEO_BINDING_HULLS_H
#define GEO_BINDING_HULLS_H

#include "eus/core/context.h"
#include "geo/polyhedron/polyhedron.h"

/* As geo_convex_hull, outside the heap. */
geo_solid_status eus_convex_hull(eus_context *ctx, const geo_point *points, int count,
                                 geo_polyhedron *result);

#endif
