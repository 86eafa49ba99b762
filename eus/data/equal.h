/* Structural equality and the hashes that agree with it. They end on any structure, however deep
 * or circular, and call no Lisp function, though they come to safepoints. */
#ifndef EUS_DATA_EQUAL_H
#define EUS_DATA_EQUAL_H

#include "eus/core/class.h"

bool eus_equal(eus_context *ctx, eus_value a, eus_value b);

/* Spreads every bit of a word over the low bits. */
static inline uint64_t eus_mix(uint64_t word)
{
    unsigned __int128 product = (unsigned __int128)word * 0x9e3779b97f4a7c15;
    return (uint64_t)(product >> 64) ^ (uint64_t)product;
}

/* Cells never move, so their addresses will do. */
static inline uint64_t eus_eq_hash(eus_value value)
{
    return eus_mix((value & 7) == EUS_TAG_BOXED_FLOAT ? mem_referent(value)->words[0] : value);
}

/* Independent of addresses. */
uint64_t eus_equal_hash(eus_context *ctx, eus_value value);
/* For a test that is not known: it also ignores the case of letters, the difference between a
 * symbol and its name, and that between an integer and the same float. */
uint64_t eus_loose_hash(eus_context *ctx, eus_value value);

/* The values inside a cell that comparing and copying descend into: the elements of a general
 * vector, or the visible slots of a cons, an array, a ratio or a plain instance. */
typedef struct eus_parts {
    size_t count;
    eus_value positions; /* a vector of slot numbers, or nil if they follow from `first` */
    size_t first;
} eus_parts;

/* Gives false for values that have no such inside: symbols, classes, strings and so on. */
bool eus_parts_of(eus_context *ctx, eus_value value, eus_parts *parts);

static inline size_t eus_part_slot(const eus_parts *parts, size_t index)
{
    return parts->positions == EUS_NIL
               ? parts->first + index
               : (size_t)eus_fixnum_value(eus_element(parts->positions, index));
}

#endif
