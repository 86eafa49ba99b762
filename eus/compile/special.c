/* The special forms. A symbol's definition as one is its position in the table at the end. */
#include "eus/compile/compile.h"
#include "eus/compile/resolve.h"
#include "eus/core/package.h"
#include "eus/data/equal.h"

static eus_node *nil_node(eus_unit *unit)
{
    return eus_constant_node(unit, EUS_NIL);
}

static eus_node *resolve_quote(eus_unit *unit, eus_value arguments)
{
    return eus_constant_node(unit, eus_first(arguments));
}

static eus_node *resolve_function(eus_unit *unit, eus_value arguments)
{
    eus_value function = eus_first(arguments);
    if (eus_is_symbol(function))
        return eus_resolve_function_name(unit, function);
    if (eus_first(function) == EUS_KNOWN(unit->ctx, "lambda"))
        return eus_resolve_lambda(unit, EUS_NIL, eus_cdr(function), 0);
    if (eus_is_function(unit->ctx, function))
        return eus_constant_node(unit, function);
    return eus_error_node(unit, EUS_ERROR_NO_FUNCTION, "function wants a name or a lambda form",
                          function);
}

static eus_node *resolve_if(eus_unit *unit, eus_value arguments)
{
    eus_node *node = eus_make_node(unit, EUS_NODE_IF, 3);
    for (size_t i = 0; i < 3; i++, arguments = eus_rest(arguments))
        node->operands[i] = eus_resolve_form(unit, eus_first(arguments));
    return node;
}

/* In EusLisp a NaN is both above and below every number, so its programs look for one by
 * (and (> x 0) (< x 0)). That can mean nothing else, and is made to hold for a NaN here too. */
static bool is_nan_test(eus_context *ctx, eus_value first, eus_value second)
{
    eus_value above = EUS_KNOWN(ctx, ">"), below = EUS_KNOWN(ctx, "<");
    return ((eus_first(first) == above && eus_first(second) == below) ||
            (eus_first(first) == below && eus_first(second) == above)) &&
           eus_equal(ctx, eus_cdr(first), eus_cdr(second));
}

static eus_node *or_unordered(eus_unit *unit, eus_node *test)
{
    if (test->kind != EUS_NODE_OPERATION ||
        (test->number != EUS_OP_LESS && test->number != EUS_OP_GREATER))
        return test;
    eus_value name = test->number == EUS_OP_LESS ? EUS_KNOWN(unit->ctx, "lisp::<-or-nan")
                                                 : EUS_KNOWN(unit->ctx, "lisp::>-or-nan");
    return EUS_NODE(unit, EUS_NODE_CALL, eus_library_node(unit, name), test->operands[0],
                    test->operands[1]);
}

static eus_node *resolve_and(eus_unit *unit, eus_value forms)
{
    eus_node *whole = eus_constant_node(unit, EUS_T), **hole = &whole;
    for (bool in_nan_test = false; eus_is_cons(forms); forms = eus_cdr(forms)) {
        bool opens_nan_test = is_nan_test(unit->ctx, eus_car(forms), eus_second(forms));
        *hole = eus_resolve_form(unit, eus_car(forms));
        if (opens_nan_test || in_nan_test)
            *hole = or_unordered(unit, *hole);
        in_nan_test = opens_nan_test;
        if (eus_is_cons(eus_cdr(forms))) {
            *hole = EUS_NODE(unit, EUS_NODE_IF, *hole, nil_node(unit), nil_node(unit));
            hole = &(*hole)->operands[1];
        }
    }
    return whole;
}

static eus_node *resolve_or(eus_unit *unit, eus_value forms)
{
    if (eus_rest(forms) == EUS_NIL)
        return eus_resolve_form(unit, eus_first(forms));
    return eus_resolve_operands(unit, EUS_NODE_OR, 0, forms);
}

static eus_node *resolve_cond(eus_unit *unit, eus_value clauses)
{
    eus_node *whole = nil_node(unit), **hole = &whole;
    for (; eus_is_cons(clauses); clauses = eus_cdr(clauses)) {
        eus_value clause = eus_car(clauses);
        if (eus_form_length(clause) < 0) {
            *hole =
                eus_error_node(unit, EUS_ERROR_SYNTAX, "a clause of cond must be a list", clause);
            break;
        }
        eus_node *test = eus_resolve_form(unit, eus_first(clause));
        if (eus_rest(clause) == EUS_NIL)
            *hole = EUS_NODE(unit, EUS_NODE_OR, test, nil_node(unit));
        else
            *hole = EUS_NODE(unit, EUS_NODE_IF, test, eus_resolve_forms(unit, eus_rest(clause)),
                             nil_node(unit));
        hole = &(*hole)->operands[(*hole)->count - 1];
    }
    return whole;
}

