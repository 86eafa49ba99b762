/* Random numbers. The generator is POSIX's rand48, with its 48 bits in the first element of an
 * integer-vector, so a seeded program draws the numbers that it draws in EusLisp. */
#include "eus/core/primitive.h"
#include "eus/data/bignum.h"

#include <sys/random.h>
#include <time.h>

enum { STATE_BITS = 48 };

static eus_value make_state(eus_context *ctx, int64_t first, int64_t second)
{
    eus_value state = eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, 2);
    eus_integers(state)[0] = first;
    eus_integers(state)[1] = second;
    return state;
}

static int64_t *arg_state(eus_context *ctx, eus_args args, size_t index)
{
    eus_value state = eus_arg_is_true(args, index)
                          ? args.values[index]
                          : eus_variable(ctx, EUS_KNOWN(ctx, "*random-state*"));
    if (!eus_has_kind(state, EUS_KIND_INTEGER_VECTOR) || eus_vector_length(state) < 2)
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants an integer-vector of two as its state, got %v",
                  state);
    return eus_integers(state);
}

/* Threads that share a state never draw the same number twice. */
static uint64_t draw(int64_t *state)
{
    const uint64_t mask = ((uint64_t)1 << STATE_BITS) - 1;
    int64_t old = __atomic_load_n(state, __ATOMIC_RELAXED);
    uint64_t bits;
    do {
        bits = ((uint64_t)old * 0x5deece66d + 11) & mask;
    } while (!__atomic_compare_exchange_n(state, &old, (int64_t)((old & ~mask) | bits), true,
                                          __ATOMIC_RELAXED, __ATOMIC_RELAXED));
    return bits;
}

/* Halving keeps the work near linear. The generator's low bits are weak and are left out. */
static eus_value draw_bits(eus_context *ctx, int64_t *state, size_t count)
{
    if (count <= 32)
        return eus_fixnum((int64_t)(draw(state) >> (STATE_BITS - count)));
    eus_value high = draw_bits(ctx, state, count - count / 2);
    return eus_add(ctx, eus_shift_integer(ctx, high, (int64_t)(count / 2)),
                   draw_bits(ctx, state, count / 2));
}

EUS_DEFUN(random, "random", "(range &optional (state *random-state*))",
          "A random number from zero to below the range; an integer if the range is one.")
{
    eus_value range = args.values[0];
    double scale = eus_arg_double(ctx, args, 0) * 0x1p-48;
    int64_t *state = arg_state(ctx, args, 1);
    if (!eus_is_integer(range))
        return eus_float(ctx, scale * (double)draw(state));
    if (scale > -1 && scale < 1)
        return eus_fixnum((int64_t)(scale * (double)draw(state)));
    size_t bits = eus_integer_bits(range) + 32;
    eus_value number = eus_modulo(ctx, draw_bits(ctx, state, bits), range);
    return scale < 0 ? eus_subtract(ctx, eus_fixnum(0), number) : number;
}

EUS_DEFUN(make_random_state, "make-random-state", "(&optional (state *random-state*))",
          "A copy of a random state, or for t a new one that the system seeds.")
{
    if (eus_arg_or(args, 0, EUS_NIL) != EUS_T) {
        int64_t *state = arg_state(ctx, args, 0);
        return make_state(ctx, __atomic_load_n(state, __ATOMIC_RELAXED), state[1]);
    }
    uint64_t seed;
    if (getrandom(&seed, sizeof seed, GRND_NONBLOCK) != sizeof seed)
        seed = (uint64_t)time(NULL) << 32 ^ (uint64_t)clock() << 16;
    return make_state(ctx, (int64_t)(seed >> (64 - STATE_BITS)), (int64_t)(seed & 0xffff));
}

static void define_state(eus_context *ctx, __attribute__((unused)) void *state)
{
    eus_define_variable(ctx, "*random-state*", make_state(ctx, 123456, 789012));
}

EUS_STATE(random_numbers, .open = define_state);
