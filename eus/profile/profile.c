/* Starting and stopping a profile, and taking its samples. lib/tools/profile.l reports on them. */
#include "eus/profile/profile.h"

#include "eus/profile/call_tree.h"
#include "eus/profile/ticker.h"
#include "mem/control.h"

typedef enum { IDLE, CHANGING, RUNNING } profile_phase;

typedef struct profile {
    profile_phase phase;
    bool sampling;        /* changes with the fence closed */
    pthread_mutex_t lock; /* of the tree; never held across a safepoint */
    eus_call_tree *tree;
    uint64_t manager_start;
} profile;

static void open_profile(eus_context *ctx, void *state)
{
    (void)ctx;
    pthread_mutex_init(&((profile *)state)->lock, NULL);
}

static void close_profile(void *state)
{
    eus_free_call_tree(((profile *)state)->tree);
}

static void trace_profile(void *state, mem_tracer *tracer)
{
    const profile *self = state;
    if (self->tree)
        eus_trace_call_tree(self->tree, tracer);
}

EUS_STATE(profiling, .size = sizeof(profile), .open = open_profile, .close = close_profile,
          .trace = trace_profile);

static profile *profile_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, profiling);
}

bool eus_is_profiling(const eus_context *ctx)
{
    return profile_of(ctx)->sampling;
}

void eus_take_sample(eus_context *ctx, eus_position at)
{
    profile *self = profile_of(ctx);
    mem_clear_attention(&ctx->mutator, EUS_ATTENTION_SAMPLE);
    uint64_t running = eus_take_time_debt(ctx);
    mem_meter meter = mem_read_meter(&ctx->mutator);
    if (!self->sampling)
        return;
    pthread_mutex_lock(&self->lock);
    eus_charge_stack(self->tree, at, running + meter.outside_nanoseconds,
                     meter.collector_nanoseconds, meter.bytes);
    pthread_mutex_unlock(&self->lock);
}

static bool begin_change(profile *self, profile_phase from)
{
    return __atomic_compare_exchange_n(&self->phase, &from, CHANGING, false, __ATOMIC_ACQUIRE,
                                       __ATOMIC_RELAXED);
}

/* With the fence closed. */
static void begin_sampling(void *data)
{
    profile_of(data)->sampling = true;
}

/* With the fence closed, and after the collection that the start itself takes. */
static void begin_metering(void *data)
{
    eus_context *ctx = data;
    profile_of(ctx)->manager_start = mem_manager_nanoseconds(&ctx->mutator);
    mem_set_meter(&ctx->mutator, EUS_ATTENTION_SAMPLE);
}

/* With the fence closed. Another thread, in a long call, has not paid for it yet. */
static void settle_debts(void *data)
{
    eus_context *ctx = data;
    profile *self = profile_of(ctx);
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    for (eus_context *each = ctx->runtime->contexts; each; each = each->next)
        if (each != ctx && eus_owes_sample(each))
            eus_take_sample(each, (eus_position){each->frame, each->pc});
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
    eus_charge_stack(self->tree, (eus_position){0}, 0,
                     mem_manager_nanoseconds(&ctx->mutator) - self->manager_start, 0);
}

/* With the fence closed. */
static void end_sampling(void *data)
{
    eus_context *ctx = data;
    profile_of(ctx)->sampling = false;
    mem_set_meter(&ctx->mutator, 0);
}

static void stop_watching(eus_context *ctx)
{
    mem_exclusive(&ctx->mutator, end_sampling, ctx);
    eus_update_watching(ctx);
}

static void discard_tree(eus_context *ctx, void *data)
{
    (void)data;
    profile *self = profile_of(ctx);
    eus_free_call_tree(self->tree);
    self->tree = NULL;
    mem_stop_for_roots(&ctx->mutator, false);
    __atomic_store_n(&self->phase, IDLE, __ATOMIC_RELEASE);
}

EUS_DEFUN(start_profile, "sys:start-profile", "()",
          "Starts to sample the processor time and the allocation of all threads.")
{
    profile *self = profile_of(ctx);
    if (!begin_change(self, IDLE))
        eus_error(ctx, EUS_ERROR_USER, "%N cannot start a profile while another one runs");
    mem_stop_for_roots(&ctx->mutator, true);
    if (!(self->tree = eus_make_call_tree())) {
        discard_tree(ctx, NULL);
        eus_error(ctx, EUS_ERROR_HEAP, "%N finds no memory for a profile");
    }
    mem_exclusive(&ctx->mutator, begin_sampling, ctx);
    eus_update_watching(ctx);
    mem_exclusive(&ctx->mutator, begin_metering, ctx);
    int error = eus_start_ticker(ctx->runtime);
    if (error) {
        stop_watching(ctx);
        discard_tree(ctx, NULL);
        eus_error(ctx, EUS_ERROR_USER, "%N cannot start its thread: %s", strerror(error));
    }
    __atomic_store_n(&self->phase, RUNNING, __ATOMIC_RELEASE);
    return EUS_T;
}

static void list_samples(eus_context *ctx, void *samples)
{
    *(eus_value *)samples = eus_list_call_tree(ctx, profile_of(ctx)->tree);
}

EUS_DEFUN(stop_profile, "sys:stop-profile", "()",
          "Ends the profile, and gives a list of (stack seconds bytes), each stack innermost "
          "first; or nil if none runs.")
{
    eus_value samples = EUS_NIL;
    if (!begin_change(profile_of(ctx), RUNNING))
        return samples;
    bool ours = eus_stop_ticker(ctx->runtime); /* and not that of a parent process */
    if (ours)
        mem_exclusive(&ctx->mutator, settle_debts, ctx);
    stop_watching(ctx);
    if (ours)
        eus_protect(ctx, list_samples, discard_tree, &samples);
    else
        discard_tree(ctx, NULL);
    return samples;
}
