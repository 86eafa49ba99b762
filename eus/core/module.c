/* Loading the parts of the library: modules, embedded files and autoloaded names.
 *
 * One thread loads at a time. Others wait for it before they compile anything or report a name as
 * undefined, so none sees half a file. */
#include "eus/core/boot.h"
#include "eus/core/condition.h"
#include "eus/core/function.h"
#include "eus/core/hooks.h"
#include "eus/core/package.h"
#include "eus/core/unwind.h"
#include "thread/priority.h"

extern const eus_embedded_file eus_embedded_files[] EUS_HIDDEN;

typedef struct library_state {
    eus_value loaded;    /* the names of modules and paths of files, as strings */
    eus_value cut_short; /* the same, of the loads that ran out of stack or heap */
    pthread_mutex_t lock;
    eus_context *loader;
} library_state;

static void open_library(eus_context *ctx, void *state)
{
    (void)ctx;
    thread_init_mutex(&((library_state *)state)->lock, true);
}

EUS_STATE(library, .size = sizeof(library_state), .roots = 2, .open = open_library);

void eus_library_after_fork(eus_context *ctx)
{
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    if (state->loader != ctx)
        open_library(ctx, state);
}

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
    eus_value record;         /* its cons in the list of what is loaded, or 0 until it begins */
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

static void install_module(eus_context *ctx, const eus_module *module)
{
    for (size_t i = 0; i < sizeof module->packages / sizeof *module->packages; i++)
        if (module->packages[i])
            eus_ensure_package(ctx, module->packages[i]);
    /* The core's primitives come earlier, because the state hooks need them. */
    if (module != eus_modules)
        eus_install_primitives(ctx, module->name);
    if (module->source)
        load_file(ctx, module->source);
}

static void load_once(eus_context *ctx, void *data)
{
    library_load *load = data;
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    if (eus_has_loaded(ctx, load->name))
        return;
    load->record = eus_cons(ctx, eus_c_string(ctx, load->name), state->loaded);
    mem_store_root(&ctx->mutator, &state->loaded, load->record);
    if (load->module)
        install_module(ctx, load->module);
    else
        load_file(ctx, load->name);
    load->loaded = true;
}

static bool has_run_out_of_room(eus_context *ctx)
{
    return ctx->overflowed ||
           (eus_is_condition(ctx, ctx->thrown) &&
            eus_slot(ctx->thrown, EUS_CONDITION_CAUSE) == eus_fixnum(EUS_ERROR_HEAP));
}

/* A load that failed can be asked for again. The heap may be full, so the record's own cons moves
 * from one list to the other. */
static void note_failure(eus_context *ctx, library_state *state, eus_value record)
{
    eus_value before = state->loaded;
    while (before != record && eus_cdr(before) != record)
        before = eus_cdr(before);
    if (before == record)
        mem_store_root(&ctx->mutator, &state->loaded, eus_cdr(record));
    else
        eus_set_cdr(ctx, before, eus_cdr(record));
    if (has_run_out_of_room(ctx)) {
        eus_set_cdr(ctx, record, state->cut_short);
        mem_store_root(&ctx->mutator, &state->cut_short, record);
    }
}

static void end_load(eus_context *ctx, void *data)
{
    library_load *load = data;
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    ctx->in_library = load->was_in_library;
    if (load->record && !load->loaded)
        note_failure(ctx, state, load->record);
    if (load->outermost) {
        eus_set_stack_limits(ctx, ctx->overflowed);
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

/* The depth of a first use is no fault of the file's, so it gets half of what an overflow would. */
static void lend_stacks(eus_context *ctx)
{
    const eus_value *stack_limit = ctx->stack_limit;
    const char *c_stack_limit = ctx->c_stack_limit;
    bool overflowed = ctx->overflowed;
    eus_set_stack_limits(ctx, true);
    ctx->overflowed = overflowed;
    ctx->stack_limit -= (ctx->stack_limit - stack_limit) / 2;
    ctx->c_stack_limit += (c_stack_limit - ctx->c_stack_limit) / 2;
}

static bool load_part(eus_context *ctx, const char *name, const eus_module *module)
{
    library_load load = {.name = name, .module = module};
    begin_load(ctx, &load);
    if (load.outermost)
        lend_stacks(ctx);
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

static const eus_module *find_module(const char *name)
{
    for (const eus_module *module = eus_modules; module->name; module++)
        if (strcmp(module->name, name) == 0)
            return module;
    return NULL;
}

void eus_load_module(eus_context *ctx, const char *name)
{
    const eus_module *module = find_module(name);
    if (!module)
        eus_error(ctx, EUS_ERROR_VALUE, "there is no module named %s", name);
    load_part(ctx, name, module);
}

static void take_cut_short(eus_context *ctx, void *name)
{
    library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    *(eus_value *)name = eus_first(state->cut_short);
    mem_store_root(&ctx->mutator, &state->cut_short, eus_rest(state->cut_short));
}

/* The half of a file that was loaded may need any name of the other half. */
static bool finish_loads(eus_context *ctx)
{
    const library_state *state = EUS_RUNTIME_STATE(ctx->runtime, library);
    bool finished = false;
    while (!ctx->in_library && mem_load(&state->cut_short) != EUS_NIL) {
        eus_value name;
        eus_with_library_at_rest(ctx, take_cut_short, &name);
        finished |=
            name != EUS_NIL && load_part(ctx, eus_bytes(name), find_module(eus_bytes(name)));
    }
    return finished;
}

bool eus_autoload(eus_context *ctx, eus_value symbol)
{
    eus_value cell = eus_symbol_cell(ctx, symbol);
    eus_value path = eus_slot(cell, EUS_SYMBOL_AUTOLOAD);
    if (path == EUS_NIL)
        return finish_loads(ctx) || eus_await_library(ctx);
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
