/* The machine as one process sees it: all of its PEs under emulation, or one MPI rank.
 *
 * A PE is a runtime and a node of the protocol. Each of its tasks runs on a worker, which is a
 * context and a fiber that are kept for the next task. One worker in the process holds the baton,
 * the right to run, and only that one runs or touches anything here. It keeps the baton until its
 * task waits or ends, so an emulated run is repeatable. The main worker is the thread that started
 * the machine, and has no fiber; it holds the baton whenever it is outside psi_wait.
 *
 * A worker may also pause, to let its PE serve messages. No other task of that PE runs meanwhile,
 * except a dealer: a pmap that has a batch of results to take in and the next to hand out. */
#ifndef TARGETS_MULTIPSI_MACHINE_H
#define TARGETS_MULTIPSI_MACHINE_H

#include "eus/core/class.h"
#include "eus/core/control.h"
#include "eus/core/error.h"
#include "targets/multipsi/fiber.h"
#include "targets/multipsi/network.h"
#include "targets/multipsi/node.h"
#include "targets/multipsi/transport.h"

#include <semaphore.h>
#include <stdatomic.h>

/* The slots of psi:reference; the last two are hidden. */
enum { PSI_SLOT_OWNER, PSI_SLOT_ENTRY, PSI_SLOT_CELL, PSI_SLOT_CONTENT };

typedef struct psi_worker {
    struct psi_pe *pe;
    eus_context *ctx;
    psi_fiber fiber;
    struct eus_foreign_call *foreign_calls; /* under way on the fiber, while it is left */
    struct psi_worker *older;               /* in the machine */
    struct psi_worker *next;                /* among the ready or the idle */
    struct psi_worker *next_waiter;         /* for `awaited` */
    psi_cell *awaited;
    bool waiting, dealing, listening, ready, chosen;
    uint8_t depth;    /* for the goals that its task throws */
    unsigned in_node; /* above 0 while the node has called back into Lisp */
} psi_worker;

/* What a global collection has reached in a PE's heap. */
typedef struct psi_tracing {
    const char *arena;
    uint8_t *marks;
    size_t mark_bytes;
    mem_cell **stack;
    size_t depth, capacity;
    bool failed;
} psi_tracing;

typedef struct psi_pe {
    psi_node node; /* first, so that the node's callbacks find the PE */
    struct psi_machine *machine;
    eus_runtime *runtime;
    uint32_t reference_class, variable_class;

    psi_worker *ready, *last_ready, *idle;
    psi_worker *attendant; /* one that waits, and so can serve a packet */
    psi_worker *paused;
    bool tick_sent, tick_arrived;
    uint64_t crowded_starts;

    uint64_t collections_seen, import_limit, goals_run, tasks_waiting;
    size_t heap_limit, relieved_bytes; /* the second was live when the pressure was last relieved */
    psi_tracing tracing;
} psi_pe;

typedef struct psi_machine {
    psi_pe *pes[PSI_MOST_PES];
    psi_transport *transport; /* NULL under emulation */
    psi_network network;

    psi_worker main, *newest;
    psi_worker *_Atomic baton;
    atomic_bool recalled; /* the main worker wants the baton back at once */
    atomic_bool closing;
    bool quiet, has_carrier;
    pthread_t carrier; /* the thread of the fibers */
    sem_t carrier_called;
} psi_machine;

static inline psi_pe *psi_pe_of_node(psi_node *node)
{
    return (psi_pe *)node;
}

static inline bool psi_is_main(const psi_worker *worker)
{
    return worker == &worker->pe->machine->main;
}

static inline eus_context *psi_context_of(psi_node *node)
{
    return psi_pe_of_node(node)->machine->baton->ctx;
}

#define PSI_FUNCALL(ctx, name, ...)                                                                \
    EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, name)), __VA_ARGS__)

/* machine.c */

/* The caller's runtime becomes PE 0 of `pe_count` emulated ones or, given 0, its rank's PE. */
void psi_start(eus_context *ctx, unsigned pe_count);
/* Ends all tasks. Raises an io-error if the job has broken. */
void psi_stop(eus_context *ctx);
/* NULL if the runtime is none. */
psi_pe *psi_pe_of(const eus_context *ctx);
/* Holds NULL if the context is no worker's. */
psi_worker **psi_place_of_worker(const eus_context *ctx);

/* schedule.c */

/* Lets other tasks run until the variable, which may be NULL, is bound. It returns earlier for a
 * worker that is made ready, and the main one is whenever the machine falls quiet or ends. */
void psi_wait(psi_worker *self, psi_cell *variable);
/* Until the messages that have arrived are served, and the collections that are due are done. */
void psi_pause(psi_worker *self);
/* Lets the task go on that a dealer has interrupted, if there is one. */
void psi_give_way(psi_worker *self);
void psi_make_ready(psi_worker *worker);
/* For the transport. The worker that it rouses calls psi_attend at its next safepoint. */
void psi_rouse(void *machine, bool ended);
void psi_attend(eus_context *ctx);

/* worker.c */

/* Adds an idle worker to a PE. False if the system has no memory for it. */
bool psi_add_worker(eus_context *ctx, psi_pe *pe);
void psi_end_workers(eus_context *ctx, psi_machine *machine);
/* Gives the baton away. The main worker returns at once, and any other when it has it again. */
void psi_hand_over(psi_worker *self, psi_worker *next);
/* Stacks are scanned conservatively, so what calls have left there could keep imports alive. */
void psi_erase_ended_frames(eus_context *ctx);

/* pressure.c */

/* Pauses for the other PEs to collect, if this one's heap has grown while it has exports. */
void psi_relieve_pressure(psi_worker *self);

/* host.c */

extern const psi_host psi_lisp_host;

/* NULL unless it is a reference or a variable of this PE. */
psi_cell *psi_cell_of(psi_node *node, psi_term term);
/* Tells the node of the local collections that there have been, and starts one if imports pile up.
 */
void psi_tidy(psi_pe *pe);
/* Both turn an error into a value or into a complaint to PE 0. */
void psi_serve(psi_pe *pe, psi_packet *packet);
void psi_run_goal(psi_pe *pe, psi_goal *goal, bool possible);

/* tracing.c */

void psi_trace_roots(psi_node *node);
void psi_trace(psi_node *node, psi_term term);
void psi_end_tracing(psi_node *node);

#endif
