/* What a real-time thread needs of the runtime. A test that the system denies its priority or its
 * locked memory says so, and checks nothing. */
#include "test/unit/embed/embed_fixture.h"

#include "eus/core/context.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PRIORITY = 20, MB = 1 << 20 };

static cpu_set_t all_processors;
static const char *program;

static void open_with(eus_options options)
{
    options.collector = EUS_GC_CONCURRENT;
    runtime = eus_open(&options);
    ctx = eus_attach(runtime);
    if (!ctx)
        abort();
}

static void open_concurrent(void)
{
    open_with((eus_options){.heap_limit = (size_t)32 * MB});
}

static void close_as_ordinary(void)
{
    sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0});
    sched_setaffinity(0, sizeof all_processors, &all_processors);
    close_lisp();
}

static void pin_here(void)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
}

static bool take_priority(void)
{
    bool taken = sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){PRIORITY}) == 0;
    if (!taken)
        printf("no real-time scheduling here ");
    return taken;
}

/* The first number after `label` in a file, or after so many spaces from there. */
static long read_field(const char *path, const char *label, int spaces)
{
    char text[4096] = "";
    FILE *file = fopen(path, "r");
    if (!file || !fread(text, 1, sizeof text - 1, file))
        abort();
    fclose(file);
    const char *field = strstr(text, label) + strlen(label);
    while (spaces--)
        field = strchr(field, ' ') + 1;
    return strtol(field, NULL, 10);
}

static void a_deadline_reaches_a_thread_that_became_real_time_later(void)
{
    close_lisp();
    pin_here(); /* before it opens, so the watchdog has no other processor */
    open_concurrent();
    eus_value law = value_of("(defun law ()"
                             "  (let ((end (+ (unix:monotonic-time) 0.5)))"
                             "    (while (< (unix:monotonic-time) end))))");
    SUCCEEDS(eus_set_timeout(ctx, 0.005));
    if (take_priority())
        for (int i = 0; i < 3; i++)
            FAILS(eus_call(ctx, law, NULL, 0, NULL), EUS_TIMEOUT, "deadline");
}

static eus_status describe_thread(eus_context *own, void *data, const eus_value *arguments,
                                  size_t count, eus_value *result)
{
    (void)arguments, (void)count;
    sched_getaffinity(0, sizeof(cpu_set_t), data);
    return eus_from_integer(own, sched_getscheduler(0), result);
}

static cpu_set_t processors_of_a_worker(void)
{
    cpu_set_t found;
    SUCCEEDS(eus_define(ctx, "describe-thread", "()", NULL, describe_thread, &found));
    GIVES("(sys:wait-thread (sys:thread #'describe-thread))", "0"); /* SCHED_OTHER */
    return found;
}

static void a_worker_does_not_take_after_a_control_thread(void)
{
    pin_here();
    take_priority();
    cpu_set_t found = processors_of_a_worker();
    CU_ASSERT(CPU_EQUAL(&found, &all_processors));
}

static void a_host_chooses_the_processors_of_workers(void)
{
    int processor = sched_getcpu();
    if (processor >= 64)
        return;
    close_lisp();
    open_with((eus_options){.processors = (uint64_t)1 << processor});
    cpu_set_t found = processors_of_a_worker();
    CU_ASSERT(CPU_COUNT(&found) == 1 && CPU_ISSET(processor, &found));
}

static sem_t holding;
static bool was_raised;

/* The system shows a real-time priority, own or lent, as a negative number. */
static void hold_until_raised(void)
{
    enum { SPACES_TO_PRIORITY = 16, MOST_LOOKS = 20000 };
    sem_post(&holding);
    for (int looks = 0; looks < MOST_LOOKS && !was_raised; looks++, usleep(500))
        was_raised = read_field("/proc/thread-self/stat", ")", SPACES_TO_PRIORITY) == -1 - PRIORITY;
}

static eus_status hold_in_function(eus_context *own, void *data, const eus_value *arguments,
                                   size_t count, eus_value *result)
{
    (void)own, (void)data, (void)arguments, (void)count, (void)result;
    hold_until_raised();
    return EUS_OK;
}

