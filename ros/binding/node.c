/* The runtime's node: its life, its clock, its log, and waiting for its news. */
#include "ros/binding/module.h"

#include "eus/data/number.h"
#include "eus/system/activity.h"
#include "ros/wire/header.h"

#include <sys/mman.h>

enum { CACHED_HEADERS = 64 };
/* For this long after a shutdown, a thread that has not heard of it is spared errors. */
#define GRACE ROS_SECOND

/* It lies on a page that the child of a fork finds empty, as it finds no thread behind the node. */
typedef struct node_slot {
    ros_node *_Atomic node;
} node_slot;

typedef struct client {
    eus_value headers[CACHED_HEADERS]; /* each (serial . list), or nil */
    eus_value opening;                 /* a lock */
    node_slot *_Atomic slot;
    ros_type *_Atomic types;
    atomic_int log_level;
} client;

static ros_node *node_in(const client *state)
{
    const node_slot *slot = state->slot;
    return slot ? slot->node : NULL;
}

static void open_client(eus_context *ctx, void *state)
{
    (void)ctx;
    ((client *)state)->log_level = ROS_INFO;
}

static void leave(void *node)
{
    ros_node_shut_down(node);
    ros_node_join(node);
}

static void stop_client(eus_context *ctx, void *state)
{
    if (node_in(state))
        eus_blocking(ctx, leave, node_in(state));
}

static void close_client(void *data)
{
    client *state = data;
    if (node_in(state))
        ros_node_free(node_in(state));
    if (state->slot)
        munmap(state->slot, sizeof(node_slot));
    for (ros_type *type = state->types, *next; type; type = next) {
        next = type->next;
        ros_type_free(type);
    }
}

/* A context has one bool: whether it has been told that the node has ended. */
EUS_STATE(ros_client, .size = sizeof(client), .roots = CACHED_HEADERS, .context_size = sizeof(bool),
          .open = open_client, .stop = stop_client, .close = close_client);

static client *client_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, ros_client);
}

ros_node *ros_current_node(eus_context *ctx)
{
    ros_node *node = node_in(client_of(ctx));
    if (!node)
        eus_error(ctx, EUS_ERROR_CONTROL, "%N needs a node: call (ros::roseus \"name\") first");
    return node;
}

void ros_keep_type(eus_context *ctx, ros_type *type)
{
    type->next = atomic_exchange(&client_of(ctx)->types, type);
}

eus_value ros_header_list(eus_context *ctx, const ros_packet *header)
{
    eus_value *place = &client_of(ctx)->headers[header->serial % CACHED_HEADERS];
    eus_value cached = mem_load(place), serial = eus_fixnum((int64_t)header->serial);
    if (eus_first(cached) == serial)
        return eus_cdr(cached);
    eus_list_builder list = EUS_EMPTY_BUILDER;
    ros_reader reader = ros_read(ros_body_of(header));
    for (ros_text key, value; ros_header_next(&reader, &key, &value);)
        eus_append(ctx, &list,
                   eus_cons(ctx, ros_make_string(ctx, key), ros_make_string(ctx, value)));
    mem_store_root(&ctx->mutator, place, eus_cons(ctx, serial, list.head));
    return list.head;
}

