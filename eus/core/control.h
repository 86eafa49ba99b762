/* Calling Lisp from C, leaving early, safepoints and internal locks.
 *
 * Errors and throws unwind C frames with longjmp, as far as the nearest eus_try or eus_enter. So a
 * C function that holds malloc'd memory or a descriptor across anything that can raise an error
 * uses eus_protect. */
#ifndef EUS_CORE_CONTROL_H
#define EUS_CORE_CONTROL_H

#include "eus/core/cell.h"

/* `function` is anything that funcall takes. */
eus_value eus_apply(eus_context *ctx, eus_value function, const eus_value *arguments, size_t count);
#define EUS_FUNCALL(ctx, function, ...)                                                            \
    eus_apply(ctx, function, (eus_value[]){__VA_ARGS__}, EUS_COUNT_VALUES(__VA_ARGS__))

/* `message` is the receiver, the selector and the arguments. */
eus_value eus_send_message(eus_context *ctx, const eus_value *message, size_t count);
#define EUS_SEND(ctx, ...)                                                                         \
    eus_send_message(ctx, (eus_value[]){__VA_ARGS__}, EUS_COUNT_VALUES(__VA_ARGS__))

/* The closure or primitive that a symbol or a list stands for, or an error. Worth doing once
 * before many calls. */
eus_value eus_resolve_function(eus_context *ctx, eus_value designator);
bool eus_is_function(eus_context *ctx, eus_value value); /* functionp */

typedef void eus_body(eus_context *ctx, void *data);

typedef enum {
    EUS_RETURNED,
    EUS_FAILED, /* ctx->condition is the error that nothing handled */
    EUS_EXITED  /* ctx->condition is the status that `exit` was given */
} eus_outcome;

/* A boundary: the body sees no catch, block or error handler from outside it. */
eus_outcome eus_try(eus_context *ctx, eus_body *body, void *data);
/* eus_try for a thread that is outside the heap: a host's, a new one, or a foreign callback's. */
eus_outcome eus_enter(eus_context *ctx, eus_body *body, void *data);
/* Runs `cleanup` however `body` ends. */
void eus_protect(eus_context *ctx, eus_body *body, eus_body *cleanup, void *data);

/* Runs `body` under a catch; gives EUS_ABSENT if it returned, or else the value thrown. */
eus_value eus_catch(eus_context *ctx, eus_value tag, eus_body *body, void *data);
_Noreturn void eus_throw(eus_context *ctx, eus_value tag, eus_value value);
/* Unwinds to the nearest boundary, past all handlers, which then gives `outcome`. */
_Noreturn void eus_abandon(eus_context *ctx, eus_outcome outcome, eus_value condition);

enum { EUS_ATTENTION_HOOKS = 2 };

/* Has the thread run the modules' attend hooks at its next safepoint. Safe in a signal handler. */
static inline void eus_request_attention(eus_context *ctx)
{
    mem_request_attention(&ctx->mutator, EUS_ATTENTION_HOOKS);
}

void eus_attend(eus_context *ctx);

/* Belongs in every loop whose length Lisp decides. Unless an internal lock is held, it may run
 * signal handlers and raise errors. */
static inline void eus_safepoint(eus_context *ctx)
{
    if (unlikely(mem_attention(&ctx->mutator)))
        eus_attend(ctx);
}

/* Belongs around all that waits, and around long work on raw data. See mem_blocking. */
static inline void eus_blocking(eus_context *ctx, void (*function)(void *data), void *data)
{
    mem_blocking(&ctx->mutator, function, data);
}

_Noreturn void eus_stack_exhausted(eus_context *ctx);

/* Belongs in every recursive C function. */
static inline void eus_check_stack(eus_context *ctx)
{
    if (unlikely((const char *)__builtin_frame_address(0) < ctx->c_stack_limit))
        eus_stack_exhausted(ctx);
}

/* An internal lock is any word that starts as nil or 0, a hidden slot for one. It keeps a table or
 * a stream whole. Its holder may allocate, block and raise errors, which release it, but must not
 * call Lisp. Locks are released in reverse order and are not recursive. */
void eus_lock(eus_context *ctx, eus_value *word);
void eus_unlock(eus_context *ctx, eus_value *word);
/* Where a real-time thread that waits for a lock lends its priority; see thread/priority.h. */
struct thread_loans *eus_loans(const eus_context *ctx);

#endif
