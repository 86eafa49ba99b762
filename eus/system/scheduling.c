/* Running a control loop from Lisp: on one processor, at a real-time priority. */
#include "eus/core/primitive.h"
#include "mem/control.h"

#include <errno.h>

typedef struct control_run {
    eus_value function, result;
    int processor, priority; /* -1 to leave as it is */
    /* How the thread was before. */
    cpu_set_t processors;
    int policy;
    struct sched_param parameters;
    bool controlled;
} control_run;

static void pin(eus_context *ctx, int processor)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(processor, &one);
    if (sched_setaffinity(0, sizeof one, &one) != 0)
        eus_error(ctx, EUS_ERROR_VALUE, "sys:with-control-thread cannot run on processor %d",
                  processor);
}

static void raise_priority(eus_context *ctx, int priority)
{
    if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = priority}) != 0)
        eus_error(ctx, EUS_ERROR_IO, "sys:with-control-thread cannot take priority %d: %s",
                  priority,
                  errno == EPERM ? "that needs CAP_SYS_NICE, or an rtprio limit as high"
                                 : strerror(errno));
}

static void control(eus_context *ctx, void *data)
{
    control_run *run = data;
    if (run->processor >= 0)
        pin(ctx, run->processor);
    if (run->priority >= 0)
        raise_priority(ctx, run->priority);
    mem_set_control(&ctx->mutator, true);
    run->result = eus_apply(ctx, run->function, NULL, 0);
}

static void restore(eus_context *ctx, void *data)
{
    const control_run *run = data;
    if (run->priority >= 0)
        sched_setscheduler(0, run->policy, &run->parameters);
    if (run->processor >= 0)
        sched_setaffinity(0, sizeof run->processors, &run->processors);
    mem_set_control(&ctx->mutator, run->controlled);
}

static int setting(eus_context *ctx, eus_value value, const char *name, int least, int most)
{
    if (value == EUS_NIL)
        return -1;
    if (!eus_is_fixnum(value) || eus_fixnum_value(value) < least || eus_fixnum_value(value) > most)
        eus_error(ctx, EUS_ERROR_VALUE, "sys:with-control-thread wants a %s from %d to %d, got %v",
                  name, least, most, value);
    return (int)eus_fixnum_value(value);
}

EUS_DEFUN(call_as_control_thread, "sys::call-as-control-thread",
          "(function &key processor priority)", "What sys:with-control-thread expands to.")
{
    if (mem_options_of(ctx->runtime->heap).collector != MEM_GC_CONCURRENT)
        eus_error(ctx, EUS_ERROR_USER, "sys:with-control-thread needs --gc=concurrent");
    control_run run = {
        .function = eus_arg_function(ctx, args, 0),
        .processor = setting(ctx, eus_arg_or(args, 1, EUS_NIL), "processor", 0, CPU_SETSIZE - 1),
        .priority = setting(ctx, eus_arg_or(args, 2, EUS_NIL), "priority",
                            sched_get_priority_min(SCHED_FIFO), sched_get_priority_max(SCHED_FIFO)),
        .policy = sched_getscheduler(0),
        .controlled = ctx->mutator.part.controls};
    sched_getaffinity(0, sizeof run.processors, &run.processors);
    sched_getparam(0, &run.parameters);
    eus_protect(ctx, control, restore, &run);
    return run.result;
}
