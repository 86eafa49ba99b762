#define EUS_MODULE "geo"

#include "geo/binding/flat_shape.h"

#include "geo/binding/derived_faces.h"
#include "geo/body/mass.h"
#include "geo/polyhedron/extent.h"

#include <limits.h>

/* The slots of a shape, each read once. */
typedef struct {
    const double *points;
    const int64_t *corners, *lengths;
    size_t vertex_count, corner_count, loop_count;
} shape_arrays;

static _Noreturn void refuse_shape(eus_context *ctx)
{
    eus_error(ctx, EUS_ERROR_VALUE, "%N found a mesh whose arrays do not fit each other");
}

static bool is_integers(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_INTEGER_VECTOR);
}

static shape_arrays arrays_of(eus_context *ctx, eus_value shape)
{
    eus_value points = eus_slot(shape, EUS_SHAPE_POINTS), loops = eus_slot(shape, EUS_SHAPE_LOOPS);
    eus_value corners = eus_slot(shape, EUS_SHAPE_CORNERS);
    if (!eus_is_floats(points) || !is_integers(corners) ||
        (loops != EUS_NIL && !is_integers(loops)))
        refuse_shape(ctx);
    size_t count = eus_vector_length(corners);
    shape_arrays arrays = {eus_floats(points),
                           eus_vector_data(corners),
                           loops == EUS_NIL ? NULL : eus_vector_data(loops),
                           eus_vector_length(points) / 3,
                           count,
                           loops == EUS_NIL ? count / 3 : eus_vector_length(loops)};
    if (arrays.vertex_count + arrays.corner_count + arrays.loop_count > INT_MAX / 8)
        refuse_shape(ctx);
    return arrays;
}

/* SOLID is empty, and has room. */
static void fill_polyhedron(eus_context *ctx, shape_arrays arrays, geo_pose pose,
                            geo_polyhedron *solid)
{
    for (size_t i = 0; i < arrays.vertex_count; i++)
        solid->vertices[i] = geo_pose_apply(pose, geo_load_point(arrays.points + 3 * i));
    for (size_t i = 0; i < arrays.corner_count; i++)
        if ((size_t)(solid->corners[i] = (int)arrays.corners[i]) >= arrays.vertex_count)
            refuse_shape(ctx);
    for (size_t i = 0; i < arrays.loop_count; i++) {
        int64_t length = arrays.lengths ? arrays.lengths[i] : 3;
        uint64_t count = length < 0 ? -(uint64_t)length : (uint64_t)length;
        if (count < 3 || count > arrays.corner_count - solid->corner_count ||
            (i == 0 && length < 0))
            refuse_shape(ctx);
        if (length > 0) {
            solid->faces[solid->face_count] = (geo_face){(int)i, 0, solid->face_count};
            solid->face_count++;
        }
        solid->faces[solid->face_count - 1].loop_count++;
        solid->loops[solid->loop_count++] = (geo_loop){solid->corner_count, (int)count};
        solid->corner_count += (int)count;
    }
    solid->vertex_count = (int)arrays.vertex_count;
}

geo_polyhedron eus_shape_polyhedron(eus_context *ctx, eus_value shape, geo_pose pose)
{
    shape_arrays arrays = arrays_of(ctx, shape);
    geo_polyhedron solid =
        eus_polyhedron_room(ctx, arrays.vertex_count, arrays.corner_count, arrays.loop_count);
    fill_polyhedron(ctx, arrays, pose, &solid);
    return solid;
}

void eus_copy_shape(eus_context *ctx, eus_value shape, geo_pose pose, geo_polyhedron *solid)
{
    shape_arrays arrays = arrays_of(ctx, shape);
    geo_polyhedron_reserve(solid, arrays.vertex_count, arrays.corner_count, arrays.loop_count);
    if (solid->failed)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for so many faces");
    fill_polyhedron(ctx, arrays, pose, solid);
}

void eus_tag_with_colors(eus_value shape, geo_polyhedron *solid)
{
    eus_value colors = eus_slot(shape, EUS_SHAPE_COLORS);
    size_t count = is_integers(colors) ? eus_vector_length(colors) : 0;
    for (size_t i = 0; i < (size_t)solid->face_count; i++) {
        int64_t color = i < count ? ((const int64_t *)eus_vector_data(colors))[i] : -1;
        solid->faces[i].tag = color < 0 ? -1 : (int)(color & 0xffffff);
    }
}

static int64_t *set_integers(eus_context *ctx, eus_value shape, size_t slot, int count)
{
    eus_value vector = eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, count);
    eus_set_slot(ctx, shape, slot, vector);
    return eus_vector_data(vector);
}

