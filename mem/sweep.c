/* Sweeping sorts spans by what marking left in them: an empty one is merged back into the buddy
 * base, and the others go to an area. Their free cells are found later, at refill. Any number of
 * threads may sweep, beside running mutators too. */
#include "mem/state.h"

enum {
    BATCH_SPANS = 64,
    BATCH_BYTES = 4 << 20,
    BYTES_ALONE = 16 << 20, /* less than this is not worth waking a thread for */
    LEAST_SPARE_BYTES = 32 << 10,
    MOST_SPARE_BYTES = 8 << 20, /* for one processor */
    OPEN_FRACTION = 8,          /* a span is reused if one part in so many is free */
};

typedef void span_visitor(mem_heap *heap, mem_span *span, void *data);

static void each_in_list(mem_heap *heap, const mem_span_list *list, span_visitor *visit, void *data)
{
    for (mem_span *span = list->first; span; span = span->next)
        visit(heap, span, data);
}

void mem_each_span(mem_heap *heap, span_visitor *visit, void *data)
{
    expect(thread_fence_is_closed(&heap->fence));
    for (unsigned size = 0; size < MEM_LOCAL_SIZES; size++) {
        each_in_list(heap, &heap->new_area.open[size], visit, data);
        each_in_list(heap, &heap->old_area.open[size], visit, data);
    }
    each_in_list(heap, &heap->new_area.closed, visit, data);
    each_in_list(heap, &heap->old_area.closed, visit, data);
    MEM_EACH_MUTATOR (mutator, heap)
        each_in_list(heap, &mutator->taken, visit, data);
}

void mem_release_span(mem_heap *heap, mem_span *span)
{
    expect(mem_holds_lock(heap));
    MEM_POST(heap->used_bytes, heap->used_bytes - span->bytes);
    mem_buddy_release(&heap->buddy, span);
}

/* Spares are taken without the lock, so none are made while mutators run, nor of what may be the
 * last reserve. */
static void file_empty_span(mem_heap *heap, mem_span *span)
{
    mem_cycle *cycle = &heap->cycle;
    mem_processor *home = &heap->processors[span->processor];
    if (cycle->concurrent || cycle->requested || cycle->urgent || span->bytes < LEAST_SPARE_BYTES ||
        mem_reserve_is_open(heap) || home->spare_bytes + span->bytes > MOST_SPARE_BYTES ||
        mem_size_for(span->cell_words) >= MEM_LOCAL_SIZES) {
        mem_release_span(heap, span);
        return;
    }
    expect(mem_current_phase(heap) == MEM_AT_REST);
    mem_span_push(&home->spares, span);
    home->spare_bytes += span->bytes;
    cycle->spare_bytes += span->bytes;
}

static void file_span(mem_heap *heap, mem_span *span)
{
    expect(mem_holds_lock(heap));
    if (span->survivors == 0) {
        file_empty_span(heap, span);
        return;
    }
    mem_area *area = heap->cycle.mode == MEM_MODE_KEEP_BOUNDARY ? &heap->new_area : &heap->old_area;
    bool open = mem_span_free_bytes(span) >= span->bytes / OPEN_FRACTION;
    mem_span_push(open ? &area->open[mem_size_for(span->cell_words)] : &area->closed, span);
    area->live_bytes += mem_span_live_bytes(span);
}

static void condemn(mem_heap *heap, mem_area *area)
{
    for (unsigned size = 0; size < MEM_LOCAL_SIZES; size++)
        mem_span_splice(&heap->unswept, &area->open[size]);
    mem_span_splice(&heap->unswept, &area->closed);
    area->live_bytes = 0;
}

void mem_begin_sweep(mem_heap *heap)
{
    expect(thread_fence_holds_registry(&heap->fence));
    mem_lock(heap);
    heap->cycle.floating_bytes = MEM_PEEK(heap->floating_bytes);
    heap->cycle.marked = thread_nanoseconds();
    if (heap->cycle.mode == MEM_MODE_FULL)
        condemn(heap, &heap->old_area);
    condemn(heap, &heap->new_area);
    MEM_EACH_MUTATOR (mutator, heap) {
        if (!mutator->taken.first)
            continue;
        unsigned processor = mutator->taken.first->processor;
        mem_span_splice(&heap->processors[processor].unswept, &mutator->taken);
        heap->unswept_processors |= (uint64_t)1 << processor;
    }
    mem_unlock(heap);
}

/* A sweeper begins with what its own processor has cached, and ends with what others have. */
static mem_span_list *choose_unswept(mem_heap *heap)
{
    expect(mem_holds_lock(heap));
    mem_span_list *own = &heap->processors[mem_current_processor()].unswept;
    if (own->first)
        return own;
    /* x & (x - 1) clears the lowest bit of x, which is the processor just found empty. */
    for (; !heap->unswept.first && heap->unswept_processors;
         heap->unswept_processors &= heap->unswept_processors - 1) {
        mem_span_list *other = &heap->processors[__builtin_ctzll(heap->unswept_processors)].unswept;
        if (other->first)
            return other;
    }
    return &heap->unswept;
}

/* Returns SIZE_MAX if the span can be filed, and else the bytes that live in it. */
static size_t sweep_span(mem_heap *heap, mem_span *span)
{
    const mem_space *space = &heap->buddy.space;
    switch (mem_use_of(span)) {
    case MEM_SPAN_SHELVED:
        return 0;
    case MEM_SPAN_HELD:
        return mem_span_sweep_held(space, span, heap->live_colours) * span->cell_words *
               sizeof(mem_word);
    default:
        mem_span_sweep(space, span, heap->live_colours);
        return SIZE_MAX;
    }
}

bool mem_sweep_some(mem_heap *heap)
{
    mem_span *batch[BATCH_SPANS];
    size_t held_bytes[BATCH_SPANS];
    unsigned count = 0;
    mem_lock(heap);
    mem_span_list *list = choose_unswept(heap);
    for (size_t bytes = 0; count < BATCH_SPANS && bytes < BATCH_BYTES && list->first; count++) {
        batch[count] = mem_span_pop(list);
        bytes += batch[count]->bytes;
    }
    heap->sweepers += count > 0;
    mem_unlock(heap);
    if (count == 0)
        return false;

    for (unsigned i = 0; i < count; i++)
        held_bytes[i] = sweep_span(heap, batch[i]);

    mem_lock(heap);
    for (unsigned i = 0; i < count; i++) {
        if (held_bytes[i] == SIZE_MAX) {
            file_span(heap, batch[i]);
        } else {
            mem_span_push(&heap->new_area.closed, batch[i]);
            heap->new_area.live_bytes += held_bytes[i];
        }
    }
    heap->sweepers--;
    mem_unlock(heap);
    return true;
}

static void sweep_together(void *heap)
{
    while (mem_sweep_some(heap))
        continue;
}

/* Threads that were allocating have only just stopped, and are likely to be awake. */
void mem_sweep_all(mem_heap *heap)
{
    if (heap->cycle.allocators > 1 || heap->used_bytes - mem_live_bytes(heap) > BYTES_ALONE)
        thread_fence_share(&heap->fence, sweep_together, heap);
    else
        sweep_together(heap);
}
