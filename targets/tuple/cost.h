/* Emulated time. The unit is the paper's: one assignment of a word within the FE. */
#ifndef TARGETS_TUPLE_COST_H
#define TARGETS_TUPLE_COST_H

enum {
    /* Section 2 gives these, for one word. */
    TUPLE_COST_FE_ACU = 600,
    TUPLE_COST_FE_PE = 15000,
    TUPLE_COST_ACU_PE = 20,
    TUPLE_COST_MESH = 60,

    /* The rest is assumed; docs/tuple.md gives the reasons. */
    TUPLE_COST_ACU_INSTRUCTION = 1,
    TUPLE_COST_PE_INSTRUCTION = TUPLE_COST_ACU_PE / 2,
    TUPLE_COST_ROUTER = 16 * TUPLE_COST_MESH,
    TUPLE_COST_BLOCK_WORD = TUPLE_COST_ACU_PE, /* after the first word of a block transfer */
    TUPLE_COST_FE_LIVE_WORD = 5,               /* of marking and sweeping in the FE */

    /* What follows from those. */
    TUPLE_COST_MOVE = 2 * TUPLE_COST_PE_INSTRUCTION,                   /* load, store */
    TUPLE_COST_STEP = 3 * TUPLE_COST_PE_INSTRUCTION,                   /* load, operate, store */
    TUPLE_COST_BRANCH = TUPLE_COST_PE_INSTRUCTION + TUPLE_COST_ACU_PE, /* is any PE active? */
    TUPLE_COST_ACU_STEP = 3 * TUPLE_COST_ACU_INSTRUCTION
};

#endif
