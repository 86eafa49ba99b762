/* Host functions. They run outside the heap, so however long they take, collections go on. */
#include "eus/embed/host.h"
#include "eus/system/interrupt.h"

#include <stdlib.h>

typedef struct host_function {
    eus_primitive_type type;
    eus_function *function;
    void *data;
    char texts[]; /* the type's */
} host_function;

static const eus_handle_type host_function_type = {"host-function", free};

typedef struct host_call {
    eus_context *ctx;
    const host_function *callee;
    const eus_value *arguments;
    size_t count;
    eus_value result;
    eus_status status;
    bool is_torn; /* it has forked, and the runtime is of no use in this process */
} host_call;

static void visit_host(void *data)
{
    host_call *call = data;
    eus_host *host = eus_host_of(call->ctx);
    host->status = EUS_OK;
    host->depth++;
    call->status = call->callee->function(call->ctx, call->callee->data, call->arguments,
                                          call->count, &call->result);
    host->depth--;
    call->is_torn = !eus_is_usable(call->ctx->runtime, call->ctx);
}

static eus_value call_host(eus_context *ctx, eus_args args)
{
    enum { ARGUMENTS_ON_STACK = 16 };
    eus_check_stack(ctx);
    eus_value room[ARGUMENTS_ON_STACK];
    eus_value *arguments =
        args.count <= ARGUMENTS_ON_STACK ? room : eus_scratch(ctx, args.count * sizeof *room);
    eus_scope scope = eus_open_scope(ctx);
    for (size_t i = 0; i < args.count; i++)
        eus_to_host(ctx, eus_arg_or(args, i, EUS_NIL), &arguments[i]);

    eus_value owner = eus_primitive_data(args);
    host_call call = {.ctx = ctx,
                      .callee = eus_handle_data(owner, &host_function_type),
                      .arguments = arguments,
                      .count = args.count,
                      .result = EUS_NIL};
    eus_blocking(ctx, visit_host, &call);
    eus_keep_alive(owner);
    if (call.is_torn)
        eus_abandon(ctx, EUS_EXITED, EUS_NIL);
    if (eus_host_of(ctx)->timeout)
        eus_watch_deadlines(ctx); /* it may have forked */

    eus_value result = eus_look_up_handle(ctx, call.result);
    eus_close_scope(ctx, scope);
    if (call.status != EUS_OK)
        eus_pass_failure_on(ctx, call.status);
    if (result == EUS_ABSENT)
        eus_stale_handle(ctx);
    /* A host function may swallow a timeout, but the program does not run on after it. */
    if (eus_deadline_has_passed(ctx) && eus_host_of(ctx)->status == EUS_TIMEOUT)
        eus_interrupt_context(ctx, EUS_INTERRUPT_DEADLINE);
    eus_safepoint(ctx);
    return result;
}

typedef struct definition {
    const char *name, *parameters, *help;
    eus_function *function;
    void *data;
} definition;

static const char *copy_text(char **next, const char *text)
{
    const char *copy = *next;
    *next = stpcpy(*next, text) + 1;
    return copy;
}

static void define(eus_context *ctx, void *data)
{
    const definition *d = data;
    size_t length = strlen(d->parameters);
    if (length < 2 || d->parameters[0] != '(' ||
        strchr(d->parameters, ')') != &d->parameters[length - 1] || strchr(d->parameters + 1, '('))
        eus_error(ctx, EUS_ERROR_SYNTAX,
                  "eus_define wants the parameters of %s as a list of names, got \"%s\"", d->name,
                  d->parameters);
    eus_value symbol = eus_host_symbol(ctx, d->name);

    host_function *callee = malloc(sizeof *callee + strlen(d->name) + length + strlen(d->help) + 3);
    if (!callee)
        eus_error(ctx, EUS_ERROR_HEAP, "there is no memory to define %s", d->name);
    char *next = callee->texts;
    callee->type = (eus_primitive_type){.body = call_host, .module = "host", .file = ""};
    callee->type.name = copy_text(&next, d->name);
    callee->type.signature = copy_text(&next, d->parameters);
    callee->type.help = copy_text(&next, d->help);
    callee->function = d->function;
    callee->data = d->data;
    eus_value owner = eus_make_handle(ctx, &host_function_type, callee);
    eus_set_function(ctx, symbol, eus_make_primitive(ctx, symbol, &callee->type, owner));
}

eus_status eus_define(eus_context *ctx, const char *name, const char *parameters, const char *help,
                      eus_function *function, void *data)
{
    return eus_run(ctx, define, &(definition){name, parameters, help ? help : "", function, data});
}
