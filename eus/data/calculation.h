/* Calling GMP safely.
 *
 * GMP aborts when malloc fails, checks no stack limit and cannot be interrupted. So a calculation
 * of any size first makes sure that its memory can be had, and runs outside the heap. One that may
 * take more than about ten milliseconds, or more stack than is left, is an errand. */
#ifndef EUS_DATA_CALCULATION_H
#define EUS_DATA_CALCULATION_H

#include "eus/core/context.h"

#include <gmp.h>

typedef struct eus_calculation {
    /* It may use nothing but the fields below. */
    void (*apply)(mpz_ptr result, const struct eus_calculation *given);
    mpz_srcptr a, b; /* either may be NULL */
    int64_t count;
    char *text; /* to read or to write, or NULL */
    size_t text_size;

    size_t limbs; /* of the longest number, which may be the result */
    size_t width; /* how often the schoolbook method would pass over that number */
} eus_calculation;

/* The result is in the thread's accumulator, so an error leaks nothing, and most calculations call
 * malloc not at all. It lasts until Lisp next runs. */
mpz_srcptr eus_calculate(eus_context *ctx, const eus_calculation *calculation);

/* Frees the accumulator, which is worth doing after a result of more than so many limbs. */
enum { EUS_KEPT_LIMBS = 1 << 14 };
void eus_free_accumulator(eus_context *ctx);

#endif
