/* Making requests of a thread, and serving them at its safepoints. */
#include "base/cancel.h"
#include "eus/core/unwind.h"
#include "eus/system/activity.h"
#include "eus/system/cancellable.h"
#include "eus/system/signals.h"

#define DEFAULT_GRACE_SECONDS 1.0

enum {
    INTERRUPTS = EUS_INTERRUPT_BREAK | EUS_INTERRUPT_DEADLINE | EUS_INTERRUPT_STOP,
    ENDINGS = INTERRUPTS | EUS_REQUEST_EXIT
};

typedef struct interrupts {
    eus_value exit_status, grace_variable;
} interrupts;

static void open_interrupts(eus_context *ctx, void *state)
{
    ((interrupts *)state)->grace_variable =
        eus_define_variable(ctx, "sys:*cleanup-grace*", eus_float(ctx, DEFAULT_GRACE_SECONDS));
}

EUS_STATE(interrupt_state, .size = sizeof(interrupts), .roots = 2, .open = open_interrupts,
          .attend = eus_serve_requests);

static interrupts *interrupts_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, interrupt_state);
}

void eus_request(eus_context *target, unsigned request)
{
    eus_activity *activity = eus_activity_of(target);
    activity->requests |= request;
    eus_request_attention(target);
    thread_parker *parker = activity->parker;
    if (parker)
        thread_alert(parker);
}

void eus_interrupt_context(eus_context *target, eus_interrupt_reason reason)
{
    eus_request(target, reason);
}

void eus_wake_context(eus_context *target)
{
    eus_request(target, 0);
}

void eus_forget_interrupts(eus_context *ctx)
{
    eus_activity *activity = eus_activity_of(ctx);
    if (activity->requests & INTERRUPTS)
        activity->requests &= ~(unsigned)INTERRUPTS;
}

void eus_request_exit(eus_context *ctx, eus_value status)
{
    eus_runtime *runtime = ctx->runtime;
    mem_store_root(&ctx->mutator, &interrupts_of(ctx)->exit_status, status);
    pthread_mutex_lock(&runtime->contexts_lock);
    for (eus_context *other = runtime->contexts; other; other = other->next)
        if (!eus_activity_of(other)->in_pool)
            eus_request(other, EUS_REQUEST_EXIT);
    pthread_mutex_unlock(&runtime->contexts_lock);
}

/* Serving a request may not return, so any others ask for attention again. */
static bool take_request(eus_context *ctx, unsigned request)
{
    eus_activity *activity = eus_activity_of(ctx);
    if (!(activity->requests & request))
        return false;
    if (atomic_fetch_and(&activity->requests, ~request) & ~request)
        eus_request_attention(ctx);
    return true;
}

static void watch_every_safepoint(eus_context *ctx, bool wanted)
{
    if (wanted == !!(mem_attention(&ctx->mutator) & EUS_ATTENTION_POSTPONED))
        return;
    if (wanted)
        mem_request_attention(&ctx->mutator, EUS_ATTENTION_POSTPONED);
    else
        mem_clear_attention(&ctx->mutator, EUS_ATTENTION_POSTPONED);
}

void eus_stop(eus_context *ctx, eus_value condition)
{
    eus_exit_point *boundary = &ctx->exits[ctx->exit_count - 1];
    while (!eus_is_boundary(boundary))
        boundary--;
    boundary->tag = eus_activity_of(ctx)->final = condition;
    watch_every_safepoint(ctx, true);
    eus_abandon(ctx, EUS_FAILED, condition);
}

typedef struct stop_report {
    const char *message;
    eus_value backtrace;
} stop_report;

static void report_stop(eus_context *ctx, void *data)
{
    stop_report *report = data;
    report->backtrace = eus_backtrace(ctx, ctx);
    eus_error(ctx, EUS_ERROR_INTERRUPT, "%s", report->message);
}

/* If the heap has no room for the report, that error stops the program in its place. */
static _Noreturn void stop_with(eus_context *ctx, const char *message)
{
    stop_report report = {message, EUS_NIL};
    if (eus_try(ctx, report_stop, &report) == EUS_EXITED)
        eus_abandon(ctx, EUS_EXITED, ctx->condition);
    if (eus_is_interrupt(ctx, ctx->condition))
        eus_set_slot(ctx, ctx->condition, EUS_CONDITION_BACKTRACE, report.backtrace);
    eus_stop(ctx, ctx->condition);
}

bool eus_is_interrupt(eus_context *ctx, eus_value condition)
{
    return eus_is_instance(ctx, condition, EUS_KNOWN_CLASS(ctx, "interrupt"));
}

static void give_backtrace(eus_context *ctx)
{
    eus_activity *activity = eus_activity_of(ctx);
    mem_store_root(&ctx->mutator, &activity->backtrace, eus_backtrace(ctx, ctx));
    activity->backtraces_given++;
}

static void deliver_ending(eus_context *ctx)
{
    eus_activity *activity = eus_activity_of(ctx);
    /* A task that was stopped just before the program's end still runs its cleanups. */
    bool is_stopped_task = activity->in_pool && (activity->requests & EUS_INTERRUPT_STOP);
    if (!is_stopped_task && take_request(ctx, EUS_REQUEST_EXIT)) {
        activity->asked_to_exit = true;
        eus_abandon(ctx, EUS_EXITED, mem_load(&interrupts_of(ctx)->exit_status));
    }
    if (take_request(ctx, EUS_INTERRUPT_STOP))
        stop_with(ctx, "stopped");
    if (take_request(ctx, EUS_INTERRUPT_DEADLINE))
        stop_with(ctx, "the deadline has passed");
    if (take_request(ctx, EUS_INTERRUPT_BREAK))
        eus_error(ctx, EUS_ERROR_INTERRUPT, "interrupted");
}

