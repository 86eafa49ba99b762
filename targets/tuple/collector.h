/* The collector of all three heaps: section 3 of the paper, and those that section 4 sets beside
 * it.
 *
 * The FE's mark routine is the core's. The back end is marked between the core's marking and its
 * sweep, with every thread stopped, so nothing there allocates or raises an error. */
#ifndef TARGETS_TUPLE_COLLECTOR_H
#define TARGETS_TUPLE_COLLECTOR_H

#include "targets/tuple/machine.h"

typedef enum { TUPLE_MARK_BY_SCAN, TUPLE_MARK_RECURSIVELY, TUPLE_MARK_SEQUENTIALLY } tuple_marking;

typedef struct tuple_collector {
    tuple_marking marking;
    bool buffered;
} tuple_collector;

#define TUPLE_PAPER_COLLECTOR ((tuple_collector){TUPLE_MARK_BY_SCAN, true})

typedef struct tuple_report {
    uint64_t time, front_time, sweep_time;
    uint64_t scans, mark_steps; /* passes over the PE heaps, and parallel calls of mark_object */
    uint64_t transfers, transferred_words, sorts;
    uint64_t freed_conses, freed_acu_cells, freed_global_words;
} tuple_report;

tuple_report tuple_collect(tuple_machine *m, tuple_collector collector);

/* Collects if the FE and the back end have come to share many more objects. */
void tuple_limit_links(tuple_machine *m);
void tuple_set_link_limit(tuple_machine *m);
/* For the core's collections. */
void tuple_trace_links(const tuple_machine *m, mem_tracer *tracer);

/* The rest is for the collector's own files. */

/* An active PE and the word that it has in hand. */
typedef struct tuple_held {
    size_t pe;
    tuple_word word;
} tuple_held;

typedef struct tuple_collection {
    tuple_machine *m;
    tuple_collector collector;
    tuple_report report;
    mem_tracer *tracer;

    base_map_entry *unseen_links; /* those whose objects the FE has not marked yet */
    size_t unseen_count;

    tuple_word *buffers;         /* a word on each PE for a pointer to the FE; 0 if it is empty */
    size_t next_buffer;          /* for the ACU to use */
    tuple_held *held, *outgoing; /* each has room for all PEs */

    tuple_acu_cell *acu_stack[TUPLE_ACU_CELLS];
    tuple_acu_cell *bodies[TUPLE_GLOBAL_WORDS]; /* marked cells whose words are yet to be marked */
    size_t body_count;

    /* The recursive markers' stack: for each level, the cells that the active PEs are at. */
    tuple_word *trail;
    struct tuple_level {
        size_t start;
        bool in_car;
    } * levels;
} tuple_collection;

/* buffer.c: pointers on their way to the FE's mark routine. */

/* Each PE is there at most once. Overwrites `pointers`. */
void tuple_send_from_pes(tuple_collection *c, tuple_held *pointers, size_t count);
void tuple_send_from_acu(tuple_collection *c, tuple_word pointer);
void tuple_flush_buffers(tuple_collection *c);
void tuple_charge_transfer(tuple_collection *c, uint64_t first_word_cost, size_t words);

/* mark.c */

void tuple_request(tuple_machine *m, tuple_word cons);
/* The ACU's mark routine, for a word of any kind. */
void tuple_mark_in_acu(tuple_collection *c, tuple_word word);
void tuple_mark_row(tuple_collection *c, const tuple_word *row, const tuple_lanes *pes);
/* The PEs' mark routine: goes on until no request is left. */
void tuple_mark_in_pes(tuple_collection *c);

/* sweep.c */

void tuple_sweep(tuple_collection *c);

#endif
