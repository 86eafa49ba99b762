/* Whether a PLY file holds all that its header announces. Assimp would make up the rest. */
#include "geo/meshes/formats.h"

#include <stdlib.h>
#include <string.h>

/* Sizes are in bytes. */
typedef struct {
    int element;
    int count_size; /* 0 unless it is a list */
    int size;
} property;

typedef struct {
    geo_words words;
    GEO_LIST(size_t) counts; /* of each element */
    GEO_LIST(property) properties;
    bool is_text, is_big_endian;
} ply_file;

static int size_of_type(const geo_words *words)
{
    static const char *const names[][6] = {{"char", "uchar", "int8", "uint8"},
                                           {"short", "ushort", "int16", "uint16"},
                                           {"double", "float64"}};
    for (int row = 0; row < 3; row++)
        for (int i = 0; names[row][i]; i++)
            if (geo_word_is(words, names[row][i]))
                return row < 2 ? row + 1 : 8;
    return 4;
}

static size_t count_in_word(const geo_words *words)
{
    char digits[12] = {0};
    memcpy(digits, words->word, words->word_length < 11 ? words->word_length : 11);
    return strtoul(digits, NULL, 10);
}

static void read_header_line(geo_scratch *scratch, ply_file *file)
{
    geo_words *words = &file->words;
    if (geo_word_is(words, "format") && geo_next_word_in_line(words)) {
        file->is_text = geo_word_is(words, "ascii");
        file->is_big_endian = geo_word_is(words, "binary_big_endian");
    } else if (geo_word_is(words, "element") && geo_next_word_in_line(words)) {
        geo_next_word_in_line(words);
        GEO_PUSH(scratch, file->counts, count_in_word(words));
    } else if (geo_word_is(words, "property") && file->counts.count &&
               geo_next_word_in_line(words)) {
        property made = {.element = file->counts.count - 1};
        if (geo_word_is(words, "list") && geo_next_word_in_line(words)) {
            made.count_size = size_of_type(words);
            geo_next_word_in_line(words);
        }
        made.size = size_of_type(words);
        GEO_PUSH(scratch, file->properties, made);
    }
    geo_skip_line(words);
}

/* Passes a number of SIZE bytes, and gives it as a count. False at the end of the file. */
static bool pass_number(ply_file *file, int size, size_t *count)
{
    geo_words *words = &file->words;
    *count = 0;
    if (file->is_text) {
        bool found = geo_next_word(words);
        *count = found ? count_in_word(words) : 0;
        return found;
    }
    if (words->end - words->next < size)
        return false;
    for (int i = 0; i < size; i++)
        *count = *count << 8 | (unsigned char)words->next[file->is_big_endian ? i : size - 1 - i];
    words->next += size;
    return true;
}

static bool pass_record(ply_file *file, const property *first, const property *end)
{
    for (const property *at = first; at < end; at++) {
        size_t count = 1, value;
        if (at->count_size && !pass_number(file, at->count_size, &count))
            return false;
        for (size_t i = 0; i < count; i++)
            if (!pass_number(file, at->size, &value))
                return false;
    }
    return true;
}

geo_solid_status geo_check_ply(geo_scratch *scratch, const char *bytes, size_t length,
                               geo_mesh_error *error)
{
    ply_file file = {.words = {.next = bytes, .end = bytes + length, .line = 1, .error = error}};
    geo_words *words = &file.words;
    if (!geo_next_word(words) || !geo_word_is(words, "ply"))
        return geo_words_fail(words, "\"ply\"");
    while (geo_next_word(words) && !geo_word_is(words, "end_header"))
        read_header_line(scratch, &file);
    if (words->word_length == 0)
        return geo_words_fail(words, "\"end_header\"");
    for (const char *ending = "\r\n"; !file.is_text && *ending; ending++)
        words->next += words->next < words->end && *words->next == *ending;
    for (int first = 0, end = 0; first < file.properties.count; first = end) {
        const property *all = file.properties.items;
        while (end < file.properties.count && all[end].element == all[first].element)
            end++;
        size_t count = file.counts.items[all[first].element];
        for (size_t i = 0; i < count; i++)
            if (!pass_record(&file, all + first, all + end))
                return geo_mesh_fail(error, file.is_text ? words->line : 0,
                                     "the file ends at record %zu of the %zu of its element %d",
                                     i + 1, count, all[first].element + 1);
    }
    return GEO_SOLID_OK;
}
