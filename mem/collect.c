/* The course of a collection, and the collections that keep the fence closed throughout. */
#include "mem/handshake.h"

/* A heap that a full collection leaves with less than one part in so many free counts as full,
 * rather than being collected over and over. */
enum { THRASHING_FRACTION = 64, STRESS_FULL_PERIOD = 64, CONCURRENT_TRIES = 4 };

void mem_open_cycle(mem_heap *heap, mem_cycle cycle)
{
    expect(thread_fence_holds_registry(&heap->fence));
    cycle.started = thread_nanoseconds();
    mem_lock(heap);
    if (heap->options.collector != MEM_GC_NEW_AREA || MEM_PEEK(heap->trail_dropped))
        cycle.mode = MEM_MODE_FULL;
    else if (cycle.mode == MEM_MODE_AUTOMATIC)
        cycle.mode = mem_choose_mode(heap);
    cycle.used_before = heap->used_bytes;
    cycle.trail_length = heap->trail_slots;
    MEM_POST(heap->floating_bytes, 0);
    heap->cycle = cycle;
    mem_unlock(heap);

    /* A colour is one bit of a pair, so flipping both gives the other. */
    if (cycle.mode == MEM_MODE_FULL)
        heap->old_colour ^= MEM_OLD_COLOURS;
    if (cycle.mode == MEM_MODE_KEEP_BOUNDARY)
        heap->kept_colour ^= MEM_KEPT_COLOURS;
    heap->paint = cycle.mode == MEM_MODE_KEEP_BOUNDARY ? heap->kept_colour : heap->old_colour;
    heap->live_colours = heap->old_colour | heap->paint;
}

static void begin_marking(mem_tracer *tracer, mem_cycle cycle)
{
    expect(thread_fence_is_closed(&tracer->heap->fence));
    expect(mem_current_phase(tracer->heap) == MEM_AT_REST);
    mem_heap *heap = tracer->heap;
    cycle.allocators = mem_retire_all_runs(heap);
    mem_begin_round(heap);
    MEM_EACH_MUTATOR (mutator, heap)
        mem_collect_recorded(mutator);
    mem_open_cycle(heap, cycle);
    if (mem_is_concurrent(heap))
        mem_post_request(heap, MEM_DISARM, heap->paint);

    tracer->ambiguous_bytes = 0;
    mem_trace_all_roots(tracer);
    if (heap->cycle.mode != MEM_MODE_FULL)
        mem_trace_trail(tracer);
    heap->cycle.root_bytes = tracer->ambiguous_bytes;
}

static void end_marking(mem_heap *heap)
{
    expect(thread_fence_is_closed(&heap->fence));
    mem_prune_trail(heap, heap->paint & MEM_KEPT_COLOURS);
    mem_review_watches(heap);
    if (heap->options.verify)
        mem_verify_and_poison(heap);
    mem_begin_sweep(heap);
}

void mem_end_cycle(mem_heap *heap)
{
    mem_lock(heap);
    size_t keep = mem_plan_next_cycle(heap);
    mem_free_block *surplus = keep == SIZE_MAX ? NULL : mem_buddy_take_surplus(&heap->buddy, keep);
    if (surplus) {
        mem_unlock(heap);
        mem_buddy_discard_surplus(&heap->buddy, surplus);
        mem_lock(heap);
        mem_buddy_restore_surplus(&heap->buddy, surplus);
    }
    mem_count_cycle(heap);
    MEM_POST(heap->notify_due, heap->notify_always || heap->due_actions);
    mem_unlock(heap);
}

typedef struct request {
    mem_mutator *mutator;
    mem_cycle cycle;
    size_t words; /* of the allocation that failed, if any */
    void (*inspect)(mem_heap *heap, void *data);
    void (*mark)(mem_tracer *tracer, void *data);
    void *data;
    bool may_defer; /* to another thread that is closing the fence */
    bool done, heap_full;
} request;

