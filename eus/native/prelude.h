/* What generated C is written in. It is compiled into each shared object, after the headers that
 * it includes, so that both back ends use the same inline operations.
 *
 * A native function keeps its variables in C, where the collector finds them. Its frame header and
 * those of its callees are on the C stack too, and ctx->top stays where the machine left it.
 *
 * A site numbers a place in the function. Slow paths are out of line and get it in a `step`. */
#ifndef EUS_NATIVE_PRELUDE_H
#define EUS_NATIVE_PRELUDE_H

#include "eus/core/unwind.h"
#include "eus/vm/quick.h"

/* A number on its way through arithmetic: a bare double if `value` is EUS_REAL, or else a value. */
typedef struct eus_number {
    eus_value value;
    double real;
} eus_number;

#define EUS_REAL ((eus_value)0x2f)

/* What a step can ask for besides an eus_operation. */
typedef enum {
    EUS_STEP_GLOBAL = EUS_OP_EQUAL + 1,
    EUS_STEP_SET_GLOBAL,
    EUS_STEP_FUNCTION,
    EUS_STEP_BOX,
    EUS_STEP_BIND,
    EUS_STEP_UNBIND,
    EUS_STEP_TOKEN,
    EUS_STEP_THROW,
    EUS_STEP_RESUME,
    EUS_STEP_RECHECK,
    EUS_STEP_POLL
} eus_step;

/* A native code cell's instructions are NATIVE, a gap, and then its table of values. */
enum { EUS_NATIVE_TABLE = 2, EUS_NATIVE_SPARE_ARGUMENTS = 4 };

/* Shared objects reach the runtime only through these. */
eus_value eus_native_step(eus_context *ctx, eus_value *frame, int step, eus_value a, eus_value b);
eus_number eus_native_numbers(eus_context *ctx, eus_value *frame, int step, eus_number a,
                              eus_number b);
double eus_native_real(eus_context *ctx, eus_value *frame, int step, eus_value value);
eus_value eus_native_box_real(eus_context *ctx, eus_value *frame, double real);
/* `operands` are the fallback function, the sequence or array, its subscripts, and a new value. */
eus_value eus_native_element(eus_context *ctx, eus_value *frame, int step,
                             const eus_value *operands);
/* In these two the step's low byte is the number of values. */
eus_value eus_native_fallback(eus_context *ctx, eus_value *frame, int step, eus_value primitive,
                              const eus_value *values);
eus_value eus_native_list(eus_context *ctx, eus_value *frame, int step, const eus_value *values);
/* Here it is an eus_walk_manner. */
bool eus_native_walk(eus_context *ctx, eus_value *frame, int step, eus_walk *walk,
                     eus_value primitive);
eus_value eus_native_closure(eus_context *ctx, eus_value *frame, eus_value template,
                             const eus_value *captures, size_t count);
void eus_native_push_exit(eus_context *ctx, eus_value *frame, eus_exit_kind kind, eus_value tag,
                          jmp_buf *landing);
/* `callee` has its caller, its return site and its arguments. */
eus_value eus_native_call(eus_context *ctx, eus_value *callee, eus_value function, size_t count);
eus_value eus_native_call_any(eus_context *ctx, eus_value *callee, eus_value designator,
                              size_t count);
/* The arguments are those of `primitive`, which is apply. */
eus_value eus_native_apply(eus_context *ctx, eus_value *callee, eus_value primitive, size_t count,
                           bool forwarded);
eus_value eus_native_send(eus_context *ctx, eus_value *callee, eus_value selector, size_t count);
eus_value eus_native_send_super(eus_context *ctx, eus_value *callee, eus_value selector,
                                size_t count, eus_value class_index);

// clang-format off
#define EUS_NATIVE_SERVICES(X)                                                                     \
    X(eus_native_step) X(eus_native_numbers) X(eus_native_real) X(eus_native_box_real)             \
    X(eus_native_element) X(eus_native_closure) X(eus_native_push_exit) X(eus_native_call)         \
    X(eus_native_call_any) X(eus_native_send) X(eus_native_send_super) X(mem_record_store)         \
    X(eus_native_fallback) X(eus_native_list) X(eus_native_walk) X(eus_native_apply)               \
    X(eus_sine) X(eus_cosine)
// clang-format on

/* What a shared object exports, as eus_native_module. */
typedef struct eus_native_function {
    uint64_t hash[2];
    eus_native_body *body;
} eus_native_function;

typedef struct eus_native_exports {
    uint64_t identity;
    void (*link)(void *const *services);
    size_t count;
    const eus_native_function *functions;
} eus_native_exports;

