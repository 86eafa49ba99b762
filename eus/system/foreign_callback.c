/* Lisp functions that C can call.
 *
 * Nothing unwinds through C. A callback that fails returns zero, as do all later ones of the same
 * foreign call, and its error is raised when that call has returned. */
#include "eus/system/foreign.h"
#include "eus/system/locks.h"

#include <stdlib.h>

/* C may keep its address for any time, so it lasts as long as the runtime. */
typedef struct callback {
    eus_value name;
    eus_runtime *runtime;
    ffi_closure *closure;
    eus_c_signature signature;
    struct callback *next;
} callback;

typedef struct callbacks {
    eus_value lock;
    callback *_Atomic first;
} callbacks;

/* The last result that C got from this thread, which it may still be pointing into. */
typedef struct kept_result {
    eus_value value;
} kept_result;

static void trace_callbacks(void *state, mem_tracer *tracer)
{
    for (const callback *entry = ((callbacks *)state)->first; entry; entry = entry->next)
        mem_trace_word(tracer, entry->name);
}

static void free_callback(callback *entry)
{
    if (entry && entry->closure)
        ffi_closure_free(entry->closure);
    free(entry);
}

static void close_callbacks(void *state)
{
    for (callback *entry = ((callbacks *)state)->first, *next; entry; entry = next) {
        next = entry->next;
        free_callback(entry);
    }
}

EUS_STATE(callback_state, .size = sizeof(callbacks), .roots = 1, .trace = trace_callbacks,
          .close = close_callbacks, .context_size = sizeof(kept_result), .context_roots = 1);

typedef struct visit {
    const callback *target;
    void **arguments;
    eus_c_value result;
    eus_foreign_call *call; /* NULL if C called from a thread of its own */
} visit;

static void call_lisp(eus_context *ctx, void *data)
{
    visit *job = data;
    const eus_c_signature *signature = &job->target->signature;
    eus_value values[EUS_FOREIGN_ARGUMENT_LIMIT];
    eus_check_stack(ctx);
    for (size_t i = 0; i < signature->count; i++)
        values[i] = eus_from_c(ctx, signature->parameters[i], job->arguments[i], -1);
    eus_value value = eus_apply(ctx, job->target->name, values, signature->count);
    ((kept_result *)EUS_CONTEXT_STATE(ctx, callback_state))->value = value;
    const char *wanted = eus_to_c(ctx, signature->result, value, &job->result);
    if (wanted)
        eus_error(ctx, EUS_ERROR_TYPE, "the callback %v must give %s, got %v", job->target->name,
                  wanted, value);
}

static void serve_visit(eus_context *ctx, void *data)
{
    visit *job = data;
    eus_value function = mem_load(&eus_activity_of(ctx)->awaited);
    eus_note_occupation(ctx, EUS_DOING_LISP, EUS_NIL);
    eus_outcome outcome = eus_try(ctx, call_lisp, job);
    eus_note_occupation(ctx, EUS_AWAITING_FOREIGN_CALL, function);
    if (outcome == EUS_RETURNED)
        return;
    job->result.integer = 0;
    if (job->call) {
        job->call->outcome = outcome;
        job->call->condition = ctx->condition;
    } else if (outcome == EUS_EXITED) {
        eus_request_exit(ctx, ctx->condition);
    } else {
        eus_drop_held_mutexes(ctx, eus_activity_of(ctx), true);
        eus_report_stray_error(ctx, "callback", ctx->condition);
    }
}

static void receive_call(ffi_cif *interface, void *result, void **arguments, void *data)
{
    (void)interface;
    const callback *target = data;
    visit job = {target, arguments, {0}, eus_current_foreign_call(target->runtime)};
    int saved_errno = errno;
    if (!job.call) {
        eus_context *ctx = eus_context_open(target->runtime);
        if (ctx) {
            eus_enter(ctx, serve_visit, &job);
            eus_context_close(ctx);
        }
    } else if (job.call->outcome == EUS_RETURNED) {
        eus_enter(job.call->ctx, serve_visit, &job);
    }
    errno = saved_errno;
    if (target->signature.result != EUS_C_VOID)
        memcpy(result, &job.result,
               target->signature.result == EUS_C_FLOAT ? sizeof(float) : sizeof job.result);
}

EUS_DEFUN(make_callback, "sys::make-callback", "(name parameter-types result-type)",
          "The address of a C function that calls the Lisp function of a name.")
{
    eus_value name = eus_arg_symbol(ctx, args, 0);
    eus_c_signature signature;
    eus_parse_signature(ctx, &signature, args.values[1], args.values[2]);

    callbacks *all = EUS_RUNTIME_STATE(ctx->runtime, callback_state);
    eus_lock(ctx, &all->lock);
    void *address;
    callback *entry = malloc(sizeof *entry);
    if (entry) {
        *entry = (callback){name, ctx->runtime, ffi_closure_alloc(sizeof(ffi_closure), &address),
                            signature, all->first};
        entry->signature.interface.arg_types = entry->signature.layouts;
    }
    if (!entry || !entry->closure ||
        ffi_prep_closure_loc(entry->closure, &entry->signature.interface, receive_call, entry,
                             address) != FFI_OK) {
        free_callback(entry);
        eus_error(ctx, EUS_ERROR_HEAP, "there is no executable memory for the callback %v", name);
    }
    all->first = entry;
    eus_unlock(ctx, &all->lock);
    return eus_fixnum((int64_t)address);
}
