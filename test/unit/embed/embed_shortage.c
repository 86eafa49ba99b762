/* A host that is short of heap or of stack. */
#include "test/unit/embed/embed_fixture.h"

#include <pthread.h>

static void leak_and_recover(eus_options options, const char *remedy)
{
    close_lisp();
    runtime = eus_open(&options);
    ctx = eus_attach(runtime);
    eus_value law = value_of("(defvar log nil) (defun forget () (setf (cdr log) nil))"
                             "(defun law (&rest more) (push (make-list 20) log) nil) 'law");
    while (eus_call(ctx, law, NULL, 0, NULL) == EUS_OK)
        continue;
    FAILS(run("(loop (law))"), EUS_NO_MEMORY, "heap");
    /* Each of these is read and compiled, and would then fill whatever that had left over. */
    for (int i = 0; i < 20; i++)
        FAILS(run("(loop (law 1 2) (push (vector 1 2 3) log))"), EUS_NO_MEMORY, "heap");
    CU_ASSERT_EQUAL(value_of("(consp log)"), EUS_T);
    SUCCEEDS(run(remedy));
    GIVES("(length (make-list 50000))", "50000");
}

static void the_host_can_free_a_full_heap_however_often_it_has_failed(void)
{
    const size_t limit = 10 << 20;
    leak_and_recover((eus_options){limit, EUS_GC_NEW_AREA, .flags = 0}, "(setq log nil)");
    leak_and_recover((eus_options){limit, EUS_GC_STOP, .flags = EUS_ALLOC_GLOBAL}, "(forget)");
    leak_and_recover((eus_options){limit, EUS_GC_CONCURRENT, .flags = 0},
                     "(when log (setf log nil))");
}

static void *evaluate_all(void *data)
{
    (void)data;
    eus_context *outer = ctx;
    ctx = eus_attach(runtime);
    GIVES("(require :regexp) (regmatch \"(a?){1000}b\" \"aaab\")", "(0 4)");
    GIVES("(length (format nil \"~d\" (expt 10 100000)))", "100001");
    GIVES("(gcd (* 11 (expt 7 30000)) (* 11 (expt 3 40000)))", "11");
    GIVES("(= (isqrt (expt 3 80000)) (/ (expt 3 120000) (expt 3 80000)))", "t");
    GIVES("(= (logand (- (expt 2 200000)) (- (expt 2 199999))) (- (expt 2 200000)))", "t");
    FAILS(run("(defun down () (mapcar #'(lambda (x) (down)) '(1))) (down)"), EUS_ERROR, "stack");
    eus_detach(ctx);
    ctx = outer;
    return NULL;
}

static void a_small_stack_is_enough_for_libraries(void)
{
#if defined __SANITIZE_ADDRESS__ || defined __SANITIZE_THREAD__
    const size_t least = 256 << 10; /* their frames are several times as large */
#else
    const size_t least = PTHREAD_STACK_MIN > 64 << 10 ? PTHREAD_STACK_MIN : 64 << 10;
#endif
    for (size_t bytes = least; bytes <= 256 << 10; bytes += 48 << 10) {
        pthread_attr_t attributes;
        pthread_attr_init(&attributes);
        pthread_attr_setstacksize(&attributes, bytes);
        pthread_t thread;
        CU_ASSERT_FATAL(pthread_create(&thread, &attributes, evaluate_all, NULL) == 0);
        pthread_join(thread, NULL);
        pthread_attr_destroy(&attributes);
    }
}

int main(void)
{
    return RUN_SUITE("shortage", open_lisp, close_lisp,
                     TEST(the_host_can_free_a_full_heap_however_often_it_has_failed),
                     TEST(a_small_stack_is_enough_for_libraries));
}
