#include "eus/cli/target.h"

#include <stdio.h>
#include <string.h>

enum { MOST_WORDS = 7 };

/* The function gets a string for each word, and nil for each NULL. */
static eus_status call_with_words(eus_context *ctx, const char *name, const char *const *words,
                                  size_t count, eus_value *out)
{
    eus_value function, arguments[MOST_WORDS];
    eus_status status = eus_from_name(ctx, name, &function);
    for (size_t i = 0; i < count && !status; i++) {
        arguments[i] = EUS_NIL;
        if (words[i])
            status = eus_from_string(ctx, words[i], strlen(words[i]), &arguments[i]);
    }
    return status ? status : eus_call(ctx, function, arguments, count, out);
}

static const char *flag_word(bool given)
{
    return given ? "" : NULL;
}

bool cli_start_target(eus_context *ctx, const cli_options *options, int *exit_status)
{
    const char *words[] = {options->target,
                           flag_word(options->stats),
                           options->pes,
                           options->transport,
                           options->cell_words,
                           options->seed,
                           flag_word(options->evalquote)};
    eus_value refusal;
    const char *text;
    size_t length;
    eus_status status = call_with_words(ctx, "lisp::start-target", words, MOST_WORDS, &refusal);
    *exit_status = status == EUS_EXIT ? eus_exit_status(ctx) : CLI_USAGE_ERROR;
    if (status == EUS_EXIT)
        return false;
    if (status)
        text = eus_error_message(ctx);
    else if (refusal == EUS_NIL || eus_get_string(ctx, refusal, &text, &length))
        return true;
    fprintf(stderr, "nereus: %s\n", text);
    return false;
}

bool cli_finish_target(eus_context *ctx, const cli_options *options)
{
    const char *stats = flag_word(options->stats);
    eus_status status = call_with_words(ctx, "lisp::finish-target", &stats, 1, NULL);
    if (status == EUS_OK || status == EUS_EXIT)
        return true;
    fprintf(stderr, "%s\n", eus_error_message(ctx));
    return false;
}

eus_status cli_prepare_target(eus_context *ctx, const char *name)
{
    return call_with_words(ctx, "lisp::prepare-target", &name, 1, NULL);
}

eus_status cli_load_on_target(eus_context *ctx, const char *file)
{
    return call_with_words(ctx, "lisp::load-on-target", &file, 1, NULL);
}
