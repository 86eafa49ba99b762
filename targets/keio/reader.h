/* The interpreter's half of `read`: it builds lists from the I/O processor's tokens. */
#ifndef KEIO_READER_H
#define KEIO_READER_H

#include "targets/executor/machine.h"

/* Pushes the next datum, or gives false at the end of the input. */
bool keio_read(exec_machine *machine, eus_value stream);

/* Reads a function and its arguments, and prints what evalquote gives, until the input ends. */
void keio_evalquote_loop(exec_machine *machine, eus_value stream, const char *file);

#endif
