#include "base/pages.h"
#include "eus/core/boot.h"
#include "eus/core/function.h"
#include "eus/core/package.h"
#include "thread/priority.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#define CLASS_TABLE_BYTES (EUS_CLASS_LIMIT * sizeof(eus_class_info))

static size_t known_count(void)
{
    return (size_t)(__stop_eus_known - __start_eus_known);
}

eus_value eus_intern_known(eus_context *ctx, const char *const *record)
{
    eus_value symbol = eus_intern_spelled(ctx, *record, false);
    __atomic_store_n(&ctx->known[record - __start_eus_known], symbol, __ATOMIC_RELEASE);
    return symbol;
}

static void trace_roots(void *client, mem_tracer *tracer)
{
    eus_runtime *runtime = client;
    for (uint32_t i = 0; i < runtime->class_count; i++)
        mem_trace_word(tracer, runtime->classes[i].object);
    for (size_t i = 0; i < known_count(); i++)
        mem_trace_word(tracer, runtime->known[i]);
    mem_trace_word(tracer, runtime->nil_symbol);
    mem_trace_word(tracer, runtime->t_symbol);
    mem_trace_word(tracer, runtime->uncompiled);
    eus_trace_states(runtime->states, false, tracer);
}

static eus_value make_constant_symbol(eus_context *ctx, const char *name, eus_value value)
{
    eus_value cell = eus_make_symbol(ctx, eus_c_string(ctx, name));
    eus_set_slot(ctx, cell, EUS_SYMBOL_VALUE, value);
    eus_declare_symbol(ctx, cell, EUS_CONSTANT);
    return cell;
}

static void build_world(eus_context *ctx, void *data)
{
    (void)data;
    eus_runtime *runtime = ctx->runtime;
    ctx->in_library = true;
    runtime->uncompiled = eus_object(eus_make_code(ctx, 0));
    runtime->nil_symbol = make_constant_symbol(ctx, "NIL", EUS_NIL);
    runtime->t_symbol = make_constant_symbol(ctx, "T", EUS_T);
    eus_open_packages(ctx);
    eus_open_classes(ctx);
    eus_open_conditions(ctx);
    eus_install_primitives(ctx, "core");
    for (const eus_state_type *const *type = __start_eus_states; type < __stop_eus_states; type++)
        if ((*type)->open)
            (*type)->open(ctx, runtime->states[type - __start_eus_states]);
    for (const eus_module *module = eus_modules; module->name; module++)
        if (module->at_start)
            eus_load_module(ctx, module->name);
    eus_set_symbol_value(ctx, EUS_KNOWN(ctx, "*package*"), eus_ensure_package(ctx, "USER"));
    ctx->in_library = false;
}

static void report_failure(eus_context *ctx, void *data)
{
    (void)data;
    if (eus_is_object(ctx->condition))
        fprintf(stderr, "%s\n", eus_bytes(eus_describe_condition(ctx, ctx->condition)));
}

static void stop_state(eus_context *ctx, void *data)
{
    size_t index = *(size_t *)data;
    __start_eus_states[index]->stop(ctx, ctx->runtime->states[index]);
}

static void free_runtime(eus_runtime *runtime)
{
    if (runtime->heap) {
        mem_close(runtime->heap);
        for (const eus_state_type *const *type = __start_eus_states; type < __stop_eus_states;
             type++)
            if ((*type)->close)
                (*type)->close(runtime->states[type - __start_eus_states]);
    }
    if (runtime->classes)
        munmap(runtime->classes, CLASS_TABLE_BYTES);
    pthread_mutex_destroy(&runtime->contexts_lock);
    free(runtime->known);
    free(runtime->states);
    free(runtime);
}

static eus_runtime *make_runtime(const mem_options *options)
{
    eus_runtime *runtime = calloc(1, sizeof *runtime);
    if (!runtime)
        return NULL;
    thread_init_mutex(&runtime->contexts_lock, true);
    runtime->definition_epoch = runtime->method_epoch = EUS_EPOCH_STEP;
    runtime->known = calloc(known_count(), sizeof(eus_value));
    runtime->states = eus_make_states(false);
    runtime->classes = base_map_sparse(CLASS_TABLE_BYTES);
    if (runtime->known && runtime->states && runtime->classes) {
        eus_open_class_table(runtime);
        mem_options heap_options = *options;
        heap_options.trace_roots = trace_roots;
        heap_options.trace_mutator = eus_trace_context;
        heap_options.client = runtime;
        runtime->heap = mem_open(&heap_options);
    }
    if (runtime->heap)
        return runtime;
    free_runtime(runtime);
    return NULL;
}

eus_runtime *eus_runtime_open(const mem_options *options)
{
    eus_runtime *runtime = make_runtime(options);
    eus_context *ctx = runtime ? eus_context_open(runtime) : NULL;
    bool built = ctx && eus_enter(ctx, build_world, NULL) == EUS_RETURNED;
    if (!built)
        fputs("nereus: the runtime cannot start\n", stderr);
    if (ctx && !built)
        eus_enter(ctx, report_failure, NULL);
    if (ctx)
        eus_context_close(ctx);
    if (runtime && !built)
        free_runtime(runtime);
    return built ? runtime : NULL;
}

void eus_runtime_close(eus_runtime *runtime)
{
    eus_context *ctx = eus_context_open(runtime);
    if (!ctx)
        return; /* Threads may still be running in it, so it has to stay. */
    for (size_t index = 0; __start_eus_states + index < __stop_eus_states; index++)
        if (__start_eus_states[index]->stop && eus_enter(ctx, stop_state, &index) == EUS_FAILED)
            eus_enter(ctx, report_failure, NULL);
    eus_context_close(ctx);
    if (!runtime->has_stragglers)
        free_runtime(runtime);
}
