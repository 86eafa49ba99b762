/* Reading the running calls: the frames, and the calls that their code has inlined. */
#include "base/map.h"
#include "eus/core/arguments.h"
#include "eus/core/source.h"

/* Of a deep stack, so many calls are given from each end. */
enum { INNERMOST_CALLS = 24, OUTERMOST_CALLS = 8 };

typedef struct call {
    eus_position at; /* its frame is NULL past the outermost call */
    eus_value form, located, within;
} call;

static eus_value offset_at(eus_position at)
{
    return eus_fixnum(at.pc - 1 - eus_frame_code(at.frame)->instructions);
}

/* The innermost call in a frame. */
static call call_at(eus_position at)
{
    call found = {at, EUS_NIL, EUS_NIL, EUS_NIL};
    eus_value rows = at.frame && at.pc ? eus_frame_code(at.frame)->forms : EUS_NIL;
    if (rows == EUS_NIL)
        return found;
    const eus_value *row = eus_vector_data(rows);
    for (size_t count = eus_vector_length(rows) / EUS_ROW_WORDS; count > 1; count -= count / 2)
        if (row[count / 2 * EUS_ROW_WORDS + EUS_ROW_OFFSET] <= offset_at(at))
            row += count / 2 * EUS_ROW_WORDS;
    if (row[EUS_ROW_OFFSET] > offset_at(at) && row[EUS_ROW_WITHIN] != EUS_NIL)
        return found;
    return (call){at, row[EUS_ROW_FORM], row[EUS_ROW_LOCATED], row[EUS_ROW_WITHIN]};
}

static call caller_of(call inner)
{
    if (inner.within == EUS_NIL)
        return call_at(eus_caller_of(inner.at));
    eus_value forms = eus_cdr(eus_car(inner.within));
    return (call){inner.at, eus_car(forms), eus_cdr(forms), eus_cdr(inner.within)};
}

static call innermost_call(const eus_context *of)
{
    return call_at((eus_position){of->frame, of->pc});
}

/* A template or a primitive. */
static eus_value callee_of(call running)
{
    if (running.within != EUS_NIL)
        return eus_car(eus_car(running.within));
    eus_value function = running.at.frame[EUS_FRAME_FUNCTION];
    return eus_has_kind(function, EUS_KIND_CLOSURE) ? eus_slot(function, EUS_CLOSURE_TEMPLATE)
                                                    : function;
}

static bool is_of_program(call running)
{
    eus_value callee = callee_of(running);
    return !eus_has_kind(callee, EUS_KIND_PRIMITIVE) &&
           !(eus_template_flags(callee) & EUS_TEMPLATE_LIBRARY);
}

eus_value eus_current_form(eus_context *ctx)
{
    for (call each = innermost_call(ctx); each.at.frame; each = caller_of(each)) {
        if (each.form != EUS_NIL && is_of_program(each))
            return each.form;
    }
    return ctx->loading;
}

static void append_variables(eus_context *ctx, call running, eus_list_builder *list)
{
    eus_position at = running.at;
    if (!at.pc || !is_of_program(running))
        return;
    eus_value found = EUS_NIL;
    for (eus_value rest = eus_frame_code(at.frame)->variables; rest != EUS_NIL;
         rest = eus_cdr(rest)) {
        eus_value entry = eus_car(rest), extent = eus_cdr(eus_cdr(entry));
        if (offset_at(at) < eus_car(extent) || offset_at(at) >= eus_second(extent) ||
            eus_third(eus_cdr(extent)) != running.within)
            continue;
        eus_value value = at.frame[eus_fixnum_value(eus_second(entry))];
        if (eus_third(extent) == eus_fixnum(EUS_STORED_IN_BOX))
            value = eus_slot(value, 0);
        else if (eus_third(extent) == eus_fixnum(EUS_STORED_FORWARDED))
            value = eus_list_forwarded(ctx, value);
        found = eus_cons(ctx, eus_cons(ctx, eus_car(entry), value), found);
    }
    for (; found != EUS_NIL; found = eus_cdr(found))
        eus_append(ctx, list, eus_car(found));
}

eus_value eus_frame_bindings(eus_context *ctx)
{
    eus_list_builder bindings = EUS_EMPTY_BUILDER;
    for (call each = innermost_call(ctx); each.at.frame; each = caller_of(each)) {
        append_variables(ctx, each, &bindings);
    }
    return bindings.head;
}

/* Left out are the library's unnamed and internal steps, and the primitive that is running: an
 * error's message names it. */
static bool is_shown(eus_context *ctx, call running, bool innermost)
{
    if (is_of_program(running))
        return true;
    eus_value callee = callee_of(running), name;
    if (eus_has_kind(callee, EUS_KIND_PRIMITIVE)) {
        name = innermost ? EUS_NIL : eus_primitive_of(callee)->name;
    } else {
        eus_value owner = eus_slot(callee, EUS_TEMPLATE_CLASS);
        name = owner == EUS_NIL ? eus_slot(callee, EUS_TEMPLATE_NAME)
                                : eus_slot(owner, EUS_CLASS_NAME);
        if (name == EUS_KNOWN(ctx, "lambda") || name == EUS_KNOWN(ctx, "error"))
            return false;
    }
    return eus_has_kind(name, EUS_KIND_SYMBOL) &&
           (eus_symbol_is(ctx, name, EUS_EXTERNAL) || eus_is_keyword(ctx, name));
}

