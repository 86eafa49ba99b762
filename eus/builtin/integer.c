/* What only integers have: parity, divisors and bits, in two's complement of any width. */
#include "eus/core/primitive.h"
#include "eus/data/bignum.h"

static eus_value arg_integer(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_checked(ctx, args, index, eus_is_integer, "an integer");
}

static inline eus_value combine(eus_context *ctx, eus_integer_operation operation, eus_value a,
                                eus_value b)
{
    if (!eus_is_fixnum(a | b) || operation == EUS_INTEGER_GCD)
        return eus_combine_integers(ctx, operation, a, b);
    return operation == EUS_INTEGER_AND ? a & b : operation == EUS_INTEGER_OR ? a | b : a ^ b;
}

static inline eus_value fold(eus_context *ctx, eus_args args, eus_integer_operation operation)
{
    eus_value result = eus_fixnum(operation == EUS_INTEGER_AND ? -1 : 0);
    for (size_t i = 0; i < args.count; i++)
        result = combine(ctx, operation, result, arg_integer(ctx, args, i));
    return result;
}

static eus_value invert(eus_context *ctx, eus_value integer)
{
    return combine(ctx, EUS_INTEGER_XOR, integer, eus_fixnum(-1));
}

EUS_DEFUN(oddp, "oddp", "(integer)", "Whether an integer is odd.")
{
    return eus_boolean(eus_integer_is_odd(arg_integer(ctx, args, 0)));
}

EUS_DEFUN(evenp, "evenp", "(integer)", "Whether an integer is even.")
{
    return eus_boolean(!eus_integer_is_odd(arg_integer(ctx, args, 0)));
}

EUS_DEFUN(gcd, "gcd", "(&rest integers)", "The greatest common divisor.")
{
    return fold(ctx, args, EUS_INTEGER_GCD);
}

EUS_DEFUN(isqrt, "isqrt", "(integer)", "The greatest integer whose square is at most the argument.")
{
    if (eus_compare_integers(arg_integer(ctx, args, 0), eus_fixnum(0)) < 0)
        eus_wrong_arg(ctx, args, 0, "an integer that is not negative");
    return eus_integer_root(ctx, args.values[0]);
}

#define BITWISE(operation, name, help, inverse_name, inverse_help)                                 \
    EUS_DEFUN(name, #name, "(&rest integers)", help)                                               \
    {                                                                                              \
        return fold(ctx, args, operation);                                                         \
    }                                                                                              \
    EUS_DEFUN(inverse_name, #inverse_name, "(&rest integers)", inverse_help)                       \
    {                                                                                              \
        return invert(ctx, fold(ctx, args, operation));                                            \
    }

BITWISE(EUS_INTEGER_AND, logand, "The bits that are set in all the integers.", lognand,
        "The lognot of the logand.")
BITWISE(EUS_INTEGER_OR, logior, "The bits that are set in any of the integers.", lognor,
        "The lognot of the logior.")
BITWISE(EUS_INTEGER_XOR, logxor, "The bits that are set in an odd number of the integers.", logeqv,
        "The lognot of the logxor.")

EUS_DEFUN(lognot, "lognot", "(integer)", "An integer with every bit inverted.")
{
    return invert(ctx, arg_integer(ctx, args, 0));
}

EUS_DEFUN(logtest, "logtest", "(a b)", "Whether two integers have a set bit in common.")
{
    return eus_boolean(fold(ctx, args, EUS_INTEGER_AND) != eus_fixnum(0));
}

EUS_DEFUN(logbitp, "logbitp", "(index integer)", "Whether a bit is set; the lowest is bit 0.")
{
    int64_t index = (int64_t)eus_arg_size(ctx, args, 0);
    return eus_boolean(
        eus_integer_is_odd(eus_shift_integer(ctx, arg_integer(ctx, args, 1), -index)));
}

EUS_DEFUN(ash, "ash", "(integer count)",
          "An integer shifted left, or right if the count is negative.")
{
    return eus_shift_integer(ctx, arg_integer(ctx, args, 0), eus_arg_fixnum(ctx, args, 1));
}

/* The argument, inverted if it is negative: the bits that differ from its sign. */
static eus_value significant_bits(eus_context *ctx, eus_args args)
{
    eus_value integer = arg_integer(ctx, args, 0);
    return eus_compare_integers(integer, eus_fixnum(0)) < 0 ? invert(ctx, integer) : integer;
}

EUS_DEFUN(integer_length, "integer-length", "(integer)",
          "How many bits an integer needs, without its sign.")
{
    return eus_fixnum((int64_t)eus_integer_bits(significant_bits(ctx, args)));
}

EUS_DEFUN(logcount, "logcount", "(integer)", "How many bits of an integer differ from its sign.")
{
    return eus_fixnum((int64_t)eus_integer_ones(significant_bits(ctx, args)));
}

static eus_value arg_mask(eus_context *ctx, eus_args args, size_t index)
{
    int64_t width = eus_has_arg(args, index) ? (int64_t)eus_arg_size(ctx, args, index) : 8;
    return invert(ctx, eus_shift_integer(ctx, eus_fixnum(-1), width));
}

EUS_DEFUN(ldb, "ldb", "(integer position &optional (width 8))", "A field of bits of an integer.")
{
    int64_t position = (int64_t)eus_arg_size(ctx, args, 1);
    eus_value shifted = eus_shift_integer(ctx, arg_integer(ctx, args, 0), -position);
    return combine(ctx, EUS_INTEGER_AND, shifted, arg_mask(ctx, args, 2));
}

EUS_DEFUN(dpb, "dpb", "(value integer position &optional (width 8))",
          "An integer with a field of bits replaced by a value.")
{
    eus_value integer = arg_integer(ctx, args, 1);
    int64_t position = (int64_t)eus_arg_size(ctx, args, 2);
    eus_value field = eus_shift_integer(ctx, arg_integer(ctx, args, 0), position);
    eus_value mask = eus_shift_integer(ctx, arg_mask(ctx, args, 3), position);
    eus_value differences = combine(ctx, EUS_INTEGER_XOR, integer, field);
    return combine(ctx, EUS_INTEGER_XOR, integer, combine(ctx, EUS_INTEGER_AND, differences, mask));
}
