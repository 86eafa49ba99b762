/* Arithmetic on one PE. It gives what the FE gives, but floats are short and there are no bignums.
 */
#include "targets/tuple/primitive.h"

#include <math.h>
#include <stdlib.h>

static double real(const tuple_call *call, size_t pe, tuple_word word)
{
    if (eus_is_fixnum(word))
        return (double)eus_fixnum_value(word);
    if (!tuple_is_float(word))
        tuple_wrong_type(call, pe, "a fixnum or a float", word);
    return tuple_float_value(word);
}

static double real_arg(const tuple_call *call, size_t index, size_t pe)
{
    return real(call, pe, tuple_arg(call, index, pe));
}

static _Noreturn void overflow(const tuple_call *call, size_t pe)
{
    TUPLE_ERROR(call->m, pe, EUS_ERROR_VALUE,
                "the value of %s is no fixnum, and a PE has no bignums",
                tuple_primitive_name(call->primitive));
}

static tuple_word fixnum(const tuple_call *call, size_t pe, __int128 number)
{
    if (number < EUS_FIXNUM_MIN || number > EUS_FIXNUM_MAX)
        overflow(call, pe);
    return eus_fixnum((int64_t)number);
}

static void check_divisor(const tuple_call *call, size_t pe, int64_t dividend, int64_t divisor)
{
    if (!divisor)
        TUPLE_ERROR(call->m, pe, EUS_ERROR_VALUE, "division of %ld by zero", (long)dividend);
}

static __int128 combine_fixnums(const tuple_call *call, size_t pe, int64_t a, int64_t b)
{
    switch (call->primitive->operation) {
    case TUPLE_ADD:
        return a + b;
    case TUPLE_SUBTRACT:
        return a - b;
    case TUPLE_MULTIPLY:
        return (__int128)a * b;
    case TUPLE_DIVIDE:
        check_divisor(call, pe, a, b);
        return a / b;
    case TUPLE_MODULO:
        check_divisor(call, pe, a, b);
        return a % b;
    case TUPLE_MINIMUM:
        return a < b ? a : b;
    case TUPLE_MAXIMUM:
        return a > b ? a : b;
    case TUPLE_AND:
        return a & b;
    case TUPLE_OR:
        return a | b;
    case TUPLE_XOR:
        return a ^ b;
    default:
        return b < 0 ? a >> (b < -63 ? 63 : -b) : a * ((__int128)1 << (b > 63 ? 63 : b));
    }
}

static double combine_reals(tuple_operator operation, double a, double b)
{
    switch (operation) {
    case TUPLE_ADD:
        return a + b;
    case TUPLE_SUBTRACT:
        return a - b;
    case TUPLE_MULTIPLY:
        return a * b;
    case TUPLE_DIVIDE:
        return a / b;
    case TUPLE_MODULO:
        return fmod(a, b);
    case TUPLE_MINIMUM:
        return b < a ? b : a;
    default:
        return b > a ? b : a;
    }
}

tuple_word tuple_combine(const tuple_call *call, size_t pe, tuple_word a, tuple_word b)
{
    if (eus_is_fixnum(a | b))
        return fixnum(call, pe,
                      combine_fixnums(call, pe, eus_fixnum_value(a), eus_fixnum_value(b)));
    tuple_operator operation = call->primitive->operation;
    if (operation >= TUPLE_AND)
        tuple_wrong_type(call, pe, "a fixnum", eus_is_fixnum(a) ? b : a);
    double x = real(call, pe, a);
    return tuple_float((float)combine_reals(operation, x, real(call, pe, b)));
}

/* What stands before a lone argument, or for none. */
static tuple_word unit_of(const tuple_call *call, size_t pe)
{
    switch (call->primitive->operation) {
    case TUPLE_MULTIPLY:
        return eus_fixnum(1);
    case TUPLE_DIVIDE:
        return tuple_float(1);
    case TUPLE_AND:
        return eus_fixnum(-1);
    case TUPLE_MINIMUM:
    case TUPLE_MAXIMUM:
        return tuple_arg(call, 0, pe);
    default:
        return eus_fixnum(0);
    }
}

