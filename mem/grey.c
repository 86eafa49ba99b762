/* How threads hand the concurrent marker work, and how marking is agreed to be over.
 *
 * A barrier must take no lock and need no memory, so its work is not put on a list. It sets the
 * grey bit beside the cell's colour, and the card of the 4 KB around it, and the manager searches
 * the cards. Racing writers of a mark do no harm: each either scans the cell or leaves it grey. */
#include "mem/state.h"

enum { OPEN, PROPOSED, FINAL };
enum { MARKS_PER_CARD = 1 << (MEM_CARD_SHIFT - MEM_MARK_SHIFT) };

bool mem_object_to_end(mem_heap *heap)
{
    /* Written even if it is open, so that the next proposal comes after what the caller did. */
    return __atomic_fetch_and(&heap->verdict, ~PROPOSED, __ATOMIC_SEQ_CST) != FINAL;
}

void mem_open_verdict(mem_heap *heap)
{
    __atomic_store_n(&heap->verdict, OPEN, __ATOMIC_SEQ_CST);
}

void mem_propose_end(mem_heap *heap)
{
    __atomic_exchange_n(&heap->verdict, PROPOSED, __ATOMIC_SEQ_CST);
}

bool mem_is_end_unopposed(const mem_heap *heap)
{
    return __atomic_load_n(&heap->verdict, __ATOMIC_SEQ_CST) == PROPOSED;
}

bool mem_decide_end(mem_heap *heap)
{
    uint8_t proposed = PROPOSED;
    return __atomic_compare_exchange_n(&heap->verdict, &proposed, FINAL, false, __ATOMIC_SEQ_CST,
                                       __ATOMIC_SEQ_CST);
}

/* A search that misses the card was proposed before it was set, so the proposal is seen here. */
void mem_make_grey(mem_heap *heap, mem_word word)
{
    if (!mem_is_reference(word))
        return;
    const mem_space *space = &heap->buddy.space;
    uint8_t *mark = mem_mark_of(space, mem_referent(word));
    if (mem_read_mark(mark) & heap->paint)
        return;
    mem_write_mark(mark, heap->paint | MEM_GREY);
    __atomic_exchange_n(&space->cards[(mark - space->marks) / MARKS_PER_CARD], 1, __ATOMIC_SEQ_CST);
    if (__atomic_load_n(&heap->verdict, __ATOMIC_SEQ_CST) == PROPOSED)
        mem_object_to_end(heap);
}

static void gather_card(mem_tracer *tracer, size_t card)
{
    mem_heap *heap = tracer->heap;
    const mem_space *space = &heap->buddy.space;
    if (!__atomic_exchange_n(&space->cards[card], 0, __ATOMIC_SEQ_CST))
        return;
    uint8_t *first = space->marks + card * MARKS_PER_CARD;
    for (uint8_t *mark = first; mark < first + MARKS_PER_CARD; mark++) {
        if (mem_read_mark(mark) & MEM_GREY) {
            mem_write_mark(mark, heap->paint);
            mem_note_slots(heap, &tracer->stack, (mem_cell *)mem_cell_of_mark(space, mark));
        }
    }
}

/* Cards are read eight at a time. The table ends on a page's end. */
void mem_mark_from_grey(mem_tracer *tracer)
{
    mem_heap *heap = tracer->heap;
    const uint8_t *cards = heap->buddy.space.cards;
    mem_lock(heap);
    size_t last = heap->buddy.space.usable >> MEM_CARD_SHIFT;
    mem_unlock(heap);
    mem_mark_some(tracer, SIZE_MAX);
    for (size_t group = 0; group <= last; group += 8) {
        if (!__atomic_load_n((const uint64_t *)(cards + group), __ATOMIC_SEQ_CST))
            continue;
        for (size_t card = group; card < group + 8; card++)
            gather_card(tracer, card);
        mem_mark_some(tracer, SIZE_MAX);
    }
}