static eus_node *resolve_setq(eus_unit *unit, eus_value pairs)
{
    size_t count = ((size_t)eus_form_length(pairs) + 1) / 2;
    eus_node *node = eus_make_node(unit, EUS_NODE_PROGN, count);
    for (size_t i = 0; i < count; i++, pairs = eus_rest(eus_rest(pairs)))
        node->operands[i] = eus_resolve_assignment(unit, eus_first(pairs), eus_second(pairs));
    return count > 1 ? node : count ? node->operands[0] : nil_node(unit);
}

static eus_node *resolve_let(eus_unit *unit, eus_value arguments)
{
    return eus_resolve_let(unit, arguments, false);
}

static eus_node *resolve_let_star(eus_unit *unit, eus_value arguments)
{
    return eus_resolve_let(unit, arguments, true);
}

/* Exits */

static eus_target *make_target(eus_unit *unit)
{
    eus_target *target = eus_unit_allocate(unit, sizeof *target);
    target->owner = unit->lambda;
    target->cleanups = unit->lambda->cleanups;
    return target;
}

static bool is_within_reach(const eus_unit *unit, const eus_target *target)
{
    return target && target->owner == unit->lambda && target->cleanups == unit->lambda->cleanups;
}

eus_node *eus_resolve_block(eus_unit *unit, eus_value name, eus_resolver *resolve, eus_value forms)
{
    eus_scope_entry *entry =
        eus_extend_scope(unit, EUS_SCOPE_BLOCK, name, eus_make_local(unit, EUS_NIL));
    entry->target = make_target(unit);
    eus_node *body = resolve(unit, forms);
    unit->scope = entry->outer;
    if (!entry->target->used && !entry->local->used)
        return body;
    eus_node *node = EUS_NODE(unit, EUS_NODE_BLOCK, body);
    node->value = name;
    node->target = entry->target;
    node->local = entry->local->used ? entry->local : NULL;
    return node;
}

static eus_node *resolve_block(eus_unit *unit, eus_value arguments)
{
    return eus_resolve_block(unit, eus_first(arguments), eus_resolve_forms, eus_rest(arguments));
}

static eus_node *resolve_return_from(eus_unit *unit, eus_value arguments)
{
    const eus_scope_entry *entry =
        eus_find_entry(unit, eus_first(arguments), EUS_SCOPE_BLOCK, EUS_SCOPE_BLOCK);
    if (!entry)
        return eus_error_node(unit, EUS_ERROR_CONTROL, "no such block", eus_first(arguments));
    eus_node *value = eus_resolve_form(unit, eus_second(arguments));
    if (!is_within_reach(unit, entry->target))
        return EUS_NODE(unit, EUS_NODE_THROW, eus_local_node(unit, entry->local), value);
    eus_node *node = EUS_NODE(unit, EUS_NODE_RETURN, value);
    node->target = entry->target;
    node->target->used = true;
    return node;
}

static eus_node *resolve_loop(eus_unit *unit, eus_value arguments)
{
    unit->loops++;
    eus_node *test = eus_resolve_form(unit, eus_first(arguments));
    eus_node *body = eus_resolve_forms(unit, eus_rest(arguments));
    unit->loops--;
    return EUS_NODE(unit, EUS_NODE_WHILE, test, body);
}

static eus_node *resolve_while(eus_unit *unit, eus_value arguments)
{
    return eus_resolve_block(unit, EUS_NIL, resolve_loop, arguments);
}

