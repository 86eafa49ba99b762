/* What the mesh formats share. All of it runs in the C locale. */
#ifndef GEO_MESHES_FORMATS_H
#define GEO_MESHES_FORMATS_H

#include "geo/boolean/contacts.h"
#include "geo/meshes/file.h"

#include <stdio.h>

/* Fills in ERROR and returns GEO_SOLID_BAD_FILE. */
geo_solid_status geo_mesh_fail(geo_mesh_error *error, long line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same for errno, after an attempt to "open" or "read" the file, say. */
geo_solid_status geo_mesh_system_failure(geo_mesh_error *error, const char *action);

/* Reads to the end. Start with NULL and 0; the caller frees *BYTES. */
geo_solid_status geo_mesh_read_all(int descriptor, char **bytes, size_t *length,
                                   geo_mesh_error *error);

/* 0xRRGGBB, for red, green and blue from 0 to 1. */
static inline int geo_packed_color(geo_point parts)
{
    int packed = 0;
    for (int i = 0; i < 3; i++)
        packed = packed << 8 | (int)lrint(255 * fmin(fmax(parts.at[i], 0), 1));
    return packed;
}

/* The character, or an underscore if it cannot stand in a name. */
char geo_mesh_name_character(char character);

/* Writes a keyword and a name as one line, whatever the name holds. */
void geo_mesh_write_heading(FILE *file, const char *keyword, const char *name);

/* Text, read a word at a time. */
typedef struct {
    const char *next, *end;
    long line;
    const char *word; /* the latest one; empty at the end of a line or of the text */
    int word_length;
    bool has_comments; /* from # to the end of the line, and a \ there joins the next line on */
    geo_mesh_error *error;
} geo_words;

/* Takes off a byte-order mark, and narrows UTF-16 and UTF-32. */
geo_words geo_words_of(geo_scratch *scratch, const char *bytes, size_t length,
                       geo_mesh_error *error);

/* Both return whether there was a word. */
bool geo_next_word(geo_words *words);
bool geo_next_word_in_line(geo_words *words);
void geo_skip_line(geo_words *words);

/* Ignores case. */
bool geo_word_is(const geo_words *words, const char *keyword);

/* Reports that the latest word is not the WANTED thing, and returns GEO_SOLID_BAD_FILE. */
geo_solid_status geo_words_fail(const geo_words *words, const char *wanted);

/* Reads three finite numbers, each found by NEXT. */
geo_solid_status geo_read_point(geo_words *words, bool next(geo_words *), geo_point *point);

/* Reads three numbers up to 1, or up to 255, from the line; gives GEO_NO_COLOR if it has none. */
int geo_read_color(geo_words *words);

typedef struct {
    const char *name;
    int length;
    int color;
} geo_material;

typedef GEO_LIST(geo_material) geo_material_list;

/* Both take the rest of a line of an OBJ file. The second gives the material's colour. */
void geo_read_material_files(geo_scratch *scratch, geo_words *words, const char *mesh_path,
                             geo_material_list *materials);
int geo_read_material_name(geo_words *words, const geo_material_list *materials);

/* The readers add the polygons of the file as they are, tagged with their colours, and with equal
 * points as one vertex. */
bool geo_looks_like_stl(geo_scratch *scratch, const char *bytes, size_t length);
geo_solid_status geo_read_stl(geo_scratch *scratch, const char *bytes, size_t length,
                              geo_polyhedron *solid, geo_mesh_error *error);
geo_solid_status geo_read_obj(geo_scratch *scratch, geo_words words, const char *path,
                              geo_polyhedron *solid);
geo_solid_status geo_read_with_assimp(const char *bytes, size_t length,
                                      const geo_mesh_reading *reading, geo_polyhedron *solid,
                                      geo_mesh_error *error);

/* Fails unless a PLY file holds all that its header announces. */
geo_solid_status geo_check_ply(geo_scratch *scratch, const char *bytes, size_t length,
                               geo_mesh_error *error);

/* What geo_mesh_parse does with the polygons, which it changes. */
geo_solid_status geo_make_surface(geo_scratch *scratch, geo_polyhedron *polygons,
                                  geo_mesh_reading *reading, geo_polyhedron *result);

typedef struct geo_mesh_output {
    FILE *file;
    geo_mesh_format format;
    const geo_mesh_part *parts;
    int part_count;
    geo_mesh_error *error;
    const char *materials; /* the name of the file that has an OBJ's colours, or NULL */
    geo_solid_status (*write)(geo_scratch *scratch, const struct geo_mesh_output *output);
} geo_mesh_output;

static inline int geo_mesh_color(const geo_mesh_part *part, geo_face face)
{
    return part->has_colors ? face.tag : GEO_NO_COLOR;
}

geo_solid_status geo_write_stl(geo_scratch *scratch, const geo_mesh_output *output);
geo_solid_status geo_write_obj(geo_scratch *scratch, const geo_mesh_output *output);
geo_solid_status geo_write_materials(geo_scratch *scratch, const geo_mesh_output *output);

#endif
