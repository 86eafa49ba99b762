#include "ros/transport/connection.h"

#include "ros/wire/header.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

/* A frame from this size up is read into a buffer of its own, which then becomes its packet. */
enum { CHUNK = 32 << 10 };
/* A peer whose machine has vanished is given up after a minute. */
enum { IDLE_SECONDS = 30, PROBE_SECONDS = 10, PROBES = 3 };

void ros_connection_fail(ros_connection *connection, const char *format, ...)
{
    if (connection->is_over)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(connection->problem, sizeof connection->problem, format, arguments);
    va_end(arguments);
    connection->is_over = true;
}

static void fail_with(ros_connection *connection, int error)
{
    ros_connection_fail(connection, "%s", strerror(error));
}

static void drop_descriptor(ros_connection *connection)
{
    if (connection->descriptor >= 0)
        close(connection->descriptor);
    connection->descriptor = -1;
}

static void tune(int descriptor)
{
    static const int options[][3] = {{IPPROTO_TCP, TCP_NODELAY, 1},
                                     {SOL_SOCKET, SO_KEEPALIVE, 1},
                                     {IPPROTO_TCP, TCP_KEEPIDLE, IDLE_SECONDS},
                                     {IPPROTO_TCP, TCP_KEEPINTVL, PROBE_SECONDS},
                                     {IPPROTO_TCP, TCP_KEEPCNT, PROBES}};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        setsockopt(descriptor, options[i][0], options[i][1], &options[i][2], sizeof(int));
}

/* `error` is why the address before has failed. */
static void try_next_address(ros_connection *connection, int error)
{
    connection->phase = ROS_CONNECTING;
    while (connection->tried < connection->addresses.count) {
        drop_descriptor(connection);
        ros_address *address = &connection->addresses.list[connection->tried++];
        address->version4.sin_port = htons((uint16_t)connection->port);
        connection->descriptor =
            socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        if (connection->descriptor >= 0 &&
            (!connect(connection->descriptor, &address->any, sizeof *address) ||
             errno == EINPROGRESS))
            return;
        error = error ? error : errno;
    }
    if (error)
        fail_with(connection, error);
    else
        ros_connection_fail(connection, "its host is not known");
}

void ros_connection_dial(ros_connection *connection, const ros_place *place, ros_framing framing)
{
    *connection = (ros_connection){.descriptor = -1, .port = place->port, .framing = framing};
    if (ros_plain_addresses(place->host, &connection->addresses)) {
        try_next_address(connection, 0);
        return;
    }
    connection->descriptor = ros_look_up(place->host);
    if (connection->descriptor < 0)
        fail_with(connection, errno);
}

void ros_connection_adopt(ros_connection *connection, int descriptor, ros_framing framing)
{
    *connection = (ros_connection){descriptor, ROS_CONNECTED, .framing = framing};
    tune(descriptor);
}

void ros_connection_call(ros_connection *connection, const ros_place *place, ros_buffer *xml)
{
    char authority[ROS_URI_SIZE];
    ros_write_uri(authority, "", place->host, place->port, "");
    ros_buffer request = {.failed = xml->failed};
    ros_put_http_request(&request, authority, place->path, (ros_text){xml->bytes, xml->length});
    ros_buffer_free(xml);
    ros_connection_dial(connection, place, ROS_FRAME_HTTP);
    ros_connection_hand_over(connection, ros_packet_make(&request, 0));
}

void ros_connection_close(ros_connection *connection)
{
    drop_descriptor(connection);
    ros_buffer_free(&connection->input);
    ros_packet_release(connection->sending);
    ros_queue_free(&connection->output);
    *connection = (ros_connection){.descriptor = -1, .is_over = true};
}

/* Sending */

static void flush(ros_connection *connection)
{
    while (connection->sending && connection->phase == ROS_CONNECTED && !connection->is_over) {
        ros_packet *packet = connection->sending;
        ssize_t count = send(connection->descriptor, packet->bytes + connection->sent,
                             packet->length - connection->sent, MSG_NOSIGNAL);
        if (count < 0 && errno != EAGAIN && errno != EINTR)
            fail_with(connection, errno);
        if (count < 0 || (connection->sent += (size_t)count) < packet->length)
            return;
        ros_packet_release(packet);
        connection->sent = 0;
        connection->sending =
            connection->output.count ? ros_queue_pop(&connection->output).packet : NULL;
    }
}

void ros_connection_send(ros_connection *connection, ros_packet *packet, size_t limit)
{
    if (packet && !connection->sending) {
        connection->sending = ros_packet_hold(packet);
        flush(connection);
    } else if (!packet ||
               !ros_queue_push(&connection->output, (ros_queued){.packet = packet}, limit)) {
        fail_with(connection, ENOMEM);
    }
}

