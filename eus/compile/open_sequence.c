/* Opening mapcar and its kin into loops.
 *
 * A lambda that is written in the call becomes the loop's body, so it needs no closure, and the
 * variables that it assigns need no boxes. A primitive is done in line if it can be. Any other
 * function is called from the loop, which spares it the way through C. */
#include "eus/compile/open.h"

#include "eus/core/frame.h"

enum { MOST_ARGUMENTS = 8, MOST_LISTS = 3 };

typedef struct opening opening;

typedef struct sequence_rule {
    const char *name;
    eus_node *(*open)(opening *call);
    eus_walk_manner manner;
    bool sense; /* the truth value that it looks for */
} sequence_rule;

struct opening {
    eus_unit *unit;
    const sequence_rule *rule;
    eus_value primitive;
    eus_node *operands[MOST_ARGUMENTS]; /* settled; the first is NULL for a lambda */
    size_t count;
    eus_value lambda; /* the form that makes the function, if it is to be the body */
    eus_value passed; /* the function's name, if that is the library's primitive */
    eus_local *item;
    eus_bindings own; /* the loop's variables */
};

/* Small pieces of tree */

static eus_node *constant(opening *call, eus_value value)
{
    return eus_constant_node(call->unit, value);
}

static eus_node *variable(opening *call, eus_local *local)
{
    return eus_local_node(call->unit, local);
}

static eus_local *changing(opening *call, eus_node *start)
{
    eus_local *local = eus_hold(call->unit, &call->own, start);
    local->assigned = true;
    return local;
}

static eus_node *assign(opening *call, eus_local *local, eus_node *value)
{
    eus_node *node = EUS_NODE(call->unit, EUS_NODE_SET_LOCAL, value);
    node->local = local;
    return node;
}

static eus_node *increment(opening *call, eus_local *local)
{
    return assign(call, local,
                  EUS_OPERATION(call->unit, EUS_OP_ADD, variable(call, local),
                                constant(call, eus_fixnum(1))));
}

static eus_node *in_turn(opening *call, eus_node *first, eus_node *second)
{
    return EUS_NODE(call->unit, EUS_NODE_PROGN, first, second);
}

static eus_node *has_type(opening *call, size_t operand, uint32_t types)
{
    eus_node *value = eus_reuse(call->unit, call->operands[operand]);
    return eus_numbered(EUS_NODE(call->unit, EUS_NODE_HAS_TYPE, value), (int)types);
}

static eus_node *for_each(opening *call, size_t operand, eus_node *body)
{
    eus_node *node = EUS_NODE(call->unit, EUS_NODE_FOR_EACH,
                              eus_reuse(call->unit, call->operands[operand]), body);
    node->local = call->item;
    node->value = call->primitive;
    return eus_numbered(node, call->rule->manner);
}

/* The list is then the value of the node's first local. */
static eus_node *collect(opening *call, eus_node *element)
{
    eus_node *node = EUS_NODE(call->unit, EUS_NODE_COLLECT, element);
    node->locals = eus_unit_allocate(call->unit, 2 * sizeof(eus_local *));
    for (size_t i = 0; i < 2; i++)
        node->locals[i] = changing(call, constant(call, EUS_NIL));
    return node;
}

static eus_node *leave_with(opening *call, eus_node *value)
{
    eus_node *node = EUS_NODE(call->unit, EUS_NODE_RETURN, value);
    node->target = eus_unit_allocate(call->unit, sizeof *node->target);
    return node;
}

/* The loop, which `leaving` may end early, and which else gives a constant. */
static eus_node *search(opening *call, eus_node *body, const eus_node *leaving, eus_value otherwise)
{
    eus_node *block = EUS_NODE(call->unit, EUS_NODE_BLOCK,
                               in_turn(call, for_each(call, 1, body), constant(call, otherwise)));
    block->target = leaving->target;
    return block;
}

