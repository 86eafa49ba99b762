/* A Lisp runtime as the host of a node: its objects, its serializer, and its errors. */
#include "eus/image/graph.h"
#include "eus/system/activity.h"
#include "mem/control.h"
#include "targets/multipsi/machine.h"

#include <stdio.h>
#include <stdlib.h>

enum { WEAK_WORDS = 2, FAILURE_SEEN = 0, LEAST_IMPORT_LIMIT = 4096 };

/* Objects */

static void make_object(psi_node *node, psi_cell *cell)
{
    eus_context *ctx = psi_context_of(node);
    const psi_pe *pe = psi_pe_of_node(node);
    eus_value object =
        eus_make_instance(ctx, cell->variable ? pe->variable_class : pe->reference_class);
    int64_t entry = psi_is_import(cell) ? (int64_t)cell->key : cell->number;
    eus_set_slot(ctx, object, PSI_SLOT_OWNER, eus_fixnum(cell->owner));
    eus_set_slot(ctx, object, PSI_SLOT_ENTRY, eus_fixnum(entry));
    eus_set_slot(ctx, object, PSI_SLOT_CELL, eus_fixnum(cell->number));
    mem_cell *weak = eus_allocate(ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT, 0, WEAK_WORDS);
    if (!mem_make_weak(&ctx->mutator, weak, object))
        eus_heap_exhausted(ctx, WEAK_WORDS);
    cell->object = object;
    cell->watch = eus_object(weak);
}

/* Unlike mem_read_weak, this does not make a concurrent collection keep the object. */
static bool is_dead(psi_node *node, const psi_cell *cell)
{
    (void)node;
    return !cell->watch || mem_load(&mem_referent(cell->watch)->words[1]);
}

static void revive(psi_node *node, const psi_cell *cell)
{
    mem_word object;
    mem_read_weak(&psi_context_of(node)->mutator, mem_referent(cell->watch), &object);
}

psi_cell *psi_cell_of(psi_node *node, psi_term term)
{
    if (!eus_is_instance(psi_context_of(node), term, psi_pe_of_node(node)->reference_class))
        return NULL;
    eus_value number = eus_slot(term, PSI_SLOT_CELL);
    psi_cell *cell = eus_is_fixnum(number) && eus_fixnum_value(number) < node->number_limit
                         ? node->cells[eus_fixnum_value(number)]
                         : NULL;
    return cell && cell->object == term ? cell : NULL;
}

static psi_term content(psi_node *node, const psi_cell *cell)
{
    (void)node;
    return eus_slot(cell->object, PSI_SLOT_CONTENT);
}

static void set_content(psi_node *node, psi_cell *cell, psi_term term)
{
    eus_set_slot(psi_context_of(node), cell->object, PSI_SLOT_CONTENT, term);
    for (psi_worker *waiter = cell->waiters; waiter; waiter = waiter->next_waiter)
        psi_make_ready(waiter);
    if (cell->dealer && ((psi_worker *)cell->dealer)->dealing)
        psi_make_ready(cell->dealer);
}

static void collect(psi_node *node, bool whole)
{
    mem_collect_in_mode(&psi_context_of(node)->mutator, whole ? MEM_MODE_FULL : MEM_MODE_AUTOMATIC);
}

void psi_tidy(psi_pe *pe)
{
    mem_mutator *mutator = &psi_context_of(&pe->node)->mutator;
    bool over_limit = pe->node.counts.imports > pe->import_limit + LEAST_IMPORT_LIMIT;
    if (over_limit)
        mem_collect(mutator);
    uint64_t collections = mem_read_usage(mutator).collections;
    if (collections == pe->collections_seen)
        return;
    pe->collections_seen = collections;
    psi_forget_dead(&pe->node);
    if (over_limit || 2 * pe->node.counts.imports < pe->import_limit)
        pe->import_limit = 2 * pe->node.counts.imports;
}

/* Terms as bytes */

typedef struct errand {
    psi_node *node;
    eus_value term;
    psi_parcel parcel;
    unsigned from;
} errand;

