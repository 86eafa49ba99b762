/* Functions: closures, their templates and their code, and primitives.
 *
 * A template is a function's source together with a description of the scope around it. That is
 * all that the compiler needs, so code is only a cache: it is made at the first call, and made
 * again when a definition that it assumed has changed. A closure is a template and the values that
 * the scope's entries captured. A variable that may be assigned is captured as a box. */
#ifndef EUS_CORE_FUNCTION_H
#define EUS_CORE_FUNCTION_H

#include "eus/core/primitive.h"

typedef enum {
    EUS_TEMPLATE_LIBRARY = 1, /* compiled in library mode */
    EUS_TEMPLATE_BLOCK = 2,   /* the body is a block of the function's name, or of the selector */
    EUS_TEMPLATE_MACRO = 4,   /* the lambda list may take its arguments apart */
    EUS_TEMPLATE_FORM = 8     /* the source is one form, and there are no parameters */
} eus_template_flag;

enum {
    EUS_TEMPLATE_NAME,   /* a symbol, a method's selector, or nil */
    EUS_TEMPLATE_SOURCE, /* (lambda-list . body) */
    EUS_TEMPLATE_SCOPE,  /* see eus/compile/scope.h */
    EUS_TEMPLATE_CLASS,  /* of a method, or nil */
    EUS_TEMPLATE_FLAGS,
    EUS_TEMPLATE_CODE,
    EUS_TEMPLATE_SLOTS
};

enum { EUS_CLOSURE_CODE, EUS_CLOSURE_TEMPLATE, EUS_CLOSURE_CAPTURES };

/* How a call's arguments become parameters: first the positional ones, then the rest list, then
 * one for each keyword. What was not given is EUS_ABSENT. */
typedef struct eus_arity {
    uint32_t required, positional;
    bool rest, keyed, other_keys;
    bool forwards; /* the rest only goes on to apply, so it is no list; see arguments.h */
} eus_arity;

/* The lower half of a signature when no count of arguments can be used as it comes. */
#define EUS_NO_EXACT_COUNT ((uint64_t)UINT32_MAX)
/* The step of both epochs, which leaves their lower halves for a count or a class index. */
#define EUS_EPOCH_STEP ((uint64_t)1 << 32)

/* Its frame's header and parameters are in place. */
typedef eus_value eus_native_body(eus_context *ctx, eus_value *frame);

typedef struct eus_code {
    mem_word header;
    eus_value constants; /* keeps alive what the instructions hold */
    eus_value assumed;   /* the symbols whose meaning it depends on */
    eus_value keywords;  /* a vector */
    eus_value forms;     /* a vector of rows; see EUS_ROW_OFFSET */
    eus_value variables; /* a list of (name register first-offset end-offset storage within) */
    eus_value bytecode;  /* of native code: the same function for the machine */
    /* The definition epoch at which it was last found valid, plus its exact count of arguments:
     * one comparison admits a call. */
    uint64_t signature;
    uint64_t compiled_at;
    /* The epoch at which what it has inlined is known to hold. 0 while it is watched. */
    uint64_t checked_at;
    /* All that a method does when it is sent no argument: it gives the slot at this position, if
     * that is a fixnum, or else this constant. EUS_ABSENT if it does more. */
    eus_value answer;
    uint8_t *seen; /* for each instruction, the eus_seen bits of its operands; or NULL */
    size_t frame_size;
    eus_native_body *native; /* or NULL */
    eus_arity arity;
    uint32_t length; /* of the instructions */
    uint32_t parameter_count;
    bool watched;  /* see eus/profile/profile.h */
    bool outdated; /* something that it assumed has changed */
    bool unasked;  /* it became native because it was hot */
    _Alignas(eus_value) int32_t instructions[];
} eus_code;

enum { EUS_CODE_TRACED_WORDS = 6 };

/* A row says what the instructions from its offset on came from: a form, the nearest form that has
 * a place, and the inlined calls that it lies within. Those are a list, innermost first, of
 * (callee form . placed-form), where the callee is a template or a primitive and the forms are
 * those of the call. Backtraces show them like any other call. */
enum { EUS_ROW_OFFSET, EUS_ROW_FORM, EUS_ROW_LOCATED, EUS_ROW_WITHIN, EUS_ROW_WORDS };

