#include "geo/collision/simplex.h"

#include "geo/collision/nearest.h"

static geo_point farthest_point(const geo_point *points, int count, geo_point direction)
{
    int best = 0;
    double most = -INFINITY;
    for (int i = 0; i < count; i++) {
        double extent = geo_point_dot(points[i], direction);
        best = extent > most ? i : best;
        most = extent > most ? extent : most;
    }
    return points[best];
}

static geo_point core_support(const geo_convex *shape, geo_point world_direction)
{
    geo_point direction = geo_rotate_back(shape->pose.rotation, world_direction);
    if (shape->kind == GEO_CONVEX_HULL)
        return geo_pose_apply(
            shape->pose, shape->map ? geo_hull_map_support(shape->map, direction)
                                    : farthest_point(shape->points, shape->point_count, direction));
    geo_point offset;
    for (int axis = 0; axis < 3; axis++)
        offset.at[axis] = copysign(shape->half.at[axis], direction.at[axis]);
    if (shape->kind == GEO_CONVEX_CYLINDER) {
        geo_point radial = geo_point_unit((geo_point){{direction.at[0], direction.at[1], 0}});
        offset.at[0] = shape->half.at[0] * radial.at[0];
        offset.at[1] = shape->half.at[0] * radial.at[1];
    }
    return geo_pose_apply(shape->pose, geo_point_add(shape->center, offset));
}

geo_difference geo_difference_support(const geo_convex *a, const geo_convex *b, geo_point direction)
{
    geo_point first = core_support(a, direction);
    return (geo_difference){
        geo_point_subtract(first, core_support(b, geo_point_scale(-1, direction))), first};
}

static double square_length(geo_point point)
{
    return geo_point_dot(point, point);
}

static geo_difference mix(const geo_difference *corners, const double *weights, int count)
{
    geo_difference sum = {0};
    double total = 0;
    for (int i = 0; i < count; i++) {
        sum.at = geo_point_add(sum.at, geo_point_scale(weights[i], corners[i].at));
        sum.first = geo_point_add(sum.first, geo_point_scale(weights[i], corners[i].first));
        total += weights[i];
    }
    return (geo_difference){geo_point_scale(1 / total, sum.at),
                            geo_point_scale(1 / total, sum.first)};
}

static geo_difference approach_segment(geo_simplex *simplex)
{
    geo_difference from = simplex->corner[0], to = simplex->corner[1];
    double fraction = geo_nearest_fraction(from.at, to.at, (geo_point){{0, 0, 0}});
    if (fraction > 0 && fraction < 1)
        return (geo_difference){geo_point_between(from.at, to.at, fraction),
                                geo_point_between(from.first, to.first, fraction)};
    simplex->corner[0] = fraction > 0 ? to : from;
    simplex->count = 1;
    return simplex->corner[0];
}

/* The origin lies beyond each side whose opposite corner has no positive weight. */
static geo_difference approach_sides(geo_simplex *simplex, const double *weights)
{
    geo_simplex whole = *simplex;
    geo_difference best = whole.corner[0];
    double least = INFINITY;
    simplex->count = 1;
    for (int dropped = 0; dropped < whole.count; dropped++) {
        if (weights[dropped] > 0)
            continue;
        geo_simplex side = whole;
        side.corner[dropped] = side.corner[--side.count];
        geo_difference nearest = geo_simplex_approach(&side);
        if (square_length(nearest.at) < least) {
            least = square_length(nearest.at);
            best = nearest;
            *simplex = side;
        }
    }
    return best;
}

static geo_difference approach_triangle(geo_simplex *simplex)
{
    const geo_difference *corner = simplex->corner;
    geo_point one = geo_point_subtract(corner[1].at, corner[0].at);
    geo_point other = geo_point_subtract(corner[2].at, corner[0].at);
    geo_point normal = geo_point_cross(one, other);
    double area = square_length(normal), weights[3] = {0, 0, 0};
    if (area > 1e-24 * square_length(one) * square_length(other)) {
        weights[1] = geo_point_dot(geo_point_cross(other, corner[0].at), normal);
        weights[2] = geo_point_dot(geo_point_cross(corner[0].at, one), normal);
        weights[0] = area - weights[1] - weights[2];
    }
    if (!(weights[0] > 0 && weights[1] > 0 && weights[2] > 0))
        return approach_sides(simplex, weights);
    /* Along the normal the direction stays good however near the origin is. */
    return (geo_difference){geo_point_scale(geo_point_dot(normal, corner[0].at) / area, normal),
                            mix(corner, weights, 3).first};
}

static geo_difference approach_tetrahedron(geo_simplex *simplex)
{
    const geo_difference *corner = simplex->corner;
    geo_point edges[3];
    for (int i = 0; i < 3; i++)
        edges[i] = geo_point_subtract(corner[i + 1].at, corner[0].at);
    double volume = geo_point_dot(geo_point_cross(edges[0], edges[1]), edges[2]);
    double weights[4] = {0, 0, 0, 0};
    if (volume * volume >
        1e-26 * square_length(edges[0]) * square_length(edges[1]) * square_length(edges[2])) {
        weights[0] = 1;
        for (int i = 0; i < 3; i++) {
            geo_point across = geo_point_cross(edges[(i + 1) % 3], edges[(i + 2) % 3]);
            weights[i + 1] = -geo_point_dot(across, corner[0].at) / volume;
            weights[0] -= weights[i + 1];
        }
    }
    if (!(weights[0] > 0 && weights[1] > 0 && weights[2] > 0 && weights[3] > 0))
        return approach_sides(simplex, weights);
    return (geo_difference){{{0, 0, 0}}, mix(corner, weights, 4).first};
}

geo_difference geo_simplex_approach(geo_simplex *simplex)
{
    switch (simplex->count) {
    case 1:
        return simplex->corner[0];
    case 2:
        return approach_segment(simplex);
    case 3:
        return approach_triangle(simplex);
    default:
        return approach_tetrahedron(simplex);
    }
}
