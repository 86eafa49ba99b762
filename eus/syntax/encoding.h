/* Source text as editors save it.
 *
 * Strings are bytes, so the bytes of a literal in UTF-8, EUC-JP, Shift-JIS or Latin-1 reach the
 * program as they are. UTF-16 and UTF-32 become UTF-8. */
#ifndef EUS_SYNTAX_ENCODING_H
#define EUS_SYNTAX_ENCODING_H

#include "eus/core/context.h"

typedef struct eus_source_text {
    const char *bytes;
    size_t length;
} eus_source_text;

/* What the reader should see, line for line: the text itself, or a copy in scratch memory. */
eus_source_text eus_decode_source(eus_context *ctx, const char *name, eus_source_text text);

#endif
