/* Allocation's slow path: refilling local bases, and cells too large for them. */
#include "mem/state.h"

/* A run's blocks grow from 5 KB to 100 KB while it uses them up, and shrink when it does not. */
enum { LEAST_RUN_ORDER = 10, FIRST_RUN_ORDER = 11, GREATEST_APPETITE = 6, PAGE_BYTES = 4096 };

static size_t room_below_ceiling(const mem_heap *heap)
{
    return heap->policy.ceiling > heap->used_bytes ? heap->policy.ceiling - heap->used_bytes : 0;
}

static size_t large_span_bytes(size_t words)
{
    return sizeof(mem_span) + words * sizeof(mem_word);
}

/* The pages beyond a large cell's end are not touched, so they do not count. */
static size_t large_span_charge(size_t words)
{
    size_t needed = large_span_bytes(words);
    size_t block = mem_order_bytes(mem_order_for(needed));
    return block < needed + PAGE_BYTES ? block : needed + PAGE_BYTES;
}

static mem_span *new_large_span(mem_heap *heap, size_t words)
{
    size_t charge = large_span_charge(words);
    if (charge > room_below_ceiling(heap))
        return NULL;
    unsigned order = mem_order_for(large_span_bytes(words));
    void *block = mem_buddy_take(&heap->buddy, order, order);
    return block ? mem_span_init(block, charge, words, 1) : NULL;
}

static mem_span *new_small_span(mem_heap *heap, unsigned size, unsigned order)
{
    while (order >= LEAST_RUN_ORDER && mem_order_bytes(order) > room_below_ceiling(heap))
        order--;
    void *block =
        order >= LEAST_RUN_ORDER ? mem_buddy_take(&heap->buddy, LEAST_RUN_ORDER, order) : NULL;
    if (!block)
        return NULL;
    size_t bytes = mem_order_bytes(mem_buddy_order(&heap->buddy, block));
    size_t words = mem_local_words(size);
    return mem_span_init(block, bytes, words,
                         (bytes - sizeof(mem_span)) / sizeof(mem_word) / words);
}

/* Puts a span to use. Its free cells count as allocated from now on. */
static void check_out(mem_heap *heap, mem_span *span)
{
    if (span->survivors == 0)
        heap->used_bytes += span->bytes;
    mem_span_push(&heap->new_area.closed, span);
    MEM_POST(heap->allocated_bytes, heap->allocated_bytes + mem_span_free_bytes(span));
}

static mem_span *reuse_span(mem_heap *heap, unsigned size)
{
    mem_span *span = mem_span_pop(&heap->new_area.open[size]);
    if (!span && (span = mem_span_pop(&heap->old_area.open[size]))) {
        heap->old_area.live_bytes -= mem_span_live_bytes(span);
        heap->new_area.live_bytes += mem_span_live_bytes(span);
    }
    return span;
}

static bool refill(mem_heap *heap, mem_run *run, unsigned size)
{
    if (run->span && run->appetite < GREATEST_APPETITE)
        run->appetite++;
    mem_span *span = reuse_span(heap, size);
    if (!span && !(span = new_small_span(heap, size, FIRST_RUN_ORDER + run->appetite)))
        return false;
    check_out(heap, span);
    run->span = span;
    return true;
}

/* What is allocated during concurrent marking is born painted, so the marker never looks at it. */
static mem_word *carve(mem_heap *heap, mem_span *span)
{
    mem_word *begin = mem_span_carve(&heap->buddy.space, span, heap->options.stress);
    if (begin && heap->barrier == MEM_BARRIER_SNAPSHOT)
        mem_span_paint(&heap->buddy.space, span, begin, heap->paint);
    return begin;
}

/* The run's next cell, from anywhere in its span. */
static mem_cell *take_from_span(mem_heap *heap, mem_run *run)
{
    if (!run->span)
        return NULL;
    if (run->next == run->end) {
        mem_word *begin = carve(heap, run->span);
        if (!begin)
            return NULL;
        run->next = begin;
        run->end = run->span->carved;
        run->granted += run->end - begin;
    }
    return mem_run_take(run, run->span->cell_words);
}

