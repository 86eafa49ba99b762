/* The loops are plain C without branches, compiled once for each instruction set. */
#include "targets/tuple/kernel.h"

#include <math.h>

#define LOOP static inline __attribute__((always_inline))

#define FOUR_BITS(n) 1ULL << (n), 2ULL << (n), 4ULL << (n), 8ULL << (n)
#define SIXTEEN_BITS(n) FOUR_BITS(n), FOUR_BITS(n + 4), FOUR_BITS(n + 8), FOUR_BITS(n + 12)

static const _Alignas(64) tuple_lanes lane_bit[TUPLE_BLOCK] = {SIXTEEN_BITS(0), SIXTEEN_BITS(16),
                                                               SIXTEEN_BITS(32), SIXTEEN_BITS(48)};

/* A lane's result, which is good if `flaw` is 0. */
typedef struct outcome {
    tuple_word word, flaw;
} outcome;

LOOP const tuple_word *block_of(tuple_operand operand, size_t block)
{
    return operand.words + (block * TUPLE_BLOCK & operand.mask);
}

#ifdef __clang__
#define EACH_LANE for (size_t i = 0; i < TUPLE_BLOCK; i++)
#else
#define EACH_LANE _Pragma("GCC ivdep") for (size_t i = 0; i < TUPLE_BLOCK; i++)
#endif

/* Both expressions give the outcome for the operands x and y. The quick one has a try at each
 * block. Only if it fails somewhere does the other go over the block, and say where it fails. */
#define RUN_TWO_WAYS(quick, thorough)                                                              \
    for (size_t block = 0; block < t.blocks; block++) {                                            \
        t.found[block] = 0;                                                                        \
        if (!t.active[block])                                                                      \
            continue;                                                                              \
        const tuple_word *a = block_of(t.a, block), *b = block_of(t.b, block);                     \
        tuple_word *out = t.out + block * TUPLE_BLOCK, flaws = 0;                                  \
        EACH_LANE                                                                                  \
        {                                                                                          \
            __attribute__((unused)) tuple_word x = a[i], y = b[i];                                 \
            outcome lane = quick;                                                                  \
            out[i] = lane.word;                                                                    \
            flaws |= lane.flaw;                                                                    \
        }                                                                                          \
        if (likely(!flaws))                                                                        \
            continue;                                                                              \
        tuple_lanes flawed = 0;                                                                    \
        EACH_LANE                                                                                  \
        {                                                                                          \
            __attribute__((unused)) tuple_word x = a[i], y = b[i];                                 \
            outcome lane = thorough;                                                               \
            out[i] = lane.word;                                                                    \
            flawed |= lane_bit[i] & -(tuple_lanes)(lane.flaw != 0);                                \
        }                                                                                          \
        t.found[block] = flawed & t.active[block];                                                 \
    }                                                                                              \
    return

#define RUN(...) RUN_TWO_WAYS((__VA_ARGS__), (__VA_ARGS__))

LOOP void leave_all(tuple_task t)
{
    memcpy(t.found, t.active, t.blocks * sizeof *t.found);
}

/* Not 0 unless the word is a fixnum from -2^bits to below 2^bits. */
LOOP tuple_word beyond(tuple_word word, int bits)
{
    return (word + (4ULL << bits)) & (-(8ULL << bits) | 3);
}

LOOP tuple_word select_word(bool first, tuple_word x, tuple_word y)
{
    return y ^ ((x ^ y) & -(tuple_word)first);
}

LOOP tuple_word truth_word(bool truth)
{
    return select_word(truth, EUS_T, EUS_NIL);
}

/* Fixnums */

LOOP outcome of_fixnums(tuple_word x, tuple_word y, tuple_word result, tuple_word flaw)
{
    return (outcome){result & ~3ULL, ((x | y) & 3) | flaw};
}

LOOP outcome fixnum_test(tuple_word x, tuple_word y, bool truth)
{
    return (outcome){truth_word(truth), (x | y) & 3};
}

LOOP outcome multiply_small(tuple_word x, tuple_word y)
{
    return (outcome){(x >> 2) * y & ~3ULL, beyond(x, 30) | beyond(y, 30)};
}

LOOP outcome multiply(tuple_word x, tuple_word y)
{
    /* Flipping the sign bit and taking its weight away extends the sign in a vector's lanes. */
    tuple_word sign = 1ULL << 31, low = UINT32_MAX;
    tuple_word product = (((x >> 2 & low) ^ sign) - sign) * (((y >> 2 & low) ^ sign) - sign);
    return (outcome){product << 2, beyond(x, 31) | beyond(y, 31) | (product + (1ULL << 61)) >> 62};
}

/* Adding 2^52 puts a small whole double's value into its low bits, which converts both ways. */
#define MAGIC_BITS 0x4330000000000000ULL

LOOP double to_double(tuple_word number)
{
    double biased;
    number |= MAGIC_BITS;
    memcpy(&biased, &number, sizeof biased);
    return biased - 0x1p52;
}

