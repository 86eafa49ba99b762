/* Walks over the whole heap between marking and sweeping: the verifier, and the census. */
#include "mem/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Reads as a reference to an address that cannot be mapped. */
static const mem_word POISON = 0xdeadbeefdeadbee1;

typedef struct findings {
    const char *fault;
    const mem_cell *cell;
    size_t slot;
    size_t spans, bytes;
} findings;

static bool is_live(const mem_heap *heap, const void *cell)
{
    return mem_has_colour(&heap->buddy.space, cell, heap->live_colours);
}

static const char *check_reference(const mem_heap *heap, const mem_span *span, mem_word word)
{
    const mem_word *target = (mem_word *)mem_referent(word);
    const mem_space *space = &heap->buddy.space;
    size_t offset = (uintptr_t)target - (uintptr_t)space->base;
    if (offset >= space->usable || offset % (3 * sizeof(mem_word)) != 0)
        return "a slot refers to something that is no cell";
    if (!is_live(heap, target))
        return "a live cell refers to a dead one, as after a store without the barrier";
    bool near = target >= span->cells && target < span->end;
    if (near ? (target - span->cells) % span->cell_words != 0
             : mem_cell_at(heap, target) != (mem_cell *)target)
        return "a slot refers to a freed cell or into the middle of one";
    return NULL;
}

static void check_cell(const mem_heap *heap, const mem_span *span, const mem_cell *cell,
                       findings *found)
{
    size_t traced = mem_traced_words(cell);
    found->cell = cell;
    found->slot = 0;
    if (traced >= span->cell_words)
        found->fault = "a header counts more words than its cell has";
    for (size_t i = 0; i < traced && !found->fault; i++) {
        mem_word word = mem_load(&cell->words[i]);
        found->slot = i;
        if (mem_is_reference(word))
            found->fault = check_reference(heap, span, word);
    }
}

static void check_span(mem_heap *heap, mem_span *span, void *data)
{
    findings *found = data;
    found->spans++;
    found->bytes += span->bytes;
    if (!found->fault && mem_buddy_find(&heap->buddy, span->end - 1) != span)
        *found = (findings){.fault = "a span is not a taken buddy block"};
    for (mem_word *cell = span->cells; cell < span->end && !found->fault; cell += span->cell_words)
        if (is_live(heap, cell))
            check_cell(heap, span, (mem_cell *)cell, found);
}

static void check_heap(mem_heap *heap, void *data)
{
    findings *found = data;
    size_t taken = 0;
    *found = (findings){.fault = mem_buddy_check(&heap->buddy, &taken)};
    if (!found->fault)
        mem_each_span(heap, check_span, found);
    if (!found->fault && (found->spans != taken || found->bytes != heap->used_bytes))
        *found = (findings){.fault = "the spans do not add up to the taken blocks"};
}

const char *mem_verify(mem_mutator *mutator)
{
    findings found;
    mem_collect_and_inspect(mutator, check_heap, &found);
    return found.fault;
}

static void poison_span(mem_heap *heap, mem_span *span, void *data)
{
    (void)data;
    for (mem_word *cell = span->cells; cell < span->end; cell += span->cell_words) {
        bool existed = cell < span->carved || mem_has_colour(&heap->buddy.space, cell, MEM_COLOURS);
        if (existed && !is_live(heap, cell))
            for (size_t i = 0; i < span->cell_words; i++)
                cell[i] = POISON;
    }
}

void mem_verify_and_poison(mem_heap *heap)
{
    expect(thread_fence_is_closed(&heap->fence));
    findings found;
    check_heap(heap, &found);
    if (found.fault) {
        fprintf(stderr, "heap verifier: %s\n", found.fault);
        if (found.cell)
            fprintf(stderr, "  cell %p, header %#" PRIx64 ", word %zu: %#" PRIx64 "\n",
                    (const void *)found.cell, found.cell->header, found.slot,
                    found.cell->words[found.slot]);
        abort();
    }
    mem_each_span(heap, poison_span, NULL);
}

typedef struct visitor {
    void (*visit)(mem_cell *cell, size_t words, void *data);
    void *data;
} visitor;

static void visit_span(mem_heap *heap, mem_span *span, void *data)
{
    const visitor *client = data;
    for (mem_word *cell = span->cells; cell < span->end; cell += span->cell_words)
        if (is_live(heap, cell))
            client->visit((mem_cell *)cell, span->cell_words, client->data);
}

static void visit_heap(mem_heap *heap, void *data)
{
    expect(thread_fence_is_closed(&heap->fence));
    mem_each_span(heap, visit_span, data);
}

void mem_visit_cells(mem_mutator *mutator, void (*visit)(mem_cell *cell, size_t words, void *data),
                     void *data)
{
    mem_collect_and_inspect(mutator, visit_heap, &(visitor){visit, data});
}
