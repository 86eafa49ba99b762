/* How a C file adds symbols and state to every runtime without a central list.
 *
 * Each declaration puts a constant record into a linker section. A record's position there is its
 * index in a table that each runtime, or each context, has for itself.
 *
 * Names are spelled as in Lisp source, in lower case: "car" is in LISP, ":test" is a keyword,
 * "sys:gc" and "geo::wrt" name their packages. Where a name is defined rather than looked up, one
 * colon or none exports it and two do not. */
#ifndef EUS_CORE_REGISTRY_H
#define EUS_CORE_REGISTRY_H

#include "eus/core/context.h"

#define EUS_REGISTERED(list) __attribute__((section(#list), used, aligned(8)))
#define EUS_HIDDEN __attribute__((visibility("hidden")))

extern const char *const __start_eus_known[] EUS_HIDDEN, *const __stop_eus_known[] EUS_HIDDEN;

eus_value eus_intern_known(eus_context *ctx, const char *const *record);

static inline eus_value eus_known_symbol(eus_context *ctx, const char *const *record)
{
    eus_value symbol = mem_load(&ctx->known[record - __start_eus_known]);
    return likely(symbol) ? symbol : eus_intern_known(ctx, record);
}

/* The symbol of a literal name, for the price of a load. Its first use interns it, so it may
 * allocate and takes the package lock. */
#define EUS_KNOWN(ctx, name)                                                                       \
    ({                                                                                             \
        static const char *const known_record EUS_REGISTERED(eus_known) = name;                    \
        eus_known_symbol(ctx, &known_record);                                                      \
    })

/* A module's state: zeroed memory in each runtime and in each context, and hooks, all optional. */
typedef struct eus_state_type {
    size_t size, context_size;
    /* The first `roots` words of the memory are values, which are traced and start as nil. A
     * value that other threads can read is replaced with mem_store_root. */
    size_t roots, context_roots;
    /* Runs once the core's classes, packages and primitives exist and before any Lisp is read.
     * The order among modules is not fixed. */
    void (*open)(eus_context *ctx, void *state);
    /* Runs first when the runtime closes, inside the heap: stop threads, flush streams. */
    void (*stop)(eus_context *ctx, void *state);
    /* Runs after the heap has gone. */
    void (*close)(void *state);
    void (*close_context)(void *context_state);
    /* These may run beside any thread; see mem_options. */
    void (*trace)(void *state, mem_tracer *tracer);
    void (*trace_context)(void *context_state, mem_tracer *tracer);
    /* Runs at a safepoint after eus_request_attention, with no internal lock held. It may call
     * Lisp and raise errors. */
    void (*attend)(eus_context *ctx);
} eus_state_type;

extern const eus_state_type *const __start_eus_states[] EUS_HIDDEN,
    *const __stop_eus_states[] EUS_HIDDEN;

/* EUS_STATE(timers, .size = sizeof(timer_table), .close = close_timers); */
#define EUS_STATE(identifier, ...)                                                                 \
    static const eus_state_type identifier##_type = {__VA_ARGS__};                                 \
    static const eus_state_type *const identifier EUS_REGISTERED(eus_states) = &identifier##_type

#define EUS_RUNTIME_STATE(runtime, identifier) ((runtime)->states[&identifier - __start_eus_states])
#define EUS_CONTEXT_STATE(ctx, identifier) ((ctx)->states[&identifier - __start_eus_states])

/* A part of the product with primitives (see EUS_MODULE) and Lisp source of its own. The one table
 * of them is in modules.c. (lisp::load-module "name") installs one, once. */
typedef struct eus_module {
    const char *name;
    bool at_start;
    bool target;             /* an emulated machine, whose source has a lisp::define-target */
    const char *source;      /* the embedded file to load after its primitives, or NULL */
    const char *packages[4]; /* made, using LISP, before its primitives if they are missing */
} eus_module;

extern const eus_module eus_modules[]; /* ends with a NULL name */

void eus_load_module(eus_context *ctx, const char *name);
bool eus_has_loaded(const eus_context *ctx, const char *name);

/* The Lisp files that are built into the library, by their paths in the source tree. */
typedef struct eus_embedded_file {
    const char *path;
    const char *begin, *end;
} eus_embedded_file;

/* NULL if there is none. */
const eus_embedded_file *eus_find_embedded(const char *path);

#endif
