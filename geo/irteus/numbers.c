/* The numbers in the attributes of a URDF file. */
#define EUS_MODULE "irteus"

#include "geo/binding/values.h"

#include <locale.h>
#include <stdlib.h>

#define BLANKS " \t\n\r"

/* Gives their count, or -1. */
static ptrdiff_t read_numbers(const char *text, locale_t plain, double *numbers)
{
    ptrdiff_t count = 0;
    for (text += strspn(text, BLANKS); *text; text += strspn(text, BLANKS)) {
        size_t length = strcspn(text, BLANKS);
        char *end;
        double number = strtod_l(text, &end, plain);
        if (end != text + length || isnan(number) || strcspn(text, "xX" BLANKS) < length)
            return -1;
        numbers[count++] = number;
        text = end;
    }
    return count;
}

EUS_DEFUN(
    parse_floats, "geo::parse-floats", "(text)",
    "The float-vector of the decimal numbers between the blanks of a text, or nil if it holds "
    "anything else.")
{
    const char *text = eus_arg_c_string(ctx, args, 0);
    double *numbers = eus_scratch(ctx, (strlen(text) / 2 + 1) * sizeof *numbers);
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for a locale");
    ptrdiff_t count = read_numbers(text, plain, numbers);
    freelocale(plain);
    if (count < 0)
        return EUS_NIL;
    eus_value vector = eus_new_floats(ctx, count);
    memcpy(eus_floats(vector), numbers, count * sizeof *numbers);
    return vector;
}
