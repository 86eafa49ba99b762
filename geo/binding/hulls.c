/* Convex hulls of lists of points, and triangles of faces. See lib/geo/hulls.l. */
#define EUS_MODULE "geo"

#include "eus/data/errand.h"
#include "eus/system/cancellable.h"
#include "geo/binding/derived_faces.h"
#include "geo/binding/flat_shape.h"
#include "geo/body/hull.h"
#include "geo/polyhedron/triangulate.h"

#include <limits.h>

enum { MANY_POINTS = 1000 }; /* whose hull may take ten milliseconds */

typedef struct {
    geo_polyhedron input; /* the collector's */
    eus_value vertices;   /* the vector of the float-vectors of its points */
    geo_point normal;
    int *corners, corner_count;
    geo_polyhedron result;
    geo_solid_status status;
    eus_value triangles;
} job;

static job read_points(eus_context *ctx, eus_value who, eus_value points)
{
    if (!eus_is_list(points))
        eus_error(ctx, EUS_ERROR_TYPE, "%v wants a list of points, got %v", who, points);
    size_t count = eus_walk_length(ctx, points);
    if (count > INT_MAX / 8)
        eus_require_solid(ctx, GEO_SOLID_NO_MEMORY, who, points);
    job work = {.vertices = eus_make_vector(ctx, EUS_CLASS_VECTOR, count)};
    work.input.vertices = eus_scratch(ctx, count * sizeof(geo_point));
    work.input.vertex_count = (int)count;
    for (size_t i = 0; i < count; i++, points = eus_rest(points)) {
        eus_value point = eus_first(points);
        if (!eus_is_floats_of_length(point, 3))
            eus_error(ctx, EUS_ERROR_TYPE,
                      "%v wants a float-vector of 3 elements as point %zu, got %v", who, i + 1,
                      point);
        work.input.vertices[i] = geo_load_point(eus_floats(point));
        eus_set_element(ctx, work.vertices, i, point);
    }
    return work;
}

static void wrap_in_space(void *data)
{
    job *work = data;
    work->status = geo_convex_hull(work->input.vertices, work->input.vertex_count, &work->result);
}

/* An errand's job is followed by its points, and then by room for its corners. */
static void copy_points(void *memory, void *data)
{
    job *copy = memory;
    *copy = *(const job *)data;
    int count = copy->input.vertex_count;
    copy->input.vertices = memcpy(copy + 1, copy->input.vertices, count * sizeof(geo_point));
    copy->corners = (int *)(copy->input.vertices + count);
}

static void take_hull(__attribute__((unused)) eus_context *ctx, void *memory, void *data)
{
    job *copy = memory, *work = data;
    work->status = copy->status;
    work->result = copy->result;
    copy->result = (geo_polyhedron){0};
    for (work->corner_count = 0; work->corner_count < copy->corner_count; work->corner_count++)
        work->corners[work->corner_count] = copy->corners[work->corner_count];
}

static void free_hull(void *memory)
{
    geo_polyhedron_free(&((job *)memory)->result);
}

static void wrap(eus_context *ctx, const eus_errand_type *errand, job *work)
{
    size_t count = work->input.vertex_count;
    if (count > MANY_POINTS)
        eus_run_errand(ctx, errand, sizeof *work + count * (sizeof(geo_point) + sizeof(int)), work);
    else
        eus_blocking(ctx, errand->work, work);
}

EUS_DEFUN(hull_faces, "geo::hull-faces", "(who points)", "The faces of the convex hull of points.")
{
    job work = read_points(ctx, args.values[0], args.values[1]);
    static const eus_errand_type errand = {copy_points, wrap_in_space, take_hull, free_hull};
    wrap(ctx, &errand, &work);
    eus_require_solid(ctx, work.status, args.values[0], args.values[1]);
    return eus_take_polyhedron_faces(ctx, &work.result, false);
}

static void wrap_in_plane(void *data)
{
    job *work = data;
    work->status = geo_flat_hull(work->input.vertices, work->input.vertex_count, work->normal,
                                 work->corners, &work->corner_count);
}

EUS_DEFUN(hull_corners, "geo::hull-corners", "(who points normal)",
          "The points that are corners of their hull, counter-clockwise about NORMAL.")
{
    job work = read_points(ctx, args.values[0], args.values[1]);
    work.normal = eus_arg_point(ctx, args, 2);
    if (!(geo_point_length(geo_point_unit(work.normal)) > 0))
        eus_error(ctx, EUS_ERROR_VALUE, "%v wants a normal that has a direction, got %v",
                  args.values[0], args.values[2]);
    work.corners = eus_scratch(ctx, work.input.vertex_count * sizeof(int));
    static const eus_errand_type errand = {copy_points, wrap_in_plane, take_hull, NULL};
    wrap(ctx, &errand, &work);
    eus_require_solid(ctx, work.status, args.values[0], args.values[1]);
    eus_value corners = EUS_NIL;
    while (work.corner_count > 0)
        corners =
            eus_cons(ctx, eus_element(work.vertices, work.corners[--work.corner_count]), corners);
    return corners;
}

static void find_triangles(void *data)
{
    job *work = data;
    work->status = geo_triangulate(&work->input, &work->result);
}

static void list_triangles(eus_context *ctx, void *data)
{
    job *work = data;
    work->triangles = EUS_NIL;
    for (int i = work->result.corner_count; i > 0;) {
        eus_value triangle = EUS_NIL;
        for (int j = 0; j < 3; j++)
            triangle =
                eus_cons(ctx, eus_element(work->vertices, work->result.corners[--i]), triangle);
        work->triangles = eus_cons(ctx, triangle, work->triangles);
        eus_safepoint(ctx);
    }
}

static void free_triangles(__attribute__((unused)) eus_context *ctx, void *data)
{
    geo_polyhedron_free(&((job *)data)->result);
}

EUS_DEFUN(triangulate, "geo:triangulate", "(face-or-body)",
          "The triangles of a face, or of all faces of a body, each a list of three of its "
          "vertices in counter-clockwise order. Holes stay open and every vertex is used.")
{
    eus_value subject = args.values[0], faces;
    if (eus_is_instance(ctx, subject, eus_boundary_classes_of(ctx).polygon)) {
        faces = EUS_LIST(ctx, subject);
    } else {
        eus_arg_instance(ctx, args, 0, EUS_KNOWN_CLASS(ctx, "geo:faceset"), "a face or a body");
        EUS_SEND(ctx, subject, EUS_KNOWN(ctx, ":worldcoords"));
        faces = eus_faceset_faces(ctx, subject);
    }
    job work = {0};
    work.input = eus_faces_polyhedron(ctx, faces, &work.vertices);
    eus_cancellable(ctx, find_triangles, &work);
    eus_require_solid(ctx, work.status, EUS_KNOWN(ctx, "geo:triangulate"), subject);
    eus_protect(ctx, list_triangles, free_triangles, &work);
    return work.triangles;
}
