/* A host with several threads: contexts, deadlines and interrupts. */
#include "test/unit/embed/embed_fixture.h"

#include <pthread.h>
#include <semaphore.h>

typedef struct visit {
    pthread_t thread;
    const char *text;
    eus_value function, argument;
    eus_status status;
    double result;
} visit;

static void *run_visit(void *data)
{
    visit *v = data;
    eus_context *own = eus_attach(runtime);
    eus_value result;
    v->status = v->text ? eus_eval_string(own, v->text, &result)
                        : eus_call(own, v->function, &v->argument, 1, &result);
    if (v->status == EUS_OK)
        v->status = eus_get_double(own, result, &v->result);
    eus_detach(own);
    return NULL;
}

static void visit_and_wait(visit *v)
{
    pthread_create(&v->thread, NULL, run_visit, v);
    pthread_join(v->thread, NULL);
}

static void threads_share_retained_values_but_not_scoped_ones(void)
{
    eus_value scoped = value_of("#'(lambda (n) (let (l) (dotimes (i n) (push i l))"
                                "               (sys:gc) (reduce #'+ l)))");
    visit visits[4] = {0};
    for (int64_t i = 0; i < 4; i++) {
        SUCCEEDS(eus_retain(ctx, scoped, &visits[i].function));
        SUCCEEDS(eus_from_integer(ctx, 10000 + i, &visits[i].argument));
        pthread_create(&visits[i].thread, NULL, run_visit, &visits[i]);
    }
    /* The collections above would never end if this idle context held them up. */
    for (int i = 0; i < 4; i++) {
        pthread_join(visits[i].thread, NULL);
        CU_ASSERT(!visits[i].status && visits[i].result == (10000.0 + i) * (9999 + i) / 2);
    }
    visits[0].function = scoped;
    visit_and_wait(&visits[0]);
    CU_ASSERT_EQUAL(visits[0].status, EUS_ERROR);
}

static eus_status wait_for_collection(eus_context *caller, void *data, const eus_value *arguments,
                                      size_t count, eus_value *result)
{
    (void)caller, (void)count;
    visit_and_wait(data);
    *result = arguments[0];
    return EUS_OK;
}

static void a_host_function_does_not_hold_up_a_collection(void)
{
    visit collector = {.text = "(sys:gc) (dotimes (i 50000) (list i i)) 1"};
    SUCCEEDS(eus_define(ctx, "linger", "(value)", NULL, wait_for_collection, &collector));
    GIVES("(list (list 1) (linger (list 2)))", "((1) (2))");
    CU_ASSERT(collector.result == 1);
}

static const char *const endless[] = {
    "(loop)",
    "(loop (handler-case (loop) (condition (c) nil)))",
    "(unix:sleep 1000)",
    "(sys:sema-wait (sys:make-semaphore))",
};

static void a_timeout_ends_each_endless_call(void)
{
    SUCCEEDS(eus_set_timeout(ctx, 0.02));
    for (size_t i = 0; i < sizeof endless / sizeof *endless; i++)
        FAILS(run(endless[i]), EUS_TIMEOUT, "deadline");
    SUCCEEDS(eus_set_timeout(ctx, 1000));
    GIVES("(unix:usleep 50000) 1", "1");
    FAILS(eus_set_timeout(ctx, -1), EUS_ERROR, "negative");
}

static eus_status swallow(eus_context *caller, void *seen, const eus_value *arguments, size_t count,
                          eus_value *result)
{
    (void)count;
    *(eus_status *)seen = eus_call(caller, arguments[0], NULL, 0, result);
    return EUS_OK;
}

static void a_timeout_passes_a_host_function_that_ignores_it(void)
{
    eus_status seen = EUS_OK;
    SUCCEEDS(eus_define(ctx, "swallow", "(function)", NULL, swallow, &seen));
    SUCCEEDS(run("(defun spin () (loop)) (setq went-on nil)"));
    SUCCEEDS(eus_set_timeout(ctx, 0.2));
    FAILS(run("(progn (swallow 'spin) (setq went-on t))"), EUS_TIMEOUT, "deadline");
    SUCCEEDS(eus_set_timeout(ctx, 0));
    CU_ASSERT_EQUAL(seen, EUS_TIMEOUT);
    GIVES("went-on", "nil");
}

static eus_status announce(eus_context *caller, void *started, const eus_value *arguments,
                           size_t count, eus_value *result)
{
    (void)caller, (void)arguments, (void)count, (void)result;
    sem_post(started);
    return EUS_OK;
}

static void *interrupt_once_started(void *started)
{
    sem_wait(started);
    eus_interrupt(ctx);
    return NULL;
}

static void an_interrupt_ends_the_running_call_only(void)
{
    sem_t started;
    sem_init(&started, 0, 0);
    SUCCEEDS(eus_define(ctx, "announce", "()", NULL, announce, &started));
    for (size_t i = 0; i < sizeof endless / sizeof *endless; i++) {
        char text[200];
        snprintf(text, sizeof text, "(unwind-protect (progn (announce) %s) (setq cleaned %zu))",
                 endless[i], i);
        pthread_t thread;
        pthread_create(&thread, NULL, interrupt_once_started, &started);
        FAILS(run(text), EUS_INTERRUPTED, "interrupt");
        pthread_join(thread, NULL);
        int64_t cleaned = -1;
        SUCCEEDS(eus_get_integer(ctx, value_of("cleaned"), &cleaned));
        CU_ASSERT_EQUAL(cleaned, (int64_t)i);
    }
    eus_interrupt(ctx);
    GIVES("(dotimes (i 1000 i))", "1000");
}

static void closing_stops_the_threads_that_lisp_started(void)
{
    SUCCEEDS(run("(sys:thread #'(lambda () (loop))) (sys:thread #'unix:sleep 1000)"));
    close_lisp();
    open_lisp();
    GIVES("(length (sys::thread-activities))", "1");
}

int main(void)
{
    return RUN_SUITE(
        "threads", open_lisp, close_lisp, TEST(threads_share_retained_values_but_not_scoped_ones),
        TEST(a_host_function_does_not_hold_up_a_collection), TEST(a_timeout_ends_each_endless_call),
        TEST(a_timeout_passes_a_host_function_that_ignores_it),
        TEST(an_interrupt_ends_the_running_call_only),
        TEST(closing_stops_the_threads_that_lisp_started));
}
