/* The syntax that starts with #. */
#include "eus/core/hooks.h"
#include "eus/data/number.h"
#include "eus/syntax/reader.h"

#include <math.h>

static void skip_block_comment(eus_reader *r)
{
    uint32_t line = r->line;
    int before = 0;
    for (size_t depth = 1; depth > 0;) {
        if (eus_reader_peek(r) == EUS_END_OF_INPUT) {
            eus_close_at_end(r, "unclosed #| comment", line);
            return;
        }
        int character = eus_reader_take(r, "comment", line);
        int change = (before == '#' && character == '|') - (before == '|' && character == '#');
        depth += change;
        before = change ? 0 : character;
    }
}

static eus_value read_character(eus_reader *r)
{
    static const struct {
        const char *name;
        int code;
    } names[] = {{"SPACE", ' '},   {"NEWLINE", '\n'},   {"LINEFEED", '\n'},  {"TAB", '\t'},
                 {"RETURN", '\r'}, {"PAGE", '\f'},      {"FORMFEED", '\f'},  {"BACKSPACE", '\b'},
                 {"ESCAPE", 27},   {"RUBOUT", 127},     {"DELETE", 127},     {"BELL", '\a'},
                 {"NULL", 0},      {"NUL", 0},          {"ESC", 27},         {"LPAREN", '('},
                 {"RPAREN", ')'},  {"LEFT-PAREN", '('}, {"RIGHT-PAREN", ')'}};
    int first = eus_reader_take(r, "unfinished #\\", r->line);
    if ((unsigned)(eus_ascii_upcase(first) - 'A') >= 26)
        return eus_fixnum(first);
    r->token.length = 0;
    eus_text_add_byte(r->ctx, &r->token, eus_ascii_upcase(first));
    for (int next; (next = eus_reader_peek(r)) != EUS_END_OF_INPUT &&
                   r->syntax[next] == EUS_SYNTAX_CONSTITUENT;
         r->next++)
        eus_text_add_byte(r->ctx, &r->token, eus_ascii_upcase(next));
    if (r->token.length == 1 || r->skipping)
        return eus_fixnum(first);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strlen(names[i].name) == r->token.length &&
            memcmp(names[i].name, r->token.bytes, r->token.length) == 0)
            return eus_fixnum(names[i].code);
    }
    eus_read_error(r, "no character is named ", eus_text_string(r->ctx, &r->token), "");
}

static eus_value read_in_base(eus_reader *r, int64_t base)
{
    eus_scan_token(r);
    if (r->skipping)
        return EUS_NIL;
    if (base < 2 || base > 36)
        eus_read_error(r, "a base is from 2 to 36, not ", eus_fixnum(base), "");
    eus_value number = eus_parse_number(r->ctx, r->token.bytes, r->token.length, (int)base);
    if (number == EUS_ABSENT || eus_is_float(number))
        eus_read_error(r, "", eus_text_string(r->ctx, &r->token), " has a digit outside its base");
    return number;
}

static eus_value read_angle(eus_reader *r, bool in_degrees)
{
    eus_value angle = eus_read_operand(r, in_degrees ? "#d" : "#r");
    if (r->skipping)
        return EUS_NIL;
    if (!eus_is_number(angle))
        eus_read_error(r, "an angle after #d or #r must be a number, not ", angle, "");
    double number = eus_to_double(r->ctx, angle);
    return eus_float(r->ctx, in_degrees ? number * M_PI / 180 : number * 180 / M_PI);
}

/* Gives the next form to a function of the library. */
static eus_value read_through(eus_reader *r, const char *prefix, eus_value name)
{
    eus_value form = eus_read_operand(r, prefix);
    if (r->skipping)
        return EUS_NIL;
    return eus_reader_call(r, eus_library_function(r->ctx, name), &form, 1);
}

EUS_DEFUN(evaluate_while_reading, "lisp::evaluate-while-reading", "(form)", "What #. does.")
{
    if (eus_symbol_value(ctx, EUS_KNOWN(ctx, "*read-eval*")) == EUS_NIL)
        eus_error(ctx, EUS_ERROR_READ, "#.%v is refused because *read-eval* is nil",
                  args.values[0]);
    return eus_eval(ctx, args.values[0]);
}

