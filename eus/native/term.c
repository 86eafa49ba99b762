/* Writing C: terms, the table of values, and sites. */
#include "eus/native/translate.h"

#include <stdarg.h>

enum { SMALL_FUNCTION_NODES = 400 };

static void write_number(eus_translation *out, uint64_t number)
{
    char digits[20];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while (number /= 10);
    eus_text_add(out->unit->ctx, &out->text, digits + first, sizeof digits - first);
}

static void write_term(eus_translation *out, eus_term term)
{
    eus_context *ctx = out->unit->ctx;
    bool named = term.letter == 't' || term.letter == 'v';
    if (named)
        eus_text_add_byte(ctx, &out->text, term.letter);
    else if (term.letter != 'n')
        eus_text_add_c(ctx, &out->text, term.letter == 'k' ? "K(" : "BITS(");
    write_number(out, term.number);
    if (!named)
        eus_text_add_c(ctx, &out->text,
                       term.letter == 'k'   ? ")"
                       : term.letter == 'r' ? "UL)"
                                            : "UL");
}

int eus_site_of(eus_translation *out, const eus_node *node)
{
    /* Numbering must not depend on which forms have places, or the text would. */
    if (!out->sites || node != out->sites->node) {
        eus_site *site = eus_unit_allocate(out->unit, sizeof *site);
        *site = (eus_site){node, out->sites};
        out->sites = site;
        out->site_count++;
    }
    return out->site_count - 1;
}

static void write_formatted(eus_translation *out, const char *format, va_list *arguments)
{
    eus_context *ctx = out->unit->ctx;
    for (; *format; format++) {
        if (*format == '$') {
            write_term(out, va_arg(*arguments, eus_term));
        } else if (*format == '#') {
            write_number(out, (uint64_t)va_arg(*arguments, int));
        } else if (*format == '%') {
            eus_text_add_c(ctx, &out->text, va_arg(*arguments, const char *));
        } else if (*format == '@') {
            int site = eus_site_of(out, va_arg(*arguments, const eus_node *));
            write_number(out, (uint64_t)(site << 8 | va_arg(*arguments, int)));
        } else {
            size_t length = 1;
            while (format[length] > '%' ? format[length] != '@'
                                        : format[length] == ' ' || format[length] == '\n')
                length++;
            eus_text_add(ctx, &out->text, format, length);
            format += length - 1;
        }
    }
}

void eus_write_c(eus_translation *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_formatted(out, format, &arguments);
    va_end(arguments);
}

const char *eus_c_type(eus_shape shape)
{
    return shape == EUS_SHAPE_REAL     ? "double"
           : shape == EUS_SHAPE_NUMBER ? "eus_number"
                                       : "eus_value";
}

eus_term eus_define_term(eus_translation *out, eus_shape shape, const char *format, ...)
{
    eus_term term = {shape, 't', (uint64_t)out->names++};
    eus_write_c(out, *format ? "% $ = " : "% $", eus_c_type(shape), term);
    va_list arguments;
    va_start(arguments, format);
    write_formatted(out, format, &arguments);
    va_end(arguments);
    eus_write_c(out, ";\n");
    return term;
}

eus_term eus_table_term(eus_translation *out, eus_value value, eus_lambda *lambda)
{
    eus_table_entry *entry = eus_unit_allocate(out->unit, sizeof *entry);
    *entry = (eus_table_entry){value, lambda, out->table};
    out->table = entry;
    return (eus_term){EUS_SHAPE_VALUE, 'k', out->table_size++};
}

eus_term eus_constant_term(eus_translation *out, eus_value value)
{
    return mem_is_reference(value) ? eus_table_term(out, value, NULL)
                                   : (eus_term){EUS_SHAPE_VALUE, 'n', value};
}

eus_term eus_widen(eus_translation *out, eus_term term, eus_shape shape)
{
    if (term.shape == shape || !shape)
        return term;
    if (!term.shape) /* never reached, so anything of the type will do */
        return shape == EUS_SHAPE_NUMBER ? eus_define_term(out, shape, "{0}")
                                         : (eus_term){shape, 'n', 0};
    if (shape == EUS_SHAPE_NUMBER)
        return eus_define_term(
            out, shape, term.shape == EUS_SHAPE_REAL ? "REAL_TO_NUMBER($)" : "eus_number_of($)",
            term);
    if (term.shape == EUS_SHAPE_NUMBER)
        return eus_define_term(out, shape, "NUMBER_TO_VALUE($)", term);
    if (term.shape != EUS_SHAPE_REAL)
        return (eus_term){shape, term.letter, term.number};
    double real;
    memcpy(&real, &term.number, sizeof real);
    if (term.letter == 'r' && eus_is_immediate_float(eus_encode_float(real)))
        return eus_constant_term(out, eus_encode_float(real));
    return eus_define_term(
        out, shape, eus_is_hot(out) ? "REAL_TO_VALUE($)" : "eus_native_box_real(ctx, frame, $)",
        term);
}

bool eus_is_hot(const eus_translation *out)
{
    return !out->cold_depth && (out->loop_depth || out->survey.size < SMALL_FUNCTION_NODES);
}
