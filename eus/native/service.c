/* The slow paths and the calls of native code. */
#include "eus/core/arguments.h"
#include "eus/core/hooks.h"
#include "eus/native/prelude.h"
#include "eus/vm/slow.h"

static void save(eus_context *ctx, eus_value *frame, int step)
{
    ctx->frame = frame;
    ctx->pc = eus_frame_code(frame)->instructions + (step >> 8) + 1;
}

static eus_value compare(eus_context *ctx, eus_value a, eus_value b, const char *who,
                         unsigned orders)
{
    double x, y;
    if (eus_both_fixnums(a, b) || !eus_quick_double(a, &x) || !eus_quick_double(b, &y))
        return eus_boolean(eus_compare(ctx, a, b, who) & orders);
    return eus_boolean(orders & (x < y    ? EUS_LESS
                                 : x > y  ? EUS_GREATER
                                 : x == y ? EUS_EQUAL
                                          : EUS_UNORDERED));
}

/* Code that is seldom run leaves even the quick cases to this function, to stay small. */
eus_value eus_native_step(eus_context *ctx, eus_value *frame, int step, eus_value a, eus_value b)
{
    save(ctx, frame, step);
    eus_value result;
    switch (step & 0xff) {
    case EUS_OP_CAR:
        return eus_is_list(a) ? eus_first(a) : (eus_type_error(ctx, "car", "a list", a), a);
    case EUS_OP_CDR:
        return eus_is_list(a) ? eus_rest(a) : (eus_type_error(ctx, "cdr", "a list", a), a);
    case EUS_OP_CONS:
        return eus_cons(ctx, a, b);
    case EUS_OP_SET_CAR:
        eus_type_error(ctx, "setf of car", "a cons", a);
    case EUS_OP_SET_CDR:
        eus_type_error(ctx, "setf of cdr", "a cons", a);
    case EUS_OP_ADD:
        return eus_quick_add(a, b, &result) ? result : eus_add(ctx, a, b);
    case EUS_OP_SUBTRACT:
        return eus_quick_subtract(a, b, &result) ? result : eus_subtract(ctx, a, b);
    case EUS_OP_MULTIPLY:
        return eus_quick_multiply(a, b, &result) ? result : eus_multiply(ctx, a, b);
    case EUS_OP_DIVIDE:
        return eus_quick_divide(a, b, &result) ? result : eus_divide(ctx, a, b);
    case EUS_OP_MODULO:
        return eus_quick_modulo(a, b, &result) ? result : eus_modulo(ctx, a, b);
    case EUS_OP_LESS:
        return compare(ctx, a, b, "<", EUS_LESS);
    case EUS_OP_GREATER:
        return compare(ctx, a, b, ">", EUS_GREATER);
    case EUS_OP_AT_MOST:
        return compare(ctx, a, b, "<=", EUS_NOT_GREATER);
    case EUS_OP_AT_LEAST:
        return compare(ctx, a, b, ">=", EUS_NOT_LESS);
    case EUS_OP_EQUAL:
        return compare(ctx, a, b, "=", EUS_EQUAL);
    case EUS_OP_NAMED_SLOT: {
        ptrdiff_t position = eus_quick_slot_position(ctx, a, b);
        return position >= 0 ? eus_slot(a, (size_t)position) : eus_named_slot(ctx, a, b);
    }
    case EUS_STEP_GLOBAL:
        result = eus_cell_value(ctx, a);
        return result != EUS_UNBOUND ? result : eus_variable(ctx, a);
    case EUS_STEP_SET_GLOBAL:
        if (!eus_quick_set_global(ctx, a, b))
            eus_set_symbol_value(ctx, a, b);
        return b;
    case EUS_STEP_FUNCTION:
        return eus_named_function(ctx, a);
    case EUS_STEP_BOX:
        return eus_make_box(ctx, a);
    case EUS_STEP_BIND:
        eus_bind(ctx, a, b);
        return b;
    case EUS_STEP_UNBIND:
        eus_unbind(ctx, eus_binding_depth(ctx) - a);
        return EUS_NIL;
    case EUS_STEP_TOKEN:
        return eus_make_token(ctx, a);
    case EUS_STEP_THROW:
        eus_throw(ctx, a, b);
    case EUS_STEP_RESUME:
        eus_unwind(ctx, a, b);
    case EUS_STEP_RECHECK:
        return eus_boolean(eus_recheck_code(ctx, eus_frame_code(frame)));
    default:
        eus_attend(ctx);
        return EUS_NIL;
    }
}

eus_value eus_native_box_real(eus_context *ctx, eus_value *frame, double real)
{
    save(ctx, frame, 0);
    return eus_float(ctx, real);
}

