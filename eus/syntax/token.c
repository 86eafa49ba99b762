/* Tokens, and the numbers and symbols that they spell. */
#include "eus/core/package.h"
#include "eus/data/number.h"
#include "eus/syntax/float_text.h"
#include "eus/syntax/reader.h"

typedef struct token_shape {
    bool escaped;
    /* The marker is the last colon, or pair of colons, that was not escaped. All before it names
     * the package, which may therefore hold colons itself, as those of ROS messages do. */
    size_t marker_length; /* 0 if there is none */
    size_t marker_end;
} token_shape;

static int fold(eus_letter_case letter_case, int byte)
{
    if (letter_case == EUS_PRESERVE)
        return byte;
    int upper = eus_ascii_upcase(byte);
    if (letter_case == EUS_UPCASE || (letter_case == EUS_INVERT && upper != byte))
        return upper;
    return eus_ascii_downcase(byte);
}

static void note_colon(token_shape *shape, size_t position)
{
    shape->marker_length = shape->marker_length && shape->marker_end == position ? 2 : 1;
    shape->marker_end = position + 1;
}

/* Nearly every token is a few plain letters. Gives false, having taken nothing, for any other. */
static inline bool scan_plain_token(eus_reader *r, token_shape *shape)
{
    const unsigned char *syntax = r->syntax;
    const unsigned char *text = r->next;
    char *token = r->token.bytes;
    size_t left = r->end - text;
    size_t limit = left < r->token.capacity ? left : r->token.capacity;
    size_t length = 0;
    for (; length < limit && syntax[text[length]] == EUS_SYNTAX_CONSTITUENT; length++) {
        token[length] = (char)eus_ascii_upcase(text[length]);
        if (unlikely(text[length] == ':'))
            note_colon(shape, length);
    }
    if (unlikely(length == limit || (syntax[text[length]] != EUS_SYNTAX_BLANK &&
                                     syntax[text[length]] != EUS_SYNTAX_MACRO)))
        return false;
    r->next += length;
    r->token.length = length;
    return true;
}

static void scan_bars(eus_reader *r)
{
    uint32_t line = r->line;
    for (;;) {
        int byte = eus_reader_take(r, "unclosed |", line);
        if (r->syntax[byte] == EUS_SYNTAX_BARS)
            return;
        if (r->syntax[byte] == EUS_SYNTAX_ESCAPE)
            byte = eus_reader_take(r, "unclosed |", line);
        eus_text_add_byte(r->ctx, &r->token, byte);
    }
}

static token_shape scan_any_token(eus_reader *r)
{
    token_shape shape = {0};
    r->token.length = 0;
    for (int byte; (byte = eus_reader_peek(r)) != EUS_END_OF_INPUT;) {
        switch (r->syntax[byte]) {
        case EUS_SYNTAX_CONSTITUENT:
        case EUS_SYNTAX_INNER_MACRO:
            r->next++;
            if (byte == ':')
                note_colon(&shape, r->token.length);
            eus_text_add_byte(r->ctx, &r->token, fold(r->table.letter_case, byte));
            break;
        case EUS_SYNTAX_ESCAPE:
            r->next++;
            shape.escaped = true;
            eus_text_add_byte(r->ctx, &r->token, eus_reader_take(r, "unfinished escape", r->line));
            break;
        case EUS_SYNTAX_BARS:
            r->next++;
            shape.escaped = true;
            scan_bars(r);
            break;
        default:
            return shape;
        }
    }
    return shape;
}

bool eus_scan_token(eus_reader *r)
{
    return scan_any_token(r).escaped;
}

/* Numbers */

static bool is_integer_text(const char *text, size_t length, int base)
{
    for (size_t i = 0; i < length; i++) {
        int letter = eus_ascii_upcase((unsigned char)text[i]);
        bool fits = eus_ascii_is_digit(letter) ? letter - '0' < base
                                               : letter >= 'A' && letter - 'A' + 10 < base;
        if (!fits)
            return false;
    }
    return length > 0;
}

