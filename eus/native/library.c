#include "eus/native/library.h"

#include "base/map.h"
#include "eus/syntax/file.h"
#include "eus/syntax/text.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct linked_object {
    void *handle;
    struct linked_object *next;
} linked_object;

typedef struct native_library {
    eus_value lock;
    uint64_t interface;
    linked_object *objects;
    bool asked;         /* a program has loaded a compiled file */
    base_map functions; /* from a key_of to an eus_native_function in a linked object */
} native_library;

static void close_library(void *state)
{
    native_library *library = state;
    for (linked_object *object = library->objects, *next; object; object = next) {
        next = object->next;
        dlclose(object->handle);
        free(object);
    }
    base_map_free(&library->functions);
}

static void open_library(eus_context *ctx, void *state)
{
    (void)state;
    eus_define_variable(ctx, "lisp::*native-cache*", EUS_NIL);
}

EUS_STATE(native, .size = sizeof(native_library), .open = open_library, .close = close_library);

void eus_spell_hash(eus_hash hash, char digits[EUS_HASH_DIGITS + 1])
{
    snprintf(digits, EUS_HASH_DIGITS + 1, "%016lx%016lx", hash.words[0], hash.words[1]);
}

/* The preamble */

typedef struct inclusion {
    eus_text text;
    const eus_embedded_file *seen[32];
    size_t count;
} inclusion;

/* Our headers are built into the library, so an installed copy needs no files of its own. */
static void include(eus_context *ctx, inclusion *out, const char *path)
{
    static const char directive[] = "#include \"";
    const eus_embedded_file *file = eus_find_embedded(path);
    if (!file || out->count == sizeof out->seen / sizeof *out->seen)
        eus_error(ctx, EUS_ERROR_IO, "the header %s is not built into the library", path);
    for (size_t i = 0; i < out->count; i++)
        if (out->seen[i] == file)
            return;
    out->seen[out->count++] = file;
    for (const char *line = file->begin, *end; line < file->end; line = end) {
        end = line + strcspn(line, "\n") + 1;
        if (strncmp(line, directive, sizeof directive - 1) == 0) {
            const char *name = line + sizeof directive - 1;
            include(ctx, out, eus_bytes(eus_make_string(ctx, name, strcspn(name, "\""))));
        } else {
            eus_text_add(ctx, &out->text, line, (size_t)(end - line));
        }
    }
}

/* In the preamble, so that the interfaces of two architectures differ. */
#ifdef __aarch64__
#define ARCHITECTURE "aarch64"
#else
#define ARCHITECTURE "x86_64"
#endif

eus_value eus_native_preamble(eus_context *ctx)
{
    inclusion out = {.count = 0};
    eus_text_open(&out.text);
    /* Each service's declaration thereby becomes the definition of a pointer to it. */
#define REDIRECT(name) "#define " #name " (*" #name "_pointer)\n"
    eus_text_add_c(ctx, &out.text,
                   "#define EUS_GENERATED " ARCHITECTURE "\n" EUS_NATIVE_SERVICES(REDIRECT));
    include(ctx, &out, "eus/native/prelude.h");
#define LINK(name) #name "_pointer = *services++;\n"
    eus_text_add_c(
        ctx, &out.text,
        "static void link_services(void *const *services)\n{\n" EUS_NATIVE_SERVICES(LINK) "}\n");
    return eus_text_string(ctx, &out.text);
}

uint64_t eus_native_interface(eus_context *ctx)
{
    native_library *library = EUS_RUNTIME_STATE(ctx->runtime, native);
    if (!mem_load(&library->interface)) {
        eus_value preamble = eus_native_preamble(ctx);
        __atomic_store_n(&library->interface,
                         eus_hash_bytes(eus_bytes(preamble), eus_vector_length(preamble)).words[0],
                         __ATOMIC_RELAXED);
    }
    return mem_load(&library->interface);
}

/* The table of functions */

/* A key has room for half of a hash. So a function takes the first odd key, counting from that
 * half, which no other function has. */
static uint64_t key_of(const native_library *library, const uint64_t hash[2])
{
    for (uint64_t key = hash[0] | 1;; key += 2) {
        const eus_native_function *known = base_map_probe(&library->functions, key)->pointer;
        if (!known || (known->hash[0] == hash[0] && known->hash[1] == hash[1]))
            return key;
    }
}

