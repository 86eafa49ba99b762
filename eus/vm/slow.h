/* The slow forms that both back ends share. The context is up to date when they are called. */
#ifndef EUS_VM_SLOW_H
#define EUS_VM_SLOW_H

#include "eus/vm/quick.h"

/* Calls the primitive of a quick function with the first `count` operands. */
eus_value eus_call_slowly(eus_context *ctx, eus_value primitive, size_t count, eus_value a,
                          eus_value b, eus_value c);
/* The same for reading an element. */
eus_value eus_element_slowly(eus_context *ctx, eus_value primitive, eus_value sequence,
                             eus_value index);
/* Takes the next item, or gives false. Errors name the primitive whose walk it is. */
bool eus_step_slowly(eus_context *ctx, eus_walk *walk, eus_walk_manner manner, eus_value primitive);

#endif
