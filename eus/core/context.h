/* A runtime is one Lisp world; a context is one thread's part of it.
 *
 * Only the owning thread touches a context, except for its attention word, and except that
 * anything may be read while the fence is closed. A module keeps its own state in an EUS_STATE
 * (eus/core/registry.h), not here. */
#ifndef EUS_CORE_CONTEXT_H
#define EUS_CORE_CONTEXT_H

#include "eus/core/value.h"
#include "mem/heap.h"
#include "thread/owner.h"

#include <pthread.h>

/* What the machine knows of a class. See eus/core/class.h. */
typedef struct eus_class_info {
    eus_value object;
    uint32_t first, last; /* the interval that holds the numbers of its subclasses */
    uint32_t parent;
    uint32_t slot_count; /* hidden slots included */
    eus_kind kind;
} eus_class_info;

struct eus_runtime {
    mem_heap *heap;
    eus_class_info *classes; /* by index; never moves */
    uint32_t class_count;
    uint64_t definition_epoch; /* grows when something changes that code may have assumed */
    uint64_t method_epoch;     /* grows when a method cache may have become wrong */
    uint32_t binding_count;    /* how many symbols have been bound dynamically */
    eus_value nil_symbol, t_symbol;
    eus_value uncompiled; /* the code of every function that has no bytecode */
    eus_value *known;     /* the symbols of EUS_KNOWN */
    void **states;
    eus_value method_lock, definition_lock, epoch_lock;
    pthread_mutex_t contexts_lock; /* never held across a safepoint */
    eus_context *contexts;
    bool reads_frames;   /* a program mentions eval-dynamic, which cannot see into native code */
    bool has_stragglers; /* a thread could not be stopped, so the memory has to stay */
};

typedef struct eus_cached_method {
    eus_value selector;
    uint64_t stamp; /* method epoch + class index */
    eus_value function;
} eus_cached_method;

enum { EUS_METHOD_CACHE_SIZE = 1024, EUS_LAMBDA_CACHE_SIZE = 64, EUS_HELD_LOCK_LIMIT = 8 };

struct eus_context {
    mem_mutator mutator;
    eus_runtime *runtime;
    eus_value *known;

    /* The value stack; see eus/core/frame.h. Valid whenever C code runs. */
    eus_value *frame, *top;
    const int32_t *pc;
    eus_value *stack, *stack_limit;
    const char *c_stack_limit, *c_stack_end;
    size_t c_stack_reserve;
    const char *native_limit; /* below it calls run as bytecode, which needs no C stack */
    int32_t fuel;             /* calls and turns of loops until eus_sample_region is due */

    /* The innermost dynamic value of each symbol, by binding index, and the values they hide. */
    eus_value *bindings;
    uint32_t binding_capacity;
    size_t saved_count, saved_capacity;
    struct eus_saved_binding *saved;

    /* Catches, cleanups and boundaries in force; see eus/core/unwind.h. */
    struct eus_exit_point *exits;
    size_t exit_count, exit_capacity;
    eus_value thrown;
    size_t target;

    eus_value condition; /* what ended the last eus_try: a condition, or exit's status */
    eus_value loading;   /* the top-level form being loaded, for errors outside any function */
    bool in_library;     /* definitions made now belong to the library */
    bool overflowed;     /* the stacks' reserves are open */
    bool reporting;      /* an error is being made into a condition */
    unsigned held_count;
    eus_value *held[EUS_HELD_LOCK_LIMIT];

    void **states;
    eus_context *next;
    uint64_t method_misses;
    eus_value lambdas[EUS_LAMBDA_CACHE_SIZE][2]; /* lists that were called, and their functions */
    /* By class and name, and then by the place of a send. */
    eus_cached_method methods[2 * EUS_METHOD_CACHE_SIZE];
    thread_owner owner;
};

/* Both are called outside the heap. A context belongs to the thread that opened it. Opening gives
 * NULL if memory is short. Run Lisp on it with eus_enter (eus/core/control.h). */
eus_context *eus_context_open(eus_runtime *runtime);
void eus_context_close(eus_context *ctx);

/* Builds a world with its library loaded. Of `options`, the callbacks and the client are ignored.
 * On failure it writes the cause to standard error and gives NULL. */
eus_runtime *eus_runtime_open(const mem_options *options);
/* Contexts that the caller opened must be closed first. */
void eus_runtime_close(eus_runtime *runtime);

#endif
