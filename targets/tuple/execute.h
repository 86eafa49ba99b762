/* Running code on all active PEs in lockstep.
 *
 * Evaluating a node writes its value into a row of the stack, on the active PEs only. It is never
 * begun with none active. PEs that jump away drop out of the active set, and join it again when
 * the ACU comes to where they wait. */
#ifndef TARGETS_TUPLE_EXECUTE_H
#define TARGETS_TUPLE_EXECUTE_H

#include "targets/tuple/code.h"
#include "targets/tuple/primitive.h"

void tuple_evaluate(tuple_machine *m, const tuple_node *node, size_t row);
/* The words of a node's value. They are pushed unless they lie in a row already and stay so. */
tuple_operand tuple_fetch(tuple_machine *m, const tuple_node *node, bool may_change);

void tuple_store(tuple_machine *m, size_t row, tuple_operand value);

/* call.c */

void tuple_apply_to_nodes(tuple_machine *m, const tuple_primitive *primitive,
                          const tuple_node *node, size_t row);
tuple_acu_cell *tuple_named_function(tuple_machine *m, const tuple_node *node);
void tuple_call_named(tuple_machine *m, const tuple_node *node, size_t row);
void tuple_call_values(tuple_machine *m, const tuple_node *node, size_t row);
void tuple_make_closure(tuple_machine *m, const tuple_node *node, size_t row);

static inline bool tuple_any_active(const tuple_machine *m)
{
    return !tuple_is_empty(m, m->active);
}

static inline void tuple_evaluate_if_any(tuple_machine *m, const tuple_node *node, size_t row)
{
    if (tuple_any_active(m))
        tuple_evaluate(m, node, row);
}

static inline size_t tuple_push_value(tuple_machine *m, const tuple_node *node)
{
    size_t row = tuple_push(m);
    tuple_evaluate_if_any(m, node, row);
    return row;
}

static inline void tuple_store_word(tuple_machine *m, size_t row, tuple_word word)
{
    tuple_word block[TUPLE_BLOCK];
    tuple_store(m, row, tuple_spread(block, word));
}

#endif
