/* Sums, products, comparisons and rounding. */
#include "eus/core/primitive.h"
#include "eus/data/bignum.h"

#include <math.h>

static eus_value arg_number(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_checked(ctx, args, index, eus_is_number, "a number");
}

static inline eus_value fold(eus_context *ctx, eus_args args,
                             eus_value (*combine)(eus_context *, eus_value, eus_value))
{
    eus_value result = args.count == 1 ? arg_number(ctx, args, 0) : args.values[0];
    for (size_t i = 1; i < args.count; i++)
        result = combine(ctx, result, args.values[i]);
    return result;
}

static eus_value negate(eus_context *ctx, eus_value number)
{
    return eus_is_float(number) ? eus_float(ctx, -eus_float_value(number))
                                : eus_subtract(ctx, eus_fixnum(0), number);
}

EUS_DEFUN(add, "+", "(&rest numbers)", "The sum of the numbers.")
{
    return args.count ? fold(ctx, args, eus_add) : eus_fixnum(0);
}

EUS_DEFUN(multiply, "*", "(&rest numbers)", "The product of the numbers.")
{
    return args.count ? fold(ctx, args, eus_multiply) : eus_fixnum(1);
}

EUS_DEFUN(subtract, "-", "(number &rest numbers)",
          "The first number less the others, or the negative of a single one.")
{
    return args.count > 1 ? fold(ctx, args, eus_subtract) : negate(ctx, args.values[0]);
}

EUS_DEFUN(divide, "/", "(number &rest numbers)",
          "The first number divided by each of the others, or 1.0 by a single one. "
          "The quotient of two integers is truncated.")
{
    return args.count > 1 ? fold(ctx, args, eus_divide)
                          : eus_float(ctx, 1.0 / eus_arg_double(ctx, args, 0));
}

EUS_DEFUN(mod, "mod rem", "(dividend divisor)", "The remainder, with the sign of the dividend.")
{
    return eus_modulo(ctx, args.values[0], args.values[1]);
}

EUS_DEFUN(increment, "1+", "(number)", "The number plus one.")
{
    return eus_add(ctx, arg_number(ctx, args, 0), eus_fixnum(1));
}

EUS_DEFUN(decrement, "1-", "(number)", "The number less one.")
{
    return eus_subtract(ctx, arg_number(ctx, args, 0), eus_fixnum(1));
}

/* Every pair is compared, so that a wrong type is found wherever it stands. */
static eus_value chain(eus_context *ctx, eus_args args, unsigned accepted, const char *who)
{
    bool holds = true;
    if (args.count == 1)
        arg_number(ctx, args, 0);
    for (size_t i = 1; i < args.count; i++)
        holds &= (eus_compare(ctx, args.values[i - 1], args.values[i], who) & accepted) != 0;
    return eus_boolean(holds);
}

#define COMPARISON(identifier, name, accepted, help)                                               \
    EUS_DEFUN(identifier, name, "(number &rest numbers)", help)                                    \
    {                                                                                              \
        return chain(ctx, args, accepted, name);                                                   \
    }

COMPARISON(same, "=", EUS_EQUAL, "Whether the numbers all have the same value.")
COMPARISON(less, "<", EUS_LESS, "Whether the numbers rise.")
COMPARISON(greater, ">", EUS_GREATER, "Whether the numbers fall.")
COMPARISON(at_most, "<=", EUS_NOT_GREATER, "Whether the numbers never fall.")
COMPARISON(at_least, ">=", EUS_NOT_LESS, "Whether the numbers never rise.")
COMPARISON(less_or_nan, "lisp::<-or-nan", EUS_LESS | EUS_UNORDERED, "As <, but true of a NaN.")
COMPARISON(greater_or_nan, "lisp::>-or-nan", EUS_GREATER | EUS_UNORDERED,
           "As >, but true of a NaN.")

EUS_DEFUN(differ, "/=", "(number &rest numbers)", "Whether no two numbers have the same value.")
{
    bool holds = true;
    arg_number(ctx, args, 0);
    for (size_t i = 1; i < args.count; i++) {
        for (size_t j = 0; j < i; j++)
            holds &= eus_compare(ctx, args.values[j], args.values[i], "/=") != EUS_EQUAL;
        eus_safepoint(ctx);
    }
    return eus_boolean(holds);
}

static eus_value extreme(eus_context *ctx, eus_args args, eus_order better, const char *who)
{
    eus_value best = arg_number(ctx, args, 0);
    bool inexact = false;
    for (size_t i = 1; i < args.count; i++) {
        inexact |= !eus_is_fixnum(best) || !eus_is_fixnum(args.values[i]);
        if (eus_compare(ctx, args.values[i], best, who) == better)
            best = args.values[i];
    }
    return inexact && !eus_is_float(best) ? eus_float(ctx, eus_to_double(ctx, best)) : best;
}

