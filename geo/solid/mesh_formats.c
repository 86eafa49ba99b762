#include "geo/solid/mesh_formats.h"

#include <stdarg.h>
#include <stdint.h>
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

int geo_mesh_vertex(geo_polyhedron *solid, geo_pair_map *known, geo_point point)
{
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t bits;
        memcpy(&bits, &(double){point.at[axis] + 0.0}, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    /* Two points with one hash are told apart by trying the next. */
    for (; !solid->failed; hash++) {
        int vertex = *geo_pair_map_at(known, (int)(hash >> 33), (int)hash, solid->vertex_count);
        if (vertex == solid->vertex_count)
            return geo_polyhedron_add_vertex(solid, point);
        const double *found = solid->vertices[vertex].at;
        if (found[0] == point.at[0] && found[1] == point.at[1] && found[2] == point.at[2])
            return vertex;
    }
    return 0;
}

void geo_mesh_write_heading(FILE *file, const char *keyword, const char *name)
{
    fprintf(file, "%s ", keyword);
    for (const char *next = name ? name : "model"; *next; next++)
        fputc((unsigned char)*next <= ' ' || strchr("#\\\x7F", *next) ? '_' : *next, file);
    fputc('\n', file);
}
