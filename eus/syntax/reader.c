/* The reader's cursor, its errors, and the syntax of lists, strings and macro characters. */
#include "eus/syntax/reader.h"

#include "eus/core/source.h"
#include "eus/data/list.h"
#include "eus/syntax/syntax.h"

#include <stdio.h>

typedef struct reading {
    eus_reader *suspended;
} reading;

EUS_STATE(reading_state, .context_size = sizeof(reading));

/* The cursor */

static void open_reader(eus_reader *r, eus_context *ctx, const char *name)
{
    memset(r, 0, offsetof(eus_reader, token));
    r->ctx = ctx;
    r->stream = r->buffer = EUS_NIL;
    r->standard = eus_standard_readtable(ctx);
    r->name = name;
    r->file = name ? eus_register_file(ctx, name) : 0;
    r->line = r->form_line = 1;
    eus_text_open(&r->token);
}

void eus_reader_open_text(eus_reader *r, eus_context *ctx, const char *name, const char *text,
                          size_t length)
{
    open_reader(r, ctx, name);
    r->start = r->next = (const unsigned char *)text;
    r->end = r->start + length;
    eus_reader_resume(r);
}

void eus_reader_open_stream(eus_reader *r, eus_context *ctx, eus_value stream)
{
    open_reader(r, ctx, NULL);
    r->stream = stream;
    eus_reader_resume(r);
}

static void enter_buffer(eus_reader *r)
{
    eus_value unread = eus_slot(r->stream, EUS_STREAM_UNREAD);
    if (unlikely(unread != EUS_NIL)) {
        r->put_back = (unsigned char)eus_fixnum_value(unread);
        r->buffer = EUS_NIL;
        r->start = r->next = &r->put_back;
        r->end = r->start + 1;
        return;
    }
    eus_stream_window window = eus_stream_window_of(r->ctx, r->stream);
    const unsigned char *start = (const unsigned char *)window.bytes;
    if (window.buffer == r->buffer && start + window.count > r->next)
        r->line += eus_count_newlines((const char *)r->next, start + window.count - r->next);
    r->buffer = window.buffer;
    r->start = start;
    r->next = start + window.count;
    r->end = start + (window.tail > window.count ? window.tail : window.count);
}

void eus_reader_suspend(eus_reader *r)
{
    if (r->stream == EUS_NIL)
        return;
    if (r->buffer != EUS_NIL)
        eus_set_slot(r->ctx, r->stream, EUS_STREAM_COUNT, eus_fixnum(r->next - r->start));
    else if (r->next == r->end)
        eus_set_slot(r->ctx, r->stream, EUS_STREAM_UNREAD, EUS_NIL);
}

void eus_reader_resume(eus_reader *r)
{
    r->table = eus_current_readtable(r->ctx);
    r->syntax = eus_vector_data(r->table.syntax);
    r->base = eus_base_variable(r->ctx, EUS_KNOWN(r->ctx, "*read-base*"));
    if (r->stream != EUS_NIL)
        enter_buffer(r);
}

bool eus_reader_refill(eus_reader *r)
{
    if (r->stream == EUS_NIL)
        return false;
    do {
        eus_reader_suspend(r);
        bool filled = eus_fill(r->ctx, r->stream);
        r->buffer = EUS_NIL;
        enter_buffer(r);
        if (!filled)
            return false;
    } while (r->next == r->end);
    return true;
}

int eus_reader_take(eus_reader *r, const char *inside, uint32_t line)
{
    int character = eus_reader_peek(r);
    if (character == EUS_END_OF_INPUT)
        eus_read_ended(r, inside, line);
    r->next++;
    r->line += character == '\n';
    return character;
}

static inline int skip_blanks(eus_reader *r)
{
    do {
        const unsigned char *syntax = r->syntax;
        const unsigned char *next = r->next;
        uint32_t line = r->line;
        for (; next < r->end && syntax[*next] == EUS_SYNTAX_BLANK; next++)
            line += *next == '\n';
        r->next = next;
        r->line = line;
    } while (unlikely(r->next == r->end) && eus_reader_refill(r));
    return r->next < r->end ? *r->next : EUS_END_OF_INPUT;
}

void eus_skip_line(eus_reader *r)
{
    while (eus_reader_peek(r) != EUS_END_OF_INPUT) {
        const unsigned char *newline = memchr(r->next, '\n', r->end - r->next);
        r->next = newline ? newline + 1 : r->end;
        if (newline) {
            r->line++;
            return;
        }
    }
}

