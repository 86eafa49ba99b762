/* Strings, which are vectors of bytes, and characters, which are integers. Only ASCII letters have
 * a case, whatever the locale. */
#include "eus/builtin/sequence.h"
#include "eus/syntax/syntax.h"

static bool is_upper(int64_t code)
{
    return code >= 'A' && code <= 'Z';
}

static bool is_lower(int64_t code)
{
    return code >= 'a' && code <= 'z';
}

static bool is_letter(int64_t code)
{
    return is_upper(code) || is_lower(code);
}

static bool is_alphanumeric(int64_t code)
{
    return is_letter(code) || (code >= '0' && code <= '9');
}

static int64_t to_upper(int64_t code)
{
    return is_lower(code) ? code - 'a' + 'A' : code;
}

static int64_t to_lower(int64_t code)
{
    return is_upper(code) ? code - 'A' + 'a' : code;
}

#define CHARACTER_FUNCTION(function, name, result, help)                                           \
    EUS_DEFUN(function, name, "(character)", help)                                                 \
    {                                                                                              \
        return result(function(eus_arg_fixnum(ctx, args, 0)));                                     \
    }

CHARACTER_FUNCTION(is_upper, "upper-case-p", eus_boolean, "Whether a character is from A to Z.")
CHARACTER_FUNCTION(is_lower, "lower-case-p", eus_boolean, "Whether a character is from a to z.")
CHARACTER_FUNCTION(is_letter, "alpha-char-p both-case-p", eus_boolean,
                   "Whether a character is an ASCII letter.")
CHARACTER_FUNCTION(is_alphanumeric, "alphanumericp", eus_boolean,
                   "Whether a character is an ASCII letter or digit.")
CHARACTER_FUNCTION(to_upper, "char-upcase", eus_fixnum, "A character in upper case.")
CHARACTER_FUNCTION(to_lower, "char-downcase", eus_fixnum, "A character in lower case.")

EUS_DEFUN(char_code, "char-code code-char", "(character)",
          "The argument: a character and its code are the same integer.")
{
    return eus_fixnum(eus_arg_fixnum(ctx, args, 0));
}

static int arg_base(eus_context *ctx, eus_args args, size_t index)
{
    int64_t base = eus_has_arg(args, index) ? eus_arg_fixnum(ctx, args, index) : 10;
    if (base < 2 || base > EUS_LARGEST_BASE)
        eus_error(ctx, EUS_ERROR_VALUE, "%N wants a radix from 2 to 36, got %ld", (long)base);
    return (int)base;
}

EUS_DEFUN(digit_char_p, "digit-char-p", "(character &optional (radix 10))",
          "Whether a character is a digit. Gives t, not the digit's value.")
{
    int64_t code = eus_arg_fixnum(ctx, args, 0);
    return eus_boolean(is_alphanumeric(code) &&
                       eus_digit_value((int)code) < arg_base(ctx, args, 1));
}

/* The text that a string, a symbol, a number or an array of characters stands for. */
static eus_value arg_text(eus_context *ctx, eus_args args, size_t index)
{
    eus_value value = args.values[index];
    if (eus_is_string(value))
        return value;
    if (eus_is_symbol(value))
        return eus_symbol_name(ctx, value);
    if (eus_is_number(value))
        return eus_print_to_string(ctx, value, false);
    if (eus_has_kind(value, EUS_KIND_ARRAY) && eus_is_string(eus_slot(value, EUS_ARRAY_ENTITY)))
        return eus_coerce(ctx, value, EUS_CLASS_STRING);
    eus_wrong_arg(ctx, args, index, "a string, a symbol or a number");
}

typedef struct text {
    char *bytes;
    size_t length;
} text;

static text part_of(eus_value string, eus_bounds bounds)
{
    eus_span span = eus_narrow_span(eus_whole_vector(string), bounds);
    return (text){eus_bytes(string) + span.start, span.length};
}

