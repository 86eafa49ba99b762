/* Reading the frames on the value stack. */
#include "eus/core/frame.h"
#include "eus/core/source.h"

/* Of a deep stack, so many frames are given from each end. */
enum { INNERMOST_FRAMES = 24, OUTERMOST_FRAMES = 8 };

static const eus_code *code_at(eus_position at)
{
    return (const eus_code *)at.frame[EUS_FRAME_CODE];
}

static eus_value offset_at(eus_position at)
{
    return eus_fixnum(at.pc - 1 - code_at(at)->instructions);
}

enum { FORM = 1, LOCATED_FORM = 2 };

static eus_value form_at(eus_position at, size_t which)
{
    eus_value forms = at.pc ? code_at(at)->forms : EUS_NIL, form = EUS_NIL;
    for (size_t i = 0; forms != EUS_NIL && i < eus_vector_length(forms); i += 3) {
        if (i && eus_element(forms, i) > offset_at(at))
            break;
        form = eus_element(forms, i + which);
    }
    return form;
}

eus_value eus_current_form(eus_context *ctx)
{
    for (eus_position at = {ctx->frame, ctx->pc}; at.frame; at = eus_caller_of(at))
        if (form_at(at, FORM) != EUS_NIL)
            return form_at(at, FORM);
    return ctx->loading;
}

static void append_variables(eus_context *ctx, eus_position at, eus_list_builder *list)
{
    eus_value found = EUS_NIL;
    for (eus_value rest = at.pc ? code_at(at)->variables : EUS_NIL; rest != EUS_NIL;
         rest = eus_cdr(rest)) {
        eus_value entry = eus_car(rest), extent = eus_cdr(eus_cdr(entry));
        if (offset_at(at) < eus_car(extent) || offset_at(at) >= eus_second(extent))
            continue;
        eus_value value = at.frame[eus_fixnum_value(eus_second(entry))];
        if (eus_third(extent) != EUS_NIL)
            value = eus_slot(value, 0);
        found = eus_cons(ctx, eus_cons(ctx, eus_car(entry), value), found);
    }
    for (; found != EUS_NIL; found = eus_cdr(found))
        eus_append(ctx, list, eus_car(found));
}

eus_value eus_frame_bindings(eus_context *ctx)
{
    eus_list_builder bindings = EUS_EMPTY_BUILDER;
    for (eus_position at = {ctx->frame, ctx->pc}; at.frame; at = eus_caller_of(at))
        append_variables(ctx, at, &bindings);
    return bindings.head;
}

/* Left out are the library's unnamed and internal steps, and the primitive that is running: an
 * error's message names it. */
static bool is_shown(eus_context *ctx, eus_position at, bool innermost)
{
    eus_value function = at.frame[EUS_FRAME_FUNCTION];
    eus_value name;
    if (eus_has_kind(function, EUS_KIND_PRIMITIVE)) {
        name = innermost ? EUS_NIL : eus_primitive_of(function)->name;
    } else {
        eus_value template = eus_slot(function, EUS_CLOSURE_TEMPLATE);
        name = eus_slot(template, EUS_TEMPLATE_NAME);
        if (!(eus_template_flags(template) & EUS_TEMPLATE_LIBRARY))
            return true;
        eus_value owner = eus_slot(template, EUS_TEMPLATE_CLASS);
        if (owner != EUS_NIL)
            name = eus_slot(owner, EUS_CLASS_NAME);
        if (name == EUS_KNOWN(ctx, "lambda") || name == EUS_KNOWN(ctx, "error"))
            return false;
    }
    return eus_has_kind(name, EUS_KIND_SYMBOL) &&
           (eus_symbol_is(ctx, name, EUS_EXTERNAL) || eus_is_keyword(ctx, name));
}

/* A deferred form has a frame of its own, but to the reader it is a part of its caller. */
static bool is_deferred(eus_position at)
{
    eus_value function = at.frame[EUS_FRAME_FUNCTION];
    return at.frame[EUS_FRAME_RETURN] != (eus_value)EUS_HALT_PC &&
           eus_has_kind(function, EUS_KIND_CLOSURE) &&
           (eus_template_flags(eus_slot(function, EUS_CLOSURE_TEMPLATE)) & EUS_TEMPLATE_FORM);
}

static eus_value describe_frame(eus_context *ctx, eus_position at, eus_value located,
                                bool variables)
{
    eus_value name = eus_function_name(ctx, at.frame[EUS_FRAME_FUNCTION]);
    eus_value place = eus_form_place(ctx, located), more = EUS_NIL;
    if (variables) {
        eus_list_builder bindings = EUS_EMPTY_BUILDER;
        append_variables(ctx, at, &bindings);
        more = EUS_LIST(ctx, bindings.head);
    }
    return eus_list_from(ctx, (eus_value[]){name, eus_first(place), eus_second(place)}, 3, more);
}

static eus_value backtrace(eus_context *ctx, const eus_context *of, bool variables)
{
    const eus_position innermost = {of->frame, of->pc};
    size_t depth = 0, level = 0;
    for (eus_position at = innermost; at.frame; at = eus_caller_of(at))
        depth++;
    eus_list_builder frames = EUS_EMPTY_BUILDER;
    eus_value located = EUS_NIL;
    for (eus_position at = innermost; at.frame; at = eus_caller_of(at), level++) {
        if (level >= INNERMOST_FRAMES && level + OUTERMOST_FRAMES < depth) {
            if (level == INNERMOST_FRAMES)
                eus_append(ctx, &frames,
                           eus_fixnum((int64_t)(depth - INNERMOST_FRAMES - OUTERMOST_FRAMES)));
            continue;
        }
        if (located == EUS_NIL)
            located = form_at(at, LOCATED_FORM);
        if (is_deferred(at))
            continue;
        if (is_shown(ctx, at, level == 0 && of == ctx))
            eus_append(ctx, &frames, describe_frame(ctx, at, located, variables));
        located = EUS_NIL;
    }
    return frames.head;
}

eus_value eus_backtrace(eus_context *ctx, const eus_context *of)
{
    return backtrace(ctx, of, false);
}

eus_value eus_backtrace_with_variables(eus_context *ctx)
{
    return backtrace(ctx, ctx, true);
}
