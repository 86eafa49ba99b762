/* A broken invariant ends the process and says where, whatever the build's own setting. */
#ifndef NEREUS_CHECKED
#define NEREUS_CHECKED 1
#endif

#include "test/unit/suite.h"
#include "thread/owner.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static char report[512];

/* Gives the wait status of a child that gives up an ownership so many times. */
static int disown_in_child(int times)
{
    int ends[2], status = -1;
    CU_ASSERT_FATAL(pipe(ends) == 0);
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        dup2(ends[1], STDERR_FILENO);
        thread_owner owner = {0};
        thread_own(&owner);
        while (times--)
            thread_disown(&owner);
        _exit(0);
    }
    close(ends[1]);
    waitpid(child, &status, 0);
    ssize_t length = read(ends[0], report, sizeof report - 1);
    report[length > 0 ? length : 0] = 0;
    close(ends[0]);
    return status;
}

static void a_kept_invariant_is_silent(void)
{
    CU_ASSERT_EQUAL(disown_in_child(1), 0);
    CU_ASSERT_STRING_EQUAL(report, "");
}

static void a_broken_invariant_aborts_and_names_its_place(void)
{
    int status = disown_in_child(2);
    CU_ASSERT(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    CU_ASSERT_PTR_NOT_NULL(strstr(report, "thread/owner.h:"));
    CU_ASSERT_PTR_NOT_NULL(strstr(report, "expected thread_is_owner(owner)"));
}

int main(void)
{
    return RUN_SUITE("expect", NULL, NULL, TEST(a_kept_invariant_is_silent),
                     TEST(a_broken_invariant_aborts_and_names_its_place));
}
