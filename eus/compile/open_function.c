/* Inlining small functions.
 *
 * The callee is resolved by itself, as it would be at its first call. Its tree then changes owner,
 * and its parameters become variables that are bound to the arguments, so optional and keyword
 * arguments are settled here. The call stays in the tree. It is made in place of the body from the
 * moment that anything changes which the code assumed, even if the code is running then. */
#include "eus/compile/open.h"

#include "eus/core/frame.h"

enum { MOST_CONSES = 72, MOST_NODES = 48, MOST_INLININGS = 32, DEEPEST_INLINING = 3 };

/* A program's macro may have effects, so it is expanded no more often than before. */
static bool rules_out(eus_context *ctx, eus_value symbol)
{
    eus_value definition = eus_slot(symbol, EUS_SYMBOL_FUNCTION);
    if (eus_is_macro(ctx, definition) &&
        eus_class_index_of(eus_annotation(definition)) != EUS_CLASS_COMPILED_CODE)
        return true;
    return symbol == EUS_KNOWN(ctx, "&rest") || symbol == EUS_KNOWN(ctx, "lambda") ||
           symbol == EUS_KNOWN(ctx, "dolist") || symbol == EUS_KNOWN(ctx, "dotimes") ||
           symbol == EUS_KNOWN(ctx, "do") || symbol == EUS_KNOWN(ctx, "while");
}

/* A look at the source, which spares most functions a resolving in vain. */
static bool looks_small(eus_context *ctx, eus_value form, eus_value name, int *budget)
{
    for (; eus_is_cons(form); form = eus_cdr(form))
        if (--*budget < 0 || !looks_small(ctx, eus_car(form), name, budget))
            return false;
    return !eus_has_kind(form, EUS_KIND_SYMBOL) || (form != name && !rules_out(ctx, form));
}

static int64_t file_of(eus_value form)
{
    return eus_is_fixnum(eus_annotation(form)) ? eus_fixnum_value(eus_annotation(form)) >> 32 : -1;
}

/* A file's functions come and go together, so compile-file and load see the same ones. */
static bool is_from_same_file(const eus_unit *unit, eus_value source)
{
    while (eus_is_cons(source) && file_of(eus_car(source)) < 0)
        source = eus_cdr(source);
    return file_of(unit->located) >= 0 && file_of(eus_first(source)) == file_of(unit->located);
}

static bool is_candidate(eus_unit *unit, eus_value name, eus_value template)
{
    unsigned flags = eus_template_flags(template);
    eus_value source = eus_slot(template, EUS_TEMPLATE_SOURCE);
    int budget = MOST_CONSES;
    return (flags & ~EUS_TEMPLATE_LIBRARY) == EUS_TEMPLATE_BLOCK &&
           eus_slot(template, EUS_TEMPLATE_NAME) == name &&
           eus_slot(template, EUS_TEMPLATE_SCOPE) == EUS_NIL &&
           eus_slot(template, EUS_TEMPLATE_CLASS) == EUS_NIL &&
           looks_small(unit->ctx, source, name, &budget) &&
           ((flags & EUS_TEMPLATE_LIBRARY) || is_from_same_file(unit, source));
}