/* The request that ended the last eus_try, or 0. */
static unsigned request_behind(eus_context *ctx, eus_outcome outcome)
{
    const eus_activity *activity = eus_activity_of(ctx);
    if (outcome == EUS_EXITED)
        return activity->asked_to_exit ? EUS_REQUEST_EXIT : 0;
    if (outcome == EUS_RETURNED || !eus_is_interrupt(ctx, ctx->condition))
        return 0;
    return ctx->condition == activity->final ? EUS_INTERRUPT_STOP : EUS_INTERRUPT_BREAK;
}

/* An interrupt must not cost a message, so the body is run again and the interrupt put off. So are
 * signal handlers and other messages, since the node is in the middle of something. */
static bool run_undisturbed(eus_context *ctx, eus_body *body, errand *job)
{
    psi_worker *self = psi_pe_of_node(job->node)->machine->baton;
    eus_activity *activity = eus_activity_of(ctx);
    unsigned requests = 0, request;
    eus_outcome outcome;
    self->in_node++;
    activity->asides++;
    do {
        activity->asked_to_exit = false;
        outcome = eus_try(ctx, body, job);
        requests |= request = request_behind(ctx, outcome);
    } while (request);
    activity->asides--;
    self->in_node--;
    if (requests || activity->requests)
        eus_request(ctx, requests);
    return outcome == EUS_RETURNED;
}

static void make_failure(eus_context *ctx, void *data)
{
    errand *job = data;
    job->term = PSI_FUNCALL(ctx, "psi::failure-of", job->term);
}

/* Of the last eus_try. If even that cannot be made, the bare condition stands for it. */
static eus_value last_failure(psi_node *node)
{
    eus_context *ctx = psi_context_of(node);
    errand job = {node, .term = ctx->condition};
    run_undisturbed(ctx, make_failure, &job);
    return job.term;
}

static void write_term(eus_context *ctx, void *data)
{
    errand *job = data;
    if (eus_is_instance(ctx, job->term, EUS_KNOWN_CLASS(ctx, "psi::failure")))
        eus_set_slot(ctx, job->term, FAILURE_SEEN, EUS_T);
    eus_buffer externals;
    eus_buffer graph =
        eus_write_message(ctx, job->term, psi_pe_of_node(job->node)->reference_class, &externals);
    job->parcel = (psi_parcel){graph.bytes, graph.length, (psi_cell **)externals.bytes,
                               externals.length / sizeof(eus_value)};
    for (size_t i = 0; i < job->parcel.count; i++) {
        eus_value object = ((eus_value *)externals.bytes)[i];
        psi_cell *cell = job->parcel.cells[i] = psi_cell_of(job->node, object);
        if (!cell || cell->severed) {
            free(graph.bytes);
            free(externals.bytes);
            eus_error(ctx, EUS_ERROR_VALUE, "%v is only a copy of a reference, and cannot be sent",
                      object);
        }
    }
}

/* A worker that serves sends the failure instead, for whoever wanted the value. */
static psi_parcel encode(psi_node *node, psi_term term)
{
    eus_context *ctx = psi_context_of(node);
    errand job = {node, .term = term};
    if (run_undisturbed(ctx, write_term, &job))
        return job.parcel;
    if (!psi_pe_of_node(node)->machine->baton->waiting)
        eus_raise(ctx, ctx->condition);
    job.term = last_failure(node);
    write_term(ctx, &job);
    return job.parcel;
}

static void read_term(eus_context *ctx, void *data)
{
    errand *job = data;
    eus_value externals = eus_make_vector(ctx, EUS_CLASS_VECTOR, job->parcel.count);
    for (size_t i = 0; i < job->parcel.count; i++)
        eus_set_element(ctx, externals, i, job->parcel.cells[i]->object);
    char what[32];
    snprintf(what, sizeof what, "a message from PE %u", job->from);
    job->term = eus_read_message(ctx, job->parcel.bytes, job->parcel.length, externals, what);
}

