/* Streams as Lisp sees them: characters, lines and bytes. */
#include "eus/data/number.h"
#include "eus/syntax/reader.h"

static eus_value input_arg(eus_context *ctx, eus_args args, size_t index)
{
    return eus_input_stream(ctx, eus_arg_or(args, index, EUS_NIL));
}

static eus_value output_arg(eus_context *ctx, eus_args args, size_t index)
{
    return eus_output_stream(ctx, eus_arg_or(args, index, EUS_NIL));
}

static bool is_io_stream(eus_context *ctx, eus_value value)
{
    return eus_is_instance(ctx, value, EUS_KNOWN_CLASS(ctx, "io-stream"));
}

static bool is_simple_stream(eus_context *ctx, eus_value value)
{
    return eus_is_instance(ctx, value, EUS_KNOWN_CLASS(ctx, "stream"));
}

static eus_value goes(eus_context *ctx, eus_value value, eus_value direction)
{
    return eus_boolean(
        is_io_stream(ctx, value) ||
        (is_simple_stream(ctx, value) && eus_slot(value, EUS_STREAM_DIRECTION) == direction));
}

EUS_DEFUN(streamp, "streamp", "(object)", "Whether it is a stream or an io-stream.")
{
    return eus_boolean(is_simple_stream(ctx, args.values[0]) || is_io_stream(ctx, args.values[0]));
}

EUS_DEFUN(input_stream_p, "input-stream-p", "(object)", "Whether it is a stream that can be read.")
{
    return goes(ctx, args.values[0], EUS_KNOWN(ctx, ":input"));
}

EUS_DEFUN(output_stream_p, "output-stream-p", "(object)",
          "Whether it is a stream that can be written to.")
{
    return goes(ctx, args.values[0], EUS_KNOWN(ctx, ":output"));
}

EUS_DEFUN(io_stream_p, "io-stream-p", "(object)", "Whether it is a stream that goes both ways.")
{
    return eus_boolean(is_io_stream(ctx, args.values[0]));
}

/* The optional start and end that follow a string at `index`. The end is cut to the length. */
static void string_range(eus_context *ctx, eus_args args, size_t index, size_t length,
                         size_t *start, size_t *end)
{
    *start = eus_arg_is_true(args, index) ? eus_arg_size(ctx, args, index) : 0;
    *end = eus_arg_is_true(args, index + 1) ? eus_arg_size(ctx, args, index + 1) : length;
    if (*end > length)
        *end = length;
    if (*start > *end)
        eus_error(ctx, EUS_ERROR_INDEX, "%N wants a start of at most %zu, got %zu", *end, *start);
}

EUS_DEFUN(make_string_input_stream, "make-string-input-stream", "(string &optional (start 0) end)",
          "A stream that reads a string.")
{
    eus_value string = eus_arg_string(ctx, args, 0);
    size_t start;
    size_t end;
    string_range(ctx, args, 1, eus_vector_length(string), &start, &end);
    return eus_make_string_input(ctx, string, start, end);
}

EUS_DEFUN(make_string_output_stream, "make-string-output-stream",
          "(&optional (size 100) start end)",
          "A stream that collects text, and grows past SIZE as it needs to. SIZE may also be a "
          "string to write into from START.")
{
    if (eus_has_arg(args, 0) && eus_has_kind(args.values[0], EUS_KIND_STRING)) {
        size_t start = eus_arg_is_true(args, 1) ? eus_arg_size(ctx, args, 1) : 0;
        if (start > eus_vector_length(args.values[0]))
            eus_wrong_arg(ctx, args, 1, "a position in the string");
        eus_value stream = eus_make_string_output(ctx, 0);
        eus_set_slot(ctx, stream, EUS_STREAM_BUFFER, args.values[0]);
        eus_set_slot(ctx, stream, EUS_STREAM_COUNT, eus_fixnum((int64_t)start));
        return stream;
    }
    return eus_make_string_output(ctx, eus_has_arg(args, 0) ? eus_arg_size(ctx, args, 0) : 100);
}

EUS_DEFUN(get_output_stream_string, "get-output-stream-string", "(stream)",
          "The text that a string stream has collected. The stream keeps it.")
{
    return eus_stream_contents(
        ctx, eus_arg_instance(ctx, args, 0, EUS_KNOWN_CLASS(ctx, "stream"), "a string stream"));
}

EUS_DEFUN(make_descriptor_stream, "lisp::make-descriptor-stream",
          "(fd direction &optional name buffer-size)",
          "A stream that owns a descriptor. The direction is :input, :output or :io.")
{
    size_t descriptor = eus_arg_size(ctx, args, 0);
    if (descriptor > INT32_MAX)
        eus_wrong_arg(ctx, args, 0, "a descriptor");
    size_t size = eus_arg_is_true(args, 3) ? eus_arg_size(ctx, args, 3) : 0;
    return eus_make_descriptor_stream(ctx, (int)descriptor, eus_arg_direction(ctx, args, 1),
                                      eus_arg_or(args, 2, EUS_NIL), size);
}

