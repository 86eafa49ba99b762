/* The I/O processor: it prints lists, and turns text into tokens for the interpreter to build.
 *
 * Each KEIO_READ fills one of two message buffers, so the interpreter builds from one while the
 * other is filled. Atoms take no cells: their names stay on this side of the bus. */
#ifndef KEIO_IO_H
#define KEIO_IO_H

#include "targets/executor/printer.h"
#include "targets/keio/bus.h"

typedef enum {
    KEIO_OPEN,
    KEIO_CLOSE,
    KEIO_DOT,
    KEIO_QUOTE,
    KEIO_NUMBER,
    KEIO_NAME,
    KEIO_END_OF_LINE
} keio_token_kind;

typedef struct keio_token {
    keio_token_kind kind;
    int64_t number;
    size_t start, length; /* in the line */
} keio_token;

enum { KEIO_BUFFER_TOKENS = 8 };

typedef struct keio_buffer {
    keio_token tokens[KEIO_BUFFER_TOKENS];
    size_t count;
    bool last; /* the datum or the line has ended */
} keio_buffer;

/* The interpreter may set the public members while no command is outstanding. */
typedef struct keio_io {
    keio_server server;
    exec_printer *printer; /* started, for KEIO_PRINT */
    const char *line;
    size_t length, position;
    size_t depth;         /* of parentheses */
    keio_buffer *filling; /* for KEIO_READ */
    keio_buffer buffers[2];
    keio_command doing;
} keio_io;

void keio_open_io(keio_io *io, keio_bus *bus);

#endif
