/* The kernels under hid and write-picture. They work outside the heap, so that other threads can
 * collect meanwhile. */
#define EUS_MODULE "geo"
#include "eus/data/list.h"
#include "eus/system/cancellable.h"
#include "geo/binding/scenes.h"
#include "geo/picture/lines.h"
#include "geo/picture/svg.h"

#include <stdlib.h>

/* One run of a kernel. It writes what it finds to `out`, which collects it in `bytes`. */
typedef struct picture_job {
    geo_solid_status (*kernel)(struct picture_job *job);
    const void *request;
    geo_polyhedron scene;
    geo_solid_status status;
    FILE *out;
    char *bytes;
    size_t size;
    eus_value found; /* a string of those bytes */
} picture_job;

static void run_kernel(void *data)
{
    picture_job *job = data;
    job->out = open_memstream(&job->bytes, &job->size);
    if (!job->out) {
        job->status = GEO_SOLID_NO_MEMORY;
        return;
    }
    job->status = job->kernel(job);
    bool failed = ferror(job->out);
    if (fclose(job->out) != 0 || failed)
        job->status = GEO_SOLID_NO_MEMORY;
}

static void run_and_collect(eus_context *ctx, void *data)
{
    picture_job *job = data;
    eus_cancellable(ctx, run_kernel, job);
    if (job->status != GEO_SOLID_OK)
        eus_error(ctx, job->status == GEO_SOLID_NO_MEMORY ? EUS_ERROR_HEAP : EUS_ERROR_VALUE,
                  "cannot draw the scene: %s", geo_solid_status_text(job->status));
    job->found = eus_make_string(ctx, job->bytes, job->size);
}

static void release_job(__attribute__((unused)) eus_context *ctx, void *data)
{
    picture_job *job = data;
    free(job->bytes);
}

static eus_value run_job(eus_context *ctx, geo_polyhedron scene,
                         geo_solid_status (*kernel)(picture_job *job), const void *request)
{
    picture_job job = {.scene = scene, .kernel = kernel, .request = request};
    eus_protect(ctx, run_and_collect, release_job, &job);
    return job.found;
}

typedef struct {
    const geo_scene *scene;
    geo_picture_style style;
} svg_request;

static geo_point face_color(const geo_item *item, int tag)
{
    if (tag < 0)
        return geo_load_point(item->pen.color);
    return geo_point_scale(1 / 255.0, (geo_point){{tag >> 16, tag >> 8 & 255, tag & 255}});
}

static geo_solid_status write_faces(geo_scratch *scratch, void *data)
{
    picture_job *job = data;
    const svg_request *request = job->request;
    geo_polyhedron *faces = geo_scratch_polyhedron(scratch);
    GEO_LIST(geo_point) colors = {0};
    for (size_t i = 0; i < request->scene->item_count; i++) {
        const geo_item *item = &request->scene->items[i];
        geo_add_item_faces(item, faces);
        while (colors.count < faces->face_count)
            GEO_PUSH(scratch, colors, face_color(item, faces->faces[colors.count].tag));
    }
    geo_scratch_require(scratch, faces);
    geo_picture_style style = request->style;
    style.face_colors = colors.items;
    return geo_write_picture(job->out, faces, &style);
}

static geo_solid_status write_svg(picture_job *job)
{
    return geo_with_scratch(write_faces, job);
}

EUS_DEFUN(shaded_svg, "geo::shaded-svg", "(scene view size width height perspective)",
          "The text of a picture of a scene's faces. See write-picture.")
{
    const geo_scene *scene = eus_arg_faces_scene(ctx, args, 0, "an SVG picture");
    geo_point background = geo_load_point(scene->setting.background);
    svg_request request = {scene,
                           {.view = eus_arg_rotation(ctx, args, 1),
                            .longer_side = (int)eus_arg_size(ctx, args, 2),
                            .width = (int)eus_arg_size(ctx, args, 3),
                            .height = (int)eus_arg_size(ctx, args, 4),
                            .perspective = eus_arg_is_true(args, 5),
                            .edges = scene->setting.edges,
                            .background = scene->setting.background[3] ? &background : NULL}};
    return run_job(ctx, (geo_polyhedron){0}, write_svg, &request);
}

typedef struct {
    geo_camera camera;
    const geo_line *lines;
    size_t count;
} lines_request;

typedef struct {
    size_t line;
    geo_stretch stretch;
} visible_record;

static geo_solid_status record_visible(geo_scratch *scratch, void *data)
{
    picture_job *job = data;
    const lines_request *request = job->request;
    geo_stage *stage = geo_set_stage(scratch, &job->scene, request->camera);
    geo_stretch_list visible = {0};
    for (size_t line = 0; line < request->count; line++) {
        geo_find_visible(stage, request->lines[line], &visible);
        for (int i = 0; i < visible.count; i++)
            fwrite(&(visible_record){line, visible.items[i]}, sizeof(visible_record), 1, job->out);
    }
    return GEO_SOLID_OK;
}

static geo_solid_status find_visible(picture_job *job)
{
    if (!isfinite(geo_polyhedron_reach(&job->scene)))
        return GEO_SOLID_NOT_FINITE;
    return geo_with_scratch(record_visible, job);
}

static geo_affine camera_row(geo_matrix matrix, size_t row)
{
    return (geo_affine){geo_load_point(geo_matrix_row(matrix, row)),
                        geo_matrix_row(matrix, row)[3]};
}

EUS_DEFUN(visible_spans, "geo::visible-spans", "(faces lines camera)",
          "For each line, a list of two points, the list of the spans (from to) of it that no face "
          "hides from a camera, which is a homogeneous matrix.")
{
    geo_matrix matrix = eus_arg_matrix_of_size(ctx, args, 2, 4, 4);
    eus_value rest = args.values[1];
    size_t count = eus_list_length(ctx, rest);
    geo_line *lines = eus_scratch(ctx, (count + 1) * sizeof(geo_line));
    for (size_t i = 0; i < count; i++, rest = eus_rest(rest))
        lines[i] = (geo_line){eus_point(ctx, eus_first(eus_first(rest)), "a line's end"),
                              eus_point(ctx, eus_second(eus_first(rest)), "a line's end")};
    lines_request request = {{camera_row(matrix, 0), camera_row(matrix, 1), camera_row(matrix, 2),
                              camera_row(matrix, 3)},
                             lines,
                             count};

    eus_value found =
        run_job(ctx, eus_faces_polyhedron(ctx, args.values[0], NULL), find_visible, &request);
    const visible_record *record = eus_vector_data(found);
    const visible_record *end = record + eus_vector_length(found) / sizeof *record;
    eus_list_builder result = EUS_EMPTY_BUILDER;
    for (size_t line = 0; line < count; line++) {
        eus_list_builder spans = EUS_EMPTY_BUILDER;
        for (; record < end && record->line == line; record++)
            eus_append(ctx, &spans,
                       EUS_LIST(ctx, eus_float(ctx, record->stretch.from),
                                eus_float(ctx, record->stretch.to)));
        eus_append(ctx, &result, spans.head);
    }
    eus_keep_alive(found);
    return result.head;
}
