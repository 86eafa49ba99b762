/* Resolving variables, calls and macro calls. */
#include "eus/compile/resolve.h"

#include "eus/compile/compile.h"
#include "eus/compile/open.h"
#include "eus/core/boot.h"
#include "eus/core/layout.h"
#include "eus/core/sealed.h"
#include "eus/system/interrupt.h"

enum { FORM_LENGTH_LIMIT = 1 << 22 };

eus_node *eus_make_node(eus_unit *unit, eus_node_kind kind, size_t count)
{
    eus_node *node = eus_unit_allocate(unit, sizeof *node + count * sizeof(eus_node *));
    node->kind = kind;
    node->form = unit->form;
    node->located = unit->located;
    node->within = unit->within;
    node->value = EUS_NIL;
    node->count = count;
    return node;
}

eus_node *eus_node_of(eus_unit *unit, eus_node_kind kind, eus_node *const *operands, size_t count)
{
    eus_node *node = eus_make_node(unit, kind, count);
    memcpy(node->operands, operands, count * sizeof(eus_node *));
    return node;
}

static eus_node *value_node(eus_unit *unit, eus_node_kind kind, eus_value value)
{
    eus_node *node = eus_make_node(unit, kind, 0);
    node->value = eus_keep(unit, value);
    return node;
}

eus_node *eus_constant_node(eus_unit *unit, eus_value value)
{
    return value_node(unit, EUS_NODE_CONSTANT, value);
}

eus_node *eus_local_node(eus_unit *unit, eus_local *local)
{
    eus_capture(unit, unit->lambda, local);
    eus_node *node = eus_make_node(unit, EUS_NODE_LOCAL, 0);
    node->local = local;
    return node;
}

eus_node *eus_lambda_node(eus_unit *unit, eus_lambda *lambda)
{
    eus_node *node = eus_make_node(unit, EUS_NODE_LAMBDA, 0);
    node->lambda = lambda;
    return node;
}

eus_node *eus_library_node(eus_unit *unit, eus_value name)
{
    return eus_constant_node(unit, eus_library_function(unit->ctx, name));
}

eus_node *eus_error_node(eus_unit *unit, eus_error_cause cause, const char *problem,
                         eus_value culprit)
{
    eus_context *ctx = unit->ctx;
    return EUS_NODE(unit, EUS_NODE_CALL, eus_library_node(unit, EUS_KNOWN(ctx, "report-form")),
                    eus_constant_node(unit, eus_fixnum(cause)),
                    eus_constant_node(unit, eus_c_string(ctx, problem)),
                    eus_constant_node(unit, culprit));
}

EUS_DEFUN(report_form, "lisp::report-form", "(cause problem culprit)",
          "Raises the error that the compiler found in a form, now that the form is reached.")
{
    size_t cause = eus_arg_size(ctx, args, 0);
    eus_error(ctx, cause < EUS_ERROR_STACK ? (eus_error_cause)cause : EUS_ERROR_SYNTAX, "%s: %v",
              eus_arg_c_string(ctx, args, 1), args.values[2]);
}

ptrdiff_t eus_form_length(eus_value list)
{
    ptrdiff_t length = 0;
    for (; eus_is_cons(list) && length < FORM_LENGTH_LIMIT; list = eus_cdr(list))
        length++;
    return list == EUS_NIL ? length : -1;
}

eus_node *eus_resolve_operands(eus_unit *unit, eus_node_kind kind, size_t leading, eus_value forms)
{
    ptrdiff_t length = eus_form_length(forms);
    eus_node *node = eus_make_node(unit, kind, leading + (length < 0 ? 0 : (size_t)length));
    for (size_t i = leading; i < node->count; i++, forms = eus_rest(forms))
        node->operands[i] = eus_resolve_form(unit, eus_first(forms));
    return node;
}

eus_node *eus_resolve_forms(eus_unit *unit, eus_value forms)
{
    if (eus_rest(forms) == EUS_NIL)
        return eus_resolve_form(unit, eus_first(forms));
    if (eus_form_length(forms) < 0)
        return eus_error_node(unit, EUS_ERROR_SYNTAX, "a body must be a proper list", forms);
    return eus_resolve_operands(unit, EUS_NODE_PROGN, 0, forms);
}

/* Outside its body's forms, a function is placed by its lambda list. */
eus_value eus_placed_form(const eus_unit *unit)
{
    return unit->located != EUS_NIL ? unit->located : eus_first(unit->lambda->source);
}

/* Variables */

const eus_scope_entry *eus_enclosing_method(const eus_unit *unit)
{
    return unit->scope ? unit->scope->method : NULL;
}