static int hold_in_writer(void *data, int descriptor, const char *bytes, size_t length)
{
    (void)data, (void)descriptor, (void)length;
    if (bytes[0] == 'h')
        hold_until_raised();
    return 0;
}

static void check_inheritance(const char *holder, const char *waiter)
{
    was_raised = false;
    sem_init(&holding, 0, 0);
    eus_value function = value_of(waiter);
    if (!take_priority())
        return;
    eus_value task = value_of(holder);
    sem_wait(&holding);
    SUCCEEDS(eus_call(ctx, function, NULL, 0, NULL));
    SUCCEEDS(eus_call(ctx, value_of("'sys:wait-thread"), &task, 1, NULL));
    CU_ASSERT(was_raised);
}

static void the_holder_of_a_mutex_inherits_priority(void)
{
    SUCCEEDS(eus_define(ctx, "hold", "()", NULL, hold_in_function, NULL));
    SUCCEEDS(run("(setq lock (sys:make-mutex-lock))"));
    check_inheritance("(sys:thread #'(lambda () (sys:mutex lock (hold))))",
                      "#'(lambda () (sys:mutex lock t))");
}

static void the_holder_of_a_stream_inherits_priority(void)
{
    SUCCEEDS(eus_set_output(ctx, hold_in_writer, NULL));
    check_inheritance("(sys:thread #'(lambda () (princ \"h\" *error-output*)))",
                      "#'(lambda () (princ \"w\" *error-output*))");
}

static void hold_alone(void *unused)
{
    (void)unused;
    hold_until_raised();
}

static eus_status stop_all_threads(eus_context *own, void *data, const eus_value *arguments,
                                   size_t count, eus_value *result)
{
    (void)data, (void)arguments, (void)count, (void)result;
    mem_entry entry;
    mem_enter(&own->mutator, &entry);
    mem_exclusive(&own->mutator, hold_alone, NULL);
    mem_exit(&own->mutator, &entry);
    return EUS_OK;
}

static void a_thread_that_stops_all_others_inherits_priority(void)
{
    SUCCEEDS(eus_define(ctx, "stop-all", "()", NULL, stop_all_threads, NULL));
    SUCCEEDS(eus_set_control_thread(ctx, true));
    check_inheritance("(sys:thread #'stop-all)", "#'(lambda () t)");
}

static int count_bytes(void *count, int descriptor, const char *bytes, size_t length)
{
    (void)descriptor, (void)bytes;
    *(size_t *)count += length;
    return 0;
}

static void a_control_thread_leaves_chores_to_others(void)
{
    static size_t written;
    SUCCEEDS(eus_set_output(ctx, count_bytes, &written));
    SUCCEEDS(run("(setq hooked 0 sys:*gc-hook* #'(lambda (free total) (incf hooked)))"));
    SUCCEEDS(eus_set_control_thread(ctx, true));
    SUCCEEDS(run("(setq hooked 0) (while (< (car (sys:gctime)) 3) (make-list 1000))"));
    GIVES("hooked", "0");
    SUCCEEDS(run("(sys:wait-thread (sys:thread #'princ \"abc\"))"));
    CU_ASSERT_EQUAL(written, 0);
    SUCCEEDS(run("(princ \"d\")"));
    CU_ASSERT_EQUAL(written, 4);
    SUCCEEDS(eus_set_control_thread(ctx, false));
    SUCCEEDS(run("(while (zerop hooked) (make-list 1000))"));
}

static void a_law_is_compiled_with_all_that_it_reaches(void)
{
    SUCCEEDS(run("(setq expansions 0) (defmacro counted (form) (incf expansions) form)"
                 "(defclass joint :slots ()) (defmethod joint (:gain () (counted 2)))"
                 "(defun inner (x) (counted x)) (defun unused () (counted 0))"
                 "(defun broken () (let 5))"
                 "(defun law (joint n)"
                 "  (if (minusp n) (broken))"
                 "  (mapcar #'(lambda (x) (* n (inner x) (send joint :gain))) '(1 2)))"
                 "(setq knee (instantiate joint))"));
    SUCCEEDS(eus_precompile(ctx, value_of("'law")));
    int64_t before = 0, after = 0;
    SUCCEEDS(eus_get_integer(ctx, value_of("expansions"), &before));
    GIVES("(funcall 'law knee 3)", "(6 12)");
    SUCCEEDS(eus_get_integer(ctx, value_of("expansions"), &after));
    CU_ASSERT(before >= 2 && after == before);
    GIVES("(progn (setq expansions 0) (funcall 'unused) (plusp expansions))", "t");
    FAILS(eus_precompile(ctx, value_of("'no-such-law")), EUS_ERROR, "no-such-law");
}

