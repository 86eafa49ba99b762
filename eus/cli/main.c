/* The nereus command. */
#include "eus/cli/editor.h"
#include "eus/cli/options.h"
#include "eus/cli/signals.h"
#include "eus/cli/target.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static eus_status make_strings(eus_context *ctx, char *const *words, size_t count, eus_value *list)
{
    eus_value *strings = calloc(count + 1, sizeof *strings);
    eus_status status = strings ? EUS_OK : eus_fail(ctx, "there is no memory for the arguments");
    for (size_t i = 0; i < count && !status; i++)
        status = eus_from_string(ctx, words[i], strlen(words[i]), &strings[i]);
    if (!status)
        status = eus_from_values(ctx, strings, count, list);
    free(strings);
    return status;
}

static eus_status call_by_name(eus_context *ctx, const char *name)
{
    eus_value function;
    eus_status status = eus_from_name(ctx, name, &function);
    return status ? status : eus_call(ctx, function, NULL, 0, NULL);
}

static eus_status compile_file(eus_context *ctx, const char *file)
{
    eus_value function, name;
    eus_status status = eus_from_name(ctx, "compile-file", &function);
    if (!status)
        status = eus_from_string(ctx, file, strlen(file), &name);
    return status ? status : eus_call(ctx, function, &name, 1, NULL);
}

static eus_status run_job(eus_context *ctx, const cli_options *options, const char *job)
{
    if (cli_is_form(job))
        return eus_eval_string(ctx, job, NULL);
    if (strstr(job, ":=") && access(job, F_OK) != 0) /* a remapping, which ros::roseus reads */
        return EUS_OK;
    if (options->compile)
        return compile_file(ctx, job);
    const char *file = strcmp(job, "-") ? job : "/dev/stdin";
    return options->target ? cli_load_on_target(ctx, file) : eus_load(ctx, file);
}

static eus_status run_jobs(eus_context *ctx, const cli_options *options)
{
    eus_status status = EUS_OK;
    for (size_t i = 1; i <= options->job_count && !status; i++)
        status = run_job(ctx, options, options->words[i]);
    return status;
}

static eus_status run_jobs_for_repl(eus_context *ctx, void *options, const eus_value *arguments,
                                    size_t count, eus_value *result)
{
    (void)arguments, (void)count, (void)result;
    return run_jobs(ctx, options);
}

/* The REPL runs the jobs, so that it can show the frames of an error in one. It ends by `exit`. */
static eus_status run_repl(eus_context *ctx, cli_options *options)
{
    cli_keep_catching_interrupts();
    if (options->name)
        return call_by_name(ctx, "lisp::run-euslisp-command");
    eus_status status = eus_define(ctx, "lisp::command-line", "()",
                                   "Loads the command line's files and evaluates its forms.",
                                   run_jobs_for_repl, options);
    return status ? status : call_by_name(ctx, "lisp::run-command-repl");
}

/* An image's starter takes the REPL's place, and gets the program's own arguments. */
static eus_status run_starter(eus_context *ctx, const cli_options *options, eus_value starter)
{
    size_t first = 1 + options->job_count;
    eus_value apply, arguments[] = {starter, EUS_NIL};
    eus_status status =
        make_strings(ctx, options->words + first, options->word_count - first, &arguments[1]);
    if (!status)
        status = eus_from_name(ctx, "lisp:apply", &apply);
    return status ? status : eus_call(ctx, apply, arguments, 2, NULL);
}

/* `report` becomes the function that ends the profile. */
static eus_status begin_profile(eus_context *ctx, const cli_options *options, eus_value *report)
{
    const char *paths[] = {options->profile_stacks, options->profile_bytes};
    if (!options->profile && !paths[0] && !paths[1])
        return EUS_OK;
    eus_value begin, files[] = {EUS_NIL, EUS_NIL};
    eus_status status = eus_from_name(ctx, "lisp::begin-profile", &begin);
    for (size_t i = 0; i < 2 && !status; i++)
        if (paths[i])
            status = eus_from_string(ctx, paths[i], strlen(paths[i]), &files[i]);
    return status ? status : eus_call(ctx, begin, files, 2, report);
}

static eus_status prepare(eus_context *ctx, const cli_options *options, const char *function)
{
    return options->target ? cli_prepare_target(ctx, function) : call_by_name(ctx, function);
}

/* A library never listens unasked, so it is the command that allows this. */
static eus_status offer_viewer(eus_context *ctx, const cli_options *options)
{
    eus_status status = EUS_OK;
    if (options->viewer != CLI_VIEWER_OFF && isatty(STDIN_FILENO) && isatty(STDERR_FILENO))
        status = eus_set_global(ctx, "geo::*viewer-at-first-use*", EUS_T);
    if (status || options->viewer != CLI_VIEWER_ON)
        return status;
    eus_value start, arguments[2];
    status = eus_from_name(ctx, "geo:start-viewer", &start);
    if (!status)
        status = eus_from_name(ctx, ":port", &arguments[0]);
    if (!status)
        status = eus_from_integer(ctx, options->viewer_port, &arguments[1]);
    return status ? status : eus_call(ctx, start, arguments, 2, NULL);
}

