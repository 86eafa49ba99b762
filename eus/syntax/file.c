/* Opening files, and asking about files and folders. */
#include "eus/syntax/file.h"

#include "eus/data/number.h"
#include "eus/syntax/stream.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

const char *eus_arg_path(eus_context *ctx, eus_args args, size_t index)
{
    eus_value name = args.values[index];
    if (eus_is_instance(ctx, name, EUS_KNOWN_CLASS(ctx, "pathname")))
        name = EUS_SEND(ctx, name, EUS_KNOWN(ctx, ":namestring"));
    else if (eus_is_symbol(name) && name != EUS_NIL)
        name = eus_symbol_name(ctx, name);
    if (!eus_is_string(name))
        eus_wrong_arg(ctx, args, index, "a file name");
    if (memchr(eus_bytes(name), 0, eus_vector_length(name)))
        eus_wrong_arg(ctx, args, index, "a file name without a NUL");
    return eus_bytes(eus_make_string(ctx, eus_bytes(name), eus_vector_length(name)));
}

typedef struct file_request {
    const char *path;
    int error;
    struct stat status;
} file_request;

/* unix::open-descriptor knows how to wait for the other end of a FIFO. Gives minus errno. */
static int open_descriptor(eus_context *ctx, eus_value name, int flags, size_t permission)
{
    eus_value function = eus_library_function(ctx, EUS_KNOWN(ctx, "unix::open-descriptor"));
    for (bool collected = false;;) {
        int result = (int)eus_fixnum_value(EUS_FUNCALL(ctx, function, name, eus_fixnum(flags),
                                                       eus_fixnum((int64_t)(permission & 07777))));
        if (result == -EINTR) {
            eus_safepoint(ctx);
        } else if ((result == -EMFILE || result == -ENFILE) && !collected) {
            /* Streams that the program dropped without closing them give their descriptors back. */
            eus_flush_all(ctx);
            mem_collect(&ctx->mutator);
            collected = true;
        } else {
            return result;
        }
    }
}

enum { PATH, DIRECTION, IF_EXISTS, IF_MISSING, PERMISSION, BUFFER_SIZE };

static int flags_if_exists(eus_context *ctx, eus_value choice)
{
    if (choice == EUS_ABSENT || choice == EUS_KNOWN(ctx, ":new-version") ||
        choice == EUS_KNOWN(ctx, ":supersede"))
        return O_TRUNC;
    if (choice == EUS_KNOWN(ctx, ":append"))
        return O_APPEND;
    if (choice == EUS_KNOWN(ctx, ":error") || choice == EUS_NIL)
        return O_EXCL;
    if (choice != EUS_KNOWN(ctx, ":overwrite"))
        eus_error(ctx, EUS_ERROR_VALUE,
                  "open wants :supersede, :new-version, :append, :overwrite, :error or nil for "
                  ":if-exists, got %v",
                  choice);
    return 0;
}

static int open_flags(eus_context *ctx, eus_args args, eus_direction direction)
{
    int flags = O_RDONLY;
    if (direction != EUS_INPUT)
        flags = (direction == EUS_OUTPUT ? O_WRONLY : O_RDWR) |
                flags_if_exists(ctx, eus_arg_or(args, IF_EXISTS, EUS_ABSENT));
    eus_value if_missing = eus_arg_or(args, IF_MISSING, EUS_NIL);
    if (if_missing == EUS_KNOWN(ctx, ":create"))
        return flags | O_CREAT;
    if (if_missing != EUS_NIL && if_missing != EUS_KNOWN(ctx, ":error"))
        eus_error(ctx, EUS_ERROR_VALUE,
                  "open wants :create, :error or nil for :if-does-not-exist, got %v", if_missing);
    bool creates = direction != EUS_INPUT && if_missing == EUS_NIL && !(flags & O_APPEND);
    return creates || flags & O_EXCL ? flags | O_CREAT : flags;
}

EUS_DEFUN(open, "open",
          "(path &key (direction :input) (if-exists :new-version) if-does-not-exist "
          "(permission #o644) buffer-size element-type)",
          "A stream on a file, for :input, :output or :io. Output empties a file that exists, "
          "unless if-exists is :append, :overwrite, :error or nil. With nil for either option, "
          "that obstacle gives nil instead of an error.")
{
    eus_direction direction = eus_arg_direction(ctx, args, DIRECTION);
    size_t size = eus_arg_is_true(args, BUFFER_SIZE) ? eus_arg_size(ctx, args, BUFFER_SIZE) : 0;
    eus_value name = eus_c_string(ctx, eus_arg_path(ctx, args, PATH));
    int flags = open_flags(ctx, args, direction);
    int descriptor =
        open_descriptor(ctx, name, flags,
                        eus_has_arg(args, PERMISSION) ? eus_arg_size(ctx, args, PERMISSION) : 0644);
    if (descriptor >= 0)
        return eus_make_descriptor_stream(ctx, descriptor, direction, name, size);
    int error = -descriptor;
    bool missing = error == ENOENT || error == ENOTDIR;
    if ((missing && eus_arg_or(args, IF_MISSING, EUS_T) == EUS_NIL) ||
        (error == EEXIST && eus_arg_or(args, IF_EXISTS, EUS_T) == EUS_NIL))
        return EUS_NIL;
    eus_io_error(ctx, "open", name, error);
}

