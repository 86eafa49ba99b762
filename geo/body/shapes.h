/* The primitive solids, with their faces and corners in EusLisp's order.
 *
 * Each function adds to an empty polyhedron. A face's tag is its rank: an edge runs the way that
 * the higher ranked of its two faces walks it, or the earlier of two equals. */
#ifndef GEO_BODY_SHAPES_H
#define GEO_BODY_SHAPES_H

#include "geo/polyhedron/polyhedron.h"

/* POINT turned about z by STEP parts of a circle of COUNT. Quarter turns are exact. */
geo_point geo_turn_step(geo_point point, int step, int count);

/* The bottom runs clockwise seen from above. Faces: bottom, top, then a side for each point. */
void geo_add_prism(geo_polyhedron *solid, const geo_point *bottom, int count, geo_point sweep);

/* Faces: bottom, then the sides from the last to the first. */
void geo_add_cone(geo_polyhedron *solid, const geo_point *bottom, int count, geo_point top);

/* Whether an end of a profile is an apex rather than the rim of a cap. */
bool geo_is_apex(const geo_point *profile, int count, int end);

/* Turns a profile that runs from top to bottom about z. Faces: the lower cap, the bands from the
 * last to the first with their segments falling, the upper cap. */
void geo_add_revolution(geo_polyhedron *solid, const geo_point *profile, int count, int segments);

/* Turns a closed section about z. Faces: the bands in order, with their segments falling. */
void geo_add_torus(geo_polyhedron *solid, const geo_point *section, int count, int segments);

void geo_add_icosahedron(geo_polyhedron *solid, double radius);
void geo_add_dodecahedron(geo_polyhedron *solid, double radius);

/* Splits each face of TRIANGLES in four, with the new vertices at RADIUS from the origin. */
void geo_add_dome(geo_polyhedron *solid, const geo_polyhedron *triangles, double radius);

#endif
