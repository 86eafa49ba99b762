/* The heap in the child of a fork. */
#include "mem/state.h"

#include <errno.h>
#include <unistd.h>

typedef struct forking {
    mem_mutator *mutator;
    bool done;
    int process, error;
} forking;

static void fork_at_rest(void *data)
{
    forking *request = data;
    mem_heap *heap = request->mutator->heap;
    if (mem_current_phase(heap) != MEM_AT_REST)
        return;
    mem_hold_off_cycles(heap, false);
    mem_lock(heap);
    request->process = fork();
    request->error = errno;
    request->done = true;
    if (request->process != 0) {
        mem_unlock(heap);
    } else {
        thread_disown(&heap->lock_owner);
        mem_init_lock(heap, &heap->lock);
        mem_forget_manager(heap);
        thread_fence_after_fork(&heap->fence, &request->mutator->reader);
    }
}

int mem_fork(mem_mutator *mutator)
{
    forking request = {.mutator = mutator};
    mem_hold_off_cycles(mutator->heap, true);
    while (!request.done) {
        mem_await_rest(mutator);
        mem_exclusive(mutator, fork_at_rest, &request);
    }
    errno = request.error;
    return request.process;
}

bool mem_recover_from_fork(mem_heap *heap)
{
    mem_forget_manager(heap);
    return thread_fence_recover(&heap->fence) && !thread_is_locked(&heap->lock) &&
           mem_current_phase(heap) == MEM_AT_REST;
}

void mem_forget_thread(mem_mutator *mutator)
{
    mutator->entry = NULL;
}
