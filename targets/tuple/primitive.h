/* The functions that are built into the PEs. Each file of them has a table. */
#ifndef TARGETS_TUPLE_PRIMITIVE_H
#define TARGETS_TUPLE_PRIMITIVE_H

#include "eus/vm/operations.h"
#include "targets/tuple/machine.h"

static inline tuple_operand tuple_spread(tuple_word *block, tuple_word word)
{
    for (size_t lane = 0; lane < TUPLE_BLOCK; lane++)
        block[lane] = word;
    return tuple_block_operand(block);
}

/* Some PE is active. The operands stay where they are in a collection. */
typedef struct tuple_call {
    tuple_machine *m;
    const struct tuple_primitive *primitive;
    const tuple_operand *operands;
    size_t count;
    tuple_word *out; /* may be an operand's row */
} tuple_call;

#define TUPLE_MANY SIZE_MAX

typedef struct tuple_primitive {
    const char *name; /* spelled as eus/core/registry.h says; NULL ends a table */
    size_t least, most;
    /* It has one of these two. The first gives one PE's value and must not collect; the second
     * writes the values of all active PEs. */
    tuple_word (*on_one)(const tuple_call *call, size_t pe);
    tuple_operator operation; /* for the kernels, which try first, and for the function's own use */
    void (*on_all)(const tuple_call *call);
    double (*function)(double);
} tuple_primitive;

extern const tuple_primitive tuple_number_primitives[], tuple_data_primitives[],
    tuple_communication_primitives[];
extern const tuple_primitive tuple_list, tuple_supplied;

/* NULL if the PEs have none for it. */
const tuple_primitive *tuple_operation(eus_operation operation);
/* Defines the primitives in a new machine. */
void tuple_install_primitives(tuple_machine *m);

void tuple_apply(const tuple_call *call);
/* Gives false, unless all PEs are sure to get the same value. Charges nothing. */
bool tuple_apply_once(const tuple_call *call, tuple_word *value);
/* Copies the words of the active PEs. */
void tuple_move(tuple_machine *m, tuple_word *row, tuple_operand from);
/* Finds the active PEs whose word is not nil. */
void tuple_find_true(const tuple_machine *m, tuple_operand words, tuple_lanes *found);
/* Gives all active PEs the same value. */
void tuple_return_word(const tuple_call *call, tuple_word word);

static inline tuple_word tuple_arg(const tuple_call *call, size_t index, size_t pe)
{
    return tuple_word_at(call->operands[index], pe);
}

/* Without its package. */
const char *tuple_primitive_name(const tuple_primitive *primitive);
/* "PE 3: car wants a list, got 5" */
_Noreturn void tuple_wrong_type(const tuple_call *call, size_t pe, const char *wanted,
                                tuple_word got);
int64_t tuple_fixnum_arg(const tuple_call *call, size_t index, size_t pe);

/* One step of the call's arithmetic operation, with its checks. */
tuple_word tuple_combine(const tuple_call *call, size_t pe, tuple_word a, tuple_word b);

/* The word by which PE `to` means what PE `from` means by this one. */
tuple_word tuple_carry(tuple_machine *m, tuple_word word, size_t from, size_t to);

/* Checks that each active PE names a PE, puts those into `named`, and charges for a word's way. */
void tuple_route(tuple_machine *m, tuple_operand numbers, bool by_mesh, const char *who,
                 tuple_lanes *named);

#endif
