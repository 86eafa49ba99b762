/* What the resolver's files share. */
#ifndef EUS_COMPILE_RESOLVE_H
#define EUS_COMPILE_RESOLVE_H

#include "eus/compile/scope.h"

/* Macro calls nested deeper than this are expanded when they are reached. */
enum { EUS_EXPANSION_LIMIT = 100 };

eus_node *eus_make_node(eus_unit *unit, eus_node_kind kind, size_t count);
eus_node *eus_node_of(eus_unit *unit, eus_node_kind kind, eus_node *const *operands, size_t count);
#define EUS_NODE(unit, kind, ...)                                                                  \
    eus_node_of(unit, kind, (eus_node *[]){__VA_ARGS__},                                           \
                sizeof((eus_node *[]){__VA_ARGS__}) / sizeof(eus_node *))
#define EUS_OPERATION(unit, operation, ...)                                                        \
    eus_numbered(EUS_NODE(unit, EUS_NODE_OPERATION, __VA_ARGS__), operation)

static inline eus_node *eus_numbered(eus_node *node, int number)
{
    node->number = number;
    return node;
}

eus_node *eus_constant_node(eus_unit *unit, eus_value value);
eus_node *eus_local_node(eus_unit *unit, eus_local *local);
eus_node *eus_lambda_node(eus_unit *unit, eus_lambda *lambda);
/* The library's function of that name, as a constant. */
eus_node *eus_library_node(eus_unit *unit, eus_value name);
/* A node that raises an error: "PROBLEM: CULPRIT". */
eus_node *eus_error_node(eus_unit *unit, eus_error_cause cause, const char *problem,
                         eus_value culprit);

/* The length of a proper list, or -1. */
ptrdiff_t eus_form_length(eus_value list);

eus_node *eus_resolve_form(eus_unit *unit, eus_value form);
/* Of a proper list, as are all that follow. */
eus_node *eus_resolve_forms(eus_unit *unit, eus_value forms);
/* A node whose operands are `leading` that the caller fills in, and then the forms. */
eus_node *eus_resolve_operands(eus_unit *unit, eus_node_kind kind, size_t leading, eus_value forms);
/* A call of a name that has the library's definition. */
eus_node *eus_resolve_library_call(eus_unit *unit, eus_value name, eus_value arguments);
eus_node *eus_resolve_assignment(eus_unit *unit, eus_value place, eus_value form);
eus_node *eus_resolve_function_name(eus_unit *unit, eus_value name);
/* The SLOTS entry of the method around the form, or NULL. */
const eus_scope_entry *eus_enclosing_method(const eus_unit *unit);

/* A form that tells which file the code at hand is from, if any does. */
eus_value eus_placed_form(const eus_unit *unit);
/* For a variable that is free in a method: reads it, or with `value` assigns it, as a slot if the
 * receiver has one of that name. NULL if no receiver can have one. */
eus_node *eus_resolve_subclass_slot(eus_unit *unit, eus_value name, eus_node *value);

/* A LET in the making. Its scope ends with eus_close_bindings. */
typedef struct eus_bindings {
    const eus_scope_entry *outer;
    eus_value declarations, body;
    eus_local **locals;
    eus_node **values;
    size_t count;
} eus_bindings;

/* Parts `body` into its declarations and its forms. */
eus_bindings eus_open_bindings(eus_unit *unit, eus_value body, bool documented);
/* A variable that is in no scope yet, or NULL if the name cannot be one. */
eus_local *eus_make_variable(eus_unit *unit, const eus_bindings *bindings, eus_value name);
void eus_add_binding(eus_unit *unit, eus_bindings *bindings, eus_local *local, eus_node *value);
void eus_reveal_variable(eus_unit *unit, const eus_bindings *bindings, eus_local *local);
/* Resolves the body, inside a block unless its name is EUS_ABSENT. */
eus_node *eus_close_bindings(eus_unit *unit, eus_bindings *bindings, eus_value block_name);
eus_node *eus_resolve_let(eus_unit *unit, eus_value arguments, bool in_sequence);

typedef eus_node *eus_resolver(eus_unit *unit, eus_value arguments);
eus_node *eus_resolve_block(eus_unit *unit, eus_value name, eus_resolver *resolve, eus_value forms);

/* Ends the scope, around a body that is resolved already. */
eus_node *eus_wrap_bindings(eus_unit *unit, eus_bindings *bindings, eus_node *body);

/* Fills in the parameters and the body of unit->lambda from its source. */
void eus_resolve_definition(eus_unit *unit);
eus_node *eus_resolve_lambda(eus_unit *unit, eus_value name, eus_value source, unsigned flags);

eus_node *eus_resolve_special_form(eus_unit *unit, eus_value number, eus_value form);
/* NULL if this call of the library's function is to stay a call. */
eus_node *eus_resolve_inline(eus_unit *unit, eus_value name, eus_value arguments);

/* Evaluates the value of `form` in the present scope. */
eus_node *eus_eval_here(eus_unit *unit, eus_node *form);
/* As eus_resolve_forms, for all that stands in the present scope. */
eus_node *eus_resolve_body(eus_unit *unit, eus_value forms);
/* Leaves a form to be compiled when it is reached, in the scope that it has here. */
eus_node *eus_resolve_later(eus_unit *unit, eus_value form, eus_deferral deferral);
/* The global variables that a program's macro reads to expand `form`, as (name . value). */
eus_value eus_macro_inputs(eus_unit *unit, eus_value expander, eus_value form);
eus_value eus_unchanged_inputs(eus_context *ctx, eus_value inputs);
/* Runs `expansion` while the inputs keep their values, and otherwise expands `form` anew. */
eus_node *eus_guard_expansion(eus_unit *unit, eus_node *expansion, eus_value form,
                              eus_value inputs);
/* The arguments of a call of the library, changed so that a function which is passed as 'name
 * means the local one, and so that eval sees the present scope. */
eus_value eus_scope_function_arguments(eus_unit *unit, eus_value callee, eus_value arguments);

#endif
