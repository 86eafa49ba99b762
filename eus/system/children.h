/* The programs that Lisp has started and that nobody may ever wait for.
 *
 * A handler of SIGCHLD is not the library's to install, and would take a host's children too. So
 * these are reaped one by one, whenever Lisp starts a program, waits for one or has slept, and when
 * the runtime closes. The statuses of the latest are kept, so that a late wait still gets them. */
#ifndef EUS_SYSTEM_CHILDREN_H
#define EUS_SYSTEM_CHILDREN_H

#include "eus/core/context.h"

#include <sys/types.h>

void eus_adopt_child(eus_context *ctx, pid_t process);
/* Never blocks. */
void eus_reap_children(eus_context *ctx);
/* Takes the status of that reaped child, or for -1 of the latest. Gives its id, or -1. */
pid_t eus_take_reaped(eus_context *ctx, pid_t process, int *status);

#endif
