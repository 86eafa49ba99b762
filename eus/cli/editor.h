/* The line editor behind the REPL of lib/toplevel, on libedit.
 *
 * A whole input is edited at once, however many lines it has. What the text means is for Lisp to
 * say: whether it is complete, how far to indent it and how a word may go on. */
#ifndef EUS_CLI_EDITOR_H
#define EUS_CLI_EDITOR_H

#include "eus/cli/screen.h"
#include "eus/nereus.h"

/* Starts as zeros, and must outlive the runtime. */
typedef struct cli_editor {
    eus_context *ctx;
    EditLine *line; /* NULL until the first input */
    History *history;
    cli_screen screen;
    eus_status status; /* of the call into Lisp that has ended this input */
    bool abandoned;    /* and the screen shows that it has */
} cli_editor;

/* Gives Lisp the editor, if standard input and output are a terminal. */
eus_status cli_offer_editor(cli_editor *editor, eus_context *ctx);
void cli_close_editor(cli_editor *editor);

/* For keys.c. */
void cli_bind_keys(EditLine *line);
cli_editor *cli_editor_of(EditLine *line);
/* Calls a function of the REPL's with the prompt, the input up to `end` and the screen's width.
 * Gives nil if it fails, and the input is then given up. */
eus_value cli_consult(cli_editor *editor, const char *function, const wchar_t *end);

#endif
