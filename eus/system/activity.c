/* Records what threads do, and implements their waits. */
#include "eus/system/activity.h"

#include "eus/data/number.h"

#include <math.h>
#include <stdio.h>

typedef struct activities {
    thread_lot lot;
    _Atomic int64_t hosts; /* how many have been given numbers */
} activities;

static void close_activities(void *state)
{
    thread_close_lot(&((activities *)state)->lot);
}

static void close_activity(void *state)
{
    eus_activity *activity = state;
    if (activity->parker)
        thread_leave_lot(activity->parker);
}

EUS_STATE(activity_state, .size = sizeof(activities), .context_size = sizeof(eus_activity),
          .context_roots = 5, .close = close_activities, .close_context = close_activity);

static activities *activities_of(const eus_runtime *runtime)
{
    return EUS_RUNTIME_STATE(runtime, activity_state);
}

eus_activity *eus_activity_of(const eus_context *ctx)
{
    return EUS_CONTEXT_STATE(ctx, activity_state);
}

thread_lot *eus_lot(const eus_runtime *runtime)
{
    return &activities_of(runtime)->lot;
}

int64_t eus_thread_number(const eus_context *ctx)
{
    eus_activity *activity = eus_activity_of(ctx);
    int64_t number = activity->number;
    if (likely(number))
        return number;
    int64_t fresh = -++activities_of(ctx->runtime)->hosts;
    return atomic_compare_exchange_strong(&activity->number, &number, fresh) ? fresh : number;
}

void eus_note_occupation(eus_context *ctx, eus_occupation occupation, eus_value awaited)
{
    eus_activity *activity = eus_activity_of(ctx);
    mem_store_root(&ctx->mutator, &activity->awaited, awaited);
    atomic_store_explicit(&activity->occupation, occupation, memory_order_release);
}

eus_context *eus_numbered_context(const eus_runtime *runtime, int64_t number)
{
    expect(thread_is_locked(&runtime->contexts_lock));
    for (eus_context *other = runtime->contexts; other; other = other->next)
        if (eus_activity_of(other)->number == number && !eus_activity_of(other)->lost)
            return other;
    return NULL;
}

eus_context *eus_main_context(const eus_runtime *runtime)
{
    expect(thread_is_locked(&runtime->contexts_lock));
    eus_context *oldest = NULL;
    for (eus_context *other = runtime->contexts; other; other = other->next)
        if (!eus_activity_of(other)->in_pool && !eus_activity_of(other)->lost)
            oldest = other;
    return oldest;
}

/* Waits */

typedef struct nap {
    thread_parker *parker;
    eus_occupation occupation;
    thread_time deadline;
    struct pollfd *entries; /* NULL if there are no descriptors to watch */
    size_t count;
    int result;
} nap;

/* Serves requests, after which any new one is sure to alert the parker. */
static nap prepare_nap(eus_context *ctx, eus_occupation occupation, thread_time deadline)
{
    eus_activity *activity = eus_activity_of(ctx);
    if (!activity->parker)
        activity->parker = thread_join_lot(eus_lot(ctx->runtime));
    if (!activity->parker)
        eus_error(ctx, EUS_ERROR_HEAP, "there is no memory left to wait with");
    if (occupation != EUS_DOING_NOTHING) {
        thread_time grace_end = eus_serve_requests_before_waiting(ctx);
        eus_safepoint(ctx);
        if (grace_end < deadline)
            deadline = grace_end;
    }
    return (nap){.parker = activity->parker, .occupation = occupation, .deadline = deadline};
}

static void doze(void *data)
{
    nap *rest = data;
    if (rest->entries)
        rest->result = thread_poll(rest->parker, rest->entries, rest->count, rest->deadline);
    else
        thread_park(rest->parker, rest->deadline);
}

static void take_nap(eus_context *ctx, nap *rest, eus_value awaited)
{
    eus_note_occupation(ctx, rest->occupation, awaited);
    eus_blocking(ctx, doze, rest);
    eus_note_occupation(ctx, EUS_DOING_LISP, EUS_NIL);
}

static bool has_passed(thread_time deadline)
{
    return deadline != THREAD_NEVER && thread_now() >= deadline;
}

static void count_sleeper(const eus_wait *wait, int change)
{
    if (wait->sleepers)
        __atomic_add_fetch(wait->sleepers, change, __ATOMIC_SEQ_CST);
}

bool eus_await(eus_context *ctx, const eus_wait *wait, thread_time deadline)
{
    thread_lot *lot = eus_lot(ctx->runtime);
    /* A thread that was woken tries before it serves requests, or the wake could be lost. */
    while (!wait->ready(wait->data)) {
        if (has_passed(deadline))
            return false;
        nap rest = prepare_nap(ctx, wait->occupation, deadline);
        thread_expect(lot, rest.parker, wait->address);
        count_sleeper(wait, 1);
        bool ready = wait->ready(wait->data);
        if (!ready)
            take_nap(ctx, &rest, wait->awaited);
        count_sleeper(wait, -1);
        if (thread_withdraw(rest.parker) && ready)
            thread_wake_one(lot, wait->address); /* hands on a wake that it did not need */
        if (ready)
            break;
    }
    return true;
}

int eus_poll(eus_context *ctx, struct pollfd *entries, size_t count, thread_time deadline)
{
    for (;;) {
        nap rest = prepare_nap(ctx, EUS_AWAITING_DESCRIPTOR, deadline);
        rest.entries = entries;
        rest.count = count;
        take_nap(ctx, &rest, count ? eus_fixnum(entries->fd) : EUS_NIL);
        if (rest.result || has_passed(deadline))
            return rest.result;
    }
}

bool eus_wait_descriptor(eus_context *ctx, int descriptor, short events, thread_time deadline)
{
    struct pollfd entries[2] = {{.fd = descriptor, .events = events}};
    return descriptor < 0 || poll(entries, 1, 0) > 0 || eus_poll(ctx, entries, 1, deadline);
}

bool eus_sleep_until(eus_context *ctx, thread_time deadline)
{
    uint64_t handled = eus_activity_of(ctx)->signals_handled;
    do {
        nap rest = prepare_nap(ctx, EUS_AWAITING_TIME, deadline);
        if (eus_activity_of(ctx)->signals_handled != handled)
            return false;
        take_nap(ctx, &rest, EUS_NIL);
    } while (!has_passed(deadline));
    return true;
}

void eus_retry(eus_context *ctx, bool (*attempt)(void *data), void *data)
{
    const double first_pause = 100e-6, longest_pause = 0.01;
    double pause = first_pause;
    while (!attempt(data)) {
        eus_sleep_until(ctx, thread_after(pause));
        pause = fmin(pause * 1.5, longest_pause);
    }
}

thread_time eus_arg_deadline(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_is_true(args, index) ? thread_after(eus_arg_double(ctx, args, index))
                                        : THREAD_NEVER;
}

/* Errors */

typedef struct stray_error {
    const char *where;
    eus_value condition;
} stray_error;

static void write_stray_error(eus_context *ctx, void *data)
{
    const stray_error *error = data;
    EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "sys::report-stray-error")),
                eus_c_string(ctx, error->where), eus_describe_condition(ctx, error->condition));
}

void eus_report_stray_error(eus_context *ctx, const char *where, eus_value condition)
{
    stray_error error = {where, condition};
    if (eus_try(ctx, write_stray_error, &error) == EUS_FAILED)
        fprintf(stderr, "%s: an error could not be written to *error-output*\n", where);
}
