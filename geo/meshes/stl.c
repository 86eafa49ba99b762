/* STL: a list of triangles in single precision, as text or as little-endian records. */
#include "geo/meshes/formats.h"
#include "geo/polyhedron/triangulate.h"

#include <endian.h>
#include <float.h>
#include <stdint.h>
#include <string.h>

enum { TITLE_BYTES = 80, HEADER_BYTES = 84, RECORD_BYTES = 50, POINT_BYTES = 12 };

static uint32_t load_word(const char *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return le32toh(word);
}

static bool has_binary_length(const char *bytes, size_t length)
{
    return length >= HEADER_BYTES &&
           length == HEADER_BYTES + RECORD_BYTES * (size_t)load_word(bytes + TITLE_BYTES);
}

/* A binary file may start with "solid" too, but its count of triangles holds a zero byte. */
static bool is_text(geo_words words, const char *bytes, size_t length)
{
    size_t left = words.end - words.next;
    bool is_narrowed = words.next != bytes;
    if (has_binary_length(bytes, length) ||
        (!is_narrowed && memchr(bytes, 0, length < HEADER_BYTES ? left : HEADER_BYTES)))
        return false;
    return !is_narrowed || (geo_next_word(&words) && geo_word_is(&words, "solid"));
}

bool geo_looks_like_stl(geo_scratch *scratch, const char *bytes, size_t length)
{
    geo_words words = geo_words_of(scratch, bytes, length, NULL);
    return has_binary_length(bytes, length) || memchr(words.next, 0, words.end - words.next) ||
           (geo_next_word(&words) && geo_word_is(&words, "solid"));
}

static geo_solid_status count_records(const char *bytes, size_t length, size_t *count,
                                      geo_mesh_error *error)
{
    if (length < HEADER_BYTES)
        return geo_mesh_fail(error, 0, "byte %zu: the file ends inside the header of a binary STL",
                             length);
    size_t announced = load_word(bytes + TITLE_BYTES);
    size_t present = (length - HEADER_BYTES) / RECORD_BYTES;
    if (announced > present)
        return geo_mesh_fail(error, 0, "byte %zu: the file ends at triangle %zu of %zu", length,
                             present + 1, announced);
    /* Exporters that stream leave the count at zero, and some pad the end of the file. */
    *count = announced == 0 && (length - HEADER_BYTES) % RECORD_BYTES == 0 ? present : announced;
    size_t end = HEADER_BYTES + RECORD_BYTES * *count;
    for (size_t i = end; i < length && *count < present; i++)
        if (bytes[i] != 0 && bytes[i] != ' ')
            return geo_mesh_fail(error, 0,
                                 "byte %zu: the header announces %zu triangles, but %zu more "
                                 "bytes follow them",
                                 end, announced, length - end);
    return GEO_SOLID_OK;
}

/* The colour that Materialise's programs give in the title to the whole file. */
static int title_color(const char *bytes)
{
    const unsigned char *found = memmem(bytes, TITLE_BYTES - 3, "COLOR=", strlen("COLOR="));
    return found ? found[6] << 16 | found[7] << 8 | found[8] : GEO_NO_COLOR;
}

/* Five bits a channel. VisCAM sets the top bit for a colour and has red highest; in a file with a
 * colour in its title both are the other way round. */
static int record_color(const char *record, int common)
{
    int bits = (int)(load_word(record + RECORD_BYTES - 4) >> 16);
    bool reversed = common != GEO_NO_COLOR;
    if (bits == 0 || (bits >> 15) == reversed)
        return common;
    geo_point parts = {
        {bits >> (reversed ? 0 : 10) & 31, bits >> 5 & 31, bits >> (reversed ? 10 : 0) & 31}};
    return geo_packed_color(geo_point_scale(1.0 / 31, parts));
}

static geo_solid_status read_binary(geo_pair_map *known, const char *bytes, size_t length,
                                    geo_polyhedron *solid, geo_mesh_error *error)
{
    size_t count = 0;
    geo_solid_status status = count_records(bytes, length, &count, error);
    int common = status == GEO_SOLID_OK ? title_color(bytes) : GEO_NO_COLOR;
    for (size_t triangle = 0; status == GEO_SOLID_OK && triangle < count; triangle++) {
        size_t offset = HEADER_BYTES + RECORD_BYTES * triangle + POINT_BYTES;
        int corners[3];
        for (int corner = 0; corner < 3; corner++) {
            geo_point point;
            for (int axis = 0; axis < 3; axis++, offset += sizeof(float)) {
                float number;
                memcpy(&number, &(uint32_t){load_word(bytes + offset)}, sizeof number);
                if (!isfinite(number))
                    return geo_mesh_fail(error, 0,
                                         "byte %zu: a coordinate of triangle %zu is not finite",
                                         offset, triangle + 1);
                point.at[axis] = number;
            }
            corners[corner] = geo_shared_vertex(solid, known, point);
        }
        geo_polyhedron_add_polygon(
            solid, corners, 3,
            record_color(bytes + HEADER_BYTES + RECORD_BYTES * triangle, common));
    }
    return status;
}

