/* The mark routines of the ACU and of the PEs (sections 3.2 and 3.3).
 *
 * The PEs' routine comes in three kinds. They charge the same for the same instruction, so their
 * times differ by how many instructions the ACU has to broadcast. */
#include "targets/tuple/collector.h"

static size_t bitmap_position(const tuple_machine *m, tuple_word cons)
{
    return tuple_cons_index(cons) / TUPLE_BITMAP_WORD * m->stride + tuple_cons_pe(cons);
}

static uint32_t bitmap_bit(tuple_word cons)
{
    return (uint32_t)1 << tuple_cons_index(cons) % TUPLE_BITMAP_WORD;
}

void tuple_request(tuple_machine *m, tuple_word cons)
{
    m->requests[bitmap_position(m, cons)] |= bitmap_bit(cons);
}

/* False if it was marked already. */
static bool set_mark(tuple_machine *m, tuple_word cons)
{
    uint32_t *marks = &m->marks[bitmap_position(m, cons)], before = *marks;
    *marks |= bitmap_bit(cons);
    return *marks != before;
}

/* The ACU */

static void meet_in_acu(tuple_collection *c, tuple_word word, size_t *depth)
{
    tuple_machine *m = c->m;
    m->time += TUPLE_COST_ACU_STEP;
    if (tuple_is_front(word)) {
        tuple_send_from_acu(c, word);
    } else if (tuple_is_cons(word)) {
        m->time += TUPLE_COST_ACU_PE;
        tuple_request(m, word);
    } else if (tuple_is_acu(word) && !tuple_acu(m, word)->marked) {
        tuple_acu(m, word)->marked = true;
        c->acu_stack[(*depth)++] = tuple_acu(m, word);
    }
}

void tuple_mark_in_acu(tuple_collection *c, tuple_word word)
{
    size_t depth = 0;
    meet_in_acu(c, word, &depth);
    while (depth) {
        tuple_acu_cell *cell = c->acu_stack[--depth];
        if (cell->length)
            c->bodies[c->body_count++] = cell;
        for (size_t i = 0; i < TUPLE_ACU_POINTERS; i++)
            meet_in_acu(c, cell->pointers[i], &depth);
    }
}

/* The PEs */

/* The paper's mark_object, on the words in `held`. With `descend`, a PE marks its own cell at once
 * and puts it there, instead of requesting it. Gives how many did. */
static size_t mark_object(tuple_collection *c, size_t count, tuple_word *descend)
{
    tuple_machine *m = c->m;
    size_t outgoing = 0, descending = 0;
    bool local = false, remote = false;
    for (size_t i = 0; i < count; i++) {
        tuple_held held = c->held[i];
        if (tuple_is_front(held.word)) {
            c->outgoing[outgoing++] = held;
        } else if (tuple_is_acu(held.word)) {
            m->time += TUPLE_COST_ACU_PE;
            tuple_mark_in_acu(c, held.word);
        } else if (tuple_is_cons(held.word)) {
            bool own = tuple_cons_pe(held.word) == held.pe;
            local |= own;
            remote |= !own;
            if (!own || !descend)
                tuple_request(m, held.word);
            else if (set_mark(m, held.word))
                descend[descending++] = held.word;
        }
    }
    if (outgoing)
        tuple_send_from_pes(c, c->outgoing, outgoing);
    /* A load, a branch for each kind of pointer, and the setting of a bit. */
    m->time += TUPLE_COST_PE_INSTRUCTION + 3 * TUPLE_COST_BRANCH + (local ? TUPLE_COST_STEP : 0) +
               (remote ? TUPLE_COST_ROUTER : 0);
    c->report.mark_steps++;
    return descending;
}

void tuple_mark_row(tuple_collection *c, const tuple_word *row, const tuple_lanes *pes)
{
    size_t count = 0;
    TUPLE_EACH_PE (pe, c->m, pes)
        c->held[count++] = (tuple_held){pe, row[pe]};
    mark_object(c, count, NULL);
}

/* The bits of one word of the bitmaps that are requested and not marked on some PE. */
static uint32_t pending_anywhere(const tuple_machine *m, size_t word)
{
    const uint32_t *requests = m->requests + word * m->stride, *marks = m->marks + word * m->stride;
    uint32_t pending = 0;
    for (size_t block = 0; block < m->blocks; block++)
        for (size_t lane = 0; lane < TUPLE_BLOCK; lane++)
            pending |= requests[block * TUPLE_BLOCK + lane] & ~marks[block * TUPLE_BLOCK + lane];
    return pending;
}

