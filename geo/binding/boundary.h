/* Edges, faces and bodies as the kernels see them. lib/geo/ defines the classes.
 *
 * The slots are the truth and may hold anything, so every getter checks what it reads and raises an
 * error that names the running primitive. Vertices are the same if they are eq. */
#ifndef GEO_BINDING_BOUNDARY_H
#define GEO_BINDING_BOUNDARY_H

#include "eus/data/number.h"
#include "geo/binding/values.h"
#include "geo/polyhedron/polyhedron.h"

enum { EUS_BOX_MINPOINT, EUS_BOX_MAXPOINT };

enum {
    EUS_LINE_PVERT = 1,
    EUS_LINE_NVERT,
    EUS_EDGE_PFACE,
    EUS_EDGE_NFACE,
    EUS_EDGE_ANGLE,
    EUS_EDGE_FLAGS
};

enum {
    EUS_PLANE_NORMAL = 1,
    EUS_PLANE_DISTANCE,
    EUS_POLYGON_CONVEXP,
    EUS_POLYGON_EDGES,
    EUS_POLYGON_VERTICES, /* the first is repeated at the end */
    EUS_POLYGON_MODEL_NORMAL,
    EUS_POLYGON_MODEL_DISTANCE,
    EUS_POLYGON_SLOTS,
    /* A face adds: */
    EUS_FACE_HOLES = EUS_POLYGON_SLOTS,
    EUS_FACE_BODY,
    EUS_FACE_PRIMITIVE_FACE,
    EUS_FACE_ID,
    /* A hole adds: */
    EUS_HOLE_FACE = EUS_POLYGON_SLOTS
};

enum {
    EUS_FACESET_BOX = EUS_CASCADED_COORDS_SLOTS,
    EUS_FACESET_FACES,
    EUS_FACESET_EDGES,
    EUS_FACESET_VERTICES,
    EUS_FACESET_MODEL_VERTICES,
    /* Hidden; see geo/binding/body_mesh.h: */
    EUS_FACESET_MESH,
    EUS_FACESET_MESH_CHECKED,
    /* A body adds: */
    EUS_BODY_CONVEXP,
    EUS_BODY_EVERTEDP,
    EUS_BODY_CSG
};

/* Walking lists */

/* Start from EUS_WALK(list). Notices a circle by Brent's method. */
typedef struct {
    eus_value rest, mark;
    size_t count;
} eus_walk;

#define EUS_WALK(list) ((eus_walk){list, EUS_ABSENT, 0})

_Noreturn void eus_wrong_walk(eus_context *ctx, eus_value rest);

/* Sets `item` to the next element, or gives false at the end. */
static inline bool eus_walk_on(eus_context *ctx, eus_walk *walk, eus_value *item)
{
    eus_value rest = walk->rest;
    if (unlikely(!eus_is_cons(rest) || rest == walk->mark)) {
        if (rest != EUS_NIL)
            eus_wrong_walk(ctx, rest);
        return false;
    }
    walk->mark = walk->count & (walk->count - 1) ? walk->mark : rest;
    walk->count++;
    walk->rest = eus_cdr(rest);
    *item = eus_car(rest);
    return true;
}

