/* The life of the pool's threads. */
#include "eus/system/worker.h"

#include "eus/syntax/stream.h"
#include "eus/system/locks.h"
#include "eus/system/unix.h"
#include "mem/control.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/* How long a closing runtime waits for its threads, and how often it tells them to stop. It is
 * longer than the usual grace of a cleanup. */
#define CLOSING_SECONDS 1.5
#define STOP_INTERVAL_SECONDS 0.05

static const eus_handle_type worker_handle = {"thread", free};

static void open_pool(eus_context *ctx, void *state);
static void stop_pool(eus_context *ctx, void *state);
static void trace_pool(void *state, mem_tracer *tracer);

EUS_STATE(pool_state, .size = sizeof(pool), .roots = 1, .open = open_pool, .stop = stop_pool,
          .trace = trace_pool);

pool *eus_pool_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, pool_state);
}

static void announce(pool *threads, int64_t *waiters)
{
    if (__atomic_load_n(waiters, __ATOMIC_SEQ_CST))
        thread_wake_all(eus_lot(threads->runtime), waiters);
}

static void clear_task(eus_context *ctx, worker *member)
{
    eus_set_slot(ctx, member->object, THREAD_FUNCTION, EUS_NIL);
    eus_set_slot(ctx, member->object, THREAD_ARGUMENTS, EUS_NIL);
    eus_set_slot(ctx, member->object, THREAD_IDLE, EUS_T);
}

void eus_free_worker(eus_context *ctx, worker *member)
{
    expect(member->state == TAKEN);
    clear_task(ctx, member);
    member->state = FREE;
    announce(member->pool, &member->pool->waiters);
}

/* A worker's own thread */

static bool has_orders(void *data)
{
    const worker *self = data;
    return self->state == RUNNING || self->pool->closing;
}

static void call_task(eus_context *ctx, void *data)
{
    const worker *self = data;
    eus_safepoint(ctx);
    eus_value result = EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "apply")),
                                   eus_slot(self->object, THREAD_FUNCTION),
                                   eus_slot(self->object, THREAD_ARGUMENTS));
    eus_set_slot(ctx, self->object, THREAD_RESULT, result);
}

static void report_failure(eus_context *ctx, const worker *self, eus_value condition)
{
    if (eus_is_interrupt(ctx, condition))
        return;
    char where[32];
    snprintf(where, sizeof where, "thread %ld", (long)self->number);
    eus_report_stray_error(ctx, where, condition);
}

static void run_task(eus_context *ctx, worker *self)
{
    self->outcome = eus_try(ctx, call_task, self);
    eus_value condition = ctx->condition;
    eus_drop_held_mutexes(ctx, eus_activity_of(ctx), self->outcome != EUS_RETURNED);
    if (self->outcome != EUS_RETURNED)
        eus_set_slot(ctx, self->object, THREAD_ENDING, condition);
    if (self->outcome == EUS_EXITED && !self->pool->closing)
        eus_request_exit(ctx, condition);
    if (self->outcome == EUS_FAILED)
        report_failure(ctx, self, condition);
    if (self->pool->forker == self) /* there is no host to return to */
        eus_end_process(ctx, self->outcome == EUS_EXITED ? (int)eus_fixnum_value(condition)
                                                         : self->outcome == EUS_FAILED);

    /* Interrupts are sent under this lock, so none that is meant for this task hits the next. */
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    eus_forget_interrupts(ctx);
    bool detached = self->detached;
    if (detached)
        clear_task(ctx, self);
    self->state = detached ? FREE : DONE;
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
    announce(self->pool, detached ? &self->pool->waiters : &self->waiters);
}

static void serve(eus_context *ctx, void *data)
{
    worker *self = data;
    __atomic_store_n(&eus_activity_of(ctx)->thread, self->object, __ATOMIC_RELEASE);
    eus_wait orders = {EUS_DOING_NOTHING, EUS_NIL, self, has_orders, self, NULL};
    while (eus_await(ctx, &orders, THREAD_NEVER) && !self->pool->closing)
        run_task(ctx, self);
}

static void change_life(worker *self, worker_life life)
{
    thread_lot *lot = eus_lot(self->pool->runtime);
    self->life = life;
    thread_wake_all(lot, &self->life);
}

static void *run_worker(void *data)
{
    worker *self = data;
    eus_context *ctx = eus_context_open(self->pool->runtime);
    if (!ctx) {
        change_life(self, STILLBORN);
        return NULL;
    }
    eus_activity_of(ctx)->in_pool = true;
    eus_activity_of(ctx)->number = self->number;
    change_life(self, ALIVE);
    eus_enter(ctx, serve, self);
    eus_context_close(ctx);
    change_life(self, ENDED);
    return NULL;
}

/* Starting and stopping */

static bool has_started(void *data)
{
    return ((const worker *)data)->life != STARTING;
}

static bool has_ended(void *data)
{
    return has_started(data) && ((const worker *)data)->life != ALIVE;
}

static bool await_life(eus_context *ctx, worker *member, bool (*ready)(void *data),
                       thread_time deadline)
{
    eus_wait wait = {EUS_DOING_NOTHING, EUS_NIL, &member->life, ready, member, NULL};
    return eus_await(ctx, &wait, deadline);
}

