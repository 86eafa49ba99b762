/* Failures on their way between the two sides: a condition in Lisp, a status for the host. */
#include "eus/embed/host.h"
#include "eus/system/interrupt.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

eus_status eus_fail(eus_context *ctx, const char *format, ...)
{
    char *message;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&message, format, arguments) < 0)
        message = NULL;
    va_end(arguments);

    eus_host *host = eus_host_of(ctx);
    free(host->message); /* only now, as it may have been among the arguments */
    host->message = message;
    host->has_condition = false;
    host->status = EUS_ERROR;
    return EUS_ERROR;
}

eus_status eus_refuse_after_fork(eus_context *ctx)
{
    return eus_fail(ctx, "this runtime cannot be used after a fork that came while another thread "
                         "was running Lisp or collecting; open a new one");
}

static eus_status status_of(eus_context *ctx, eus_value condition)
{
    eus_value cause = eus_slot(condition, EUS_CONDITION_CAUSE);
    if (cause == eus_fixnum(EUS_ERROR_INTERRUPT))
        return eus_deadline_has_passed(ctx) ? EUS_TIMEOUT : EUS_INTERRUPTED;
    return cause == eus_fixnum(EUS_ERROR_HEAP) ? EUS_NO_MEMORY : EUS_ERROR;
}

static void note_condition(eus_context *ctx, void *data)
{
    (void)data;
    eus_host *host = eus_host_of(ctx);
    eus_value condition = ctx->condition;
    ctx->condition = EUS_NIL;
    eus_status status = status_of(ctx, condition);

    /* The bare message stands if there is no memory for the whole description. */
    eus_value text = eus_slot(condition, EUS_CONDITION_MESSAGE);
    eus_fail(ctx, "%s", eus_has_kind(text, EUS_KIND_STRING) ? eus_bytes(text) : "error");
    host->status = status;

    text = eus_describe_condition(ctx, condition);
    size_t length = eus_vector_length(text);
    while (length && eus_bytes(text)[length - 1] == '\n')
        length--;
    eus_fail(ctx, "%.*s", (int)length, eus_bytes(text));
    host->status = status;
    host->has_condition = host->depth > 0;
    host->condition = host->has_condition ? condition : EUS_NIL;
}

static void flush_output(eus_context *ctx, void *data)
{
    (void)data;
    eus_flush_output(ctx);
}

/* The failure at hand is the one to report, so one in writing is not shown to handlers. */
static void try_to_flush_output(eus_context *ctx, void *data)
{
    eus_try(ctx, flush_output, data);
}

eus_status eus_note_failure(eus_context *ctx, eus_outcome outcome)
{
    eus_host *host = eus_host_of(ctx);
    if (eus_forks_of(ctx->runtime)->is_torn)
        return eus_refuse_after_fork(ctx);
    if (!host->depth)
        __atomic_store_n(&host->terminated, false, __ATOMIC_SEQ_CST);
    if (outcome == EUS_EXITED) {
        eus_value status = ctx->condition;
        host->exit_status = eus_is_fixnum(status) ? (int)eus_fixnum_value(status) : 0;
        eus_fail(ctx, "the program called exit with status %d", host->exit_status);
        host->status = EUS_EXIT;
    } else {
        if (!host->depth)
            eus_forget_interrupts(ctx);
        eus_enter(ctx, note_condition, NULL);
    }
    eus_enter(ctx, try_to_flush_output, NULL);
    return host->status;
}

void eus_pass_failure_on(eus_context *ctx, eus_status status)
{
    eus_host *host = eus_host_of(ctx);
    if (status != host->status)
        eus_error(ctx, EUS_ERROR_USER, "%N failed with status %d", (int)status);
    if (status == EUS_EXIT)
        eus_abandon(ctx, EUS_EXITED, eus_fixnum(host->exit_status));
    if (!host->has_condition)
        eus_error(ctx, EUS_ERROR_USER, "%s", eus_error_message(ctx));
    eus_value condition = host->condition;
    host->condition = EUS_NIL;
    host->has_condition = false;
    if (status == EUS_INTERRUPTED || status == EUS_TIMEOUT)
        eus_stop(ctx, condition);
    eus_raise(ctx, condition);
}

const char *eus_error_message(eus_context *ctx)
{
    const char *message = eus_host_of(ctx)->message;
    return message ? message : "";
}

int eus_exit_status(eus_context *ctx)
{
    return eus_host_of(ctx)->exit_status;
}
