#include "eus/profile/ticker.h"

#include "eus/profile/profile.h"
#include "mem/control.h"
#include "thread/spawn.h"

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { MEAN_PERIOD_NANOSECONDS = 1000000, STACK_BYTES = 1 << 20 };

typedef struct ticker {
    thread_handle thread;
    pid_t process; /* where the thread runs, or 0 */
    bool stopping;
} ticker;

typedef struct thread_clock {
    clockid_t clock;
    uint64_t handed_out; /* the clock's reading up to which time is accounted for, or 0 */
    uint64_t debt;
} thread_clock;

static void stop_at_close(eus_context *ctx, void *state)
{
    (void)state;
    eus_stop_ticker(ctx->runtime);
}

EUS_STATE(ticking, .size = sizeof(ticker), .context_size = sizeof(thread_clock),
          .stop = stop_at_close);

void eus_identify_thread(eus_context *ctx)
{
    thread_clock *own = EUS_CONTEXT_STATE(ctx, ticking);
    pthread_getcpuclockid(pthread_self(), &own->clock);
}

uint64_t eus_take_time_debt(eus_context *ctx)
{
    thread_clock *own = EUS_CONTEXT_STATE(ctx, ticking);
    return __atomic_exchange_n(&own->debt, 0, __ATOMIC_SEQ_CST);
}

/* The time of a thread that has gone to sleep waits for a tick that finds it running: it was not
 * spent in the call that sleeps. */
static void tick(eus_context *ctx)
{
    thread_clock *its = EUS_CONTEXT_STATE(ctx, ticking);
    uint64_t now = mem_running_nanoseconds(&ctx->mutator, its->clock);
    if (!its->handed_out)
        its->handed_out = now;
    if (now <= its->handed_out)
        return;
    __atomic_add_fetch(&its->debt, now - its->handed_out, __ATOMIC_SEQ_CST);
    its->handed_out = now;
    mem_request_attention(&ctx->mutator, EUS_ATTENTION_SAMPLE);
}

static void start_afresh(eus_context *ctx)
{
    ((thread_clock *)EUS_CONTEXT_STATE(ctx, ticking))->handed_out = 0;
    eus_take_time_debt(ctx);
    tick(ctx);
}

static void for_each_context(eus_runtime *runtime, void (*action)(eus_context *ctx))
{
    pthread_mutex_lock(&runtime->contexts_lock);
    for (eus_context *ctx = runtime->contexts; ctx; ctx = ctx->next)
        action(ctx);
    pthread_mutex_unlock(&runtime->contexts_lock);
}

/* The period varies, so that it cannot fall into step with a control loop. */
static void *run_ticker(void *runtime)
{
    ticker *self = EUS_RUNTIME_STATE((eus_runtime *)runtime, ticking);
    pthread_setname_np(pthread_self(), "profiler");
    unsigned seed = 1;
    while (!__atomic_load_n(&self->stopping, __ATOMIC_RELAXED)) {
        long period = MEAN_PERIOD_NANOSECONDS / 2 + rand_r(&seed) % MEAN_PERIOD_NANOSECONDS;
        nanosleep(&(struct timespec){0, period}, NULL);
        for_each_context(runtime, tick);
    }
    return NULL;
}

int eus_start_ticker(eus_runtime *runtime)
{
    ticker *self = EUS_RUNTIME_STATE(runtime, ticking);
    self->stopping = false;
    for_each_context(runtime, start_afresh);
    thread_plan plan = {mem_own_processors(runtime->heap), STACK_BYTES, false};
    int error = thread_spawn(&self->thread, plan, run_ticker, runtime);
    self->process = error ? 0 : getpid();
    return error;
}

bool eus_stop_ticker(eus_runtime *runtime)
{
    ticker *self = EUS_RUNTIME_STATE(runtime, ticking);
    if (__atomic_exchange_n(&self->process, 0, __ATOMIC_RELAXED) != getpid())
        return false;
    __atomic_store_n(&self->stopping, true, __ATOMIC_RELAXED);
    thread_join(&self->thread);
    return true;
}
