/* A host that is set up as docs/real-time.md says, for suite.py.
 *
 *     loop cycles TREES MEGABYTES SECONDS   two loops at 1 kHz, one in C and one in Lisp
 *     loop deadline TRIALS                  how long a law that loops is let run
 *     loop locked                           the resident memory of a small host
 *
 * The two loops take turns on one thread, half a period apart, so the machine is the same to both.
 * A cycle lasts from when it was due to the end of its law. */
#include "eus/nereus.h"

#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

enum { SECOND = 1000000000, PERIOD = SECOND / 1000, PRIORITY = 50, WARMING_CYCLES = 200 };
enum { PATHS = 1000, POINTS = 50, STACK_BYTES = 1 << 20, DEADLINE = 5 * PERIOD };

typedef struct sample {
    int64_t nanoseconds, processor_nanoseconds;
    long waits, faults;
} sample;

static eus_context *ctx;
static eus_value lisp_law;
static double paths[PATHS][POINTS][3];

static int64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * SECOND + now.tv_nsec;
}

static void sleep_until(int64_t moment)
{
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
                    &(struct timespec){moment / SECOND, moment % SECOND}, NULL);
}

static void check(eus_status status)
{
    if (status == EUS_OK)
        return;
    fprintf(stderr, "%s\n", eus_error_message(ctx));
    exit(EXIT_FAILURE);
}

static eus_value evaluate(const char *text)
{
    eus_value value;
    check(eus_eval_string(ctx, text, &value));
    return value;
}

static long integer(const char *text)
{
    int64_t number;
    check(eus_get_integer(ctx, evaluate(text), &number));
    return number;
}

static void open_lisp(eus_options options)
{
    options.collector = EUS_GC_CONCURRENT;
    ctx = eus_attach(eus_open(&options));
    if (!ctx) {
        perror("the runtime cannot start");
        exit(EXIT_FAILURE);
    }
}

static uint64_t allowed_processors(void)
{
    cpu_set_t allowed;
    sched_getaffinity(0, sizeof allowed, &allowed);
    uint64_t mask = 0;
    for (int processor = 0; processor < 64; processor++)
        mask |= (uint64_t)(CPU_ISSET(processor, &allowed) != 0) << processor;
    return mask;
}

/* The loop gets the last processor. The system ends a process whose loop stops sleeping. */
static bool take_control(void)
{
    cpu_set_t last;
    CPU_ZERO(&last);
    CPU_SET(63 - __builtin_clzll(allowed_processors()), &last);
    sched_setaffinity(0, sizeof last, &last);
    setrlimit(RLIMIT_RTTIME, &(struct rlimit){500000, 500000});
    bool real_time = !sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){PRIORITY});
    check(eus_set_control_thread(ctx, true));
    return real_time;
}

static void give_up_control(void)
{
    sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0});
    check(eus_set_control_thread(ctx, false));
}

static void run_c_law(long cycle)
{
    volatile double(*path)[3] = paths[cycle % PATHS];
    for (int i = 0; i < POINTS; i++) {
        path[i][0] = 0.5 * i;
        path[i][1] = 0.5 * (double)cycle;
        path[i][2] = 0.5;
    }
}

static void run_lisp_law(long cycle)
{
    eus_value number;
    check(eus_from_integer(ctx, cycle, &number));
    check(eus_call(ctx, lisp_law, &number, 1, NULL));
}

/* The system counts a switch as voluntary whenever the thread sleeps, on whatever it may be. */
static sample run_cycle(void (*law)(long cycle), long cycle, int64_t due)
{
    struct rusage before, after;
    sleep_until(due);
    getrusage(RUSAGE_THREAD, &before);
    int64_t used = read_clock(CLOCK_THREAD_CPUTIME_ID);
    law(cycle);
    int64_t end = read_clock(CLOCK_MONOTONIC);
    used = read_clock(CLOCK_THREAD_CPUTIME_ID) - used;
    getrusage(RUSAGE_THREAD, &after);
    return (sample){end - due, used, after.ru_nvcsw - before.ru_nvcsw,
                    after.ru_minflt + after.ru_majflt - before.ru_minflt - before.ru_majflt};
}

/* A turn that is already past is left out, so one delay is one sample. */
static void run_loops(sample (*samples)[2], long cycles)
{
    int64_t due = read_clock(CLOCK_MONOTONIC);
    for (long cycle = 0; cycle < cycles; cycle++) {
        for (int side = 0; side < 2; side++) {
            due += PERIOD / 2;
            while (due < read_clock(CLOCK_MONOTONIC))
                due += PERIOD;
            samples[cycle][side] = run_cycle(side ? run_lisp_law : run_c_law, cycle, due);
        }
    }
}

