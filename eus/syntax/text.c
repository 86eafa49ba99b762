#include "eus/syntax/text.h"

#include "eus/core/error.h"

void eus_text_grow(eus_context *ctx, eus_text *text, size_t more)
{
    if (more > EUS_VECTOR_LIMIT - text->length)
        eus_error(ctx, EUS_ERROR_HEAP, "a text cannot be longer than %zu bytes", EUS_VECTOR_LIMIT);
    size_t capacity = text->length + (more > text->length ? more : text->length);
    if (capacity > EUS_VECTOR_LIMIT)
        capacity = EUS_VECTOR_LIMIT;
    char *bytes = eus_scratch(ctx, capacity);
    memcpy(bytes, text->bytes, text->length);
    text->bytes = bytes;
    text->capacity = capacity;
}

void eus_text_insert(eus_context *ctx, eus_text *text, size_t position, int byte, size_t count)
{
    eus_text_room(ctx, text, count);
    char *gap = text->bytes + position;
    memmove(gap + count, gap, text->length - position);
    memset(gap, byte, count);
    text->length += count;
}

size_t eus_count_newlines(const char *bytes, size_t length)
{
    size_t count = 0;
    const char *end = bytes + length;
    while ((bytes = memchr(bytes, '\n', end - bytes))) {
        bytes++;
        count++;
    }
    return count;
}
