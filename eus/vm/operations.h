/* The primitives that compiled code does in line. */
#ifndef EUS_VM_OPERATIONS_H
#define EUS_VM_OPERATIONS_H

#include "eus/core/value.h"

typedef enum {
    EUS_OP_CAR,
    EUS_OP_CDR,
    EUS_OP_CONS,
    EUS_OP_SET_CAR, /* the stores give the value stored, which is their last operand */
    EUS_OP_SET_CDR,
    EUS_OP_FLOAT,
    EUS_OP_ADD,
    EUS_OP_SUBTRACT,
    EUS_OP_MULTIPLY,
    EUS_OP_DIVIDE,
    EUS_OP_MODULO,
    EUS_OP_ELEMENT, /* for these four, `value` is the function to call in all but the plain cases */
    EUS_OP_SET_ELEMENT,
    EUS_OP_MATRIX_ELEMENT,
    EUS_OP_SET_MATRIX_ELEMENT,
    EUS_OP_NAMED_SLOT, /* `value` is the name */
    EUS_OP_SET_NAMED_SLOT,
    /* Tests, which give t or nil: */
    EUS_OP_NOT,
    EUS_OP_CONSP,
    EUS_OP_EQ,
    EUS_OP_SUPPLIED, /* its operand is a parameter, which may hold EUS_ABSENT */
    EUS_OP_LESS,
    EUS_OP_GREATER,
    EUS_OP_AT_MOST,
    EUS_OP_AT_LEAST,
    EUS_OP_EQUAL
} eus_operation;

/* The primitives whose everyday cases are done in line, by eus/vm/quick.h. All other cases call the
 * primitive. A row has the C name, the primitive's first name, the number of arguments, and TEST if
 * the result is t or nil. `data` is passed through. */
// clang-format off
#define EUS_QUICK_FUNCTIONS(X, data)                                                               \
    X(data, abs, "abs", 1, VALUE)               X(data, sqrt, "sqrt", 1, VALUE)                    \
    X(data, sin, "sin", 1, VALUE)               X(data, cos, "cos", 1, VALUE)                      \
    X(data, floor, "floor", 1, VALUE)           X(data, ceiling, "ceiling", 1, VALUE)              \
    X(data, truncate, "truncate", 1, VALUE)     X(data, round, "round", 1, VALUE)                  \
    X(data, min, "min", 2, VALUE)               X(data, max, "max", 2, VALUE)                      \
    X(data, min_of_3, "min", 3, VALUE)          X(data, max_of_3, "max", 3, VALUE)                 \
    X(data, expt, "expt", 2, VALUE)             X(data, ash, "ash", 2, VALUE)                      \
    X(data, logand, "logand", 2, VALUE)         X(data, logior, "logior", 2, VALUE)                \
    X(data, logxor, "logxor", 2, VALUE)         X(data, logtest, "logtest", 2, TEST)               \
    X(data, oddp, "oddp", 1, TEST)              X(data, evenp, "evenp", 1, TEST)                   \
    X(data, rising, "<", 3, TEST)               X(data, never_falling, "<=", 3, TEST)              \
    X(data, falling, ">", 3, TEST)              X(data, never_rising, ">=", 3, TEST)               \
    X(data, eql, "eql", 2, TEST)                X(data, equal, "equal", 2, TEST)                   \
    X(data, derivedp, "derivedp", 2, TEST)      X(data, length, "length", 1, VALUE)                \
    X(data, car, "car", 1, VALUE)               X(data, cdr, "cdr", 1, VALUE)                      \
    X(data, second, "cadr", 1, VALUE)           X(data, third, "caddr", 1, VALUE)                  \
    X(data, fourth, "cadddr", 1, VALUE)         X(data, nth, "nth", 2, VALUE)                      \
    X(data, member, "member", 2, VALUE)         X(data, memq, "memq", 2, VALUE)                    \
    X(data, assoc, "assoc", 2, VALUE)           X(data, assq, "assq", 2, VALUE)                    \
    X(data, acons, "acons", 3, VALUE)           X(data, character, "char", 2, VALUE)               \
    X(data, point, "float-vector", 3, VALUE)
// clang-format on

typedef enum {
#define EUS_QUICK_ID(data, name, spelling, count, use) EUS_QUICK_##name,
    EUS_QUICK_FUNCTIONS(EUS_QUICK_ID, )
#undef EUS_QUICK_ID
} eus_quick_function;

/* How a sequence function that is opened in line goes through its elements. */
typedef enum {
    EUS_WALK_LIST,     /* anything but a cons ends it, and a cdr is read after its car was used */
    EUS_WALK_SEQUENCE, /* a list, or the elements that a vector or an array has at the start */
    EUS_WALK_CHANGING  /* the same, but it follows a fill pointer that moves */
} eus_walk_manner;

/* What the machine has seen an instruction work on: numbers, or the vector of an element. */
typedef enum {
    EUS_SEEN_FIXNUMS = 1,
    EUS_SEEN_FLOATS = 2, /* a float among the numbers, or a float-vector */
    EUS_SEEN_VECTOR = 4, /* a general one */
    EUS_SEEN_OTHER = 8,
    EUS_SEEN_ALL = 15
} eus_seen;

/* A set of types has a bit for each kind of object, then one for each other tag, and one for nil.
 * Above the kinds, bit n stands for values whose low three bits are n, and bit 8 for nil. So
 * fixnums are bits 0 and 4, floats 2, 6 and the boxed 3, conses 1, and t is 7. */
enum {
    EUS_TAG_BITS = EUS_KIND_INTERNAL + 1,
    EUS_FIXNUM_TYPES = 0x11 << EUS_TAG_BITS,
    EUS_FLOAT_TYPES = 0x4c << EUS_TAG_BITS,
    EUS_NUMBER_TYPES =
        EUS_FIXNUM_TYPES | EUS_FLOAT_TYPES | 1 << EUS_KIND_BIGNUM | 1 << EUS_KIND_RATIO,
    EUS_LIST_TYPES = 0x102 << EUS_TAG_BITS,
    EUS_SYMBOL_TYPES = 0x180 << EUS_TAG_BITS | 1 << EUS_KIND_SYMBOL,
    EUS_STRING_TYPES = 1 << EUS_KIND_STRING | 1 << EUS_KIND_FOREIGN_STRING,
    EUS_VECTOR_TYPES = (2 << EUS_KIND_FOREIGN_STRING) - (1 << EUS_KIND_VECTOR),
    EUS_CALLABLE_TYPES = 1 << EUS_KIND_CLOSURE | 1 << EUS_KIND_PRIMITIVE
};

#endif
