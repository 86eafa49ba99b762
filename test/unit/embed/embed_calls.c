/* Calls from a host into Lisp and back, and the ways in which they fail. */
#include "test/unit/embed/embed_fixture.h"

#include <errno.h>

static void a_name_stands_for_its_latest_definition(void)
{
    eus_value name = value_of("(defun f (a b) (- a b)) 'f"), result = EUS_NIL;
    eus_value arguments[] = {value_of("7"), value_of("2")};
    SUCCEEDS(eus_call(ctx, name, arguments, 2, &result));
    CU_ASSERT(prints_as(result, "5"));
    SUCCEEDS(run("(defun f (a b) (* a b))"));
    SUCCEEDS(eus_call(ctx, name, arguments, 2, &result));
    CU_ASSERT(prints_as(result, "14"));
    FAILS(eus_call(ctx, name, arguments, 1, &result), EUS_ERROR, "argument");
    FAILS(eus_call(ctx, arguments[0], NULL, 0, &result), EUS_ERROR, "function");
}

static void a_message_reaches_its_method(void)
{
    eus_value frame = value_of("(make-coords)"), step = value_of("#f(1 2 3)"), result = EUS_NIL;
    SUCCEEDS(eus_send(ctx, frame, ":translate", &step, 1, NULL));
    SUCCEEDS(eus_send(ctx, frame, ":pos", NULL, 0, &result));
    CU_ASSERT(prints_as(result, "#f(1.0 2.0 3.0)"));
    FAILS(eus_send(ctx, frame, ":fly", NULL, 0, NULL), EUS_ERROR, ":fly");
}

static void a_file_is_loaded_up_to_its_error(void)
{
    FILE *file = fopen("arm.l", "w");
    fputs("(setq reached 1)\n(car 5)\n(setq reached 2)\n", file);
    fclose(file);
    FAILS(eus_load(ctx, "arm.l"), EUS_ERROR, "arm.l:2: type-error");
    remove("arm.l");
    GIVES("reached", "1");
    FAILS(eus_load(ctx, "absent.l"), EUS_ERROR, "absent.l");
}

static void every_kind_of_failure_leaves_the_runtime_usable(void)
{
    FAILS(run("(list 1"), EUS_ERROR, "");
    FAILS(run("(throw 'nowhere 1)"), EUS_ERROR, "nowhere");
    FAILS(run("(defun deep () (1+ (deep))) (deep)"), EUS_ERROR, "stack");
    FAILS(run("(let (l) (loop (push 1 l)))"), EUS_NO_MEMORY, "heap");
    FAILS(eus_from_doubles(ctx, NULL, 100000000, NULL), EUS_NO_MEMORY, "heap");
    FAILS(run("(exit 3)"), EUS_EXIT, "");
    CU_ASSERT_EQUAL(eus_exit_status(ctx), 3);
    GIVES("(length (make-list 500000))", "500000");
}

static eus_status list_arguments(eus_context *caller, void *calls, const eus_value *arguments,
                                 size_t count, eus_value *result)
{
    ++*(int *)calls;
    return eus_from_values(caller, arguments, count, result);
}

static void a_host_function_is_called_as_its_lambda_list_says(void)
{
    int calls = 0;
    SUCCEEDS(eus_define(ctx, "some-of", "(a &optional b)", NULL, list_arguments, &calls));
    SUCCEEDS(eus_define(ctx, "keyed", "(a &key x y)", NULL, list_arguments, &calls));
    SUCCEEDS(eus_define(ctx, "all-of", "(&rest items)", "Lists.", list_arguments, &calls));
    GIVES("(list (some-of \"s\") (some-of 1 2) (keyed 1 :y 3))", "((\"s\") (1 2) (1 nil 3))");
    GIVES("(let ((l (make-list 100 :initial-element \"x\"))) (equal l (apply #'all-of l)))", "t");
    FAILS(run("(some-of)"), EUS_ERROR, "some-of");
    FAILS(run("(keyed 1 :z 2)"), EUS_ERROR, ":z");
    CU_ASSERT_EQUAL(calls, 4);
    FAILS(eus_define(ctx, "bad", "a b", NULL, list_arguments, &calls), EUS_ERROR, "list of names");

    eus_value many[100], result = EUS_NIL;
    size_t count = 0;
    for (size_t i = 0; i < 100; i++)
        many[i] = EUS_T;
    SUCCEEDS(eus_call(ctx, value_of("'all-of"), many, 100, &result));
    SUCCEEDS(eus_get_values(ctx, result, NULL, 0, &count));
    CU_ASSERT_EQUAL(count, 100);
}