void ros_connection_hand_over(ros_connection *connection, ros_packet *packet)
{
    ros_connection_send(connection, packet, 0);
    ros_packet_release(packet);
}

/* Receiving */

/* Memory grows with the bytes that have come, not with the length that a peer announces. */
static size_t make_room(ros_connection *connection)
{
    ros_buffer *input = &connection->input;
    if (connection->taken) {
        input->length -= connection->taken;
        memmove(input->bytes, input->bytes + connection->taken, input->length);
        connection->taken = 0;
    }
    size_t room = CHUNK;
    if (connection->wanted >= CHUNK && connection->wanted > input->length) {
        size_t missing = connection->wanted - input->length, step = 32 * CHUNK + input->length;
        room = missing < step ? missing : step;
    }
    size_t spare = input->capacity - input->length;
    if (spare < room && spare < CHUNK / 2 && !ros_buffer_grow(input, room))
        return 0;
    spare = input->capacity - input->length;
    return room < spare ? room : spare;
}

static void fill(ros_connection *connection)
{
    ros_buffer *input = &connection->input;
    size_t room = make_room(connection);
    if (!room) {
        fail_with(connection, ENOMEM);
        return;
    }
    ssize_t count = recv(connection->descriptor, input->bytes + input->length, room, 0);
    if (count > 0) {
        input->length += connection->framing == ROS_FRAME_NOTHING ? 0 : (size_t)count;
    } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        connection->is_garbled = input->length;
        ros_connection_fail(connection, "%s",
                            input->length ? "it ended in the middle of a message"
                            : count       ? strerror(errno)
                                          : "it closed the connection");
    }
}

static ros_packet *cut_frame(ros_connection *connection, ros_extent extent)
{
    ros_buffer *input = &connection->input;
    if (extent.length >= CHUNK && extent.length == input->length)
        return ros_packet_make(input, extent.body);
    ros_buffer copy = {0};
    ros_put(&copy, input->bytes + connection->taken, extent.length);
    connection->taken += extent.length;
    return ros_packet_make(&copy, extent.body);
}

static ros_packet *refuse(ros_connection *connection, const char *problem)
{
    ros_connection_fail(connection, "%s", problem);
    connection->is_garbled = true;
    connection->taken = connection->input.length;
    return NULL;
}

ros_packet *ros_connection_receive(ros_connection *connection)
{
    size_t available = connection->input.length - connection->taken;
    if (!available)
        return NULL;
    ros_extent extent = ros_measure_frame(
        connection->framing, (ros_text){connection->input.bytes + connection->taken, available});
    if (extent.problem)
        return refuse(connection, extent.problem);
    connection->wanted = extent.length;
    if (!extent.length || extent.length > available)
        return NULL;
    connection->wanted = 0;
    ros_packet *packet = cut_frame(connection, extent);
    if (!packet)
        return refuse(connection, "there is no memory for its message");
    if (connection->framing != ROS_FRAME_HEADER || ros_header_is_whole(ros_body_of(packet)))
        return packet;
    ros_packet_release(packet);
    return refuse(connection, "its connection header is malformed");
}

/* Driving */

struct pollfd ros_connection_interest(const ros_connection *connection)
{
    short events = connection->phase == ROS_CONNECTING ? POLLOUT : POLLIN;
    if (connection->phase == ROS_CONNECTED && connection->sending)
        events |= POLLOUT;
    return (struct pollfd){connection->descriptor, events, 0};
}

static void finish_look_up(ros_connection *connection)
{
    if (read(connection->descriptor, &connection->addresses, sizeof connection->addresses) !=
        sizeof connection->addresses)
        connection->addresses.count = 0;
    try_next_address(connection, 0);
}

static void finish_connecting(ros_connection *connection)
{
    int error = 0;
    getsockopt(connection->descriptor, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    if (error) {
        try_next_address(connection, error);
        return;
    }
    connection->phase = ROS_CONNECTED;
    tune(connection->descriptor);
    flush(connection);
}

void ros_connection_advance(ros_connection *connection, short events)
{
    if (!events || connection->is_over)
        return;
    if (connection->phase == ROS_LOOKING_UP) {
        finish_look_up(connection);
    } else if (connection->phase == ROS_CONNECTING) {
        finish_connecting(connection);
    } else {
        if (events & ~POLLOUT)
            fill(connection);
        if (events & POLLOUT)
            flush(connection);
    }
}
