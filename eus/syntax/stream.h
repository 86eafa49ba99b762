/* Streams: a string as buffer, and perhaps a descriptor behind it.
 *
 * The unread bytes of an input stream are those from `count` to `tail` in `buffer`; the unwritten
 * bytes of an output stream are the first `count`. Programs may set these slots, so they are
 * checked at each use. One write, and one line that is read, are whole among threads unless they
 * have to wait. Waiting holds no lock, runs signal handlers and can be interrupted.
 *
 * A subclass of `stream` that is no file-stream is sent :flush to empty its buffer and :fill to
 * fill it, if it has those methods. */
#ifndef EUS_SYNTAX_STREAM_H
#define EUS_SYNTAX_STREAM_H

#include "eus/core/primitive.h"

enum {
    EUS_STREAM_DIRECTION = 1, /* :input, :output, or nil once it is closed */
    EUS_STREAM_BUFFER,
    EUS_STREAM_COUNT,
    EUS_STREAM_TAIL,
    /* Hidden: */
    EUS_STREAM_LOCK,
    EUS_STREAM_EAGER,  /* true if every write is flushed */
    EUS_STREAM_UNREAD, /* a byte that was put back where the buffer had no room for it, or nil */
    /* A file-stream adds: */
    EUS_STREAM_FD,
    EUS_STREAM_FNAME,
    /* Hidden: */
    EUS_STREAM_DEVICE, /* the handle that owns the descriptor, or nil */
    EUS_STREAM_LINES,  /* how many lines earlier buffers held */
    EUS_STREAM_LISTED  /* true while the runtime keeps it for its unwritten bytes */
};

enum { EUS_IO_STREAM_IN = 1, EUS_IO_STREAM_OUT };

typedef enum { EUS_INPUT = 1, EUS_OUTPUT = 2, EUS_INPUT_AND_OUTPUT = 3 } eus_direction;

enum { EUS_END_OF_INPUT = -1 };

/* The open stream that a designator stands for, or an error. nil and EUS_ABSENT mean the
 * standard streams, t means *terminal-io*, and an io-stream one of its halves. The functions below
 * take these. */
eus_value eus_input_stream(eus_context *ctx, eus_value designator);
eus_value eus_output_stream(eus_context *ctx, eus_value designator);

bool eus_is_file_stream(eus_context *ctx, eus_value value);

/* Reads the string itself, not a copy. */
eus_value eus_make_string_input(eus_context *ctx, eus_value string, size_t start, size_t end);
eus_value eus_make_string_output(eus_context *ctx, size_t capacity);
/* A copy of an output stream's unwritten bytes. */
eus_value eus_stream_contents(eus_context *ctx, eus_value stream);

/* A file-stream, or for both directions an io-stream of two. It owns the descriptor, which is
 * closed with it or when it is collected. `name` goes to the fname slot; a size of 0 is the usual
 * one. Lisp has this as (lisp::make-descriptor-stream fd direction &optional name size). */
eus_value eus_make_descriptor_stream(eus_context *ctx, int descriptor, eus_direction direction,
                                     eus_value name, size_t buffer_size);

void eus_write(eus_context *ctx, eus_value stream, const char *bytes, size_t length);
void eus_flush(eus_context *ctx, eus_value stream);
/* Flushes every file-stream: call it before a fork, an exec or an exit. A failure is an error,
 * raised after the other streams have been flushed. Lisp has (lisp::flush-all-streams). */
void eus_flush_all(eus_context *ctx);
/* A flag that is set whenever this thread writes to standard output. */
bool *eus_has_printed(eus_context *ctx);
/* Takes a stream or an io-stream. False if it was closed already. */
bool eus_close_stream(eus_context *ctx, eus_value stream);

/* A byte, or EUS_END_OF_INPUT. */
int eus_read_byte(eus_context *ctx, eus_value stream);
void eus_unread_byte(eus_context *ctx, eus_value stream, int byte);
/* The bytes before a delimiter, which is dropped, or before the end, or as many as `limit`.
 * EUS_ABSENT if the input had ended. With EUS_END_OF_INPUT as delimiter there is none; a newline
 * takes a CR before it along. */
eus_value eus_read_bytes(eus_context *ctx, eus_value stream, int delimiter, size_t limit);
/* How many bytes can be read without asking the system; select must count these as ready. */
size_t eus_buffered_input(eus_context *ctx, eus_value stream);

/* A view of the slots that is safe to use whatever they hold and whoever changes them. */
typedef struct eus_stream_window {
    eus_value buffer;
    char *bytes;
    size_t count, tail, capacity; /* count and tail are at most capacity */
} eus_stream_window;

eus_stream_window eus_stream_window_of(eus_context *ctx, eus_value stream);
/* Waits until the buffer has unread bytes. False at the end of the input. */
bool eus_fill(eus_context *ctx, eus_value stream);

/* Gives 0 or an errno value. It is called outside the heap, on any thread, one call at a time for
 * each stream, and must not write to that stream. */
typedef int eus_output_sink(void *data, const char *bytes, size_t length);

/* Sends what the runtime writes to its standard output (1) or standard error (2) to a sink; with
 * NULL, to the descriptor again. */
void eus_redirect_output(eus_context *ctx, int descriptor, eus_output_sink *sink, void *data);
/* The runtime's own stream for descriptor 0, 1 or 2, whatever the variables hold. */
eus_value eus_standard_stream(eus_context *ctx, int descriptor);

/* :input, which is the default, :output or :io. */
eus_direction eus_arg_direction(eus_context *ctx, eus_args args, size_t index);
int eus_arg_character(eus_context *ctx, eus_args args, size_t index);

/* Raises an io-error: "cannot ACTION NAME: " and the system's words for an errno value. */
_Noreturn void eus_io_error(eus_context *ctx, const char *action, eus_value name, int error);

#endif
