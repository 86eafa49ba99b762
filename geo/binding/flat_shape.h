/* Flat shapes: the faces of a mesh as a few arrays, in the frame of the body that has them.
 *
 * A flat body is an ordinary faceset or body with such a shape in each slot that depends on its
 * faces. Those slots are deferred (eus/core/layout.h), so Lisp never sees the shape there: the
 * first use of one makes the faces, and the body is ordinary from then on. Until then a move costs
 * nothing, and copies and images hold the arrays. lib/geo/flat-bodies.l has the other half.
 *
 * The library never changes a shape, so bodies and threads share it. Its slots are visible all the
 * same, so each use checks them. */
#ifndef GEO_BINDING_FLAT_SHAPE_H
#define GEO_BINDING_FLAT_SHAPE_H

#include "geo/binding/boundary.h"

enum {
    EUS_SHAPE_POINTS,  /* x, y and z of each vertex */
    EUS_SHAPE_CORNERS, /* the vertices of each loop in turn */
    EUS_SHAPE_LOOPS,   /* the length of each, negative for a hole; nil if all are triangles */
    EUS_SHAPE_COLORS,  /* by face, 0xRRGGBB or -1; or nil */
    EUS_SHAPE_ORIGINS,
    EUS_SHAPE_IDS,
    EUS_SHAPE_SETTLED,
    /* Hidden: */
    EUS_SHAPE_QUERY_MESH, /* see geo/binding/body_mesh.h */
    EUS_SHAPE_LOCK,
    EUS_SHAPE_NO_TAGS /* no slot; see eus_make_shape */
};

/* nil if the faceset has ordinary faces. Sends nothing. */
static inline eus_value eus_flat_shape_of(eus_context *ctx, eus_value faceset)
{
    eus_value faces = eus_slot(faceset, EUS_FACESET_FACES);
    return eus_is_object(faces) &&
                   eus_is_instance(ctx, faces, EUS_KNOWN_CLASS(ctx, "geo::flat-shape"))
               ? faces
               : EUS_NIL;
}

static inline eus_value eus_arg_shape(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_instance(ctx, args, index, EUS_KNOWN_CLASS(ctx, "geo::flat-shape"), "a shape");
}

/* The list of a faceset's faces, which are made now if it is flat. */
static inline eus_value eus_faceset_faces(eus_context *ctx, eus_value faceset)
{
    return eus_named_slot(ctx, faceset, EUS_KNOWN(ctx, "geo:faces"));
}

/* As eus_faces_polyhedron, with the vertices at POSE. */
geo_polyhedron eus_shape_polyhedron(eus_context *ctx, eus_value shape, geo_pose pose);

/* The same into an empty polyhedron that the caller frees, even after an error. */
void eus_copy_shape(eus_context *ctx, eus_value shape, geo_pose pose, geo_polyhedron *solid);

/* Sets the tags of a polyhedron that was made of SHAPE to its faces' colours. */
void eus_tag_with_colors(eus_value shape, geo_polyhedron *solid);

/* A new shape. Unless all are negative, the tags go into the slot TAG_SLOT. */
eus_value eus_make_shape(eus_context *ctx, const geo_polyhedron *solid, size_t tag_slot);

/* Where cascaded-coords are in the world, even if a move is pending. Sends and stores nothing. */
geo_pose eus_pending_pose(eus_context *ctx, eus_value coordinates);

#endif
