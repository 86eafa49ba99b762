/* The tower of fixnums, bignums, ratios and floats. */
#include "eus/core/error.h"
#include "eus/data/bignum.h"

#include <math.h>

#define ZERO eus_fixnum(0)
#define ONE eus_fixnum(1)

/* Two numbers are combined at the higher of their levels. */
typedef enum { INTEGER, RATIO, FLOAT, NO_NUMBER } level;

static level level_of(eus_value value)
{
    if (eus_is_float(value))
        return FLOAT;
    if (eus_is_integer(value))
        return INTEGER;
    return eus_has_kind(value, EUS_KIND_RATIO) ? RATIO : NO_NUMBER;
}

static level common_level(eus_context *ctx, eus_value a, eus_value b, const char *who)
{
    level first = level_of(a), second = level_of(b);
    if (first == NO_NUMBER || second == NO_NUMBER)
        eus_type_error(ctx, who, "a number", first == NO_NUMBER ? a : b);
    return first > second ? first : second;
}

bool eus_is_number(eus_value value)
{
    return level_of(value) != NO_NUMBER;
}

static bool is_negative(eus_value integer)
{
    return eus_compare_integers(integer, ZERO) < 0;
}

eus_fraction eus_fraction_of(eus_context *ctx, eus_value rational)
{
    if (!eus_has_kind(rational, EUS_KIND_RATIO))
        return (eus_fraction){rational, ONE};
    eus_value top = eus_slot(rational, EUS_RATIO_NUMERATOR);
    eus_value bottom = eus_slot(rational, EUS_RATIO_DENOMINATOR);
    if (!eus_is_integer(top) || !eus_is_integer(bottom) || bottom == ZERO)
        eus_error(ctx, EUS_ERROR_VALUE, "a ratio of %v and %v is not a number", top, bottom);
    if (is_negative(bottom))
        return (eus_fraction){eus_subtract(ctx, ZERO, top), eus_subtract(ctx, ZERO, bottom)};
    return (eus_fraction){top, bottom};
}

static void check_divisor(eus_context *ctx, eus_value dividend, eus_value divisor)
{
    if (divisor == ZERO)
        eus_error(ctx, EUS_ERROR_VALUE, "division of %v by zero", dividend);
}

eus_value eus_make_ratio(eus_context *ctx, eus_value numerator, eus_value denominator)
{
    check_divisor(ctx, numerator, denominator);
    eus_value common = eus_combine_integers(ctx, EUS_INTEGER_GCD, numerator, denominator);
    if (is_negative(denominator))
        common = eus_subtract(ctx, ZERO, common);
    numerator = eus_divide(ctx, numerator, common);
    denominator = eus_divide(ctx, denominator, common);
    if (denominator == ONE)
        return numerator;
    eus_value ratio = eus_make_instance(ctx, EUS_CLASS_RATIO);
    eus_set_slot(ctx, ratio, EUS_RATIO_NUMERATOR, numerator);
    eus_set_slot(ctx, ratio, EUS_RATIO_DENOMINATOR, denominator);
    return ratio;
}

double eus_to_double(eus_context *ctx, eus_value value)
{
    if (eus_is_float(value))
        return eus_float_value(value);
    if (eus_is_integer(value))
        return eus_integer_to_double(value);
    if (!eus_is_number(value))
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants a number, got %v", value);
    eus_fraction x = eus_fraction_of(ctx, value);
    if (eus_is_fixnum(x.numerator | x.denominator))
        return eus_integer_to_double(x.numerator) / eus_integer_to_double(x.denominator);
    /* Either part alone may be past the range of doubles. */
    int64_t scale =
        128 + (int64_t)eus_integer_bits(x.denominator) - (int64_t)eus_integer_bits(x.numerator);
    eus_value scaled = eus_divide(ctx, eus_shift_integer(ctx, x.numerator, scale), x.denominator);
    return ldexp(eus_integer_to_double(scaled), (int)-scale);
}

/* Two rationals over one denominator. */
typedef struct aligned {
    eus_value a, b, denominator;
} aligned;

static aligned align(eus_context *ctx, eus_value a, eus_value b)
{
    eus_fraction x = eus_fraction_of(ctx, a), y = eus_fraction_of(ctx, b);
    return (aligned){eus_multiply(ctx, x.numerator, y.denominator),
                     eus_multiply(ctx, y.numerator, x.denominator),
                     eus_multiply(ctx, x.denominator, y.denominator)};
}

/* For the operations that leave a common denominator as it is. */
static eus_value combine_rationals(eus_context *ctx, level common, eus_integer_operation operation,
                                   eus_value a, eus_value b)
{
    if (common == INTEGER)
        return eus_combine_integers(ctx, operation, a, b);
    aligned both = align(ctx, a, b);
    if (operation == EUS_INTEGER_REMAINDER)
        check_divisor(ctx, a, both.b);
    return eus_make_ratio(ctx, eus_combine_integers(ctx, operation, both.a, both.b),
                          both.denominator);
}

eus_value eus_add(eus_context *ctx, eus_value a, eus_value b)
{
    if (eus_is_fixnum(a | b))
        return eus_integer(ctx, eus_fixnum_value(a) + eus_fixnum_value(b));
    level common = common_level(ctx, a, b, "+");
    if (common == FLOAT)
        return eus_float(ctx, eus_to_double(ctx, a) + eus_to_double(ctx, b));
    return combine_rationals(ctx, common, EUS_INTEGER_ADD, a, b);
}

