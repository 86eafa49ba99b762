#include "base/xml.h"

#include "base/shared_library.h"
#include "base/wide_text.h"

#include <errno.h>
#include <expat.h>
#include <iconv.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// clang-format off
#define EXPAT_FUNCTIONS(X)                                                                         \
    X(XML_ParserCreate) X(XML_ParserFree) X(XML_SetUserData) X(XML_SetElementHandler)              \
    X(XML_SetCharacterDataHandler) X(XML_Parse) X(XML_StopParser) X(XML_GetErrorCode)              \
    X(XML_ErrorString) X(XML_GetCurrentLineNumber) X(XML_GetCurrentByteIndex)
// clang-format on

typedef struct imported {
    EXPAT_FUNCTIONS(BASE_IMPORTED_MEMBER)
} imported;

static const base_import imports[] = {EXPAT_FUNCTIONS(BASE_IMPORT_ROW){NULL, 0}};
static const base_shared_library expat_library = {{"libexpat.so.1"}, "libexpat1", imports, false};

/* So that a short text may use its entities freely. */
enum { SPARE_BYTES = 1 << 16 };

typedef struct reading {
    imported expat;
    XML_Parser parser;
    base_xml *document;
    base_xml_element *open;
    int depth;
    size_t bytes_left, skipped_lines;
} reading;

static unsigned long current_line(const reading *job)
{
    return job->skipped_lines + job->expat.XML_GetCurrentLineNumber(job->parser);
}

static bool has_failed(const reading *job)
{
    return job->document->problem[0];
}

static void fail(reading *job, const char *problem)
{
    snprintf(job->document->problem, sizeof job->document->problem, "%s", problem);
    job->document->line = current_line(job);
    job->expat.XML_StopParser(job->parser, XML_FALSE);
}

static const char *expats_complaint(const reading *job, const char *bytes, size_t length)
{
    enum XML_Error code = job->expat.XML_GetErrorCode(job->parser);
    size_t at = (size_t)job->expat.XML_GetCurrentByteIndex(job->parser);
    if (code == XML_ERROR_INVALID_TOKEN && at < length && (unsigned char)bytes[at] >= 0x80)
        return "a character is out of place, or is not UTF-8 in a file that declares no other encoding";
    return job->expat.XML_ErrorString(code);
}

static bool spend(reading *job, size_t bytes)
{
    if (!has_failed(job) && bytes > job->bytes_left)
        fail(job, "its entities expand to too much text");
    if (has_failed(job))
        return false;
    job->bytes_left -= bytes;
    return true;
}

/* An element, its attributes and their strings are one block. */
static void open_element(void *data, const char *name, const char **attributes)
{
    reading *job = data;
    size_t count = 0, characters = strlen(name) + 1;
    for (; attributes[count]; count++)
        characters += strlen(attributes[count]) + 1;
    if (!spend(job, characters))
        return;
    if (job->depth == BASE_XML_DEPTH) {
        fail(job, "its elements are nested too deeply");
        return;
    }
    base_xml_element *element =
        calloc(1, sizeof *element + (count + 1) * sizeof *attributes + characters);
    if (!element) {
        fail(job, strerror(ENOMEM));
        return;
    }
    element->attributes = (const char **)(element + 1);
    char *strings = (char *)(element->attributes + count + 1);
    element->name = strings;
    strings = stpcpy(strings, name) + 1;
    for (size_t i = 0; i < count; i++) {
        element->attributes[i] = strings;
        strings = stpcpy(strings, attributes[i]) + 1;
    }
    element->line = current_line(job);
    base_xml_element *parent = element->parent = job->open;
    if (parent) {
        *(parent->last ? &parent->last->next : &parent->first) = element;
        parent->last = element;
    } else {
        job->document->root = element;
    }
    job->open = element;
    job->depth++;
}

static void close_element(void *data, const char *name)
{
    (void)name;
    reading *job = data;
    if (has_failed(job))
        return;
    job->open = job->open->parent;
    job->depth--;
}

static void add_text(void *data, const char *text, int length)
{
    reading *job = data;
    if (!spend(job, (size_t)length))
        return;
    base_xml_element *element = job->open;
    size_t needed = element->text_length + (size_t)length + 1;
    if (needed > element->text_capacity) {
        size_t capacity = needed + element->text_length;
        char *larger = realloc(element->text, capacity);
        if (!larger) {
            fail(job, strerror(ENOMEM));
            return;
        }
        element->text = larger;
        element->text_capacity = capacity;
    }
    memcpy(element->text + element->text_length, text, (size_t)length);
    element->text[element->text_length += (size_t)length] = '\0';
}