EUS_DEFUN(max, "max", "(number &rest numbers)",
          "The greatest number; a float unless all are fixnums.")
{
    return extreme(ctx, args, EUS_GREATER, "max");
}

EUS_DEFUN(min, "min", "(number &rest numbers)", "The least number; a float unless all are fixnums.")
{
    return extreme(ctx, args, EUS_LESS, "min");
}

static eus_order sign_of(eus_context *ctx, eus_args args, const char *who)
{
    return eus_compare(ctx, args.values[0], eus_fixnum(0), who);
}

EUS_DEFUN(zerop, "zerop", "(number)", "Whether a number is zero.")
{
    return eus_boolean(sign_of(ctx, args, "zerop") == EUS_EQUAL);
}

EUS_DEFUN(plusp, "plusp", "(number)", "Whether a number is above zero.")
{
    return eus_boolean(sign_of(ctx, args, "plusp") == EUS_GREATER);
}

EUS_DEFUN(minusp, "minusp", "(number)", "Whether a number is below zero.")
{
    return eus_boolean(sign_of(ctx, args, "minusp") == EUS_LESS);
}

EUS_DEFUN(abs, "abs", "(number)", "The magnitude of a number.")
{
    eus_value number = args.values[0];
    if (eus_is_float(number))
        return eus_float(ctx, fabs(eus_float_value(number)));
    return sign_of(ctx, args, "abs") == EUS_LESS ? negate(ctx, number) : number;
}

EUS_DEFUN(signum, "signum", "(number)", "-1, 0 or 1 by the sign of a number; a float for a float.")
{
    eus_order order = sign_of(ctx, args, "signum");
    if (order != EUS_LESS && order != EUS_GREATER)
        return args.values[0];
    int sign = order == EUS_LESS ? -1 : 1;
    return eus_is_float(args.values[0]) ? eus_float(ctx, sign) : eus_fixnum(sign);
}

static inline eus_value round_quotient(eus_context *ctx, eus_args args, double (*rounding)(double))
{
    eus_value number = args.values[0];
    if (eus_has_arg(args, 1)) {
        eus_value divisor = arg_number(ctx, args, 1);
        number = eus_is_integer(number) && eus_is_integer(divisor)
                     ? eus_make_ratio(ctx, number, divisor)
                     : eus_divide(ctx, arg_number(ctx, args, 0), divisor);
    } else if (eus_is_immediate_float(number) && fabs(eus_float_value(number)) < 0x1p60) {
        return eus_fixnum((int64_t)rounding(eus_float_value(number)));
    }
    return eus_round_with(ctx, number, rounding);
}

#define ROUNDING(name, rounding, help)                                                             \
    EUS_DEFUN(rounding, name, "(number &optional (divisor 1))", help)                              \
    {                                                                                              \
        return round_quotient(ctx, args, rounding);                                                \
    }

ROUNDING("floor", floor, "The greatest integer that is not above a number, or a quotient.")
ROUNDING("ceiling", ceil, "The least integer that is not below a number, or a quotient.")
ROUNDING("truncate", trunc, "A number, or a quotient, without its fraction.")
ROUNDING("round", rint, "The integer nearest to a number, or a quotient. A tie goes to the even.")

EUS_DEFUN(to_float, "float", "(number)", "A number as a float.")
{
    return eus_float(ctx, eus_arg_double(ctx, args, 0));
}

EUS_DEFUN(numberp, "numberp", "(object)", "Whether the object is an integer, a ratio or a float.")
{
    return eus_boolean(eus_is_number(args.values[0]));
}

EUS_DEFUN(integerp, "integerp", "(object)", "Whether the object is a fixnum. A bignum is not.")
{
    return eus_boolean(eus_is_fixnum(args.values[0]));
}

EUS_DEFUN(floatp, "floatp", "(object)", "Whether the object is a float.")
{
    return eus_boolean(eus_is_float(args.values[0]));
}

EUS_DEFUN(rationalp, "rationalp", "(object)", "Whether the object is a fixnum, bignum or ratio.")
{
    return eus_boolean(eus_is_number(args.values[0]) && !eus_is_float(args.values[0]));
}

static eus_fraction arg_fraction(eus_context *ctx, eus_args args)
{
    if (eus_is_float(arg_number(ctx, args, 0)))
        eus_wrong_arg(ctx, args, 0, "an integer or a ratio");
    return eus_fraction_of(ctx, args.values[0]);
}

EUS_DEFUN(numerator, "numerator", "(rational)", "The numerator of a ratio, or an integer itself.")
{
    return arg_fraction(ctx, args).numerator;
}

EUS_DEFUN(denominator, "denominator", "(rational)", "The denominator of a ratio; 1 for an integer.")
{
    return arg_fraction(ctx, args).denominator;
}
