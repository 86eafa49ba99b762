/* What an interpreter looks up at the last moment: an operator that is not defined yet, the
 * variables that a macro's expander reads, and the scope in which a function that is passed by name
 * is found. */
#include "eus/compile/resolve.h"

#include "eus/core/boot.h"

/* Conses of an expander that are searched, which also ends the search of a circular one. */
enum { SEARCH_LIMIT = 2000 };

eus_node *eus_eval_here(eus_unit *unit, eus_node *form)
{
    eus_lambda *scope = eus_defer(unit, EUS_NIL, EUS_NIL, EUS_TEMPLATE_FORM, EUS_DEFER_ALL);
    return EUS_NODE(unit, EUS_NODE_CALL,
                    eus_library_node(unit, EUS_KNOWN(unit->ctx, "eval-within")), form,
                    eus_lambda_node(unit, scope));
}

/* Deferred forms. Each captures the whole scope, so where there are many of them in a deep one,
 * they share one closure that has captured it. */

enum { UNSHARED_FORMS = 8 };

typedef struct eus_shared_scope {
    const eus_scope_entry *scope;
    eus_local *closure;
    int forms;
} shared_scope;

eus_node *eus_resolve_body(eus_unit *unit, eus_value forms)
{
    if (!unit->opening || eus_scope_depth(unit->scope) <= EUS_SHALLOW_SCOPE)
        return eus_resolve_forms(unit, forms);
    shared_scope shared = {unit->scope, eus_make_local(unit, EUS_NIL), 0}, *outer = unit->shared;
    unit->shared = &shared;
    eus_node *body = eus_resolve_forms(unit, forms);
    unit->shared = outer;
    eus_bindings bindings = {.outer = unit->scope};
    if (shared.closure->used)
        eus_add_binding(unit, &bindings, shared.closure,
                        eus_lambda_node(unit, eus_defer(unit, EUS_NIL, EUS_NIL, EUS_TEMPLATE_FORM,
                                                        EUS_DEFER_ALL)));
    return eus_wrap_bindings(unit, &bindings, body);
}

eus_node *eus_resolve_later(eus_unit *unit, eus_value form, eus_deferral deferral)
{
    eus_context *ctx = unit->ctx;
    shared_scope *shared = unit->shared;
    if (shared && shared->scope == unit->scope && ++shared->forms > UNSHARED_FORMS)
        return EUS_NODE(unit, EUS_NODE_CALL, eus_library_node(unit, EUS_KNOWN(ctx, "run-deferred")),
                        eus_constant_node(unit, eus_make_box(ctx, EUS_NIL)),
                        eus_constant_node(unit, form), eus_local_node(unit, shared->closure));
    const eus_lambda *outermost = unit->lambda;
    while (outermost->parent)
        outermost = outermost->parent;
    /* A top-level form will not be compiled again, so it has to be ready for anything. */
    if (outermost->flags & EUS_TEMPLATE_FORM)
        deferral = EUS_DEFER_ALL;
    eus_lambda *lambda = eus_defer(unit, EUS_NIL, form, EUS_TEMPLATE_FORM, deferral);
    return EUS_NODE(unit, EUS_NODE_CALL, eus_lambda_node(unit, lambda));
}

EUS_DEFUN(run_deferred, "lisp::run-deferred", "(box form closure)",
          "Evaluates a form in a closure's scope. The box keeps its code for the next time.")
{
    eus_value box = eus_arg_of_kind(ctx, args, 0, EUS_KIND_INTERNAL, "the compiler's box");
    eus_value closure = eus_arg_of_kind(ctx, args, 2, EUS_KIND_CLOSURE, "a closure");
    eus_value model = eus_slot(closure, EUS_CLOSURE_TEMPLATE);
    if (eus_slot(box, 0) == EUS_NIL)
        eus_set_slot(ctx, box, 0,
                     eus_make_template(ctx, EUS_NIL, args.values[1],
                                       eus_slot(model, EUS_TEMPLATE_SCOPE), EUS_NIL,
                                       eus_template_flags(model)));
    return eus_tail_call(ctx, eus_close_over_same(ctx, eus_slot(box, 0), closure), 0);
}