/* Features */

static bool is_named(eus_context *ctx, eus_value value, const char *name)
{
    return eus_is_symbol(value) && strcmp(eus_bytes(eus_symbol_name(ctx, value)), name) == 0;
}

static bool has_feature(eus_reader *r, eus_value test)
{
    eus_context *ctx = r->ctx;
    eus_check_stack(ctx);
    eus_value list = test;
    if (!eus_is_cons(test))
        list = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*features*"));
    if (!eus_is_finite_list(list))
        eus_read_error(r, "features are a circular list: ", list, "");
    if (!eus_is_cons(test)) {
        while (eus_is_cons(list) && eus_car(list) != test)
            list = eus_cdr(list);
        return eus_is_cons(list);
    }
    if (is_named(ctx, eus_car(test), "NOT"))
        return !has_feature(r, eus_second(test));
    bool any = is_named(ctx, eus_car(test), "OR");
    if (!any && !is_named(ctx, eus_car(test), "AND"))
        eus_read_error(r, "a feature test is a name, or made with and, or and not; got ", test, "");
    for (list = eus_cdr(test); eus_is_cons(list); list = eus_cdr(list)) {
        if (has_feature(r, eus_car(list)) == any)
            return any;
    }
    return !any;
}

static eus_value read_conditional(eus_reader *r, bool wanted)
{
    const char *prefix = wanted ? "#+" : "#-";
    bool was_skipping = r->skipping;
    r->skipping = false;
    bool kept = has_feature(r, eus_read_operand(r, prefix)) == wanted;
    r->skipping = was_skipping || !kept;
    if (r->skipping)
        eus_skip_item(r, prefix);
    r->skipping = was_skipping;
    return EUS_ABSENT;
}

/* Labels. Each has a cons, whose cdr is its form once that is read. Until then the cons itself
 * stands in for the form, and one walk at the end puts all such references right. */

static eus_value label_number(eus_reader *r, int64_t number)
{
    if (number == EUS_NO_ARGUMENT)
        eus_read_error(r, "a label wants a number, as in #1= and #1#", EUS_ABSENT, "");
    return eus_fixnum(number);
}

eus_value eus_open_label(eus_reader *r, int64_t number)
{
    eus_value label = eus_cons(r->ctx, EUS_NIL, EUS_NIL);
    eus_table_put(r->ctx, &r->labels, label_number(r, number), label);
    return label;
}

static eus_value close_label(eus_reader *r, eus_value number, eus_value label, eus_value form)
{
    eus_context *ctx = r->ctx;
    if (form == label)
        eus_read_error(r, "label ", number, " stands for nothing but itself");
    eus_set_cdr(ctx, label, form);
    eus_table_put(ctx, &r->labels, number, eus_cons(ctx, EUS_T, form));
    return form;
}

static eus_value refer_to_label(eus_reader *r, eus_value number)
{
    eus_value label = eus_table_get(r->ctx, &r->labels, number);
    if (label == EUS_ABSENT)
        eus_read_error(r, "label ", number, " is not defined");
    if (eus_car(label) == EUS_T)
        return eus_cdr(label);
    if (!r->placeholder_mark)
        r->placeholder_mark = eus_make_symbol(r->ctx, eus_c_string(r->ctx, "LABEL"));
    eus_set_car(r->ctx, label, r->placeholder_mark);
    return label;
}

static eus_value replace_placeholder(eus_context *ctx, void *data, eus_value value, bool *enter)
{
    eus_reader *r = data;
    while (eus_is_cons(value) && eus_car(value) == r->placeholder_mark) {
        eus_safepoint(ctx);
        value = eus_cdr(value);
    }
    *enter = mem_is_reference(value) && eus_table_put(ctx, &r->labels, value, EUS_T) == EUS_ABSENT;
    return value;
}

eus_value eus_finish_labels(eus_reader *r, eus_value form)
{
    if (r->placeholder_mark)
        form = eus_walk_graph(r->ctx, form, replace_placeholder, r);
    r->labels = (eus_table){0};
    r->placeholder_mark = 0;
    return form;
}

