/* The executor's functions and their code, which is for a stack machine.
 *
 * A frame is the function, its parameters, the caller's frame and position, what the closure had
 * captured, and then variables and operands as they come and go. A variable that is both captured
 * and assigned is the car of a box.
 *
 * Dynamic bindings and catches are records on the same stack, linked from the innermost outward. */
#ifndef EXEC_CODE_H
#define EXEC_CODE_H

#include "eus/compile/tree.h"
#include "targets/executor/store.h"

typedef struct exec_machine exec_machine;

enum { EXEC_LINK_FRAME, EXEC_LINK_POSITION, EXEC_LINK_WORDS };
/* A binding has the old value and the atom; a catch has the tag and the position to go on from. */
enum { EXEC_RECORD_VALUE, EXEC_RECORD_DETAIL, EXEC_RECORD_OUTER, EXEC_RECORD_WORDS };

#define EXEC_UNBOUND EXEC_WORD(EXEC_MARKER, 0)
#define EXEC_ABSENT EXEC_WORD(EXEC_MARKER, 1)
/* From a primitive that has put another function and its arguments in place of its own. */
#define EXEC_CALL_AGAIN EXEC_WORD(EXEC_MARKER, 2)
/* The other markers are the tokens of blocks and tagbodies. */
enum { EXEC_FIRST_TOKEN = 3 };

/* `n` is the instruction's operand. A store leaves its value on the stack. */
typedef enum {
    EXEC_PUSH,       /* the word n */
    EXEC_PUSH_ROOT,  /* a quoted list */
    EXEC_PUSH_TOKEN, /* a new one */
    EXEC_GET_LOCAL,
    EXEC_SET_LOCAL,
    EXEC_GET_GLOBAL, /* n is an atom, here and in the next four */
    EXEC_SET_GLOBAL,
    EXEC_GET_FUNCTION,
    EXEC_GET_BUILT_IN,
    EXEC_BIND,  /* makes the top word a record */
    EXEC_CATCH, /* the same; a throw goes on at n, with its value in the record's place */
    EXEC_LEAVE, /* undoes n records, but leaves their words */
    EXEC_THROW,
    EXEC_DROP,  /* n words */
    EXEC_SLIDE, /* drops n words from under the top one */
    EXEC_JUMP,
    EXEC_JUMP_IF_NIL,    /* drops the top word */
    EXEC_JUMP_IF_TRUE,   /* drops it unless it jumps */
    EXEC_MAKE_TRANSIENT, /* a cell with the tag n */
    EXEC_OPERATE,        /* n is an eus_operation */
    EXEC_CALL,           /* with n arguments */
    EXEC_RETURN,
    EXEC_FAIL /* n is a list of the core: (cause message) */
} exec_opcode;

typedef struct exec_instruction {
    exec_opcode opcode;
    uint64_t operand;
    eus_value located; /* as in eus_node */
} exec_instruction;

/* `arguments` are the top `count` words of the stack. */
typedef exec_word exec_primitive_body(exec_machine *machine, exec_word *arguments, size_t count);

#define EXEC_PRIMITIVE(name)                                                                       \
    static exec_word name(__attribute__((unused)) exec_machine *machine,                           \
                          __attribute__((unused)) exec_word *arguments,                            \
                          __attribute__((unused)) size_t count)

typedef struct exec_primitive {
    const char *name; /* spelled as eus/core/registry.h says; NULL ends a table */
    uint32_t least, most;
    exec_primitive_body *body;
} exec_primitive;

typedef struct exec_function {
    uint32_t number;
    eus_value name;
    const exec_primitive *primitive; /* or else: */
    eus_value template;
    eus_value keeper; /* a cons, whose car lists the core's values that are used here */
    exec_instruction *code;
    size_t length, capacity;
    eus_arity arity;
    eus_value keywords;
    size_t parameter_count, capture_count;
    size_t frame_words; /* the most that it needs; 0 until it has been compiled */
    eus_value assumed;
    uint64_t epoch;                  /* the last at which the assumptions were seen to hold */
    struct exec_function *successor; /* what has replaced it; or the next that is retired */
    bool once;                       /* it is a form, and is retired when it has run */
} exec_function;

/* Runs the macros that it uses, and copies its quoted lists into the store. */
void exec_compile(exec_machine *machine, exec_function *function);

#endif
