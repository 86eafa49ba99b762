/* The sweeps of the ACU and the PEs, and the compaction of the global area (section 3.5). */
#include "targets/tuple/collector.h"

/* An owner that has given up its words, or taken others, no longer points to this one. */
static bool is_in_use(const tuple_machine *m, size_t address)
{
    const tuple_acu_cell *owner = m->owners[address];
    return owner->marked && owner->length && owner->address == address;
}

/* The stack keeps its bottom until control is back at the top level. */
static void compact_globals(tuple_collection *c)
{
    tuple_machine *m = c->m;
    size_t to = 0;
    for (size_t from = 0; from < m->global_count;) {
        m->time += TUPLE_COST_ACU_STEP;
        if (!is_in_use(m, from)) {
            from++;
            continue;
        }
        tuple_acu_cell *owner = m->owners[from];
        owner->address = (uint32_t)to;
        for (size_t i = 0; i < owner->length; i++, from++, to++) {
            if (from == to)
                continue;
            memcpy(tuple_global_row(m, to), tuple_global_row(m, from),
                   m->shape.pes * sizeof(tuple_word));
            m->owners[to] = owner;
            m->time += TUPLE_COST_STEP;
        }
    }
    c->report.freed_global_words = m->global_count - to;
    m->global_count = to;
}

static void sweep_acu(tuple_collection *c)
{
    tuple_machine *m = c->m;
    size_t before = m->acu_free_count;
    m->acu_free_list = NULL;
    m->acu_free_count = 0;
    for (size_t i = TUPLE_ACU_CELLS; i--;) {
        if (!m->acu[i].marked)
            tuple_free_acu(m, &m->acu[i]);
        m->acu[i].marked = false;
    }
    m->time += TUPLE_ACU_CELLS * TUPLE_COST_ACU_STEP;
    c->report.freed_acu_cells = m->acu_free_count - before;
}

/* All PEs at once, from the highest cell down, so that the lowest is handed out first. */
static void sweep_pes(tuple_collection *c)
{
    tuple_machine *m = c->m;
    size_t pes = m->shape.pes, highest = 0;
    for (size_t pe = 0; pe < pes; pe++) {
        c->report.freed_conses -= m->free_counts[pe];
        m->free_lists[pe] = EUS_NIL;
        m->free_counts[pe] = (uint32_t)m->shape.cells - m->frontiers[pe];
        highest = m->frontiers[pe] > highest ? m->frontiers[pe] : highest;
    }
    for (size_t index = highest; index--;) {
        const uint32_t *marks = m->marks + index / TUPLE_BITMAP_WORD * m->stride;
        tuple_word *cdrs = m->cdrs + index * m->stride;
        for (size_t pe = 0; pe < pes; pe++) {
            if (index < m->frontiers[pe] && !(marks[pe] >> index % TUPLE_BITMAP_WORD & 1)) {
                cdrs[pe] = m->free_lists[pe];
                m->free_lists[pe] = tuple_cons_word(pe, index);
                m->free_counts[pe]++;
            }
        }
    }
    for (size_t pe = 0; pe < pes; pe++)
        c->report.freed_conses += m->free_counts[pe];
    memset(m->marks, 0, m->bitmap_words * m->stride * sizeof *m->marks);
    memset(m->requests, 0, m->bitmap_words * m->stride * sizeof *m->requests);
    m->time += (m->shape.cells + m->bitmap_words) * TUPLE_COST_STEP;
}

void tuple_sweep(tuple_collection *c)
{
    uint64_t began = c->m->time;
    compact_globals(c);
    sweep_acu(c);
    sweep_pes(c);
    c->report.sweep_time = c->m->time - began;
}
