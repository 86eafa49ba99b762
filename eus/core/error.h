/* Raising errors.
 *
 * An error becomes a condition with its place and backtrace. Handlers run before anything is
 * unwound; if none leaves, the nearest eus_try ends with it. Messages start in lower case, name
 * what was expected and what came, and have no full stop. */
#ifndef EUS_CORE_ERROR_H
#define EUS_CORE_ERROR_H

#include "eus/core/context.h"

/* Each cause has a condition class, and the number and text that EusLisp's handlers are given. */
typedef enum {
    EUS_ERROR_USER,
    EUS_ERROR_ARGUMENT_COUNT,
    EUS_ERROR_KEYWORD,
    EUS_ERROR_SYNTAX,  /* a malformed program */
    EUS_ERROR_CONTROL, /* no such catch, block or tag */
    EUS_ERROR_CONSTANT,
    EUS_ERROR_UNBOUND_VARIABLE,
    EUS_ERROR_UNDEFINED_FUNCTION,
    EUS_ERROR_NO_FUNCTION, /* something else was called */
    EUS_ERROR_NO_METHOD,
    EUS_ERROR_NO_SLOT,
    EUS_ERROR_PACKAGE,
    EUS_ERROR_TYPE,
    EUS_ERROR_VALUE,
    EUS_ERROR_DIMENSION,
    EUS_ERROR_INDEX,
    EUS_ERROR_IO,
    EUS_ERROR_END_OF_FILE,
    EUS_ERROR_READ,
    EUS_ERROR_LIST_INDEX,
    EUS_ERROR_STACK,
    EUS_ERROR_HEAP,
    EUS_ERROR_INTERRUPT
} eus_error_cause;

/* The format knows %s, %.*s, %c, %d, %ld, %zu, %g and %%; %v prints a value, cut short if it is
 * large; %N is the name of the running primitive and takes no argument. The first %v is the
 * detail that an EusLisp handler gets; %S prints a value without making it that. */
_Noreturn void eus_error(eus_context *ctx, eus_error_cause cause, const char *format, ...);

/* "car wants a list, got 5" */
_Noreturn void eus_type_error(eus_context *ctx, const char *who, const char *wanted, eus_value got);

/* Raises a condition that exists already, such as one from another thread. */
_Noreturn void eus_raise(eus_context *ctx, eus_value condition);

enum {
    EUS_CONDITION_MESSAGE = 1,
    /* Hidden: */
    EUS_CONDITION_CAUSE,
    EUS_CONDITION_DETAIL,
    EUS_CONDITION_FORM,
    EUS_CONDITION_PLACE,    /* (file line), or nil */
    EUS_CONDITION_BACKTRACE /* as eus_backtrace gives it */
};

/* A list of (name file line), innermost first; file and line may be nil. `of` is `ctx`, or a thread
 * that is sure to stay where it is. A deep stack's middle is given as a count of frames. */
eus_value eus_backtrace(eus_context *ctx, const eus_context *of);

/* The string "FILE:LINE: CLASS: MESSAGE", then a line for each frame. Runs no Lisp code. */
eus_value eus_describe_condition(eus_context *ctx, eus_value condition);

#endif
