/* Allocation's slow path: refilling local bases, and cells too large for them. */
#include "mem/handshake.h"

/* A run's blocks grow from 5 KB to 160 KB while it uses them up, and shrink when it does not. */
enum {
    LEAST_RUN_ORDER = 10,
    FIRST_RUN_ORDER = 11,
    GREATEST_APPETITE = 7,
    HEAVY_APPETITE = 4,
    ORDERS_ABOVE_CELL = 4, /* so that a block holds six cells or more */
    PAGE_BYTES = 4096,
    SHELVED_PER_REFILL = 2,
};

/* While the last reserve is in use, the gaps in its blocks are not for others to fill. */
static bool is_overdrawn(const mem_heap *heap)
{
    return mem_reserve_is_open(heap) && heap->used_bytes > heap->policy.open_ceiling;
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
    expect(mem_holds_lock(heap));
    size_t charge = large_span_charge(words);
    if (charge > mem_room_below_ceiling(heap))
        return NULL;
    unsigned order = mem_order_for(large_span_bytes(words));
    void *block = mem_buddy_take(&heap->buddy, order, order);
    if (!block)
        return NULL;
    MEM_POST(heap->used_bytes, heap->used_bytes + charge);
    return mem_span_init(block, charge, words, 1);
}

static size_t cells_in(size_t bytes, unsigned size)
{
    return (bytes - sizeof(mem_span)) / mem_order_bytes(size);
}

static mem_span *fill_with_cells(void *block, size_t bytes, unsigned size)
{
    return mem_span_init(block, bytes, mem_order_words(size), cells_in(bytes, size));
}

static mem_span *new_small_span(mem_heap *heap, unsigned size, unsigned appetite)
{
    expect(mem_holds_lock(heap));
    unsigned least =
        size + ORDERS_ABOVE_CELL > LEAST_RUN_ORDER ? size + ORDERS_ABOVE_CELL : LEAST_RUN_ORDER;
    unsigned most = FIRST_RUN_ORDER + appetite > least ? FIRST_RUN_ORDER + appetite : least;
    while (most >= least && mem_order_bytes(most) > mem_room_below_ceiling(heap))
        most--;
    void *block = most >= least ? mem_buddy_take(&heap->buddy, least, most) : NULL;
    if (!block)
        return NULL;
    size_t bytes = mem_order_bytes(mem_buddy_order(&heap->buddy, block));
    MEM_POST(heap->used_bytes, heap->used_bytes + bytes);
    return fill_with_cells(block, bytes, size);
}

/* A span's free cells count as allocated from when it is put to use. */
static void charge(mem_mutator *mutator, const mem_span *span)
{
    mem_heap *heap = mutator->heap;
    size_t bytes = mem_span_free_bytes(span);
    __atomic_add_fetch(&heap->allocated_bytes, bytes, __ATOMIC_RELAXED);
    mutator->part.allocated += bytes;
    if (mutator->barrier == MEM_BARRIER_SNAPSHOT && mutator->part.colour == heap->paint)
        __atomic_add_fetch(&heap->floating_bytes, bytes, __ATOMIC_RELAXED);
}

/* The concurrent sweep must find every span without a thread's help, so there `list` is not used.
 */
