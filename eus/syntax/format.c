/* format: EusLisp's directives as it has them, and Common Lisp's where it has none. */
#include "eus/data/bignum.h"
#include "eus/data/number.h"
#include "eus/syntax/float_text.h"
#include "eus/syntax/printer.h"

#include <math.h>

enum { PARAMETER_LIMIT = 7, SIZE_LIMIT = 1 << 24 };

typedef struct span {
    const char *next, *end;
} span;

typedef enum { OMITTED, NUMBER, CHARACTER, FROM_ARGUMENT, ARGUMENTS_LEFT } parameter_kind;

typedef struct directive {
    const char *start;
    int letter; /* in upper case */
    bool colon, at_sign;
    struct {
        parameter_kind kind;
        int value;
    } parameters[PARAMETER_LIMIT];
} directive;

typedef struct arguments {
    const eus_value *values;
    size_t count, next;
} arguments;

typedef struct formatter {
    eus_printer printer;
    eus_value control;
    const arguments *sublists; /* of the ~:{ whose body is running, or NULL */
} formatter;

/* How a stretch of the control string ended. */
typedef enum { FINISHED, ESCAPED, ESCAPED_ALL } ending;

static ending run(formatter *f, span text, arguments *args);

static _Noreturn void fail(formatter *f, eus_error_cause cause, const directive *d,
                           const char *problem)
{
    eus_error(f->printer.ctx, cause, "format's ~%c %s, at position %ld of %v",
              d->letter ? eus_ascii_downcase(d->letter) : ' ', problem,
              (long)(d->start - eus_bytes(f->control)), f->control);
}

static eus_value take(formatter *f, const directive *d, arguments *args)
{
    if (args->next == args->count)
        fail(f, EUS_ERROR_ARGUMENT_COUNT, d, "has no argument left");
    return args->values[args->next++];
}

static eus_value take_checked(formatter *f, const directive *d, arguments *args,
                              bool (*test)(eus_value), const char *wanted)
{
    eus_value value = take(f, d, args);
    if (!test(value))
        eus_error(f->printer.ctx, EUS_ERROR_TYPE, "format's ~%c wants %s, got %v",
                  eus_ascii_downcase(d->letter), wanted, value);
    return value;
}

/* Syntax */

static int peek(const span *text)
{
    return text->next < text->end ? (unsigned char)*text->next : 0;
}

static void parse_parameter(formatter *f, span *text, directive *d, size_t index)
{
    int first = eus_ascii_upcase(peek(text));
    if (first == 'V' || first == '#') {
        d->parameters[index].kind = first == 'V' ? FROM_ARGUMENT : ARGUMENTS_LEFT;
        text->next++;
    } else if (first == '\'' && text->end - text->next > 2) {
        d->parameters[index].kind = CHARACTER;
        d->parameters[index].value = (unsigned char)text->next[1];
        text->next += 2;
    }
    for (; d->parameters[index].kind <= NUMBER && eus_ascii_is_digit(peek(text)); text->next++) {
        d->parameters[index].kind = NUMBER;
        d->parameters[index].value = d->parameters[index].value * 10 + (peek(text) - '0');
        if (d->parameters[index].value > SIZE_LIMIT)
            fail(f, EUS_ERROR_VALUE, d, "has too large a parameter");
    }
}

/* The text is at a tilde. */
static void parse(formatter *f, span *text, directive *d)
{
    *d = (directive){.start = text->next++};
    for (size_t index = 0;; index++, text->next++) {
        if (index == PARAMETER_LIMIT)
            fail(f, EUS_ERROR_VALUE, d, "has too many parameters");
        parse_parameter(f, text, d, index);
        if (peek(text) != ',')
            break;
    }
    for (; peek(text) == ':' || peek(text) == '@'; text->next++)
        *(peek(text) == ':' ? &d->colon : &d->at_sign) = true;
    if (text->next == text->end)
        fail(f, EUS_ERROR_VALUE, d, "is unfinished");
    d->letter = eus_ascii_upcase((unsigned char)*text->next++);
}

