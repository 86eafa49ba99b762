/* Drawing on a canvas, and the scenes that its flushes make. */
#define EUS_MODULE "scene"

#include "eus/data/list.h"
#include "geo/binding/flat_shape.h"
#include "geo/binding/scenes.h"

enum { POSE_READINGS = 12, WIDTH_LIMIT = 256 };

static void free_canvas(void *canvas)
{
    geo_free_canvas(canvas);
}

static void release_scene(void *scene)
{
    geo_release_scene(scene);
}

static const eus_handle_type canvas_type = {"canvas", free_canvas};
static const eus_handle_type scene_type = {"scene", release_scene};

geo_canvas *eus_arg_canvas(eus_context *ctx, eus_args args, size_t index)
{
    geo_canvas *canvas = eus_handle_data(args.values[index], &canvas_type);
    if (!canvas)
        eus_wrong_arg(ctx, args, index, "a canvas");
    return canvas;
}

const geo_scene *eus_scene_of(eus_value value)
{
    return eus_handle_data(value, &scene_type);
}

const geo_scene *eus_arg_scene(eus_context *ctx, eus_args args, size_t index)
{
    const geo_scene *scene = eus_scene_of(args.values[index]);
    if (!scene)
        eus_wrong_arg(ctx, args, index, "a scene");
    return scene;
}

const geo_scene *eus_arg_faces_scene(eus_context *ctx, eus_args args, size_t index,
                                     const char *what)
{
    const geo_scene *scene = eus_arg_scene(ctx, args, index);
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].shape->kind == GEO_SHAPE_POINTS)
            eus_error(ctx, EUS_ERROR_TYPE, "%s cannot hold a cloud of points: write PNG or HTML",
                      what);
    return scene;
}

EUS_DEFUN(make_canvas, "geo::make-canvas", "()", "An empty canvas.")
{
    geo_canvas *canvas = geo_make_canvas();
    eus_require_drawn(ctx, canvas);
    return eus_make_handle(ctx, &canvas_type, canvas);
}

EUS_DEFUN(clear_canvas, "geo::clear-canvas", "(canvas)", "Forgets what has been drawn.")
{
    geo_clear_canvas(eus_arg_canvas(ctx, args, 0));
    return EUS_NIL;
}

/* Three numbers, and a fourth for the opacity. Gives false for nil. */
static bool read_color(eus_context *ctx, eus_value given, double color[4])
{
    if (given == EUS_NIL)
        return false;
    if (!eus_is_floats(given) || eus_vector_length(given) < 3)
        eus_type_error(ctx, "a colour", "three or four floats", given);
    for (size_t i = 0; i < 4; i++)
        color[i] =
            i < 3 || eus_vector_length(given) == 4 ? fmin(1, fmax(0, eus_floats(given)[i])) : 1;
    return true;
}

/* From the arguments (color width manner), which start at FIRST. */
static geo_pen read_pen(eus_context *ctx, eus_args args, size_t first)
{
    eus_value manner = args.values[first + 2];
    geo_pen pen = {.color = {0.5, 0.5, 0.5, 1},
                   .width = (float)fmin(WIDTH_LIMIT, fmax(1, eus_arg_double(ctx, args, first + 1))),
                   .manner = manner == EUS_NIL                        ? GEO_DRAWN_PLAINLY
                             : manner == EUS_KNOWN(ctx, ":on-top")    ? GEO_DRAWN_ON_TOP
                             : manner == EUS_KNOWN(ctx, ":on-screen") ? GEO_DRAWN_ON_SCREEN
                             : manner == EUS_KNOWN(ctx, ":guide")     ? GEO_DRAWN_AS_GUIDE
                                                                      : GEO_DRAWN_UNLIT};
    pen.colored = read_color(ctx, args.values[first], pen.color);
    return pen;
}

/* Sends nothing to cascaded-coords, since an update would visit every vertex of their bodies. */
static geo_pose place_of(eus_context *ctx, eus_value coordinates)
{
    if (eus_is_instance(ctx, coordinates, EUS_KNOWN_CLASS(ctx, "geo:cascaded-coords")))
        return eus_pending_pose(ctx, coordinates);
    return eus_is_instance(ctx, coordinates, EUS_KNOWN_CLASS(ctx, "geo:coordinates"))
               ? eus_pose(ctx, coordinates)
               : GEO_IDENTITY_POSE;
}

