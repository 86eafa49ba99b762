#include "targets/keio/reader.h"

#include "eus/core/condition.h"
#include "eus/core/source.h"
#include "eus/syntax/stream.h"
#include "eus/syntax/syntax.h"
#include "eus/system/activity.h"
#include "targets/keio/system.h"

typedef struct reader {
    exec_machine *machine;
    keio_system *system;
    eus_value stream;
    eus_value line; /* what the I/O processor is reading */
    keio_buffer *buffer;
    size_t taken, depth; /* of tokens, and of the parentheses among them */
    bool outstanding;    /* the other buffer has been asked for */
    bool found;
    bool arguments_follow;
    const char *file; /* if not NULL, the datum begins a doublet, whose place is noted */
} reader;

/* What is left of a line waits for the next datum of the same stream, as (stream line . number). */
static eus_value input_of(exec_machine *machine, eus_value stream)
{
    eus_context *ctx = machine->ctx;
    keio_io *io = &keio_system_of(machine->store)->io;
    if (eus_first(eus_car(machine->input)) != stream) {
        eus_set_car(ctx, machine->input,
                    eus_cons(ctx, stream, eus_cons(ctx, EUS_NIL, eus_fixnum(0))));
        io->position = io->length = 0;
    }
    return eus_cdr(eus_car(machine->input));
}

static bool take_line(reader *self)
{
    eus_context *ctx = self->machine->ctx;
    eus_value line = eus_read_bytes(ctx, self->stream, '\n', SIZE_MAX);
    if (line == EUS_ABSENT)
        return false;
    eus_value input = input_of(self->machine, self->stream);
    eus_set_car(ctx, input, self->line = line);
    eus_set_cdr(ctx, input, eus_cdr(input) + eus_fixnum(1));
    keio_io *io = &self->system->io;
    io->line = eus_bytes(line);
    io->length = eus_vector_length(line);
    io->position = 0;
    return true;
}

static void request_tokens(reader *self)
{
    keio_io *io = &self->system->io;
    io->filling = &io->buffers[self->buffer == io->buffers];
    keio_request(self->system, KEIO_IO, KEIO_READ);
    self->outstanding = true;
}

/* Gives KEIO_END_OF_LINE only when no line follows. */
static keio_token next_token(reader *self)
{
    for (;;) {
        if (!self->buffer || self->taken == self->buffer->count) {
            if (!self->outstanding)
                request_tokens(self);
            keio_await(self->system, KEIO_IO);
            self->outstanding = false;
            self->buffer = self->system->io.filling;
            self->taken = 0;
            if (!self->buffer->last)
                request_tokens(self);
        }
        keio_spend(self->system, KEIO_ACCESS_CYCLES + KEIO_INSTRUCTION_CYCLES);
        keio_token token = self->buffer->tokens[self->taken++];
        self->depth += token.kind == KEIO_OPEN;
        self->depth -= token.kind == KEIO_CLOSE && self->depth;
        if (token.kind != KEIO_END_OF_LINE || !take_line(self))
            return token;
    }
}

/* Which symbol a name means is for the core's reader to say, as it is in a program. */
static void push_name(reader *self, keio_token token)
{
    const char *text = eus_bytes(self->line) + token.start;
    size_t position = 0;
    eus_value atom;
    if (eus_read_text(self->machine->ctx, NULL, 1, text, token.length, &position, &atom) !=
            EUS_READ_FORM ||
        position != token.length)
        exec_fail(self->machine, EUS_ERROR_READ, "%.*s is no symbol, fixnum or string",
                  (int)token.length, text);
    exec_import(self->machine, atom);
}

static void push_datum(reader *self, keio_token token);

static void push_list(reader *self)
{
    size_t count = 0;
    keio_token token = next_token(self);
    for (; token.kind != KEIO_CLOSE && (token.kind != KEIO_DOT || !count); count++) {
        push_datum(self, token);
        token = next_token(self);
    }
    if (token.kind == KEIO_CLOSE) {
        exec_push(self->machine, EXEC_NIL);
    } else {
        push_datum(self, next_token(self));
        if (next_token(self).kind != KEIO_CLOSE)
            exec_fail(self->machine, EUS_ERROR_READ, "a list must end one datum after its dot");
    }
    exec_make_list(self->machine, count);
}

