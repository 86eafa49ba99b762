/* What the core asks of the reader and the printer. */
#ifndef EUS_SYNTAX_SYNTAX_H
#define EUS_SYNTAX_SYNTAX_H

#include "eus/core/context.h"

/* Reads and evaluates each form of a text, and gives the last value. *package* is restored
 * afterwards. With a `name`, lists carry their places and ctx->loading is kept up to date; the
 * library's own text has none. */
eus_value eus_load_text(eus_context *ctx, const char *name, const char *text, size_t length);

/* As `load` with no options. */
eus_value eus_load_file(eus_context *ctx, const char *name);

/* As prin1-to-string, or without `escape` as princ-to-string. */
eus_value eus_print_to_string(eus_context *ctx, eus_value value, bool escape);

/* For error messages: a string of about a line at most, made without running Lisp code, whatever
 * the value and whatever the printer's variables hold. */
eus_value eus_print_briefly(eus_context *ctx, eus_value value);

#endif
