/* The kernels under the methods that build, move and measure facesets and bodies. */
#define EUS_MODULE "geo"

#include "geo/binding/flat_shape.h"
#include "geo/binding/workspace.h"
#include "geo/body/mass.h"
#include "geo/polyhedron/extent.h"

/* The elements of the lists in one slot of every loop, each where it comes last. */
static eus_value distinct_parts(eus_context *ctx, eus_value faces, size_t slot)
{
    size_t limit = 0, count = 0;
    for (eus_loop_walk walk = eus_walk_loops(ctx, faces); eus_next_loop(ctx, &walk);)
        limit += eus_walk_length(ctx, eus_slot(walk.loop, slot));
    eus_value_array parts;
    eus_value_array_open(ctx, &parts, limit);
    eus_value part, distinct = EUS_NIL;
    for (eus_loop_walk walk = eus_walk_loops(ctx, faces); eus_next_loop(ctx, &walk);)
        EUS_FOR_EACH (ctx, part, eus_slot(walk.loop, slot))
            if (count < limit)
                eus_value_array_set(ctx, &parts, count++, part);
    eus_numbering seen;
    eus_numbering_open(ctx, &seen, limit);
    while (count-- > 0) {
        size_t known = seen.numbers.count;
        if (eus_number_of(&seen, parts.at[count]) == known)
            distinct = eus_cons(ctx, parts.at[count], distinct);
    }
    return distinct;
}

EUS_DEFUN(faces_edges, "geo::faces-edges", "(faces)",
          "The edges of faces and their holes, each once.")
{
    return distinct_parts(ctx, args.values[0], EUS_POLYGON_EDGES);
}

EUS_DEFUN(faces_vertices, "geo::faces-vertices", "(faces)",
          "The vertices of faces and their holes, each once.")
{
    return distinct_parts(ctx, args.values[0], EUS_POLYGON_VERTICES);
}

/* Unrolled, the extent stays in registers all through a walk over the vertices. */
static inline void widen_extent(geo_extent *extent, geo_point point)
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        double place = point.at[axis], low = extent->low.at[axis], high = extent->high.at[axis];
        extent->low.at[axis] = place < low ? place : low;
        extent->high.at[axis] = place > high ? place : high;
    }
}

/* The box stays the same object, but programs may hold its old corners, so those are new. */
static void set_box(eus_context *ctx, eus_value faceset, geo_extent extent, double tolerance)
{
    uint32_t box_class = EUS_KNOWN_CLASS(ctx, "geo:bounding-box");
    eus_value box = eus_slot(faceset, EUS_FACESET_BOX);
    if (!eus_is_instance(ctx, box, box_class))
        box = eus_make_instance(ctx, box_class);
    if (extent.low.at[0] > extent.high.at[0])
        extent = geo_extent_at((geo_point){{0, 0, 0}});
    geo_point margin = geo_point_scale(tolerance, geo_point_subtract(extent.high, extent.low));
    eus_set_slot(ctx, box, EUS_BOX_MINPOINT,
                 eus_make_point(ctx, geo_point_subtract(extent.low, margin)));
    eus_set_slot(ctx, box, EUS_BOX_MAXPOINT,
                 eus_make_point(ctx, geo_point_add(extent.high, margin)));
    eus_set_slot(ctx, faceset, EUS_FACESET_BOX, box);
    eus_set_slot(ctx, faceset, EUS_FACESET_MESH_CHECKED, EUS_NIL);
}

EUS_DEFUN(fit_box, "geo::fit-box", "(faceset tolerance)",
          "Fits a faceset's box to its vertices, and gives the box.")
{
    eus_value faceset = eus_arg_faceset(ctx, args, 0), vertex;
    geo_extent extent = geo_extent_empty();
    EUS_FOR_EACH (ctx, vertex, eus_named_slot(ctx, faceset, EUS_KNOWN(ctx, "geo:vertices")))
        widen_extent(&extent, eus_vertex(ctx, vertex));
    set_box(ctx, faceset, extent, eus_arg_double(ctx, args, 1));
    return eus_slot(faceset, EUS_FACESET_BOX);
}