static void resolve_parameters(formatter *f, directive *d, arguments *args)
{
    for (size_t i = 0; i < PARAMETER_LIMIT; i++) {
        if (d->parameters[i].kind < FROM_ARGUMENT)
            continue;
        eus_value value = d->parameters[i].kind == FROM_ARGUMENT
                              ? take(f, d, args)
                              : eus_fixnum((int64_t)(args->count - args->next));
        if (value != EUS_NIL && (!eus_is_fixnum(value) || eus_fixnum_value(value) > SIZE_LIMIT))
            fail(f, EUS_ERROR_TYPE, d, "wants a small integer for v");
        d->parameters[i].kind = value == EUS_NIL ? OMITTED : NUMBER;
        d->parameters[i].value = eus_fixnum_value(value) < 0 ? 0 : (int)eus_fixnum_value(value);
    }
}

static int parameter(const directive *d, size_t index, int otherwise)
{
    return d->parameters[index].kind == OMITTED ? otherwise : d->parameters[index].value;
}

/* Takes the text up to the directive that closes `opener`, or up to a ~; of its own. */
static span take_clause(formatter *f, span *text, const directive *opener, directive *closer)
{
    int wanted = opener->letter == '(' ? ')' : opener->letter + ('}' - '{');
    const char *start = text->next;
    size_t depth = 0;
    for (;;) {
        text->next = memchr(text->next, '~', text->end - text->next);
        if (!text->next)
            fail(f, EUS_ERROR_VALUE, opener, "is never closed");
        parse(f, text, closer);
        if (closer->letter == opener->letter)
            depth++;
        else if (closer->letter == wanted && depth > 0)
            depth--;
        else if (depth == 0 &&
                 (closer->letter == wanted || (closer->letter == ';' && wanted == ']')))
            return (span){start, closer->start};
    }
}

/* Fields. Each is printed at the end of the text and then padded where it stands. */

static void pad(eus_printer *p, size_t start, size_t position, int width, int byte)
{
    size_t length = p->text.length - start;
    if ((size_t)width > length)
        eus_text_insert(p->ctx, &p->text, position, byte, width - length);
}

static void put_many(eus_printer *p, int byte, int count)
{
    eus_text_insert(p->ctx, &p->text, p->text.length, byte, count);
}

static void format_object(eus_printer *p, const directive *d, eus_value value)
{
    int width = parameter(d, 0, 0);
    eus_value stream = p->stream;
    if (width > 0)
        p->stream = EUS_NIL;
    size_t start = p->text.length;
    if (value == EUS_NIL && d->colon)
        eus_put_text(p, "()");
    else
        eus_print(p, value, d->letter != 'A');
    if (width > 0)
        pad(p, start, d->at_sign ? start : p->text.length, width, parameter(d, 3, ' '));
    p->stream = stream;
}

static size_t after_sign(const eus_printer *p, size_t start)
{
    return start + (p->text.bytes[start] == '-' || p->text.bytes[start] == '+');
}

static void add_plus(eus_printer *p, const directive *d, size_t start)
{
    if (d->at_sign && p->text.bytes[start] != '-')
        eus_text_insert(p->ctx, &p->text, start, '+', 1);
}

/* Zeros go after the sign. */
static void pad_number(eus_printer *p, size_t start, int width, int byte)
{
    pad(p, start, byte == '0' ? after_sign(p, start) : start, width, byte);
}

static void group_digits(eus_printer *p, size_t first, int mark, int group)
{
    eus_text grouped;
    eus_text_open(&grouped);
    for (size_t i = first; i < p->text.length; i++) {
        if (i > first && group > 0 && (p->text.length - i) % group == 0)
            eus_text_add_byte(p->ctx, &grouped, mark);
        eus_text_add_byte(p->ctx, &grouped, p->text.bytes[i]);
    }
    p->text.length = first;
    eus_text_add(p->ctx, &p->text, grouped.bytes, grouped.length);
}

