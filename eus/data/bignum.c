#include "eus/data/bignum.h"

#include "eus/core/error.h"
#include "eus/data/calculation.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

_Static_assert(GMP_NUMB_BITS == 64, "a limb is a word");

typedef struct bignum {
    mem_word header;
    int64_t size; /* the number of limbs, negative for a negative number */
    mp_limb_t limbs[];
} bignum;

static void check_size(eus_context *ctx, double bits)
{
    if (bits > (double)EUS_INTEGER_BIT_LIMIT)
        eus_error(ctx, EUS_ERROR_VALUE, "integer too large: the limit is %zu bits",
                  EUS_INTEGER_BIT_LIMIT);
}

static eus_value from_limbs(eus_context *ctx, const mp_limb_t *limbs, size_t count, bool negative)
{
    if (count == 0)
        return eus_fixnum(0);
    if (count == 1 && limbs[0] <= (uint64_t)EUS_FIXNUM_MAX + negative)
        return eus_fixnum(negative ? -(int64_t)limbs[0] : (int64_t)limbs[0]);
    bignum *cell = (bignum *)eus_allocate(ctx, EUS_KIND_BIGNUM, EUS_CLASS_BIGNUM, 0, 1 + count);
    cell->size = negative ? -(int64_t)count : (int64_t)count;
    memcpy(cell->limbs, limbs, count * sizeof *limbs);
    return eus_object(cell);
}

static eus_value calculate(eus_context *ctx, const eus_calculation *calculation)
{
    mpz_srcptr number = eus_calculate(ctx, calculation);
    size_t count = mpz_size(number);
    if (count > EUS_KEPT_LIMBS)
        check_size(ctx, (double)mpz_sizeinbase(number, 2));
    eus_value value = from_limbs(ctx, mpz_limbs_read(number), count, mpz_sgn(number) < 0);
    if (count > EUS_KEPT_LIMBS)
        eus_free_accumulator(ctx);
    return value;
}

/* A read-only mpz that shares the limbs of an integer. */
typedef struct view {
    mpz_t number;
    mp_limb_t limb;
} view;

static mpz_srcptr look_at(view *storage, eus_value integer)
{
    if (eus_is_fixnum(integer)) {
        int64_t number = eus_fixnum_value(integer);
        storage->limb = (mp_limb_t)(number < 0 ? -number : number);
        return mpz_roinit_n(storage->number, &storage->limb, number < 0 ? -1 : 1);
    }
    const bignum *cell = (const bignum *)mem_referent(integer);
    return mpz_roinit_n(storage->number, cell->limbs, cell->size);
}

#define VIEW(integer) look_at(&(view){.limb = 0}, integer)

eus_value eus_integer(eus_context *ctx, int64_t number)
{
    if (likely(eus_fits_fixnum(number)))
        return eus_fixnum(number);
    mp_limb_t magnitude = number < 0 ? -(uint64_t)number : (uint64_t)number;
    return from_limbs(ctx, &magnitude, 1, number < 0);
}

eus_value eus_unsigned(eus_context *ctx, uint64_t number)
{
    mp_limb_t magnitude = number;
    return from_limbs(ctx, &magnitude, 1, false);
}

bool eus_to_int64(eus_value value, int64_t *result)
{
    if (eus_is_fixnum(value)) {
        *result = eus_fixnum_value(value);
        return true;
    }
    if (!eus_has_kind(value, EUS_KIND_BIGNUM))
        return false;
    const bignum *cell = (const bignum *)mem_referent(value);
    if (cell->size != 1 && (cell->size != -1 || cell->limbs[0] > (uint64_t)1 << 63))
        return false;
    *result = (int64_t)(cell->size < 0 ? -cell->limbs[0] : cell->limbs[0]);
    return true;
}

static size_t limbs_for(double bits)
{
    return (size_t)bits / GMP_NUMB_BITS + 1;
}

static void combine(mpz_ptr result, const eus_calculation *given)
{
    static void (*const functions[])(mpz_ptr, mpz_srcptr, mpz_srcptr) = {
        [EUS_INTEGER_ADD] = mpz_add,          [EUS_INTEGER_SUBTRACT] = mpz_sub,
        [EUS_INTEGER_MULTIPLY] = mpz_mul,     [EUS_INTEGER_QUOTIENT] = mpz_tdiv_q,
        [EUS_INTEGER_REMAINDER] = mpz_tdiv_r, [EUS_INTEGER_GCD] = mpz_gcd,
        [EUS_INTEGER_AND] = mpz_and,          [EUS_INTEGER_OR] = mpz_ior,
        [EUS_INTEGER_XOR] = mpz_xor};
    functions[given->count](result, given->a, given->b);
}

