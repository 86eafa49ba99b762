/* What the functions of nereus.h share: a context's host state, handles, and the way in.
 *
 * The host and the runtime both say eus_value, but the host's is a handle. An immediate is its own
 * handle. A cell's handle is a serial number, an index into a table of roots and a tag that says
 * which table; the entry repeats the handle, which is how a stale one is known. */
#ifndef EUS_EMBED_HOST_H
#define EUS_EMBED_HOST_H

#include "eus/nereus.h"

#include "eus/core/primitive.h"
#include "eus/system/fork.h"

enum { EUS_HANDLE_SCOPED = 1, EUS_HANDLE_RETAINED = 5, EUS_HANDLE_LIMIT = 1 << 29 };

typedef struct eus_root {
    eus_value value, handle;
} eus_root;

typedef struct eus_host {
    /* The last failure. Its condition is kept only for a host function, which may pass it on. */
    eus_value condition;
    bool has_condition;
    eus_status status;
    char *message;
    int exit_status;

    /* The roots grow only inside the heap. Their count may fall at any time. */
    eus_root *roots;
    size_t count, capacity;
    uint32_t serial;

    unsigned depth;    /* how many calls into Lisp and back to the host are in progress */
    int64_t timeout;   /* in nanoseconds, or 0 */
    bool expired;      /* the watchdog has interrupted the outermost call */
    bool terminated;   /* so has eus_terminate */
    bool reads_source; /* the innermost call evaluates text, or is a REPL */
} eus_host;

extern const eus_state_type *const eus_host_state EUS_HIDDEN;

static inline eus_host *eus_host_of(const eus_context *ctx)
{
    return EUS_CONTEXT_STATE(ctx, eus_host_state);
}

static inline size_t eus_handle_index(eus_value handle)
{
    return (uint32_t)handle >> 3;
}

static inline bool eus_is_own_handle(eus_value value)
{
    return !(value & 1) || value == EUS_NIL || value == EUS_T;
}

/* EUS_ABSENT if the handle is stale. May be called outside the heap. */
eus_value eus_look_up_handle(eus_context *ctx, eus_value handle);
_Noreturn void eus_stale_handle(eus_context *ctx);
eus_value eus_scoped_handle(eus_context *ctx, eus_value cell);

static inline eus_value eus_from_host(eus_context *ctx, eus_value handle)
{
    if (eus_is_own_handle(handle))
        return handle;
    eus_value value = eus_look_up_handle(ctx, handle);
    if (unlikely(value == EUS_ABSENT))
        eus_stale_handle(ctx);
    return value;
}

static inline void eus_to_host(eus_context *ctx, eus_value value, eus_value *out)
{
    if (out)
        *out = eus_is_own_handle(value) ? value : eus_scoped_handle(ctx, value);
}

/* Notes why an entry ended early. */
eus_status eus_note_failure(eus_context *ctx, eus_outcome outcome);
/* For a runtime that eus_is_usable has given up. */
eus_status eus_refuse_after_fork(eus_context *ctx);
/* Raises in Lisp what a host function returned. */
_Noreturn void eus_pass_failure_on(eus_context *ctx, eus_status status);

/* Writes out what standard output holds, so that it comes before whatever the host prints next. */
void eus_flush_output(eus_context *ctx);

/* Starts the watchdog, unless it is running: a fork leaves it behind. */
eus_status eus_watch_deadlines(eus_context *ctx);
/* Around an outermost call that has a timeout, and is watched. */
void eus_arm_deadline(eus_context *ctx);
void eus_disarm_deadline(eus_context *ctx);

static inline bool eus_deadline_has_passed(const eus_context *ctx)
{
    return __atomic_load_n(&eus_host_of(ctx)->expired, __ATOMIC_ACQUIRE);
}

static inline bool eus_is_terminated(const eus_context *ctx)
{
    return __atomic_load_n(&eus_host_of(ctx)->terminated, __ATOMIC_ACQUIRE);
}

bool eus_may_use_last_reserve(mem_mutator *mutator);

static inline eus_status eus_run(eus_context *ctx, eus_body *body, void *data)
{
    if (!eus_is_usable(ctx->runtime, ctx))
        return eus_refuse_after_fork(ctx);
    eus_outcome outcome = eus_enter(ctx, body, data);
    return likely(outcome == EUS_RETURNED) ? EUS_OK : eus_note_failure(ctx, outcome);
}

/* The symbol that the reader would make of a plain name. */
eus_value eus_host_symbol(eus_context *ctx, const char *name);

#endif
