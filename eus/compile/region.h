/* Regions: the parts of bytecode that can give way to native code while the program runs.
 *
 * A region is a whole lambda, or one loop in it. A lambda's native code takes over at its next
 * call. A loop's takes over at its next turn, so it also serves a call that runs for long: it loads
 * the variables from the machine's registers, runs the loop to its end and writes them back.
 *
 * Code that has regions keeps its tree, so native code is made from the very tree that is running.
 * No macro is expanded again, and the two cannot differ in what they assumed. */
#ifndef EUS_COMPILE_REGION_H
#define EUS_COMPILE_REGION_H

#include "eus/compile/tree.h"

/* A block or a tag outside a loop, to which something inside jumps. */
typedef struct eus_way_out {
    eus_target *target;
    int number; /* from 1; 0 is the loop's own end */
    struct eus_way_out *next;
} eus_way_out;

/* A loop's registers, counted from its first. */
enum {
    EUS_REGION_VALUE, /* on the way in, a tag's position; on the way out, a block's value */
    EUS_REGION_WAY,   /* the number of the way out, as a fixnum */
    EUS_REGION_REGISTERS
};

typedef struct eus_region {
    const eus_code *native; /* of a loop, or NULL. The machine knows that this comes first */
    struct eus_region *outer;
    eus_lambda *lambda;
    const eus_node *loop; /* a WHILE, a FOR_EACH or a TAGBODY; or NULL */
    int registers;
    eus_way_out *ways_out;
    /* See eus/native/heat.c. */
    uint32_t own_samples, samples, bursts, stage;
} eus_region;

#endif
