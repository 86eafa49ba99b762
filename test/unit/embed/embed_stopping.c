/* Wherever an interrupt lands, cleanups run and locks come free. */
#include "test/unit/embed/embed_fixture.h"

#include "eus/system/activity.h"
#include "test/unit/random.h"

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

/* A module of the test's own, whose hook counts safepoints and strikes at the chosen one. */
static long countdown;
static void (*strike)(void);

static void count_safepoint(eus_context *caller)
{
    if (!countdown || caller != ctx)
        return;
    if (--countdown) {
        eus_request_attention(ctx);
        return;
    }
    strike();
    eus_serve_requests(ctx);
}

EUS_STATE(safepoint_counter, .attend = count_safepoint);

static void stop(void)
{
    eus_interrupt(ctx);
}

static void interrupt(void)
{
    eus_interrupt_context(ctx, EUS_INTERRUPT_BREAK);
}

static void send_signal(void)
{
    raise(SIGUSR1);
}

/* `owed` counts the protected forms that have been entered and whose cleanups have not ended. */
static const char program[] =
    "(defvar *depth* 0)"
    "(setq sys:*cleanup-grace* 600 owed 0 lock (sys:make-mutex-lock) ready (sys:make-cond)"
    "      again (sys:make-mutex-lock 1) barrier (instance sys:barrier-synch :init)"
    "      port (instance sys:synch-memory-port :init))"
    "(send barrier :add :only)"
    "(unix:signal 10 #'(lambda (signal code) (error \"signalled\")))"
    "(defun work () (dotimes (i 5) (mapcar #'(lambda (x) (list x)) '(1 2))))"
    "(defun brake () (work) (decf owed))"
    "(defmacro braked (&rest body) `(unwind-protect (progn (incf owed) ,@body) (brake)))"
    "(defun law ()"
    "  (braked (work))"
    "  (sys:mutex lock (braked (let ((*depth* 1)) (braked (work)))))"
    "  (sys:mutex again (sys:mutex again (work)))"
    "  (sys:mutex-lock lock)"
    "  (unwind-protect (sys:cond-wait ready lock 0) (sys:mutex-unlock lock))"
    "  (catch 'out (braked (braked (throw 'out 1))))"
    "  (block out (braked (return-from out 1)))"
    "  (block out (unwind-protect (incf owed) (brake) (return-from out 1)))"
    "  (handler-case (braked (car owed)) (type-error () nil))"
    "  (unwind-protect (incf owed) (sys:mutex lock (braked (work))) (brake))"
    "  (sys:without-interrupts (incf owed) (brake))"
    "  (send barrier :wait)"
    "  (sys:without-interrupts (send port :write 1) (send port :read))"
    "  (work))"
    "(defun in-order ()"
    "  (and (= owed 0) (= *depth* 0) (= (barrier . count) 0)"
    "       (every #'(lambda (mutex) (= (elt mutex 0) 0))"
    "              (list lock again (barrier . sys::count-lock)))))"
    "(law)";

static const char compile[] = "(compile 'work 'brake 'law) (law) (compiled-function-p #'law)";

static bool is_in_order(void)
{
    eus_value answer = EUS_NIL;
    /* The handler of a signal that has had to wait may run only now. */
    for (int attempt = 0; attempt < 2 && eus_eval_string(ctx, "(in-order)", &answer); attempt++)
        continue;
    return answer != EUS_NIL;
}

static void strike_each_safepoint(void (*way)(void), eus_status wanted)
{
    eus_value law = value_of("#'law");
    strike = way;
    long turn = 0, struck = 0;
    for (bool finished = false; !finished;) {
        countdown = ++turn;
        eus_request_attention(ctx);
        eus_status status = eus_call(ctx, law, NULL, 0, NULL);
        finished = countdown > 0;
        countdown = 0;
        struck += status == wanted;
        if (!is_in_order()) {
            printf("\n    out of order after safepoint %ld\n", turn);
            CU_FAIL_FATAL("a cleanup was skipped, or a lock is held");
        }
    }
    CU_ASSERT(turn > 100);
    CU_ASSERT_EQUAL(struck, turn - 1);
}

static void strike_in_each_way(void)
{
    strike_each_safepoint(stop, EUS_INTERRUPTED);
    strike_each_safepoint(interrupt, EUS_INTERRUPTED);
    strike_each_safepoint(send_signal, EUS_ERROR);
}

static void no_safepoint_of_bytecode_skips_a_cleanup(void)
{
    SUCCEEDS(run(program));
    strike_in_each_way();
}

static void no_safepoint_of_native_code_skips_a_cleanup(void)
{
    SUCCEEDS(run(program));
    GIVES(compile, "t");
    strike_in_each_way();
}

static atomic_bool calm;

