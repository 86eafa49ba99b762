/* The reader's parts.
 *
 * A reader is a cursor over bytes in memory: a whole text, or a stream's buffer. It takes no lock
 * and touches a stream's slots only when it starts, runs out of bytes, calls Lisp or ends. Threads
 * that read forms from one stream at once may therefore see the same bytes twice, and no worse. */
#ifndef EUS_SYNTAX_READER_H
#define EUS_SYNTAX_READER_H

#include "eus/data/table.h"
#include "eus/syntax/graph.h"
#include "eus/syntax/stream.h"
#include "eus/syntax/text.h"

/* What a readtable's syntax string holds, with EusLisp's numbers. */
typedef enum {
    EUS_SYNTAX_ILLEGAL = 0,
    EUS_SYNTAX_BLANK = 1,
    EUS_SYNTAX_CONSTITUENT = 4,
    EUS_SYNTAX_ESCAPE = 5,
    EUS_SYNTAX_BARS = 6,
    EUS_SYNTAX_MACRO = 7,
    EUS_SYNTAX_INNER_MACRO = 8 /* a constituent, except at the start of a token */
} eus_character_syntax;

typedef enum { EUS_UPCASE, EUS_DOWNCASE, EUS_PRESERVE, EUS_INVERT } eus_letter_case;

/* The checked parts of a readtable: a string and two vectors, each of 256 elements. */
typedef struct eus_readtable {
    eus_value syntax, macros, dispatch;
    eus_letter_case letter_case;
} eus_readtable;

typedef struct eus_reader {
    eus_context *ctx;
    const unsigned char *next, *end, *start;
    eus_value stream;       /* nil for a text, until a read macro needs a stream */
    eus_value buffer;       /* the string that the cursor is in, or nil */
    unsigned char put_back; /* the cursor is here while a stream's unread byte is being read */

    const unsigned char *syntax;
    eus_readtable table;
    const eus_readtable *standard;
    int base;

    const char *name; /* of the file, or NULL */
    uint32_t file;
    /* Lines are counted from where the reader started, which in a stream may be anywhere. */
    uint32_t line, form_line;
    int backquotes; /* around the cursor, less the commas */
    bool skipping;  /* inside a form that #+ or #- leaves out */
    bool lenient;   /* the end of the input closes the lists and comments that are open */
    bool partial;   /* more text may come, so an early end is no error */

    /* What the end of a lenient input closed first, or NULL, and where that had opened. */
    const char *unclosed;
    uint32_t unclosed_line;

    eus_table labels;
    eus_value placeholder_mark; /* the car of each reference to an unfinished label, or 0 */
    eus_text token;
} eus_reader;

/* Passes over one item. As in EusLisp, that may be a comment or another #+ with its form. */
void eus_skip_item(eus_reader *r, const char *prefix);
/* For a file that is being loaded: reports a flaw that EusLisp passes over. */
void eus_read_warning(eus_reader *r, uint32_t line, const char *before, const char *after);
/* The input has ended inside something. Returns only if the reader is lenient. */
void eus_close_at_end(eus_reader *r, const char *inside, uint32_t line);

/* Syntax that makes something of the one form after it. */
typedef struct eus_prefix {
    int character;    /* what follows the #, in upper case; EUS_QUOTE_PREFIX; or 0 for no change */
    int64_t argument; /* the number after the #, or EUS_NO_ARGUMENT */
    const char *name; /* for errors; NULL if it is # and the character */
} eus_prefix;

enum { EUS_QUOTE_PREFIX = 256 };

/* reader.c */

void eus_reader_open_text(eus_reader *r, eus_context *ctx, const char *name, const char *text,
                          size_t length);
void eus_reader_open_stream(eus_reader *r, eus_context *ctx, eus_value stream);
/* Hands the position to the stream, and takes it and the reader's variables again. */
void eus_reader_suspend(eus_reader *r);
void eus_reader_resume(eus_reader *r);

bool eus_reader_refill(eus_reader *r);

/* The next byte, which r->next++ takes, or EUS_END_OF_INPUT. */
static inline int eus_reader_peek(eus_reader *r)
{
    return likely(r->next < r->end) || eus_reader_refill(r) ? *r->next : EUS_END_OF_INPUT;
}

