/* Opening and closing runtimes and contexts for a host. */
#include "eus/embed/host.h"
#include "mem/control.h"

#include <errno.h>
#include <unistd.h>

const char *eus_version(void)
{
    return PACKAGE_VERSION;
}

/* A program built for a later release may ask for what this one cannot give. */
static bool are_understood(const eus_options *options)
{
    const unsigned flags = EUS_ALLOC_GLOBAL | EUS_GC_LOG | EUS_GC_STRESS | EUS_GC_VERIFY;
    for (size_t i = 0; i < sizeof options->reserved / sizeof *options->reserved; i++)
        if (options->reserved[i])
            return false;
    return (unsigned)options->collector <= EUS_GC_CONCURRENT && !(options->flags & ~flags);
}

static bool are_possible(const eus_options *options)
{
    long processors = sysconf(_SC_NPROCESSORS_CONF);
    return (!options->heap_limit || options->heap_reserve <= options->heap_limit) &&
           (!options->stack_size || options->stack_size >= EUS_LEAST_STACK) &&
           (processors >= 64 || !(options->processors >> processors));
}

eus_runtime *eus_open(const eus_options *options)
{
    static const eus_options defaults;
    static const mem_collector collectors[] = {
        [EUS_GC_DEFAULT] = MEM_GC_NEW_AREA,
        [EUS_GC_STOP] = MEM_GC_STOP,
        [EUS_GC_NEW_AREA] = MEM_GC_NEW_AREA,
        [EUS_GC_CONCURRENT] = MEM_GC_CONCURRENT,
    };
    if (!options)
        options = &defaults;
    if (!are_understood(options) || !are_possible(options)) {
        errno = EINVAL;
        return NULL;
    }
    eus_runtime *runtime = eus_runtime_open(&(mem_options){
        .collector = collectors[options->collector],
        .limit = options->heap_limit,
        .reserve = options->heap_reserve,
        .stack_bytes = options->stack_size,
        .processors = options->processors,
        .global_allocation = options->flags & EUS_ALLOC_GLOBAL,
        .stress = options->flags & EUS_GC_STRESS,
        .verify = options->flags & EUS_GC_VERIFY,
        .log = options->flags & EUS_GC_LOG,
    });
    if (runtime)
        mem_guard_last_reserve(runtime->heap, eus_may_use_last_reserve);
    else
        errno = ENOMEM;
    return runtime;
}

void eus_close(eus_runtime *runtime)
{
    if (runtime && eus_is_usable(runtime, NULL))
        eus_runtime_close(runtime);
}

eus_context *eus_attach(eus_runtime *runtime)
{
    if (runtime && !eus_is_usable(runtime, NULL)) {
        errno = ENOTRECOVERABLE;
        return NULL;
    }
    eus_context *ctx = runtime ? eus_context_open(runtime) : NULL;
    if (ctx)
        eus_tie_to_thread(ctx);
    return ctx;
}

void eus_detach(eus_context *ctx)
{
    if (ctx && eus_is_usable(ctx->runtime, ctx))
        eus_context_close(ctx);
}
