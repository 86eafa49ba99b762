/* Running code on all active PEs in lockstep.
 *
 * Evaluating a node writes its value into a row of the stack, on the active PEs only. It is never
 * begun with none active. PEs that jump away drop out of the active set, and join it again when
 * the ACU comes to where they wait. */
#include "target/tuple/code.h"

#include "eus/core/symbol.h"
#include "target/tuple/collector.h"
#include "target/tuple/link.h"
#include "target/tuple/primitive.h"

static void evaluate(tuple_machine *m, const tuple_node *node, size_t row);

static bool any_active(const tuple_machine *m)
{
    return !tuple_is_empty(m, m->active);
}

static void evaluate_if_any(tuple_machine *m, const tuple_node *node, size_t row)
{
    if (any_active(m))
        evaluate(m, node, row);
}

static size_t push_value(tuple_machine *m, const tuple_node *node)
{
    size_t row = tuple_push(m);
    evaluate_if_any(m, node, row);
    return row;
}

static tuple_operand operand_at(const tuple_machine *m, size_t row)
{
    return tuple_row_operand(tuple_stack_row(m, row));
}

static void store(tuple_machine *m, size_t row, tuple_operand value)
{
    if (row == TUPLE_SINK)
        return;
    tuple_move(m, tuple_stack_row(m, row), value);
    tuple_unite(m, tuple_written(m, row), m->active);
}

static void store_word(tuple_machine *m, size_t row, tuple_word word)
{
    tuple_word block[TUPLE_BLOCK];
    store(m, row, tuple_spread(block, word));
}

/* Variables */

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
        store(m, row, tuple_row_operand(tuple_global_row(m, symbol->address)));
    else if (eus_symbol_is(m->ctx, name, EUS_CONSTANT))
        store_word(m, row, tuple_from_front(m, eus_variable(m->ctx, name)));
    else
        no_variable(m, node);
}

/* The words of a node's value, without a copy if they lie in a row already and will stay so. */
static tuple_operand fetch(tuple_machine *m, const tuple_node *node, bool may_change)
{
    if (node->kind == TUPLE_NODE_CONSTANT)
        return tuple_block_operand(node->block);
    if (node->kind == TUPLE_NODE_NUMBER)
        return tuple_row_operand(m->numbers);
    if (node->kind == TUPLE_NODE_LOCAL && !may_change)
        return operand_at(m, local_row(m, node));
    return operand_at(m, push_value(m, node));
}

static void set_global(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_operand value = fetch(m, node->operands[0], false);
    const tuple_acu_cell *symbol = tuple_acu(m, node->word);
    if (!any_active(m))
        return;
    if (!symbol->length)
        no_variable(m, node);
    m->place = node->place;
    if (symbol->constant)
        TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_CONSTANT,
                    "cannot assign to the constant %v", symbol->pointers[TUPLE_NAME]);
    tuple_move(m, tuple_global_row(m, symbol->address), value);
    store(m, row, value);
}

/* A primitive writes nothing before it has all its arguments, so it can write to the variable. */
static void set_local(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t variable = local_row(m, node);
    if (node->operands[0]->kind == TUPLE_NODE_PRIMITIVE)
        evaluate(m, node->operands[0], variable);
    else
        store(m, variable, fetch(m, node->operands[0], false));
    store(m, row, operand_at(m, variable));
}

static void let(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t *rows = m->frame->rows + node->slot, count = node->count - 1;
    for (size_t i = 0; i < count; i++)
        rows[i] = push_value(m, node->operands[i]);
    evaluate_if_any(m, node->operands[count], row);
    for (size_t i = 0; i < count; i++)
        rows[i] = TUPLE_SINK;
}

/* Calls */

static void check_count(tuple_machine *m, eus_value name, size_t count, size_t least, size_t most)
{
    if (count >= least && count <= most)
        return;
    size_t wanted = count < least ? least : most;
    const char *bound = least == most ? "" : count < least ? "at least " : "at most ";
    TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_ARGUMENT_COUNT,
                "%v wants %s%zu argument%s, got %zu", name, bound, wanted, wanted == 1 ? "" : "s",
                count);
}

