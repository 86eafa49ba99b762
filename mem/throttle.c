/* Load control for more allocating threads than processors.
 *
 * To stop a thread that has lost its processor, the system must run it again, and it may run every
 * other ready thread first. So when all processors are taken by threads that allocate heavily,
 * another such thread waits for its turn asleep, outside the fence, rather than in the run queue.
 */
#include "mem/state.h"

#include <time.h>

/* A nap is this long for each sleeper, so one of them returns about this often. */
enum { TURN_NANOSECONDS = 2000000, LONGEST_NAP_NANOSECONDS = 100000000 };

static void nap(void *data)
{
    mem_heap *heap = data;
    long length = (long)TURN_NANOSECONDS * __atomic_add_fetch(&heap->nappers, 1, __ATOMIC_RELAXED);
    if (length > LONGEST_NAP_NANOSECONDS)
        length = LONGEST_NAP_NANOSECONDS;
    nanosleep(&(struct timespec){.tv_nsec = length}, NULL);
    __atomic_sub_fetch(&heap->nappers, 1, __ATOMIC_RELAXED);
}

void mem_throttle(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    if (mem_is_concurrent(heap) || mutator->admitted == heap->round)
        return;
    unsigned processors = heap->fence.processors;
    if (__atomic_add_fetch(&heap->heavy_allocators, 1, __ATOMIC_RELAXED) > processors &&
        thread_fence_count_inside(&heap->fence) > processors)
        mem_blocking(mutator, nap, heap);
    mutator->admitted = heap->round;
}
