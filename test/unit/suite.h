/* The runner of a CUnit program. */
#ifndef TEST_UNIT_SUITE_H
#define TEST_UNIT_SUITE_H

#include <CUnit/Basic.h>

#define TEST(function) ((CU_TestInfo){#function, function})

/* Runs the tests, and gives the program's exit status. `before` and `after` may be NULL. */
#define RUN_SUITE(name, before, after, ...)                                                        \
    run_suite(name, before, after, (CU_TestInfo[]){__VA_ARGS__, CU_TEST_INFO_NULL})

static inline int run_suite(const char *name, CU_SetUpFunc before, CU_TearDownFunc after,
                            const CU_TestInfo *tests)
{
    if (CU_initialize_registry() != CUE_SUCCESS)
        return 1;
    CU_pSuite suite = CU_add_suite_with_setup_and_teardown(name, NULL, NULL, before, after);
    for (; tests->pName; tests++)
        CU_add_test(suite, tests->pName, tests->pTestFunc);
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    int failed = CU_get_number_of_failures() != 0;
    CU_cleanup_registry();
    return failed;
}

#endif