LOOP tuple_word to_nearest(double number)
{
    tuple_word bits;
    number += 0x1p52;
    memcpy(&bits, &number, sizeof bits);
    return bits - MAGIC_BITS;
}

/* Vectors have no integer division, but below 2^50 that of doubles is exact enough. `sign` is all
 * ones if x is to be taken as negative. */
LOOP outcome divide(tuple_word x, tuple_word y, tuple_word sign, bool wants_remainder)
{
    tuple_word size = ((x ^ sign) - sign) >> 2, divisor = y >> 2;
    tuple_word quotient = to_nearest(to_double(size) * (1 / to_double(divisor)));
    tuple_word remainder = size - to_nearest(to_double(quotient) * to_double(divisor));
    tuple_word too_high = -(remainder >> 63);
    tuple_word result = wants_remainder ? remainder + (divisor & too_high) : quotient + too_high;
    return of_fixnums(x, y, ((result << 2) ^ sign) - sign, (size | (divisor - 1)) >> 50);
}

/* A divisor that all PEs share has its reciprocal taken once. */
LOOP void run_division(tuple_task t, bool wants_remainder)
{
    tuple_word shared = t.b.words[0];
    if (tuple_is_uniform(t.b)) {
        RUN_TWO_WAYS(divide(x, shared, 0, wants_remainder),
                     divide(x, shared, -(x >> 63), wants_remainder));
    }
    RUN(divide(x, y, -(x >> 63), wants_remainder));
}

LOOP outcome shift(tuple_word x, tuple_word y)
{
    tuple_word sign = -(x >> 63), leftward = x << (y >> 2 & 31);
    tuple_word rightward = ((x ^ sign) >> (-y >> 2 & 63)) ^ sign;
    bool right = (int64_t)y < 0;
    return of_fixnums(x, y, select_word(right, rightward, leftward),
                      beyond(y, 5) | select_word(right, 0, beyond(x, 30)));
}

LOOP float small_to_float(tuple_word fixnum)
{
    return (float)(int32_t)(fixnum >> 2);
}

LOOP void on_fixnums(tuple_task t)
{
    switch (t.operation) {
    case TUPLE_ADD:
        RUN(of_fixnums(x, y, x + y, (((x + y) ^ x) & ((x + y) ^ y)) >> 63));
    case TUPLE_SUBTRACT:
        RUN(of_fixnums(x, y, x - y, ((x ^ y) & ((x - y) ^ x)) >> 63));
    case TUPLE_MULTIPLY:
        RUN_TWO_WAYS(multiply_small(x, y), multiply(x, y));
    case TUPLE_DIVIDE:
        run_division(t, false);
        return;
    case TUPLE_MODULO:
        run_division(t, true);
        return;
    case TUPLE_MINIMUM:
        RUN(of_fixnums(x, y, (int64_t)x < (int64_t)y ? x : y, 0));
    case TUPLE_MAXIMUM:
        RUN(of_fixnums(x, y, (int64_t)x > (int64_t)y ? x : y, 0));
    case TUPLE_AND:
        RUN(of_fixnums(x, y, x & y, 0));
    case TUPLE_OR:
        RUN(of_fixnums(x, y, x | y, 0));
    case TUPLE_XOR:
        RUN(of_fixnums(x, y, x ^ y, 0));
    case TUPLE_SHIFT:
        RUN(shift(x, y));
    case TUPLE_LESS:
        RUN(fixnum_test(x, y, (int64_t)x < (int64_t)y));
    case TUPLE_GREATER:
        RUN(fixnum_test(x, y, (int64_t)x > (int64_t)y));
    case TUPLE_AT_MOST:
        RUN(fixnum_test(x, y, (int64_t)x <= (int64_t)y));
    case TUPLE_AT_LEAST:
        RUN(fixnum_test(x, y, (int64_t)x >= (int64_t)y));
    case TUPLE_EQUAL:
        RUN(fixnum_test(x, y, x == y));
    case TUPLE_SAME:
        RUN((outcome){truth_word(x == y), 0});
    case TUPLE_NOT:
        RUN((outcome){truth_word(x == EUS_NIL), 0});
    case TUPLE_ABSOLUTE:
        RUN((outcome){((int64_t)x < 0 ? -x : x) & ~3ULL, beyond(x, 60)});
    case TUPLE_EVEN:
        RUN(fixnum_test(x, x, (x & 4) == 0));
    case TUPLE_ODD:
        RUN(fixnum_test(x, x, (x & 4) != 0));
    case TUPLE_TO_FLOAT:
        RUN((outcome){tuple_float(small_to_float(x)), beyond(x, 31)});
    default:
        leave_all(t);
    }
}

/* Floats */

LOOP float as_float(tuple_word word)
{
    tuple_word converted = tuple_float(small_to_float(word));
    return tuple_float_value(select_word((word & 2) != 0, word, converted));
}