static eus_node *unopened(opening *call)
{
    eus_node *node = eus_make_node(call->unit, EUS_NODE_CALL, 1 + call->count);
    node->operands[0] = constant(call, call->primitive);
    for (size_t i = 0; i < call->count; i++)
        node->operands[1 + i] = eus_reuse(call->unit, call->operands[i]);
    return node;
}

/* The function */

/* The lambda list and the body of #'(lambda ...) or (lambda ...), or nil. */
static eus_value lambda_source(eus_context *ctx, eus_value form)
{
    if (eus_first(form) == EUS_KNOWN(ctx, "function"))
        form = eus_second(form);
    return eus_first(form) == EUS_KNOWN(ctx, "lambda") ? eus_cdr(form) : EUS_NIL;
}

static bool takes_plainly(eus_context *ctx, eus_value source, size_t count)
{
    eus_value names = eus_first(source);
    if (eus_form_length(source) < 1 || eus_form_length(names) != (ptrdiff_t)count)
        return false;
    for (; names != EUS_NIL; names = eus_cdr(names))
        if (!eus_has_kind(eus_car(names), EUS_KIND_SYMBOL) ||
            eus_symbol_is(ctx, eus_car(names), EUS_CONSTANT) ||
            eus_bytes(eus_symbol_name(ctx, eus_car(names)))[0] == '&')
            return false;
    return true;
}

static eus_value lambda_template(opening *call, eus_value source)
{
    eus_context *ctx = call->unit->ctx;
    return eus_make_template(ctx, EUS_KNOWN(ctx, "lambda"), source, EUS_NIL, EUS_NIL,
                             call->unit->library ? EUS_TEMPLATE_LIBRARY : 0);
}

static eus_node *lambda_body(opening *call, eus_node *const *arguments)
{
    eus_unit *unit = call->unit;
    eus_value source = lambda_source(unit->ctx, call->lambda);
    eus_enter_call(unit, lambda_template(call, source));
    unit->form = call->lambda;
    if (eus_is_fixnum(eus_annotation(call->lambda)))
        unit->located = call->lambda;
    eus_bindings bindings = eus_open_bindings(unit, eus_cdr(source), true);
    for (eus_value names = eus_car(source); names != EUS_NIL; names = eus_cdr(names)) {
        eus_local *local = eus_make_variable(unit, &bindings, eus_car(names));
        if (!local) /* the sequence's form has made the name a constant */
            local = eus_make_local(unit, eus_car(names));
        eus_add_binding(unit, &bindings, local, *arguments++);
        eus_reveal_variable(unit, &bindings, local);
    }
    return eus_close_bindings(unit, &bindings, EUS_ABSENT);
}

static eus_node *function_call(opening *call, eus_node *const *arguments, size_t count)
{
    eus_unit *unit = call->unit;
    eus_node *node = NULL;
    if (call->passed != EUS_NIL && count == 2) {
        eus_value within = unit->within;
        eus_enter_call(unit, call->operands[0]->value);
        node = eus_inline_pair(unit, call->passed, arguments[0], arguments[1]);
        unit->within = within;
    }
    if (call->passed != EUS_NIL && !node)
        node = eus_quick_node(unit, call->operands[0]->value, arguments, count);
    if (node)
        return node;
    node = eus_make_node(unit, EUS_NODE_CALL, 1 + count);
    node->operands[0] = eus_reuse(unit, call->operands[0]);
    memcpy(node->operands + 1, arguments, count * sizeof(eus_node *));
    return node;
}

/* The function's work on the arguments. It is resolved here, so only once. */
static eus_node *call_back(opening *call, eus_node *const *arguments, size_t count)
{
    eus_unit *unit = call->unit;
    eus_value form = unit->form, located = unit->located, within = unit->within;
    eus_enter_call(unit, call->primitive);
    unit->loops++;
    eus_node *node = call->lambda != EUS_NIL ? lambda_body(call, arguments)
                                             : function_call(call, arguments, count);
    unit->loops--;
    unit->form = form;
    unit->located = located;
    unit->within = within;
    return node;
}

