#include "eus/core/unwind.h"

#include "eus/core/condition.h"
#include "eus/core/registry.h"
#include "eus/core/symbol.h"

#include <stdlib.h>

void eus_grow_exits(eus_context *ctx)
{
    mem_before_moving_roots(&ctx->mutator);
    eus_exit_point *exits = realloc(ctx->exits, 2 * ctx->exit_capacity * sizeof *exits);
    if (!exits) {
        eus_pop_exit(ctx);
        eus_heap_exhausted(ctx, 2 * ctx->exit_capacity * sizeof *exits / sizeof(mem_word));
    }
    ctx->exits = exits;
    ctx->exit_capacity *= 2;
}

void eus_unwind(eus_context *ctx, size_t target, eus_value value)
{
    expect(mem_may_touch_cells(&ctx->mutator));
    expect(target < ctx->exit_count);
    eus_release_locks(ctx);
    size_t stop = ctx->exit_count - 1;
    /* As in EusLisp, exit runs no cleanup of the program's. */
    bool exiting = ctx->exits[target].outcome == EUS_EXITED;
    while (stop > target && (ctx->exits[stop].kind != EUS_EXIT_CLEANUP ||
                             (exiting && ctx->exits[stop].tag == EUS_T)))
        stop--;
    const eus_exit_point *point = &ctx->exits[stop];
    jmp_buf *landing = point->landing;
    ctx->exit_count = stop + 1;
    if (point->kind == EUS_EXIT_CLEANUP)
        eus_begin_cleanup(ctx);
    else
        eus_pop_exit(ctx);
    ctx->thrown = value;
    ctx->target = target;
    ctx->frame = point->frame;
    ctx->top = point->top;
    ctx->pc = point->pc;
    eus_unbind(ctx, point->binding_depth);
    if (unlikely(ctx->overflowed) &&
        (const char *)landing > ctx->c_stack_end + 2 * ctx->c_stack_reserve - 4096)
        eus_recover_stacks(ctx);
    _longjmp(*landing, 1);
}

eus_value eus_make_token(eus_context *ctx, eus_value name)
{
    return eus_annotated_cons(ctx, name, EUS_NIL, EUS_T);
}

void eus_throw(eus_context *ctx, eus_value tag, eus_value value)
{
    for (size_t index = ctx->exit_count - 1; !eus_is_boundary(&ctx->exits[index]); index--)
        if (ctx->exits[index].kind == EUS_EXIT_CATCH && eus_eq(ctx->exits[index].tag, tag))
            eus_unwind(ctx, index, value);
    if (eus_annotation(tag) == EUS_T)
        eus_error(ctx, EUS_ERROR_CONTROL,
                  "cannot leave for %v: that form has ended, or runs in another thread",
                  eus_car(tag));
    eus_error(ctx, EUS_ERROR_CONTROL, "there is no catch for the tag %v", tag);
}

void eus_abandon(eus_context *ctx, eus_outcome outcome, eus_value condition)
{
    size_t index = ctx->exit_count - 1;
    while (!eus_is_boundary(&ctx->exits[index]))
        index--;
    ctx->exits[index].outcome = outcome;
    eus_unwind(ctx, index, condition);
}

/* Frames that have ended leave their words behind, where the unwritten parts of later frames would
 * show them to the collector. After the heap has filled, they are likely to hold what filled it. */
__attribute__((noinline, no_sanitize("address"))) static void erase_ended_frames(eus_context *ctx,
                                                                                 eus_value *unused)
{
    enum { ERASED_WORDS = 4096, MOST_C_BYTES = 512 << 10 };
    for (eus_value *word = unused; word < ctx->stack_limit && word < ctx->top + ERASED_WORDS;)
        *word++ = 0;
    ptrdiff_t room = (const char *)__builtin_frame_address(0) - ctx->c_stack_limit;
    ptrdiff_t bytes = room / 4 < MOST_C_BYTES ? room / 4 : MOST_C_BYTES;
    if (bytes > 0)
        explicit_bzero(__builtin_alloca(bytes), (size_t)bytes);
}

void eus_forget_failed_work(eus_context *ctx, eus_value thrown, eus_value *unused)
{
    if (eus_is_condition(ctx, thrown) &&
        eus_slot(thrown, EUS_CONDITION_CAUSE) == eus_fixnum(EUS_ERROR_HEAP))
        erase_ended_frames(ctx, unused);
}

static eus_outcome run_within(eus_context *ctx, eus_exit_kind kind, eus_body *body, void *data)
{
    expect(thread_is_owner(&ctx->owner));
    jmp_buf landing;
    eus_value loading = ctx->loading;
    if (_setjmp(landing)) {
        ctx->condition = ctx->thrown;
        ctx->thrown = EUS_NIL;
        ctx->loading = loading;
        eus_forget_failed_work(ctx, ctx->condition, ctx->top);
        return ctx->exits[ctx->exit_count].outcome;
    }
    eus_push_exit(ctx, kind, EUS_NIL, &landing);
    body(ctx, data);
    eus_pop_exit(ctx);
    return EUS_RETURNED;
}

eus_outcome eus_try(eus_context *ctx, eus_body *body, void *data)
{
    return run_within(ctx, EUS_EXIT_TRY, body, data);
}

eus_outcome eus_enter(eus_context *ctx, eus_body *body, void *data)
{
    mem_entry entry;
    mem_enter(&ctx->mutator, &entry);
    eus_outcome outcome = run_within(ctx, EUS_EXIT_ENTRY, body, data);
    mem_exit(&ctx->mutator, &entry);
    return outcome;
}

void eus_protect(eus_context *ctx, eus_body *body, eus_body *cleanup, void *data)
{
    jmp_buf landing;
    if (_setjmp(landing)) {
        size_t target = ctx->target;
        eus_value thrown = ctx->thrown;
        cleanup(ctx, data);
        eus_unwind(ctx, target, thrown);
    }
    eus_push_exit(ctx, EUS_EXIT_CLEANUP, EUS_NIL, &landing);
    body(ctx, data);
    eus_begin_cleanup(ctx);
    cleanup(ctx, data);
    eus_pop_exit(ctx);
}

eus_value eus_catch(eus_context *ctx, eus_value tag, eus_body *body, void *data)
{
    jmp_buf landing;
    if (_setjmp(landing))
        return ctx->thrown;
    eus_push_exit(ctx, EUS_EXIT_CATCH, tag, &landing);
    body(ctx, data);
    eus_pop_exit(ctx);
    return EUS_ABSENT;
}
