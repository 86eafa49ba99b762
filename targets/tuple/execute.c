/* Variables, control and communication. */
#include "targets/tuple/execute.h"

#include "eus/core/symbol.h"
#include "targets/tuple/collector.h"
#include "targets/tuple/link.h"

/* Variables */

/* Whether the active PEs are all that have written the row. */
static bool covers(const tuple_machine *m, size_t row)
{
    const tuple_lanes *written = tuple_written(m, row);
    tuple_lanes others = 0;
    for (size_t block = 0; block < m->blocks; block++)
        others |= written[block] & ~m->active[block];
    return !others;
}

void tuple_store(tuple_machine *m, size_t row, tuple_operand value)
{
    if (row == TUPLE_SINK)
        return;
    if (tuple_is_uniform(value) && covers(m, row)) {
        tuple_spread(tuple_short_row(m, row), value.words[0]);
        m->uniform[row] = true;
        m->time += TUPLE_COST_MOVE;
    } else {
        tuple_move(m, tuple_stack_row(m, row), value);
    }
    tuple_unite(m, tuple_written(m, row), m->active);
}

static size_t outer_row(tuple_machine *m, const tuple_node *node)
{
    const tuple_frame *frame = m->frame;
    uint64_t made = 0;
    for (size_t depth = node->depth; depth && frame; depth--, frame = frame->outer)
        made = frame->function->made;
    size_t row = frame ? frame->rows[node->slot] : TUPLE_SINK;
    if (row == TUPLE_SINK || m->pushed[row] > made) {
        m->place = node->place;
        TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_UNBOUND_VARIABLE,
                    "a closure has outlived its variable %v", node->word);
    }
    return row;
}

/* Communication can make a PE active that was not when the variable was bound. */
static size_t local_row(tuple_machine *m, const tuple_node *node)
{
    size_t row = node->depth ? outer_row(m, node) : m->frame->rows[node->slot];
    const tuple_lanes *written = tuple_written(m, row);
    for (size_t block = 0; block < m->blocks; block++) {
        tuple_lanes missing = m->active[block] & ~written[block];
        if (unlikely(missing)) {
            m->place = node->place;
            TUPLE_ERROR(m, block * TUPLE_BLOCK + (size_t)__builtin_ctzll(missing),
                        EUS_ERROR_UNBOUND_VARIABLE,
                        "%v has no value here, as this PE was not active when it was bound",
                        node->word);
        }
    }
    return row;
}

static _Noreturn void no_variable(tuple_machine *m, const tuple_node *node)
{
    m->place = node->place;
    TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_UNBOUND_VARIABLE,
                "there is no PE variable %v; brc gives a value of the FE",
                tuple_acu(m, node->word)->pointers[TUPLE_NAME]);
}

/* The FE's constants are the PEs' too. */
static void get_global(tuple_machine *m, const tuple_node *node, size_t row)
{
    const tuple_acu_cell *symbol = tuple_acu(m, node->word);
    eus_value name = symbol->pointers[TUPLE_NAME];
    if (symbol->length)
        tuple_store(m, row, tuple_row_operand(tuple_global_row(m, symbol->address)));
    else if (eus_symbol_is(m->ctx, name, EUS_CONSTANT))
        tuple_store_word(m, row, tuple_from_front(m, eus_variable(m->ctx, name)));
    else
        no_variable(m, node);
}

tuple_operand tuple_fetch(tuple_machine *m, const tuple_node *node, bool may_change)
{
    if (node->kind == TUPLE_NODE_CONSTANT)
        return tuple_block_operand(node->block);
    if (node->kind == TUPLE_NODE_NUMBER)
        return tuple_row_operand(m->numbers);
    if (node->kind == TUPLE_NODE_LOCAL && !may_change)
        return tuple_operand_at(m, local_row(m, node));
    return tuple_operand_at(m, tuple_push_value(m, node));
}

static void set_global(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_operand value = tuple_fetch(m, node->operands[0], false);
    const tuple_acu_cell *symbol = tuple_acu(m, node->word);
    if (!tuple_any_active(m))
        return;
    if (!symbol->length)
        no_variable(m, node);
    m->place = node->place;
    if (symbol->constant)
        TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_CONSTANT,
                    "cannot assign to the constant %v", symbol->pointers[TUPLE_NAME]);
    tuple_move(m, tuple_global_row(m, symbol->address), value);
    tuple_store(m, row, value);
}

