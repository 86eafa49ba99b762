/* Deadlines and interrupts.
 *
 * Lisp code never looks at a clock. A watchdog thread, started by a runtime's first timeout, sleeps
 * until the earliest deadline and interrupts the call that has overrun it. It does so again after
 * each further timeout, which ends a cleanup form that loops. */
#include "eus/embed/host.h"
#include "eus/system/interrupt.h"

#include <math.h>
#include <signal.h>
#include <unistd.h>

enum { SECOND = 1000000000, SHORTEST_REPEAT = SECOND / 1000 };

typedef struct deadline {
    eus_context *ctx;
    thread_time moment, repeat;
    struct deadline *next;
} deadline;

typedef struct watchdog {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t thread;
    pid_t process; /* where the thread runs, or 0; a fork leaves it behind */
    bool closing;
    deadline *armed;
    thread_time waking;
} watchdog;

static void *watch(void *data)
{
    watchdog *dog = data;
    pthread_mutex_lock(&dog->lock);
    while (!dog->closing) {
        thread_time now = thread_now();
        dog->waking = THREAD_NEVER;
        for (deadline *d = dog->armed; d; d = d->next) {
            if (d->moment <= now) {
                __atomic_store_n(&eus_host_of(d->ctx)->expired, true, __ATOMIC_RELEASE);
                eus_interrupt_context(d->ctx, EUS_INTERRUPT_DEADLINE);
                d->moment = now + d->repeat;
            }
            if (d->moment < dog->waking)
                dog->waking = d->moment;
        }
        struct timespec until = {dog->waking / SECOND, dog->waking % SECOND};
        pthread_cond_timedwait(&dog->changed, &dog->lock, &until);
    }
    pthread_mutex_unlock(&dog->lock);
    return NULL;
}

static void open_watchdog(eus_context *ctx, void *state)
{
    (void)ctx;
    watchdog *dog = state;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&dog->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&dog->lock, NULL);
}

static void close_watchdog(void *state)
{
    watchdog *dog = state;
    if (dog->process != getpid())
        return;
    pthread_mutex_lock(&dog->lock);
    dog->closing = true;
    pthread_cond_signal(&dog->changed);
    pthread_mutex_unlock(&dog->lock);
    pthread_join(dog->thread, NULL);
}

EUS_STATE(watchdog_state, .size = sizeof(watchdog), .context_size = sizeof(deadline),
          .open = open_watchdog, .close = close_watchdog);

/* The host's signals are for the host's threads. Gives an error number. */
static int start_watchdog(watchdog *dog)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&dog->thread, NULL, watch, dog);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!error)
        dog->process = getpid();
    return error;
}

eus_status eus_set_timeout(eus_context *ctx, double seconds)
{
    const double longest = 1e9;
    if (isnan(seconds) || seconds < 0)
        return eus_fail(ctx, "eus_set_timeout wants seconds that are not negative, got %g",
                        seconds);
    watchdog *dog = EUS_RUNTIME_STATE(ctx->runtime, watchdog_state);
    pthread_mutex_lock(&dog->lock);
    int error = seconds > 0 && dog->process != getpid() ? start_watchdog(dog) : 0;
    pthread_mutex_unlock(&dog->lock);
    if (error)
        return eus_fail(ctx, "eus_set_timeout cannot start its thread: %s", strerror(error));
    eus_host_of(ctx)->timeout = (int64_t)ceil(fmin(seconds, longest) * SECOND);
    return EUS_OK;
}

void eus_arm_deadline(eus_context *ctx)
{
    watchdog *dog = EUS_RUNTIME_STATE(ctx->runtime, watchdog_state);
    deadline *own = EUS_CONTEXT_STATE(ctx, watchdog_state);
    thread_time timeout = eus_host_of(ctx)->timeout, moment = thread_now() + timeout;
    pthread_mutex_lock(&dog->lock);
    *own =
        (deadline){ctx, moment, timeout > SHORTEST_REPEAT ? timeout : SHORTEST_REPEAT, dog->armed};
    dog->armed = own;
    bool sooner = moment < dog->waking;
    if (sooner)
        dog->waking = moment;
    pthread_mutex_unlock(&dog->lock);
    if (sooner)
        pthread_cond_signal(&dog->changed);
}

void eus_disarm_deadline(eus_context *ctx)
{
    watchdog *dog = EUS_RUNTIME_STATE(ctx->runtime, watchdog_state);
    pthread_mutex_lock(&dog->lock);
    deadline **link = &dog->armed;
    while ((*link)->ctx != ctx)
        link = &(*link)->next;
    *link = (*link)->next;
    pthread_mutex_unlock(&dog->lock);
    eus_forget_interrupts(ctx);
}

void eus_interrupt(eus_context *ctx)
{
    eus_interrupt_context(ctx, EUS_INTERRUPT_STOP);
}
