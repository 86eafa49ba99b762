#include "eus/syntax/encoding.h"

#include "base/wide_text.h"
#include "eus/core/cell.h"
#include "eus/core/error.h"
#include "eus/syntax/text.h"

#include <iconv.h>

static eus_source_text narrow(eus_context *ctx, const char *name, eus_source_text text,
                              const char *encoding)
{
    size_t room = 2 * text.length;
    char *start = eus_scratch(ctx, room);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        eus_error(ctx, EUS_ERROR_READ, "%s is in %s, which this system cannot convert to UTF-8",
                  name, encoding);
    char *in = (char *)text.bytes;
    char *out = start;
    iconv(converter, &in, &text.length, &out, &room);
    iconv_close(converter);
    if (text.length > 0)
        eus_error(ctx, EUS_ERROR_READ, "%s starts as %s, but its line %zu is not valid in that",
                  name, encoding, 1 + eus_count_newlines(start, out - start));
    return (eus_source_text){start, out - start};
}

/* CR LF is a newline, and so is a lone CR in a file that has no LF. DOS ends a file with ^Z. */
static eus_source_text mend_line_ends(eus_context *ctx, eus_source_text text)
{
    if (text.length > 0 && text.bytes[text.length - 1] == '\x1a')
        text.length--;
    if (!memchr(text.bytes, '\r', text.length))
        return text;
    char lone_return = memchr(text.bytes, '\n', text.length) ? '\r' : '\n';
    char *out = eus_scratch(ctx, text.length + 1);
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.bytes[i] != '\r')
            out[length++] = text.bytes[i];
        else if (i + 1 == text.length || text.bytes[i + 1] != '\n')
            out[length++] = lone_return;
    }
    return (eus_source_text){out, length};
}

static bool is_utf8(const unsigned char *next, const unsigned char *end)
{
    while (next < end) {
        uint64_t word;
        if (end - next >= 8 && (memcpy(&word, next, 8), !(word & 0x8080808080808080u))) {
            next += 8;
            continue;
        }
        int lead = *next++;
        if (lead >= 0x80 && (lead < 0xc2 || lead > 0xf4))
            return false;
        for (int more = (lead >= 0xc2) + (lead >= 0xe0) + (lead >= 0xf0); more > 0; more--) {
            if (next == end || (*next++ & 0xc0) != 0x80)
                return false;
        }
    }
    return true;
}

static bool leads_pair(int byte)
{
    return (byte >= 0x81 && byte <= 0x9f) || (byte >= 0xe0 && byte <= 0xfc);
}

/* Whether the text is Shift-JIS with second bytes that the reader would take for syntax. Latin-1
 * and EUC-JP have no pair that starts below 0xA0 and ends in ASCII, and nearly all Japanese in
 * Shift-JIS starts below 0xA0. A file that doubles each such backslash was written for a reader
 * that knows no Shift-JIS, and is left alone. */
static bool needs_escapes(const unsigned char *next, const unsigned char *end)
{
    bool low_lead = false;
    bool ascii_trail = false;
    size_t backslashes = 0;
    size_t doubled = 0;
    while (next < end) {
        int lead = *next++;
        if (!leads_pair(lead))
            continue;
        if (next == end || *next < 0x40 || *next == 0x7f || *next > 0xfc)
            return false;
        int trail = *next++;
        low_lead |= lead < 0xa0;
        ascii_trail |= trail < 0x80;
        backslashes += trail == '\\';
        doubled += trail == '\\' && next < end && *next == '\\';
    }
    return low_lead && ascii_trail && (doubled == 0 || doubled < backslashes);
}

/* A backslash makes the next byte plain in strings and in symbols, and is nothing in comments. */
static eus_source_text escape_second_bytes(eus_context *ctx, eus_source_text text)
{
    char *out = eus_scratch(ctx, 2 * text.length);
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        out[length++] = text.bytes[i];
        if (leads_pair((unsigned char)text.bytes[i]) && i + 1 < text.length) {
            if ((unsigned char)text.bytes[++i] < 0x80)
                out[length++] = '\\';
            out[length++] = text.bytes[i];
            if (text.bytes[i] == '|' && i + 1 < text.length && text.bytes[i + 1] == '#')
                out[length++] = '\\';
        }
    }
    return (eus_source_text){out, length};
}

eus_source_text eus_decode_source(eus_context *ctx, const char *name, eus_source_text text)
{
    const char *encoding = base_wide_encoding_of(text.bytes, text.length).name;
    if (encoding)
        text = narrow(ctx, name, text, encoding);
    text = mend_line_ends(ctx, text);
    const unsigned char *start = (const unsigned char *)text.bytes;
    if (!is_utf8(start, start + text.length) && needs_escapes(start, start + text.length))
        text = escape_second_bytes(ctx, text);
    return text;
}
