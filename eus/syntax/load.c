/* Evaluating source text. lib/io/load.l decides which file a name means. */
#include "eus/core/package.h"
#include "eus/core/source.h"
#include "eus/syntax/encoding.h"
#include "eus/syntax/reader.h"
#include "eus/syntax/syntax.h"

eus_value eus_eval_input(eus_context *ctx, eus_value form)
{
    eus_value evaluator = eus_variable(ctx, EUS_KNOWN(ctx, "lisp::*target-evaluator*"));
    return evaluator == EUS_NIL ? eus_eval(ctx, form) : EUS_FUNCALL(ctx, evaluator, form);
}

/* What a text may leave open at its end. */
typedef enum { NOTHING_OPEN, DEFINITION_OPEN, ANYTHING_OPEN } tolerance;

/* Whether evaluating the form runs none of the code in it. */
static bool only_defines(eus_context *ctx, eus_value form)
{
    eus_value head = eus_first(form);
    return head == EUS_KNOWN(ctx, "defun") || head == EUS_KNOWN(ctx, "defmacro") ||
           head == EUS_KNOWN(ctx, "defmethod") || head == EUS_KNOWN(ctx, "defclassmethod") ||
           head == EUS_KNOWN(ctx, "defclass") || head == EUS_KNOWN(ctx, "defstruct");
}

/* The next form, or EUS_ABSENT. A file that was cut short must not run a part of a command. */
static eus_value read_form(eus_reader *r, tolerance allowed)
{
    eus_context *ctx = r->ctx;
    eus_value form = eus_read_next(r);
    if (r->unclosed && allowed == DEFINITION_OPEN) {
        if (form != EUS_ABSENT && !only_defines(ctx, form))
            eus_read_ended(r, r->unclosed, r->unclosed_line);
        eus_read_warning(r, r->unclosed_line, "the end of the file closes this ", r->unclosed);
    }
    r->unclosed = NULL;
    return eus_finish_labels(r, form);
}

/* `observer`, unless nil, is called with the value of each form. */
static eus_value load_text(eus_context *ctx, const char *name, eus_source_text text,
                           eus_value observer, tolerance allowed)
{
    size_t depth = eus_binding_depth(ctx);
    eus_value outer = ctx->loading;
    eus_bind(ctx, EUS_KNOWN(ctx, "*package*"), eus_current_package(ctx));
    if (name) {
        text = eus_decode_source(ctx, name, text);
    } else {
        /* The library's text is read the same, whatever a program has done to the reader. */
        eus_bind(ctx, EUS_KNOWN(ctx, "*readtable*"), eus_library_readtable(ctx));
        eus_bind(ctx, EUS_KNOWN(ctx, "*read-base*"), eus_fixnum(10));
        eus_bind(ctx, EUS_KNOWN(ctx, "*read-eval*"), EUS_T);
    }
    eus_reader r;
    eus_reader_open_text(&r, ctx, name, text.bytes, text.length);
    r.lenient = allowed != NOTHING_OPEN;
    eus_value value = EUS_NIL;
    for (eus_value form; (form = read_form(&r, allowed)) != EUS_ABSENT;) {
        if (name && eus_annotation(form) != EUS_NIL)
            ctx->loading = form;
        else if (name)
            ctx->loading = eus_annotated_cons(ctx, EUS_KNOWN(ctx, "progn"), EUS_LIST(ctx, form),
                                              eus_place(r.file, r.form_line));
        eus_reader_suspend(&r);
        value = name ? eus_eval_input(ctx, form) : eus_eval(ctx, form);
        if (observer != EUS_NIL)
            EUS_FUNCALL(ctx, observer, value);
        eus_reader_resume(&r);
    }
    ctx->loading = outer;
    eus_unbind(ctx, depth);
    return value;
}

eus_value eus_load_text(eus_context *ctx, const char *name, const char *text, size_t length)
{
    return load_text(ctx, name, (eus_source_text){text, length}, EUS_NIL, NOTHING_OPEN);
}

eus_value eus_load_file(eus_context *ctx, const char *name)
{
    eus_value load = eus_library_function(ctx, EUS_KNOWN(ctx, "load"));
    return EUS_FUNCALL(ctx, load, eus_c_string(ctx, name));
}

EUS_DEFUN(load_text, "lisp::load-text", "(name text &optional observer lenient)",
          "Evaluates the forms of a file's text, and calls the observer with each value. The "
          "text may end inside a comment or a definition, and if lenient inside any list.")
{
    const char *name = eus_arg_c_string(ctx, args, 0);
    eus_value text = eus_arg_string(ctx, args, 1);
    return load_text(ctx, name, (eus_source_text){eus_bytes(text), eus_vector_length(text)},
                     eus_arg_or(args, 2, EUS_NIL),
                     eus_arg_is_true(args, 3) ? ANYTHING_OPEN : DEFINITION_OPEN);
}

EUS_DEFUN(embedded_file_p, "lisp::embedded-file-p", "(path)",
          "Whether a Lisp file of that path is built into the library.")
{
    return eus_boolean(eus_find_embedded(eus_arg_c_string(ctx, args, 0)));
}

EUS_DEFUN(embedded_text, "lisp::embedded-text", "(path)",
          "The text of a Lisp file that is built into the library, or nil.")
{
    const eus_embedded_file *file = eus_find_embedded(eus_arg_c_string(ctx, args, 0));
    return file ? eus_make_string(ctx, file->begin, (size_t)(file->end - file->begin)) : EUS_NIL;
}
