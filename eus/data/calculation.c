#include "eus/data/calculation.h"

#include "eus/core/error.h"
#include "eus/core/registry.h"
#include "eus/data/errand.h"

#include <stdlib.h>

enum {
    SHORT_LIMBS = 128,   /* such numbers take microseconds, and at most 11 KB of stack */
    LONG_WORK = 1 << 24, /* limbs times width */
    /* Memory, in lengths of the longest number. GMP 6 was seen to take at most 8.5. */
    NARROW_WIDTH = 32,
    NARROW_APPETITE = 3,
    WIDE_APPETITE = 10,
    UNTRIED_BYTES = 128 << 10
};

typedef struct accumulator {
    mpz_t number;
    bool ready;
} accumulator;

static void close_accumulator(void *state)
{
    accumulator *result = state;
    if (result->ready)
        mpz_clear(result->number);
    result->ready = false;
}

EUS_STATE(calculations, .context_size = sizeof(accumulator), .close_context = close_accumulator);

static mpz_ptr open_accumulator(eus_context *ctx)
{
    accumulator *result = EUS_CONTEXT_STATE(ctx, calculations);
    if (!result->ready)
        mpz_init(result->number);
    result->ready = true;
    return result->number;
}

void eus_free_accumulator(eus_context *ctx)
{
    close_accumulator(EUS_CONTEXT_STATE(ctx, calculations));
}

static size_t bytes_needed(const eus_calculation *given)
{
    return given->limbs * sizeof(mp_limb_t) *
           (given->width <= NARROW_WIDTH ? NARROW_APPETITE : WIDE_APPETITE);
}

/* GMP's allocator belongs to the whole process, and so to the host. All that is left is to try. */
static bool can_have(size_t bytes)
{
    if (bytes <= UNTRIED_BYTES)
        return true;
    void *volatile trial = malloc(bytes);
    bool found = trial;
    free(trial);
    return found;
}

typedef struct attempt {
    eus_calculation given;
    mpz_ptr result;
    bool had_memory;
} attempt;

static void make_attempt(void *data)
{
    attempt *run = data;
    run->had_memory = can_have(bytes_needed(&run->given));
    if (run->had_memory)
        run->given.apply(run->result, &run->given);
}

/* An errand's copy of an attempt. */
typedef struct job {
    attempt run;
    mpz_t a, b, result;
    mp_limb_t copies[]; /* of a, b and the text */
} job;

static size_t limbs_in(mpz_srcptr number)
{
    return number ? mpz_size(number) : 0;
}

static mpz_srcptr copy_number(mpz_ptr copy, mpz_srcptr number, mp_limb_t *room)
{
    if (!number)
        return NULL;
    memcpy(room, mpz_limbs_read(number), mpz_size(number) * sizeof *room);
    return mpz_roinit_n(copy, room, mpz_sgn(number) * (mp_size_t)mpz_size(number));
}

static void prepare_job(void *memory, void *data)
{
    job *work = memory;
    eus_calculation given = ((const attempt *)data)->given;
    mp_limb_t *second = work->copies + limbs_in(given.a);
    if (given.text)
        given.text = memcpy(second + limbs_in(given.b), given.text, given.text_size);
    given.a = copy_number(work->a, given.a, work->copies);
    given.b = copy_number(work->b, given.b, second);
    mpz_init(work->result);
    work->run = (attempt){given, work->result, false};
}

static void collect_job(eus_context *ctx, void *memory, void *data)
{
    job *work = memory;
    attempt *run = data;
    run->had_memory = work->run.had_memory;
    run->result = open_accumulator(ctx);
    mpz_swap(run->result, work->result);
    if (run->given.text)
        memcpy(run->given.text, work->run.given.text, run->given.text_size);
}

static void release_job(void *memory)
{
    mpz_clear(((job *)memory)->result);
}

static mpz_srcptr calculate_with_care(eus_context *ctx, const eus_calculation *given)
{
    static const eus_errand_type errand = {prepare_job, make_attempt, collect_job, release_job};
    attempt run = {.given = *given};
    if (given->limbs * given->width > LONG_WORK || !eus_has_stack_for_library(ctx)) {
        size_t limbs = limbs_in(given->a) + limbs_in(given->b) + 1;
        eus_run_errand(ctx, &errand, sizeof(job) + limbs * sizeof(mp_limb_t) + given->text_size,
                       &run);
    } else {
        run.result = open_accumulator(ctx);
        eus_blocking(ctx, make_attempt, &run);
    }
    if (!run.had_memory)
        eus_error(ctx, EUS_ERROR_HEAP,
                  "there is no memory to calculate with %zu bits: it may take %zu bytes",
                  given->limbs * GMP_NUMB_BITS, bytes_needed(given));
    return run.result;
}

mpz_srcptr eus_calculate(eus_context *ctx, const eus_calculation *calculation)
{
    if (unlikely(calculation->limbs > SHORT_LIMBS))
        return calculate_with_care(ctx, calculation);
    mpz_ptr result = open_accumulator(ctx);
    calculation->apply(result, calculation);
    return result;
}
