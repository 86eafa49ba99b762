/* Finding primitives, and applying them on the active PEs. */
#include "targets/tuple/primitive.h"

#include "eus/core/package.h"
#include "targets/tuple/link.h"

static const tuple_primitive *const tables[] = {tuple_number_primitives, tuple_data_primitives,
                                                tuple_communication_primitives, NULL};

static const tuple_primitive *find(const char *name)
{
    for (const tuple_primitive *const *table = tables; *table; table++)
        for (const tuple_primitive *row = *table; row->name; row++)
            if (strcmp(row->name, name) == 0)
                return row;
    return NULL;
}

const tuple_primitive *tuple_operation(eus_operation operation)
{
    static const char *const names[] = {[EUS_OP_CAR] = "car",
                                        [EUS_OP_CDR] = "cdr",
                                        [EUS_OP_CONS] = "cons",
                                        [EUS_OP_SET_CAR] = "rplaca2",
                                        [EUS_OP_SET_CDR] = "rplacd2",
                                        [EUS_OP_FLOAT] = "float",
                                        [EUS_OP_ADD] = "+",
                                        [EUS_OP_SUBTRACT] = "-",
                                        [EUS_OP_MULTIPLY] = "*",
                                        [EUS_OP_DIVIDE] = "/",
                                        [EUS_OP_MODULO] = "mod",
                                        [EUS_OP_ELEMENT] = "elt",
                                        [EUS_OP_NOT] = "not",
                                        [EUS_OP_CONSP] = "consp",
                                        [EUS_OP_EQ] = "eq",
                                        [EUS_OP_LESS] = "<",
                                        [EUS_OP_GREATER] = ">",
                                        [EUS_OP_AT_MOST] = "<=",
                                        [EUS_OP_AT_LEAST] = ">=",
                                        [EUS_OP_EQUAL] = "=",
                                        [EUS_OP_SET_ELEMENT] = "setelt"};
    if (operation == EUS_OP_SUPPLIED)
        return &tuple_supplied;
    bool known = operation < sizeof names / sizeof *names && names[operation];
    return known ? find(names[operation]) : NULL;
}

void tuple_install_primitives(tuple_machine *m)
{
    for (const tuple_primitive *const *table = tables; *table; table++) {
        for (const tuple_primitive *row = *table; row->name; row++) {
            eus_value name = eus_intern_spelled(m->ctx, row->name, false);
            tuple_reserve_acu(m, 2);
            tuple_acu_cell *cell = tuple_make_acu(m, TUPLE_ACU_PRIMITIVE);
            cell->primitive = row;
            cell->pointers[TUPLE_NAME] = tuple_from_front(m, name);
            tuple_intern(m, name)->pointers[TUPLE_CONTENTS] = tuple_word_of(m, cell);
        }
    }
}

static void move(const tuple_machine *m, tuple_word *row, tuple_operand from)
{
    if (row != from.words)
        m->kernels->move(&(tuple_task){m->blocks, m->active, .a = from, .out = row});
}

void tuple_move(tuple_machine *m, tuple_word *row, tuple_operand from)
{
    move(m, row, from);
    m->time += TUPLE_COST_MOVE;
}

void tuple_find_true(const tuple_machine *m, tuple_operand words, tuple_lanes *found)
{
    if (tuple_is_uniform(words) && words.words[0] == EUS_NIL)
        tuple_clear_set(m, found);
    else if (tuple_is_uniform(words))
        tuple_copy_set(m, found, m->active);
    else
        m->kernels->truth(&(tuple_task){m->blocks, m->active, .a = words, .found = found});
}

void tuple_return_word(const tuple_call *call, tuple_word word)
{
    tuple_word block[TUPLE_BLOCK];
    tuple_move(call->m, call->out, tuple_spread(block, word));
}

/* The first active PE decides which kernel has a try. What that leaves is done one by one. */
static void apply_by_kernel(const tuple_call *call)
{
    const tuple_machine *m = call->m;
    tuple_lanes left[m->blocks];
    tuple_task task = {m->blocks,
                       m->active,
                       call->primitive->operation,
                       call->operands[0],
                       call->operands[call->count - 1],
                       call->out,
                       left};
    if (task.out == task.a.words || task.out == task.b.words ||
        memcmp(m->active, m->everyone, sizeof left) != 0)
        task.out = m->spare;
    size_t first = tuple_first_active(m);
    bool floats = task.operation != TUPLE_SAME && task.operation != TUPLE_NOT &&
                  (tuple_is_float(tuple_word_at(task.a, first)) ||
                   tuple_is_float(tuple_word_at(task.b, first)));
    (floats ? m->kernels->on_floats : m->kernels->on_fixnums)(&task);
    TUPLE_EACH_PE (pe, m, left)
        task.out[pe] = call->primitive->on_one(call, pe);
    move(m, call->out, tuple_row_operand(task.out));
}

static bool has_kernel(const tuple_call *call)
{
    tuple_operator operation = call->primitive->operation;
    return call->primitive->on_one && operation && call->count == (operation < TUPLE_NOT ? 2 : 1);
}

bool tuple_apply_once(const tuple_call *call, tuple_word *value)
{
    if (!has_kernel(call) || !tuple_is_uniform(call->operands[0]) ||
        !tuple_is_uniform(call->operands[call->count - 1]))
        return false;
    *value = call->primitive->on_one(call, tuple_first_active(call->m));
    return true;
}

void tuple_apply(const tuple_call *call)
{
    tuple_machine *m = call->m;
    m->routed = false;
    const tuple_primitive *primitive = call->primitive;
    if (primitive->on_all) {
        primitive->on_all(call);
    } else if (has_kernel(call)) {
        apply_by_kernel(call);
    } else {
        TUPLE_EACH_PE (pe, m, m->active)
            call->out[pe] = primitive->on_one(call, pe);
    }
    m->time += (call->count > 2 ? call->count - 1 : 1) * TUPLE_COST_STEP +
               (m->routed ? TUPLE_COST_ROUTER : 0);
}

const char *tuple_primitive_name(const tuple_primitive *primitive)
{
    const char *colon = strrchr(primitive->name, ':');
    return colon ? colon + 1 : primitive->name;
}

void tuple_wrong_type(const tuple_call *call, size_t pe, const char *wanted, tuple_word got)
{
    TUPLE_ERROR(call->m, pe, EUS_ERROR_TYPE, "%s wants %s, got %v",
                tuple_primitive_name(call->primitive), wanted, tuple_copy(call->m, got, pe));
}

int64_t tuple_fixnum_arg(const tuple_call *call, size_t index, size_t pe)
{
    tuple_word word = tuple_arg(call, index, pe);
    if (!eus_is_fixnum(word))
        tuple_wrong_type(call, pe, "a fixnum", word);
    return eus_fixnum_value(word);
}
