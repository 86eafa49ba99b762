/* The ways into the reader. */
#include "eus/syntax/reader.h"
#include "eus/syntax/syntax.h"

eus_value eus_end_of_input(eus_context *ctx, eus_value stream, eus_args args, size_t index)
{
    if (eus_arg_or(args, index, EUS_T) == EUS_NIL)
        return eus_arg_or(args, index + 1, EUS_NIL);
    eus_reader *outer = eus_suspended_reader(ctx, stream);
    if (outer)
        eus_read_ended(outer, "unfinished read macro", outer->line);
    eus_error(ctx, EUS_ERROR_END_OF_FILE, "%N met the end of %v", stream);
}

/* A read macro goes on with the reader that called it, and so shares its labels and its place. */
static eus_reader *begin(eus_context *ctx, eus_reader *fresh, eus_value stream)
{
    eus_reader *outer = eus_suspended_reader(ctx, stream);
    if (!outer) {
        eus_reader_open_stream(fresh, ctx, stream);
        return fresh;
    }
    eus_reader_resume(outer);
    return outer;
}

static eus_value finish(eus_reader *r, const eus_reader *fresh, eus_value form)
{
    eus_reader_suspend(r);
    return r == fresh ? eus_finish_labels(r, form) : form;
}

EUS_DEFUN(read, "read", "(&optional stream (eof-error-p t) eof-value recursive-p)",
          "The next form of a stream.")
{
    eus_value stream = eus_input_stream(ctx, eus_arg_or(args, 0, EUS_NIL));
    eus_reader fresh;
    eus_reader *r = begin(ctx, &fresh, stream);
    uint32_t form_line = r->form_line;
    eus_value form = finish(r, &fresh, eus_read_next(r));
    r->form_line = form_line;
    return form == EUS_ABSENT ? eus_end_of_input(ctx, stream, args, 1) : form;
}

EUS_DEFUN(read_delimited_list, "read-delimited-list", "(char &optional stream recursive-p)",
          "A list of the forms of a stream up to a character.")
{
    int closer = eus_arg_character(ctx, args, 0);
    eus_reader fresh;
    eus_reader *r = begin(ctx, &fresh, eus_input_stream(ctx, eus_arg_or(args, 1, EUS_NIL)));
    return finish(r, &fresh, eus_read_list(r, closer));
}

EUS_DEFUN(read_from_string, "read-from-string", "(string &optional (eof-error-p t) eof-value)",
          "The first form of a string.")
{
    eus_value string = eus_arg_string(ctx, args, 0);
    eus_reader r;
    eus_reader_open_text(&r, ctx, NULL, eus_bytes(string), eus_vector_length(string));
    eus_value form = eus_finish_labels(&r, eus_read_next(&r));
    return form == EUS_ABSENT ? eus_end_of_input(ctx, string, args, 1) : form;
}

eus_value eus_call_standard_macro(eus_context *ctx, eus_args args)
{
    int character = eus_arg_character(ctx, args, 1);
    eus_reader fresh;
    eus_reader *r = begin(ctx, &fresh, eus_input_stream(ctx, args.values[0]));
    eus_value form =
        eus_read_standard_macro(r, (int)eus_fixnum_value(eus_primitive_data(args)), character);
    return finish(r, &fresh, form == EUS_ABSENT ? EUS_NIL : form);
}

eus_value eus_call_standard_dispatch(eus_context *ctx, eus_args args)
{
    size_t number = eus_arg_is_true(args, 2) ? eus_arg_size(ctx, args, 2) : 0;
    eus_reader fresh;
    eus_reader *r = begin(ctx, &fresh, eus_input_stream(ctx, args.values[0]));
    eus_value form = eus_read_standard_dispatch(r, (int)eus_fixnum_value(eus_primitive_data(args)),
                                                number ? (int64_t)number : EUS_NO_ARGUMENT);
    return finish(r, &fresh, form == EUS_ABSENT ? EUS_NIL : form);
}

typedef struct attempt {
    eus_reader reader;
    eus_value form;
} attempt;

static void try_to_read(__attribute__((unused)) eus_context *ctx, void *data)
{
    attempt *a = data;
    a->form = eus_finish_labels(&a->reader, eus_read_next(&a->reader));
}

eus_read_outcome eus_read_text(eus_context *ctx, const char *name, uint32_t first_line,
                               const char *text, size_t length, size_t *position, eus_value *form)
{
    attempt a;
    eus_reader_open_text(&a.reader, ctx, name, text, length);
    a.reader.next += *position;
    a.reader.line = first_line + (uint32_t)eus_count_newlines(text, *position);
    a.reader.partial = true;
    if (eus_catch(ctx, EUS_KNOWN(ctx, "lisp::incomplete-text"), try_to_read, &a) != EUS_ABSENT)
        return EUS_READ_INCOMPLETE;
    /* A read macro may have moved its stream anywhere. */
    size_t reached = a.reader.next - a.reader.start;
    *position = reached > *position && reached <= length ? reached : length;
    if (a.form == EUS_ABSENT)
        return EUS_READ_NOTHING;
    *form = a.form;
    return EUS_READ_FORM;
}
