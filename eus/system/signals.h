/* Unix signals, whose Lisp handlers run at safepoints. */
#ifndef EUS_SYSTEM_SIGNALS_H
#define EUS_SYSTEM_SIGNALS_H

#include "eus/core/context.h"

/* Calls the handlers of the signals that have come for this context. */
void eus_run_signal_handlers(eus_context *ctx);

/* In the child of a fork, the main context receives the signals of those that are lost. */
void eus_signals_after_fork(eus_context *ctx);

#endif
