/* The rest of the heap's interface, which few parts of the language need: weak references, actions
 * on death, the choice of collection, and statistics. All are called from inside the heap. */
#ifndef MEM_CONTROL_H
#define MEM_CONTROL_H

#include "mem/heap.h"

#include <sched.h>
#include <time.h>

/* Makes the first two raw words of a fresh `cell` a weak reference to `target`: the target, and
 * whether it has died. Returns false if there is no memory to record it. */
bool mem_make_weak(mem_mutator *mutator, mem_cell *cell, mem_word target);
/* Returns false once the target has died. */
bool mem_read_weak(mem_mutator *mutator, const mem_cell *cell, mem_word *target);

/* Keeps `action` alive until `cell` has died and mem_take_action has handed it over. An action
 * that refers to its cell keeps that alive for ever. */
bool mem_add_action(mem_mutator *mutator, mem_cell *cell, mem_word action);
/* Once the referent is found dead, keeps it and all that it reaches, and makes `reference` an
 * action to take. That happens once. */
bool mem_add_revival(mem_mutator *mutator, mem_word reference);
bool mem_take_action(mem_mutator *mutator, mem_word *action);
/* Asks for these attention bits on some running mutator whenever a collection leaves actions to
 * take or, if `always`, after every collection. */
void mem_notify_after_collection(mem_mutator *mutator, uint32_t bits, bool always);

/* The three modes of the PSI-III paper. */
typedef enum {
    MEM_MODE_AUTOMATIC,
    MEM_MODE_FULL,
    MEM_MODE_KEEP_BOUNDARY,    /* the new area; its survivors stay new */
    MEM_MODE_ADVANCE_BOUNDARY, /* the new area; its survivors become old */
} mem_mode;

/* Collects now. Only MEM_GC_NEW_AREA has a new area: under the others every mode is full. Under
 * MEM_GC_CONCURRENT the caller waits for a cycle, and other threads go on, unless they
 * are stopped for roots anyway. */
void mem_collect_in_mode(mem_mutator *mutator, mem_mode mode);
/* The mode of the collections that allocation brings about. Returns the previous one. */
mem_mode mem_set_mode(mem_mutator *mutator, mem_mode mode);
/* Lets the heap fill up to `bytes` before it thinks of a full collection. */
void mem_expect(mem_mutator *mutator, size_t bytes);

/* Keeps this share of the heap free after a full collection, if that is more than the usual. */
void mem_set_margin(mem_mutator *mutator, double share);
/* Collects at one allocation in `period` from now on; 0 ends that. */
void mem_set_stress(mem_mutator *mutator, unsigned period);

/* A full collection together with another heap, so that cycles through both are freed. `mark` runs
 * with the fence closed once all that the roots reach is marked, and may use the next two. */
void mem_collect_jointly(mem_mutator *mutator, void (*mark)(mem_tracer *tracer, void *data),
                         void *data);
bool mem_is_marked(const mem_tracer *tracer, mem_word reference);
void mem_mark_from(mem_tracer *tracer, const mem_word *words, size_t count);
/* For a trace function: in all other collections, what the other heap points to is a root. */
bool mem_is_joint(const mem_tracer *tracer);

/* Declares that the calling thread runs a control loop, or no longer does. The concurrent collector
 * then never has it help or wait while there is room, and never notifies it. The others ignore
 * this.
 */
void mem_set_control(mem_mutator *mutator, bool controls);

/* Whether it is so declared, or ran at a real-time priority when that collector last looked. */
static inline bool mem_keeps_time(const mem_mutator *mutator)
{
    return __atomic_load_n(&mutator->reader.stops_last, __ATOMIC_RELAXED);
}

/* Where the runtime's own threads may run. */
const cpu_set_t *mem_own_processors(const mem_heap *heap);

/* A full heap keeps a last reserve that only the requests which `may_use` approves can have. That
 * is asked on the mutator's own thread. Set it before any mutator runs beside another. */
