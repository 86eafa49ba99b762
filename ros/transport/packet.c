#include "ros/transport/packet.h"

#include "base/expect.h"
#include "ros/wire/frame.h"
#include "ros/wire/header.h"

#include <stdlib.h>

ros_packet *ros_packet_make(ros_buffer *buffer, size_t body)
{
    ros_packet *packet = buffer->failed ? NULL : malloc(sizeof *packet);
    if (packet) {
        *packet = (ros_packet){1, buffer->bytes, body, buffer->length, NULL, 0};
        buffer->bytes = NULL;
    }
    ros_buffer_free(buffer);
    return packet;
}

ros_packet *ros_packet_of_header(const char *const *entries)
{
    ros_buffer buffer = {0};
    ros_put_header(&buffer, entries);
    return ros_packet_make(&buffer, 4);
}

ros_packet *ros_packet_of_response(ros_buffer *xml)
{
    ros_buffer buffer = {.failed = xml->failed};
    ros_put_http_response(&buffer, (ros_text){xml->bytes, xml->length});
    ros_buffer_free(xml);
    return ros_packet_make(&buffer, 0);
}

ros_packet *ros_packet_hold(ros_packet *packet)
{
    if (packet)
        packet->holders++;
    return packet;
}

void ros_packet_release(ros_packet *packet)
{
    if (!packet || --packet->holders)
        return;
    ros_packet_release(packet->header);
    free(packet->bytes);
    free(packet);
}

/* Even an empty message costs its bookkeeping, and the slack of its buffer. */
static size_t weight_of(ros_queued entry)
{
    return 640 + (entry.packet ? entry.packet->length : 0);
}

static bool grow(ros_queue *queue)
{
    size_t capacity = queue->capacity ? 2 * queue->capacity : 4;
    ros_queued *entries = realloc(queue->entries, capacity * sizeof *entries);
    if (!entries)
        return false;
    /* The ring is full, so the entries before the first are those that had wrapped round. */
    memcpy(entries + queue->capacity, entries, queue->first * sizeof *entries);
    queue->entries = entries;
    queue->capacity = capacity;
    return true;
}

bool ros_queue_push(ros_queue *queue, ros_queued entry, size_t limit)
{
    while (queue->count &&
           ((limit && queue->count >= limit) || queue->bytes + weight_of(entry) > ROS_QUEUE_BYTES))
        ros_packet_release(ros_queue_pop(queue).packet);
    if (queue->count == queue->capacity && !grow(queue))
        return false;
    ros_packet_hold(entry.packet);
    queue->entries[(queue->first + queue->count++) & (queue->capacity - 1)] = entry;
    queue->bytes += weight_of(entry);
    return true;
}

ros_queued ros_queue_pop(ros_queue *queue)
{
    expect(queue->count);
    ros_queued entry = queue->entries[queue->first];
    queue->first = (queue->first + 1) & (queue->capacity - 1);
    queue->count--;
    queue->bytes -= weight_of(entry);
    return entry;
}

void ros_queue_free(ros_queue *queue)
{
    while (queue->count)
        ros_packet_release(ros_queue_pop(queue).packet);
    free(queue->entries);
    *queue = (ros_queue){0};
}