/* From the arguments (canvas place node color width manner). */
static geo_item read_item(eus_context *ctx, eus_args args)
{
    return (geo_item){.pose = place_of(ctx, args.values[1]),
                      .pen = read_pen(ctx, args, 3),
                      .node = eus_arg_is_true(args, 2) ? (int)eus_arg_fixnum(ctx, args, 2) : -1};
}

EUS_DEFUN(
    paint_shape, "geo::paint-shape", "(canvas place node color width manner shape)",
    "Draws a shape at the coordinates PLACE, or in the world for nil. NODE is its number in the "
    "legend. MANNER is nil, :unlit, :on-top, :on-screen or :guide.")
{
    geo_item item = read_item(ctx, args);
    item.shape = eus_arg_scene_shape(ctx, args, 6);
    eus_require_drawn(ctx, geo_draw_item(eus_arg_canvas(ctx, args, 0), &item));
    return EUS_NIL;
}

EUS_DEFUN(paint_cloud, "geo::paint-cloud",
          "(canvas place node color width manner points colors &optional normals)",
          "As paint-shape, for the rows of a matrix as they are now. See eus_cloud_shape.")
{
    geo_canvas *canvas = eus_arg_canvas(ctx, args, 0);
    geo_item item = read_item(ctx, args);
    item.shape = eus_cloud_shape(ctx, eus_arg_matrix(ctx, args, 6), args.values[7],
                                 eus_arg_or(args, 8, EUS_NIL));
    bool done = geo_draw_item(canvas, &item);
    geo_release_shape(item.shape);
    eus_require_drawn(ctx, done);
    return EUS_NIL;
}

EUS_DEFUN(paint_stroke, "geo::paint-stroke", "(canvas color width manner from &optional to)",
          "Draws a line, or a point if there is no TO.")
{
    geo_pen pen = read_pen(ctx, args, 1);
    geo_point ends[2] = {eus_point(ctx, args.values[4], "a point to draw")};
    if (args.count > 5)
        ends[1] = eus_point(ctx, args.values[5], "a point to draw");
    eus_require_drawn(
        ctx, geo_draw_stroke(eus_arg_canvas(ctx, args, 0), ends, (int)args.count - 4, &pen));
    return EUS_NIL;
}

EUS_DEFUN(paint_text, "geo::paint-text", "(canvas color size x y text)",
          "Writes a line of text, whose baseline starts at a pixel.")
{
    double color[4] = {1, 1, 1, 1};
    read_color(ctx, args.values[1], color);
    geo_caption caption = {.size = (float)fmin(WIDTH_LIMIT, fmax(1, eus_arg_double(ctx, args, 2))),
                           .x = (float)eus_arg_double(ctx, args, 3),
                           .y = (float)eus_arg_double(ctx, args, 4),
                           .color = geo_tint_of(color)};
    eus_value text = eus_arg_string(ctx, args, 5);
    size_t length = eus_vector_length(text);
    memcpy(caption.text, eus_bytes(text),
           length < sizeof caption.text ? length : sizeof caption.text - 1);
    eus_require_drawn(ctx, geo_draw_caption(eus_arg_canvas(ctx, args, 0), &caption));
    return EUS_NIL;
}

/* The pose of each of a list of coordinates, and then each of a list of numbers. */
static void take_readings(eus_context *ctx, eus_value nodes, eus_value values, geo_setting *setting)
{
    size_t node_count = eus_walk_length(ctx, nodes), value_count = eus_walk_length(ctx, values);
    setting->reading_count = POSE_READINGS * node_count + value_count;
    float *next =
        setting->reading_count ? eus_scratch(ctx, setting->reading_count * sizeof *next) : NULL;
    setting->readings = next;
    for (size_t i = 0; i < node_count; i++, nodes = eus_rest(nodes), next += POSE_READINGS) {
        geo_pose pose = place_of(ctx, eus_first(nodes));
        for (size_t row = 0; row < 3; row++)
            geo_store_floats(next + 3 * row, pose.rotation.row[row]);
        geo_store_floats(next + 9, pose.position);
    }
    for (size_t i = 0; i < value_count; i++, values = eus_rest(values))
        *next++ = (float)eus_to_double(ctx, eus_first(values));
}

