/* irteus's functions for triangle meshes, under the names that it gives to the PQP library's.
 *
 * A model is a handle. It gathers triangles from pqpbeginmodel to pqpendmodel, which makes the mesh
 * that queries read. Queries take no lock and pass no safepoint while they use a mesh, so one that
 * has been replaced is freed at a moment when every other thread is stopped. */
#define EUS_MODULE "irteus"

#include "geo/binding/values.h"
#include "geo/collision/surface.h"

#include <stdlib.h>

enum { ALL_CONTACTS = 1, FIRST_CONTACT = 2 };

typedef struct {
    geo_mesh *mesh;
    pthread_mutex_t gathering; /* guards `triangles`; never held across a safepoint */
    geo_polyhedron triangles;
} mesh_model;

static void release_model(void *data)
{
    mesh_model *model = data;
    geo_mesh_free(model->mesh);
    geo_polyhedron_free(&model->triangles);
    pthread_mutex_destroy(&model->gathering);
    free(model);
}

static const eus_handle_type model_type = {"pqp-model", release_model};

static mesh_model *arg_model(eus_context *ctx, eus_args args, size_t index)
{
    mesh_model *model = eus_handle_data(args.values[index], &model_type);
    if (!model)
        eus_wrong_arg(ctx, args, index, "a model from pqpmakemodel");
    return model;
}

static geo_polyhedron take_triangles(mesh_model *model)
{
    pthread_mutex_lock(&model->gathering);
    geo_polyhedron triangles = model->triangles;
    model->triangles = (geo_polyhedron){0};
    pthread_mutex_unlock(&model->gathering);
    return triangles;
}

static void free_mesh(void *mesh)
{
    geo_mesh_free(mesh);
}

static void replace_mesh(eus_context *ctx, mesh_model *model, geo_mesh *mesh)
{
    geo_mesh *old = __atomic_exchange_n(&model->mesh, mesh, __ATOMIC_ACQ_REL);
    if (old)
        mem_exclusive(&ctx->mutator, free_mesh, old);
}

EUS_DEFUN(pqp_make_model, "geo::pqpmakemodel", "()",
          "A new model with no triangles, which is freed when it is collected.")
{
    mesh_model *model = calloc(1, sizeof *model);
    if (!model)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for a model");
    pthread_mutex_init(&model->gathering, NULL);
    return eus_make_handle(ctx, &model_type, model);
}

EUS_DEFUN(pqp_empty_model, "geo::pqpbeginmodel geo::pqpdeletemodel", "(model)",
          "Frees a model's triangles.")
{
    mesh_model *model = arg_model(ctx, args, 0);
    geo_polyhedron triangles = take_triangles(model);
    geo_polyhedron_free(&triangles);
    replace_mesh(ctx, model, NULL);
    return eus_fixnum(0);
}

EUS_DEFUN(pqp_add_triangle, "geo::pqpaddtri", "(model a b c id)", "Adds a triangle to a model.")
{
    mesh_model *model = arg_model(ctx, args, 0);
    geo_point points[3];
    for (int i = 0; i < 3; i++)
        points[i] = eus_arg_point(ctx, args, 1 + i);
    int id = (int)eus_arg_fixnum(ctx, args, 4), corners[3];
    pthread_mutex_lock(&model->gathering);
    for (int i = 0; i < 3; i++)
        corners[i] = geo_polyhedron_add_vertex(&model->triangles, points[i]);
    geo_polyhedron_add_polygon(&model->triangles, corners, 3, id);
    pthread_mutex_unlock(&model->gathering);
    return eus_fixnum(0);
}

typedef struct {
    geo_polyhedron triangles;
    geo_mesh *mesh;
    geo_solid_status status;
} ending;

static void finish_mesh(void *data)
{
    ending *job = data;
    job->status =
        job->triangles.failed ? GEO_SOLID_NO_MEMORY : geo_mesh_make(&job->triangles, &job->mesh);
    geo_polyhedron_free(&job->triangles);
}

EUS_DEFUN(pqp_end_model, "geo::pqpendmodel", "(model)",
          "Makes the triangles that have been added ready for queries.")
{
    mesh_model *model = arg_model(ctx, args, 0);
    ending job = {.triangles = take_triangles(model)};
    if (job.triangles.face_count == 0 && !job.triangles.failed &&
        __atomic_load_n(&model->mesh, __ATOMIC_ACQUIRE))
        return eus_fixnum(0);
    eus_blocking(ctx, finish_mesh, &job);
    if (job.status != GEO_SOLID_OK)
        eus_error(ctx, job.status == GEO_SOLID_NO_MEMORY ? EUS_ERROR_HEAP : EUS_ERROR_VALUE,
                  "%N cannot use these triangles: %s", geo_solid_status_text(job.status));
    replace_mesh(ctx, model, job.mesh);
    return eus_fixnum(0);
}

/* A rotation, a position and a model, from INDEX on. */
static geo_placed_mesh arg_placed_mesh(eus_context *ctx, eus_args args, size_t index)
{
    geo_pose pose = {eus_arg_rotation(ctx, args, index), eus_arg_point(ctx, args, index + 1)};
    const geo_mesh *mesh =
        __atomic_load_n(&arg_model(ctx, args, index + 2)->mesh, __ATOMIC_ACQUIRE);
    if (!mesh)
        eus_wrong_arg(ctx, args, index + 2, "a model that pqpendmodel has finished");
    return (geo_placed_mesh){mesh, pose};
}

EUS_DEFUN(pqp_collide, "geo::pqpcollide", "(rot1 pos1 model1 rot2 pos2 model2 &optional (flag 1))",
          "How many pairs of triangles touch or cross: all if FLAG is 1, or the first if it is 2.")
{
    int64_t flag = eus_has_arg(args, 6) ? eus_arg_fixnum(ctx, args, 6) : ALL_CONTACTS;
    if (flag != ALL_CONTACTS && flag != FIRST_CONTACT)
        eus_wrong_arg(ctx, args, 6, "1 or 2");
    geo_placed_mesh a = arg_placed_mesh(ctx, args, 0), b = arg_placed_mesh(ctx, args, 3);
    return eus_fixnum((int64_t)geo_surfaces_contacts(&a, &b, flag == FIRST_CONTACT ? 1 : SIZE_MAX));
}

EUS_DEFUN(pqp_distance, "geo::pqpdistance",
          "(rot1 pos1 model1 rot2 pos2 model2 point1 point2 &optional queue-size)",
          "The gap between two surfaces. Stores their nearest points, in the world.")
{
    double *first = eus_arg_floats_of_length(ctx, args, 6, 3).at;
    double *second = eus_arg_floats_of_length(ctx, args, 7, 3).at;
    geo_placed_mesh a = arg_placed_mesh(ctx, args, 0), b = arg_placed_mesh(ctx, args, 3);
    geo_gap gap = geo_surfaces_gap(&a, &b);
    geo_store_point(first, gap.first);
    geo_store_point(second, gap.second);
    return eus_float(ctx, gap.distance);
}
