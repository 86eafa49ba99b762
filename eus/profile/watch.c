/* Watched code: bytecode whose returns take samples, and wrappers around machine code. */
#include "eus/profile/profile.h"
#include "eus/vm/opcode.h"
#include "mem/control.h"

static eus_value call_watched_primitive(eus_context *ctx, eus_args args)
{
    const eus_value *frame = args.values;
    eus_sample_caller(ctx, frame);
    eus_value result = eus_primitive_of(frame[EUS_FRAME_FUNCTION])->type->body(ctx, args);
    /* A tail call has put its callee in the primitive's place, so the caller pays for it. */
    if (result != EUS_TAIL_CALL && eus_owes_sample(ctx))
        eus_take_sample(ctx, (eus_position){frame, NULL});
    return result;
}

static eus_value call_watched_native(eus_context *ctx, eus_value *frame)
{
    const eus_code *code = (const eus_code *)frame[EUS_FRAME_CODE];
    eus_value result = code->unwatched_native(ctx, frame);
    if (eus_owes_sample(ctx))
        eus_take_sample(ctx, (eus_position){frame, code->instructions});
    return result;
}

static size_t instruction_length(int32_t opcode)
{
    static const char *const spellings[] = {
#define SPELLING(name, operands) operands,
        EUS_OPCODES(SPELLING)
#undef SPELLING
    };
    size_t length = 1;
    for (const char *operand = spellings[opcode]; *operand; operand++)
        length += *operand == 'k' ? 2 : 1;
    return length;
}

static void switch_returns(eus_code *code)
{
    /* The last word is only there for a return address to point at. */
    const int32_t *end = code->instructions + code->length - 1;
    for (int32_t *pc = code->instructions; pc < end; pc += instruction_length(*pc)) {
        if (*pc == EUS_DO_RETURN || *pc == EUS_DO_RETURN_K)
            *pc += EUS_DO_WATCHED_RETURN - EUS_DO_RETURN;
        else if (*pc == EUS_DO_WATCHED_RETURN || *pc == EUS_DO_WATCHED_RETURN_K)
            *pc -= EUS_DO_WATCHED_RETURN - EUS_DO_RETURN;
    }
}

/* A copy, because other threads may be running the original. */
eus_code *eus_code_to_run(eus_context *ctx, eus_code *code)
{
    if (likely(code->watched == eus_is_profiling(ctx)))
        return code;
    eus_code *copy = eus_copy_code(ctx, code);
    copy->watched = !code->watched;
    if (!code->native) {
        switch_returns(copy);
    } else if (copy->watched) {
        copy->native = call_watched_native;
        copy->unwatched_native = code->native;
    } else {
        copy->native = code->unwatched_native;
    }
    return copy;
}

void eus_choose_body(const eus_context *ctx, eus_primitive *primitive)
{
    primitive->body = eus_is_profiling(ctx) ? call_watched_primitive : primitive->type->body;
}

static void visit_cell(mem_cell *cell, size_t words, void *ctx)
{
    (void)words;
    if (eus_has_kind(eus_object(cell), EUS_KIND_PRIMITIVE))
        eus_choose_body(ctx, (eus_primitive *)cell);
}

void eus_update_watching(eus_context *ctx)
{
    mem_visit_cells(&ctx->mutator, visit_cell, ctx);
    /* In a new epoch, each function's next call passes through eus_refresh_code. */
    eus_lock(ctx, &ctx->runtime->epoch_lock);
    __atomic_add_fetch(&ctx->runtime->definition_epoch, EUS_EPOCH_STEP, __ATOMIC_RELEASE);
    eus_unlock(ctx, &ctx->runtime->epoch_lock);
}
