/* The buffers for pointers to the FE, one word on each PE (section 3.3). */
#include "targets/tuple/collector.h"

#include "mem/control.h"

#include <stdlib.h>

void tuple_charge_transfer(tuple_collection *c, uint64_t first_word_cost, size_t words)
{
    c->m->time += first_word_cost + (words - 1) * TUPLE_COST_BLOCK_WORD;
    c->report.transfers++;
    c->report.transferred_words += words;
}

static void mark_in_front(tuple_collection *c, uint64_t cost, const tuple_word *words, size_t count)
{
    tuple_charge_transfer(c, cost, count);
    mem_mark_from(c->tracer, words, count);
}

void tuple_flush_buffers(tuple_collection *c)
{
    size_t pes = c->m->shape.pes, count = 0;
    for (size_t pe = 0; pe < pes; pe++)
        if (c->buffers[pe])
            c->buffers[count++] = c->buffers[pe];
    if (count)
        mark_in_front(c, TUPLE_COST_FE_PE, c->buffers, count);
    memset(c->buffers, 0, pes * sizeof *c->buffers);
}

/* Steps 1 to 3: the occupied PEs and the free ones are each given ordinals, and the pointer of each
 * occupied one goes to the free one with the same ordinal. Gives how many pointers found a place.
 */
static size_t place_by_ordinal(tuple_collection *c, const tuple_held *occupied, size_t count)
{
    tuple_machine *m = c->m;
    size_t ordinal = 0;
    for (size_t pe = 0; pe < m->shape.pes && ordinal < count; pe++)
        if (!c->buffers[pe])
            c->buffers[pe] = occupied[ordinal++].word;
    m->time += 2 * m->doublings * TUPLE_COST_MESH + (ordinal ? 3 * TUPLE_COST_ROUTER : 0);
    return ordinal;
}

static int compare_words(const void *a, const void *b)
{
    tuple_word x = *(const tuple_word *)a, y = *(const tuple_word *)b;
    return (x > y) - (x < y);
}

/* Step 4: the buffers are sorted, and each PE empties its own if its neighbour has the same. */
static void remove_duplicates(tuple_collection *c)
{
    tuple_machine *m = c->m;
    qsort(c->buffers, m->shape.pes, sizeof *c->buffers, compare_words);
    for (size_t pe = m->shape.pes - 1; pe > 0; pe--)
        if (c->buffers[pe] == c->buffers[pe - 1])
            c->buffers[pe] = 0;
    m->time += m->doublings * TUPLE_COST_ROUTER + TUPLE_COST_MESH + TUPLE_COST_STEP;
    c->report.sorts++;
}

static void buffer(tuple_collection *c, tuple_held *pointers, size_t count)
{
    size_t occupied = 0;
    for (size_t i = 0; i < count; i++) {
        if (c->buffers[pointers[i].pe])
            pointers[occupied++] = pointers[i];
        else
            c->buffers[pointers[i].pe] = pointers[i].word;
    }
    if (!occupied)
        return;
    size_t placed = place_by_ordinal(c, pointers, occupied);
    if (placed == occupied)
        return;
    remove_duplicates(c);
    placed += place_by_ordinal(c, pointers + placed, occupied - placed);
    if (placed == occupied)
        return;
    tuple_flush_buffers(c);
    for (; placed < occupied; placed++)
        c->buffers[pointers[placed].pe] = pointers[placed].word;
    c->m->time += TUPLE_COST_STEP;
}

void tuple_send_from_pes(tuple_collection *c, tuple_held *pointers, size_t count)
{
    if (c->collector.buffered) {
        c->m->time += TUPLE_COST_STEP + TUPLE_COST_BRANCH;
        buffer(c, pointers, count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        mark_in_front(c, TUPLE_COST_FE_PE, &pointers[i].word, 1);
}

void tuple_send_from_acu(tuple_collection *c, tuple_word pointer)
{
    if (!c->collector.buffered) {
        mark_in_front(c, TUPLE_COST_FE_ACU, &pointer, 1);
        return;
    }
    c->m->time += TUPLE_COST_ACU_PE;
    buffer(c, &(tuple_held){c->next_buffer++ % c->m->shape.pes, pointer}, 1);
}
