#include "eus/syntax/stream.h"

#include "eus/core/hooks.h"
#include "eus/syntax/device.h"
#include "eus/syntax/text.h"

#include <errno.h>
#include <locale.h>
#include <poll.h>

enum { USUAL_BUFFER_SIZE = 8192, NESTING_LIMIT = 100 };

typedef struct streams {
    eus_value standard[3];
    /* The file-streams that have been written to. Being here keeps one from the collector, which
     * could close its descriptor but not flush it. */
    eus_value written;
    eus_value written_lock;
    uint32_t stream_class, file_class, io_class;
} streams;

static void open_streams(eus_context *ctx, void *state);
static void stop_streams(eus_context *ctx, void *state);

EUS_STATE(stream_state, .size = sizeof(streams), .roots = 4, .context_size = sizeof(bool),
          .open = open_streams, .stop = stop_streams);

static streams *streams_of(eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, stream_state);
}

static eus_value *lock_of(eus_value stream)
{
    return &mem_referent(stream)->words[EUS_STREAM_LOCK];
}

static void set_size(eus_context *ctx, eus_value stream, size_t slot, size_t size)
{
    eus_set_slot(ctx, stream, slot, eus_fixnum((int64_t)size));
}

bool eus_is_file_stream(eus_context *ctx, eus_value value)
{
    return eus_is_instance(ctx, value, streams_of(ctx)->file_class);
}

static bool has_method(eus_context *ctx, eus_value stream, eus_value selector)
{
    uint32_t class_index = eus_cell_class_index(stream);
    return class_index != streams_of(ctx)->stream_class &&
           eus_find_method(ctx, class_index, selector) != EUS_NIL;
}

