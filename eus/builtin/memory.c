/* Collecting from Lisp, and what Lisp does after a collection: the hook and finalizers. */
#include "eus/builtin/memory.h"

#include "eus/core/function.h"
#include "eus/syntax/stream.h"
#include "eus/system/activity.h"
#include "eus/system/interrupt.h"

static const double GREATEST_MARGIN = 0.9;

typedef struct memory_state {
    uint64_t collections_seen;
} memory_state;

typedef struct memory_context_state {
    bool following_up;
} memory_context_state;

static void open_memory(eus_context *ctx, void *state);
static void follow_up(eus_context *ctx);

EUS_STATE(memory, .size = sizeof(memory_state), .context_size = sizeof(memory_context_state),
          .open = open_memory, .attend = follow_up);

static void open_memory(eus_context *ctx, void *state)
{
    (void)state;
    eus_define_variable(ctx, "sys:*gc-hook*", EUS_NIL);
    eus_define_variable(ctx, "sys:*gc-margin*", eus_float(ctx, 0.25));
    eus_define_variable(ctx, "sys:*gc-merge*", eus_float(ctx, 0.3));
    mem_notify_after_collection(&ctx->mutator, EUS_ATTENTION_HOOKS, true);
}

static eus_value free_and_total_words(eus_context *ctx, mem_usage usage)
{
    return EUS_LIST(ctx, eus_words_in(usage.total_bytes - usage.live_bytes),
                    eus_words_in(usage.total_bytes));
}

static void apply_call(eus_context *ctx, void *data)
{
    const eus_value *call = data;
    eus_value arguments[] = {eus_first(call[1]), eus_second(call[1])};
    eus_apply(ctx, call[0], arguments, call[1] == EUS_NIL ? 0 : 2);
}

/* An error here is no fault of the code that happens to be running, so it is only reported. */
static void call_aside(eus_context *ctx, const char *role, eus_value function, eus_value arguments)
{
    eus_outcome outcome = eus_try_aside(ctx, apply_call, (eus_value[]){function, arguments});
    if (outcome == EUS_RETURNED)
        return;
    if (outcome != EUS_FAILED)
        eus_abandon(ctx, outcome, ctx->condition);
    eus_report_stray_error(ctx, role, ctx->condition);
}

static void heed_margin(eus_context *ctx)
{
    eus_value margin = eus_symbol_value(ctx, EUS_KNOWN(ctx, "sys:*gc-margin*"));
    double share = eus_is_float(margin) ? eus_float_value(margin) : 0;
    mem_set_margin(&ctx->mutator, share > GREATEST_MARGIN ? GREATEST_MARGIN
                                  : share > 0             ? share
                                                          : 0);
}

static void run_finalizers_and_hook(eus_context *ctx, void *data)
{
    const mem_usage *usage = data;
    heed_margin(ctx);
    for (eus_value action; mem_take_action(&ctx->mutator, &action);) {
        if (eus_is_callable(action))
            call_aside(ctx, "a finalizer", action, EUS_NIL);
        else if (eus_take_dispose_mark(ctx, action))
            call_aside(ctx, ":dispose", eus_library_function(ctx, EUS_KNOWN(ctx, "send-if-found")),
                       EUS_LIST(ctx, action, EUS_KNOWN(ctx, ":dispose")));
    }
    eus_value hook = eus_symbol_value(ctx, EUS_KNOWN(ctx, "sys:*gc-hook*"));
    if (hook != EUS_NIL && hook != EUS_UNBOUND)
        call_aside(ctx, "sys:*gc-hook*", hook, free_and_total_words(ctx, *usage));
}

static void end_follow_up(eus_context *ctx, void *data)
{
    (void)data;
    ((memory_context_state *)EUS_CONTEXT_STATE(ctx, memory))->following_up = false;
}

