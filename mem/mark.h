/* Marking, by any number of threads at once and beside running mutators.
 *
 * Work is a range of slots whose referents are yet to be painted. A tracer keeps its work on a
 * private stack and publishes some in its steal queue, where idle tracers take it. Two tracers may
 * both paint and scan a cell, which is harmless. Work that finds no memory to be stored in is
 * dropped, and made up for by scanning all painted cells again. */
#ifndef MEM_MARK_H
#define MEM_MARK_H

#include "mem/heap.h"

#include <pthread.h>

typedef struct mem_range {
    const mem_word *begin, *end;
} mem_range;

/* Returns false if there is no memory for `more` ranges. */
bool mem_worklist_reserve(mem_worklist *list, size_t more);
bool mem_worklist_append(mem_worklist *list, const mem_range *ranges, size_t count);
void mem_worklist_free(mem_worklist *list);
bool mem_words_reserve(mem_words *list, size_t more);

typedef struct mem_steal_queue {
    pthread_mutex_t lock;
    mem_worklist work;
    bool stocked; /* read without the lock */
} mem_steal_queue;

enum { MEM_CACHE_LINE = 64 };

struct mem_tracer {
    _Alignas(MEM_CACHE_LINE) mem_heap *heap;
    mem_worklist stack;
    size_t ambiguous_bytes; /* scanned since it was last reset */
    bool claimed;
    /* If not NULL, this is shown the roots and nothing is marked. */
    void (*look)(mem_cell *cell, void *data);
    void *look_data;
    /* If not NULL, the roots are added to this and nothing is marked. */
    mem_words *copy;
    const mem_mutator *host; /* whose roots it copies, if that is another thread */
    _Alignas(MEM_CACHE_LINE) mem_steal_queue queue;
};

bool mem_open_tracers(mem_heap *heap);
void mem_close_tracers(mem_heap *heap);

/* Returns NULL if all are claimed, which none is when the fence closes on a heap at rest. */
mem_tracer *mem_claim_tracer(mem_heap *heap);
/* Leaves its unfinished work for others to steal. */
void mem_release_tracer(mem_tracer *tracer);

/* Paints a referent that needs it, and notes its slots on `list`. */
void mem_shade(mem_heap *heap, mem_worklist *list, mem_word word);
/* Notes the slots of a cell that is painted already. */
void mem_note_slots(mem_heap *heap, mem_worklist *list, const mem_cell *cell);
bool mem_has_work_to_steal(const mem_heap *heap);

/* Scans about `slots` slots, its own or stolen. Returns false if it ran out of work. */
bool mem_mark_some(mem_tracer *tracer, size_t slots);
/* With the fence closed: finishes all work, with the stopped threads' help if there is much. */
void mem_mark_all(mem_tracer *tracer);

#endif
