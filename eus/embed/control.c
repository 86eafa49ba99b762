/* Making a host's thread and its law ready for a control loop. */
#include "mem/control.h"
#include "eus/core/function.h"
#include "eus/embed/host.h"

static void set_control(eus_context *ctx, void *on)
{
    mem_set_control(&ctx->mutator, *(int *)on);
}

eus_status eus_set_control_thread(eus_context *ctx, int on)
{
    if (on && mem_options_of(ctx->runtime->heap).collector != MEM_GC_CONCURRENT)
        return eus_fail(ctx, "eus_set_control_thread wants a runtime with EUS_GC_CONCURRENT");
    return eus_run(ctx, set_control, &on);
}

static void precompile(eus_context *ctx, void *function)
{
    EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "sys:precompile")),
                eus_from_host(ctx, *(eus_value *)function));
}

eus_status eus_precompile(eus_context *ctx, eus_value function)
{
    return eus_run(ctx, precompile, &function);
}
