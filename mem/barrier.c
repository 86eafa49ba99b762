/* The store barrier's slow path, in its two forms.
 *
 * The heap trail lists, once each, the slots of old cells that were given a new cell: they are the
 * extra roots of a new-area collection.
 *
 * During concurrent marking a store shades the value that it overwrites, and until the thread's
 * roots have been taken the new value too. mem/handshake.h says why that is enough. */
#include "mem/state.h"

/* Racing threads may lose each other's bit; a slot is then listed twice, which does no harm. A
 * vector that is filled in order takes one entry. */
static void trail_slot(mem_mutator *mutator, const mem_word *slot)
{
    mem_worklist *trail = &mutator->recorded;
    uint8_t *mark = mem_mark_of(&mutator->heap->buddy.space, slot);
    uint8_t bits = mem_read_mark(mark);
    if (bits & mem_trailed_bit(slot))
        return;
    mem_write_mark(mark, bits | mem_trailed_bit(slot));
    if (trail->count && trail->ranges[trail->count - 1].end == slot)
        trail->ranges[trail->count - 1].end++;
    else if (trail->count < trail->capacity || mem_worklist_reserve(trail, 1))
        trail->ranges[trail->count++] = (mem_range){slot, slot + 1};
    else
        MEM_POST(mutator->heap->trail_dropped, true);
}

__attribute__((noinline)) static void shade_for_store(mem_mutator *mutator, const mem_word *slot,
                                                      mem_word value)
{
    mem_heap *heap = mutator->heap;
    mem_make_grey(heap, mem_load(slot));
    if (mutator->part.colour != heap->paint)
        mem_make_grey(heap, value);
}

void mem_record_store(mem_mutator *mutator, mem_word *slot, mem_word value)
{
    const mem_space *space = &mutator->heap->buddy.space;
    if (mutator->barrier == MEM_BARRIER_SNAPSHOT)
        shade_for_store(mutator, slot, value);
    else if (mem_is_reference(value) &&
             !mem_has_colour(space, mem_referent(value), MEM_OLD_COLOURS))
        trail_slot(mutator, slot);
}

void mem_collect_recorded(mem_mutator *mutator)
{
    expect(thread_fence_holds_registry(&mutator->heap->fence));
    mem_heap *heap = mutator->heap;
    mem_worklist *recorded = &mutator->recorded;
    if (recorded->count == 0)
        return;
    size_t slots = 0;
    for (size_t i = 0; i < recorded->count; i++)
        slots += recorded->ranges[i].end - recorded->ranges[i].begin;
    mem_lock(heap);
    heap->stats.trailed_slots += slots;
    heap->trail_slots += slots;
    if (!mem_worklist_append(&heap->trail, recorded->ranges, recorded->count))
        MEM_POST(heap->trail_dropped, true);
    mem_unlock(heap);
    recorded->count = 0;
}

void mem_trace_trail(mem_tracer *tracer)
{
    expect(thread_fence_is_closed(&tracer->heap->fence));
    const mem_worklist *trail = &tracer->heap->trail;
    if (mem_worklist_append(&tracer->stack, trail->ranges, trail->count))
        return;
    for (const mem_range *range = trail->ranges; range < trail->ranges + trail->count; range++)
        for (const mem_word *slot = range->begin; slot < range->end; slot++)
            mem_trace_word(tracer, mem_load(slot));
}

static bool refers_to_colour(const mem_space *space, mem_range range, uint8_t colours)
{
    for (const mem_word *slot = range.begin; slot < range.end; slot++)
        if (mem_is_reference(*slot) && mem_has_colour(space, mem_referent(*slot), colours))
            return true;
    return false;
}

void mem_prune_trail(mem_heap *heap, uint8_t colours)
{
    expect(thread_fence_is_closed(&heap->fence));
    const mem_space space = heap->buddy.space;
    mem_worklist *trail = &heap->trail;
    size_t kept = 0, kept_slots = 0;
    for (size_t i = 0; i < trail->count; i++) {
        mem_range range = trail->ranges[i];
        if (colours && refers_to_colour(&space, range, colours)) {
            trail->ranges[kept++] = range;
            kept_slots += range.end - range.begin;
            continue;
        }
        for (const mem_word *slot = range.begin; slot < range.end; slot++)
            *mem_mark_of(&space, slot) &= ~mem_trailed_bit(slot);
    }
    trail->count = kept;
    heap->trail_slots = kept_slots;
}