static tuple_word fold(const tuple_call *call, size_t pe)
{
    size_t next = call->count > 1;
    tuple_word value = next ? tuple_arg(call, 0, pe) : unit_of(call, pe);
    for (; next < call->count; next++)
        value = tuple_combine(call, pe, value, tuple_arg(call, next, pe));
    return value;
}

static bool holds(const tuple_call *call, size_t pe, tuple_word a, tuple_word b)
{
    double x = real(call, pe, a), y = real(call, pe, b);
    if (eus_is_fixnum(a | b)) {
        x = ((int64_t)a > (int64_t)b) - ((int64_t)a < (int64_t)b);
        y = 0;
    }
    switch (call->primitive->operation) {
    case TUPLE_LESS:
        return x < y;
    case TUPLE_GREATER:
        return x > y;
    case TUPLE_AT_MOST:
        return x <= y;
    case TUPLE_AT_LEAST:
        return x >= y;
    default:
        return x == y;
    }
}

static tuple_word compare(const tuple_call *call, size_t pe)
{
    bool all = true;
    for (size_t i = 1; i < call->count; i++)
        all &= holds(call, pe, tuple_arg(call, i - 1, pe), tuple_arg(call, i, pe));
    return eus_boolean(all);
}

static tuple_word absolute(const tuple_call *call, size_t pe)
{
    tuple_word word = tuple_arg(call, 0, pe);
    if (!eus_is_fixnum(word))
        return tuple_float((float)fabs(real(call, pe, word)));
    return fixnum(call, pe, (int64_t)word < 0 ? -eus_fixnum_value(word) : eus_fixnum_value(word));
}

static tuple_word parity(const tuple_call *call, size_t pe)
{
    return eus_boolean((tuple_fixnum_arg(call, 0, pe) & 1) ==
                       (call->primitive->operation == TUPLE_ODD));
}

static tuple_word real_function(const tuple_call *call, size_t pe)
{
    double number = real_arg(call, 0, pe);
    return tuple_float(
        (float)(call->primitive->function ? call->primitive->function(number) : number));
}

static tuple_word arc_tangent(const tuple_call *call, size_t pe)
{
    double rise = real_arg(call, 0, pe);
    return tuple_float((float)atan2(rise, call->count > 1 ? real_arg(call, 1, pe) : 1));
}

/* The fraction is known exactly, so a small number of the same kind shows which way it rounds. */
static tuple_word round_quotient(const tuple_call *call, size_t pe, int64_t a, int64_t b)
{
    check_divisor(call, pe, a, b);
    int64_t quotient = a / b, twice = 2 * llabs(a % b), parity = quotient & 1;
    double fraction = !twice ? 0 : twice < llabs(b) ? 0.25 : twice == llabs(b) ? 0.5 : 0.75;
    double sign = (a < 0) == (b < 0) ? 1 : -1;
    double rounded = call->primitive->function(sign * ((double)parity + fraction));
    return fixnum(call, pe, quotient + (int64_t)(rounded - sign * (double)parity));
}

static tuple_word to_integer(const tuple_call *call, size_t pe)
{
    tuple_word a = tuple_arg(call, 0, pe),
               b = call->count > 1 ? tuple_arg(call, 1, pe) : eus_fixnum(1);
    if (eus_is_fixnum(a | b))
        return round_quotient(call, pe, eus_fixnum_value(a), eus_fixnum_value(b));
    double dividend = real(call, pe, a),
           whole = call->primitive->function(dividend / real(call, pe, b));
    if (!(fabs(whole) < 0x1p62))
        overflow(call, pe);
    return fixnum(call, pe, (int64_t)whole);
}

