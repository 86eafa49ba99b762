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
#include "thread/spawn.h"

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

enum { MEM_SHELF_PLACES = 64 };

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
    size_t ceiling;      /* the limit, less the part of the reserve that is closed */
    size_t open_ceiling; /* that of a full heap; what lies above it is the last reserve */
    size_t budget;       /* how much is allocated before the next collection */
    size_t allowance;    /* ... and during a concurrent one, before threads are made to wait */
    size_t reserve;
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
    /* Written only with the fence closed, or by the manager while all barriers are off. */
    mem_options options;
    bool (*may_use_last_reserve)(mem_mutator *mutator);
    uint8_t old_colour, kept_colour;
    uint8_t paint;        /* what marking paints */
    uint8_t live_colours; /* what needs no painting, and survives the sweep */
    mem_tracer *tracers;
    unsigned tracer_count;
    cpu_set_t own_processors;
    mem_buddy buddy; /* but for its free lists, which are under the lock */

    _Alignas(MEM_CACHE_LINE) pthread_mutex_t lock;
    size_t used_bytes;      /* in spans */
    size_t allocated_bytes; /* handed out since the last collection began */
    size_t floating_bytes;  /* the part of that which was born black */
    mem_area new_area, old_area;
    mem_span_list unswept;
    uint64_t unswept_processors; /* a bit for each that may have some */
    unsigned sweepers;
    mem_run shared_runs[MEM_LOCAL_SIZES]; /* for global allocation */
    mem_run last_runs[MEM_LOCAL_SIZES];   /* of the last reserve */
    mem_worklist trail;                   /* each mutator has the latest part */
    size_t trail_slots;
    mem_watch *new_watches, *old_watches, *due_releases, *due_actions;
    uint32_t notify_bits;
    bool notify_always, notify_due;
    mem_phase phase;
    mem_cycle cycle;
    mem_policy policy;
    mem_stats stats;
    /* Statistics that are counted without the lock. */
    uint64_t collections, assists, waits, large_bytes, large_requests[MEM_ORDERS];

    _Alignas(MEM_CACHE_LINE) mem_span *shelf[MEM_SHELF_PLACES];
    unsigned shelved;

    mem_processor processors[MEM_PROCESSORS];

    _Alignas(MEM_CACHE_LINE) uint64_t round; /* counts the collections begun */
    unsigned heavy_allocators, nappers;      /* in this round; now */
    unsigned earlier_allocators;

    _Alignas(MEM_CACHE_LINE) thread_fence fence;
    unsigned busy_tracers;
    bool work_dropped;
    bool trail_dropped; /* for want of memory; from then on every collection is full */
    uint64_t stress_count;
    uint32_t meter_bits;
    thread_owner lock_owner;

    /* The concurrent collector's. */
    _Alignas(MEM_CACHE_LINE) uint32_t request; /* written with the registry locked */
    uint8_t verdict;
    mem_words snapshot;
    thread_event manager_called, phase_changed;
    uint64_t cycles_begun, cycles_ended;
    int requesters;   /* threads in mem_collect */
    int stoppers;     /* threads that want the fence closed on a heap at rest */
    int unruly_roots; /* see mem_stop_for_roots */
    int caller_processor;
    thread_handle manager;
    bool has_manager, closing;
};

static inline bool mem_is_concurrent(const mem_heap *heap)
{
    return heap->options.collector == MEM_GC_CONCURRENT;
}

/* For expect. */
static inline bool mem_holds_lock(const mem_heap *heap)
{
    return thread_is_owner(&heap->lock_owner);
}

/* Spins for a moment, and never sleeps. */
bool mem_try_lock(mem_heap *heap);

/* A lock that inherits priority does not spin by itself. */
static inline void mem_lock(mem_heap *heap)
{
    expect(!mem_holds_lock(heap));
    if (mem_is_concurrent(heap) && mem_try_lock(heap))
        return;
    pthread_mutex_lock(&heap->lock);
    thread_own(&heap->lock_owner);
}

static inline void mem_unlock(mem_heap *heap)
{
    thread_disown(&heap->lock_owner);
    pthread_mutex_unlock(&heap->lock);
}

/* With the lock held, or the fence closed. */
static inline bool mem_reserve_is_open(const mem_heap *heap)
{
    return MEM_PEEK(heap->policy.ceiling) == heap->policy.open_ceiling;
}

