/* The operations that compiled code does in line, for both back ends.
 *
 * Each quick form handles the everyday cases without a call, never allocates and never raises an
 * error. Where it gives false, the caller brings the context up to date and takes the slow form. */
#ifndef EUS_VM_OPERATION_H
#define EUS_VM_OPERATION_H

#include "eus/core/frame.h"
#include "eus/data/number.h"
#include "eus/vm/operations.h"

#define EUS_QUICK static inline __attribute__((always_inline))

/* A fixnum's tag is zero, so any other operand leaves a tag bit in the union. */
EUS_QUICK bool eus_both_fixnums(eus_value a, eus_value b)
{
    return eus_is_fixnum(a | b);
}

/* Immediate ones. */
EUS_QUICK bool eus_both_floats(eus_value a, eus_value b)
{
    return eus_is_fixnum((a - 2) | (b - 2));
}

/* A fixnum or an immediate float. */
EUS_QUICK bool eus_quick_double(eus_value value, double *result)
{
    if (likely(eus_is_immediate_float(value)))
        *result = eus_immediate_float_value(value);
    else if (likely(eus_is_fixnum(value)))
        *result = (double)eus_fixnum_value(value);
    else
        return false;
    return true;
}

EUS_QUICK bool eus_quick_float(double number, eus_value *result)
{
    *result = eus_encode_float(number);
    return likely(eus_is_immediate_float(*result));
}

#define EUS_QUICK_FLOATS(a, operator, b, result)                                                   \
    ({                                                                                             \
        double x, y;                                                                               \
        eus_quick_double(a, &x) && eus_quick_double(b, &y) &&                                      \
            eus_quick_float(x operator y, result);                                                 \
    })

/* A fixnum is its number times 4. So sums, differences, remainders and comparisons work on the
 * words as they are, a product needs one operand untagged, and a quotient comes out untagged. The
 * word overflows just when the fixnum does. */
EUS_QUICK bool eus_add_fixnums(eus_value a, eus_value b, eus_value *result)
{
    return likely(!__builtin_add_overflow((int64_t)a, (int64_t)b, (int64_t *)result));
}

EUS_QUICK bool eus_subtract_fixnums(eus_value a, eus_value b, eus_value *result)
{
    return likely(!__builtin_sub_overflow((int64_t)a, (int64_t)b, (int64_t *)result));
}

EUS_QUICK bool eus_multiply_fixnums(eus_value a, eus_value b, eus_value *result)
{
    return likely(!__builtin_mul_overflow(eus_fixnum_value(a), (int64_t)b, (int64_t *)result));
}

EUS_QUICK bool eus_divide_fixnums(eus_value a, eus_value b, eus_value *result)
{
    if (unlikely((int64_t)b <= 0))
        return false;
    *result = eus_fixnum((int64_t)a / (int64_t)b);
    return true;
}

EUS_QUICK bool eus_modulo_fixnums(eus_value a, eus_value b, eus_value *result)
{
    if (unlikely((int64_t)b <= 0))
        return false;
    *result = (eus_value)((int64_t)a % (int64_t)b);
    return true;
}

/* `fixnums` is how likely those are, in percent. */
#define EUS_QUICK_ARITHMETIC(name, operator, fixnums)                                              \
    EUS_QUICK bool eus_quick_##name(eus_value a, eus_value b, eus_value *result)                   \
    {                                                                                              \
        if (__builtin_expect_with_probability(eus_both_fixnums(a, b), 1, (fixnums) / 100.0))       \
            return eus_##name##_fixnums(a, b, result);                                             \
        return EUS_QUICK_FLOATS(a, operator, b, result);                                           \
    }

EUS_QUICK_ARITHMETIC(add, +, 70)
EUS_QUICK_ARITHMETIC(subtract, -, 70)
EUS_QUICK_ARITHMETIC(multiply, *, 30)
EUS_QUICK_ARITHMETIC(divide, /, 30)

EUS_QUICK bool eus_quick_modulo(eus_value a, eus_value b, eus_value *result)
{
    return likely(eus_both_fixnums(a, b)) && eus_modulo_fixnums(a, b, result);
}

/* Compares doubles. To Lisp, <= is "not >" and >= is "not <", so both hold for a NaN.
 * Trying the relation on constants tells the compiler which one it is. */
#define EUS_COMPARE_DOUBLES(x, relation, y)                                                        \
    ((0 relation 0) && (0 relation 1)   ? !((x) > (y))                                             \
     : (0 relation 0) && (1 relation 0) ? !((x) < (y))                                             \
                                        : (x)relation(y))