/* Calling Lisp */

eus_value eus_reader_stream(eus_reader *r)
{
    if (r->stream == EUS_NIL) {
        /* A copy, because the program may keep the stream for longer than the text lives. */
        size_t length = r->end - r->start;
        eus_value copy = eus_make_string(r->ctx, (const char *)r->start, length);
        r->stream = eus_make_string_input(r->ctx, copy, r->next - r->start, length);
        enter_buffer(r);
    }
    return r->stream;
}

typedef struct macro_call {
    eus_value function, result;
    const eus_value *arguments;
    size_t count;
    eus_reader *outer;
} macro_call;

static void make_call(eus_context *ctx, void *data)
{
    macro_call *call = data;
    call->result = eus_apply(ctx, call->function, call->arguments, call->count);
}

static void end_call(eus_context *ctx, void *data)
{
    ((reading *)EUS_CONTEXT_STATE(ctx, reading_state))->suspended = ((macro_call *)data)->outer;
}

eus_value eus_reader_call(eus_reader *r, eus_value function, const eus_value *arguments,
                          size_t count)
{
    /* Nothing is computed from a form that was cut short. */
    if (r->unclosed)
        eus_read_ended(r, r->unclosed, r->unclosed_line);
    reading *state = EUS_CONTEXT_STATE(r->ctx, reading_state);
    macro_call call = {function, EUS_NIL, arguments, count, state->suspended};
    eus_reader_suspend(r);
    state->suspended = r;
    eus_protect(r->ctx, make_call, end_call, &call);
    eus_reader_resume(r);
    return call.result;
}

eus_reader *eus_suspended_reader(eus_context *ctx, eus_value stream)
{
    eus_reader *r = ((reading *)EUS_CONTEXT_STATE(ctx, reading_state))->suspended;
    return r && r->stream == stream ? r : NULL;
}

/* Errors */

/* What must be added to the reader's lines to make them the input's. */
static uint32_t line_offset(eus_reader *r)
{
    if (r->name || r->buffer == EUS_NIL)
        return 0;
    size_t line = 1 + eus_count_newlines((const char *)r->start, r->next - r->start);
    if (eus_is_file_stream(r->ctx, r->stream) &&
        eus_is_fixnum(eus_slot(r->stream, EUS_STREAM_LINES)))
        line += eus_fixnum_value(eus_slot(r->stream, EUS_STREAM_LINES));
    return (uint32_t)line - r->line;
}

/* A loaded file's place heads the report of an error; any other input is named in the message. */
static _Noreturn void fail(eus_reader *r, eus_error_cause cause, uint32_t line, eus_text *message)
{
    eus_context *ctx = r->ctx;
    eus_reader_suspend(r);
    if (r->name) {
        ctx->loading =
            eus_annotated_cons(ctx, EUS_KNOWN(ctx, "read"), EUS_NIL, eus_place(r->file, line));
        eus_text_add_c(ctx, message, " of ");
        eus_text_add_c(ctx, message, r->name);
    } else if (eus_is_file_stream(ctx, r->stream)) {
        eus_value name = eus_slot(r->stream, EUS_STREAM_FNAME);
        if (eus_is_string(name)) {
            eus_text_add_c(ctx, message, " of ");
            eus_text_add_string(ctx, message, name);
        }
    }
    eus_error(ctx, cause, "%.*s", (int)message->length, message->bytes);
}

static void add_line(eus_reader *r, eus_text *message, const char *words, uint32_t line)
{
    char number[16];
    snprintf(number, sizeof number, " line %u", line + line_offset(r));
    eus_text_add_c(r->ctx, message, words);
    eus_text_add_c(r->ctx, message, number);
}

void eus_read_error(eus_reader *r, const char *before, eus_value culprit, const char *after)
{
    eus_text message;
    eus_text_open(&message);
    eus_text_add_c(r->ctx, &message, before);
    if (culprit != EUS_ABSENT)
        eus_text_add_string(r->ctx, &message, eus_print_briefly(r->ctx, culprit));
    eus_text_add_c(r->ctx, &message, after);
    add_line(r, &message, ", on", r->line);
    fail(r, EUS_ERROR_READ, r->line, &message);
}

