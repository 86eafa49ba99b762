/* The heap's state, and what the files of mem/ ask of each other.
 *
 * Locks are taken in this order: the fence, the heap's lock, a steal queue's lock. No thread comes
 * to a safepoint while it holds one of the last two. */
#ifndef MEM_STATE_H
#define MEM_STATE_H

#include "mem/buddy.h"
#include "mem/control.h"
#include "mem/mark.h"
#include "mem/span.h"
#include "thread/fence.h"

#include <sched.h>

/* For fields that are written under a lock, or by several threads, and read without one. */
#define MEM_PEEK(field) __atomic_load_n(&(field), __ATOMIC_RELAXED)
#define MEM_POST(field, value) __atomic_store_n(&(field), value, __ATOMIC_RELAXED)

#define MEM_EACH_MUTATOR(mutator, heap)                                                            \
    for (mem_mutator *mutator = (mem_mutator *)(heap)->fence.readers; mutator;                     \
         mutator = (mem_mutator *)mutator->reader.next)

/* Every span is on one list of an area, a mutator or a processor, or waits for the sweep. The new
 * area has all spans that may hold a cell that is not old, but for those that mutators have taken.
 */
typedef struct mem_area {
    mem_span_list open[MEM_LOCAL_SIZES]; /* worth allocating from */
    mem_span_list closed;
    size_t live_bytes; /* the sum of its spans' */
} mem_area;

/* Memory that one processor has used is slow for another to use. So a processor sweeps the spans
 * that were used on it, and the empty ones wait here for one round, for whichever thread it runs.
 */
typedef struct mem_processor {
    _Alignas(MEM_CACHE_LINE) mem_span_list unswept;
    mem_span_list spares;
    size_t spare_bytes; /* put here by the last collection */
    bool busy;          /* a spare is being taken */
} mem_processor;

enum { MEM_PROCESSORS = 64 }; /* any more share their places */

typedef struct mem_watch mem_watch;

/* Only the concurrent collector leaves MEM_AT_REST. */
typedef enum { MEM_AT_REST, MEM_MARKING, MEM_SWEEPING } mem_phase;

/* The handshake that tries to end concurrent marking. */
typedef enum { MEM_NO_HANDSHAKE, MEM_HANDSHAKE_WANTED, MEM_HANDSHAKE_BEGUN } mem_handshake;

/* One collection, as the policy and the log see it. */
typedef struct mem_cycle {
    mem_mode mode;
    bool concurrent;
    bool requested; /* by the program, not by allocation */
    bool urgent;    /* an allocation has failed */
    bool joint;     /* see mem_collect_jointly */
    size_t used_before;
    size_t root_bytes;
    size_t floating_bytes; /* allocated during marking, so counted as live */
    size_t spare_bytes;    /* left with their processors */
    size_t trail_length;
    unsigned allocators; /* threads that allocated since the last one */
    uint64_t started, marked, swept;
    uint64_t pause_nanoseconds, safepoint_nanoseconds;
} mem_cycle;

typedef struct mem_policy {
    size_t limit;
    size_t ceiling;        /* the limit, less the reserve while that is closed */
    size_t budget;         /* how much is allocated before the next collection */
    size_t full_threshold; /* live bytes at which new-area collection has freed too little */
    size_t expected;
    double margin;
    size_t wider_nursery; /* while much survives */
    size_t old_bytes;     /* live bytes when the boundary last moved */
    size_t kept_bytes;    /* marked since then and left new */
    size_t high_water;    /* the most that was in use since pages were last returned */
    mem_mode mode;
} mem_policy;

struct mem_heap {
    /* Written only with the fence closed. */
    mem_options options;
    uint8_t old_colour, kept_colour;
    uint8_t paint;        /* what marking paints */
    uint8_t live_colours; /* what needs no painting, and survives the sweep */
    mem_barrier_mode barrier;
    mem_tracer *tracers;
    unsigned tracer_count;
    mem_buddy buddy; /* but for its free lists, which are under the lock */