eus_value eus_make_shape(eus_context *ctx, const geo_polyhedron *solid, size_t tag_slot)
{
    eus_value shape = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "geo::flat-shape"));
    eus_value points = eus_new_floats(ctx, 3 * (size_t)solid->vertex_count);
    for (int i = 0; i < solid->vertex_count; i++)
        geo_store_point(eus_floats(points) + 3 * (size_t)i, solid->vertices[i]);
    eus_set_slot(ctx, shape, EUS_SHAPE_POINTS, points);
    int64_t *corners = set_integers(ctx, shape, EUS_SHAPE_CORNERS, solid->corner_count);
    for (int i = 0; i < solid->corner_count; i++)
        corners[i] = solid->corners[i];
    if (solid->corner_count != 3 * solid->face_count) {
        int64_t *lengths = set_integers(ctx, shape, EUS_SHAPE_LOOPS, solid->loop_count);
        for (int i = 0; i < solid->loop_count; i++)
            lengths[i] = -solid->loops[i].corner_count;
        for (int i = 0; i < solid->face_count; i++)
            lengths[solid->faces[i].first_loop] *= -1;
    }
    bool has_tags = false;
    for (int i = 0; tag_slot != EUS_SHAPE_NO_TAGS && i < solid->face_count; i++)
        has_tags |= solid->faces[i].tag >= 0;
    int64_t *tags = has_tags ? set_integers(ctx, shape, tag_slot, solid->face_count) : NULL;
    for (int i = 0; tags && i < solid->face_count; i++)
        tags[i] = solid->faces[i].tag;
    return shape;
}

geo_pose eus_pending_pose(eus_context *ctx, eus_value coordinates)
{
    if (!eus_is_instance(ctx, coordinates, EUS_KNOWN_CLASS(ctx, "geo:cascaded-coords")))
        return eus_pose(ctx, coordinates);
    if (eus_slot(coordinates, EUS_COORDS_CHANGED) == EUS_NIL)
        return eus_pose(ctx, eus_slot(coordinates, EUS_COORDS_WORLDCOORDS));
    eus_check_stack(ctx);
    eus_value parent = eus_slot(coordinates, EUS_COORDS_PARENT);
    geo_pose own = eus_pose(ctx, coordinates);
    return parent == EUS_NIL ? own : geo_pose_product(eus_pending_pose(ctx, parent), own);
}

EUS_DEFUN(flat_shape_of, "geo::flat-shape-of", "(object)",
          "The shape of a body or faceset whose faces have not been made yet, or else nil.")
{
    return eus_is_instance(ctx, args.values[0], EUS_KNOWN_CLASS(ctx, "geo:faceset"))
               ? eus_flat_shape_of(ctx, args.values[0])
               : EUS_NIL;
}

EUS_DEFUN(pending_pose, "geo::pending-pose", "(coords)",
          "New coordinates that say where COORDS are in the world. Sends nothing.")
{
    geo_pose pose = eus_pending_pose(ctx, args.values[0]);
    eus_value made = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "geo:coordinates"));
    eus_set_slot(ctx, made, EUS_COORDS_ROT, eus_make_rotation(ctx, pose.rotation));
    eus_set_slot(ctx, made, EUS_COORDS_POS, eus_make_point(ctx, pose.position));
    return made;
}

EUS_DEFUN(shape_of_faces, "geo::shape-of-faces", "(faces)", "The shape of a list of faces.")
{
    geo_polyhedron solid = eus_faces_polyhedron(ctx, args.values[0], NULL);
    return eus_make_shape(ctx, &solid, EUS_SHAPE_NO_TAGS);
}

typedef struct {
    eus_args args;
    geo_polyhedron part, whole;
    eus_value shape;
} joining;

static void join_shapes(eus_context *ctx, void *data)
{
    joining *job = data;
    double fat = eus_arg_double(ctx, job->args, 1);
    eus_value entry;
    EUS_FOR_EACH (ctx, entry, job->args.values[0]) {
        eus_value shape =
            eus_part(ctx, eus_first(entry), EUS_KNOWN_CLASS(ctx, "geo::flat-shape"), "a shape");
        eus_copy_shape(ctx, shape, eus_pose(ctx, eus_rest(entry)), &job->part);
        geo_polyhedron_append(&job->whole, &job->part);
        geo_polyhedron_free(&job->part);
    }
    if (job->whole.failed)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for so many faces");
    for (int i = 0; fat != 0 && i < job->whole.vertex_count; i++) {
        geo_point *point = &job->whole.vertices[i];
        *point = geo_point_add(*point, geo_point_scale(fat, geo_point_unit(*point)));
    }
    job->shape = eus_make_shape(ctx, &job->whole, EUS_SHAPE_NO_TAGS);
}

static void end_joining(__attribute__((unused)) eus_context *ctx, void *data)
{
    geo_polyhedron_free(&((joining *)data)->part);
    geo_polyhedron_free(&((joining *)data)->whole);
}

EUS_DEFUN(
    joined_shape, "geo::joined-shape", "(parts fat)",
    "One shape of a list of (shape . coordinates), each vertex moved FAT away from the origin.")
{
    joining job = {.args = args};
    eus_protect(ctx, join_shapes, end_joining, &job);
    return job.shape;
}

