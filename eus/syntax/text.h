/* Bytes that are being put together. Short texts stay on the C stack and longer ones move to
 * scratch memory, so nothing is ever freed and an error may unwind past one. */
#ifndef EUS_SYNTAX_TEXT_H
#define EUS_SYNTAX_TEXT_H

#include "eus/core/cell.h"

/* Lives on the C stack and is never copied. */
typedef struct eus_text {
    char *bytes;
    size_t length, capacity;
    char first[232];
} eus_text;

static inline void eus_text_open(eus_text *text)
{
    text->bytes = text->first;
    text->length = 0;
    text->capacity = sizeof text->first;
}

void eus_text_grow(eus_context *ctx, eus_text *text, size_t more);

/* Where the next `count` bytes go. The caller adds what it writes to the length. */
static inline char *eus_text_room(eus_context *ctx, eus_text *text, size_t count)
{
    if (unlikely(text->capacity - text->length < count))
        eus_text_grow(ctx, text, count);
    return text->bytes + text->length;
}

static inline void eus_text_add_byte(eus_context *ctx, eus_text *text, int byte)
{
    *eus_text_room(ctx, text, 1) = (char)byte;
    text->length++;
}

static inline void eus_text_add(eus_context *ctx, eus_text *text, const void *bytes, size_t count)
{
    memcpy(eus_text_room(ctx, text, count), bytes, count);
    text->length += count;
}

static inline void eus_text_add_c(eus_context *ctx, eus_text *text, const char *c_string)
{
    eus_text_add(ctx, text, c_string, strlen(c_string));
}

static inline void eus_text_add_string(eus_context *ctx, eus_text *text, eus_value string)
{
    eus_text_add(ctx, text, eus_bytes(string), eus_vector_length(string));
    eus_keep_alive(string);
}

/* Opens a gap of `count` copies of a byte at `position`. */
void eus_text_insert(eus_context *ctx, eus_text *text, size_t position, int byte, size_t count);

static inline eus_value eus_text_string(eus_context *ctx, const eus_text *text)
{
    return eus_make_string(ctx, text->bytes, text->length);
}

size_t eus_count_newlines(const char *bytes, size_t length);

/* Only ASCII has case, whatever the locale. */
static inline int eus_ascii_upcase(int byte)
{
    return (unsigned)(byte - 'a') < 26 ? byte - ('a' - 'A') : byte;
}

static inline int eus_ascii_downcase(int byte)
{
    return (unsigned)(byte - 'A') < 26 ? byte + ('a' - 'A') : byte;
}

static inline bool eus_ascii_is_digit(int byte)
{
    return (unsigned)(byte - '0') < 10;
}

#endif
