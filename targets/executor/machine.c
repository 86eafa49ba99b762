/* A machine as the core's Lisp sees it. */
#define EUS_MODULE "executor"

#include "targets/executor/machine.h"

#include "eus/compile/compile.h"

#include <stdlib.h>

enum { LEAST_WORDS = 16, MOST_WORDS = 1 << 28 };

static void close_store(exec_machine *machine)
{
    if (machine->store)
        machine->store->type->close(machine->store);
    machine->store = NULL;
}

static void release(void *data)
{
    exec_machine *machine = data;
    close_store(machine);
    exec_free_printer(&machine->printer);
    exec_free_tables(machine);
    free(machine);
}

static const eus_handle_type machine_type = {"machine", release};

eus_value exec_open(eus_context *ctx, exec_store *store, const exec_personality *personality,
                    eus_value library)
{
    exec_machine *machine = store ? calloc(1, sizeof *machine) : NULL;
    if (!machine) {
        if (store)
            store->type->close(store);
        eus_error(ctx, EUS_ERROR_HEAP, "the system has no memory or threads for this machine");
    }
    machine->store = store;
    machine->personality = personality;
    machine->library = library;
    machine->root_count = 1;
    eus_value handle = eus_make_handle(ctx, &machine_type, machine);
    eus_value input = machine->input = eus_cons(ctx, EUS_NIL, EUS_NIL);
    eus_value anchor = machine->anchor = eus_cons(ctx, handle, EUS_LIST(ctx, library, input));
    /* In the order of their numbers in store.h. */
    const eus_value first[] = {EUS_NIL, EUS_T, EUS_KNOWN(ctx, "quote"), EUS_KNOWN(ctx, "function")};
    machine->ctx = ctx;
    for (size_t i = 0; i < sizeof first / sizeof *first; i++)
        exec_intern(machine, first[i]);
    machine->ctx = NULL;
    return eus_annotated_cons(ctx, EUS_KNOWN(ctx, ":machine"),
                              EUS_LIST(ctx, eus_c_string(ctx, store->type->name)), anchor);
}

size_t exec_arg_words(eus_context *ctx, eus_args args, size_t index)
{
    size_t words = eus_arg_size(ctx, args, index);
    if (words < LEAST_WORDS || words > MOST_WORDS)
        eus_error(ctx, EUS_ERROR_VALUE, "a machine has from %d to %d words for cells, not %zu",
                  LEAST_WORDS, MOST_WORDS, words);
    return words - words % EXEC_CELL_WORDS;
}

typedef struct use {
    exec_machine *machine;
    exec_job *job;
    eus_args args;
    eus_value result;
} use;

static void run_job(eus_context *ctx, void *data)
{
    use *self = data;
    if (!self->machine->store)
        eus_error(ctx, EUS_ERROR_VALUE, "the machine has been closed");
    self->result = self->job(self->machine, self->args);
}

static void end_job(eus_context *ctx, void *data)
{
    (void)ctx;
    exec_machine *machine = ((use *)data)->machine;
    if (machine->store)
        exec_reset(machine);
    exec_set_top_level_form(machine, EUS_NIL);
    __atomic_store_n(&machine->ctx, NULL, __ATOMIC_RELEASE);
}

eus_value exec_use(eus_context *ctx, eus_args args, exec_job *job)
{
    use self = {eus_handle_data(eus_first(eus_annotation(args.values[0])), &machine_type), job,
                args, EUS_NIL};
    if (!self.machine)
        eus_wrong_arg(ctx, args, 0, "a machine");
    eus_context *nobody = NULL;
    if (!__atomic_compare_exchange_n(&self.machine->ctx, &nobody, ctx, false, __ATOMIC_ACQUIRE,
                                     __ATOMIC_RELAXED))
        eus_error(ctx, EUS_ERROR_VALUE, "the machine is busy with another form");
    eus_protect(ctx, run_job, end_job, &self);
    return self.result;
}

/* As on the core, each form of a top-level progn sees what the earlier ones have defined. */
static void evaluate(exec_machine *machine, eus_value form)
{
    eus_context *ctx = machine->ctx;
    eus_check_stack(ctx);
    eus_safepoint(ctx);
    eus_value expansion = eus_expand_once(ctx, form);
    if (expansion != form) {
        evaluate(machine, expansion);
        eus_keep_alive(form); /* A real call, so that a macro which never ends overflows. */
    } else if (eus_first(form) == EUS_KNOWN(ctx, "progn") && eus_is_cons(eus_cdr(form))) {
        for (eus_value rest = eus_cdr(form); eus_is_cons(rest); rest = eus_cdr(rest))
            evaluate(machine, eus_car(rest));
    } else {
        machine->store->top = 0;
        exec_push(machine, exec_form_function(machine, form, EUS_NIL));
        exec_call(machine, 0);
    }
}

static eus_value evaluate_argument(exec_machine *machine, eus_args args)
{
    exec_set_top_level_form(machine, args.values[1]);
    evaluate(machine, args.values[1]);
    return exec_export(machine, *exec_operand(machine->store, 0));
}

EUS_DEFUN(machine_eval, "lisp::machine-eval", "(machine form)",
          "Evaluates a form on an emulated machine, and gives a copy of its value.")
{
    return exec_use(ctx, args, evaluate_argument);
}

typedef struct figures {
    eus_context *ctx;
    eus_list_builder list;
} figures;

static void add_figure(void *data, const char *name, uint64_t figure)
{
    figures *all = data;
    eus_value row = eus_cons(all->ctx, eus_c_string(all->ctx, name), eus_fixnum((int64_t)figure));
    eus_append(all->ctx, &all->list, row);
}

static eus_value list_figures(exec_machine *machine, eus_args args)
{
    (void)args;
    figures all = {machine->ctx, EUS_EMPTY_BUILDER};
    add_figure(&all, "instructions", machine->store->instructions);
    machine->store->type->report(machine->store, add_figure, &all);
    return all.list.head;
}

EUS_DEFUN(machine_statistics, "lisp::machine-statistics", "(machine)",
          "What an emulated machine has counted, as a list of (name . integer).")
{
    return exec_use(ctx, args, list_figures);
}

static eus_value close_now(exec_machine *machine, eus_args args)
{
    (void)args;
    close_store(machine);
    return EUS_NIL;
}

EUS_DEFUN(close_machine, "lisp::close-machine", "(machine)",
          "Stops an emulated machine's processors and frees its memory, as collecting it would.")
{
    return exec_use(ctx, args, close_now);
}
