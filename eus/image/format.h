/* The serialized form of an object graph. docs/images.md spells it out. Images keep these numbers,
 * so they are only ever added to. */
#ifndef EUS_IMAGE_FORMAT_H
#define EUS_IMAGE_FORMAT_H

#include "eus/core/value.h"

/* A value is a number; the last two kinds are followed by their data. */
enum {
    EUS_WIRE_NIL,
    EUS_WIRE_T,
    EUS_WIRE_UNBOUND,
    EUS_WIRE_FIXNUM,
    EUS_WIRE_FLOAT,
    EUS_WIRE_FIRST_OBJECT = 8
};

/* A shell holds what it takes to make an object, and refers only to earlier shells. What may refer
 * to anything follows in a second section, in the same order. */
typedef enum {
    EUS_SHELL_CONS,
    EUS_SHELL_PLACED_CONS,
    EUS_SHELL_NOTED_CONS,
    EUS_SHELL_INSTANCE,
    EUS_SHELL_VECTOR,
    EUS_SHELL_DATA, /* a string, or a vector of floats, integers or bits */
    EUS_SHELL_BIGNUM,
    EUS_SHELL_PACKAGE,
    EUS_SHELL_SYMBOL,
    EUS_SHELL_LIBRARY_CLASS,
    EUS_SHELL_CLASS,
    EUS_SHELL_BOX,
    EUS_SHELL_TEMPLATE,
    EUS_SHELL_CLOSURE,
    EUS_SHELL_LIBRARY_FUNCTION,
    EUS_SHELL_ACCESSOR,
    EUS_SHELL_LOST_FUNCTION,
    EUS_SHELL_KNOWN,
    EUS_SHELL_EXTERNAL = 127 /* only in a message with external objects, never in an image */
} eus_shell;

/* What a class's instances hold. */
enum { EUS_WIRE_INHERITED, EUS_WIRE_FLOATS, EUS_WIRE_INTEGERS, EUS_WIRE_BITS, EUS_WIRE_BYTES };

/* Of a symbol's state. */
enum {
    EUS_WIRE_SPECIAL = 1,
    EUS_WIRE_CONSTANT = 2,
    EUS_WIRE_THREAD_LOCAL = 4,
    EUS_WIRE_VALUE = 8,
    EUS_WIRE_FUNCTION = 16
};

/* How many bytes hold the elements of a vector that is not a general one. */
static inline size_t eus_data_bytes(eus_kind kind, size_t length)
{
    return kind == EUS_KIND_STRING       ? length
           : kind == EUS_KIND_BIT_VECTOR ? (length + 7) / 8
                                         : 8 * length;
}

#endif
