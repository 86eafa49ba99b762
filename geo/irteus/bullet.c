/* irteus's functions for convex shapes, under the names that it gives to the Bullet library's.
 *
 * A model is an instance of convex-model, in metres. Its visible slots say what it is, so that
 * copies and images keep it; the table of a hull's vertices is made again when it is missing. */
#define EUS_MODULE "irteus"

#include "eus/data/errand.h"
#include "geo/binding/boundary.h"
#include "geo/collision/convex.h"

enum {
    MODEL_KIND,    /* :sphere, :box, :cylinder, :capsule, :hull or :union */
    MODEL_NUMBERS, /* the sizes, or the points; of a union, a list of (model . coordinates) */
    MODEL_MARGIN,
    /* Hidden: */
    MODEL_MAP /* a handle, or t if the points are flat */
};

/* Fewer points than this are searched as they come, without finding their hull first. */
enum { FEW_POINTS = 32 };
/* The hull of more than this is an errand. */
enum { MANY_POINTS = 1000 };

static const double millimetres_per_metre = 1000;

static void release_map(void *map)
{
    geo_hull_map_free(map);
}

static const eus_handle_type map_type = {"hull-map", release_map};

static eus_value make_model(eus_context *ctx, eus_value kind, eus_value numbers)
{
    eus_value model = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "geo::convex-model"));
    eus_set_slot(ctx, model, MODEL_KIND, kind);
    eus_set_slot(ctx, model, MODEL_NUMBERS, numbers);
    eus_set_slot(ctx, model, MODEL_MARGIN, eus_float(ctx, 0));
    return model;
}

static eus_value checked_model(eus_context *ctx, eus_value model)
{
    return eus_part(ctx, model, EUS_KNOWN_CLASS(ctx, "geo::convex-model"), "a convex model");
}

static eus_value sized_model(eus_context *ctx, eus_value kind, eus_args args)
{
    geo_point sizes = {{0}};
    for (size_t i = 0; i < args.count; i++) {
        sizes.at[i] = eus_arg_double(ctx, args, i);
        if (!isfinite(sizes.at[i]))
            eus_wrong_arg(ctx, args, i, "a finite length");
    }
    return make_model(ctx, kind, eus_make_point(ctx, sizes));
}

EUS_DEFUN(bullet_sphere, "geo::btmakespheremodel", "(radius)", "A sphere about the origin.")
{
    return sized_model(ctx, EUS_KNOWN(ctx, ":sphere"), args);
}

EUS_DEFUN(bullet_box, "geo::btmakeboxmodel", "(x-size y-size z-size)", "A box about the origin.")
{
    return sized_model(ctx, EUS_KNOWN(ctx, ":box"), args);
}

EUS_DEFUN(bullet_cylinder, "geo::btmakecylindermodel", "(radius height)",
          "A cylinder around the z axis that stands on the xy plane.")
{
    return sized_model(ctx, EUS_KNOWN(ctx, ":cylinder"), args);
}

EUS_DEFUN(bullet_capsule, "geo::btmakecapsulemodel", "(radius height)",
          "A capsule along the z axis about the origin. Its straight part is half of HEIGHT.")
{
    return sized_model(ctx, EUS_KNOWN(ctx, ":capsule"), args);
}

typedef struct {
    const geo_point *points;
    int count;
    geo_hull_map *map;
} hull_job;

static void find_hull(void *data)
{
    hull_job *job = data;
    job->map = geo_hull_map_of_points(job->points, job->count);
}

/* An errand's job is followed by its points. */
static void copy_job(void *memory, void *data)
{
    const hull_job *job = data;
    hull_job *copy = memory;
    *copy = (hull_job){memcpy(copy + 1, job->points, job->count * sizeof *job->points), job->count,
                       NULL};
}

static void take_map(__attribute__((unused)) eus_context *ctx, void *memory, void *data)
{
    ((hull_job *)data)->map = ((hull_job *)memory)->map;
    ((hull_job *)memory)->map = NULL;
}

static void free_map(void *memory)
{
    hull_job *job = memory;
    if (job->map)
        map_type.release(job->map);
}

static eus_value copy_points(eus_context *ctx, const geo_point *points, size_t count)
{
    eus_value numbers = eus_new_floats(ctx, 3 * count);
    memcpy(eus_floats(numbers), points, count * sizeof *points);
    return numbers;
}

/* Also drops the model's points that are not corners of their hull. */
static eus_value make_map(eus_context *ctx, eus_value model, const geo_convex *shape)
{
    hull_job job = {shape->points, shape->point_count, NULL};
    static const eus_errand_type errand = {copy_job, find_hull, take_map, free_map};
    if (job.count > MANY_POINTS)
        eus_run_errand(ctx, &errand, sizeof job + job.count * sizeof *job.points, &job);
    else
        eus_blocking(ctx, find_hull, &job);
    eus_value handle = job.map ? eus_make_handle(ctx, &map_type, job.map) : EUS_T;
    if (job.map) {
        const geo_point *corners = geo_hull_map_corners(job.map, &job.count);
        eus_set_slot(ctx, model, MODEL_NUMBERS, copy_points(ctx, corners, job.count));
    }
    eus_set_slot(ctx, model, MODEL_MAP, handle);
    return handle;
}

