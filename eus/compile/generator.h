/* What the files of the bytecode generator share.
 *
 * Registers are handed out like a stack. A node writes its destination only as its last step, so
 * the destination may be a variable that the node reads. */
#ifndef EUS_COMPILE_GENERATOR_H
#define EUS_COMPILE_GENERATOR_H

#include "eus/compile/assembler.h"
#include "eus/compile/region.h"

/* Destinations other than a register. */
enum { DISCARD = -1, RETURN = -2 };

/* What a jump out of a form has to undo: dynamic bindings, or else one exit point. */
typedef struct nest {
    int bindings;
    const struct nest *outer;
} nest;

typedef struct landing {
    eus_label label;
    int destination;
    const nest *nest;
    const eus_region *region;
} landing;

typedef struct generator {
    eus_assembler out;
    eus_lambda *lambda;
    const nest *nest;
    eus_region *region; /* NULL if the code has none */
    int next, size;
} generator;

#define EMIT(g, node, name, ...) eus_emit(&(g)->out, node, EUS_DO_##name, ##__VA_ARGS__)

void eus_generate(generator *g, const eus_node *node, int destination);
/* Jumps if the node's truth is `sense`. */
void eus_branch(generator *g, const eus_node *node, bool sense, eus_label *label);

int eus_take_registers(generator *g, int count);
/* The register to compute into, for eus_deliver to pass on. */
int eus_register_for(generator *g, int destination);
void eus_deliver(generator *g, int source, int destination);
void eus_deliver_constant(generator *g, eus_value value, int destination);
/* Computes the node into the next register. */
int eus_temporary(generator *g, const eus_node *node);
int eus_value_register(generator *g, const eus_node *node);
/* A variable serves as an operand where it is, unless a later operand may change it. */
int eus_operand_register(generator *g, const eus_node *parent, size_t index);
bool eus_is_plain_constant(const eus_node *node);

/* Undoes what lies between here and the target, and goes there with the register's value. */
void eus_leave_for(generator *g, eus_target *target, int value);
void eus_leave_nests(generator *g, const nest *until);

void eus_generate_call(generator *g, const eus_node *node, int destination);
bool eus_is_quick_test(const eus_node *node);
void eus_generate_quick(generator *g, const eus_node *node, int destination);
void eus_branch_on_quick(generator *g, const eus_node *node, bool sense, eus_label *label);

/* For WHILE and FOR_EACH. */
void eus_generate_loop(generator *g, const eus_node *node, int destination);

/* These do nothing unless the lambda has a keeper. A NULL loop stands for the whole lambda. */
void eus_begin_region(generator *g, const eus_node *loop);
/* Where a turn of the innermost region's loop begins. Its native code comes back at `after`. */
void eus_begin_turn(generator *g, eus_label *after);
void eus_end_region(generator *g, eus_label *after);
/* Tells the regions that a jump to the target leaves. */
void eus_note_way_out(generator *g, eus_target *target);

#endif