/* The position of the slot that a method's code knows by this name, or -1. */
static ptrdiff_t slot_position(const eus_unit *unit, const eus_scope_entry *method, eus_value name)
{
    if (!method->local)
        return -1;
    ptrdiff_t position = eus_find_slot(unit->ctx, eus_class_index(method->name), name);
    eus_value layout = eus_slot(method->name, EUS_CLASS_LAYOUT);
    for (size_t i = 0; unit->library && position < 0 && i < eus_vector_length(layout); i++)
        if (eus_element(layout, i) == name)
            position = (ptrdiff_t)i;
    return position;
}

static const eus_scope_entry *find_variable(eus_unit *unit, eus_value name)
{
    const eus_scope_entry *entry =
        eus_find_entry(unit, name, EUS_SCOPE_VARIABLE, EUS_SCOPE_SPECIAL);
    for (const eus_scope_entry *method = eus_enclosing_method(unit);
         eus_scope_depth(method) > eus_scope_depth(entry);
         method = method->outer ? method->outer->method : NULL)
        if (slot_position(unit, method, name) >= 0 || name == EUS_KNOWN(unit->ctx, "class"))
            return method;
    return entry;
}

/* A slot goes by name where the receiver may be nil or t, a store needs checks, or it is
 * deferred. */
static eus_node *slot_node(eus_unit *unit, const eus_scope_entry *method, eus_value name,
                           eus_node *value)
{
    uint32_t class_index = eus_class_index(method->name);
    eus_kind kind = eus_class_at(unit->ctx, class_index)->kind;
    bool guarded = kind == EUS_KIND_SYMBOL || class_index == EUS_CLASS_PROPERTIED_OBJECT ||
                   (value && (kind == EUS_KIND_CLASS || kind >= EUS_KIND_VECTOR)) ||
                   eus_is_deferred_slot(unit->ctx, class_index, name);
    eus_node *operands[] = {eus_local_node(unit, method->local), value};
    eus_node *node =
        eus_node_of(unit, value ? EUS_NODE_SET_SLOT : EUS_NODE_SLOT, operands, value ? 2 : 1);
    node->value = eus_keep(unit, name);
    node->number = (int)slot_position(unit, method, name);
    if (guarded && eus_find_slot(unit->ctx, class_index, name) >= 0) {
        node->kind = EUS_NODE_OPERATION;
        node->number = value ? EUS_OP_SET_NAMED_SLOT : EUS_OP_NAMED_SLOT;
    }
    return node;
}

static eus_node *resolve_global(eus_unit *unit, eus_value name)
{
    eus_context *ctx = unit->ctx;
    eus_value value = eus_slot(name, EUS_SYMBOL_VALUE);
    if (eus_is_keyword(ctx, name))
        return eus_constant_node(unit, name);
    if (eus_symbol_is(ctx, name, EUS_CONSTANT) && eus_is_float(value)) {
        eus_assume(unit, name);
        return eus_constant_node(unit, value);
    }
    if (unit->library && !eus_symbol_is(ctx, name, EUS_LIBRARY_VARIABLE)) {
        if (eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS) != EUS_NIL)
            return eus_constant_node(unit, eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS));
        /* It may turn out to be a class, but is not worth loading until this line is reached. */
        if (eus_slot(name, EUS_SYMBOL_AUTOLOAD) != EUS_NIL)
            return EUS_NODE(unit, EUS_NODE_CALL,
                            eus_library_node(unit, EUS_KNOWN(ctx, "library-value")),
                            eus_constant_node(unit, name));
    }
    return value_node(unit, EUS_NODE_GLOBAL, name);
}

EUS_DEFUN(library_value, "lisp::library-value", "(symbol)",
          "The library's class of that name, or else the symbol's value.")
{
    eus_value name = eus_arg_of_kind(ctx, args, 0, EUS_KIND_SYMBOL, "a symbol");
    eus_autoload(ctx, name);
    eus_value class_object = eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS);
    return class_object != EUS_NIL ? class_object : eus_variable(ctx, name);
}

static eus_node *resolve_variable(eus_unit *unit, eus_value name)
{
    const eus_scope_entry *entry = find_variable(unit, name);
    if (!entry) {
        eus_node *slot = eus_resolve_subclass_slot(unit, name, NULL);
        return slot ? slot : resolve_global(unit, name);
    }
    if (entry->kind == EUS_SCOPE_SPECIAL)
        return value_node(unit, EUS_NODE_GLOBAL, name);
    if (entry->kind == EUS_SCOPE_VARIABLE)
        return eus_local_node(unit, entry->local);
    if (slot_position(unit, entry, name) < 0)
        return eus_constant_node(unit, entry->name);
    return slot_node(unit, entry, name, NULL);
}