/* The parameters start at `first`. After the width comes a padding character as in Common Lisp,
 * or a number, which is EusLisp's least count of digits. */
static void format_integer(eus_printer *p, const directive *d, eus_value value, int base,
                           size_t first)
{
    eus_value stream = p->stream;
    p->stream = EUS_NIL;
    size_t start = p->text.length;
    int padding = ' ';
    if (eus_is_integer(value)) {
        eus_print_integer(p, value, base);
        add_plus(p, d, start);
        if (d->colon)
            group_digits(p, after_sign(p, start), parameter(d, first + 2, ','),
                         parameter(d, first + 3, 3));
        if (d->parameters[first + 1].kind == NUMBER)
            pad_number(p, start, parameter(d, first + 1, 0), '0');
        else
            padding = parameter(d, first + 1, ' ');
    } else {
        eus_print(p, value, false);
    }
    /* EusLisp pads no other kind of number. */
    if (eus_is_integer(value) || !eus_is_number(value))
        pad_number(p, start, parameter(d, first, 0), padding);
    p->stream = stream;
}

static void format_float(eus_printer *p, const directive *d, double number)
{
    size_t start = p->text.length;
    int decimals = parameter(d, 1, 1);
    if (d->letter == 'G' && number == 0) {
        eus_add_float(p->ctx, &p->text, number);
        return;
    }
    bool extreme = fabs(number) <= 1e-4 || fabs(number) > 1e5;
    if (d->letter == 'E' || (d->letter == 'G' && extreme))
        eus_add_exponential_float(p->ctx, &p->text, number, decimals);
    else
        eus_add_fixed_float(p->ctx, &p->text, number * pow(10, parameter(d, 2, 0)), decimals);
    add_plus(p, d, start);
    pad_number(p, start, parameter(d, 0, 0), parameter(d, 4, ' '));
}

static void format_money(eus_printer *p, const directive *d, double number)
{
    size_t start = p->text.length;
    int decimals = parameter(d, 0, 2);
    eus_add_fixed_float(p->ctx, &p->text, number, decimals);
    add_plus(p, d, start);
    size_t digits = after_sign(p, start);
    pad(p, digits, digits, parameter(d, 1, 1) + decimals + (decimals > 0), '0');
    pad_number(p, start, parameter(d, 2, 0), parameter(d, 3, ' '));
}

static double take_double(formatter *f, const directive *d, arguments *args)
{
    return eus_to_double(f->printer.ctx, take_checked(f, d, args, eus_is_number, "a number"));
}

/* Control */

static void move(formatter *f, const directive *d, arguments *args)
{
    size_t distance = d->letter == '*' ? parameter(d, 0, !d->at_sign) : 1;
    size_t target = d->colon ? args->next - distance : (d->at_sign ? 0 : args->next) + distance;
    if (target > args->count)
        fail(f, EUS_ERROR_ARGUMENT_COUNT, d, "moves outside the arguments");
    args->next = target;
}

static void format_plural(formatter *f, const directive *d, arguments *args)
{
    static const char *const endings[2][2] = {{"s", ""}, {"ies", "y"}};
    if (d->colon)
        move(f, d, args);
    eus_put_text(&f->printer, endings[d->at_sign][take(f, d, args) == eus_fixnum(1)]);
}

static arguments take_list(formatter *f, const directive *d, arguments *args)
{
    eus_value list = take_checked(f, d, args, eus_is_list, "a list");
    if (!eus_is_finite_list(list))
        fail(f, EUS_ERROR_VALUE, d, "got a circular list");
    size_t count = 0;
    for (eus_value rest = list; eus_is_cons(rest); rest = eus_cdr(rest))
        count++;
    eus_value vector = eus_make_vector(f->printer.ctx, EUS_CLASS_VECTOR, count);
    for (size_t i = 0; i < count; i++, list = eus_rest(list))
        eus_set_element(f->printer.ctx, vector, i, eus_first(list));
    return (arguments){eus_vector_data(vector), count, 0};
}

