#include "targets/tuple/link.h"

#include "eus/core/class.h"
#include "eus/data/table.h"

static void put(tuple_machine *m, base_map *map, tuple_word key, tuple_word value)
{
    if (!base_map_put(map, key, value))
        eus_error(m->ctx, EUS_ERROR_HEAP, "there is no memory for a link to the back end");
}

void tuple_link(tuple_machine *m, eus_value object, tuple_word cell)
{
    put(m, &m->links, object, cell);
}

tuple_acu_cell *tuple_linked_cell(tuple_machine *m, eus_value object)
{
    tuple_word word = base_map_get(&m->links, object);
    return tuple_is_acu(word) ? tuple_acu(m, word) : NULL;
}

tuple_acu_cell *tuple_intern(tuple_machine *m, eus_value symbol)
{
    tuple_acu_cell *cell = tuple_linked_cell(m, symbol);
    if (cell)
        return cell;
    cell = tuple_make_acu(m, TUPLE_ACU_SYMBOL);
    cell->pointers[TUPLE_NAME] = tuple_from_front(m, symbol);
    tuple_link(m, symbol, tuple_word_of(m, cell));
    return cell;
}

tuple_word tuple_from_front(tuple_machine *m, eus_value value)
{
    if (eus_is_float(value))
        return tuple_float((float)eus_float_value(value));
    if (!tuple_is_front(value))
        return value;
    tuple_word cell = eus_has_kind(value, EUS_KIND_INSTANCE) ? base_map_get(&m->links, value) : 0;
    if (cell)
        return cell;
    put(m, &m->exported, value, value);
    return value;
}

eus_value tuple_refer(tuple_machine *m, tuple_word word)
{
    eus_context *ctx = m->ctx;
    if (tuple_is_float(word))
        return eus_float(ctx, tuple_float_value(word));
    if (!tuple_is_cons(word) && !tuple_is_acu(word))
        return word;
    eus_value reference = base_map_get(&m->references, word);
    if (!reference) {
        reference = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "tuple:pe-reference"));
        tuple_link(m, reference, word);
        put(m, &m->references, word, reference);
    }
    return reference;
}

/* Originals are known by fixnums: the word, and for a vector its PE in the upper half. */
typedef struct copier {
    tuple_machine *m;
    eus_table copies;
    eus_value unfilled; /* a list of originals */
    size_t words;
} copier;

static eus_value start_copy(copier *c, tuple_word word, size_t pe)
{
    eus_context *ctx = c->m->ctx;
    bool is_cons = tuple_is_cons(word);
    if (!is_cons && !tuple_is_kind(c->m, word, TUPLE_ACU_VECTOR))
        return tuple_refer(c->m, word);
    eus_value original =
        eus_fixnum((int64_t)(is_cons ? word : (uint32_t)word | tuple_home_of(word, pe) << 32));
    eus_value copy = eus_table_get(ctx, &c->copies, original);
    if (copy != EUS_ABSENT)
        return copy;
    size_t length = is_cons ? 2 : tuple_acu(c->m, word)->length;
    copy =
        is_cons ? eus_cons(ctx, EUS_NIL, EUS_NIL) : eus_make_vector(ctx, EUS_CLASS_VECTOR, length);
    eus_table_put(ctx, &c->copies, original, copy);
    c->unfilled = eus_cons(ctx, original, c->unfilled);
    c->words += length;
    return copy;
}

static void finish_copies(copier *c)
{
    tuple_machine *m = c->m;
    eus_context *ctx = m->ctx;
    while (c->unfilled != EUS_NIL) {
        eus_value copy = eus_table_get(ctx, &c->copies, eus_car(c->unfilled));
        tuple_word word = (tuple_word)eus_fixnum_value(eus_car(c->unfilled));
        c->unfilled = eus_cdr(c->unfilled);
        if (tuple_is_cons(word)) {
            eus_set_car(ctx, copy,
                        start_copy(c, *tuple_field(m, word, false), tuple_cons_pe(word)));
            eus_set_cdr(ctx, copy, start_copy(c, *tuple_field(m, word, true), tuple_cons_pe(word)));
            continue;
        }
        size_t pe = word >> 32;
        for (size_t i = 0; i < eus_vector_length(copy); i++) {
            tuple_word element = tuple_global_row(m, tuple_acu(m, word)->address + i)[pe];
            eus_set_element(ctx, copy, i, start_copy(c, element, pe));
        }
    }
    m->time += TUPLE_COST_FE_PE + c->words * TUPLE_COST_BLOCK_WORD;
}

eus_value tuple_copy(tuple_machine *m, tuple_word word, size_t pe)
{
    copier c = {.m = m, .unfilled = EUS_NIL};
    eus_value copy = start_copy(&c, word, pe);
    finish_copies(&c);
    return copy;
}

eus_value tuple_gather(tuple_machine *m, const tuple_word *row, bool by_reference)
{
    size_t pes = m->shape.pes;
    tuple_lanes unfinished[m->blocks];
    tuple_operand words = tuple_row_operand(row);
    m->kernels->widen(&(tuple_task){m->blocks, m->everyone, .a = words, .b = words, .out = m->spare,
                                    .found = unfinished});
    TUPLE_EACH_PE (pe, m, unfinished)
        m->spare[pe] = EUS_NIL;
    mem_cell *cell = eus_allocate(m->ctx, EUS_KIND_VECTOR, EUS_CLASS_VECTOR, 1 + pes, 0);
    cell->words[0] = eus_fixnum((int64_t)pes);
    memcpy(cell->words + 1, m->spare, pes * sizeof(eus_value));
    eus_value vector = eus_object(cell);

    copier c = {.m = m, .unfilled = EUS_NIL, .words = pes - 1};
    TUPLE_EACH_PE (pe, m, unfinished)
        eus_set_element(m->ctx, vector, pe,
                        by_reference ? tuple_refer(m, row[pe]) : start_copy(&c, row[pe], pe));
    finish_copies(&c);
    return vector;
}
