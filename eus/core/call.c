/* Calls from C, and the arguments that do not fit a function as they come. */
#include "eus/core/hooks.h"

const int32_t eus_halt[] = {EUS_FRAME_FUNCTION, 0, EUS_FRAME_FUNCTION, 0};

static eus_value call(eus_context *ctx, eus_value function, const eus_value *arguments,
                      size_t count)
{
    expect(thread_is_inside(&ctx->mutator.reader));
    expect(!ctx->held_count);
    eus_check_stack(ctx);
    eus_value *caller = ctx->frame, *top = ctx->top, *frame = top + EUS_FRAME_HEADER + 1;
    const int32_t *pc = ctx->pc;
    if (unlikely((ptrdiff_t)count > ctx->stack_limit - frame))
        eus_stack_exhausted(ctx);
    for (size_t i = 0; i < count; i++)
        frame[i] = arguments[i];
    frame[EUS_FRAME_OUTER_PC] = (eus_value)pc;
    frame[EUS_FRAME_RETURN] = (eus_value)EUS_HALT_PC;
    frame[EUS_FRAME_CALLER] = (eus_value)caller;
    frame[EUS_FRAME_FUNCTION] = function;
    eus_execute(ctx, frame, count);
    ctx->frame = caller;
    ctx->top = top;
    ctx->pc = pc;
    return frame[EUS_FRAME_FUNCTION];
}

eus_value eus_apply(eus_context *ctx, eus_value function, const eus_value *arguments, size_t count)
{
    if (unlikely(!eus_is_callable(function)))
        function = eus_resolve_function(ctx, function);
    return call(ctx, function, arguments, count);
}

eus_value eus_send_message(eus_context *ctx, const eus_value *message, size_t count)
{
    eus_value method = eus_method_for(ctx, message[0], eus_class_index_of(message[0]), message[1]);
    return call(ctx, method, message, count);
}

eus_value eus_named_function(eus_context *ctx, eus_value name)
{
    eus_value definition = eus_slot(eus_symbol_cell(ctx, name), EUS_SYMBOL_FUNCTION);
    if (eus_is_callable(definition))
        return definition;
    return eus_is_fixnum(definition) || eus_is_macro(ctx, definition)
               ? name
               : eus_resolve_function(ctx, name);
}

static _Noreturn void refuse_count(eus_context *ctx, const eus_arity *arity, size_t count)
{
    /* A method's receiver and selector are not what its callers think of as arguments. */
    eus_value name = eus_function_name(ctx, ctx->frame[EUS_FRAME_FUNCTION]);
    size_t implied = eus_is_cons(name) && arity->required >= 2 ? 2 : 0;
    size_t least = arity->required - implied, most = arity->positional - implied;
    bool open = arity->rest || arity->keyed;
    if (!open && least != most)
        eus_error(ctx, EUS_ERROR_ARGUMENT_COUNT, "%N wants %zu to %zu arguments, got %zu", least,
                  most, count - implied);
    eus_error(ctx, EUS_ERROR_ARGUMENT_COUNT, "%N wants %s%zu argument%s, got %zu",
              open ? "at least " : "", least, least == 1 ? "" : "s", count - implied);
}

static bool allows_other_keys(eus_context *ctx, const eus_value *pairs, size_t count)
{
    for (size_t i = 0; i < count; i += 2)
        if (pairs[i] == EUS_KNOWN(ctx, ":allow-other-keys"))
            return pairs[i + 1] != EUS_NIL;
    return false;
}

static void match_keywords(eus_context *ctx, const eus_arity *arity, eus_value keywords,
                           const eus_value *pairs, size_t count, eus_value *values)
{
    size_t known = eus_vector_length(keywords);
    if (unlikely(count % 2))
        eus_error(ctx, EUS_ERROR_KEYWORD,
                  "%N wants keywords and values in pairs, but %v stands alone", pairs[count - 1]);
    for (size_t i = 0; i < known; i++)
        values[i] = EUS_ABSENT;
    for (size_t pair = 0; pair < count; pair += 2) {
        size_t i = 0;
        while (i < known && eus_element(keywords, i) != pairs[pair])
            i++;
        if (i < known && values[i] == EUS_ABSENT)
            values[i] = pairs[pair + 1];
        if (i == known && !arity->other_keys &&
            pairs[pair] != EUS_KNOWN(ctx, ":allow-other-keys") &&
            !allows_other_keys(ctx, pairs, count))
            eus_error(ctx, EUS_ERROR_KEYWORD, "%N has no keyword %v; it takes %v", pairs[pair],
                      eus_list_from(ctx, eus_vector_data(keywords), known, EUS_NIL));
    }
}

void eus_sort_arguments(eus_context *ctx, const eus_arity *arity, eus_value keywords, size_t count)
{
    size_t positional = arity->positional;
    if (unlikely(count < arity->required || (count > positional && !arity->rest && !arity->keyed)))
        refuse_count(ctx, arity, count);
    size_t keys = arity->keyed ? eus_vector_length(keywords) : 0;
    size_t extra = count > positional ? count - positional : 0;
    eus_resize_frame(ctx, positional + extra + keys + 1);
    eus_value *frame = ctx->frame, *more = frame + positional;
    for (; count < positional; count++)
        frame[count] = EUS_ABSENT;
    eus_value rest = arity->rest ? eus_list_from(ctx, more, extra, EUS_NIL) : EUS_NIL;
    if (arity->keyed) {
        match_keywords(ctx, arity, keywords, more, extra, more + extra + 1);
        for (size_t i = 0; i < keys; i++)
            more[arity->rest + i] = more[extra + 1 + i];
    }
    if (arity->rest)
        more[0] = rest;
    ctx->top = more + arity->rest + keys;
}