static bool parse(base_xml *document, const char *bytes, size_t length)
{
    reading job = {.document = document, .bytes_left = BASE_XML_GROWTH * length + SPARE_BYTES};
    if (!base_open_library(&expat_library, &job.expat, document->problem, sizeof document->problem))
        return false;
    /* XML allows nothing before its declaration, but people's editors and templates put it there.
     */
    size_t blanks = 0, lines = 0;
    for (; blanks < length && bytes[blanks] && strchr(" \t\r\n", bytes[blanks]); blanks++)
        lines += bytes[blanks] == '\n';
    job.parser = length <= INT_MAX ? job.expat.XML_ParserCreate("UTF-8") : NULL;
    if (!job.parser) {
        snprintf(document->problem, sizeof document->problem, "it is too large for the memory");
        return false;
    }
    job.skipped_lines = lines;
    job.expat.XML_SetUserData(job.parser, &job);
    job.expat.XML_SetElementHandler(job.parser, open_element, close_element);
    job.expat.XML_SetCharacterDataHandler(job.parser, add_text);
    if (!job.expat.XML_Parse(job.parser, bytes + blanks, (int)(length - blanks), XML_TRUE) &&
        !has_failed(&job))
        fail(&job, expats_complaint(&job, bytes + blanks, length - blanks));
    job.expat.XML_ParserFree(job.parser);
    if (has_failed(&job))
        base_xml_free(document);
    return document->root;
}

enum { LONGEST_DECLARATION = 120, LONGEST_ENCODING = 40 };

/* Leaves `name` alone if the text declares no encoding. */
static void find_declared_encoding(const char *bytes, size_t length,
                                   char name[LONGEST_ENCODING + 1])
{
    char start[LONGEST_DECLARATION + 1] = "";
    memcpy(start, bytes, length < LONGEST_DECLARATION ? length : LONGEST_DECLARATION);
    start[strcspn(start, ">")] = '\0';
    const char *word = strstr(start, "<?xml") ? strstr(start, "encoding") : NULL;
    if (word)
        (void)sscanf(word, "encoding =%*[ \"']%40[-A-Za-z0-9._]", name);
}

static bool convert_and_parse(base_xml *document, const char *encoding, const char *bytes,
                              size_t length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1) {
        snprintf(document->problem, sizeof document->problem, "its encoding %s is not known",
                 encoding);
        document->line = 1;
        return false;
    }
    size_t room = 4 * length;
    char *text = malloc(room + 1), *end = text;
    bool converted = text && iconv(converter, (char **)&bytes, &length, &end, &room) != (size_t)-1;
    iconv_close(converter);
    if (!converted) {
        snprintf(document->problem, sizeof document->problem,
                 text ? "it has bytes that are no %s" : "there is no memory to convert it from %s",
                 encoding);
        document->line = 1;
        for (const char *at = text; at < end; at++)
            document->line += *at == '\n';
    }
    bool parsed = converted && parse(document, text, (size_t)(end - text));
    free(text);
    return parsed;
}

bool base_xml_read(base_xml *document, const char *bytes, size_t length)
{
    *document = (base_xml){0};
    base_wide_encoding wide = base_wide_encoding_of(bytes, length);
    if (wide.name)
        return convert_and_parse(document, wide.name, bytes + wide.mark_length,
                                 length - wide.mark_length);
    if (length >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0)
        return parse(document, bytes + 3, length - 3);
    char declared[LONGEST_ENCODING + 1] = "UTF-8";
    find_declared_encoding(bytes, length, declared);
    /* A text of bytes that claims UTF-16 has been converted since it was written. */
    return strncasecmp(declared, "UTF", 3) == 0
               ? parse(document, bytes, length)
               : convert_and_parse(document, declared, bytes, length);
}

static void free_elements(base_xml_element *element)
{
    while (element) {
        base_xml_element *next = element->next;
        free_elements(element->first);
        free(element->text);
        free(element);
        element = next;
    }
}

void base_xml_free(base_xml *document)
{
    free_elements(document->root);
    document->root = NULL;
}

const base_xml_element *base_xml_child(const base_xml_element *element, const char *name)
{
    const base_xml_element *child = element ? element->first : NULL;
    while (child && strcmp(child->name, name) != 0)
        child = child->next;
    return child;
}

const char *base_xml_attribute(const base_xml_element *element, const char *name)
{
    for (size_t i = 0; element && element->attributes[i]; i += 2)
        if (strcmp(element->attributes[i], name) == 0)
            return element->attributes[i + 1];
    return NULL;
}
