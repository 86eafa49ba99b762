/* A host that forks: the child's calls work, or give a status. */
#include "test/unit/embed/embed_fixture.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 60 }; /* reached only by a child that hangs */

static const char garbage[] = "(dotimes (i 100000) (list i i i i i i i i i i)) (sys:gc)";

static int status_of_child(pid_t child)
{
    int status;
    return waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static int in_child(const char *text)
{
    fflush(stdout);
    pid_t child = fork();
    if (child)
        return status_of_child(child);
    alarm(PATIENCE_SECONDS);
    eus_status status = run(text);
    close_lisp();
    _exit((int)status);
}

static void the_child_collects_under_each_collector(void)
{
    for (eus_collector collector = EUS_GC_STOP; collector <= EUS_GC_CONCURRENT; collector++) {
        close_lisp();
        runtime = eus_open(&(eus_options){.heap_limit = 32 << 20, .collector = collector});
        ctx = eus_attach(runtime);
        SUCCEEDS(run(garbage));
        CU_ASSERT_EQUAL(in_child(garbage), EUS_OK);
        SUCCEEDS(run(garbage));
    }
}

static void the_child_has_its_deadlines(void)
{
    SUCCEEDS(eus_set_timeout(ctx, 0.05));
    CU_ASSERT_EQUAL(in_child("(loop)"), EUS_TIMEOUT);
    FAILS(run("(loop)"), EUS_TIMEOUT, "deadline");
}

/* A thread that has just begun to wait may still be on its way out of the heap. */
static int in_child_once_at_rest(const char *text)
{
    int status = EUS_ERROR;
    for (int attempt = 0; attempt < 100 && status == EUS_ERROR; attempt++) {
        usleep(10000);
        status = in_child(text);
    }
    return status;
}

static void the_child_has_a_pool_and_the_locks_of_sleeping_tasks(void)
{
    SUCCEEDS(run("(setq lock (sys:make-mutex-lock) locked (sys:make-semaphore))"
                 "(sys:thread #'(lambda () (sys:mutex lock (sys:sema-post locked) (unix:pause))))"
                 "(sys:sema-wait locked) (sys:plist 1 2)"));
    CU_ASSERT_EQUAL(in_child_once_at_rest("(sys:mutex lock (sys:plist 1 2 3 4) (exit))"), EUS_EXIT);
}

/* The task leaves the heap only for collections, and nothing allocates. */
static void start_busy_task(void)
{
    SUCCEEDS(run("(setq spins 0) (sys:thread #'(lambda () (loop (incf spins))))"
                 "(while (= spins 0))"));
}

static void a_fork_that_catches_a_thread_at_work_gives_a_status(void)
{
    start_busy_task();
    pid_t child = fork();
    if (!child) {
        alarm(PATIENCE_SECONDS);
        bool refused = ends_as(run(garbage), EUS_ERROR, "fork") && !eus_attach(runtime) &&
                       eus_set_timeout(ctx, 1) == EUS_ERROR &&
                       eus_from_string(ctx, "", 0, NULL) == EUS_ERROR;
        close_lisp();
        open_lisp();
        _exit(!refused || run(garbage) != EUS_OK);
    }
    CU_ASSERT_EQUAL(status_of_child(child), 0);
}

static eus_status fork_here(eus_context *caller, void *child, const eus_value *arguments,
                            size_t count, eus_value *result)
{
    (void)caller, (void)arguments, (void)count;
    *(pid_t *)child = fork();
    if (*(pid_t *)child == 0) {
        alarm(PATIENCE_SECONDS);
        *result = EUS_T;
    }
    return EUS_OK;
}

static int in_child_of_host_function(const char *text)
{
    pid_t child = -1;
    SUCCEEDS(eus_define(ctx, "in-child", "()", NULL, fork_here, &child));
    eus_status status = run(text);
    if (!child)
        _exit((int)status);
    return status_of_child(child);
}

static void a_host_function_may_fork(void)
{
    const char *text = "(let ((kept (list 1 2)))"
                       "  (when (in-child) (sys:gc) (make-list 99999)"
                       "    (if (equal kept (sys:plist 1 2)) (exit))))";
    CU_ASSERT_EQUAL(in_child_of_host_function(text), EUS_EXIT);
    start_busy_task();
    CU_ASSERT_EQUAL(in_child_of_host_function(text), EUS_ERROR);
}

int main(void)
{
    return RUN_SUITE("fork", open_lisp, close_lisp, TEST(the_child_collects_under_each_collector),
                     TEST(the_child_has_its_deadlines),
                     TEST(the_child_has_a_pool_and_the_locks_of_sleeping_tasks),
                     TEST(a_fork_that_catches_a_thread_at_work_gives_a_status),
                     TEST(a_host_function_may_fork));
}