static node_slot *ensure_slot(eus_context *ctx, client *state)
{
    if (!state->slot) {
        void *page = mmap(NULL, sizeof(node_slot), PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (page == MAP_FAILED)
            ros_lack_memory(ctx);
        madvise(page, sizeof(node_slot), MADV_WIPEONFORK);
        state->slot = page;
    }
    return state->slot;
}

EUS_DEFUN(open_node, "ros::open-node", "(name host master clock-topic)",
          "Starts the node, unless there is one. With a topic, it follows simulated time.")
{
    client *state = client_of(ctx);
    ros_node_options options = {eus_arg_c_string(ctx, args, 0), eus_arg_c_string(ctx, args, 1),
                                eus_arg_c_string(ctx, args, 2), eus_lot(ctx->runtime),
                                &state->log_level};
    const char *clock = eus_arg_is_true(args, 3) ? eus_arg_c_string(ctx, args, 3) : NULL;
    eus_lock(ctx, &state->opening);
    node_slot *slot = ensure_slot(ctx, state);
    if (!slot->node) {
        char problem[ROS_PROBLEM_SIZE];
        ros_node *node = ros_node_open(&options, problem);
        if (!node)
            eus_error(ctx, EUS_ERROR_IO, "cannot start the node %s on %s: %s", options.name,
                      options.host, problem);
        bool has_clock = !clock || ros_follow_clock(node, clock);
        slot->node = node;
        if (!has_clock)
            ros_lack_memory(ctx);
    }
    eus_unlock(ctx, &state->opening);
    return EUS_T;
}

EUS_DEFUN(ok, "ros::ok", "()", "Whether the node has been started and has not been shut down.")
{
    const ros_node *node = node_in(client_of(ctx));
    bool has_ended = node && ros_node_end(node);
    *(bool *)EUS_CONTEXT_STATE(ctx, ros_client) = has_ended;
    return eus_boolean(node && !has_ended);
}

EUS_DEFUN(node_phase, "ros::node-phase", "()",
          "nil before there is a node, then :running, and :ended. In between it is :ending, for a "
          "moment and until ros::ok has told this thread, so that a loop can finish its round.")
{
    const ros_node *node = node_in(client_of(ctx));
    if (!node || !ros_node_end(node))
        return node ? EUS_KNOWN(ctx, ":running") : EUS_NIL;
    bool is_told = *(bool *)EUS_CONTEXT_STATE(ctx, ros_client);
    return is_told || thread_now() > ros_node_end(node) + GRACE ? EUS_KNOWN(ctx, ":ended")
                                                                : EUS_KNOWN(ctx, ":ending");
}

EUS_DEFUN(shutdown, "ros::shutdown", "()",
          "Shuts the node down, as rosnode kill does. The program goes on.")
{
    if (node_in(client_of(ctx)))
        ros_node_shut_down(node_in(client_of(ctx)));
    return EUS_T;
}

EUS_DEFUN(new_id, "ros::new-id", "()", "A number that the node has not given before.")
{
    return eus_fixnum((int64_t)ros_node_new_id(ros_current_node(ctx)));
}

/* The clock and the log */

EUS_DEFUN(time_now, "ros::time-now", "()", "The present, as a ros::time.")
{
    return ros_make_time(ctx, ros_node_time(ros_current_node(ctx)));
}

EUS_DEFUN(clock, "ros::clock", "(&optional wall)",
          "The node's time in nanoseconds, or else that of the wall clock.")
{
    const ros_node *node = eus_arg_is_true(args, 0) ? NULL : node_in(client_of(ctx));
    return eus_integer(ctx, node ? ros_node_time(node) : ros_wall_time());
}

EUS_DEFUN(simulated, "ros::simulated-time-p", "()", "Whether the node follows /clock.")
{
    const ros_node *node = node_in(client_of(ctx));
    return eus_boolean(node && ros_node_is_simulated(node));
}

static ros_level arg_level(eus_context *ctx, eus_args args, size_t index)
{
    int64_t level = eus_arg_fixnum(ctx, args, index);
    if (level < ROS_DEBUG || level > ROS_FATAL)
        eus_wrong_arg(ctx, args, index, "a level from 1 to 5");
    return (ros_level)level;
}

EUS_DEFUN(log_level, "ros::log-level", "(&optional new)", "The least level that is logged.")
{
    if (eus_has_arg(args, 0))
        client_of(ctx)->log_level = arg_level(ctx, args, 0);
    return eus_fixnum(client_of(ctx)->log_level);
}

EUS_DEFUN(publish_log, "ros::publish-log", "(level text)", "Sends a line to /rosout, if it can.")
{
    ros_node *node = node_in(client_of(ctx));
    if (node)
        ros_publish_log(node, arg_level(ctx, args, 0), ros_arg_text(ctx, args, 1));
    return EUS_T;
}

/* Waiting */

static _Atomic uint64_t *arg_news(eus_context *ctx, eus_args args, size_t index)
{
    eus_value kind = args.values[index];
    return ros_node_news(ros_current_node(ctx), kind == EUS_KNOWN(ctx, ":clock") ? ROS_CLOCK_NEWS
                                                : kind == EUS_KNOWN(ctx, ":parameters")
                                                    ? ROS_PARAMETER_NEWS
                                                    : ROS_ANY_NEWS);
}

EUS_DEFUN(news, "ros::news", "(kind)", "How much news there has been: :clock, :parameters or :any.")
{
    return eus_fixnum((int64_t)*arg_news(ctx, args, 0));
}

typedef struct watch {
    _Atomic uint64_t *count;
    uint64_t seen;
} watch;

static bool has_moved(void *data)
{
    const watch *news = data;
    return *news->count != news->seen;
}

EUS_DEFUN(await_news, "ros::await-news", "(kind seen &optional time group seconds)",
          "Waits for more news than SEEN, but not past the node's TIME in nanoseconds, the next "
          "timer of a group, or some seconds on the wall clock.")
{
    ros_node *node = ros_current_node(ctx);
    watch news = {arg_news(ctx, args, 0), eus_arg_size(ctx, args, 1)};
    int64_t time = eus_arg_is_true(args, 2) ? ros_arg_nanoseconds(ctx, args, 2) : INT64_MAX;
    if (eus_arg_is_true(args, 3)) {
        int64_t timer = ros_next_timer(node, (int)eus_arg_fixnum(ctx, args, 3));
        time = timer < time ? timer : time;
    }
    thread_time deadline = eus_arg_deadline(ctx, args, 4);
    int64_t now = ros_node_time(node);
    if (time <= now)
        return EUS_NIL;
    if (time != INT64_MAX && !ros_node_is_simulated(node) && time - now < deadline - thread_now())
        deadline = thread_now() + (time - now);
    eus_wait wait = {EUS_AWAITING_TIME, EUS_NIL, news.count, has_moved, &news, NULL};
    return eus_boolean(eus_await(ctx, &wait, deadline));
}

static bool has_settled(void *node)
{
    return ros_node_standing(node) != ROS_REGISTERING;
}

EUS_DEFUN(await_registration, "ros::await-registration", "()",
          "Waits until the master knows of all changes. Gives nil, at once, if it is out of reach.")
{
    ros_node *node = ros_current_node(ctx);
    eus_wait wait = {EUS_AWAITING_TIME, EUS_NIL, ros_node_news(node, ROS_ANY_NEWS),
                     has_settled,       node,    NULL};
    eus_await(ctx, &wait, THREAD_NEVER);
    return eus_boolean(ros_node_standing(node) != ROS_MASTER_IS_LOST);
}
