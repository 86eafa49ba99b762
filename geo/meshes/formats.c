#include "geo/meshes/formats.h"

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

char geo_mesh_name_character(char character)
{
    if ((unsigned char)character <= ' ' || strchr("#\\\x7F", character))
        return '_';
    return character;
}

void geo_mesh_write_heading(FILE *file, const char *keyword, const char *name)
{
    fprintf(file, "%s ", keyword);
    for (const char *next = name ? name : "model"; *next; next++)
        fputc(geo_mesh_name_character(*next), file);
    fputc('\n', file);
}