/* Leaves no trace in the unit but what the callee assumes. */
static eus_lambda *resolve_apart(eus_unit *unit, eus_value template)
{
    eus_lambda *caller = unit->lambda, *callee = eus_unit_allocate(unit, sizeof *callee);
    const eus_scope_entry *scope = unit->scope;
    struct eus_shared_scope *shared = unit->shared;
    bool undecided = unit->undecided, library = unit->library;
    eus_value *const values[] = {&unit->form,       &unit->located,      &unit->own_functions,
                                 &unit->own_macros, &unit->own_specials, &unit->within};
    enum { COUNT = sizeof values / sizeof *values };
    eus_value saved[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        saved[i] = *values[i];
    eus_enter_call(unit, template);
    for (size_t i = 0; i + 1 < COUNT; i++)
        *values[i] = EUS_NIL;

    *callee = (eus_lambda){.name = eus_slot(template, EUS_TEMPLATE_NAME),
                           .source = eus_slot(template, EUS_TEMPLATE_SOURCE),
                           .class_object = EUS_NIL,
                           .flags = eus_template_flags(template)};
    unit->lambda = callee;
    unit->scope = NULL;
    unit->shared = NULL;
    unit->library = callee->flags & EUS_TEMPLATE_LIBRARY;
    unit->inlining_depth++;
    eus_resolve_definition(unit);
    unit->inlining_depth--;

    for (size_t i = 0; i < COUNT; i++)
        *values[i] = saved[i];
    unit->lambda = caller;
    unit->scope = scope;
    unit->shared = shared;
    unit->undecided = undecided;
    unit->library = library;
    return callee;
}

/* Gives each parameter its argument, or NULL. False if that takes more than the tree tells. */
static bool match_arguments(const eus_lambda *callee, const eus_node *call, eus_node **arguments)
{
    const eus_arity *arity = &callee->arity;
    size_t count = call->count, positional = arity->positional;
    if (arity->rest || count < arity->required ||
        (count > positional && (!arity->keyed || (count - positional) % 2)))
        return false;
    for (size_t i = 0; i < count && i < positional; i++)
        arguments[i] = call->operands[i];
    for (size_t i = positional; i < count; i += 2) {
        size_t position = positional;
        while (position < callee->parameter_count &&
               call->operands[i]->value != eus_element(callee->keywords, position - positional))
            position++;
        if (call->operands[i]->kind != EUS_NODE_CONSTANT || position == callee->parameter_count)
            return false;
        if (!arguments[position])
            arguments[position] = call->operands[i + 1];
    }
    return true;
}

typedef struct adoption {
    eus_unit *unit;
    const eus_lambda *callee;
    eus_node *const *arguments;
    int budget;
} adoption;

static bool is_given(const adoption *adopting, const eus_local *parameter)
{
    size_t i = 0;
    while (adopting->callee->parameters[i] != parameter)
        i++;
    return adopting->arguments[i];
}

/* False if the tree is too large, or has what is not worth inlining. */
static bool adopt(adoption *adopting, eus_node **place)
{
    eus_unit *unit = adopting->unit;
    eus_node *node = *place;
    if (node->kind == EUS_NODE_DEFAULT) {
        *place =
            is_given(adopting, node->local) ? eus_local_node(unit, node->local) : node->operands[0];
        return adopt(adopting, place);
    }
    if (node->kind == EUS_NODE_OPERATION && node->number == EUS_OP_SUPPLIED) {
        *place = eus_constant_node(unit, eus_boolean(is_given(adopting, node->operands[0]->local)));
        return true;
    }
    if (--adopting->budget < 0 || node->kind == EUS_NODE_LAMBDA || node->kind == EUS_NODE_WHILE ||
        node->kind == EUS_NODE_FOR_EACH || node->kind == EUS_NODE_TAGBODY ||
        node->kind == EUS_NODE_CATCH || node->kind == EUS_NODE_PROTECT ||
        (node->kind == EUS_NODE_BLOCK && node->local))
        return false;
    for (size_t i = 0; node->kind == EUS_NODE_LET && i + 1 < node->count; i++)
        node->locals[i]->owner = unit->lambda;
    for (size_t i = 0; i < node->count; i++)
        if (!adopt(adopting, &node->operands[i]))
            return false;
    return true;
}

static bool is_likely_hot(const eus_unit *unit)
{
    return unit->loops || !(unit->lambda->flags & (EUS_TEMPLATE_FORM | EUS_TEMPLATE_MACRO));
}

eus_node *eus_open_function(eus_unit *unit, eus_value name, eus_node *call)
{
    eus_context *ctx = unit->ctx;
    eus_value function = eus_slot(eus_symbol_cell(ctx, name), EUS_SYMBOL_CALLABLE);
    if (!unit->opening || call->kind != EUS_NODE_CALL_NAMED || unit->library ||
        !is_likely_hot(unit) || unit->inlinings == MOST_INLININGS ||
        unit->inlining_depth == DEEPEST_INLINING || !eus_has_kind(function, EUS_KIND_CLOSURE) ||
        !is_candidate(unit, name, eus_slot(function, EUS_CLOSURE_TEMPLATE)))
        return call;
    unit->inlinings++;
    eus_lambda *callee = resolve_apart(unit, eus_slot(function, EUS_CLOSURE_TEMPLATE));
    eus_node **arguments = eus_unit_allocate(unit, callee->parameter_count * sizeof *arguments);
    for (size_t i = 0; i < callee->parameter_count; i++)
        callee->parameters[i]->owner = unit->lambda;
    adoption adopting = {unit, callee, arguments, MOST_NODES};
    if (!match_arguments(callee, call, arguments) || !adopt(&adopting, &callee->body))
        return call;

    eus_rely_on(unit, name, function);
    eus_bindings operands = {.outer = unit->scope}, parameters = operands;
    for (size_t i = 0; i < call->count; i++)
        call->operands[i] = eus_settle(unit, &operands, call->operands[i]);
    memset(arguments, 0, callee->parameter_count * sizeof *arguments);
    match_arguments(callee, call, arguments);
    for (size_t i = 0; i < callee->parameter_count; i++)
        if (arguments[i])
            eus_add_binding(unit, &parameters, callee->parameters[i],
                            eus_reuse(unit, arguments[i]));
    eus_node *body = eus_wrap_bindings(unit, &parameters, callee->body);
    return eus_wrap_bindings(unit, &operands, EUS_NODE(unit, EUS_NODE_INLINED, body, call));
}
