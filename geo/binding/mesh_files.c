/* Writing mesh files; see lib/geo/mesh-files.l. */
#define EUS_MODULE "geo"

#include "geo/binding/derived_faces.h"
#include "geo/binding/scenes.h"
#include "geo/meshes/file.h"

#include <stdlib.h>

typedef struct {
    const char *path;
    geo_mesh_format format;
    const geo_scene *scene;
    eus_value bodies, names;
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

static void tag_with_colors(geo_mesh_part *part, const geo_pen *pen)
{
    geo_tint tint = geo_tint_of(pen->color);
    for (geo_face *face = part->solid.faces; face < part->solid.faces + part->solid.face_count;
         face++) {
        if (face->tag < 0)
            face->tag = pen->colored ? tint.red << 16 | tint.green << 8 | tint.blue : GEO_NO_COLOR;
        part->has_colors |= face->tag >= 0;
    }
}

static eus_value entry_for(eus_value vector, const geo_item *item)
{
    return (size_t)item->node < eus_vector_length(vector) ? eus_element(vector, item->node)
                                                          : EUS_NIL;
}

static void copy_and_write(eus_context *ctx, void *data)
{
    job *work = data;
    for (int i = 0; i < work->part_count; i++) {
        const geo_item *item = &work->scene->items[i];
        geo_mesh_part *part = &work->parts[i];
        geo_add_item_faces(item, &part->solid);
        if (!isfinite(geo_polyhedron_reach(&part->solid)))
            eus_require_solid(ctx, GEO_SOLID_NOT_FINITE, EUS_KNOWN(ctx, "geo:write-mesh"),
                              entry_for(work->bodies, item));
        tag_with_colors(part, &item->pen);
        eus_value name = entry_for(work->names, item);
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

EUS_DEFUN(write_scene_mesh, "geo::write-scene-mesh", "(scene bodies names file format)",
          "Writes an STL or OBJ file. The vectors BODIES and NAMES have an entry for each node.")
{
    job work = {.scene = eus_arg_faces_scene(ctx, args, 0, "a mesh file"),
                .bodies = eus_arg_of_kind(ctx, args, 1, EUS_KIND_VECTOR, "a vector"),
                .names = eus_arg_of_kind(ctx, args, 2, EUS_KIND_VECTOR, "a vector"),
                .path = eus_arg_c_string(ctx, args, 3)};
    work.part_count = (int)work.scene->item_count;
    work.format = choose_format(ctx, args.values[4], work.path);
    size_t bytes = work.part_count * sizeof *work.parts;
    work.parts = memset(eus_scratch(ctx, bytes), 0, bytes);
    eus_protect(ctx, copy_and_write, free_parts, &work);
    return args.values[3];
}