static eus_node *resolve_tagbody(eus_unit *unit, eus_value forms)
{
    const eus_scope_entry *outer = unit->scope;
    eus_local *token = eus_make_local(unit, EUS_NIL);
    eus_node *node = eus_make_node(unit, EUS_NODE_TAGBODY, (size_t)eus_form_length(forms));
    eus_value rest = forms;
    for (size_t i = 0; i < node->count; i++, rest = eus_rest(rest)) {
        if (eus_is_cons(eus_first(rest)))
            continue;
        eus_scope_entry *entry = eus_extend_scope(unit, EUS_SCOPE_TAG, eus_first(rest), token);
        entry->detail = eus_fixnum((int64_t)i);
        node->operands[i] = eus_make_node(unit, EUS_NODE_TAG, 0);
        node->operands[i]->target = entry->target = make_target(unit);
    }
    for (size_t i = 0; i < node->count; i++, forms = eus_rest(forms))
        if (!node->operands[i])
            node->operands[i] = eus_resolve_form(unit, eus_first(forms));
    unit->scope = outer;
    node->local = token->used ? token : NULL;
    return node;
}

static eus_node *resolve_go(eus_unit *unit, eus_value arguments)
{
    const eus_scope_entry *entry =
        eus_find_entry(unit, eus_first(arguments), EUS_SCOPE_TAG, EUS_SCOPE_TAG);
    if (!entry)
        return eus_error_node(unit, EUS_ERROR_CONTROL, "go tag not found", eus_first(arguments));
    if (!is_within_reach(unit, entry->target))
        return EUS_NODE(unit, EUS_NODE_THROW, eus_local_node(unit, entry->local),
                        eus_constant_node(unit, entry->detail));
    eus_node *node = eus_make_node(unit, EUS_NODE_GO, 0);
    node->target = entry->target;
    node->target->used = true;
    return node;
}

static eus_node *resolve_catch(eus_unit *unit, eus_value arguments)
{
    eus_node *tag = eus_resolve_form(unit, eus_first(arguments));
    return EUS_NODE(unit, EUS_NODE_CATCH, tag, eus_resolve_forms(unit, eus_rest(arguments)));
}

static eus_node *resolve_throw(eus_unit *unit, eus_value arguments)
{
    eus_node *tag = eus_resolve_form(unit, eus_first(arguments));
    return EUS_NODE(unit, EUS_NODE_THROW, tag, eus_resolve_form(unit, eus_second(arguments)));
}

static eus_node *resolve_unwind_protect(eus_unit *unit, eus_value arguments)
{
    unit->lambda->cleanups++;
    eus_node *body = eus_resolve_form(unit, eus_first(arguments));
    unit->lambda->cleanups--;
    return EUS_NODE(unit, EUS_NODE_PROTECT, body, eus_resolve_forms(unit, eus_rest(arguments)));
}

/* Local functions and macros */

static bool are_definitions(eus_value definitions)
{
    if (eus_form_length(definitions) < 0)
        return false;
    for (; definitions != EUS_NIL; definitions = eus_cdr(definitions))
        if (!eus_is_cons(eus_car(definitions)) || !eus_is_symbol(eus_car(eus_car(definitions))))
            return false;
    return true;
}

static eus_node *refuse_definitions(eus_unit *unit, eus_value definitions)
{
    return eus_error_node(unit, EUS_ERROR_SYNTAX,
                          "each definition must be (name lambda-list . body)", definitions);
}

static eus_node *resolve_local_function(eus_unit *unit, eus_value definition)
{
    return eus_resolve_lambda(unit, eus_first(definition), eus_rest(definition),
                              EUS_TEMPLATE_BLOCK);
}

static eus_node *resolve_flet(eus_unit *unit, eus_value arguments)
{
    eus_value definitions = eus_first(arguments);
    if (!are_definitions(definitions))
        return refuse_definitions(unit, definitions);
    eus_bindings bindings = eus_open_bindings(unit, eus_rest(arguments), false);
    for (eus_value rest = definitions; eus_is_cons(rest); rest = eus_cdr(rest))
        eus_add_binding(unit, &bindings, eus_make_local(unit, EUS_NIL),
                        resolve_local_function(unit, eus_car(rest)));
    for (size_t i = 0; i < bindings.count; i++, definitions = eus_rest(definitions))
        eus_extend_scope(unit, EUS_SCOPE_FUNCTION, eus_first(eus_first(definitions)),
                         bindings.locals[i]);
    return eus_close_bindings(unit, &bindings, EUS_ABSENT);
}

