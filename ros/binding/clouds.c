/* Moving one field of every point between the bytes of a PointCloud2 and a float-vector.
 *
 * Both primitives take the bytes, the offset of the field in the first point, the step between
 * points, the field's datatype, and then the float-vector, the index of the first number, the step
 * between numbers, the count of points and the factor from bytes to numbers. */
#include "ros/binding/module.h"

#include "eus/data/number.h"

#include <math.h>

/* The datatypes of sensor_msgs/PointField, from 1. */
static const ros_kind datatypes[] = {ROS_INT8,  ROS_UINT8,  ROS_INT16,   ROS_UINT16,
                                     ROS_INT32, ROS_UINT32, ROS_FLOAT32, ROS_FLOAT64};

typedef struct column {
    char *bytes;
    double *numbers;
    size_t byte_step, number_step, count;
    ros_kind kind;
    double factor;
} column;

static bool fits(size_t start, size_t step, size_t count, size_t size, size_t room)
{
    size_t last;
    return !count || (!__builtin_mul_overflow(step, count - 1, &last) && last <= room &&
                      start + size <= room - last);
}

static column arg_column(eus_context *ctx, eus_args args)
{
    eus_value bytes = eus_arg_string(ctx, args, 0),
              numbers = eus_arg_of_kind(ctx, args, 4, EUS_KIND_FLOAT_VECTOR, "a float-vector");
    size_t offset = eus_arg_size(ctx, args, 1), datatype = eus_arg_size(ctx, args, 3),
           first = eus_arg_size(ctx, args, 5);
    if (datatype < 1 || datatype > sizeof datatypes / sizeof *datatypes)
        eus_error(ctx, EUS_ERROR_VALUE, "a field of the cloud has the unknown datatype %zu",
                  datatype);
    column found = {NULL,
                    NULL,
                    eus_arg_size(ctx, args, 2),
                    eus_arg_size(ctx, args, 6),
                    eus_arg_size(ctx, args, 7),
                    datatypes[datatype - 1],
                    eus_arg_double(ctx, args, 8)};
    if (!fits(offset, found.byte_step, found.count, ros_kinds[found.kind].size,
              eus_vector_length(bytes)) ||
        !fits(first, found.number_step, found.count, 1, eus_vector_length(numbers)))
        eus_error(ctx, EUS_ERROR_DIMENSION, "the cloud has too little data for %zu points",
                  found.count);
    found.bytes = eus_bytes(bytes) + (found.count ? offset : 0);
    found.numbers = eus_floats(numbers) + (found.count ? first : 0);
    return found;
}

static double number_at(const char *bytes, ros_kind kind, bool is_big_endian)
{
    union {
        uint64_t bits;
        float narrow;
        double wide;
    } value = {0};
    unsigned size = ros_kinds[kind].size, spare = 64 - 8 * size;
    memcpy(&value, bytes, size);
    if (is_big_endian)
        value.bits = __builtin_bswap64(value.bits) >> spare;
    if (ros_is_float_kind(kind))
        return kind == ROS_FLOAT32 ? value.narrow : value.wide;
    return (double)(ros_kinds[kind].is_signed ? (int64_t)(value.bits << spare) >> spare
                                              : (int64_t)value.bits);
}

EUS_DEFUN(unpack_column, "ros::unpack-column",
          "(bytes offset step datatype numbers first stride count factor big-endian)",
          "Reads a field of every point.")
{
    column field = arg_column(ctx, args);
    bool is_big_endian = eus_arg_is_true(args, 9);
    for (size_t i = 0; i < field.count; i++)
        field.numbers[i * field.number_step] =
            field.factor * number_at(field.bytes + i * field.byte_step, field.kind, is_big_endian);
    return EUS_T;
}

EUS_DEFUN(pack_column, "ros::pack-column",
          "(bytes offset step datatype numbers first stride count factor)",
          "Writes a field of every point, as a float32, or as a uint8 to which it is clipped.")
{
    column field = arg_column(ctx, args);
    if (field.kind != ROS_FLOAT32 && field.kind != ROS_UINT8)
        eus_wrong_arg(ctx, args, 3, "2 or 7");
    for (size_t i = 0; i < field.count; i++) {
        double number = field.numbers[i * field.number_step] / field.factor;
        char *place = field.bytes + i * field.byte_step;
        if (field.kind == ROS_UINT8)
            *(uint8_t *)place = (uint8_t)(fmin(fmax(number, 0), UINT8_MAX) + 0.5);
        else
            memcpy(place, &(float){(float)number}, sizeof(float));
    }
    return EUS_T;
}
