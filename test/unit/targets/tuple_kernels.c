/* Every set of kernels that this processor can run, against plain arithmetic. */
#include "targets/tuple/kernel.h"
#include "test/unit/random.h"
#include "test/unit/suite.h"

static tuple_lanes run(tuple_kernel *kernel, tuple_operator operation, tuple_word *out,
                       const tuple_word *a, const tuple_word *b)
{
    tuple_lanes all = UINT64_MAX, left;
    kernel(
        &(tuple_task){1, &all, operation, tuple_row_operand(a), tuple_row_operand(b), out, &left});
    return left;
}

/* Numbers of every size, and often next to a power of two. */
static int64_t draw_integer(uint64_t *seed)
{
    int64_t power = (int64_t)1 << random_below(seed, 62);
    int64_t size = random_below(seed, 2) ? power - 1 - random_below(seed, 2)
                                         : (int64_t)random_between(seed, 0, (double)power);
    return random_below(seed, 3) ? size : -size - 1;
}

static bool is_right(tuple_operator operation, int64_t x, int64_t y, tuple_word got)
{
    __int128 value = eus_fixnum_value(got);
    switch (operation) {
    case TUPLE_ADD:
        return value == x + y;
    case TUPLE_SUBTRACT:
        return value == x - y;
    case TUPLE_MULTIPLY:
        return value == (__int128)x * y;
    case TUPLE_DIVIDE:
        return y && value == x / y;
    case TUPLE_MODULO:
        return y && value == x % y;
    case TUPLE_SHIFT:
        return y > -64 && y < 64 && value == (y < 0 ? x >> -y : x * ((__int128)1 << y));
    default:
        return got == eus_boolean(x < y);
    }
}

static void check_fixnums(const tuple_kernels *kernels, tuple_operator operation)
{
    uint64_t seed = 1;
    size_t done = 0, wrong = 0;
    for (int round = 0; round < 500; round++) {
        tuple_word a[TUPLE_BLOCK], b[TUPLE_BLOCK], out[TUPLE_BLOCK];
        for (size_t i = 0; i < TUPLE_BLOCK; i++) {
            a[i] = eus_fixnum(round % 2 ? draw_integer(&seed) : random_below(&seed, 1 << 30));
            b[i] = eus_fixnum(round % 2 ? draw_integer(&seed) : 1 + random_below(&seed, 30));
        }
        if (round % 2)
            b[0] = EUS_NIL;
        tuple_lanes left = run(kernels->on_fixnums, operation, out, a, b);
        wrong += (round % 2 ? !(left & 1) : left != 0) || mem_is_reference(out[0]);
        for (size_t i = 1; i < TUPLE_BLOCK; i++) {
            if (left >> i & 1)
                continue;
            done++;
            wrong += !is_right(operation, eus_fixnum_value(a[i]), eus_fixnum_value(b[i]), out[i]);
        }
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT(done > 1000);
}

static void a_lane_of_fixnums_is_right_or_is_left(void)
{
    const tuple_operator operations[] = {TUPLE_ADD,    TUPLE_SUBTRACT, TUPLE_MULTIPLY, TUPLE_DIVIDE,
                                         TUPLE_MODULO, TUPLE_SHIFT,    TUPLE_LESS};
    for (size_t rank = 0; tuple_usable_kernels(rank); rank++)
        for (size_t i = 0; i < sizeof operations / sizeof *operations; i++)
            check_fixnums(tuple_usable_kernels(rank), operations[i]);
}

static void floats_mix_with_small_fixnums_only(void)
{
    tuple_word a[TUPLE_BLOCK], b[TUPLE_BLOCK], out[TUPLE_BLOCK];
    for (int i = 0; i < TUPLE_BLOCK; i++) {
        a[i] = tuple_float((float)i / 3);
        b[i] = i % 2 ? eus_fixnum(-i) : tuple_float(0.7F);
    }
    a[1] = eus_fixnum(1);
    b[2] = eus_fixnum(1 << 25);
    b[3] = tuple_cons_word(0, 0);
    for (size_t rank = 0; tuple_usable_kernels(rank); rank++) {
        CU_ASSERT_EQUAL(run(tuple_usable_kernels(rank)->on_floats, TUPLE_MULTIPLY, out, a, b),
                        2 | 4 | 8);
        for (int i = 4; i < TUPLE_BLOCK; i++)
            CU_ASSERT_EQUAL(tuple_float_value(out[i]), (float)i / 3 * (i % 2 ? (float)-i : 0.7F));
    }
}

int main(void)
{
    return RUN_SUITE("TUPLE's kernels", NULL, NULL, TEST(a_lane_of_fixnums_is_right_or_is_left),
                     TEST(floats_mix_with_small_fixnums_only));
}
