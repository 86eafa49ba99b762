/* Calls of primitives, functions and closures. */
#include "targets/tuple/execute.h"

#include "eus/core/symbol.h"
#include "targets/tuple/link.h"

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
    tuple_call call = {m, primitive, operands, count, NULL};
    tuple_word value;
    if (tuple_apply_once(&call, &value)) {
        uint64_t finished = m->time + TUPLE_COST_STEP;
        tuple_store_word(m, row, value);
        m->time = finished;
        return;
    }
    call.out = tuple_stack_row(m, row);
    tuple_apply(&call);
    tuple_unite(m, tuple_written(m, row), m->active);
}

static void apply_to_rows(tuple_machine *m, const tuple_primitive *primitive, size_t first,
                          size_t count, size_t row)
{
    tuple_operand operands[count + 1];
    for (size_t i = 0; i < count; i++)
        operands[i] = tuple_operand_at(m, first + i);
    apply(m, primitive, operands, count, row);
}

static void check_room_for(tuple_machine *m, size_t arguments)
{
    if (arguments > m->shape.stack_words)
        TUPLE_ERROR(m, tuple_first_active(m), EUS_ERROR_STACK,
                    "stack overflow: a call has %zu arguments", arguments);
}

void tuple_apply_to_nodes(tuple_machine *m, const tuple_primitive *primitive,
                          const tuple_node *node, size_t row)
{
    check_room_for(m, node->count);
    tuple_operand operands[node->count + 1];
    size_t last_assigning = 0;
    for (size_t i = 0; i < node->count; i++)
        if (node->operands[i]->assigns)
            last_assigning = i;
    for (size_t i = 0; i < node->count; i++)
        operands[i] = tuple_fetch(m, node->operands[i], i < last_assigning);
    m->place = node->place;
    if (tuple_any_active(m))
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
            tuple_store_word(m, rows[i], EUS_ABSENT);
    }
    if (lambda->rest) {
        size_t taken = count < lambda->positional ? count : lambda->positional;
        rows[lambda->positional] = tuple_push(m);
        apply_to_rows(m, &tuple_list, first + taken, count - taken, rows[lambda->positional]);
    }
    eus_safepoint(m->ctx);
    tuple_evaluate(m, lambda->body, row);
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

tuple_acu_cell *tuple_named_function(tuple_machine *m, const tuple_node *node)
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
    size_t caller = tuple_first_active(m), home = tuple_home_of(word, caller);
    if (home != caller)
        TUPLE_ERROR(m, caller, EUS_ERROR_VALUE,
                    "cannot call a closure whose variables are on PE %zu", home);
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
        tuple_push_value(m, node->operands[i]);
    m->place = node->place;
    return first;
}

void tuple_call_named(tuple_machine *m, const tuple_node *node, size_t row)
{
    const tuple_acu_cell *function = tuple_named_function(m, node);
    if (function->kind == TUPLE_ACU_PRIMITIVE) {
        check_primitive(m, function, node->count);
        tuple_apply_to_nodes(m, function->primitive, node, row);
        return;
    }
    size_t first = push_operands(m, node);
    if (tuple_any_active(m))
        invoke(m, tuple_named_function(m, node), first, node->count, row);
}

/* The ACU runs one function at a time, each for the PEs that call it. */
void tuple_call_values(tuple_machine *m, const tuple_node *node, size_t row)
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

void tuple_make_closure(tuple_machine *m, const tuple_node *node, size_t row)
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
    tuple_store_word(m, row, tuple_word_of(m, closure));
}

size_t tuple_run(tuple_machine *m, tuple_acu_cell *function, eus_value evaluator)
{
    tuple_copy_set(m, m->active, m->everyone);
    m->time += TUPLE_COST_FE_ACU;
    size_t row = tuple_push(m);
    enter(m, function, evaluator, m->top, 0, row);
    return row;
}
