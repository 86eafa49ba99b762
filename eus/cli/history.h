/* The inputs of earlier REPLs, in $NEREUS_HISTORY or else ~/.nereus_history. */
#ifndef EUS_CLI_HISTORY_H
#define EUS_CLI_HISTORY_H

#include <histedit.h>

/* End it with history_end. NULL if memory is short. */
History *cli_load_history(void);
/* Adds to the file too, at once, keeping what other REPLs have added meanwhile. */
void cli_add_to_history(History *inputs, const char *input);

#endif
