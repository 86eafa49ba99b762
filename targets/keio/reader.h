/* The interpreter's half of `read`: it builds lists from the I/O processor's tokens. */
#ifndef KEIO_READER_H
#define KEIO_READER_H

#include "targets/executor/machine.h"

/* Pushes the next datum, or gives false at the end of the input. A datum with a mistake is read to
 * its end before the error is raised. */
bool keio_read(exec_machine *machine, eus_value stream);

/* Whether the input can be read on after that error. */
bool keio_can_go_on(eus_value condition);

/* Reads a function and its arguments, and prints what evalquote gives, until the input ends. */
void keio_evalquote_loop(exec_machine *machine, eus_value stream, const char *file);

#endif