eus_number eus_native_numbers(eus_context *ctx, eus_value *frame, int step, eus_number a,
                              eus_number b)
{
    save(ctx, frame, step);
    eus_value left = a.value == EUS_REAL ? eus_float(ctx, a.real) : a.value;
    eus_value right = b.value == EUS_REAL ? eus_float(ctx, b.real) : b.value;
    return eus_number_of(eus_native_step(ctx, frame, step, left, right));
}

double eus_native_real(eus_context *ctx, eus_value *frame, int step, eus_value value)
{
    save(ctx, frame, step);
    /* The operation itself has the words for what is not a number. */
    if ((step & 0xff) != EUS_OP_FLOAT && !eus_is_number(value))
        eus_native_step(ctx, frame, step, value, value);
    return eus_float_value(eus_to_float(ctx, value));
}

eus_value eus_native_element(eus_context *ctx, eus_value *frame, int step,
                             const eus_value *operands)
{
    save(ctx, frame, step);
    int operation = step & 0xff;
    eus_value sequence = operands[1], index = operands[2], result;
    if (operation == EUS_OP_SET_NAMED_SLOT) {
        ptrdiff_t position = eus_quick_slot_position(ctx, sequence, operands[0]);
        if (position >= 0)
            eus_set_slot(ctx, sequence, (size_t)position, operands[2]);
        else
            eus_set_named_slot(ctx, sequence, operands[0], operands[2]);
        return operands[2];
    }
    bool matrix = operation >= EUS_OP_MATRIX_ELEMENT;
    bool stores = operation == EUS_OP_SET_ELEMENT || operation == EUS_OP_SET_MATRIX_ELEMENT;
    size_t count = 2 + (size_t)matrix + stores;
    if (!matrix || eus_quick_locate(operands[1], operands[2], operands[3], &sequence, &index)) {
        result = operands[count];
        if (stores ? eus_quick_set_element(ctx, EUS_SEEN_ALL, sequence, index, result)
                   : eus_quick_element(EUS_SEEN_ALL, sequence, index, &result))
            return result;
    }
    return count == 2 ? eus_element_slowly(ctx, operands[0], operands[1], operands[2])
                      : eus_apply(ctx, operands[0], operands + 1, count);
}

eus_value eus_native_fallback(eus_context *ctx, eus_value *frame, int step, eus_value primitive,
                              const eus_value *values)
{
    save(ctx, frame, step);
    return eus_apply(ctx, primitive, values, step & 0xff);
}

eus_value eus_native_list(eus_context *ctx, eus_value *frame, int step, const eus_value *values)
{
    save(ctx, frame, step);
    return eus_list_from(ctx, values, step & 0xff, EUS_NIL);
}

bool eus_native_walk(eus_context *ctx, eus_value *frame, int step, eus_walk *walk,
                     eus_value primitive)
{
    save(ctx, frame, step);
    return eus_step_slowly(ctx, walk, step & 0xff, primitive);
}

eus_value eus_native_closure(eus_context *ctx, eus_value *frame, eus_value template,
                             const eus_value *captures, size_t count)
{
    save(ctx, frame, 0);
    return eus_make_closure(ctx, template, captures, count);
}

void eus_native_push_exit(eus_context *ctx, eus_value *frame, eus_exit_kind kind, eus_value tag,
                          jmp_buf *landing)
{
    save(ctx, frame, 0);
    eus_push_exit(ctx, kind, tag, landing);
}

/* Calls */

static void save_caller(eus_context *ctx, const eus_value *callee)
{
    ctx->frame = (eus_value *)callee[EUS_FRAME_CALLER];
    ctx->pc = (const int32_t *)callee[EUS_FRAME_RETURN];
}

/* Gives the frame that a copy of `callee` has on the value stack, where it has room. */
static inline eus_value *copy_to_value_stack(eus_context *ctx, const eus_value *callee,
                                             const eus_value *arguments, size_t count)
{
    eus_value *frame = ctx->top + EUS_FRAME_HEADER + 1;
    if (unlikely((const char *)callee < ctx->c_stack_limit || frame + count > ctx->stack_limit)) {
        save_caller(ctx, callee);
        eus_stack_exhausted(ctx);
    }
    for (size_t i = 0; i < count; i++)
        frame[i] = mem_load(&arguments[i]);
    frame[EUS_FRAME_OUTER_PC] = callee[EUS_FRAME_RETURN];
    frame[EUS_FRAME_RETURN] = (eus_value)EUS_NATIVE_HALT_PC;
    frame[EUS_FRAME_CALLER] = callee[EUS_FRAME_CALLER];
    return frame;
}