/* Dispatch */

static bool is_prefix(const eus_reader *r, int character)
{
    return character == '=' ? !r->skipping : character && strchr("'(AFIJSV", character);
}

static eus_prefix prefix_of(int character, int64_t argument)
{
    return (eus_prefix){character, argument, character == '=' ? "label" : NULL};
}

eus_value eus_apply_prefix(eus_reader *r, eus_prefix prefix, eus_value label, eus_value form)
{
    switch (prefix.character) {
    case 0:
        return form;
    case EUS_QUOTE_PREFIX:
        return EUS_LIST(r->ctx, EUS_KNOWN(r->ctx, "quote"), form);
    case '\'':
        return EUS_LIST(r->ctx, EUS_KNOWN(r->ctx, "function"), form);
    case '=':
        return close_label(r, eus_fixnum(prefix.argument), label, form);
    default:
        return eus_make_literal(r, prefix.character, prefix.argument, form);
    }
}

eus_value eus_read_standard_dispatch(eus_reader *r, int character, int64_t argument)
{
    eus_context *ctx = r->ctx;
    switch (character) {
    case '*':
        return eus_read_bits(r, argument);
    case '\\':
        return read_character(r);
    case ':':
        eus_scan_token(r);
        return eus_make_symbol(ctx, eus_text_string(ctx, &r->token));
    case '|':
        skip_block_comment(r);
        return EUS_ABSENT;
    case '!':
        eus_skip_line(r);
        return EUS_ABSENT;
    case '+':
    case '-':
        return read_conditional(r, character == '+');
    case '.':
    case ',':
        return read_through(r, "#.", EUS_KNOWN(ctx, "lisp::evaluate-while-reading"));
    case 'P':
        return read_through(r, "#p", EUS_KNOWN(ctx, "pathname"));
    case 'B':
        return read_in_base(r, 2);
    case 'O':
        return read_in_base(r, 8);
    case 'X':
        return read_in_base(r, 16);
    case 'R':
        return argument == EUS_NO_ARGUMENT ? read_angle(r, false) : read_in_base(r, argument);
    case 'D':
        return read_angle(r, true);
    case '#':
        return r->skipping ? EUS_NIL : refer_to_label(r, label_number(r, argument));
    case '<':
        if (r->skipping)
            return EUS_NIL;
        eus_read_error(r, "an object that was printed as #<...> cannot be read", EUS_ABSENT, "");
    default:
        return is_prefix(r, character) ? eus_read_prefixed(r, prefix_of(character, argument))
                                       : EUS_ABSENT;
    }
}

eus_value eus_read_sharp(eus_reader *r, eus_prefix *prefix)
{
    int64_t argument = EUS_NO_ARGUMENT;
    int character;
    while (eus_ascii_is_digit(character = eus_reader_take(r, "unfinished #", r->line))) {
        if (argument >= EUS_FIXNUM_MAX / 10)
            eus_read_error(r, "the number after # is too large", EUS_ABSENT, "");
        argument = (argument < 0 ? 0 : argument * 10) + (character - '0');
    }
    int letter = eus_ascii_upcase(character);
    eus_value function = eus_element(r->table.dispatch, letter);
    if (function == EUS_NIL) {
        if (r->skipping)
            return EUS_ABSENT;
        eus_read_error(r, "no syntax starts with ",
                       eus_make_string(r->ctx, (char[]){'#', (char)character}, 2), "");
    }
    int standard = function == eus_element(r->standard->dispatch, letter)
                       ? letter
                       : eus_standard_character(r->standard->dispatch, function);
    if (prefix && standard >= 0 && is_prefix(r, standard)) {
        *prefix = prefix_of(standard, argument);
        return EUS_ABSENT;
    }
    if (standard >= 0)
        return eus_read_standard_dispatch(r, standard, argument);
    eus_value arguments[] = {eus_reader_stream(r), eus_fixnum(character),
                             eus_fixnum(argument < 0 ? 0 : argument)};
    return eus_reader_call(r, function, arguments, 3);
}
