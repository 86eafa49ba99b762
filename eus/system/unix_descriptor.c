/* System calls on descriptors. Most take a stream too, and then pass its buffer by. */
#include "base/open.h"
#include "eus/system/cancellable.h"
#include "eus/system/unix.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

typedef struct transfer {
    int descriptor;
    eus_buffer buffer;
    mode_t type;
} transfer;

static int64_t read_some(void *data)
{
    const transfer *job = data;
    return read(job->descriptor, job->buffer.bytes, job->buffer.size);
}

EUS_DEFUN(
    uread, "unix:uread", "(descriptor &optional buffer size (start 0))",
    "Reads once into a buffer, by default a stream's own, from its byte START on. Gives the count of bytes.")
{
    transfer job = {.descriptor = eus_arg_descriptor(ctx, args, 0, POLLIN)};
    if (eus_has_arg(args, 1))
        job.buffer = eus_arg_sized_buffer(ctx, args, 1, 2);
    else if (!eus_is_fixnum(args.values[0]))
        job.buffer = eus_buffer_of(EUS_SEND(ctx, args.values[0], EUS_KNOWN(ctx, ":buffer")));
    if (!job.buffer.bytes)
        eus_error(ctx, EUS_ERROR_ARGUMENT_COUNT, "%N wants a buffer to read %v into",
                  args.values[0]);
    if (eus_has_arg(args, 3)) {
        size_t start = eus_arg_size(ctx, args, 3), room = eus_arg_buffer(ctx, args, 1).size;
        if (start > room - job.buffer.size)
            eus_error(ctx, EUS_ERROR_INDEX,
                      "%N: %zu bytes from byte %zu do not fit a buffer of %zu", job.buffer.size,
                      start, room);
        job.buffer.bytes += start;
    }
    if (!job.buffer.size)
        return eus_fixnum(0);
    return eus_unix_result(eus_call_when_ready(ctx, job.descriptor, POLLIN, read_some, &job));
}

/* A pipe that is ready takes PIPE_BUF bytes without blocking. Its SIGPIPE is held back and dropped,
 * so that a reader who has gone does not kill the host. */
static int64_t write_to_pipe(const transfer *job)
{
    sigset_t broken_pipe, old;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &old);
    int64_t written = write(job->descriptor, job->buffer.bytes,
                            job->buffer.size < PIPE_BUF ? job->buffer.size : PIPE_BUF);
    int failure = errno;
    if (written < 0 && failure == EPIPE)
        sigtimedwait(&broken_pipe, NULL, &(struct timespec){0, 0});
    pthread_sigmask(SIG_SETMASK, &old, NULL);
    errno = failure;
    return written;
}

static int64_t write_some(void *data)
{
    const transfer *job = data;
    if (S_ISFIFO(job->type))
        return write_to_pipe(job);
    if (S_ISSOCK(job->type))
        return send(job->descriptor, job->buffer.bytes, job->buffer.size,
                    MSG_DONTWAIT | MSG_NOSIGNAL);
    return write(job->descriptor, job->buffer.bytes, job->buffer.size);
}

EUS_DEFUN(write, "unix:write", "(descriptor buffer &optional size)",
          "Writes a buffer and gives the count of bytes, or -1.")
{
    transfer job = {eus_arg_descriptor(ctx, args, 0, POLLOUT),
                    eus_arg_sized_buffer(ctx, args, 1, 2), 0};
    struct stat file;
    if (fstat(job.descriptor, &file) == 0)
        job.type = file.st_mode;
    int64_t total = 0, written;
    do {
        written = eus_call_when_ready(ctx, job.descriptor, POLLOUT, write_some, &job);
        if (written < 0)
            return eus_fixnum(total ? total : -1);
        total += written;
        job.buffer.bytes += written;
        job.buffer.size -= (size_t)written;
    } while (job.buffer.size && written);
    return eus_fixnum(total);
}

typedef struct opening {
    const char *path;
    int flags, mode, descriptor;
} opening;

static void open_file(void *data)
{
    opening *job = data;
    job->descriptor = base_open(job->path, job->flags, job->mode);
}

EUS_DEFUN(open, "unix::open-descriptor", "(path flags &optional (mode #o666))",
          "Opens a file as open(2) does, and gives its descriptor.")
{
    opening job = {eus_arg_path(ctx, args, 0), eus_arg_int(ctx, args, 1),
                   eus_arg_int_or(ctx, args, 2, 0666), -1};
    eus_cancellable(ctx, open_file, &job);
    return eus_unix_result(job.descriptor);
}