/* A convex part of a model where it is in the world, and what keeps its map alive. */
typedef struct {
    geo_convex shape;
    eus_value handle;
} placed_part;

static void read_hull(eus_context *ctx, eus_value model, eus_value numbers, placed_part *part)
{
    if (!eus_is_floats(numbers) || eus_vector_length(numbers) / 3 > INT32_MAX / 8)
        eus_wrong_part(ctx, numbers, "the points of a hull");
    geo_convex *shape = &part->shape;
    shape->kind = GEO_CONVEX_HULL;
    shape->points = (const geo_point *)eus_floats(numbers);
    shape->point_count = (int)(eus_vector_length(numbers) / 3);
    part->handle = eus_slot(model, MODEL_MAP);
    if (part->handle == EUS_NIL && shape->point_count > FEW_POINTS)
        part->handle = make_map(ctx, model, shape);
    shape->map = eus_handle_data(part->handle, &map_type);
    if (shape->map)
        shape->center = geo_hull_map_middle(shape->map);
    else if (shape->point_count > 0)
        shape->center =
            geo_point_between(shape->points[0], shape->points[shape->point_count - 1], 0.5);
}

/* A body may be built with a negative size, and still takes up room. */
static void read_primitive(eus_context *ctx, eus_value kind, geo_point sizes, geo_convex *shape)
{
    double first = fabs(sizes.at[0]), second = fabs(sizes.at[1]);
    if (kind == EUS_KNOWN(ctx, ":sphere") || kind == EUS_KNOWN(ctx, ":capsule")) {
        shape->half.at[2] = second / 4;
        shape->margin = first;
        return;
    }
    geo_point half = {{first / 2, second / 2, fabs(sizes.at[2]) / 2}};
    if (kind == EUS_KNOWN(ctx, ":cylinder")) {
        shape->kind = GEO_CONVEX_CYLINDER;
        shape->center.at[2] = sizes.at[1] / 2;
        half = (geo_point){{first, first, second / 2}};
    }
    double margin = fmax(0, fmin(fmin(shape->margin, half.at[0]), fmin(half.at[1], half.at[2])));
    shape->half = geo_point_subtract(half, (geo_point){{margin, margin, margin}});
    shape->margin = margin;
}

/* Gives the convex parts of a model in turn. */
typedef struct {
    eus_value single; /* the model, unless it is a union or has been given */
    eus_walk parts;
    const geo_pose *pose;
} part_walk;

static part_walk walk_parts(eus_context *ctx, eus_value model, const geo_pose *pose)
{
    if (eus_slot(checked_model(ctx, model), MODEL_KIND) == EUS_KNOWN(ctx, ":union"))
        return (part_walk){EUS_NIL, EUS_WALK(eus_slot(model, MODEL_NUMBERS)), pose};
    return (part_walk){model, EUS_WALK(EUS_NIL), pose};
}

static bool next_part(eus_context *ctx, part_walk *walk, placed_part *part)
{
    eus_value model = walk->single, entry = EUS_NIL;
    walk->single = EUS_NIL;
    if (model == EUS_NIL && !eus_walk_on(ctx, &walk->parts, &entry))
        return false;
    *part = (placed_part){{.kind = GEO_CONVEX_BOX, .pose = *walk->pose}, EUS_NIL};
    if (model == EUS_NIL) {
        model = checked_model(ctx, eus_first(entry));
        part->shape.pose = geo_pose_product(*walk->pose, eus_pose(ctx, eus_rest(entry)));
    }
    eus_value kind = eus_slot(model, MODEL_KIND), numbers = eus_slot(model, MODEL_NUMBERS);
    eus_value margin = eus_slot(model, MODEL_MARGIN);
    part->shape.margin = eus_is_float(margin) ? eus_float_value(margin) : 0;
    if (kind == EUS_KNOWN(ctx, ":hull"))
        read_hull(ctx, model, numbers, part);
    else
        read_primitive(ctx, kind, eus_point(ctx, numbers, "the sizes of a model"), &part->shape);
    return true;
}

static bool is_empty(const placed_part *part)
{
    return part->shape.kind == GEO_CONVEX_HULL && part->shape.point_count == 0;
}

static bool parts_meet(const placed_part *a, const placed_part *b)
{
    geo_verdict verdict = geo_convex_within(&a->shape, &b->shape, 0);
    return verdict == GEO_UNSURE ? !(geo_convex_separation(&a->shape, &b->shape).distance > 0)
                                 : verdict == GEO_YES;
}

/* That of the nearest or deepest two parts; infinite if a model is empty. If ONLY_CONTACT, nothing
 * is found but a distance of 0 for models that meet. */
