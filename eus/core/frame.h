/* The value stack.
 *
 * A frame pointer points at a function's first register, and its first registers are its arguments.
 * The caller builds them in its own topmost registers, so a call copies nothing. The four words
 * below say where to return and what is running. A primitive has such a frame too.
 *
 * The stack is scanned conservatively up to ctx->top, so registers are never cleared, and a return
 * address is enough to keep its code alive. */
#ifndef EUS_CORE_FRAME_H
#define EUS_CORE_FRAME_H

#include "eus/core/function.h"

enum {
    EUS_FRAME_OUTER_PC = -5, /* only where C made the call: where the calling frame stood */
    EUS_FRAME_RETURN = -4,
    EUS_FRAME_CALLER = -3,
    EUS_FRAME_CODE = -2,
    EUS_FRAME_FUNCTION = -1,
    EUS_FRAME_HEADER = 4
};

/* Where a call from C, or from native code, returns to. The word before a return address names the
 * register for the result, so this holds two pairs of that word and a HALT instruction, and the
 * addresses are those of the instructions. They do the same, but tell who made the call. A third
 * pair is for frames that have moved up; see eus/core/arguments.h. */
extern const int32_t eus_halt[] EUS_HIDDEN;
#define EUS_HALT_PC (eus_halt + 1)
#define EUS_NATIVE_HALT_PC (eus_halt + 3)
#define EUS_MOVED_PC (eus_halt + 5)

typedef struct eus_position {
    const eus_value *frame;
    const int32_t *pc; /* NULL if no bytecode runs in the frame */
} eus_position;

/* The low bit of a frame's code word is a mark that eus/core/backtrace.c leaves. */
static inline eus_code *eus_frame_code(const eus_value *frame)
{
    return (eus_code *)(frame[EUS_FRAME_CODE] & ~(eus_value)1);
}

static inline eus_position eus_caller_of(eus_position at)
{
    if (at.frame[EUS_FRAME_RETURN] == (eus_value)EUS_MOVED_PC)
        at.frame = (const eus_value *)at.frame[EUS_FRAME_CALLER];
    const int32_t *pc = (const int32_t *)at.frame[EUS_FRAME_RETURN];
    if (pc == EUS_HALT_PC || pc == EUS_NATIVE_HALT_PC)
        pc = (const int32_t *)at.frame[EUS_FRAME_OUTER_PC];
    return (eus_position){(const eus_value *)at.frame[EUS_FRAME_CALLER], pc};
}

/* Makes room for `words` registers in the running primitive's frame. */
static inline void eus_resize_frame(eus_context *ctx, size_t words)
{
    if (unlikely((ptrdiff_t)words > ctx->stack_limit - ctx->frame))
        eus_stack_exhausted(ctx);
    ctx->top = ctx->frame + words;
}

/* Calls the function of a frame on the value stack, whose header and arguments are in place and
 * that returns to a HALT. The caller restores ctx->frame, top and pc. */
eus_value eus_run_frame(eus_context *ctx, eus_value *frame, size_t count);

/* Turns the `count` arguments of ctx->frame into parameters, or raises the error. */
void eus_sort_arguments(eus_context *ctx, const eus_arity *arity, eus_value keywords, size_t count);
/* The same for a primitive. Gives the count that its body is to see. */
size_t eus_sort_primitive_arguments(eus_context *ctx, eus_primitive *primitive, size_t count);

/* The vector of a primitive's keywords, or nil. */
eus_value eus_primitive_keywords(eus_context *ctx, eus_primitive *primitive);

/* Finds the method, and fills the cache. */
eus_value eus_method_slowly(eus_context *ctx, eus_value receiver, uint32_t class_index,
                            eus_value selector);

/* The shift drops the key's tag. The odd factor sets the entries of neighbouring classes apart from
 * those of neighbouring symbols. */
static inline eus_cached_method *eus_cache_entry(eus_context *ctx, uint32_t class_index,
                                                 eus_value key)
{
    return &ctx->methods[((key >> 3) + class_index * 61) % EUS_METHOD_CACHE_SIZE];
}

/* The epoch grows in steps larger than any class index, so one comparison checks both. */
static inline uint64_t eus_cache_stamp(const eus_context *ctx, uint32_t class_index)
{
    /* Whoever sees a new epoch must see the new method too, or it would cache the old one. */
    return __atomic_load_n(&ctx->runtime->method_epoch, __ATOMIC_ACQUIRE) + class_index;
}

static inline bool eus_cached_method_for(eus_context *ctx, uint32_t class_index, eus_value selector,
                                         eus_value *function)
{
    const eus_cached_method *entry = eus_cache_entry(ctx, class_index, selector);
    *function = entry->function;
    return likely(entry->selector == selector && entry->stamp == eus_cache_stamp(ctx, class_index));
}

/* The function to call with the receiver, the selector and the arguments. */
static inline eus_value eus_method_for(eus_context *ctx, eus_value receiver, uint32_t class_index,
                                       eus_value selector)
{
    eus_value function;
    return eus_cached_method_for(ctx, class_index, selector, &function)
               ? function
               : eus_method_slowly(ctx, receiver, class_index, selector);
}

/* The same cache finds the slots of plain instances by name, under a key that is no selector.
 * Flipping bit 1 gives a symbol's address the tag of the constants, and flipping it again gives the
 * name back. */
static inline eus_value eus_slot_key(eus_value name)
{
    return name ^ 2;
}

/* The form that the innermost frame of a program, not of the library, is evaluating, or nil. */
eus_value eus_current_form(eus_context *ctx);
/* As eus_backtrace, each frame with a fourth element: an association list of its variables. */
eus_value eus_backtrace_with_variables(eus_context *ctx);
/* The variables of all frames, innermost first. */
eus_value eus_frame_bindings(eus_context *ctx);

#endif