static void push_datum(reader *self, keio_token token)
{
    exec_machine *machine = self->machine;
    eus_check_stack(machine->ctx);
    switch (token.kind) {
    case KEIO_NUMBER:
        exec_push(machine, exec_fixnum(token.number));
        break;
    case KEIO_NAME:
        push_name(self, token);
        break;
    case KEIO_OPEN:
        push_list(self);
        break;
    case KEIO_QUOTE:
        exec_push(machine, EXEC_QUOTE);
        push_datum(self, next_token(self));
        exec_push(machine, EXEC_NIL);
        exec_make_list(machine, 2);
        break;
    case KEIO_END_OF_LINE:
        exec_fail(machine, EUS_ERROR_END_OF_FILE, "the input ends inside a datum");
    default:
        exec_fail(machine, EUS_ERROR_READ, "a datum cannot start with %s",
                  token.kind == KEIO_DOT ? "a dot" : "a closing parenthesis");
    }
}

static void read_datum(eus_context *ctx, void *data)
{
    reader *self = data;
    exec_machine *machine = self->machine;
    self->system->io.depth = 0;
    keio_token token = next_token(self);
    self->found = token.kind != KEIO_END_OF_LINE;
    self->arguments_follow = self->file && token.kind != KEIO_CLOSE && token.kind != KEIO_DOT;
    if (self->file) {
        eus_value line = eus_cdr(input_of(machine, self->stream));
        eus_value place = eus_place(eus_register_file(ctx, self->file), eus_fixnum_value(line));
        exec_set_top_level_form(
            machine, eus_annotated_cons(ctx, EUS_KNOWN(ctx, "user::evalquote"), EUS_NIL, place));
    }
    if (self->found)
        push_datum(self, token);
}

static void skip_open_lists(reader *self)
{
    while (self->depth && next_token(self).kind != KEIO_END_OF_LINE)
        continue;
}

/* A doublet whose function cannot be read loses its arguments too. */
static void skip_rest(reader *self)
{
    skip_open_lists(self);
    if (!self->arguments_follow)
        return;
    while (next_token(self).kind == KEIO_QUOTE)
        continue;
    skip_open_lists(self);
}

bool keio_can_go_on(eus_value condition)
{
    eus_value cause = eus_slot(condition, EUS_CONDITION_CAUSE);
    return cause != eus_fixnum(EUS_ERROR_IO) && cause != eus_fixnum(EUS_ERROR_INTERRUPT);
}

static void read_or_skip(eus_context *ctx, void *data)
{
    eus_outcome outcome = eus_try(ctx, read_datum, data);
    if (outcome == EUS_RETURNED)
        return;
    eus_value problem = ctx->condition;
    if (outcome == EUS_FAILED && keio_can_go_on(problem) &&
        eus_slot(problem, EUS_CONDITION_CAUSE) != eus_fixnum(EUS_ERROR_END_OF_FILE))
        skip_rest(data);
    eus_pass_on(ctx, outcome, problem);
}

/* An error may have come while the I/O processor was at work. */
static void end_reading(eus_context *ctx, void *data)
{
    (void)ctx;
    reader *self = data;
    if (self->outstanding)
        keio_await(self->system, KEIO_IO);
}

static bool read_noting_place(exec_machine *machine, eus_value stream, const char *file)
{
    reader self = {machine, keio_system_of(machine->store), stream,
                   .line = eus_car(input_of(machine, stream)), .file = file};
    eus_protect(machine->ctx, read_or_skip, end_reading, &self);
    return self.found;
}

bool keio_read(exec_machine *machine, eus_value stream)
{
    return read_noting_place(machine, stream, NULL);
}

void keio_evalquote_loop(exec_machine *machine, eus_value stream, const char *file)
{
    eus_context *ctx = machine->ctx;
    for (exec_store *store = machine->store; read_noting_place(machine, stream, file);
         store->top = 0) {
        if (!keio_read(machine, stream))
            exec_fail(machine, EUS_ERROR_END_OF_FILE, "the input ends before the arguments of %s",
                      exec_show(machine, store->stack[0]));
        exec_push(machine, store->stack[1]);
        store->stack[1] = store->stack[0];
        store->stack[0] = exec_intern(machine, EUS_KNOWN(ctx, "user::evalquote"));
        exec_call(machine, 2);
        eus_value output = eus_output_stream(ctx, EUS_NIL);
        exec_print(machine, output, true, "\n");
        eus_flush(ctx, output);
    }
}