EUS_DEFUN(uclose, "unix:uclose", "(descriptor)", "Closes a descriptor. Gives t, or errno.")
{
    return close(eus_arg_int(ctx, args, 0)) == 0 ? EUS_T : eus_fixnum(errno);
}

EUS_DEFUN(dup, "unix:dup", "(descriptor)", "A new descriptor for the same file.")
{
    return eus_unix_result(dup(eus_arg_descriptor(ctx, args, 0, POLLIN)));
}

EUS_DEFUN(dup2, "unix:dup2", "(descriptor new)",
          "Makes the descriptor new stand for the same file.")
{
    return eus_unix_result(
        dup2(eus_arg_descriptor(ctx, args, 0, POLLIN), eus_arg_descriptor(ctx, args, 1, POLLIN)));
}

EUS_DEFUN(pipe_descriptors, "unix::pipe-descriptors", "()", "(read-end write-end) of a new pipe.")
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) < 0)
        eus_error(ctx, EUS_ERROR_IO, "cannot make a pipe: %s", strerror(errno));
    return EUS_LIST(ctx, eus_fixnum(ends[0]), eus_fixnum(ends[1]));
}

EUS_DEFUN(lseek, "unix:lseek", "(descriptor position &optional (whence 0))",
          "Moves a file's position from its start (0), from where it is (1) or from its end (2).")
{
    return eus_unix_result(lseek(eus_arg_descriptor(ctx, args, 0, POLLIN),
                                 eus_arg_fixnum(ctx, args, 1), eus_arg_int_or(ctx, args, 2, 0)));
}

EUS_DEFUN(isatty, "unix:isatty", "(descriptor)", "Is it a terminal?")
{
    eus_value descriptor =
        EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "unix::descriptor-of")),
                    args.values[0], EUS_NIL);
    return eus_boolean(eus_is_fixnum(descriptor) && isatty((int)eus_fixnum_value(descriptor)));
}

/* Control calls */

typedef struct control {
    int descriptor;
    int64_t command;
    intptr_t argument;
    int result;
} control;

static control arg_control(eus_context *ctx, eus_args args)
{
    control call = {eus_arg_descriptor(ctx, args, 0, POLLIN), eus_arg_long(ctx, args, 1), 0, 0};
    if (eus_arg_is_true(args, 2))
        call.argument = eus_is_fixnum(args.values[2])
                            ? eus_arg_fixnum(ctx, args, 2)
                            : (intptr_t)eus_arg_buffer(ctx, args, 2).bytes;
    return call;
}

static void call_fcntl(void *data)
{
    control *call = data;
    call->result = fcntl(call->descriptor, (int)call->command, call->argument);
}

static bool try_record_lock(void *data)
{
    control *call = data;
    call->result =
        fcntl(call->descriptor, call->command == F_SETLKW ? F_SETLK : F_OFD_SETLK, call->argument);
    return call->result == 0 || (errno != EAGAIN && errno != EACCES);
}

static void call_ioctl(void *data)
{
    control *call = data;
    call->result = ioctl(call->descriptor, (unsigned long)call->command, call->argument);
}

EUS_DEFUN(fcntl, "unix:fcntl", "(descriptor command &optional argument)",
          "As fcntl(2). The argument is an integer or a buffer.")
{
    control call = arg_control(ctx, args);
    if (call.command == F_SETLKW || call.command == F_OFD_SETLKW)
        eus_retry(ctx, try_record_lock, &call);
    else
        eus_blocking(ctx, call_fcntl, &call);
    return eus_unix_result(call.result);
}

EUS_DEFUN(ioctl, "unix:ioctl", "(descriptor command &optional argument)",
          "As ioctl(2). The argument is an integer, or a buffer as large as the command needs.")
{
    control call = arg_control(ctx, args);
    eus_blocking(ctx, call_ioctl, &call);
    return eus_unix_result(call.result);
}

static bool try_lockf(void *data)
{
    control *call = data;
    int command = call->command == F_LOCK ? F_TLOCK : (int)call->command;
    call->result = lockf(call->descriptor, command, call->argument);
    return call->result == 0 || call->command != F_LOCK || (errno != EAGAIN && errno != EACCES);
}

