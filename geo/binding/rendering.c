/* The pixels, depths and points of a scene. */
#define EUS_MODULE "scene"

#include "geo/binding/scenes.h"
#include "geo/scene/render.h"

typedef struct {
    const geo_scene *scene;
    geo_image image;
    float *seen;                      /* the depths, if any of the next three is wanted */
    double *depths, *points, *colors; /* or NULL */
    bool done;
    geo_image_problem problem;
} job;

static void fill_results(const job *work)
{
    const geo_lens *lens = &work->scene->setting.lens;
    size_t i = 0;
    for (int y = 0; y < lens->height; y++)
        for (int x = 0; x < lens->width; x++, i++) {
            double depth = work->seen[i], spread = lens->parallel ? 1 : depth;
            geo_point point = {{(x - lens->centre[0]) * spread / lens->focal[0],
                                (y - lens->centre[1]) * spread / lens->focal[1], depth}};
            const uint8_t *pixel = work->image.pixels + i * work->image.channels;
            if (work->depths)
                work->depths[i] = depth;
            for (size_t axis = 0; work->points && axis < 3; axis++)
                work->points[3 * i + axis] = depth ? point.at[axis] : 0;
            for (size_t part = 0; work->colors && part < 3; part++)
                work->colors[3 * i + part] = depth ? pixel[part] / 255.0 : 0;
        }
}

static void render(void *data)
{
    job *work = data;
    work->done = geo_render_scene(work->scene, &work->image, work->seen, &work->problem);
    if (work->done && work->seen)
        fill_results(work);
}

EUS_DEFUN(
    render_scene, "geo::render-scene", "(scene &key clear depths points colors)",
    "The pixels of a scene, with a fourth byte for the opacity if CLEAR. For each pixel, from "
    "the top down, it fills an element of the float-vector DEPTHS and a row of the matrices "
    "POINTS and COLORS. All are zero where there is nothing.")
{
    const geo_scene *scene = eus_arg_scene(ctx, args, 0);
    const geo_lens *lens = &scene->setting.lens;
    size_t count = (size_t)lens->width * lens->height;
    if (!count || count > GEO_IMAGE_PIXEL_LIMIT)
        eus_error(ctx, EUS_ERROR_VALUE, "cannot draw %d x %d pixels: an image has at most %d",
                  lens->width, lens->height, GEO_IMAGE_PIXEL_LIMIT);
    job work = {scene,
                .image = {lens->width, lens->height, eus_arg_is_true(args, 1) ? 4 : 3, NULL}};
    if (eus_arg_is_true(args, 2))
        work.depths = eus_arg_floats_of_length(ctx, args, 2, count).at;
    if (eus_arg_is_true(args, 3))
        work.points = eus_arg_matrix_of_size(ctx, args, 3, count, 3).at;
    if (eus_arg_is_true(args, 4))
        work.colors = eus_arg_matrix_of_size(ctx, args, 4, count, 3).at;
    if (work.depths || work.points || work.colors)
        work.seen = eus_scratch(ctx, count * sizeof *work.seen);
    eus_value bytes = eus_make_vector(ctx, EUS_CLASS_STRING, geo_image_bytes(&work.image));
    work.image.pixels = (uint8_t *)eus_bytes(bytes);
    eus_blocking(ctx, render, &work);
    if (!work.done)
        eus_error(ctx, EUS_ERROR_IO, "cannot draw the scene: %s", work.problem.text);
    return EUS_LIST(ctx, eus_fixnum(lens->width), eus_fixnum(lens->height),
                    eus_fixnum(work.image.channels), bytes);
}