/* Macros that read variables */

typedef struct input_search {
    eus_context *ctx;
    eus_value inputs;
    int budget;
    bool evaluates;
} input_search;

static void add_input(input_search *search, eus_value name)
{
    eus_context *ctx = search->ctx;
    eus_value value = eus_symbol_value(ctx, name);
    if (value == EUS_UNBOUND || eus_symbol_is(ctx, name, EUS_CONSTANT | EUS_CLASS_VARIABLE) ||
        eus_has_kind(value, EUS_KIND_CLASS))
        return;
    for (eus_value rest = search->inputs; rest != EUS_NIL; rest = eus_cdr(rest))
        if (eus_car(eus_car(rest)) == name)
            return;
    search->inputs = eus_cons(ctx, eus_cons(ctx, name, value), search->inputs);
}

static void find_inputs(input_search *search, eus_value form)
{
    eus_context *ctx = search->ctx;
    if (eus_has_kind(form, EUS_KIND_SYMBOL) && eus_symbol_is(ctx, form, EUS_SPECIAL) &&
        (!eus_symbol_is(ctx, form, EUS_LIBRARY_VARIABLE) || form == EUS_KNOWN(ctx, "*debug*")))
        add_input(search, form);
    if (!eus_is_cons(form) || eus_car(form) == EUS_KNOWN(ctx, "quote"))
        return;
    eus_check_stack(ctx);
    search->evaluates |= eus_car(form) == EUS_KNOWN(ctx, "eval");
    for (; eus_is_cons(form) && search->budget-- > 0; form = eus_cdr(form))
        find_inputs(search, eus_car(form));
}

eus_value eus_macro_inputs(eus_unit *unit, eus_value expander, eus_value form)
{
    if (unit->library || form == unit->overdue || !eus_has_kind(expander, EUS_KIND_CLOSURE) ||
        eus_cell_class_index(expander) != EUS_CLASS_CLOSURE)
        return EUS_NIL;
    input_search search = {unit->ctx, EUS_NIL, SEARCH_LIMIT, false};
    find_inputs(&search, eus_function_source(expander));
    for (eus_value rest = eus_cdr(form);
         search.evaluates && eus_is_cons(rest) && search.budget-- > 0; rest = eus_cdr(rest))
        if (eus_has_kind(eus_car(rest), EUS_KIND_SYMBOL))
            add_input(&search, eus_car(rest));
    return search.inputs;
}

eus_value eus_unchanged_inputs(eus_context *ctx, eus_value inputs)
{
    eus_value unchanged = EUS_NIL;
    for (; inputs != EUS_NIL; inputs = eus_cdr(inputs))
        if (eus_symbol_value(ctx, eus_car(eus_car(inputs))) == eus_cdr(eus_car(inputs)))
            unchanged = eus_cons(ctx, eus_car(inputs), unchanged);
    return unchanged;
}

eus_node *eus_guard_expansion(eus_unit *unit, eus_node *expansion, eus_value form, eus_value inputs)
{
    if (inputs == EUS_NIL)
        return expansion;
    eus_node *test = eus_make_node(unit, EUS_NODE_CONSTANT, 0);
    test->value = EUS_T;
    for (; inputs != EUS_NIL; inputs = eus_cdr(inputs)) {
        eus_node *variable = eus_make_node(unit, EUS_NODE_GLOBAL, 0);
        variable->value = eus_keep(unit, eus_car(eus_car(inputs)));
        eus_node *same = EUS_OPERATION(unit, EUS_OP_EQ, variable,
                                       eus_constant_node(unit, eus_cdr(eus_car(inputs))));
        test = EUS_NODE(unit, EUS_NODE_IF, same, test, eus_constant_node(unit, EUS_NIL));
    }
    return EUS_NODE(unit, EUS_NODE_IF, test, expansion,
                    eus_eval_here(unit, eus_constant_node(unit, form)));
}

