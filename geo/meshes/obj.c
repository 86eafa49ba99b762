/* Wavefront OBJ: numbered vertices, and polygons that refer to them. */
#include "geo/meshes/formats.h"
#include "geo/polyhedron/triangulate.h"

#include <limits.h>
#include <stdlib.h>

/* Statements that add no surface: textures, groups, lines and curves. */
static const char *const ignored[] = {
    "vt",     "vn",       "vp",       "vc",         "g",         "o",   "s",     "mg",
    "l",      "p",        "maplib",   "usemap",     "bevel",     "lod", "ctech", "stech",
    "cstype", "deg",      "curv",     "curv2",      "parm",      "end", "bmat",  "step",
    "sp",     "c_interp", "d_interp", "shadow_obj", "trace_obj",
};

typedef struct {
    geo_scratch *scratch;
    geo_words words;
    geo_polyhedron *solid; /* until the end, its corners count the file's vertices */
    geo_pair_map known;
    geo_integer_list vertices; /* by place in the file: the index in `solid` */
    int highest;               /* the highest vertex that a face names, which may come later */
    long highest_line;
    const char *path;
    geo_material_list materials;
    int color;               /* of the material in use */
    geo_integer_list colors; /* by place in the file: the vertex's own */
} obj_reader;

static geo_solid_status read_vertex(obj_reader *reader)
{
    geo_point point;
    geo_solid_status status = geo_read_point(&reader->words, geo_next_word_in_line, &point);
    if (status != GEO_SOLID_OK)
        return status;
    GEO_PUSH(reader->scratch, reader->vertices,
             geo_shared_vertex(reader->solid, &reader->known, point));
    GEO_PUSH(reader->scratch, reader->colors, geo_read_color(&reader->words));
    return GEO_SOLID_OK;
}

/* The number before the first slash, or 0 if the word is not a vertex reference. */
static long read_reference(const geo_words *words)
{
    const char *end = words->word + words->word_length;
    const char *next = words->word + (*words->word == '-' || *words->word == '+');
    long number = 0;
    for (; next < end && *next >= '0' && *next <= '9' && number < INT_MAX; next++)
        number = 10 * number + (*next - '0');
    if ((next < end && *next != '/') || number >= INT_MAX)
        return 0;
    return *words->word == '-' ? -number : number;
}

static geo_solid_status read_face(obj_reader *reader)
{
    geo_words *words = &reader->words;
    geo_polyhedron_add_face(reader->solid, reader->color);
    geo_polyhedron_add_loop(reader->solid);
    int count = 0;
    for (; geo_next_word_in_line(words); count++) {
        long number = read_reference(words);
        if (number == 0)
            return geo_words_fail(words, "the number of a vertex, counted from 1");
        if (number < -reader->vertices.count)
            return geo_mesh_fail(words->error, words->line,
                                 "the face names vertex %ld, but only %d come before it", number,
                                 reader->vertices.count);
        if (number > reader->highest) {
            reader->highest = (int)number;
            reader->highest_line = words->line;
        }
        geo_polyhedron_add_corner(reader->solid,
                                  (int)(number > 0 ? number - 1 : reader->vertices.count + number));
    }
    return count < 3 ? geo_words_fail(words, "at least three vertices") : GEO_SOLID_OK;
}

static geo_solid_status read_statement(obj_reader *reader)
{
    geo_words *words = &reader->words;
    if (geo_word_is(words, "v"))
        return read_vertex(reader);
    if (geo_word_is(words, "f") || geo_word_is(words, "fo"))
        return read_face(reader);
    if (geo_word_is(words, "usemtl")) {
        reader->color = geo_read_material_name(words, &reader->materials);
        return GEO_SOLID_OK;
    }
    if (geo_word_is(words, "mtllib")) {
        if (reader->path)
            geo_read_material_files(reader->scratch, words, reader->path, &reader->materials);
        return GEO_SOLID_OK;
    }
    if (geo_word_is(words, "surf"))
        return geo_mesh_fail(words->error, words->line,
                             "free-form surfaces are not read; export the model as polygons");
    for (size_t i = 0; i < sizeof ignored / sizeof *ignored; i++)
        if (geo_word_is(words, ignored[i]))
            return GEO_SOLID_OK;
    return geo_words_fail(words, "an OBJ statement such as \"v\" or \"f\"");
}

/* A face whose vertices all have colours gets their mean. */
static void color_by_vertices(const obj_reader *reader)
{
    geo_polyhedron *solid = reader->solid;
    for (int face = 0; face < solid->face_count; face++) {
        geo_loop loop = solid->loops[face];
        geo_point sum = {{0}};
        int count = 0;
        for (; count < loop.corner_count; count++) {
            int color = reader->colors.items[geo_loop_vertex(solid, loop, count)];
            if (color == GEO_NO_COLOR)
                break;
            sum = geo_point_add(sum, (geo_point){{color >> 16, color >> 8 & 255, color & 255}});
        }
        if (count == loop.corner_count)
            solid->faces[face].tag = geo_packed_color(geo_point_scale(1 / (255.0 * count), sum));
    }
}