/* Not 0 unless the word is a float, or a fixnum that a float holds exactly. */
LOOP tuple_word inexact(tuple_word word)
{
    return select_word(tuple_is_float(word), 0, beyond(word, 24));
}

LOOP outcome of_floats(tuple_word x, tuple_word y, tuple_word result)
{
    return (outcome){result, ((x ^ TUPLE_TAG_FLOAT) | (y ^ TUPLE_TAG_FLOAT)) & TUPLE_TAG_MASK};
}

LOOP outcome of_mixture(tuple_word x, tuple_word y, tuple_word result)
{
    return (outcome){result, inexact(x) | inexact(y) | (~(x | y) & 2)};
}

#define RUN_ON_FLOATS(make_word, infix)                                                            \
    RUN_TWO_WAYS(of_floats(x, y, make_word(tuple_float_value(x) infix tuple_float_value(y))),      \
                 of_mixture(x, y, make_word(as_float(x) infix as_float(y))))

LOOP void on_floats(tuple_task t)
{
    switch (t.operation) {
    case TUPLE_ADD:
        RUN_ON_FLOATS(tuple_float, +);
    case TUPLE_SUBTRACT:
        RUN_ON_FLOATS(tuple_float, -);
    case TUPLE_MULTIPLY:
        RUN_ON_FLOATS(tuple_float, *);
    case TUPLE_DIVIDE:
        RUN_ON_FLOATS(tuple_float, /);
    case TUPLE_LESS:
        RUN_ON_FLOATS(truth_word, <);
    case TUPLE_GREATER:
        RUN_ON_FLOATS(truth_word, >);
    case TUPLE_AT_MOST:
        RUN_ON_FLOATS(truth_word, <=);
    case TUPLE_AT_LEAST:
        RUN_ON_FLOATS(truth_word, >=);
    case TUPLE_EQUAL:
        RUN_ON_FLOATS(truth_word, ==);
    case TUPLE_ABSOLUTE:
        RUN(of_floats(x, x, tuple_float(fabsf(tuple_float_value(x)))));
    case TUPLE_TO_FLOAT:
        RUN(of_floats(x, x, tuple_float(tuple_float_value(x))));
    case TUPLE_ROOT:
        RUN(of_floats(x, x, tuple_float(sqrtf(tuple_float_value(x)))));
    default:
        leave_all(t);
    }
}

/* Moving words */

LOOP void move(tuple_task t)
{
    for (size_t block = 0; block < t.blocks; block++) {
        const tuple_word *words = block_of(t.a, block);
        tuple_word *out = t.out + block * TUPLE_BLOCK;
        tuple_lanes lanes = t.active[block];
        if (lanes) {
            EACH_LANE
            {
                out[i] = select_word((lanes & lane_bit[i]) != 0, words[i], out[i]);
            }
        }
    }
}

LOOP void truth(tuple_task t)
{
    for (size_t block = 0; block < t.blocks; block++) {
        const tuple_word *words = block_of(t.a, block);
        tuple_lanes lanes = 0;
        if (t.active[block]) {
            EACH_LANE
            {
                lanes |= lane_bit[i] & -(tuple_lanes)(words[i] != EUS_NIL);
            }
        }
        t.found[block] = lanes & t.active[block];
    }
}

LOOP outcome widened(tuple_word word)
{
    eus_value number = eus_encode_float(tuple_float_value(word));
    tuple_word is_float = -(tuple_word)tuple_is_float(word);
    tuple_word flaw =
        (is_float & ((number & 3) ^ 2)) | (~is_float & -(tuple_word)((word & 3) == 2));
    return (outcome){(number & is_float) | (word & ~is_float), flaw};
}

LOOP void widen(tuple_task t)
{
    RUN_TWO_WAYS(((outcome){x, x & 3}), widened(x));
}

#define DEFINE_KERNEL(set, loop, attributes)                                                       \
    attributes static void set##_##loop(const tuple_task *task)                                    \
    {                                                                                              \
        loop(*task);                                                                               \
    }

#define DEFINE_KERNELS(set, attributes)                                                            \
    DEFINE_KERNEL(set, on_fixnums, attributes)                                                     \
    DEFINE_KERNEL(set, on_floats, attributes)                                                      \
    DEFINE_KERNEL(set, widen, attributes)                                                          \
    DEFINE_KERNEL(set, move, attributes)                                                           \
    DEFINE_KERNEL(set, truth, attributes)                                                          \
    static const tuple_kernels set = {set##_on_fixnums, set##_on_floats, set##_widen, set##_move,  \
                                      set##_truth}

DEFINE_KERNELS(portable, );
#ifdef __x86_64__
DEFINE_KERNELS(avx2, __attribute__((target("avx2"))));
DEFINE_KERNELS(avx512, __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw"))));
#endif

const tuple_kernels *tuple_usable_kernels(size_t rank)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw") && rank-- == 0)
        return &avx512;
    if (__builtin_cpu_supports("avx2") && rank-- == 0)
        return &avx2;
#endif
    return rank == 0 ? &portable : NULL;
}
