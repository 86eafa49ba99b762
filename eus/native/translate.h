/* Translating one lambda of the tree into C, in the words of eus/native/prelude.h.
 *
 * Each node becomes statements, and its result a term: a temporary, a constant, or a variable that
 * never changes. So C's order of evaluation does not matter. */
#ifndef EUS_NATIVE_TRANSLATE_H
#define EUS_NATIVE_TRANSLATE_H

#include "eus/native/prelude.h"
#include "eus/native/shape.h"
#include "eus/syntax/text.h"

typedef struct eus_term {
    eus_shape shape;
    char letter; /* t: temporary, v: variable, k: in the table, n: a word, r: a double's bits */
    uint64_t number;
} eus_term;

/* An entry of the code's table: a value, or an inner lambda whose template is still to be made. */
typedef struct eus_table_entry {
    eus_value value;
    eus_lambda *lambda;
    struct eus_table_entry *next;
} eus_table_entry;

typedef struct eus_translation {
    eus_unit *unit;
    const eus_lambda *lambda;
    eus_survey survey;
    eus_text text;
    eus_table_entry *table; /* the last first */
    size_t table_size;
    eus_list_builder sites; /* as an eus_code's forms */
    int site_count;
    const eus_node *last_site;
    int names, loop_depth;
    const struct eus_native_nest *nest;
} eus_translation;

/* Fills `out`, whose text defines the C functions BODY and ENTRY. */
void eus_translate(eus_translation *out, eus_unit *unit, const eus_lambda *lambda,
                   eus_survey survey);

/* The rest is shared by the translator's files. */

/* In the format, $ is an eus_term, # an int, % a string, and @ a node's site followed by the int
 * that its step asks for. */
void eus_write_c(eus_translation *out, const char *format, ...);
/* Declares a temporary with the expression that the format spells. */
eus_term eus_define_term(eus_translation *out, eus_shape shape, const char *format, ...);
eus_term eus_constant_term(eus_translation *out, eus_value value);
eus_term eus_table_term(eus_translation *out, eus_value value, eus_lambda *lambda);
int eus_site_of(eus_translation *out, const eus_node *node);
const char *eus_c_type(eus_shape shape);
/* To a shape that holds all that the term's does. */
eus_term eus_widen(eus_translation *out, eus_term term, eus_shape shape);
/* Whether the code being written is likely to run often enough to repay its size. */
bool eus_is_hot(const eus_translation *out);

eus_term eus_translate_node(eus_translation *out, const eus_node *node);
eus_term eus_translate_value(eus_translation *out, const eus_node *node);
/* A term that C takes as true unless the node gives nil. */
eus_term eus_translate_test(eus_translation *out, const eus_node *node);
eus_term eus_translate_operation(eus_translation *out, const eus_node *node);
eus_term eus_translate_call(eus_translation *out, const eus_node *node);

#endif
