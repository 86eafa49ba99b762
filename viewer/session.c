#include "viewer/session.h"

#include "viewer/wire.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct viewer_session {
    viewer_board *board;
    viewer_sender *send;
    void *owner, *connection;
    pthread_t thread;
    /* Under the board's lock: */
    int window;
    uint64_t version, list_version; /* what it has been sent */
    bool ready, closed;
};

static const viewer_window *news_for(const viewer_session *session)
{
    const viewer_board *board = session->board;
    for (int i = 0; i < board->window_count; i++)
        if (board->windows[i].number == session->window)
            return board->windows[i].version == session->version ? NULL : &board->windows[i];
    return NULL;
}

static void set_ready(viewer_session *session, bool ready)
{
    session->board->waiting_count += ready - session->ready;
    session->ready = ready;
}

/* A line for each: its number, whether it is a robot's camera, and its title. */
static void list_windows(viewer_bytes *to, const viewer_board *board)
{
    viewer_bytes lines = {0};
    for (int i = 0; i < board->window_count; i++) {
        const geo_scene *scene = board->windows[i].scene;
        char start[32];
        viewer_add_bytes(&lines, start,
                         snprintf(start, sizeof start, "\n%d\t%d\t", board->windows[i].number,
                                  scene->setting.lens.sensor));
        viewer_add_bytes(&lines, scene->setting.legend, viewer_title_length(scene));
    }
    viewer_add_record(to, VIEWER_WINDOWS, lines.bytes, lines.length);
    free(lines.bytes);
}

/* Waits for something to send, and gives a hold on the scene if that is among it. */
static geo_scene *await_news(viewer_session *session, viewer_bytes *message, bool *is_last)
{
    viewer_board *board = session->board;
    pthread_mutex_lock(&board->lock);
    while (!session->closed && !board->ended &&
           !(session->ready && (session->list_version != board->list_version || news_for(session))))
        pthread_cond_wait(&board->changed, &board->lock);
    set_ready(session, false);
    *is_last = board->ended;
    message->failed = session->closed;
    if (session->list_version != board->list_version)
        list_windows(message, board);
    session->list_version = board->list_version;
    const viewer_window *window = session->closed ? NULL : news_for(session);
    geo_scene *scene = window ? geo_hold_scene(window->scene) : NULL;
    if (window)
        session->version = window->version;
    pthread_mutex_unlock(&board->lock);
    return scene;
}

static void mark_closed(viewer_session *session)
{
    pthread_mutex_lock(&session->board->lock);
    session->closed = true;
    pthread_cond_broadcast(&session->board->changed);
    pthread_mutex_unlock(&session->board->lock);
}

static void *keep_sending(void *data)
{
    viewer_session *session = data;
    viewer_wire wire = {0};
    bool is_last = false, sent = true;
    while (sent && !is_last) {
        viewer_bytes message = {0};
        geo_scene *scene = await_news(session, &message, &is_last);
        if (scene)
            viewer_add_scene(&message, &wire, scene);
        geo_release_scene(scene);
        if (is_last)
            viewer_add_record(&message, VIEWER_ENDED, NULL, 0);
        sent = !message.failed &&
               session->send(session->owner, session->connection, message.bytes, message.length);
        free(message.bytes);
    }
    if (!sent)
        mark_closed(session);
    viewer_free_wire(&wire);
    return NULL;
}

viewer_session *viewer_open_session(viewer_board *board, viewer_sender *send, void *owner,
                                    void *connection)
{
    viewer_session *session = malloc(sizeof *session);
    if (!session)
        return NULL;
    *session =
        (viewer_session){.board = board, .send = send, .owner = owner, .connection = connection};
    if (pthread_create(&session->thread, NULL, keep_sending, session)) {
        free(session);
        return NULL;
    }
    pthread_mutex_lock(&board->lock);
    board->page_count++;
    pthread_mutex_unlock(&board->lock);
    return session;
}

void viewer_close_session(viewer_session *session)
{
    viewer_board *board = session->board;
    mark_closed(session);
    pthread_join(session->thread, NULL);
    pthread_mutex_lock(&board->lock);
    set_ready(session, false);
    board->page_count--;
    pthread_cond_broadcast(&board->changed);
    pthread_mutex_unlock(&board->lock);
    free(session);
}

/* Whether the text is WORD and then exactly COUNT integers. */
static bool says(const char *text, const char *word, long long *numbers, int count)
{
    if (strncmp(text, word, strlen(word)) != 0)
        return false;
    text += strlen(word);
    for (int i = 0; i < count; i++) {
        char *end;
        if (*text != ' ')
            return false;
        numbers[i] = strtoll(text, &end, 10);
        if (end == text)
            return false;
        text = end;
    }
    return !*text;
}

bool viewer_hear(viewer_session *session, const char *message, size_t length)
{
    char text[VIEWER_MESSAGE_LIMIT + 1] = "";
    if (!length || length > VIEWER_MESSAGE_LIMIT || memchr(message, 0, length))
        return false;
    memcpy(text, message, length);
    long long numbers[3];
    bool moves = says(text, "move", numbers, 3), understood = true;
    pthread_mutex_lock(&session->board->lock);
    if (says(text, "next", numbers, 0)) {
        set_ready(session, true);
    } else if (says(text, "show", numbers, 1)) {
        session->window = (int)numbers[0];
        session->version = 0;
    } else {
        understood = moves || says(text, "alive", numbers, 0);
    }
    int window = session->window;
    bool open = !session->closed;
    pthread_cond_broadcast(&session->board->changed);
    pthread_mutex_unlock(&session->board->lock);
    if (moves)
        viewer_post_move(session->board, (viewer_move){window, (int)numbers[0], (int)numbers[1],
                                                       (double)numbers[2] / 1e6});
    return understood && open;
}