static void apply(tuple_machine *m, const tuple_primitive *primitive, const tuple_operand *operands,
                  size_t count, size_t row)
{
    tuple_apply(&(tuple_call){m, primitive, operands, count, tuple_stack_row(m, row)});
    tuple_unite(m, tuple_written(m, row), m->active);
}

static void apply_to_rows(tuple_machine *m, const tuple_primitive *primitive, size_t first,
                          size_t count, size_t row)
{
    tuple_operand operands[count + 1];
    for (size_t i = 0; i < count; i++)
        operands[i] = operand_at(m, first + i);
    apply(m, primitive, operands, count, row);
}

static void check_room_for(tuple_machine *m, size_t arguments)
{
    if (arguments > m->shape.stack_words)
        TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_STACK,
                    "stack overflow: a call has %zu arguments", arguments);
}

static void apply_to_nodes(tuple_machine *m, const tuple_primitive *primitive,
                           const tuple_node *node, size_t row)
{
    check_room_for(m, node->count);
    tuple_operand operands[node->count + 1];
    size_t last_assigning = 0;
    for (size_t i = 0; i < node->count; i++)
        if (node->operands[i]->assigns)
            last_assigning = i;
    for (size_t i = 0; i < node->count; i++)
        operands[i] = fetch(m, node->operands[i], i < last_assigning);
    m->place = node->place;
    if (any_active(m))
        apply(m, primitive, operands, node->count, row);
}

static const tuple_frame *find_frame(const tuple_machine *m, uint64_t stamp)
{
    const tuple_frame *frame = m->frame;
    while (frame && frame->stamp != stamp)
        frame = frame->caller;
    return frame;
}

/* The arguments are in `count` rows from `first` on. */
static void enter(tuple_machine *m, tuple_acu_cell *function, eus_value evaluator, size_t first,
                  size_t count, size_t row)
{
    bool is_closure = function->kind == TUPLE_ACU_CLOSURE;
    const tuple_lambda *lambda = is_closure ? function->lambda : &function->code->lambda;
    check_count(m, lambda->name, count, lambda->required,
                lambda->rest ? SIZE_MAX : lambda->positional);
    size_t rows[lambda->slots + 1], top = m->top;
    tuple_exit exits[lambda->exits + 1];
    memset(rows, TUPLE_SINK, sizeof rows);
    tuple_frame frame = {.caller = m->frame,
                         .outer = is_closure ? find_frame(m, function->frame) : NULL,
                         .function = function,
                         .evaluator = evaluator,
                         .stamp = ++m->clock,
                         .rows = rows,
                         .exits = exits};
    m->frame = &frame;
    m->time += TUPLE_COST_BRANCH;
    if (!count)
        tuple_push(m); /* every call takes a word, so the PE's stack bounds all recursion */
    for (size_t i = 0; i < lambda->positional; i++) {
        rows[i] = i < count ? first + i : tuple_push(m);
        if (i >= count)
            store_word(m, rows[i], EUS_ABSENT);
    }
    if (lambda->rest) {
        size_t taken = count < lambda->positional ? count : lambda->positional;
        rows[lambda->positional] = tuple_push(m);
        apply_to_rows(m, &tuple_list, first + taken, count - taken, rows[lambda->positional]);
    }
    eus_safepoint(m->ctx);
    evaluate(m, lambda->body, row);
    m->frame = frame.caller;
    m->top = top;
}

static tuple_acu_cell *definition(tuple_machine *m, const tuple_acu_cell *symbol, eus_value name)
{
    if (!symbol || symbol->pointers[TUPLE_CONTENTS] == EUS_NIL)
        TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_UNDEFINED_FUNCTION,
                    "there is no PE function %v", name);
    return tuple_acu(m, symbol->pointers[TUPLE_CONTENTS]);
}

static tuple_acu_cell *named_function(tuple_machine *m, const tuple_node *node)
{
    const tuple_acu_cell *symbol = tuple_acu(m, node->word);
    m->place = node->place;
    return definition(m, symbol, symbol->pointers[TUPLE_NAME]);
}