/* A deferred form has a frame of its own, but to the reader it is a part of its caller. */
static bool is_deferred(call running)
{
    eus_value callee = callee_of(running);
    return running.at.frame[EUS_FRAME_RETURN] != (eus_value)EUS_HALT_PC &&
           !eus_has_kind(callee, EUS_KIND_PRIMITIVE) &&
           (eus_template_flags(callee) & EUS_TEMPLATE_FORM);
}

static eus_value describe_call(eus_context *ctx, call running, eus_value located, bool variables)
{
    eus_value callee = callee_of(running);
    eus_value name = eus_has_kind(callee, EUS_KIND_PRIMITIVE) ? eus_primitive_of(callee)->name
                                                              : eus_template_name(ctx, callee);
    eus_value place = eus_form_place(ctx, located), more = EUS_NIL;
    if (variables) {
        eus_list_builder bindings = EUS_EMPTY_BUILDER;
        append_variables(ctx, running, &bindings);
        more = EUS_LIST(ctx, bindings.head);
    }
    return eus_list_from(ctx, (eus_value[]){name, eus_first(place), eus_second(place)}, 3, more);
}

/* Measuring the stack. What lies beyond a frame cannot change while it lives, and a new frame
 * overwrites the mark. So a thread marks some of its own frames, and later counts only up to one.
 * An error at each level of a recursion thus costs no time in proportion to the depth. */

enum { MARK_SPACING = 32 };

typedef struct marks {
    base_map depths; /* from a marked frame to the number of calls beyond it */
    call outer_end;  /* the first of the outermost calls */
} marks;

static void free_marks(void *state)
{
    base_map_free(&((marks *)state)->depths);
}

EUS_STATE(frame_marks, .context_size = sizeof(marks), .close_context = free_marks);

static bool takes_mark(call running)
{
    return running.at.pc && running.within == EUS_NIL;
}

/* Gives the number of calls. If that is large, `outer_end` is where the outermost ones start. */
static size_t measure(eus_context *ctx, const eus_context *of, call *outer_end)
{
    marks *own = of == ctx ? EUS_CONTEXT_STATE(ctx, frame_marks) : NULL;
    size_t walked = 0, beyond = 0;
    for (call each = innermost_call(of); each.at.frame; each = caller_of(each)) {
        walked++;
        if (own && takes_mark(each) && (each.at.frame[EUS_FRAME_CODE] & 1) &&
            (beyond = base_map_get(&own->depths, (uint64_t)each.at.frame)))
            break;
    }
    size_t depth = walked + beyond, left = depth, unmarked = 0;
    if (beyond)
        *outer_end = own->outer_end;
    for (call each = innermost_call(of); each.at.frame; each = caller_of(each)) {
        if (left == OUTERMOST_CALLS)
            *outer_end = each;
        if (--left == beyond)
            break;
        if (own && ++unmarked >= MARK_SPACING && left >= MARK_SPACING && takes_mark(each) &&
            base_map_put(&own->depths, (uint64_t)each.at.frame, left)) {
            ((eus_value *)each.at.frame)[EUS_FRAME_CODE] |= 1;
            unmarked = 0;
        }
    }
    if (own)
        own->outer_end = *outer_end;
    return depth;
}

static eus_value backtrace(eus_context *ctx, const eus_context *of, bool variables)
{
    call outer_end = {0};
    size_t depth = measure(ctx, of, &outer_end), level = 0;
    eus_list_builder calls = EUS_EMPTY_BUILDER;
    eus_value located = EUS_NIL;
    for (call each = innermost_call(of); each.at.frame; each = caller_of(each)) {
        if (level == INNERMOST_CALLS && depth > INNERMOST_CALLS + OUTERMOST_CALLS) {
            eus_append(ctx, &calls,
                       eus_fixnum((int64_t)(depth - INNERMOST_CALLS - OUTERMOST_CALLS)));
            each = outer_end;
        }
        bool innermost = level++ == 0 && of == ctx;
        if (located == EUS_NIL && is_of_program(each))
            located = each.located;
        if (is_deferred(each))
            continue;
        if (is_shown(ctx, each, innermost))
            eus_append(ctx, &calls, describe_call(ctx, each, located, variables));
        located = EUS_NIL;
    }
    return calls.head;
}

eus_value eus_backtrace(eus_context *ctx, const eus_context *of)
{
    return backtrace(ctx, of, false);
}

eus_value eus_backtrace_with_variables(eus_context *ctx)
{
    return backtrace(ctx, ctx, true);
}
