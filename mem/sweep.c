/* Sweeping sorts spans by what marking left in them: an empty one is merged back into the buddy
 * base, and the others go to an area. Their free cells are found later, at refill. Any number of
 * threads may sweep, beside running mutators too. */
#include "mem/state.h"

enum {
    BATCH_SPANS = 32,
    BATCH_BYTES = 1 << 20,
    BYTES_ALONE = 16 << 20, /* less than this is not worth calling for help */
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
    heap->used_bytes -= span->bytes;
    mem_buddy_release(&heap->buddy, span);
}

static void file_span(mem_heap *heap, mem_span *span)
{
    if (span->survivors == 0) {
        mem_release_span(heap, span);
        return;
    }
    mem_area *area = heap->cycle.mode == MEM_MODE_KEEP_BOUNDARY ? &heap->new_area : &heap->old_area;
    bool open = mem_span_free_bytes(span) >= span->bytes / OPEN_FRACTION;
    mem_span_push(open ? &area->open[mem_size_for(span->cell_words)] : &area->closed, span);
    area->live_bytes += mem_span_live_bytes(span);
}

/* Sweeps the spans that a thread took last, as long as they may become spares. */
static void set_spares_aside(mem_heap *heap, mem_mutator *mutator)
{
    mem_span *span;
    for (size_t swept = 0; swept < MOST_SPARE_BYTES && (span = mem_span_pop(&mutator->taken));) {
        mem_spares *spares = &heap->spares[span->processor];
        swept += span->bytes;
        mem_span_sweep(&heap->buddy.space, span, heap->live_colours);
        if (span->survivors || span->bytes < LEAST_SPARE_BYTES ||
            spares->bytes >= MOST_SPARE_BYTES) {
            file_span(heap, span);
        } else {
            mem_span_push(&spares->spans, span);
            spares->bytes += span->bytes;
            heap->cycle.spare_bytes += span->bytes;
        }
    }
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
    const mem_cycle *cycle = &heap->cycle;
    mem_lock(heap);
    if (cycle->mode == MEM_MODE_FULL)
        condemn(heap, &heap->old_area);
    condemn(heap, &heap->new_area);
    MEM_EACH_MUTATOR (mutator, heap) {
        if (!cycle->concurrent && !cycle->requested && !cycle->urgent)
            set_spares_aside(heap, mutator);
        mem_span_splice(&heap->unswept, &mutator->taken);
    }
    mem_unlock(heap);
}

bool mem_sweep_some(mem_heap *heap)
{
    mem_span *batch[BATCH_SPANS];
    unsigned count = 0;
    mem_lock(heap);
    for (size_t bytes = 0; count < BATCH_SPANS && bytes < BATCH_BYTES && heap->unswept.first;
         count++) {
        batch[count] = mem_span_pop(&heap->unswept);
        bytes += batch[count]->bytes;
    }
    heap->sweepers += count > 0;
    mem_unlock(heap);
    if (count == 0)
        return false;

    for (unsigned i = 0; i < count; i++)
        mem_span_sweep(&heap->buddy.space, batch[i], heap->live_colours);

    mem_lock(heap);
    for (unsigned i = 0; i < count; i++)
        file_span(heap, batch[i]);
    heap->sweepers--;
    mem_unlock(heap);
    return true;
}

static void sweep_together(void *heap)
{
    while (mem_sweep_some(heap))
        continue;
}

void mem_sweep_all(mem_heap *heap)
{
    if (heap->used_bytes - heap->cycle.spare_bytes - mem_live_bytes(heap) > BYTES_ALONE)
        thread_fence_share(&heap->fence, sweep_together, heap);
    else
        sweep_together(heap);
}