EUS_DEFUN(lockf, "unix::lockf", "(descriptor command &optional (size 0))",
          "As lockf(3): unlock (0), lock (1), try to lock (2) or test (3).")
{
    control call = {eus_arg_descriptor(ctx, args, 0, POLLOUT), eus_arg_int(ctx, args, 1),
                    eus_has_arg(args, 2) ? eus_arg_fixnum(ctx, args, 2) : 0, 0};
    eus_retry(ctx, try_lockf, &call);
    return eus_unix_result(call.result);
}

static bool try_flock(void *data)
{
    control *call = data;
    call->result = flock(call->descriptor, (int)call->command | LOCK_NB);
    return call->result == 0 || errno != EWOULDBLOCK || (call->command & LOCK_NB);
}

EUS_DEFUN(flock, "unix:flock", "(descriptor operation)",
          "As flock(2): shared (1), exclusive (2) or unlock (8), plus 4 for not waiting.")
{
    control call = {eus_arg_descriptor(ctx, args, 0, POLLIN), eus_arg_int(ctx, args, 1), 0, 0};
    eus_retry(ctx, try_flock, &call);
    return eus_unix_result(call.result);
}

/* Terminals */

static eus_value arg_termios(eus_context *ctx, eus_args args, size_t index)
{
    if (eus_vector_length(eus_arg_string(ctx, args, index)) < sizeof(struct termios))
        eus_wrong_arg(ctx, args, index, "a string as long as unix:tcgetattr gives");
    return args.values[index];
}

EUS_DEFUN(tcgetattr, "unix:tcgetattr", "(descriptor &optional buffer)",
          "A terminal's struct termios, as a string.")
{
    struct termios modes = {0};
    eus_value buffer = eus_arg_is_true(args, 1)
                           ? arg_termios(ctx, args, 1)
                           : eus_make_vector(ctx, EUS_CLASS_STRING, sizeof modes);
    if (tcgetattr(eus_arg_descriptor(ctx, args, 0, POLLIN), &modes) < 0)
        return eus_unix_status(-1);
    memcpy(eus_bytes(buffer), &modes, sizeof modes);
    return buffer;
}

static void call_tcsetattr(void *data)
{
    control *call = data;
    call->result =
        tcsetattr(call->descriptor, (int)call->command, (const struct termios *)call->argument);
}

EUS_DEFUN(tcsetattr, "unix:tcsetattr", "(descriptor when buffer)",
          "Sets a terminal's modes now (0), after its output (1), or also dropping input (2).")
{
    struct termios modes;
    memcpy(&modes, eus_bytes(arg_termios(ctx, args, 2)), sizeof modes);
    control call = {eus_arg_descriptor(ctx, args, 0, POLLIN), eus_arg_int(ctx, args, 1),
                    (intptr_t)&modes, 0};
    eus_blocking(ctx, call_tcsetattr, &call);
    return eus_unix_status(call.result);
}

/* Waiting for several */

EUS_DEFUN(
    poll, "unix::poll", "(descriptors events seconds)",
    "Waits for the poll(2) events that two lists pair with descriptors, for ever if seconds is "
    "nil. Gives the list of the events that each one has.")
{
    size_t count = 0;
    for (eus_value rest = args.values[0]; eus_is_cons(rest); rest = eus_cdr(rest))
        if (++count > USHRT_MAX)
            eus_wrong_arg(ctx, args, 0, "a shorter list");
    struct pollfd *entries = eus_scratch(ctx, (count + 1) * sizeof *entries);
    eus_value descriptors = args.values[0], events = args.values[1];
    for (size_t i = 0; i < count; i++) {
        eus_value descriptor = eus_first(descriptors), wanted = eus_first(events);
        if (!eus_is_fixnum(descriptor) || !eus_is_fixnum(wanted))
            eus_error(ctx, EUS_ERROR_TYPE, "%N wants two lists of integers of one length");
        entries[i] =
            (struct pollfd){(int)eus_fixnum_value(descriptor), (short)eus_fixnum_value(wanted), 0};
        descriptors = eus_rest(descriptors);
        events = eus_rest(events);
    }
    if (eus_poll(ctx, entries, count, eus_arg_deadline(ctx, args, 2)) < 0)
        eus_error(ctx, EUS_ERROR_IO, "cannot wait for descriptors: %s", strerror(errno));
    eus_safepoint(ctx); /* a Ctrl-C comes before the keys that were typed after it */
    eus_value found = EUS_NIL;
    while (count--)
        found = eus_cons(ctx, eus_fixnum(entries[count].revents), found);
    return found;
}
