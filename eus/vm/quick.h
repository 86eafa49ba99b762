/* The everyday cases of the primitives in EUS_QUICK_FUNCTIONS, under the rules of operation.h.
 *
 * All take three operands, so that one macro serves for all, and ignore those that they lack. */
#ifndef EUS_VM_QUICK_H
#define EUS_VM_QUICK_H

#include "eus/vm/operation.h"

#define EUS_DEFINE_QUICK(name)                                                                     \
    EUS_QUICK bool eus_quick_##name(__attribute__((unused)) eus_context *ctx, eus_value a,         \
                                    __attribute__((unused)) eus_value b,                           \
                                    __attribute__((unused)) eus_value c, eus_value *result)

/* Numbers */

/* The C library's, under names that keep a compiler from folding them to other roundings. */
double eus_sine(double angle);
double eus_cosine(double angle);

EUS_QUICK double eus_lesser(double x, double y)
{
    return y < x ? y : x;
}

EUS_QUICK double eus_greater(double x, double y)
{
    return y > x ? y : x;
}

EUS_DEFINE_QUICK(abs)
{
    if (eus_is_fixnum(a)) {
        *result = (int64_t)a < 0 ? -a : a;
        return likely((int64_t)*result >= 0);
    }
    return likely(eus_is_immediate_float(a)) &&
           eus_quick_float(__builtin_fabs(eus_immediate_float_value(a)), result);
}

#define EUS_REAL_FUNCTION(name, function)                                                          \
    EUS_DEFINE_QUICK(name)                                                                         \
    {                                                                                              \
        double x;                                                                                  \
        return eus_quick_double(a, &x) && eus_quick_float(function(x), result);                    \
    }

EUS_REAL_FUNCTION(sqrt, __builtin_sqrt)
EUS_REAL_FUNCTION(sin, eus_sine)
EUS_REAL_FUNCTION(cos, eus_cosine)

/* `expression` has the float as x, and that without its fraction as `whole`. */
#define EUS_ROUNDING(name, expression)                                                             \
    EUS_DEFINE_QUICK(name)                                                                         \
    {                                                                                              \
        double x = eus_immediate_float_value(a);                                                   \
        *result = a;                                                                               \
        if (!eus_is_immediate_float(a) || unlikely(!(__builtin_fabs(x) < 0x1p51)))                 \
            return eus_is_fixnum(a);                                                               \
        __attribute__((unused)) int64_t whole = (int64_t)x;                                        \
        *result = eus_fixnum(expression);                                                          \
        return true;                                                                               \
    }

EUS_ROUNDING(floor, whole - (x < (double)whole))
EUS_ROUNDING(ceiling, whole + (x > (double)whole))
EUS_ROUNDING(truncate, whole)
/* A sum of this size has no bits for a fraction, so the addition rounds, and ties go to even. */
EUS_ROUNDING(round, (int64_t)(x + 0x1.8p52 - 0x1.8p52))

