/* A method's free variables. EusLisp's interpreter looks for them among the slots of the receiver,
 * whose class may have more than the method's. Code pays for that only while such a class exists.
 */
#include "eus/compile/resolve.h"
#include "eus/core/class.h"
#include "eus/core/sealed.h"

static bool some_subclass_has(eus_context *ctx, uint32_t ancestor, eus_value name)
{
    if (eus_class_at(ctx, ancestor)->first == eus_class_at(ctx, ancestor)->last)
        return false;
    for (uint32_t index = ancestor + 1; index < ctx->runtime->class_count; index++)
        if (eus_is_subclass(ctx, index, ancestor) && eus_find_slot(ctx, index, name) >= 0)
            return true;
    return false;
}

eus_node *eus_resolve_subclass_slot(eus_unit *unit, eus_value name, eus_node *value)
{
    eus_context *ctx = unit->ctx;
    const eus_scope_entry *method = unit->library ? NULL : eus_enclosing_method(unit);
    if (!method || !method->local || eus_is_keyword(ctx, name))
        return NULL;
    eus_assume(unit, name);
    if (!some_subclass_has(ctx, eus_class_index(method->name), name) ||
        eus_is_sealed(ctx, eus_placed_form(unit)))
        return NULL;
    eus_node *operands[] = {eus_library_node(unit, EUS_KNOWN(ctx, "slot-or-variable")),
                            eus_local_node(unit, method->local), eus_constant_node(unit, name),
                            value};
    return eus_node_of(unit, EUS_NODE_CALL, operands, value ? 4 : 3);
}

EUS_DEFUN(slot_or_variable, "lisp::slot-or-variable", "(object name &optional value)",
          "The object's slot of that name, or else the variable. With a value, assigns it first.")
{
    eus_value object = args.values[0];
    eus_value name = eus_arg_of_kind(ctx, args, 1, EUS_KIND_SYMBOL, "a symbol");
    uint32_t class_index = eus_class_index_of(object);
    bool is_slot = class_index != EUS_NO_CLASS && eus_find_slot(ctx, class_index, name) >= 0;
    if (!eus_has_arg(args, 2))
        return is_slot ? eus_named_slot(ctx, object, name) : eus_variable(ctx, name);
    if (is_slot)
        eus_set_named_slot(ctx, object, name, args.values[2]);
    else
        eus_set_symbol_value(ctx, name, args.values[2]);
    return args.values[2];
}
