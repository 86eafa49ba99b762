/* The host's ways to run Lisp. */
#include "eus/embed/host.h"
#include "eus/syntax/syntax.h"
#include "eus/system/interrupt.h"

typedef struct request {
    const char *text;
    eus_value subject;
    const eus_value *arguments;
    size_t count;
    eus_value *out;
    bool is_source;
} request;

enum { ARGUMENTS_ON_STACK = 16 };

/* As eus_run, for a body that takes as long as the program likes. */
static inline eus_status run_program(eus_context *ctx, eus_body *body, request *r)
{
    if (!eus_is_usable(ctx->runtime, ctx))
        return eus_refuse_after_fork(ctx);
    eus_host *host = eus_host_of(ctx);
    bool timed = false;
    if (!host->depth) {
        eus_forget_interrupts(ctx);
        if (unlikely(__atomic_load_n(&host->terminated, __ATOMIC_SEQ_CST)))
            eus_interrupt(ctx);
        timed = host->timeout;
    }
    if (timed && eus_watch_deadlines(ctx) != EUS_OK)
        return EUS_ERROR;
    if (timed)
        eus_arm_deadline(ctx);
    bool was_reading = host->reads_source;
    host->reads_source = r->is_source;
    host->depth++;
    eus_outcome outcome = eus_enter(ctx, body, r);
    host->depth--;
    host->reads_source = was_reading;
    if (unlikely(eus_forks_of(ctx->runtime)->is_torn))
        return eus_refuse_after_fork(ctx);
    if (timed)
        eus_disarm_deadline(ctx);
    eus_status status = likely(outcome == EUS_RETURNED) ? EUS_OK : eus_note_failure(ctx, outcome);
    if (timed)
        host->expired = false;
    return status;
}

static inline void finish(eus_context *ctx, const request *r, eus_value result)
{
    eus_flush_output(ctx);
    eus_to_host(ctx, result, r->out);
}

static void evaluate(eus_context *ctx, void *data)
{
    const request *r = data;
    finish(ctx, r, eus_load_text(ctx, "<string>", r->text, strlen(r->text)));
}

eus_status eus_eval_string(eus_context *ctx, const char *text, eus_value *out)
{
    return run_program(ctx, evaluate, &(request){.text = text, .out = out, .is_source = true});
}

static void load(eus_context *ctx, void *data)
{
    const request *r = data;
    finish(ctx, r, eus_load_file(ctx, r->text));
}

eus_status eus_load(eus_context *ctx, const char *path)
{
    return run_program(ctx, load, &(request){.text = path, .is_source = true});
}

/* The arguments, after room for `lead` values. Their handles keep them alive. */
static inline eus_value *gather(eus_context *ctx, const request *r, size_t lead, eus_value *room)
{
    if (unlikely(r->count > ARGUMENTS_ON_STACK - lead))
        room = eus_scratch(ctx, (lead + r->count) * sizeof *room);
    for (size_t i = 0; i < r->count; i++)
        room[lead + i] = eus_from_host(ctx, r->arguments[i]);
    return room;
}

static void call(eus_context *ctx, void *data)
{
    const request *r = data;
    eus_value room[ARGUMENTS_ON_STACK];
    eus_value *arguments = gather(ctx, r, 0, room);
    finish(ctx, r, eus_apply(ctx, eus_from_host(ctx, r->subject), arguments, r->count));
}

eus_status eus_call(eus_context *ctx, eus_value function, const eus_value *arguments, size_t count,
                    eus_value *out)
{
    return run_program(ctx, call, &(request){NULL, function, arguments, count, out, false});
}

static void send_message(eus_context *ctx, void *data)
{
    const request *r = data;
    eus_value room[ARGUMENTS_ON_STACK];
    eus_value *message = gather(ctx, r, 2, room);
    message[0] = eus_from_host(ctx, r->subject);
    message[1] = eus_host_symbol(ctx, r->text);
    finish(ctx, r, eus_send_message(ctx, message, 2 + r->count));
}

eus_status eus_send(eus_context *ctx, eus_value receiver, const char *selector,
                    const eus_value *arguments, size_t count, eus_value *out)
{
    return run_program(ctx, send_message,
                       &(request){selector, receiver, arguments, count, out, false});
}

static void get_global(eus_context *ctx, void *data)
{
    const request *r = data;
    eus_to_host(ctx, eus_variable(ctx, eus_host_symbol(ctx, r->text)), r->out);
}

eus_status eus_get_global(eus_context *ctx, const char *name, eus_value *out)
{
    return eus_run(ctx, get_global, &(request){.text = name, .out = out});
}

static void set_global(eus_context *ctx, void *data)
{
    const request *r = data;
    eus_set_symbol_value(ctx, eus_host_symbol(ctx, r->text), eus_from_host(ctx, r->subject));
}

eus_status eus_set_global(eus_context *ctx, const char *name, eus_value value)
{
    return eus_run(ctx, set_global, &(request){.text = name, .subject = value});
}
