/* A worker goes from FREE to TAKEN, RUNNING and DONE, and through TAKEN back to FREE. Whoever moved
 * it to TAKEN has it to itself. Workers are never removed, so their list is read without a lock. */
#include "eus/system/pool.h"

#include "eus/syntax/stream.h"
#include "eus/system/locks.h"
#include "eus/system/unix.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    THREAD_ID = 1,
    THREAD_REQUESTER,
    THREAD_REQUEST_SEMAPHORE,
    THREAD_DONE_SEMAPHORE,
    THREAD_FUNCTION,
    THREAD_ARGUMENTS,
    THREAD_RESULT,
    THREAD_CONTEXT,
    THREAD_IDLE,
    THREAD_WAIT,
    /* Hidden: */
    THREAD_WORKER,
    THREAD_ENDING /* the condition or the exit status, if the last task did not return */
};

typedef enum { FREE, TAKEN, RUNNING, DONE } worker_state;
typedef enum { UNBORN, STARTING, ALIVE, STILLBORN, ENDED } worker_life;

enum { POOL_LIMIT = 4096, C_STACK_BYTES = 16 << 20 };

/* How long a task waits for a pool of a chosen size before the pool grows. */
#define PATIENCE_SECONDS 0.5
/* How long a closing runtime waits for its threads, and how often it tells them to stop. */
#define CLOSING_SECONDS 1.0
#define STOP_INTERVAL_SECONDS 0.05

typedef struct pool pool;

typedef struct worker {
    eus_value object;
    pool *pool;
    int64_t number;
    _Atomic worker_state state;
    _Atomic worker_life life;
    atomic_bool detached; /* nobody will collect its result */
    eus_outcome outcome;
    int64_t waiters;
    pthread_t thread;
    struct worker *_Atomic next;
} worker;

struct pool {
    eus_value lock;
    eus_runtime *runtime;
    worker *_Atomic first, *last;
    _Atomic int64_t size;
    int64_t waiters;
    atomic_bool sized, closing;
    const worker *forker; /* in the child of a fork by a task, the one thread that came along */
};

static const eus_handle_type worker_handle = {"thread", free};

static void open_pool(eus_context *ctx, void *state);
static void stop_pool(eus_context *ctx, void *state);
static void trace_pool(void *state, mem_tracer *tracer);

EUS_STATE(pool_state, .size = sizeof(pool), .roots = 1, .open = open_pool, .stop = stop_pool,
          .trace = trace_pool);

static pool *pool_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, pool_state);
}

static bool move_worker(worker *member, worker_state from, worker_state to)
{
    return member->state == from && atomic_compare_exchange_strong(&member->state, &from, to);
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

static void free_worker(eus_context *ctx, worker *member)
{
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
    if (eus_slot(condition, EUS_CONDITION_CAUSE) == eus_fixnum(EUS_ERROR_INTERRUPT))
        return;
    char where[32];
    snprintf(where, sizeof where, "thread %ld", (long)self->number);
    eus_report_stray_error(ctx, where, condition);
}

static void run_task(eus_context *ctx, worker *self)
{
    self->outcome = eus_try(ctx, call_task, self);
    eus_value condition = ctx->condition;
    eus_drop_held_mutexes(ctx, self->outcome != EUS_RETURNED);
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

/* Gives a TAKEN worker a thread if it has none, or else frees it and raises an error. */
static void bring_to_life(eus_context *ctx, worker *member)
{
    if (member->life == ALIVE)
        return;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, C_STACK_BYTES);
    member->life = STARTING;
    int failure = member->pool->closing
                      ? ECANCELED
                      : pthread_create(&member->thread, &attributes, run_worker, member);
    pthread_attr_destroy(&attributes);
    if (!failure && await_life(ctx, member, has_started, THREAD_NEVER) &&
        member->life == STILLBORN) {
        pthread_join(member->thread, NULL);
        failure = ENOMEM;
    }
    if (failure) {
        member->life = UNBORN;
        member->state = FREE;
        eus_error(ctx, EUS_ERROR_HEAP, "%N cannot start a thread: %s", strerror(failure));
    }
}

/* The new worker is TAKEN. */
static worker *add_worker(eus_context *ctx, pool *threads)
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

/* Tasks end as by `exit`. The request is repeated, since a host's function may swallow one. A thread
 * that stays in a foreign call is left behind. */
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
            pthread_join(member->thread, NULL);
        } else if (life != UNBORN) {
            pthread_detach(member->thread);
            ctx->runtime->has_stragglers = true;
        }
    }
    eus_flush_all(ctx); /* what they wrote last */
}

