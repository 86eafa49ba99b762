/* A thread that reads the processor clocks of a runtime's threads about once a millisecond, and
 * hands the time to those that it finds running Lisp. It sends no signals. Time outside the heap
 * or for a collector is not its concern: the heap meters that exactly. */
#ifndef EUS_PROFILE_TICKER_H
#define EUS_PROFILE_TICKER_H

#include "eus/core/context.h"

/* Gives an error number. */
int eus_start_ticker(eus_runtime *runtime);
/* False if none runs in this process, as in the child of a fork. */
bool eus_stop_ticker(eus_runtime *runtime);

/* In nanoseconds. */
uint64_t eus_take_time_debt(eus_context *ctx);

#endif