#define EUS_FOR_EACH(ctx, item, list)                                                              \
    for (eus_walk item##_walk = EUS_WALK(list); eus_walk_on(ctx, &item##_walk, &item);)

size_t eus_walk_length(eus_context *ctx, eus_value list);

/* Classes */

typedef struct {
    uint32_t edge, polygon, face;
} eus_boundary_classes;

eus_boundary_classes eus_boundary_classes_of(eus_context *ctx);

_Noreturn void eus_wrong_part(eus_context *ctx, eus_value value, const char *wanted);

/* For a value from a slot or a list. `wanted` is its name in an error, such as "a face". */
static inline eus_value eus_part(eus_context *ctx, eus_value value, uint32_t class_index,
                                 const char *wanted)
{
    if (unlikely(!eus_is_instance(ctx, value, class_index)))
        eus_wrong_part(ctx, value, wanted);
    return value;
}

static inline eus_value eus_arg_faceset(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_instance(ctx, args, index, EUS_KNOWN_CLASS(ctx, "geo:faceset"),
                            "a body or a faceset");
}

/* Whether instances answer with the library's own method, so that C may do its work unasked. */
bool eus_answers_plainly(eus_context *ctx, uint32_t class_index, eus_value selector);

/* The loops of a list of faces or polygons: each face, then its holes. */
typedef struct {
    eus_boundary_classes classes;
    eus_walk faces, holes;
    eus_value loop; /* the polygon that has been reached */
    bool is_hole;
} eus_loop_walk;

static inline eus_loop_walk eus_walk_loops(eus_context *ctx, eus_value faces)
{
    return (eus_loop_walk){eus_boundary_classes_of(ctx), EUS_WALK(faces), EUS_WALK(EUS_NIL),
                           EUS_NIL, false};
}

static inline __attribute__((always_inline)) bool eus_next_loop(eus_context *ctx,
                                                                eus_loop_walk *walk)
{
    walk->is_hole = eus_walk_on(ctx, &walk->holes, &walk->loop);
    if (!walk->is_hole && !eus_walk_on(ctx, &walk->faces, &walk->loop))
        return false;
    if (!walk->is_hole && eus_is_instance(ctx, walk->loop, walk->classes.face))
        walk->holes = EUS_WALK(eus_slot(walk->loop, EUS_FACE_HOLES));
    else
        eus_part(ctx, walk->loop, walk->classes.polygon, walk->is_hole ? "a hole" : "a face");
    return true;
}

/* Loops of vertices, with or without the first repeated at the end */

static inline geo_point eus_vertex(eus_context *ctx, eus_value vertex)
{
    return eus_point(ctx, vertex, "a vertex");
}

/* The normal by the right-hand rule, times twice the area. */
geo_point eus_loop_area_vector(eus_context *ctx, eus_value vertices);

/* Whether a loop turns only to the left, seen from the tip of its normal. */
bool eus_loop_is_convex(eus_context *ctx, eus_value vertices, geo_point normal);

/* Finds a polygon's normal and distance from its vertices. A normal that changes is a new vector.
 */
void eus_reset_plane(eus_context *ctx, eus_value polygon);

/* Polyhedra */

/* An empty polyhedron whose arrays belong to the collector, with room for as many faces as loops.
 */
geo_polyhedron eus_polyhedron_room(eus_context *ctx, size_t vertices, size_t corners, size_t loops);

/* The faces or polygons of a list, where their vertices are now. A face's tag is its position in
 * the list. The arrays belong to the collector: do not free them or add to them. Unless it is NULL,
 * `vertices` is set to a vector that starts with the float-vector of each vertex. */
geo_polyhedron eus_faces_polyhedron(eus_context *ctx, eus_value faces, eus_value *vertices);

/* The same for a faceset or a body, in the world, after sending it :worldcoords. A flat one stays
 * flat. */
geo_polyhedron eus_body_polyhedron(eus_context *ctx, eus_value faceset);

/* A list of new faces in the polyhedron's order, with their holes and shared edges and vertices, of
 * the classes in *face-class*, *hole-class* and *edge-class*. It need not be closed. Each face has
 * no id and is its own primitive face. An edge runs as the first of its faces walks it; if
 * `ranked`, as the one with the higher tag does.
 *
 * (instance faceset :init :faces FACES) or (geo::body-of-faces FACES CSG) makes a whole of them. */
eus_value eus_polyhedron_faces(eus_context *ctx, const geo_polyhedron *solid, bool ranked);

/* eus_polyhedron_faces, which then frees the polyhedron, even after an error. */
eus_value eus_take_polyhedron_faces(eus_context *ctx, geo_polyhedron *solid, bool ranked);

#endif
