/* irteus's functions for triangle meshes, under the names that it gives to the PQP library's.
 *
 * A model is an instance of triangle-model. It gathers triangles from pqpbeginmodel to pqpendmodel,
 * which makes the flat shape that queries read, and that copies and images keep. */
#define EUS_MODULE "irteus"

#include "geo/binding/body_mesh.h"
#include "geo/binding/flat_shape.h"

#include <stdlib.h>

enum { ALL_CONTACTS = 1, FIRST_CONTACT = 2 };
enum { MODEL_SHAPE, MODEL_GATHERING /* hidden */ };

typedef struct {
    pthread_mutex_t lock; /* never held across a safepoint */
    geo_polyhedron triangles;
} gathering;

static void release_gathering(void *data)
{
    gathering *gathered = data;
    geo_polyhedron_free(&gathered->triangles);
    pthread_mutex_destroy(&gathered->lock);
    free(gathered);
}

static const eus_handle_type gathering_type = {"pqp-triangles", release_gathering};

static eus_value arg_model(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_instance(ctx, args, index, EUS_KNOWN_CLASS(ctx, "geo::triangle-model"),
                            "a model from pqpmakemodel");
}

/* The handle. A copy of a model has none yet. */
static eus_value gathering_of(eus_context *ctx, eus_value model)
{
    eus_value handle = eus_slot(model, MODEL_GATHERING);
    if (handle != EUS_NIL)
        return handle;
    gathering *gathered = calloc(1, sizeof *gathered);
    if (!gathered)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for a model");
    pthread_mutex_init(&gathered->lock, NULL);
    handle = eus_make_handle(ctx, &gathering_type, gathered);
    eus_set_slot(ctx, model, MODEL_GATHERING, handle);
    return handle;
}

static geo_polyhedron take_triangles(eus_context *ctx, eus_value model)
{
    eus_value handle = gathering_of(ctx, model);
    gathering *gathered = eus_handle_data(handle, &gathering_type);
    pthread_mutex_lock(&gathered->lock);
    geo_polyhedron triangles = gathered->triangles;
    gathered->triangles = (geo_polyhedron){0};
    pthread_mutex_unlock(&gathered->lock);
    eus_keep_alive(handle);
    return triangles;
}

EUS_DEFUN(pqp_make_model, "geo::pqpmakemodel", "()", "A new model with no triangles.")
{
    eus_value model = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "geo::triangle-model"));
    gathering_of(ctx, model);
    return model;
}

EUS_DEFUN(pqp_empty_model, "geo::pqpbeginmodel geo::pqpdeletemodel", "(model)",
          "Drops a model's triangles.")
{
    eus_value model = arg_model(ctx, args, 0);
    geo_polyhedron triangles = take_triangles(ctx, model);
    geo_polyhedron_free(&triangles);
    eus_set_slot(ctx, model, MODEL_SHAPE, EUS_NIL);
    return eus_fixnum(0);
}

EUS_DEFUN(pqp_add_triangle, "geo::pqpaddtri", "(model a b c id)", "Adds a triangle to a model.")
{
    eus_value handle = gathering_of(ctx, arg_model(ctx, args, 0));
    gathering *gathered = eus_handle_data(handle, &gathering_type);
    geo_point points[3];
    for (int i = 0; i < 3; i++)
        points[i] = eus_arg_point(ctx, args, 1 + i);
    int id = (int)eus_arg_fixnum(ctx, args, 4), corners[3];
    pthread_mutex_lock(&gathered->lock);
    for (int i = 0; i < 3; i++)
        corners[i] = geo_polyhedron_add_vertex(&gathered->triangles, points[i]);
    geo_polyhedron_add_polygon(&gathered->triangles, corners, 3, id);
    pthread_mutex_unlock(&gathered->lock);
    eus_keep_alive(handle);
    return eus_fixnum(0);
}

typedef struct {
    eus_value model;
    geo_polyhedron triangles;
} ending;

static void finish_model(eus_context *ctx, void *data)
{
    ending *job = data;
    if (job->triangles.failed)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for so many triangles");
    if (job->triangles.face_count == 0 && eus_slot(job->model, MODEL_SHAPE) != EUS_NIL)
        return;
    eus_value shape = eus_make_shape(ctx, &job->triangles, EUS_SHAPE_NO_TAGS);
    const geo_mesh *mesh;
    eus_shape_mesh(ctx, shape, &mesh);
    eus_set_slot(ctx, job->model, MODEL_SHAPE, shape);
}

static void free_triangles(__attribute__((unused)) eus_context *ctx, void *data)
{
    geo_polyhedron_free(&((ending *)data)->triangles);
}

EUS_DEFUN(pqp_end_model, "geo::pqpendmodel", "(model)",
          "Makes the triangles that have been added ready for queries.")
{
    eus_value model = arg_model(ctx, args, 0);
    eus_protect(ctx, finish_model, free_triangles, &(ending){model, take_triangles(ctx, model)});
    return eus_fixnum(0);
}

/* From a rotation, a position and a model, from INDEX on. Gives what keeps the mesh alive. */
static eus_value arg_placed_mesh(eus_context *ctx, eus_args args, size_t index,
                                 geo_placed_mesh *placed)
{
    placed->pose =
        (geo_pose){eus_arg_rotation(ctx, args, index), eus_arg_point(ctx, args, index + 1)};
    eus_value shape = eus_slot(arg_model(ctx, args, index + 2), MODEL_SHAPE);
    if (!eus_is_instance(ctx, shape, EUS_KNOWN_CLASS(ctx, "geo::flat-shape")))
        eus_wrong_arg(ctx, args, index + 2, "a model that pqpendmodel has finished");
    return eus_shape_mesh(ctx, shape, &placed->mesh);
}

EUS_DEFUN(pqp_collide, "geo::pqpcollide", "(rot1 pos1 model1 rot2 pos2 model2 &optional (flag 1))",
          "How many pairs of triangles touch or cross: all if FLAG is 1, or the first if it is 2.")
{
    int64_t flag = eus_has_arg(args, 6) ? eus_arg_fixnum(ctx, args, 6) : ALL_CONTACTS;
    if (flag != ALL_CONTACTS && flag != FIRST_CONTACT)
        eus_wrong_arg(ctx, args, 6, "1 or 2");
    geo_placed_mesh a, b;
    eus_value held[] = {arg_placed_mesh(ctx, args, 0, &a), arg_placed_mesh(ctx, args, 3, &b)};
    size_t count = geo_surfaces_contacts(&a, &b, flag == FIRST_CONTACT ? 1 : SIZE_MAX);
    eus_keep_alive(held[0]);
    eus_keep_alive(held[1]);
    return eus_fixnum((int64_t)count);
}

EUS_DEFUN(pqp_distance, "geo::pqpdistance",
          "(rot1 pos1 model1 rot2 pos2 model2 point1 point2 &optional queue-size)",
          "The gap between two surfaces. Stores their nearest points, in the world.")
{
    double *first = eus_arg_floats_of_length(ctx, args, 6, 3).at;
    double *second = eus_arg_floats_of_length(ctx, args, 7, 3).at;
    geo_placed_mesh a, b;
    eus_value held[] = {arg_placed_mesh(ctx, args, 0, &a), arg_placed_mesh(ctx, args, 3, &b)};
    geo_gap gap = geo_surfaces_gap(&a, &b);
    eus_keep_alive(held[0]);
    eus_keep_alive(held[1]);
    geo_store_point(first, gap.first);
    geo_store_point(second, gap.second);
    return eus_float(ctx, gap.distance);
}
