/* The shared heap, as the language sees it.
 *
 * Cells never move. A thread touches cells only between mem_enter and mem_exit, where it holds the
 * fence's read side. Any call here that takes a mutator may collect, except mem_store. C stacks and
 * registers are scanned conservatively, and a pointer into the middle of a cell keeps it alive. */
#ifndef MEM_HEAP_H
#define MEM_HEAP_H

#include "mem/cell.h"
#include "thread/reader.h"

typedef struct mem_heap mem_heap;
typedef struct mem_tracer mem_tracer;

/* Cells of 3, 6, 9, 15 and 24 words are taken from the thread's local base in line, and seven more
 * sizes, up to 699 words, by a call. */
enum { MEM_LOCAL_SIZES = 12, MEM_LARGEST_INLINE_WORDS = 24 };

typedef struct mem_span_list {
    struct mem_span *first, *last;
} mem_span_list;

/* A local base's stock of one size: free cells side by side, in a block that it has to itself. */
typedef struct mem_run {
    mem_word *next, *end;
    struct mem_span *span;
    size_t granted;     /* words handed to this run and not yet counted in the statistics */
    uint32_t appetite;  /* how large a block to ask for next */
    uint32_t unmetered; /* as `granted`, for mem_read_meter */
} mem_run;

typedef struct mem_worklist {
    struct mem_range *ranges;
    size_t count, capacity;
} mem_worklist;

typedef struct mem_words {
    mem_word *words;
    size_t count, capacity;
} mem_words;

/* A thread's part in concurrent collection; see mem/handshake.h and mem/pace.c. */
typedef struct mem_part {
    uint32_t answered; /* the last request that it has acted on */
    uint8_t colour;    /* of the cells that it makes */
    uint8_t roots_state;
    bool visited;               /* the manager may be reading its roots */
    bool controls;              /* see mem_set_control */
    int32_t pinned_to;          /* its only processor plus one, or 0 */
    mem_words roots;            /* its own copy of them, */
    uint64_t pause_nanoseconds; /* and how long that took */
    uint64_t round;             /* the one that `allocated` counts for */
    size_t allocated;
} mem_part;

/* One entry into the heap. It lives on the C stack, which is scanned from that frame on. */
typedef struct mem_entry {
    struct mem_entry *outer;
    const void *stack_base;
    const void *outer_stack_top;
} mem_entry;

typedef enum { MEM_BARRIER_OFF, MEM_BARRIER_TRAIL, MEM_BARRIER_SNAPSHOT } mem_barrier_mode;

/* See mem_set_meter. A thread is "aside" while it is outside the heap or works for a collector. */
typedef struct mem_meter {
    uint64_t bytes, outside_nanoseconds, collector_nanoseconds; /* since the last reading */
    uint64_t aside_since, aside_nanoseconds;                    /* by its processor clock */
} mem_meter;

/* One thread's view of the heap. The language embeds it in its own per-thread state. */
typedef struct mem_mutator {
    thread_reader reader;
    mem_barrier_mode barrier;
    bool exclusive;
    uintptr_t marks; /* where the mark of address 0 would be */
    mem_heap *heap;
    mem_run runs[MEM_LOCAL_SIZES];
    mem_span_list taken;   /* the blocks that it has used since the last collection */
    uint64_t admitted;     /* the last round in which it was counted as allocating heavily */
    mem_worklist recorded; /* its part of the trail */
    mem_entry *entry;
    const void *stack_top;
    void *fake_stack; /* AddressSanitizer's */
    mem_meter meter;
    mem_part part;
} mem_mutator;

typedef enum { MEM_GC_STOP, MEM_GC_NEW_AREA, MEM_GC_CONCURRENT } mem_collector;

