/* From a path to a format's reader or writer. */
#include "base/draft.h"
#include "base/open.h"
#include "geo/meshes/formats.h"

#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

geo_mesh_format geo_mesh_format_to_read(const char *path)
{
    static const struct {
        char suffix[6];
        geo_mesh_format format;
    } formats[] = {{".stl", GEO_MESH_STL}, {".obj", GEO_MESH_OBJ},   {".dae", GEO_MESH_COLLADA},
                   {".ply", GEO_MESH_PLY}, {".gltf", GEO_MESH_GLTF}, {".glb", GEO_MESH_GLTF}};
    const char *dot = strrchr(path, '.');
    char suffix[sizeof formats->suffix + 1] = {0};
    for (size_t i = 0; dot && dot[i] && i < sizeof formats->suffix; i++)
        suffix[i] = (char)(dot[i] >= 'A' && dot[i] <= 'Z' ? dot[i] - 'A' + 'a' : dot[i]);
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (strcmp(suffix, formats[i].suffix) == 0)
            return formats[i].format;
    return GEO_MESH_UNKNOWN;
}

geo_mesh_format geo_mesh_format_of(const char *path)
{
    geo_mesh_format format = geo_mesh_format_to_read(path);
    return format <= GEO_MESH_OBJ ? format : GEO_MESH_UNKNOWN;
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

geo_solid_status geo_mesh_system_failure(geo_mesh_error *error, const char *action)
{
    char buffer[100];
    return geo_mesh_fail(error, 0, "cannot %s the file: %s", action,
                         strerror_r(errno, buffer, sizeof buffer));
}

typedef struct {
    const char *bytes;
    size_t length;
    geo_mesh_reading *reading;
    geo_polyhedron *result;
    geo_mesh_error *error;
} parse_request;

static geo_solid_status read_polygons(geo_scratch *scratch, const parse_request *asked,
                                      geo_polyhedron *polygons)
{
    const geo_mesh_reading *reading = asked->reading;
    if (reading->format == GEO_MESH_PLY &&
        geo_check_ply(scratch, asked->bytes, asked->length, asked->error) != GEO_SOLID_OK)
        return GEO_SOLID_BAD_FILE;
    if (reading->format > GEO_MESH_OBJ)
        return geo_read_with_assimp(asked->bytes, asked->length, reading, polygons, asked->error);
    if (reading->format == GEO_MESH_UNKNOWN
            ? geo_looks_like_stl(scratch, asked->bytes, asked->length)
            : reading->format != GEO_MESH_OBJ)
        return geo_read_stl(scratch, asked->bytes, asked->length, polygons, asked->error);
    return geo_read_obj(scratch, geo_words_of(scratch, asked->bytes, asked->length, asked->error),
                        reading->path, polygons);
}

static geo_solid_status parse(geo_scratch *scratch, void *argument)
{
    const parse_request *asked = argument;
    if (asked->length == 0)
        return geo_mesh_fail(asked->error, 0, "the file is empty");
    geo_polyhedron *polygons = geo_scratch_polyhedron(scratch);
    geo_solid_status status = read_polygons(scratch, asked, polygons);
    geo_scratch_require(scratch, polygons);
    if (status == GEO_SOLID_OK)
        status = geo_make_surface(scratch, polygons, asked->reading, asked->result);
    geo_scratch_require(scratch, asked->result);
    return status;
}

geo_solid_status geo_mesh_parse(const char *bytes, size_t length, geo_mesh_reading *reading,
                                geo_polyhedron *result, geo_mesh_error *error)
{
    *result = (geo_polyhedron){0};
    geo_solid_status status =
        in_c_locale(parse, &(parse_request){bytes, length, reading, result, error});
    if (status != GEO_SOLID_OK)
        geo_polyhedron_free(result);
    return status;
}

/* A pipe has no size. */
geo_solid_status geo_mesh_read_all(int descriptor, char **bytes, size_t *length,
                                   geo_mesh_error *error)
{
    for (size_t room = 0;;) {
        if (*length == room) {
            char *larger = realloc(*bytes, room = 2 * room + (1 << 16));
            if (!larger)
                return GEO_SOLID_NO_MEMORY;
            *bytes = larger;
        }
        ssize_t count = read(descriptor, *bytes + *length, room - *length);
        if (count == 0)
            return GEO_SOLID_OK;
        if (count < 0 && errno != EINTR)
            return geo_mesh_system_failure(error, "read");
        *length += count > 0 ? count : 0;
    }
}

geo_solid_status geo_mesh_read(geo_mesh_reading *reading, geo_polyhedron *result,
                               geo_mesh_error *error)
{
    *result = (geo_polyhedron){0};
    int descriptor = base_open(reading->path, O_RDONLY, 0);
    if (descriptor < 0)
        return geo_mesh_system_failure(error, "open");
    char *bytes = NULL;
    size_t length = 0;
    geo_solid_status status = geo_mesh_read_all(descriptor, &bytes, &length, error);
    close(descriptor);
    if (status == GEO_SOLID_OK)
        status = geo_mesh_parse(bytes, length, reading, result, error);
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
        geo_solid_status failure = geo_mesh_system_failure(output->error, "create");
        if (copy >= 0)
            close(copy);
        return failure;
    }
    geo_solid_status status = in_c_locale(write_parts, output);
    bool failed = ferror(output->file);
    if ((fclose(output->file) != 0 || failed) && status == GEO_SOLID_OK)
        return geo_mesh_system_failure(output->error, "write");
    return status;
}

static geo_solid_status write_file(const char *path, geo_mesh_output output)
{
    base_draft draft;
    errno = base_draft_open(&draft, path, 0);
    if (errno)
        return geo_mesh_system_failure(output.error, "create");
    geo_solid_status status = write_through(draft.descriptor, &output);
    if (status != GEO_SOLID_OK) {
        base_draft_discard(&draft);
        return status;
    }
    errno = base_draft_publish(&draft);
    return errno ? geo_mesh_system_failure(output.error, "replace") : GEO_SOLID_OK;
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
