/* What the Lisp of package PSI is built on. */
#define EUS_MODULE "multipsi"

#include "eus/core/package.h"
#include "eus/core/primitive.h"
#include "eus/data/number.h"
#include "eus/syntax/stream.h"
#include "targets/multipsi/machine.h"
#include "thread/parking.h"

#include <stdio.h>
#include <unistd.h>

static psi_pe *running_pe(eus_context *ctx)
{
    psi_pe *pe = psi_pe_of(ctx);
    if (!pe)
        eus_error(ctx, EUS_ERROR_VALUE, "no machine is running: use nereus --target=multipsi");
    return pe;
}

static psi_worker *worker_of(eus_context *ctx)
{
    psi_worker *worker = running_pe(ctx)->machine->baton;
    if (worker->ctx != ctx || worker->waiting)
        eus_error(ctx, EUS_ERROR_CONTROL,
                  "only the script and tasks can talk to PEs, not another thread or a handler that "
                  "interrupts a wait");
    return worker;
}

static psi_node *node_of(eus_context *ctx)
{
    psi_pe *pe = worker_of(ctx)->pe;
    psi_tidy(pe);
    return &pe->node;
}

/* Each PE has its own buffers, and what one has printed is to come before what it causes. */
static psi_node *sending_node(eus_context *ctx)
{
    eus_flush_all(ctx);
    return node_of(ctx);
}

static psi_cell *arg_cell(eus_context *ctx, eus_args args, size_t index, psi_node *node)
{
    psi_cell *cell = psi_cell_of(node, args.values[index]);
    if (!cell || cell->severed)
        eus_error(ctx, EUS_ERROR_VALUE, "%v is only a copy of a reference, or has been collected",
                  args.values[index]);
    return cell;
}

static unsigned arg_pe(eus_context *ctx, eus_args args, size_t index, const psi_node *node)
{
    eus_value pe = args.values[index];
    if (!eus_is_fixnum(pe) || (uint64_t)eus_fixnum_value(pe) >= node->pe_count)
        eus_error(ctx, eus_is_fixnum(pe) ? EUS_ERROR_VALUE : EUS_ERROR_TYPE,
                  "there is no PE %v: they are numbered from 0 to %d", pe, (int)node->pe_count - 1);
    return eus_fixnum_value(pe);
}

/* The machine */

EUS_DEFUN(start_machine, "psi::start-machine", "(pe-count)",
          "Makes this runtime PE 0 of so many emulated ones or, given nil, an MPI rank.")
{
    size_t count = eus_arg_is_true(args, 0) ? eus_arg_size(ctx, args, 0) : 0;
    if (eus_arg_is_true(args, 0) && (!count || count > PSI_MOST_PES))
        eus_error(ctx, EUS_ERROR_VALUE, "Multi-PSI has from 1 to %d PEs, not %zu", PSI_MOST_PES,
                  count);
    if (psi_pe_of(ctx))
        eus_error(ctx, EUS_ERROR_VALUE, "a machine is running already");
    psi_start(ctx, count);
    return EUS_T;
}

EUS_DEFUN(stop_machine, "psi::stop-machine", "()", "Ends all tasks and all other PEs.")
{
    if (psi_pe_of(ctx) && worker_of(ctx) != &psi_pe_of(ctx)->machine->main)
        eus_error(ctx, EUS_ERROR_CONTROL, "only the script can stop the machine");
    psi_stop(ctx);
    return EUS_T;
}

EUS_DEFUN(pe, "psi:pe", "()", "The number of the PE that calls it, from 0.")
{
    return eus_fixnum(running_pe(ctx)->node.self);
}

EUS_DEFUN(pe_count, "psi:pe-count", "()", "How many PEs the machine has.")
{
    return eus_fixnum(running_pe(ctx)->node.pe_count);
}

EUS_DEFUN(script_p, "psi::script-p", "()", "True outside all tasks.")
{
    return eus_boolean(worker_of(ctx) == &psi_pe_of(ctx)->machine->main);
}

EUS_DEFUN(set_up, "psi::set-up", "(seed first-weight counting patience)",
          "Changes on this PE the settings that are not nil. psi:configure has checked them.")
{
    psi_node *node = node_of(ctx);
    psi_machine *machine = psi_pe_of(ctx)->machine;
    if (eus_arg_is_true(args, 0))
        psi_seed_network(&machine->network, eus_arg_fixnum(ctx, args, 0));
    if (eus_arg_is_true(args, 1) && (uint32_t)eus_arg_size(ctx, args, 1))
        node->first_weight = eus_arg_size(ctx, args, 1);
    if (eus_arg_is_true(args, 2))
        node->counting = eus_arg_size(ctx, args, 2) % (PSI_UNCOLLECTED + 1);
    if (eus_arg_is_true(args, 3) && machine->transport)
        psi_set_patience(machine->transport, eus_arg_double(ctx, args, 3));
    return EUS_NIL;
}