static eus_node *resolve_labels(eus_unit *unit, eus_value arguments)
{
    eus_value definitions = eus_first(arguments);
    if (!are_definitions(definitions))
        return refuse_definitions(unit, definitions);
    eus_bindings bindings = eus_open_bindings(unit, eus_rest(arguments), false);
    for (eus_value rest = definitions; eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_local *local = eus_make_local(unit, EUS_NIL);
        local->assigned = true;
        eus_add_binding(unit, &bindings, local, nil_node(unit));
        eus_extend_scope(unit, EUS_SCOPE_FUNCTION, eus_first(eus_car(rest)), local);
    }
    for (size_t i = 0, count = bindings.count; i < count;
         i++, definitions = eus_rest(definitions)) {
        eus_node *store = EUS_NODE(unit, EUS_NODE_SET_LOCAL,
                                   resolve_local_function(unit, eus_first(definitions)));
        store->local = bindings.locals[i];
        eus_add_binding(unit, &bindings, eus_make_local(unit, EUS_NIL), store);
    }
    return eus_close_bindings(unit, &bindings, EUS_ABSENT);
}

static eus_node *resolve_macrolet(eus_unit *unit, eus_value arguments)
{
    eus_context *ctx = unit->ctx;
    eus_value definitions = eus_first(arguments);
    if (!are_definitions(definitions))
        return refuse_definitions(unit, definitions);
    eus_bindings bindings = eus_open_bindings(unit, eus_rest(arguments), false);
    unsigned flags =
        EUS_TEMPLATE_BLOCK | EUS_TEMPLATE_MACRO | (unit->library ? EUS_TEMPLATE_LIBRARY : 0);
    for (; definitions != EUS_NIL; definitions = eus_cdr(definitions)) {
        eus_value name = eus_car(eus_car(definitions)), source = eus_cdr(eus_car(definitions));
        eus_value template = eus_make_template(ctx, name, source, EUS_NIL, EUS_NIL, flags);
        eus_value expander = eus_keep(unit, eus_make_closure(ctx, template, NULL, 0));
        eus_extend_scope(unit, EUS_SCOPE_MACRO, name, NULL)->detail = expander;
    }
    return eus_close_bindings(unit, &bindings, EUS_ABSENT);
}

/* Definitions */

static eus_node *deferred_definition(eus_unit *unit, eus_value definition, unsigned flags)
{
    return eus_lambda_node(unit, eus_defer(unit, eus_first(definition), eus_rest(definition),
                                           flags | EUS_TEMPLATE_BLOCK, EUS_DEFER_DEFINITION));
}

static eus_node *resolve_definition(eus_unit *unit, eus_value definition, unsigned flags,
                                    eus_value *own)
{
    eus_context *ctx = unit->ctx;
    if (!eus_is_symbol(eus_first(definition)))
        return eus_error_node(unit, EUS_ERROR_TYPE, "a definition wants a symbol as its name",
                              eus_first(definition));
    *own = eus_cons(ctx, eus_first(definition), *own);
    return EUS_NODE(unit, EUS_NODE_CALL, eus_library_node(unit, EUS_KNOWN(ctx, "define-function")),
                    eus_constant_node(unit, eus_first(definition)),
                    deferred_definition(unit, definition, flags));
}

static eus_node *resolve_defun(eus_unit *unit, eus_value arguments)
{
    /* A name that is a macro or inlined until this runs is looked up again at each use. */
    bool plain = !eus_is_symbol(eus_first(arguments)) ||
                 eus_slot(eus_symbol_cell(unit->ctx, eus_first(arguments)), EUS_SYMBOL_FUNCTION) ==
                     EUS_UNBOUND;
    return resolve_definition(unit, arguments, 0, plain ? &unit->own_functions : &unit->own_macros);
}

static eus_node *resolve_defmacro(eus_unit *unit, eus_value arguments)
{
    return resolve_definition(unit, arguments, EUS_TEMPLATE_MACRO, &unit->own_macros);
}

static eus_node *resolve_defmethod(eus_unit *unit, eus_value arguments)
{
    eus_value methods = eus_rest(arguments), name = eus_first(arguments);
    if (!are_definitions(methods))
        return refuse_definitions(unit, methods);
    eus_node *node = eus_make_node(unit, EUS_NODE_CALL, 2 + (size_t)eus_form_length(methods));
    node->operands[0] = eus_library_node(unit, EUS_KNOWN(unit->ctx, "define-methods"));
    bool computed =
        eus_is_cons(name) || eus_find_entry(unit, name, EUS_SCOPE_VARIABLE, EUS_SCOPE_VARIABLE);
    node->operands[1] = computed ? eus_resolve_form(unit, name) : eus_constant_node(unit, name);
    for (size_t i = 2; i < node->count; i++, methods = eus_rest(methods))
        node->operands[i] = deferred_definition(unit, eus_first(methods), 0);
    return node;
}