void eus_read_ended(eus_reader *r, const char *inside, uint32_t line)
{
    if (r->partial)
        eus_throw(r->ctx, EUS_KNOWN(r->ctx, "lisp::incomplete-text"), EUS_NIL);
    eus_text message;
    eus_text_open(&message);
    eus_text_add_c(r->ctx, &message, "end of input: ");
    eus_text_add_c(r->ctx, &message, inside);
    add_line(r, &message, " opened on", line);
    if (line != r->form_line)
        add_line(r, &message, ", in the form that starts on", r->form_line);
    fail(r, EUS_ERROR_END_OF_FILE, r->form_line, &message);
}

void eus_read_warning(eus_reader *r, uint32_t line, const char *before, const char *after)
{
    eus_context *ctx = r->ctx;
    EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "warn-of-source")),
                eus_c_string(ctx, r->name), eus_fixnum(line), eus_c_string(ctx, before),
                eus_c_string(ctx, after));
}

void eus_close_at_end(eus_reader *r, const char *inside, uint32_t line)
{
    if (!r->lenient)
        eus_read_ended(r, inside, line);
    if (!r->unclosed) {
        r->unclosed = inside;
        r->unclosed_line = line;
    }
}

/* Forms */

static inline bool has_role(const eus_reader *r, int character, int role)
{
    return eus_element(r->table.macros, character) == eus_element(r->standard->macros, role);
}

static bool is_closer(const eus_reader *r, int character)
{
    return r->syntax[character] == EUS_SYNTAX_MACRO &&
           (has_role(r, character, ')') || has_role(r, character, ']'));
}

static eus_value read_other_macro(eus_reader *r, int character, eus_value function)
{
    int standard = eus_standard_character(r->standard->macros, function);
    if (standard >= 0)
        return eus_read_standard_macro(r, standard, character);
    if (function == EUS_NIL)
        eus_read_error(r, "the macro character with code ", eus_fixnum(character),
                       " has no function");
    eus_value arguments[] = {eus_reader_stream(r), eus_fixnum(character)};
    return eus_reader_call(r, function, arguments, 2);
}

/* What starts with the next byte, which is no blank: a form, or EUS_ABSENT for a comment. */
static inline eus_value read_item(eus_reader *r, int character, bool in_list)
{
    switch (r->syntax[character]) {
    case EUS_SYNTAX_CONSTITUENT:
    case EUS_SYNTAX_ESCAPE:
    case EUS_SYNTAX_BARS:
        return eus_read_token(r, in_list);
    case EUS_SYNTAX_MACRO:
    case EUS_SYNTAX_INNER_MACRO: {
        r->next++;
        eus_check_stack(r->ctx);
        eus_value function = eus_element(r->table.macros, character);
        if (unlikely(function != eus_element(r->standard->macros, character) ||
                     function == EUS_NIL))
            return read_other_macro(r, character, function);
        return character == '(' ? eus_read_list(r, ')')
                                : eus_read_standard_macro(r, character, character);
    }
    default:
        r->next++;
        eus_read_error(r, "illegal character with code ", eus_fixnum(character), "");
    }
}

eus_value eus_read_next(eus_reader *r)
{
    for (;;) {
        int character = skip_blanks(r);
        if (character == EUS_END_OF_INPUT)
            return EUS_ABSENT;
        r->form_line = r->line;
        /* Programs have spare closing parentheses between their forms, and EusLisp allows it. */
        if (is_closer(r, character)) {
            r->next++;
            continue;
        }
        eus_value form = read_item(r, character, false);
        if (form != EUS_ABSENT)
            return form;
    }
}

/* Lists and the prefixes that printed data has nest without recursion, so that whatever could be
 * printed can be read, on a stack of any size. */

typedef enum { WANTS_OPERAND, WANTS_ELEMENT, WANTS_TAIL, WANTS_CLOSER } form_state;

typedef struct open_form {
    eus_value outer;       /* nil, or a cell that holds a copy of the enclosing open_form */
    eus_list_builder list; /* for a label, the head is what stands in for its form */
    eus_prefix prefix;
    int closer;
    uint32_t line;
    form_state state;
} open_form;

enum { FORM_VALUES = 3, FORM_WORDS = sizeof(open_form) / sizeof(mem_word) };

static open_form open_list(const eus_reader *r, int closer)
{
    return (open_form){EUS_NIL, EUS_EMPTY_BUILDER, {0}, closer, r->line, WANTS_ELEMENT};
}