void mem_guard_last_reserve(mem_heap *heap, bool (*may_use)(mem_mutator *mutator));

/* fork(2) that leaves the child a working heap, with the caller as its only running thread. */
int mem_fork(mem_mutator *mutator);
/* For the child of any other fork, outside the heap. False if the fork caught a thread inside it or
 * collecting: it can then be entered and left, but no more. */
bool mem_recover_from_fork(mem_heap *heap);
/* After either, for each mutator whose thread is gone: its stack is no longer scanned. */
void mem_forget_thread(mem_mutator *mutator);

/* From now on, meters what each mutator allocates, and the processor time that it spends outside
 * the heap or for a collector. When enough for a sample has come together, asks for these attention
 * bits, during the very call that completes it. 0 ends that. Needs the fence closed. */
void mem_set_meter(mem_mutator *mutator, uint32_t bits);
/* Takes the meter's first three counts. */
mem_meter mem_read_meter(mem_mutator *mutator);
/* From any thread: the mutator's processor clock less its time aside, or 0 while it is aside. */
uint64_t mem_running_nanoseconds(const mem_mutator *mutator, clockid_t clock);
/* The processor time that the storage manager's thread has used. */
uint64_t mem_manager_nanoseconds(mem_mutator *mutator);

typedef struct mem_usage {
    uint64_t collections;
    size_t live_bytes;  /* as of the last of them */
    size_t total_bytes; /* what the heap may fill before the next */
} mem_usage;

/* Stops no thread and takes no lock. */
mem_usage mem_read_usage(mem_mutator *mutator);

/* Sizes are 3, 6, 9, 15, ... words. Pause bucket n counts those under 2^n microseconds that no
 * lower bucket does, and the last one all longer ones too. */
enum { MEM_STATS_SIZES = 56, MEM_PAUSE_BUCKETS = 22 };

typedef struct mem_stats {
    mem_collector collector;
    uint64_t full_collections, kept_collections, advanced_collections, concurrent_collections;
    uint64_t mark_nanoseconds, sweep_nanoseconds;

    uint64_t pauses, pause_nanoseconds, longest_pause_nanoseconds;
    uint64_t pause_histogram[MEM_PAUSE_BUCKETS];
    uint64_t safepoint_nanoseconds, longest_safepoint_nanoseconds; /* part of the pauses */
    uint64_t assists, waits; /* by threads that outran the concurrent collector */

    uint64_t requests[MEM_STATS_SIZES];
    uint64_t locked_requests; /* those that took the global lock */
    uint64_t allocated_bytes;
    uint64_t trailed_slots;

    size_t live_bytes;       /* survivors of the last collection, all old cells included */
    size_t fragmented_bytes; /* what it left unused in the survivors' blocks */
    size_t used_bytes;       /* blocks in use now */
    const void *arena;
    size_t arena_bytes, limit_bytes;
    uint64_t free_blocks[MEM_STATS_SIZES];
} mem_stats;

/* Stops all threads, unless the collector is the concurrent one. */
void mem_read_stats(mem_mutator *mutator, mem_stats *stats);
size_t mem_stats_size_words(unsigned size);

/* Collects, checking the whole heap as it does. Returns what is wrong, or NULL. */
const char *mem_verify(mem_mutator *mutator);
/* Collects, then shows every cell to `visit`, which must not allocate, with the fence closed. */
void mem_visit_cells(mem_mutator *mutator, void (*visit)(mem_cell *cell, size_t words, void *data),
                     void *data);
/* The same for the cells that the roots refer to, some of them more than once. */
void mem_visit_roots(mem_mutator *mutator, void (*visit)(mem_cell *cell, void *data), void *data);
/* Tells a trace function that it is called for that visit, and not for a collection. */
bool mem_is_visiting(const mem_tracer *tracer);

/* What the heap was opened with. */
mem_options mem_options_of(const mem_heap *heap);

#endif
