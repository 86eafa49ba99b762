/* The words and numbers of text meshes, in any line ending and any Unicode encoding. */
#include "base/wide_text.h"
#include "geo/meshes/formats.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400, LONGEST_QUOTE = 32, END_OF_DOS_TEXT = 0x1A };

#define UTF8_MARK "\xEF\xBB\xBF"

geo_words geo_words_of(geo_scratch *scratch, const char *bytes, size_t length,
                       geo_mesh_error *error)
{
    base_wide_encoding encoding = base_wide_encoding_of(bytes, length);
    if (encoding.name) {
        length = (length - encoding.mark_length) / encoding.width;
        char *narrow = GEO_TAKE(scratch, char, length);
        for (size_t j = 0; j < length * encoding.width; j++) {
            char byte = bytes[encoding.mark_length + j];
            if (byte != 0 && narrow[j / encoding.width] == 0 &&
                j % encoding.width == encoding.low_byte)
                narrow[j / encoding.width] = byte;
            else if (byte != 0)
                narrow[j / encoding.width] = '?';
        }
        bytes = narrow;
    }
    while (length > 0 && (bytes[length - 1] == END_OF_DOS_TEXT || bytes[length - 1] == 0))
        length--;
    return (geo_words){.next = bytes, .end = bytes + length, .line = 1, .error = error};
}

static bool at_line_end(const geo_words *words)
{
    return words->next == words->end || *words->next == '\n' || *words->next == '\r';
}

static void pass_line_end(geo_words *words)
{
    if (words->next == words->end)
        return;
    const char *after = words->next + 1;
    while (*words->next == '\r' && after < words->end && *after == '\r')
        after++;
    /* Any run of returns before a line feed is one ending, as twice converted files have them. */
    bool is_one_ending = *words->next == '\r' && after < words->end && *after == '\n';
    words->next = is_one_ending ? after + 1 : words->next + 1;
    words->line++;
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static bool at_continuation(const geo_words *words)
{
    if (!words->has_comments || *words->next != '\\')
        return false;
    geo_words rest = *words;
    for (rest.next++; !at_line_end(&rest) && is_blank(*rest.next);)
        rest.next++;
    return at_line_end(&rest);
}

static void go_to_line_end(geo_words *words)
{
    while (!at_line_end(words))
        words->next++;
}

bool geo_next_word_in_line(geo_words *words)
{
    while (!at_line_end(words)) {
        if (is_blank(*words->next)) {
            words->next++;
        } else if (words->end - words->next >= 3 && memcmp(words->next, UTF8_MARK, 3) == 0) {
            words->next += 3;
        } else if (at_continuation(words)) {
            go_to_line_end(words);
            pass_line_end(words);
        } else if (words->has_comments && *words->next == '#') {
            go_to_line_end(words);
        } else {
            break;
        }
    }
    words->word = words->next;
    while (!at_line_end(words) && !is_blank(*words->next) && !at_continuation(words) &&
           words->next - words->word <= LONGEST_NUMBER) {
        /* "1.#INF" is a damaged number, not a number and a comment. */
        if (words->has_comments && *words->next == '#' && words->next[-1] != '.')
            break;
        words->next++;
    }
    words->word_length = (int)(words->next - words->word);
    return words->word_length > 0;
}

bool geo_next_word(geo_words *words)
{
    long line = words->line;
    while (!geo_next_word_in_line(words)) {
        if (words->next == words->end) {
            words->line = line;
            return false;
        }
        pass_line_end(words);
    }
    return true;
}

void geo_skip_line(geo_words *words)
{
    while (geo_next_word_in_line(words))
        ;
}

bool geo_word_is(const geo_words *words, const char *keyword)
{
    return strlen(keyword) == (size_t)words->word_length &&
           strncasecmp(words->word, keyword, words->word_length) == 0;
}

geo_solid_status geo_words_fail(const geo_words *words, const char *wanted)
{
    if (words->word_length == 0)
        return geo_mesh_fail(words->error, words->line, "expected %s, but the %s ends", wanted,
                             words->next == words->end ? "file" : "line");
    char quote[LONGEST_QUOTE + 1] = {0};
    for (int i = 0; i < words->word_length && i < LONGEST_QUOTE; i++)
        quote[i] = words->word[i] >= ' ' && words->word[i] <= '~' ? words->word[i] : '?';
    return geo_mesh_fail(words->error, words->line, "expected %s, found \"%s%s\"", wanted, quote,
                         words->word_length > LONGEST_QUOTE ? "..." : "");
}

/* Exporters that follow their user's locale write a decimal comma; Fortran writes 1.0D+02. */
static bool read_number(const geo_words *words, double *number)
{
    char text[LONGEST_NUMBER + 2] = {0};
    for (int i = 0; i < words->word_length; i++) {
        char c = words->word[i];
        if (!strchr("0123456789+-.,eEdD", c))
            return false;
        text[i] = c == ',' ? '.' : c == 'd' || c == 'D' ? 'e' : c;
    }
    char *end;
    *number = strtod(text, &end);
    return end > text && end == text + words->word_length && isfinite(*number);
}

geo_solid_status geo_read_point(geo_words *words, bool next(geo_words *), geo_point *point)
{
    static const char *const wanted[] = {"a finite number for x", "a finite number for y",
                                         "a finite number for z"};
    for (int axis = 0; axis < 3; axis++)
        if (!next(words) || !read_number(words, &point->at[axis]))
            return geo_words_fail(words, wanted[axis]);
    return GEO_SOLID_OK;
}

int geo_read_color(geo_words *words)
{
    geo_point parts;
    for (int i = 0; i < 3; i++)
        if (!geo_next_word_in_line(words) || !read_number(words, &parts.at[i]))
            return GEO_NO_COLOR;
    bool counts_to_255 = parts.at[geo_point_main_axis(parts)] >= 2;
    return geo_packed_color(counts_to_255 ? geo_point_scale(1.0 / 255, parts) : parts);
}