/* Sets `truth` for two fixnums or two floats, and for a float with a fixnum that a double holds. */
#define EUS_QUICK_COMPARE(a, operator, b, truth)                                                   \
    ({                                                                                             \
        double x, y;                                                                               \
        likely(eus_both_fixnums(a, b)) ? (*(truth) = (int64_t)(a) operator(int64_t)(b), true)      \
        : eus_quick_double(a, &x) && eus_quick_double(b, &y)                                       \
            ? (*(truth) = EUS_COMPARE_DOUBLES(x, operator, y), true)                               \
            : false;                                                                               \
    })

EUS_QUICK bool eus_quick_to_float(eus_value value, eus_value *result)
{
    double number;
    return eus_quick_double(value, &number) && eus_quick_float(number, result);
}

EUS_QUICK bool eus_quick_cons(eus_context *ctx, eus_value car, eus_value cdr, eus_value *result)
{
    mem_cell *cell = mem_try_allocate(&ctx->mutator, 3);
    if (unlikely(!cell))
        return false;
    cell->header = eus_header(EUS_KIND_CONS, EUS_CLASS_CONS, 2);
    cell->words[0] = car;
    cell->words[1] = cdr;
    *result = (eus_value)cell + EUS_TAG_CONS;
    return true;
}

/* Whether a value is of one of a set of types; see eus/vm/operations.h. */
EUS_QUICK bool eus_has_type(eus_value value, uint32_t types)
{
    if (eus_is_object(value))
        return types >> (uint8_t)mem_load((const mem_word *)(value - EUS_TAG_OBJECT)) & 1;
    return types >> (value == EUS_NIL ? EUS_TAG_BITS + 8 : EUS_TAG_BITS + (value & 7)) & 1;
}

/* Elements */

EUS_QUICK eus_kind eus_object_kind(eus_value value)
{
    return likely(eus_is_object(value))
               ? (eus_kind)(uint8_t)mem_load((const mem_word *)(value - EUS_TAG_OBJECT))
               : EUS_KIND_IMMEDIATE;
}

/* Index and length are both fixnums, and without its sign a negative index is above any length. */
EUS_QUICK bool eus_is_index(eus_value vector, eus_value index)
{
    return likely(eus_is_fixnum(index) &&
                  index < ((const mem_cell *)(vector - EUS_TAG_OBJECT))->words[0]);
}

/* `kinds` is a constant set of eus_seen bits, and leaves out the code for all other vectors. */
EUS_QUICK bool eus_quick_element(unsigned kinds, eus_value vector, eus_value index,
                                 eus_value *result)
{
    eus_kind kind = eus_object_kind(vector);
    if ((kinds & EUS_SEEN_VECTOR) && kind == EUS_KIND_VECTOR && eus_is_index(vector, index)) {
        *result = eus_element(vector, index >> 2);
        return true;
    }
    if ((kinds & EUS_SEEN_FLOATS) && likely(kind == EUS_KIND_FLOAT_VECTOR))
        return eus_is_index(vector, index) &&
               eus_quick_float(eus_floats(vector)[index >> 2], result);
    if (!(kinds & EUS_SEEN_OTHER))
        return false;
    /* Multiplying by 4 makes the fixnum, and overflows if the element is too large for one. */
    if (kind == EUS_KIND_INTEGER_VECTOR && eus_is_index(vector, index))
        return likely(
            !__builtin_mul_overflow(eus_integers(vector)[index >> 2], 4, (int64_t *)result));
    if (kind == EUS_KIND_STRING && eus_is_index(vector, index)) {
        *result = eus_fixnum(((const uint8_t *)eus_vector_data(vector))[index >> 2]);
        return true;
    }
    return false;
}

EUS_QUICK bool eus_quick_set_element(eus_context *ctx, unsigned kinds, eus_value vector,
                                     eus_value index, eus_value value)
{
    eus_kind kind = eus_object_kind(vector);
    if ((kinds & EUS_SEEN_VECTOR) && kind == EUS_KIND_VECTOR && eus_is_index(vector, index)) {
        eus_set_element(ctx, vector, index >> 2, value);
        return true;
    }
    if ((kinds & EUS_SEEN_FLOATS) && likely(kind == EUS_KIND_FLOAT_VECTOR))
        return eus_is_index(vector, index) &&
               eus_quick_double(value, &eus_floats(vector)[index >> 2]);
    if (!(kinds & EUS_SEEN_OTHER))
        return false;
    if (kind == EUS_KIND_INTEGER_VECTOR && eus_is_index(vector, index) && eus_is_fixnum(value)) {
        eus_integers(vector)[index >> 2] = eus_fixnum_value(value);
        return true;
    }
    if (kind == EUS_KIND_STRING && eus_is_index(vector, index) && !(value & ~eus_fixnum(0xff))) {
        ((uint8_t *)eus_vector_data(vector))[index >> 2] = (uint8_t)(value >> 2);
        return true;
    }
    return false;
}

