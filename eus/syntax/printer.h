/* The printer's parts.
 *
 * A printer gathers text and hands it to its stream in large pieces, so a line is one write. It
 * recurses on the C stack: structure that is too deep, or circular while *print-circle* is nil,
 * is an error. */
#ifndef EUS_SYNTAX_PRINTER_H
#define EUS_SYNTAX_PRINTER_H

#include "eus/data/table.h"
#include "eus/syntax/graph.h"
#include "eus/syntax/stream.h"
#include "eus/syntax/text.h"

typedef enum {
    EUS_INSTANCES_BY_METHOD, /* :prin1 */
    EUS_INSTANCES_BY_SLOT,   /* #s, for *print-structure* */
    EUS_INSTANCES_BY_VALUE,  /* #J, for *print-object* */
    EUS_INSTANCES_BRIEFLY    /* no Lisp code runs, and the text is cut short */
} eus_instance_style;

typedef struct eus_printer {
    eus_context *ctx;
    eus_value stream; /* nil while the text must stay in one piece */
    bool escape, upcase, circle, exact_floats;
    eus_instance_style instances;
    int base;
    size_t level_limit, length_limit;
    size_t level;
    eus_value landmark; /* an object that is being printed further out; see print_value */
    eus_table shared;   /* t if seen once, 0 if more often, and then its label */
    int64_t labels;
    eus_text text;
} eus_printer;

/* Takes its style from the printer's variables. */
void eus_printer_open(eus_printer *p, eus_context *ctx, eus_value stream);
/* Writes what has been gathered, if there is a stream. */
void eus_printer_pass_on(eus_printer *p);

void eus_print(eus_printer *p, eus_value value, bool escape);
void eus_print_integer(eus_printer *p, eus_value integer, int base);
void eus_print_symbol(eus_printer *p, eus_value symbol);
/* "#<class #Xaddress", which the caller closes. */
void eus_print_identity(eus_printer *p, eus_value value);

static inline void eus_put(eus_printer *p, int byte)
{
    eus_text_add_byte(p->ctx, &p->text, byte);
}

static inline void eus_put_text(eus_printer *p, const char *text)
{
    eus_text_add_c(p->ctx, &p->text, text);
}

/* Between two `quote`s, with those and backslashes escaped. */
void eus_put_quoted(eus_printer *p, eus_value string, int quote);

#endif
