/* The nereus command. */
#include "eus/cli/options.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static eus_status pass_arguments(eus_context *ctx, const cli_options *options)
{
    eus_value words[options->word_count + 1], list;
    eus_status status = EUS_OK;
    for (size_t i = 0; i < options->word_count && !status; i++)
        status = eus_from_string(ctx, options->words[i], strlen(options->words[i]), &words[i]);
    if (!status)
        status = eus_from_values(ctx, words, options->word_count, &list);
    return status ? status : eus_set_global(ctx, "lisp::*eustop-argument*", list);
}

static eus_status run_job(eus_context *ctx, const char *job)
{
    if (job[strspn(job, " \t\n")] == '(')
        return eus_eval_string(ctx, job, NULL);
    return eus_load(ctx, strcmp(job, "-") ? job : "/dev/stdin");
}

static int run(eus_context *ctx, const cli_options *options)
{
    eus_status status = pass_arguments(ctx, options);
    for (size_t i = 1; i <= options->job_count && !status; i++)
        status = run_job(ctx, options->words[i]);
    if (status == EUS_EXIT)
        return eus_exit_status(ctx);
    if (status)
        fprintf(stderr, "%s\n", eus_error_message(ctx));
    return status ? EXIT_FAILURE : EXIT_SUCCESS;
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

    eus_runtime *runtime = eus_open(&options.runtime);
    eus_context *ctx = eus_attach(runtime);
    int status = EXIT_FAILURE;
    if (ctx)
        status = run(ctx, &options);
    else
        fprintf(stderr, "nereus: cannot start: %s\n", strerror(errno));
    eus_detach(ctx);
    eus_close(runtime);
    return status;
}
