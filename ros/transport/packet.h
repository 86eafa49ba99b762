/* Frames that are shared among connections and queues, and bounded queues of them. */
#ifndef ROS_TRANSPORT_PACKET_H
#define ROS_TRANSPORT_PACKET_H

#include "ros/wire/bytes.h"

#include <stdatomic.h>

/* Any thread may hold one. It does not change once it is shared. */
typedef struct ros_packet {
    atomic_size_t holders;
    char *bytes;
    size_t body, length;       /* as in ros_extent */
    struct ros_packet *header; /* of the connection that a message came by, or NULL */
    uint64_t serial;           /* tells a header from the node's others */
} ros_packet;

/* Takes the buffer's bytes and leaves it empty. NULL if memory is short or the buffer had failed.
 */
ros_packet *ros_packet_make(ros_buffer *buffer, size_t body);
/* A frame of ros_put_header. */
ros_packet *ros_packet_of_header(const char *const *entries);
/* An XML-RPC response in its HTTP. Frees `xml`. */
ros_packet *ros_packet_of_response(ros_buffer *xml);

/* Both take NULL. */
ros_packet *ros_packet_hold(ros_packet *packet);
void ros_packet_release(ros_packet *packet);

static inline ros_text ros_body_of(const ros_packet *packet)
{
    return (ros_text){packet->bytes + packet->body, packet->length - packet->body};
}

/* Beyond this a queue drops its oldest entries, all but the last, whatever its own limit is. */
enum { ROS_QUEUE_BYTES = 256 << 20 };

typedef struct ros_queued {
    ros_packet *packet; /* or NULL */
    uint64_t order, caller;
} ros_queued;

/* A ring. Starts as zeros, and takes no lock. */
typedef struct ros_queue {
    ros_queued *entries;
    size_t first, count, capacity, bytes;
} ros_queue;

/* Holds the packet, and drops the oldest entries beyond `limit`, unless that is 0. False if memory
 * is short. */
bool ros_queue_push(ros_queue *queue, ros_queued entry, size_t limit);
/* The queue is not empty. The caller takes over the packet. */
ros_queued ros_queue_pop(ros_queue *queue);
void ros_queue_free(ros_queue *queue);

#endif
