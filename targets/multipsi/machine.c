/* Starting and stopping the PEs of this process. */
#include "targets/multipsi/machine.h"

#include "mem/control.h"

#include <stdlib.h>

static void trace_term(psi_term term, void *tracer)
{
    mem_trace_word(tracer, term);
}

static void trace_pe(void *state, mem_tracer *tracer)
{
    const psi_pe *pe = *(psi_pe **)state;
    if (!pe)
        return;
    for (uint32_t i = 0; i < pe->node.number_limit; i++)
        if (pe->node.cells[i])
            mem_trace_word(tracer, pe->node.cells[i]->watch);
    psi_visit_roots(&pe->node, !mem_is_visiting(tracer), trace_term, tracer);
}

static void stop_with_runtime(eus_context *ctx, void *state)
{
    (void)state;
    psi_stop(ctx);
}

EUS_STATE(pe_state, .size = sizeof(psi_pe *), .context_size = sizeof(psi_worker *),
          .trace = trace_pe, .stop = stop_with_runtime, .attend = psi_attend);

psi_worker **psi_place_of_worker(const eus_context *ctx)
{
    return EUS_CONTEXT_STATE(ctx, pe_state);
}

static psi_pe **place_of_pe(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, pe_state);
}

psi_pe *psi_pe_of(const eus_context *ctx)
{
    return *place_of_pe(ctx);
}

typedef struct joining {
    psi_machine *machine;
    unsigned number, pe_count;
    mem_options options;
    char problem[PSI_PROBLEM_ROOM];
} joining;

static void join_machine(eus_context *ctx, void *data)
{
    const joining *job = data;
    eus_load_module(ctx, "multipsi");
    uint32_t reference_class = EUS_KNOWN_CLASS(ctx, "psi::reference");
    uint32_t variable_class = EUS_KNOWN_CLASS(ctx, "psi::variable");
    mem_stats stats;
    mem_read_stats(&ctx->mutator, &stats);
    mem_stop_for_roots(&ctx->mutator, true); /* trace_pe walks tables that change */
    psi_pe *pe = malloc(sizeof *pe);
    if (!pe)
        return;
    *pe = (psi_pe){.machine = job->machine,
                   .runtime = ctx->runtime,
                   .reference_class = reference_class,
                   .variable_class = variable_class,
                   .heap_limit = stats.limit_bytes};
    psi_open_node(&pe->node, &psi_lisp_host, job->number, job->pe_count);
    job->machine->pes[job->number] = *place_of_pe(ctx) = pe;
}

static void boot_pe(void *data)
{
    joining *job = data;
    eus_runtime *runtime = eus_runtime_open(&job->options);
    eus_context *ctx = runtime ? eus_context_open(runtime) : NULL;
    if (ctx) {
        eus_enter(ctx, join_machine, job);
        eus_context_close(ctx);
    }
    if (runtime && !job->machine->pes[job->number])
        eus_runtime_close(runtime);
}

static void open_transport(void *data)
{
    joining *job = data;
    job->machine->transport =
        psi_open_transport(psi_rouse, job->machine, &job->number, &job->pe_count, job->problem);
}

typedef struct closing {
    psi_machine *machine;
    bool whole;
    char problem[PSI_PROBLEM_ROOM];
} closing;

static void close_machine(void *data)
{
    closing *job = data;
    psi_machine *machine = job->machine;
    job->whole = !machine->transport || psi_close_transport(machine->transport, job->problem);
    for (unsigned i = 0; i < PSI_MOST_PES; i++) {
        psi_pe *pe = machine->pes[i];
        if (!pe)
            continue;
        if (pe != machine->main.pe)
            eus_runtime_close(pe->runtime);
        psi_close_node(&pe->node);
        free(pe);
    }
    psi_close_network(&machine->network);
    sem_destroy(&machine->carrier_called);
    free(machine);
}

static void dismantle(eus_context *ctx, psi_machine *machine)
{
    if (machine->transport)
        psi_mute_transport(machine->transport);
    psi_end_workers(ctx, machine);
    *psi_place_of_worker(ctx) = NULL;
    *place_of_pe(ctx) = NULL;
    mem_stop_for_roots(&ctx->mutator, false);
    closing job = {.machine = machine};
    eus_blocking(ctx, close_machine, &job);
    if (!job.whole)
        eus_error(ctx, EUS_ERROR_IO, "%s", job.problem);
}

void psi_stop(eus_context *ctx)
{
    psi_pe *pe = psi_pe_of(ctx);
    if (pe && pe == pe->machine->main.pe)
        dismantle(ctx, pe->machine);
    *place_of_pe(ctx) = NULL;
}

void psi_start(eus_context *ctx, unsigned pe_count)
{
    psi_machine *machine = calloc(1, sizeof *machine);
    if (!machine)
        eus_heap_exhausted(ctx, sizeof *machine / sizeof(mem_word));
    machine->main.ctx = ctx;
    machine->baton = &machine->main;
    joining job = {machine, .pe_count = pe_count, .options = mem_options_of(ctx->runtime->heap)};
    if (!pe_count)
        eus_blocking(ctx, open_transport, &job);
    if (!pe_count && !machine->transport) {
        free(machine);
        eus_error(ctx, EUS_ERROR_IO, "%s", job.problem);
    }

    sem_init(&machine->carrier_called, 0, 0);
    join_machine(ctx, &job);
    bool started = (machine->main.pe = psi_pe_of(ctx));
    while (started && job.number + 1 < pe_count) {
        job.number++;
        eus_blocking(ctx, boot_pe, &job);
        started = machine->pes[job.number] && psi_add_worker(ctx, machine->pes[job.number]);
    }
    if (started) {
        *psi_place_of_worker(ctx) = &machine->main;
        return;
    }
    dismantle(ctx, machine);
    eus_error(ctx, EUS_ERROR_HEAP, "there is no memory or no thread for PE %d", (int)job.number);
}