EUS_DEFUN(shape_faces, "geo::shape-faces", "(shape sources)",
          "New faces of a shape. Each takes the one at its position in the list SOURCES, if that "
          "has one, as its primitive face.")
{
    geo_polyhedron solid =
        eus_shape_polyhedron(ctx, eus_arg_shape(ctx, args, 0), GEO_IDENTITY_POSE);
    return eus_derive_faces(ctx, &solid, args.values[1]);
}

/* `faces` comes last, because that is the slot which tells whether a body is flat. */
static const size_t deferred_slots[] = {EUS_BODY_CONVEXP,     EUS_FACESET_BOX,
                                        EUS_FACESET_EDGES,    EUS_FACESET_MODEL_VERTICES,
                                        EUS_FACESET_VERTICES, EUS_FACESET_FACES};

static bool is_body(eus_context *ctx, eus_value faceset)
{
    return eus_is_instance(ctx, faceset, EUS_KNOWN_CLASS(ctx, "geo:body"));
}

EUS_DEFUN(replace_shape, "geo::replace-flat-shape", "(faceset old new)",
          "Unless a faceset's shape is no longer OLD, which may be nil, gives it the shape NEW, or "
          "the parts of the faceset NEW. Gives whether it did.")
{
    eus_value faceset = eus_arg_faceset(ctx, args, 0), new = args.values[2];
    bool has_parts = eus_is_instance(ctx, new, EUS_KNOWN_CLASS(ctx, "geo:faceset"));
    eus_value guard = eus_arg_shape(ctx, args, has_parts || args.values[1] != EUS_NIL ? 1 : 2);
    size_t first = is_body(ctx, faceset) && (!has_parts || is_body(ctx, new)) ? 0 : 1;
    eus_value *lock = &mem_referent(guard)->words[EUS_SHAPE_LOCK];
    eus_lock(ctx, lock);
    bool is_current = eus_flat_shape_of(ctx, faceset) == args.values[1];
    for (size_t i = first; is_current && i < sizeof deferred_slots / sizeof *deferred_slots; i++)
        eus_set_slot(ctx, faceset, deferred_slots[i],
                     has_parts ? eus_slot(new, deferred_slots[i]) : new);
    eus_unlock(ctx, lock);
    return eus_boolean(is_current);
}

EUS_DEFUN(shape_corners, "geo::shape-corners", "(shape coords)",
          "The list of the lowest and the highest corner of the box round a shape at COORDS.")
{
    shape_arrays arrays = arrays_of(ctx, eus_arg_shape(ctx, args, 0));
    geo_pose pose = eus_pose(ctx, args.values[1]);
    geo_extent box = arrays.vertex_count ? geo_extent_empty() : geo_extent_at((geo_point){{0}});
    for (size_t i = 0; i < arrays.vertex_count; i++)
        box = geo_extent_join(
            box, geo_extent_at(geo_pose_apply(pose, geo_load_point(arrays.points + 3 * i))));
    return EUS_LIST(ctx, eus_make_point(ctx, box.low), eus_make_point(ctx, box.high));
}

typedef struct {
    eus_args args;
    geo_polyhedron solid;
    geo_mass mass;
    double area;
} weighing;

static void weigh(eus_context *ctx, void *data)
{
    weighing *job = data;
    const geo_polyhedron *solid = &job->solid;
    eus_copy_shape(ctx, eus_arg_shape(ctx, job->args, 0), eus_pose(ctx, job->args.values[1]),
                   &job->solid);
    geo_mass mass = {0};
    if (eus_arg_is_true(job->args, 2))
        mass.apex = eus_arg_point(ctx, job->args, 2);
    else if (solid->corner_count > 0)
        mass.apex = solid->vertices[solid->corners[0]];
    for (int i = 0; i < solid->loop_count; i++) {
        const int *corners = solid->corners + solid->loops[i].first_corner;
        for (int j = 2; j < solid->loops[i].corner_count; j++)
            geo_mass_add(&mass, solid->vertices[corners[0]], solid->vertices[corners[j - 1]],
                         solid->vertices[corners[j]]);
    }
    job->mass = mass;
    for (int face = 0; face < solid->face_count; face++)
        job->area += geo_point_length(geo_polyhedron_area_vector(solid, face));
}

static void end_weighing(__attribute__((unused)) eus_context *ctx, void *data)
{
    geo_polyhedron_free(&((weighing *)data)->solid);
}

EUS_DEFUN(shape_mass, "geo::shape-mass", "(shape coords &optional apex)",
          "The list of the volume, the centroid, the inertia tensor and the area of a shape at "
          "COORDS. See faces-mass and faces-inertia.")
{
    weighing job = {.args = args};
    eus_protect(ctx, weigh, end_weighing, &job);
    return EUS_LIST(ctx, eus_float(ctx, geo_mass_volume(&job.mass)),
                    eus_make_point(ctx, geo_mass_centroid(&job.mass)),
                    eus_make_rotation(ctx, geo_mass_inertia(&job.mass)), eus_float(ctx, job.area));
}