static eus_value parse_rational(eus_context *ctx, const char *text, size_t length, int base)
{
    size_t sign = text[0] == '-' || text[0] == '+';
    const char *slash = memchr(text, '/', length);
    size_t above = slash ? (size_t)(slash - text) : length;
    if (!is_integer_text(text + sign, above - sign, base) ||
        (slash && !is_integer_text(slash + 1, length - above - 1, base)))
        return EUS_ABSENT;
    eus_value numerator = eus_parse_integer(ctx, text, above, base);
    if (!slash)
        return numerator;
    eus_value denominator = eus_parse_integer(ctx, slash + 1, length - above - 1, base);
    return denominator == eus_fixnum(0) ? EUS_ABSENT : eus_make_ratio(ctx, numerator, denominator);
}

eus_value eus_parse_number(eus_context *ctx, const char *text, size_t length, int base)
{
    enum { FIXNUM_DIGITS = 18 };
    if (length == 0)
        return EUS_ABSENT;
    if (base != 10) {
        eus_value rational = parse_rational(ctx, text, length, base);
        if (rational != EUS_ABSENT)
            return rational;
    }
    size_t sign = text[0] == '-' || text[0] == '+';
    size_t end = sign;
    uint64_t magnitude = 0;
    for (; end < length && eus_ascii_is_digit(text[end]); end++)
        magnitude = magnitude * 10 + (text[end] - '0');
    bool ends_in_dot = end + 1 == length && text[end] == '.';
    if (end > sign && (end == length || ends_in_dot)) {
        if (base != 10 && !ends_in_dot)
            return EUS_ABSENT;
        if (end - sign > FIXNUM_DIGITS)
            return eus_parse_integer(ctx, text, end, 10);
        return eus_fixnum(text[0] == '-' ? -(int64_t)magnitude : (int64_t)magnitude);
    }
    if (end < length && text[end] == '/')
        return parse_rational(ctx, text, length, base);
    double number;
    return eus_parse_float(text, length, &number) ? eus_float(ctx, number) : EUS_ABSENT;
}

/* Symbols */

static eus_value qualified_symbol(eus_reader *r, token_shape shape)
{
    eus_context *ctx = r->ctx;
    const char *text = r->token.bytes;
    const char *name = text + shape.marker_end;
    size_t length = r->token.length - shape.marker_end;
    size_t prefix = shape.marker_end - shape.marker_length;
    if (prefix == 0)
        return eus_intern(ctx, eus_keyword_package(ctx), name, length);
    eus_value package = eus_find_package(ctx, text, prefix);
    if (package == EUS_NIL)
        eus_read_error(r, "no such package ", eus_make_string(ctx, text, prefix), "");
    if (shape.marker_length == 2 || package == eus_keyword_package(ctx))
        return eus_intern(ctx, package, name, length);
    eus_value symbol = eus_find_external(ctx, package, name, length);
    if (symbol == EUS_ABSENT)
        eus_read_error(r, "no such external symbol ", eus_text_string(ctx, &r->token), "");
    return symbol;
}

/* Data files begin with a byte-order mark as often as programs do. */
static bool skip_byte_order_mark(eus_reader *r)
{
    if (r->end - r->next < 3 || memcmp(r->next, "\xef\xbb\xbf", 3) != 0)
        return false;
    r->next += 3;
    return true;
}

eus_value eus_read_token(eus_reader *r, bool in_list)
{
    if (unlikely(*r->next == 0xef) && skip_byte_order_mark(r))
        return EUS_ABSENT;
    token_shape shape = {0};
    if (unlikely(r->table.letter_case != EUS_UPCASE || !scan_plain_token(r, &shape)))
        shape = scan_any_token(r);
    if (unlikely(r->skipping))
        return EUS_NIL;
    if (shape.marker_length)
        return qualified_symbol(r, shape);
    const char *text = r->token.bytes;
    size_t length = r->token.length;
    if (!shape.escaped && ((unsigned)(text[0] - '+') <= '9' - '+' || r->base > 10)) {
        if (in_list && length == 1 && text[0] == '.')
            return EUS_UNBOUND;
        eus_value number = eus_parse_number(r->ctx, text, length, r->base);
        if (number != EUS_ABSENT)
            return number;
    }
    return eus_intern(r->ctx, eus_current_package(r->ctx), text, length);
}