/* The signal goes on reaching the context, since the tasks' cleanups may not end either. */
static int end_by_signal(eus_context *ctx, eus_status status)
{
    if (status != EUS_OK && status != EUS_EXIT)
        fprintf(stderr, "%s\n", eus_error_message(ctx));
    call_by_name(ctx, "sys::stop-tasks");
    cli_release_signals();
    return -cli_ending_signal(status);
}

/* A switch to native code takes a thread about a millisecond, which a control loop cannot spare.
 * The emulated machines run code of their own. */
static bool compiles_hot_code(const cli_options *options)
{
    if (options->no_native || options->auto_native)
        return !options->no_native;
    const char *refusal = getenv("NEREUS_NO_NATIVE");
    return !(refusal && *refusal) && !options->native && !options->compile && !options->target &&
           options->runtime.collector != EUS_GC_CONCURRENT;
}

/* Gives the exit status, or minus the signal to die of. */
static int run(eus_context *ctx, cli_options *options, cli_editor *editor, eus_value *report)
{
    eus_value words = EUS_NIL;
    eus_status status = make_strings(ctx, options->words, options->word_count, &words);
    if (!status)
        status = eus_set_global(ctx, "lisp::*eustop-argument*", words);
    if (!status)
        status = offer_viewer(ctx, options);
    if (!status && compiles_hot_code(options))
        status = eus_eval_string(ctx, "(sys:auto-native t)", NULL);
    if (!status && options->native)
        status = prepare(ctx, options, "lisp::compile-what-loads");
    eus_value starter = EUS_NIL;
    if (!status && options->image)
        status = eus_load_image(ctx, options->image, options->image_name, &starter);
    if (!status && options->irteus)
        status = prepare(ctx, options, "lisp::require-irteus");
    if (!status && options->ros)
        status = call_by_name(ctx, "lisp::require-roseus");
    if (!status && options->name && options->name->prepare)
        status = prepare(ctx, options, options->name->prepare);
    if (!status)
        status = cli_offer_editor(editor, ctx);
    if (!status)
        status = begin_profile(ctx, options, report);
    if (!status) {
        cli_catch_signals(ctx);
        bool interactive = options->interactive || (!options->job_count && starter == EUS_NIL);
        if (options->evalquote && !options->job_count)
            status = run_job(ctx, options, "-"); /* the REPL reads forms, not doublets */
        else
            status = interactive ? run_repl(ctx, options) : run_jobs(ctx, options);
        if (!status && starter != EUS_NIL)
            status = run_starter(ctx, options, starter);
        if (!status)
            status = call_by_name(ctx, "lisp:exit"); /* for the program's exit hook */
        if (cli_ending_signal(status))
            return end_by_signal(ctx, status);
        cli_release_signals();
    }
    if (status == EUS_OK || status == EUS_EXIT) {
        int chosen = status == EUS_EXIT ? eus_exit_status(ctx) & 0xff : EXIT_SUCCESS;
        /* A program that could not write all of its output has failed, whatever it says itself. */
        status = call_by_name(ctx, "lisp::flush-all-streams");
        if (status == EUS_OK || status == EUS_EXIT)
            return chosen;
    }
    fprintf(stderr, "%s\n", eus_error_message(ctx));
    return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    cli_options options;
    if (!cli_parse_options(argc, argv, &options))
        return CLI_USAGE_ERROR;
    if (options.help || options.version) {
        if (options.help)
            cli_print_help();
        else
            printf("Nereus %s\n", eus_version());
        return EXIT_SUCCESS;
    }

    if (options.lock_memory && mlockall(MCL_CURRENT | MCL_FUTURE) != 0) {
        fprintf(stderr, "nereus: cannot lock memory: %s; see ulimit -l\n", strerror(errno));
        return EXIT_FAILURE;
    }
    eus_runtime *runtime = eus_open(&options.runtime);
    eus_context *ctx = eus_attach(runtime);
    cli_editor editor = {0};
    eus_value report = EUS_NIL;
    int status = EXIT_FAILURE;
    if (!ctx) {
        fprintf(stderr, "nereus: cannot start: %s%s\n", strerror(errno),
                options.lock_memory ? "; see ulimit -l" : "");
    } else if (!options.target || cli_start_target(ctx, &options, &status)) {
        status = run(ctx, &options, &editor, &report);
        if (options.target && !cli_finish_target(ctx, &options) && status == EXIT_SUCCESS)
            status = EXIT_FAILURE;
    }
    if (report != EUS_NIL && eus_call(ctx, report, NULL, 0, NULL) != EUS_OK) {
        fprintf(stderr, "%s\n", eus_error_message(ctx));
        status = status ? status : EXIT_FAILURE;
    }
    eus_detach(ctx);
    eus_close(runtime);
    cli_close_editor(&editor);
    if (status < 0)
        cli_die_of(-status);
    return status;
}