static span span_of(eus_value string)
{
    return (span){eus_bytes(string), eus_bytes(string) + eus_vector_length(string)};
}

static void format_indirectly(formatter *f, const directive *d, arguments *args)
{
    eus_value outer = f->control;
    eus_value control = take_checked(f, d, args, eus_is_string, "a string");
    arguments own = d->at_sign ? (arguments){args->values + args->next, args->count - args->next, 0}
                               : take_list(f, d, args);
    f->control = control;
    run(f, span_of(control), &own);
    f->control = outer;
    if (d->at_sign)
        args->next += own.next;
}

static void iterate(formatter *f, const directive *d, span *text, arguments *args)
{
    directive closer;
    span body = take_clause(f, text, d, &closer);
    arguments own = d->at_sign ? *args : take_list(f, d, args);
    const arguments *outer = f->sublists;
    bool limited = d->parameters[0].kind != OMITTED;
    for (int round = 0; !limited || round < parameter(d, 0, 0); round++) {
        size_t before = own.next;
        if (before == own.count && (round > 0 || !closer.colon))
            break;
        f->sublists = d->colon ? &own : NULL;
        arguments sublist = d->colon && before < own.count ? take_list(f, d, &own) : (arguments){0};
        ending end = run(f, body, d->colon ? &sublist : &own);
        if (end == ESCAPED_ALL || (end == ESCAPED && !d->colon))
            break;
        if (!limited && own.next <= before && before < own.count)
            fail(f, EUS_ERROR_VALUE, d, "uses up no argument, and so would never end");
    }
    f->sublists = outer;
    if (d->at_sign)
        args->next = own.next;
}

static ending choose(formatter *f, const directive *d, span *text, arguments *args)
{
    int64_t choice;
    if (d->at_sign) {
        choice = take(f, d, args) == EUS_NIL ? -1 : 0;
        args->next -= choice == 0;
    } else if (d->colon) {
        choice = take(f, d, args) != EUS_NIL;
    } else if (d->parameters[0].kind != OMITTED) {
        choice = parameter(d, 0, 0);
    } else {
        choice = eus_fixnum_value(take_checked(f, d, args, eus_is_fixnum, "an integer"));
    }
    span chosen = {NULL, NULL};
    directive closer = {.letter = ';'};
    for (int64_t index = 0; closer.letter == ';'; index++) {
        bool is_default = closer.colon;
        span clause = take_clause(f, text, d, &closer);
        if (index == choice || (is_default && !chosen.next))
            chosen = clause;
    }
    return chosen.next ? run(f, chosen, args) : FINISHED;
}

static ending convert_case(formatter *f, const directive *d, span *text, arguments *args)
{
    eus_printer *p = &f->printer;
    directive closer;
    span body = take_clause(f, text, d, &closer);
    eus_value stream = p->stream;
    p->stream = EUS_NIL;
    size_t start = p->text.length;
    ending end = run(f, body, args);
    p->stream = stream;
    bool capital = d->colon || d->at_sign;
    for (size_t i = start; i < p->text.length; i++) {
        int byte = eus_ascii_downcase((unsigned char)p->text.bytes[i]);
        bool in_word = eus_ascii_upcase(byte) != byte || eus_ascii_is_digit(byte) || byte >= 0x80;
        p->text.bytes[i] = (char)(capital ? eus_ascii_upcase(byte) : byte);
        if (d->colon != d->at_sign)
            capital = !in_word && (d->colon || capital);
    }
    return end;
}

static ending escape(formatter *f, const directive *d, const arguments *args)
{
    bool all = d->colon && f->sublists;
    const arguments *watched = all ? f->sublists : args;
    bool done = watched->next == watched->count;
    if (d->parameters[0].kind != OMITTED)
        done = parameter(d, 0, 0) == parameter(d, 1, 0);
    if (!done)
        return FINISHED;
    return all ? ESCAPED_ALL : ESCAPED;
}

