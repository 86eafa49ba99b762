#include "base/draft.h"

#include "base/open.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <time.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 100 };

static int error_of(int result)
{
    return result < 0 ? errno : 0;
}

/* The path of NAME in the folder of PATH, or NULL. The caller frees it. */
static char *beside(const char *path, const char *name)
{
    const char *slash = strrchr(path, '/');
    const char *start = path[0] == '/' || strncmp(path, "./", 2) == 0 ? "" : "./";
    char *joined;
    int folder_length = slash ? (int)(slash + 1 - path) : 0;
    return asprintf(&joined, "%s%.*s%s", start, folder_length, path, name) < 0 ? NULL : joined;
}

/* The name is short whatever the target's is, so that it fits wherever the target's does. */
static char *fresh_name(const char *target)
{
    uint64_t bits;
    if (getrandom(&bits, sizeof bits, GRND_NONBLOCK) != sizeof bits) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        bits = (uint64_t)gettid() << 32 | (uint64_t)now.tv_nsec;
    }
    char name[32];
    snprintf(name, sizeof name, ".draft-%016" PRIx64, bits);
    return beside(target, name);
}

/* A link in /proc stands for a file that is open, whatever name it seems to lead to. */
static bool is_in_proc(const char *link)
{
    char *folder = beside(link, ".");
    struct statfs system;
    bool found = folder && statfs(folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
    free(folder);
    return found;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static int follow_links(base_draft *draft, bool *is_descriptor)
{
    for (int i = 0; i < MOST_LINKS; i++) {
        char content[PATH_MAX];
        ssize_t length = readlink(draft->target, content, sizeof content - 1);
        *is_descriptor = length >= 0 && is_in_proc(draft->target);
        if (length < 0 || *is_descriptor)
            return 0;
        content[length] = '\0';
        char *next = content[0] == '/' ? strdup(content) : beside(draft->target, content);
        if (!next)
            return ENOMEM;
        free(draft->target);
        draft->target = next;
    }
    return ELOOP;
}

/* One of the process's own descriptors is duplicated, so that both write at one position. */
static int open_directly(base_draft *draft, const struct stat *existing, bool is_descriptor)
{
    if (draft->flags & BASE_DRAFT_IF_ABSENT)
        return EEXIST;
    if (draft->flags & BASE_DRAFT_REGULAR_ONLY)
        return S_ISDIR(existing->st_mode) ? EISDIR : ENOTSUP;
    int own = is_descriptor ? (int)strtol(basename(draft->target), NULL, 10) : -1;
    struct stat status;
    if (own >= 0 && fstat(own, &status) == 0 && status.st_dev == existing->st_dev &&
        status.st_ino == existing->st_ino)
        draft->descriptor = fcntl(own, F_DUPFD_CLOEXEC, 0);
    else
        draft->descriptor = base_open(draft->target, O_WRONLY | O_TRUNC | O_NOCTTY, 0);
    return error_of(draft->descriptor);
}

static int create(base_draft *draft, mode_t mode)
{
    int error = EEXIST;
    for (int i = 0; i < MOST_ATTEMPTS && error == EEXIST; i++) {
        char *name = fresh_name(draft->target);
        if (!name)
            return ENOMEM;
        draft->descriptor = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        error = error_of(draft->descriptor);
        if (error)
            free(name);
        else
            draft->name = name;
    }
    return error;
}

/* The draft is private until it is published, since the old file may be. */
static int create_successor(base_draft *draft, const struct stat *existing)
{
    if (!(draft->flags & (BASE_DRAFT_FORCE | BASE_DRAFT_IF_ABSENT)) &&
        faccessat(AT_FDCWD, draft->target, W_OK, AT_EACCESS) != 0)
        return errno;
    int error = create(draft, 0600);
    if (error)
        return error;
    draft->mode = (int)(existing->st_mode & 0777);
    /* Only root may give a file away, but any member may give it to a group. */
    if (fchown(draft->descriptor, existing->st_uid, existing->st_gid) != 0 &&
        fchown(draft->descriptor, (uid_t)-1, existing->st_gid) != 0)
        draft->mode &= ~S_IRWXG | (draft->mode & S_IRWXO) << 3; /* another group gains nothing */
    return 0;
}

static int open_target(base_draft *draft)
{
    bool is_descriptor;
    int error = follow_links(draft, &is_descriptor);
    if (error)
        return error;
    struct stat existing;
    if (stat(draft->target, &existing) != 0)
        return errno == ENOENT && draft->target[0] ? create(draft, 0666) : errno;
    if (is_descriptor || !S_ISREG(existing.st_mode))
        return open_directly(draft, &existing, is_descriptor);
    return create_successor(draft, &existing);
}

int base_draft_open(base_draft *draft, const char *path, unsigned flags)
{
    *draft = (base_draft){.descriptor = -1, .target = strdup(path), .mode = -1, .flags = flags};
    int error = draft->target ? open_target(draft) : ENOMEM;
    if (error)
        base_draft_discard(draft);
    return error;
}

int base_draft_reopen(base_draft *draft)
{
    close(draft->descriptor);
    draft->descriptor = open(draft->name, O_RDWR | O_APPEND | O_CLOEXEC);
    return error_of(draft->descriptor);
}

void base_draft_discard(base_draft *draft)
{
    if (draft->target && draft->descriptor >= 0)
        close(draft->descriptor);
    if (draft->name)
        unlink(draft->name);
    free(draft->name);
    free(draft->target);
    *draft = (base_draft){.descriptor = -1};
}

/* EINVAL means that the file system has no way to flush. */
static int flush(int descriptor)
{
    return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/* A folder that may be written but not read cannot be flushed, which is no failure. */
static int flush_folder(const char *path)
{
    char *folder = beside(path, ".");
    int descriptor = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    free(folder);
    if (descriptor < 0)
        return 0;
    int error = flush(descriptor);
    close(descriptor);
    return error;
}

/* Each way serves the file systems that lack the one before. Only the last can lose a race. */
static int rename_if_absent(const char *name, const char *target)
{
    int error = error_of(renameat2(AT_FDCWD, name, AT_FDCWD, target, RENAME_NOREPLACE));
    if (error != EINVAL && error != ENOSYS)
        return error;
    if (link(name, target) == 0) {
        unlink(name);
        return 0;
    }
    return access(target, F_OK) == 0 ? EEXIST : error_of(rename(name, target));
}

static int take_name(base_draft *draft)
{
    int error = draft->flags & BASE_DRAFT_IF_ABSENT ? rename_if_absent(draft->name, draft->target)
                                                    : error_of(rename(draft->name, draft->target));
    if (error)
        return error;
    free(draft->name);
    draft->name = NULL;
    return draft->flags & BASE_DRAFT_NO_SYNC ? 0 : flush_folder(draft->target);
}

int base_draft_publish(base_draft *draft)
{
    if (draft->mode >= 0) /* a file system without modes refuses, and nothing is lost */
        fchmod(draft->descriptor, (mode_t)draft->mode);
    int error = draft->name && !(draft->flags & BASE_DRAFT_NO_SYNC) ? flush(draft->descriptor) : 0;
    /* A network file system may report a failed write only now. */
    if (close(draft->descriptor) != 0 && errno != EINTR && !error)
        error = errno;
    draft->descriptor = -1;
    if (!error && draft->name)
        error = take_name(draft);
    base_draft_discard(draft);
    return error;
}

int base_write_all(int descriptor, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t count = write(descriptor, (const char *)bytes + done, length - done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += count < 0 ? 0 : (size_t)count;
    }
    return 0;
}

int base_replace_file(const char *path, const void *bytes, size_t length, unsigned flags)
{
    base_draft draft;
    int error = base_draft_open(&draft, path, flags);
    if (!error)
        error = base_write_all(draft.descriptor, bytes, length);
    if (!error)
        return base_draft_publish(&draft);
    base_draft_discard(&draft);
    return error;
}

int base_replace_link(const char *path, const char *content)
{
    char *name = fresh_name(path);
    int error = name ? error_of(symlink(content, name)) : ENOMEM;
    if (!error && rename(name, path) != 0) {
        error = errno;
        unlink(name);
    }
    free(name);
    return error;
}
