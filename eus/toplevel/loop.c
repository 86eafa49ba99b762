/* The skeleton of a read-eval-print loop.
 *
 * It is in C so that it has no safepoint of its own: wherever an interrupt lands, it ends one step
 * and never the loop. */
#include "eus/embed/host.h"
#include "eus/syntax/syntax.h"
#include "eus/system/activity.h"

/* Reading that fails this often in a row will not get better. */
enum { READ_FAILURE_LIMIT = 3 };

typedef struct step {
    eus_value function, argument, result;
} step;

static void take_step(eus_context *ctx, void *data)
{
    step *s = data;
    s->result = eus_apply(ctx, s->function, &s->argument, s->argument != EUS_ABSENT);
}

static bool is_interrupt(eus_value condition)
{
    return eus_slot(condition, EUS_CONDITION_CAUSE) == eus_fixnum(EUS_ERROR_INTERRUPT);
}

/* Gives false, and the condition as the result, if the step failed. Unlike eus_try, an entry lets
 * the program's *error-handler* see the error. */
static bool attempt(eus_context *ctx, eus_value function, eus_value argument, eus_value *result)
{
    step s = {function, argument, EUS_NIL};
    eus_outcome outcome = eus_enter(ctx, take_step, &s);
    if (outcome == EUS_RETURNED) {
        *result = s.result;
        return true;
    }
    *result = ctx->condition;
    ctx->condition = EUS_NIL;
    bool is_stopped =
        eus_deadline_has_passed(ctx) || eus_is_terminated(ctx) || eus_activity_of(ctx)->in_pool;
    if (outcome == EUS_EXITED)
        eus_abandon(ctx, outcome, *result);
    if (is_stopped && is_interrupt(*result))
        eus_stop(ctx, *result);
    return false;
}

EUS_DEFUN(guarded_loop, "lisp::guarded-loop", "(read run report)",
          "Calls RUN on each thing that READ gives, until READ gives nil or RUN gives something "
          "else than nil, which is then the value. REPORT is called on the condition that ends "
          "either of them early.")
{
    eus_host_of(ctx)->reads_source = true;
    for (int read_failures = 0;;) {
        eus_value result;
        if (attempt(ctx, args.values[0], EUS_ABSENT, &result)) {
            read_failures = 0;
            if (result == EUS_NIL)
                return EUS_NIL;
            if (attempt(ctx, args.values[1], result, &result)) {
                if (result != EUS_NIL)
                    return result;
                continue;
            }
        } else if (is_interrupt(result)) {
            continue;
        } else if (++read_failures == READ_FAILURE_LIMIT) {
            eus_raise(ctx, result);
        }
        attempt(ctx, args.values[2], result, &result);
    }
}

EUS_DEFUN(read_input, "lisp::read-input", "(text start name first-line)",
          "The form at START in TEXT and the position after it, as a cons; nil if there is none, "
          "or :incomplete. With a NAME, the form knows its place.")
{
    eus_value text = eus_arg_string(ctx, args, 0), form;
    size_t position = eus_arg_size(ctx, args, 1);
    if (position > eus_vector_length(text))
        eus_wrong_arg(ctx, args, 1, "a position in the text");
    const char *name = eus_arg_is_true(args, 2) ? eus_arg_c_string(ctx, args, 2) : NULL;
    eus_read_outcome outcome = eus_read_text(ctx, name, eus_arg_size(ctx, args, 3), eus_bytes(text),
                                             eus_vector_length(text), &position, &form);
    if (outcome == EUS_READ_FORM)
        return eus_cons(ctx, form, eus_fixnum((int64_t)position));
    return outcome == EUS_READ_NOTHING ? EUS_NIL : EUS_KNOWN(ctx, ":incomplete");
}

EUS_DEFUN(evaluate_input, "lisp::evaluate-input", "(form)", "An eval that no backtrace shows.")
{
    return eus_eval_input(ctx, args.values[0]);
}

EUS_DEFUN(brief_text, "lisp::brief-text", "(value)", "About a line that shows any value.")
{
    return eus_print_briefly(ctx, args.values[0]);
}
