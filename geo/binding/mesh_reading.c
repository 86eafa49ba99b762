/* The shapes of mesh files. lib/geo/read-mesh.l makes bodies of them. */
#define EUS_MODULE "geo"

#include "eus/system/cancellable.h"
#include "geo/binding/derived_faces.h"
#include "geo/binding/flat_shape.h"
#include "geo/boolean/boolean.h"
#include "geo/meshes/file.h"

typedef struct {
    geo_mesh_reading reading;
    geo_polyhedron given, made;
    geo_solid_status status;
    geo_mesh_error error;
    eus_value shape;
} job;

static void release(__attribute__((unused)) eus_context *ctx, void *data)
{
    geo_polyhedron_free(&((job *)data)->given);
    geo_polyhedron_free(&((job *)data)->made);
}

static void read_file(void *data)
{
    job *work = data;
    work->status = geo_mesh_read(&work->reading, &work->made, &work->error);
}

static void read_shape(eus_context *ctx, void *data)
{
    job *work = data;
    const char *path = work->reading.path;
    eus_cancellable(ctx, read_file, work);
    if (work->status == GEO_SOLID_BAD_FILE && work->error.line > 0)
        eus_error(ctx, EUS_ERROR_IO, "%s:%ld: %s", path, work->error.line, work->error.text);
    if (work->status == GEO_SOLID_BAD_FILE)
        eus_error(ctx, EUS_ERROR_IO, "%s: %s", path, work->error.text);
    if (work->status != GEO_SOLID_OK)
        eus_error(ctx, work->status == GEO_SOLID_NO_MEMORY ? EUS_ERROR_HEAP : EUS_ERROR_VALUE,
                  "%s: %s", path, geo_solid_status_text(work->status));
    work->shape = eus_make_shape(ctx, &work->made, EUS_SHAPE_COLORS);
}

EUS_DEFUN(read_shape, "geo::read-shape", "(file scale ignores-up-axis)",
          "The list of the shape of the polygons in a mesh file, and whether they enclose a solid.")
{
    const char *path = eus_arg_c_string(ctx, args, 0);
    job work = {.reading = {.path = path,
                            .format = geo_mesh_format_to_read(path),
                            .scale = eus_arg_point(ctx, args, 1),
                            .ignores_up_axis = eus_arg_is_true(args, 2)}};
    eus_protect(ctx, read_shape, release, &work);
    return EUS_LIST(ctx, work.shape, eus_boolean(work.reading.is_closed));
}

static void find_outer_surface(void *data)
{
    job *work = data;
    work->status = geo_outer_surface(&work->given, &work->made);
}

static void settle_shape(eus_context *ctx, void *data)
{
    job *work = data;
    eus_copy_shape(ctx, work->shape, GEO_IDENTITY_POSE, &work->given);
    eus_tag_with_colors(work->shape, &work->given);
    eus_cancellable(ctx, find_outer_surface, work);
    eus_require_solid(ctx, work->status, EUS_KNOWN(ctx, "geo:read-mesh"), work->shape);
    work->shape = eus_make_shape(ctx, &work->made, EUS_SHAPE_COLORS);
}

EUS_DEFUN(outer_shape, "geo::outer-shape", "(shape)",
          "The boundary of all that a closed shape encloses, with its coplanar faces merged.")
{
    job work = {.shape = eus_arg_shape(ctx, args, 0)};
    eus_protect(ctx, settle_shape, release, &work);
    return work.shape;
}
