/* Results that lie in one plane: cross-sections, and booleans of coplanar faces. Both are the
 * faces in that plane of a boolean of solids. The caller frees RESULT. */
#ifndef GEO_BOOLEAN_PLANAR_H
#define GEO_BOOLEAN_PLANAR_H

#include "geo/boolean/boolean.h"

/* The faces that close SOLID where geo_cut cuts it. */
geo_solid_status geo_section(const geo_polyhedron *solid, geo_point normal, double distance,
                             geo_polyhedron *result);

/* Combines the two faces of PAIR, the second projected onto the first and seen from its side. */
geo_solid_status geo_face_boolean(geo_boolean_operation operation, const geo_polyhedron *pair,
                                  geo_polyhedron *result);

#endif