static void format_field(formatter *f, const directive *d, arguments *args)
{
    eus_printer *p = &f->printer;
    switch (d->letter) {
    case 'A':
    case 'S':
    case 'W':
        format_object(p, d, take(f, d, args));
        break;
    case 'D':
        format_integer(p, d, take(f, d, args), 10, 0);
        break;
    case 'X':
        format_integer(p, d, take(f, d, args), 16, 0);
        break;
    case 'O':
        format_integer(p, d, take(f, d, args), 8, 0);
        break;
    case 'B':
        format_integer(p, d, take(f, d, args), 2, 0);
        break;
    case 'R':
        if (parameter(d, 0, 0) < 2 || parameter(d, 0, 0) > 36)
            fail(f, EUS_ERROR_VALUE, d, "wants a base from 2 to 36 as its first parameter");
        format_integer(p, d, take(f, d, args), parameter(d, 0, 0), 1);
        break;
    case 'F':
    case 'E':
    case 'G':
        format_float(p, d, take_double(f, d, args));
        break;
    case '$':
        format_money(p, d, take_double(f, d, args));
        break;
    case 'C':
        eus_put(p, (int)eus_fixnum_value(take_checked(f, d, args, eus_is_fixnum, "a character")));
        break;
    case 'P':
        format_plural(f, d, args);
        break;
    case '%':
    case '&':
        put_many(p, '\n', parameter(d, 0, 1));
        break;
    case '~':
        put_many(p, '~', parameter(d, 0, 1));
        break;
    case 'T':
        put_many(p, d->at_sign ? ' ' : '\t', d->at_sign ? parameter(d, 0, 1) : 1);
        break;
    default:
        /* EusLisp passes over what it does not know, and programs have come to contain such. */
        break;
    }
}

static ending run(formatter *f, span text, arguments *args)
{
    eus_context *ctx = f->printer.ctx;
    eus_check_stack(ctx);
    eus_safepoint(ctx);
    ending end = FINISHED;
    while (end == FINISHED) {
        const char *tilde = memchr(text.next, '~', text.end - text.next);
        eus_text_add(ctx, &f->printer.text, text.next, (tilde ? tilde : text.end) - text.next);
        if (!tilde)
            break;
        text.next = tilde;
        directive d;
        parse(f, &text, &d);
        resolve_parameters(f, &d, args);
        if (d.letter == '{')
            iterate(f, &d, &text, args);
        else if (d.letter == '[')
            end = choose(f, &d, &text, args);
        else if (d.letter == '(')
            end = convert_case(f, &d, &text, args);
        else if (d.letter == '^')
            end = escape(f, &d, args);
        else if (d.letter == '*')
            move(f, &d, args);
        else if (d.letter == '?')
            format_indirectly(f, &d, args);
        else
            format_field(f, &d, args);
    }
    return end;
}

EUS_DEFUN(format, "format", "(stream control &rest arguments)",
          "Writes the control string with its ~ directives filled in from the arguments. With nil "
          "as stream it gives the text, and t means *standard-output*.")
{
    formatter f;
    f.control = eus_arg_string(ctx, args, 1);
    f.sublists = NULL;
    eus_value stream = args.values[0];
    if (stream != EUS_NIL)
        stream = eus_output_stream(ctx, stream == EUS_T ? EUS_NIL : stream);
    eus_printer_open(&f.printer, ctx, stream);
    run(&f, span_of(f.control), &(arguments){args.values + 2, args.count - 2, 0});
    if (stream == EUS_NIL)
        return eus_text_string(ctx, &f.printer.text);
    bool ends_a_line = memchr(f.printer.text.bytes, '\n', f.printer.text.length);
    eus_printer_pass_on(&f.printer);
    if (ends_a_line)
        eus_flush(ctx, stream);
    return EUS_NIL;
}
