/* The primitives of the server and of pages in files. lib/viewer/ has the rest. */
#define EUS_MODULE "viewer"

#include "base/draft.h"
#include "eus/data/list.h"
#include "geo/binding/scenes.h"
#include "viewer/server.h"

#include <stdio.h>
#include <stdlib.h>

static void release_server(void *server)
{
    viewer_release(server);
}

static const eus_handle_type server_type = {"viewer", release_server};

static viewer_server *arg_server(eus_context *ctx, eus_args args)
{
    viewer_server *server = eus_handle_data(args.values[0], &server_type);
    if (!server)
        eus_wrong_arg(ctx, args, 0, "a server");
    return server;
}

typedef struct {
    int port;
    const char *token;
    viewer_server *server;
    char problem[VIEWER_PROBLEM_BYTES];
} start_job;

static void start(void *data)
{
    start_job *job = data;
    job->server = viewer_start(job->port, job->token, job->problem);
}

EUS_DEFUN(
    open_scene_server, "geo::open-scene-server", "(port token)",
    "A list of a new server, its address, and a descriptor that has input when a slider moves.")
{
    start_job job = {.port = (int)(eus_arg_size(ctx, args, 0) & UINT16_MAX),
                     .token = eus_arg_is_true(args, 1) ? eus_arg_c_string(ctx, args, 1) : NULL};
    eus_blocking(ctx, start, &job);
    if (!job.server)
        eus_error(ctx, EUS_ERROR_IO, "the viewer cannot start: %s", job.problem);
    eus_value server = eus_make_handle(ctx, &server_type, job.server);
    return EUS_LIST(ctx, server, eus_c_string(ctx, viewer_address(job.server)),
                    eus_fixnum(viewer_board_of(job.server)->doorbell));
}

static void stop(void *server)
{
    viewer_stop(server);
}

EUS_DEFUN(close_scene_server, "geo::close-scene-server", "(server)", "Stops a server.")
{
    eus_blocking(ctx, stop, arg_server(ctx, args));
    return EUS_NIL;
}

EUS_DEFUN(post_scene, "geo::post-scene", "(server window canvas)",
          "Shows a canvas's last flush in the window of that number. With nil, closes the window.")
{
    viewer_board *board = viewer_board_of(arg_server(ctx, args));
    int window = (int)eus_arg_fixnum(ctx, args, 1);
    geo_canvas *canvas = eus_arg_is_true(args, 2) ? eus_arg_canvas(ctx, args, 2) : NULL;
    if (board)
        viewer_post_scene(board, window, canvas ? geo_hold_flushed(canvas) : NULL);
    return EUS_NIL;
}

EUS_DEFUN(
    take_slider_moves, "geo::take-slider-moves", "(server)",
    "A list of (window edition slider value) for each slider that has moved since the last call.")
{
    viewer_board *board = viewer_board_of(arg_server(ctx, args));
    viewer_move moves[VIEWER_MOVE_LIMIT];
    eus_list_builder list = EUS_EMPTY_BUILDER;
    for (int i = 0, count = board ? viewer_take_moves(board, moves) : 0; i < count; i++)
        eus_append(ctx, &list,
                   EUS_LIST(ctx, eus_fixnum(moves[i].window), eus_fixnum(moves[i].edition),
                            eus_fixnum(moves[i].slider), eus_float(ctx, moves[i].value)));
    return list.head;
}

typedef struct {
    const char *path;
    const geo_scene **scenes;
    size_t count;
    int rate;
    bool done;
    char problem[VIEWER_PROBLEM_BYTES];
} page_job;

static void write_page(void *data)
{
    page_job *job = data;
    viewer_wire wire = {.keeps_all = true};
    viewer_bytes records = {0}, page = {0};
    for (size_t i = 0; i < job->count; i++)
        viewer_add_scene(&records, &wire, job->scenes[i]);
    if (viewer_compose_page(&page, &records, job->rate, job->problem)) {
        int failure = base_replace_file(job->path, page.bytes, page.length, 0);
        snprintf(job->problem, sizeof job->problem, "%s", strerror(failure));
        job->done = !failure;
    }
    viewer_free_wire(&wire);
    free(records.bytes);
    free(page.bytes);
}

EUS_DEFUN(write_scenes_page, "geo::write-scenes-page", "(file scenes rate)",
          "Writes a page that shows a list of scenes, RATE of them in a second.")
{
    eus_value rest = args.values[1];
    page_job job = {.path = eus_arg_c_string(ctx, args, 0),
                    .count = eus_list_length(ctx, rest),
                    .rate = (int)eus_arg_size(ctx, args, 2)};
    job.scenes = eus_scratch(ctx, (job.count + 1) * sizeof *job.scenes);
    for (size_t i = 0; i < job.count; i++, rest = eus_rest(rest)) {
        job.scenes[i] = eus_scene_of(eus_first(rest));
        if (!job.scenes[i])
            eus_wrong_arg(ctx, args, 1, "a list of scenes");
    }
    eus_blocking(ctx, write_page, &job);
    if (!job.done)
        eus_error(ctx, EUS_ERROR_IO, "cannot write %s: %s", job.path, job.problem);
    return args.values[0];
}
