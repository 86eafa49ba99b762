#include "eus/system/fork.h"

#include "eus/core/boot.h"
#include "eus/system/locks.h"
#include "eus/system/pool.h"
#include "eus/system/signals.h"
#include "mem/control.h"
#include "thread/priority.h"

#include <errno.h>

/* A fork belongs to the process. These change only in a child that has one thread. */
unsigned eus_fork_count;
static pthread_t forker;
static pthread_mutex_t recovery_lock = PTHREAD_MUTEX_INITIALIZER;

static void note_fork(void)
{
    eus_fork_count++;
    forker = pthread_self();
    pthread_mutex_init(&recovery_lock, NULL);
}

static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, note_fork);
}

static void open_forks(eus_context *ctx, void *state)
{
    (void)ctx;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    ((eus_forks *)state)->count = eus_fork_count;
}

typedef struct tie {
    pthread_t thread;
    bool made;
} tie;

static const eus_state_type fork_state_type = {
    .size = sizeof(eus_forks), .context_size = sizeof(tie), .open = open_forks};
const eus_state_type *const eus_fork_state EUS_REGISTERED(eus_states) = &fork_state_type;

void eus_tie_to_thread(eus_context *ctx)
{
    *(tie *)EUS_CONTEXT_STATE(ctx, eus_fork_state) = (tie){pthread_self(), true};
}

static void mark_lost_contexts(eus_runtime *runtime, const eus_context *caller)
{
    thread_init_mutex(&runtime->contexts_lock, true);
    for (eus_context *other = runtime->contexts; other; other = other->next) {
        const tie *owner = EUS_CONTEXT_STATE(other, eus_fork_state);
        if (other == caller || (owner->made && pthread_equal(owner->thread, forker)))
            continue;
        eus_activity_of(other)->lost = true;
        mem_forget_thread(&other->mutator);
    }
}

static void forget_lost_threads(eus_context *ctx, void *data)
{
    (void)data;
    eus_runtime *runtime = ctx->runtime;
    eus_signals_after_fork(ctx);
    eus_pool_after_fork(ctx, forker);
    eus_library_after_fork(ctx);
    thread_reset_lot(eus_lot(runtime), eus_activity_of(ctx)->parker);
    for (eus_context *other = runtime->contexts, *next; other; other = next) {
        next = other->next;
        eus_activity *activity = eus_activity_of(other);
        if (other != ctx)
            activity->parker = NULL;
        if (!activity->lost)
            continue;
        while (other->held_count)
            *other->held[--other->held_count] = EUS_NIL;
        eus_drop_held_mutexes(ctx, activity, true);
        if (activity->in_pool)
            eus_context_close(other);
    }
    __atomic_store_n(&eus_forks_of(runtime)->count, eus_fork_count, __ATOMIC_RELEASE);
}

static bool was_at_rest(eus_runtime *runtime)
{
    bool at_rest = mem_recover_from_fork(runtime->heap);
    for (const eus_context *other = runtime->contexts; other; other = other->next)
        at_rest &= !other->in_library;
    return at_rest;
}

static bool recover(eus_runtime *runtime, const eus_context *caller)
{
    eus_forks *forks = eus_forks_of(runtime);
    if (forks->count == eus_fork_count)
        return true;
    forks->is_torn = forks->is_torn || !was_at_rest(runtime);
    if (forks->is_torn)
        return false;
    mark_lost_contexts(runtime, caller);
    eus_context *ctx = eus_context_open(runtime);
    if (!ctx)
        return false;
    eus_enter(ctx, forget_lost_threads, NULL);
    eus_context_close(ctx);
    return true;
}

bool eus_recover_from_fork(eus_runtime *runtime, const eus_context *caller)
{
    pthread_mutex_lock(&recovery_lock);
    bool usable = recover(runtime, caller);
    pthread_mutex_unlock(&recovery_lock);
    return usable;
}

typedef struct forking {
    int process, error;
} forking;

static void fork_runtime(eus_context *ctx, void *data)
{
    forking *result = data;
    result->process = mem_fork(&ctx->mutator);
    result->error = errno;
    if (result->process == 0) {
        mark_lost_contexts(ctx->runtime, ctx);
        forget_lost_threads(ctx, NULL);
    }
}

int eus_fork(eus_context *ctx)
{
    forking result;
    eus_with_library_at_rest(ctx, fork_runtime, &result);
    errno = result.error;
    return result.process;
}