/* What the build adds to the library, as eus_precompiled. */
typedef struct eus_precompiled_library {
    const char *const *names; /* of the functions and selectors that have some; ends with NULL */
    size_t count;
    const eus_native_function *functions;
} eus_precompiled_library;

EUS_QUICK eus_number eus_number_of(eus_value value)
{
    if (eus_is_immediate_float(value))
        return (eus_number){EUS_REAL, eus_immediate_float_value(value)};
    return (eus_number){value, 0};
}

EUS_QUICK bool eus_quick_real(eus_number number, double *real)
{
    *real = likely(number.value == EUS_REAL) ? number.real : (double)eus_fixnum_value(number.value);
    return likely(number.value == EUS_REAL) || likely(eus_is_fixnum(number.value));
}

/* How many doubles may be read from a value: none unless it is a float-vector. */
EUS_QUICK size_t eus_float_limit(eus_value value)
{
    return eus_object_kind(value) == EUS_KIND_FLOAT_VECTOR ? eus_vector_length(value) : 0;
}

/* Anything but a fixnum turns into an index that is too large for any vector. */
EUS_QUICK size_t eus_index_of(eus_value value)
{
    return value >> 2 | value << 62;
}

#ifdef EUS_GENERATED

/* Generated code names the context `ctx`, its own frame `frame` and its callees' frame `out`. */
#define K(index) (((const eus_value *)(code->instructions + EUS_NATIVE_TABLE))[index])
#define CAPTURE(index) eus_slot(frame[EUS_FRAME_FUNCTION], EUS_CLOSURE_CAPTURES + (index))
#define BEGIN const eus_code *const code = (const eus_code *)frame[EUS_FRAME_CODE];
#define CALLS(most)                                                                                \
    eus_value out_words[1 + EUS_FRAME_HEADER + (most) + EUS_NATIVE_SPARE_ARGUMENTS],               \
        *const out = out_words + 1 + EUS_FRAME_HEADER;
#define BITS(bits)                                                                                 \
    (((union {                                                                                     \
         uint64_t word;                                                                            \
         double real;                                                                              \
     }){bits})                                                                                     \
         .real)
#define STEP(step, a, b) eus_native_step(ctx, frame, step, a, b)
#define POLL(step)                                                                                 \
    if (unlikely(mem_attention(&ctx->mutator)))                                                    \
    STEP(step, 0, 0)

/* Conversions */
#define REAL_TO_VALUE(real)                                                                        \
    ({                                                                                             \
        eus_value r_;                                                                              \
        eus_quick_float(real, &r_) ? r_ : eus_native_box_real(ctx, frame, real);                   \
    })
#define REAL_TO_NUMBER(real) ((eus_number){EUS_REAL, real})
#define NUMBER_TO_VALUE(number)                                                                    \
    ((number).value == EUS_REAL ? REAL_TO_VALUE((number).real) : (number).value)
#define NUMBER_TO_REAL(step, number)                                                               \
    ({                                                                                             \
        double r_;                                                                                 \
        eus_quick_real(number, &r_) ? r_ : eus_native_real(ctx, frame, step, (number).value);      \
    })

/* Operations. `name` is that of the eus_quick_ function, and `operator` is C's. */
#define ARITHMETIC(step, name, a, b)                                                               \
    ({                                                                                             \
        eus_value r_;                                                                              \
        eus_quick_##name(a, b, &r_) ? r_ : STEP(step, a, b);                                       \
    })
/* `unknown` is the union of the operands that may be no fixnums. */
#define FIXNUMS(step, name, unknown, a, b)                                                         \
    ({                                                                                             \
        eus_value r_;                                                                              \
        likely(eus_is_fixnum(unknown)) && eus_##name##_fixnums(a, b, &r_) ? r_ : STEP(step, a, b); \
    })
#define NUMBERS(step, name, operator, a, b)                                                        \
    ({                                                                                             \
        eus_number r_ = {EUS_REAL, 0};                                                             \
        double x_, y_;                                                                             \
        if (likely((a).value == EUS_REAL && (b).value == EUS_REAL))                                \
            r_.real = (a).real operator(b).real;                                                   \
        else if (eus_both_fixnums((a).value, (b).value)                                            \
                     ? !eus_##name##_fixnums((a).value, (b).value, &r_.value)                      \
                 : eus_quick_real(a, &x_) && eus_quick_real(b, &y_)                                \
                     ? (r_.real = x_ operator y_, false)                                           \
                     : true)                                                                       \
            r_ = eus_native_numbers(ctx, frame, step, a, b);                                       \
        r_;                                                                                        \
    })
