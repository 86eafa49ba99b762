/* Counting what the heap does, and the log. */
#include "mem/state.h"

#include <stdio.h>

_Static_assert((int)MEM_STATS_SIZES == (int)MEM_ORDERS, "statistics are kept by order");

static void add_time(uint64_t *total, uint64_t *longest, uint64_t nanoseconds)
{
    *total += nanoseconds;
    if (*longest < nanoseconds)
        *longest = nanoseconds;
}

void mem_count_stop(mem_heap *heap, uint64_t asked, uint64_t closed)
{
    mem_count_pause(heap, thread_nanoseconds() - asked, closed - asked);
}

void mem_count_pause(mem_heap *heap, uint64_t pause, uint64_t to_safepoint)
{
    unsigned bucket = 0;
    while (bucket < MEM_PAUSE_BUCKETS - 1 && pause / 1000 >> bucket)
        bucket++;

    mem_stats *stats = &heap->stats;
    mem_lock(heap);
    stats->pauses++;
    stats->pause_histogram[bucket]++;
    add_time(&stats->pause_nanoseconds, &stats->longest_pause_nanoseconds, pause);
    add_time(&stats->safepoint_nanoseconds, &stats->longest_safepoint_nanoseconds, to_safepoint);
    heap->cycle.pause_nanoseconds += pause;
    heap->cycle.safepoint_nanoseconds += to_safepoint;
    mem_unlock(heap);
}

void mem_count_cycle(mem_heap *heap)
{
    expect(mem_holds_lock(heap));
    mem_stats *stats = &heap->stats;
    mem_cycle *cycle = &heap->cycle;
    cycle->swept = thread_nanoseconds();
    /* One that the program asked for counts as full under every collector. */
    bool in_background = cycle->concurrent && !cycle->requested;
    stats->concurrent_collections += in_background;
    stats->full_collections += cycle->mode == MEM_MODE_FULL && !in_background;
    stats->kept_collections += cycle->mode == MEM_MODE_KEEP_BOUNDARY;
    stats->advanced_collections += cycle->mode == MEM_MODE_ADVANCE_BOUNDARY;
    stats->mark_nanoseconds += cycle->marked - cycle->started;
    stats->sweep_nanoseconds += cycle->swept - cycle->marked;
    MEM_POST(stats->live_bytes, mem_live_bytes(heap));
    __atomic_add_fetch(&heap->collections, 1, __ATOMIC_RELEASE);

    /* What was allocated during a concurrent sweep is in use, though it is not counted as live. */
    size_t allocated = MEM_PEEK(heap->allocated_bytes);
    size_t accounted = stats->live_bytes + cycle->spare_bytes +
                       (allocated > cycle->floating_bytes ? allocated - cycle->floating_bytes : 0);
    stats->fragmented_bytes = heap->used_bytes > accounted ? heap->used_bytes - accounted : 0;
}

mem_usage mem_read_usage(mem_mutator *mutator)
{
    expect(mem_may_touch_cells(mutator));
    const mem_heap *heap = mutator->heap;
    const mem_policy *policy = &heap->policy;
    uint64_t collections = __atomic_load_n(&heap->collections, __ATOMIC_ACQUIRE);
    size_t live = MEM_PEEK(heap->stats.live_bytes), expected = MEM_PEEK(policy->expected);
    size_t total = live + MEM_PEEK(policy->budget);
    if (total < expected)
        total = expected;
    return (mem_usage){collections, live, total < policy->limit ? total : policy->limit};
}

static const char *cycle_name(const mem_cycle *cycle)
{
    if (cycle->mode == MEM_MODE_FULL)
        return cycle->concurrent ? "concurrent" : "full";
    return cycle->mode == MEM_MODE_KEEP_BOUNDARY ? "new-area-keep" : "new-area-advance";
}

void mem_log_cycle(mem_heap *heap)
{
    if (!heap->options.log)
        return;
    const double megabyte = 1 << 20, millisecond = 1e6;
    mem_lock(heap);
    const mem_cycle cycle = heap->cycle;
    const mem_stats stats = heap->stats;
    mem_unlock(heap);
    unsigned long long number = MEM_PEEK(heap->collections);
    fprintf(stderr,
            "gc %llu %s: %.1f MB -> %.1f MB live, %.1f MB fragmented, trail %zu; "
            "mark %.3f ms, sweep %.3f ms, paused %.3f ms, of which %.3f ms to safepoint\n",
            number, cycle_name(&cycle), cycle.used_before / megabyte, stats.live_bytes / megabyte,
            stats.fragmented_bytes / megabyte, cycle.trail_length,
            (cycle.marked - cycle.started) / millisecond,
            (cycle.swept - cycle.marked) / millisecond, cycle.pause_nanoseconds / millisecond,
            cycle.safepoint_nanoseconds / millisecond);
}

size_t mem_stats_size_words(unsigned size)
{
    return mem_order_words(size);
}

void mem_count_runs(mem_stats *stats, const mem_run *runs, bool still)
{
    for (unsigned size = 0; size < MEM_LOCAL_SIZES; size++) {
        size_t used = MEM_PEEK(runs[size].granted) - (still ? runs[size].end - runs[size].next : 0);
        stats->requests[size] += used / mem_order_words(size);
        stats->allocated_bytes += used * sizeof(mem_word);
    }
}

typedef struct reading {
    mem_mutator *mutator;
    mem_stats *stats;
} reading;

static void read_stats(void *data)
{
    const mem_mutator *self = ((reading *)data)->mutator;
    mem_heap *heap = self->heap;
    mem_stats *stats = ((reading *)data)->stats;
    mem_lock(heap);
    *stats = heap->stats;
    stats->assists = MEM_PEEK(heap->assists);
    stats->waits = MEM_PEEK(heap->waits);
    stats->collector = heap->options.collector;
    stats->used_bytes = heap->used_bytes;
    stats->arena = heap->buddy.space.base;
    stats->arena_bytes = heap->buddy.space.usable;
    stats->limit_bytes = heap->policy.limit;
    stats->allocated_bytes += MEM_PEEK(heap->large_bytes);
    for (unsigned order = 0; order < MEM_ORDERS; order++) {
        stats->requests[order] += MEM_PEEK(heap->large_requests[order]);
        stats->free_blocks[order] = mem_buddy_count_free(&heap->buddy, order);
    }
    mem_count_runs(stats, heap->shared_runs, true);
    MEM_EACH_MUTATOR (mutator, heap)
        mem_count_runs(stats, mutator->runs, mutator == self || !mem_is_concurrent(heap));
    mem_unlock(heap);
}

void mem_read_stats(mem_mutator *mutator, mem_stats *stats)
{
    thread_fence *fence = &mutator->heap->fence;
    if (!mem_is_concurrent(mutator->heap) || mutator->exclusive) {
        mem_exclusive(mutator, read_stats, &(reading){mutator, stats});
        return;
    }
    thread_fence_lock_registry(fence);
    read_stats(&(reading){mutator, stats});
    thread_fence_unlock_registry(fence);
}
