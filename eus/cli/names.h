/* The commands of EusLisp that Nereus stands in for when it is started by their names.
 *
 * Such a command has no options: every word is the program's to see. It ends in the REPL.
 * To add one, give it a row in names.c and its name in COMMAND_NAMES in local.mk. */
#ifndef EUS_CLI_NAMES_H
#define EUS_CLI_NAMES_H

typedef struct cli_name {
    const char *name;
    const char *prepare; /* the Lisp function that loads what the command comes with, or NULL */
} cli_name;

/* The row for the last part of a path, or NULL. */
const cli_name *cli_find_name(const char *path);

#endif