static eus_node *on_item(opening *call)
{
    return call_back(call, (eus_node *[]){variable(call, call->item)}, 1);
}

/* Does `action` if the function's value for the item has the rule's truth. */
static eus_node *if_sought(opening *call, eus_node *action)
{
    eus_node *test = on_item(call), *nothing = constant(call, EUS_NIL);
    return call->rule->sense ? EUS_NODE(call->unit, EUS_NODE_IF, test, action, nothing)
                             : EUS_NODE(call->unit, EUS_NODE_IF, test, nothing, action);
}

/* The loops */

/* For several lists, until the shortest ends. `*work` is the place of the function's call. */
static eus_node *for_each_row(opening *call, eus_node ***work)
{
    eus_unit *unit = call->unit;
    size_t lists = call->count - 1;
    eus_node *test = NULL, *items[MOST_LISTS];
    eus_node *steps = eus_make_node(unit, EUS_NODE_PROGN, lists + 1);
    eus_bindings row = {.outer = unit->scope};
    for (size_t i = 0; i < lists; i++) {
        eus_local *rest = changing(call, eus_reuse(unit, call->operands[1 + i]));
        eus_node *more = EUS_OPERATION(unit, EUS_OP_CONSP, variable(call, rest));
        test = test ? EUS_NODE(unit, EUS_NODE_IF, test, more, constant(call, EUS_NIL)) : more;
        items[i] = eus_settle(unit, &row, EUS_OPERATION(unit, EUS_OP_CAR, variable(call, rest)));
        steps->operands[i] =
            assign(call, rest, EUS_OPERATION(unit, EUS_OP_CDR, variable(call, rest)));
    }
    *work = &steps->operands[lists];
    **work = call_back(call, items, lists);
    return EUS_NODE(unit, EUS_NODE_WHILE, test, eus_wrap_bindings(unit, &row, steps));
}

/* The sense says whether the values are kept. */
static eus_node *open_mapping(opening *call)
{
    eus_node **work, *loop;
    if (call->count > 2) {
        loop = for_each_row(call, &work);
    } else {
        loop = for_each(call, 1, on_item(call));
        work = &loop->operands[1];
    }
    if (!call->rule->sense)
        return in_turn(call, loop, eus_reuse(call->unit, call->operands[1]));
    *work = collect(call, *work);
    return in_turn(call, loop, variable(call, (*work)->locals[0]));
}

static eus_node *open_none(opening *call)
{
    eus_node *leaving = leave_with(call, constant(call, EUS_NIL));
    return search(call, if_sought(call, leaving), leaving, EUS_T);
}

static eus_node *open_some(opening *call)
{
    eus_bindings bindings = {.outer = call->unit->scope};
    eus_local *result = eus_hold(call->unit, &bindings, on_item(call));
    eus_node *leaving = leave_with(call, variable(call, result));
    eus_node *body =
        EUS_NODE(call->unit, EUS_NODE_IF, variable(call, result), leaving, constant(call, EUS_NIL));
    return search(call, eus_wrap_bindings(call->unit, &bindings, body), leaving, EUS_NIL);
}

static eus_node *open_find(opening *call)
{
    eus_node *leaving = leave_with(call, variable(call, call->item));
    return search(call, if_sought(call, leaving), leaving, EUS_NIL);
}

static eus_node *open_position(opening *call)
{
    eus_local *position = changing(call, constant(call, eus_fixnum(0)));
    eus_node *leaving = leave_with(call, variable(call, position));
    eus_node *body = in_turn(call, if_sought(call, leaving), increment(call, position));
    return search(call, body, leaving, EUS_NIL);
}

static eus_node *open_count(opening *call)
{
    eus_local *count = changing(call, constant(call, eus_fixnum(0)));
    return in_turn(call, for_each(call, 1, if_sought(call, increment(call, count))),
                   variable(call, count));
}