/* How a register holds its variable. */
typedef enum { EUS_STORED_PLAINLY, EUS_STORED_IN_BOX, EUS_STORED_FORWARDED } eus_storage;

typedef struct eus_primitive {
    mem_word header;
    eus_value code; /* never valid, so a call need not ask first what it is calling */
    eus_value name, data;
    eus_value keywords; /* a vector, once a call has needed it */
    eus_primitive_body *body;
    const eus_primitive_type *type;
    uint32_t spare; /* how many arguments beyond the required ones need no sorting */
    eus_arity arity;
} eus_primitive;

enum { EUS_PRIMITIVE_TRACED_WORDS = 4 };

static inline eus_code *eus_code_of(eus_value code)
{
    return (eus_code *)(code - EUS_TAG_OBJECT);
}

static inline eus_primitive *eus_primitive_of(eus_value primitive)
{
    return (eus_primitive *)(primitive - EUS_TAG_OBJECT);
}

static inline bool eus_is_callable(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_CLOSURE) || eus_has_kind(value, EUS_KIND_PRIMITIVE);
}

static inline unsigned eus_template_flags(eus_value template)
{
    return (unsigned)eus_fixnum_value(eus_slot(template, EUS_TEMPLATE_FLAGS));
}

static inline eus_value eus_make_box(eus_context *ctx, eus_value value)
{
    mem_cell *box = eus_allocate(ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT, 1, 0);
    box->words[0] = value;
    return eus_object(box);
}

/* Code with no instructions written yet, which no call admits. */
eus_code *eus_make_code(eus_context *ctx, size_t length);
eus_code *eus_copy_code(eus_context *ctx, const eus_code *code);
eus_value eus_make_template(eus_context *ctx, eus_value name, eus_value source, eus_value scope,
                            eus_value class_object, unsigned flags);
eus_value eus_make_closure(eus_context *ctx, eus_value template, const eus_value *captures,
                           size_t count);
/* A closure of another template with the same scope. */
eus_value eus_close_over_same(eus_context *ctx, eus_value template, eus_value closure);
/* A closure that sees no variables. It is the library's if the library is being loaded. */
eus_value eus_function_from_source(eus_context *ctx, eus_value name, eus_value source,
                                   eus_value class_object, unsigned flags);

/* A symbol, (class-name selector) for a method, or nil. */
eus_value eus_function_name(eus_context *ctx, eus_value function);
eus_value eus_template_name(eus_context *ctx, eus_value template);
/* (lambda-list . body) of a closure; nil for a primitive. */
eus_value eus_function_source(eus_value function);

/* A symbol's definition is unbound, a function, a list that stands for one, a macro, or the number
 * of a special form. A macro is a list (macro lambda-list . body), whose annotation, if it has
 * one, is the function that takes the call's arguments and gives the expansion. */
bool eus_is_macro(eus_context *ctx, eus_value definition);
eus_value eus_make_macro(eus_context *ctx, eus_value expander);
eus_value eus_macro_expander(eus_context *ctx, eus_value macro);

/* A program's view of a symbol, or the library's. Loads what is waiting to be autoloaded. */
eus_value eus_definition(eus_context *ctx, eus_value symbol, bool library);
/* The row of the compiler's rule for inlining the library's function, or 0. */
static inline size_t eus_inline_number(const eus_context *ctx, eus_value symbol)
{
    return eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_FLAGS) >> (2 + EUS_INLINE_SHIFT);
}

/* (function name). A macro or a special form stands for itself, and fails when it is called. */
eus_value eus_named_function(eus_context *ctx, eus_value name);

/* As defun and defmacro do it. */
void eus_define_function(eus_context *ctx, eus_value symbol, eus_value function);
/* Sees to it that EUS_SYMBOL_CALLABLE can be called, if only to report that it is undefined. */
void eus_prepare_call(eus_context *ctx, eus_value symbol);
/* Tells code that assumed something of the symbol to compile itself again. */
void eus_note_change(eus_context *ctx, eus_value symbol);

/* Lets the running primitive hand its frame to `function`, with its first `count` arguments, which
 * it may have rewritten. The primitive must return the result at once. */
eus_value eus_tail_call(eus_context *ctx, eus_value function, size_t count);
#define EUS_TAIL_CALL ((eus_value)0x27)

#endif
