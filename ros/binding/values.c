/* The arguments that several primitives of the ROS client take. */
#include "ros/binding/module.h"

#include "eus/data/number.h"

int64_t ros_arg_nanoseconds(eus_context *ctx, eus_args args, size_t index)
{
    /* Some 146 years: the sum of two still fits, and no wait outlasts one. */
    const double limit = 0x1p62 - 1024;
    if (eus_is_fixnum(args.values[index]))
        return eus_fixnum_value(args.values[index]);
    double number = eus_arg_double(ctx, args, index);
    return (int64_t)(number > -limit && number < limit ? number : number < 0 ? -limit : limit);
}

bool ros_read_stamp(eus_value stamp, int64_t *nanoseconds)
{
    if (!eus_has_kind(stamp, EUS_KIND_INTEGER_VECTOR) || eus_vector_length(stamp) != 2)
        return false;
    int64_t seconds = eus_integers(stamp)[0], rest = eus_integers(stamp)[1];
    if (seconds < INT32_MIN || seconds > UINT32_MAX || rest < INT32_MIN || rest > UINT32_MAX)
        return false;
    *nanoseconds = seconds * ROS_SECOND + rest;
    return true;
}

const char *ros_c_string(eus_context *ctx, eus_value string)
{
    if (!eus_has_kind(string, EUS_KIND_STRING) ||
        memchr(eus_bytes(string), 0, eus_vector_length(string)))
        eus_type_error(ctx, "ROS", "a string without a NUL", string);
    return eus_bytes(string);
}

ros_topic ros_topic_of(eus_context *ctx, eus_value list)
{
    return (ros_topic){ros_c_string(ctx, eus_first(list)), ros_c_string(ctx, eus_second(list)),
                       ros_c_string(ctx, eus_third(list)),
                       ros_c_string(ctx, eus_third(eus_rest(list)))};
}

typedef struct buffered_call {
    ros_buffer_body *body;
    eus_args args;
    ros_buffer buffer;
    eus_value result;
} buffered_call;

static void call_body(eus_context *ctx, void *data)
{
    buffered_call *call = data;
    call->result = call->body(ctx, call->args, &call->buffer);
}

static void free_buffer(eus_context *ctx, void *data)
{
    (void)ctx;
    ros_buffer_free(&((buffered_call *)data)->buffer);
}

eus_value ros_with_buffer(eus_context *ctx, eus_args args, ros_buffer_body *body)
{
    buffered_call call = {body, args, .result = EUS_NIL};
    eus_protect(ctx, call_body, free_buffer, &call);
    return call.result;
}

void ros_lack_memory(eus_context *ctx)
{
    eus_error(ctx, EUS_ERROR_HEAP, "the ROS client has run out of memory");
}
