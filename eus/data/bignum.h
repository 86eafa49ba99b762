/* Integers of any size. A bignum is a cell that holds GMP's limbs; it never changes, and never
 * holds a number that a fixnum could. Every "integer" here is a fixnum or a bignum.
 *
 * Long operations are waits, as eus/data/calculation.h says. */
#ifndef EUS_DATA_BIGNUM_H
#define EUS_DATA_BIGNUM_H

#include "eus/data/number.h"

#define EUS_INTEGER_BIT_LIMIT ((size_t)1 << 26)

static inline bool eus_is_integer(eus_value value)
{
    return eus_is_fixnum(value) || eus_has_kind(value, EUS_KIND_BIGNUM);
}

typedef enum {
    EUS_INTEGER_ADD,
    EUS_INTEGER_SUBTRACT,
    EUS_INTEGER_MULTIPLY,
    EUS_INTEGER_QUOTIENT, /* toward zero; the divisor is not zero */
    EUS_INTEGER_REMAINDER,
    EUS_INTEGER_GCD,
    EUS_INTEGER_AND,
    EUS_INTEGER_OR,
    EUS_INTEGER_XOR
} eus_integer_operation;

eus_value eus_combine_integers(eus_context *ctx, eus_integer_operation operation, eus_value a,
                               eus_value b);
/* Negative, zero or positive. */
int eus_compare_integers(eus_value a, eus_value b);
/* Left for a positive count; to the right it rounds down. */
eus_value eus_shift_integer(eus_context *ctx, eus_value integer, int64_t count);
eus_value eus_integer_power(eus_context *ctx, eus_value base, uint64_t exponent);
/* Rounded down; the integer is not negative. */
eus_value eus_integer_root(eus_context *ctx, eus_value integer);
/* Both are of the magnitude. */
size_t eus_integer_bits(eus_value integer);
size_t eus_integer_ones(eus_value integer);
bool eus_integer_is_odd(eus_value integer);
uint64_t eus_integer_hash(eus_value integer);

/* The nearest double. */
double eus_integer_to_double(eus_value integer);
/* `number` is finite and whole. */
eus_value eus_integer_from_double(eus_context *ctx, double number);

/* A magnitude, least significant word first, with no zero at the other end. */
typedef struct eus_limbs {
    const uint64_t *words;
    size_t count;
    bool negative;
} eus_limbs;

eus_limbs eus_limbs_of(eus_value bignum);
eus_value eus_integer_from_limbs(eus_context *ctx, eus_limbs limbs);

#endif
