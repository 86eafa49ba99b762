/* Calls from C. */
#include "eus/core/arguments.h"
#include "eus/core/hooks.h"

const int32_t eus_halt[] = {EUS_FRAME_FUNCTION, 0, EUS_FRAME_FUNCTION, 0, EUS_FRAME_FUNCTION, 1};

/* Only bytecode needs the machine to be started. */
static inline __attribute__((always_inline)) eus_value run_frame(eus_context *ctx, eus_value *frame,
                                                                 size_t count)
{
    while (eus_has_kind(frame[EUS_FRAME_FUNCTION], EUS_KIND_PRIMITIVE)) {
        eus_primitive *primitive = eus_primitive_of(frame[EUS_FRAME_FUNCTION]);
        ctx->frame = frame;
        ctx->top = frame + count;
        ctx->pc = NULL;
        if (unlikely(count - primitive->arity.required > primitive->spare))
            count = eus_sort_primitive_arguments(ctx, primitive, count);
        eus_value result = primitive->body(ctx, (eus_args){frame, count});
        if (likely(result != EUS_TAIL_CALL))
            return result;
        count = (size_t)(ctx->top - frame);
    }
    const eus_code *code = eus_code_of(eus_slot(frame[EUS_FRAME_FUNCTION], EUS_CLOSURE_CODE));
    if (!eus_may_enter_native(ctx, code, __builtin_frame_address(0))) {
        eus_execute(ctx, frame, count);
        return frame[EUS_FRAME_FUNCTION];
    }
    ctx->top = frame + count + 1;
    if ((uint32_t)mem_load(&code->signature) != count)
        return eus_enter_native(ctx, frame, code, count);
    frame[EUS_FRAME_CODE] = (eus_value)code;
    return code->native(ctx, frame);
}

eus_value eus_run_frame(eus_context *ctx, eus_value *frame, size_t count)
{
    return run_frame(ctx, frame, count);
}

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
        frame[i] = mem_load(&arguments[i]); /* so that it does not become a call of memmove */
    frame[EUS_FRAME_OUTER_PC] = (eus_value)pc;
    frame[EUS_FRAME_RETURN] = (eus_value)EUS_HALT_PC;
    frame[EUS_FRAME_CALLER] = (eus_value)caller;
    frame[EUS_FRAME_FUNCTION] = function;
    eus_value result = run_frame(ctx, frame, count);
    ctx->frame = caller;
    ctx->top = top;
    ctx->pc = pc;
    return result;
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
    eus_value cell = eus_symbol_cell(ctx, name), callable = eus_slot(cell, EUS_SYMBOL_CALLABLE);
    if (eus_has_kind(callable, EUS_KIND_CLOSURE))
        return callable;
    eus_value definition = eus_slot(cell, EUS_SYMBOL_FUNCTION);
    if (eus_is_callable(definition))
        return definition;
    return eus_is_fixnum(definition) || eus_is_macro(ctx, definition)
               ? name
               : eus_resolve_function(ctx, name);
}
