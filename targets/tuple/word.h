/* A word of the back end, told apart by its low bits.
 *
 * Fixnums, characters (which are fixnums), nil, t and references to the FE's cells are the core's
 * own values, bit for bit. The patterns that the core spends on doubles hold the rest:
 *
 *     0x02  a short float, in the upper half
 *     0x06  a PE's cons: its index in the upper half, its PE above the tag
 *     0x0a  a cell of the ACU: its index above the tag
 *
 * A vector's body and a closure's variables are on each PE that made them. The word means those of
 * the PE that holds it, unless its upper half has the number of another, its home, plus 1. */
#ifndef TARGETS_TUPLE_WORD_H
#define TARGETS_TUPLE_WORD_H

#include "eus/core/value.h"

typedef uint64_t tuple_word;

enum { TUPLE_TAG_FLOAT = 0x02, TUPLE_TAG_CONS = 0x06, TUPLE_TAG_ACU = 0x0a, TUPLE_TAG_MASK = 0x0f };

static inline bool tuple_is_float(tuple_word word)
{
    return (word & TUPLE_TAG_MASK) == TUPLE_TAG_FLOAT;
}

static inline tuple_word tuple_float(float number)
{
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return (tuple_word)bits << 32 | TUPLE_TAG_FLOAT;
}

static inline float tuple_float_value(tuple_word word)
{
    uint32_t bits = word >> 32;
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static inline bool tuple_is_cons(tuple_word word)
{
    return (word & TUPLE_TAG_MASK) == TUPLE_TAG_CONS;
}

static inline tuple_word tuple_cons_word(size_t pe, size_t index)
{
    return index << 32 | pe << 8 | TUPLE_TAG_CONS;
}

static inline size_t tuple_cons_pe(tuple_word cons)
{
    return (uint32_t)cons >> 8;
}

static inline size_t tuple_cons_index(tuple_word cons)
{
    return cons >> 32;
}

static inline bool tuple_is_acu(tuple_word word)
{
    return (word & TUPLE_TAG_MASK) == TUPLE_TAG_ACU;
}

static inline tuple_word tuple_acu_word(size_t index)
{
    return index << 8 | TUPLE_TAG_ACU;
}

static inline size_t tuple_acu_index(tuple_word word)
{
    return (uint32_t)word >> 8;
}

/* These two take a cell of the ACU that `holder` has. */
static inline size_t tuple_home_of(tuple_word word, size_t holder)
{
    return word >> 32 ? (word >> 32) - 1 : holder;
}

static inline tuple_word tuple_with_home(tuple_word word, size_t home, size_t holder)
{
    return (uint32_t)word | (home == holder ? 0 : (home + 1) << 32);
}

static inline bool tuple_is_front(tuple_word word)
{
    return mem_is_reference(word);
}

#endif
