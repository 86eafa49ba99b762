#include "eus/data/errand.h"

#include "base/cancel.h"
#include "eus/core/error.h"
#include "eus/core/hooks.h"
#include "eus/core/registry.h"
#include "mem/control.h"
#include "thread/spawn.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* A thread with this many abandoned errands waits for one to end before it starts another, so that
 * a loop of timeouts cannot fill the machine with them. */
enum { MOST_ABANDONED = 4, STACK_BYTES = 2 << 20 };

typedef enum { UNDER_WAY, DONE, ABANDONED } errand_state;

typedef struct errand {
    const eus_errand_type *type;
    void *job;
    int bell; /* an eventfd that rings at the end, or -1 */
    pid_t process;
    _Atomic errand_state state;
    atomic_int holders; /* the caller, and the thread */
} errand;

typedef struct abandoned {
    errand *oldest_first[MOST_ABANDONED];
    size_t count;
} abandoned;

static void let_go(errand *task)
{
    if (--task->holders > 0)
        return;
    if (task->bell >= 0)
        close(task->bell);
    free(task);
}

static void release_job(const errand *task)
{
    if (task->type->release)
        task->type->release(task->job);
    free(task->job);
}

static void close_abandoned(void *state)
{
    abandoned *left = state;
    while (left->count)
        let_go(left->oldest_first[--left->count]);
}

EUS_STATE(errands, .context_size = sizeof(abandoned), .close_context = close_abandoned);

/* A fork leaves the thread behind. */
static bool is_running(const errand *task)
{
    return task->state != DONE && task->process == getpid();
}

static void forget_ended(abandoned *left)
{
    size_t kept = 0;
    for (size_t i = 0; i < left->count; i++) {
        if (is_running(left->oldest_first[i]))
            left->oldest_first[kept++] = left->oldest_first[i];
        else
            let_go(left->oldest_first[i]);
    }
    left->count = kept;
}

static bool is_abandoned(void *data)
{
    return ((errand *)data)->state == ABANDONED;
}

static void *run_thread(void *data)
{
    errand *task = data;
    pthread_setname_np(pthread_self(), "errand");
    base_run_cancellable(task->type->work, task->job, is_abandoned, task);
    if (atomic_exchange(&task->state, DONE) == ABANDONED)
        release_job(task);
    eventfd_write(task->bell, 1);
    let_go(task);
    return NULL;
}

static bool start_thread(const eus_context *ctx, errand *task)
{
    task->bell = eventfd(0, EFD_CLOEXEC);
    if (task->bell < 0)
        return false;
    task->holders = 2;
    task->state = UNDER_WAY;
    thread_handle thread;
    thread_plan plan = {mem_own_processors(ctx->runtime->heap), STACK_BYTES, false};
    if (thread_spawn(&thread, plan, run_thread, task) != 0) {
        task->holders = 1;
        task->state = DONE;
        return false;
    }
    pthread_detach(thread.id);
    return true;
}

typedef struct request {
    errand *task;
    void *data;
} request;

static void prepare(void *data)
{
    const request *asked = data;
    asked->task->type->prepare(asked->task->job, asked->data);
}

static void see_through(eus_context *ctx, void *data)
{
    const request *asked = data;
    errand *task = asked->task;
    eus_blocking(ctx, prepare, data);
    if (start_thread(ctx, task)) {
        while (is_running(task))
            eus_wait_descriptor(ctx, task->bell, POLLIN, THREAD_NEVER);
        if (task->state != DONE)
            eus_error(ctx, EUS_ERROR_IO, "%N was under way in a thread that a fork left behind");
    } else if (eus_has_stack_for_library(ctx)) {
        eus_blocking(ctx, task->type->work, task->job);
    } else {
        eus_error(ctx, EUS_ERROR_STACK, "%N has too little stack, and cannot start a thread");
    }
    task->type->collect(ctx, task->job, asked->data);
}

static void end_errand(eus_context *ctx, void *data)
{
    errand *task = ((request *)data)->task;
    abandoned *left = EUS_CONTEXT_STATE(ctx, errands);
    errand_state state = UNDER_WAY;
    if (!atomic_compare_exchange_strong(&task->state, &state, ABANDONED))
        release_job(task);
    if (state == UNDER_WAY && left->count < MOST_ABANDONED)
        left->oldest_first[left->count++] = task;
    else
        let_go(task);
}

void eus_run_errand(eus_context *ctx, const eus_errand_type *type, size_t job_bytes, void *data)
{
    const double second_look_seconds = 0.01;
    abandoned *left = EUS_CONTEXT_STATE(ctx, errands);
    for (forget_ended(left); left->count == MOST_ABANDONED; forget_ended(left))
        eus_wait_descriptor(ctx, left->oldest_first[0]->bell, POLLIN,
                            thread_after(second_look_seconds));
    errand *task = malloc(sizeof *task);
    void *job = task ? calloc(1, job_bytes) : NULL;
    if (!job) {
        free(task);
        eus_error(ctx, EUS_ERROR_HEAP, "there is no memory for %zu bytes of work", job_bytes);
    }
    *task = (errand){type, job, -1, getpid(), DONE, 1};
    eus_protect(ctx, see_through, end_errand, &(request){task, data});
}
