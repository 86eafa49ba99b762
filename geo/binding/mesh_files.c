/* Writing mesh files; see lib/geo/mesh-files.l. */
#define EUS_MODULE "geo"

#include "geo/binding/derived_faces.h"
#include "geo/meshes/file.h"

#include <stdlib.h>

typedef struct {
    const char *path;
    geo_mesh_format format;
    eus_value bodies, names, colors;
    geo_mesh_part *parts;
    int part_count;
    geo_solid_status status;
    geo_mesh_error error;
} job;

static void require_success(eus_context *ctx, const job *work)
{
    if (work->status == GEO_SOLID_OK)
        return;
    if (work->status != GEO_SOLID_BAD_FILE)
        eus_error(ctx, work->status == GEO_SOLID_NO_MEMORY ? EUS_ERROR_HEAP : EUS_ERROR_VALUE,
                  "%s: %s", work->path, geo_solid_status_text(work->status));
    if (work->error.line > 0)
        eus_error(ctx, EUS_ERROR_IO, "%s:%ld: %s", work->path, work->error.line, work->error.text);
    eus_error(ctx, EUS_ERROR_IO, "%s: %s", work->path, work->error.text);
}

static void write_file(void *data)
{
    job *work = data;
    work->status =
        geo_mesh_write(work->path, work->format, work->parts, work->part_count, &work->error);
}

/* Puts a list with a packed colour, or nil, for each face into the faces' tags. */
static void tag_with_colors(geo_mesh_part *part, eus_value colors)
{
    for (int i = 0; i < part->solid.face_count; i++, colors = eus_rest(colors)) {
        eus_value color = eus_first(colors);
        part->solid.faces[i].tag =
            eus_is_fixnum(color) ? (int)(eus_fixnum_value(color) & 0xffffff) : GEO_NO_COLOR;
        part->has_colors |= eus_is_fixnum(color);
    }
}

static void copy_and_write(eus_context *ctx, void *data)
{
    job *work = data;
    eus_value bodies = work->bodies, names = work->names, colors = work->colors;
    for (int i = 0; i < work->part_count; i++, bodies = eus_rest(bodies), names = eus_rest(names)) {
        geo_mesh_part *part = &work->parts[i];
        geo_polyhedron solid = eus_body_polyhedron(ctx, eus_first(bodies));
        if (!isfinite(geo_polyhedron_reach(&solid)))
            eus_require_solid(ctx, GEO_SOLID_NOT_FINITE, EUS_KNOWN(ctx, "geo:write-mesh"),
                              eus_first(bodies));
        geo_polyhedron_append(&part->solid, &solid);
        tag_with_colors(part, eus_first(colors));
        colors = eus_rest(colors);
        eus_value name = eus_first(names);
        if (eus_is_string(name))
            part->name = strndup(eus_bytes(name), eus_vector_length(name));
        if (part->solid.failed || (eus_is_string(name) && !part->name))
            work->status = GEO_SOLID_NO_MEMORY;
    }
    if (work->status == GEO_SOLID_OK)
        eus_blocking(ctx, write_file, work);
    require_success(ctx, work);
}

static void free_parts(__attribute__((unused)) eus_context *ctx, void *data)
{
    job *work = data;
    for (int i = 0; i < work->part_count; i++) {
        geo_polyhedron_free(&work->parts[i].solid);
        free((char *)work->parts[i].name);
    }
}

static geo_mesh_format choose_format(eus_context *ctx, eus_value given, const char *path)
{
    if (given == EUS_KNOWN(ctx, ":stl"))
        return GEO_MESH_STL;
    if (given == EUS_KNOWN(ctx, ":text-stl"))
        return GEO_MESH_TEXT_STL;
    if (given == EUS_KNOWN(ctx, ":obj"))
        return GEO_MESH_OBJ;
    if (given != EUS_NIL)
        eus_error(ctx, EUS_ERROR_VALUE,
                  "write-mesh wants :stl, :text-stl or :obj as :format, got %v", given);
    if (geo_mesh_format_of(path) == GEO_MESH_UNKNOWN)
        eus_error(ctx, EUS_ERROR_VALUE,
                  "write-mesh wants a :format or a name that ends in .stl or .obj, got %s", path);
    return geo_mesh_format_of(path);
}

EUS_DEFUN(write_mesh_faces, "geo::write-mesh-faces", "(bodies names file format colors)",
          "Writes facesets, each with its name and its faces' colours, as an STL or OBJ file.")
{
    job work = {.bodies = args.values[0],
                .names = args.values[1],
                .colors = args.values[4],
                .path = eus_arg_c_string(ctx, args, 2),
                .part_count = (int)eus_walk_length(ctx, args.values[0])};
    work.format = choose_format(ctx, args.values[3], work.path);
    size_t bytes = work.part_count * sizeof *work.parts;
    work.parts = memset(eus_scratch(ctx, bytes), 0, bytes);
    eus_protect(ctx, copy_and_write, free_parts, &work);
    return args.values[2];
}
