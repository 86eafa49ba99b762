/* The signals that the command catches. A program's own unix:signal replaces any of them. */
#ifndef EUS_CLI_SIGNALS_H
#define EUS_CLI_SIGNALS_H

#include "eus/nereus.h"

#include <stdbool.h>

/* Ctrl-C interrupts `ctx`, and a second one ends the process. SIGTERM and SIGHUP terminate it.
 * A broken pipe becomes an error. */
void cli_catch_signals(eus_context *ctx);
/* For the REPL: no Ctrl-C ends the process. */
void cli_keep_catching_interrupts(void);
/* Before the context goes. */
void cli_release_signals(void);
/* The signal that has ended a program whose last call gave `status`, or 0. */
int cli_ending_signal(eus_status status);
/* A shell stops its own loop, and a supervisor is content, only for a child that died so. */
void cli_die_of(int number);

/* While it is on, coming back from Ctrl-Z interrupts the context, and cli_was_continued says so
 * once. */
void cli_watch_continuation(bool on);
bool cli_was_continued(void);

#endif
