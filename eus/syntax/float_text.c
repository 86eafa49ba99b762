#include "eus/syntax/float_text.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Every power of ten that a double holds exactly. */
static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

enum {
    LARGEST_POWER = 22,
    /* No digit after this many can change the nearest double, except by not being zero. */
    DECISIVE_DIGITS = 800,
    EXPONENT_LIMIT = 1000000000
};

/* strtod is given no decimal point, so its locale does not matter. */
static double convert_slowly(const char *digits, const char *end, int64_t exponent)
{
    char plain[DECISIVE_DIGITS + 32] = "0";
    size_t length = 1;
    bool inexact = false;
    for (; digits < end; digits++) {
        if (*digits == '.' || (*digits == '0' && length == 1))
            continue;
        if (length < DECISIVE_DIGITS) {
            plain[length++] = *digits;
        } else {
            inexact |= *digits != '0';
            exponent++;
        }
    }
    snprintf(plain + length, sizeof plain - length, "%de%ld", inexact, (long)exponent - 1);
    return strtod(plain, NULL);
}

static bool parse_exponent(const char *next, const char *end, int64_t *exponent)
{
    int marker = eus_ascii_upcase(*next++);
    /* EusLisp does not know S, so there `5s` is a symbol, and it stays one here. */
    bool is_short = marker == 'S' && next < end && eus_ascii_is_digit(end[-1]);
    if (marker != 'E' && marker != 'D' && marker != 'F' && marker != 'L' && !is_short)
        return false;
    bool negative = next < end && *next == '-';
    next += next < end && (*next == '-' || *next == '+');
    int64_t magnitude = 0; /* as in EusLisp, the digits may be missing: 1000f */
    for (; next < end && eus_ascii_is_digit(*next); next++) {
        if (magnitude < EXPONENT_LIMIT)
            magnitude = magnitude * 10 + (*next - '0');
    }
    *exponent += negative ? -magnitude : magnitude;
    return next == end;
}

bool eus_parse_float(const char *text, size_t length, double *number)
{
    const char *end = text + length;
    const char *digits = text + (length && (*text == '-' || *text == '+'));
    const char *next = digits;
    uint64_t mantissa = 0;
    int64_t exponent = 0;
    for (; next < end && eus_ascii_is_digit(*next); next++)
        mantissa = mantissa * 10 + (*next - '0');
    int64_t count = next - digits;
    if (next < end && *next == '.') {
        for (next++; next < end && eus_ascii_is_digit(*next); next++, exponent--)
            mantissa = mantissa * 10 + (*next - '0');
        count -= exponent;
    }
    if (count == 0 || (next < end && !parse_exponent(next, end, &exponent)))
        return false;
    /* Two exact operands make one rounding, which is the right one (Clinger, 1990). */
    double magnitude;
    if (count > 19 || mantissa >> DBL_MANT_DIG || llabs(exponent) > LARGEST_POWER)
        magnitude = convert_slowly(digits, next, exponent);
    else if (exponent < 0)
        magnitude = (double)mantissa / powers[-exponent];
    else
        magnitude = (double)mantissa * powers[exponent];
    *number = *text == '-' ? -magnitude : magnitude;
    return true;
}

static void add_with_printf(eus_context *ctx, eus_text *text, bool fixed, double number,
                            int decimals)
{
    size_t room = (fixed && !(fabs(number) < 1e20) ? DBL_MAX_10_EXP : 0) + 32 + (size_t)decimals;
    char *out = eus_text_room(ctx, text, room);
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    locale_t before = uselocale(plain);
    int length = snprintf(out, room, fixed ? "%.*f" : "%.*e", decimals, number);
    uselocale(before);
    if (plain)
        freelocale(plain);
    text->length += length > 0 ? length : 0;
}

static double without_last_bits(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    if (isnormal(number))
        bits &= ~(uint64_t)3;
    memcpy(&number, &bits, sizeof bits);
    return number;
}

void eus_add_exponential_float(eus_context *ctx, eus_text *text, double number, int decimals)
{
    add_with_printf(ctx, text, false, decimals < 14 ? without_last_bits(number) : number, decimals);
}

void eus_add_fixed_float(eus_context *ctx, eus_text *text, double number, int decimals)
{
    /* Below 1e12 the product is off by less than 1e-2, so away from a tie it rounds rightly. */
    double scaled = decimals <= 16 ? fabs(number) * powers[decimals] : INFINITY;
    if (!(scaled < 1e12) || fabs(scaled - (double)(int64_t)scaled - 0.5) < 1e-2) {
        add_with_printf(ctx, text, true, scaled < 1e14 ? without_last_bits(number) : number,
                        decimals);
        return;
    }
    char digits[32];
    char *first = digits + sizeof digits;
    uint64_t rest = (uint64_t)llrint(scaled);
    for (int place = 0; rest || place <= decimals; place++, rest /= 10) {
        if (place == decimals && place > 0)
            *--first = '.';
        *--first = (char)('0' + rest % 10);
    }
    if (signbit(number))
        *--first = '-';
    eus_text_add(ctx, text, first, digits + sizeof digits - first);
}

void eus_add_float(eus_context *ctx, eus_text *text, double number)
{
    double magnitude = fabs(number);
    if (magnitude == 0) {
        eus_text_add_c(ctx, text, "0.0");
    } else if (magnitude > 1e-4 && magnitude <= 1e5) {
        int decimals = 6;
        while (decimals > 1 && magnitude >= powers[6 - decimals])
            decimals--;
        eus_add_fixed_float(ctx, text, number, decimals);
        while (text->bytes[text->length - 1] == '0' && text->bytes[text->length - 2] != '.')
            text->length--;
    } else {
        eus_add_exponential_float(ctx, text, number, 6);
    }
}

/* Puts "d.ddde+xx" into `digits`. If 15 digits or fewer identify a normal number, rounding to 15
 * gives just those and zeros, so shorter texts need no trial. */
static void find_shortest(eus_context *ctx, eus_text *digits, double magnitude)
{
    for (int count = isnormal(magnitude) ? DBL_DIG : 1;; count++) {
        digits->length = 0;
        add_with_printf(ctx, digits, false, magnitude, count - 1);
        double back;
        if (count == DBL_DECIMAL_DIG ||
            (eus_parse_float(digits->bytes, digits->length, &back) && back == magnitude))
            return;
    }
}

void eus_add_exact_float(eus_context *ctx, eus_text *text, double number)
{
    eus_text shortest;
    eus_text_open(&shortest);
    find_shortest(ctx, &shortest, fabs(number));
    char digits[DBL_DECIMAL_DIG + 1] = "0";
    int count = 0;
    const char *next = shortest.bytes;
    for (; *next != 'e'; next++) {
        if (*next != '.')
            digits[count++] = *next;
    }
    while (count > 1 && digits[count - 1] == '0')
        count--;
    int exponent = (int)strtol(next + 1, NULL, 10);
    bool positional = exponent >= -4 && exponent < 16;
    int units = positional ? exponent : 0; /* the index of the digit before the point */
    if (signbit(number))
        eus_text_add_byte(ctx, text, '-');
    for (int i = units < 0 ? units : 0; i < count || i <= units + 1; i++) {
        eus_text_add_byte(ctx, text, i >= 0 && i < count ? digits[i] : '0');
        if (i == units)
            eus_text_add_byte(ctx, text, '.');
    }
    if (!positional)
        eus_text_add_c(ctx, text, next);
}
