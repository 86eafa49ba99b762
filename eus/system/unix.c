#include "eus/system/unix.h"

#include "eus/data/number.h"

#include <fcntl.h>

int eus_arg_int(eus_context *ctx, eus_args args, size_t index)
{
    int64_t number = eus_arg_fixnum(ctx, args, index);
    if (number < INT32_MIN || number > UINT32_MAX)
        eus_wrong_arg(ctx, args, index, "an integer of at most 32 bits");
    return (int)number;
}

int eus_arg_int_or(eus_context *ctx, eus_args args, size_t index, int otherwise)
{
    return eus_arg_is_true(args, index) ? eus_arg_int(ctx, args, index) : otherwise;
}

int64_t eus_arg_long(eus_context *ctx, eus_args args, size_t index)
{
    int64_t number;
    if (!eus_to_int64(args.values[index], &number))
        eus_wrong_arg(ctx, args, index, "an integer of at most 64 bits");
    return number;
}

int eus_arg_descriptor(eus_context *ctx, eus_args args, size_t index, short direction)
{
    eus_value value = args.values[index];
    if (eus_is_fixnum(value))
        return eus_arg_int(ctx, args, index);
    eus_value descriptor =
        EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "unix::descriptor-of")), value,
                    eus_boolean(direction == POLLOUT));
    if (!eus_is_fixnum(descriptor))
        eus_wrong_arg(ctx, args, index, "a descriptor or an open stream that has one");
    return (int)eus_fixnum_value(descriptor);
}

eus_buffer eus_buffer_of(eus_value value)
{
    switch (eus_kind_of(value)) {
    case EUS_KIND_STRING:
    case EUS_KIND_FOREIGN_STRING:
        return (eus_buffer){eus_bytes(value), eus_vector_length(value)};
    case EUS_KIND_FLOAT_VECTOR:
    case EUS_KIND_INTEGER_VECTOR:
        return (eus_buffer){eus_vector_data(value), eus_vector_length(value) * 8};
    case EUS_KIND_BIT_VECTOR:
        return (eus_buffer){eus_vector_data(value), (eus_vector_length(value) + 7) / 8};
    default:
        return (eus_buffer){NULL, 0};
    }
}

eus_buffer eus_arg_buffer(eus_context *ctx, eus_args args, size_t index)
{
    eus_buffer buffer = eus_buffer_of(args.values[index]);
    if (!buffer.bytes)
        eus_wrong_arg(ctx, args, index, "a string or a vector of numbers");
    return buffer;
}

eus_buffer eus_arg_sized_buffer(eus_context *ctx, eus_args args, size_t index, size_t size_index)
{
    eus_buffer buffer = eus_arg_buffer(ctx, args, index);
    if (!eus_arg_is_true(args, size_index))
        return buffer;
    size_t size = eus_arg_size(ctx, args, size_index);
    if (size > buffer.size)
        eus_error(ctx, EUS_ERROR_INDEX, "%N: %zu bytes do not fit a buffer of %zu", size,
                  buffer.size);
    return (eus_buffer){buffer.bytes, size};
}

typedef struct system_call {
    int64_t (*call)(void *data);
    void *data;
    int64_t result;
} system_call;

static void make_call(void *data)
{
    system_call *call = data;
    call->result = call->call(call->data);
}

int64_t eus_call_when_ready(eus_context *ctx, int descriptor, short events,
                            int64_t (*call)(void *data), void *data)
{
    int flags = fcntl(descriptor, F_GETFL);
    int wrong_way = events == POLLIN ? O_WRONLY : O_RDONLY;
    bool blocks = flags >= 0 && !(flags & O_NONBLOCK) && (flags & O_ACCMODE) != wrong_way;
    system_call attempt = {call, data, 0};
    do {
        if (blocks)
            eus_wait_descriptor(ctx, descriptor, events, THREAD_NEVER);
        eus_blocking(ctx, make_call, &attempt);
    } while (attempt.result < 0 && (errno == EINTR || (blocks && errno == EAGAIN)));
    return attempt.result;
}
