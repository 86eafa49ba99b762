/* Writing instructions, and the tables that go with them, into a code cell. */
#ifndef EUS_COMPILE_ASSEMBLER_H
#define EUS_COMPILE_ASSEMBLER_H

#include "eus/compile/tree.h"
#include "eus/vm/opcode.h"

/* Starts zeroed. Until it is placed, the jumps to it are chained through their operands. */
typedef struct eus_label {
    bool placed;
    size_t position;
} eus_label;

typedef struct eus_assembler {
    eus_unit *unit;
    int32_t *words;
    size_t length, capacity;
    size_t previous; /* where the last instruction starts */
    size_t padding;  /* the least number of words that the code is to have room for */
    eus_value constants, forms, variables;
    size_t form_count;
    eus_value form, located, within; /* of the last entry in `forms` */
} eus_assembler;

eus_assembler eus_start_assembling(eus_unit *unit);

/* The operands are as eus/vm/opcode.h spells them: int for r, n and d, eus_value for k, and a
 * pointer to an eus_label for j. An error in the instruction is put down to `node`. */
void eus_emit(eus_assembler *out, const eus_node *node, eus_opcode opcode, ...);
void eus_place_label(eus_assembler *out, eus_label *label);
/* Records for debuggers that a variable was in a register from `first` to here. */
void eus_note_variable(eus_assembler *out, const eus_local *local, size_t first);

/* Adds a row of the code's forms. */
void eus_note_row(eus_assembler *out, const eus_node *node, size_t offset);

/* Code that no call admits until it is given a signature. */
eus_code *eus_finish_assembling(eus_assembler *out, const eus_lambda *lambda, size_t frame_size);

#endif