static void enter_functions(eus_context *ctx, void *handle, const eus_native_exports *exports)
{
#define ADDRESS(name) (void *)name,
    static void *const services[] = {EUS_NATIVE_SERVICES(ADDRESS)};
    native_library *library = EUS_RUNTIME_STATE(ctx->runtime, native);
    linked_object *object = malloc(sizeof *object);
    eus_lock(ctx, &library->lock);
    if (!object || !base_map_reserve(&library->functions, exports->count)) {
        free(object);
        dlclose(handle);
        eus_heap_exhausted(ctx, exports->count);
    }
    *object = (linked_object){handle, library->objects};
    library->objects = object;
    exports->link(services);
    for (size_t i = 0; i < exports->count; i++) {
        const eus_native_function *function = &exports->functions[i];
        base_map_enter(&library->functions, key_of(library, function->hash))->pointer = function;
    }
    eus_unlock(ctx, &library->lock);
}

static eus_native_body *find_linked(eus_context *ctx, eus_hash hash)
{
    native_library *library = EUS_RUNTIME_STATE(ctx->runtime, native);
    eus_lock(ctx, &library->lock);
    const eus_native_function *function = NULL;
    if (library->functions.count)
        function = base_map_probe(&library->functions, key_of(library, hash.words))->pointer;
    eus_unlock(ctx, &library->lock);
    return function ? function->body : NULL;
}

/* Linking */

/* What is wrong with a file's content, or NULL. */
static const char *check_seal(const char *bytes, size_t length, eus_seal *seal)
{
    if (length >= sizeof *seal)
        memcpy(seal, bytes + length - sizeof *seal, sizeof *seal);
    if (length < sizeof *seal || memcmp(seal->magic, EUS_SEAL_MAGIC, sizeof seal->magic) != 0)
        return "it was not made by Nereus's compile-file, or has been cut short or stripped. Compile its source again; a C library is loaded with load-foreign";
    if (seal->payload_length > length - sizeof *seal ||
        seal->checksum != eus_hash_bytes(bytes, length - sizeof seal->checksum).words[0])
        return "it is damaged. Compile its source again";
    return NULL;
}

typedef struct opening {
    const char *path;
    void *handle;
    char problem[256];
} opening;

static void open_object(void *data)
{
    opening *request = data;
    request->handle = dlopen(request->path, RTLD_NOW | RTLD_LOCAL);
    if (!request->handle)
        snprintf(request->problem, sizeof request->problem, "%s", dlerror());
}

/* The loader answers a name that it has seen with the old object, even after the file has been
 * replaced. Another spelling of the same name makes it look again. */
static const char *link_object(eus_context *ctx, const char *path, uint64_t identity)
{
    eus_text name;
    eus_text_open(&name);
    eus_text_add_c(ctx, &name, path[0] == '/' ? "" : "./");
    eus_text_add(ctx, &name, path, strlen(path) + 1);
    while (name.length < PATH_MAX) {
        opening request = {.path = name.bytes};
        eus_blocking(ctx, open_object, &request);
        if (!request.handle)
            return eus_bytes(eus_c_string(ctx, request.problem));
        const eus_native_exports *exports = dlsym(request.handle, "eus_native_module");
        if (exports && exports->identity == identity) {
            enter_functions(ctx, request.handle, exports);
            return NULL;
        }
        dlclose(request.handle);
        eus_text_insert(ctx, &name, name.bytes[0] == '.', '/', 1);
    }
    return "it was overwritten while an older version was in use. Remove it and copy it again";
}

static eus_value payload_of(eus_context *ctx, eus_value content, const eus_seal *seal)
{
    size_t end = eus_vector_length(content) - sizeof *seal;
    return eus_make_string(ctx, eus_bytes(content) + end - seal->payload_length,
                           seal->payload_length);
}

static eus_seal arg_seal(eus_context *ctx, eus_args args)
{
    eus_value content = eus_arg_string(ctx, args, 1);
    eus_seal seal;
    const char *problem = check_seal(eus_bytes(content), eus_vector_length(content), &seal);
    if (problem)
        eus_error(ctx, EUS_ERROR_IO, "cannot load %s: %s", eus_arg_path(ctx, args, 0), problem);
    return seal;
}

EUS_DEFUN(native_payload, "lisp::native-payload", "(path content)",
          "The payload of a shared object that compile-file made, in any release.")
{
    eus_seal seal = arg_seal(ctx, args);
    return payload_of(ctx, args.values[1], &seal);
}

