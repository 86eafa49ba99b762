/* Deadlines and interrupts.
 *
 * Lisp code never looks at a clock. A watchdog thread, started by a runtime's first timeout, sleeps
 * until the earliest deadline and interrupts the call that has overrun it. It does so again after
 * each further timeout, which ends a cleanup form that outlasts its grace.
 *
 * A call that keeps its deadline takes no lock. The watchdog looks again one timeout after it has
 * seen a context in use, so the calls of a steady loop need not wake it either. */
#include "eus/embed/host.h"
#include "eus/system/interrupt.h"
#include "mem/control.h"
#include "thread/priority.h"
#include "thread/spawn.h"

#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <unistd.h>

enum { SECOND = 1000000000, SHORTEST_REPEAT = SECOND / 1000, STACK_BYTES = 1 << 20 };

typedef struct watchdog watchdog;

typedef struct deadline {
    watchdog *dog; /* NULL until it is on that one's list */
    eus_context *ctx;
    _Atomic thread_time moment, repeat;
    thread_time armed; /* `moment`, unless the watchdog has put that off */
    atomic_bool used;
    unsigned forks; /* eus_fork_count when it was last known to be watched */
    struct deadline *next;
} deadline;

struct watchdog {
    pthread_mutex_t lock; /* of the list; held while a call is interrupted */
    deadline *first;
    thread_handle thread;
    thread_lot lot;
    thread_parker *parker;
    pid_t process; /* where the thread runs, or 0; a fork leaves it behind */
    atomic_bool closing;
    _Atomic thread_time waking;
    _Atomic int outranks; /* the highest real-time priority that it has been raised for */
};

static thread_time earlier(thread_time a, thread_time b)
{
    return a < b ? a : b;
}

/* Gives the time at which to look at it again. */
static thread_time look_at(deadline *d, thread_time now)
{
    thread_time moment = d->moment, later = now + d->repeat;
    if (moment <= now && atomic_compare_exchange_strong(&d->moment, &moment, later)) {
        __atomic_store_n(&eus_host_of(d->ctx)->expired, true, __ATOMIC_RELEASE);
        eus_interrupt_context(d->ctx, EUS_INTERRUPT_DEADLINE);
        return later;
    }
    return atomic_exchange(&d->used, false) ? earlier(moment, later) : moment;
}

static void *watch(void *data)
{
    watchdog *dog = data;
    pthread_setname_np(pthread_self(), "watchdog");
    while (!dog->closing) {
        /* A call that begins during the round may be missed, so it must wake this thread. */
        dog->waking = THREAD_NEVER;
        thread_time waking = THREAD_NEVER;
        pthread_mutex_lock(&dog->lock);
        thread_time now = thread_now();
        for (deadline *d = dog->first; d; d = d->next)
            waking = earlier(waking, look_at(d, now));
        pthread_mutex_unlock(&dog->lock);
        dog->waking = waking;
        thread_park(dog->parker, waking);
    }
    return NULL;
}

static void open_watchdog(eus_context *ctx, void *state)
{
    (void)ctx;
    thread_init_mutex(&((watchdog *)state)->lock, true);
}

static void close_watchdog(void *state)
{
    watchdog *dog = state;
    if (dog->process == getpid()) {
        dog->closing = true;
        thread_alert(dog->parker);
        thread_join(&dog->thread);
    }
    thread_close_lot(&dog->lot);
}

/* In the child of a fork, the lock may be held by a thread that is not there. */
static void lock_watchdog(watchdog *dog)
{
    pid_t process = __atomic_load_n(&dog->process, __ATOMIC_RELAXED);
    if (process && process != getpid()) {
        thread_init_mutex(&dog->lock, true);
        dog->process = 0;
        dog->outranks = 0;
    }
    pthread_mutex_lock(&dog->lock);
}

static void close_deadline(void *state)
{
    deadline *own = state;
    if (!own->dog)
        return;
    lock_watchdog(own->dog);
    deadline **link = &own->dog->first;
    while (*link != own)
        link = &(*link)->next;
    *link = own->next;
    pthread_mutex_unlock(&own->dog->lock);
}

EUS_STATE(watchdog_state, .size = sizeof(watchdog), .context_size = sizeof(deadline),
          .open = open_watchdog, .close = close_watchdog, .close_context = close_deadline);

/* Gives an error number. */
static int start_watchdog(watchdog *dog, const mem_heap *heap)
{
    if (!dog->parker && !(dog->parker = thread_join_lot(&dog->lot)))
        return ENOMEM;
    thread_plan plan = {mem_own_processors(heap), STACK_BYTES, false};
    int error = thread_spawn(&dog->thread, plan, watch, dog);
    if (!error)
        __atomic_store_n(&dog->process, getpid(), __ATOMIC_RELAXED);
    return error;
}

