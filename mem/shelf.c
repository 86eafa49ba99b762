/* The shelf: empty blocks that a thread takes when another one has the heap's lock.
 *
 * The holder may have lost its processor, and a control loop cannot wait until it gets it back.
 * Taking a block is one atomic exchange. Whoever has the lock later puts a new one in its place. */
#include "mem/state.h"

enum {
    BLOCK_ORDER = 15, /* 38 KB */
    LIMIT_FRACTION = 32,
    ROOM_FRACTION = 32, /* with less of the limit free, the shelf is not stocked */
};

static unsigned places(const mem_heap *heap)
{
    size_t blocks = heap->policy.limit / LIMIT_FRACTION / mem_order_bytes(BLOCK_ORDER);
    return blocks < MEM_SHELF_PLACES ? blocks : MEM_SHELF_PLACES;
}

/* Half of the shelf is kept for the threads that keep time. */
mem_span *mem_take_shelved(mem_mutator *mutator, size_t cell_words, size_t most_cells)
{
    mem_heap *heap = mutator->heap;
    size_t cells =
        (mem_order_bytes(BLOCK_ORDER) - sizeof(mem_span)) / sizeof(mem_word) / cell_words;
    if (cells == 0)
        return NULL;
    unsigned count = places(heap);
    for (unsigned place = 0; place < count; place++) {
        if (place == count / 2 && !mutator->part.controls && !thread_priority())
            break;
        mem_span *span = MEM_PEEK(heap->shelf[place])
                             ? __atomic_exchange_n(&heap->shelf[place], NULL, __ATOMIC_ACQUIRE)
                             : NULL;
        if (!span)
            continue;
        __atomic_sub_fetch(&heap->shelved, 1, __ATOMIC_RELAXED);
        span->cell_words = cell_words;
        span->end = span->cells + cell_words * (cells < most_cells ? cells : most_cells);
        mem_set_use(span, MEM_SPAN_HELD);
        return span;
    }
    return NULL;
}

static mem_span *new_shelved_span(mem_heap *heap)
{
    size_t bytes = mem_order_bytes(BLOCK_ORDER);
    if (mem_room_below_ceiling(heap) < bytes + heap->policy.limit / ROOM_FRACTION)
        return NULL;
    void *block = mem_buddy_take(&heap->buddy, BLOCK_ORDER, BLOCK_ORDER);
    if (!block)
        return NULL;
    MEM_POST(heap->used_bytes, heap->used_bytes + bytes);
    mem_span *span = mem_span_init(block, bytes, mem_order_words(0), 1);
    mem_set_use(span, MEM_SPAN_SHELVED);
    mem_span_push(&heap->new_area.closed, span);
    return span;
}

/* From the far end, so that the half that is kept is filled first. */
void mem_stock_shelf(mem_heap *heap, unsigned most)
{
    expect(mem_holds_lock(heap));
    if (!mem_is_concurrent(heap))
        return;
    unsigned count = places(heap);
    for (unsigned place = count; place-- > 0 && most > 0 && MEM_PEEK(heap->shelved) < count;) {
        if (MEM_PEEK(heap->shelf[place]))
            continue;
        mem_span *span = new_shelved_span(heap);
        if (!span)
            return;
        __atomic_add_fetch(&heap->shelved, 1, __ATOMIC_RELAXED);
        __atomic_store_n(&heap->shelf[place], span, __ATOMIC_RELEASE);
        most--;
    }
}

void mem_clear_shelf(mem_heap *heap)
{
    expect(thread_fence_is_closed(&heap->fence) && mem_holds_lock(heap));
    for (unsigned place = 0; heap->shelved > 0; place++) {
        if (heap->shelf[place]) {
            mem_set_use(heap->shelf[place], MEM_SPAN_RETURNED);
            heap->shelf[place] = NULL;
            heap->shelved--;
        }
    }
}