static inline mem_phase mem_current_phase(const mem_heap *heap)
{
    return __atomic_load_n(&heap->phase, __ATOMIC_SEQ_CST);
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

static inline size_t mem_room_below_ceiling(const mem_heap *heap)
{
    size_t ceiling = MEM_PEEK(heap->policy.ceiling), used = MEM_PEEK(heap->used_bytes);
    return ceiling > used ? ceiling - used : 0;
}

/* heap.c */
void mem_init_lock(const mem_heap *heap, pthread_mutex_t *lock);

/* mutator.c */
/* Runs `function` with the caller's registers and stack ready to be scanned. */
void mem_with_stack_saved(mem_mutator *mutator, void (*function)(void *data), void *data);

/* roots.c */
void mem_trace_own_roots(mem_tracer *tracer, mem_mutator *mutator);
void mem_trace_shared_roots(mem_tracer *tracer);
void mem_copy_root(mem_tracer *tracer, mem_word word);
/* These two need the fence closed. */
void mem_trace_all_roots(mem_tracer *tracer);
/* The cell that exists around an address, or NULL. */
mem_cell *mem_cell_at(const mem_heap *heap, const void *address);

/* barrier.c; with the fence closed or the registry locked */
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
/* Paints the free cells of a local base. */
void mem_paint_stock(mem_heap *heap, const mem_run *runs, uint8_t colour);
/* Whether a request could be met, and `slack` more bytes after it. */
bool mem_has_room(mem_heap *heap, size_t words, size_t slack);

/* shelf.c */
/* A held span with up to `most_cells`, or NULL. */
mem_span *mem_take_shelved(mem_mutator *mutator, size_t cell_words, size_t most_cells);
/* These two are called with the lock held. */
void mem_stock_shelf(mem_heap *heap, unsigned most);
void mem_clear_shelf(mem_heap *heap);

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
/* The steps that all collectors share. The first chooses the mode and the colours. */
void mem_open_cycle(mem_heap *heap, mem_cycle cycle);
void mem_end_cycle(mem_heap *heap);
/* Collects, or helps to, if enough has been allocated. */
void mem_pace(mem_mutator *mutator);
void mem_stress(mem_mutator *mutator);
/* After a request has failed so many times. Returns false if the heap is full. */
bool mem_make_room(mem_mutator *mutator, size_t words, unsigned failures);
/* A full collection that calls `inspect` between marking and sweeping. */
void mem_collect_and_inspect(mem_mutator *mutator, void (*inspect)(mem_heap *heap, void *data),
                             void *data);

/* concurrent.c */
void mem_run_concurrent_cycle(mem_heap *heap);

/* grey.c */
/* Shades a word's referent, if it has one, for the manager to scan. */
void mem_make_grey(mem_heap *heap, mem_word word);
/* Marks until it has found no more to do. */
void mem_mark_from_grey(mem_tracer *tracer);
void mem_open_verdict(mem_heap *heap);
void mem_propose_end(mem_heap *heap);
/* Returns false if it is too late. */
bool mem_object_to_end(mem_heap *heap);
bool mem_is_end_unopposed(const mem_heap *heap);
/* Returns false if somebody has objected since the proposal. */
bool mem_decide_end(mem_heap *heap);

/* manager.c */
bool mem_start_manager(mem_heap *heap);
void mem_stop_manager(mem_heap *heap);
/* In the child of a fork. */
void mem_forget_manager(mem_heap *heap);
/* Has a cycle begin, unless one is under way or they are held off. This and the next return false
 * if there is no manager and none can be made. */
bool mem_call_manager(mem_mutator *mutator);
/* Waits for the end of a cycle that begins after this call. */
bool mem_await_fresh_cycle(mem_mutator *mutator);
/* Waits for the end of the cycle that is under way, if one is. */
void mem_await_rest(mem_mutator *mutator);
void mem_hold_off_cycles(mem_heap *heap, bool hold);

/* pace.c */
void mem_begin_round(mem_heap *heap);
/* Looks at where and how the calling thread is scheduled. */
void mem_note_scheduling(mem_mutator *mutator);
/* At a refill. Returns false if a cycle is due and there is no manager for it. */
bool mem_keep_up(mem_mutator *mutator);

/* policy.c */
void mem_init_policy(mem_heap *heap, size_t limit);
/* These two are called with the lock held. */
mem_mode mem_choose_mode(const mem_heap *heap);
/* Returns how many free bytes to keep resident, or SIZE_MAX for all. */
size_t mem_plan_next_cycle(mem_heap *heap);

/* watch.c */
void mem_trace_actions(mem_tracer *tracer);
/* Once all that is alive has been marked. Returns whether that has left more to mark. */
bool mem_revive_watched(mem_tracer *tracer);
/* After marking. */
void mem_review_watches(mem_heap *heap);
void mem_run_releases(mem_heap *heap);
void mem_close_watches(mem_heap *heap);

/* verify.c; with the fence closed, after marking */
/* Aborts with a report if the heap is unsound, else overwrites the dead cells. */
void mem_verify_and_poison(mem_heap *heap);

/* stats.c */
void mem_count_pause(mem_heap *heap, uint64_t nanoseconds, uint64_t to_safepoint);
/* A pause of all threads that ends now. */
void mem_count_stop(mem_heap *heap, uint64_t asked, uint64_t closed);
/* With the lock held. */
void mem_count_cycle(mem_heap *heap);
/* Without it, once the cycle's last pause is counted. */
void mem_log_cycle(mem_heap *heap);
/* Adds what a local base has handed out; unless it is `still`, with what it has in stock. */
void mem_count_runs(mem_stats *stats, const mem_run *runs, bool still);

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
