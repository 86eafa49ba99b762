/* What `help` needs to know of a definition. */
#include "eus/core/function.h"

static eus_value describe_function(eus_context *ctx, eus_value kind, eus_value function)
{
    if (eus_has_kind(function, EUS_KIND_PRIMITIVE)) {
        const eus_primitive_type *type = eus_primitive_type_of(function);
        return EUS_LIST(ctx, kind, eus_c_string(ctx, type->signature),
                        eus_c_string(ctx, type->help));
    }
    eus_value source = eus_function_source(function);
    /* A string that is the whole body is the function's value. */
    bool documented = eus_is_string(eus_second(source)) && eus_is_cons(eus_rest(eus_rest(source)));
    return EUS_LIST(ctx, kind, eus_first(source), documented ? eus_second(source) : EUS_NIL);
}

EUS_DEFUN(definition_help, "lisp::definition-help", "(symbol)",
          "The kind, the parameters and the help text of the symbol's definition, or nil.")
{
    eus_value symbol = eus_arg_symbol(ctx, args, 0);
    eus_value definition = eus_definition(ctx, symbol, false);
    if (definition == EUS_UNBOUND)
        return EUS_NIL;
    if (eus_is_fixnum(definition))
        return EUS_LIST(ctx, eus_c_string(ctx, "special form"), eus_c_string(ctx, "(...)"),
                        EUS_NIL);
    if (eus_is_macro(ctx, definition))
        return describe_function(ctx, eus_c_string(ctx, "macro"),
                                 eus_macro_expander(ctx, definition));
    return describe_function(ctx, eus_c_string(ctx, "function"), eus_resolve_function(ctx, symbol));
}
