/* Values: one 64-bit word, told apart by its low bits.
 *
 *     xx00  fixnum of 62 bits           001  cons, or instance of a subclass of cons
 *     xx10  float, self-tagged          011  boxed float
 *      111  nil, t and the markers      101  any other cell
 *
 * A cell's header holds its kind, which fixes its layout, and the index of its class. Every kind
 * of cell but the vectors is a row of slots. Slots that Lisp can see may hold anything at any time,
 * so C code checks what it reads from them, and reads it once. Hidden slots can be trusted. */
#ifndef EUS_CORE_VALUE_H
#define EUS_CORE_VALUE_H

#include "mem/cell.h"

#include <string.h>

typedef uint64_t eus_value;
typedef struct eus_runtime eus_runtime;
typedef struct eus_context eus_context;

enum { EUS_TAG_CONS = 1, EUS_TAG_BOXED_FLOAT = 3, EUS_TAG_OBJECT = 5, EUS_TAG_CONSTANT = 7 };

/* nil and t are symbols to Lisp; eus_symbol_cell gives the cells that stand behind them. */
#define EUS_NIL ((eus_value)0x07)
#define EUS_T ((eus_value)0x0f)
/* The value and function of a symbol that has none. */
#define EUS_UNBOUND ((eus_value)0x17)
/* An argument that was not given. Never reaches Lisp code. */
#define EUS_ABSENT ((eus_value)0x1f)

#define EUS_FIXNUM_MAX (((int64_t)1 << 61) - 1)
#define EUS_FIXNUM_MIN (-((int64_t)1 << 61))

typedef enum {
    EUS_KIND_IMMEDIATE, /* not a cell */
    EUS_KIND_INSTANCE,
    EUS_KIND_CONS,
    EUS_KIND_SYMBOL,
    EUS_KIND_PACKAGE,
    EUS_KIND_CLASS,
    EUS_KIND_ARRAY,
    EUS_KIND_RATIO,
    /* Vectors: a length, then the elements. */
    EUS_KIND_VECTOR,
    EUS_KIND_FLOAT_VECTOR,   /* doubles */
    EUS_KIND_INTEGER_VECTOR, /* int64_t */
    EUS_KIND_BIT_VECTOR,     /* bit i is bit i % 64 of word i / 64 */
    EUS_KIND_STRING,         /* bytes, then a NUL that is not counted */
    EUS_KIND_FOREIGN_STRING, /* the address of its bytes */
    /* These have no slots that Lisp can see, and cannot be instantiated. */
    EUS_KIND_BIGNUM,
    EUS_KIND_BOXED_FLOAT,
    EUS_KIND_CLOSURE,
    EUS_KIND_PRIMITIVE,
    EUS_KIND_HANDLE,
    EUS_KIND_INTERNAL /* boxes, templates, code, scratch memory */
} eus_kind;

static inline eus_value eus_boolean(bool truth)
{
    return truth ? EUS_T : EUS_NIL;
}

/* The two differ only in one bit, so setting that makes t of both and of nothing else. */
static inline bool eus_is_nil_or_t(eus_value value)
{
    return (value | (EUS_NIL ^ EUS_T)) == EUS_T;
}

/* Fixnums */

static inline bool eus_is_fixnum(eus_value value)
{
    return (value & 3) == 0;
}

static inline bool eus_fits_fixnum(int64_t number)
{
    return number >= EUS_FIXNUM_MIN && number <= EUS_FIXNUM_MAX;
}

static inline eus_value eus_fixnum(int64_t number)
{
    return (eus_value)number << 2;
}

static inline int64_t eus_fixnum_value(eus_value value)
{
    return (int64_t)value >> 2;
}

/* Floats. Adding the bias makes two exponent bits read 10 for zero, the infinities, NaN and all
 * magnitudes from 2^-127 to 2^129; the rotation then moves those bits into the tag. They are bits
 * 61 and 60. In all those numbers bits 61 to 59 are 000 or 111, so adding 1 << 59 leaves 00 in the
 * two, and 2 << 60 makes that the tag. */

#define EUS_FLOAT_BIAS (((uint64_t)1 << 59) + ((uint64_t)2 << 60))

static inline bool eus_is_immediate_float(eus_value value)
{
    return (value & 3) == 2;
}

static inline bool eus_is_float(eus_value value)
{
    return eus_is_immediate_float(value) || (value & 7) == EUS_TAG_BOXED_FLOAT;
}

/* The result is a value only if eus_is_immediate_float says so. Use eus_float. */
static inline eus_value eus_encode_float(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    bits += EUS_FLOAT_BIAS;
    return bits << 4 | bits >> 60;
}

