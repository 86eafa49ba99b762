/* Structure that may be shared or circular, as the reader's labels and *print-circle* meet it. */
#ifndef EUS_SYNTAX_GRAPH_H
#define EUS_SYNTAX_GRAPH_H

#include "eus/core/cell.h"

/* What a walk does with each reference. `visit` gives what the reference should be from now on, and
 * sets `*enter` to have the walk go into that; it must do so only once for a cell. */
typedef eus_value eus_visitor(eus_context *ctx, void *data, eus_value value, bool *enter);

/* Goes through conses, general vectors and visible slots, in constant C stack. Gives the root. */
eus_value eus_walk_graph(eus_context *ctx, eus_value root, eus_visitor *visit, void *data);

/* False only if following the cdrs never ends. */
bool eus_is_finite_list(eus_value list);

/* The positions of an instance's visible slots, as a vector of fixnums. */
eus_value eus_visible_slots(eus_context *ctx, eus_value instance);

#endif
