/* One cycle of the concurrent collector, as the storage manager runs it beside the mutators.
 * mem/handshake.h has the steps and the reason why they lose nothing. */
#include "mem/handshake.h"

enum { LOOKUPS_PER_LOCK = 64 };

/* The manager needs the registry for a handshake, and has it too when it has closed the fence. */
typedef struct hold {
    mem_heap *heap;
    bool stops;
    uint64_t asked, closed;
} hold;

static hold take_hold(mem_heap *heap, bool stops)
{
    hold taken = {heap, stops, thread_nanoseconds(), 0};
    if (stops)
        thread_fence_close(&heap->fence, NULL);
    else
        thread_fence_lock_registry(&heap->fence);
    taken.closed = thread_nanoseconds();
    return taken;
}

static void let_go(hold taken)
{
    if (!taken.stops) {
        thread_fence_unlock_registry(&taken.heap->fence);
        return;
    }
    mem_count_stop(taken.heap, taken.asked, taken.closed);
    thread_fence_open(&taken.heap->fence, NULL);
}

/* A stock is painted but holds no cells yet, so a walk over the heap must not see its colour. */
static void paint_all_stock(mem_heap *heap, uint8_t colour)
{
    expect(thread_fence_is_closed(&heap->fence));
    mem_paint_stock(heap, heap->shared_runs, colour);
    MEM_EACH_MUTATOR (mutator, heap)
        mem_paint_stock(heap, mutator->runs, colour);
}

static void take_snapshot(mem_heap *heap, bool stops)
{
    hold taken = take_hold(heap, stops);
    uint8_t white = heap->old_colour;
    mem_open_cycle(heap, (mem_cycle){MEM_MODE_FULL, .concurrent = true,
                                     .requested = MEM_PEEK(heap->requesters) > 0,
                                     .allocators = MEM_PEEK(heap->earlier_allocators)});
    mem_open_verdict(heap);
    if (stops) {
        mem_paint_stock(heap, heap->shared_runs, heap->paint);
    } else {
        mem_shake_hands(heap, MEM_ARM, white, taken.stops);
        mem_shake_hands(heap, MEM_ARM, white, taken.stops);
    }
    mem_shake_hands(heap, MEM_SNAPSHOT, heap->paint, taken.stops);
    let_go(taken);
}

/* Looking a word up reads the buddy tags, which allocation changes. */
static void shade_snapshot(mem_tracer *tracer)
{
    mem_heap *heap = tracer->heap;
    mem_words *roots = &heap->snapshot;
    for (size_t done = 0, count; done < roots->count; done += count) {
        count = roots->count - done < LOOKUPS_PER_LOCK ? roots->count - done : LOOKUPS_PER_LOCK;
        mem_lock(heap);
        mem_trace_ambiguous(tracer, roots->words + done, roots->words + done + count);
        heap->cycle.root_bytes += count * sizeof(mem_word);
        mem_unlock(heap);
    }
    roots->count = 0;
    mem_trace_actions(tracer);
}

/* When there was no memory to note a root or some work, everything is looked at again. */
static void make_up_for_dropped_work(mem_tracer *tracer)
{
    paint_all_stock(tracer->heap, 0);
    mem_trace_all_roots(tracer);
    mem_mark_from_grey(tracer);
    mem_mark_all(tracer);
    paint_all_stock(tracer->heap, tracer->heap->paint);
}

/* Cells that are revived are more work, like those that a thread has shaded. */
static bool try_to_end_marking(mem_tracer *tracer, bool stops)
{
    mem_heap *heap = tracer->heap;
    mem_propose_end(heap);
    mem_mark_from_grey(tracer);
    hold taken = take_hold(heap, stops || MEM_PEEK(heap->work_dropped));
    mem_shake_hands(heap, MEM_ARM, heap->paint, taken.stops);
    if (taken.stops && MEM_PEEK(heap->work_dropped))
        make_up_for_dropped_work(tracer);
    bool settled = mem_is_end_unopposed(heap) && !MEM_PEEK(heap->work_dropped);
    bool ended = settled && !mem_revive_watched(tracer) && mem_decide_end(heap);
    if (ended)
        mem_review_watches(heap);
    let_go(taken);
    return ended;
}

static void begin_sweep(mem_heap *heap)
{
    hold taken = take_hold(heap, heap->options.verify);
    if (heap->options.verify) {
        paint_all_stock(heap, 0);
        mem_verify_and_poison(heap);
        paint_all_stock(heap, heap->paint);
    }
    mem_shake_hands(heap, MEM_DISARM, heap->paint, taken.stops);
    mem_begin_sweep(heap);
    __atomic_store_n(&heap->phase, MEM_SWEEPING, __ATOMIC_SEQ_CST);
    let_go(taken);
}

static void finish_sweep(mem_heap *heap)
{
    while (mem_sweep_some(heap))
        continue;
    mem_lock(heap);
    while (heap->sweepers > 0) {
        mem_unlock(heap);
        sched_yield();
        mem_lock(heap);
    }
    mem_stock_shelf(heap, MEM_SHELF_PLACES);
    mem_unlock(heap);
}

/* Runs that all threads share cannot change colour for one of them at a time. */
static bool must_stop_for_roots(const mem_heap *heap)
{
    return heap->options.global_allocation ||
           __atomic_load_n(&heap->unruly_roots, __ATOMIC_SEQ_CST) > 0;
}

void mem_run_concurrent_cycle(mem_heap *heap)
{
    __atomic_add_fetch(&heap->cycles_begun, 1, __ATOMIC_SEQ_CST);
    bool stops = must_stop_for_roots(heap);
    take_snapshot(heap, stops);
    mem_tracer *tracer = mem_claim_tracer(heap);
    expect(tracer);
    shade_snapshot(tracer);
    do
        mem_mark_from_grey(tracer);
    while (!try_to_end_marking(tracer, stops));
    mem_release_tracer(tracer);
    begin_sweep(heap);
    finish_sweep(heap);
    mem_end_cycle(heap);
    mem_log_cycle(heap);

    /* A thread that asked for the cycle wants the releases done when it goes on, and does them. */
    bool requested = heap->cycle.requested;
    __atomic_store_n(&heap->phase, MEM_AT_REST, __ATOMIC_SEQ_CST);
    __atomic_add_fetch(&heap->cycles_ended, 1, __ATOMIC_SEQ_CST);
    thread_event_signal(&heap->phase_changed, THREAD_EVERYONE);
    if (!requested)
        mem_run_releases(heap);
}

void mem_stop_for_roots(mem_mutator *mutator, bool stop)
{
    __atomic_add_fetch(&mutator->heap->unruly_roots, stop ? 1 : -1, __ATOMIC_SEQ_CST);
    if (stop) /* a cycle that is under way does not know */
        mem_await_rest(mutator);
}