    _Alignas(MEM_CACHE_LINE) pthread_mutex_t lock;
    size_t used_bytes;      /* in spans */
    size_t allocated_bytes; /* handed out since the last collection began */
    mem_area new_area, old_area;
    mem_span_list unswept;
    uint64_t unswept_processors; /* a bit for each that may have some */
    unsigned sweepers;
    mem_run shared_runs[MEM_LOCAL_SIZES]; /* for global allocation */
    mem_worklist trail;                   /* each mutator has the latest part */
    size_t trail_slots;
    mem_watch *new_watches, *old_watches, *due_releases, *due_actions;
    uint32_t notify_bits;
    bool notify_always, notify_due;
    mem_phase phase;
    mem_cycle cycle;
    mem_policy policy;
    mem_stats stats;

    mem_processor processors[MEM_PROCESSORS];

    _Alignas(MEM_CACHE_LINE) uint64_t round; /* counts the collections begun */
    unsigned heavy_allocators, nappers;      /* in this round; now */

    _Alignas(MEM_CACHE_LINE) thread_fence fence;
    unsigned busy_tracers;
    bool work_dropped;
    bool trail_dropped; /* for want of memory; from then on every collection is full */
    uint64_t stress_count;
    thread_event phase_changed;
    uint32_t meter_bits;
    pthread_t manager;
    cpu_set_t manager_processors;
    bool has_manager, closing;
    mem_handshake handshake;
    thread_owner lock_owner;
};

/* For expect. */
static inline bool mem_holds_lock(const mem_heap *heap)
{
    return thread_is_owner(&heap->lock_owner);
}

static inline void mem_lock(mem_heap *heap)
{
    expect(!mem_holds_lock(heap));
    pthread_mutex_lock(&heap->lock);
    thread_own(&heap->lock_owner);
}

static inline void mem_unlock(mem_heap *heap)
{
    thread_disown(&heap->lock_owner);
    pthread_mutex_unlock(&heap->lock);
}

static inline mem_phase mem_current_phase(const mem_heap *heap)
{
    return __atomic_load_n(&heap->phase, __ATOMIC_ACQUIRE);
}

static inline unsigned mem_current_processor(void)
{
    return (unsigned)sched_getcpu() % MEM_PROCESSORS;
}

static inline size_t mem_order_words(unsigned order)
{
    return mem_order_bytes(order) / sizeof(mem_word);
}

/* The size that a cell is rounded up to; MEM_LOCAL_SIZES or more if it is a large one. */
static inline unsigned mem_size_for(size_t words)
{
    return mem_order_for(words * sizeof(mem_word));
}

static inline size_t mem_live_bytes(const mem_heap *heap)
{
    return heap->new_area.live_bytes + heap->old_area.live_bytes;
}

/* heap.c */
void mem_init_lock(pthread_mutex_t *lock);

/* mutator.c */
/* Runs `function` with the caller's registers and stack ready to be scanned. */
void mem_with_stack_saved(mem_mutator *mutator, void (*function)(void *data), void *data);

/* roots.c; with the fence closed */
void mem_trace_all_roots(mem_tracer *tracer);
/* The cell that exists around an address, or NULL. */
mem_cell *mem_cell_at(const mem_heap *heap, const void *address);

/* barrier.c; with the fence closed or the registry locked */
void mem_set_barrier(mem_heap *heap, mem_barrier_mode barrier);
void mem_collect_recorded(mem_mutator *mutator);
void mem_trace_trail(mem_tracer *tracer);
/* Drops the slots that no longer refer to a cell of one of `colours`. */
void mem_prune_trail(mem_heap *heap, uint8_t colours);

/* allocate.c; with the fence closed or the registry locked */
/* Takes back everything that a mutator has in stock. */
void mem_retire_base(mem_mutator *mutator);
/* Takes back the free cells of all runs, and spares that were not used. Returns how many threads
 * had any. */