geo_solid_status geo_read_obj(geo_scratch *scratch, geo_words words, const char *path,
                              geo_polyhedron *solid)
{
    geo_mesh_error *error = words.error;
    obj_reader reader = {.scratch = scratch,
                         .words = words,
                         .solid = solid,
                         .known = geo_pair_map_make(scratch, 0),
                         .path = path,
                         .color = GEO_NO_COLOR};
    reader.words.has_comments = true;
    while (geo_next_word(&reader.words)) {
        geo_solid_status status = read_statement(&reader);
        if (status != GEO_SOLID_OK)
            return status;
        geo_skip_line(&reader.words);
    }
    if (reader.highest > reader.vertices.count)
        return geo_mesh_fail(error, reader.highest_line,
                             "the face names vertex %d, but the file has only %d", reader.highest,
                             reader.vertices.count);
    if (solid->face_count == 0 && reader.vertices.count > 0 && !solid->failed)
        return geo_mesh_fail(error, reader.words.line, "the file ends without any face");
    if (!solid->failed)
        color_by_vertices(&reader);
    for (int i = 0; i < solid->corner_count; i++)
        solid->corners[i] = reader.vertices.items[solid->corners[i]];
    return GEO_SOLID_OK;
}

/* With the fewest digits, from 15, that read back as the same number. */
static void write_number(FILE *file, double number)
{
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, " %.*g", digits, number + 0.0);
        if (strtod(text, NULL) == number)
            break;
    }
    fputs(text, file);
}

/* Most readers make a fan of a polygon, which is right only if every corner turns left. */
static bool is_convex(const geo_polyhedron *solid, int face)
{
    geo_loop loop = geo_face_corners(solid, face);
    geo_point normal = geo_polyhedron_area_vector(solid, face);
    for (int i = 0; i < loop.corner_count; i++) {
        geo_point before = solid->vertices[geo_loop_vertex(solid, loop, i + loop.corner_count - 1)];
        geo_point at = solid->vertices[geo_loop_vertex(solid, loop, i)];
        geo_point after = solid->vertices[geo_loop_vertex(solid, loop, i + 1)];
        geo_point in = geo_point_unit(geo_point_subtract(at, before));
        geo_point out = geo_point_unit(geo_point_subtract(after, at));
        if (geo_point_dot(geo_point_cross(in, out), geo_point_unit(normal)) < 1e-6)
            return false;
    }
    return solid->faces[face].loop_count == 1;
}

/* What a face with no colour gets in a file that has materials. */
enum { PLAIN_COLOR = 0xcccccc };

static int material_of(const geo_mesh_part *part, geo_face face)
{
    return geo_mesh_color(part, face) == GEO_NO_COLOR ? PLAIN_COLOR : face.tag;
}

static void write_part(geo_scratch *scratch, const geo_mesh_output *output,
                       const geo_mesh_part *part, long first_number)
{
    FILE *file = output->file;
    const geo_polyhedron *solid = &part->solid;
    for (int i = 0; i < solid->vertex_count; i++) {
        fputc('v', file);
        for (int axis = 0; axis < 3; axis++)
            write_number(file, solid->vertices[i].at[axis]);
        fputc('\n', file);
    }
    geo_polyhedron *polygons = geo_scratch_polyhedron(scratch);
    for (int face = 0; face < solid->face_count; face++)
        if (is_convex(solid, face))
            geo_polyhedron_copy_face(polygons, solid, face, 0, false);
        else
            geo_triangulate_face(scratch, solid, face, polygons);
    geo_scratch_require(scratch, polygons);
    for (int i = 0, material = GEO_NO_COLOR; i < polygons->loop_count; i++) {
        if (output->materials && material != material_of(part, polygons->faces[i])) {
            material = material_of(part, polygons->faces[i]);
            fprintf(file, "usemtl color_%06x\n", material);
        }
        fputc('f', file);
        for (int j = 0; j < polygons->loops[i].corner_count; j++)
            fprintf(file, " %ld", first_number + geo_loop_vertex(polygons, polygons->loops[i], j));
        fputc('\n', file);
    }
    geo_polyhedron_free(polygons);
}

geo_solid_status geo_write_obj(geo_scratch *scratch, const geo_mesh_output *output)
{
    fputs("# OBJ from Nereus\n", output->file);
    if (output->materials)
        geo_mesh_write_heading(output->file, "mtllib", output->materials);
    long first_number = 1;
    for (int i = 0; i < output->part_count; i++) {
        const geo_mesh_part *part = &output->parts[i];
        char numbered[32];
        snprintf(numbered, sizeof numbered, "body%d", i + 1);
        geo_mesh_write_heading(output->file, "o",
                               part->name && *part->name ? part->name : numbered);
        write_part(scratch, output, part, first_number);
        first_number += part->solid.vertex_count;
    }
    return GEO_SOLID_OK;
}

geo_solid_status geo_write_materials(geo_scratch *scratch, const geo_mesh_output *output)
{
    geo_pair_map written = geo_pair_map_make(scratch, 0);
    for (const geo_mesh_part *part = output->parts; part < output->parts + output->part_count;
         part++)
        for (int face = 0; face < part->solid.face_count; face++) {
            int color = material_of(part, part->solid.faces[face]);
            if ((*geo_pair_map_unordered(&written, color, color, 0))++ == 0)
                fprintf(output->file, "newmtl color_%06x\nKd %.4f %.4f %.4f\n", color,
                        (color >> 16) / 255.0, (color >> 8 & 255) / 255.0, (color & 255) / 255.0);
        }
    return GEO_SOLID_OK;
}
