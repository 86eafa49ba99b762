/* What a program and its pages leave for each other: the latest scene of each window, and the
 * latest place of each slider.
 *
 * Nobody holds the lock for longer than it takes to swap a few words, and nothing is queued. So a
 * program never waits for a page, and a slow page skips frames. */
#ifndef VIEWER_BOARD_H
#define VIEWER_BOARD_H

#include "geo/scene/scene.h"

#include <pthread.h>

enum { VIEWER_WINDOW_LIMIT = 32, VIEWER_MOVE_LIMIT = 256 };

typedef struct {
    int number;
    uint64_t version; /* of the board, when the scene was posted */
    geo_scene *scene;
} viewer_window;

typedef struct {
    int window, edition, slider; /* the edition of the legend that lists the slider */
    double value;
} viewer_move;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed; /* on the monotonic clock */
    int doorbell;           /* a descriptor that has input while there are moves */
    uint64_t version;
    uint64_t list_version;                      /* changes with the windows and their titles */
    viewer_window windows[VIEWER_WINDOW_LIMIT]; /* the oldest first */
    viewer_move moves[VIEWER_MOVE_LIMIT];
    int window_count, move_count;
    int page_count, waiting_count; /* the pages, and those that are ready for a frame */
    bool ended;
} viewer_board;

/* False, with errno, if there is no descriptor. */
bool viewer_open_board(viewer_board *board);
void viewer_close_board(viewer_board *board);

/* Takes over a hold on the scene. NULL closes the window. One too many closes the oldest. */
void viewer_post_scene(viewer_board *board, int window, geo_scene *scene);
/* The first line of a scene's legend. */
size_t viewer_title_length(const geo_scene *scene);

void viewer_post_move(viewer_board *board, viewer_move move);
/* Gives their count. */
int viewer_take_moves(viewer_board *board, viewer_move moves[VIEWER_MOVE_LIMIT]);

/* Has the pages told, and waits a moment for them to leave. */
void viewer_end_board(viewer_board *board);

#endif
