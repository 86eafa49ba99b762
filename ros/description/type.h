/* A message type: a definition whose fields lead to the types that they hold.
 *
 * A type is made after those that it holds, so there is no cycle, and it must not outlive them.
 * Any number of threads may read one. The checksums come from libmd, opened at the first use. */
#ifndef ROS_DESCRIPTION_TYPE_H
#define ROS_DESCRIPTION_TYPE_H

#include "ros/description/definition.h"

enum { ROS_CHECKSUM_SIZE = 33, ROS_NESTING_LIMIT = 64, ROS_VALUE_LIMIT = 1 << 30 };

typedef struct ros_type ros_type;

typedef struct ros_field {
    const char *name;
    ros_kind kind;
    int64_t length;
    const ros_type *type; /* of a message, or NULL */
    uint64_t tag;         /* free for whoever made the type */
} ros_field;

struct ros_type {
    char *name;
    ros_definition definition;
    char *signature; /* the text that the checksum is taken of */
    char checksum[ROS_CHECKSUM_SIZE];
    size_t least_size; /* of an encoded message */
    bool is_fixed;     /* all messages have that size */
    size_t values;     /* in a default message, at all levels */
    unsigned depth;
    uint64_t tag; /* free for whoever made the type, as `next` is */
    ros_type *next;
    size_t field_count;
    ros_field fields[];
};

/* `held` has a type for each field that holds messages, in their order. NULL if there is a
 * problem. */
ros_type *ros_type_make(const char *name, const char *text, size_t length,
                        const ros_type *const *held, size_t held_count,
                        char problem[ROS_PROBLEM_SIZE]);
void ros_type_free(ros_type *type);

bool ros_service_checksum(const ros_type *request, const ros_type *response,
                          char checksum[ROS_CHECKSUM_SIZE], char problem[ROS_PROBLEM_SIZE]);

/* The fewest bytes that one value of the field takes. */
static inline size_t ros_element_size(const ros_field *field)
{
    return field->type ? field->type->least_size : ros_kinds[field->kind].size;
}

static inline bool ros_has_fixed_elements(const ros_field *field)
{
    return field->type ? field->type->is_fixed : field->kind != ROS_STRING;
}

#endif
