/* Seeded random numbers for tests. */
#ifndef TEST_UNIT_RANDOM_H
#define TEST_UNIT_RANDOM_H

#include <stdint.h>

static inline double random_between(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)((*seed ^ *seed << 29) >> 11) * 0x1p-53;
}

static inline int random_below(uint64_t *seed, int limit)
{
    return (int)random_between(seed, 0, limit);
}

#endif
