#include "eus/syntax/device.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct device {
    int descriptor;
    int users;
    bool is_regular;
    bool may_break; /* a pipe or socket of our own */
    dev_t file_system;
    ino_t inode;
    eus_output_sink *sink;
    void *sink_data;
} device;

/* A program may have closed the descriptor by its number, which another file may have by now. */
static int close_if_ours(const device *d)
{
    struct stat status;
    if (fstat(d->descriptor, &status) || status.st_dev != d->file_system ||
        status.st_ino != d->inode)
        return 0;
    return close(d->descriptor) && errno != EINTR ? errno : 0;
}

static void release_device(void *data)
{
    device *d = data;
    if (d->users > 0)
        close_if_ours(d);
    free(d);
}

static const eus_handle_type device_type = {"descriptor", release_device};

eus_value eus_make_device(eus_context *ctx, int descriptor, int users)
{
    device *d = calloc(1, sizeof *d);
    if (!d) {
        if (users)
            close(descriptor);
        eus_heap_exhausted(ctx, sizeof *d / sizeof(eus_value));
    }
    d->descriptor = descriptor;
    struct stat status;
    if (fstat(descriptor, &status) == 0) {
        d->users = users;
        d->file_system = status.st_dev;
        d->inode = status.st_ino;
        d->is_regular = S_ISREG(status.st_mode);
        d->may_break = users && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
    }
    return eus_make_handle(ctx, &device_type, d);
}

typedef struct request {
    const device *device;
    int descriptor;
    eus_direction direction;
    char *bytes;
    size_t length;
    ssize_t result;
} request;

static void close_device(void *data)
{
    request *r = data;
    r->result = close_if_ours(r->device);
}

int eus_give_up_device(eus_context *ctx, eus_value handle, int descriptor)
{
    device *d = eus_handle_data(handle, &device_type);
    if (!d)
        return descriptor >= 0 && close(descriptor) && errno != EBADF ? errno : 0;
    request r = {.device = d};
    if (__atomic_sub_fetch(&d->users, 1, __ATOMIC_ACQ_REL) == 0)
        eus_blocking(ctx, close_device, &r);
    eus_keep_alive(handle);
    return (int)r.result;
}

void eus_set_device_sink(eus_value handle, eus_output_sink *sink, void *data)
{
    device *d = eus_handle_data(handle, &device_type);
    d->sink = sink;
    d->sink_data = data;
}

/* A reader that has gone must give an error, not kill the host with SIGPIPE. */
static ssize_t write_without_sigpipe(const request *r)
{
    sigset_t pipe_signal;
    sigset_t before;
    sigemptyset(&pipe_signal);
    sigaddset(&pipe_signal, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_signal, &before);
    ssize_t count = write(r->descriptor, r->bytes, r->length);
    int error = errno;
    if (count != (ssize_t)r->length)
        sigtimedwait(&pipe_signal, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = error;
    return count;
}

static ssize_t transfer_once(const request *r)
{
    if (r->direction == EUS_INPUT)
        return read(r->descriptor, r->bytes, r->length);
    if (!r->device || r->device->may_break)
        return write_without_sigpipe(r);
    return write(r->descriptor, r->bytes, r->length);
}

static void transfer(void *data)
{
    request *r = data;
    if (r->direction == EUS_OUTPUT && r->device && r->device->sink) {
        int error = r->device->sink(r->device->sink_data, r->bytes, r->length);
        r->result = error ? -abs(error) : (ssize_t)r->length;
        return;
    }
    if (r->descriptor >= 0 && !(r->device && r->device->is_regular)) {
        struct pollfd wanted = {r->descriptor, r->direction == EUS_INPUT ? POLLIN : POLLOUT, 0};
        if (poll(&wanted, 1, 0) <= 0) {
            r->result = -EAGAIN;
            return;
        }
        /* A pipe that is ready has room for this much. */
        if (r->direction == EUS_OUTPUT && r->length > PIPE_BUF)
            r->length = PIPE_BUF;
    }
    r->result = transfer_once(r);
    if (r->result < 0)
        r->result = errno == EINTR ? -EAGAIN : -errno;
}

ssize_t eus_transfer(eus_context *ctx, eus_value handle, int descriptor, eus_direction direction,
                     char *bytes, size_t length)
{
    request r = {eus_handle_data(handle, &device_type), descriptor, direction, bytes, length, 0};
    eus_blocking(ctx, transfer, &r);
    eus_keep_alive(handle);
    return r.result;
}
