/* The command line. To add an option, give it a field here and a row in options.c. */
#ifndef EUS_CLI_OPTIONS_H
#define EUS_CLI_OPTIONS_H

#include "eus/cli/names.h"
#include "eus/nereus.h"

#include <stdbool.h>

typedef struct cli_options {
    const cli_name *name; /* if the command was started as one of EusLisp's */
    eus_options runtime;
    bool interactive, help, version, lock_memory;
    bool auto_native, no_native;
    bool native, compile, irteus, ros;
    const char *target, *pes, *transport, *cell_words, *seed; /* NULL if not given */
    bool stats, evalquote;
    const char *image, *image_name;
    enum { CLI_VIEWER_AT_TERMINAL, CLI_VIEWER_ON, CLI_VIEWER_OFF } viewer;
    int viewer_port; /* 0 for any */
    bool profile;
    const char *profile_stacks, *profile_bytes;
    /* The command's name, the files and forms, and then the program's own arguments. */
    char **words;
    size_t word_count;
    size_t job_count; /* how many of the words are files and forms */
} cli_options;

enum { CLI_USAGE_ERROR = 2 };

/* Reuses `argv` for the words. Says on standard error what is wrong, if anything is. */
bool cli_parse_options(int argc, char **argv, cli_options *options);
void cli_print_help(void);
/* Whether a job is a form, and not the name of a file. */
bool cli_is_form(const char *job);

#endif
