/* Who pays when threads allocate faster than the concurrent collector frees.
 *
 * Those that allocate the most do: first by marking or sweeping at each refill, and once the
 * cycle's allowance is used up by sleeping until it ends. A thread that takes less than half of an
 * even share goes on, so all such threads together take less than the others do. A thread that was
 * declared to control never pays. One that merely runs at a real-time priority may be a planner, so
 * it is spared only within bounds. */
#include "mem/state.h"

enum {
    ASSIST_SLOTS = 16384,
    REAL_TIME_GRACE_BYTES = 64 << 20,
    SCARCE_FRACTION = 16, /* of the limit */
};

void mem_note_scheduling(mem_mutator *mutator)
{
    MEM_POST(mutator->part.pinned_to, thread_only_processor() + 1);
    MEM_POST(mutator->reader.stops_last, mutator->part.controls || thread_priority() > 0);
}

void mem_set_control(mem_mutator *mutator, bool controls)
{
    expect(thread_is_inside(&mutator->reader));
    mem_heap *heap = mutator->heap;
    if (!mem_is_concurrent(heap))
        return;
    mutator->part.controls = controls;
    mem_note_scheduling(mutator);
    mem_lock(heap);
    mem_stock_shelf(heap, MEM_SHELF_PLACES);
    mem_unlock(heap);
}

void mem_begin_round(mem_heap *heap)
{
    MEM_POST(heap->allocated_bytes, 0);
    MEM_POST(heap->earlier_allocators,
             __atomic_exchange_n(&heap->heavy_allocators, 0, __ATOMIC_RELAXED));
    __atomic_add_fetch(&heap->round, 1, __ATOMIC_RELAXED);
}

/* Runs are not retired under this collector, so this is where their appetite wanes. */
static void join_round(mem_mutator *mutator, uint64_t round)
{
    mutator->part.round = round;
    mutator->part.allocated = 0;
    __atomic_add_fetch(&mutator->heap->heavy_allocators, 1, __ATOMIC_RELAXED);
    for (mem_run *run = mutator->runs; run < mutator->runs + MEM_LOCAL_SIZES; run++)
        run->appetite -= run->appetite > 0;
    mem_note_scheduling(mutator);
}

static void assist(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    if (mutator->barrier == MEM_BARRIER_OFF) {
        if (mem_current_phase(heap) == MEM_SWEEPING && mem_sweep_some(heap))
            __atomic_add_fetch(&heap->assists, 1, __ATOMIC_RELAXED);
        return;
    }
    mem_tracer *tracer = mem_has_work_to_steal(heap) ? mem_claim_tracer(heap) : NULL;
    if (!tracer)
        return;
    mem_mark_some(tracer, ASSIST_SLOTS);
    mem_release_tracer(tracer);
    mem_object_to_end(heap);
    __atomic_add_fetch(&heap->assists, 1, __ATOMIC_RELAXED);
}

static bool is_spared(const mem_mutator *mutator, size_t total, bool scarce)
{
    size_t own = mutator->part.allocated;
    return mutator->part.controls || 2 * own * MEM_PEEK(mutator->heap->heavy_allocators) < total ||
           (!scarce && own < REAL_TIME_GRACE_BYTES && thread_priority() > 0);
}

static void pay_if_due(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    size_t total = MEM_PEEK(heap->allocated_bytes), allowance = MEM_PEEK(heap->policy.allowance);
    bool scarce = mem_room_below_ceiling(heap) < heap->policy.limit / SCARCE_FRACTION;
    if ((total < allowance / 3 && !scarce) || is_spared(mutator, total, scarce))
        return;
    mem_step_aside(mutator);
    if (total < allowance && !scarce) {
        assist(mutator);
    } else {
        __atomic_add_fetch(&heap->waits, 1, __ATOMIC_RELAXED);
        mem_await_rest(mutator);
    }
    mem_return_from_collector(mutator);
}

bool mem_keep_up(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    uint64_t round = MEM_PEEK(heap->round);
    if (mutator->part.round != round)
        join_round(mutator, round);
    if (mem_current_phase(heap) != MEM_AT_REST)
        pay_if_due(mutator);
    return MEM_PEEK(heap->allocated_bytes) < MEM_PEEK(heap->policy.budget) ||
           mem_call_manager(mutator);
}