/* A primitive writes nothing before it has all its arguments, so it can write to the variable. */
static void set_local(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t variable = local_row(m, node);
    if (node->operands[0]->kind == TUPLE_NODE_PRIMITIVE)
        tuple_evaluate(m, node->operands[0], variable);
    else
        tuple_store(m, variable, tuple_fetch(m, node->operands[0], false));
    tuple_store(m, row, tuple_operand_at(m, variable));
}

static void let(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t *rows = m->frame->rows + node->slot, count = node->count - 1;
    for (size_t i = 0; i < count; i++)
        rows[i] = tuple_push_value(m, node->operands[i]);
    tuple_evaluate_if_any(m, node->operands[count], row);
    for (size_t i = 0; i < count; i++)
        rows[i] = TUPLE_SINK;
}

/* Control */

/* The PEs whose word is nil leave the active set and join `failed`. */
static void narrow(tuple_machine *m, tuple_operand test, tuple_lanes *failed)
{
    tuple_lanes passed[m->blocks];
    tuple_find_true(m, test, passed);
    for (size_t block = 0; block < m->blocks; block++) {
        failed[block] |= m->active[block] & ~passed[block];
        m->active[block] = passed[block];
    }
    m->time += TUPLE_COST_BRANCH;
}

static void test(tuple_machine *m, const tuple_node *node, tuple_lanes *failed)
{
    size_t top = m->top;
    narrow(m, tuple_fetch(m, node, false), failed);
    m->top = top;
}

static void branch(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes failed[m->blocks], finished[m->blocks];
    tuple_clear_set(m, failed);
    test(m, node->operands[0], failed);
    tuple_evaluate_if_any(m, node->operands[1], row);
    tuple_copy_set(m, finished, m->active);
    tuple_copy_set(m, m->active, failed);
    m->time += TUPLE_COST_BRANCH;
    tuple_evaluate_if_any(m, node->operands[2], row);
    tuple_unite(m, m->active, finished);
}

static void alternatives(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes failed[m->blocks], finished[m->blocks];
    tuple_clear_set(m, finished);
    for (size_t i = 0, top = m->top; i + 1 < node->count && tuple_any_active(m); i++) {
        tuple_operand value = tuple_fetch(m, node->operands[i], false);
        tuple_clear_set(m, failed);
        narrow(m, value, failed);
        tuple_store(m, row, value);
        tuple_unite(m, finished, m->active);
        tuple_copy_set(m, m->active, failed);
        m->top = top;
    }
    tuple_evaluate_if_any(m, node->operands[node->count - 1], row);
    tuple_unite(m, m->active, finished);
}

static void loop(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes finished[m->blocks];
    tuple_clear_set(m, finished);
    while (tuple_any_active(m)) {
        eus_safepoint(m->ctx);
        test(m, node->operands[0], finished);
        tuple_evaluate_if_any(m, node->operands[1], TUPLE_SINK);
    }
    tuple_copy_set(m, m->active, finished);
    tuple_store_word(m, row, EUS_NIL);
}

static void block(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes waiting[m->blocks];
    tuple_clear_set(m, waiting);
    m->frame->exits[node->slot] = (tuple_exit){waiting, row};
    tuple_evaluate(m, node->operands[0], row);
    tuple_unite(m, m->active, waiting);
}

static void jump(tuple_machine *m, const tuple_node *node)
{
    const tuple_exit *exit = &m->frame->exits[node->slot];
    if (node->count)
        tuple_evaluate(m, node->operands[0], exit->row);
    tuple_unite(m, exit->waiting, m->active);
    tuple_clear_set(m, m->active);
    m->time += TUPLE_COST_BRANCH;
}

static tuple_lanes *waiting_at(const tuple_machine *m, const tuple_node *node)
{
    return node->kind == TUPLE_NODE_TAG ? m->frame->exits[node->slot].waiting : NULL;
}

/* The ACU always goes on from the earliest statement at which PEs wait, so they meet again after
 * a loop. Those that would go further wait at the next tag, or at the end. */