static inline eus_value run_copy(eus_context *ctx, eus_value *frame, eus_value function,
                                 size_t count)
{
    frame[EUS_FRAME_FUNCTION] = function;
    eus_value result = eus_run_frame(ctx, frame, count);
    ctx->top = frame - EUS_FRAME_HEADER - 1;
    return result;
}

/* Bytecode needs its frame there, and so does a primitive that may make its frame larger. */
static __attribute__((noinline)) eus_value
call_on_value_stack(eus_context *ctx, const eus_value *callee, eus_value function, size_t count)
{
    return run_copy(ctx, copy_to_value_stack(ctx, callee, callee, count), function, count);
}

static __attribute__((noinline)) eus_value call_primitive(eus_context *ctx, eus_value *callee,
                                                          eus_value function, size_t count)
{
    const eus_primitive *primitive = eus_primitive_of(function);
    if (primitive->arity.rest || unlikely(count - primitive->arity.required > primitive->spare))
        return call_on_value_stack(ctx, callee, function, count);
    eus_value *top = ctx->top;
    ctx->frame = callee;
    ctx->pc = NULL;
    eus_value result = primitive->body(ctx, (eus_args){callee, count});
    if (likely(result != EUS_TAIL_CALL))
        return result;
    count = (size_t)(ctx->top - callee);
    ctx->top = top;
    return call_on_value_stack(ctx, callee, callee[EUS_FRAME_FUNCTION], count);
}

eus_value eus_native_call(eus_context *ctx, eus_value *callee, eus_value function, size_t count)
{
    callee[EUS_FRAME_FUNCTION] = function;
    if (eus_object_kind(function) == EUS_KIND_PRIMITIVE)
        return call_primitive(ctx, callee, function, count);
    const eus_code *code = eus_code_of(eus_slot(function, EUS_CLOSURE_CODE));
    if (!eus_may_enter_native(ctx, code, callee))
        return call_on_value_stack(ctx, callee, function, count);
    /* A caller's frame has room for a few optional arguments that it does not give. */
    size_t exact = (uint32_t)mem_load(&code->signature);
    if (exact - count > EUS_NATIVE_SPARE_ARGUMENTS || count < code->arity.required)
        return eus_enter_native(ctx, callee, code, count);
    for (size_t i = 0; i < EUS_NATIVE_SPARE_ARGUMENTS; i++)
        callee[count + i] = EUS_ABSENT;
    callee[EUS_FRAME_CODE] = (eus_value)code;
    return code->native(ctx, callee);
}

eus_value eus_native_apply(eus_context *ctx, eus_value *callee, eus_value primitive, size_t count,
                           bool forwarded)
{
    eus_value *frame = copy_to_value_stack(ctx, callee, callee + 1, count - 2);
    const eus_value *end =
        eus_is_callable(callee[0])
            ? eus_spread(frame + count - 2, ctx->stack_limit, callee[count - 1], forwarded)
            : NULL;
    if (likely(end))
        return run_copy(ctx, frame, callee[0], (size_t)(end - frame));
    save_caller(ctx, callee);
    if (forwarded)
        callee[count - 1] = eus_list_forwarded(ctx, callee[count - 1]);
    return call_on_value_stack(ctx, callee, primitive, count);
}

eus_value eus_native_call_any(eus_context *ctx, eus_value *callee, eus_value designator,
                              size_t count)
{
    if (unlikely(!eus_is_callable(designator))) {
        save_caller(ctx, callee);
        designator = eus_resolve_function(ctx, designator);
    }
    return eus_native_call(ctx, callee, designator, count);
}

eus_value eus_native_send_super(eus_context *ctx, eus_value *callee, eus_value selector,
                                size_t count, eus_value class_index)
{
    eus_value function;
    if (unlikely(!eus_cached_method_for(ctx, (uint32_t)(class_index >> 2), selector, &function))) {
        save_caller(ctx, callee);
        function = eus_method_slowly(ctx, callee[0], (uint32_t)(class_index >> 2), selector);
    }
    eus_value answer;
    if (count == 2 && eus_quick_answer(ctx, eus_code_of(eus_slot(function, EUS_CLOSURE_CODE)),
                                       callee[0], &answer))
        return answer;
    callee[1] = selector;
    return eus_native_call(ctx, callee, function, count);
}

eus_value eus_native_send(eus_context *ctx, eus_value *callee, eus_value selector, size_t count)
{
    return eus_native_send_super(ctx, callee, selector, count,
                                 eus_fixnum(eus_class_index_of(callee[0])));
}