/* Gives an error number. */
static int have_watched(eus_context *ctx, deadline *own)
{
    watchdog *dog = EUS_RUNTIME_STATE(ctx->runtime, watchdog_state);
    if (likely(own->dog && own->forks == eus_fork_count))
        return 0;
    lock_watchdog(dog);
    int error = dog->process ? 0 : start_watchdog(dog, ctx->runtime->heap);
    if (!error && !own->dog) {
        *own = (deadline){.dog = dog, .ctx = ctx, .moment = THREAD_NEVER, .next = dog->first};
        dog->first = own;
    }
    if (!error)
        own->forks = eus_fork_count;
    pthread_mutex_unlock(&dog->lock);
    return error;
}

eus_status eus_watch_deadlines(eus_context *ctx)
{
    int error = have_watched(ctx, EUS_CONTEXT_STATE(ctx, watchdog_state));
    return error ? eus_fail(ctx, "the thread that watches deadlines cannot start: %s",
                            strerror(error))
                 : EUS_OK;
}

static bool set_priority(const watchdog *dog, int priority)
{
    struct sched_param parameters = {.sched_priority = priority};
    return pthread_setschedparam(dog->thread.id, SCHED_FIFO, &parameters) == 0;
}

/* A real-time thread that loops keeps all of its own priority off its processor. So the watchdog
 * goes above it or, if the system allows no higher priority, beside it and elsewhere. Above it, the
 * best place is that same processor: another may be in the kernel, and slow to be taken. */
static void rise_above(const watchdog *dog, const mem_heap *heap, int priority)
{
    cpu_set_t processors = *mem_own_processors(heap);
    int pinned = thread_only_processor();
    if (!set_priority(dog, priority + 1)) {
        CPU_CLR(sched_getcpu(), &processors);
        set_priority(dog, priority);
    } else if (pinned >= 0 && !mem_options_of(heap).processors) {
        CPU_ZERO(&processors);
        CPU_SET(pinned, &processors);
    }
    pthread_setaffinity_np(dog->thread.id, sizeof processors, &processors);
}

static void outrank_caller(watchdog *dog, const mem_heap *heap)
{
    int priority = thread_priority();
    if (likely(priority <= dog->outranks))
        return;
    lock_watchdog(dog);
    if (dog->process && priority > dog->outranks) {
        rise_above(dog, heap, priority);
        dog->outranks = priority;
    }
    pthread_mutex_unlock(&dog->lock);
}

eus_status eus_set_timeout(eus_context *ctx, double seconds)
{
    const double longest = 1e9;
    if (isnan(seconds) || seconds < 0)
        return eus_fail(ctx, "eus_set_timeout wants seconds that are not negative, got %g",
                        seconds);
    if (!eus_is_usable(ctx->runtime, ctx))
        return eus_refuse_after_fork(ctx);
    if (seconds > 0 && eus_watch_deadlines(ctx) != EUS_OK)
        return EUS_ERROR;
    if (seconds > 0)
        outrank_caller(EUS_RUNTIME_STATE(ctx->runtime, watchdog_state), ctx->runtime->heap);
    eus_host_of(ctx)->timeout = (int64_t)ceil(fmin(seconds, longest) * SECOND);
    return EUS_OK;
}

void eus_arm_deadline(eus_context *ctx)
{
    deadline *own = EUS_CONTEXT_STATE(ctx, watchdog_state);
    thread_time timeout = eus_host_of(ctx)->timeout;
    own->armed = thread_now() + timeout;
    outrank_caller(own->dog, ctx->runtime->heap);
    atomic_store_explicit(&own->repeat, timeout > SHORTEST_REPEAT ? timeout : SHORTEST_REPEAT,
                          memory_order_relaxed);
    atomic_store_explicit(&own->used, true, memory_order_relaxed);
    own->moment = own->armed;
    if (own->armed < own->dog->waking)
        thread_alert(own->dog->parker);
}

void eus_disarm_deadline(eus_context *ctx)
{
    deadline *own = EUS_CONTEXT_STATE(ctx, watchdog_state);
    if (unlikely(atomic_exchange(&own->moment, THREAD_NEVER) != own->armed)) {
        /* The interrupt may still be on its way, and must not hit the next call. */
        lock_watchdog(own->dog);
        pthread_mutex_unlock(&own->dog->lock);
    }
    eus_forget_interrupts(ctx);
}

void eus_interrupt(eus_context *ctx)
{
    eus_interrupt_context(ctx, EUS_INTERRUPT_STOP);
}

void eus_terminate(eus_context *ctx)
{
    __atomic_store_n(&eus_host_of(ctx)->terminated, true, __ATOMIC_SEQ_CST);
    eus_interrupt(ctx);
}