/* Beside a control loop, a worker must not take after the thread that happens to start it. */
static thread_plan plan_thread(const eus_context *ctx)
{
    const mem_heap *heap = ctx->runtime->heap;
    mem_options options = mem_options_of(heap);
    bool placed = options.processors || options.collector == MEM_GC_CONCURRENT;
    return (thread_plan){placed ? mem_own_processors(heap) : NULL, options.stack_bytes, true};
}

void eus_bring_to_life(eus_context *ctx, worker *member)
{
    expect(member->state == TAKEN);
    if (member->life == ALIVE)
        return;
    member->life = STARTING;
    int failure = member->pool->closing
                      ? ECANCELED
                      : thread_spawn(&member->thread, plan_thread(ctx), run_worker, member);
    if (!failure && await_life(ctx, member, has_started, THREAD_NEVER) &&
        member->life == STILLBORN) {
        thread_join(&member->thread);
        failure = ENOMEM;
    }
    if (failure) {
        member->life = UNBORN;
        member->state = FREE;
        eus_error(ctx, EUS_ERROR_HEAP, "%N cannot start a thread: %s", strerror(failure));
    }
}

worker *eus_add_worker(eus_context *ctx, pool *threads)
{
    if (threads->size >= POOL_LIMIT)
        eus_error(ctx, EUS_ERROR_VALUE,
                  "%N: the pool has its limit of %d threads; sys:wait-thread frees one",
                  POOL_LIMIT);
    eus_value object = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "thread"));
    eus_value list = eus_cons(ctx, object, EUS_NIL);
    eus_value variable = eus_symbol_cell(ctx, EUS_KNOWN(ctx, "sys:*threads*"));
    worker *member = calloc(1, sizeof *member);
    if (!member)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for a thread");
    eus_set_slot(ctx, object, THREAD_WORKER, eus_make_handle(ctx, &worker_handle, member));
    eus_set_slot(ctx, object, THREAD_IDLE, EUS_T);
    member->object = object;
    member->pool = threads;
    member->state = TAKEN;

    eus_lock(ctx, &threads->lock);
    member->number = ++threads->size;
    eus_set_slot(ctx, object, THREAD_ID, eus_fixnum(member->number));
    *(threads->last ? &threads->last->next : &threads->first) = member;
    threads->last = member;
    eus_set_cdr(ctx, list, eus_slot(variable, EUS_SYMBOL_VALUE));
    eus_set_slot(ctx, variable, EUS_SYMBOL_VALUE, list);
    eus_unlock(ctx, &threads->lock);
    return member;
}

static void open_pool(eus_context *ctx, void *state)
{
    ((pool *)state)->runtime = ctx->runtime;
    eus_define_class(ctx, "thread", EUS_CLASS_PROPERTIED_OBJECT,
                     "id requester request-sem done-sem func args result context idle wait",
                     "sys::worker sys::ending");
    eus_define_variable(ctx, "sys:*threads*", EUS_NIL);
}

static void trace_pool(void *state, mem_tracer *tracer)
{
    for (worker *member = ((pool *)state)->first; member; member = member->next)
        mem_trace_word(tracer, member->object);
}

static void stop_workers(eus_runtime *runtime)
{
    pthread_mutex_lock(&runtime->contexts_lock);
    for (eus_context *other = runtime->contexts; other; other = other->next)
        if (eus_activity_of(other)->in_pool)
            eus_request(other, EUS_REQUEST_EXIT);
    pthread_mutex_unlock(&runtime->contexts_lock);
}

/* Tasks end as by `exit`. The request is repeated, since a host's function may swallow one. A
 * thread that stays in a foreign call is left behind. */
static void stop_pool(eus_context *ctx, void *state)
{
    pool *threads = state;
    threads->closing = true;
    if (!threads->first)
        return;
    stop_workers(ctx->runtime);
    thread_time limit = thread_after(CLOSING_SECONDS);
    for (worker *member = threads->first; member; member = member->next) {
        while (!await_life(ctx, member, has_ended, thread_after(STOP_INTERVAL_SECONDS)) &&
               thread_now() < limit)
            stop_workers(ctx->runtime);
        worker_life life = member->life;
        if (life == ENDED) {
            thread_join(&member->thread);
        } else if (life != UNBORN) {
            pthread_detach(member->thread.id);
            ctx->runtime->has_stragglers = true;
        }
    }
    eus_flush_all(ctx); /* what they wrote last */
}

void eus_pool_after_fork(eus_context *ctx, pthread_t forker)
{
    for (worker *member = eus_pool_of(ctx)->first; member; member = member->next) {
        if (member->life == ALIVE && pthread_equal(member->thread.id, forker)) {
            member->pool->forker = member;
            continue;
        }
        member->life = UNBORN;
        if (member->state != DONE)
            member->state = FREE;
    }
}

worker *eus_worker_of(eus_context *ctx, eus_value value)
{
    return eus_is_instance(ctx, value, EUS_KNOWN_CLASS(ctx, "thread"))
               ? eus_handle_data(eus_slot(value, THREAD_WORKER), &worker_handle)
               : NULL;
}

int64_t eus_pool_thread_number(eus_value thread)
{
    const worker *member = eus_handle_data(eus_slot(thread, THREAD_WORKER), &worker_handle);
    return member->number;
}
