/* When to collect, in which mode, and how much memory to hold on to.
 *
 * Each collection is paid for by allocation in proportion to its own work, so the heap follows the
 * live data and the cost per allocated byte stays bounded. */
#include "mem/state.h"

enum {
    NURSERY_BYTES = 4 << 20, /* for each allocating processor; meant to stay in the cache */
    NAPPER_BYTES = 1 << 20,
    WIDEST_NURSERY = 32 << 20,
    LARGEST_RESERVE = 4 << 20,
    RESERVE_FRACTION = 16,
    BYTES_PER_ROOT_BYTE = 4,
    TRAILED_SLOT_BYTES = 24, /* a slot on the trail costs about as much to trace as a cons */
    LEAST_SURPLUS = 4 << 20,
};

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t reserve_bytes(const mem_policy *policy)
{
    return smaller(policy->limit / RESERVE_FRACTION, LARGEST_RESERVE);
}

static size_t closed_ceiling(const mem_policy *policy)
{
    return policy->limit - reserve_bytes(policy);
}

static size_t nursery_bytes(const mem_heap *heap)
{
    size_t threads = smaller(larger(heap->cycle.allocators, 1), heap->fence.processors);
    /* A thread that waits for its turn makes each collection dearer, so it makes them rarer too. */
    size_t bytes = threads * NURSERY_BYTES +
                   smaller((size_t)MEM_PEEK(heap->nappers) * NAPPER_BYTES, WIDEST_NURSERY);
    return smaller(larger(bytes, BYTES_PER_ROOT_BYTE * heap->cycle.root_bytes),
                   heap->policy.limit / 4);
}

void mem_init_policy(mem_heap *heap, size_t limit)
{
    mem_policy *policy = &heap->policy;
    policy->limit = limit;
    policy->ceiling = closed_ceiling(policy);
    policy->open_ceiling = policy->limit - reserve_bytes(policy) / 2;
    policy->reserve = smaller(heap->options.reserve, limit);
    policy->budget = nursery_bytes(heap);
    policy->allowance = policy->budget;
    policy->full_threshold = 2 * policy->budget;
}

/* Keeping the boundary lets survivors die young but marks them again each time. It is advanced
 * once that has cost a fair part of a nursery. If it has cost more than marking everything does,
 * a full collection advances it, and frees the spans that dead old cells were holding. */
mem_mode mem_choose_mode(const mem_heap *heap)
{
    expect(mem_holds_lock(heap));
    const mem_policy *policy = &heap->policy;
    if (mem_live_bytes(heap) >= larger(policy->full_threshold, policy->expected))
        return MEM_MODE_FULL;
    if (policy->mode != MEM_MODE_AUTOMATIC)
        return policy->mode;
    if (policy->kept_bytes <= policy->budget / 8)
        return MEM_MODE_KEEP_BOUNDARY;
    return mem_live_bytes(heap) < policy->kept_bytes ? MEM_MODE_FULL : MEM_MODE_ADVANCE_BOUNDARY;
}

static void follow_boundary(mem_heap *heap, size_t live)
{
    mem_policy *policy = &heap->policy;
    size_t young = live > policy->old_bytes ? live - policy->old_bytes : 0;
    if (heap->cycle.mode == MEM_MODE_KEEP_BOUNDARY) {
        policy->kept_bytes += young + TRAILED_SLOT_BYTES * heap->trail_slots;
    } else {
        /* While a program builds something lasting, there is no point in keeping it new. */
        policy->kept_bytes = young > policy->budget / 2 ? young : 0;
        policy->old_bytes = live;
    }
}

/* What outlives a small nursery may yet die in a wider one, and spare the heap a full collection.
 */
static void follow_survival(mem_policy *policy, size_t live)
{
    size_t young = live > policy->old_bytes ? live - policy->old_bytes : 0;
    if (young > policy->budget / 8)
        policy->wider_nursery = smaller(2 * policy->budget, smaller(live / 4, WIDEST_NURSERY));
    else if (young < policy->budget / 32)
        policy->wider_nursery /= 2;
}

/* How much may be added to the live data before all of it is marked again. */
static size_t headroom(const mem_policy *policy, size_t live, size_t usual)
{
    double share;
    __atomic_load(&policy->margin, &share, __ATOMIC_RELAXED);
    size_t margin = live * share / (1 - share);
    size_t expected = policy->expected > live ? policy->expected - live : 0;
    return larger(usual, larger(margin, expected));
}