static eus_node *open_keeping(opening *call)
{
    eus_unit *unit = call->unit;
    eus_node *keep = collect(call, variable(call, call->item));
    eus_node *converted =
        EUS_NODE(unit, EUS_NODE_CALL, eus_library_node(unit, EUS_KNOWN(unit->ctx, "sequence-like")),
                 eus_reuse(unit, call->operands[1]), variable(call, keep->locals[0]));
    return in_turn(call, for_each(call, 1, if_sought(call, keep)),
                   EUS_NODE(unit, EUS_NODE_IF, has_type(call, 1, EUS_LIST_TYPES),
                            variable(call, keep->locals[0]), converted));
}

/* With no element and no initial value, reduce calls the function with nothing. A lambda refuses
 * that before its body matters, so one with no body serves. */
static eus_node *reduce_nothing(opening *call)
{
    eus_context *ctx = call->unit->ctx;
    eus_node *function;
    if (call->lambda != EUS_NIL) {
        eus_value source = EUS_LIST(ctx, eus_car(lambda_source(ctx, call->lambda)));
        function = constant(call, eus_make_closure(ctx, lambda_template(call, source), NULL, 0));
    } else {
        function = eus_reuse(call->unit, call->operands[0]);
    }
    return EUS_NODE(call->unit, EUS_NODE_CALL, constant(call, call->primitive), function,
                    constant(call, EUS_NIL));
}

static eus_node *if_begun(opening *call, eus_local *result, eus_node *begun, eus_node *otherwise)
{
    eus_node *absent =
        EUS_OPERATION(call->unit, EUS_OP_EQ, variable(call, result), constant(call, EUS_ABSENT));
    return EUS_NODE(call->unit, EUS_NODE_IF, absent, otherwise, begun);
}

static eus_node *open_reduce(opening *call)
{
    bool started = call->count > 2;
    eus_local *result = changing(call, started ? eus_reuse(call->unit, call->operands[3])
                                               : constant(call, EUS_ABSENT));
    eus_node *next =
        call_back(call, (eus_node *[]){variable(call, result), variable(call, call->item)}, 2);
    eus_node *end = variable(call, result);
    if (!started) {
        next = if_begun(call, result, next, variable(call, call->item));
        end = if_begun(call, result, end, reduce_nothing(call));
    }
    return in_turn(call, for_each(call, 1, assign(call, result, next)), end);
}

static eus_node *open_send_all(opening *call)
{
    eus_unit *unit = call->unit;
    eus_value within = unit->within;
    eus_enter_call(unit, call->primitive);
    eus_node *send = eus_make_node(unit, EUS_NODE_SEND, call->count - 1);
    unit->within = within;
    send->value = call->operands[1]->value;
    send->operands[0] = variable(call, call->item);
    for (size_t i = 2; i < call->count; i++)
        send->operands[i - 1] = eus_reuse(unit, call->operands[i]);
    eus_node *answers = collect(call, send);
    eus_node *loop = in_turn(call, for_each(call, 0, answers), variable(call, answers->locals[0]));
    return EUS_NODE(unit, EUS_NODE_IF, has_type(call, 0, EUS_LIST_TYPES), loop, unopened(call));
}

static const sequence_rule rules[] = {
    {"mapcar", open_mapping, EUS_WALK_LIST, true},
    {"mapc", open_mapping, EUS_WALK_LIST, false},
    {"send-all", open_send_all, EUS_WALK_LIST, true},
    {"every", open_none, EUS_WALK_CHANGING, false},
    {"notany", open_none, EUS_WALK_CHANGING, true},
    {"some", open_some, EUS_WALK_CHANGING, true},
    {"find-if", open_find, EUS_WALK_SEQUENCE, true},
    {"find-if-not", open_find, EUS_WALK_SEQUENCE, false},
    {"position-if", open_position, EUS_WALK_SEQUENCE, true},
    {"position-if-not", open_position, EUS_WALK_SEQUENCE, false},
    {"count-if", open_count, EUS_WALK_SEQUENCE, true},
    {"count-if-not", open_count, EUS_WALK_SEQUENCE, false},
    {"remove-if", open_keeping, EUS_WALK_SEQUENCE, false},
    {"remove-if-not", open_keeping, EUS_WALK_SEQUENCE, true},
    {"reduce", open_reduce, EUS_WALK_SEQUENCE, true},
};

