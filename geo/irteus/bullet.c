/* irteus's functions for convex shapes, under the names that it gives to the Bullet library's.
 *
 * A model is a handle. Only its margin can change, and a query reads that once. */
#define EUS_MODULE "irteus"

#include "geo/binding/values.h"
#include "geo/body/hull.h"
#include "geo/collision/convex.h"

#include <stdlib.h>

/* Fewer points than this are searched as they come, without finding their hull first. */
enum { FEW_POINTS = 32 };

typedef struct {
    geo_convex shape; /* the margin of a sphere or a capsule is its radius */
    double margin;
    geo_hull_map *map;
    geo_point points[];
} convex_model;

static void release_model(void *model)
{
    geo_hull_map_free(((convex_model *)model)->map);
    free(model);
}

static const eus_handle_type model_type = {"bullet-model", release_model};

static eus_value make_model(eus_context *ctx, geo_convex shape)
{
    convex_model *model = malloc(sizeof *model + shape.point_count * sizeof(geo_point));
    if (!model)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for a model");
    *model = (convex_model){.shape = shape};
    for (int i = 0; i < shape.point_count; i++)
        model->points[i] = shape.points[i];
    model->shape.points = model->points;
    return eus_make_handle(ctx, &model_type, model);
}

static convex_model *arg_model(eus_context *ctx, eus_args args, size_t index)
{
    convex_model *model = eus_handle_data(args.values[index], &model_type);
    if (!model)
        eus_wrong_arg(ctx, args, index, "a convex model");
    return model;
}

/* A body may be built with a negative size, and still takes up room. */
static double arg_length(eus_context *ctx, eus_args args, size_t index)
{
    double length = fabs(eus_arg_double(ctx, args, index));
    if (!isfinite(length))
        eus_wrong_arg(ctx, args, index, "a finite length");
    return length;
}

EUS_DEFUN(bullet_sphere, "geo::btmakespheremodel", "(radius)", "A sphere about the origin.")
{
    return make_model(ctx,
                      (geo_convex){.kind = GEO_CONVEX_BOX, .margin = arg_length(ctx, args, 0)});
}

EUS_DEFUN(bullet_box, "geo::btmakeboxmodel", "(x-size y-size z-size)", "A box about the origin.")
{
    geo_convex box = {.kind = GEO_CONVEX_BOX};
    for (int axis = 0; axis < 3; axis++)
        box.half.at[axis] = arg_length(ctx, args, axis) / 2;
    return make_model(ctx, box);
}

EUS_DEFUN(bullet_cylinder, "geo::btmakecylindermodel", "(radius height)",
          "A cylinder around the z axis that stands on the xy plane.")
{
    double radius = arg_length(ctx, args, 0);
    return make_model(ctx, (geo_convex){.kind = GEO_CONVEX_CYLINDER,
                                        .half = {{radius, radius, arg_length(ctx, args, 1) / 2}},
                                        .center = {{0, 0, eus_arg_double(ctx, args, 1) / 2}}});
}

EUS_DEFUN(bullet_capsule, "geo::btmakecapsulemodel", "(radius height)",
          "A capsule along the z axis about the origin. Its straight part is half of HEIGHT.")
{
    return make_model(ctx, (geo_convex){.kind = GEO_CONVEX_BOX,
                                        .half = {{0, 0, arg_length(ctx, args, 1) / 4}},
                                        .margin = arg_length(ctx, args, 0)});
}

/* Where rounding denies a hull its map, its corners are searched; where it is flat, all points. */
static void find_hull(void *data)
{
    convex_model *model = data;
    geo_polyhedron hull = {0};
    if (geo_convex_hull(model->points, model->shape.point_count, &hull) == GEO_SOLID_OK &&
        hull.vertex_count <= model->shape.point_count) {
        memcpy(model->points, hull.vertices, hull.vertex_count * sizeof(geo_point));
        model->shape.point_count = hull.vertex_count;
        model->shape.map = model->map = geo_hull_map_make(&hull);
    }
    geo_polyhedron_free(&hull);
}