#define COMPARE(step, operator, a, b)                                                              \
    ({                                                                                             \
        bool r_;                                                                                   \
        EUS_QUICK_COMPARE(a, operator, b, &r_) ? r_ : STEP(step, a, b) != EUS_NIL;                 \
    })
#define COMPARE_FIXNUMS(step, operator, unknown, a, b)                                             \
    (likely(eus_is_fixnum(unknown)) ? (int64_t)(a) operator(int64_t)(b)                            \
                                    : STEP(step, a, b) != EUS_NIL)
#define COMPARE_NUMBERS(step, operator, a, b)                                                      \
    ({                                                                                             \
        double x_, y_;                                                                             \
        eus_both_fixnums((a).value, (b).value) ? (int64_t)(a).value operator(int64_t)(b).value     \
        : eus_quick_real(a, &x_) && eus_quick_real(b, &y_)                                         \
            ? EUS_COMPARE_DOUBLES(x_, operator, y_)                                                \
            : eus_native_numbers(ctx, frame, step, a, b).value != EUS_NIL;                         \
    })
#define PART(step, name, list)                                                                     \
    (likely(eus_is_cons(list))   ? eus_##name(list)                                                \
     : likely((list) == EUS_NIL) ? EUS_NIL                                                         \
                                 : STEP(step, list, 0))
