#include "ros/description/type.h"

#include "base/shared_library.h"

#include <md5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGEST_FUNCTIONS(X) X(MD5Init) X(MD5Update) X(MD5End)

typedef struct imported {
    DIGEST_FUNCTIONS(BASE_IMPORTED_MEMBER)
} imported;

static const base_import imports[] = {DIGEST_FUNCTIONS(BASE_IMPORT_ROW){NULL, 0}};
static const base_shared_library digests = {{"libmd.so.0"}, "libmd0", imports, false};

static bool take_checksum(const char *first, const char *second, char *checksum, char *problem)
{
    imported library;
    if (!base_open_library(&digests, &library, problem, ROS_PROBLEM_SIZE))
        return false;
    MD5_CTX digest;
    library.MD5Init(&digest);
    library.MD5Update(&digest, (const uint8_t *)first, strlen(first));
    library.MD5Update(&digest, (const uint8_t *)second, strlen(second));
    library.MD5End(&digest, checksum);
    return true;
}

bool ros_service_checksum(const ros_type *request, const ros_type *response,
                          char checksum[ROS_CHECKSUM_SIZE], char problem[ROS_PROBLEM_SIZE])
{
    return take_checksum(request->signature, response->signature, checksum, problem);
}

static void sign_field(FILE *out, const ros_field *field)
{
    fputs(field->type ? field->type->checksum : ros_kinds[field->kind].name, out);
    if (!field->type && field->length == ROS_ANY_LENGTH)
        fputs("[]", out);
    else if (!field->type && field->length != ROS_SCALAR)
        fprintf(out, "[%lld]", (long long)field->length);
    fprintf(out, " %s\n", field->name);
}

/* The constants and then the fields, one a line, with a checksum in place of each message type. */
static bool sign(ros_type *type)
{
    size_t length;
    FILE *out = open_memstream(&type->signature, &length);
    if (!out)
        return false;
    for (size_t i = 0; i < type->definition.count; i++) {
        const ros_entry *entry = &type->definition.entries[i];
        if (entry->value)
            fprintf(out, "%s %s=%s\n", entry->type, entry->name, entry->value);
    }
    for (size_t i = 0; i < type->field_count; i++)
        sign_field(out, &type->fields[i]);
    bool written = !ferror(out);
    if (fclose(out) != 0 || !written)
        return false;
    if (length)
        type->signature[length - 1] = '\0';
    return true;
}

/* The limits keep the sums far from overflow, and a default message within reach. */
static const char *add_field(ros_type *type, ros_field field)
{
    type->fields[type->field_count++] = field;
    size_t count = field.length == ROS_SCALAR ? 1 : field.length < 0 ? 0 : (size_t)field.length;
    type->least_size += field.length == ROS_ANY_LENGTH ? 4 : count * ros_element_size(&field);
    type->values += 1 + count * (field.type ? field.type->values : 1);
    type->is_fixed &= field.length != ROS_ANY_LENGTH && ros_has_fixed_elements(&field);
    if (field.type && field.type->depth >= type->depth)
        type->depth = field.type->depth + 1;
    if (type->depth > ROS_NESTING_LIMIT)
        return "its types are nested too deeply";
    if (type->values > ROS_VALUE_LIMIT || type->least_size > ROS_VALUE_LIMIT)
        return "its fixed arrays are too large";
    return NULL;
}

static const char *add_fields(ros_type *type, const ros_type *const *held, size_t held_count)
{
    const char *flaw = NULL;
    size_t used = 0;
    for (size_t i = 0; i < type->definition.count && !flaw; i++) {
        const ros_entry *entry = &type->definition.entries[i];
        bool nests = entry->kind == ROS_MESSAGE;
        if (nests && used == held_count)
            flaw = "the type of a field is missing";
        else if (!entry->value)
            flaw = add_field(type, (ros_field){entry->name, entry->kind, entry->length,
                                               nests ? held[used++] : NULL, 0});
    }
    return flaw;
}

ros_type *ros_type_make(const char *name, const char *text, size_t length,
                        const ros_type *const *held, size_t held_count,
                        char problem[ROS_PROBLEM_SIZE])
{
    ros_definition definition;
    if (!ros_definition_read(&definition, text, length)) {
        memcpy(problem, definition.problem, ROS_PROBLEM_SIZE);
        return NULL;
    }
    const char *no_memory = "there is no memory for it", *flaw = no_memory;
    ros_type *type = malloc(sizeof *type + definition.count * sizeof(ros_field));
    if (type) {
        *type = (ros_type){strdup(name), definition, .is_fixed = true, .values = 1};
        flaw = add_fields(type, held, held_count);
    } else {
        ros_definition_free(&definition);
    }
    if (!flaw && (!type->name || !sign(type)))
        flaw = no_memory;
    if (flaw)
        snprintf(problem, ROS_PROBLEM_SIZE, "%s", flaw);
    else if (take_checksum(type->signature, "", type->checksum, problem))
        return type;
    ros_type_free(type);
    return NULL;
}

void ros_type_free(ros_type *type)
{
    if (!type)
        return;
    ros_definition_free(&type->definition);
    free(type->signature);
    free(type->name);
    free(type);
}
