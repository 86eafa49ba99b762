/* Opening and closing a heap. */
#include "mem/handshake.h"
#include "mem/machine.h"

#include <stdlib.h>

/* Address space is reserved for a few times the limit, since blocks are rounded up and scattered.
 */
enum { RESERVATION_FACTOR = 4, SMALLEST_LIMIT = 1 << 20, LOCK_SPINS = 40 };

/* The heap's locks are held for less time than it takes to sleep. */
void mem_init_lock(const mem_heap *heap, pthread_mutex_t *lock)
{
    thread_init_mutex(lock, mem_is_concurrent(heap));
}

bool mem_try_lock(mem_heap *heap)
{
    expect(!mem_holds_lock(heap));
    for (int spin = 0; spin < LOCK_SPINS; spin++) {
        if (pthread_mutex_trylock(&heap->lock) == 0) {
            thread_own(&heap->lock_owner);
            return true;
        }
        thread_relax();
    }
    return false;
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
    };
    size_t limit = wanted_limit(options);
    if (!mem_buddy_init(&heap->buddy, RESERVATION_FACTOR * limit)) {
        free(heap);
        return NULL;
    }
    mem_space_leave_sparse(&heap->buddy.space, limit);
    mem_init_lock(heap, &heap->lock);
    thread_fence_init(&heap->fence, mem_is_concurrent(heap));
    thread_choose_processors(&heap->own_processors, options->processors);

    size_t arena = mem_order_bytes(mem_order_for(heap->buddy.space.reserved + 1) - 1);
    mem_init_policy(heap, limit < arena ? limit : arena);
    if (!mem_open_tracers(heap) ||
        (heap->policy.reserve && !mem_buddy_touch(&heap->buddy, heap->policy.reserve))) {
        mem_close(heap);
        return NULL;
    }
    mem_space_use_huge_pages(&heap->buddy.space, !mem_is_concurrent(heap));
    if (mem_is_concurrent(heap)) {
        thread_fence_lock_registry(&heap->fence);
        mem_post_request(heap, MEM_DISARM, heap->old_colour);
        thread_fence_unlock_registry(&heap->fence);
        mem_start_manager(heap);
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
    free(heap->snapshot.words);
    thread_fence_destroy(&heap->fence);
    pthread_mutex_destroy(&heap->lock);
    mem_buddy_destroy(&heap->buddy);
    free(heap);
}

mem_options mem_options_of(const mem_heap *heap)
{
    return heap->options;
}

const cpu_set_t *mem_own_processors(const mem_heap *heap)
{
    return &heap->own_processors;
}

void mem_guard_last_reserve(mem_heap *heap, bool (*may_use)(mem_mutator *mutator))
{
    heap->may_use_last_reserve = may_use;
}