static eus_value copy_of(eus_context *ctx, eus_value string)
{
    return eus_make_string(ctx, eus_bytes(string), eus_vector_length(string));
}

EUS_DEFUN(stringp, "stringp", "(object)", "Whether the object is a string.")
{
    return eus_boolean(eus_is_string(args.values[0]));
}

EUS_DEFUN(string, "string", "(object)",
          "A string itself, a copy of a symbol's name, or a number as it prints.")
{
    eus_value string = arg_text(ctx, args, 0);
    return eus_is_symbol(args.values[0]) ? copy_of(ctx, string) : string;
}

EUS_DEFUN(make_string, "make-string", "(length &key (initial-element 0))", "A new string.")
{
    eus_value string = eus_make_vector(ctx, EUS_CLASS_STRING, eus_arg_size(ctx, args, 0));
    if (eus_arg_is_true(args, 1))
        eus_fill_span(ctx, eus_whole_vector(string), args.values[1]);
    return string;
}

typedef enum { UPPER, LOWER, CAPITALIZED } letter_case;

static eus_value change_case(eus_context *ctx, eus_args args, eus_value string, letter_case wanted)
{
    text part = part_of(string, eus_arg_bounds(ctx, args, 1));
    for (size_t i = 0; i < part.length; i++) {
        bool upper =
            wanted == CAPITALIZED ? i == 0 || !is_alphanumeric(part.bytes[i - 1]) : wanted == UPPER;
        part.bytes[i] = (char)(upper ? to_upper(part.bytes[i]) : to_lower(part.bytes[i]));
    }
    return string;
}