static void *pester(void *data)
{
    (void)data;
    for (uint64_t seed = 15; !calm;) {
        usleep((useconds_t)random_below(&seed, 60));
        eus_interrupt_context(ctx, 1 << random_below(&seed, 3));
    }
    return NULL;
}

/* The state is checked by a context that nobody interrupts. */
static void pester_often(int times)
{
    eus_value endless = value_of("#'(lambda () (loop (law)))");
    eus_context *judge = eus_attach(runtime);
    eus_value in_order, answer = EUS_T;
    SUCCEEDS(eus_from_name(judge, "in-order", &in_order));
    pthread_t thread;
    calm = false;
    pthread_create(&thread, NULL, pester, NULL);
    int stopped = 0;
    while (stopped < times && answer != EUS_NIL &&
           eus_call(ctx, endless, NULL, 0, NULL) == EUS_INTERRUPTED &&
           eus_call(judge, in_order, NULL, 0, &answer) == EUS_OK)
        stopped++;
    calm = true;
    pthread_join(thread, NULL);
    eus_detach(judge);
    CU_ASSERT_EQUAL(stopped, times);
    CU_ASSERT(is_in_order());
}

static void ten_thousand_random_interrupts_skip_no_cleanup(void)
{
    SUCCEEDS(run(program));
    pester_often(5000);
    GIVES(compile, "t");
    pester_often(5000);
}

static void an_endless_cleanup_ends_after_its_grace_and_the_next_one_runs(void)
{
    static const char *const endless[] = {"(loop)", "(unix:sleep 1000)", "(read (unix:pipe))",
                                          "(loop (unwind-protect nil (list 1)))"};
    SUCCEEDS(run("(setq sys:*cleanup-grace* 0.05 braked 0)"));
    for (size_t i = 0; i < sizeof endless / sizeof *endless; i++) {
        char text[200];
        snprintf(text, sizeof text,
                 "#'(lambda () (unwind-protect (unwind-protect (loop) %s) (incf braked)))",
                 endless[i]);
        eus_value function = value_of(text);
        SUCCEEDS(eus_set_timeout(ctx, 0.1));
        FAILS(eus_call(ctx, function, NULL, 0, NULL), EUS_TIMEOUT, "deadline");
        SUCCEEDS(eus_set_timeout(ctx, 0));
    }
    GIVES("braked", "4");
}

static eus_status stop_caller(eus_context *caller, void *data, const eus_value *arguments,
                              size_t count, eus_value *result)
{
    (void)data, (void)arguments, (void)count, (void)result;
    eus_interrupt(caller);
    return EUS_OK;
}

static void a_cleanup_cannot_turn_a_stop_aside(void)
{
    SUCCEEDS(eus_define(ctx, "stop-me", "()", NULL, stop_caller, NULL));
    SUCCEEDS(run("(defun go-on () (setq went-on t)) (setq went-on nil)"));
    FAILS(run("(progn (catch 'out (unwind-protect (stop-me) (throw 'out 1))) (go-on))"),
          EUS_INTERRUPTED, "stopped");
    FAILS(run("(progn (ignore-errors (unwind-protect (stop-me) (error \"x\"))) (go-on))"),
          EUS_INTERRUPTED, "stopped");
    FAILS(run("(progn (block out (unwind-protect (stop-me) (return-from out))) (go-on))"),
          EUS_INTERRUPTED, "stopped");
    GIVES("went-on", "nil");
}

static void a_cleanup_may_outlast_its_grace_after_a_single_stop(void)
{
    SUCCEEDS(eus_define(ctx, "stop-me", "()", NULL, stop_caller, NULL));
    FAILS(run("(setq sys:*cleanup-grace* 0)"
              "(unwind-protect (stop-me) (unix:usleep 20000) (setq parked t))"),
          EUS_INTERRUPTED, "stopped");
    GIVES("parked", "t");
}

static void a_termination_between_two_calls_ends_the_next_one_only(void)
{
    eus_terminate(ctx);
    FAILS(run("(dotimes (i 1000) (setq went-on t))"), EUS_INTERRUPTED, "stopped");
    GIVES("(boundp 'went-on)", "nil");
}

int main(void)
{
    return RUN_SUITE("stopping", open_lisp, close_lisp,
                     TEST(no_safepoint_of_bytecode_skips_a_cleanup),
                     TEST(no_safepoint_of_native_code_skips_a_cleanup),
                     TEST(ten_thousand_random_interrupts_skip_no_cleanup),
                     TEST(an_endless_cleanup_ends_after_its_grace_and_the_next_one_runs),
                     TEST(a_cleanup_cannot_turn_a_stop_aside),
                     TEST(a_termination_between_two_calls_ends_the_next_one_only),
                     TEST(a_cleanup_may_outlast_its_grace_after_a_single_stop));
}
