/* The signals that the command catches. A program's own unix:signal replaces any of them. */
#ifndef EUS_CLI_SIGNALS_H
#define EUS_CLI_SIGNALS_H

#include "eus/nereus.h"

#include <stdbool.h>

/* Ctrl-C interrupts `ctx`, and a second one ends the process. A broken pipe becomes an error. */
void cli_catch_signals(eus_context *ctx);
/* For the REPL: no Ctrl-C ends the process. */
void cli_keep_catching_interrupts(void);
/* Before the context goes. */
void cli_release_signals(void);
bool cli_was_interrupted(void);

/* While it is on, coming back from Ctrl-Z interrupts the context, and cli_was_continued says so
 * once. */
void cli_watch_continuation(bool on);
bool cli_was_continued(void);

#endif
