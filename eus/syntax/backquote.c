/* Backquote, expanded as soon as its form is read, so the innermost comes first.
 *
 * The reader leaves a comma as (|,| . form). All of a template's conses are made afresh at each
 * evaluation, spliced ones too, because EusLisp's programs change them in place. */
#include "eus/syntax/reader.h"

static bool is_marked(eus_value form, eus_value marker)
{
    return eus_is_cons(form) && eus_car(form) == marker;
}

static bool is_comma(eus_context *ctx, eus_value form)
{
    return is_marked(form, EUS_KNOWN(ctx, "lisp::,"));
}

static bool is_splice(eus_context *ctx, eus_value form)
{
    return is_marked(form, EUS_KNOWN(ctx, "lisp::,@"));
}

static bool holds_comma(eus_reader *r, eus_value form)
{
    eus_context *ctx = r->ctx;
    eus_check_stack(ctx);
    eus_safepoint(ctx);
    if (eus_has_kind(form, EUS_KIND_VECTOR)) {
        for (size_t i = 0; i < eus_vector_length(form); i++) {
            if (holds_comma(r, eus_element(form, i)))
                return true;
        }
        return false;
    }
    if (!eus_is_cons(form) || !eus_is_finite_list(form))
        return false;
    for (; eus_is_cons(form); form = eus_cdr(form)) {
        if (is_comma(ctx, form) || is_splice(ctx, form) || holds_comma(r, eus_car(form)))
            return true;
    }
    return holds_comma(r, form);
}

/* Turns the forms that were gathered for single elements into one argument of append. */
static void end_run(eus_context *ctx, eus_list_builder *parts, eus_list_builder *run)
{
    if (run->head != EUS_NIL)
        eus_append(ctx, parts, eus_cons(ctx, EUS_KNOWN(ctx, "list"), run->head));
    *run = EUS_EMPTY_BUILDER;
}

static eus_value expand_list(eus_reader *r, eus_value list)
{
    eus_context *ctx = r->ctx;
    if (!eus_is_finite_list(list))
        eus_read_error(r, "a backquoted list is circular", EUS_ABSENT, "");
    eus_list_builder parts = EUS_EMPTY_BUILDER;
    eus_list_builder run = EUS_EMPTY_BUILDER;
    for (; eus_is_cons(list) && !is_comma(ctx, list) && !is_splice(ctx, list);
         list = eus_cdr(list)) {
        eus_value item = eus_car(list);
        if (is_splice(ctx, item)) {
            end_run(ctx, &parts, &run);
            eus_append(ctx, &parts, eus_cdr(item));
        } else {
            eus_append(ctx, &run, eus_expand_backquote(r, item));
        }
    }
    if (list == EUS_NIL && parts.head == EUS_NIL)
        return eus_cons(ctx, EUS_KNOWN(ctx, "list"), run.head);
    bool ends_in_splice = run.head == EUS_NIL;
    end_run(ctx, &parts, &run);
    if (list != EUS_NIL || ends_in_splice)
        eus_append(ctx, &parts, eus_expand_backquote(r, list));
    return eus_cons(ctx, EUS_KNOWN(ctx, "append"), parts.head);
}

eus_value eus_expand_backquote(eus_reader *r, eus_value template)
{
    eus_context *ctx = r->ctx;
    eus_check_stack(ctx);
    eus_safepoint(ctx);
    if (is_comma(ctx, template) || is_splice(ctx, template))
        return eus_cdr(template);
    if (eus_is_cons(template) && !(r->placeholder_mark && is_marked(template, r->placeholder_mark)))
        return expand_list(r, template);
    if (eus_has_kind(template, EUS_KIND_VECTOR) && holds_comma(r, template)) {
        eus_value items =
            eus_list_from(ctx, eus_vector_data(template), eus_vector_length(template), EUS_NIL);
        eus_value function = EUS_LIST(ctx, EUS_KNOWN(ctx, "function"), EUS_KNOWN(ctx, "vector"));
        return EUS_LIST(ctx, EUS_KNOWN(ctx, "apply"), function, expand_list(r, items));
    }
    if (template == EUS_NIL || (!eus_is_symbol(template) && !eus_is_cons(template)))
        return template;
    return EUS_LIST(ctx, EUS_KNOWN(ctx, "quote"), template);
}
