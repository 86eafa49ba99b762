/* The ways into the printer. As in EusLisp, print and terpri flush their stream. */
#include "eus/syntax/printer.h"
#include "eus/syntax/syntax.h"

static eus_value print_to(eus_context *ctx, eus_args args, bool escape, bool whole_line)
{
    eus_printer p;
    eus_printer_open(&p, ctx, eus_output_stream(ctx, eus_arg_or(args, 1, EUS_NIL)));
    eus_print(&p, args.values[0], escape);
    if (whole_line)
        eus_put(&p, '\n');
    eus_printer_pass_on(&p);
    if (whole_line)
        eus_flush(ctx, p.stream);
    return args.values[0];
}

EUS_DEFUN(prin1, "prin1", "(object &optional stream)", "Writes an object as the reader takes it.")
{
    return print_to(ctx, args, true, false);
}

EUS_DEFUN(princ, "princ", "(object &optional stream)",
          "Writes an object for people, without quotes and escapes.")
{
    return print_to(ctx, args, false, false);
}

EUS_DEFUN(print, "print", "(object &optional stream)", "prin1, and then terpri.")
{
    return print_to(ctx, args, true, true);
}

EUS_DEFUN(write_line, "write-line", "(string &optional stream)", "princ, and then terpri.")
{
    eus_arg_string(ctx, args, 0);
    return print_to(ctx, args, false, true);
}

EUS_DEFUN(terpri, "terpri", "(&optional stream)", "Writes a newline and flushes the stream.")
{
    eus_value stream = eus_output_stream(ctx, eus_arg_or(args, 0, EUS_NIL));
    eus_write(ctx, stream, "\n", 1);
    eus_flush(ctx, stream);
    return EUS_NIL;
}

EUS_DEFUN(prin1_to_string, "prin1-to-string", "(object &optional size)",
          "What prin1 writes, as a string.")
{
    return eus_print_to_string(ctx, args.values[0], true);
}

EUS_DEFUN(princ_to_string, "princ-to-string", "(object &optional size)",
          "What princ writes, as a string.")
{
    return eus_print_to_string(ctx, args.values[0], false);
}

EUS_DEFUN(print_unreadably, "lisp::print-unreadably", "(object stream details)",
          "Writes #<, an object's class and address, a list of details as princ does, and >.")
{
    eus_value details = eus_arg_list(ctx, args, 2);
    if (eus_class_index_of(args.values[0]) == EUS_NO_CLASS)
        eus_wrong_arg(ctx, args, 0, "an instance");
    eus_printer p;
    eus_printer_open(&p, ctx, eus_output_stream(ctx, args.values[1]));
    eus_print_identity(&p, args.values[0]);
    for (; eus_is_cons(details); details = eus_cdr(details)) {
        eus_safepoint(ctx);
        eus_put(&p, ' ');
        eus_print(&p, eus_car(details), false);
    }
    eus_put(&p, '>');
    eus_printer_pass_on(&p);
    return args.values[0];
}