/* Collections that the hook itself brings about do not call it again. */
static void follow_up_once(eus_context *ctx, mem_usage usage)
{
    memory_context_state *own = EUS_CONTEXT_STATE(ctx, memory);
    if (own->following_up || ctx->overflowed)
        return;
    own->following_up = true;
    eus_protect(ctx, run_finalizers_and_hook, end_follow_up, &usage);
}

static bool is_news(eus_context *ctx, mem_usage usage)
{
    memory_state *state = EUS_RUNTIME_STATE(ctx->runtime, memory);
    return __atomic_exchange_n(&state->collections_seen, usage.collections, __ATOMIC_RELAXED) !=
           usage.collections;
}

static void follow_up(eus_context *ctx)
{
    if (ctx->mutator.part.controls)
        return;
    mem_usage usage = mem_read_usage(&ctx->mutator);
    if (is_news(ctx, usage))
        follow_up_once(ctx, usage);
}

static eus_value mode_keyword(eus_context *ctx, mem_mode mode)
{
    const eus_value keywords[] = {[MEM_MODE_AUTOMATIC] = EUS_KNOWN(ctx, ":automatic"),
                                  [MEM_MODE_FULL] = EUS_KNOWN(ctx, ":full"),
                                  [MEM_MODE_KEEP_BOUNDARY] = EUS_KNOWN(ctx, ":keep"),
                                  [MEM_MODE_ADVANCE_BOUNDARY] = EUS_KNOWN(ctx, ":advance")};
    return keywords[mode];
}

static mem_mode arg_mode(eus_context *ctx, eus_args args, size_t index)
{
    for (mem_mode mode = MEM_MODE_AUTOMATIC; mode <= MEM_MODE_ADVANCE_BOUNDARY; mode++)
        if (args.values[index] == mode_keyword(ctx, mode))
            return mode;
    eus_wrong_arg(ctx, args, index, ":full, :keep, :advance or :automatic");
}

EUS_DEFUN(gc, "sys:gc", "(&optional (mode :full))",
          "Collects garbage, runs the finalizers that are due, and gives the heap's free and total "
          "words. The modes :keep and :advance collect only the new area, if there is one.")
{
    heed_margin(ctx);
    /* Only a stream that has been flushed can be collected. */
    eus_flush_all(ctx);
    mem_collect_in_mode(&ctx->mutator,
                        eus_has_arg(args, 0) ? arg_mode(ctx, args, 0) : MEM_MODE_FULL);
    mem_usage usage = mem_read_usage(&ctx->mutator);
    is_news(ctx, usage);
    follow_up_once(ctx, usage);
    return free_and_total_words(ctx, usage);
}

EUS_DEFUN(gc_mode, "sys:gc-mode", "(mode)",
          "Sets the mode of the new-area collector's own collections: :full, :keep, :advance or "
          ":automatic. Gives the previous one.")
{
    return mode_keyword(ctx, mem_set_mode(&ctx->mutator, arg_mode(ctx, args, 0)));
}

EUS_DEFUN(gc_stress, "sys:gc-stress", "(period)",
          "Collects at one allocation in PERIOD from now on, to test C code. 0 ends that.")
{
    size_t period = eus_arg_size(ctx, args, 0);
    mem_set_stress(&ctx->mutator, period < UINT32_MAX ? period : UINT32_MAX);
    return args.values[0];
}

EUS_DEFUN(alloc, "sys:alloc", "(words)",
          "Lets the heap grow by WORDS before its next full collection. Gives the words granted.")
{
    size_t words = eus_arg_size(ctx, args, 0);
    size_t before = mem_read_usage(&ctx->mutator).total_bytes;
    size_t most = (SIZE_MAX - before) / sizeof(mem_word);
    mem_expect(&ctx->mutator, before + (words < most ? words : most) * sizeof(mem_word));
    size_t after = mem_read_usage(&ctx->mutator).total_bytes;
    return eus_words_in(after > before ? after - before : 0);
}