/* The innermost cleanup that is running, or NULL. If a cleanup has thrown, or has had its error
 * handled, and so left the way of a stop, that stop goes on from here. */
static eus_exit_point *running_cleanup(eus_context *ctx)
{
    for (size_t i = ctx->exit_count; i-- > 0;) {
        eus_exit_point *point = &ctx->exits[i];
        if (point->kind == EUS_EXIT_CLEANING)
            return point;
        if (eus_is_boundary(point) && point->tag != EUS_NIL)
            eus_stop(ctx, point->tag);
    }
    return NULL;
}

static double grace_seconds(eus_context *ctx)
{
    eus_value seconds = eus_symbol_value(ctx, interrupts_of(ctx)->grace_variable);
    return eus_is_fixnum(seconds)  ? (double)eus_fixnum_value(seconds)
           : eus_is_float(seconds) ? eus_float_value(seconds)
                                   : DEFAULT_GRACE_SECONDS;
}

/* Starts the grace unless `*end` shows that it has begun. */
static bool is_within_grace(double seconds, thread_time *end)
{
    if (!*end)
        *end = thread_after(seconds);
    return thread_now() < *end;
}

/* A handler may throw, so it spares a cleanup too. But a cleanup that waits may wait for it. */
static void serve_signals(eus_context *ctx, bool spare_cleanup)
{
    eus_activity *activity = eus_activity_of(ctx);
    if (!(activity->requests & EUS_REQUEST_SIGNALS) || ctx->held_count || activity->asides ||
        (spare_cleanup && is_within_grace(grace_seconds(ctx), &activity->signals_due)))
        return;
    activity->signals_due = 0;
    if (take_request(ctx, EUS_REQUEST_SIGNALS))
        eus_run_signal_handlers(ctx);
}

/* Gives the time at which an interrupt that it has postponed is due. */
static thread_time serve(eus_context *ctx, bool waiting)
{
    eus_activity *activity = eus_activity_of(ctx);
    if (ctx->in_library ||
        !(activity->requests || mem_attention(&ctx->mutator) & EUS_ATTENTION_POSTPONED))
        return THREAD_NEVER;
    if (take_request(ctx, EUS_REQUEST_BACKTRACE))
        give_backtrace(ctx);
    eus_exit_point *cleanup = running_cleanup(ctx);
    watch_every_safepoint(ctx, cleanup);
    thread_time due = THREAD_NEVER;
    if (activity->requests & ENDINGS) {
        if (cleanup && is_within_grace(grace_seconds(ctx), &cleanup->grace_end))
            due = cleanup->grace_end;
        else
            deliver_ending(ctx);
    }
    serve_signals(ctx, cleanup && !waiting);
    return due;
}

void eus_serve_requests(eus_context *ctx)
{
    serve(ctx, false);
}

thread_time eus_serve_requests_before_waiting(eus_context *ctx)
{
    return serve(ctx, true);
}

typedef struct cancellable {
    eus_context *ctx;
    void (*work)(void *data);
    void *data;
    double grace;
    bool cancelled;
} cancellable;

/* Runs outside the heap, so it reads no value. */
static bool is_ending_due(void *data)
{
    const cancellable *run = data;
    eus_context *ctx = run->ctx;
    if (!(eus_activity_of(ctx)->requests & ENDINGS) || ctx->in_library)
        return false;
    for (size_t i = ctx->exit_count; i-- > 0;)
        if (ctx->exits[i].kind == EUS_EXIT_CLEANING)
            return !is_within_grace(run->grace, &ctx->exits[i].grace_end);
    return true;
}

static void run_cancellable(void *data)
{
    cancellable *run = data;
    run->cancelled = base_run_cancellable(run->work, run->data, is_ending_due, run);
}

void eus_cancellable(eus_context *ctx, void (*work)(void *data), void *data)
{
    cancellable run = {ctx, work, data, grace_seconds(ctx), false};
    eus_blocking(ctx, run_cancellable, &run);
    if (run.cancelled)
        deliver_ending(ctx);
    expect(!run.cancelled);
}

void eus_pass_on(eus_context *ctx, eus_outcome outcome, eus_value condition)
{
    if (outcome != EUS_FAILED)
        eus_abandon(ctx, outcome, condition);
    if (condition == eus_activity_of(ctx)->final)
        eus_stop(ctx, condition);
    eus_raise(ctx, condition);
}

eus_outcome eus_try_aside(eus_context *ctx, eus_body *body, void *data)
{
    eus_activity *activity = eus_activity_of(ctx);
    activity->asked_to_exit = false;
    activity->asides++;
    eus_outcome outcome = eus_try(ctx, body, data);
    activity->asides--;
    if (activity->requests)
        eus_request_attention(ctx);
    if (outcome == EUS_EXITED ? activity->asked_to_exit
                              : outcome == EUS_FAILED && eus_is_interrupt(ctx, ctx->condition))
        eus_pass_on(ctx, outcome, ctx->condition);
    return outcome;
}
