#include "targets/keio/io.h"

#include <string.h>

/* More may not fit a fixnum, and are left to the reader of names. */
enum { MOST_DIGITS = 18 };

static bool is_digit(const keio_io *io, size_t position)
{
    return position < io->length && io->line[position] >= '0' && io->line[position] <= '9';
}

/* LISP 1.5 may part elements with commas. */
static bool is_blank(char character)
{
    return (unsigned char)character <= ' ' || character == ',';
}

/* A dot needs no blanks around it, but does not part digits. */
static bool ends_atom(const keio_io *io, size_t position)
{
    if (position == io->length || is_blank(io->line[position]))
        return true;
    if (io->line[position] == '.')
        return !is_digit(io, position - 1) || !is_digit(io, position + 1);
    return strchr("();'", io->line[position]);
}

static void scan_atom(keio_io *io, keio_token *token)
{
    char first = io->line[io->position];
    size_t digits_start = io->position + (first == '-' || first == '+');
    for (io->position++; !ends_atom(io, io->position);)
        io->position++;
    token->length = io->position - token->start;
    size_t at = digits_start;
    for (; is_digit(io, at) && at - digits_start < MOST_DIGITS; at++)
        token->number = 10 * token->number + (io->line[at] - '0');
    token->kind = at == io->position && at > digits_start ? KEIO_NUMBER : KEIO_NAME;
    if (first == '-')
        token->number = -token->number;
}

/* It ends with its line at the latest. */
static void scan_string(keio_io *io, keio_token *token)
{
    size_t at = io->position + 1;
    while (at < io->length && io->line[at] != '"')
        at += 1 + (io->line[at] == '\\');
    io->position = at < io->length ? at + 1 : io->length;
    token->length = io->position - token->start;
    token->kind = KEIO_NAME;
}

static keio_token scan(keio_io *io)
{
    static const char punctuation[] = "().'"; /* in the order of keio_token_kind */
    while (io->position < io->length && is_blank(io->line[io->position]))
        io->position++;
    keio_token token = {KEIO_END_OF_LINE, .start = io->position};
    if (io->position == io->length || io->line[io->position] == ';') {
        io->position = io->length;
        return token;
    }
    const char *sign = strchr(punctuation, io->line[io->position]);
    if (sign) {
        token.kind = (keio_token_kind)(sign - punctuation);
        io->position++;
    } else if (io->line[io->position] == '"') {
        scan_string(io, &token);
    } else {
        scan_atom(io, &token);
    }
    return token;
}

/* Gives false when the buffer is ready. */
static bool read_step(keio_io *io)
{
    keio_buffer *buffer = io->filling;
    keio_token token = buffer->tokens[buffer->count++] = scan(io);
    io->depth += token.kind == KEIO_OPEN;
    io->depth -= token.kind == KEIO_CLOSE && io->depth;
    buffer->last = token.kind == KEIO_END_OF_LINE || (!io->depth && token.kind != KEIO_QUOTE);
    return !buffer->last && buffer->count < KEIO_BUFFER_TOKENS;
}

static unsigned accept_command(keio_server *server, keio_command command)
{
    keio_io *io = (keio_io *)server;
    io->doing = command;
    if (command == KEIO_READ)
        io->filling->count = 0;
    return 0;
}

static unsigned work(keio_server *server)
{
    keio_io *io = (keio_io *)server;
    if (!io->doing)
        return 0;
    bool reading = io->doing == KEIO_READ;
    const size_t *progress = reading ? &io->position : &io->printer->length;
    size_t before = *progress;
    if (!(reading ? read_step(io) : exec_print_step(io->printer))) {
        io->doing = KEIO_NOTHING;
        server->answer = KEIO_DONE;
    }
    return EXEC_CELL_WORDS * KEIO_ACCESS_CYCLES + (*progress - before) * KEIO_CHARACTER_CYCLES;
}

void keio_open_io(keio_io *io, keio_bus *bus)
{
    *io =
        (keio_io){.server = {.name = KEIO_IO, .bus = bus, .accept = accept_command, .work = work}};
}
