/* The resolved tree: a function with its macros expanded and every name settled.
 *
 * The bytecode generator, the C generator and the targets all read this one tree. It lives in its
 * unit, which is a C variable, and in cells that the unit keeps alive, so it needs no freeing.
 *
 * Resolving raises no error for a bad program. A malformed form becomes a call that reports it, and
 * a form whose meaning is not known yet becomes a call of a deferred lambda, so both fail, or not,
 * when they are reached, as under an interpreter.
 *
 * For the host's two back ends the resolver also *opens* calls: it puts a callee's work into the
 * tree, and notes there which calls a backtrace is to show. Targets get a tree with none of that.
 */
#ifndef EUS_COMPILE_TREE_H
#define EUS_COMPILE_TREE_H

#include "base/map.h"
#include "eus/core/function.h"
#include "eus/vm/operations.h"

typedef struct eus_node eus_node;
typedef struct eus_lambda eus_lambda;

typedef struct eus_local {
    eus_value name;    /* nil if the compiler made it up */
    eus_value type;    /* as declared, or nil; a hint that nothing has checked */
    eus_lambda *owner; /* NULL if the outermost lambda's closure brought it along */
    bool special;      /* it only stands for a dynamic binding of its name */
    bool assigned, captured;
    bool used;
    bool indexed;   /* it is the vector of an element operation */
    bool forwarded; /* a rest parameter that is no list; see eus/core/arguments.h */
    int reads;      /* other than as the last argument of an APPLY */
    eus_value within;
    int home, shape, variable; /* free for the back ends' use */
} eus_local;

/* A closure copies the variables that it captures, so one that can change lives in a box. */
static inline bool eus_is_boxed(const eus_local *local)
{
    return local->assigned && local->captured;
}

/* A block or a tag, as far as it is reached by plain jumps. Those never leave a lambda or pass a
 * cleanup, but may pass dynamic bindings and catches. Other exits are throws to the token. */
typedef struct eus_target {
    eus_lambda *owner;
    int cleanups;
    bool used;
    void *label; /* free for a back end's use */
} eus_target;

/* Operands are evaluated from left to right. */
typedef enum {
    EUS_NODE_CONSTANT,   /* value */
    EUS_NODE_LOCAL,      /* local */
    EUS_NODE_SET_LOCAL,  /* local; new value */
    EUS_NODE_GLOBAL,     /* value: a symbol */
    EUS_NODE_SET_GLOBAL, /* value: a symbol; new value */
    EUS_NODE_FUNCTION,   /* value: the symbol of (function name) */
    EUS_NODE_SLOT,       /* number: its position; an object that is sure to have it */
    EUS_NODE_SET_SLOT,   /* number; object, new value */
    EUS_NODE_OPERATION,  /* number: an eus_operation; operands */
    EUS_NODE_IF,         /* test, then, else */
    EUS_NODE_OR,         /* two or more alternatives */
    EUS_NODE_PROGN,      /* two or more forms */
    EUS_NODE_LET,        /* locals, each bound before the next value is evaluated; values, body */
    EUS_NODE_DEFAULT,    /* local: a parameter; what to give if it is absent. A LET's value only */
    EUS_NODE_WHILE,      /* test, body; gives nil */
    EUS_NODE_BLOCK,      /* target; local: its token, or NULL; value: its name; body */
    EUS_NODE_RETURN,     /* target; the block's value */
    EUS_NODE_TAGBODY,    /* local: its token, or NULL, to which a tag's position is thrown; forms */
    EUS_NODE_TAG,        /* target. A TAGBODY's operand only */
    EUS_NODE_GO,         /* target */
    EUS_NODE_CATCH,      /* tag, body */
    EUS_NODE_THROW,      /* tag, value */
    EUS_NODE_PROTECT,    /* body, cleanup */
    EUS_NODE_LAMBDA,     /* lambda */
    /* Only where calls are opened: */
    EUS_NODE_HAS_TYPE, /* number: a set of types; a value */
    EUS_NODE_QUICK,    /* number: an eus_quick_function; value: its primitive; arguments */
    EUS_NODE_LIST,     /* one or more elements */
    EUS_NODE_FOR_EACH, /* local: the item; number: an eus_walk_manner; value: the primitive that
                          errors name; sequence, body. Gives nil */
    EUS_NODE_COLLECT,  /* locals: a list's head and its last cons; a new element. Gives nil */
    EUS_NODE_INLINED,  /* a function's body, and the call to make once that is out of date */
    /* Calls: */
    EUS_NODE_CALL,       /* function, arguments */
    EUS_NODE_APPLY,      /* value: the primitive; function, arguments, list. Also only if opened */
    EUS_NODE_CALL_NAMED, /* value: a symbol; arguments */
    EUS_NODE_SEND,       /* value: the selector; receiver, arguments */
    EUS_NODE_SEND_SUPER  /* the same; number: a class of the receiver, where the search starts */
} eus_node_kind;

