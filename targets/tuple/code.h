/* What the ACU runs: the core's resolved tree, cut down to what a PE can do.
 *
 * Code belongs to a function's cell in the ACU, whose chain of constants holds every pointer that
 * the code has. */
#ifndef TARGETS_TUPLE_CODE_H
#define TARGETS_TUPLE_CODE_H

#include "targets/tuple/machine.h"

typedef enum {
    TUPLE_NODE_CONSTANT,   /* block */
    TUPLE_NODE_NUMBER,     /* pnumber */
    TUPLE_NODE_LOCAL,      /* slot, of the function `depth` levels out; word: its name */
    TUPLE_NODE_SET_LOCAL,  /* the same; new value */
    TUPLE_NODE_GLOBAL,     /* word: an ACU symbol */
    TUPLE_NODE_SET_GLOBAL, /* the same; new value */
    TUPLE_NODE_FUNCTION,   /* word: an ACU symbol */
    TUPLE_NODE_LAMBDA,     /* lambda */
    TUPLE_NODE_PRIMITIVE,  /* primitive; arguments */
    TUPLE_NODE_CALL_NAMED, /* word: an ACU symbol; arguments */
    TUPLE_NODE_CALL,       /* function, arguments */
    TUPLE_NODE_IF,         /* test, then, else */
    TUPLE_NODE_OR,         /* alternatives */
    TUPLE_NODE_PROGN,      /* forms */
    TUPLE_NODE_LET,        /* slot: the first of a run; values, body */
    TUPLE_NODE_WHILE,      /* test, body */
    TUPLE_NODE_BLOCK,      /* slot: of its exit; body */
    TUPLE_NODE_RETURN,     /* slot; value */
    TUPLE_NODE_TAGBODY,    /* forms and tags */
    TUPLE_NODE_TAG,        /* slot: of its exit */
    TUPLE_NODE_GO,         /* slot */
    TUPLE_NODE_BROADCAST,  /* word: a form for the FE */
    TUPLE_NODE_MESH,       /* the number of a PE, a form for it to evaluate */
    TUPLE_NODE_ROUTER      /* the same */
} tuple_node_kind;

typedef struct tuple_node {
    tuple_node_kind kind;
    bool assigns; /* it may change a local variable */
    size_t slot, depth;
    int64_t place;
    tuple_word word;
    union {
        const tuple_word *block; /* the same word in each of a block's lanes */
        const struct tuple_primitive *primitive;
        const struct tuple_lambda *lambda;
    };
    size_t count;
    struct tuple_node *operands[];
} tuple_node;

/* The parameters have the first slots. */
typedef struct tuple_lambda {
    tuple_word name;
    size_t required, positional;
    bool rest, captures;
    size_t slots, exits;
    const tuple_node *body;
} tuple_lambda;

typedef struct tuple_code {
    tuple_lambda lambda;
    uint64_t epoch; /* the core's definition epoch when its macros were expanded */
    struct tuple_piece *pieces;
} tuple_code;

/* Where the PEs wait that have left for the end of a block, or for a tag. */
typedef struct tuple_exit {
    tuple_lanes *waiting;
    size_t row; /* for the block's value */
} tuple_exit;

typedef struct tuple_frame {
    struct tuple_frame *caller;
    const struct tuple_frame *outer; /* of the call that made the closure, while that lasts */
    tuple_acu_cell *function;
    eus_value evaluator; /* the FE's function that evaluates the forms of brc */
    uint64_t stamp;
    size_t *rows; /* of each slot's variable; the sink while it is not bound */
    tuple_exit *exits;
} tuple_frame;

/* The next two run Lisp and collect. After an error, the caller restores `top` and `frame`. */

/* `source` is (lambda-list . body). */
tuple_acu_cell *tuple_compile(tuple_machine *m, eus_value name, eus_value source);
/* Calls a function without arguments on all PEs, and gives the row that it pushed for the value. */
size_t tuple_run(tuple_machine *m, tuple_acu_cell *function, eus_value evaluator);

void tuple_free_code(tuple_code *code);

#endif