eus_value eus_combine_integers(eus_context *ctx, eus_integer_operation operation, eus_value a,
                               eus_value b)
{
    enum { GCD_PASSES = 4 }; /* it takes about as long as so many schoolbook products */
    eus_calculation given = {combine, VIEW(a), VIEW(b), operation, .width = 1};
    size_t first = mpz_size(given.a), second = mpz_size(given.b);
    size_t shorter = first < second ? first : second;
    given.limbs = first + second - shorter;
    if (operation == EUS_INTEGER_MULTIPLY) {
        given.limbs += shorter;
        if (given.limbs > EUS_KEPT_LIMBS)
            check_size(ctx, (double)(eus_integer_bits(a) + eus_integer_bits(b)) - 1);
    }
    if (operation >= EUS_INTEGER_MULTIPLY && operation <= EUS_INTEGER_GCD)
        given.width = operation == EUS_INTEGER_GCD ? GCD_PASSES * shorter : shorter;
    return calculate(ctx, &given);
}

int eus_compare_integers(eus_value a, eus_value b)
{
    if (eus_is_fixnum(a | b))
        return ((int64_t)a > (int64_t)b) - ((int64_t)a < (int64_t)b);
    return mpz_cmp(VIEW(a), VIEW(b));
}

static void shift(mpz_ptr result, const eus_calculation *given)
{
    if (given->count > 0)
        mpz_mul_2exp(result, given->a, (mp_bitcnt_t)given->count);
    else
        mpz_fdiv_q_2exp(result, given->a, (mp_bitcnt_t)-given->count);
}

eus_value eus_shift_integer(eus_context *ctx, eus_value integer, int64_t count)
{
    if (eus_is_fixnum(integer)) {
        int64_t number = eus_fixnum_value(integer);
        if (count <= 0 || number == 0)
            return eus_fixnum(number >> (count > -63 && count <= 0 ? -count : 63));
        if (count < __builtin_clrsbll(number) - 1)
            return integer << count;
    }
    double bits = (double)eus_integer_bits(integer) + (count > 0 ? (double)count : 0);
    check_size(ctx, bits);
    return calculate(ctx, &(eus_calculation){shift, VIEW(integer), .count = count,
                                             .limbs = limbs_for(bits), .width = 1});
}

static void raise_to_power(mpz_ptr result, const eus_calculation *given)
{
    mpz_pow_ui(result, given->a, (unsigned long)given->count);
}

eus_value eus_integer_power(eus_context *ctx, eus_value base, uint64_t exponent)
{
    if (exponent == 0)
        return eus_fixnum(1);
    size_t bits = eus_integer_bits(base);
    if (bits <= 1)
        return base == eus_fixnum(-1) && exponent % 2 == 0 ? eus_fixnum(1) : base;
    if (exponent < 62 && bits * exponent < 62) {
        int64_t power = 1;
        while (exponent--)
            power *= eus_fixnum_value(base);
        return eus_fixnum(power);
    }
    check_size(ctx, (double)(bits - 1) * (double)exponent);
    size_t limbs = limbs_for((double)bits * (double)exponent);
    return calculate(ctx, &(eus_calculation){raise_to_power, VIEW(base), .count = (int64_t)exponent,
                                             .limbs = limbs, .width = limbs / 2});
}

static void take_root(mpz_ptr result, const eus_calculation *given)
{
    mpz_sqrt(result, given->a);
}

eus_value eus_integer_root(eus_context *ctx, eus_value integer)
{
    size_t limbs = mpz_size(VIEW(integer));
    return calculate(
        ctx, &(eus_calculation){take_root, VIEW(integer), .limbs = limbs, .width = limbs / 2});
}

size_t eus_integer_bits(eus_value integer)
{
    return integer == eus_fixnum(0) ? 0 : mpz_sizeinbase(VIEW(integer), 2);
}

size_t eus_integer_ones(eus_value integer)
{
    mpz_srcptr number = VIEW(integer);
    return mpz_size(number) ? mpn_popcount(mpz_limbs_read(number), (mp_size_t)mpz_size(number)) : 0;
}

bool eus_integer_is_odd(eus_value integer)
{
    if (eus_is_fixnum(integer))
        return eus_fixnum_value(integer) & 1;
    return ((const bignum *)mem_referent(integer))->limbs[0] & 1;
}