void eus_io_error(eus_context *ctx, const char *action, eus_value name, int error)
{
    /* In English, whatever the host's locale. This one is built in, and costs no memory. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    const char *words = strerror_l(error, plain);
    freelocale(plain);
    int initial = eus_ascii_downcase(words[0]);
    if (eus_is_string(name))
        eus_error(ctx, EUS_ERROR_IO, "cannot %s \"%.*s\": %c%s", action,
                  (int)eus_vector_length(name), eus_bytes(name), initial, words + 1);
    eus_error(ctx, EUS_ERROR_IO, "cannot %s %v: %c%s", action, name, initial, words + 1);
}

static _Noreturn void transfer_failed(eus_context *ctx, const char *action, eus_value stream,
                                      int error)
{
    eus_value name = eus_slot(stream, EUS_STREAM_FNAME);
    eus_io_error(ctx, action, eus_is_string(name) ? name : stream, error);
}

/* Finding and making streams */

static eus_value resolve(eus_context *ctx, eus_value designator, size_t half, eus_value direction)
{
    const streams *s = streams_of(ctx);
    eus_value stream = designator;
    for (int i = 0; i < NESTING_LIMIT && eus_is_instance(ctx, stream, s->io_class); i++)
        stream = eus_slot(stream, half);
    bool is_stream = eus_is_instance(ctx, stream, s->stream_class);
    if (likely(is_stream && eus_slot(stream, EUS_STREAM_DIRECTION) == direction))
        return stream;
    if (is_stream && eus_slot(stream, EUS_STREAM_DIRECTION) == EUS_NIL)
        eus_error(ctx, EUS_ERROR_IO, "%N wants an open stream, but %v is closed", stream);
    eus_error(ctx, EUS_ERROR_TYPE, "%N wants an %s stream, got %v",
              half == EUS_IO_STREAM_IN ? "input" : "output", designator);
}

static eus_value designated(eus_context *ctx, eus_value designator, eus_value usual)
{
    if (designator == EUS_T)
        return eus_variable(ctx, EUS_KNOWN(ctx, "*terminal-io*"));
    return designator == EUS_NIL || designator == EUS_ABSENT ? eus_variable(ctx, usual)
                                                             : designator;
}

eus_value eus_input_stream(eus_context *ctx, eus_value designator)
{
    return resolve(ctx, designated(ctx, designator, EUS_KNOWN(ctx, "*standard-input*")),
                   EUS_IO_STREAM_IN, EUS_KNOWN(ctx, ":input"));
}

eus_value eus_output_stream(eus_context *ctx, eus_value designator)
{
    return resolve(ctx, designated(ctx, designator, EUS_KNOWN(ctx, "*standard-output*")),
                   EUS_IO_STREAM_OUT, EUS_KNOWN(ctx, ":output"));
}

eus_value eus_standard_stream(eus_context *ctx, int descriptor)
{
    return streams_of(ctx)->standard[descriptor];
}

static eus_value make_stream(eus_context *ctx, uint32_t class_index, eus_direction direction,
                             eus_value buffer)
{
    eus_value stream = eus_make_instance(ctx, class_index);
    eus_set_slot(ctx, stream, EUS_STREAM_DIRECTION,
                 direction == EUS_INPUT ? EUS_KNOWN(ctx, ":input") : EUS_KNOWN(ctx, ":output"));
    eus_set_slot(ctx, stream, EUS_STREAM_BUFFER, buffer);
    set_size(ctx, stream, EUS_STREAM_COUNT, 0);
    set_size(ctx, stream, EUS_STREAM_TAIL, direction == EUS_INPUT ? 0 : eus_vector_length(buffer));
    return stream;
}

eus_value eus_make_string_input(eus_context *ctx, eus_value string, size_t start, size_t end)
{
    eus_value stream = make_stream(ctx, streams_of(ctx)->stream_class, EUS_INPUT, string);
    set_size(ctx, stream, EUS_STREAM_COUNT, start);
    set_size(ctx, stream, EUS_STREAM_TAIL, end);
    return stream;
}

eus_value eus_make_string_output(eus_context *ctx, size_t capacity)
{
    return make_stream(ctx, streams_of(ctx)->stream_class, EUS_OUTPUT,
                       eus_make_vector(ctx, EUS_CLASS_STRING, capacity));
}

static eus_value make_file_stream(eus_context *ctx, eus_value device, int descriptor,
                                  eus_direction direction, eus_value name, size_t size)
{
    eus_value buffer = eus_make_vector(ctx, EUS_CLASS_STRING, size ? size : USUAL_BUFFER_SIZE);
    eus_value stream = make_stream(ctx, streams_of(ctx)->file_class, direction, buffer);
    eus_set_slot(ctx, stream, EUS_STREAM_FD, eus_fixnum(descriptor));
    eus_set_slot(ctx, stream, EUS_STREAM_FNAME, name);
    eus_set_slot(ctx, stream, EUS_STREAM_DEVICE, device);
    return stream;
}

static eus_value make_io_stream(eus_context *ctx, eus_value in, eus_value out)
{
    eus_value stream = eus_make_instance(ctx, streams_of(ctx)->io_class);
    eus_set_slot(ctx, stream, EUS_IO_STREAM_IN, in);
    eus_set_slot(ctx, stream, EUS_IO_STREAM_OUT, out);
    return stream;
}

eus_value eus_make_descriptor_stream(eus_context *ctx, int descriptor, eus_direction direction,
                                     eus_value name, size_t buffer_size)
{
    eus_value device = eus_make_device(ctx, descriptor, direction == EUS_INPUT_AND_OUTPUT ? 2 : 1);
    if (direction != EUS_INPUT_AND_OUTPUT)
        return make_file_stream(ctx, device, descriptor, direction, name, buffer_size);
    eus_value in = make_file_stream(ctx, device, descriptor, EUS_INPUT, name, buffer_size);
    eus_value out = make_file_stream(ctx, device, descriptor, EUS_OUTPUT, name, buffer_size);
    return make_io_stream(ctx, in, out);
}

/* The buffer */

static size_t clamp(eus_value value, size_t limit)
{
    if (!eus_is_fixnum(value) || eus_fixnum_value(value) < 0)
        return 0;
    size_t size = eus_fixnum_value(value);
    return size < limit ? size : limit;
}

eus_stream_window eus_stream_window_of(eus_context *ctx, eus_value stream)
{
    eus_value buffer = eus_slot(stream, EUS_STREAM_BUFFER);
    if (unlikely(!eus_is_string(buffer)))
        eus_error(ctx, EUS_ERROR_TYPE, "a stream's buffer must be a string, got %v", buffer);
    size_t capacity = eus_vector_length(buffer);
    return (eus_stream_window){buffer, eus_bytes(buffer),
                               clamp(eus_slot(stream, EUS_STREAM_COUNT), capacity),
                               clamp(eus_slot(stream, EUS_STREAM_TAIL), capacity), capacity};
}

eus_value eus_stream_contents(eus_context *ctx, eus_value stream)
{
    eus_lock(ctx, lock_of(stream));
    eus_stream_window window = eus_stream_window_of(ctx, stream);
    eus_value string = eus_make_string(ctx, window.bytes, window.count);
    eus_unlock(ctx, lock_of(stream));
    return string;
}

static void enlarge_buffer(eus_context *ctx, eus_value stream, eus_stream_window window,
                           size_t more)
{
    size_t capacity = window.count + (more > window.count ? more : window.count);
    eus_value buffer = eus_make_vector(ctx, EUS_CLASS_STRING, capacity);
    memcpy(eus_bytes(buffer), window.bytes, window.count);
    eus_set_slot(ctx, stream, EUS_STREAM_BUFFER, buffer);
    set_size(ctx, stream, EUS_STREAM_TAIL, capacity);
}

/* From here on, a function whose name ends in _locked is called with the stream's lock. It lets go
 * of it while Lisp code runs, so its caller looks at the slots again afterwards. */

static int descriptor_of(eus_value stream)
{
    eus_value descriptor = eus_slot(stream, EUS_STREAM_FD);
    bool valid = eus_is_fixnum(descriptor) && (uint64_t)eus_fixnum_value(descriptor) <= INT32_MAX;
    return valid ? (int)eus_fixnum_value(descriptor) : -1;
}

static void await_locked(eus_context *ctx, eus_value stream, short events)
{
    eus_unlock(ctx, lock_of(stream));
    eus_safepoint(ctx);
    eus_wait_descriptor(ctx, descriptor_of(stream), events, THREAD_NEVER);
    eus_lock(ctx, lock_of(stream));
}

static void send_locked(eus_context *ctx, eus_value stream, eus_value selector)
{
    eus_unlock(ctx, lock_of(stream));
    EUS_SEND(ctx, stream, selector);
    eus_lock(ctx, lock_of(stream));
}

static ssize_t transfer(eus_context *ctx, eus_value stream, eus_direction direction, char *bytes,
                        size_t length)
{
    return eus_transfer(ctx, eus_slot(stream, EUS_STREAM_DEVICE), descriptor_of(stream), direction,
                        bytes, length);
}

/* Output */

static void list_as_written(eus_context *ctx, eus_value stream)
{
    streams *s = streams_of(ctx);
    eus_lock(ctx, &s->written_lock);
    mem_store_root(&ctx->mutator, &s->written, eus_cons(ctx, stream, s->written));
    eus_set_slot(ctx, stream, EUS_STREAM_LISTED, EUS_T);
    eus_unlock(ctx, &s->written_lock);
}

static void unlist(eus_context *ctx, eus_value stream)
{
    streams *s = streams_of(ctx);
    eus_lock(ctx, &s->written_lock);
    eus_value before = EUS_NIL;
    eus_value list = s->written;
    for (; list != EUS_NIL && eus_car(list) != stream; list = eus_cdr(list))
        before = list;
    if (list != EUS_NIL) {
        eus_set_slot(ctx, eus_car(list), EUS_STREAM_LISTED, EUS_NIL);
        if (before == EUS_NIL)
            mem_store_root(&ctx->mutator, &s->written, eus_cdr(list));
        else
            eus_set_cdr(ctx, before, eus_cdr(list));
    }
    eus_unlock(ctx, &s->written_lock);
}

/* Gives 0 or an errno value. Bytes that cannot be written are dropped, so it fails only once. */
static int drain_locked(eus_context *ctx, eus_value stream)
{
    for (;;) {
        eus_stream_window window = eus_stream_window_of(ctx, stream);
        if (window.count == 0)
            return 0;
        ssize_t done = transfer(ctx, stream, EUS_OUTPUT, window.bytes, window.count);
        if (done == -EAGAIN)
            done = 0;
        size_t left = done < 0 ? 0 : window.count - done;
        memmove(window.bytes, window.bytes + window.count - left, left);
        set_size(ctx, stream, EUS_STREAM_COUNT, left);
        if (left == 0)
            return done < 0 ? (int)-done : 0;
        if (done == 0)
            await_locked(ctx, stream, POLLOUT);
    }
}

static void flush_locked(eus_context *ctx, eus_value stream)
{
    if (eus_is_file_stream(ctx, stream)) {
        int error = drain_locked(ctx, stream);
        if (error)
            transfer_failed(ctx, "write to", stream, error);
    } else if (has_method(ctx, stream, EUS_KNOWN(ctx, ":flush"))) {
        send_locked(ctx, stream, EUS_KNOWN(ctx, ":flush"));
    }
}

void eus_flush(eus_context *ctx, eus_value stream)
{
    if (eus_cell_class_index(stream) == streams_of(ctx)->stream_class)
        return;
    eus_lock(ctx, lock_of(stream));
    flush_locked(ctx, stream);
    eus_unlock(ctx, lock_of(stream));
}

static int drain(eus_context *ctx, eus_value stream)
{
    eus_lock(ctx, lock_of(stream));
    int error = drain_locked(ctx, stream);
    eus_unlock(ctx, lock_of(stream));
    return error;
}

bool *eus_has_printed(eus_context *ctx)
{
    return EUS_CONTEXT_STATE(ctx, stream_state);
}

/* A prompt comes before the wait for its answer, and output before a complaint about it. */
static void show_standard_output(eus_context *ctx)
{
    eus_value stream = streams_of(ctx)->standard[1];
    if (eus_slot(stream, EUS_STREAM_COUNT) != eus_fixnum(0))
        drain(ctx, stream);
}

void eus_write(eus_context *ctx, eus_value stream, const char *bytes, size_t length)
{
    if (stream == streams_of(ctx)->standard[2])
        show_standard_output(ctx);
    if (stream == streams_of(ctx)->standard[1])
        *eus_has_printed(ctx) = true;
    bool is_file = eus_is_file_stream(ctx, stream);
    eus_lock(ctx, lock_of(stream));
    while (length > 0) {
        eus_stream_window window = eus_stream_window_of(ctx, stream);
        if (window.count == window.capacity) {
            flush_locked(ctx, stream);
            window = eus_stream_window_of(ctx, stream);
            if (window.count == window.capacity) {
                enlarge_buffer(ctx, stream, window, length);
                continue;
            }
        }
        size_t room = window.capacity - window.count;
        size_t count = length < room ? length : room;
        memmove(window.bytes + window.count, bytes, count);
        set_size(ctx, stream, EUS_STREAM_COUNT, window.count + count);
        bytes += count;
        length -= count;
    }
    if (eus_slot(stream, EUS_STREAM_EAGER) != EUS_NIL)
        flush_locked(ctx, stream);
    else if (is_file && eus_slot(stream, EUS_STREAM_LISTED) == EUS_NIL)
        list_as_written(ctx, stream);
    eus_unlock(ctx, lock_of(stream));
}

void eus_flush_all(eus_context *ctx)
{
    streams *s = streams_of(ctx);
    eus_lock(ctx, &s->written_lock);
    eus_value written = s->written;
    mem_store_root(&ctx->mutator, &s->written, EUS_NIL);
    for (eus_value list = written; list != EUS_NIL; list = eus_cdr(list))
        eus_set_slot(ctx, eus_car(list), EUS_STREAM_LISTED, EUS_NIL);
    eus_unlock(ctx, &s->written_lock);

    eus_value failed = EUS_NIL;
    int failure = 0;
    for (; written != EUS_NIL; written = eus_cdr(written)) {
        eus_value stream = eus_car(written);
        int error = drain(ctx, stream);
        if (error) {
            failed = stream;
            failure = error;
        }
    }
    if (failure)
        transfer_failed(ctx, "write to", failed, failure);
}

void eus_redirect_output(eus_context *ctx, int descriptor, eus_output_sink *sink, void *data)
{
    eus_value stream = streams_of(ctx)->standard[descriptor];
    eus_lock(ctx, lock_of(stream));
    drain_locked(ctx, stream);
    eus_set_device_sink(eus_slot(stream, EUS_STREAM_DEVICE), sink, data);
    eus_unlock(ctx, lock_of(stream));
}

/* Input */

static bool has_unread_bytes(eus_context *ctx, eus_value stream)
{
    eus_stream_window window = eus_stream_window_of(ctx, stream);
    return window.count < window.tail;
}

/* Gives a count, or minus errno. */
static ssize_t read_into_buffer(eus_context *ctx, eus_value stream)
{
    eus_stream_window window = eus_stream_window_of(ctx, stream);
    if (stream == streams_of(ctx)->standard[0])
        show_standard_output(ctx);
    set_size(ctx, stream, EUS_STREAM_LINES,
             clamp(eus_slot(stream, EUS_STREAM_LINES), SIZE_MAX) +
                 eus_count_newlines(window.bytes, window.tail));
    set_size(ctx, stream, EUS_STREAM_COUNT, 0);
    set_size(ctx, stream, EUS_STREAM_TAIL, 0);
    ssize_t count = transfer(ctx, stream, EUS_INPUT, window.bytes, window.capacity);
    if (count > 0)
        set_size(ctx, stream, EUS_STREAM_TAIL, count);
    eus_keep_alive(window.buffer);
    return count;
}

static bool fill_locked(eus_context *ctx, eus_value stream)
{
    while (!has_unread_bytes(ctx, stream)) {
        if (!eus_is_file_stream(ctx, stream)) {
            if (has_method(ctx, stream, EUS_KNOWN(ctx, ":fill")))
                send_locked(ctx, stream, EUS_KNOWN(ctx, ":fill"));
            return has_unread_bytes(ctx, stream);
        }
        ssize_t count = read_into_buffer(ctx, stream);
        if (count == -EAGAIN)
            await_locked(ctx, stream, POLLIN);
        else if (count < 0)
            transfer_failed(ctx, "read from", stream, (int)-count);
        else
            return count > 0;
    }
    return true;
}

bool eus_fill(eus_context *ctx, eus_value stream)
{
    eus_lock(ctx, lock_of(stream));
    bool filled = fill_locked(ctx, stream);
    eus_unlock(ctx, lock_of(stream));
    return filled;
}

static int take_unread_byte(eus_context *ctx, eus_value stream)
{
    eus_value byte = eus_slot(stream, EUS_STREAM_UNREAD);
    if (likely(byte == EUS_NIL))
        return EUS_END_OF_INPUT;
    eus_set_slot(ctx, stream, EUS_STREAM_UNREAD, EUS_NIL);
    return (int)eus_fixnum_value(byte);
}

int eus_read_byte(eus_context *ctx, eus_value stream)
{
    eus_lock(ctx, lock_of(stream));
    int byte = take_unread_byte(ctx, stream);
    while (byte == EUS_END_OF_INPUT) {
        eus_stream_window window = eus_stream_window_of(ctx, stream);
        if (window.count < window.tail) {
            byte = (unsigned char)window.bytes[window.count];
            set_size(ctx, stream, EUS_STREAM_COUNT, window.count + 1);
        } else if (!fill_locked(ctx, stream)) {
            break;
        }
    }
    eus_unlock(ctx, lock_of(stream));
    return byte;
}

void eus_unread_byte(eus_context *ctx, eus_value stream, int byte)
{
    eus_lock(ctx, lock_of(stream));
    eus_stream_window window = eus_stream_window_of(ctx, stream);
    if (eus_slot(stream, EUS_STREAM_UNREAD) != EUS_NIL)
        eus_error(ctx, EUS_ERROR_IO, "%v has no room to put back another character", stream);
    if (window.count > 0 && (unsigned char)window.bytes[window.count - 1] == byte)
        set_size(ctx, stream, EUS_STREAM_COUNT, window.count - 1);
    else
        set_size(ctx, stream, EUS_STREAM_UNREAD, byte);
    eus_unlock(ctx, lock_of(stream));
}

eus_value eus_read_bytes(eus_context *ctx, eus_value stream, int delimiter, size_t limit)
{
    eus_text text;
    eus_text_open(&text);
    eus_lock(ctx, lock_of(stream));
    int first = limit ? take_unread_byte(ctx, stream) : EUS_END_OF_INPUT;
    bool delimited = first != EUS_END_OF_INPUT && first == delimiter;
    if (first != EUS_END_OF_INPUT && !delimited)
        eus_text_add_byte(ctx, &text, first);
    while (!delimited && text.length < limit && fill_locked(ctx, stream)) {
        eus_stream_window window = eus_stream_window_of(ctx, stream);
        const char *start = window.bytes + window.count;
        size_t count = window.count < window.tail ? window.tail - window.count : 0;
        if (count > limit - text.length)
            count = limit - text.length;
        const char *found = delimiter == EUS_END_OF_INPUT ? NULL : memchr(start, delimiter, count);
        delimited = found;
        if (delimited)
            count = found - start;
        eus_text_add(ctx, &text, start, count);
        set_size(ctx, stream, EUS_STREAM_COUNT, window.count + count + delimited);
    }
    eus_unlock(ctx, lock_of(stream));
    if (delimited && delimiter == '\n' && text.length > 0 && text.bytes[text.length - 1] == '\r')
        text.length--;
    return delimited || text.length || !limit ? eus_text_string(ctx, &text) : EUS_ABSENT;
}

size_t eus_buffered_input(eus_context *ctx, eus_value stream)
{
    eus_stream_window window = eus_stream_window_of(ctx, stream);
    return (window.count < window.tail ? window.tail - window.count : 0) +
           (eus_slot(stream, EUS_STREAM_UNREAD) != EUS_NIL);
}

/* Closing */

static bool close_stream(eus_context *ctx, eus_value stream)
{
    bool is_file = eus_is_file_stream(ctx, stream);
    bool is_output = eus_slot(stream, EUS_STREAM_DIRECTION) == EUS_KNOWN(ctx, ":output");
    int error = 0;
    eus_lock(ctx, lock_of(stream));
    if (is_output && is_file)
        error = drain_locked(ctx, stream);
    else if (is_output)
        flush_locked(ctx, stream);
    bool was_open = eus_slot(stream, EUS_STREAM_DIRECTION) != EUS_NIL;
    eus_set_slot(ctx, stream, EUS_STREAM_DIRECTION, EUS_NIL);
    if (is_file && eus_slot(stream, EUS_STREAM_FD) != EUS_NIL) {
        int late_error =
            eus_give_up_device(ctx, eus_slot(stream, EUS_STREAM_DEVICE), descriptor_of(stream));
        eus_set_slot(ctx, stream, EUS_STREAM_FD, EUS_NIL);
        error = error ? error : late_error;
        if (is_output)
            unlist(ctx, stream);
    }
    eus_unlock(ctx, lock_of(stream));
    if (error)
        transfer_failed(ctx, "write to", stream, error);
    return was_open;
}

bool eus_close_stream(eus_context *ctx, eus_value stream)
{
    eus_check_stack(ctx);
    if (eus_is_instance(ctx, stream, streams_of(ctx)->stream_class))
        return close_stream(ctx, stream);
    if (!eus_is_instance(ctx, stream, streams_of(ctx)->io_class))
        eus_type_error(ctx, "close", "a stream", stream);
    bool was_open = eus_close_stream(ctx, eus_slot(stream, EUS_IO_STREAM_IN));
    return eus_close_stream(ctx, eus_slot(stream, EUS_IO_STREAM_OUT)) || was_open;
}

/* The runtime's own streams */

static void open_streams(eus_context *ctx, void *state)
{
    static const char *const variables[] = {"*standard-input*", "*standard-output*",
                                            "*error-output*"};
    streams *s = state;
    s->stream_class =
        eus_define_class(ctx, "stream", EUS_CLASS_PROPERTIED_OBJECT, "direction buffer count tail",
                         "lisp::stream-lock lisp::eager lisp::unread-byte");
    s->file_class = eus_define_class(ctx, "file-stream", s->stream_class, "fd fname",
                                     "lisp::stream-device lisp::lines-passed lisp::listed");
    s->io_class =
        eus_define_class(ctx, "io-stream", EUS_CLASS_PROPERTIED_OBJECT, "instream outstream", "");
    for (int descriptor = 0; descriptor < 3; descriptor++) {
        s->standard[descriptor] =
            make_file_stream(ctx, eus_make_device(ctx, descriptor, 0), descriptor,
                             descriptor ? EUS_OUTPUT : EUS_INPUT, EUS_NIL, 0);
        eus_define_variable(ctx, variables[descriptor], s->standard[descriptor]);
    }
    eus_set_slot(ctx, s->standard[2], EUS_STREAM_EAGER, EUS_T);
    eus_define_variable(ctx, "*terminal-io*", make_io_stream(ctx, s->standard[0], s->standard[1]));
}

static void flush_everything(eus_context *ctx, __attribute__((unused)) void *data)
{
    eus_flush_all(ctx);
}

static void report_failure(eus_context *ctx, void *state)
{
    eus_value text = eus_describe_condition(ctx, ctx->condition);
    eus_value stream = ((streams *)state)->standard[2];
    eus_write(ctx, stream, eus_bytes(text), eus_vector_length(text));
    eus_write(ctx, stream, "\n", 1);
}

static void stop_streams(eus_context *ctx, void *state)
{
    if (eus_try(ctx, flush_everything, NULL) == EUS_FAILED)
        eus_try(ctx, report_failure, state);
}
