/* Calling a service. The caller's own thread drives the connection, which spares two wake-ups. */
#include "ros/binding/module.h"

#include "eus/data/list.h"
#include "eus/system/activity.h"
#include "ros/binding/exchange.h"
#include "ros/wire/header.h"

#include <stdlib.h>

typedef struct line {
    ros_connection connection;
    ros_packet *header; /* the server's */
} line;

static void close_line(line *doomed)
{
    if (!doomed)
        return;
    ros_connection_close(&doomed->connection);
    ros_packet_release(doomed->header);
    free(doomed);
}

/* Holds a line between calls. A caller takes it out, so another thread meanwhile makes its own. */
typedef line *_Atomic keeper;

static void release_keeper(void *data)
{
    close_line(*(keeper *)data);
    free(data);
}

static const eus_handle_type keeper_handle = {"ROS service connection", release_keeper};

EUS_DEFUN(make_keeper, "ros::make-keeper", "()", "A place for a persistent connection.")
{
    keeper *place = calloc(1, sizeof *place);
    if (!place)
        ros_lack_memory(ctx);
    return eus_make_handle(ctx, &keeper_handle, place);
}

enum { KEEPER, LOCATE, SECONDS, REQUEST };

typedef struct service_call {
    eus_args args;
    ros_node *node;
    line *line;
    ros_buffer request;
    ros_packet *reply;
    eus_value result;
} service_call;

/* Between calls a server says nothing, so anything to read means that it has gone. */
static line *take_kept_line(keeper *place)
{
    line *kept = place ? atomic_exchange(place, NULL) : NULL;
    if (!kept || !poll(&(struct pollfd){kept->connection.descriptor, POLLIN, 0}, 1, 0))
        return kept;
    close_line(kept);
    return NULL;
}

static const char *const *header_entries(eus_context *ctx, eus_value list)
{
    size_t count = eus_list_length(ctx, list) & ~(size_t)1;
    const char **entries = eus_scratch(ctx, (count + 1) * sizeof *entries);
    for (size_t i = 0; i < count; i++, list = eus_rest(list))
        entries[i] = ros_c_string(ctx, eus_first(list));
    entries[count] = NULL;
    return entries;
}

/* Gives the problem as a string, or nil. */
static eus_value open_line(eus_context *ctx, service_call *call)
{
    eus_value found = eus_apply(ctx, call->args.values[LOCATE], NULL, 0);
    ros_place place;
    if (!eus_is_cons(found))
        return found == EUS_NIL ? eus_c_string(ctx, "it is not known") : found;
    if (!ros_read_uri(ros_c_string(ctx, eus_car(found)), &place))
        return eus_c_string(ctx, "its URI is malformed");
    const char *const *entries = header_entries(ctx, eus_cdr(found));
    call->line = calloc(1, sizeof *call->line);
    if (!call->line)
        ros_lack_memory(ctx);
    ros_connection *connection = &call->line->connection;
    ros_connection_dial(connection, &place, ROS_FRAME_HEADER);
    ros_connection_hand_over(connection, ros_packet_of_header(entries));
    eus_keep_alive(found);
    ros_packet *header = call->line->header =
        ros_await_frame(ctx, connection, eus_arg_deadline(ctx, call->args, SECONDS),
                        ros_node_end_descriptor(call->node));
    if (!header)
        return eus_c_string(ctx, connection->problem);
    header->serial = ros_node_new_id(call->node);
    connection->framing = ROS_FRAME_REPLY;
    ros_text error = ros_header_find(ros_body_of(header), "error");
    return error.bytes ? ros_make_string(ctx, error) : EUS_NIL;
}

static eus_value exchange(eus_context *ctx, service_call *call)
{
    ros_connection *connection = &call->line->connection;
    ros_put_string(&call->request, ros_arg_text(ctx, call->args, REQUEST));
    ros_connection_hand_over(connection, ros_packet_make(&call->request, 4));
    call->reply =
        ros_await_frame(ctx, connection, THREAD_NEVER, ros_node_end_descriptor(call->node));
    if (!call->reply)
        return eus_c_string(ctx, connection->problem);
    eus_value body = ros_make_string(ctx, ros_body_of(call->reply));
    return call->reply->bytes[0] ? eus_cons(ctx, ros_header_list(ctx, call->line->header), body)
                                 : body;
}

static void perform(eus_context *ctx, void *data)
{
    service_call *call = data;
    keeper *place = eus_handle_data(call->args.values[KEEPER], &keeper_handle);
    call->line = take_kept_line(place);
    call->result = call->line ? EUS_NIL : open_line(ctx, call);
    if (call->result != EUS_NIL || !call->line || !eus_arg_is_true(call->args, REQUEST))
        return;
    call->result = exchange(ctx, call);
    if (place && eus_is_cons(call->result))
        call->line = atomic_exchange(place, call->line);
}

static void clean_up(eus_context *ctx, void *data)
{
    (void)ctx;
    service_call *call = data;
    close_line(call->line);
    ros_packet_release(call->reply);
    ros_buffer_free(&call->request);
}

EUS_DEFUN(
    call_server, "ros::call-server", "(keeper locate seconds request)",
    "Sends the bytes of a request, and gives (header . bytes), or a string that tells why not. "
    "Unless the keeper has a connection, LOCATE gives a list of the URI and the words of the "
    "header, or such a string, and the server has SECONDS to accept. Without a request, nil "
    "means that it has.")
{
    service_call call = {.args = args, .node = ros_current_node(ctx)};
    eus_protect(ctx, perform, clean_up, &call);
    return call.result;
}