static void check_out(mem_heap *heap, mem_span_list *list, mem_span *span)
{
    if (mem_is_concurrent(heap)) {
        mem_set_use(span, MEM_SPAN_HELD);
        list = &heap->new_area.closed;
    }
    span->processor = mem_current_processor();
    mem_span_push(list, span);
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

static void restock(mem_mutator *mutator, mem_run *run, mem_span *span)
{
    if (run->span) {
        run->appetite += run->appetite < GREATEST_APPETITE;
        mem_set_use(run->span, MEM_SPAN_RETURNED);
    }
    charge(mutator, span);
    run->span = span;
}

static mem_span *take_from_global_base(mem_heap *heap, const mem_run *run, unsigned size,
                                       mem_span_list *list)
{
    expect(mem_holds_lock(heap));
    mem_span *span = is_overdrawn(heap) ? NULL : reuse_span(heap, size);
    if (!span && !(span = new_small_span(heap, size, run->appetite)))
        return NULL;
    check_out(heap, list, span);
    heap->stats.locked_requests++;
    return span;
}

/* Takes the heap's lock and gives NULL; or, rather than wait for it, gives a span from the shelf.
 */
static mem_span *lock_or_take_shelved(mem_mutator *mutator, size_t cell_words, size_t most_cells)
{
    mem_heap *heap = mutator->heap;
    if (mem_is_concurrent(heap)) {
        if (mem_try_lock(heap))
            return NULL;
        mem_span *span = mem_take_shelved(mutator, cell_words, most_cells);
        if (span)
            return span;
    }
    mem_lock(heap);
    return NULL;
}

/* Gaps between survivors are filled before an empty block is broken into. */
static mem_span *take_spare(mem_heap *heap, unsigned size)
{
    mem_processor *home = &heap->processors[mem_current_processor()];
    if (mem_has_spans(&heap->new_area.open[size]) || mem_has_spans(&heap->old_area.open[size]) ||
        __atomic_exchange_n(&home->busy, true, __ATOMIC_ACQUIRE))
        return NULL;
    mem_span *span = mem_span_pop(&home->spares);
    __atomic_store_n(&home->busy, false, __ATOMIC_RELEASE);
    return span ? fill_with_cells(span, span->bytes, size) : NULL;
}

static bool refill(mem_mutator *mutator, unsigned size)
{
    mem_heap *heap = mutator->heap;
    mem_run *run = &mutator->runs[size];
    bool heavy = run->appetite >= HEAVY_APPETITE && !mem_is_concurrent(heap);
    mem_span *span = heavy ? take_spare(heap, size) : NULL;
    if (span) {
        check_out(heap, &mutator->taken, span);
    } else if (!(span = lock_or_take_shelved(mutator, mem_order_words(size), SIZE_MAX))) {
        span = take_from_global_base(heap, run, size, &mutator->taken);
        mem_stock_shelf(heap, SHELVED_PER_REFILL);
        mem_unlock(heap);
    }
    if (span)
        restock(mutator, run, span);
    return span;
}

static mem_word *carve(mem_mutator *mutator, mem_span *span)
{
    mem_heap *heap = mutator->heap;
    mem_word *begin = mem_span_carve(&heap->buddy.space, span, heap->options.stress);
    if (begin && mem_is_concurrent(heap)) {
        /* The sweep may have freed these cells just now. This puts their last use in the past. */
        (void)mem_current_phase(heap);
        mem_paint_cells(&heap->buddy.space, begin, span->carved, span->cell_words,
                        mutator->part.colour);
    }
    return begin;
}

/* The run's next cell, from anywhere in its span. */
static mem_cell *take_from_span(mem_mutator *mutator, mem_run *run)
{
    if (!run->span)
        return NULL;
    if (run->next == run->end) {
        mem_word *begin = carve(mutator, run->span);
        if (!begin)
            return NULL;
        run->next = begin;
        run->end = run->span->carved;
        MEM_POST(run->granted, run->granted + (run->end - begin));
        run->unmetered += run->end - begin;
    }
    return mem_run_take(run, run->span->cell_words);
}

/* With the lock held: from a run that belongs to the heap, and not to a thread. */
static mem_cell *take_shared(mem_mutator *mutator, mem_run *run, unsigned size)
{
    mem_heap *heap = mutator->heap;
    mem_cell *cell = take_from_span(mutator, run);
    heap->stats.locked_requests += cell != NULL;
    mem_span *span = cell ? NULL : take_from_global_base(heap, run, size, &heap->new_area.closed);
    if (span) {
        restock(mutator, run, span);
        cell = take_from_span(mutator, run);
    }
    return cell;
}

/* The paper's older scheme: every request takes the lock. */
static mem_cell *allocate_globally(mem_mutator *mutator, unsigned size)
{
    mem_lock(mutator->heap);
    mem_cell *cell = take_shared(mutator, &mutator->heap->shared_runs[size], size);
    mem_unlock(mutator->heap);
    return cell;
}

/* With the lock held. */
static mem_span *take_large_span(mem_heap *heap, size_t words)
{
    mem_span *span = new_large_span(heap, words);
    if (span) {
        check_out(heap, &heap->new_area.closed, span);
        heap->stats.locked_requests++;
    }
    return span;
}

static mem_cell *carve_large(mem_mutator *mutator, mem_span *span, size_t words)
{
    mem_heap *heap = mutator->heap;
    __atomic_add_fetch(&heap->large_requests[mem_size_for(words)], 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&heap->large_bytes, words * sizeof(mem_word), __ATOMIC_RELAXED);
    charge(mutator, span);
    mem_word *cell = carve(mutator, span);
    mem_set_use(span, MEM_SPAN_RETURNED);
    return (mem_cell *)cell;
}

static mem_cell *allocate_large(mem_mutator *mutator, size_t words)
{
    mem_heap *heap = mutator->heap;
    mem_span *span = lock_or_take_shelved(mutator, words, 1);
    if (!span) {
        span = take_large_span(heap, words);
        mem_stock_shelf(heap, SHELVED_PER_REFILL);
        mem_unlock(heap);
    }
    return span ? carve_large(mutator, span, words) : NULL;
}

/* With the lock held. Threads that share this stock may be in different steps of a handshake, so it
 * has no colour, and each paints the cell that it takes. */
static mem_cell *take_last(mem_mutator *mutator, unsigned size)
{
    mem_heap *heap = mutator->heap;
    mem_run *run = &heap->last_runs[size];
    bool carves = run->next == run->end;
    mem_cell *cell = take_shared(mutator, run, size);
    if (!cell || !mem_is_concurrent(heap))
        return cell;
    if (carves)
        mem_paint_stock(heap, heap->last_runs, 0);
    mem_write_mark(mem_mark_of(&heap->buddy.space, cell), mutator->part.colour);
    return cell;
}

/* It is handed out a cell at a time, so none of it is left in the thread's stock. */
static mem_cell *allocate_from_last_reserve(mem_mutator *mutator, size_t words, unsigned size)
{
    mem_heap *heap = mutator->heap;
    if (!heap->may_use_last_reserve || !heap->may_use_last_reserve(mutator))
        return NULL;
    mem_cell *cell = NULL;
    mem_span *span = NULL;
    mem_lock(heap);
    if (mem_reserve_is_open(heap)) {
        MEM_POST(heap->policy.ceiling, heap->policy.limit);
        if (size < MEM_LOCAL_SIZES)
            cell = take_last(mutator, size);
        else
            span = take_large_span(heap, words);
        MEM_POST(heap->policy.ceiling, heap->policy.open_ceiling);
    }
    mem_unlock(heap);
    return span ? carve_large(mutator, span, words) : cell;
}

static mem_cell *allocate_anew(mem_mutator *mutator, size_t words, unsigned size)
{
    mem_heap *heap = mutator->heap;
    if (size >= MEM_LOCAL_SIZES)
        return allocate_large(mutator, words);
    if (heap->options.global_allocation)
        return allocate_globally(mutator, size);
    return refill(mutator, size) ? take_from_span(mutator, &mutator->runs[size]) : NULL;
}

static inline mem_cell *allocate_slowly(mem_mutator *mutator, size_t words)
{
    mem_heap *heap = mutator->heap;
    if (words > heap->policy.limit / sizeof(mem_word))
        return NULL;
    if (unlikely(mem_attention(mutator)))
        mem_safepoint(mutator);
    if (unlikely(heap->options.stress))
        mem_stress(mutator);

    unsigned size = mem_size_for(words);
    mem_cell *cell = size < MEM_LOCAL_SIZES ? take_from_span(mutator, &mutator->runs[size]) : NULL;
    if (cell)
        return cell;

    if (size < MEM_LOCAL_SIZES && mutator->runs[size].span &&
        mutator->runs[size].appetite >= HEAVY_APPETITE)
        mem_throttle(mutator);
    mem_pace(mutator);
    unsigned failures = 0;
    while (!(cell = allocate_anew(mutator, words, size)) &&
           !(cell = allocate_from_last_reserve(mutator, words, size)))
        if (!mem_make_room(mutator, words, ++failures))
            return allocate_from_last_reserve(mutator, words, size);
    return cell;
}

mem_cell *mem_refill_and_allocate(mem_mutator *mutator, size_t words)
{
    expect(thread_is_inside(&mutator->reader));
    mem_cell *cell = allocate_slowly(mutator, words);
    if (unlikely(mutator->heap->meter_bits) && cell)
        mem_meter_request(mutator, words, mem_size_for(words));
    return cell;
}

void mem_paint_stock(mem_heap *heap, const mem_run *runs, uint8_t colour)
{
    for (unsigned size = 0; size < MEM_LOCAL_SIZES; size++)
        mem_paint_cells(&heap->buddy.space, runs[size].next, runs[size].end, mem_order_words(size),
                        colour);
}

static void retire_run(mem_run *run)
{
    if (run->next != run->end)
        run->span->carved = run->next;
    size_t used = run->granted - (run->end - run->next);
    bool sated = run->appetite && 2 * used < (size_t)(run->span->end - run->span->cells);
    mem_set_use(run->span, MEM_SPAN_RETURNED);
    *run = (mem_run){.appetite = run->appetite - sated,
                     .unmetered = run->unmetered - (run->end - run->next)};
}

/* With the lock held. Returns whether any run was stocked. */
static bool retire_runs(mem_heap *heap, mem_run *runs)
{
    expect(mem_holds_lock(heap));
    bool stocked = false;
    mem_count_runs(&heap->stats, runs, true);
    if (mem_is_concurrent(heap))
        mem_paint_stock(heap, runs, 0);
    for (mem_run *run = runs; run < runs + MEM_LOCAL_SIZES; run++) {
        if (run->span) {
            retire_run(run);
            stocked = true;
        }
    }
    return stocked;
}

static void release_spares(mem_heap *heap)
{
    for (mem_processor *home = heap->processors; home < heap->processors + MEM_PROCESSORS; home++) {
        if (home->spare_bytes == 0)
            continue;
        for (mem_span *span; (span = mem_span_pop(&home->spares));)
            mem_release_span(heap, span);
        home->spare_bytes = 0;
    }
}

void mem_retire_base(mem_mutator *mutator)
{
    expect(thread_fence_holds_registry(&mutator->heap->fence));
    mem_heap *heap = mutator->heap;
    mem_lock(heap);
    retire_runs(heap, mutator->runs);
    mem_span_splice(&heap->new_area.closed, &mutator->taken);
    mem_unlock(heap);
}

unsigned mem_retire_all_runs(mem_heap *heap)
{
    expect(thread_fence_is_closed(&heap->fence));
    mem_lock(heap);
    retire_runs(heap, heap->last_runs);
    unsigned stocked = retire_runs(heap, heap->shared_runs);
    MEM_EACH_MUTATOR (mutator, heap)
        stocked +=
            (mutator->taken.first || mem_is_concurrent(heap)) && retire_runs(heap, mutator->runs);
    release_spares(heap);
    mem_clear_shelf(heap);
    mem_unlock(heap);
    return stocked;
}

bool mem_has_room(mem_heap *heap, size_t words, size_t slack)
{
    expect(thread_fence_holds_registry(&heap->fence));
    unsigned size = mem_size_for(words);
    bool small = size < MEM_LOCAL_SIZES;
    mem_lock(heap);
    size_t room = mem_room_below_ceiling(heap);
    mem_span *trial = small ? new_small_span(heap, size, 0) : new_large_span(heap, words);
    if (trial)
        mem_release_span(heap, trial);
    else
        room = 0;
    mem_span *span = small && !is_overdrawn(heap) ? heap->old_area.open[size].first : NULL;
    for (; span && room <= slack; span = span->next)
        room += mem_span_free_bytes(span);
    mem_unlock(heap);
    return room > slack;
}