static geo_solid_status expect(geo_words *words, const char *keyword, const char *quoted)
{
    return geo_next_word(words) && geo_word_is(words, keyword) ? GEO_SOLID_OK
                                                               : geo_words_fail(words, quoted);
}

/* Some exporters write "end loop" for "endloop". */
static bool is_end_of(geo_words *words, const char *closing)
{
    if (!geo_word_is(words, "end"))
        return geo_word_is(words, closing);
    return geo_next_word(words) && geo_word_is(words, closing + strlen("end"));
}

static geo_solid_status read_facet(geo_words *words, geo_pair_map *known, int color,
                                   geo_polyhedron *solid)
{
    /* The normal is often zero, absent or not a number. The order of the vertices says it all. */
    for (int skipped = 0; geo_next_word(words) && !geo_word_is(words, "outer"); skipped++)
        if (skipped == 4 || geo_word_is(words, "vertex"))
            break;
    if (!geo_word_is(words, "outer"))
        return geo_words_fail(words, "\"outer loop\"");
    geo_solid_status status = expect(words, "loop", "\"loop\"");
    geo_polyhedron_add_face(solid, color);
    geo_polyhedron_add_loop(solid);
    int count = 0;
    for (; status == GEO_SOLID_OK && geo_next_word(words) && geo_word_is(words, "vertex");
         count++) {
        geo_point point;
        status = geo_read_point(words, geo_next_word, &point);
        if (status == GEO_SOLID_OK)
            geo_polyhedron_add_corner(solid, geo_shared_vertex(solid, known, point));
    }
    if (status != GEO_SOLID_OK)
        return status;
    if (count < 3 || !is_end_of(words, "endloop"))
        return geo_words_fail(words, count < 3 ? "\"vertex\"" : "\"endloop\"");
    if (!geo_next_word(words) || !is_end_of(words, "endfacet"))
        return geo_words_fail(words, "\"endfacet\"");
    return GEO_SOLID_OK;
}

/* A name runs to the end of its line, unless the whole file is one line. */
static void skip_name(geo_words *words)
{
    for (geo_words ahead = *words; geo_next_word_in_line(&ahead); *words = ahead) {
        geo_words after = ahead;
        if (geo_word_is(&ahead, "facet") && geo_next_word_in_line(&after) &&
            geo_word_is(&after, "normal"))
            return;
    }
}

static geo_solid_status read_text(geo_words *words, geo_pair_map *known, geo_polyhedron *solid)
{
    geo_solid_status status = expect(words, "solid", "\"solid\"");
    bool inside = true;
    int color = GEO_NO_COLOR;
    skip_name(words);
    while (status == GEO_SOLID_OK && geo_next_word(words)) {
        if (inside && geo_word_is(words, "facet")) {
            status = read_facet(words, known, color, solid);
        } else if (inside && geo_word_is(words, "color")) {
            geo_words ahead = *words;
            color = geo_read_color(&ahead);
            skip_name(words);
        } else if (inside ? is_end_of(words, "endsolid") : geo_word_is(words, "solid")) {
            inside = !inside;
            color = GEO_NO_COLOR;
            skip_name(words);
        } else {
            status = geo_words_fail(words, inside ? "\"facet\" or \"endsolid\"" : "\"solid\"");
        }
    }
    /* A file without its last line has lost nothing if its surface is closed. */
    if (status == GEO_SOLID_OK && inside && !solid->failed &&
        (solid->face_count == 0 || geo_polyhedron_check_closed(solid) != GEO_SOLID_OK))
        return geo_words_fail(words, "\"facet\" or \"endsolid\"");
    return status;
}

geo_solid_status geo_read_stl(geo_scratch *scratch, const char *bytes, size_t length,
                              geo_polyhedron *solid, geo_mesh_error *error)
{
    geo_pair_map known = geo_pair_map_make(scratch, 0);
    geo_words words = geo_words_of(scratch, bytes, length, error);
    return is_text(words, bytes, length) ? read_text(&words, &known, solid)
                                         : read_binary(&known, bytes, length, solid, error);
}

static geo_point in_single_precision(geo_point point)
{
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] = (float)point.at[axis] + 0.0F;
    return point;
}

/* Adds the triangles of SOLID on rounded points. Those that rounding collapses are left out, which
 * leaves no gap: their other two sides have become one edge. */
static void add_rounded_triangles(geo_scratch *scratch, const geo_mesh_part *part,
                                  geo_pair_map *known, geo_polyhedron *mesh)
{
    const geo_polyhedron *solid = &part->solid;
    geo_polyhedron *triangles = geo_scratch_polyhedron(scratch);
    if (geo_triangulate(solid, triangles) != GEO_SOLID_OK)
        mesh->failed = true;
    for (int i = 0; i < triangles->corner_count; i += 3) {
        int at[3];
        for (int j = 0; j < 3; j++)
            at[j] = geo_shared_vertex(
                mesh, known, in_single_precision(solid->vertices[triangles->corners[i + j]]));
        if (at[0] != at[1] && at[1] != at[2] && at[2] != at[0])
            geo_polyhedron_add_polygon(mesh, at, 3, geo_mesh_color(part, triangles->faces[i / 3]));
    }
    geo_polyhedron_free(triangles);
    geo_scratch_require(scratch, mesh);
}