eus_value eus_subtract(eus_context *ctx, eus_value a, eus_value b)
{
    if (eus_is_fixnum(a | b))
        return eus_integer(ctx, eus_fixnum_value(a) - eus_fixnum_value(b));
    level common = common_level(ctx, a, b, "-");
    if (common == FLOAT)
        return eus_float(ctx, eus_to_double(ctx, a) - eus_to_double(ctx, b));
    return combine_rationals(ctx, common, EUS_INTEGER_SUBTRACT, a, b);
}

eus_value eus_multiply(eus_context *ctx, eus_value a, eus_value b)
{
    int64_t product;
    if (eus_is_fixnum(a | b) && !__builtin_mul_overflow((int64_t)a, eus_fixnum_value(b), &product))
        return (eus_value)product;
    level common = common_level(ctx, a, b, "*");
    if (common == FLOAT)
        return eus_float(ctx, eus_to_double(ctx, a) * eus_to_double(ctx, b));
    if (common == INTEGER)
        return eus_combine_integers(ctx, EUS_INTEGER_MULTIPLY, a, b);
    eus_fraction x = eus_fraction_of(ctx, a), y = eus_fraction_of(ctx, b);
    return eus_make_ratio(ctx, eus_multiply(ctx, x.numerator, y.numerator),
                          eus_multiply(ctx, x.denominator, y.denominator));
}

eus_value eus_divide(eus_context *ctx, eus_value a, eus_value b)
{
    level common = common_level(ctx, a, b, "/");
    if (common == FLOAT)
        return eus_float(ctx, eus_to_double(ctx, a) / eus_to_double(ctx, b));
    check_divisor(ctx, a, b);
    if (eus_is_fixnum(a | b))
        return eus_integer(ctx, eus_fixnum_value(a) / eus_fixnum_value(b));
    if (common == INTEGER)
        return eus_combine_integers(ctx, EUS_INTEGER_QUOTIENT, a, b);
    aligned both = align(ctx, a, b);
    return eus_make_ratio(ctx, both.a, both.b);
}

eus_value eus_modulo(eus_context *ctx, eus_value a, eus_value b)
{
    level common = common_level(ctx, a, b, "mod");
    if (common == FLOAT)
        return eus_float(ctx, fmod(eus_to_double(ctx, a), eus_to_double(ctx, b)));
    check_divisor(ctx, a, b);
    if (eus_is_fixnum(a | b))
        return eus_fixnum(eus_fixnum_value(a) % eus_fixnum_value(b));
    return combine_rationals(ctx, common, EUS_INTEGER_REMAINDER, a, b);
}

eus_order eus_compare(eus_context *ctx, eus_value a, eus_value b, const char *who)
{
    level common = common_level(ctx, a, b, who);
    if (common == FLOAT) {
        double x = eus_to_double(ctx, a), y = eus_to_double(ctx, b);
        return x < y ? EUS_LESS : x > y ? EUS_GREATER : x == y ? EUS_EQUAL : EUS_UNORDERED;
    }
    aligned both = common == RATIO ? align(ctx, a, b) : (aligned){a, b, ONE};
    int sign = eus_compare_integers(both.a, both.b);
    return sign < 0 ? EUS_LESS : sign > 0 ? EUS_GREATER : EUS_EQUAL;
}

eus_value eus_round_with(eus_context *ctx, eus_value number, double (*rounding)(double))
{
    if (eus_is_integer(number))
        return number;
    if (!eus_has_kind(number, EUS_KIND_RATIO)) {
        double whole = rounding(eus_to_double(ctx, number));
        if (!isfinite(whole))
            eus_error(ctx, EUS_ERROR_VALUE, "%N wants a finite number, got %v", number);
        return eus_integer_from_double(ctx, whole);
    }
    /* Any rounding depends only on the sign, on the parity of the whole part and on how the rest
     * compares with a half. A small float that agrees in these shows which way to go. */
    eus_fraction x = eus_fraction_of(ctx, number);
    eus_value whole = eus_divide(ctx, x.numerator, x.denominator);
    eus_value rest = eus_modulo(ctx, x.numerator, x.denominator);
    if (rest == ZERO)
        return whole;
    int sign = is_negative(rest) ? -1 : 1;
    int half = eus_compare_integers(eus_multiply(ctx, rest, eus_fixnum(2 * sign)), x.denominator);
    double parity = eus_integer_is_odd(whole);
    double model = sign * (parity + (half < 0 ? 0.25 : half > 0 ? 0.75 : 0.5));
    return eus_add(ctx, whole, eus_fixnum((int64_t)(rounding(model) - sign * parity)));
}

eus_value eus_to_float(eus_context *ctx, eus_value value)
{
    if (!eus_is_number(value))
        eus_type_error(ctx, "float", "a number", value);
    return eus_is_float(value) ? value : eus_float(ctx, eus_to_double(ctx, value));
}

double eus_arg_double_slowly(eus_context *ctx, eus_args args, size_t index)
{
    return eus_to_double(ctx, eus_arg_checked(ctx, args, index, eus_is_number, "a number"));
}