static eus_status check_speed(eus_context *caller, void *data, const eus_value *arguments,
                              size_t count, eus_value *result)
{
    (void)data, (void)count, (void)result;
    double speed;
    eus_status status = eus_get_double(caller, arguments[0], &speed);
    return status || speed < 10 ? status : eus_fail(caller, "%g is 100%% too fast", speed);
}

static void a_host_function_raises_errors_that_lisp_can_handle(void)
{
    SUCCEEDS(eus_define(ctx, "check-speed", "(speed)", NULL, check_speed, NULL));
    GIVES("(check-speed 1)", "nil");
    FAILS(run("(defun go-fast () (list (check-speed 20))) (go-fast)"), EUS_ERROR, "go-fast");
    GIVES("(handler-case (check-speed 20) (error (c) (send c :message)))",
          "\"20 is 100% too fast\"");
    GIVES("(handler-case (check-speed 'x) (type-error (c) :typed))", ":typed");
}

/* Counts the times that it gets control back. */
static eus_status call_back(eus_context *caller, void *returns, const eus_value *arguments,
                            size_t count, eus_value *result)
{
    eus_status status = eus_call(caller, arguments[0], arguments + 1, count - 1, result);
    ++*(int *)returns;
    return status;
}

static void nothing_unwinds_through_a_host_function(void)
{
    int returns = 0;
    SUCCEEDS(eus_define(ctx, "via-host", "(function &rest arguments)", NULL, call_back, &returns));
    GIVES("(via-host 'via-host #'list 1 2)", "(1 2)");
    GIVES("(handler-case (via-host 'via-host 'car 5) (type-error (c) :caught))", ":caught");
    FAILS(run("(catch 'out (via-host #'(lambda () (throw 'out 1))))"), EUS_ERROR, "out");
    FAILS(run("(block b (via-host #'(lambda () (return-from b 1))))"), EUS_ERROR, "b");
    FAILS(run("(handler-case (via-host 'exit 4) (error (c) nil))"), EUS_EXIT, "4");
    CU_ASSERT_EQUAL(returns, 7);
    FAILS(run("(defun again () (list (via-host 'again))) (again)"), EUS_ERROR, "stack");
}

typedef struct transcript {
    char text[3][64];
    int error;
} transcript;

static int transcribe(void *data, int descriptor, const char *bytes, size_t length)
{
    transcript *heard = data;
    char *text = heard->text[descriptor];
    if (!heard->error)
        snprintf(text + strlen(text), sizeof *heard->text - strlen(text), "%.*s", (int)length,
                 bytes);
    return heard->error;
}

static void output_reaches_the_host_before_the_call_returns(void)
{
    transcript heard = {0};
    SUCCEEDS(eus_set_output(ctx, transcribe, &heard));
    SUCCEEDS(run("(princ 1) (format *error-output* \"e\")"));
    CU_ASSERT_STRING_EQUAL(heard.text[1], "1");
    SUCCEEDS(run("(sys:wait-thread (sys:thread #'princ 2))"));
    FAILS(run("(princ 3) (car 5)"), EUS_ERROR, "car");
    CU_ASSERT_STRING_EQUAL(heard.text[1], "123");
    CU_ASSERT_STRING_EQUAL(heard.text[2], "e");
    heard.error = ENOSPC;
    FAILS(run("(princ 4)"), EUS_ERROR, "no space left");
    heard.error = 0;
    SUCCEEDS(eus_set_output(ctx, NULL, NULL));
    SUCCEEDS(run("(princ \" \")"));
    CU_ASSERT_PTR_NULL(strchr(heard.text[1], ' '));
}

int main(void)
{
    return RUN_SUITE("calls", open_lisp, close_lisp, TEST(a_name_stands_for_its_latest_definition),
                     TEST(a_message_reaches_its_method), TEST(a_file_is_loaded_up_to_its_error),
                     TEST(every_kind_of_failure_leaves_the_runtime_usable),
                     TEST(a_host_function_is_called_as_its_lambda_list_says),
                     TEST(a_host_function_raises_errors_that_lisp_can_handle),
                     TEST(nothing_unwinds_through_a_host_function),
                     TEST(output_reaches_the_host_before_the_call_returns));
}