static geo_separation separation_of(eus_context *ctx, const eus_value models[2],
                                    const geo_pose poses[2], bool only_contact)
{
    geo_separation best = {poses[0].position, poses[1].position, {{0, 0, 1}}, INFINITY};
    const part_walk second = walk_parts(ctx, models[1], &poses[1]);
    placed_part a, b;
    for (part_walk outer = walk_parts(ctx, models[0], &poses[0]); next_part(ctx, &outer, &a);)
        for (part_walk inner = second; !is_empty(&a) && next_part(ctx, &inner, &b);) {
            if (is_empty(&b))
                continue;
            geo_separation found = {.distance = INFINITY};
            if (!only_contact)
                found = geo_convex_separation(&a.shape, &b.shape);
            else if (parts_meet(&a, &b))
                found.distance = 0;
            eus_keep_alive(a.handle);
            eus_keep_alive(b.handle);
            best = found.distance >= best.distance ? best : found;
            if (only_contact && best.distance == 0)
                return best;
        }
    return best;
}

EUS_DEFUN(bullet_mesh, "geo::btmakemeshmodel", "(coordinates count)",
          "The convex hull of COUNT points, given as a float-vector of x, y and z for each.")
{
    geo_span coordinates = eus_arg_floats(ctx, args, 0);
    size_t count = eus_arg_size(ctx, args, 1);
    if (count > coordinates.length / 3)
        eus_error(ctx, EUS_ERROR_VALUE, "%N wants at most %zu points, got %zu",
                  coordinates.length / 3, count);
    for (size_t i = 0; i < 3 * count; i++)
        if (!isfinite(coordinates.at[i]))
            eus_wrong_arg(ctx, args, 0, "finite coordinates");
    eus_value numbers = copy_points(ctx, (const geo_point *)coordinates.at, count);
    eus_value model = make_model(ctx, EUS_KNOWN(ctx, ":hull"), numbers);
    read_hull(ctx, model, numbers, &(placed_part){0});
    return model;
}

EUS_DEFUN(union_model, "geo::union-of-models", "(parts)",
          "The model of a list of (model . coordinates), each convex and placed in metres.")
{
    return make_model(ctx, EUS_KNOWN(ctx, ":union"), args.values[0]);
}

EUS_DEFUN(bullet_set_margin, "geo::btsetmargin", "(model margin)",
          "Grows a hull by MARGIN, or rounds the edges of a box or a cylinder with that radius.")
{
    double margin = eus_arg_double(ctx, args, 1);
    if (!isfinite(margin))
        eus_wrong_arg(ctx, args, 1, "a finite length");
    eus_set_slot(ctx, checked_model(ctx, args.values[0]), MODEL_MARGIN, eus_float(ctx, margin));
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

EUS_DEFUN(bullet_distance, "geo::btcalccollisiondistance",
          "(model1 model2 pos1 quaternion1 pos2 quaternion2 distance direction point1 point2)",
          "Stores the distance between two models, negative by their depth if they overlap; the "
          "direction from the second to the first; and their nearest or deepest points.")
{
    const geo_pose poses[] = {{arg_quaternion(ctx, args, 3), eus_arg_point(ctx, args, 2)},
                              {arg_quaternion(ctx, args, 5), eus_arg_point(ctx, args, 4)}};
    geo_span distance = eus_arg_floats(ctx, args, 6);
    if (distance.length == 0)
        eus_wrong_floats(ctx, args, 6, 1);
    double *results[3];
    for (int i = 0; i < 3; i++)
        results[i] = eus_arg_floats_of_length(ctx, args, 7 + i, 3).at;
    geo_separation found = separation_of(ctx, args.values, poses, false);
    distance.at[0] = found.distance;
    geo_store_point(results[0], found.normal);
    geo_store_point(results[1], found.first);
    geo_store_point(results[2], found.second);
    return eus_fixnum(0);
}

/* From the arguments (model1 model2 coords1 coords2), the last two in millimetres. */
static geo_separation separation_at_coords(eus_context *ctx, eus_args args, bool only_contact)
{
    geo_pose poses[] = {eus_pose(ctx, args.values[2]), eus_pose(ctx, args.values[3])};
    for (int i = 0; i < 2; i++)
        poses[i].position = geo_point_scale(1 / millimetres_per_metre, poses[i].position);
    return separation_of(ctx, args.values, poses, only_contact);
}

EUS_DEFUN(models_meet, "geo::convex-models-meet-p", "(model1 model2 coords1 coords2)",
          "Whether two models share a point when they stand at coordinates in millimetres.")
{
    return eus_boolean(separation_at_coords(ctx, args, true).distance == 0);
}

EUS_DEFUN(models_distance, "geo::convex-models-distance", "(model1 model2 coords1 coords2)",
          "The list of the distance between two models and their nearest or deepest points, all in "
          "millimetres.")
{
    geo_separation found = separation_at_coords(ctx, args, false);
    return EUS_LIST(ctx, eus_float(ctx, millimetres_per_metre * found.distance),
                    eus_make_point(ctx, geo_point_scale(millimetres_per_metre, found.first)),
                    eus_make_point(ctx, geo_point_scale(millimetres_per_metre, found.second)));
}
