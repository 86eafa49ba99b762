/* Long work on raw data, which lets collections run and which an interrupt can end. */
#ifndef EUS_SYSTEM_CANCELLABLE_H
#define EUS_SYSTEM_CANCELLABLE_H

#include "eus/core/context.h"

/* eus_blocking for work that asks base_is_cancelled, which says yes once an interrupt is due. The
 * interrupt is then delivered, so the work must leave nothing for its caller to free. */
void eus_cancellable(eus_context *ctx, void (*work)(void *data), void *data);

#endif
