/* Triangulation of planar faces with holes.
 *
 * The triangles use the face's own vertices, and their outline is the face's outline edge for
 * edge, whatever the input: a closed polyhedron gives a closed mesh. If the loops do not cross
 * (they may touch, and hold collinear or repeated points) the triangles do not overlap and are the
 * constrained Delaunay ones. One has no area only where a vertex touches an edge or another vertex.
 */
#ifndef GEO_POLYHEDRON_TRIANGULATE_H
#define GEO_POLYHEDRON_TRIANGULATE_H

#include "geo/polyhedron/scratch.h"

/* Fills RESULT with the vertices of SOLID, at the same indices, and one face for each triangle,
 * which has the tag of the face that it is part of. So triangle i is result->corners[3 * i] and
 * the two corners after it. The caller frees RESULT. */
geo_solid_status geo_triangulate(const geo_polyhedron *solid, geo_polyhedron *result);

/* For kernels: adds the triangles of one face to RESULT, which has the same vertices as SOLID. */
void geo_triangulate_face(geo_scratch *scratch, const geo_polyhedron *solid, int face,
                          geo_polyhedron *result);

#endif