struct eus_node {
    eus_node_kind kind;
    int number;
    int shape, offset; /* free for the back ends' use */
    eus_value form;    /* what it came from */
    eus_value located; /* the nearest form around it that has a place, or nil */
    eus_value within;  /* the opened calls around it; see EUS_ROW_WITHIN */
    eus_value value;
    union {
        eus_local *local;
        eus_local **locals;
        eus_lambda *lambda;
    };
    eus_target *target;
    size_t count;
    eus_node *operands[];
};

/* Whether the list of an APPLY is a forwarded rest. */
static inline bool eus_forwards(const eus_node *apply)
{
    const eus_node *last = apply->operands[apply->count - 1];
    return last->kind == EUS_NODE_LOCAL && last->local->forwarded;
}

struct eus_lambda {
    eus_lambda *parent;
    eus_value name, source, class_object;
    unsigned flags; /* eus_template_flag */
    /* A deferred lambda has no body and no parameters yet, only captures. Its closure is compiled
     * from source when it is called. */
    eus_node *body;
    eus_arity arity;
    eus_value keywords; /* a vector, or nil */
    /* In the order of eus_arity. A method's first two are its receiver and its selector. */
    eus_local **parameters;
    size_t parameter_count;
    eus_local **captures;
    size_t capture_count;
    base_map capture_positions;          /* once there are many; counted from 1 */
    const struct eus_scope_entry *scope; /* around it */
    int cleanups;
    /* The rest is the back ends'. */
    eus_value template; /* of its closures */
    eus_value prepared; /* see eus_prepare_closure */
    eus_code *bytecode;
    eus_value keeper; /* if its code has regions: a box that keeps the tree alive. Or else 0 */
};

typedef struct eus_unit {
    eus_context *ctx;
    eus_value kept;    /* the tree's memory and the values that it mentions */
    eus_value assumed; /* a list of the symbols whose meaning the tree depends on */
    bool library;
    bool trusting;  /* an operator with no definition is taken for a function */
    bool undecided; /* ... or else, there was one, and its form was deferred */
    bool opening;
    eus_value inlined; /* a list of (symbol . function) for the functions that are built in */
    /* See eus/native/native.c. */
    bool collecting, lasting;
    eus_value missing, keeper;
    /* The rest is the resolver's. */
    char *free, *end;
    eus_lambda *lambda;
    const struct eus_scope_entry *scope;
    const struct eus_scope_entry *indexed; /* the scope that `names` describes */
    base_map names;                        /* the innermost entry of each name */
    struct eus_shared_scope *shared;
    eus_value form, located, within;
    int loops, inlinings, inlining_depth;
    eus_value own_functions, own_macros, own_specials; /* what the unit itself will define */
    eus_value overdue; /* a form that was deferred once, so that its errors are now due */
    int expansions;    /* how many macro calls surround the form */
    eus_value recent[64];
    eus_value first_chunk[512]; /* enough for most top-level forms */
} eus_unit;

/* Runs the macros that the template uses. */
eus_lambda *eus_resolve(eus_context *ctx, eus_unit *unit, eus_value template, bool trusting);
/* The same with calls opened. Given `memory` from eus_tree_memory, the tree lies wholly in the heap
 * and outlives the unit, for as long as the unit's `kept` does. */
eus_lambda *eus_resolve_opening(eus_context *ctx, eus_unit *unit, eus_value template, bool trusting,
                                eus_value memory);
eus_value eus_tree_memory(eus_context *ctx);
/* A unit with no tree, for its memory. */
void eus_open_unit(eus_context *ctx, eus_unit *unit, eus_value memory);

/* Zeroed memory that lasts as long as the unit. */
void *eus_unit_allocate(eus_unit *unit, size_t bytes);

/* Makes room for one more key, in the unit's memory. */
void eus_unit_reserve(eus_unit *unit, base_map *map);

/* The position of a variable among a lambda's captures, or -1. */
int eus_capture_index(const eus_lambda *lambda, const eus_local *local);

/* The template for an inner lambda's closures, without code. Call it once the tree is complete. */
eus_value eus_template_for(eus_unit *unit, const eus_lambda *lambda);

#endif
