#include "ros/wire/message.h"

static void skip_message(ros_reader *reader, const ros_type *type)
{
    for (size_t i = 0; i < type->field_count && !reader->failed; i++) {
        const ros_field *field = &type->fields[i];
        size_t count = field->length == ROS_SCALAR ? 1 : ros_take_count(reader, field);
        if (ros_has_fixed_elements(field)) {
            ros_take(reader, count * ros_element_size(field));
            continue;
        }
        for (; count && !reader->failed; count--) {
            if (field->type)
                skip_message(reader, field->type);
            else
                ros_take_string(reader);
        }
    }
}

bool ros_message_is_whole(const ros_type *type, ros_text bytes)
{
    ros_reader reader = ros_read(bytes);
    skip_message(&reader, type);
    return !reader.failed;
}