EUS_DEFUN(
    adopt_faces, "geo::adopt-faces", "(faceset)",
    "Makes the vertices as they are a faceset's model. A body becomes the owner of its faces.")
{
    eus_value faceset = eus_arg_faceset(ctx, args, 0), part;
    eus_list_builder model = EUS_EMPTY_BUILDER;
    EUS_FOR_EACH (ctx, part, eus_slot(faceset, EUS_FACESET_VERTICES))
        eus_append(ctx, &model, eus_make_point(ctx, eus_vertex(ctx, part)));
    eus_set_slot(ctx, faceset, EUS_FACESET_MODEL_VERTICES, model.head);
    if (!eus_is_instance(ctx, faceset, EUS_KNOWN_CLASS(ctx, "geo:body")))
        return faceset;
    uint32_t face_class = eus_boundary_classes_of(ctx).face;
    EUS_FOR_EACH (ctx, part, eus_slot(faceset, EUS_FACESET_FACES))
        if (eus_is_instance(ctx, part, face_class))
            eus_set_slot(ctx, part, EUS_FACE_BODY, faceset);
    return faceset;
}

static void reset_planes(eus_context *ctx, eus_value faces)
{
    eus_boundary_classes classes = eus_boundary_classes_of(ctx);
    eus_value selector = EUS_KNOWN(ctx, ":reset-normal"), face;
    bool plain = eus_answers_plainly(ctx, classes.face, selector);
    EUS_FOR_EACH (ctx, face, faces)
        if (plain && eus_class_index_of(face) == classes.face &&
            eus_slot(face, EUS_FACE_HOLES) == EUS_NIL)
            eus_reset_plane(ctx, face);
        else
            EUS_SEND(ctx, face, selector);
}

/* Only final values are written, so threads that all find one move pending do each other no harm.
 */
EUS_DEFUN(place_vertices, "geo::place-vertices", "(faceset tolerance)",
          "Moves the vertices, planes and box of a faceset to where its worldcoords slot puts its "
          "model vertices.")
{
    eus_value faceset = eus_arg_faceset(ctx, args, 0), vertex;
    if (eus_flat_shape_of(ctx, faceset) != EUS_NIL)
        return faceset;
    geo_pose pose = eus_pose(ctx, eus_slot(faceset, EUS_COORDS_WORLDCOORDS));
    eus_value model = eus_slot(faceset, EUS_FACESET_MODEL_VERTICES);
    geo_extent extent = geo_extent_empty();
    EUS_FOR_EACH (ctx, vertex, eus_slot(faceset, EUS_FACESET_VERTICES)) {
        double *world = eus_point_data(ctx, vertex, "a vertex");
        geo_point point =
            model == EUS_NIL
                ? geo_load_point(world)
                : geo_pose_apply(pose, eus_point(ctx, eus_first(model), "a model vertex"));
        geo_store_point(world, point);
        widen_extent(&extent, point);
        model = eus_rest(model);
    }
    set_box(ctx, faceset, extent, eus_arg_double(ctx, args, 1));
    reset_planes(ctx, eus_slot(faceset, EUS_FACESET_FACES));
    return faceset;
}

EUS_DEFUN(doubt_mesh, "geo::doubt-mesh", "(body)",
          "Has the next query compare all of a body's faces with what it has cached.")
{
    if (eus_is_instance(ctx, args.values[0], EUS_KNOWN_CLASS(ctx, "geo:faceset")))
        eus_set_slot(ctx, args.values[0], EUS_FACESET_MESH_CHECKED, EUS_NIL);
    return args.values[0];
}

static geo_point normal_of(eus_context *ctx, eus_value face, uint32_t plane_class)
{
    eus_part(ctx, face, plane_class, "a face on each side of an edge");
    return eus_point(ctx, eus_slot(face, EUS_PLANE_NORMAL), "a normal");
}