static tuple_acu_cell *designated_function(tuple_machine *m, tuple_word word)
{
    if (eus_is_symbol(word))
        return definition(m, tuple_linked_cell(m, word), word);
    if (!tuple_is_acu(word) || tuple_is_kind(m, word, TUPLE_ACU_VECTOR))
        TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_NO_FUNCTION,
                    "funcall wants a PE function, got %v",
                    tuple_copy(m, word, tuple_first_active(m)));
    return tuple_acu(m, word);
}

static void check_primitive(tuple_machine *m, const tuple_acu_cell *function, size_t count)
{
    const tuple_primitive *primitive = function->primitive;
    check_count(m, function->pointers[TUPLE_NAME], count, primitive->least, primitive->most);
}

static void invoke(tuple_machine *m, tuple_acu_cell *function, size_t first, size_t count,
                   size_t row)
{
    if (function->kind == TUPLE_ACU_PRIMITIVE) {
        check_primitive(m, function, count);
        apply_to_rows(m, function->primitive, first, count, row);
    } else {
        enter(m, function, function->pointers[TUPLE_EVALUATOR], first, count, row);
    }
}

static size_t push_operands(tuple_machine *m, const tuple_node *node)
{
    size_t first = m->top;
    for (size_t i = 0; i < node->count; i++)
        push_value(m, node->operands[i]);
    m->place = node->place;
    return first;
}

static void call_named(tuple_machine *m, const tuple_node *node, size_t row)
{
    const tuple_acu_cell *function = named_function(m, node);
    if (function->kind == TUPLE_ACU_PRIMITIVE) {
        check_primitive(m, function, node->count);
        apply_to_nodes(m, function->primitive, node, row);
        return;
    }
    size_t first = push_operands(m, node);
    if (any_active(m))
        invoke(m, named_function(m, node), first, node->count, row);
}

/* The ACU runs one function at a time, each for the PEs that call it. */
static void call(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t first = push_operands(m, node);
    const tuple_word *functions = tuple_stack_row(m, first);
    tuple_lanes callers[m->blocks], left[m->blocks];
    tuple_copy_set(m, callers, m->active);
    tuple_copy_set(m, left, m->active);
    TUPLE_EACH_PE (leader, m, left) {
        tuple_clear_set(m, m->active);
        TUPLE_EACH_PE (pe, m, left)
            if (functions[pe] == functions[leader])
                tuple_add_pe(m->active, pe);
        for (size_t block = 0; block < m->blocks; block++)
            left[block] &= ~m->active[block];
        m->time += TUPLE_COST_ACU_PE + TUPLE_COST_STEP;
        m->place = node->place;
        invoke(m, designated_function(m, functions[leader]), first + 1, node->count - 1, row);
    }
    tuple_copy_set(m, m->active, callers);
}

static void make_closure(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_reserve_acu(m, 1);
    const tuple_acu_cell *maker = m->frame->function;
    tuple_acu_cell *closure = tuple_make_acu(m, TUPLE_ACU_CLOSURE);
    closure->pointers[TUPLE_NAME] = node->lambda->name;
    closure->pointers[TUPLE_CONTENTS] = maker->kind == TUPLE_ACU_CLOSURE
                                            ? maker->pointers[TUPLE_CONTENTS]
                                            : tuple_word_of(m, maker);
    closure->pointers[TUPLE_EVALUATOR] = tuple_from_front(m, m->frame->evaluator);
    closure->lambda = node->lambda;
    closure->frame = m->frame->stamp;
    closure->made = m->clock;
    store_word(m, row, tuple_word_of(m, closure));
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
    narrow(m, fetch(m, node, false), failed);
    m->top = top;
}

static void branch(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes failed[m->blocks], finished[m->blocks];
    tuple_clear_set(m, failed);
    test(m, node->operands[0], failed);
    evaluate_if_any(m, node->operands[1], row);
    tuple_copy_set(m, finished, m->active);
    tuple_copy_set(m, m->active, failed);
    m->time += TUPLE_COST_BRANCH;
    evaluate_if_any(m, node->operands[2], row);
    tuple_unite(m, m->active, finished);
}

