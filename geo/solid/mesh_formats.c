#include "geo/solid/mesh_formats.h"

#include <stdarg.h>
#include <string.h>

geo_solid_status geo_mesh_fail(geo_mesh_error *error, long line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    error->line = line;
    return GEO_SOLID_BAD_FILE;
}

void geo_mesh_write_heading(FILE *file, const char *keyword, const char *name)
{
    fprintf(file, "%s ", keyword);
    for (const char *next = name ? name : "model"; *next; next++)
        fputc((unsigned char)*next <= ' ' || strchr("#\\\x7F", *next) ? '_' : *next, file);
    fputc('\n', file);
}
