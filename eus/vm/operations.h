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
    EUS_STRING_TYPES = 1 << EUS_KIND_STRING | 1 << EUS_KIND_FOREIGN_STRING
};

#endif