static tuple_word power(const tuple_call *call, size_t pe)
{
    tuple_word base = tuple_arg(call, 0, pe), exponent = tuple_arg(call, 1, pe);
    if (!eus_is_fixnum(base | exponent) || (int64_t)exponent < 0) {
        double number = real(call, pe, base);
        return tuple_float((float)pow(number, real(call, pe, exponent)));
    }
    tuple_word value = eus_fixnum(1);
    for (int64_t left = eus_fixnum_value(exponent); left; left >>= 1) {
        __int128 factor = eus_fixnum_value(base);
        if (left & 1)
            value = fixnum(call, pe, factor * eus_fixnum_value(value));
        if (left > 1)
            base = fixnum(call, pe, factor * factor);
    }
    return value;
}

/* A counter, scrambled by multiplying and folding. */
static tuple_word draw(const tuple_call *call, size_t pe)
{
    tuple_word limit = tuple_arg(call, 0, pe);
    if (!(real(call, pe, limit) > 0))
        tuple_wrong_type(call, pe, "a positive number", limit);
    uint64_t bits = ++call->m->random_state;
    for (int round = 0; round < 3; round++) {
        bits *= UINT64_C(0x9e3779b97f4a7c15);
        bits ^= bits >> 32;
    }
    if (eus_is_fixnum(limit))
        return eus_fixnum((int64_t)(bits % (limit >> 2)));
    return tuple_float((float)(bits >> 40) * 0x1p-24F * tuple_float_value(limit));
}

const tuple_primitive tuple_number_primitives[] = {
    {"+", 0, TUPLE_MANY, fold, .operation = TUPLE_ADD},
    {"-", 1, TUPLE_MANY, fold, .operation = TUPLE_SUBTRACT},
    {"*", 0, TUPLE_MANY, fold, .operation = TUPLE_MULTIPLY},
    {"/", 1, TUPLE_MANY, fold, .operation = TUPLE_DIVIDE},
    {"mod", 2, 2, fold, .operation = TUPLE_MODULO},
    {"rem", 2, 2, fold, .operation = TUPLE_MODULO},
    {"min", 1, TUPLE_MANY, fold, .operation = TUPLE_MINIMUM},
    {"max", 1, TUPLE_MANY, fold, .operation = TUPLE_MAXIMUM},
    {"logand", 0, TUPLE_MANY, fold, .operation = TUPLE_AND},
    {"logior", 0, TUPLE_MANY, fold, .operation = TUPLE_OR},
    {"logxor", 0, TUPLE_MANY, fold, .operation = TUPLE_XOR},
    {"ash", 2, 2, fold, .operation = TUPLE_SHIFT},
    {"<", 2, TUPLE_MANY, compare, .operation = TUPLE_LESS},
    {">", 2, TUPLE_MANY, compare, .operation = TUPLE_GREATER},
    {"<=", 2, TUPLE_MANY, compare, .operation = TUPLE_AT_MOST},
    {">=", 2, TUPLE_MANY, compare, .operation = TUPLE_AT_LEAST},
    {"=", 2, TUPLE_MANY, compare, .operation = TUPLE_EQUAL},
    {"abs", 1, 1, absolute, .operation = TUPLE_ABSOLUTE},
    {"evenp", 1, 1, parity, .operation = TUPLE_EVEN},
    {"oddp", 1, 1, parity, .operation = TUPLE_ODD},
    {"float", 1, 1, real_function, .operation = TUPLE_TO_FLOAT},
    {"sqrt", 1, 1, real_function, .operation = TUPLE_ROOT, .function = sqrt},
    {"sin", 1, 1, real_function, .function = sin},
    {"cos", 1, 1, real_function, .function = cos},
    {"tan", 1, 1, real_function, .function = tan},
    {"asin", 1, 1, real_function, .function = asin},
    {"acos", 1, 1, real_function, .function = acos},
    {"exp", 1, 1, real_function, .function = exp},
    {"log", 1, 1, real_function, .function = log},
    {"atan", 1, 2, .on_one = arc_tangent},
    {"floor", 1, 2, to_integer, .function = floor},
    {"ceiling", 1, 2, to_integer, .function = ceil},
    {"truncate", 1, 2, to_integer, .function = trunc},
    {"round", 1, 2, to_integer, .function = rint},
    {"expt", 2, 2, .on_one = power},
    {"random", 1, 1, .on_one = draw},
    {0},
};
