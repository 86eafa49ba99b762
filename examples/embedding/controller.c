/* A 1 kHz controller for a simulated arm, whose control law is Lisp.
 *
 *     cc controller.c $(pkg-config --cflags --libs nereus)
 *     ./a.out [SECONDS [controller.l]]
 *
 * A second thread plans, and replaces the law while it runs: with a better one, a wrong one, an
 * endless one and a mended one. In a cycle whose law fails, the host brakes the arm. */
#include <nereus.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { JOINTS = 2, RATE = 1000, LAWS = 5, BUCKETS = 12 };
static const double LAW_TIMEOUT = 0.7e-3, BRAKING = 50;

typedef struct robot {
    eus_runtime *runtime;
    long cycles;
    atomic_long cycle;
    _Atomic double angles[JOINTS]; /* as last published for the planner */
    long plans;
    long outcomes[3]; /* cycles whose law succeeded, failed and timed out */
    char failures[3][256];
    long latencies[BUCKETS]; /* bucket i counts those under 2^i microseconds */
    double worst_latency;
} robot;

static void check(eus_context *ctx, eus_status status)
{
    if (status != EUS_OK) {
        fprintf(stderr, "%s\n", eus_error_message(ctx));
        exit(EXIT_FAILURE);
    }
}

static eus_context *attach(eus_runtime *runtime)
{
    eus_context *ctx = eus_attach(runtime);
    if (!ctx) {
        perror("controller");
        exit(EXIT_FAILURE);
    }
    return ctx;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void sleep_until(double moment)
{
    struct timespec time = {(time_t)moment, (long)((moment - (double)(time_t)moment) * 1e9)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

/* (arm-angles), for Lisp. */
static eus_status arm_angles(eus_context *ctx, void *data, const eus_value *arguments, size_t count,
                             eus_value *result)
{
    (void)arguments, (void)count;
    robot *arm = data;
    double angles[JOINTS];
    for (int i = 0; i < JOINTS; i++)
        angles[i] = arm->angles[i];
    return eus_from_doubles(ctx, angles, JOINTS, result);
}

static void install_law(eus_context *ctx, int law)
{
    eus_scope scope = eus_open_scope(ctx);
    eus_value install, number, answer;
    const char *description;
    check(ctx, eus_from_name(ctx, "install-law", &install));
    check(ctx, eus_from_integer(ctx, law, &number));
    check(ctx, eus_call(ctx, install, &number, 1, &answer));
    check(ctx, eus_get_string(ctx, answer, &description, NULL));
    printf("installed %s\n", description);
    eus_close_scope(ctx, scope);
}

static void *run_planner(void *data)
{
    robot *arm = data;
    eus_context *ctx = attach(arm->runtime);
    for (int law = 0; arm->cycle < arm->cycles; arm->plans++) {
        if (law < arm->cycle * LAWS / arm->cycles)
            install_law(ctx, ++law);
        check(ctx, eus_eval_string(ctx, "(plan)", NULL));
        sleep_until(now() + 0.02);
    }
    eus_detach(ctx);
    return NULL;
}

/* The loop itself prints nothing, as printing may block. */
static void record(robot *arm, eus_context *ctx, eus_status status, double latency)
{
    int outcome = status == EUS_OK ? 0 : status == EUS_TIMEOUT ? 2 : 1;
    if (!arm->outcomes[outcome]++ && outcome) {
        const char *message = eus_error_message(ctx);
        snprintf(arm->failures[outcome], sizeof *arm->failures, "%.*s", (int)strcspn(message, "\n"),
                 message);
    }
    int bucket = 0;
    while (bucket < BUCKETS - 1 && latency >= 1e-6 * (1 << bucket))
        bucket++;
    arm->latencies[bucket]++;
    if (latency > arm->worst_latency)
        arm->worst_latency = latency;
}

static void run_control_loop(robot *arm, eus_context *ctx)
{
    /* The state lives in Lisp's vectors, so no cycle copies anything. */
    eus_value law, vectors[3];
    double *state[3];
    for (int i = 0; i < 3; i++) {
        check(ctx, eus_from_doubles(ctx, NULL, JOINTS, &vectors[i]));
        check(ctx, eus_get_doubles(ctx, vectors[i], &state[i], NULL));
    }
    double *angles = state[0], *speeds = state[1], *torques = state[2];
    /* Called through its name, the law is always the latest. */
    check(ctx, eus_from_name(ctx, "control-law", &law));
    check(ctx, eus_precompile(ctx, law));
    check(ctx, eus_set_control_thread(ctx, 1));
    check(ctx, eus_set_timeout(ctx, LAW_TIMEOUT));

    for (double start = now(); arm->cycle < arm->cycles; arm->cycle++) {
        sleep_until(start + (double)arm->cycle / RATE);
        double woken = now();
        eus_status status = eus_call(ctx, law, vectors, 3, NULL);
        record(arm, ctx, status, now() - woken);
        for (int i = 0; i < JOINTS; i++) {
            double torque = status == EUS_OK ? torques[i] : -BRAKING * speeds[i];
            speeds[i] += torque / RATE; /* each joint has unit inertia */
            angles[i] += speeds[i] / RATE;
            arm->angles[i] = angles[i];
        }
    }
}

static void report(const robot *arm, eus_context *ctx)
{
    eus_value value;
    int64_t refused;
    check(ctx, eus_get_global(ctx, "*refused*", &value));
    check(ctx, eus_get_integer(ctx, value, &refused));
    printf("%ld goals planned, %ld refused for interference\n", arm->plans, (long)refused);
    printf("%ld cycles: %ld controlled, %ld braked after an error, %ld after a timeout\n",
           arm->cycles, arm->outcomes[0], arm->outcomes[1], arm->outcomes[2]);
    for (int i = 1; i < 3; i++)
        if (arm->outcomes[i])
            printf("  %s\n", arm->failures[i]);

    printf("latency of the law, at worst %.0f us\n", 1e6 * arm->worst_latency);
    for (int i = 0; i < BUCKETS; i++) {
        bool last = i == BUCKETS - 1;
        printf("  %s %4d us %6ld ", last ? ">=" : " <", 1 << (i - last), arm->latencies[i]);
        for (long bar = 0; bar < arm->latencies[i] * 50; bar += arm->cycles)
            putchar('#');
        putchar('\n');
    }
}

int main(int argc, char **argv)
{
    double seconds = argc > 1 ? strtod(argv[1], NULL) : 5;
    if (!(seconds >= 0.1 && seconds <= 1e6)) {
        fprintf(stderr, "usage: %s [SECONDS [controller.l]], for at least 0.1 seconds\n", argv[0]);
        return EXIT_FAILURE;
    }
    robot arm = {.runtime = eus_open(&(eus_options){.collector = EUS_GC_CONCURRENT}),
                 .cycles = (long)(seconds * RATE)};
    eus_context *ctx = attach(arm.runtime);
    check(ctx, eus_define(ctx, "arm-angles", "()", "The joints' angles.", arm_angles, &arm));
    check(ctx, eus_load(ctx, argc > 2 ? argv[2] : "controller.l"));

    pthread_t planner;
    if (pthread_create(&planner, NULL, run_planner, &arm) != 0)
        check(ctx, eus_fail(ctx, "the planner's thread cannot start"));
    run_control_loop(&arm, ctx);
    pthread_join(planner, NULL);
    report(&arm, ctx);

    eus_detach(ctx);
    eus_close(arm.runtime);
    return EXIT_SUCCESS;
}