/* The turn from the left face's normal to the right one's: negative where the body is concave. */
static double set_angle(eus_context *ctx, eus_value edge, uint32_t plane_class)
{
    geo_point left = normal_of(ctx, eus_slot(edge, EUS_EDGE_PFACE), plane_class);
    geo_point right = normal_of(ctx, eus_slot(edge, EUS_EDGE_NFACE), plane_class);
    geo_point along = geo_point_subtract(eus_vertex(ctx, eus_slot(edge, EUS_LINE_NVERT)),
                                         eus_vertex(ctx, eus_slot(edge, EUS_LINE_PVERT)));
    geo_point axis = geo_point_cross(left, right);
    double angle = atan2(geo_point_length(axis), geo_point_dot(left, right));
    angle = geo_point_dot(axis, along) < 0 ? -angle : angle;
    eus_set_slot(ctx, edge, EUS_EDGE_ANGLE, eus_float(ctx, angle));
    return angle;
}

EUS_DEFUN(set_edge_angle, "geo::set-edge-angle", "(edge)",
          "Sets and gives the angle between the normals of an edge's faces.")
{
    eus_value edge = eus_arg_instance(ctx, args, 0, eus_boundary_classes_of(ctx).edge, "an edge");
    return eus_float(ctx, set_angle(ctx, edge, EUS_KNOWN_CLASS(ctx, "geo:plane")));
}

EUS_DEFUN(set_edge_angles, "geo::set-edge-angles", "(edges &optional smooth)",
          "Sets the angle of each edge that has two faces, and marks it as approximating a curved "
          "surface if that is less than SMOOTH. Gives whether all are convex.")
{
    uint32_t edge_class = eus_boundary_classes_of(ctx).edge;
    uint32_t plane_class = EUS_KNOWN_CLASS(ctx, "geo:plane");
    double smooth = eus_arg_is_true(args, 1) ? eus_arg_double(ctx, args, 1) : 0;
    bool convex = true;
    eus_value edge;
    EUS_FOR_EACH (ctx, edge, args.values[0]) {
        eus_part(ctx, edge, edge_class, "an edge");
        if (eus_slot(edge, EUS_EDGE_PFACE) == EUS_NIL ||
            eus_slot(edge, EUS_EDGE_NFACE) == EUS_NIL) {
            convex = false;
            continue;
        }
        double angle = set_angle(ctx, edge, plane_class);
        convex = convex && angle > -1e-9;
        eus_value flags = eus_slot(edge, EUS_EDGE_FLAGS);
        if (fabs(angle) < smooth)
            eus_set_slot(ctx, edge, EUS_EDGE_FLAGS,
                         (eus_is_fixnum(flags) ? flags : 0) | eus_fixnum(1));
    }
    return eus_boolean(convex);
}

/* Inlined, so that a caller pays only for the sums that it reads. */
static inline __attribute__((always_inline)) geo_mass mass_of(eus_context *ctx, eus_args args)
{
    bool has_apex = eus_arg_is_true(args, 1);
    geo_mass mass = {0};
    if (has_apex)
        mass.apex = eus_arg_point(ctx, args, 1);
    for (eus_loop_walk walk = eus_walk_loops(ctx, args.values[0]); eus_next_loop(ctx, &walk);) {
        eus_value vertices = eus_slot(walk.loop, EUS_POLYGON_VERTICES), start = eus_first(vertices);
        geo_point first = eus_vertex(ctx, start), last = eus_vertex(ctx, eus_second(vertices));
        mass.apex = has_apex ? mass.apex : first;
        has_apex = true;
        eus_value vertex;
        EUS_FOR_EACH (ctx, vertex, eus_rest(eus_rest(vertices))) {
            geo_point next = eus_vertex(ctx, vertex);
            if (vertex != start)
                geo_mass_add(&mass, first, last, next);
            last = next;
        }
    }
    return mass;
}

EUS_DEFUN(faces_mass, "geo::faces-mass", "(faces &optional apex)",
          "The list of the volume and the centroid of the cones from APEX to faces.")
{
    geo_mass mass = mass_of(ctx, args);
    return EUS_LIST(ctx, eus_float(ctx, geo_mass_volume(&mass)),
                    eus_make_point(ctx, geo_mass_centroid(&mass)));
}

EUS_DEFUN(faces_inertia, "geo::faces-inertia", "(faces)",
          "The inertia tensor about the centroid of what faces enclose, for a density of 1.")
{
    geo_mass mass = mass_of(ctx, args);
    return eus_make_rotation(ctx, geo_mass_inertia(&mass));
}