void eus_pool_after_fork(eus_context *ctx)
{
    for (worker *member = pool_of(ctx)->first; member; member = member->next) {
        if (member->object == eus_activity_of(ctx)->thread) {
            member->pool->forker = member;
            continue;
        }
        member->life = UNBORN;
        if (member->state != DONE)
            member->state = FREE;
    }
}

/* Tasks */

typedef struct search {
    pool *pool;
    worker *found;
} search;

static bool take_free_worker(void *data)
{
    search *look = data;
    for (look->found = look->pool->first; look->found; look->found = look->found->next)
        if (move_worker(look->found, FREE, TAKEN))
            return true;
    return false;
}

static bool will_free_itself(const pool *threads)
{
    for (const worker *member = threads->first; member; member = member->next)
        if (member->detached && member->state != DONE)
            return true;
    return false;
}

/* A program that chose the pool's size may count on a full pool to hold back its no-wait tasks. */
static worker *take_worker(eus_context *ctx, pool *threads)
{
    search look = {threads, NULL};
    if (take_free_worker(&look))
        return look.found;
    if (threads->sized && will_free_itself(threads)) {
        eus_wait wait = {EUS_AWAITING_THREAD, EUS_NIL, &threads->waiters,
                         take_free_worker,    &look,   &threads->waiters};
        if (eus_await(ctx, &wait, thread_after(PATIENCE_SECONDS)))
            return look.found;
    }
    return add_worker(ctx, threads);
}

static eus_value start_task(eus_context *ctx, eus_args args, bool detached)
{
    eus_arg_function(ctx, args, 0);
    eus_value arguments = eus_list_from(ctx, args.values + 1, args.count - 1, EUS_NIL);
    worker *member = take_worker(ctx, pool_of(ctx));
    bring_to_life(ctx, member);
    eus_value object = member->object;
    eus_set_slot(ctx, object, THREAD_REQUESTER, eus_activity_of(ctx)->thread);
    eus_set_slot(ctx, object, THREAD_FUNCTION, args.values[0]);
    eus_set_slot(ctx, object, THREAD_ARGUMENTS, arguments);
    eus_set_slot(ctx, object, THREAD_RESULT, EUS_NIL);
    eus_set_slot(ctx, object, THREAD_IDLE, EUS_NIL);
    eus_set_slot(ctx, object, THREAD_WAIT, eus_boolean(!detached));
    member->detached = detached;
    member->state = RUNNING;
    thread_wake_one(eus_lot(ctx->runtime), member);
    return object;
}

static worker *worker_of(eus_context *ctx, eus_value value)
{
    return eus_is_instance(ctx, value, EUS_KNOWN_CLASS(ctx, "thread"))
               ? eus_handle_data(eus_slot(value, THREAD_WORKER), &worker_handle)
               : NULL;
}

static worker *arg_worker(eus_context *ctx, eus_args args, size_t index)
{
    worker *member = worker_of(ctx, args.values[index]);
    for (worker *other = pool_of(ctx)->first; other && !member; other = other->next)
        if (args.values[index] == eus_fixnum(other->number))
            member = other;
    if (!member)
        eus_wrong_arg(ctx, args, index, "a thread of the pool, or its id");
    return member;
}

int64_t eus_arg_thread_number(eus_context *ctx, eus_args args, size_t index)
{
    return arg_worker(ctx, args, index)->number;
}

int64_t eus_pool_thread_number(eus_value thread)
{
    return ((const worker *)eus_handle_data(eus_slot(thread, THREAD_WORKER), &worker_handle))
        ->number;
}

EUS_DEFUN(make_thread, "sys:make-thread", "(count &optional lisp-stack-size c-stack-size)",
          "Adds threads to the pool and gives a list of them. Stacks grow as needed, so their "
          "sizes are ignored.")
{
    pool *threads = pool_of(ctx);
    size_t count = eus_arg_size(ctx, args, 0);
    if (count > POOL_LIMIT)
        eus_error(ctx, EUS_ERROR_VALUE, "%N: the pool's limit is %d threads, got %zu", POOL_LIMIT,
                  count);
    threads->sized = true;
    eus_value made = EUS_NIL;
    while (count--) {
        worker *member = add_worker(ctx, threads);
        bring_to_life(ctx, member);
        free_worker(ctx, member);
        made = eus_cons(ctx, member->object, made);
    }
    return made;
}

