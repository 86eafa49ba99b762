/* Values on their way between the FE and the back end. Nothing here collects the back end. */
#ifndef TARGETS_TUPLE_LINK_H
#define TARGETS_TUPLE_LINK_H

#include "targets/tuple/machine.h"

/* A double is rounded, a pe-reference becomes what it stands for, and a cell is pointed to. */
tuple_word tuple_from_front(tuple_machine *m, eus_value value);

/* A cell of the back end becomes a pe-reference, always the same one. */
eus_value tuple_refer(tuple_machine *m, tuple_word word);
/* Conses and vectors are copied, with their sharing and cycles. `pe` holds the word. */
eus_value tuple_copy(tuple_machine *m, tuple_word word, size_t pe);
/* A vector with the copy of, or the reference to, each PE's word. */
eus_value tuple_gather(tuple_machine *m, const tuple_word *row, bool by_reference);

/* Makes an object of the FE point to a cell of the back end. */
void tuple_link(tuple_machine *m, eus_value object, tuple_word cell);
/* NULL if it points to none. */
tuple_acu_cell *tuple_linked_cell(tuple_machine *m, eus_value object);
/* A symbol's cell in the ACU. If it has none yet, takes one that the caller has reserved. */
tuple_acu_cell *tuple_intern(tuple_machine *m, eus_value symbol);

#endif
