/* Nereus: an embeddable, multithreaded Lisp that runs EusLisp programs.
 *
 * A runtime is one Lisp world. A thread reaches it through a context of its own. No function here
 * unwinds, exits or installs a signal handler: each that can fail gives a status, and
 * eus_error_message says why. A thread that is outside these functions never delays a collection.
 *
 * A value is a handle. It belongs to the context that gave it and lasts until the scope around it
 * closes; eus_retain makes one that every thread may use until eus_release. A stale handle is
 * refused. A result pointer may be NULL if the result is not wanted, and is left alone on failure.
 *
 * Names are written as in Lisp source: "plan", ":locate", "geo::wrt". */
#ifndef NEREUS_H
#define NEREUS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef struct eus_runtime eus_runtime;
typedef struct eus_context eus_context;
typedef uint64_t eus_value;

/* Valid everywhere and always. Every other value is true, so test against EUS_NIL. */
#define EUS_NIL ((eus_value)0x07)
#define EUS_T ((eus_value)0x0f)

/* Later releases may add statuses: treat any that you do not know as a failure. */
typedef enum {
    EUS_OK,
    EUS_ERROR,       /* an error that Lisp did not handle, or a wrong argument */
    EUS_EXIT,        /* Lisp called `exit`; see eus_exit_status */
    EUS_INTERRUPTED, /* by eus_interrupt */
    EUS_TIMEOUT,     /* see eus_set_deadline */
    EUS_NO_MEMORY    /* the heap is at its limit */
} eus_status;

/* Runtimes and contexts */

typedef enum { EUS_GC_DEFAULT, EUS_GC_STOP, EUS_GC_NEW_AREA, EUS_GC_CONCURRENT } eus_collector;

enum {
    EUS_ALLOC_GLOBAL = 1, /* one mutex around every allocation, for comparison */
    EUS_GC_LOG = 2,       /* a line on standard error for each collection */
    EUS_GC_STRESS = 4,    /* collect at every allocation */
    EUS_GC_VERIFY = 8     /* check the heap at every collection */
};

/* Start from all zeros, which means the defaults. New fields take their room from `reserved`. */
typedef struct eus_options {
    size_t heap_limit; /* in bytes */
    eus_collector collector;
    unsigned flags;
    uintptr_t reserved[14];
} eus_options;

const char *eus_version(void);

/* `options` may be NULL. Gives NULL, with errno set, if they are invalid or memory is short. */
eus_runtime *eus_open(const eus_options *options);
/* Stops Lisp's threads and frees everything. Detach the host's contexts first. */
void eus_close(eus_runtime *runtime);

/* A context for the calling thread, or NULL if memory is short. */
eus_context *eus_attach(eus_runtime *runtime);
void eus_detach(eus_context *ctx);

/* Running Lisp */

/* Evaluates each form in `text` and gives the last value. */
eus_status eus_eval_string(eus_context *ctx, const char *text, eus_value *out);
eus_status eus_load(eus_context *ctx, const char *path);
/* `function` may be a symbol, which then stands for its definition at the time of the call. */
eus_status eus_call(eus_context *ctx, eus_value function, const eus_value *arguments, size_t count,
                    eus_value *out);
eus_status eus_send(eus_context *ctx, eus_value receiver, const char *selector,
                    const eus_value *arguments, size_t count, eus_value *out);
eus_status eus_get_global(eus_context *ctx, const char *name, eus_value *out);
eus_status eus_set_global(eus_context *ctx, const char *name, eus_value value);

/* The place, cause and backtrace of the context's last failure. Valid until the next. */
const char *eus_error_message(eus_context *ctx);
/* What `exit` was given, after EUS_EXIT. */
int eus_exit_status(eus_context *ctx);

/* Lifetimes. Scopes nest. Numbers of everyday size, nil and t take no room in one. */

typedef size_t eus_scope;

eus_scope eus_open_scope(eus_context *ctx);
void eus_close_scope(eus_context *ctx, eus_scope scope);
eus_status eus_retain(eus_context *ctx, eus_value value, eus_value *out);
/* Does nothing unless `value` came from eus_retain and is still held. */
void eus_release(eus_context *ctx, eus_value value);

/* Making values */

eus_status eus_from_integer(eus_context *ctx, int64_t number, eus_value *out);
eus_status eus_from_double(eus_context *ctx, double number, eus_value *out);
eus_status eus_from_string(eus_context *ctx, const char *bytes, size_t length, eus_value *out);
/* A symbol, in the current package unless the name says otherwise. */
eus_status eus_from_name(eus_context *ctx, const char *name, eus_value *out);
/* A list. */
eus_status eus_from_values(eus_context *ctx, const eus_value *items, size_t count, eus_value *out);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