eus_direction eus_arg_direction(eus_context *ctx, eus_args args, size_t index)
{
    eus_value direction = eus_arg_or(args, index, EUS_KNOWN(ctx, ":input"));
    if (direction == EUS_KNOWN(ctx, ":input"))
        return EUS_INPUT;
    if (direction == EUS_KNOWN(ctx, ":output"))
        return EUS_OUTPUT;
    if (direction != EUS_KNOWN(ctx, ":io"))
        eus_error(ctx, EUS_ERROR_VALUE, "%N wants :input, :output or :io as direction, got %v",
                  direction);
    return EUS_INPUT_AND_OUTPUT;
}

EUS_DEFUN(close, "close", "(stream)",
          "Flushes and closes a stream. Gives nil if it was closed already.")
{
    return eus_boolean(eus_close_stream(ctx, args.values[0]));
}

EUS_DEFUN(finish_output, "finish-output force-output", "(&optional stream)",
          "Writes out what a stream has buffered.")
{
    eus_flush(ctx, output_arg(ctx, args, 0));
    return EUS_NIL;
}

EUS_DEFUN(flush_all_streams, "lisp::flush-all-streams", "()", "Flushes every file-stream.")
{
    eus_flush_all(ctx);
    return EUS_NIL;
}

EUS_DEFUN(buffered_input, "lisp::buffered-input", "(stream)",
          "How many bytes can be read from a stream without asking the system.")
{
    return eus_fixnum((int64_t)eus_buffered_input(ctx, input_arg(ctx, args, 0)));
}

EUS_DEFUN(read_char, "read-char", "(&optional stream (eof-error-p t) eof-value recursive-p)",
          "The next byte of a stream.")
{
    eus_value stream = input_arg(ctx, args, 0);
    int byte = eus_read_byte(ctx, stream);
    return byte == EUS_END_OF_INPUT ? eus_end_of_input(ctx, stream, args, 1) : eus_fixnum(byte);
}

EUS_DEFUN(peek_char, "peek-char", "(&optional stream (eof-error-p t) eof-value recursive-p)",
          "The next byte of a stream, which stays unread.")
{
    eus_value stream = input_arg(ctx, args, 0);
    int byte = eus_read_byte(ctx, stream);
    if (byte == EUS_END_OF_INPUT)
        return eus_end_of_input(ctx, stream, args, 1);
    eus_unread_byte(ctx, stream, byte);
    return eus_fixnum(byte);
}

EUS_DEFUN(unread_char, "unread-char", "(char &optional stream)",
          "Puts a byte back, to be read next.")
{
    eus_unread_byte(ctx, input_arg(ctx, args, 1), eus_arg_character(ctx, args, 0));
    return args.values[0];
}

int eus_arg_character(eus_context *ctx, eus_args args, size_t index)
{
    eus_value value = args.values[index];
    if (!eus_is_fixnum(value) || (uint64_t)eus_fixnum_value(value) > UINT8_MAX)
        eus_wrong_arg(ctx, args, index, "a character, from 0 to 255,");
    return (int)eus_fixnum_value(value);
}

EUS_DEFUN(read_line, "read-line", "(&optional stream (eof-error-p t) eof-value recursive-p)",
          "The next line of a stream, without its LF or CR LF.")
{
    eus_value stream = input_arg(ctx, args, 0);
    eus_value line = eus_read_bytes(ctx, stream, '\n', SIZE_MAX);
    return line == EUS_ABSENT ? eus_end_of_input(ctx, stream, args, 1) : line;
}

EUS_DEFUN(read_bytes, "lisp::read-bytes", "(stream &optional count)",
          "A string of the next count bytes, or of all that are left if those are fewer.")
{
    size_t limit = eus_arg_is_true(args, 1) ? eus_arg_size(ctx, args, 1) : SIZE_MAX;
    eus_value bytes = eus_read_bytes(ctx, input_arg(ctx, args, 0), EUS_END_OF_INPUT, limit);
    return bytes == EUS_ABSENT ? eus_make_string(ctx, "", 0) : bytes;
}

static eus_value write_integer(eus_context *ctx, eus_args args, size_t size)
{
    int64_t number;
    if (!eus_to_int64(args.values[0], &number))
        eus_wrong_arg(ctx, args, 0, "an integer");
    char bytes[4];
    for (size_t i = 0; i < size; i++)
        bytes[i] = (char)(number >> 8 * i);
    eus_write(ctx, output_arg(ctx, args, 1), bytes, size);
    return args.values[0];
}

EUS_DEFUN(write_byte, "write-byte write-char", "(integer &optional stream)", "Writes one byte.")
{
    return write_integer(ctx, args, 1);
}

EUS_DEFUN(write_word, "write-word", "(integer &optional stream)",
          "Writes two bytes, the low one first.")
{
    return write_integer(ctx, args, 2);
}

EUS_DEFUN(write_long, "write-long", "(integer &optional stream)",
          "Writes four bytes, the lowest first.")
{
    return write_integer(ctx, args, 4);
}

EUS_DEFUN(write_string, "write-string", "(string &optional stream &key start end)",
          "Writes the bytes of a string, and gives the string.")
{
    eus_value string = eus_arg_string(ctx, args, 0);
    size_t start;
    size_t end;
    string_range(ctx, args, 2, eus_vector_length(string), &start, &end);
    eus_write(ctx, output_arg(ctx, args, 1), eus_bytes(string) + start, end - start);
    return string;
}