#define SET_PART(step, name, cons, value)                                                          \
    (likely(eus_is_cons(cons)) ? eus_set_##name(ctx, cons, value) : (void)STEP(step, cons, 0))
#define CONS(step, car, cdr)                                                                       \
    ({                                                                                             \
        eus_value r_;                                                                              \
        eus_quick_cons(ctx, car, cdr, &r_) ? r_ : STEP(step, car, cdr);                            \
    })
#define GLOBAL(step, symbol)                                                                       \
    ({                                                                                             \
        eus_value r_ = eus_cell_value(ctx, symbol);                                                \
        likely(r_ != EUS_UNBOUND) ? r_ : STEP(step, symbol, 0);                                    \
    })

#define SET_GLOBAL(step, symbol, value)                                                            \
    (eus_quick_set_global(ctx, symbol, value) ? (value) : STEP(step, symbol, value))
#define VALUES(...) ((const eus_value[]){__VA_ARGS__})
#define FALLBACK(step, primitive, ...)                                                             \
    eus_native_fallback(ctx, frame, step, primitive, VALUES(__VA_ARGS__))
#define QUICK(name, a, b, c, otherwise)                                                            \
    ({                                                                                             \
        eus_value r_;                                                                              \
        likely(eus_quick_##name(ctx, a, b, c, &r_)) ? r_ : otherwise;                              \
    })
#define SLOW_LIST(step, ...) eus_native_list(ctx, frame, step, VALUES(__VA_ARGS__))
#define LIST(step, ...)                                                                            \
    ({                                                                                             \
        eus_value r_ = EUS_NIL;                                                                    \
        eus_quick_list(ctx, VALUES(__VA_ARGS__), (step)&0xff, &r_) ? r_                            \
                                                                   : SLOW_LIST(step, __VA_ARGS__); \
    })
#define COLLECT(step, head, last, element)                                                         \
    do {                                                                                           \
        eus_value c_ = CONS(step, element, EUS_NIL), h_ = head, l_ = last;                         \
        eus_collect(ctx, &h_, &l_, c_);                                                            \
        head = h_;                                                                                 \
        last = l_;                                                                                 \
    } while (0)
/* The slow path works on a copy, so that the walk can stay in registers. */
#define WALK(step, walk, primitive)                                                                \
    ({                                                                                             \
        bool m_;                                                                                   \
        if (unlikely(!eus_quick_step(&walk, (step)&0xff, &m_))) {                                  \
            eus_walk c_ = walk;                                                                    \
            m_ = eus_native_walk(ctx, frame, step, &c_, primitive);                                \
            walk = c_;                                                                             \
        }                                                                                          \
        m_;                                                                                        \
    })
#define CHECKED(step) likely(eus_is_checked(ctx, code) || STEP(step, 0, 0) != EUS_NIL)

/* `kinds` is a set of eus_seen bits. */
#define ACCESS(step, ...) eus_native_element(ctx, frame, step, VALUES(__VA_ARGS__))
#define ELEMENT(kinds, step, fallback, vector, index)                                              \
    ({                                                                                             \
        eus_value r_;                                                                              \
        likely(eus_quick_element(kinds, vector, index, &r_))                                       \
            ? r_                                                                                   \
            : ACCESS(step, fallback, vector, index);                                               \
    })
#define SET_ELEMENT(kinds, step, fallback, vector, index, value)                                   \
    (likely(eus_quick_set_element(ctx, kinds, vector, index, value))                               \
         ? 0                                                                                       \
         : ACCESS(step, fallback, vector, index, value))
#define MATRIX_ELEMENT(kinds, step, fallback, array, row, column)                                  \
    ({                                                                                             \
        eus_value r_, e_, i_;                                                                      \
        likely(eus_quick_locate(array, row, column, &e_, &i_) &&                                   \
               eus_quick_element(kinds, e_, i_, &r_))                                              \
            ? r_                                                                                   \
            : ACCESS(step, fallback, array, row, column);                                          \
    })
#define SET_MATRIX_ELEMENT(kinds, step, fallback, array, row, column, value)                       \
    ({                                                                                             \
        eus_value e_, i_;                                                                          \
        likely(eus_quick_locate(array, row, column, &e_, &i_) &&                                   \
               eus_quick_set_element(ctx, kinds, e_, i_, value))                                   \
            ? 0                                                                                    \
            : ACCESS(step, fallback, array, row, column, value);                                   \
    })
#define NAMED_SLOT(step, object, name)                                                             \
    ({                                                                                             \
        ptrdiff_t p_ = eus_quick_slot_position(ctx, object, name);                                 \
        likely(p_ >= 0) ? eus_slot(object, p_) : STEP(step, object, name);                         \
    })
#define WITHIN(limit, index) likely(eus_index_of(index) < (limit))
#define DOUBLE_AT(vector, index) (*(double *)((char *)eus_floats(vector) + 2 * (index)))
/* Finds the entity and the index of a float matrix's element, or gives false. */
#define IN_MATRIX(array, row, column, entity, index)                                               \
    (eus_quick_locate(array, row, column, &entity, &index) &&                                      \
     WITHIN(eus_float_limit(entity), index))

/* Calls */
#define SITE(site)                                                                                 \
    (out[EUS_FRAME_CALLER] = (eus_value)frame,                                                     \
     out[EUS_FRAME_RETURN] = (eus_value)(code->instructions + (site) + 1))
#define CALLABLE(symbol)                                                                           \
    mem_load((const mem_word *)((symbol)-EUS_TAG_OBJECT) + 1 + EUS_SYMBOL_CALLABLE)
#define FUNCTION(step, symbol)                                                                     \
    ({                                                                                             \
        eus_value r_ = CALLABLE(symbol);                                                           \
        eus_has_kind(r_, EUS_KIND_CLOSURE) ? r_ : STEP(step, symbol, 0);                           \
    })
#define MAY_ENTER() likely((const char *)out >= ctx->native_limit && !mem_attention(&ctx->mutator))
#define IS_SELF(function) (likely((function) == frame[EUS_FRAME_FUNCTION]) && MAY_ENTER())
#define RECURSE(function, ...)                                                                     \
    (out[EUS_FRAME_FUNCTION] = (function), out[EUS_FRAME_CODE] = (eus_value)code,                  \
     BODY(ctx, out, ##__VA_ARGS__))
#define ENTER(function, count, otherwise)                                                          \
    ({                                                                                             \
        const eus_code *c_ = eus_code_of(eus_slot(function, EUS_CLOSURE_CODE));                    \
        likely(mem_load(&c_->signature) == mem_load(&ctx->runtime->definition_epoch) + (count)) && \
                likely(c_->native) && MAY_ENTER()                                                  \
            ? (out[EUS_FRAME_FUNCTION] = (function), out[EUS_FRAME_CODE] = (eus_value)c_,          \
               c_->native(ctx, out))                                                               \
            : otherwise;                                                                           \
    })
#define CALL(function, count) ENTER(function, count, eus_native_call(ctx, out, function, count))
#define CALL_ANY(function, count)                                                                  \
    (likely(eus_has_kind(function, EUS_KIND_CLOSURE))                                              \
         ? CALL(function, count)                                                                   \
         : eus_native_call_any(ctx, out, function, count))
#define SEND(class_index, selector, count, otherwise)                                              \
    ({                                                                                             \
        eus_value f_, a_;                                                                          \
        out[1] = (selector);                                                                       \
        !eus_cached_method_for(ctx, class_index, selector, &f_) ? otherwise                        \
        : (count) == 2 &&                                                                          \
                eus_quick_answer(ctx, eus_code_of(eus_slot(f_, EUS_CLOSURE_CODE)), out[0], &a_)    \
            ? a_                                                                                   \
            : CALL(f_, count);                                                                     \
    })

#endif

#endif
