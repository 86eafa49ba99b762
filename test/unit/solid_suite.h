/* What the tests of geo/solid share: a runner and seeded random numbers. */
#ifndef TEST_UNIT_SOLID_SUITE_H
#define TEST_UNIT_SOLID_SUITE_H

#include <CUnit/Basic.h>
#include <stdint.h>

#define SOLID_TEST(function) ((CU_TestInfo){#function, function})

/* Runs TESTS, which end with CU_TEST_INFO_NULL, and returns the exit status. */
static inline int run_solid_suite(const char *name, const CU_TestInfo *tests)
{
    if (CU_initialize_registry() != CUE_SUCCESS)
        return 1;
    CU_pSuite suite = CU_add_suite(name, NULL, NULL);
    for (; tests->pName; tests++)
        CU_add_test(suite, tests->pName, tests->pTestFunc);
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    int failed = CU_get_number_of_failures() != 0;
    CU_cleanup_registry();
    return failed;
}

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
