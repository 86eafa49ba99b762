/* Who may use the memory that a full heap keeps back from programs. It is for reading and compiling
 * the form that frees the rest, so whatever a program could hold on to must not come from it. */
#include "eus/core/frame.h"
#include "eus/embed/host.h"

static bool is_of_program(eus_value function)
{
    return eus_has_kind(function, EUS_KIND_CLOSURE) &&
           !(eus_template_flags(eus_slot(function, EUS_CLOSURE_TEMPLATE)) & EUS_TEMPLATE_LIBRARY);
}

static bool is_being_compiled(const eus_context *ctx, eus_position at)
{
    const eus_code *code = eus_code_of(eus_slot(at.frame[EUS_FRAME_FUNCTION], EUS_CLOSURE_CODE));
    return !at.pc && (mem_load(&code->signature) ^ mem_load(&ctx->runtime->definition_epoch)) >=
                         EUS_EPOCH_STEP;
}

bool eus_may_use_last_reserve(mem_mutator *mutator)
{
    const eus_context *ctx = (const eus_context *)mutator;
    if (ctx->in_library)
        return true;
    for (eus_position at = {ctx->frame, ctx->pc}; at.frame; at = eus_caller_of(at))
        if (is_of_program(at.frame[EUS_FRAME_FUNCTION]))
            return is_being_compiled(ctx, at);
    return eus_host_of(ctx)->reads_source;
}
