/* Driving a connection from a Lisp thread, so that interrupts and deadlines reach it. */
#ifndef ROS_BINDING_EXCHANGE_H
#define ROS_BINDING_EXCHANGE_H

#include "eus/system/interrupt.h"
#include "ros/transport/connection.h"

/* The next frame, or NULL if the connection is over. It ends the connection at the deadline, and
 * when `end_descriptor`, which may be -1, becomes readable. */
static inline ros_packet *ros_await_frame(eus_context *ctx, ros_connection *connection,
                                          thread_time deadline, int end_descriptor)
{
    for (;;) {
        ros_packet *packet = connection->is_garbled ? NULL : ros_connection_receive(connection);
        if (packet || connection->is_over)
            return packet;
        struct pollfd entries[3] = {ros_connection_interest(connection),
                                    {end_descriptor, POLLIN, 0}};
        if (!eus_poll(ctx, entries, 2, deadline))
            ros_connection_fail(connection, "it has not answered in time");
        else if (entries[1].revents)
            ros_connection_fail(connection, "this node has been shut down");
        ros_connection_advance(connection, entries[0].revents);
    }
}

#endif