static void alternatives(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes failed[m->blocks], finished[m->blocks];
    tuple_clear_set(m, finished);
    for (size_t i = 0, top = m->top; i + 1 < node->count && any_active(m); i++) {
        tuple_operand value = fetch(m, node->operands[i], false);
        tuple_clear_set(m, failed);
        narrow(m, value, failed);
        store(m, row, value);
        tuple_unite(m, finished, m->active);
        tuple_copy_set(m, m->active, failed);
        m->top = top;
    }
    evaluate_if_any(m, node->operands[node->count - 1], row);
    tuple_unite(m, m->active, finished);
}

static void loop(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes finished[m->blocks];
    tuple_clear_set(m, finished);
    while (any_active(m)) {
        eus_safepoint(m->ctx);
        test(m, node->operands[0], finished);
        evaluate_if_any(m, node->operands[1], TUPLE_SINK);
    }
    tuple_copy_set(m, m->active, finished);
    store_word(m, row, EUS_NIL);
}

static void block(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_lanes waiting[m->blocks];
    tuple_clear_set(m, waiting);
    m->frame->exits[node->slot] = (tuple_exit){waiting, row};
    evaluate(m, node->operands[0], row);
    tuple_unite(m, m->active, waiting);
}

static void jump(tuple_machine *m, const tuple_node *node)
{
    const tuple_exit *exit = &m->frame->exits[node->slot];
    if (node->count)
        evaluate(m, node->operands[0], exit->row);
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
            evaluate_if_any(m, node->operands[at], TUPLE_SINK);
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
    store_word(m, row, EUS_NIL);
}

/* Communication */

static void broadcast(tuple_machine *m, const tuple_node *node, size_t row)
{
    tuple_limit_links(m);
    eus_value value = EUS_FUNCALL(m->ctx, m->frame->evaluator, eus_first(node->word));
    m->time += 2 * TUPLE_COST_FE_ACU + TUPLE_COST_ACU_PE;
    store_word(m, row, tuple_from_front(m, value));
}

/* The PEs that are asked become the active ones while they evaluate the form. */
static void fetch_from_others(tuple_machine *m, const tuple_node *node, size_t row)
{
    const tuple_word *sources = tuple_stack_row(m, push_value(m, node->operands[0]));
    if (!any_active(m))
        return;
    tuple_lanes asking[m->blocks], asked[m->blocks];
    tuple_copy_set(m, asking, m->active);
    m->place = node->place;
    tuple_route(m, tuple_row_operand(sources), node->kind == TUPLE_NODE_MESH, "router-get", asked);
    tuple_copy_set(m, m->active, asked);
    tuple_operand values = fetch(m, node->operands[1], false);
    tuple_copy_set(m, m->active, asking);
    TUPLE_EACH_PE (pe, m, asking)
        m->spare[pe] = tuple_word_at(values, (size_t)eus_fixnum_value(sources[pe]));
    store(m, row, tuple_row_operand(m->spare));
}

static void evaluate(tuple_machine *m, const tuple_node *node, size_t row)
{
    size_t top = m->top;
    eus_check_stack(m->ctx);
    switch (node->kind) {
    case TUPLE_NODE_CONSTANT:
    case TUPLE_NODE_NUMBER:
    case TUPLE_NODE_LOCAL:
        store(m, row, fetch(m, node, false));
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
        store_word(m, row, tuple_word_of(m, named_function(m, node)));
        break;
    case TUPLE_NODE_LAMBDA:
        make_closure(m, node, row);
        break;
    case TUPLE_NODE_PRIMITIVE:
        apply_to_nodes(m, node->primitive, node, row);
        break;
    case TUPLE_NODE_CALL_NAMED:
        call_named(m, node, row);
        break;
    case TUPLE_NODE_CALL:
        call(m, node, row);
        break;
    case TUPLE_NODE_IF:
        branch(m, node, row);
        break;
    case TUPLE_NODE_OR:
        alternatives(m, node, row);
        break;
    case TUPLE_NODE_PROGN:
        for (size_t i = 0; i < node->count; i++)
            evaluate_if_any(m, node->operands[i], i + 1 < node->count ? TUPLE_SINK : row);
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

size_t tuple_run(tuple_machine *m, tuple_acu_cell *function, eus_value evaluator)
{
    tuple_copy_set(m, m->active, m->everyone);
    m->time += TUPLE_COST_FE_ACU;
    size_t row = tuple_push(m);
    enter(m, function, evaluator, m->top, 0, row);
    return row;
}