static bool is_slot_form(eus_value form)
{
    return eus_is_cons(form) && eus_has_kind(eus_cdr(form), EUS_KIND_SYMBOL);
}

static eus_node *named_slot(eus_unit *unit, eus_node *node, eus_value form)
{
    node->value = eus_keep(unit, eus_cdr(form));
    return eus_has_kind(node->value, EUS_KIND_SYMBOL)
               ? node
               : eus_error_node(unit, EUS_ERROR_SYNTAX, "a macro has changed the form", form);
}

eus_node *eus_resolve_assignment(eus_unit *unit, eus_value place, eus_value form)
{
    if (is_slot_form(place)) {
        eus_node *object = eus_resolve_form(unit, eus_car(place));
        return named_slot(
            unit, EUS_OPERATION(unit, EUS_OP_SET_NAMED_SLOT, object, eus_resolve_form(unit, form)),
            place);
    }
    if (place == EUS_NIL || place == EUS_T)
        return eus_error_node(unit, EUS_ERROR_CONSTANT, "cannot assign to the constant", place);
    if (!eus_is_symbol(place))
        return eus_error_node(unit, EUS_ERROR_TYPE, "setq wants a symbol or (object . slot)",
                              place);
    eus_node *value = eus_resolve_form(unit, form);
    const eus_scope_entry *entry = find_variable(unit, place);
    eus_node *slot = entry ? NULL : eus_resolve_subclass_slot(unit, place, value);
    if (slot)
        return slot;
    if (!entry || entry->kind == EUS_SCOPE_SPECIAL) {
        eus_node *node = EUS_NODE(unit, EUS_NODE_SET_GLOBAL, value);
        node->value = eus_keep(unit, place);
        return node;
    }
    if (entry->kind == EUS_SCOPE_SLOTS)
        return slot_position(unit, entry, place) < 0
                   ? eus_error_node(unit, EUS_ERROR_CONSTANT, "a method cannot assign to", place)
                   : slot_node(unit, entry, place, value);
    if (!entry->local->owner && !entry->local->assigned)
        return eus_error_node(unit, EUS_ERROR_SYNTAX,
                              "a macro that was defined after this code began to run assigns to",
                              place);
    eus_capture(unit, unit->lambda, entry->local);
    entry->local->assigned = true;
    eus_node *node = EUS_NODE(unit, EUS_NODE_SET_LOCAL, value);
    node->local = entry->local;
    return node;
}

/* Calls */

static bool is_member(eus_value item, eus_value list)
{
    while (list != EUS_NIL && eus_car(list) != item)
        list = eus_cdr(list);
    return list != EUS_NIL;
}

typedef struct expansion {
    eus_value expander, form, local_macros;
} expansion;

static void expand(eus_context *ctx, void *data)
{
    expansion *call = data;
    size_t depth = eus_binding_depth(ctx);
    eus_value variable = EUS_KNOWN(ctx, "*local-macros*");
    if (eus_symbol_value(ctx, variable) != call->local_macros)
        eus_bind(ctx, variable, call->local_macros);
    call->form = eus_call_expander(ctx, call->expander, call->form);
    eus_unbind(ctx, depth);
}

/* What macroexpand has to know of the scope: (name . expander), or (name) for a function. */
static eus_value local_macros(eus_unit *unit)
{
    eus_list_builder list = EUS_EMPTY_BUILDER;
    for (const eus_scope_entry *entry = unit->scope; entry && entry->operator_entry;
         entry = entry->outer) {
        entry = entry->operator_entry;
        eus_append(unit->ctx, &list, eus_cons(unit->ctx, entry->name, entry->detail));
    }
    return list.head;
}

static eus_node *resolve_macro_call(eus_unit *unit, eus_value expander, eus_value form)
{
    eus_context *ctx = unit->ctx;
    /* A macro may recurse without end in a branch that is never taken. */
    if (form != unit->overdue && unit->expansions > EUS_EXPANSION_LIMIT)
        return eus_resolve_later(unit, form, EUS_DEFER_ALL);
    expansion call = {expander, form, local_macros(unit)};
    eus_value inputs = eus_macro_inputs(unit, expander, form);
    if (form == unit->overdue) {
        expand(ctx, &call);
    } else if (eus_try_aside(ctx, expand, &call) != EUS_RETURNED) {
        return eus_resolve_later(unit, form, EUS_DEFER_ALL);
    }
    unit->overdue = EUS_ABSENT;
    /* A variable that the expander itself advances, such as a counter for labels, is no input. */
    inputs = eus_unchanged_inputs(ctx, inputs);
    unit->expansions++;
    eus_node *node = eus_resolve_form(unit, call.form);
    unit->expansions--;
    return eus_guard_expansion(unit, node, form, inputs);
}

