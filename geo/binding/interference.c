/* Interference and distance between bodies, and from bodies to points. */
#define EUS_MODULE "geo"

#include "geo/binding/body_mesh.h"

typedef struct {
    geo_placed_solid solid;
    eus_value owner;
} held_solid;

static void hold_solid(eus_context *ctx, eus_args args, size_t index, held_solid *held)
{
    held->owner = eus_body_solid(ctx, eus_arg_faceset(ctx, args, index), &held->solid);
}

EUS_DEFUN(bodies_meet, "geo::bodies-meet-p", "(a b)", "Whether two bodies share a point.")
{
    held_solid a, b;
    hold_solid(ctx, args, 0, &a);
    hold_solid(ctx, args, 1, &b);
    bool meet = geo_solids_meet(&a.solid, &b.solid);
    eus_keep_alive(a.owner);
    eus_keep_alive(b.owner);
    return eus_boolean(meet);
}

/* Whether the middle of some triangle of SHEET lies deeper than DEPTH in SOLID. */
static bool reaches_into(const geo_placed_mesh *sheet, const geo_placed_solid *solid, double depth)
{
    for (int i = 0; solid->filling != GEO_FILLS_NOTHING && i < sheet->mesh->triangle_count; i++) {
        geo_triangle triangle = geo_mesh_corners(sheet->mesh, i);
        geo_point middle = geo_point_between(triangle.corner[0], triangle.corner[1], 0.5);
        middle =
            geo_pose_apply(sheet->pose, geo_point_between(middle, triangle.corner[2], 1.0 / 3));
        int face;
        geo_surface_distance(solid->surface.mesh, geo_pose_apply_back(solid->surface.pose, middle),
                             depth, &face);
        if (face < 0 && geo_solid_holds(solid, middle))
            return true;
    }
    return false;
}

EUS_DEFUN(sheet_relation, "geo::sheet-relation", "(a b depth)",
          "For facesets that meet: :intersect if one goes more than DEPTH into or through the "
          "other, and else :contact. nil if both are closed.")
{
    held_solid a, b;
    hold_solid(ctx, args, 0, &a);
    hold_solid(ctx, args, 1, &b);
    if (a.solid.surface.mesh->closed && b.solid.surface.mesh->closed)
        return EUS_NIL;
    double depth = fmax(eus_arg_double(ctx, args, 2),
                        geo_touching_distance(&a.solid.surface, &b.solid.surface));
    bool is_deep = geo_surfaces_cross(&a.solid.surface, &b.solid.surface, depth) ||
                   reaches_into(&a.solid.surface, &b.solid, depth) ||
                   reaches_into(&b.solid.surface, &a.solid, depth);
    eus_keep_alive(a.owner);
    eus_keep_alive(b.owner);
    return is_deep ? EUS_KNOWN(ctx, ":intersect") : EUS_KNOWN(ctx, ":contact");
}

static eus_value hold_surface(eus_context *ctx, eus_args args, size_t index,
                              geo_placed_solid *solid)
{
    if (!eus_is_instance(ctx, args.values[index], eus_boundary_classes_of(ctx).polygon))
        return eus_body_solid(ctx, eus_arg_faceset(ctx, args, index), solid);
    geo_polyhedron face = eus_faces_polyhedron(ctx, EUS_LIST(ctx, args.values[index]), NULL);
    solid->surface.pose = GEO_IDENTITY_POSE;
    return eus_make_mesh(ctx, &face, &solid->surface.mesh);
}

EUS_DEFUN(surfaces_meet, "geo::surfaces-meet-p", "(a b)",
          "Whether two surfaces share a point. Each is a polygon, a face or a body's.")
{
    geo_placed_solid a, b;
    eus_value first = hold_surface(ctx, args, 0, &a), second = hold_surface(ctx, args, 1, &b);
    bool meet = geo_surfaces_contacts(&a.surface, &b.surface, 1) > 0;
    eus_keep_alive(first);
    eus_keep_alive(second);
    return eus_boolean(meet);
}

EUS_DEFUN(body_distance, "geo:body-distance", "(a b)",
          "The list of the gap between two bodies and the nearest point of each. If they meet, the "
          "gap is 0.0 and both points are one that they share. nil if a body has no faces.")
{
    held_solid a, b;
    hold_solid(ctx, args, 0, &a);
    hold_solid(ctx, args, 1, &b);
    geo_gap gap = geo_solids_gap(&a.solid, &b.solid);
    eus_keep_alive(a.owner);
    eus_keep_alive(b.owner);
    if (gap.distance == INFINITY)
        return EUS_NIL;
    return EUS_LIST(ctx, eus_float(ctx, gap.distance), eus_make_point(ctx, gap.first),
                    eus_make_point(ctx, gap.second));
}

EUS_DEFUN(body_clearance, "geo::body-clearance", "(body point &optional limit)",
          "The list of the distance from a point to a body's surface, negative inside, and the "
          "position of the nearest face. Beyond LIMIT they are LIMIT, with the sign, and nil.")
{
    geo_point point = eus_arg_point(ctx, args, 1);
    double limit = eus_arg_is_true(args, 2) ? eus_arg_double(ctx, args, 2) : INFINITY;
    held_solid body;
    hold_solid(ctx, args, 0, &body);
    const geo_placed_mesh *surface = &body.solid.surface;
    int face;
    double distance = geo_surface_distance(surface->mesh, geo_pose_apply_back(surface->pose, point),
                                           limit, &face);
    if (distance > 0 && geo_solid_holds(&body.solid, point))
        distance = -distance;
    eus_keep_alive(body.owner);
    return EUS_LIST(ctx, eus_float(ctx, distance), face < 0 ? EUS_NIL : eus_fixnum(face));
}
