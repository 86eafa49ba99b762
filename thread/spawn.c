#include "thread/spawn.h"

#include "base/pages.h"
#include "thread/priority.h"

#include <errno.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LARGE_STACK_BYTES = 16 << 20, GUARD_BYTES = 64 << 10 };

/* Gives false if memory is short. */
static bool choose_stack(thread_handle *handle, pthread_attr_t *attributes, size_t bytes)
{
    handle->stack = NULL;
    if (bytes || !base_locks_new_pages())
        return pthread_attr_setstacksize(attributes, bytes ? bytes : LARGE_STACK_BYTES) == 0;
    if (!(handle->stack = base_map_sparse(LARGE_STACK_BYTES)))
        return false;
    mprotect(handle->stack, GUARD_BYTES, PROT_NONE);
    pthread_attr_setstack(attributes, (char *)handle->stack + GUARD_BYTES,
                          LARGE_STACK_BYTES - GUARD_BYTES);
    return true;
}

static void free_stack(const thread_handle *handle)
{
    if (handle->stack)
        munmap(handle->stack, LARGE_STACK_BYTES);
}

static int create(thread_handle *handle, thread_plan plan, void *(*run)(void *data), void *data,
                  bool placed)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (placed)
        pthread_attr_setaffinity_np(&attributes, sizeof *plan.processors, plan.processors);
    if (plan.processors && thread_priority()) {
        pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
        pthread_attr_setschedpolicy(&attributes, SCHED_OTHER);
        pthread_attr_setschedparam(&attributes, &(struct sched_param){0});
    }
    int error = choose_stack(handle, &attributes, plan.stack_bytes)
                    ? pthread_create(&handle->id, &attributes, run, data)
                    : ENOMEM;
    pthread_attr_destroy(&attributes);
    if (error)
        free_stack(handle);
    return error;
}

int thread_spawn(thread_handle *handle, thread_plan plan, void *(*run)(void *data), void *data)
{
    sigset_t blocked, before;
    if (plan.takes_signals)
        sigemptyset(&blocked);
    else
        sigfillset(&blocked);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    int error = create(handle, plan, run, data, plan.processors);
    if (error == EINVAL && plan.processors) /* the process has lost all of them since */
        error = create(handle, plan, run, data, false);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

void thread_join(const thread_handle *handle)
{
    pthread_join(handle->id, NULL);
    free_stack(handle);
}

void thread_choose_processors(cpu_set_t *set, uint64_t wanted)
{
    CPU_ZERO(set);
    if (wanted) {
        for (; wanted; wanted &= wanted - 1)
            CPU_SET(__builtin_ctzll(wanted), set);
        return;
    }
    cpu_set_t of_main;
    sched_getaffinity(0, sizeof *set, set);
    if (sched_getaffinity(getpid(), sizeof of_main, &of_main) == 0)
        CPU_OR(set, set, &of_main);
}

int thread_only_processor(void)
{
    cpu_set_t allowed;
    bool pinned = sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) == 1;
    return pinned ? sched_getcpu() : -1;
}
