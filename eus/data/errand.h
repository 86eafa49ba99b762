/* Calls into a library that can take long and cannot be stopped, such as GMP, Qhull or LAPACK.
 *
 * An errand makes the call on a thread of its own, on a copy of the input, while the caller waits
 * as for a descriptor. An interrupt ends the wait. The errand is then abandoned: it runs to its end
 * or until it asks base_is_cancelled, and frees what it has. */
#ifndef EUS_DATA_ERRAND_H
#define EUS_DATA_ERRAND_H

#include "eus/core/control.h"

/* `job` is zeroed memory that belongs to the errand, and `data` is the caller's. */
typedef struct eus_errand_type {
    /* Copies the input. It runs on the caller's thread, as in eus_blocking. */
    void (*prepare)(void *job, void *data);
    void (*work)(void *job);
    /* Copies the results. It runs on the caller's thread, and may allocate. */
    void (*collect)(eus_context *ctx, void *job, void *data);
    /* Frees what the job has come to own. It runs on either thread, and may be NULL. */
    void (*release)(void *job);
} eus_errand_type;

void eus_run_errand(eus_context *ctx, const eus_errand_type *type, size_t job_bytes, void *data);

/* Libraries check no stack limit, so even a short call needs an errand if this is false. */
static inline bool eus_has_stack_for_library(const eus_context *ctx)
{
    enum { LIBRARY_STACK_BYTES = 192 << 10 }; /* GMP was seen to take 102 KB */
    return (const char *)__builtin_frame_address(0) - ctx->c_stack_end >= LIBRARY_STACK_BYTES;
}

#endif
