/* Translating one lambda of the tree into C, in the words of eus/native/prelude.h.
 *
 * Each node becomes statements, and its result a term: a temporary, a constant, or a variable that
 * never changes. So C's order of evaluation does not matter. */
#ifndef EUS_NATIVE_TRANSLATE_H
#define EUS_NATIVE_TRANSLATE_H

#include "eus/compile/region.h"
#include "eus/core/hash.h"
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

typedef struct eus_site {
    const eus_node *node;
    struct eus_site *next;
} eus_site;

typedef struct eus_translation {
    eus_unit *unit;
    const eus_lambda *lambda;
    const eus_region *loop; /* or NULL for the whole lambda */
    const uint8_t *seen;
    eus_survey survey;
    bool mirrors; /* assignments to the machine's variables go to its registers at once */
    eus_text text;
    eus_table_entry *table; /* the last first */
    size_t table_size;
    eus_site *sites; /* the last first */
    int site_count;
    int names, loop_depth, cold_depth;
    int outer_names; /* those below belong to variables that a loop takes from the machine */
    const struct eus_native_nest *nest;
} eus_translation;

/* Fills `out`, whose text defines the C function ENTRY. It may use the name BODY. `loop` is NULL or
 * a region of the lambda. With `seen`, the text favours the types that the bytecode has seen.
 * The unit only lends its memory. One thread at a time may translate a tree. */
void eus_translate(eus_translation *out, eus_unit *unit, const eus_lambda *lambda,
                   const eus_region *loop, const uint8_t *seen);

static inline eus_hash eus_hash_of(const eus_translation *translation)
{
    return eus_hash_bytes(translation->text.bytes, translation->text.length);
}

/* Code for the machine code of a translation, which holds as long as the lambda's bytecode does. */
eus_code *eus_link_code(const eus_translation *translation, eus_native_body *body);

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

/* What a jump out of a form has to undo: dynamic bindings, or else one exit point. */
typedef struct eus_native_nest {
    int bindings;
    const struct eus_native_nest *outer;
} eus_native_nest;

typedef struct eus_native_landing {
    int label;
    eus_term result;
    const eus_native_nest *nest;
} eus_native_landing;

eus_native_landing *eus_make_landing(eus_translation *out, eus_target *target, eus_term result);
eus_term eus_variable_term(const eus_local *local);
/* Declares the variable. The value is what it holds, so its box if it has one. */
void eus_declare_local(eus_translation *out, eus_local *local, eus_term value);

/* For WHILE and FOR_EACH. The region's own loop is taken up at the start of a turn. */
void eus_translate_loop(eus_translation *out, const eus_node *node);
/* The statements of the C function for out->loop. */
void eus_translate_region(eus_translation *out);

eus_term eus_translate_node(eus_translation *out, const eus_node *node);
eus_term eus_translate_value(eus_translation *out, const eus_node *node);
/* A term that C takes as true unless the node gives nil. */
eus_term eus_translate_test(eus_translation *out, const eus_node *node);
eus_term eus_translate_operation(eus_translation *out, const eus_node *node);
eus_term eus_translate_quick(eus_translation *out, const eus_node *node);
eus_term eus_translate_list(eus_translation *out, const eus_node *node);
eus_term eus_translate_call(eus_translation *out, const eus_node *node);

#endif
