/* Powers, logarithms, trigonometry and the numeric constants. */
#include "eus/core/primitive.h"
#include "eus/data/bignum.h"

#include <float.h>
#include <math.h>

#define REAL_FUNCTION(name, help)                                                                  \
    EUS_DEFUN(name, #name, "(number)", help)                                                       \
    {                                                                                              \
        return eus_float(ctx, name(eus_arg_double(ctx, args, 0)));                                 \
    }

REAL_FUNCTION(sqrt, "The square root; NaN for a negative number.")
REAL_FUNCTION(exp, "e to a power.")
REAL_FUNCTION(sin, "The sine of an angle in radians.")
REAL_FUNCTION(cos, "The cosine of an angle in radians.")
REAL_FUNCTION(tan, "The tangent of an angle in radians.")
REAL_FUNCTION(sinh, "The hyperbolic sine.")
REAL_FUNCTION(cosh, "The hyperbolic cosine.")
REAL_FUNCTION(tanh, "The hyperbolic tangent.")
REAL_FUNCTION(asinh, "The inverse hyperbolic sine.")
REAL_FUNCTION(acosh, "The inverse hyperbolic cosine.")
REAL_FUNCTION(atanh, "The inverse hyperbolic tangent.")

/* The inner product of unit vectors can be rounded past 1. EusLisp rounds towards zero, so its
 * programs do not expect that. */
static double arg_sine(eus_context *ctx, eus_args args)
{
    double sine = eus_arg_double(ctx, args, 0);
    return fabs(sine) > 1 && fabs(sine) < 1 + 1e-14 ? copysign(1, sine) : sine;
}

EUS_DEFUN(asin, "asin", "(number)", "The arc sine, from -pi/2 to pi/2.")
{
    return eus_float(ctx, asin(arg_sine(ctx, args)));
}

EUS_DEFUN(acos, "acos", "(number)", "The arc cosine, from 0 to pi.")
{
    return eus_float(ctx, acos(arg_sine(ctx, args)));
}

EUS_DEFUN(atan, "atan", "(y &optional x)",
          "The arc tangent of y, or the angle of the point (x y), from -pi to pi.")
{
    double y = eus_arg_double(ctx, args, 0);
    return eus_float(ctx, eus_has_arg(args, 1) ? atan2(y, eus_arg_double(ctx, args, 1)) : atan(y));
}

static double arg_logarithm(eus_context *ctx, eus_args args, size_t index)
{
    double number = eus_arg_double(ctx, args, index);
    eus_value value = args.values[index];
    if (isinf(number) && eus_is_integer(value)) {
        int64_t excess = (int64_t)eus_integer_bits(value) - 64;
        return log(eus_integer_to_double(eus_shift_integer(ctx, value, -excess))) +
               (double)excess * M_LN2;
    }
    return log(number);
}

EUS_DEFUN(log, "log", "(number &optional base)", "The natural logarithm, or the one to a base.")
{
    double natural = arg_logarithm(ctx, args, 0);
    return eus_float(ctx, eus_has_arg(args, 1) ? natural / arg_logarithm(ctx, args, 1) : natural);
}

EUS_DEFUN(expt, "expt", "(base power)",
          "A number to a power. Exact if the base is and the power is an integer from 0 up.")
{
    eus_value base = args.values[0], power = args.values[1];
    if (power == eus_fixnum(0) && eus_is_number(base))
        return eus_fixnum(1);
    if (eus_is_fixnum(power) && eus_fixnum_value(power) >= 0) {
        uint64_t count = (uint64_t)eus_fixnum_value(power);
        if (eus_is_integer(base))
            return eus_integer_power(ctx, base, count);
        if (eus_has_kind(base, EUS_KIND_RATIO)) {
            eus_fraction x = eus_fraction_of(ctx, base);
            return eus_make_ratio(ctx, eus_integer_power(ctx, x.numerator, count),
                                  eus_integer_power(ctx, x.denominator, count));
        }
    }
    double x = eus_arg_double(ctx, args, 0);
    return eus_float(ctx, power == eus_fixnum(2) ? x * x : pow(x, eus_arg_double(ctx, args, 1)));
}

EUS_DEFUN(decode_float, "decode-float", "(number)", "The upper 62 bits of a float, as a fixnum.")
{
    double number = eus_arg_double(ctx, args, 0);
    int64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return eus_fixnum(bits >> 2);
}

static void define_constants(eus_context *ctx, __attribute__((unused)) void *state)
{
    /* The epsilons are EusLisp's, which programs use as tolerances. */
    static const struct {
        const char *name;
        double value;
    } floats[] = {{"pi", M_PI},
                  {"2pi", 2 * M_PI},
                  {"pi/2", M_PI_2},
                  {"-pi", -M_PI},
                  {"-2pi", -2 * M_PI},
                  {"-pi/2", -M_PI_2},
                  {"short-float-epsilon", 0x1p-21},
                  {"single-float-epsilon", 0x1p-21},
                  {"long-float-epsilon", 0x1p-21},
                  {"most-positive-float", DBL_MAX},
                  {"most-negative-float", -DBL_MAX},
                  {"least-positive-float", DBL_TRUE_MIN},
                  {"least-negative-float", -DBL_TRUE_MIN}};
    for (size_t i = 0; i < sizeof floats / sizeof *floats; i++)
        eus_define_constant(ctx, floats[i].name, eus_float(ctx, floats[i].value));
    eus_define_constant(ctx, "most-positive-fixnum", eus_fixnum(EUS_FIXNUM_MAX));
    eus_define_constant(ctx, "most-negative-fixnum", eus_fixnum(EUS_FIXNUM_MIN));
}

EUS_STATE(numeric_constants, .open = define_constants);