/* Counts the sides of a triangle as walked, unless one has already been walked that way once more
 * than the other and FORCE is not set. */
static bool walk_sides(geo_pair_map *balances, const int *corners, bool force)
{
    for (int pass = force; pass < 2; pass++)
        for (int i = 0; i < 3; i++) {
            int step = corners[i] < corners[(i + 1) % 3] ? 1 : -1;
            int *balance = geo_pair_map_unordered(balances, corners[i], corners[(i + 1) % 3], 0);
            if (pass == 0 && *balance * step > 0)
                return false;
            *balance += pass * step;
        }
    return true;
}

/* Readers pair the triangles at an edge in the order of the file. Where four or more meet, this
 * order lets each pair walk the edge in opposite ways. */
static const int *order_triangles(geo_scratch *scratch, const geo_polyhedron *mesh)
{
    enum { PATIENT_PASSES = 16 };
    geo_pair_map balances = geo_pair_map_make(scratch, mesh->corner_count / 2);
    int *order = GEO_TAKE(scratch, int, mesh->face_count);
    bool *placed = GEO_TAKE(scratch, bool, mesh->face_count);
    for (int count = 0, pass = 0; count < mesh->face_count; pass++)
        for (int i = 0; i < mesh->face_count; i++)
            if (!placed[i] &&
                walk_sides(&balances, mesh->corners + 3 * i, pass >= PATIENT_PASSES)) {
                placed[i] = true;
                order[count++] = i;
            }
    return order;
}

static void write_word(FILE *file, uint32_t word)
{
    word = htole32(word);
    fwrite_unlocked(&word, sizeof word, 1, file);
}

/* POINTS are the normal and the three corners. The colour is in VisCAM's form: a set bit, and then
 * five bits each of red, green and blue. */
static void write_record(FILE *file, const geo_point points[4], int color)
{
    for (int i = 0; i < 12; i++) {
        uint32_t word;
        memcpy(&word, &(float){(float)points[i / 3].at[i % 3]}, sizeof word);
        write_word(file, word);
    }
    int bits = 0x8000 | (color >> 9 & 0x7c00) | (color >> 6 & 0x3e0) | (color >> 3 & 0x1f);
    uint16_t attribute = color == GEO_NO_COLOR ? 0 : htole16(bits);
    fwrite_unlocked(&attribute, sizeof attribute, 1, file);
}

static void write_facet(FILE *file, const geo_point points[4])
{
    for (int i = 0; i < 4; i++)
        fprintf(file, "%s %.8e %.8e %.8e\n%s", i ? "      vertex" : "  facet normal",
                points[i].at[0], points[i].at[1], points[i].at[2], i ? "" : "    outer loop\n");
    fputs("    endloop\n  endfacet\n", file);
}

geo_solid_status geo_write_stl(geo_scratch *scratch, const geo_mesh_output *output)
{
    geo_polyhedron *mesh = geo_scratch_polyhedron(scratch);
    geo_pair_map known = geo_pair_map_make(scratch, 0);
    for (int i = 0; i < output->part_count; i++) {
        if (geo_polyhedron_reach(&output->parts[i].solid) > FLT_MAX)
            return geo_mesh_fail(output->error, 0, "body %d is too large for STL's numbers", i + 1);
        add_rounded_triangles(scratch, &output->parts[i], &known, mesh);
    }
    const int *order = order_triangles(scratch, mesh);
    bool as_text = output->format == GEO_MESH_TEXT_STL;
    const char *name = output->part_count == 1 ? output->parts->name : NULL;
    if (as_text) {
        geo_mesh_write_heading(output->file, "solid", name);
    } else {
        fprintf(output->file, "%-*s", TITLE_BYTES, "Binary STL from Nereus");
        write_word(output->file, mesh->face_count);
    }
    for (int i = 0; i < mesh->face_count; i++) {
        geo_point points[4];
        for (int j = 0; j < 3; j++)
            points[j + 1] = mesh->vertices[mesh->corners[3 * order[i] + j]];
        /* As a reader would compute it, so that the two agree even on a sliver. */
        geo_point first = in_single_precision(geo_point_subtract(points[2], points[1]));
        geo_point second = in_single_precision(geo_point_subtract(points[3], points[1]));
        points[0] = in_single_precision(geo_point_unit(geo_point_cross(first, second)));
        if (as_text)
            write_facet(output->file, points);
        else
            write_record(output->file, points, mesh->faces[order[i]].tag);
    }
    if (as_text)
        geo_mesh_write_heading(output->file, "endsolid", name);
    return GEO_SOLID_OK;
}
