#include "ros/description/decimal.h"

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_whole(const char *text, const char *end)
{
    return end != text && !end[strspn(end, " \t\r\n")];
}

/* The C library keeps this locale in static memory, so making it cannot fail. */
static locale_t plain_locale(void)
{
    return newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

bool ros_read_double(const char *text, double *number)
{
    locale_t plain = plain_locale();
    char *end;
    *number = strtod_l(text, &end, plain);
    freelocale(plain);
    return is_whole(text, end);
}

bool ros_read_integer(const char *text, int64_t *number)
{
    char *end;
    errno = 0;
    *number = strtoll(text, &end, 10);
    return !errno && is_whole(text, end);
}

void ros_write_double(double number, char text[ROS_DOUBLE_DIGITS])
{
    locale_t plain = plain_locale(), chosen = uselocale(plain);
    snprintf(text, ROS_DOUBLE_DIGITS, "%.17g", number);
    uselocale(chosen);
    freelocale(plain);
}