uint64_t eus_integer_hash(eus_value integer)
{
    const unsigned long large_prime = ((unsigned long)1 << 60) - 93;
    return mpz_fdiv_ui(VIEW(integer), large_prime);
}

double eus_integer_to_double(eus_value integer)
{
    if (eus_is_fixnum(integer))
        return (double)eus_fixnum_value(integer);
    /* GMP's own conversion truncates. Take the top 64 bits, and let the lowest say whether any
     * bit below them is set; converting those rounds as the whole number would. */
    mpz_srcptr number = VIEW(integer);
    size_t bits = mpz_sizeinbase(number, 2), dropped = bits > 64 ? bits - 64 : 0;
    unsigned __int128 window = (unsigned __int128)mpz_getlimbn(number, dropped / 64 + 1) << 64 |
                               mpz_getlimbn(number, dropped / 64);
    uint64_t top = (uint64_t)(window >> dropped % 64) | (mpz_scan1(number, 0) < dropped);
    return mpz_sgn(number) * ldexp((double)top, (int)dropped);
}

eus_value eus_integer_from_double(eus_context *ctx, double number)
{
    if (fabs(number) < 0x1p61)
        return eus_fixnum((int64_t)number);
    int exponent;
    double fraction = frexp(number, &exponent);
    return eus_shift_integer(ctx, eus_fixnum((int64_t)ldexp(fraction, DBL_MANT_DIG)),
                             exponent - DBL_MANT_DIG);
}

int eus_digit_value(int character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    character |= 'a' - 'A';
    return character >= 'a' && character <= 'z' ? character - 'a' + 10 : EUS_LARGEST_BASE;
}

/* The count is the base, with the number's sign. */
static void parse(mpz_ptr result, const eus_calculation *given)
{
    if (mpz_set_str(result, given->text, abs((int)given->count)) != 0)
        mpz_set_ui(result, 0); /* another thread has changed the digits since they were checked */
    if (given->count < 0)
        mpz_neg(result, result);
}

eus_value eus_parse_integer(eus_context *ctx, const char *text, size_t length, int base)
{
    size_t start = length && (text[0] == '-' || text[0] == '+');
    if (start == length || base < 2 || base > EUS_LARGEST_BASE)
        return EUS_ABSENT;
    bool negative = text[0] == '-', overflowed = false;
    int64_t small = 0;
    for (size_t i = start; i < length; i++) {
        int digit = eus_digit_value((uint8_t)text[i]);
        if (digit >= base)
            return EUS_ABSENT;
        overflowed |= __builtin_mul_overflow(small, base, &small);
        overflowed |= __builtin_add_overflow(small, digit, &small);
    }
    if (!overflowed)
        return eus_integer(ctx, negative ? -small : small);

    double bits = (double)(length - start - 1) * log2(base);
    check_size(ctx, bits);
    eus_value digits = eus_make_string(ctx, text + start, length - start);
    return calculate(ctx,
                     &(eus_calculation){parse, .count = negative ? -base : base,
                                        .text = eus_bytes(digits), .text_size = length - start + 1,
                                        .limbs = limbs_for(bits), .width = limbs_for(bits)});
}

static void spell(mpz_ptr result, const eus_calculation *given)
{
    (void)result;
    mpz_get_str(given->text, (int)given->count, given->a);
}

eus_value eus_integer_text(eus_context *ctx, eus_value integer, int base)
{
    if (base < 2 || base > EUS_LARGEST_BASE)
        eus_error(ctx, EUS_ERROR_VALUE, "a base is from 2 to 36, got %d", base);
    char short_text[128];
    size_t size = mpz_sizeinbase(VIEW(integer), base) + 2;
    char *text = size <= sizeof short_text ? short_text : eus_scratch(ctx, size);
    size_t limbs = mpz_size(VIEW(integer));
    eus_calculate(ctx,
                  &(eus_calculation){spell, VIEW(integer), NULL, base, text, size, limbs, limbs});
    return eus_c_string(ctx, text);
}

eus_limbs eus_limbs_of(eus_value value)
{
    const bignum *cell = (const bignum *)mem_referent(value);
    return (eus_limbs){cell->limbs, (size_t)(cell->size < 0 ? -cell->size : cell->size),
                       cell->size < 0};
}

eus_value eus_integer_from_limbs(eus_context *ctx, eus_limbs limbs)
{
    return from_limbs(ctx, limbs.words, limbs.count, limbs.negative);
}