/* The rest */

static eus_node *resolve_the(eus_unit *unit, eus_value arguments)
{
    return eus_resolve_form(unit, eus_second(arguments));
}

static eus_node *resolve_declare(eus_unit *unit, eus_value arguments)
{
    (void)arguments;
    return nil_node(unit);
}

static eus_node *resolve_eval_when(eus_unit *unit, eus_value arguments)
{
    bool runs = eus_is_situation(unit->ctx, eus_first(arguments));
    return eus_resolve_forms(unit, runs ? eus_rest(arguments) : EUS_NIL);
}

static eus_node *refuse_outside_method(eus_unit *unit)
{
    return eus_error_node(unit, EUS_ERROR_SYNTAX, "only a method can use",
                          EUS_KNOWN(unit->ctx, "send-super"));
}

static eus_node *resolve_receiver(eus_unit *unit, eus_value arguments)
{
    (void)arguments;
    const eus_scope_entry *method = eus_enclosing_method(unit);
    return method && method->local ? eus_local_node(unit, method->local)
                                   : refuse_outside_method(unit);
}

static eus_node *resolve_superclass(eus_unit *unit, eus_value arguments)
{
    (void)arguments;
    const eus_scope_entry *method = eus_enclosing_method(unit);
    if (!method)
        return refuse_outside_method(unit);
    uint32_t index = eus_class_index(method->name);
    const eus_class_info *parent = eus_class_at(unit->ctx, eus_class_at(unit->ctx, index)->parent);
    return eus_constant_node(unit, index == EUS_CLASS_OBJECT ? EUS_NIL : parent->object);
}

static const struct special_form {
    const char *name;
    eus_resolver *resolve;
    ptrdiff_t least; /* of its arguments */
} special_forms[] = {
    [EUS_FORM_PROGN] = {"progn", eus_resolve_forms, 0},
    [EUS_FORM_EVAL_WHEN] = {"eval-when", resolve_eval_when, 1},
    [EUS_FORM_DEFUN] = {"defun", resolve_defun, 2},
    [EUS_FORM_DEFMACRO] = {"defmacro", resolve_defmacro, 2},
    [EUS_FORM_QUOTE] = {"quote", resolve_quote, 1},
    {"defmethod", resolve_defmethod, 1},
    {"function", resolve_function, 1},
    {"if", resolve_if, 1},
    {"and", resolve_and, 0},
    {"or", resolve_or, 0},
    {"cond", resolve_cond, 0},
    {"setq", resolve_setq, 0},
    {"let", resolve_let, 1},
    {"let*", resolve_let_star, 1},
    {"block", resolve_block, 1},
    {"return-from", resolve_return_from, 1},
    {"while", resolve_while, 1},
    {"lisp::repeat-while", resolve_loop, 1},
    {"tagbody", resolve_tagbody, 0},
    {"go", resolve_go, 1},
    {"catch", resolve_catch, 1},
    {"throw", resolve_throw, 1},
    {"unwind-protect", resolve_unwind_protect, 1},
    {"flet", resolve_flet, 1},
    {"labels", resolve_labels, 1},
    {"macrolet", resolve_macrolet, 1},
    {"the", resolve_the, 2},
    {"declare", resolve_declare, 0},
    {"lisp::method-receiver", resolve_receiver, 0},
    {"lisp::method-superclass", resolve_superclass, 0},
};

eus_node *eus_resolve_special_form(eus_unit *unit, eus_value number, eus_value form)
{
    const struct special_form *special = &special_forms[eus_fixnum_value(number)];
    if (eus_form_length(eus_cdr(form)) < special->least)
        return eus_error_node(unit, EUS_ERROR_ARGUMENT_COUNT, "this form needs more arguments",
                              form);
    return special->resolve(unit, eus_cdr(form));
}

static void define_special_forms(eus_context *ctx, void *state)
{
    (void)state;
    for (size_t i = 0; i < sizeof special_forms / sizeof *special_forms; i++)
        eus_set_function(ctx, eus_intern_spelled(ctx, special_forms[i].name, true),
                         eus_fixnum((int64_t)i));
    eus_define_variable(ctx, "lisp::*local-macros*", EUS_NIL);
}

EUS_STATE(special_form_table, .open = define_special_forms);