static bool suits_arguments(const opening *call, eus_value arguments)
{
    eus_context *ctx = call->unit->ctx;
    if (call->count < 2 || call->count > MOST_ARGUMENTS)
        return false;
    if (call->rule->open == open_send_all)
        return eus_is_keyword(ctx, eus_second(arguments));
    if (eus_first(eus_first(arguments)) == EUS_KNOWN(ctx, "quote"))
        return false;
    if (call->rule->open == open_reduce && call->count == 4)
        return eus_third(arguments) == EUS_KNOWN(ctx, ":initial-value");
    return call->count <= (call->rule->open == open_mapping ? 1 + MOST_LISTS : 2);
}

/* The node of a function argument, which is a constant if it names a primitive of the library. */
static eus_node *resolve_passed(opening *call, eus_value form)
{
    eus_unit *unit = call->unit;
    eus_node *node = eus_resolve_form(unit, form);
    if (node->kind == EUS_NODE_FUNCTION && eus_has_kind(node->value, EUS_KIND_SYMBOL)) {
        eus_value function = eus_slot(node->value, EUS_SYMBOL_FUNCTION);
        if (eus_has_kind(function, EUS_KIND_PRIMITIVE) &&
            function == eus_slot(node->value, EUS_SYMBOL_LIBRARY_FUNCTION)) {
            eus_rely_on(unit, node->value, function);
            node = constant(call, function);
        }
    }
    if (node->kind == EUS_NODE_CONSTANT && eus_has_kind(node->value, EUS_KIND_PRIMITIVE) &&
        eus_first(form) == EUS_KNOWN(unit->ctx, "function") && eus_is_symbol(eus_second(form)))
        call->passed = eus_primitive_of(node->value)->name;
    return node;
}

eus_node *eus_open_sequence_call(eus_unit *unit, eus_value name, eus_value primitive,
                                 eus_value arguments)
{
    const sequence_rule *rule = rules, *end = rules + sizeof rules / sizeof *rules;
    while (rule < end && !eus_is_primitive_named(primitive, rule->name))
        rule++;
    opening call = {.unit = unit,
                    .rule = rule,
                    .primitive = primitive,
                    .count = (size_t)eus_form_length(arguments),
                    .lambda = EUS_NIL,
                    .passed = EUS_NIL,
                    .own = {.outer = unit->scope}};
    if (rule == end || !suits_arguments(&call, arguments))
        return NULL;
    eus_rely_on(unit, name, eus_keep(unit, primitive));
    call.item = eus_make_local(unit, EUS_NIL);
    bool sends = rule->open == open_send_all;
    if (!sends && takes_plainly(unit->ctx, lambda_source(unit->ctx, eus_car(arguments)),
                                rule->open == open_reduce ? 2 : call.count - 1))
        call.lambda = eus_keep(unit, eus_car(arguments));

    eus_bindings operands = {.outer = unit->scope};
    for (size_t i = 0; i < call.count; i++, arguments = eus_rest(arguments))
        if (i || call.lambda == EUS_NIL)
            call.operands[i] = eus_settle(unit, &operands,
                                          i || sends ? eus_resolve_form(unit, eus_first(arguments))
                                                     : resolve_passed(&call, eus_first(arguments)));
    eus_node *loop = rule->open(&call);
    loop = eus_wrap_bindings(unit, &call.own, loop);
    if (!sends && call.lambda == EUS_NIL && call.passed == EUS_NIL)
        loop = EUS_NODE(unit, EUS_NODE_IF, has_type(&call, 0, EUS_CALLABLE_TYPES), loop,
                        unopened(&call));
    return eus_wrap_bindings(unit, &operands, loop);
}
