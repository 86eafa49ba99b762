/* The kernels under the methods of lines, polygons and faces. */
#define EUS_MODULE "geo"

#include "geo/binding/boundary.h"
#include "geo/collision/nearest.h"

EUS_DEFUN(face_normal_vector, "geo:face-normal-vector", "(vertices)",
          "The unit normal of a loop of points, by the right-hand rule.")
{
    return eus_make_point(ctx,
                          geo_point_unit(eus_loop_area_vector(ctx, eus_arg_list(ctx, args, 0))));
}

EUS_DEFUN(reset_plane, "geo::reset-plane", "(polygon)",
          "Finds a polygon's normal and distance from its vertices, and gives the distance.")
{
    eus_value polygon =
        eus_arg_instance(ctx, args, 0, eus_boundary_classes_of(ctx).polygon, "a polygon");
    eus_reset_plane(ctx, polygon);
    return eus_slot(polygon, EUS_PLANE_DISTANCE);
}

EUS_DEFUN(loop_is_convex, "geo::loop-convex-p", "(vertices normal)",
          "Whether a loop turns only to the left, seen from the tip of NORMAL.")
{
    return eus_boolean(
        eus_loop_is_convex(ctx, eus_arg_list(ctx, args, 0), eus_arg_point(ctx, args, 1)));
}

EUS_DEFUN(loop_centroid, "geo::loop-centroid", "(vertices normal)",
          "The list of a loop's area and centroid. A clockwise loop has a negative area.")
{
    eus_value vertices = eus_arg_list(ctx, args, 0), vertex;
    geo_point normal = eus_arg_point(ctx, args, 1), start = eus_vertex(ctx, eus_first(vertices));
    geo_point spoke = {{0, 0, 0}}, moment = spoke;
    double area = 0;
    EUS_FOR_EACH (ctx, vertex, vertices) {
        geo_point next = geo_point_subtract(eus_vertex(ctx, vertex), start);
        double part = geo_point_dot(geo_point_cross(spoke, next), normal) / 2;
        moment = geo_point_add(moment, geo_point_scale(part, geo_point_add(spoke, next)));
        area += part;
        spoke = next;
    }
    for (int axis = 0; axis < 3 && area != 0; axis++)
        start.at[axis] += moment.at[axis] / (3 * area);
    return EUS_LIST(ctx, eus_float(ctx, area), eus_make_point(ctx, start));
}

/* The offset of a vertex from POINT, less its part along NORMAL. */
static geo_point spoke_to(eus_context *ctx, eus_value vertex, geo_point point, geo_point normal)
{
    geo_point spoke = geo_point_subtract(eus_vertex(ctx, vertex), point);
    return geo_point_subtract(spoke, geo_point_scale(geo_point_dot(spoke, normal), normal));
}

EUS_DEFUN(loop_clearance, "geo::loop-clearance", "(vertices normal point)",
          "The distance from POINT to a closed loop as seen along NORMAL: negative inside it.")
{
    eus_value vertices = eus_arg_list(ctx, args, 0), vertex;
    geo_point normal = geo_point_unit(eus_arg_point(ctx, args, 1));
    geo_point point = eus_arg_point(ctx, args, 2), origin = {{0, 0, 0}};
    int across = (geo_point_main_axis(normal) + 1) % 3, up = (across + 1) % 3;
    geo_point from = spoke_to(ctx, eus_first(vertices), point, normal);
    double least = geo_point_dot(from, from);
    bool inside = false;
    EUS_FOR_EACH (ctx, vertex, eus_rest(vertices)) {
        geo_point to = spoke_to(ctx, vertex, point, normal);
        least = fmin(least, geo_square_distance(geo_nearest_on_segment(from, to, origin), origin));
        if ((from.at[up] > 0) != (to.at[up] > 0))
            inside ^=
                (from.at[across] * to.at[up] > from.at[up] * to.at[across]) == (to.at[up] > 0);
        from = to;
    }
    return eus_float(ctx, inside ? -sqrt(least) : sqrt(least));
}

EUS_DEFUN(segments_gap, "geo::segments-gap", "(from to other-from other-to)",
          "The list of the distance between two segments and the nearest point of each.")
{
    geo_gap gap = geo_segments_gap(eus_arg_point(ctx, args, 0), eus_arg_point(ctx, args, 1),
                                   eus_arg_point(ctx, args, 2), eus_arg_point(ctx, args, 3));
    return EUS_LIST(ctx, eus_float(ctx, gap.distance), eus_make_point(ctx, gap.first),
                    eus_make_point(ctx, gap.second));
}