/* Takes the next byte of a construct, named by `inside`, that began on `line`. */
int eus_reader_take(eus_reader *r, const char *inside, uint32_t line);
void eus_skip_line(eus_reader *r);

/* Raise errors that name the file and the line. The message is `before`, the culprit unless that is
 * EUS_ABSENT, and `after`. */
_Noreturn void eus_read_error(eus_reader *r, const char *before, eus_value culprit,
                              const char *after);
_Noreturn void eus_read_ended(eus_reader *r, const char *inside, uint32_t line);

/* The next form, or EUS_ABSENT at the end of the input. */
eus_value eus_read_next(eus_reader *r);
/* The form that must follow a prefix such as "'". */
eus_value eus_read_operand(eus_reader *r, const char *prefix);
/* The same, and what the prefix makes of it. */
eus_value eus_read_prefixed(eus_reader *r, eus_prefix prefix);
/* The forms up to a closing character. */
eus_value eus_read_list(eus_reader *r, int closer);
/* What the standard function of `role` reads after `character`; EUS_ABSENT for a comment. */
eus_value eus_read_standard_macro(eus_reader *r, int role, int character);

/* Calls Lisp with the reader suspended. Reading from its stream meanwhile goes on with `r`. */
eus_value eus_reader_call(eus_reader *r, eus_value function, const eus_value *arguments,
                          size_t count);
eus_value eus_reader_stream(eus_reader *r);
/* The innermost reader of this thread that is suspended on a stream, or NULL. */
eus_reader *eus_suspended_reader(eus_context *ctx, eus_value stream);

/* token.c */

/* Reads a token into r->token. Gives true if any of it was escaped. */
bool eus_scan_token(eus_reader *r);
/* A number or a symbol. With `in_list`, a lone dot gives EUS_UNBOUND. */
eus_value eus_read_token(eus_reader *r, bool in_list);
/* The number that a token spells, or EUS_ABSENT. */
eus_value eus_parse_number(eus_context *ctx, const char *text, size_t length, int base);

/* sharp.c, literal.c, backquote.c */

enum { EUS_NO_ARGUMENT = -1 };

/* Given `prefix`, it stops after a standard prefix, describes that there and gives EUS_ABSENT. */
eus_value eus_read_sharp(eus_reader *r, eus_prefix *prefix);
/* Starts #n=, and gives the `label` that eus_apply_prefix wants once the form is read. */
eus_value eus_open_label(eus_reader *r, int64_t number);
eus_value eus_apply_prefix(eus_reader *r, eus_prefix prefix, eus_value label, eus_value form);
eus_value eus_read_standard_dispatch(eus_reader *r, int character, int64_t argument);
/* Ends the scope of labels, and closes the circles that they made in `form`. */
eus_value eus_finish_labels(eus_reader *r, eus_value form);

/* What #(, #nA, #F, #I, #S, #J and #V make of the list that follows them. */
eus_value eus_make_literal(eus_reader *r, int character, int64_t argument, eus_value items);
eus_value eus_read_bits(eus_reader *r, int64_t size);

eus_value eus_expand_backquote(eus_reader *r, eus_value template);

/* readtable.c */

eus_readtable eus_current_readtable(eus_context *ctx);
/* Programs cannot reach it, so it never changes. */
const eus_readtable *eus_standard_readtable(eus_context *ctx);
/* The copy of it that the library's own text is read with. */
eus_value eus_library_readtable(eus_context *ctx);
/* The character whose standard function this is, given the standard table's vector; or -1. */
int eus_standard_character(eus_value functions, eus_value function);
/* The value of *read-base* or *print-base*, or 10 if that is no base. */
int eus_base_variable(eus_context *ctx, eus_value symbol);

/* read_primitives.c */

/* For a primitive whose arguments from `index` are eof-error-p and eof-value. */
eus_value eus_end_of_input(eus_context *ctx, eus_value stream, eus_args args, size_t index);
/* The bodies of the functions in the standard readtable. Their data is their character. */
eus_primitive_body eus_call_standard_macro, eus_call_standard_dispatch;

#endif
