/* Loading the parts of the library: modules, embedded files and autoloaded names.
 *
 * One thread loads at a time. Others wait for it before they compile anything or report a name as
 * undefined, so none sees half a file. */
#include "eus/core/boot.h"
#include "eus/core/function.h"
#include "eus/core/hooks.h"
#include "eus/core/package.h"

extern const eus_embedded_file eus_embedded_files[] EUS_HIDDEN;

typedef struct library_state {
    eus_value loaded; /* the names of modules and paths of files, as strings */
    pthread_mutex_t lock;
    eus_context *loader;
} library_state;

static void open_library(eus_context *ctx, void *state)
{
    (void)ctx;
    pthread_mutex_init(&((library_state *)state)->lock, NULL);
}

EUS_STATE(library, .size = sizeof(library_state), .roots = 1, .open = open_library);

const eus_embedded_file *eus_find_embedded(const char *path)
{
    for (const eus_embedded_file *file = eus_embedded_files; file->path; file++)
        if (strcmp(file->path, path) == 0)
            return file;
    return NULL;
}

static void take_lock(void *lock)
{
    pthread_mutex_lock(lock);
}

bool eus_await_library(eus_context *ctx)
{
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    const eus_context *loader = __atomic_load_n(&state->loader, __ATOMIC_ACQUIRE);
    if (likely(!loader) || loader == ctx)
        return false;
    eus_blocking(ctx, take_lock, &state->lock);
    pthread_mutex_unlock(&state->lock);
    return true;
}

typedef struct library_load {
    const char *name;
    const eus_module *module; /* NULL for a single file */
    bool outermost, was_in_library, loaded;
} library_load;

static void load_file(eus_context *ctx, const char *path)
{
    const eus_embedded_file *file = eus_find_embedded(path);
    if (!file)
        eus_error(ctx, EUS_ERROR_IO, "the library has no file %s", path);
    size_t depth = eus_binding_depth(ctx);
    eus_bind(ctx, EUS_KNOWN(ctx, "*package*"), eus_ensure_package(ctx, "LISP"));
    eus_load_text(ctx, NULL, file->begin, (size_t)(file->end - file->begin));
    eus_unbind(ctx, depth);
}

eus_value eus_loaded_parts(const eus_context *ctx)
{
    const library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    return __atomic_load_n(&state->loaded, __ATOMIC_ACQUIRE);
}

bool eus_has_loaded(const eus_context *ctx, const char *name)
{
    eus_value rest = eus_loaded_parts(ctx);
    while (rest != EUS_NIL && strcmp(eus_bytes(eus_car(rest)), name) != 0)
        rest = eus_cdr(rest);
    return rest != EUS_NIL;
}

static void load_once(eus_context *ctx, void *data)
{
    library_load *load = data;
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    if (eus_has_loaded(ctx, load->name))
        return;
    mem_store_root(&ctx->mutator, &state->loaded,
                   eus_cons(ctx, eus_c_string(ctx, load->name), state->loaded));
    load->loaded = true;
    const eus_module *module = load->module;
    if (!module) {
        load_file(ctx, load->name);
        return;
    }
    for (size_t i = 0; i < sizeof module->packages / sizeof *module->packages; i++)
        if (module->packages[i])
            eus_ensure_package(ctx, module->packages[i]);
    /* The core's primitives come earlier, because the state hooks need them. */
    if (module != eus_modules)
        eus_install_primitives(ctx, module->name);
    if (module->source)
        load_file(ctx, module->source);
}

static void end_load(eus_context *ctx, void *data)
{
    library_load *load = data;
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    ctx->in_library = load->was_in_library;
    if (load->outermost) {
        __atomic_store_n(&state->loader, NULL, __ATOMIC_RELEASE);
        pthread_mutex_unlock(&state->lock);
    }
}

static void begin_load(eus_context *ctx, library_load *load)
{
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    load->outermost = __atomic_load_n(&state->loader, __ATOMIC_ACQUIRE) != ctx;
    load->was_in_library = ctx->in_library;
    if (load->outermost) {
        eus_blocking(ctx, take_lock, &state->lock);
        __atomic_store_n(&state->loader, ctx, __ATOMIC_RELEASE);
    }
}

static bool load_part(eus_context *ctx, const char *name, const eus_module *module)
{
    library_load load = {.name = name, .module = module};
    begin_load(ctx, &load);
    ctx->in_library = true;
    eus_protect(ctx, load_once, end_load, &load);
    return load.loaded;
}

void eus_with_library_at_rest(eus_context *ctx, eus_body *body, void *data)
{
    library_load load = {0};
    begin_load(ctx, &load);
    body(ctx, data);
    end_load(ctx, &load);
}

void eus_load_embedded(eus_context *ctx, const char *path)
{
    load_part(ctx, path, NULL);
}

void eus_load_module(eus_context *ctx, const char *name)
{
    const eus_module *module = eus_modules;
    while (module->name && strcmp(module->name, name) != 0)
        module++;
    if (!module->name)
        eus_error(ctx, EUS_ERROR_VALUE, "there is no module named %s", name);
    load_part(ctx, name, module);
}

bool eus_autoload(eus_context *ctx, eus_value symbol)
{
    eus_value cell = eus_symbol_cell(ctx, symbol);
    eus_value path = eus_slot(cell, EUS_SYMBOL_AUTOLOAD);
    if (path == EUS_NIL)
        return eus_await_library(ctx);
    load_part(ctx, eus_bytes(path), NULL);
    /* From inside the file itself, the name may still be to come. */
    if (ctx->in_library)
        return true;
    eus_set_slot(ctx, cell, EUS_SYMBOL_AUTOLOAD, EUS_NIL);
    return true;
}

EUS_DEFUN(load_embedded, "lisp::load-embedded", "(path)", "Loads a file of the library, once.")
{
    return eus_boolean(load_part(ctx, eus_arg_c_string(ctx, args, 0), NULL));
}

EUS_DEFUN(load_module, "lisp::load-module", "(name)", "Installs a module of the library, once.")
{
    eus_load_module(ctx, eus_arg_c_string(ctx, args, 0));
    return EUS_T;
}

EUS_DEFUN(target_names, "lisp::target-names", "()", "The names of the emulated machines.")
{
    eus_list_builder names = EUS_EMPTY_BUILDER;
    for (const eus_module *module = eus_modules; module->name; module++)
        if (module->target)
            eus_append(ctx, &names, eus_c_string(ctx, module->name));
    return names.head;
}

EUS_DEFUN(autoload, "lisp::autoload", "(path symbols)",
          "Has the first use of any of the symbols load that file of the library.")
{
    eus_value path = eus_c_string(ctx, eus_arg_c_string(ctx, args, 0));
    for (eus_value rest = eus_arg_list(ctx, args, 1); eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value symbol = eus_car(rest);
        if (!eus_has_kind(symbol, EUS_KIND_SYMBOL))
            eus_type_error(ctx, "autoload", "a symbol", symbol);
        eus_set_slot(ctx, symbol, EUS_SYMBOL_AUTOLOAD, path);
        eus_safepoint(ctx);
    }
    return EUS_T;
}
