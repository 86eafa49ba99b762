/* Vertices that share a place.
 *
 * Where two parts of a solid touch in a point or along an edge, a boolean needs one vertex for
 * both, and a boundary model one for each. These two steps go from either form to the other. */
#ifndef GEO_BOOLEAN_CONTACTS_H
#define GEO_BOOLEAN_CONTACTS_H

#include "geo/polyhedron/pair_map.h"

/* The index of POINT among the vertices of SOLID, all of which were added this way. */
int geo_shared_vertex(geo_polyhedron *solid, geo_pair_map *known, geo_point point);

/* SOLID with one vertex for each place that a face uses. It borrows the faces and loops. */
geo_polyhedron geo_join_contacts(geo_scratch *scratch, const geo_polyhedron *solid);

/* Gives each ring of faces round a vertex its own vertex, so that the surface is a manifold. */
void geo_separate_contacts(geo_scratch *scratch, geo_polyhedron *solid);

#endif
