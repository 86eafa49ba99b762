/* Telling UTF-16 and UTF-32 from text whose units are bytes. */
#ifndef BASE_WIDE_TEXT_H
#define BASE_WIDE_TEXT_H

#include <stddef.h>

typedef struct base_wide_encoding {
    const char *name;   /* as iconv knows it; NULL if the text is not wide */
    size_t width;       /* of a unit, in bytes */
    size_t low_byte;    /* which byte of a unit is the least significant */
    size_t mark_length; /* of the byte-order mark; 0 if there is none */
} base_wide_encoding;

/* Goes by the byte-order mark. Text without one is UTF-16 if one byte of its first unit is zero,
 * as in any ASCII character, and its second unit is not zero. */
base_wide_encoding base_wide_encoding_of(const char *bytes, size_t length);

#endif