static void judge_room(mem_heap *heap, request *asked)
{
    mem_policy *policy = &heap->policy;
    bool in_reserve = mem_reserve_is_open(heap);
    asked->heap_full =
        !mem_has_room(heap, asked->words, in_reserve ? 0 : policy->limit / THRASHING_FRACTION);
    if (asked->heap_full)
        MEM_POST(policy->ceiling, policy->open_ceiling);
}

static void stop_and_sweep(mem_heap *heap, request *asked)
{
    mem_tracer *tracer = mem_claim_tracer(heap);
    expect(tracer);
    begin_marking(tracer, asked->cycle);
    mem_mark_all(tracer);
    if (asked->mark)
        asked->mark(tracer, asked->data);
    if (mem_revive_watched(tracer))
        mem_mark_all(tracer);
    mem_release_tracer(tracer);
    if (asked->inspect)
        asked->inspect(heap, asked->data);
    end_marking(heap);
    mem_sweep_all(heap);
    mem_end_cycle(heap);
    if (asked->cycle.urgent)
        judge_room(heap, asked);
}

static void close_and_collect(void *data)
{
    request *asked = data;
    mem_heap *heap = asked->mutator->heap;
    thread_reader *self = &asked->mutator->reader;
    uint64_t began = thread_nanoseconds();
    if (!asked->may_defer)
        thread_fence_close(&heap->fence, self);
    else if (!thread_fence_try_close(&heap->fence, self))
        return;
    uint64_t closed = thread_nanoseconds();

    asked->done = mem_current_phase(heap) == MEM_AT_REST;
    if (asked->done)
        stop_and_sweep(heap, asked);
    mem_count_stop(heap, began, closed);
    if (asked->done)
        mem_log_cycle(heap);
    thread_fence_open(&heap->fence, self);
}

static void run_releases(void *heap)
{
    mem_run_releases(heap);
}

static void take_notice(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    if (MEM_PEEK(heap->notify_due) && !mutator->part.controls &&
        __atomic_exchange_n(&heap->notify_due, false, __ATOMIC_RELAXED))
        mem_request_attention(mutator, MEM_PEEK(heap->notify_bits));
}

/* What a collection leaves to the thread that brought it about. */
static void follow_up(mem_mutator *mutator)
{
    if (MEM_PEEK(mutator->heap->due_releases))
        mem_blocking(mutator, run_releases, mutator->heap);
    take_notice(mutator);
}

static void attempt(request *asked)
{
    mem_step_aside(asked->mutator);
    mem_with_stack_saved(asked->mutator, close_and_collect, asked);
    mem_return_from_collector(asked->mutator);
    follow_up(asked->mutator);
}

/* Returns whether there is room. */
static bool insist(request asked)
{
    mem_heap *heap = asked.mutator->heap;
    mem_hold_off_cycles(heap, true);
    while (!asked.done) {
        mem_await_rest(asked.mutator);
        attempt(&asked);
    }
    mem_hold_off_cycles(heap, false);
    return !asked.heap_full;
}

/* The caller's stock goes back first, or it would be counted as live. */
static bool collect_concurrently(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    thread_fence_lock_registry(&heap->fence);
    mem_retire_base(mutator);
    thread_fence_unlock_registry(&heap->fence);
    __atomic_add_fetch(&heap->requesters, 1, __ATOMIC_SEQ_CST);
    bool done = mem_await_fresh_cycle(mutator);
    __atomic_sub_fetch(&heap->requesters, 1, __ATOMIC_SEQ_CST);
    follow_up(mutator);
    return done;
}

void mem_collect_in_mode(mem_mutator *mutator, mem_mode mode)
{
    const mem_heap *heap = mutator->heap;
    if (!mem_is_concurrent(heap) || MEM_PEEK(heap->unruly_roots) || !collect_concurrently(mutator))
        insist((request){mutator, .cycle = {mode, .requested = true}});
}

void mem_collect(mem_mutator *mutator)
{
    mem_collect_in_mode(mutator, MEM_MODE_FULL);
}

void mem_collect_and_inspect(mem_mutator *mutator, void (*inspect)(mem_heap *heap, void *data),
                             void *data)
{
    insist((request){mutator, .cycle = {MEM_MODE_FULL, .requested = true}, .inspect = inspect,
                     .data = data});
}

