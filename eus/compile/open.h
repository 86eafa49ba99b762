/* Opening calls, which only the host's back ends ask for.
 *
 * An opened call gives the values, errors and backtraces that the call would have given. Code that
 * has a function built in is compiled again when that is redefined. */
#ifndef EUS_COMPILE_OPEN_H
#define EUS_COMPILE_OPEN_H

#include "eus/compile/resolve.h"

/* These two take a call that is resolved, and give it back unless they can do better. */
eus_node *eus_open_primitive(eus_unit *unit, eus_value name, eus_value primitive, eus_node *call);
eus_node *eus_open_function(eus_unit *unit, eus_value name, eus_node *call);

/* NULL unless the primitive calls a function on the elements of a sequence, and can be a loop. */
eus_node *eus_open_sequence_call(eus_unit *unit, eus_value name, eus_value primitive,
                                 eus_value arguments);

/* The operation that a library function is for two operands, with the same errors; or NULL. */
eus_node *eus_inline_pair(eus_unit *unit, eus_value name, eus_node *first, eus_node *second);
/* NULL unless the primitive is a quick function for so many operands. */
eus_node *eus_quick_node(eus_unit *unit, eus_value primitive, eus_node *const *operands,
                         size_t count);

/* Whether that is the first of the primitive's names, as C spells them. */
bool eus_is_primitive_named(eus_value primitive, const char *name);
/* Records that the code has the symbol's function built in. */
void eus_rely_on(eus_unit *unit, eus_value name, eus_value function);
/* Makes the nodes that follow lie within a call of a template or a primitive. */
void eus_enter_call(eus_unit *unit, eus_value callee);

/* A variable with no name, bound to the value. */
eus_local *eus_hold(eus_unit *unit, eus_bindings *bindings, eus_node *value);
/* The same for an operand, unless that is a constant. Use the result through eus_reuse. */
eus_node *eus_settle(eus_unit *unit, eus_bindings *bindings, eus_node *value);
eus_node *eus_reuse(eus_unit *unit, const eus_node *settled);

#endif
