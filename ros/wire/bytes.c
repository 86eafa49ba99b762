#include "ros/wire/bytes.h"

#include <stdlib.h>

enum { SLACK = 512 };

bool ros_buffer_grow(ros_buffer *buffer, size_t more)
{
    size_t capacity = buffer->length + (more > buffer->length ? more : buffer->length) + SLACK;
    char *larger = buffer->failed || more > SIZE_MAX / 4 ? NULL : realloc(buffer->bytes, capacity);
    if (!larger) {
        buffer->failed = true;
        buffer->capacity = buffer->length;
        return false;
    }
    buffer->bytes = larger;
    buffer->capacity = capacity;
    return true;
}

void ros_buffer_free(ros_buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (ros_buffer){0};
}

size_t ros_begin_counted(ros_buffer *buffer)
{
    ros_put_word(buffer, 0);
    return buffer->length;
}

void ros_end_counted(ros_buffer *buffer, size_t start)
{
    uint32_t count = (uint32_t)(buffer->length - start);
    if (!buffer->failed)
        memcpy(buffer->bytes + start - sizeof count, &count, sizeof count);
}