unsigned mem_retire_all_runs(mem_heap *heap);
/* Whether a request could be met, and `slack` more bytes after it. */
bool mem_has_room(mem_heap *heap, size_t words, size_t slack);

/* throttle.c */
/* For a thread that allocates heavily. May let it sleep a little. */
void mem_throttle(mem_mutator *mutator);

/* sweep.c */
/* With the fence closed, before the sweep begins. */
void mem_each_span(mem_heap *heap, void (*visit)(mem_heap *heap, mem_span *span, void *data),
                   void *data);
/* With the lock held. */
void mem_release_span(mem_heap *heap, mem_span *span);
void mem_begin_sweep(mem_heap *heap);
/* Returns false if no span was left. */
bool mem_sweep_some(mem_heap *heap);
void mem_sweep_all(mem_heap *heap);

/* collect.c */
/* The steps that all collectors share. The first two run with the fence closed. */
void mem_begin_marking(mem_tracer *tracer, mem_cycle cycle);
void mem_end_marking(mem_heap *heap);
void mem_end_cycle(mem_heap *heap);
/* Collects, or helps to, if enough has been allocated. */
void mem_pace(mem_mutator *mutator);
void mem_stress(mem_mutator *mutator);
/* After a request has failed. Returns false if the heap is full. */
bool mem_make_room(mem_mutator *mutator, size_t words);
/* A full collection that calls `inspect` between marking and sweeping. */
void mem_collect_and_inspect(mem_mutator *mutator, void (*inspect)(mem_heap *heap, void *data),
                             void *data);

/* concurrent.c */
/* Returns false if there is no manager thread and none can be made. Needs the fence closed. */
bool mem_start_concurrent_cycle(mem_heap *heap);
void mem_wake_manager(mem_heap *heap);
void mem_keep_up(mem_mutator *mutator);
void mem_await_rest(mem_mutator *mutator);
void mem_stop_manager(mem_heap *heap);

/* policy.c */
void mem_init_policy(mem_heap *heap, size_t limit);
/* These two are called with the lock held. */
mem_mode mem_choose_mode(const mem_heap *heap);
/* Returns how many free bytes to keep resident, or SIZE_MAX for all. */
size_t mem_plan_next_cycle(mem_heap *heap);

/* watch.c */
void mem_trace_actions(mem_tracer *tracer);
/* Once all that is alive has been marked. */
void mem_revive_watched(mem_tracer *tracer);
/* With the fence closed, after marking. */
void mem_review_watches(mem_heap *heap);
void mem_run_releases(mem_heap *heap);
void mem_close_watches(mem_heap *heap);

/* verify.c; with the fence closed, after marking */
/* Aborts with a report if the heap is unsound, else overwrites the dead cells. */
void mem_verify_and_poison(mem_heap *heap);

/* stats.c */
void mem_count_pause(mem_heap *heap, uint64_t asked, uint64_t closed);
/* With the lock held. */
void mem_count_cycle(mem_heap *heap);
/* Without it, once the cycle's last pause is counted. */
void mem_log_cycle(mem_heap *heap);
/* Adds what a local base has handed out. */
void mem_count_runs(mem_stats *stats, const mem_run *runs);

/* meter.c */
void mem_meter_request(mem_mutator *mutator, size_t words, unsigned size);
void mem_begin_aside(mem_mutator *mutator);
void mem_end_aside(mem_mutator *mutator, uint64_t *account);

static inline void mem_step_aside(mem_mutator *mutator)
{
    if (unlikely(MEM_PEEK(mutator->heap->meter_bits)))
        mem_begin_aside(mutator);
}

static inline void mem_return_from_collector(mem_mutator *mutator)
{
    if (unlikely(MEM_PEEK(mutator->meter.aside_since)))
        mem_end_aside(mutator, &mutator->meter.collector_nanoseconds);
}

#endif
