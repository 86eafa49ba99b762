/* Opening and closing a heap. */
#include "mem/state.h"

#include <stdlib.h>

/* Address space is reserved for a few times the limit, since blocks are rounded up and scattered.
 */
enum { RESERVATION_FACTOR = 4, SMALLEST_LIMIT = 1 << 20 };

/* The heap's locks are held for less time than it takes to sleep. */
void mem_init_lock(pthread_mutex_t *lock)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ADAPTIVE_NP);
    pthread_mutex_init(lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
}

static size_t wanted_limit(const mem_options *options)
{
    const size_t largest = mem_order_bytes(MEM_ORDERS - 1) / RESERVATION_FACTOR;
    size_t limit = options->limit ? options->limit : mem_machine_bytes() / 4 * 3;
    return limit < SMALLEST_LIMIT ? SMALLEST_LIMIT : limit > largest ? largest : limit;
}

mem_heap *mem_open(const mem_options *options)
{
    mem_heap *heap = aligned_alloc(_Alignof(mem_heap), sizeof *heap);
    if (!heap)
        return NULL;
    *heap = (mem_heap){
        .options = *options,
        /* x & -x is the lowest bit of x: the first colour of each pair. */
        .old_colour = MEM_OLD_COLOURS & -MEM_OLD_COLOURS,
        .kept_colour = MEM_KEPT_COLOURS & -MEM_KEPT_COLOURS,
        .barrier = options->collector == MEM_GC_NEW_AREA ? MEM_BARRIER_TRAIL : MEM_BARRIER_OFF,
    };
    size_t limit = wanted_limit(options);
    if (!mem_buddy_init(&heap->buddy, RESERVATION_FACTOR * limit)) {
        free(heap);
        return NULL;
    }
    mem_space_use_huge_pages(&heap->buddy.space, options->collector != MEM_GC_CONCURRENT);
    mem_init_lock(&heap->lock);
    thread_fence_init(&heap->fence);

    size_t arena = mem_order_bytes(mem_order_for(heap->buddy.space.reserved + 1) - 1);
    mem_init_policy(heap, limit < arena ? limit : arena);
    if (!mem_open_tracers(heap)) {
        mem_close(heap);
        return NULL;
    }
    return heap;
}

void mem_close(mem_heap *heap)
{
    expect(!heap->fence.readers);
    mem_stop_manager(heap);
    mem_close_watches(heap);
    mem_close_tracers(heap);
    mem_worklist_free(&heap->trail);
    thread_fence_destroy(&heap->fence);
    pthread_mutex_destroy(&heap->lock);
    mem_buddy_destroy(&heap->buddy);
    free(heap);
}

mem_options mem_options_of(const mem_heap *heap)
{
    return heap->options;
}