/* Every PE that has a request for its cell of that index marks it. */
static void mark_cells_at(tuple_collection *c, size_t index)
{
    tuple_machine *m = c->m;
    size_t count = 0;
    for (size_t pe = 0; pe < m->shape.pes; pe++) {
        tuple_word cons = tuple_cons_word(pe, index);
        if (m->requests[bitmap_position(m, cons)] & bitmap_bit(cons) && set_mark(m, cons))
            c->held[count++] = (tuple_held){pe, *tuple_field(m, cons, false)};
    }
    mark_object(c, count, NULL);
    for (size_t i = 0; i < count; i++)
        c->held[i].word = *tuple_field(m, tuple_cons_word(c->held[i].pe, index), true);
    mark_object(c, count, NULL);
    m->time += TUPLE_COST_STEP;
}

/* One pass over the heaps, which skips 32 cells at a time where no PE has a request. */
static bool scan(tuple_collection *c)
{
    tuple_machine *m = c->m;
    bool more = false;
    for (size_t word = 0; word < m->bitmap_words; word++) {
        uint32_t pending = pending_anywhere(m, word);
        m->time += TUPLE_COST_STEP + TUPLE_COST_BRANCH;
        if (!pending)
            continue;
        more = true;
        m->time += TUPLE_BITMAP_WORD * TUPLE_COST_BRANCH;
        for (size_t bit = 0; bit < TUPLE_BITMAP_WORD; bit++) {
            if (pending >> bit & 1) {
                mark_cells_at(c, word * TUPLE_BITMAP_WORD + bit);
                pending = pending_anywhere(m, word);
            }
        }
    }
    return more;
}

/* Recursion in lockstep from the words in `held`: a PE that meets no new cell of its own waits
 * until the others have come back to its level. */
static void descend(tuple_collection *c, size_t count)
{
    tuple_machine *m = c->m;
    size_t depth = 0, top = 0;
    for (;;) {
        size_t entered = mark_object(c, count, c->trail + top);
        m->time += TUPLE_COST_BRANCH + (entered ? TUPLE_COST_STEP : 0);
        if (entered)
            c->levels[depth++] = (struct tuple_level){top, false};
        if (!depth)
            return;
        top += entered;
        struct tuple_level *level = &c->levels[depth - 1];
        bool cdr = level->in_car;
        count = top - level->start;
        for (size_t i = 0; i < count; i++) {
            tuple_word cons = c->trail[level->start + i];
            c->held[i] = (tuple_held){tuple_cons_pe(cons), *tuple_field(m, cons, cdr)};
        }
        level->in_car = true;
        if (cdr)
            top = c->levels[--depth].start;
    }
}

/* The requests are the roots. The PEs descend from them all together, or one after another. */
static bool descend_from_requests(tuple_collection *c, size_t at_once)
{
    tuple_machine *m = c->m;
    bool more = false;
    for (size_t word = 0; word < m->bitmap_words; word++) {
        m->time += TUPLE_COST_STEP + TUPLE_COST_BRANCH;
        while (pending_anywhere(m, word)) {
            more = true;
            for (size_t pe = 0, count = 0; pe < m->shape.pes; pe++) {
                size_t position = word * m->stride + pe;
                uint32_t pending = m->requests[position] & ~m->marks[position];
                if (pending) {
                    size_t index = word * TUPLE_BITMAP_WORD + (size_t)__builtin_ctz(pending);
                    c->held[count++] = (tuple_held){pe, tuple_cons_word(pe, index)};
                }
                if (count == at_once || (count && pe + 1 == m->shape.pes)) {
                    m->time += TUPLE_COST_STEP + TUPLE_COST_BRANCH;
                    descend(c, count);
                    count = 0;
                }
            }
        }
    }
    return more;
}

void tuple_mark_in_pes(tuple_collection *c)
{
    tuple_machine *m = c->m;
    tuple_marking marking = c->collector.marking;
    size_t at_once = marking == TUPLE_MARK_SEQUENTIALLY ? 1 : m->shape.pes;
    for (bool more = true; more; c->report.scans++) {
        while (c->body_count) {
            const tuple_acu_cell *owner = c->bodies[--c->body_count];
            for (size_t i = 0; i < owner->length; i++)
                tuple_mark_row(c, tuple_global_row(m, owner->address + i), m->everyone);
        }
        more = marking == TUPLE_MARK_BY_SCAN ? scan(c) : descend_from_requests(c, at_once);
    }
}
