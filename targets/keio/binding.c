/* The Keio machine as the core's Lisp sees it. */
#define EUS_MODULE "keio"

#include "eus/syntax/stream.h"
#include "eus/system/activity.h"
#include "targets/keio/reader.h"
#include "targets/keio/system.h"

static void print_on_io_processor(exec_machine *machine)
{
    keio_system *system = keio_system_of(machine->store);
    system->io.printer = &machine->printer;
    keio_request(system, KEIO_IO, KEIO_PRINT);
    keio_await(system, KEIO_IO);
}

static const exec_personality personality = {.print = print_on_io_processor, .read = keio_read};

static keio_mode mode_argument(eus_context *ctx, eus_args args, size_t index)
{
    const eus_value names[] = {[KEIO_THREADS] = EUS_KNOWN(ctx, ":threads"),
                               [KEIO_CLOCKED] = EUS_KNOWN(ctx, ":clocked"),
                               [KEIO_ALONE] = EUS_KNOWN(ctx, ":alone")};
    for (keio_mode mode = KEIO_THREADS; mode <= KEIO_ALONE; mode++)
        if (args.values[index] == names[mode])
            return mode;
    eus_wrong_arg(ctx, args, index, ":threads, :clocked or :alone");
}

EUS_DEFUN(open_keio, "lisp::open-keio", "(words library mode seed few-pushes)",
          "A Keio machine with so many words for cells, whose built-in functions are a list of "
          "defuns.")
{
    keio_options options = {.words = exec_arg_words(ctx, args, 0),
                            .mode = mode_argument(ctx, args, 2),
                            .seed = eus_arg_size(ctx, args, 3),
                            .few_pushes = eus_arg_is_true(args, 4)};
    keio_system *system = keio_open(options);
    return exec_open(ctx, system ? &system->store : NULL, &personality, args.values[1]);
}

static eus_value run_doublets(exec_machine *machine, eus_args args)
{
    eus_context *ctx = machine->ctx;
    if (machine->personality != &personality)
        eus_wrong_arg(ctx, args, 0, "a Keio machine");
    keio_evalquote_loop(machine, eus_input_stream(ctx, EUS_NIL), eus_arg_c_string(ctx, args, 1));
    return EUS_NIL;
}

EUS_DEFUN(evalquote_input, "lisp::evalquote-input", "(machine name)",
          "Runs LISP 1.5's top level on *standard-input*, which errors call by the name.")
{
    return exec_use(ctx, args, run_doublets);
}

static void run_input(eus_context *ctx, void *args)
{
    exec_use(ctx, *(eus_args *)args, run_doublets);
}

EUS_DEFUN(evalquote_until_error, "lisp::evalquote-until-error", "(machine name)",
          "As evalquote-input, but gives the error of a doublet, after which the next can be read.")
{
    eus_outcome outcome = eus_try(ctx, run_input, &args);
    if (outcome != EUS_RETURNED && (outcome != EUS_FAILED || !keio_can_go_on(ctx->condition)))
        eus_pass_on(ctx, outcome, ctx->condition);
    return outcome == EUS_RETURNED ? EUS_NIL : ctx->condition;
}