static eus_node *call_node(eus_unit *unit, eus_node *function, eus_value arguments)
{
    eus_node *node = eus_resolve_operands(unit, EUS_NODE_CALL, 1, arguments);
    node->operands[0] = function;
    return node;
}

static eus_value kept_definition(eus_unit *unit, eus_value name)
{
    return unit->library ? EUS_UNBOUND : eus_kept_definition(unit->ctx, name, unit->located);
}

static eus_node *named_call(eus_unit *unit, eus_value name, eus_value arguments)
{
    eus_value kept = kept_definition(unit, name);
    if (kept != EUS_UNBOUND)
        return call_node(unit, eus_constant_node(unit, kept), arguments);
    eus_node *node = eus_resolve_operands(unit, EUS_NODE_CALL_NAMED, 0, arguments);
    node->value = eus_keep(unit, name);
    return node;
}

eus_node *eus_resolve_library_call(eus_unit *unit, eus_value name, eus_value arguments)
{
    return unit->library ? call_node(unit, eus_library_node(unit, name), arguments)
                         : named_call(unit, name, arguments);
}

static bool is_library_definition(const eus_unit *unit, eus_value name, eus_value definition)
{
    return definition != EUS_UNBOUND &&
           definition == eus_slot(eus_symbol_cell(unit->ctx, name), EUS_SYMBOL_LIBRARY_FUNCTION);
}

/* The library does not load a file merely because a function mentions it. */
static eus_value definition_for(eus_unit *unit, eus_value name, bool due)
{
    eus_value cell = eus_symbol_cell(unit->ctx, name);
    if (unit->library && eus_slot(cell, EUS_SYMBOL_LIBRARY_FUNCTION) != EUS_UNBOUND)
        return eus_slot(cell, EUS_SYMBOL_LIBRARY_FUNCTION);
    eus_assume(unit, name);
    if (unit->library && !due && eus_slot(cell, EUS_SYMBOL_AUTOLOAD) != EUS_NIL)
        return EUS_UNBOUND;
    eus_value kept = kept_definition(unit, name);
    return kept != EUS_UNBOUND ? kept : eus_definition(unit->ctx, name, unit->library);
}

eus_node *eus_resolve_function_name(eus_unit *unit, eus_value name)
{
    const eus_scope_entry *entry =
        eus_find_entry(unit, name, EUS_SCOPE_FUNCTION, EUS_SCOPE_FUNCTION);
    if (entry)
        return eus_local_node(unit, entry->local);
    eus_value definition = unit->library ? definition_for(unit, name, true) : EUS_UNBOUND;
    if (eus_is_callable(definition) && is_library_definition(unit, name, definition))
        return eus_constant_node(unit, definition);
    return value_node(unit, EUS_NODE_FUNCTION, name);
}

/* A call of a name that has the library's definition. */
static eus_node *resolve_library_function(eus_unit *unit, eus_value name, eus_value definition,
                                          eus_value arguments)
{
    arguments = eus_scope_function_arguments(unit, name, arguments);
    eus_node *node = eus_resolve_inline(unit, name, arguments);
    bool opens = unit->opening && eus_has_kind(definition, EUS_KIND_PRIMITIVE) &&
                 (unit->library || definition == eus_slot(name, EUS_SYMBOL_FUNCTION));
    if (!node && opens)
        node = eus_open_sequence_call(unit, name, definition, arguments);
    if (node)
        return node;
    node = eus_resolve_library_call(unit, name, arguments);
    return opens ? eus_open_primitive(unit, name, definition, node)
                 : eus_open_function(unit, name, node);
}

