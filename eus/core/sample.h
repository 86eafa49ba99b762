/* The places at which a thread pays what it owes to a running profile. See eus/profile/profile.h.
 */
#ifndef EUS_CORE_SAMPLE_H
#define EUS_CORE_SAMPLE_H

#include "eus/core/hooks.h"

enum { EUS_ATTENTION_SAMPLE = 4 };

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

#endif
