/* Raising and handling conditions from Lisp. */
#include "eus/core/condition.h"
#include "eus/core/primitive.h"

static eus_value arg_condition(eus_context *ctx, eus_args args)
{
    if (!eus_is_condition(ctx, args.values[0]))
        eus_wrong_arg(ctx, args, 0, "a condition");
    return args.values[0];
}

EUS_DEFUN(raise_condition, "lisp::raise-condition", "(condition)",
          "What error does with its condition.")
{
    eus_raise(ctx, arg_condition(ctx, args));
}

EUS_DEFUN(signal_condition, "lisp::signal-condition", "(condition)",
          "Offers a condition to the handlers, and gives nil if none leaves.")
{
    eus_locate_condition(ctx, arg_condition(ctx, args));
    eus_signal(ctx, args.values[0], false);
    return EUS_NIL;
}

EUS_DEFUN(handlers, "lisp::handlers", "(&rest classes-and-functions)",
          "The catch tag that puts handlers in force.")
{
    eus_list_builder handlers = EUS_EMPTY_BUILDER;
    for (size_t i = 0; i + 1 < args.count; i += 2) {
        eus_arg_class(ctx, args, i);
        eus_append(ctx, &handlers, eus_cons(ctx, args.values[i], args.values[i + 1]));
    }
    return eus_make_handlers(ctx, handlers.head);
}

EUS_DEFUN(describe_condition, "lisp::condition-report", "(condition)",
          "The text that an unhandled error prints.")
{
    return eus_describe_condition(ctx, arg_condition(ctx, args));
}

EUS_DEFUN(backtrace, "sys:backtrace", "()",
          "The running calls, innermost first, as (name file line).")
{
    return eus_backtrace(ctx, ctx);
}
