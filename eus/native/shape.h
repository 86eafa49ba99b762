/* Choosing how each variable and each intermediate result is held in C.
 *
 * Only what can be proved decides what a shape may hold. A declaration, or a type that the
 * machine has seen, is a hint about what is worth keeping unboxed. A wrong one costs time and
 * nothing else. */
#ifndef EUS_NATIVE_SHAPE_H
#define EUS_NATIVE_SHAPE_H

#include "eus/compile/tree.h"

typedef enum {
    EUS_SHAPE_NONE,    /* the node never gives a value */
    EUS_SHAPE_COUNTER, /* a fixnum that starts small and moves in steps of one, so cannot overflow
                        */
    EUS_SHAPE_REAL,    /* a double */
    EUS_SHAPE_VALUE,
    EUS_SHAPE_NUMBER /* an eus_number: any value, with floats unboxed */
} eus_shape;

typedef struct eus_survey {
    size_t size;      /* in nodes */
    size_t arguments; /* the most that one call has, plus 1; 0 if there is no call */
    bool loops, catches;
} eus_survey;

/* Of a tree, without the lambdas inside it. */
eus_survey eus_survey_tree(eus_context *ctx, const eus_node *node);

/* Sets the shape of the lambda's nodes and variables. `seen` is that of its bytecode, or NULL. */
void eus_infer_shapes(eus_context *ctx, const eus_lambda *lambda, const uint8_t *seen);

/* The eus_seen bits of an operation or a quick function; 0 if nothing is known. */
static inline unsigned eus_seen_at(const uint8_t *seen, const eus_node *node)
{
    return seen ? __atomic_load_n(&seen[node->offset], __ATOMIC_RELAXED) : 0;
}

/* How C spells a quick function of doubles, or NULL if it has no such form. */
const char *eus_real_form(const eus_node *quick);

static inline bool eus_is_arithmetic(const eus_node *node)
{
    return node->kind == EUS_NODE_OPERATION && node->number >= EUS_OP_ADD &&
           node->number <= EUS_OP_DIVIDE;
}

#endif
