/* The shape of an encoded message: its fields in order, with a count in front of each string and of
 * each array that has no fixed length. */
#ifndef ROS_WIRE_MESSAGE_H
#define ROS_WIRE_MESSAGE_H

#include "ros/description/type.h"
#include "ros/wire/bytes.h"

/* Of the values in one message that take no bytes, such as the elements of an Empty[]. */
enum { ROS_WEIGHTLESS_LIMIT = 1 << 20 };

/* How many elements an array has. The reader fails if the bytes that are left cannot hold them, so
 * a count never asks for much more memory than its message took. */
static inline size_t ros_take_count(ros_reader *reader, const ros_field *field)
{
    size_t count = field->length >= 0 ? (size_t)field->length : ros_take_word(reader);
    size_t size = ros_element_size(field);
    if (!size)
        reader->weightless += count * field->type->values;
    if (count * size <= reader->left && reader->weightless <= ROS_WEIGHTLESS_LIMIT)
        return count;
    ros_give_up(reader);
    return 0;
}

/* Whether the bytes start with a whole message. More may follow, as other clients allow. */
bool ros_message_is_whole(const ros_type *type, ros_text bytes);

#endif
