/* The stacks that a profile has seen, as a tree in malloc'd memory. Its user does the locking.
 *
 * A node stands for a primitive, for a template and so all its closures, or for an activity.
 * Recursion of a function into itself is one node. Where memory is short, the nearest caller that
 * has a node pays. */
#ifndef EUS_PROFILE_CALL_TREE_H
#define EUS_PROFILE_CALL_TREE_H

#include "eus/core/frame.h"

typedef enum { EUS_IN_COLLECTOR, EUS_IN_COMPILER, EUS_IN_DEEP_STACK } eus_pseudo_frame;

typedef struct eus_call_node {
    eus_value key;
    uint32_t parent, first_child, sibling; /* 0 is the root, and no one's child or sibling */
    uint64_t nanoseconds, bytes;
} eus_call_node;

/* Of a deeper stack, so many of the innermost frames count. */
enum { EUS_SAMPLED_FRAMES = 4096 };

typedef struct eus_call_tree {
    eus_call_node *nodes;
    uint32_t count, capacity;
    eus_value keys[2 * EUS_SAMPLED_FRAMES + 1]; /* room for one stack */
} eus_call_tree;

/* NULL if memory is short. */
eus_call_tree *eus_make_call_tree(void);
void eus_free_call_tree(eus_call_tree *tree);
void eus_trace_call_tree(const eus_call_tree *tree, mem_tracer *tracer);

void eus_charge_stack(eus_call_tree *tree, eus_position at, uint64_t nanoseconds,
                      uint64_t collector_nanoseconds, uint64_t bytes);

/* What sys:stop-profile gives. */
eus_value eus_list_call_tree(eus_context *ctx, const eus_call_tree *tree);

#endif
