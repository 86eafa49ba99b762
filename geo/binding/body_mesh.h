/* The mesh that a faceset keeps for queries: data derived from its faces, in its own frame.
 *
 * With the mesh goes a record of the faces, holes and vertices that it was made from. It stays
 * valid while those are the same objects and the pose still takes its vertices to theirs, so a move
 * keeps it and any change of shape drops it.
 *
 * Comparing everything would make each query as slow as the body is large. So that is done once
 * after each update, which has to visit every vertex anyway, and otherwise only the start of the
 * record is compared, which for a small body is all of it. Threads may race here: a mesh is never
 * changed, and whichever is stored last is as good as the others. */
#ifndef GEO_BINDING_BODY_MESH_H
#define GEO_BINDING_BODY_MESH_H

#include "geo/binding/boundary.h"
#include "geo/collision/interference.h"

/* The faceset where its coordinates put it. Sends it :worldcoords, unless that would only move the
 * vertices of a large body. Gives the value that must be kept alive while `solid` is used. */
eus_value eus_body_solid(eus_context *ctx, eus_value faceset, geo_placed_solid *solid);

/* The handle of the mesh that a flat shape keeps, which is set in `mesh`. */
eus_value eus_shape_mesh(eus_context *ctx, eus_value shape, const geo_mesh **mesh);

/* A handle of a new mesh, which is set in `mesh`. */
eus_value eus_make_mesh(eus_context *ctx, const geo_polyhedron *solid, const geo_mesh **mesh);
/* NULL unless `handle` is one of those. */
const geo_mesh *eus_mesh_of(eus_value handle);

#endif