void mem_collect_jointly(mem_mutator *mutator, void (*mark)(mem_tracer *tracer, void *data),
                         void *data)
{
    insist((request){mutator, .cycle = {MEM_MODE_FULL, .requested = true, .joint = true},
                     .mark = mark, .data = data});
}

bool mem_is_joint(const mem_tracer *tracer)
{
    return tracer->heap->cycle.joint;
}

bool mem_is_marked(const mem_tracer *tracer, mem_word reference)
{
    expect(thread_fence_is_closed(&tracer->heap->fence));
    const mem_heap *heap = tracer->heap;
    return mem_has_colour(&heap->buddy.space, mem_referent(reference), heap->live_colours);
}

void mem_mark_from(mem_tracer *tracer, const mem_word *words, size_t count)
{
    expect(thread_fence_is_closed(&tracer->heap->fence));
    for (size_t i = 0; i < count; i++)
        mem_trace_word(tracer, words[i]);
    mem_mark_all(tracer);
}

static void collect_routinely(mem_mutator *mutator, mem_mode mode)
{
    attempt(&(request){mutator, .cycle = {.mode = mode}, .may_defer = true});
}

void mem_pace(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    take_notice(mutator);
    if (mem_is_concurrent(heap) ? !mem_keep_up(mutator)
                                : MEM_PEEK(heap->allocated_bytes) >= MEM_PEEK(heap->policy.budget))
        collect_routinely(mutator, MEM_MODE_AUTOMATIC);
}

/* Cells that turn old at once are what shows up a missing barrier, so most turns advance. */
void mem_stress(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    uint64_t period = heap->options.stress_period ? heap->options.stress_period : 1;
    uint64_t count = __atomic_add_fetch(&heap->stress_count, 1, __ATOMIC_RELAXED);
    if (count % period != 0 || mem_current_phase(heap) != MEM_AT_REST)
        return;
    if (mem_is_concurrent(heap) && mem_call_manager(mutator))
        return;
    uint64_t turn = count / period;
    collect_routinely(mutator, turn % STRESS_FULL_PERIOD == 0 ? MEM_MODE_FULL
                               : turn % 5 < 2                 ? MEM_MODE_KEEP_BOUNDARY
                                                              : MEM_MODE_ADVANCE_BOUNDARY);
}

typedef struct stress_setting {
    mem_heap *heap;
    unsigned period;
} stress_setting;

static void set_stress(void *data)
{
    const stress_setting *setting = data;
    setting->heap->options.stress = setting->period > 0;
    setting->heap->options.stress_period = setting->period;
    mem_retire_all_runs(setting->heap);
}

void mem_set_stress(mem_mutator *mutator, unsigned period)
{
    mem_exclusive(mutator, set_stress, &(stress_setting){mutator->heap, period});
}

/* Threads are stopped only to find out whether the heap is really full. */
static bool make_room_concurrently(mem_mutator *mutator, size_t words, unsigned failures)
{
    mem_heap *heap = mutator->heap;
    __atomic_add_fetch(&heap->waits, 1, __ATOMIC_RELAXED);
    if (failures == 1 && mem_current_phase(heap) != MEM_AT_REST) {
        mem_await_rest(mutator);
        return true;
    }
    if (failures < CONCURRENT_TRIES && mem_await_fresh_cycle(mutator)) {
        size_t needed = words * sizeof(mem_word) + 4 * heap->policy.limit / THRASHING_FRACTION;
        if (mem_read_usage(mutator).live_bytes + needed < MEM_PEEK(heap->policy.ceiling))
            return true;
    }
    return insist((request){mutator, .cycle = {MEM_MODE_FULL, .urgent = true}, .words = words});
}

bool mem_make_room(mem_mutator *mutator, size_t words, unsigned failures)
{
    if (mem_is_concurrent(mutator->heap))
        return make_room_concurrently(mutator, words, failures);
    request asked = {mutator, .cycle = {MEM_MODE_FULL, .urgent = true}, .words = words,
                     .may_defer = true};
    attempt(&asked);
    return !asked.heap_full;
}
