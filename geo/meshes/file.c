/* From a path to a format's reader or writer, and from a file's polygons to a solid. */
#include "base/draft.h"
#include "geo/boolean/boolean.h"
#include "geo/meshes/formats.h"

#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

geo_mesh_format geo_mesh_format_of(const char *path)
{
    char suffix[5] = {0};
    size_t length = strlen(path);
    for (size_t i = 0; i < 4 && length >= 4; i++) {
        char c = path[length - 4 + i];
        suffix[i] = c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
    }
    if (strcmp(suffix, ".stl") == 0)
        return GEO_MESH_STL;
    return strcmp(suffix, ".obj") == 0 ? GEO_MESH_OBJ : GEO_MESH_UNKNOWN;
}

static geo_solid_status in_c_locale(geo_kernel *kernel, void *argument)
{
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return GEO_SOLID_NO_MEMORY;
    locale_t before = uselocale(plain);
    geo_solid_status status = geo_with_scratch(kernel, argument);
    uselocale(before);
    freelocale(plain);
    return status;
}

static geo_solid_status system_failure(geo_mesh_error *error, const char *action)
{
    char buffer[100];
    return geo_mesh_fail(error, 0, "cannot %s the file: %s", action,
                         strerror_r(errno, buffer, sizeof buffer));
}

/* Copies the faces of SOURCE that have an area, without corners that repeat the one before. */
static void copy_proper_faces(geo_scratch *scratch, const geo_polyhedron *source,
                              geo_polyhedron *result)
{
    int *names = geo_scratch_integers(scratch, source->vertex_count, -1);
    for (int face = 0; face < source->face_count; face++) {
        geo_point area = geo_polyhedron_area_vector(source, face);
        if (area.at[geo_point_main_axis(area)] == 0)
            continue;
        geo_loop loop = geo_face_corners(source, face);
        geo_polyhedron_add_face(result, 0);
        geo_polyhedron_add_loop(result);
        for (int i = 0; i < loop.corner_count; i++) {
            int vertex = geo_loop_vertex(source, loop, i);
            if (names[vertex] < 0)
                names[vertex] = geo_polyhedron_add_vertex(result, source->vertices[vertex]);
            if (vertex != geo_loop_vertex(source, loop, i + 1))
                geo_polyhedron_add_corner(result, names[vertex]);
        }
    }
}

static geo_solid_status make_solid(geo_scratch *scratch, const geo_polyhedron *polygons,
                                   geo_polyhedron *result)
{
    geo_polyhedron *merged = geo_scratch_polyhedron(scratch);
    geo_solid_status status = geo_merge_faces(polygons, merged);
    if (status == GEO_SOLID_OK)
        status = merged->face_count ? geo_polyhedron_check_closed(merged) : GEO_SOLID_NOT_CLOSED;
    if (status == GEO_SOLID_NOT_CLOSED) {
        copy_proper_faces(scratch, polygons, result);
        return GEO_SOLID_OK;
    }
    bool inside_out = geo_polyhedron_volume(merged) < 0;
    for (int i = 0; i < merged->vertex_count; i++)
        geo_polyhedron_add_vertex(result, merged->vertices[i]);
    for (int face = 0; face < merged->face_count; face++)
        geo_polyhedron_copy_face(result, merged, face, 0, inside_out);
    return status;
}

typedef struct {
    const char *bytes;
    size_t length;
    geo_mesh_format format;
    geo_polyhedron *result;
    geo_mesh_error *error;
} parse_request;

static geo_solid_status parse(geo_scratch *scratch, void *argument)
{
    const parse_request *asked = argument;
    if (asked->length == 0)
        return geo_mesh_fail(asked->error, 0, "the file is empty");
    bool is_stl = asked->format == GEO_MESH_UNKNOWN
                      ? geo_looks_like_stl(scratch, asked->bytes, asked->length)
                      : asked->format != GEO_MESH_OBJ;
    geo_polyhedron *polygons = geo_scratch_polyhedron(scratch);
    geo_solid_status status = (is_stl ? geo_read_stl : geo_read_obj)(
        scratch, asked->bytes, asked->length, polygons, asked->error);
    geo_scratch_require(scratch, polygons);
    if (status == GEO_SOLID_OK)
        status = make_solid(scratch, polygons, asked->result);
    geo_scratch_require(scratch, asked->result);
    return status;
}

