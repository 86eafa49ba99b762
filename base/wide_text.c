#include "base/wide_text.h"

#include <string.h>

enum { UTF32_LE, UTF32_BE, UTF16_LE, UTF16_BE, ENCODING_COUNT };

/* UTF-32 comes first because its little-endian mark begins with that of UTF-16. */
static const struct {
    const char *name, *mark;
    size_t width, low_byte;
} encodings[] = {
    [UTF32_LE] = {"UTF-32LE", "\xff\xfe\0\0", 4, 0},
    [UTF32_BE] = {"UTF-32BE", "\0\0\xfe\xff", 4, 3},
    [UTF16_LE] = {"UTF-16LE", "\xff\xfe", 2, 0},
    [UTF16_BE] = {"UTF-16BE", "\xfe\xff", 2, 1},
};

static base_wide_encoding describe(int index, size_t mark_length)
{
    return (base_wide_encoding){encodings[index].name, encodings[index].width,
                                encodings[index].low_byte, mark_length};
}

base_wide_encoding base_wide_encoding_of(const char *bytes, size_t length)
{
    for (int i = 0; i < ENCODING_COUNT; i++) {
        size_t width = encodings[i].width;
        if (length >= width && memcmp(bytes, encodings[i].mark, width) == 0)
            return describe(i, width);
    }
    if (length >= 4 && !bytes[0] != !bytes[1] && (bytes[2] || bytes[3]))
        return describe(bytes[0] ? UTF16_LE : UTF16_BE, 0);
    return (base_wide_encoding){.width = 1};
}