/* What the concurrent collector has to work in. It keeps to the reserve while that is ample. */
static size_t concurrent_room(const mem_policy *policy, size_t live)
{
    size_t top = policy->reserve > live + live / 2 ? smaller(policy->reserve, policy->ceiling)
                                                   : policy->ceiling;
    return top > live ? top - live : 0;
}

/* What is allocated during one cycle is freed by the next, so twice this may be in use. That
 * leaves a quarter of the room to the threads that are not made to wait. */
static size_t next_allowance(const mem_policy *policy, size_t live)
{
    return larger(smaller(3 * policy->budget, concurrent_room(policy, live) / 8 * 3),
                  policy->budget);
}

static size_t next_budget(const mem_heap *heap, size_t live)
{
    const mem_policy *policy = &heap->policy;
    size_t nursery = nursery_bytes(heap);
    if (heap->options.collector == MEM_GC_CONCURRENT) {
        size_t wanted = headroom(policy, live, larger(2 * nursery, live / 4 * 3));
        return larger(smaller(wanted, concurrent_room(policy, live) / 3), nursery / 8);
    }
    if (heap->options.collector == MEM_GC_NEW_AREA && policy->mode != MEM_MODE_FULL) {
        /* Running into the ceiling would cost a full collection. */
        size_t occupied = heap->used_bytes - heap->cycle.spare_bytes;
        size_t room = policy->ceiling > occupied ? policy->ceiling - occupied : 0;
        return larger(smaller(larger(nursery, policy->wider_nursery), room / 2), nursery / 16);
    }
    return headroom(policy, live, larger(nursery, live));
}

size_t mem_plan_next_cycle(mem_heap *heap)
{
    expect(mem_holds_lock(heap));
    mem_policy *policy = &heap->policy;
    const mem_cycle *cycle = &heap->cycle;
    size_t live = mem_live_bytes(heap) - smaller(cycle->floating_bytes, mem_live_bytes(heap));
    if (cycle->mode != MEM_MODE_FULL)
        follow_survival(policy, live);
    follow_boundary(heap, live);
    if (cycle->mode == MEM_MODE_FULL)
        policy->full_threshold =
            live + headroom(policy, live, larger(live, 2 * nursery_bytes(heap)));
    if (live < closed_ceiling(policy) - policy->limit / RESERVE_FRACTION)
        MEM_POST(policy->ceiling, closed_ceiling(policy));
    MEM_POST(policy->budget, next_budget(heap, live));
    MEM_POST(policy->allowance, next_allowance(policy, live));

    /* Pages are kept for as much as the last cycle needed, unless the program asked for it. */
    size_t wanted = heap->used_bytes + policy->budget - smaller(cycle->spare_bytes, policy->budget);
    if (!cycle->requested) {
        wanted = larger(wanted, cycle->used_before + cycle->floating_bytes);
        if (heap->options.collector == MEM_GC_NEW_AREA)
            wanted = larger(wanted, policy->full_threshold + policy->budget);
    }
    wanted = larger(wanted, policy->reserve);
    policy->high_water = larger(policy->high_water, cycle->used_before);
    if (policy->high_water < wanted + larger(wanted / 2, LEAST_SURPLUS))
        return SIZE_MAX;
    policy->high_water = wanted;
    return wanted - heap->used_bytes;
}

mem_mode mem_set_mode(mem_mutator *mutator, mem_mode mode)
{
    expect(mem_may_touch_cells(mutator));
    mem_heap *heap = mutator->heap;
    mem_lock(heap);
    mem_mode previous = heap->policy.mode;
    heap->policy.mode = mode;
    mem_unlock(heap);
    return previous;
}

void mem_set_margin(mem_mutator *mutator, double share)
{
    expect(mem_may_touch_cells(mutator));
    __atomic_store(&mutator->heap->policy.margin, &share, __ATOMIC_RELAXED);
}

void mem_expect(mem_mutator *mutator, size_t bytes)
{
    expect(mem_may_touch_cells(mutator));
    mem_heap *heap = mutator->heap;
    mem_lock(heap);
    MEM_POST(heap->policy.expected, smaller(bytes, heap->policy.limit));
    MEM_POST(heap->policy.budget,
             larger(heap->policy.budget, next_budget(heap, mem_live_bytes(heap))));
    MEM_POST(heap->policy.allowance, larger(heap->policy.allowance, heap->policy.budget));
    mem_unlock(heap);
}
