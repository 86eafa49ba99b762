/* The stack of exit points: catches, cleanups and boundaries.
 *
 * An exit first finds its target and only then unwinds, stopping at each cleanup on the way. Each
 * stop restores the dynamic bindings and the value stack of that point and jumps to its landing.
 *
 * A cleanup's point stays on the stack while the cleanup runs, and interrupts wait for it to go.
 * There is no safepoint between a protected body and that change, so none can skip a cleanup. */
#ifndef EUS_CORE_UNWIND_H
#define EUS_CORE_UNWIND_H

#include "eus/core/control.h"

#include <setjmp.h>

typedef enum {
    EUS_EXIT_CATCH,
    EUS_EXIT_CLEANUP,  /* its tag is t for unwind-protect, and nil for C's */
    EUS_EXIT_CLEANING, /* the same point, while its cleanup runs */
    EUS_EXIT_TRY,      /* a boundary; its tag is nil, or the stop that is on its way to it */
    EUS_EXIT_ENTRY,    /* a boundary at which the thread entered the heap */
    EUS_EXIT_HANDLING  /* a handler is running, so it and those inside it are out of sight */
} eus_exit_kind;

typedef struct eus_exit_point {
    eus_exit_kind kind;
    eus_outcome outcome; /* of a boundary */
    eus_value tag;
    eus_value *frame, *top;
    const int32_t *pc;
    size_t binding_depth;
    union {
        jmp_buf *landing;
        int64_t grace_end; /* while cleaning: when interrupts stop waiting, or 0 if none has come */
    };
} eus_exit_point;

/* Raised while an interrupt waits for a cleanup, so that each safepoint looks at it again. */
enum { EUS_ATTENTION_POSTPONED = 8 };

static inline bool eus_is_boundary(const eus_exit_point *point)
{
    return point->kind == EUS_EXIT_TRY || point->kind == EUS_EXIT_ENTRY;
}

typedef struct eus_saved_binding {
    eus_value symbol, value;
} eus_saved_binding;

void eus_grow_exits(eus_context *ctx);

/* Records the context as it is. Leave normally with eus_pop_exit. At a landing the point has been
 * popped, unless it is a cleanup's: then eus_begin_cleanup has been called. */
static inline void eus_push_exit(eus_context *ctx, eus_exit_kind kind, eus_value tag,
                                 jmp_buf *landing)
{
    expect(ctx->exit_count < ctx->exit_capacity);
    /* One is always spare, so that a boundary never fails. */
    ctx->exits[ctx->exit_count++] = (eus_exit_point){
        kind, EUS_RETURNED, tag, ctx->frame, ctx->top, ctx->pc, ctx->saved_count, {landing}};
    if (unlikely(ctx->exit_count == ctx->exit_capacity))
        eus_grow_exits(ctx);
}

static inline void eus_pop_exit(eus_context *ctx)
{
    expect(ctx->exit_count > 0);
    ctx->exit_count--;
}

/* For the innermost point, whose body has ended. The cleanup ends with eus_pop_exit. */
static inline void eus_begin_cleanup(eus_context *ctx)
{
    eus_exit_point *point = &ctx->exits[ctx->exit_count - 1];
    expect(point->kind == EUS_EXIT_CLEANUP);
    point->kind = EUS_EXIT_CLEANING;
    point->grace_end = 0;
}

/* Lands at exit point `target` with `value` in ctx->thrown. A cleanup on the way lands with both in
 * ctx->thrown and ctx->target, which it saves before it runs and passes here again. */
_Noreturn void eus_unwind(eus_context *ctx, size_t target, eus_value value);

/* The tag of one entry into a block or tagbody that is left from afar. */
eus_value eus_make_token(eus_context *ctx, eus_value name);

/* For a landing. If what was thrown is a full heap, wipes the stacks from `unused` upwards. */
void eus_forget_failed_work(eus_context *ctx, eus_value thrown, eus_value *unused);

void eus_release_locks(eus_context *ctx);
/* Opens or closes the reserves of both stacks, which let an overflow be handled. */
void eus_set_stack_limits(eus_context *ctx, bool overflowed);
/* Closes the reserves if the stacks have left them. */
void eus_recover_stacks(eus_context *ctx);

#endif
