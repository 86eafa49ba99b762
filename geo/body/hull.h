/* Convex hulls, in space and in a plane. */
#ifndef GEO_BODY_HULL_H
#define GEO_BODY_HULL_H

#include "geo/polyhedron/polyhedron.h"

/* Coplanar facets are one face, and only true corners are vertices. Points that span no volume
 * give GEO_SOLID_FLAT. The caller frees RESULT. */
geo_solid_status geo_convex_hull(const geo_point *points, int count, geo_polyhedron *result);

/* The same as Qhull gives it: triangles that are convex down to rounding, since none is merged. */
geo_solid_status geo_hull_triangles(const geo_point *points, int count, geo_polyhedron *result);

/* The hull of POINTS as seen from the tip of NORMAL. Writes the indices of its corners,
 * counter-clockwise, to CORNERS, which has room for COUNT; there are fewer than three if the
 * points are on a line. */
geo_solid_status geo_flat_hull(const geo_point *points, int count, geo_point normal, int *corners,
                               int *corner_count);

#endif