static void examine_outside(void *data)
{
    file_request *r = data;
    r->error = stat(r->path, &r->status) ? errno : 0;
}

static file_request examine(eus_context *ctx, eus_args args, size_t index)
{
    file_request r = {.path = eus_arg_path(ctx, args, index)};
    eus_blocking(ctx, examine_outside, &r);
    return r;
}

static struct stat status_of(eus_context *ctx, eus_args args)
{
    file_request r = examine(ctx, args, 0);
    if (r.error)
        eus_io_error(ctx, "examine", eus_c_string(ctx, r.path), r.error);
    return r.status;
}

EUS_DEFUN(probe_file, "probe-file", "(path)",
          "What a name stands for: :file, :directory, :character, :block, :fifo, :socket or nil.")
{
    file_request r = examine(ctx, args, 0);
    switch (r.error ? 0 : r.status.st_mode & S_IFMT) {
    case S_IFREG:
        return EUS_KNOWN(ctx, ":file");
    case S_IFDIR:
        return EUS_KNOWN(ctx, ":directory");
    case S_IFCHR:
        return EUS_KNOWN(ctx, ":character");
    case S_IFBLK:
        return EUS_KNOWN(ctx, ":block");
    case S_IFIFO:
        return EUS_KNOWN(ctx, ":fifo");
    case S_IFSOCK:
        return EUS_KNOWN(ctx, ":socket");
    default:
        return EUS_NIL;
    }
}

EUS_DEFUN(file_size, "file-size", "(path)", "The size of a file in bytes.")
{
    return eus_integer(ctx, status_of(ctx, args).st_size);
}

EUS_DEFUN(file_write_date, "file-write-date", "(path)",
          "When a file was last changed, in seconds since 1970.")
{
    return eus_integer(ctx, status_of(ctx, args).st_mtime);
}

EUS_DEFUN(file_newer, "file-newer", "(new old)",
          "Whether the first file was changed later than the second, or either is missing.")
{
    file_request a = examine(ctx, args, 0);
    file_request b = examine(ctx, args, 1);
    return eus_boolean(a.error || b.error || a.status.st_mtime > b.status.st_mtime ||
                       (a.status.st_mtime == b.status.st_mtime &&
                        a.status.st_mtim.tv_nsec > b.status.st_mtim.tv_nsec));
}

EUS_DEFUN(real_path, "lisp::real-path", "(path)",
          "The absolute name of a file or folder, with links followed, or nil if there is none.")
{
    char resolved[PATH_MAX];
    return realpath(eus_arg_path(ctx, args, 0), resolved) ? eus_c_string(ctx, resolved) : EUS_NIL;
}

typedef struct listing {
    const char *path;
    struct dirent **entries;
    int count, error;
    eus_value names;
} listing;

static void list_outside(void *data)
{
    listing *l = data;
    l->count = scandir(l->path, &l->entries, NULL, NULL);
    l->error = l->count < 0 ? errno : 0;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp((*(struct dirent *const *)a)->d_name, (*(struct dirent *const *)b)->d_name);
}

static void collect_names(eus_context *ctx, void *data)
{
    listing *l = data;
    for (int i = l->count; i-- > 0;)
        l->names = eus_cons(ctx, eus_c_string(ctx, l->entries[i]->d_name), l->names);
}

static void free_entries(__attribute__((unused)) eus_context *ctx, void *data)
{
    listing *l = data;
    for (int i = 0; i < l->count; i++)
        free(l->entries[i]);
    free(l->entries);
}

EUS_DEFUN(directory, "directory", "(&optional (path \".\"))",
          "The sorted names in a folder, with \".\" and \"..\"; nil if there is no such folder.")
{
    listing l = {.path = eus_has_arg(args, 0) ? eus_arg_path(ctx, args, 0) : ".", .names = EUS_NIL};
    eus_blocking(ctx, list_outside, &l);
    if (l.error && l.error != ENOENT && l.error != ENOTDIR)
        eus_io_error(ctx, "list", eus_c_string(ctx, l.path), l.error);
    if (l.count > 0) {
        qsort(l.entries, l.count, sizeof *l.entries, compare_names);
        eus_protect(ctx, collect_names, free_entries, &l);
    }
    return l.names;
}

static void find_data_folder(eus_context *ctx, __attribute__((unused)) void *state)
{
    static const char *const installed[] = {"/usr/share/euslisp/", "/usr/local/share/euslisp/"};
    const char *folder = getenv("EUSDIR");
    for (size_t i = 0; (!folder || !*folder) && i < sizeof installed / sizeof *installed; i++)
        folder = access(installed[i], X_OK) == 0 ? installed[i] : NULL;
    if (!folder)
        folder = EUS_DATA_FOLDER;
    size_t length = strlen(folder);
    eus_value name = eus_make_vector(ctx, EUS_CLASS_STRING, length + (folder[length - 1] != '/'));
    memcpy(eus_bytes(name), folder, length);
    eus_bytes(name)[eus_vector_length(name) - 1] = '/';
    eus_define_variable(ctx, "*eusdir*", name);
}

EUS_STATE(data_folder_state, .open = find_data_folder);
