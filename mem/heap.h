/* The shared heap, as the language sees it.
 *
 * Cells never move. A thread touches cells only between mem_enter and mem_exit, where it holds the
 * fence's read side. Any call here that takes a mutator may collect, except mem_store. C stacks and
 * registers are scanned conservatively, and a pointer into the middle of a cell keeps it alive. */
#ifndef MEM_HEAP_H
#define MEM_HEAP_H

#include "mem/cell.h"

typedef struct mem_heap mem_heap;
typedef struct mem_tracer mem_tracer;

/* One thread's view of the heap. The language embeds it in its own per-thread state. */
typedef struct mem_mutator {
    uint32_t attention;
} mem_mutator;

/* One entry into the heap. It lives on the C stack, whose younger frames are then scanned. */
typedef struct mem_entry {
    void *outer;
} mem_entry;

typedef enum { MEM_GC_STOP, MEM_GC_NEW_AREA, MEM_GC_CONCURRENT } mem_collector;

typedef struct mem_options {
    mem_collector collector;
    size_t limit;           /* in bytes; 0 for what the machine has */
    bool global_allocation; /* one mutex around every allocation, no local bases */
    bool stress;            /* collect at every allocation */
    bool verify;            /* verify the heap at every collection */
    bool log;               /* a line on standard error for each collection */
    /* Both are called with the fence closed, perhaps on another thread. Roots need no barrier. */
    void (*trace_roots)(void *client, mem_tracer *tracer);
    void (*trace_mutator)(mem_mutator *mutator, mem_tracer *tracer);
    void *client;
} mem_options;

/* Returns NULL if the system has no memory for it. */
mem_heap *mem_open(const mem_options *options);
/* Runs the remaining finalizers. All mutators must be detached. */
void mem_close(mem_heap *heap);

void mem_trace_word(mem_tracer *tracer, mem_word word);
/* For memory that may hold stale references, raw addresses or anything else. */
void mem_trace_ambiguous(mem_tracer *tracer, const void *begin, const void *end);

/* A mutator is attached and detached outside the heap. While attached, its roots are traced. */
void mem_attach(mem_heap *heap, mem_mutator *mutator);
void mem_detach(mem_mutator *mutator);

/* Take and release the read side. A function run by mem_blocking may enter again. */
void mem_enter(mem_mutator *mutator, mem_entry *entry);
void mem_exit(mem_mutator *mutator, mem_entry *entry);

/* Runs `function` with the read side released. It may use the raw payload of cells that its
 * callers keep alive, and nothing else of the heap. Keeps errno. */
void mem_blocking(mem_mutator *mutator, void (*function)(void *data), void *data);
/* Runs `function` while every other thread is stopped. It must not allocate. */
void mem_exclusive(mem_mutator *mutator, void (*function)(void *data), void *data);

/* The bits that ask a thread to come to a safepoint. All but the lowest are the language's. */
enum { MEM_ATTENTION_FENCE = 1 };
uint32_t mem_attention(const mem_mutator *mutator);
/* Safe from any thread and from a signal handler. */
void mem_request_attention(mem_mutator *mutator, uint32_t bits);
void mem_clear_attention(mem_mutator *mutator, uint32_t bits);
/* Lets a waiting writer in, if there is one. */
void mem_safepoint(mem_mutator *mutator);

/* A cell of at least `words` words, header included, not cleared. The caller writes the header and
 * every traced word, with plain stores, before its next safepoint or allocation. Returns NULL if
 * the heap is full; a reserve then opens, so that the error can be reported and handled. */
mem_cell *mem_allocate(mem_mutator *mutator, size_t words);
/* The same, but only from the local base: never collects, and gives NULL if it would refill. */
mem_cell *mem_try_allocate(mem_mutator *mutator, size_t words);

/* The store barrier: every later store into a traced word of a cell goes through here. */
void mem_store(mem_mutator *mutator, mem_cell *cell, mem_word *slot, mem_word value);

/* Calls `release` once after `cell` has died, on any thread. It must not touch the heap. Returns
 * false if there is no memory to record it. */
bool mem_add_finalizer(mem_mutator *mutator, mem_cell *cell, void (*release)(void *data),
                       void *data);

/* A full collection. */
void mem_collect(mem_mutator *mutator);

#endif
