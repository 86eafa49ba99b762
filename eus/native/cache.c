#include "eus/native/cache.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { DEFAULT_LIMIT = 128 << 20, ABANDONED_SECONDS = 24 * 60 * 60 };

static void define_limit(eus_context *ctx, void *state)
{
    (void)state;
    eus_define_variable(ctx, "comp:*cache-limit*", eus_fixnum(DEFAULT_LIMIT));
}

EUS_STATE(cache_variables, .open = define_limit);

uint64_t eus_cache_limit(eus_context *ctx)
{
    eus_value limit = eus_symbol_value(ctx, EUS_KNOWN(ctx, "comp::*cache-limit*"));
    return eus_is_fixnum(limit) && (int64_t)limit >= 0 ? limit >> 2 : DEFAULT_LIMIT;
}

bool eus_name_cache_folder(eus_context *ctx, eus_cache_folder *folder)
{
    uint64_t interface = eus_native_interface(ctx);
    const char *given = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    bool is_given = given && given[0] == '/';
    if (!is_given && !(home && home[0] == '/'))
        return false;
    return (size_t)snprintf(folder->path, sizeof folder->path, "%s%s/nereus/%016lx",
                            is_given ? given : home, is_given ? "" : "/.cache",
                            interface) < sizeof folder->path;
}

bool eus_make_cache_folder(const eus_cache_folder *folder)
{
    eus_cache_folder above = *folder;
    for (char *slash = strchr(above.path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(above.path, S_IRWXU);
        *slash = '/';
    }
    struct stat status;
    return mkdir(folder->path, S_IRWXU) == 0 ||
           (errno == EEXIST && stat(folder->path, &status) == 0 && S_ISDIR(status.st_mode));
}

/* Pruning */

typedef struct object {
    time_t used;
    uint64_t bytes;
    char *path;
} object;

typedef struct census {
    object *objects;
    size_t count, capacity;
    uint64_t bytes;
} census;

typedef void visitor(census *found, const char *path, const struct dirent *entry);

static void visit_folder(census *found, const char *folder, visitor *visit)
{
    DIR *stream = opendir(folder);
    for (const struct dirent *entry; stream && (entry = readdir(stream));) {
        char path[PATH_MAX];
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
            (size_t)snprintf(path, sizeof path, "%s/%s", folder, entry->d_name) < sizeof path)
            visit(found, path, entry);
    }
    if (stream)
        closedir(stream);
}

/* Any other file is what a compiler left when it was killed. */
static void count_file(census *found, const char *path, const struct dirent *entry)
{
    struct stat status;
    if (entry->d_type == DT_LNK || lstat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return;
    const char *suffix = strrchr(entry->d_name, '.');
    if (!suffix || strcmp(suffix, ".so") != 0) {
        if (status.st_mtime < time(NULL) - ABANDONED_SECONDS)
            unlink(path);
        return;
    }
    if (found->count == found->capacity) {
        object *more = realloc(found->objects, (2 * found->count + 64) * sizeof *more);
        if (!more)
            return;
        found->objects = more;
        found->capacity = 2 * found->count + 64;
    }
    found->objects[found->count++] = (object){status.st_mtime, status.st_size, strdup(path)};
    found->bytes += (uint64_t)status.st_size;
}

static void remove_if_dangling(census *found, const char *path, const struct dirent *entry)
{
    (void)found, (void)entry;
    if (access(path, F_OK) != 0 && errno == ENOENT)
        unlink(path);
}

/* Whatever else a user keeps beside them is left alone. */
static bool is_interface(const struct dirent *entry)
{
    return strspn(entry->d_name, "0123456789abcdef") == EUS_HASH_DIGITS / 2 &&
           !entry->d_name[EUS_HASH_DIGITS / 2];
}

static void count_folder(census *found, const char *path, const struct dirent *entry)
{
    if (is_interface(entry))
        visit_folder(found, path, count_file);
}

static void tidy_folder(census *found, const char *path, const struct dirent *entry)
{
    if (is_interface(entry))
        visit_folder(found, path, remove_if_dangling);
}

static int by_last_use(const void *a, const void *b)
{
    time_t first = ((const object *)a)->used, second = ((const object *)b)->used;
    return (first > second) - (first < second);
}

void eus_prune_cache(const eus_cache_folder *folder, uint64_t limit)
{
    eus_cache_folder root = *folder;
    *strrchr(root.path, '/') = '\0';
    census found = {0};
    visit_folder(&found, root.path, count_folder);
    if (found.bytes > limit) {
        qsort(found.objects, found.count, sizeof *found.objects, by_last_use);
        /* Down to three quarters, so that the next object does not call for all this again. */
        for (size_t i = 0; i < found.count && found.bytes > limit - limit / 4; i++)
            if (found.objects[i].path && unlink(found.objects[i].path) == 0)
                found.bytes -= found.objects[i].bytes;
        visit_folder(&found, root.path, tidy_folder);
    }
    for (size_t i = 0; i < found.count; i++)
        free(found.objects[i].path);
    free(found.objects);
}

typedef struct opening {
    eus_cache_folder folder;
    uint64_t limit;
    bool made;
} opening;

static void open_folder(void *data)
{
    opening *request = data;
    request->made = eus_make_cache_folder(&request->folder);
    eus_prune_cache(&request->folder, request->limit);
}

EUS_DEFUN(open_cache, "lisp::open-native-cache", "()",
          "Makes the cache's folder, prunes the cache to its limit, and gives the folder's name.")
{
    opening request = {.limit = eus_cache_limit(ctx)};
    if (!eus_name_cache_folder(ctx, &request.folder))
        eus_error(ctx, EUS_ERROR_IO, "--native has no cache folder: set XDG_CACHE_HOME or HOME");
    eus_blocking(ctx, open_folder, &request);
    if (!request.made)
        eus_error(ctx, EUS_ERROR_IO,
                  "--native cannot make its cache folder \"%s\". Name another in XDG_CACHE_HOME",
                  request.folder.path);
    return eus_c_string(ctx, request.folder.path);
}
