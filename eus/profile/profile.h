/* The profiler, as the machine sees it.
 *
 * A thread runs up a debt of processor time and of bytes (ticker.h, mem_set_meter), and is asked
 * through its attention word to charge it to its stack. Safepoints alone would blame whoever comes
 * next for a primitive, or for a function with no call or loop in it. So while a profile runs, code
 * is *watched*: the word is also tested wherever one function gives way to another. Code that is
 * not watched has no trace of this. */
#ifndef EUS_PROFILE_PROFILE_H
#define EUS_PROFILE_PROFILE_H

#include "eus/vm/frame.h"

enum { EUS_ATTENTION_SAMPLE = 4 };

bool eus_is_profiling(const eus_context *ctx);
/* Belongs where a context is opened. */
void eus_identify_thread(eus_context *ctx);

/* Neither allocates in the heap, nor fails, nor is a safepoint. */
void eus_take_sample(eus_context *ctx, eus_position at);

static inline bool eus_owes_sample(const eus_context *ctx)
{
    return unlikely(mem_attention(&ctx->mutator) & EUS_ATTENTION_SAMPLE);
}

static inline void eus_sample_here(eus_context *ctx)
{
    if (eus_owes_sample(ctx))
        eus_take_sample(ctx, (eus_position){ctx->frame, ctx->pc});
}

/* For a frame that has done nothing yet. */
static inline void eus_sample_caller(eus_context *ctx, const eus_value *frame)
{
    if (eus_owes_sample(ctx))
        eus_take_sample(ctx, eus_caller_of((eus_position){frame, NULL}));
}

/* The code itself, or its twin: whichever is watched if and only if a profile runs. */
eus_code *eus_code_to_run(eus_context *ctx, eus_code *code);
/* The same for a primitive, which must be new, or the fence closed. */
void eus_choose_body(const eus_context *ctx, eus_primitive *primitive);
/* Brings all code and primitives in line with eus_is_profiling. */
void eus_update_watching(eus_context *ctx);

#endif