EUS_DEFUN(thread, "thread sys:thread", "(function &rest arguments)",
          "Calls a function on a thread of the pool, and gives that thread for sys:wait-thread. "
          "The pool grows if it has no free thread.")
{
    return start_task(ctx, args, false);
}

EUS_DEFUN(thread_no_wait, "sys:thread-no-wait", "(function &rest arguments)",
          "As sys:thread, but the thread drops the value and returns to the pool by itself.")
{
    return start_task(ctx, args, true);
}

static bool is_not_running(void *data)
{
    return ((const worker *)data)->state != RUNNING;
}

EUS_DEFUN(wait_thread, "sys:wait-thread", "(thread)",
          "Waits for a thread's task, returns the thread to the pool and gives the task's value. "
          "An error that ended the task is raised again.")
{
    worker *member = arg_worker(ctx, args, 0);
    if (member->object == eus_activity_of(ctx)->thread)
        eus_error(ctx, EUS_ERROR_VALUE, "%N: thread %ld would wait for itself", member->number);
    eus_wait wait = {EUS_AWAITING_THREAD, member->object, &member->waiters,
                     is_not_running,      member,         &member->waiters};
    if (member->detached || !eus_await(ctx, &wait, THREAD_NEVER) ||
        !move_worker(member, DONE, TAKEN))
        eus_error(ctx, EUS_ERROR_VALUE, "%N: thread %ld has no task from sys:thread to wait for",
                  member->number);
    eus_outcome outcome = member->outcome;
    eus_value result = eus_slot(member->object, THREAD_RESULT);
    eus_value ending = eus_slot(member->object, THREAD_ENDING);
    free_worker(ctx, member);
    if (outcome == EUS_RETURNED)
        return result;
    if (outcome == EUS_FAILED)
        eus_raise(ctx, ending);
    eus_safepoint(ctx); /* a host's thread has been asked to exit, and must do so only once */
    eus_abandon(ctx, EUS_EXITED, ending);
}

EUS_DEFUN(release_thread, "sys::release-thread", "(thread)",
          "Gives up waiting for a task that this thread started, as if it were a no-wait task.")
{
    worker *member = arg_worker(ctx, args, 0);
    if (eus_slot(member->object, THREAD_REQUESTER) != eus_activity_of(ctx)->thread)
        return EUS_NIL;
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    if (member->state == RUNNING)
        member->detached = true;
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
    if (move_worker(member, DONE, TAKEN))
        free_worker(ctx, member);
    return EUS_T;
}

EUS_DEFUN(thread_self, "sys:thread-self", "()", "The running thread, or nil outside the pool.")
{
    return eus_activity_of(ctx)->thread;
}

EUS_DEFUN(free_threads, "sys::free-threads", "()", "The threads that are ready for a task.")
{
    eus_list_builder list = EUS_EMPTY_BUILDER;
    for (worker *member = pool_of(ctx)->first; member; member = member->next)
        if (member->state == FREE)
            eus_append(ctx, &list, member->object);
    return list.head;
}

static eus_value interrupt_task(eus_context *ctx, eus_args args, eus_interrupt_reason reason)
{
    worker *member = arg_worker(ctx, args, 0);
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    eus_context *target =
        member->state == RUNNING ? eus_numbered_context(ctx->runtime, member->number) : NULL;
    if (target)
        eus_interrupt_context(target, reason);
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
    eus_safepoint(ctx);
    return eus_boolean(target);
}

EUS_DEFUN(interrupt_thread, "sys:interrupt-thread", "(thread)",
          "Raises an interrupt in a thread's task, which may handle it. Gives nil if none is running.")
{
    return interrupt_task(ctx, args, EUS_INTERRUPT_BREAK);
}

EUS_DEFUN(stop_thread, "sys:stop-thread", "(thread)",
          "Ends a thread's task with an interrupt that it cannot handle; its cleanup forms run. Gives "
          "nil if none is running.")
{
    return interrupt_task(ctx, args, EUS_INTERRUPT_STOP);
}
