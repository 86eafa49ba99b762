/* The loops that the host's vector instructions run, over rows in blocks of 64 PEs.
 *
 * A kernel skips the blocks that have no active PE, works on every lane of the others, and does
 * only the everyday case. Where it cannot do a lane it leaves a number or a truth value, never a
 * pointer. */
#ifndef TARGETS_TUPLE_KERNEL_H
#define TARGETS_TUPLE_KERNEL_H

#include "targets/tuple/word.h"

enum { TUPLE_BLOCK = 64 };

/* A bit for each lane of a block. An array of them is a set of PEs. */
typedef uint64_t tuple_lanes;

typedef enum {
    TUPLE_NO_OPERATOR,
    TUPLE_ADD,
    TUPLE_SUBTRACT,
    TUPLE_MULTIPLY,
    TUPLE_DIVIDE,
    TUPLE_MODULO,
    TUPLE_MINIMUM,
    TUPLE_MAXIMUM,
    TUPLE_AND,
    TUPLE_OR,
    TUPLE_XOR,
    TUPLE_SHIFT,
    TUPLE_LESS,
    TUPLE_GREATER,
    TUPLE_AT_MOST,
    TUPLE_AT_LEAST,
    TUPLE_EQUAL,
    TUPLE_SAME,
    /* These look at the first operand only. */
    TUPLE_NOT,
    TUPLE_ABSOLUTE,
    TUPLE_EVEN,
    TUPLE_ODD,
    TUPLE_TO_FLOAT,
    TUPLE_ROOT
} tuple_operator;

/* A word for each PE: a row, or one block of equal words that stands for all blocks. */
typedef struct tuple_operand {
    const tuple_word *words;
    size_t mask; /* of a PE's number, to give its position */
} tuple_operand;

static inline tuple_operand tuple_row_operand(const tuple_word *row)
{
    return (tuple_operand){row, SIZE_MAX};
}

static inline tuple_operand tuple_block_operand(const tuple_word *block)
{
    return (tuple_operand){block, TUPLE_BLOCK - 1};
}

static inline bool tuple_is_uniform(tuple_operand operand)
{
    return operand.mask != SIZE_MAX;
}

static inline tuple_word tuple_word_at(tuple_operand operand, size_t pe)
{
    return operand.words[pe & operand.mask];
}

typedef struct tuple_task {
    size_t blocks;
    const tuple_lanes *active;
    tuple_operator operation;
    tuple_operand a, b;
    tuple_word *out;    /* overlaps no operand */
    tuple_lanes *found; /* gets a set of active PEs */
} tuple_task;

typedef void tuple_kernel(const tuple_task *task);

typedef struct tuple_kernels {
    /* These find the PEs that they could not do. */
    tuple_kernel *on_fixnums;
    tuple_kernel *on_floats; /* one of two operands may be a fixnum */
    tuple_kernel *widen;     /* from words to the FE's values, where that needs no cell */

    tuple_kernel *move;  /* writes the active lanes alone */
    tuple_kernel *truth; /* finds the PEs whose word is not nil */
} tuple_kernels;

/* Those that this processor can run, fastest first; NULL after the last, which is portable. */
const tuple_kernels *tuple_usable_kernels(size_t rank);

#endif