typedef struct mem_options {
    mem_collector collector;
    size_t limit;           /* in bytes; 0 for what the machine has */
    size_t reserve;         /* bytes that are touched at once and never given back */
    size_t stack_bytes;     /* of each stack that the runtime makes; 0 for large, sparse ones */
    uint64_t processors;    /* a bit for each that its threads may use; 0 for the opener's */
    bool global_allocation; /* one mutex around every allocation, no local bases */
    bool stress;            /* collect at every allocation */
    unsigned stress_period; /* ... or, if above 1, at one in so many */
    bool verify;            /* verify the heap at every collection */
    bool log;               /* a line on standard error for each collection */
    /* Both may be called on any thread. The concurrent collector calls them while mutators run, so
     * they only read words and report them: they take no lock and look into no cell. See
     * mem_store_root, mem_before_moving_roots and mem_stop_for_roots. */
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
#define mem_enter(mutator, entry) mem_enter_frame(mutator, entry, __builtin_dwarf_cfa())
void mem_enter_frame(mem_mutator *mutator, mem_entry *entry, const void *frame);
void mem_exit(mem_mutator *mutator, mem_entry *entry);

/* For expect: whether the calling thread holds the write side, and whether it holds either. */
bool mem_has_closed_fence(const mem_mutator *mutator);

static inline bool mem_may_touch_cells(const mem_mutator *mutator)
{
    return thread_is_inside(&mutator->reader) || mem_has_closed_fence(mutator);
}

/* Runs `function` with the read side released. It may use the raw payload of cells that its
 * callers keep alive, and nothing else of the heap. Keeps errno. */
void mem_blocking(mem_mutator *mutator, void (*function)(void *data), void *data);
/* Runs `function` while every other thread is stopped. It must not allocate. */
void mem_exclusive(mem_mutator *mutator, void (*function)(void *data), void *data);

/* The bits that ask a thread to come to a safepoint. All but these are the language's. */
enum { MEM_ATTENTION_FENCE = THREAD_ATTENTION_FENCE, MEM_ATTENTION_HANDSHAKE = 1 << 30 };

static inline uint32_t mem_attention(const mem_mutator *mutator)
{
    return __atomic_load_n(&mutator->reader.attention, __ATOMIC_RELAXED);
}

/* Safe from any thread and from a signal handler. */
void mem_request_attention(mem_mutator *mutator, uint32_t bits);
void mem_clear_attention(mem_mutator *mutator, uint32_t bits);
/* Lets a waiting writer in, if there is one, and answers the concurrent collector. */
void mem_safepoint(mem_mutator *mutator);

/* The slow paths of what follows. */
mem_cell *mem_refill_and_allocate(mem_mutator *mutator, size_t words);
void mem_record_store(mem_mutator *mutator, mem_word *slot, mem_word value);

static inline unsigned mem_inline_size(size_t words)
{
    return words <= 3 ? 0 : words <= 6 ? 1 : words <= 9 ? 2 : words <= 15 ? 3 : 4;
}

static inline size_t mem_inline_words(unsigned size)
{
    return size < 3 ? 3 * (size + 1) : size == 3 ? 15 : 24;
}

static inline mem_cell *mem_run_take(mem_run *run, size_t words)
{
    mem_word *cell = run->next;
    if (unlikely(cell == run->end))
        return NULL;
    if (!cell) /* tells the compiler that the caller's test for NULL is the one above */
        __builtin_unreachable();
    run->next = cell + words;
    return (mem_cell *)cell;
}

/* As mem_allocate, but only from the local base: never collects, and gives NULL if it would
 * refill. */
static inline mem_cell *mem_try_allocate(mem_mutator *mutator, size_t words)
{
    expect(thread_is_inside(&mutator->reader));
    if (words > MEM_LARGEST_INLINE_WORDS)
        return NULL;
    unsigned size = mem_inline_size(words);
    return mem_run_take(&mutator->runs[size], mem_inline_words(size));
}

/* A cell of at least `words` words, header included, not cleared. The caller writes the header and
 * every traced word, with plain stores, before its next safepoint or allocation. Returns NULL if
 * the heap is full; a reserve then opens, so that the error can be reported and handled. */
static inline mem_cell *mem_allocate(mem_mutator *mutator, size_t words)
{
    mem_cell *cell = mem_try_allocate(mutator, words);
    return likely(cell) ? cell : mem_refill_and_allocate(mutator, words);
}

/* The barrier alone, to be followed by an atomic exchange. The trail cares only for odd values,
 * as references are, and the snapshot for all. Their modes are 1 and 2, so masking the mode with
 * `value | 2` tells both in one test. The trail skips new cells too. */
static inline void mem_before_store(mem_mutator *mutator, mem_cell *cell, mem_word *slot,
                                    mem_word value)
{
    expect(mem_may_touch_cells(mutator));
    if (!(mutator->barrier & (value | MEM_BARRIER_SNAPSHOT)))
        return;
    const uint8_t *mark = (const uint8_t *)(mutator->marks + ((uintptr_t)cell >> MEM_MARK_SHIFT));
    if (unlikely(mutator->barrier == MEM_BARRIER_SNAPSHOT ||
                 (__atomic_load_n(mark, __ATOMIC_RELAXED) & MEM_OLD_COLOURS)))
        mem_record_store(mutator, slot, value);
}

/* The store barrier: every later store into a traced word of a cell goes through here. */
static inline void mem_store(mem_mutator *mutator, mem_cell *cell, mem_word *slot, mem_word value)
{
    mem_before_store(mutator, cell, slot, value);
    __atomic_store_n(slot, value, __ATOMIC_RELEASE);
}

/* Replaces the value of a root that other threads read. A root that only its own thread reads, or
 * that is written only once, takes a plain store. */
static inline void mem_store_root(mem_mutator *mutator, mem_word *root, mem_word value)
{
    expect(mem_may_touch_cells(mutator));
    if (unlikely(mutator->barrier == MEM_BARRIER_SNAPSHOT))
        mem_record_store(mutator, root, value);
    __atomic_store_n(root, value, __ATOMIC_RELEASE);
}

/* Comes before a thread frees or moves memory that `trace_mutator` reads, with no safepoint in
 * between. It waits if the concurrent collector is reading that memory just then. */
void mem_before_moving_roots(mem_mutator *mutator);

/* For shared roots that cannot keep the rules above. From a call with true to its call with false,
 * the concurrent collector traces roots and breaks weak references with the fence closed. */
void mem_stop_for_roots(mem_mutator *mutator, bool stop);

/* Calls `release` once after `cell` has died, on any thread. It must not touch the heap. Returns
 * false if there is no memory to record it. */
bool mem_add_finalizer(mem_mutator *mutator, mem_cell *cell, void (*release)(void *data),
                       void *data);

/* A full collection. */
void mem_collect(mem_mutator *mutator);

#endif