static psi_term decode(psi_node *node, const psi_parcel *parcel, unsigned from)
{
    errand job = {node, .parcel = *parcel, .from = from};
    return run_undisturbed(psi_context_of(node), read_term, &job) ? job.term : last_failure(node);
}

static psi_term match(psi_node *node, psi_term a, psi_term b)
{
    eus_context *ctx = psi_context_of(node);
    return EUS_LIST(ctx, EUS_KNOWN(ctx, "psi::unify"), a, b);
}

static void exhausted(psi_node *node, const char *problem)
{
    eus_error(psi_context_of(node), EUS_ERROR_HEAP, "PE %d cannot go on: %s", (int)node->self,
              problem);
}

static void send_packet(psi_node *node, psi_packet *packet)
{
    psi_machine *machine = psi_pe_of_node(node)->machine;
    if (machine->transport)
        psi_dispatch(machine->transport, packet);
    else if (!psi_launch(&machine->network, packet))
        exhausted(node, "there is no memory for a message");
}

const psi_host psi_lisp_host = {
    .make_object = make_object,
    .is_dead = is_dead,
    .revive = revive,
    .cell_of = psi_cell_of,
    .content = content,
    .set_content = set_content,
    .encode = encode,
    .decode = decode,
    .match = match,
    .trace_roots = psi_trace_roots,
    .trace = psi_trace,
    .end_tracing = psi_end_tracing,
    .send = send_packet,
    .exhausted = exhausted,
    .collect = collect,
};

/* Packets and goals */

typedef struct duty {
    psi_node *node;
    psi_packet *packet;
    psi_goal *goal;
    eus_value result;
} duty;

static void complain(eus_context *ctx, void *data)
{
    duty *job = data;
    psi_throw_goal(job->node, 0, EUS_LIST(ctx, EUS_KNOWN(ctx, "psi::note-complaint"), job->result),
                   NULL, false);
}

static void complain_of_last_failure(duty *job)
{
    eus_context *ctx = psi_context_of(job->node);
    job->result = last_failure(job->node);
    if (eus_try(ctx, complain, job) != EUS_RETURNED)
        eus_report_stray_error(ctx, "a PE", ctx->condition);
}

static void receive(eus_context *ctx, void *data)
{
    duty *job = data;
    const char *fault = psi_receive(job->node, job->packet);
    if (fault)
        eus_error(ctx, EUS_ERROR_IO, "a message from PE %d was refused: %s", (int)job->packet->from,
                  fault);
}

void psi_serve(psi_pe *pe, psi_packet *packet)
{
    duty job = {&pe->node, .packet = packet};
    eus_outcome outcome = eus_try(psi_context_of(job.node), receive, &job);
    free(packet);
    if (outcome != EUS_RETURNED)
        complain_of_last_failure(&job);
}

static void call_goal(eus_context *ctx, void *data)
{
    duty *job = data;
    job->result = PSI_FUNCALL(ctx, "psi::run-task", job->goal->term);
}

static void refuse_goal(eus_context *ctx, void *data)
{
    (void)data;
    eus_error(ctx, EUS_ERROR_HEAP, "the system has no memory for another waiting task");
}

static void finish_goal(eus_context *ctx, void *data)
{
    (void)ctx;
    duty *job = data;
    psi_finish_goal(job->node, job->goal, job->result);
}

void psi_run_goal(psi_pe *pe, psi_goal *goal, bool possible)
{
    eus_context *ctx = psi_context_of(&pe->node);
    duty job = {&pe->node, .goal = goal};
    pe->goals_run += !goal->uncounted;
    eus_outcome outcome = eus_try(ctx, possible ? call_goal : refuse_goal, &job);
    if (pe->machine->closing)
        return;
    if (outcome != EUS_RETURNED && goal->result.weight)
        job.result = last_failure(job.node);
    else if (outcome != EUS_RETURNED)
        complain_of_last_failure(&job);
    if (eus_try(ctx, finish_goal, &job) == EUS_RETURNED)
        return;
    job.result = last_failure(job.node); /* the result could not be sent */
    if (eus_try(ctx, finish_goal, &job) != EUS_RETURNED)
        complain_of_last_failure(&job);
}