static eus_node *resolve_named_call(eus_unit *unit, eus_value name, eus_value form)
{
    eus_context *ctx = unit->ctx;
    eus_value arguments = eus_cdr(form);
    const eus_scope_entry *entry = eus_find_entry(unit, name, EUS_SCOPE_FUNCTION, EUS_SCOPE_MACRO);
    if (entry && entry->kind == EUS_SCOPE_MACRO)
        return resolve_macro_call(unit, entry->detail, form);
    if (!entry && is_member(name, unit->own_macros))
        return eus_resolve_later(unit, form, EUS_DEFER_ALL);

    bool own = is_member(name, unit->own_functions), due = form == unit->overdue;
    eus_value definition = entry || own ? EUS_NIL : definition_for(unit, name, due);
    if (own)
        eus_assume(unit, name);
    if (eus_is_macro(ctx, definition))
        return resolve_macro_call(unit, eus_macro_expander(ctx, definition), form);
    if (definition == EUS_UNBOUND && due)
        return value_node(unit, EUS_NODE_FUNCTION, name);
    if (definition == EUS_UNBOUND && !unit->trusting) {
        unit->undecided = true;
        return eus_resolve_later(unit, form, EUS_DEFER_MENTIONED);
    }
    if (eus_form_length(arguments) < 0)
        return eus_error_node(unit, EUS_ERROR_SYNTAX, "a form must be a proper list", form);
    unit->overdue = EUS_ABSENT;
    if (entry)
        return call_node(unit, eus_local_node(unit, entry->local), arguments);
    if (eus_is_fixnum(definition))
        return eus_resolve_special_form(unit, definition, form);

    if (is_library_definition(unit, name, definition))
        return resolve_library_function(unit, name, definition, arguments);
    eus_node *call = named_call(unit, name, arguments);
    return own ? call : eus_open_function(unit, name, call);
}

static eus_node *resolve_list(eus_unit *unit, eus_value form)
{
    eus_context *ctx = unit->ctx;
    eus_value head = eus_car(form);
    if (is_slot_form(form))
        return named_slot(
            unit, EUS_OPERATION(unit, EUS_OP_NAMED_SLOT, eus_resolve_form(unit, head)), form);
    if (eus_is_symbol(head))
        return resolve_named_call(unit, head, form);
    if (eus_form_length(form) < 0)
        return eus_error_node(unit, EUS_ERROR_SYNTAX, "a form must be a proper list", form);
    if (eus_first(head) == EUS_KNOWN(ctx, "lambda"))
        return call_node(unit, eus_resolve_lambda(unit, EUS_NIL, eus_cdr(head), 0), eus_cdr(form));
    if (eus_is_function(ctx, head))
        return call_node(unit, eus_constant_node(unit, head), eus_cdr(form));
    return eus_error_node(unit, EUS_ERROR_NO_FUNCTION, "a form must start with a function's name",
                          form);
}

eus_node *eus_resolve_form(eus_unit *unit, eus_value form)
{
    if (eus_has_kind(form, EUS_KIND_SYMBOL))
        return resolve_variable(unit, form);
    if (!eus_is_cons(form))
        return eus_constant_node(unit, form);
    eus_check_stack(unit->ctx);
    eus_safepoint(unit->ctx);
    eus_value outer_form = unit->form, outer_located = unit->located;
    unit->form = eus_keep(unit, form);
    if (eus_is_fixnum(eus_annotation(form)))
        unit->located = form;
    eus_node *node = resolve_list(unit, form);
    unit->form = outer_form;
    unit->located = outer_located;
    return node;
}

static eus_lambda *resolve_template(eus_unit *unit, eus_value template, bool trusting)
{
    unsigned flags = eus_template_flags(template);
    unit->library = flags & EUS_TEMPLATE_LIBRARY;
    unit->trusting = trusting;
    eus_lambda *lambda = unit->lambda = eus_unit_allocate(unit, sizeof *lambda);
    lambda->template = eus_keep(unit, template);
    lambda->name = eus_slot(template, EUS_TEMPLATE_NAME);
    lambda->source = eus_slot(template, EUS_TEMPLATE_SOURCE);
    lambda->class_object = eus_slot(template, EUS_TEMPLATE_CLASS);
    lambda->flags = flags;
    unit->overdue = flags & EUS_TEMPLATE_FORM ? lambda->source : EUS_ABSENT;
    eus_restore_scope(unit, eus_slot(template, EUS_TEMPLATE_SCOPE));
    lambda->scope = unit->scope;
    eus_resolve_definition(unit);
    return lambda;
}

eus_lambda *eus_resolve(eus_context *ctx, eus_unit *unit, eus_value template, bool trusting)
{
    eus_await_library(ctx);
    eus_open_unit(ctx, unit, EUS_NIL);
    return resolve_template(unit, template, trusting);
}

eus_lambda *eus_resolve_opening(eus_context *ctx, eus_unit *unit, eus_value template, bool trusting,
                                eus_value memory)
{
    eus_await_library(ctx);
    eus_open_unit(ctx, unit, memory);
    unit->opening = true;
    return resolve_template(unit, template, trusting);
}