/* Turns two subscripts of a plain array of rank 2 into its entity and an index, not yet checked. */
EUS_QUICK bool eus_quick_locate(eus_value array, eus_value row, eus_value column, eus_value *entity,
                                eus_value *index)
{
    if (unlikely(eus_object_kind(array) != EUS_KIND_ARRAY))
        return false;
    eus_value rows = eus_slot(array, EUS_ARRAY_DIMENSIONS),
              columns = eus_slot(array, EUS_ARRAY_DIMENSIONS + 1);
    eus_value offset = eus_slot(array, EUS_ARRAY_OFFSET);
    *entity = eus_slot(array, EUS_ARRAY_ENTITY);
    *index = (row >> 2) * columns + column; /* one factor untagged, so this is a fixnum */
    return likely(eus_is_fixnum(row | column | rows | columns) && row < rows && column < columns &&
                  eus_slot(array, EUS_ARRAY_RANK) == eus_fixnum(2) &&
                  (offset == 0 || offset == EUS_NIL));
}

/* The position of (object . name) if the thread has looked it up lately, or else -1. */
EUS_QUICK ptrdiff_t eus_quick_slot_position(eus_context *ctx, eus_value object, eus_value name)
{
    if (unlikely(!eus_is_object(object)))
        return -1;
    uint32_t class_index = eus_cell_class_index(object);
    const eus_cached_method *entry = eus_cache_entry(ctx, class_index, eus_slot_key(name));
    bool hit =
        entry->selector == eus_slot_key(name) && entry->stamp == eus_cache_stamp(ctx, class_index);
    return likely(hit) ? eus_fixnum_value(entry->function) : -1;
}

/* Variables and calls */

EUS_QUICK bool eus_quick_set_global(eus_context *ctx, eus_value symbol, eus_value value)
{
    size_t index = eus_slot(symbol, EUS_SYMBOL_BINDING) >> 2;
    if (index && index < ctx->binding_capacity && ctx->bindings[index] != EUS_ABSENT)
        ctx->bindings[index] = value;
    else if (likely(!(eus_slot(symbol, EUS_SYMBOL_FLAGS) &
                      eus_fixnum(EUS_CONSTANT | EUS_THREAD_LOCAL | EUS_PRISTINE))))
        eus_set_slot(ctx, symbol, EUS_SYMBOL_VALUE, value);
    else
        return false;
    return true;
}

EUS_QUICK bool eus_is_checked(const eus_context *ctx, const eus_code *code)
{
    return likely(mem_load(&code->checked_at) == mem_load(&ctx->runtime->definition_epoch));
}

/* Gives what a method that is sent no argument answers, if that takes no call. */
EUS_QUICK bool eus_quick_answer(const eus_context *ctx, const eus_code *code, eus_value receiver,
                                eus_value *result)
{
    eus_value answer = code->answer;
    if (answer == EUS_ABSENT || !eus_is_checked(ctx, code))
        return false;
    *result = eus_is_fixnum(answer) ? eus_slot(receiver, answer >> 2) : answer;
    return true;
}

/* Walks */

/* Starts with the sequence as its rest, and zeros after that. Lists are paced as by eus_pace. */
typedef struct eus_walk {
    eus_value item, rest, mark, steps;
} eus_walk;

enum { EUS_WALK_PACE = 1024 };

/* Takes the next item, or clears `more`. */
EUS_QUICK bool eus_quick_step(eus_walk *walk, eus_walk_manner manner, bool *more)
{
    eus_value rest = walk->rest;
    *more = eus_is_cons(rest);
    if (!*more)
        return manner == EUS_WALK_LIST || likely(rest == EUS_NIL);
    if (unlikely(rest == walk->mark || (walk->steps + 1) % EUS_WALK_PACE == 0))
        return false;
    walk->steps++;
    walk->item = eus_car(rest);
    if (manner != EUS_WALK_LIST)
        walk->rest = eus_cdr(rest);
    return true;
}

/* Adds a new cons to the end of a list that is being built. */
EUS_QUICK void eus_collect(eus_context *ctx, eus_value *head, eus_value *last, eus_value cons)
{
    if (*last == EUS_NIL)
        *head = cons;
    else
        eus_set_cdr(ctx, *last, cons);
    *last = cons;
}

#endif