#define CASE_FUNCTIONS(name, wanted, how)                                                          \
    EUS_DEFUN(name, "string-" #name, "(string &key start end)", "A copy of a string with " how)    \
    {                                                                                              \
        return change_case(ctx, args, copy_of(ctx, arg_text(ctx, args, 0)), wanted);               \
    }                                                                                              \
    EUS_DEFUN(n##name, "nstring-" #name, "(string &key start end)",                                \
              "Like string-" #name ", but changes the string itself.")                             \
    {                                                                                              \
        return change_case(ctx, args, eus_arg_string(ctx, args, 0), wanted);                       \
    }

CASE_FUNCTIONS(upcase, UPPER, "its letters in upper case.")
CASE_FUNCTIONS(downcase, LOWER, "its letters in lower case.")
CASE_FUNCTIONS(capitalize, CAPITALIZED, "only the first letter of each word in upper case.")

static int compare_bytes(const char *a, const char *b, size_t length, bool ignore_case)
{
    if (!ignore_case)
        return length ? memcmp(a, b, length) : 0;
    for (size_t i = 0; i < length; i++) {
        int difference = (int)(to_lower((uint8_t)a[i]) - to_lower((uint8_t)b[i]));
        if (difference)
            return difference;
    }
    return 0;
}

static eus_order compare(eus_context *ctx, eus_args args, bool ignore_case)
{
    text a = part_of(arg_text(ctx, args, 0), eus_arg_bounds(ctx, args, 2));
    text b = part_of(arg_text(ctx, args, 1), eus_arg_bounds(ctx, args, 4));
    int sign =
        compare_bytes(a.bytes, b.bytes, a.length < b.length ? a.length : b.length, ignore_case);
    if (sign == 0)
        sign = (a.length > b.length) - (a.length < b.length);
    return sign < 0 ? EUS_LESS : sign > 0 ? EUS_GREATER : EUS_EQUAL;
}

#define COMPARISONS(identifier, name, loose_name, accepted, relation)                              \
    EUS_DEFUN(identifier, name, "(a b &key start1 end1 start2 end2)",                              \
              "Whether one string or name " relation " another, byte by byte.")                    \
    {                                                                                              \
        return eus_boolean(compare(ctx, args, false) & (accepted));                                \
    }                                                                                              \
    EUS_DEFUN(loosely_##identifier, loose_name, "(a b &key start1 end1 start2 end2)",              \
              "Whether one string or name " relation " another, whatever their case.")             \
    {                                                                                              \
        return eus_boolean(compare(ctx, args, true) & (accepted));                                 \
    }

COMPARISONS(same, "string=", "string-equal", EUS_EQUAL, "is the same as")
COMPARISONS(other, "string/=", "string-not-equal", EUS_LESS | EUS_GREATER, "differs from")
COMPARISONS(less, "string<", "string-lessp", EUS_LESS, "sorts before")
COMPARISONS(greater, "string>", "string-greaterp", EUS_GREATER, "sorts after")
COMPARISONS(at_most, "string<=", "string-not-greaterp", EUS_LESS | EUS_EQUAL, "does not sort after")
COMPARISONS(at_least, "string>=", "string-not-lessp", EUS_GREATER | EUS_EQUAL,
            "does not sort before")

EUS_DEFUN(substringp, "substringp", "(part string)",
          "Whether a string contains another, whatever their case.")
{
    text part = part_of(arg_text(ctx, args, 0), EUS_UNBOUNDED);
    text whole = part_of(arg_text(ctx, args, 1), EUS_UNBOUNDED);
    for (size_t at = 0; at + part.length <= whole.length; at++) {
        if (compare_bytes(whole.bytes + at, part.bytes, part.length, true) == 0)
            return EUS_T;
        eus_safepoint(ctx);
    }
    return EUS_NIL;
}

static eus_value trim(eus_context *ctx, eus_args args, bool left, bool right)
{
    bool in_bag[256] = {false};
    eus_cursor bag = eus_open_cursor(ctx, args.values[0]);
    for (eus_value code; eus_next(ctx, &bag, &code);) {
        if (eus_is_fixnum(code) && code < eus_fixnum(256))
            in_bag[eus_fixnum_value(code)] = true;
    }
    text rest = part_of(arg_text(ctx, args, 1), EUS_UNBOUNDED);
    while (right && rest.length && in_bag[(uint8_t)rest.bytes[rest.length - 1]])
        rest.length--;
    for (; left && rest.length && in_bag[(uint8_t)rest.bytes[0]]; rest.length--)
        rest.bytes++;
    return eus_make_string(ctx, rest.bytes, rest.length);
}

EUS_DEFUN(string_trim, "string-trim", "(characters string)",
          "A copy of a string without those characters at either end.")
{
    return trim(ctx, args, true, true);
}

EUS_DEFUN(string_left_trim, "string-left-trim", "(characters string)",
          "A copy of a string without those characters at its start.")
{
    return trim(ctx, args, true, false);
}

EUS_DEFUN(string_right_trim, "string-right-trim", "(characters string)",
          "A copy of a string without those characters at its end.")
{
    return trim(ctx, args, false, true);
}

static bool is_blank(char byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

EUS_DEFUN(parse_integer, "parse-integer", "(string &key start end (radix 10) junk-allowed)",
          "The integer that a string spells between blanks. With junk-allowed, the one that it "
          "starts with, or nil.")
{
    text rest = part_of(eus_arg_string(ctx, args, 0), eus_arg_bounds(ctx, args, 1));
    int base = arg_base(ctx, args, 3);
    size_t start = 0;
    while (start < rest.length && is_blank(rest.bytes[start]))
        start++;
    size_t end = start;
    if (end < rest.length && (rest.bytes[end] == '+' || rest.bytes[end] == '-'))
        end++;
    while (end < rest.length && eus_digit_value((uint8_t)rest.bytes[end]) < base)
        end++;
    eus_value integer = eus_parse_integer(ctx, rest.bytes + start, end - start, base);
    if (eus_arg_is_true(args, 4))
        return integer == EUS_ABSENT ? EUS_NIL : integer;
    while (end < rest.length && is_blank(rest.bytes[end]))
        end++;
    if (integer == EUS_ABSENT || end < rest.length)
        eus_error(ctx, EUS_ERROR_VALUE, "%N: %v is not an integer in base %d", args.values[0],
                  base);
    return integer;
}
