/* Handing tasks to the pool, and collecting or interrupting them. */
#include "eus/system/worker.h"

/* How long a task waits for a pool of a chosen size before the pool grows. */
#define PATIENCE_SECONDS 0.5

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
    return eus_add_worker(ctx, threads);
}

static eus_value start_task(eus_context *ctx, eus_args args, bool detached)
{
    eus_arg_function(ctx, args, 0);
    eus_value arguments = eus_list_from(ctx, args.values + 1, args.count - 1, EUS_NIL);
    worker *member = take_worker(ctx, eus_pool_of(ctx));
    eus_bring_to_life(ctx, member);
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

static worker *arg_worker(eus_context *ctx, eus_args args, size_t index)
{
    worker *member = eus_worker_of(ctx, args.values[index]);
    for (worker *other = eus_pool_of(ctx)->first; other && !member; other = other->next)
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

EUS_DEFUN(make_thread, "sys:make-thread", "(count &optional lisp-stack-size c-stack-size)",
          "Adds threads to the pool and gives a list of them. Stacks grow as needed, so their "
          "sizes are ignored.")
{
    pool *threads = eus_pool_of(ctx);
    size_t count = eus_arg_size(ctx, args, 0);
    if (count > POOL_LIMIT)
        eus_error(ctx, EUS_ERROR_VALUE, "%N: the pool's limit is %d threads, got %zu", POOL_LIMIT,
                  count);
    threads->sized = true;
    eus_value made = EUS_NIL;
    while (count--) {
        worker *member = eus_add_worker(ctx, threads);
        eus_bring_to_life(ctx, member);
        eus_free_worker(ctx, member);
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
    eus_free_worker(ctx, member);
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
        eus_free_worker(ctx, member);
    return EUS_T;
}

EUS_DEFUN(thread_self, "sys:thread-self", "()", "The running thread, or nil outside the pool.")
{
    return eus_activity_of(ctx)->thread;
}

EUS_DEFUN(free_threads, "sys::free-threads", "()", "The threads that are ready for a task.")
{
    eus_list_builder list = EUS_EMPTY_BUILDER;
    for (worker *member = eus_pool_of(ctx)->first; member; member = member->next)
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
          "Raises an interrupt in a thread's task, which may handle it. Gives nil if none "
          "is running.")
{
    return interrupt_task(ctx, args, EUS_INTERRUPT_BREAK);
}

EUS_DEFUN(stop_thread, "sys:stop-thread", "(thread)",
          "Ends a thread's task with an interrupt that it cannot handle; its cleanup forms run. "
          "Gives nil if none is running.")
{
    return interrupt_task(ctx, args, EUS_INTERRUPT_STOP);
}

EUS_DEFUN(processor_count, "sys:processor-count", "()",
          "How many processors this process may run on.")
{
    return eus_fixnum(thread_processors());
}
