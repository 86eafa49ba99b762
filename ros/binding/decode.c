/* From bytes to Lisp messages. */
#include "ros/binding/module.h"

#include "eus/data/number.h"
#include "ros/wire/message.h"

eus_value ros_make_time(eus_context *ctx, int64_t nanoseconds)
{
    int64_t rest = (nanoseconds % ROS_SECOND + ROS_SECOND) % ROS_SECOND;
    eus_value time = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "ros::time")),
              parts = eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, 2);
    eus_integers(parts)[0] = (nanoseconds - rest) / ROS_SECOND;
    eus_integers(parts)[1] = rest;
    eus_set_slot(ctx, time, ROS_SLOT_FIELDS, parts);
    return time;
}

static inline int64_t take_integer(ros_reader *reader, ros_kind kind)
{
    switch (ros_kinds[kind].size) {
    case 1: {
        uint64_t bits = ros_take_bits(reader, 1);
        return (int64_t)bits - (ros_kinds[kind].is_signed && bits > INT8_MAX ? 256 : 0);
    }
    case 2:
        return kind == ROS_INT16 ? (int16_t)ros_take_bits(reader, 2)
                                 : (int64_t)ros_take_bits(reader, 2);
    case 4:
        return kind == ROS_INT32 ? (int32_t)ros_take_word(reader) : (int64_t)ros_take_word(reader);
    default:
        return (int64_t)ros_take_bits(reader, 8);
    }
}

static inline double take_float(ros_reader *reader)
{
    uint32_t bits = ros_take_word(reader);
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static void take_fields(eus_context *ctx, ros_reader *reader, const ros_type *type,
                        eus_value message);

static inline eus_value take_element(eus_context *ctx, ros_reader *reader, const ros_field *field)
{
    switch (field->kind) {
    case ROS_BOOL:
        return eus_boolean(ros_take_bits(reader, 1));
    case ROS_UINT64:
        return eus_unsigned(ctx, ros_take_bits(reader, 8));
    case ROS_FLOAT32:
        return eus_float(ctx, take_float(reader));
    case ROS_FLOAT64:
        return eus_float(ctx, ros_take_double(reader));
    case ROS_STRING:
        return ros_make_string(ctx, ros_take_string(reader));
    case ROS_TIME:
        return ros_make_time(ctx, ros_take_time(reader));
    case ROS_DURATION: {
        int64_t seconds = take_integer(reader, ROS_INT32);
        return ros_make_time(ctx, seconds * ROS_SECOND + take_integer(reader, ROS_INT32));
    }
    case ROS_MESSAGE: {
        eus_value message = eus_make_instance(ctx, (uint32_t)field->type->tag);
        take_fields(ctx, reader, field->type, message);
        return message;
    }
    default:
        return eus_integer(ctx, take_integer(reader, field->kind));
    }
}

static eus_value take_floats(eus_context *ctx, ros_reader *reader, ros_kind kind, size_t count)
{
    eus_value vector = eus_new_floats(ctx, count);
    if (kind == ROS_FLOAT64)
        memcpy(eus_floats(vector), ros_take(reader, 8 * count).bytes, 8 * count);
    else
        for (size_t i = 0; i < count; i++)
            eus_floats(vector)[i] = take_float(reader);
    return vector;
}

/* An integer-vector would make the largest unsigned numbers negative, so a plain one holds those.
 */
static eus_value take_integers(eus_context *ctx, ros_reader *reader, ros_kind kind, size_t count)
{
    eus_value vector = eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, count);
    int64_t signs = 0;
    for (size_t i = 0; i < count; i++)
        signs |= eus_integers(vector)[i] = take_integer(reader, kind);
    if (kind != ROS_UINT64 || signs >= 0)
        return vector;
    eus_value plain = eus_make_vector(ctx, EUS_CLASS_VECTOR, count);
    for (size_t i = 0; i < count; i++)
        eus_set_element(ctx, plain, i, eus_unsigned(ctx, (uint64_t)eus_integers(vector)[i]));
    return plain;
}

static eus_value take_array(eus_context *ctx, ros_reader *reader, const ros_field *field)
{
    size_t count = ros_take_count(reader, field);
    if (field->kind == ROS_UINT8)
        return ros_make_string(ctx, ros_take(reader, count));
    if (ros_is_float_kind(field->kind))
        return take_floats(ctx, reader, field->kind, count);
    if (ros_is_integer_kind(field->kind))
        return take_integers(ctx, reader, field->kind, count);
    eus_list_builder list = EUS_EMPTY_BUILDER;
    for (; count && !reader->failed; count--) {
        eus_append(ctx, &list, take_element(ctx, reader, field));
        eus_safepoint(ctx);
    }
    return list.head;
}

static void take_fields(eus_context *ctx, ros_reader *reader, const ros_type *type,
                        eus_value message)
{
    for (size_t i = 0; i < type->field_count; i++) {
        const ros_field *field = &type->fields[i];
        eus_value value = field->length == ROS_SCALAR ? take_element(ctx, reader, field)
                                                      : take_array(ctx, reader, field);
        if (unlikely(reader->failed))
            eus_error(ctx, EUS_ERROR_VALUE, "the bytes of a %s end before its %s is whole",
                      type->name, field->name);
        eus_set_slot(ctx, message, ROS_SLOT_FIELDS + i, value);
    }
}

eus_value ros_decode(eus_context *ctx, const ros_type *type, ros_text bytes)
{
    ros_reader reader = ros_read(bytes);
    eus_value message = eus_make_instance(ctx, (uint32_t)type->tag);
    take_fields(ctx, &reader, type, message);
    return message;
}

EUS_DEFUN(decode, "ros::decode", "(message bytes offset)",
          "Fills a message from a string, and gives the message.")
{
    eus_value message = args.values[0];
    const ros_type *type = ros_type_of(ctx, message);
    if (!type)
        eus_wrong_arg(ctx, args, 0, "a message with fields");
    ros_reader reader = ros_read(ros_arg_text(ctx, args, 1));
    ros_take(&reader, eus_arg_size(ctx, args, 2));
    take_fields(ctx, &reader, type, message);
    return message;
}