/* From the arguments (canvas background edges legend nodes values). */
static geo_setting read_setting(eus_context *ctx, eus_args args)
{
    geo_setting setting = {.edges = eus_arg_is_true(args, 2)};
    if (read_color(ctx, args.values[1], setting.background))
        setting.background[3] = 1;
    if (eus_arg_is_true(args, 3)) {
        setting.legend = eus_bytes(eus_arg_string(ctx, args, 3));
        setting.legend_length = eus_vector_length(args.values[3]);
    }
    take_readings(ctx, args.values[4], args.values[5], &setting);
    return setting;
}

static void require_flushed(eus_context *ctx, geo_solid_status status)
{
    if (status != GEO_SOLID_OK)
        eus_error(ctx, status == GEO_SOLID_NO_MEMORY ? EUS_ERROR_HEAP : EUS_ERROR_VALUE,
                  "cannot draw the scene: %s", geo_solid_status_text(status));
}

static int pixels_of(eus_context *ctx, double side)
{
    if (!(side >= 1 && side <= GEO_IMAGE_PIXEL_LIMIT))
        eus_error(ctx, EUS_ERROR_VALUE, "a view cannot have a side of %g pixels", side);
    return (int)side;
}

EUS_DEFUN(
    flush_canvas, "geo::flush-canvas",
    "(canvas background edges legend nodes values &optional eye kind optics)",
    "Makes a scene of what has been drawn. The coordinates EYE look along z, with y down. KIND "
    "is nil, :parallel, :sensor or :framing. OPTICS has the width, the height, two focal "
    "lengths, the centre's column and row, and the depths near, far and focus.")
{
    geo_setting setting = read_setting(ctx, args);
    if (args.count > 8) {
        const double *optics = eus_arg_floats_of_length(ctx, args, 8, 9).at;
        setting.lens = (geo_lens){.pose = place_of(ctx, args.values[6]),
                                  .width = pixels_of(ctx, optics[0]),
                                  .height = pixels_of(ctx, optics[1]),
                                  .focal = {optics[2], optics[3]},
                                  .centre = {optics[4], optics[5]},
                                  .near = optics[6],
                                  .far = optics[7],
                                  .focus = optics[8],
                                  .parallel = args.values[7] == EUS_KNOWN(ctx, ":parallel"),
                                  .sensor = args.values[7] == EUS_KNOWN(ctx, ":sensor"),
                                  .framing = args.values[7] == EUS_KNOWN(ctx, ":framing")};
    }
    require_flushed(ctx, geo_flush_canvas(eus_arg_canvas(ctx, args, 0), &setting, NULL));
    return EUS_NIL;
}

typedef struct {
    geo_canvas *canvas;
    geo_setting setting;
    geo_framing framing;
    geo_solid_status status;
} framing_job;

static void flush_framed(void *data)
{
    framing_job *job = data;
    job->status = geo_flush_canvas(job->canvas, &job->setting, &job->framing);
}

EUS_DEFUN(flush_framed, "geo::flush-framed",
          "(canvas background edges legend nodes values view size width height perspective)",
          "As flush-canvas, with a lens that just takes everything in. See write-picture.")
{
    framing_job job = {.canvas = eus_arg_canvas(ctx, args, 0),
                       .setting = read_setting(ctx, args),
                       .framing = {.view = eus_arg_rotation(ctx, args, 6),
                                   .longer_side = (int)eus_arg_size(ctx, args, 7),
                                   .width = (int)eus_arg_size(ctx, args, 8),
                                   .height = (int)eus_arg_size(ctx, args, 9),
                                   .perspective = eus_arg_is_true(args, 10)}};
    eus_blocking(ctx, flush_framed, &job);
    require_flushed(ctx, job.status);
    return EUS_NIL;
}

EUS_DEFUN(flushed_scene, "geo::flushed-scene", "(canvas)", "The scene of the last flush, or nil.")
{
    geo_scene *scene = geo_hold_flushed(eus_arg_canvas(ctx, args, 0));
    return scene ? eus_make_handle(ctx, &scene_type, scene) : EUS_NIL;
}
