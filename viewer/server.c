#include "viewer/server.h"

#include "base/shared_library.h"
#include "viewer/session.h"

#include <arpa/inet.h>
#include <civetweb.h>
#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#define FUNCTIONS(X)                                                                               \
    X(mg_start)                                                                                    \
    X(mg_stop)                                                                                     \
    X(mg_get_user_data)                                                                            \
    X(mg_get_server_ports)                                                                         \
    X(mg_set_request_handler)                                                                      \
    X(mg_set_websocket_handler)                                                                    \
    X(mg_get_request_info)                                                                         \
    X(mg_get_header)                                                                               \
    X(mg_set_user_connection_data)                                                                 \
    X(mg_get_user_connection_data)                                                                 \
    X(mg_printf)                                                                                   \
    X(mg_write)                                                                                    \
    X(mg_websocket_write)

/* Each page keeps a worker, and some are left over to serve the page itself. */
enum { PAGE_LIMIT = 8, WORKERS = 12 };
enum { TOKEN_BYTES = 16, TOKEN_LIMIT = 64, MILLISECOND = 1000 * 1000 };

typedef struct {
    FUNCTIONS(BASE_IMPORTED_MEMBER)
} imported;

struct viewer_server {
    atomic_int holders; /* its owner, and the thread that stops it */
    atomic_int pages;
    imported lib;
    struct mg_context *_Atomic context;
    pid_t process;
    int port;
    char root[TOKEN_LIMIT + 3]; /* /TOKEN/ */
    char address[TOKEN_LIMIT + 32];
    struct sigaction on_broken_pipe;
    sem_t threads_begun;
    viewer_bytes page;
    viewer_board board;
};

static bool open_civetweb(imported *lib, char *problem)
{
    static const base_import imports[] = {FUNCTIONS(BASE_IMPORT_ROW){NULL, 0}};
    static const base_shared_library civetweb = {
        .files = {"libcivetweb.so.1"}, .package = "libcivetweb1", .imports = imports};
    return base_open_library(&civetweb, lib, problem, VIEWER_PROBLEM_BYTES);
}

/* Requests */

/* Any port will do, since ssh may forward another. */
static bool is_loopback(const char *host)
{
    static const char *const names[] = {"127.0.0.1", "localhost", "[::1]"};
    for (size_t i = 0; host && i < sizeof names / sizeof *names; i++) {
        size_t length = strlen(names[i]);
        if (strncasecmp(host, names[i], length) != 0)
            continue;
        const char *port = host + length + (host[length] == ':');
        return !host[length] || (host[length] == ':' && !port[strspn(port, "0123456789")]);
    }
    return false;
}

/* How long it takes does not tell how much of a guess was right. */
static bool starts_with_secret(const char *text, const char *secret)
{
    size_t length = strlen(secret);
    unsigned differences = strlen(text) < length;
    for (size_t i = 0, end = differences ? 0 : length; i < end; i++)
        differences |= (unsigned)(text[i] ^ secret[i]);
    return !differences;
}

/* NULL if it is a proper request for /TOKEN/NAME. */
static const char *refusal(const viewer_server *server, const struct mg_connection *connection,
                           const char *name)
{
    const imported *lib = &server->lib;
    const struct mg_request_info *request = lib->mg_get_request_info(connection);
    const char *host = lib->mg_get_header(connection, "Host");
    const char *origin = lib->mg_get_header(connection, "Origin");
    if (!is_loopback(host) || !request->local_uri ||
        !starts_with_secret(request->local_uri, server->root) ||
        (origin && (strncmp(origin, "http://", 7) != 0 || strcasecmp(origin + 7, host) != 0)))
        return "403 Forbidden";
    if (strcmp(request->request_method, "GET") != 0)
        return "405 Method Not Allowed";
    if (request->content_length > 0 || lib->mg_get_header(connection, "Transfer-Encoding"))
        return "413 Content Too Large";
    return strcmp(request->local_uri + strlen(server->root), name) == 0 ? NULL : "404 Not Found";
}

static void answer(const viewer_server *server, struct mg_connection *connection,
                   const char *status, const char *type, const char *body, size_t length)
{
    server->lib.mg_printf(
        connection,
        "HTTP/1.1 %s\r\nContent-Type: %s; charset=utf-8\r\nContent-Length: %zu\r\n"
        "Cache-Control: no-store\r\nReferrer-Policy: no-referrer\r\n"
        "X-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n",
        status, type, length);
    server->lib.mg_write(connection, body, length);
}

