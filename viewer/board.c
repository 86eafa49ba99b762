#include "viewer/board.h"

#include <string.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

enum { FAREWELL_NANOSECONDS = 250 * 1000 * 1000, SECOND = 1000 * 1000 * 1000 };

bool viewer_open_board(viewer_board *board)
{
    *board = (viewer_board){.doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), .list_version = 1};
    if (board->doorbell < 0)
        return false;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&board->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&board->lock, NULL);
    return true;
}

void viewer_close_board(viewer_board *board)
{
    for (int i = 0; i < board->window_count; i++)
        geo_release_scene(board->windows[i].scene);
    close(board->doorbell);
    pthread_cond_destroy(&board->changed);
    pthread_mutex_destroy(&board->lock);
}

size_t viewer_title_length(const geo_scene *scene)
{
    const char *end = memchr(scene->setting.legend, '\n', scene->setting.legend_length);
    return end ? (size_t)(end - scene->setting.legend) : 0;
}

static bool are_listed_alike(const geo_scene *a, const geo_scene *b)
{
    return a && b && a->setting.lens.sensor == b->setting.lens.sensor &&
           viewer_title_length(a) == viewer_title_length(b) &&
           memcmp(a->setting.legend, b->setting.legend, viewer_title_length(a)) == 0;
}

void viewer_post_scene(viewer_board *board, int window, geo_scene *scene)
{
    pthread_mutex_lock(&board->lock);
    int at = 0;
    while (at < board->window_count && board->windows[at].number != window)
        at++;
    bool is_new = at == board->window_count;
    int leaving = is_new ? (scene && at == VIEWER_WINDOW_LIMIT ? 0 : -1) : at;
    geo_scene *old = leaving < 0 ? NULL : board->windows[leaving].scene;
    if (old && (is_new || !scene))
        memmove(board->windows + leaving, board->windows + leaving + 1,
                (--board->window_count - leaving) * sizeof *board->windows);
    if (scene)
        board->windows[is_new ? board->window_count++ : at] =
            (viewer_window){window, ++board->version, scene};
    board->list_version += is_new || !are_listed_alike(old, scene);
    if (board->waiting_count)
        pthread_cond_broadcast(&board->changed);
    pthread_mutex_unlock(&board->lock);
    geo_release_scene(old);
}

void viewer_post_move(viewer_board *board, viewer_move move)
{
    pthread_mutex_lock(&board->lock);
    int at = 0;
    while (at < board->move_count &&
           (board->moves[at].window != move.window || board->moves[at].slider != move.slider))
        at++;
    if (at < VIEWER_MOVE_LIMIT) {
        board->moves[at] = move;
        board->move_count += at == board->move_count;
        eventfd_write(board->doorbell, 1);
    }
    pthread_mutex_unlock(&board->lock);
}

int viewer_take_moves(viewer_board *board, viewer_move moves[VIEWER_MOVE_LIMIT])
{
    pthread_mutex_lock(&board->lock);
    int count = board->move_count;
    memcpy(moves, board->moves, count * sizeof *moves);
    board->move_count = 0;
    if (count)
        eventfd_read(board->doorbell, &(eventfd_t){0});
    pthread_mutex_unlock(&board->lock);
    return count;
}

void viewer_end_board(viewer_board *board)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += (deadline.tv_nsec + FAREWELL_NANOSECONDS) / SECOND;
    deadline.tv_nsec = (deadline.tv_nsec + FAREWELL_NANOSECONDS) % SECOND;
    pthread_mutex_lock(&board->lock);
    board->ended = true;
    pthread_cond_broadcast(&board->changed);
    while (board->page_count && !pthread_cond_timedwait(&board->changed, &board->lock, &deadline))
        continue;
    pthread_mutex_unlock(&board->lock);
}
