/* What the primitives on memory share. EusLisp measures memory in words. */
#ifndef EUS_BUILTIN_MEMORY_H
#define EUS_BUILTIN_MEMORY_H

#include "eus/core/primitive.h"
#include "mem/control.h"

static inline eus_value eus_words_in(size_t bytes)
{
    return eus_fixnum((int64_t)(bytes / sizeof(mem_word)));
}

/* For an object that the collector has revived: whether it is still to be sent :dispose. */
bool eus_take_dispose_mark(eus_context *ctx, eus_value object);

#endif