geo_solid_status geo_mesh_parse(const char *bytes, size_t length, geo_mesh_format format,
                                geo_polyhedron *result, geo_mesh_error *error)
{
    *result = (geo_polyhedron){0};
    geo_solid_status status =
        in_c_locale(parse, &(parse_request){bytes, length, format, result, error});
    if (status != GEO_SOLID_OK)
        geo_polyhedron_free(result);
    return status;
}

/* Reads to the end, as a pipe has no size. The caller frees *BYTES. */
static geo_solid_status read_all(FILE *file, char **bytes, size_t *length, geo_mesh_error *error)
{
    for (size_t room = 1 << 16;; room *= 2) {
        char *larger = realloc(*bytes, room);
        if (!larger)
            return GEO_SOLID_NO_MEMORY;
        *bytes = larger;
        *length += fread(larger + *length, 1, room - *length, file);
        if (*length < room)
            return ferror(file) ? system_failure(error, "read") : GEO_SOLID_OK;
    }
}

geo_solid_status geo_mesh_read(const char *path, geo_polyhedron *result, geo_mesh_error *error)
{
    *result = (geo_polyhedron){0};
    FILE *file = fopen(path, "rbe");
    if (!file)
        return system_failure(error, "open");
    char *bytes = NULL;
    size_t length = 0;
    geo_solid_status status = read_all(file, &bytes, &length, error);
    fclose(file);
    if (status == GEO_SOLID_OK)
        status = geo_mesh_parse(bytes, length, geo_mesh_format_of(path), result, error);
    free(bytes);
    return status;
}

static geo_solid_status write_parts(geo_scratch *scratch, void *argument)
{
    const geo_mesh_output *output = argument;
    for (int i = 0; i < output->part_count; i++)
        if (!isfinite(geo_polyhedron_reach(&output->parts[i].solid)))
            return GEO_SOLID_NOT_FINITE;
    return output->write(scratch, output);
}

static geo_solid_status write_through(int descriptor, geo_mesh_output *output)
{
    int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    output->file = copy < 0 ? NULL : fdopen(copy, "wb");
    if (!output->file) {
        geo_solid_status failure = system_failure(output->error, "create");
        if (copy >= 0)
            close(copy);
        return failure;
    }
    geo_solid_status status = in_c_locale(write_parts, output);
    bool failed = ferror(output->file);
    if ((fclose(output->file) != 0 || failed) && status == GEO_SOLID_OK)
        return system_failure(output->error, "write");
    return status;
}

static geo_solid_status write_file(const char *path, geo_mesh_output output)
{
    base_draft draft;
    errno = base_draft_open(&draft, path, 0);
    if (errno)
        return system_failure(output.error, "create");
    geo_solid_status status = write_through(draft.descriptor, &output);
    if (status != GEO_SOLID_OK) {
        base_draft_discard(&draft);
        return status;
    }
    errno = base_draft_publish(&draft);
    return errno ? system_failure(output.error, "replace") : GEO_SOLID_OK;
}

/* The path of an OBJ's materials. Its name has only what a line of the OBJ can hold. */
static char *materials_path(const char *path)
{
    size_t stem = strlen(path) - (geo_mesh_format_of(path) == GEO_MESH_OBJ ? strlen(".obj") : 0);
    char *materials;
    if (asprintf(&materials, "%.*s.mtl", (int)stem, path) < 0)
        return NULL;
    for (char *next = basename(materials); *next; next++)
        *next = geo_mesh_name_character(*next);
    return materials;
}

geo_solid_status geo_mesh_write(const char *path, geo_mesh_format format,
                                const geo_mesh_part *parts, int part_count, geo_mesh_error *error)
{
    geo_mesh_output output = {.format = format,
                              .parts = parts,
                              .part_count = part_count,
                              .error = error,
                              .write = format == GEO_MESH_OBJ ? geo_write_obj : geo_write_stl};
    bool has_colors = false;
    for (int i = 0; i < part_count; i++)
        has_colors |= parts[i].has_colors;
    struct stat existing;
    bool is_device = stat(path, &existing) == 0 && !S_ISREG(existing.st_mode);
    if (format != GEO_MESH_OBJ || !has_colors || is_device)
        return write_file(path, output);
    char *materials = materials_path(path);
    if (!materials)
        return GEO_SOLID_NO_MEMORY;
    output.materials = basename(materials);
    geo_solid_status status = write_file(path, output);
    output.write = geo_write_materials;
    if (status == GEO_SOLID_OK)
        status = write_file(materials, output);
    free(materials);
    return status;
}