EUS_DEFUN(bullet_mesh, "geo::btmakemeshmodel", "(coordinates count)",
          "The convex hull of COUNT points, given as a float-vector of x, y and z for each.")
{
    geo_span coordinates = eus_arg_floats(ctx, args, 0);
    size_t count = eus_arg_size(ctx, args, 1);
    if (count == 0 || count > coordinates.length / 3 || count > INT32_MAX)
        eus_error(ctx, EUS_ERROR_VALUE, "%N wants from 1 to %zu points, got %zu",
                  coordinates.length / 3, count);
    geo_convex shape = {GEO_CONVEX_HULL, (int)count, .points = (const geo_point *)coordinates.at};
    for (size_t i = 0; i < count; i++)
        shape.center = geo_point_add(shape.center, geo_point_scale(1.0 / count, shape.points[i]));
    if (!isfinite(geo_point_length(shape.center)))
        eus_wrong_arg(ctx, args, 0, "finite coordinates");
    eus_value model = make_model(ctx, shape);
    if (count > FEW_POINTS)
        eus_blocking(ctx, find_hull, eus_handle_data(model, &model_type));
    return model;
}

EUS_DEFUN(bullet_set_margin, "geo::btsetmargin", "(model margin)",
          "Grows a hull by MARGIN, or rounds the edges of a box or a cylinder with that radius.")
{
    double margin = eus_arg_double(ctx, args, 1);
    if (!isfinite(margin))
        eus_wrong_arg(ctx, args, 1, "a finite length");
    __atomic_store(&arg_model(ctx, args, 0)->margin, &margin, __ATOMIC_RELAXED);
    return eus_fixnum(0);
}

static geo_rotation arg_quaternion(eus_context *ctx, eus_args args, size_t index)
{
    const double *given = eus_arg_floats_of_length(ctx, args, index, 4).at;
    double w = given[0], x = given[1], y = given[2], z = given[3];
    double s = 2 / (w * w + x * x + y * y + z * z);
    if (!(s > 0 && isfinite(s)))
        eus_wrong_arg(ctx, args, index, "a quaternion that is finite and not zero");
    return (geo_rotation){{{{1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y)}},
                           {{s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x)}},
                           {{s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y)}}}};
}

/* The first model or the second, with its pose and its margin. */
static geo_convex arg_placed_shape(eus_context *ctx, eus_args args, size_t which)
{
    convex_model *model = arg_model(ctx, args, which);
    geo_convex shape = model->shape;
    shape.pose = (geo_pose){arg_quaternion(ctx, args, 3 + 2 * which),
                            eus_arg_point(ctx, args, 2 + 2 * which)};
    double margin;
    __atomic_load(&model->margin, &margin, __ATOMIC_RELAXED);
    if (shape.kind != GEO_CONVEX_HULL) {
        /* This leaves a sphere or a capsule, whose core has no thickness, as it is. */
        margin =
            fmax(0, fmin(fmin(margin, shape.half.at[0]), fmin(shape.half.at[1], shape.half.at[2])));
        shape.half = geo_point_subtract(shape.half, (geo_point){{margin, margin, margin}});
    }
    shape.margin += margin;
    return shape;
}

EUS_DEFUN(bullet_distance, "geo::btcalccollisiondistance",
          "(model1 model2 pos1 quaternion1 pos2 quaternion2 distance direction point1 point2)",
          "Stores the distance between two models, negative by their depth if they overlap; the "
          "direction from the second to the first; and their nearest or deepest points.")
{
    geo_convex a = arg_placed_shape(ctx, args, 0), b = arg_placed_shape(ctx, args, 1);
    geo_span distance = eus_arg_floats(ctx, args, 6);
    if (distance.length == 0)
        eus_wrong_floats(ctx, args, 6, 1);
    double *results[3];
    for (int i = 0; i < 3; i++)
        results[i] = eus_arg_floats_of_length(ctx, args, 7 + i, 3).at;
    geo_separation found = geo_convex_separation(&a, &b);
    distance.at[0] = found.distance;
    geo_store_point(results[0], found.normal);
    geo_store_point(results[1], found.first);
    geo_store_point(results[2], found.second);
    return eus_fixnum(0);
}
