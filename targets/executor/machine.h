/* A Lisp machine: the executor with its atoms and functions, on a cell store.
 *
 * The core reads, expands macros and resolves scope. All of a program's data and all of its
 * variables are in the store. Errors are the core's conditions, with the machine's own backtrace,
 * and the machine stays usable after them. One thread uses a machine at a time. */
#ifndef EXEC_MACHINE_H
#define EXEC_MACHINE_H

#include "base/map.h"
#include "targets/executor/code.h"
#include "targets/executor/printer.h"

/* A symbol's value, properties and definition are roots. Each index is 0 until it is needed. */
typedef struct exec_atom {
    eus_value symbol;
    uint32_t value, properties, definition;
    exec_function *built_in;
} exec_atom;

/* What a machine does in its own way. Each member may be NULL. */
typedef struct exec_personality {
    const exec_primitive *primitives;
    /* Takes the machine's printer, which has been started, to its end. */
    void (*print)(exec_machine *machine);
    /* Pushes the next datum of a stream, or gives false at its end. */
    bool (*read)(exec_machine *machine, eus_value stream);
} exec_personality;

struct exec_machine {
    exec_store *store;
    const exec_personality *personality;
    eus_context *ctx;  /* of the thread that uses it, or NULL */
    eus_value anchor;  /* a cons whose cdr keeps alive all values of the core that are held here */
    eus_value library; /* a list of defuns */
    /* A cons. Its car is for the personality's `read`, and its cdr is the top-level form. */
    eus_value input;
    exec_printer printer;

    exec_atom *atoms;
    exec_spelling *spellings;
    base_map atom_index; /* from a symbol, whose cell never moves, to its atom's number plus 1 */
    size_t atom_count, atom_capacity;

    exec_function **functions, *retired;
    size_t function_count, function_capacity;

    uint32_t free_roots[EXEC_ROOT_LIMIT];
    size_t root_count, free_root_count;

    exec_function *function; /* the active frame's, or NULL */
    exec_function *entering; /* one that is being compiled or given its arguments, or NULL */
    size_t position;         /* of its next instruction */
    size_t record;           /* where the innermost one starts, or 0 */
    uint64_t tokens;
};

/* It gives a place to the errors of code that has none. */
static inline eus_value exec_top_level_form(const exec_machine *machine)
{
    return eus_cdr(machine->input);
}

static inline void exec_set_top_level_form(exec_machine *machine, eus_value form)
{
    eus_set_cdr(machine->ctx, machine->input, form);
}

/* machine.c */

/* Gives the Lisp value that stands for the new machine, which owns the store even if this fails.
 * A NULL store is reported as a lack of memory. */
eus_value exec_open(eus_context *ctx, exec_store *store, const exec_personality *personality,
                    eus_value library);

typedef eus_value exec_job(exec_machine *machine, eus_args args);
/* Runs a job on the machine that is a primitive's first argument, and leaves its stack empty. */
eus_value exec_use(eus_context *ctx, eus_args args, exec_job *job);

/* An argument that gives a size of memory in words. */
size_t exec_arg_words(eus_context *ctx, eus_args args, size_t index);

/* tables.c */

/* Makes room for one more element. */
void *exec_grow(exec_machine *machine, void *array, size_t count, size_t *capacity, size_t size);
/* Takes a string too. */
exec_word exec_intern(exec_machine *machine, eus_value symbol);

static inline exec_atom *exec_atom_of(const exec_machine *machine, exec_word atom)
{
    return &machine->atoms[exec_number(atom)];
}

/* Stores the top word into a root, which is first allotted if the index is 0. */
void exec_set_root(exec_machine *machine, uint32_t *index);

static inline exec_word exec_root(exec_machine *machine, size_t index, exec_word otherwise)
{
    machine->store->reads++;
    return index ? machine->store->roots[index] : otherwise;
}

exec_function *exec_add_function(exec_machine *machine, eus_value template);
eus_value exec_keep(exec_machine *machine, exec_function *function, eus_value value);
/* Forgets its code, and lets go of the lists that this quotes. Uses one word of the stack. */
void exec_drop_code(exec_machine *machine, exec_function *function);
void exec_retire(exec_machine *machine, exec_function *function);

static inline exec_word exec_function_word(const exec_function *function)
{
    return EXEC_WORD(EXEC_FUNCTION, function->number);
}

/* Both give EXEC_UNBOUND if there is none. The first is the program's, or else the built-in one. */
exec_word exec_definition(exec_machine *machine, exec_word atom);
exec_word exec_built_in(exec_machine *machine, exec_word atom);
void exec_free_tables(exec_machine *machine);

/* run.c */

void exec_push(exec_machine *machine, exec_word word);
/* Replaces the top `count` words, and the tail above them, with a list. */
void exec_make_list(exec_machine *machine, size_t count);
/* Assigns the top word to a variable. */
void exec_assign(exec_machine *machine, exec_word atom);
/* Calls the function that is under `count` arguments, and leaves its value in their place. No other
 * call may be running. */
void exec_call(exec_machine *machine, size_t count);
/* Undoes what a call that was cut short has left. */
void exec_reset(exec_machine *machine);

/* operations.c */

void exec_make(exec_machine *machine, exec_tag tag, bool transient);
bool exec_has_operation(eus_operation operation);
/* Replaces the operands with the result. */
void exec_operate(exec_machine *machine, eus_operation operation);
int64_t exec_integer(exec_machine *machine, exec_word word, const char *who);

/* transfer.c */

/* The first part of a value that no machine has words for, or EUS_ABSENT. */
eus_value exec_foreign_part(eus_context *ctx, eus_value value);
/* Pushes a copy. */
void exec_import(exec_machine *machine, eus_value value);
/* A copy with the same sharing. A function becomes an opaque object. */
eus_value exec_export(exec_machine *machine, exec_word word);

/* primitives.c */

extern const exec_primitive exec_primitives[];
/* Writes the top word, and then `ending`, to an output stream of the core. */
void exec_print(exec_machine *machine, eus_value stream, bool escape, const char *ending);
/* A function that evaluates a form in a scope, which may be nil, and can be called once. */
exec_word exec_form_function(exec_machine *machine, eus_value form, eus_value scope);

/* failure.c */

_Noreturn void exec_fail(exec_machine *machine, eus_error_cause cause, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
_Noreturn void exec_wrong_type(exec_machine *machine, const char *who, const char *wanted,
                               exec_word got);
_Noreturn void exec_memory_full(exec_machine *machine);
_Noreturn void exec_undefined(exec_machine *machine, exec_word atom);
/* The message for something that the core has and the machine has not. */
eus_value exec_refusal(exec_machine *machine, const char *kind, eus_value culprit);
/* About a line of text, which lives while a C variable points to it. */
const char *exec_show(exec_machine *machine, exec_word word);
const char *exec_show_value(exec_machine *machine, eus_value value);

#endif
