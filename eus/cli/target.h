/* The command's side of an emulated machine: calls of the functions in lib/toplevel/target.l. */
#ifndef EUS_CLI_TARGET_H
#define EUS_CLI_TARGET_H

#include "eus/cli/options.h"

/* These two say on standard error what went wrong. The first gives false, and the command's exit
 * status, if the target refuses to start or has done all that this process was for. */
bool cli_start_target(eus_context *ctx, const cli_options *options, int *exit_status);
bool cli_finish_target(eus_context *ctx, const cli_options *options);

/* Calls the function of that name in each runtime that the target has. */
eus_status cli_prepare_target(eus_context *ctx, const char *name);
eus_status cli_load_on_target(eus_context *ctx, const char *file);

#endif
