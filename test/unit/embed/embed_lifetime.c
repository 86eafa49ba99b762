/* Runtimes side by side and one after another. An argument sets how many are opened in turn. */
#include "test/unit/embed/embed_fixture.h"

#include <dirent.h>
#include <errno.h>
#include <malloc.h>
#include <signal.h>

static long cycles = 30;

static void runtimes_share_nothing(void)
{
    eus_runtime *other_runtime = eus_open(NULL);
    eus_context *other = eus_attach(other_runtime);
    eus_value list = EUS_NIL;
    CU_ASSERT(!eus_eval_string(other, "(defun car (x) 0) (setq only-there (list 1))", &list));
    CU_ASSERT(!eus_retain(other, list, &list));
    GIVES("(list (car '(5)) (boundp 'only-there))", "(5 nil)");
    CU_ASSERT_EQUAL(eus_get_type(ctx, list), EUS_TYPE_STALE);
    eus_detach(other);
    eus_close(other_runtime);
    GIVES("(sys:gc) (+ 1 2)", "3");
}

static void options_of_a_later_release_are_refused(void)
{
    const eus_options unknown[] = {{.reserved[3] = 1}, {.flags = 1 << 20}, {.collector = 99}};
    for (size_t i = 0; i < 3; i++) {
        errno = 0;
        CU_ASSERT(!eus_open(&unknown[i]) && errno == EINVAL);
    }
}

static void no_signal_handler_is_installed(void)
{
    struct sigaction before[SIGSYS], after;
    close_lisp();
    for (int number = 1; number < SIGSYS; number++)
        sigaction(number, NULL, &before[number]);
    open_lisp();
    SUCCEEDS(eus_set_timeout(ctx, 1000));
    SUCCEEDS(run("(sys:wait-thread (sys:thread #'sys:gc))"));
    for (int number = 1; number < SIGSYS; number++)
        CU_ASSERT(!sigaction(number, NULL, &after) &&
                  after.sa_handler == before[number].sa_handler);
}

static int count_entries(const char *path)
{
    DIR *folder = opendir(path);
    int count = 0;
    while (readdir(folder))
        count++;
    closedir(folder);
    return count;
}

static long mapped_pages(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    CU_ASSERT_PTR_NOT_NULL(fgets(line, sizeof line, file));
    fclose(file);
    return strtol(line, NULL, 10);
}

static eus_status do_nothing(eus_context *caller, void *data, const eus_value *arguments,
                             size_t count, eus_value *result)
{
    (void)caller, (void)data, (void)arguments, (void)count, (void)result;
    return EUS_OK;
}

static void live_a_life(long number)
{
    eus_close(runtime);
    runtime = eus_open(&(eus_options){.collector = EUS_GC_STOP + number % 3});
    ctx = eus_attach(runtime);
    eus_value kept;
    SUCCEEDS(eus_define(ctx, "nothing", "()", NULL, do_nothing, NULL));
    SUCCEEDS(eus_set_timeout(ctx, 1000));
    SUCCEEDS(eus_retain(ctx, value_of("(open \"/dev/null\")"), &kept));
    SUCCEEDS(run("(sys:wait-thread (sys:thread #'nothing)) (make-coords) (expt 7 99) (sys:gc)"));
    FAILS(run("(car 5)"), EUS_ERROR, "car");
    eus_detach(ctx);
    eus_close(runtime);
    runtime = NULL;
}

static long allocated_bytes(void)
{
#if __GLIBC_PREREQ(2, 33)
    return (long)mallinfo2().uordblks;
#else
    return mallinfo().uordblks;
#endif
}

static void opening_and_closing_leaks_nothing(void)
{
    /* The C library keeps arenas, small blocks and threads' stacks for reuse. */
    enum { WARMING = 9, CACHED_BYTES = 64 << 10 };
    eus_detach(ctx);
    for (long i = 0; i < WARMING; i++)
        live_a_life(i);
    int descriptors = count_entries("/proc/self/fd");
    long pages = mapped_pages(), bytes = allocated_bytes();
    for (long i = 0; i < cycles; i++)
        live_a_life(i);
    pages = mapped_pages() - pages;
    bytes = allocated_bytes() - bytes;
    printf("after %ld runtimes, %+ld pages mapped and %+ld bytes allocated ", cycles, pages, bytes);
    CU_ASSERT_EQUAL(count_entries("/proc/self/fd"), descriptors);
#ifndef __SANITIZE_ADDRESS__ /* which holds on to freed memory, and finds leaks by itself */
    CU_ASSERT(pages < 16 * cycles && bytes < CACHED_BYTES);
#endif
    open_lisp();
}

int main(int argc, char **argv)
{
    if (argc > 1)
        cycles = strtol(argv[1], NULL, 10);
    mallopt(M_ARENA_MAX, 1);
    return RUN_SUITE("lifetime", open_lisp, close_lisp, TEST(runtimes_share_nothing),
                     TEST(options_of_a_later_release_are_refused),
                     TEST(no_signal_handler_is_installed), TEST(opening_and_closing_leaks_nothing));
}
