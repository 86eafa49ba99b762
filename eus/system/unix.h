/* What the primitives of package UNIX share.
 *
 * A system call that fails gives minus errno, as in EusLisp; only wrong arguments raise errors. */
#ifndef EUS_SYSTEM_UNIX_H
#define EUS_SYSTEM_UNIX_H

#include "eus/syntax/file.h"
#include "eus/system/activity.h"

#include <errno.h>
#include <sys/time.h>
#include <sys/types.h>

/* A call's result, or minus errno if that is negative. */
static inline eus_value eus_unix_result(int64_t result)
{
    return eus_fixnum(result < 0 ? -errno : result);
}

/* The same, but t for success. */
static inline eus_value eus_unix_status(int64_t result)
{
    return result < 0 ? eus_fixnum(-errno) : EUS_T;
}

static inline double eus_timeval_seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

/* An integer that fits 32 bits, signed or not. */
int eus_arg_int(eus_context *ctx, eus_args args, size_t index);
int eus_arg_int_or(eus_context *ctx, eus_args args, size_t index, int otherwise);
/* An integer that fits 64 bits, signed or not. */
int64_t eus_arg_long(eus_context *ctx, eus_args args, size_t index);
/* An integer, or the descriptor that a stream or a port reads from or, for POLLOUT, writes to. */
int eus_arg_descriptor(eus_context *ctx, eus_args args, size_t index, short direction);

typedef struct eus_buffer {
    char *bytes;
    size_t size;
} eus_buffer;

/* The memory of a string or of a vector of numbers; its bytes are NULL for any other value. */
eus_buffer eus_buffer_of(eus_value value);
eus_buffer eus_arg_buffer(eus_context *ctx, eus_args args, size_t index);
/* The same, cut to the byte count that another argument may give. */
eus_buffer eus_arg_sized_buffer(eus_context *ctx, eus_args args, size_t index, size_t size_index);

/* The table `environ` as it is now, in scratch memory. */
char **eus_copy_environment(eus_context *ctx);

/* For the child of a fork: flushes the streams and ends, past the host's exit handlers. */
_Noreturn void eus_end_process(eus_context *ctx, int status);

/* Makes a system call outside the heap once `descriptor` is ready for `events`, or at once if it is
 * set not to block. Gives its result, with errno. */
int64_t eus_call_when_ready(eus_context *ctx, int descriptor, short events,
                            int64_t (*call)(void *data), void *data);

#endif