static void measure_cycles(long trees, long megabytes, long seconds)
{
    long cycles = seconds * (SECOND / PERIOD);
    sample(*samples)[2] = calloc(cycles + WARMING_CYCLES, sizeof *samples);
    if (!samples)
        exit(EXIT_FAILURE);
    bool locked = mlockall(MCL_CURRENT | MCL_FUTURE) == 0;
    uint64_t all = allowed_processors();
    open_lisp((eus_options){.heap_limit = megabytes << 20,
                            .heap_reserve = megabytes << 20,
                            .stack_size = STACK_BYTES,
                            .processors = all & ~((uint64_t)1 << (63 - __builtin_clzll(all)))});
    char form[64];
    snprintf(form, sizeof form, "(build-world 21 %ld)", trees);
    evaluate("(load \"../memory/common.l\") (load \"../memory/cases.l\") (load \"law.l\")");
    evaluate(form);
    lisp_law = evaluate("'control-step");
    check(eus_precompile(ctx, lisp_law));
    evaluate("(sys:precompile 'plan) (setq *planner* (sys:thread #'plan))");
    check(eus_set_timeout(ctx, 1));
    long collections = integer("(collections)");

    bool real_time = take_control();
    run_loops(samples + cycles, WARMING_CYCLES);
    run_loops(samples, cycles);
    give_up_control();

    check(eus_set_timeout(ctx, 0));
    collections = integer("(collections)") - collections;
    long rounds = integer("(setq *planning* nil) (sys:wait-thread *planner*)");
    printf("@@ %d %d %ld %ld %ld\n", real_time, locked, collections, rounds,
           integer("(sys:gc-stats :waits)"));
    for (const sample *each = samples[0]; each < samples[0] + 2 * cycles; each++)
        printf("%ld %ld %ld %ld\n", (long)each->nanoseconds, (long)each->processor_nanoseconds,
               each->waits, each->faults);
    free(samples);
}

static void spin_in_c(long cycle)
{
    (void)cycle;
    for (int64_t end = read_clock(CLOCK_MONOTONIC) + DEADLINE; read_clock(CLOCK_MONOTONIC) < end;)
        continue;
}

static void spin_in_lisp(long cycle)
{
    (void)cycle;
    if (eus_call(ctx, lisp_law, NULL, 0, NULL) != EUS_TIMEOUT)
        exit(EXIT_FAILURE);
}

/* The twin in C watches the clock itself, so it is late only if the machine takes its processor. */
static void measure_deadline(long trials)
{
    open_lisp((eus_options){0});
    lisp_law = evaluate("(defun endless () (loop))");
    check(eus_precompile(ctx, lisp_law));
    check(eus_set_timeout(ctx, (double)DEADLINE / SECOND));
    printf("@@ %d", take_control());
    for (long turn = 0; turn < 2 * trials; turn++) {
        sleep_until(read_clock(CLOCK_MONOTONIC) + DEADLINE);
        int64_t start = read_clock(CLOCK_MONOTONIC);
        (turn % 2 ? spin_in_lisp : spin_in_c)(turn);
        printf(" %ld", (long)(read_clock(CLOCK_MONOTONIC) - start));
    }
    give_up_control();
    puts("");
}

static void measure_locked(void)
{
    bool locked = mlockall(MCL_CURRENT | MCL_FUTURE) == 0;
    open_lisp((eus_options){.heap_limit = 32 << 20, .heap_reserve = 32 << 20});
    check(eus_set_timeout(ctx, 60));
    evaluate("(defun churn () (dotimes (i 300) (make-list 10000)))"
             "(mapc #'sys:wait-thread (mapcar #'sys:thread (list 'churn 'churn 'churn 'churn)))");
    printf("@@ %d\n", locked);
}

int main(int count, char **words)
{
    long numbers[3] = {0};
    for (int i = 2; i < count && i < 5; i++)
        numbers[i - 2] = strtol(words[i], NULL, 10);
    if (count == 5 && !strcmp(words[1], "cycles"))
        measure_cycles(numbers[0], numbers[1], numbers[2]);
    else if (count == 3 && !strcmp(words[1], "deadline"))
        measure_deadline(numbers[0]);
    else if (count == 2 && !strcmp(words[1], "locked"))
        measure_locked();
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
