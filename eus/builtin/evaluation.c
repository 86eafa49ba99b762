/* Evaluating, applying and defining functions, and leaving. */
#include "eus/compile/compile.h"
#include "eus/core/frame.h"
#include "eus/core/unwind.h"
#include "eus/data/list.h"
#include "eus/data/number.h"

EUS_DEFUN(eq, "eq", "(a b)", "True if both are the same object, or equal fixnums or floats.")
{
    return eus_boolean(eus_eq(args.values[0], args.values[1]));
}

EUS_DEFUN(eql, "eql", "(a b)", "True if both are eq, or equal numbers of the same type.")
{
    eus_value a = args.values[0], b = args.values[1];
    eus_kind kind = eus_kind_of(a);
    bool large = (kind == EUS_KIND_BIGNUM || kind == EUS_KIND_RATIO) && eus_kind_of(b) == kind;
    return eus_boolean(eus_eq(a, b) || (large && eus_compare(ctx, a, b, "eql") == EUS_EQUAL));
}

EUS_DEFUN(null, "null not", "(object)", "True if the object is nil.")
{
    return eus_boolean(args.values[0] == EUS_NIL);
}

EUS_DEFUN(atom, "atom", "(object)", "True if the object is not a cons.")
{
    return eus_boolean(!eus_is_cons(args.values[0]));
}

EUS_DEFUN(identity, "identity", "(object)", "Its argument.")
{
    return args.values[0];
}

EUS_DEFUN(values, "values", "(&rest values)", "A list of the values, for multiple-value-bind.")
{
    return eus_list_from(ctx, args.values, args.count, EUS_NIL);
}

EUS_DEFUN(eval, "eval", "(form &optional environment)",
          "Evaluates a form. A direct call sees the variables around it.")
{
    return eus_eval(ctx, args.values[0]);
}

EUS_DEFUN(
    eval_dynamic, "eval-dynamic", "(symbol &optional bindings)",
    "The value of the innermost variable of that name in any running function, or in an association list.")
{
    eus_value name = eus_arg_symbol(ctx, args, 0);
    eus_value bindings =
        eus_has_arg(args, 1) ? eus_arg_list(ctx, args, 1) : eus_frame_bindings(ctx);
    EUS_FOR_CONSES (ctx, rest, bindings) {
        if (eus_is_cons(eus_car(rest)) && eus_car(eus_car(rest)) == name)
            return eus_cdr(eus_car(rest));
    }
    return eus_variable(ctx, name);
}

/* Drops the first argument, and calls it with the next `count`. */
static eus_value call_first(eus_context *ctx, eus_value function, size_t count)
{
    eus_value *frame = ctx->frame;
    for (size_t i = 0; i < count; i++)
        frame[i] = frame[i + 1];
    return eus_tail_call(ctx, function, count);
}

EUS_DEFUN(funcall, "funcall", "(function &rest args)", "Calls a function with the arguments.")
{
    return call_first(ctx, eus_arg_function(ctx, args, 0), args.count - 1);
}

EUS_DEFUN(apply, "apply", "(function arg &rest args)",
          "Calls a function with the arguments, of which the last is a list of further ones.")
{
    eus_value function = eus_arg_function(ctx, args, 0);
    size_t count = args.count - 1;
    eus_value rest = eus_arg_list(ctx, args, count);
    for (; eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_resize_frame(ctx, count + 1);
        ctx->frame[count++] = eus_car(rest);
    }
    if (rest != EUS_NIL)
        eus_error(ctx, EUS_ERROR_TYPE,
                  "apply wants a list as its last argument, got one that ends in %v", rest);
    return call_first(ctx, function, count - 1);
}

EUS_DEFUN(functionp, "functionp", "(object)", "True if the object can be given to funcall.")
{
    return eus_boolean(eus_is_function(ctx, args.values[0]));
}

EUS_DEFUN(macroexpand_1, "macroexpand-1 macroexpand2", "(form &optional environment)",
          "Expands a macro call once. Any other form stays as it is.")
{
    return eus_expand_once(ctx, args.values[0]);
}

EUS_DEFUN(macroexpand, "macroexpand", "(form &optional environment)",
          "Expands a form until it is no macro call.")
{
    eus_value form = args.values[0];
    for (eus_value next; (next = eus_expand_once(ctx, form)) != form;)
        form = next;
    return form;
}