static void add_count(eus_context *ctx, eus_list_builder *list, const char *name, uint64_t count)
{
    char keyword[32];
    snprintf(keyword, sizeof keyword, ":%s", name);
    eus_append(ctx, list, eus_intern_spelled(ctx, keyword, false));
    eus_append(ctx, list, eus_fixnum((int64_t)count));
}

EUS_DEFUN(own_stats, "psi::own-stats", "()", "The counts of this PE, as a property list.")
{
    const psi_counts counts = node_of(ctx)->counts;
    const psi_pe *pe = psi_pe_of(ctx);
    uint64_t messages = 0;
    for (psi_kind kind = 0; kind < PSI_KINDS; kind++)
        messages += counts.sent[kind];
    eus_list_builder list = EUS_EMPTY_BUILDER;
    add_count(ctx, &list, "messages", messages);
    for (psi_kind kind = 0; kind < PSI_KINDS; kind++)
        add_count(ctx, &list, psi_kind_name(kind), counts.sent[kind]);
    add_count(ctx, &list, "bytes", counts.bytes);
    add_count(ctx, &list, "refused", counts.refused);
    add_count(ctx, &list, "splits", counts.splits);
    add_count(ctx, &list, "indirect-exports", counts.indirect_exports);
    add_count(ctx, &list, "overflows", counts.overflows);
    add_count(ctx, &list, "exports", counts.exports);
    add_count(ctx, &list, "imports", counts.imports);
    add_count(ctx, &list, "tasks", pe->goals_run);
    add_count(ctx, &list, "waiting", pe->tasks_waiting);
    return list.head;
}

EUS_DEFUN(own_weights, "psi::own-weights", "()",
          "This PE's tables, as a list of (owner entry weight). An entry's own weight is negative.")
{
    const psi_node *node = node_of(ctx);
    eus_list_builder rows = EUS_EMPTY_BUILDER;
    for (uint32_t i = 0; i < node->number_limit; i++) {
        const psi_cell *cell = node->cells[i];
        if (cell && cell->entry_weight)
            eus_append(ctx, &rows,
                       EUS_LIST(ctx, eus_fixnum(node->self), eus_fixnum(i),
                                eus_fixnum(-(int64_t)cell->entry_weight)));
        if (cell && psi_is_import(cell))
            eus_append(ctx, &rows,
                       EUS_LIST(ctx, eus_fixnum(cell->owner), eus_fixnum((int64_t)cell->key),
                                eus_fixnum(cell->weight)));
    }
    return rows.head;
}

EUS_DEFUN(emulated_p, "psi::emulated-p", "()", "True unless the PEs are MPI ranks.")
{
    return eus_boolean(!running_pe(ctx)->machine->transport);
}

EUS_DEFUN(clock, "psi::clock", "()", "Microseconds since some moment in the past.")
{
    return eus_fixnum((int64_t)(thread_now() / 1000));
}

/* A rank's standard error is a pipe to mpirun, its parent, which copies it to its own. */
EUS_DEFUN(watched_p, "psi::watched-p", "()", "Whether standard error ends at a terminal.")
{
    if (!running_pe(ctx)->machine->transport)
        return eus_boolean(isatty(STDERR_FILENO));
    char link[64], device[16] = "";
    snprintf(link, sizeof link, "/proc/%d/fd/%d", (int)getppid(), STDERR_FILENO);
    return eus_boolean(
        readlink(link, device, sizeof device - 1) > 0 &&
        (strstr(device, "/dev/pts/") == device || strstr(device, "/dev/tty") == device));
}

EUS_DEFUN(erase_ended_frames, "psi::erase-ended-frames", "()",
          "Wipes what calls that have returned have left on the stacks.")
{
    psi_erase_ended_frames(ctx);
    return EUS_NIL;
}

/* References */

EUS_DEFUN(make_variable, "psi:make-variable", "()",
          "A new single-assignment variable. psi:unify gives it its value, from any PE.")
{
    return psi_make_variable(node_of(ctx))->object;
}

EUS_DEFUN(make_reference, "psi::make-reference", "(object)", "The reference to a plain object.")
{
    return psi_export(node_of(ctx), args.values[0])->object;
}

EUS_DEFUN(resolve, "psi::resolve", "(object)",
          "What a variable is known here to be bound to: a value or an unbound variable.")
{
    return psi_resolve(&worker_of(ctx)->pe->node, args.values[0]);
}

EUS_DEFUN(bind_variable, "psi::bind-variable", "(variable object)", "Unifies an unbound variable.")
{
    psi_node *node = sending_node(ctx);
    arg_cell(ctx, args, 0, node);
    psi_unify(node, args.values[0], args.values[1]);
    psi_relieve_pressure(worker_of(ctx));
    return EUS_T;
}

