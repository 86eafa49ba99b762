/* Arithmetic on numbers of every type. The machine does fixnums and floats itself and comes here
 * for the rest; anything that is not a number gets its error here. */
#ifndef EUS_DATA_NUMBER_H
#define EUS_DATA_NUMBER_H

#include "eus/core/primitive.h"

bool eus_is_number(eus_value value);
/* `value` is a number. */
double eus_to_double(eus_context *ctx, eus_value value);
/* As Lisp's float. */
eus_value eus_to_float(eus_context *ctx, eus_value value);

double eus_arg_double_slowly(eus_context *ctx, eus_args args, size_t index);

/* Any real number. */
static inline double eus_arg_double(eus_context *ctx, eus_args args, size_t index)
{
    eus_value value = args.values[index];
    if (eus_is_immediate_float(value))
        return eus_immediate_float_value(value);
    if (eus_is_fixnum(value))
        return (double)eus_fixnum_value(value);
    return eus_arg_double_slowly(ctx, args, index);
}

/* A fixnum if it fits, or else a bignum. */
eus_value eus_integer(eus_context *ctx, int64_t number);
eus_value eus_unsigned(eus_context *ctx, uint64_t number);
/* The 64 bits of a fixnum, or of a bignum from -2^63 to 2^64 - 1. False for anything else. */
bool eus_to_int64(eus_value value, int64_t *result);

eus_value eus_add(eus_context *ctx, eus_value a, eus_value b);
eus_value eus_subtract(eus_context *ctx, eus_value a, eus_value b);
eus_value eus_multiply(eus_context *ctx, eus_value a, eus_value b);
eus_value eus_divide(eus_context *ctx, eus_value a, eus_value b);
eus_value eus_modulo(eus_context *ctx, eus_value a, eus_value b);

typedef enum { EUS_LESS = 1, EUS_EQUAL = 2, EUS_GREATER = 4, EUS_UNORDERED = 8 } eus_order;
/* What <= and >= accept. As in EusLisp they hold for a NaN, which irteus relies on. */
enum {
    EUS_NOT_GREATER = EUS_LESS | EUS_EQUAL | EUS_UNORDERED,
    EUS_NOT_LESS = EUS_GREATER | EUS_EQUAL | EUS_UNORDERED
};
/* `who` names the operator in an error. */
eus_order eus_compare(eus_context *ctx, eus_value a, eus_value b, const char *who);

/* Rounds with one of C's floor, ceil, trunc and rint. An infinity or a NaN is an error. */
eus_value eus_round_with(eus_context *ctx, eus_value number, double (*rounding)(double));

/* What a program has left in a ratio's slots is checked. An integer is itself over 1. */
typedef struct eus_fraction {
    eus_value numerator, denominator;
} eus_fraction;

eus_fraction eus_fraction_of(eus_context *ctx, eus_value rational);

enum { EUS_LARGEST_BASE = 36 };
/* EUS_LARGEST_BASE for a character that is no digit in any base. */
int eus_digit_value(int character);

/* The integer that digits spell, after an optional sign; EUS_ABSENT if they spell none. */
eus_value eus_parse_integer(eus_context *ctx, const char *text, size_t length, int base);
/* Of two integers, in lowest terms; an integer if it is one. */
eus_value eus_make_ratio(eus_context *ctx, eus_value numerator, eus_value denominator);
/* The digits of a fixnum or a bignum as a string, in lower case. */
eus_value eus_integer_text(eus_context *ctx, eus_value integer, int base);

#endif
