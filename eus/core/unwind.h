/* The stack of exit points: catches, cleanups and boundaries.
 *
 * An exit first finds its target and only then unwinds, stopping at each cleanup on the way. Each
 * stop restores the dynamic bindings and the value stack of that point and jumps to its landing. */
#ifndef EUS_CORE_UNWIND_H
#define EUS_CORE_UNWIND_H

#include "eus/core/control.h"

#include <setjmp.h>

typedef enum {
    EUS_EXIT_CATCH,
    EUS_EXIT_CLEANUP, /* its tag is t for unwind-protect, and nil for C's */
    EUS_EXIT_TRY,
    EUS_EXIT_ENTRY,   /* a boundary at which the thread entered the heap */
    EUS_EXIT_HANDLING /* a handler is running, so it and those inside it are out of sight */
} eus_exit_kind;

typedef struct eus_exit_point {
    eus_exit_kind kind;
    eus_outcome outcome; /* of a boundary */
    eus_value tag;
    eus_value *frame, *top;
    const int32_t *pc;
    size_t binding_depth;
    jmp_buf *landing;
} eus_exit_point;

typedef struct eus_saved_binding {
    eus_value symbol, value;
} eus_saved_binding;

void eus_grow_exits(eus_context *ctx);

/* Records the context as it is. Leave normally with eus_pop_exit; a landing has been popped. */
static inline void eus_push_exit(eus_context *ctx, eus_exit_kind kind, eus_value tag,
                                 jmp_buf *landing)
{
    expect(ctx->exit_count < ctx->exit_capacity);
    /* One is always spare, so that a boundary never fails. */
    ctx->exits[ctx->exit_count++] = (eus_exit_point){
        kind, EUS_RETURNED, tag, ctx->frame, ctx->top, ctx->pc, ctx->saved_count, landing};
    if (unlikely(ctx->exit_count == ctx->exit_capacity))
        eus_grow_exits(ctx);
}

static inline void eus_pop_exit(eus_context *ctx)
{
    expect(ctx->exit_count > 0);
    ctx->exit_count--;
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
