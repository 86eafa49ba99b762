/* The store barrier's slow path, in its two forms.
 *
 * The heap trail lists, once each, the slots of old cells that were given a new cell: they are the
 * extra roots of a new-area collection.
 *
 * During concurrent marking a store shades the value that it overwrites, so whatever could be
 * reached when marking began is found, however the graph is rewired meanwhile. */
#include "mem/state.h"

enum { SHADED_BATCH = 256 };

/* Racing threads may lose each other's bit; a slot is then listed twice, which does no harm. */
static void trail_slot(mem_mutator *mutator, const mem_word *slot)
{
    uint8_t *mark = mem_mark_of(&mutator->heap->buddy.space, slot);
    uint8_t bits = mem_read_mark(mark);
    if (bits & mem_trailed_bit(slot))
        return;
    if (mem_worklist_append(&mutator->recorded, &(mem_range){slot, slot + 1}, 1))
        mem_write_mark(mark, bits | mem_trailed_bit(slot));
    else
        MEM_POST(mutator->heap->trail_dropped, true);
}

__attribute__((noinline)) static void shade_overwritten(mem_mutator *mutator, const mem_word *slot)
{
    mem_shade(mutator->heap, &mutator->recorded, mem_load(slot));
    if (mutator->recorded.count >= SHADED_BATCH)
        mem_hand_in(mutator->heap, &mutator->recorded);
}

void mem_record_store(mem_mutator *mutator, mem_cell *cell, mem_word *slot, mem_word value)
{
    const mem_space *space = &mutator->heap->buddy.space;
    if (mutator->barrier == MEM_BARRIER_SNAPSHOT)
        shade_overwritten(mutator, slot);
    else if (mem_has_colour(space, cell, MEM_OLD_COLOURS) && mem_is_reference(value) &&
             !mem_has_colour(space, mem_referent(value), MEM_OLD_COLOURS))
        trail_slot(mutator, slot);
}

void mem_set_barrier(mem_heap *heap, mem_barrier_mode barrier)
{
    heap->barrier = barrier;
    MEM_EACH_MUTATOR (mutator, heap)
        mutator->barrier = barrier;
}

static void untrail(mem_heap *heap, const mem_word *slot)
{
    uint8_t *mark = mem_mark_of(&heap->buddy.space, slot);
    __atomic_and_fetch(mark, ~mem_trailed_bit(slot), __ATOMIC_RELAXED);
}

void mem_collect_recorded(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    mem_worklist *recorded = &mutator->recorded;
    if (recorded->count == 0)
        return;
    if (heap->barrier == MEM_BARRIER_SNAPSHOT) {
        mem_hand_in(heap, recorded);
        return;
    }
    mem_lock(heap);
    heap->stats.trailed_slots += recorded->count;
    if (!mem_worklist_append(&heap->trail, recorded->ranges, recorded->count)) {
        MEM_POST(heap->trail_dropped, true);
        for (size_t i = 0; i < recorded->count; i++)
            untrail(heap, recorded->ranges[i].begin);
    }
    mem_unlock(heap);
    recorded->count = 0;
}

void mem_trace_trail(mem_tracer *tracer)
{
    const mem_worklist *trail = &tracer->heap->trail;
    for (size_t i = 0; i < trail->count; i++)
        mem_trace_word(tracer, mem_load(trail->ranges[i].begin));
}

void mem_prune_trail(mem_heap *heap, uint8_t colours)
{
    size_t kept = 0;
    for (size_t i = 0; i < heap->trail.count; i++) {
        mem_range range = heap->trail.ranges[i];
        mem_word word = colours ? mem_load(range.begin) : 0;
        if (mem_is_reference(word) &&
            mem_has_colour(&heap->buddy.space, mem_referent(word), colours))
            heap->trail.ranges[kept++] = range;
        else
            untrail(heap, range.begin);
    }
    heap->trail.count = kept;
}
