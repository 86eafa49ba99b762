/* Copying objects. Hidden slots are passed over: in a copy they are nil. */
#ifndef EUS_BUILTIN_COPY_H
#define EUS_BUILTIN_COPY_H

#include "eus/core/context.h"

/* Copies all that `object` reaches, with the same sharing and cycles. Symbols, packages, classes,
 * functions and foreign strings stay themselves. */
eus_value eus_copy_object(eus_context *ctx, eus_value object);

#endif
