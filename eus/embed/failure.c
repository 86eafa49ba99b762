/* Turning the ways in which Lisp ends early into a status and a message. */
#include "eus/embed/host.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* The old message may be among the arguments. */
static void set_message(eus_host *host, const char *format, va_list arguments)
{
    char *message;
    if (vasprintf(&message, format, arguments) < 0)
        message = NULL;
    free(host->message);
    host->message = message;
}

eus_status eus_refuse(eus_context *ctx, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_message(eus_host_of(ctx), format, arguments);
    va_end(arguments);
    return EUS_ERROR;
}

static void describe_failure(eus_context *ctx, void *data)
{
    eus_value condition = *(eus_value *)data;
    eus_value text = eus_describe_condition(ctx, condition);
    size_t length = eus_vector_length(text);
    while (length && eus_bytes(text)[length - 1] == '\n')
        length--;
    eus_refuse(ctx, "%.*s", (int)length, eus_bytes(text));
    eus_host_of(ctx)->condition = condition;
}

eus_status eus_note_failure(eus_context *ctx, eus_outcome outcome)
{
    eus_host *host = eus_host_of(ctx);
    eus_value condition = ctx->condition;
    if (outcome == EUS_EXITED) {
        host->exit_status = eus_is_fixnum(condition) ? (int)eus_fixnum_value(condition) : 0;
        eus_refuse(ctx, "the program called exit with status %d", host->exit_status);
        return EUS_EXIT;
    }
    if (eus_enter(ctx, describe_failure, &condition) != EUS_RETURNED)
        eus_refuse(ctx, "an error came, and there is no memory to describe it");
    return EUS_ERROR;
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
