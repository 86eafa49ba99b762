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

/* Watched code has one constant, the code that it was copied from, which keeps the others alive. */
static eus_code *original_of(const eus_code *watched)
{
    return eus_code_of(watched->constants);
}

static eus_value call_watched_native(eus_context *ctx, eus_value *frame)
{
    const eus_code *code = eus_frame_code(frame);
    eus_value result = original_of(code)->native(ctx, frame);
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

static bool is_return(int32_t opcode)
{
    return opcode == EUS_DO_RETURN || opcode == EUS_DO_RETURN_K;
}

static void watch_returns(eus_code *code)
{
    static const struct {
        int32_t first, second;
    } pairs[] = {
#define PAIR(first, second) [EUS_DO_##first##_THEN_##second] = {EUS_DO_##first, EUS_DO_##second},
        EUS_PAIRS(PAIR)
#undef PAIR
    };
    /* The last word is only there for a return address to point at. */
    const int32_t *end = code->instructions + code->length - 1;
    for (int32_t *pc = code->instructions; pc < end;) {
        int32_t opcode = pairs[*pc].first ? pairs[*pc].first : *pc;
        if (is_return(pairs[*pc].second)) /* the pair would go straight past the watch */
            *pc = opcode;
        else if (is_return(*pc))
            *pc += EUS_DO_WATCHED_RETURN - EUS_DO_RETURN;
        pc += instruction_length(opcode);
    }
}

/* A copy, because other threads may be running the original. */
eus_code *eus_code_to_run(eus_context *ctx, eus_code *code)
{
    if (likely(code->watched == eus_is_profiling(ctx)))
        return code;
    if (code->watched) {
        __atomic_store_n(&original_of(code)->signature, mem_load(&code->signature),
                         __ATOMIC_RELAXED);
        return original_of(code);
    }
    eus_code *copy = eus_copy_code(ctx, code);
    copy->constants = eus_object(code);
    copy->watched = true;
    if (code->native)
        copy->native = call_watched_native;
    else
        watch_returns(copy);
    return copy;
}

void eus_choose_body(const eus_context *ctx, eus_primitive *primitive)
{
    primitive->body = eus_is_profiling(ctx) ? call_watched_primitive : primitive->type->body;
}

static void visit_cell(mem_cell *cell, size_t words, void *ctx)
{
    expect(mem_has_closed_fence(&((eus_context *)ctx)->mutator));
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
