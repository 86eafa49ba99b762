/* Turning arguments into parameters: optional ones, the rest, and keywords.
 *
 * A function that only hands its rest on to apply gets no list. Those arguments stay where the
 * caller put them, with EUS_ABSENT after them, and the parameter holds their address, which looks
 * like a fixnum; or nil if there are none. Such a rest is called forwarded. The function's frame
 * moves out of their way: up the value stack, from where it returns through EUS_MOVED_PC to the
 * frame that it left, or to the C stack if the function is native. */
#ifndef EUS_CORE_ARGUMENTS_H
#define EUS_CORE_ARGUMENTS_H

#include "eus/core/frame.h"

/* A vector of the keywords in a list, with a hash table of their positions hidden behind it. */
eus_value eus_make_keywords(eus_context *ctx, eus_value list);

/* As eus_sort_arguments, for code that may forward its rest. Gives the frame to run in. */
eus_value *eus_arrange_frame(eus_context *ctx, const eus_code *code, size_t count);

/* Makes a frame on the C stack that takes the place of another among the callers. */
static inline void eus_copy_header(eus_value *copy, const eus_value *frame, const eus_code *code)
{
    copy[EUS_FRAME_OUTER_PC] = mem_load(&frame[EUS_FRAME_OUTER_PC]);
    copy[EUS_FRAME_RETURN] = mem_load(&frame[EUS_FRAME_RETURN]);
    copy[EUS_FRAME_CALLER] = mem_load(&frame[EUS_FRAME_CALLER]);
    copy[EUS_FRAME_CODE] = (eus_value)code;
    copy[EUS_FRAME_FUNCTION] = frame[EUS_FRAME_FUNCTION];
}

enum { EUS_MOST_NATIVE_PARAMETERS = 80 };

/* Runs native code on arguments that do not fit it as they come. The frame may be on either stack,
 * and has room for one more word. */
eus_value eus_enter_native(eus_context *ctx, eus_value *frame, const eus_code *code, size_t count);

/* Whether the code is native and valid, and nothing keeps the thread from entering it. `here` is
 * near the end of the C stack. */
static inline bool eus_may_enter_native(const eus_context *ctx, const eus_code *code,
                                        const void *here)
{
    return code->native &&
           (mem_load(&code->signature) ^ mem_load(&ctx->runtime->definition_epoch)) <
               EUS_EPOCH_STEP &&
           likely((const char *)here >= ctx->native_limit && !mem_attention(&ctx->mutator));
}

/* Copies the elements of a list or of a forwarded rest. Gives their end, or NULL if they do not
 * fit below `limit` or the list does not end in nil. */
static inline eus_value *eus_spread(eus_value *to, const eus_value *limit, eus_value rest,
                                    bool forwarded)
{
    if (forwarded && rest != EUS_NIL) {
        const eus_value *from = (const eus_value *)rest;
        while (*from != EUS_ABSENT && to < limit)
            *to++ = *from++;
        return *from == EUS_ABSENT ? to : NULL;
    }
    for (; eus_is_cons(rest) && to < limit; rest = eus_cdr(rest))
        *to++ = eus_car(rest);
    return rest == EUS_NIL ? to : NULL;
}

/* A new list of a forwarded rest. */
eus_value eus_list_forwarded(eus_context *ctx, eus_value rest);

#endif