static void a_small_stack_overflows_sooner_and_safely(void)
{
    const char *deep = "(defun deep (n) (if (zerop n) 0 (1+ (deep (1- n))))) (deep 100000)";
    GIVES(deep, "100000");
    close_lisp();
    open_with((eus_options){.stack_size = EUS_LEAST_STACK});
    FAILS(run(deep), EUS_ERROR, "stack");
    FAILS(run("(setq *error-output* (make-string-output-stream))"
              "(sys:wait-thread (sys:thread #'deep 100000))"),
          EUS_ERROR, "stack");
    GIVES("(sys:wait-thread (sys:thread #'deep 500))", "500");
}

static void impossible_settings_are_refused(void)
{
    const eus_options wrong[] = {{.heap_limit = MB, .heap_reserve = (size_t)2 * MB},
                                 {.stack_size = EUS_LEAST_STACK - 1}};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        CU_ASSERT(!eus_open(&wrong[i]) && errno == EINVAL);
    close_lisp();
    open_lisp();
    FAILS(eus_set_control_thread(ctx, true), EUS_ERROR, "EUS_GC_CONCURRENT");
}

enum { CANNOT_LOCK = 77 };

static int be_a_locked_host(void)
{
    if (mlockall(MCL_CURRENT | MCL_FUTURE) != 0)
        return CANNOT_LOCK;
    runtime = eus_open(&(eus_options){.collector = EUS_GC_CONCURRENT,
                                      .heap_limit = (size_t)32 * MB,
                                      .heap_reserve = (size_t)32 * MB});
    if (!(ctx = eus_attach(runtime)))
        return CANNOT_LOCK; /* not so much */
    if (eus_set_timeout(ctx, 100) || run("(sys:make-thread 4) (dotimes (i 300) (make-list 10000))"))
        return 1;
    long megabytes = read_field("/proc/self/status", "VmHWM:", 0) >> 10;
    printf("%ld MB ", megabytes);
    return megabytes < 32 || megabytes >= 64;
}

static void a_locked_host_costs_little_more_than_its_heap(void)
{
#if !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
    fflush(stdout);
    pid_t child = fork();
    if (child == 0)
        _exit(execl(program, program, "locked", NULL));
    int status = -1;
    waitpid(child, &status, 0);
    if (WIFEXITED(status) && WEXITSTATUS(status) == CANNOT_LOCK)
        printf("no locked memory here ");
    else
        CU_ASSERT_EQUAL(status, 0);
#endif
}

int main(int count, char **words)
{
    if (count > 1)
        return be_a_locked_host();
    program = words[0];
    sched_getaffinity(0, sizeof all_processors, &all_processors);
    return RUN_SUITE("control threads", open_concurrent, close_as_ordinary,
                     TEST(a_deadline_reaches_a_thread_that_became_real_time_later),
                     TEST(a_worker_does_not_take_after_a_control_thread),
                     TEST(a_host_chooses_the_processors_of_workers),
                     TEST(the_holder_of_a_mutex_inherits_priority),
                     TEST(the_holder_of_a_stream_inherits_priority),
                     TEST(a_thread_that_stops_all_others_inherits_priority),
                     TEST(a_control_thread_leaves_chores_to_others),
                     TEST(a_law_is_compiled_with_all_that_it_reaches),
                     TEST(a_small_stack_overflows_sooner_and_safely),
                     TEST(impossible_settings_are_refused),
                     TEST(a_locked_host_costs_little_more_than_its_heap));
}
