/* The bytecode machine.
 *
 * The frame and the program counter live in C variables, and reach the context only before
 * something that may look at them: a primitive, an allocation that refills, an error. A Lisp call
 * does not recurse in C. Every entry into code and every jump that is taken is a safepoint. A
 * return is none, nor is a SKIP, which stands for it where a call is inlined, so no interrupt comes
 * between taking a lock and the unwind-protect after it. */
#include "eus/core/arguments.h"
#include "eus/core/sample.h"
#include "eus/core/unwind.h"
#include "eus/vm/record.h"
#include "eus/vm/slow.h"

_Static_assert(EUS_DO_HALT == 0 && EUS_DO_RETURN_AGAIN == 1, "eus_halt spells these as numbers");

static void run_with_landing(eus_context *ctx);

/* How many instructions have their types recorded in a row. */
enum { RECORDING_BURST = 256 };

/* Runs a loop's native code, in a frame that stands in for the machine's. That has the machine's
 * registers as its one argument, and gives the number of the way by which it has left. */
static __attribute__((noinline)) eus_value run_loop(eus_context *ctx, eus_value *frame,
                                                    const eus_code *code)
{
    eus_value words[EUS_FRAME_HEADER + 2], *stand_in = words + EUS_FRAME_HEADER + 1;
    eus_copy_header(stand_in, frame, code);
    stand_in[0] = (eus_value)frame;
    return code->native(ctx, stand_in);
}

/* Turns the frame of an APPLY into that of a call of the primitive. */
static void leave_to_apply(eus_context *ctx, eus_value *callee, size_t count, eus_value last,
                           bool forwarded)
{
    callee[count - 1] = forwarded ? eus_list_forwarded(ctx, last) : last;
    memmove(callee, callee - 1, (count + 1) * sizeof *callee);
}

#define R(operand) frame[pc[operand]]
#define K(operand) eus_constant_at(pc + (operand))
/* A store that the compiler does not merge with its neighbour's, which would delay the next load.
 */
#define PUT(word, value) (*(volatile eus_value *)&(word) = (value))
#define OPCODE(name) do_##name:
#define DISPATCH() goto *table[*pc]
#define NEXT(length)                                                                               \
    do {                                                                                           \
        pc += (length);                                                                            \
        DISPATCH();                                                                                \
    } while (0)

/* A saved program counter always lies just past the start of its instruction, or further in. */
#define SAVE()                                                                                     \
    (ctx->frame = frame, ctx->pc = pc + 1, ctx->top = frame + eus_frame_code(frame)->frame_size)
/* The empty statement hides what is known of `pc`. So the quick path does not work out the
 * addresses of operands for the sake of the slow one. */
#define SLOWLY(expression)                                                                         \
    ({                                                                                             \
        __asm__("" : "+r"(pc));                                                                    \
        SAVE();                                                                                    \
        expression;                                                                                \
    })

#define JUMP_IF(condition, length)                                                                 \
    do {                                                                                           \
        if (!(condition))                                                                          \
            NEXT(length);                                                                          \
        pc += (length) + (ptrdiff_t)pc[(length)-1];                                                \
        if (unlikely(mem_attention(&ctx->mutator)))                                                \
            goto attend;                                                                           \
        DISPATCH();                                                                                \
    } while (0)

#define HAS_C_STACK() ((const char *)&probe >= ctx->native_limit)

/* The instructions that can start a pair. Each does its work and steps over itself. */
#define STEP_MOVE R(1) = R(2), pc += 3
#define STEP_CONSTANT R(1) = K(2), pc += 4
#define STEP_DEFAULT R(1) = R(1) == EUS_ABSENT ? K(2) : R(1), pc += 4
#define STEP_SLOT R(1) = eus_slot(R(2), (size_t)pc[3]), pc += 4
#define STEP_SET_SLOT eus_set_slot(ctx, R(1), (size_t)pc[2], R(3)), pc += 4
#define STEP_CAR STEP_PART(car)
#define STEP_CDR STEP_PART(cdr)
#define STEP_ADD_K STEP_ARITHMETIC(add, K(3), 5)
#define STEP_SUBTRACT_K STEP_ARITHMETIC(subtract, K(3), 5)
#define STEP_MODULO STEP_ARITHMETIC(modulo, R(3), 4)
#define STEP_MODULO_K STEP_ARITHMETIC(modulo, K(3), 5)
#define STEP_MULTIPLY STEP_ARITHMETIC(multiply, R(3), 4)
#define STEP_ELEMENT STEP_READ(R(3), 4)
#define STEP_ELEMENT_K STEP_READ(K(3), 5)