static void tagbody(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t tags = 0;
    for (size_t i = 0; i < node->count; i++)
        tags += node->operands[i]->kind == TUPLE_NODE_TAG;
    tuple_lanes *finished = eus_scratch(m->ctx, (tags + 1) * m->blocks * sizeof *finished);
    memset(finished, 0, (tags + 1) * m->blocks * sizeof *finished);
    for (size_t i = 0; i < node->count; i++)
        if (node->operands[i]->kind == TUPLE_NODE_TAG)
            m->frame->exits[node->operands[i]->slot].waiting = finished + tags-- * m->blocks;
    for (size_t at = 0; at <= node->count; at++) {
        for (; at < node->count && !waiting_at(m, node->operands[at]); at++)
            tuple_evaluate_if_any(m, node->operands[at], TUPLE_SINK);
        tuple_unite(m, at < node->count ? waiting_at(m, node->operands[at]) : finished, m->active);
        for (at = 0; at < node->count; at++) {
            tuple_lanes *waiting = waiting_at(m, node->operands[at]);
            if (waiting && !tuple_is_empty(m, waiting)) {
                tuple_copy_set(m, m->active, waiting);
                tuple_clear_set(m, waiting);
                break;
            }
        }
        eus_safepoint(m->ctx);
    }
    tuple_copy_set(m, m->active, finished);
    tuple_store_word(m, row, EUS_NIL);
}

/* Communication */

static void broadcast(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_limit_links(m);
    eus_value value = EUS_FUNCALL(m->ctx, m->frame->evaluator, eus_first(node->word));
    m->time += 2 * TUPLE_COST_FE_ACU + TUPLE_COST_ACU_PE;
    tuple_store_word(m, row, tuple_from_front(m, value));
}

/* The PEs that are asked become the active ones while they evaluate the form. */
static void fetch_from_others(tuple_machine *m, const tuple_node *node, size_t row)
{
    const tuple_word *sources = tuple_stack_row(m, tuple_push_value(m, node->operands[0]));
    if (!tuple_any_active(m))
        return;
    tuple_lanes asking[m->blocks], asked[m->blocks];
    tuple_copy_set(m, asking, m->active);
    m->place = node->place;
    tuple_route(m, tuple_row_operand(sources), node->kind == TUPLE_NODE_MESH, "router-get", asked);
    tuple_copy_set(m, m->active, asked);
    tuple_operand values = tuple_fetch(m, node->operands[1], false);
    tuple_copy_set(m, m->active, asking);
    TUPLE_EACH_PE (pe, m, asking) {
        size_t source = (size_t)eus_fixnum_value(sources[pe]);
        m->spare[pe] = tuple_carry(m, tuple_word_at(values, source), source, pe);
    }
    tuple_store(m, row, tuple_row_operand(m->spare));
}

void tuple_evaluate(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t top = m->top;
    eus_check_stack(m->ctx);
    switch (node->kind) {
    case TUPLE_NODE_CONSTANT:
    case TUPLE_NODE_NUMBER:
    case TUPLE_NODE_LOCAL:
        tuple_store(m, row, tuple_fetch(m, node, false));
        break;
    case TUPLE_NODE_SET_LOCAL:
        set_local(m, node, row);
        break;
    case TUPLE_NODE_GLOBAL:
        get_global(m, node, row);
        break;
    case TUPLE_NODE_SET_GLOBAL:
        set_global(m, node, row);
        break;
    case TUPLE_NODE_FUNCTION:
        tuple_store_word(m, row, tuple_word_of(m, tuple_named_function(m, node)));
        break;
    case TUPLE_NODE_LAMBDA:
        tuple_make_closure(m, node, row);
        break;
    case TUPLE_NODE_PRIMITIVE:
        tuple_apply_to_nodes(m, node->primitive, node, row);
        break;
    case TUPLE_NODE_CALL_NAMED:
        tuple_call_named(m, node, row);
        break;
    case TUPLE_NODE_CALL:
        tuple_call_values(m, node, row);
        break;
    case TUPLE_NODE_IF:
        branch(m, node, row);
        break;
    case TUPLE_NODE_OR:
        alternatives(m, node, row);
        break;
    case TUPLE_NODE_PROGN:
        for (size_t i = 0; i < node->count; i++)
            tuple_evaluate_if_any(m, node->operands[i], i + 1 < node->count ? TUPLE_SINK : row);
        break;
    case TUPLE_NODE_LET:
        let(m, node, row);
        break;
    case TUPLE_NODE_WHILE:
        loop(m, node, row);
        break;
    case TUPLE_NODE_BLOCK:
        block(m, node, row);
        break;
    case TUPLE_NODE_RETURN:
    case TUPLE_NODE_GO:
        jump(m, node);
        break;
    case TUPLE_NODE_TAGBODY:
        tagbody(m, node, row);
        break;
    case TUPLE_NODE_TAG:
        break;
    case TUPLE_NODE_BROADCAST:
        broadcast(m, node, row);
        break;
    case TUPLE_NODE_MESH:
    case TUPLE_NODE_ROUTER:
        fetch_from_others(m, node, row);
        break;
    }
    m->top = top;
}