#define EUS_EXTREME(name, operator, of_doubles)                                                    \
    EUS_DEFINE_QUICK(name)                                                                         \
    {                                                                                              \
        double x, y;                                                                               \
        *result = (int64_t)b operator(int64_t) a ? b : a;                                          \
        return eus_both_fixnums(a, b) || (eus_quick_double(a, &x) && eus_quick_double(b, &y) &&    \
                                          eus_quick_float(of_doubles(x, y), result));              \
    }                                                                                              \
    EUS_DEFINE_QUICK(name##_of_3)                                                                  \
    {                                                                                              \
        return eus_quick_##name(ctx, a, b, 0, &a) && eus_quick_##name(ctx, a, c, 0, result);       \
    }

EUS_EXTREME(min, <, eus_lesser)
EUS_EXTREME(max, >, eus_greater)

EUS_DEFINE_QUICK(expt)
{
    return b == eus_fixnum(2) && eus_quick_multiply(a, a, result);
}

EUS_DEFINE_QUICK(ash)
{
    int64_t count = eus_fixnum_value(b);
    if (unlikely(!eus_both_fixnums(a, b) || count < -61 || count > 61))
        return false;
    if (count <= 0) {
        *result = eus_fixnum(eus_fixnum_value(a) >> -count);
        return true;
    }
    *result = a << count;
    return likely((int64_t)*result >> count == (int64_t)a);
}

#define EUS_OF_FIXNUMS(name, operands, expression)                                                 \
    EUS_DEFINE_QUICK(name)                                                                         \
    {                                                                                              \
        *result = expression;                                                                      \
        return likely(eus_is_fixnum(operands));                                                    \
    }

EUS_OF_FIXNUMS(logand, a | b, (a & b))
EUS_OF_FIXNUMS(logior, a | b, a | b)
EUS_OF_FIXNUMS(logxor, a | b, a ^ b)
EUS_OF_FIXNUMS(logtest, a | b, eus_boolean((a & b) != 0))
EUS_OF_FIXNUMS(oddp, a, eus_boolean((a & eus_fixnum(1)) != 0))
EUS_OF_FIXNUMS(evenp, a, eus_boolean((a & eus_fixnum(1)) == 0))

#define EUS_CHAIN(name, operator)                                                                  \
    EUS_DEFINE_QUICK(name)                                                                         \
    {                                                                                              \
        bool first, second;                                                                        \
        if (!EUS_QUICK_COMPARE(a, operator, b, &first) ||                                          \
            !EUS_QUICK_COMPARE(b, operator, c, &second))                                           \
            return false;                                                                          \
        *result = eus_boolean(first && second);                                                    \
        return true;                                                                               \
    }

EUS_CHAIN(rising, <)
EUS_CHAIN(never_falling, <=)
EUS_CHAIN(falling, >)
EUS_CHAIN(never_rising, >=)

/* Objects */

EUS_DEFINE_QUICK(eql)
{
    *result = eus_boolean(a == b);
    return a == b || !(a & 1) || !eus_has_type(a, EUS_NUMBER_TYPES);
}

EUS_DEFINE_QUICK(equal)
{
    *result = eus_boolean(a == b);
    return a == b || !mem_is_reference(a) || !mem_is_reference(b) ||
           eus_has_kind(a, EUS_KIND_SYMBOL);
}

/* A class with no properties has no other versions; see eus/core/versions.h. */
EUS_DEFINE_QUICK(derivedp)
{
    if (unlikely(!eus_is_class(b)))
        return false;
    *result = eus_boolean(eus_is_instance(ctx, a, eus_class_index(b)));
    return *result == EUS_T || eus_slot(b, EUS_SLOT_PLIST) == EUS_NIL;
}

/* Lists. A walk gives up after so many conses, for the primitive has safepoints and finds cycles.
 */

enum { EUS_QUICK_CONSES = 4096 };

EUS_DEFINE_QUICK(length)
{
    if (eus_has_type(a, EUS_VECTOR_TYPES)) {
        *result = eus_fixnum((int64_t)eus_vector_length(a));
        return true;
    }
    int64_t length = 0;
    for (; eus_is_cons(a) && length < EUS_QUICK_CONSES; a = eus_cdr(a))
        length++;
    *result = eus_fixnum(length);
    return likely(a == EUS_NIL);
}

EUS_QUICK bool eus_quick_list_element(eus_value list, size_t position, eus_value *result)
{
    for (; position && likely(eus_is_cons(list)); position--)
        list = eus_cdr(list);
    *result = eus_first(list);
    return likely(eus_is_list(list));
}

#define EUS_ORDINAL(name, position)                                                                \
    EUS_DEFINE_QUICK(name)                                                                         \
    {                                                                                              \
        return eus_quick_list_element(a, position, result);                                        \
    }

EUS_ORDINAL(car, 0)
EUS_ORDINAL(second, 1)
EUS_ORDINAL(third, 2)
EUS_ORDINAL(fourth, 3)

EUS_DEFINE_QUICK(cdr)
{
    *result = eus_rest(a);
    return likely(eus_is_list(a));
}

EUS_DEFINE_QUICK(nth)
{
    return likely(eus_is_fixnum(a) && a < eus_fixnum(EUS_QUICK_CONSES)) &&
           eus_quick_list_element(b, a >> 2, result);
}

/* Gives `found` for the first element that passes the test, which has that as `element`. */
#define EUS_SEARCH(name, test, found)                                                              \
    EUS_DEFINE_QUICK(name)                                                                         \
    {                                                                                              \
        for (int left = EUS_QUICK_CONSES; left && eus_is_cons(b); left--, b = eus_cdr(b)) {        \
            eus_value element = eus_car(b);                                                        \
            *result = found;                                                                       \
            if (test)                                                                              \
                return likely((a & 7) != EUS_TAG_BOXED_FLOAT);                                     \
        }                                                                                          \
        *result = EUS_NIL;                                                                         \
        return likely(b == EUS_NIL && (a & 7) != EUS_TAG_BOXED_FLOAT);                             \
    }

EUS_SEARCH(member, element == a, b)
EUS_SEARCH(memq, element == a, b)
EUS_SEARCH(assoc, eus_is_cons(element) && eus_car(element) == a, element)
EUS_SEARCH(assq, eus_is_cons(element) && eus_car(element) == a, element)

EUS_DEFINE_QUICK(acons)
{
    return eus_quick_cons(ctx, a, b, &a) && eus_quick_cons(ctx, a, c, result);
}

/* Vectors */

EUS_DEFINE_QUICK(character)
{
    return likely(eus_object_kind(a) == EUS_KIND_STRING) &&
           eus_quick_element(EUS_SEEN_OTHER, a, b, result);
}

EUS_DEFINE_QUICK(point)
{
    double x, y, z;
    if (!eus_quick_double(a, &x) || !eus_quick_double(b, &y) || !eus_quick_double(c, &z))
        return false;
    mem_cell *cell = mem_try_allocate(&ctx->mutator, 5);
    if (unlikely(!cell))
        return false;
    cell->header = eus_header(EUS_KIND_FLOAT_VECTOR, EUS_CLASS_FLOAT_VECTOR, 0);
    cell->words[0] = eus_fixnum(3);
    *result = eus_object(cell);
    eus_floats(*result)[0] = x;
    eus_floats(*result)[1] = y;
    eus_floats(*result)[2] = z;
    return true;
}

#endif
