/* What the kernels of geo/solid give, as Lisp's faces and errors. */
#ifndef GEO_BINDING_DERIVED_FACES_H
#define GEO_BINDING_DERIVED_FACES_H

#include "geo/binding/boundary.h"

/* Raises the error of a failed kernel. WHO is the symbol of the function that the program called,
 * and SUBJECT what it was given. */
void eus_require_solid(eus_context *ctx, geo_solid_status status, eus_value who, eus_value subject);

/* New faces for SOLID, whose tags are positions in the list SOURCES, in rising order, or negative.
 * Each has its source as its primitive face, and that face's id. */
eus_value eus_derive_faces(eus_context *ctx, const geo_polyhedron *solid, eus_value sources);

#endif
