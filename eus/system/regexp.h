/* POSIX extended regular expressions on bytes, as programs of a nondeterministic machine.
 *
 * The C library's matcher takes time in the square of the text and more stack than a thread may
 * have, and cannot be interrupted. This one passes over the text once. */
#ifndef EUS_SYSTEM_REGEXP_H
#define EUS_SYSTEM_REGEXP_H

#include "eus/core/primitive.h"

typedef enum {
    EUS_REGEXP_BYTE,   /* takes a byte of set number `operand` */
    EUS_REGEXP_PLACE,  /* goes on only at the eus_regexp_place `operand` */
    EUS_REGEXP_SAVE,   /* notes the position: 2n is the start of group n, and 2n + 1 its end */
    EUS_REGEXP_JUMP,   /* by `operand` steps */
    EUS_REGEXP_EITHER, /* goes on, and as second choice jumps */
    EUS_REGEXP_AGAIN,  /* jumps, and as second choice goes on */
    EUS_REGEXP_MATCH
} eus_regexp_action;

/* In the order of their escapes, which GNU added: \` \' \< \> \b \B. */
typedef enum {
    EUS_REGEXP_TEXT_START,
    EUS_REGEXP_TEXT_END,
    EUS_REGEXP_WORD_START,
    EUS_REGEXP_WORD_END,
    EUS_REGEXP_WORD_EDGE,
    EUS_REGEXP_NO_WORD_EDGE
} eus_regexp_place;

typedef struct eus_regexp_step {
    eus_regexp_action action;
    int operand;
} eus_regexp_step;

typedef struct eus_byte_set {
    uint64_t bits[4];
} eus_byte_set;

static inline bool eus_has_byte(const eus_byte_set *set, uint8_t byte)
{
    return set->bits[byte / 64] >> byte % 64 & 1;
}

/* In scratch memory. Group 0 is the whole match. */
typedef struct eus_regexp {
    eus_regexp_step *steps;
    eus_byte_set *sets;
    int step_count, set_count, group_count;
    eus_byte_set word;
} eus_regexp;

/* Raises a value-error that says what is wrong with the pattern. */
eus_regexp eus_compile_regexp(eus_context *ctx, const char *pattern, bool ignore_case);

#endif
