#include "geo/binding/body_mesh.h"

#include "eus/system/cancellable.h"
#include "geo/binding/flat_shape.h"

/* The elements of the vector in a faceset's hidden slot. */
enum { CACHE_HANDLE, CACHE_FACES, CACHE_VERTICES, CACHE_RECORD };

/* How much of the record, and how many vertices, every query compares. A box has 36 and 8. */
enum { GLANCE_PARTS = 40, GLANCE_VERTICES = 8 };

/* A body of no more vertices than this is updated in about the time of a query. */
enum { CHEAP_UPDATE_VERTICES = 32 };

static void release_mesh(void *mesh)
{
    geo_mesh_free(mesh);
}

static const eus_handle_type mesh_type = {"mesh", release_mesh};

const geo_mesh *eus_mesh_of(eus_value handle)
{
    return eus_handle_data(handle, &mesh_type);
}

typedef struct {
    const geo_polyhedron *solid;
    geo_mesh *mesh;
    geo_solid_status status;
} mesh_job;

static void run_mesh_job(void *data)
{
    mesh_job *job = data;
    job->status = geo_mesh_make(job->solid, &job->mesh);
}

eus_value eus_make_mesh(eus_context *ctx, const geo_polyhedron *solid, const geo_mesh **mesh)
{
    mesh_job job = {.solid = solid};
    eus_cancellable(ctx, run_mesh_job, &job);
    if (job.status != GEO_SOLID_OK)
        eus_error(ctx, job.status == GEO_SOLID_NO_MEMORY ? EUS_ERROR_HEAP : EUS_ERROR_VALUE,
                  "%N cannot use these faces: %s", geo_solid_status_text(job.status));
    *mesh = job.mesh;
    return eus_make_handle(ctx, &mesh_type, job.mesh);
}

/* Each loop and then its vertices. */
static eus_value record_of(eus_context *ctx, eus_value faces)
{
    eus_list_builder parts = EUS_EMPTY_BUILDER;
    eus_value part;
    for (eus_loop_walk walk = eus_walk_loops(ctx, faces); eus_next_loop(ctx, &walk);) {
        eus_append(ctx, &parts, walk.loop);
        EUS_FOR_EACH (ctx, part, eus_slot(walk.loop, EUS_POLYGON_VERTICES))
            eus_append(ctx, &parts, part);
    }
    eus_value record = eus_make_vector(ctx, EUS_CLASS_VECTOR, eus_walk_length(ctx, parts.head));
    EUS_FOR_EACH (ctx, part, parts.head)
        eus_set_element(ctx, record, part_walk.count - 1, part);
    return record;
}

static bool has_same_parts(eus_context *ctx, eus_value faces, eus_value record, size_t limit)
{
    const eus_value *next = eus_vector_data(record);
    size_t length = eus_vector_length(record);
    const eus_value *end = next + (length < limit ? length : limit);
    for (eus_loop_walk walk = eus_walk_loops(ctx, faces); eus_next_loop(ctx, &walk);) {
        eus_value part = walk.loop, rest = eus_slot(part, EUS_POLYGON_VERTICES);
        for (;; part = eus_car(rest), rest = eus_cdr(rest)) {
            if (next == end)
                return length > limit;
            if (*next++ != part)
                return false;
            if (!eus_is_cons(rest))
                break;
        }
    }
    return next == end;
}

static bool has_same_places(eus_context *ctx, const geo_placed_mesh *placed, eus_value vertices,
                            int limit)
{
    const geo_mesh *mesh = placed->mesh;
    geo_point origin = placed->pose.position;
    double slack = 1e-24 * (mesh->reach * mesh->reach + 1e-4 * geo_point_dot(origin, origin));
    bool same = true;
    for (int i = 0; i < mesh->vertex_count && i < limit; i++)
        same &= geo_square_distance(geo_pose_apply(placed->pose, mesh->vertices[i]),
                                    eus_vertex(ctx, eus_element(vertices, i))) <= slack;
    return same;
}

static bool is_current(eus_context *ctx, eus_value cache, eus_value faces,
                       const geo_placed_mesh *placed, bool glance)
{
    return eus_element(cache, CACHE_FACES) == faces &&
           has_same_parts(ctx, faces, eus_element(cache, CACHE_RECORD),
                          glance ? GLANCE_PARTS : SIZE_MAX) &&
           has_same_places(ctx, placed, eus_element(cache, CACHE_VERTICES),
                           glance ? GLANCE_VERTICES : INT32_MAX);
}