EUS_DEFUN(fetch, "psi::fetch", "(reference)",
          "The object of a reference of this PE, or else a variable that will get its copy.")
{
    psi_node *node = node_of(ctx);
    psi_cell *cell = arg_cell(ctx, args, 0, node);
    return psi_is_import(cell) ? psi_read(node, cell)->object
                               : eus_slot(cell->object, PSI_SLOT_CONTENT);
}

/* Tasks */

EUS_DEFUN(throw_goal, "psi::throw-goal", "(pe call &optional uncounted)",
          "Has a PE apply the first of CALL to the rest. Gives a variable for the result.")
{
    psi_node *node = sending_node(ctx);
    unsigned to = arg_pe(ctx, args, 0, node);
    psi_cell *result = psi_make_variable(node);
    eus_value variable = result->object;
    node->depth = worker_of(ctx)->depth;
    psi_throw_goal(node, to, args.values[1], result, eus_arg_is_true(args, 2));
    psi_relieve_pressure(worker_of(ctx));
    return variable;
}

static eus_value after_wait(eus_context *ctx, psi_worker *self)
{
    psi_machine *machine = self->pe->machine;
    if (self != &machine->main)
        return EUS_NIL;
    if (!machine->transport || !psi_has_ended(machine->transport))
        return machine->quiet ? EUS_KNOWN(ctx, ":quiet") : EUS_NIL;
    if (psi_transport_problem(machine->transport))
        eus_error(ctx, EUS_ERROR_IO, "%s", psi_transport_problem(machine->transport));
    return EUS_KNOWN(ctx, ":halted");
}

EUS_DEFUN(
    suspend, "psi::suspend", "(variable)",
    "Waits for an unbound variable or, given nil, for anything. To the script it gives :quiet "
    "if nothing can run anywhere, and :halted if the job has ended.")
{
    psi_node *node = sending_node(ctx);
    psi_cell *variable = eus_arg_is_true(args, 0) ? arg_cell(ctx, args, 0, node) : NULL;
    if (variable && variable->bound)
        return EUS_NIL;
    if (variable && psi_is_import(variable))
        psi_read(node, variable);
    psi_worker *self = worker_of(ctx);
    psi_wait(self, variable);
    return after_wait(ctx, self);
}

EUS_DEFUN(suspend_dealer, "psi::suspend-dealer", "(variables)",
          "As suspend, for any of these variables of this PE. It goes on even while another task "
          "of this PE computes, so it must call give-way before it does anything but deal.")
{
    psi_node *node = sending_node(ctx);
    psi_worker *self = worker_of(ctx);
    /* No safepoint, which could bind one, may come between the look at it and the wait. */
    eus_value rest = args.values[0];
    for (unsigned i = 0; i < node->pe_count && eus_is_cons(rest); i++, rest = eus_cdr(rest)) {
        psi_cell *variable = psi_cell_of(node, eus_car(rest));
        if (!variable || variable->bound)
            return EUS_NIL;
        variable->dealer = self;
    }
    self->dealing = true;
    psi_wait(self, NULL);
    return after_wait(ctx, self);
}

EUS_DEFUN(give_way, "psi::give-way", "()", "Waits for the task that a dealer has interrupted.")
{
    psi_give_way(worker_of(ctx));
    return EUS_NIL;
}

EUS_DEFUN(wake_script, "psi::wake-script", "()", "Ends the script's wait, from a task on its PE.")
{
    psi_pe *pe = worker_of(ctx)->pe;
    if (pe == pe->machine->main.pe)
        psi_make_ready(&pe->machine->main);
    return EUS_NIL;
}

EUS_DEFUN(begin_marking, "psi::begin-marking", "()", "The first step of a global collection.")
{
    psi_begin_marking(node_of(ctx));
    return EUS_NIL;
}

EUS_DEFUN(begin_sweeping, "psi::begin-sweeping", "()", "The second step of a global collection.")
{
    psi_sweep(node_of(ctx));
    return EUS_NIL;
}

EUS_DEFUN(send_bytes, "psi::send-bytes", "(pe string)",
          "Sends the bytes as a message, as they are: to see what a PE makes of them.")
{
    psi_node *node = node_of(ctx);
    eus_value bytes = eus_arg_string(ctx, args, 1);
    psi_packet *packet =
        psi_make_packet(node->self, arg_pe(ctx, args, 0, node), eus_vector_length(bytes));
    if (!packet)
        eus_heap_exhausted(ctx, eus_vector_length(bytes) / sizeof(mem_word));
    memcpy(packet->bytes, eus_bytes(bytes), packet->length);
    psi_lisp_host.send(node, packet);
    return EUS_NIL;
}
