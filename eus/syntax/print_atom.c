/* The text of integers, strings and symbols. */
#include "eus/core/package.h"
#include "eus/data/number.h"
#include "eus/syntax/printer.h"
#include "eus/syntax/reader.h"

void eus_print_integer(eus_printer *p, eus_value integer, int base)
{
    if (!eus_is_fixnum(integer)) {
        eus_text_add_string(p->ctx, &p->text, eus_integer_text(p->ctx, integer, base));
        return;
    }
    int64_t number = eus_fixnum_value(integer);
    uint64_t rest = number < 0 ? -number : number;
    char digits[64];
    char *first = digits + sizeof digits;
    do {
        uint64_t quotient = base == 10 ? rest / 10 : rest / base;
        int digit = (int)(rest - quotient * base);
        *--first = (char)(digit < 10 ? '0' + digit : (p->upcase ? 'A' : 'a') + digit - 10);
        rest = quotient;
    } while (rest);
    if (number < 0)
        *--first = '-';
    eus_text_add(p->ctx, &p->text, first, digits + sizeof digits - first);
}

void eus_put_quoted(eus_printer *p, eus_value string, int quote)
{
    enum { BRIEF_LENGTH = 200 };
    size_t length = eus_vector_length(string);
    bool cut = p->instances == EUS_INSTANCES_BRIEFLY && length > BRIEF_LENGTH;
    const char *bytes = eus_bytes(string);
    eus_put(p, quote);
    for (size_t i = 0; i < (cut ? BRIEF_LENGTH : length); i++) {
        if (bytes[i] == quote || bytes[i] == '\\')
            eus_put(p, '\\');
        eus_put(p, bytes[i]);
    }
    if (cut)
        eus_put_text(p, "...");
    eus_put(p, quote);
    eus_keep_alive(string);
}

/* Where a name stands in a token. */
typedef enum name_role { ALONE, AFTER_PREFIX, PACKAGE_PREFIX } name_role;

/* Whether the standard reader would make something else of the bare name. */
static bool needs_bars(eus_context *ctx, eus_value name, name_role role)
{
    const char *bytes = eus_bytes(name);
    size_t length = eus_vector_length(name);
    const char *syntax = eus_bytes(eus_standard_readtable(ctx)->syntax);
    for (size_t i = 0; i < length; i++) {
        int byte = (unsigned char)bytes[i];
        if (syntax[byte] != EUS_SYNTAX_CONSTITUENT || eus_ascii_upcase(byte) != byte)
            return true;
        if (byte == ':' && (role != PACKAGE_PREFIX || i + 1 == length))
            return true;
    }
    if (length == 0 || role != ALONE)
        return length == 0;
    return strcmp(bytes, ".") == 0 || eus_parse_number(ctx, bytes, length, 10) != EUS_ABSENT;
}

static void print_name(eus_printer *p, eus_value name, name_role role)
{
    if (p->escape && needs_bars(p->ctx, name, role)) {
        eus_put_quoted(p, name, '|');
        return;
    }
    size_t start = p->text.length;
    eus_text_add_string(p->ctx, &p->text, name);
    for (size_t i = start; !p->upcase && i < p->text.length; i++)
        p->text.bytes[i] = (char)eus_ascii_downcase(p->text.bytes[i]);
}

/* As in EusLisp, a symbol that is inherited from a package other than its home keeps its prefix.
 * An error message must not fail because *package* holds no package. */
static bool is_accessible(eus_context *ctx, eus_value symbol, eus_value name)
{
    eus_value package = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*package*"));
    const char *text = eus_bytes(name);
    size_t length = eus_vector_length(name);
    if (!eus_has_kind(package, EUS_KIND_PACKAGE) ||
        eus_find_accessible(ctx, package, text, length) != symbol)
        return false;
    return eus_uses_package(package, eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_PACKAGE)) ||
           eus_find_present(ctx, package, text, length) == symbol;
}

void eus_print_symbol(eus_printer *p, eus_value symbol)
{
    eus_context *ctx = p->ctx;
    eus_value name = eus_symbol_name(ctx, symbol);
    eus_value home = eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_PACKAGE);
    size_t start = p->text.length;
    if (home == eus_keyword_package(ctx)) {
        eus_put(p, ':');
    } else if (!eus_has_kind(home, EUS_KIND_PACKAGE)) {
        eus_put_text(p, "#:");
    } else if (!is_accessible(ctx, symbol, name)) {
        eus_value home_name = eus_first(eus_slot(home, EUS_PACKAGE_NAMES));
        if (eus_has_kind(home_name, EUS_KIND_STRING))
            print_name(p, home_name, PACKAGE_PREFIX);
        bool external =
            eus_find_external(ctx, home, eus_bytes(name), eus_vector_length(name)) == symbol;
        eus_put_text(p, external ? ":" : "::");
    }
    print_name(p, name, p->text.length > start ? AFTER_PREFIX : ALONE);
}
