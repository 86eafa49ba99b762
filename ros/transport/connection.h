/* A TCP connection that carries frames, from the look-up of its host to its end.
 *
 * Nothing here waits. Whoever drives it, be that the node's thread or one that calls a service,
 * polls for ros_connection_interest, calls ros_connection_advance, and takes the frames that have
 * become whole. It takes no lock. */
#ifndef ROS_TRANSPORT_CONNECTION_H
#define ROS_TRANSPORT_CONNECTION_H

#include "ros/description/definition.h"
#include "ros/transport/address.h"
#include "ros/transport/packet.h"
#include "ros/wire/frame.h"

#include <poll.h>

typedef struct ros_connection {
    int descriptor;
    enum { ROS_LOOKING_UP, ROS_CONNECTING, ROS_CONNECTED } phase;
    ros_addresses addresses;
    unsigned tried;
    int port;

    ros_framing framing; /* of the next frame to come; the driver sets it */
    ros_buffer input;
    size_t taken;  /* of the input */
    size_t wanted; /* the length of the frame that is coming, if that is known */

    ros_packet *sending; /* is never dropped, so neither is a header */
    size_t sent;
    ros_queue output;

    bool is_over;                   /* nothing more will be sent or received */
    bool is_garbled;                /* the peer is at fault, not the network */
    char problem[ROS_PROBLEM_SIZE]; /* why it is over */
} ros_connection;

void ros_connection_dial(ros_connection *connection, const ros_place *place, ros_framing framing);
void ros_connection_adopt(ros_connection *connection, int descriptor, ros_framing framing);
/* Dials, and sends XML-RPC. Frees `xml`. */
void ros_connection_call(ros_connection *connection, const ros_place *place, ros_buffer *xml);
void ros_connection_close(ros_connection *connection);

/* The first problem is the one that is kept. */
__attribute__((format(printf, 2, 3))) void ros_connection_fail(ros_connection *connection,
                                                               const char *format, ...);

struct pollfd ros_connection_interest(const ros_connection *connection);
void ros_connection_advance(ros_connection *connection, short events);
/* The next whole frame, for the caller to release, or NULL. Some may be left when it is over. */
ros_packet *ros_connection_receive(ros_connection *connection);

/* Sends what the system takes at once, and queues the rest as ros_queue_push does. A NULL packet
 * stands for a lack of memory, and ends the connection. */
void ros_connection_send(ros_connection *connection, ros_packet *packet, size_t limit);
/* The same for a packet that the caller has no more use for. */
void ros_connection_hand_over(ros_connection *connection, ros_packet *packet);

#endif