#define STEP_GLOBAL                                                                                \
    do {                                                                                           \
        eus_value value = eus_cell_value(ctx, K(2));                                               \
        if (unlikely(value == EUS_UNBOUND))                                                        \
            value = SLOWLY(eus_variable(ctx, K(2)));                                               \
        R(1) = value;                                                                              \
        pc += 4;                                                                                   \
    } while (0)

/* `at` is where the primitive stands among the operands, here and below. */
#define STEP_READ(index, at)                                                                       \
    do {                                                                                           \
        eus_value value;                                                                           \
        if (unlikely(!eus_quick_element(EUS_SEEN_ALL, R(2), index, &value)))                       \
            value = SLOWLY(eus_element_slowly(ctx, K(at), R(2), index));                           \
        R(1) = value;                                                                              \
        pc += (at) + 2;                                                                            \
    } while (0)

#define STEP_PART(part)                                                                            \
    do {                                                                                           \
        eus_value list = R(2);                                                                     \
        if (likely(eus_is_cons(list)))                                                             \
            list = eus_##part(list);                                                               \
        else if (unlikely(list != EUS_NIL))                                                        \
            SLOWLY(eus_type_error(ctx, #part, "a list", list));                                    \
        R(1) = list;                                                                               \
        pc += 3;                                                                                   \
    } while (0)

#define STEP_ARITHMETIC(operation, right, length)                                                  \
    do {                                                                                           \
        eus_value a = R(2), b = right, number;                                                     \
        if (unlikely(!eus_quick_##operation(a, b, &number)))                                       \
            number = SLOWLY(eus_##operation(ctx, R(2), right));                                    \
        R(1) = number;                                                                             \
        pc += (length);                                                                            \
    } while (0)

#define ALONE(name)                                                                                \
    OPCODE(name) STEP_##name;                                                                      \
    DISPATCH();
#define PAIR(first, second)                                                                        \
    OPCODE(first##_THEN_##second) STEP_##first;                                                    \
    goto do_##second;

/* Two fixnums and two floats each have a path of their own to the next instruction. */
#define ARITHMETIC_CASE(name, operation, operator, right, length)                                  \
    OPCODE(name)                                                                                   \
    {                                                                                              \
        eus_value x = R(2), y = right, value;                                                      \
        if (eus_both_fixnums(x, y) && eus_##operation##_fixnums(x, y, &value)) {                   \
            R(1) = value;                                                                          \
            NEXT(length);                                                                          \
        }                                                                                          \
        if (likely(eus_both_floats(x, y)) &&                                                       \
            eus_quick_float(eus_immediate_float_value(x) operator eus_immediate_float_value(y),    \
                            &value)) {                                                             \
            PUT(R(1), value);                                                                      \
            NEXT(length);                                                                          \
        }                                                                                          \
    }                                                                                              \
    STEP_ARITHMETIC(operation, right, length);                                                     \
    DISPATCH();
#define ARITHMETIC(name, operation, operator)                                                      \
    ARITHMETIC_CASE(name, operation, operator, R(3), 4)                                            \
    ARITHMETIC_CASE(name##_K, operation, operator, K(3), 5)

#define COMPARISON_CASE(name, operator, spelling, orders, sense, right, length)                    \
    OPCODE(name)                                                                                   \
    {                                                                                              \
        eus_value a = R(1), b = right;                                                             \
        bool truth;                                                                                \
        if (unlikely(!EUS_QUICK_COMPARE(a, operator, b, &truth)))                                  \
            truth = SLOWLY(eus_compare(ctx, a, b, spelling)) & (orders);                           \
        JUMP_IF(truth == (sense), length);                                                         \
    }
#define COMPARISON(name, operator, spelling, orders)                                               \
    COMPARISON_CASE(IF_##name, operator, spelling, orders, true, R(2), 4)                          \
    COMPARISON_CASE(UNLESS_##name, operator, spelling, orders, false, R(2), 4)                     \
    COMPARISON_CASE(IF_##name##_K, operator, spelling, orders, true, K(2), 5)                      \
    COMPARISON_CASE(UNLESS_##name##_K, operator, spelling, orders, false, K(2), 5)

#define STORE(name, index, value, at)                                                              \
    OPCODE(name)                                                                                   \
    {                                                                                              \
        if (unlikely(!eus_quick_set_element(ctx, EUS_SEEN_ALL, R(1), index, value)))               \
            SLOWLY(eus_call_slowly(ctx, K(at), 3, R(1), index, value));                            \
        NEXT((at) + 2);                                                                            \
    }

#define QUICK_CASE(label, name, count, b, c, at, use)                                              \
    OPCODE(label)                                                                                  \
    {                                                                                              \
        eus_value value;                                                                           \
        if (unlikely(!eus_quick_##name(ctx, R(2), b, c, &value)))                                  \
            value = SLOWLY(eus_call_slowly(ctx, K(at), count, R(2), b, c));                        \
        FINISH_##use(at);                                                                          \
    }
#define FINISH_VALUE(at)                                                                           \
    R(1) = value;                                                                                  \
    NEXT((at) + 2)
#define FINISH_TEST(at) JUMP_IF((value != EUS_NIL) == pc[1], (at) + 3)
#define QUICK_1(name, use) QUICK_CASE(QUICK_##name, name, 1, 0, 0, 3, use)
#define QUICK_2(name, use)                                                                         \
    QUICK_CASE(QUICK_##name, name, 2, R(3), 0, 4, use)                                             \
    QUICK_CASE(QUICK_##name##_K, name, 2, K(3), 0, 5, use)
#define QUICK_3(name, use) QUICK_CASE(QUICK_##name, name, 3, R(3), R(4), 5, use)
#define QUICK(data, name, spelling, count, use) QUICK_##count(name, use)

#define TAKE_ITEM(walk)                                                                            \
    ({                                                                                             \
        bool more;                                                                                 \
        likely(eus_quick_step(walk, (eus_walk_manner)pc[2], &more))                                \
            ? more                                                                                 \
            : SLOWLY(eus_step_slowly(ctx, walk, (eus_walk_manner)pc[2], K(3)));                    \
    })

/* The method last found here comes first. Where that is does not depend on the receiver, so the
 * processor can start on the method while it still checks the class. */
#define FIND_METHOD(receiver, selector)                                                            \
    do {                                                                                           \
        uint32_t class_index = eus_class_index_of(receiver);                                       \
        eus_cached_method *last = &ctx->methods[EUS_METHOD_CACHE_SIZE + pc[4]];                    \
        uint64_t stamp = eus_cache_stamp(ctx, class_index);                                        \
        function = last->function;                                                                 \
        if (unlikely(last->selector != selector || last->stamp != stamp)) {                        \
            if (unlikely(!eus_cached_method_for(ctx, class_index, selector, &function)))           \
                function = SLOWLY(eus_method_slowly(ctx, receiver, class_index, selector));        \
            *last = (eus_cached_method){selector, stamp, function};                                \
        }                                                                                          \
    } while (0)

#define ENTER_METHOD(receiver, selector)                                                           \
    do {                                                                                           \
        PUSH_FRAME(8);                                                                             \
        PUT(frame[0], receiver);                                                                   \
        PUT(frame[1], selector);                                                                   \
        ENTER();                                                                                   \
    } while (0)

/* Steps into the callee's frame. Every call ends in the same three operands. */
#define PUSH_FRAME(length)                                                                         \
    do {                                                                                           \
        eus_value *callee = frame + pc[(length)-3];                                                \
        count = (uint32_t)pc[(length)-2];                                                          \
        PUT(callee[EUS_FRAME_RETURN], (eus_value)(pc + (length)));                                 \
        PUT(callee[EUS_FRAME_CALLER], (eus_value)frame);                                           \
        frame = callee;                                                                            \
    } while (0)

#define START()                                                                                    \
    do {                                                                                           \
        frame[EUS_FRAME_CODE] = (eus_value)code;                                                   \
        pc = code->instructions;                                                                   \
        if (unlikely(frame + code->frame_size > ctx->stack_limit))                                 \
            goto overflow;                                                                         \
        if (unlikely(mem_attention(&ctx->mutator)))                                                \
            goto attend_at_entry;                                                                  \
        DISPATCH();                                                                                \
    } while (0)

/* Each kind of call has its own copy, so that each has its own branch history. */
#define ENTER()                                                                                    \
    do {                                                                                           \
        frame[EUS_FRAME_FUNCTION] = function;                                                      \
        code = eus_code_of(mem_load((const mem_word *)(function - EUS_TAG_OBJECT) + 1));           \
        if (likely(mem_load(&code->signature) == mem_load(&runtime->definition_epoch) + count))    \
            START();                                                                               \
        if (eus_object_kind(function) != EUS_KIND_PRIMITIVE)                                       \
            goto enter_loosely;                                                                    \
        const eus_primitive *primitive = eus_primitive_of(function);                               \
        SAVE_ARGUMENTS();                                                                          \
        if (unlikely(count - primitive->arity.required > primitive->spare))                        \
            count = eus_sort_primitive_arguments(ctx, eus_primitive_of(function), count);          \
        result = primitive->body(ctx, (eus_args){frame, count});                                   \
        if (unlikely(result == EUS_TAIL_CALL))                                                     \
            goto tail_call;                                                                        \
        LEAVE();                                                                                   \
    } while (0)

/* The frame has no code that is running: it is a primitive's, or not entered yet. */
#define SAVE_ARGUMENTS() (ctx->frame = frame, ctx->top = frame + count, ctx->pc = NULL)

#define LEAVE()                                                                                    \
    do {                                                                                           \
        eus_value *callee = frame;                                                                 \
        pc = (const int32_t *)callee[EUS_FRAME_RETURN];                                            \
        frame = (eus_value *)callee[EUS_FRAME_CALLER];                                             \
        callee[pc[-1]] = result;                                                                   \
        DISPATCH();                                                                                \
    } while (0)

/* With no `pc`, calls the frame's function. `landing` is where this run's catches land; a run has
 * none until it meets its first catch, which spares all others a setjmp. */
static void interpret(eus_context *ctx, eus_value *frame, const int32_t *pc, size_t count,
                      jmp_buf *landing)
{
    static const void *const labels[] = {
#define LABEL(name, operands) &&do_##name,
        EUS_OPCODES(LABEL)
#undef LABEL
#define LABEL(first, second) &&do_##first##_THEN_##second,
            EUS_PAIRS(LABEL)
#undef LABEL
    };
    static const void *const recording[] = {[0 ... EUS_OPCODE_COUNT - 1] = &&record};
    const void *const *table = labels;
    volatile int probe = 0; /* counts down a burst, and tells by its address where the C stack is */
    const eus_runtime *const runtime = ctx->runtime;
    eus_value function, result;
    const eus_code *code;
    if (pc)
        DISPATCH();
    function = frame[EUS_FRAME_FUNCTION];
    ENTER();

tail_call:
    count = (size_t)(ctx->top - frame);
    function = frame[EUS_FRAME_FUNCTION];
    ENTER();

enter_loosely:
    if (unlikely((mem_load(&code->signature) ^ mem_load(&runtime->definition_epoch)) >=
                 EUS_EPOCH_STEP)) {
        SAVE_ARGUMENTS();
        code = eus_refresh_code(ctx, frame[EUS_FRAME_FUNCTION]);
    }
    if (likely(count >= code->arity.required && count <= code->arity.positional &&
               frame + code->frame_size <= ctx->stack_limit)) {
        for (; count < code->arity.positional; count++)
            frame[count] = EUS_ABSENT;
        if (code->arity.rest)
            frame[count++] = EUS_NIL;
        for (size_t keys = code->arity.keyed ? eus_vector_length(code->keywords) : 0; keys; keys--)
            frame[count++] = EUS_ABSENT;
    } else {
        SAVE_ARGUMENTS();
        frame = eus_arrange_frame(ctx, code, count);
    }
    START();

overflow:
    SAVE_ARGUMENTS();
    eus_stack_exhausted(ctx);

attend_at_entry:
    eus_sample_caller(ctx, frame);
attend:
    SLOWLY(eus_attend(ctx));
    DISPATCH();

sample:
    if (SLOWLY(eus_sample_region(ctx, (struct eus_region *)K(1)))) {
        probe = RECORDING_BURST;
        table = recording;
    }
    NEXT(*pc == EUS_DO_TICK ? 3 : 5);

record:
    probe = probe - 1;
    if (!probe)
        table = labels;
    goto *labels[eus_record_types(frame, pc)];

catch_for_the_first_time:
    run_with_landing(ctx);
    OPCODE(HALT)
    {
        return;
    }
    OPCODE(RETURN_AGAIN)
    {
        result = ((const eus_value *)frame[EUS_FRAME_CODE])[EUS_FRAME_FUNCTION];
        LEAVE();
    }
    OPCODE(NATIVE)
    {
        code = eus_frame_code(frame);
        if (unlikely(!HAS_C_STACK())) {
            count = code->parameter_count;
            code = eus_code_of(code->bytecode);
            START();
        }
        SAVE();
        result = code->native(ctx, frame);
        LEAVE();
    }
    OPCODE(TICK)
    {
        if (unlikely(--ctx->fuel < 0))
            goto sample;
        NEXT(3);
    }
    OPCODE(LOOP)
    {
        const eus_code *native = __atomic_load_n((const eus_code **)K(1), __ATOMIC_ACQUIRE);
        if (unlikely(native) && HAS_C_STACK()) {
            eus_value way = SLOWLY(run_loop(ctx, frame, native));
            (&R(3))[1] = way;
            NEXT(5 + (ptrdiff_t)pc[4]);
        }
        if (unlikely(--ctx->fuel < 0))
            goto sample;
        NEXT(5);
    }
    // clang-format off
    ALONE(MOVE) ALONE(CONSTANT) ALONE(DEFAULT) ALONE(SLOT) ALONE(SET_SLOT) ALONE(CAR) ALONE(CDR)
    ALONE(GLOBAL) ALONE(ELEMENT) ALONE(ELEMENT_K)
    STORE(SET_ELEMENT, R(2), R(3), 4) STORE(SET_ELEMENT_K, K(2), R(4), 5)
    EUS_PAIRS(PAIR)
    EUS_QUICK_FUNCTIONS(QUICK, )
    OPCODE(DEFAULTS)
    // clang-format on
    {
        for (eus_value *value = &R(1), *end = value + pc[2]; value != end; value++)
            *value = *value == EUS_ABSENT ? EUS_NIL : *value;
        NEXT(3);
    }
    OPCODE(SET_GLOBAL)
    {
        if (unlikely(!eus_quick_set_global(ctx, K(2), R(1))))
            SLOWLY(eus_set_symbol_value(ctx, K(2), R(1)));
        NEXT(4);
    }
    OPCODE(FUNCTION)
    {
        eus_value value = SLOWLY(eus_named_function(ctx, K(2)));
        R(1) = value;
        NEXT(4);
    }
    OPCODE(CAPTURED)
    {
        R(1) = eus_slot(frame[EUS_FRAME_FUNCTION], EUS_CLOSURE_CAPTURES + (size_t)pc[2]);
        NEXT(3);
    }
    OPCODE(CAPTURED_CONTENT)
    {
        R(1) =
            eus_slot(eus_slot(frame[EUS_FRAME_FUNCTION], EUS_CLOSURE_CAPTURES + (size_t)pc[2]), 0);
        NEXT(3);
    }
    OPCODE(BOX)
    {
        eus_value box = SLOWLY(eus_make_box(ctx, R(2)));
        R(1) = box;
        NEXT(3);
    }
    OPCODE(NAMED_SLOT)
    {
        ptrdiff_t position = eus_quick_slot_position(ctx, R(2), K(3));
        eus_value value = likely(position >= 0) ? eus_slot(R(2), (size_t)position)
                                                : SLOWLY(eus_named_slot(ctx, R(2), K(3)));
        R(1) = value;
        NEXT(5);
    }
    OPCODE(SET_NAMED_SLOT)
    {
        ptrdiff_t position = eus_quick_slot_position(ctx, R(1), K(3));
        if (likely(position >= 0))
            eus_set_slot(ctx, R(1), (size_t)position, R(2));
        else
            SLOWLY(eus_set_named_slot(ctx, R(1), K(3), R(2)));
        NEXT(5);
    }
    OPCODE(CLOSURE)
    {
        eus_value closure = SLOWLY(eus_make_closure(ctx, K(2), &R(4), (size_t)pc[5]));
        R(1) = closure;
        NEXT(6);
    }
    OPCODE(BIND)
    {
        SLOWLY(eus_bind(ctx, K(2), R(1)));
        NEXT(4);
    }
    OPCODE(UNBIND)
    {
        eus_unbind(ctx, eus_binding_depth(ctx) - (size_t)pc[1]);
        NEXT(2);
    }
    OPCODE(CONS)
    {
        eus_value cons;
        if (unlikely(!eus_quick_cons(ctx, R(2), R(3), &cons)))
            cons = SLOWLY(eus_cons(ctx, R(2), R(3)));
        R(1) = cons;
        NEXT(4);
    }
    OPCODE(LIST)
    {
        eus_value list = EUS_NIL;
        if (unlikely(!eus_quick_list(ctx, &R(2), (size_t)pc[3], &list)))
            list = SLOWLY(eus_list_from(ctx, &R(2), (size_t)pc[3], EUS_NIL));
        R(1) = list;
        NEXT(4);
    }
    OPCODE(COLLECT)
    {
        eus_value cons;
        if (unlikely(!eus_quick_cons(ctx, R(3), EUS_NIL, &cons)))
            cons = SLOWLY(eus_cons(ctx, R(3), EUS_NIL));
        eus_collect(ctx, &R(1), &R(2), cons);
        NEXT(4);
    }
    OPCODE(FIRST_ITEM)
    {
        eus_walk *walk = (eus_walk *)&R(1);
        walk->mark = walk->steps = 0;
        if (TAKE_ITEM(walk))
            NEXT(6);
        NEXT(6 + (ptrdiff_t)pc[5]);
    }
    OPCODE(NEXT_ITEM)
    {
        eus_walk *walk = (eus_walk *)&R(1);
        if (pc[2] == EUS_WALK_LIST)
            walk->rest = eus_cdr(walk->rest);
        JUMP_IF(TAKE_ITEM(walk), 6);
    }
    OPCODE(IF_CHECKED)
    {
        if (eus_is_checked(ctx, eus_frame_code(frame)) ||
            eus_recheck_code(ctx, eus_frame_code(frame)))
            NEXT(2 + (ptrdiff_t)pc[1]);
        NEXT(2);
    }
    OPCODE(SET_CAR)
    {
        if (unlikely(!eus_is_cons(R(1))))
            SLOWLY(eus_type_error(ctx, "setf of car", "a cons", R(1)));
        eus_set_car(ctx, R(1), R(2));
        NEXT(3);
    }
    OPCODE(SET_CDR)
    {
        if (unlikely(!eus_is_cons(R(1))))
            SLOWLY(eus_type_error(ctx, "setf of cdr", "a cons", R(1)));
        eus_set_cdr(ctx, R(1), R(2));
        NEXT(3);
    }
    OPCODE(FLOAT)
    {
        eus_value number;
        if (unlikely(!eus_quick_to_float(R(2), &number)))
            number = SLOWLY(eus_to_float(ctx, R(2)));
        R(1) = number;
        NEXT(3);
    }

    ARITHMETIC(ADD, add, +)
    ARITHMETIC(SUBTRACT, subtract, -)
    ARITHMETIC(MULTIPLY, multiply, *)
    ARITHMETIC(DIVIDE, divide, /)
    ALONE(MODULO)
    ALONE(MODULO_K)

    OPCODE(MATRIX_ELEMENT)
    {
        eus_value entity, index, value;
        if (unlikely(!eus_quick_locate(R(2), R(3), R(4), &entity, &index) ||
                     !eus_quick_element(EUS_SEEN_ALL, entity, index, &value)))
            value = SLOWLY(EUS_FUNCALL(ctx, K(5), R(2), R(3), R(4)));
        R(1) = value;
        NEXT(7);
    }
    OPCODE(SET_MATRIX_ELEMENT)
    {
        eus_value entity, index;
        if (unlikely(!eus_quick_locate(R(1), R(2), R(3), &entity, &index) ||
                     !eus_quick_set_element(ctx, EUS_SEEN_ALL, entity, index, R(4))))
            SLOWLY(EUS_FUNCALL(ctx, K(5), R(1), R(2), R(3), R(4)));
        NEXT(7);
    }

    // clang-format off
    OPCODE(JUMP) { JUMP_IF(true, 2); }
    OPCODE(SKIP) { NEXT(2 + (ptrdiff_t)pc[1]); }
    OPCODE(IF_CONS) { JUMP_IF(eus_is_cons(R(1)), 3); }
    OPCODE(UNLESS_CONS) { JUMP_IF(!eus_is_cons(R(1)), 3); }
    OPCODE(IF_TYPE) { JUMP_IF(eus_has_type(R(1), (uint32_t)pc[2]), 4); }
    OPCODE(UNLESS_TYPE) { JUMP_IF(!eus_has_type(R(1), (uint32_t)pc[2]), 4); }
    OPCODE(IF_EQ) { JUMP_IF(eus_eq(R(1), R(2)), 4); }
    OPCODE(UNLESS_EQ) { JUMP_IF(!eus_eq(R(1), R(2)), 4); }
    OPCODE(IF_EQ_K) { JUMP_IF(R(1) == K(2), 5); }
    OPCODE(UNLESS_EQ_K) { JUMP_IF(R(1) != K(2), 5); }
    COMPARISON(LESS, <, "<", EUS_LESS)
    COMPARISON(GREATER, >, ">", EUS_GREATER)
    COMPARISON(AT_MOST, <=, "<=", EUS_NOT_GREATER)
    COMPARISON(AT_LEAST, >=, ">=", EUS_NOT_LESS)
    COMPARISON(EQUAL, ==, "=", EUS_EQUAL)
    // clang-format on

    OPCODE(TOKEN)
    {
        eus_value token = SLOWLY(eus_make_token(ctx, K(2)));
        R(1) = token;
        NEXT(4);
    }
    OPCODE(CATCH)
    {
        SAVE();
        if (unlikely(!landing))
            goto catch_for_the_first_time;
        ctx->pc = pc + 3 + pc[2] + 1;
        eus_push_exit(ctx, EUS_EXIT_CATCH, R(1), landing);
        NEXT(3);
    }
    OPCODE(PROTECT)
    {
        SAVE();
        if (unlikely(!landing))
            goto catch_for_the_first_time;
        ctx->pc = pc + 2 + pc[1] + 1;
        eus_push_exit(ctx, EUS_EXIT_CLEANUP, EUS_T, landing);
        NEXT(2);
    }
    OPCODE(CLEAN_UP)
    {
        eus_begin_cleanup(ctx);
        NEXT(1);
    }
    OPCODE(LAND)
    {
        R(1) = ctx->thrown;
        (&R(1))[1] = eus_fixnum((int64_t)ctx->target);
        ctx->thrown = EUS_NIL;
        eus_forget_failed_work(ctx, R(1), &R(1) + 2);
        NEXT(2);
    }
    OPCODE(POP_EXIT)
    {
        eus_pop_exit(ctx);
        NEXT(1);
    }
    OPCODE(RESUME)
    {
        eus_value target = (&R(1))[1];
        if (target != EUS_NIL)
            SLOWLY(eus_unwind(ctx, (size_t)eus_fixnum_value(target), R(1)));
        NEXT(2);
    }
    OPCODE(THROW)
    {
        SLOWLY(eus_throw(ctx, R(1), R(2)));
    }

    OPCODE(CALL)
    {
        function = (&R(1))[EUS_FRAME_FUNCTION];
        if (unlikely(!eus_is_callable(function)))
            function = SLOWLY(eus_resolve_function(ctx, function));
        PUSH_FRAME(4);
        ENTER();
    }
    OPCODE(CALL_K)
    {
        function = K(1);
        PUSH_FRAME(6);
        ENTER();
    }
    OPCODE(CALL_NAMED)
    {
        function = mem_load((const mem_word *)(K(1) - EUS_TAG_OBJECT) + 1 + EUS_SYMBOL_CALLABLE);
        PUSH_FRAME(6);
        ENTER();
    }
    OPCODE(APPLY)
    {
        eus_value *arguments = &R(4), *last = arguments + pc[5] - 1, rest = *last;
        function = arguments[EUS_FRAME_FUNCTION];
        const eus_value *end =
            eus_is_callable(function) ? eus_spread(last, ctx->stack_limit, rest, pc[1]) : NULL;
        if (unlikely(!end)) {
            SLOWLY(leave_to_apply(ctx, arguments, (size_t)pc[5], rest, pc[1]));
            function = K(2);
            end = last + 2;
        }
        PUSH_FRAME(7);
        count = (size_t)(end - frame);
        ENTER();
    }
    OPCODE(SEND)
    {
        eus_value receiver = R(1), selector = K(2);
        FIND_METHOD(receiver, selector);
        ENTER_METHOD(receiver, selector);
    }
    OPCODE(ASK)
    {
        eus_value receiver = R(1), selector = K(2);
        FIND_METHOD(receiver, selector);
        if (eus_quick_answer(ctx, eus_code_of(eus_slot(function, EUS_CLOSURE_CODE)), receiver,
                             &(&R(5))[pc[7]]))
            NEXT(8);
        ENTER_METHOD(receiver, selector);
    }
    OPCODE(SEND_SUPER)
    {
        eus_value receiver = R(1), selector = K(2);
        if (unlikely(!eus_cached_method_for(ctx, (uint32_t)pc[4], selector, &function)))
            function = SLOWLY(eus_method_slowly(ctx, receiver, (uint32_t)pc[4], selector));
        ENTER_METHOD(receiver, selector);
    }
    OPCODE(RETURN)
    {
        result = R(1);
        LEAVE();
    }
    OPCODE(RETURN_K)
    {
        result = K(1);
        LEAVE();
    }
    OPCODE(WATCHED_RETURN)
    {
        SLOWLY(eus_sample_here(ctx));
        goto do_RETURN;
    }
    OPCODE(WATCHED_RETURN_K)
    {
        SLOWLY(eus_sample_here(ctx));
        goto do_RETURN_K;
    }
}

/* Goes on from where the context stands, at first and after each landing. */
static void run_with_landing(eus_context *ctx)
{
    jmp_buf landing;
    if (_setjmp(landing))
        eus_forget_failed_work(ctx, ctx->thrown, ctx->top);
    interpret(ctx, ctx->frame, ctx->pc - 1, 0, &landing);
}

void eus_execute(eus_context *ctx, eus_value *frame, size_t count)
{
    interpret(ctx, frame, NULL, count, NULL);
}
