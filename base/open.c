#include "base/open.h"

#include "base/cancel.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

/* poll tells only of a writer that has written or gone. tee tells a silent one from none, as read
 * would, but takes no byte away. Gives an error number. */
static int await_writer(int reader)
{
    int spare[2];
    if (pipe2(spare, O_CLOEXEC) != 0)
        return errno;
    struct pollfd entry = {.fd = reader, .events = POLLIN};
    int error = 0;
    while (!error && tee(reader, spare[1], 1, SPLICE_F_NONBLOCK) == 0 &&
           poll(&entry, 1, BASE_CANCEL_MILLISECONDS) <= 0)
        error = base_is_cancelled() ? ECANCELED : 0;
    close(spare[0]);
    close(spare[1]);
    return error;
}

static int open_fifo(const char *path, int flags, mode_t mode)
{
    int descriptor;
    while ((descriptor = open(path, flags | O_NONBLOCK, mode)) < 0 && errno == ENXIO) {
        if (base_is_cancelled()) {
            errno = ECANCELED;
            return -1;
        }
        poll(NULL, 0, BASE_CANCEL_MILLISECONDS);
    }
    if (descriptor < 0)
        return -1;
    int error = (flags & O_ACCMODE) == O_RDONLY ? await_writer(descriptor) : 0;
    if (!error && fcntl(descriptor, F_SETFL, flags) == 0)
        return descriptor;
    error = error ? error : errno;
    close(descriptor);
    errno = error;
    return -1;
}

int base_open(const char *path, int flags, mode_t mode)
{
    struct stat status;
    if (!(flags & (O_NONBLOCK | O_PATH)) && stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        return open_fifo(path, flags | O_CLOEXEC, mode);
    return open(path, flags | O_CLOEXEC, mode);
}
