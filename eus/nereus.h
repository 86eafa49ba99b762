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
 * The child of a fork can go on with a runtime, unless another thread was running Lisp in it or
 * collecting. Then every call in the child gives EUS_ERROR, and eus_attach NULL.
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
    EUS_TIMEOUT,     /* see eus_set_timeout */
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

enum { EUS_LEAST_STACK = 256 << 10 };

/* Start from all zeros, which means the defaults. New fields take their room from `reserved`. */
typedef struct eus_options {
    size_t heap_limit; /* in bytes */
    eus_collector collector;
    unsigned flags;
    size_t heap_reserve; /* bytes of heap that are made resident at once, and kept */
    size_t stack_size;   /* bytes in each stack that the runtime makes; at least EUS_LEAST_STACK */
    uint64_t processors; /* bit n lets the runtime's own threads run on processor n */
    uintptr_t reserved[11];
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

/* Gives each later call of the first four a deadline, so many seconds after it starts; 0 for none.
 * Lisp cannot handle a deadline or an interrupt, but its cleanup forms run. One that is running is
 * cut short only after the grace that sys:*cleanup-grace* gives it, at first a second. */
eus_status eus_set_timeout(eus_context *ctx, double seconds);
/* Ends the call that `ctx` is in, if any. Safe from any thread and from a signal handler. */
void eus_interrupt(eus_context *ctx);
/* The same, but it also ends a REPL in that call, which would go on after an interrupt; and if it
 * comes between two calls, it ends the next. */
void eus_terminate(eus_context *ctx);

/* Under EUS_GC_CONCURRENT, says that the calling thread runs a control loop, or with 0 that it no
 * longer does. Other threads then pay for collection, and run Lisp's finalizers. Call it after the
 * thread has been pinned. */
eus_status eus_set_control_thread(eus_context *ctx, int on);
/* Compiles a function now, with all that it names, so that its first call does not. */
eus_status eus_precompile(eus_context *ctx, eus_value function);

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
/* A float-vector: a copy of `numbers`, or zeros if that is NULL. */
eus_status eus_from_doubles(eus_context *ctx, const double *numbers, size_t count, eus_value *out);

/* Its address tells one kind of host object from another. It must outlive the runtime. */
typedef struct eus_object_type {
    const char *name;
    void (*finalize)(void *object); /* once, on any thread; must not use a context; may be NULL */
} eus_object_type;

/* Lisp owns `object` from now on, even if this fails. */
eus_status eus_from_object(eus_context *ctx, const eus_object_type *type, void *object,
                           eus_value *out);

/* Reading values. A pointer into a value is good while the value's handle is. */

typedef enum {
    EUS_TYPE_STALE,
    EUS_TYPE_OTHER,
    EUS_TYPE_NIL,
    EUS_TYPE_INTEGER,
    EUS_TYPE_FLOAT,
    EUS_TYPE_STRING,
    EUS_TYPE_SYMBOL,
    EUS_TYPE_CONS,
    EUS_TYPE_VECTOR,
    EUS_TYPE_FLOAT_VECTOR,
    EUS_TYPE_FUNCTION,
    EUS_TYPE_HOST_OBJECT
} eus_type;

eus_type eus_get_type(eus_context *ctx, eus_value value);
eus_status eus_get_integer(eus_context *ctx, eus_value value, int64_t *out);
/* Of any number. */
eus_status eus_get_double(eus_context *ctx, eus_value value, double *out);
/* A string's bytes, or a symbol's name. A NUL follows them. */
eus_status eus_get_string(eus_context *ctx, eus_value value, const char **bytes, size_t *length);
/* Counts the elements of a list or a vector, and gives as many as `items` has room for. */
eus_status eus_get_values(eus_context *ctx, eus_value value, eus_value *items, size_t room,
                          size_t *count);
/* The doubles themselves, to read or write, of a float-vector or of a matrix row by row. */
eus_status eus_get_doubles(eus_context *ctx, eus_value value, double **numbers, size_t *count);
eus_status eus_get_object(eus_context *ctx, eus_value value, const eus_object_type *type,
                          void **object);

/* Images. A file holds any number, by name; a NULL name means "default". */

/* Saves all that programs have added to the runtime. `starter` is a function, or EUS_NIL. */
eus_status eus_save_image(eus_context *ctx, const char *path, const char *name, eus_value starter);
/* Adds an image to the runtime, and gives its starter for the host to call. */
eus_status eus_load_image(eus_context *ctx, const char *path, const char *name, eus_value *starter);

/* Calling the host */

/* Runs on the thread that called it, in a scope of its own, and may use `ctx` freely. `*result`
 * starts as nil. To fail, return what eus_fail or another failed function gave; never longjmp or
 * throw out of it. */
typedef eus_status eus_function(eus_context *ctx, void *data, const eus_value *arguments,
                                size_t count, eus_value *result);

/* `parameters` is a lambda list, such as "(joint &optional speed)", against which calls are
 * checked. Keyword arguments come in its order, as nil if not given. `help` may be NULL. */
eus_status eus_define(eus_context *ctx, const char *name, const char *parameters, const char *help,
                      eus_function *function, void *data);
/* Sets the error message, and gives EUS_ERROR. */
eus_status eus_fail(eus_context *ctx, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* `descriptor` is 1 for standard output and 2 for standard error. Called on any thread that runs
 * Lisp; must not use a context. Gives 0, or an errno value that becomes an error in Lisp. */
typedef int eus_writer(void *data, int descriptor, const char *bytes, size_t length);

/* Sends all that the runtime writes to those two to `writer` instead; NULL sends it back. */
eus_status eus_set_output(eus_context *ctx, eus_writer *writer, void *data);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