static inline double eus_immediate_float_value(eus_value value)
{
    uint64_t bits = (value >> 4 | value << 60) - EUS_FLOAT_BIAS;
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static inline double eus_float_value(eus_value value)
{
    if (likely(eus_is_immediate_float(value)))
        return eus_immediate_float_value(value);
    return *(const double *)mem_referent(value)->words;
}

/* Lisp's eq: equal floats are identical, boxed or not. */
static inline bool eus_eq(eus_value a, eus_value b)
{
    return a == b || (unlikely((a & 7) == EUS_TAG_BOXED_FLOAT) && (b & 7) == EUS_TAG_BOXED_FLOAT &&
                      mem_referent(a)->words[0] == mem_referent(b)->words[0]);
}

/* Cells */

static inline bool eus_is_object(eus_value value)
{
    return (value & 7) == EUS_TAG_OBJECT;
}

/* The kind is the low byte, and the class index the 24 bits above it. */
static inline mem_word eus_header(eus_kind kind, uint32_t class_index, size_t traced_words)
{
    return mem_header((uint32_t)traced_words, class_index << 8 | kind);
}

static inline eus_kind eus_kind_of(eus_value value)
{
    return mem_is_reference(value) ? (eus_kind)(mem_load(&mem_referent(value)->header) & 0xff)
                                   : EUS_KIND_IMMEDIATE;
}

/* For every kind but conses and boxed floats, which have tags of their own. */
static inline bool eus_has_kind(eus_value value, eus_kind kind)
{
    return eus_is_object(value) &&
           (uint8_t)mem_load((const mem_word *)(value - EUS_TAG_OBJECT)) == kind;
}

static inline uint32_t eus_cell_class_index(eus_value cell)
{
    return (uint32_t)mem_load(&mem_referent(cell)->header) >> 8;
}

/* Unchecked. Slots are counted from 0, hidden ones included. Slot 0 of a vector is its length,
 * traced or not. Write with eus_set_slot. */
static inline eus_value eus_slot(eus_value cell, size_t index)
{
    expect(mem_is_reference(cell) && (index == 0 || index < mem_traced_words(mem_referent(cell))));
    return mem_load(&mem_referent(cell)->words[index]);
}

/* Conses */

static inline bool eus_is_cons(eus_value value)
{
    return (value & 7) == EUS_TAG_CONS;
}

static inline bool eus_is_list(eus_value value)
{
    return eus_is_cons(value) || value == EUS_NIL;
}

/* Unchecked: the argument is a cons. Subtracting the known tag, unlike masking it, becomes part of
 * the load. */
static inline eus_value eus_car(eus_value cons)
{
    expect(eus_is_cons(cons));
    return mem_load((const mem_word *)(cons - EUS_TAG_CONS) + 1);
}

static inline eus_value eus_cdr(eus_value cons)
{
    expect(eus_is_cons(cons));
    return mem_load((const mem_word *)(cons - EUS_TAG_CONS) + 2);
}

/* These give nil for anything but a cons. */
static inline eus_value eus_first(eus_value list)
{
    return eus_is_cons(list) ? eus_car(list) : EUS_NIL;
}

static inline eus_value eus_rest(eus_value list)
{
    return eus_is_cons(list) ? eus_cdr(list) : EUS_NIL;
}

static inline eus_value eus_second(eus_value list)
{
    return eus_first(eus_rest(list));
}

static inline eus_value eus_third(eus_value list)
{
    return eus_second(eus_rest(list));
}

/* Vectors. The length never changes. It is stored as a fixnum, which the collector passes over. */

static inline bool eus_is_vector(eus_value value)
{
    eus_kind kind = eus_kind_of(value);
    return kind >= EUS_KIND_VECTOR && kind <= EUS_KIND_FOREIGN_STRING;
}

static inline bool eus_is_string(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_STRING) || eus_has_kind(value, EUS_KIND_FOREIGN_STRING);
}

static inline size_t eus_vector_length(eus_value vector)
{
    return ((const mem_cell *)(vector - EUS_TAG_OBJECT))->words[0] >> 2;
}

static inline void *eus_vector_data(eus_value vector)
{
    return ((mem_cell *)(vector - EUS_TAG_OBJECT))->words + 1;
}

/* Unchecked, for a general vector. Write with eus_set_element. */
static inline eus_value eus_element(eus_value vector, size_t index)
{
    expect(index < eus_vector_length(vector));
    return mem_load((const mem_word *)eus_vector_data(vector) + index);
}

static inline double *eus_floats(eus_value float_vector)
{
    return (double *)eus_vector_data(float_vector);
}

static inline int64_t *eus_integers(eus_value integer_vector)
{
    return (int64_t *)eus_vector_data(integer_vector);
}

/* For both kinds of string. A foreign string's bytes need not end in a NUL. */
static inline char *eus_bytes(eus_value string)
{
    void *data = eus_vector_data(string);
    return eus_has_kind(string, EUS_KIND_FOREIGN_STRING) ? *(char **)data : (char *)data;
}

/* The slots of the built-in classes that several modules read. */

enum { EUS_SLOT_PLIST = 0 }; /* of every propertied-object */

enum {
    EUS_ARRAY_ENTITY = 1,
    EUS_ARRAY_RANK,
    EUS_ARRAY_FILL_POINTER,
    EUS_ARRAY_OFFSET,
    EUS_ARRAY_DIMENSIONS,
    EUS_ARRAY_RANK_LIMIT = 7,
    EUS_ARRAY_SLOTS = EUS_ARRAY_DIMENSIONS + EUS_ARRAY_RANK_LIMIT
};

enum { EUS_RATIO_NUMERATOR, EUS_RATIO_DENOMINATOR, EUS_RATIO_SLOTS };

#endif