EUS_DEFUN(native_fits, "lisp::native-fits-p", "(path content)",
          "Whether a shared object was made by this release, for this architecture.")
{
    return eus_boolean(arg_seal(ctx, args).interface == eus_native_interface(ctx));
}

EUS_DEFUN(
    link_native, "lisp::link-native", "(path content)",
    "Links a shared object that compile-file made. Gives nil, or why its code cannot be used.")
{
    eus_seal seal = arg_seal(ctx, args);
    const char *problem = seal.interface == eus_native_interface(ctx)
                              ? link_object(ctx, eus_arg_path(ctx, args, 0), seal.identity)
                              : "it was compiled by another release, or for another architecture";
    native_library *library = EUS_RUNTIME_STATE(ctx->runtime, native);
    if (!problem)
        __atomic_store_n(&library->asked, true, __ATOMIC_RELAXED);
    return problem ? eus_c_string(ctx, problem) : EUS_NIL;
}

/* A file that is missing or damaged only means that its functions are compiled again. */

typedef struct cached_file {
    char path[PATH_MAX];
    char *bytes;
    size_t length;
} cached_file;

/* Its date becomes that of its last use, by which the cache is pruned. */
static void read_cached(void *data)
{
    cached_file *file = data;
    FILE *stream = fopen(file->path, "rbe");
    struct stat status;
    if (!stream)
        return;
    if (fstat(fileno(stream), &status) == 0 && (file->bytes = malloc((size_t)status.st_size + 1)))
        file->length = fread(file->bytes, 1, (size_t)status.st_size, stream);
    futimens(fileno(stream), NULL);
    fclose(stream);
}

eus_native_body *eus_find_cached(eus_context *ctx, const char *folder, eus_hash hash)
{
    eus_native_body *body = find_linked(ctx, hash);
    if (body || !folder)
        return body;
    char digits[EUS_HASH_DIGITS + 1];
    eus_spell_hash(hash, digits);
    cached_file file = {.length = 0};
    snprintf(file.path, sizeof file.path, "%s/%s", folder, digits);
    eus_blocking(ctx, read_cached, &file);
    eus_seal seal;
    bool whole = !check_seal(file.bytes, file.length, &seal);
    free(file.bytes);
    if (!whole || seal.interface != eus_native_interface(ctx))
        return NULL;
    return link_object(ctx, file.path, seal.identity) ? NULL : find_linked(ctx, hash);
}

/* That of --native, or NULL. */
static const char *cache_folder(eus_context *ctx)
{
    eus_value folder = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*native-cache*"));
    return eus_has_kind(folder, EUS_KIND_STRING) ? eus_bytes(folder) : NULL;
}

bool eus_has_native_code(eus_context *ctx)
{
    const native_library *library = EUS_RUNTIME_STATE(ctx->runtime, native);
    return __atomic_load_n(&library->asked, __ATOMIC_RELAXED) || cache_folder(ctx);
}

eus_native_body *eus_find_native(eus_context *ctx, eus_hash hash)
{
    return eus_find_cached(ctx, cache_folder(ctx), hash);
}

/* The library's own machine code. The program that writes it is linked without it. */

extern const eus_precompiled_library eus_precompiled EUS_HIDDEN __attribute__((weak));

bool eus_is_precompiled(eus_context *ctx, eus_value name)
{
    if (!&eus_precompiled || !eus_has_kind(name, EUS_KIND_SYMBOL))
        return false;
    const char *text = eus_bytes(eus_symbol_name(ctx, name));
    for (const char *const *known = eus_precompiled.names; *known; known++)
        if (**known == *text && strcmp(*known, text) == 0)
            return true;
    return false;
}

eus_native_body *eus_find_precompiled(eus_hash hash)
{
    for (size_t i = 0; i < eus_precompiled.count; i++)
        if (memcmp(eus_precompiled.functions[i].hash, hash.words, sizeof hash.words) == 0)
            return eus_precompiled.functions[i].body;
    return NULL;
}

EUS_DEFUN(native_interface, "lisp::native-interface", "()",
          "A name that differs between versions whose shared objects do not fit each other.")
{
    char digits[EUS_HASH_DIGITS + 1];
    eus_spell_hash((eus_hash){{eus_native_interface(ctx), 0}}, digits);
    return eus_make_string(ctx, digits, EUS_HASH_DIGITS / 2);
}