/* Functions that are passed by name */

static bool is_named_in(eus_context *ctx, eus_value symbol, const char *names)
{
    eus_value name = eus_symbol_name(ctx, symbol);
    size_t length = eus_vector_length(name);
    while (*names) {
        size_t word = strcspn(names, " ");
        if (word == length && memcmp(names, eus_bytes(name), length) == 0)
            return true;
        names += word + (names[word] == ' ');
    }
    return false;
}

static bool takes_function(eus_context *ctx, eus_value callee, size_t position, eus_value previous)
{
    if (position == 0)
        return is_named_in(ctx, callee,
                           "FUNCALL APPLY MAPCAR MAPC MAPCAN MAPLIST MAPCON MAPHASH EVERY SOME "
                           "REDUCE FIND-IF FIND-IF-NOT POSITION-IF POSITION-IF-NOT COUNT-IF "
                           "COUNT-IF-NOT REMOVE-IF REMOVE-IF-NOT DELETE-IF DELETE-IF-NOT "
                           "MEMBER-IF MEMBER-IF-NOT");
    if (eus_is_keyword(ctx, previous) && is_named_in(ctx, previous, "TEST TEST-NOT KEY"))
        return is_named_in(ctx, callee,
                           "MEMBER ASSOC FIND POSITION COUNT REMOVE DELETE REMOVE-DUPLICATES UNION "
                           "INTERSECTION SET-DIFFERENCE SUBSETP FIND-IF POSITION-IF COUNT-IF "
                           "REMOVE-IF REMOVE-IF-NOT DELETE-IF DELETE-IF-NOT");
    return position <= 2 && is_named_in(ctx, callee, position == 1 ? "SORT MAP" : "SORT");
}

/* A form for the function that 'name or #'name means here, or nil if that is the global one. */
static eus_value scoped_function(eus_unit *unit, eus_value form)
{
    eus_context *ctx = unit->ctx;
    eus_value function = EUS_KNOWN(ctx, "function"), name = eus_second(form);
    bool quoted = eus_first(form) == EUS_KNOWN(ctx, "quote");
    if ((!quoted && eus_first(form) != function) || !eus_has_kind(name, EUS_KIND_SYMBOL))
        return EUS_NIL;
    if (eus_find_entry(unit, name, EUS_SCOPE_FUNCTION, EUS_SCOPE_FUNCTION))
        return quoted && eus_definition(ctx, name, false) == EUS_UNBOUND
                   ? EUS_LIST(ctx, function, name)
                   : EUS_NIL;
    if (name != EUS_KNOWN(ctx, "eval") || !unit->scope)
        return EUS_NIL;
    eus_value parameter = eus_make_symbol(ctx, eus_c_string(ctx, "FORM"));
    return EUS_LIST(ctx, function,
                    EUS_LIST(ctx, EUS_KNOWN(ctx, "lambda"), EUS_LIST(ctx, parameter),
                             EUS_LIST(ctx, name, parameter)));
}

static eus_value with_argument(eus_context *ctx, eus_value arguments, size_t position,
                               eus_value form)
{
    eus_list_builder copy = EUS_EMPTY_BUILDER;
    for (size_t i = 0; eus_is_cons(arguments); i++, arguments = eus_cdr(arguments))
        eus_append(ctx, &copy, i == position ? form : eus_car(arguments));
    return copy.head;
}

eus_value eus_scope_function_arguments(eus_unit *unit, eus_value callee, eus_value arguments)
{
    eus_value previous = EUS_NIL;
    size_t position = 0;
    for (eus_value rest = arguments; !unit->library && eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value function = scoped_function(unit, eus_car(rest));
        if (function != EUS_NIL && takes_function(unit->ctx, callee, position, previous))
            arguments = with_argument(unit->ctx, arguments, position, function);
        previous = eus_car(rest);
        position++;
    }
    return arguments;
}