/* Loose enough for a rotation that was typed in with six digits. */
static bool is_rigid(geo_rotation rotation)
{
    geo_point across = geo_point_cross(rotation.row[0], rotation.row[1]);
    return fabs(geo_point_dot(rotation.row[0], rotation.row[0]) - 1) +
                   fabs(geo_point_dot(rotation.row[1], rotation.row[1]) - 1) +
                   fabs(geo_point_dot(rotation.row[0], rotation.row[1])) <
               1e-5 &&
           geo_square_distance(across, rotation.row[2]) < 1e-10;
}

/* Unlike the transpose, this undoes a nearly rigid rotation down to rounding. */
static geo_rotation true_inverse(geo_rotation rotation)
{
    geo_rotation columns;
    double determinant =
        geo_point_dot(rotation.row[0], geo_point_cross(rotation.row[1], rotation.row[2]));
    for (int i = 0; i < 3; i++)
        columns.row[i] = geo_point_scale(
            1 / determinant, geo_point_cross(rotation.row[(i + 1) % 3], rotation.row[(i + 2) % 3]));
    return geo_rotation_transpose(columns);
}

static eus_value make_cache(eus_context *ctx, eus_value faces, geo_placed_mesh *placed)
{
    eus_value vertices, cache = eus_make_vector(ctx, EUS_CLASS_VECTOR, CACHE_RECORD + 1);
    geo_polyhedron solid = eus_faces_polyhedron(ctx, faces, &vertices);
    geo_rotation back = true_inverse(placed->pose.rotation);
    for (int i = 0; i < solid.vertex_count; i++)
        solid.vertices[i] =
            geo_rotate(back, geo_point_subtract(solid.vertices[i], placed->pose.position));
    eus_set_element(ctx, cache, CACHE_HANDLE, eus_make_mesh(ctx, &solid, &placed->mesh));
    eus_set_element(ctx, cache, CACHE_FACES, faces);
    eus_set_element(ctx, cache, CACHE_VERTICES, vertices);
    eus_set_element(ctx, cache, CACHE_RECORD, record_of(ctx, faces));
    return cache;
}

static geo_filling filling_of(eus_context *ctx, eus_value faceset, const geo_mesh *mesh)
{
    if (!eus_is_instance(ctx, faceset, EUS_KNOWN_CLASS(ctx, "geo:body")))
        return mesh->closed ? GEO_FILLS_INSIDE : GEO_FILLS_NOTHING;
    return eus_slot(faceset, EUS_BODY_EVERTEDP) == EUS_NIL ? GEO_FILLS_INSIDE : GEO_FILLS_OUTSIDE;
}

/* Whether CACHE still shows the faceset when its mesh stands at POSE. If so, sets SOLID. */
static bool use_cache(eus_context *ctx, eus_value faceset, eus_value cache, geo_pose pose,
                      geo_placed_solid *solid)
{
    if (cache == EUS_NIL)
        return false;
    solid->surface = (geo_placed_mesh){eus_mesh_of(eus_element(cache, CACHE_HANDLE)), pose};
    bool checked = eus_slot(faceset, EUS_FACESET_MESH_CHECKED) != EUS_NIL;
    if (!is_current(ctx, cache, eus_slot(faceset, EUS_FACESET_FACES), &solid->surface, checked))
        return false;
    if (!checked)
        eus_set_slot(ctx, faceset, EUS_FACESET_MESH_CHECKED, EUS_T);
    return true;
}

static bool moves_plainly(eus_context *ctx, eus_value faceset)
{
    uint32_t index = eus_class_index_of(faceset);
    return eus_answers_plainly(ctx, index, EUS_KNOWN(ctx, ":worldcoords")) &&
           eus_answers_plainly(ctx, index, EUS_KNOWN(ctx, ":update")) &&
           eus_answers_plainly(ctx, index, EUS_KNOWN(ctx, ":reset-vertices"));
}

