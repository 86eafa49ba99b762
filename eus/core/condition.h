/* Conditions and their handlers.
 *
 * A handler is in force while a catch with its tag is, so unwinding removes it for free. */
#ifndef EUS_CORE_CONDITION_H
#define EUS_CORE_CONDITION_H

#include "eus/core/error.h"

bool eus_is_condition(eus_context *ctx, eus_value value);

/* The catch tag for a list of (class . function). */
eus_value eus_make_handlers(eus_context *ctx, eus_value handlers);

/* Gives a condition the current place and backtrace, unless it has them from an earlier raise. */
void eus_locate_condition(eus_context *ctx, eus_value condition);

/* Offers a condition to the handlers in force, innermost first, and returns if none leaves. Only a
 * `fatal` one reaches EusLisp's kind of handler. */
void eus_signal(eus_context *ctx, eus_value condition, bool fatal);

/* A condition of the cause's class, not yet located. */
eus_value eus_make_condition(eus_context *ctx, eus_error_cause cause, eus_value message,
                             eus_value detail);
/* A condition made in advance, for when no memory or stack is left to make one. */
eus_value eus_last_resort(eus_context *ctx, eus_error_cause cause);

#endif