static open_form open_prefix(eus_reader *r, eus_prefix prefix)
{
    open_form form = {EUS_NIL, EUS_EMPTY_BUILDER, prefix, 0, r->line, WANTS_OPERAND};
    if (prefix.character == '=')
        form.list.head = eus_open_label(r, prefix.argument);
    return form;
}

static void descend(eus_reader *r, open_form *form, open_form inner)
{
    mem_cell *cell = eus_allocate(r->ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT, FORM_VALUES,
                                  FORM_WORDS - FORM_VALUES);
    memcpy(cell->words, form, sizeof *form);
    *form = inner;
    form->outer = eus_object(cell);
}

/* False if the form is the outermost. */
static bool ascend(open_form *form)
{
    if (form->outer == EUS_NIL)
        return false;
    memcpy(form, mem_referent(form->outer)->words, sizeof *form);
    return true;
}

static _Noreturn void refuse_missing_operand(eus_reader *r, const open_form *form, bool ended)
{
    const char sharp[] = {'#', (char)eus_ascii_downcase(form->prefix.character), 0};
    char words[32];
    snprintf(words, sizeof words, ended ? "no form follows the %s" : "no form follows %s",
             form->prefix.name ? form->prefix.name : sharp);
    if (ended)
        eus_read_ended(r, words, form->line);
    eus_read_error(r, words, EUS_ABSENT, "");
}

/* Whether the next byte, which it then takes, or the end of the input closes the form. */
static inline bool is_closed(eus_reader *r, const open_form *form, int character)
{
    bool ended = character == EUS_END_OF_INPUT;
    if (form->state == WANTS_OPERAND) {
        if (ended || is_closer(r, character))
            refuse_missing_operand(r, form, ended);
        return false;
    }
    if (unlikely(ended)) {
        eus_close_at_end(r, form->closer == ')' ? "unclosed parenthesis" : "unclosed list",
                         form->line);
        return true;
    }
    bool closed = character == form->closer || (r->syntax[character] == EUS_SYNTAX_MACRO &&
                                                has_role(r, character, ')') && form->closer == ')');
    r->next += closed;
    return closed;
}

static void refuse_dot(eus_reader *r)
{
    if (!r->skipping)
        eus_read_error(r, "a dot in a list wants exactly one form after it", EUS_ABSENT, "");
}

/* EUS_UNBOUND is a dot. */
static inline void add_element(eus_reader *r, open_form *form, eus_value item)
{
    eus_context *ctx = r->ctx;
    if (likely(form->state == WANTS_ELEMENT)) {
        if (unlikely(item == EUS_UNBOUND))
            form->state = WANTS_TAIL;
        else if (form->list.last == EUS_NIL && r->name && eus_is_symbol(item))
            form->list.head = form->list.last =
                eus_annotated_cons(ctx, item, EUS_NIL, eus_place(r->file, form->line));
        else
            eus_append(ctx, &form->list, item);
    } else if (form->state == WANTS_TAIL && item != EUS_UNBOUND) {
        form->list.head = eus_finish_list(ctx, form->list, item);
        form->state = WANTS_CLOSER;
    } else {
        refuse_dot(r);
    }
}

/* Reads an item, or opens the form that starts here and gives EUS_ABSENT. */
static inline eus_value read_or_descend(eus_reader *r, open_form *form, int character)
{
    if ((character != '(' && character != '\'' && character != '#') ||
        r->syntax[character] < EUS_SYNTAX_MACRO || !has_role(r, character, character))
        return read_item(r, character, form->state != WANTS_OPERAND);
    r->next++;
    if (character == '(') {
        descend(r, form, open_list(r, ')'));
        return EUS_ABSENT;
    }
    eus_prefix prefix = {0};
    eus_value item = EUS_ABSENT;
    if (character == '#')
        item = eus_read_sharp(r, &prefix);
    else
        prefix = (eus_prefix){.character = EUS_QUOTE_PREFIX, .name = "'"};
    if (prefix.character)
        descend(r, form, open_prefix(r, prefix));
    if (prefix.character == '(')
        descend(r, form, open_list(r, ')'));
    return item;
}