/* Whether the first vertices are still where the last update put their models. */
static bool follows_model(eus_context *ctx, eus_value faceset, geo_pose pose)
{
    eus_value vertices = eus_slot(faceset, EUS_FACESET_VERTICES);
    eus_value model = eus_slot(faceset, EUS_FACESET_MODEL_VERTICES);
    for (int i = 0; i < GLANCE_VERTICES;
         i++, vertices = eus_rest(vertices), model = eus_rest(model)) {
        eus_value world = eus_first(vertices), local = eus_first(model);
        if (!eus_is_floats_of_length(world, 3) || !eus_is_floats_of_length(local, 3) ||
            geo_square_distance(geo_pose_apply(pose, eus_vertex(ctx, local)),
                                eus_vertex(ctx, world)) != 0)
            return false;
    }
    return true;
}

/* For a large body that has only been moved, sets the poses of its vertices and of the move. */
static bool can_leave_pending(eus_context *ctx, eus_value faceset, eus_value cache, geo_pose *old,
                              geo_pose *new)
{
    if (eus_slot(faceset, EUS_COORDS_CHANGED) == EUS_NIL || cache == EUS_NIL ||
        eus_mesh_of(eus_element(cache, CACHE_HANDLE))->vertex_count <= CHEAP_UPDATE_VERTICES ||
        !moves_plainly(ctx, faceset))
        return false;
    eus_value parent = eus_slot(faceset, EUS_COORDS_PARENT);
    *new = eus_pose(ctx, faceset);
    if (parent != EUS_NIL)
        *new = geo_pose_product(eus_world_pose(ctx, parent), *new);
    *old = eus_pose(ctx, eus_slot(faceset, EUS_COORDS_WORLDCOORDS));
    return is_rigid(old->rotation) && is_rigid(new->rotation) && follows_model(ctx, faceset, *old);
}

static eus_value update_and_place(eus_context *ctx, eus_value faceset, geo_placed_solid *solid)
{
    geo_pose pose = eus_world_pose(ctx, faceset);
    /* Coordinates that scale or mirror cannot carry a mesh, which then stands in the world. */
    if (!is_rigid(pose.rotation))
        pose = GEO_IDENTITY_POSE;
    eus_value cache = eus_slot(faceset, EUS_FACESET_MESH);
    if (use_cache(ctx, faceset, cache, pose, solid))
        return cache;
    solid->surface.pose = pose;
    cache = make_cache(ctx, eus_faceset_faces(ctx, faceset), &solid->surface);
    eus_set_slot(ctx, faceset, EUS_FACESET_MESH, cache);
    return cache;
}

eus_value eus_shape_mesh(eus_context *ctx, eus_value shape, const geo_mesh **mesh)
{
    eus_value handle = eus_slot(shape, EUS_SHAPE_QUERY_MESH);
    if (handle != EUS_NIL) {
        *mesh = eus_mesh_of(handle);
        return handle;
    }
    geo_polyhedron solid = eus_shape_polyhedron(ctx, shape, GEO_IDENTITY_POSE);
    handle = eus_make_mesh(ctx, &solid, mesh);
    eus_set_slot(ctx, shape, EUS_SHAPE_QUERY_MESH, handle);
    return handle;
}

/* Whether the faceset is flat. If so, sets its pose, and makes its faces unless that is rigid. */
static bool place_flat(eus_context *ctx, eus_value faceset, geo_pose *pose)
{
    if (eus_flat_shape_of(ctx, faceset) == EUS_NIL)
        return false;
    *pose =
        moves_plainly(ctx, faceset) ? eus_pending_pose(ctx, faceset) : eus_world_pose(ctx, faceset);
    if (!is_rigid(pose->rotation))
        eus_faceset_faces(ctx, faceset);
    return true;
}

eus_value eus_body_solid(eus_context *ctx, eus_value faceset, geo_placed_solid *solid)
{
    eus_value cache = eus_slot(faceset, EUS_FACESET_MESH);
    geo_pose old, new;
    eus_value shape =
        place_flat(ctx, faceset, &solid->surface.pose) ? eus_flat_shape_of(ctx, faceset) : EUS_NIL;
    if (shape != EUS_NIL)
        cache = eus_shape_mesh(ctx, shape, &solid->surface.mesh);
    else if (can_leave_pending(ctx, faceset, cache, &old, &new) &&
             use_cache(ctx, faceset, cache, old, solid))
        solid->surface.pose = new;
    else
        cache = update_and_place(ctx, faceset, solid);
    solid->filling = filling_of(ctx, faceset, solid->surface.mesh);
    return cache;
}