static mem_cell *allocate_small(mem_mutator *mutator, unsigned size)
{
    mem_heap *heap = mutator->heap;
    bool global = heap->options.global_allocation;
    mem_run *run = global ? &heap->shared_runs[size] : &mutator->runs[size];
    mem_lock(heap);
    mem_cell *cell = global ? take_from_span(heap, run) : NULL;
    bool refilled = !cell && refill(heap, run, size);
    if (refilled && global)
        cell = take_from_span(heap, run);
    heap->stats.locked_requests += cell || refilled;
    mem_unlock(heap);
    return refilled && !global ? take_from_span(heap, run) : cell;
}

static mem_cell *allocate_large(mem_heap *heap, size_t words)
{
    mem_lock(heap);
    mem_span *span = new_large_span(heap, words);
    if (span) {
        check_out(heap, span);
        heap->stats.locked_requests++;
        heap->stats.requests[mem_order_for(words * sizeof(mem_word))]++;
        heap->stats.allocated_bytes += words * sizeof(mem_word);
    }
    mem_unlock(heap);
    return span ? (mem_cell *)carve(heap, span) : NULL;
}

mem_cell *mem_refill_and_allocate(mem_mutator *mutator, size_t words)
{
    mem_heap *heap = mutator->heap;
    if (words > heap->policy.limit / sizeof(mem_word))
        return NULL;
    mem_safepoint(mutator);
    if (unlikely(heap->options.stress))
        mem_stress(mutator);

    bool small = words <= MEM_LARGEST_LOCAL_WORDS;
    unsigned size = mem_local_size(words);
    mem_cell *cell = small ? take_from_span(heap, &mutator->runs[size]) : NULL;
    if (cell)
        return cell;

    mem_pace(mutator);
    do
        cell = small ? allocate_small(mutator, size) : allocate_large(heap, words);
    while (!cell && mem_make_room(mutator, words));
    return cell;
}

bool mem_retire_runs(mem_heap *heap, mem_run *runs)
{
    mem_lock(heap);
    mem_count_runs(&heap->stats, runs);
    mem_unlock(heap);

    bool stocked = false;
    for (unsigned size = 0; size < MEM_LOCAL_SIZES; size++) {
        mem_run *run = &runs[size];
        if (!run->span)
            continue;
        stocked = true;
        if (run->next != run->end) {
            if (heap->barrier == MEM_BARRIER_SNAPSHOT)
                mem_span_paint(&heap->buddy.space, run->span, run->next, 0);
            run->span->carved = run->next;
        }
        size_t used = run->granted - (run->end - run->next);
        bool sated = run->appetite && 2 * used < (size_t)(run->span->end - run->span->cells);
        *run = (mem_run){.appetite = run->appetite - sated};
    }
    return stocked;
}

unsigned mem_retire_all_runs(mem_heap *heap)
{
    unsigned stocked = mem_retire_runs(heap, heap->shared_runs);
    MEM_EACH_MUTATOR (mutator, heap)
        stocked += mem_retire_runs(heap, mutator->runs);
    return stocked;
}

bool mem_has_room(mem_heap *heap, size_t words, size_t slack)
{
    bool small = words <= MEM_LARGEST_LOCAL_WORDS;
    unsigned size = mem_local_size(words);
    mem_lock(heap);
    size_t room = 0;
    mem_span *trial =
        small ? new_small_span(heap, size, LEAST_RUN_ORDER) : new_large_span(heap, words);
    if (trial) {
        room = room_below_ceiling(heap);
        mem_buddy_release(&heap->buddy, trial);
    }
    if (small)
        for (mem_span *span = heap->old_area.open[size].first; span && room <= slack;
             span = span->next)
            room += mem_span_free_bytes(span);
    mem_unlock(heap);
    return room > slack;
}