EUS_DEFUN(define_function, "lisp::define-function", "(name function)",
          "What defun and defmacro do.")
{
    eus_define_function(ctx, eus_arg_symbol(ctx, args, 0), eus_arg_function(ctx, args, 1));
    return args.values[0];
}

static eus_value arg_definition(eus_context *ctx, eus_args args)
{
    eus_value object = args.values[0];
    if (eus_is_symbol(object))
        object = eus_definition(ctx, object, false);
    if (eus_is_macro(ctx, object))
        return eus_macro_expander(ctx, object);
    if (eus_is_callable(eus_annotation(object)))
        return eus_annotation(object);
    return eus_is_function(ctx, object) ? eus_resolve_function(ctx, object) : EUS_NIL;
}

EUS_DEFUN(function_source, "lisp::function-source", "(function)",
          "(lambda-list . body) of a function, macro or method that is written in Lisp, or nil.")
{
    return eus_function_source(arg_definition(ctx, args));
}

EUS_DEFUN(function_name, "lisp::function-name", "(function)", "The name it was defined with.")
{
    eus_value function = arg_definition(ctx, args);
    return function == EUS_NIL ? EUS_NIL : eus_function_name(ctx, function);
}

EUS_DEFUN(primitive_help, "lisp::primitive-help", "(function)",
          "(signature help file) of a primitive, as strings or nil; nil for any other function.")
{
    eus_value function = arg_definition(ctx, args);
    if (!eus_has_kind(function, EUS_KIND_PRIMITIVE))
        return EUS_NIL;
    const eus_primitive_type *type = eus_primitive_type_of(function);
    return EUS_LIST(ctx, eus_c_string(ctx, type->signature),
                    type->help ? eus_c_string(ctx, type->help) : EUS_NIL,
                    type->file ? eus_c_string(ctx, type->file) : EUS_NIL);
}

EUS_DEFUN(call_bound, "lisp::call-with-bindings", "(symbols values function)", "What progv does.")
{
    size_t depth = eus_binding_depth(ctx);
    eus_value values = eus_arg_list(ctx, args, 1);
    EUS_FOR_CONSES (ctx, rest, eus_arg_list(ctx, args, 0)) {
        eus_value symbol = eus_car(rest);
        if (!eus_is_symbol(symbol) || eus_symbol_is(ctx, symbol, EUS_CONSTANT))
            eus_type_error(ctx, "progv", "a symbol that is no constant", symbol);
        eus_bind(ctx, symbol, eus_is_cons(values) ? eus_car(values) : EUS_UNBOUND);
        values = eus_rest(values);
    }
    eus_value result = eus_apply(ctx, args.values[2], NULL, 0);
    eus_unbind(ctx, depth);
    return result;
}

EUS_DEFUN(end_program, "lisp::end-program", "(status)", "What exit does after its hook has run.")
{
    eus_abandon(ctx, EUS_EXITED, eus_fixnum(eus_arg_fixnum(ctx, args, 0)));
}

EUS_DEFUN(list_all_catchers, "sys:list-all-catchers", "()",
          "The tags of the catches in force, innermost first.")
{
    eus_value tags = EUS_NIL;
    for (size_t i = 0; i < ctx->exit_count; i++) {
        eus_value tag = ctx->exits[i].tag;
        if (ctx->exits[i].kind == EUS_EXIT_CATCH &&
            !(eus_is_symbol(eus_annotation(tag)) && eus_annotation(tag) != EUS_NIL))
            tags = eus_cons(ctx, tag, tags);
    }
    return tags;
}

EUS_DEFUN(list_all_bindings, "sys:list-all-bindings", "()",
          "The variables of all running functions, innermost first, as (name . value).")
{
    return eus_frame_bindings(ctx);
}

EUS_DEFUN(list_all_special_bindings, "sys:list-all-special-bindings", "()",
          "The dynamic bindings in force, innermost first, as (name . value).")
{
    eus_value bindings = EUS_NIL;
    for (size_t i = 0; i < ctx->saved_count; i++) {
        eus_value symbol = ctx->saved[i].symbol, value = eus_symbol_value(ctx, symbol);
        if (value != EUS_UNBOUND)
            bindings = eus_cons(ctx, eus_cons(ctx, symbol, value), bindings);
    }
    return bindings;
}
