/* The text of a .msg file, taken apart into constants and fields.
 *
 * It knows no other type than the built-in ones: ros/description/type.h joins definitions. */
#ifndef ROS_DESCRIPTION_DEFINITION_H
#define ROS_DESCRIPTION_DEFINITION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    ROS_BOOL,
    ROS_INT8,
    ROS_UINT8,
    ROS_BYTE, /* an old name of int8 */
    ROS_CHAR, /* and of uint8 */
    ROS_INT16,
    ROS_UINT16,
    ROS_INT32,
    ROS_UINT32,
    ROS_INT64,
    ROS_UINT64,
    ROS_FLOAT32,
    ROS_FLOAT64,
    ROS_STRING,
    ROS_TIME,
    ROS_DURATION,
    ROS_MESSAGE
} ros_kind;

typedef struct ros_kind_facts {
    const char *name;
    unsigned size; /* in bytes; of a string, that of its count */
    bool is_signed;
} ros_kind_facts;

extern const ros_kind_facts ros_kinds[ROS_MESSAGE + 1];

static inline bool ros_is_integer_kind(ros_kind kind)
{
    return kind >= ROS_INT8 && kind <= ROS_UINT64;
}

static inline bool ros_is_float_kind(ros_kind kind)
{
    return kind == ROS_FLOAT32 || kind == ROS_FLOAT64;
}

/* The lengths that are not those of a fixed array. */
enum { ROS_SCALAR = -2, ROS_ANY_LENGTH = -1 };
enum { ROS_ENTRY_LIMIT = 4096, ROS_PROBLEM_SIZE = 256 };

typedef struct ros_entry {
    const char *type; /* as it is written, without brackets */
    const char *name;
    const char *value; /* the text of a constant; NULL for a field */
    ros_kind kind;
    int64_t length;
    uint64_t bits; /* of an integer or a bool constant */
    double real;   /* of a float constant */
    unsigned line;
} ros_entry;

typedef struct ros_definition {
    ros_entry *entries;
    size_t count;
    char *words;   /* what the entries point into */
    unsigned line; /* of the problem */
    char problem[ROS_PROBLEM_SIZE];
} ros_definition;

/* False if there is a problem, and then there is nothing to free. */
bool ros_definition_read(ros_definition *definition, const char *text, size_t length);
void ros_definition_free(ros_definition *definition);

#endif