static eus_value finish_form(eus_reader *r, open_form form)
{
    eus_check_stack(r->ctx);
    for (;;) {
        eus_safepoint(r->ctx);
        int character = skip_blanks(r);
        eus_value item;
        if (is_closed(r, &form, character)) {
            if (form.state == WANTS_TAIL)
                refuse_dot(r);
            item = form.list.head;
            if (!ascend(&form))
                return item;
        } else if ((item = read_or_descend(r, &form, character)) == EUS_ABSENT) {
            continue;
        }
        while (form.state == WANTS_OPERAND) {
            item = eus_apply_prefix(r, form.prefix, form.list.head, item);
            if (!ascend(&form))
                return item;
        }
        add_element(r, &form, item);
    }
}

eus_value eus_read_prefixed(eus_reader *r, eus_prefix prefix)
{
    open_form form = open_prefix(r, prefix);
    if (prefix.character == '(')
        descend(r, &form, open_list(r, ')'));
    return finish_form(r, form);
}

eus_value eus_read_operand(eus_reader *r, const char *prefix)
{
    return eus_read_prefixed(r, (eus_prefix){.name = prefix});
}

void eus_skip_item(eus_reader *r, const char *prefix)
{
    open_form form = open_prefix(r, (eus_prefix){.name = prefix});
    int character = skip_blanks(r);
    if (!is_closed(r, &form, character))
        read_item(r, character, false);
}

eus_value eus_read_list(eus_reader *r, int closer)
{
    return finish_form(r, open_list(r, closer));
}

static eus_value read_string(eus_reader *r, int quote)
{
    uint32_t line = r->line;
    r->token.length = 0;
    for (;;) {
        const unsigned char *stop = r->next;
        uint32_t newlines = 0;
        for (; stop < r->end && *stop != quote && r->syntax[*stop] != EUS_SYNTAX_ESCAPE; stop++)
            newlines += *stop == '\n';
        eus_text_add(r->ctx, &r->token, r->next, stop - r->next);
        r->next = stop;
        r->line += newlines;
        int character = eus_reader_take(r, "unclosed string", line);
        if (character == quote)
            return eus_text_string(r->ctx, &r->token);
        if (r->syntax[character] == EUS_SYNTAX_ESCAPE)
            character = eus_reader_take(r, "unclosed string", line);
        eus_text_add_byte(r->ctx, &r->token, character);
    }
}

/* Each backquote multiplies the size of the expansions inside it, hence the limit. */
static eus_value read_backquote(eus_reader *r)
{
    enum { BACKQUOTE_LIMIT = 8 };
    if (r->backquotes >= BACKQUOTE_LIMIT && !r->skipping)
        eus_read_error(r, "backquotes nest at most ", eus_fixnum(BACKQUOTE_LIMIT), " deep");
    r->backquotes++;
    eus_value template = eus_read_operand(r, "`");
    r->backquotes--;
    return r->skipping ? EUS_NIL : eus_expand_backquote(r, template);
}

static eus_value read_comma(eus_reader *r)
{
    eus_value marker = EUS_KNOWN(r->ctx, "lisp::,");
    if (eus_reader_peek(r) == '@') {
        r->next++;
        marker = EUS_KNOWN(r->ctx, "lisp::,@");
    }
    int outer = r->backquotes;
    r->backquotes -= outer > 0;
    eus_value form = eus_read_operand(r, ",");
    r->backquotes = outer;
    return eus_cons(r->ctx, marker, form);
}

static eus_value read_infix(eus_reader *r)
{
    eus_value formula = eus_read_operand(r, "%");
    if (r->skipping)
        return EUS_NIL;
    eus_value translate = eus_library_function(r->ctx, EUS_KNOWN(r->ctx, "lisp::infix2prefix"));
    return eus_reader_call(r, translate, &formula, 1);
}

eus_value eus_read_standard_macro(eus_reader *r, int role, int character)
{
    eus_context *ctx = r->ctx;
    switch (role) {
    case '(':
        return eus_read_list(r, ')');
    case '"':
        return read_string(r, character);
    case ';':
        eus_skip_line(r);
        return EUS_ABSENT;
    case '\'':
        return EUS_LIST(ctx, EUS_KNOWN(ctx, "quote"), eus_read_operand(r, "'"));
    case '`':
        return read_backquote(r);
    case ',':
        return read_comma(r);
    case '#':
        return eus_read_sharp(r, NULL);
    case '%':
        return read_infix(r);
    case '[':
        return eus_cons(ctx, EUS_KNOWN(ctx, "aref"), eus_read_list(r, ']'));
    case ']':
        return EUS_ABSENT;
    default:
        eus_read_error(r, "a closing parenthesis matches nothing", EUS_ABSENT, "");
    }
}
