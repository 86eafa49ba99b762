/* A thread that reads the processor clocks of a runtime's threads about once a millisecond, and
 * hands the time to those that it finds running. It sends no signals. */
#ifndef EUS_PROFILE_TICKER_H
#define EUS_PROFILE_TICKER_H

#include "eus/core/context.h"

typedef struct eus_time_debt {
    uint64_t running, collecting; /* in nanoseconds */
} eus_time_debt;

/* Gives an error number. */
int eus_start_ticker(eus_runtime *runtime);
/* False if none runs in this process, as in the child of a fork. */
bool eus_stop_ticker(eus_runtime *runtime);

eus_time_debt eus_take_time_debt(eus_context *ctx);

#endif
