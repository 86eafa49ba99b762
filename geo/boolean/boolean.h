/* Union, difference and intersection of polyhedra. docs/booleans.md describes the method.
 *
 * Closed operands give a closed result, perhaps empty, in which coplanar neighbours are one face.
 * Parts that only touch have vertices of their own; in an operand, vertices at one place are one.
 * Its faces come in the order of the faces that they are part of, and have their tags; a merged
 * face has the tag of the first. The caller frees RESULT, which is empty after a failure. */
#ifndef GEO_BOOLEAN_BOOLEAN_H
#define GEO_BOOLEAN_BOOLEAN_H

#include "geo/polyhedron/polyhedron.h"

typedef enum { GEO_UNION, GEO_DIFFERENCE, GEO_INTERSECTION } geo_boolean_operation;

/* An operand whose faces look inward stands for all space outside them. */
geo_solid_status geo_boolean(geo_boolean_operation operation, const geo_polyhedron *a,
                             const geo_polyhedron *b, geo_polyhedron *result);

/* The union or intersection of COUNT solids, at least one, or the first less all the others. They
 * are combined by halves, so a face is copied log COUNT times and not COUNT times. */
geo_solid_status geo_boolean_of_many(geo_boolean_operation operation, const geo_polyhedron *solids,
                                     int count, geo_polyhedron *result);

/* The part of SOLID where NORMAL . x + DISTANCE <= 0. Faces in the plane of the cut have CUT_TAG.
 */
geo_solid_status geo_cut(const geo_polyhedron *solid, geo_point normal, double distance,
                         int cut_tag, geo_polyhedron *result);

/* The snapping step alone, on a surface that need not be closed: joins vertices that coincide,
 * leads edges through vertices that lie on them, and merges coplanar neighbours of one tag. */
geo_solid_status geo_merge_faces(const geo_polyhedron *surface, geo_polyhedron *result);

/* The boundary of all that a closed surface winds round, in either sense. So shells that overlap
 * are united, one that is inside out is turned, and a cavity stays. Coplanar neighbours merge if
 * their tags are equal, or where the surface runs through itself. */
geo_solid_status geo_outer_surface(const geo_polyhedron *surface, geo_polyhedron *result);

#endif