static void refuse(const viewer_server *server, struct mg_connection *connection,
                   const char *status)
{
    static const char advice[] = "Open the whole address that the program has printed.\n";
    answer(server, connection, status, "text/plain", advice, strlen(advice));
}

static int serve_page(struct mg_connection *connection, void *data)
{
    const viewer_server *server = data;
    const char *status = refusal(server, connection, "");
    if (status)
        refuse(server, connection, status);
    else
        answer(server, connection, "200 OK", "text/html", server->page.bytes, server->page.length);
    return 1;
}

/* WebSockets */

static int admit_socket(const struct mg_connection *connection, void *data)
{
    const viewer_server *server = data;
    const char *status = refusal(server, connection, "socket");
    if (!status && server->pages >= PAGE_LIMIT)
        status = "503 Service Unavailable";
    if (status)
        refuse(server, (struct mg_connection *)connection, status);
    return status != NULL;
}

static bool send_message(void *owner, void *connection, const char *bytes, size_t length)
{
    const viewer_server *server = owner;
    return length <= INT32_MAX &&
           server->lib.mg_websocket_write(connection, MG_WEBSOCKET_OPCODE_BINARY, bytes, length) ==
               (int)length;
}

static void begin_socket(struct mg_connection *connection, void *data)
{
    viewer_server *server = data;
    viewer_session *session = viewer_open_session(&server->board, send_message, server, connection);
    server->lib.mg_set_user_connection_data(connection, session);
    server->pages += session != NULL;
}

static int hear_socket(struct mg_connection *connection, int bits, char *message, size_t length,
                       void *data)
{
    enum { WHOLE_TEXT = 0x80 | MG_WEBSOCKET_OPCODE_TEXT };
    const viewer_server *server = data;
    viewer_session *session = server->lib.mg_get_user_connection_data(connection);
    return session && (bits & 0xff) == WHOLE_TEXT && viewer_hear(session, message, length);
}

static void end_socket(const struct mg_connection *connection, void *data)
{
    viewer_server *server = data;
    viewer_session *session = server->lib.mg_get_user_connection_data(connection);
    server->lib.mg_set_user_connection_data((struct mg_connection *)connection, NULL);
    server->pages -= session != NULL;
    if (session)
        viewer_close_session(session);
}

/* Starting */

/* Each of CivetWeb's threads has the whole process ignore SIGPIPE, which is the host's to decide.
 * Only the library can say where the server is, so this asks for the library once more. */
static void *begin_thread(const struct mg_context *context, __attribute__((unused)) int kind)
{
    imported lib;
    open_civetweb(&lib, (char[VIEWER_PROBLEM_BYTES]){""});
    viewer_server *server = lib.mg_get_user_data(context);
    sigaction(SIGPIPE, &server->on_broken_pipe, NULL);
    sem_post(&server->threads_begun);
    return NULL;
}

static int keep_quiet(__attribute__((unused)) const struct mg_connection *connection,
                      __attribute__((unused)) const char *message)
{
    return 1;
}

static struct timespec in_milliseconds(long count)
{
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    long nanoseconds = time.tv_nsec + count * MILLISECOND;
    return (struct timespec){time.tv_sec + nanoseconds / (1000L * MILLISECOND),
                             nanoseconds % (1000L * MILLISECOND)};
}

/* Threads that start meanwhile take no signals. Gives the mask to go back to. */
static sigset_t block_signals(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    return before;
}

static bool listen_on(viewer_server *server, int port, char *problem)
{
    char place[32], workers[8];
    snprintf(place, sizeof place, "127.0.0.1:%d", port);
    snprintf(workers, sizeof workers, "%d", WORKERS);
    const char *options[][2] = {{"listening_ports", place},
                                {"num_threads", workers},
                                {"request_timeout_ms", "10000"},
                                {"tcp_nodelay", "1"},
                                {"access_control_allow_origin", ""},
                                {"access_control_allow_methods", ""},
                                {NULL, NULL}};
    const struct mg_callbacks callbacks = {.log_message = keep_quiet, .init_thread = begin_thread};
    sigaction(SIGPIPE, NULL, &server->on_broken_pipe);
    sigset_t mask = block_signals();
    struct mg_context *context = server->lib.mg_start(&callbacks, server, (const char **)options);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    if (!context) {
        snprintf(problem, VIEWER_PROBLEM_BYTES,
                 "cannot listen on %s: the port is taken or reserved", place);
        return false;
    }
    struct timespec deadline = in_milliseconds(500);
    for (int begun = 0; begun <= WORKERS && !sem_timedwait(&server->threads_begun, &deadline);)
        begun++;
    server->lib.mg_set_request_handler(context, "/", serve_page, server);
    server->lib.mg_set_websocket_handler(context, "/", admit_socket, begin_socket, hear_socket,
                                         end_socket, server);
    struct mg_server_port bound = {0};
    server->lib.mg_get_server_ports(context, 1, &bound);
    server->port = bound.port;
    server->context = context;
    snprintf(server->address, sizeof server->address, "http://127.0.0.1:%d%s", bound.port,
             server->root);
    return true;
}

