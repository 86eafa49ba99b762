#include "ros/description/definition.h"

#include "ros/description/decimal.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const ros_kind_facts ros_kinds[ROS_MESSAGE + 1] = {
    {"bool", 1, false},    {"int8", 1, true},    {"uint8", 1, false},  {"byte", 1, true},
    {"char", 1, false},    {"int16", 2, true},   {"uint16", 2, false}, {"int32", 4, true},
    {"uint32", 4, false},  {"int64", 8, true},   {"uint64", 8, false}, {"float32", 4, true},
    {"float64", 8, true},  {"string", 4, false}, {"time", 8, false},   {"duration", 8, true},
    {"message", 0, false},
};

static const char blanks[] = " \t\r\f\v";

static bool refuse(ros_definition *definition, const char *word, const char *complaint)
{
    snprintf(definition->problem, sizeof definition->problem, "\"%.80s\" %s", word, complaint);
    return false;
}

static char *trim(char *text)
{
    text += strspn(text, blanks);
    size_t length = strlen(text);
    while (length && strchr(blanks, text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

/* Ends a text at the first of the marks. Gives what follows that, or NULL if there is none. */
static char *cut_at(char *text, const char *marks)
{
    char *mark = strpbrk(text, marks);
    if (mark)
        *mark++ = '\0';
    return mark;
}

static bool is_letter(char character)
{
    return (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
}

/* What follows the name that a text starts with, or NULL if it starts with none. */
static const char *past_name(const char *text)
{
    if (!is_letter(*text))
        return NULL;
    while (is_letter(*text) || (*text >= '0' && *text <= '9') || *text == '_')
        text++;
    return text;
}

static bool read_length(char *inside, int64_t *length)
{
    char *after = cut_at(inside, "]");
    *length = ROS_ANY_LENGTH;
    return after && !*after &&
           (!*inside ||
            (ros_read_integer(inside, length) && *length >= 0 && *length <= UINT32_MAX));
}

static bool read_type(ros_definition *definition, ros_entry *entry, char *word)
{
    char *inside = cut_at(word, "[");
    entry->type = word;
    entry->length = ROS_SCALAR;
    if (inside && !read_length(inside, &entry->length))
        return refuse(definition, word, "is followed by neither [] nor a length in brackets");
    const char *end = past_name(word);
    if (end && *end == '/')
        end = past_name(end + 1);
    if (!end || *end)
        return refuse(definition, word, "is no name of a type");
    entry->kind = ROS_BOOL;
    while (entry->kind < ROS_MESSAGE && strcmp(ros_kinds[entry->kind].name, word) != 0)
        entry->kind++;
    return true;
}

static bool read_integer_constant(ros_entry *entry)
{
    unsigned width = 8 * ros_kinds[entry->kind].size;
    if (ros_kinds[entry->kind].is_signed) {
        int64_t number;
        bool read = ros_read_integer(entry->value, &number);
        entry->bits = (uint64_t)number;
        return read && (number >> (width - 1) == 0 || number >> (width - 1) == -1);
    }
    char *end;
    errno = 0;
    entry->bits = strtoull(entry->value, &end, 10);
    return !errno && *entry->value && !*end && *entry->value != '-' &&
           entry->bits >> (width - 1) <= 1;
}

static bool read_value(ros_entry *entry)
{
    if (ros_is_integer_kind(entry->kind))
        return read_integer_constant(entry);
    if (ros_is_float_kind(entry->kind))
        return ros_read_double(entry->value, &entry->real);
    if (entry->kind != ROS_BOOL)
        return true;
    int64_t number = 0;
    bool is_number = ros_read_integer(entry->value, &number);
    entry->bits = number || !strcasecmp(entry->value, "true");
    return is_number || entry->bits || !strcasecmp(entry->value, "false");
}

static bool read_constant(ros_definition *definition, ros_entry *entry, char *value)
{
    if (entry->kind > ROS_STRING || entry->length != ROS_SCALAR)
        return refuse(definition, entry->name,
                      "must be a number, a bool or a string to be constant");
    if (entry->kind != ROS_STRING) /* whose value runs to the end of the line */
        cut_at(value, "#");
    entry->value = trim(value);
    return read_value(entry) || refuse(definition, entry->value, "is no value of that type");
}

static bool check_field_name(ros_definition *definition, const ros_entry *entry)
{
    const char *end = past_name(entry->name);
    if (!end || *end)
        return refuse(definition, entry->name, "is no name of a field");
    for (const ros_entry *other = definition->entries; other < entry; other++)
        if (!other->value && !strcmp(other->name, entry->name))
            return refuse(definition, entry->name, "is the name of an earlier field");
    return true;
}

static bool read_line(ros_definition *definition, char *line)
{
    bool is_constant = line[strcspn(line, "#=")] == '=';
    char *value = cut_at(line, "#="), *type = trim(line);
    if (!*type && !is_constant)
        return true;
    char *name = cut_at(type, blanks);
    if (!name)
        return refuse(definition, type, "should be a type and a name");
    if (definition->count == ROS_ENTRY_LIMIT)
        return refuse(definition, name, "is one field too many");
    ros_entry *entry = &definition->entries[definition->count++];
    *entry = (ros_entry){.name = trim(name), .line = definition->line};
    return read_type(definition, entry, type) &&
           (is_constant ? read_constant(definition, entry, value)
                        : check_field_name(definition, entry));
}

bool ros_definition_read(ros_definition *definition, const char *text, size_t length)
{
    size_t lines = 1;
    for (size_t i = 0; i < length && lines < ROS_ENTRY_LIMIT; i++)
        lines += text[i] == '\n';
    *definition = (ros_definition){.entries = malloc(lines * sizeof(ros_entry)),
                                   .words = strndup(text, length)};
    bool sound = definition->entries && definition->words;
    if (!sound)
        strcpy(definition->problem, "there is no memory to read it");
    for (char *line = definition->words, *next; sound && line; line = next) {
        next = cut_at(line, "\n");
        definition->line++;
        sound = read_line(definition, line);
    }
    if (sound && memchr(text, '\0', length))
        sound = refuse(definition, "\\0", "may not stand in a definition");
    if (!sound)
        ros_definition_free(definition);
    return sound;
}

void ros_definition_free(ros_definition *definition)
{
    free(definition->entries);
    free(definition->words);
    definition->entries = NULL;
    definition->words = NULL;
    definition->count = 0;
}
