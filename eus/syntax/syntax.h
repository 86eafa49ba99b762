/* The reader and the printer, for the layers above them. */
#ifndef EUS_SYNTAX_SYNTAX_H
#define EUS_SYNTAX_SYNTAX_H

#include "eus/core/hooks.h"

typedef enum {
    EUS_READ_FORM,
    EUS_READ_NOTHING,   /* only blanks and comments were left */
    EUS_READ_INCOMPLETE /* the text ends inside a form; *position has not moved */
} eus_read_outcome;

/* For a listener: reads the form at *position and moves that past it. Other faults are errors.
 * With a `name`, lists carry their places, and the text's first line is `first_line`. */
eus_read_outcome eus_read_text(eus_context *ctx, const char *name, uint32_t first_line,
                               const char *text, size_t length, size_t *position, eus_value *form);

/* As `load` with no options. */
eus_value eus_load_file(eus_context *ctx, const char *name);

/* As prin1-to-string, or without `escape` as princ-to-string. */
eus_value eus_print_to_string(eus_context *ctx, eus_value value, bool escape);

/* Evaluates a top-level form of a user's file or of the REPL, on the target if one takes those. */
eus_value eus_eval_input(eus_context *ctx, eus_value form);

#endif