static bool choose_token(viewer_server *server, const char *token, char *problem)
{
    static const char allowed[] =
        "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";
    char made[2 * TOKEN_BYTES + 1] = "";
    uint8_t bytes[TOKEN_BYTES];
    if (!token && getrandom(bytes, sizeof bytes, 0) == sizeof bytes)
        for (size_t i = 0; i < TOKEN_BYTES; i++)
            snprintf(made + 2 * i, 3, "%02x", bytes[i]);
    token = token ? token : made;
    size_t length = strspn(token, allowed);
    snprintf(server->root, sizeof server->root, "/%.*s/", TOKEN_LIMIT, token);
    snprintf(problem, VIEWER_PROBLEM_BYTES, "a token has %d to %d letters, digits, - and _",
             TOKEN_BYTES, TOKEN_LIMIT);
    return !token[length] && length >= TOKEN_BYTES && length <= TOKEN_LIMIT;
}

static void let_go(viewer_server *server)
{
    if (--server->holders > 0)
        return;
    viewer_close_board(&server->board);
    sem_destroy(&server->threads_begun);
    free(server->page.bytes);
    free(server);
}

viewer_server *viewer_start(int port, const char *token, char problem[VIEWER_PROBLEM_BYTES])
{
    viewer_server *server = calloc(1, sizeof *server);
    if (!server || !viewer_open_board(&server->board)) {
        snprintf(problem, VIEWER_PROBLEM_BYTES, "%s", strerror(errno));
        free(server);
        return NULL;
    }
    server->holders = 1;
    server->process = getpid();
    sem_init(&server->threads_begun, 0, 0);
    if (choose_token(server, token, problem) && open_civetweb(&server->lib, problem) &&
        viewer_compose_page(&server->page, NULL, 0, problem) && listen_on(server, port, problem))
        return server;
    let_go(server);
    return NULL;
}

/* Stopping */

typedef struct {
    viewer_server *server;
    struct mg_context *context;
} stopping;

static void *stop_threads(void *data)
{
    stopping job = *(stopping *)data;
    free(data);
    job.server->lib.mg_stop(job.context);
    let_go(job.server);
    return NULL;
}

/* False once nobody listens. */
static bool knock(int port)
{
    struct sockaddr_in place = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int door = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool heard = door >= 0 && connect(door, (struct sockaddr *)&place, sizeof place) == 0;
    if (door >= 0)
        close(door);
    return heard;
}

/* CivetWeb's threads notice a stop only when they wake, which on a silent connection takes seconds.
 * So another thread waits for them, and this one wakes the listener and waits only briefly. */
void viewer_stop(viewer_server *server)
{
    enum { KNOCKS = 50, PAUSE = 2, LAST_PAUSE = 40 };
    stopping *job = server->process == getpid() ? malloc(sizeof *job) : NULL;
    struct mg_context *context = job ? atomic_exchange(&server->context, NULL) : NULL;
    if (!context) {
        free(job);
        return;
    }
    viewer_end_board(&server->board);
    *job = (stopping){server, context};
    server->holders++;
    pthread_t thread;
    sigset_t mask = block_signals();
    int failure = pthread_create(&thread, NULL, stop_threads, job);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    if (failure) {
        stop_threads(job);
        return;
    }
    for (int i = 0; i < KNOCKS && knock(server->port); i++)
        nanosleep(&(struct timespec){0, PAUSE * MILLISECOND}, NULL);
    struct timespec deadline = in_milliseconds(LAST_PAUSE);
    if (pthread_timedjoin_np(thread, NULL, &deadline))
        pthread_detach(thread);
}

/* In the child of a fork the threads are gone, and their locks may be held for good. */
void viewer_release(viewer_server *server)
{
    viewer_stop(server);
    if (server->process == getpid() && !server->context)
        let_go(server);
}

viewer_board *viewer_board_of(viewer_server *server)
{
    return server->process == getpid() ? &server->board : NULL;
}

const char *viewer_address(const viewer_server *server)
{
    return server->address;
}
