#include "geo/boolean/boolean.h"
#include "geo/meshes/file.h"
#include "test/unit/geo/solid_shapes.h"
#include "test/unit/suite.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The tetrahedron with corners at the origin and at 6 on each axis has volume 36. */
#define CORNERS "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\n"
#define FACES "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
#define FACET(a, b, c, end)                                                                        \
    "facet normal 0 0 0" end "outer loop" end "vertex " a end "vertex " b end "vertex " c end      \
    "endloop" end "endfacet" end
#define THREE_FACETS(end)                                                                          \
    FACET("0 0 0", "0 6 0", "6 0 0", end)                                                          \
    FACET("0 0 0", "6 0 0", "0 0 6", end) FACET("-0 0 0", "0 0 6", "0 6 0", end)
#define FACETS(end) THREE_FACETS(end) FACET("6e0 0 0", "0 +6. 0", "0 0 .6E+001", end)

/* Makes a proper solid of a closed surface that has been read. */
static geo_solid_status settle(geo_solid_status status, const geo_mesh_reading *reading,
                               geo_polyhedron *solid)
{
    if (status != GEO_SOLID_OK || !reading->is_closed)
        return status;
    geo_polyhedron polygons = *solid;
    status = geo_outer_surface(&polygons, solid);
    geo_polyhedron_free(&polygons);
    return status;
}

static geo_solid_status parse_solid(const char *bytes, size_t length, geo_mesh_format format,
                                    geo_polyhedron *solid, geo_mesh_error *error)
{
    geo_mesh_reading reading = GEO_MESH_READING(NULL, format);
    return settle(geo_mesh_parse(bytes, length, &reading, solid, error), &reading, solid);
}

static bool is_tetrahedron(const char *bytes, size_t length, geo_mesh_format format)
{
    geo_polyhedron solid;
    geo_mesh_error error = {0};
    bool right = parse_solid(bytes, length, format, &solid, &error) == GEO_SOLID_OK &&
                 !find_flaw(&solid) && solid.face_count == 4 &&
                 fabs(geo_polyhedron_volume(&solid) - 36) < 1e-12;
    if (!right)
        printf("line %ld: %s\n", error.line, error.text);
    geo_polyhedron_free(&solid);
    return right;
}

static bool fails_with(const char *bytes, size_t length, geo_mesh_format format, long line,
                       const char *text)
{
    geo_polyhedron solid;
    geo_mesh_error error = {0};
    bool right = parse_solid(bytes, length, format, &solid, &error) == GEO_SOLID_BAD_FILE &&
                 error.line == line && strstr(error.text, text);
    if (!right)
        printf("line %ld: %s\n", error.line, error.text);
    geo_polyhedron_free(&solid);
    return right;
}

static void text_is_read_in_its_many_forms(void)
{
    static const char *const forms[] = {
        CORNERS FACES,
        FACES CORNERS,
        "\xEF\xBB\xBF# part\r\nmtllib a.mtl\r\no caf\xE9\r\n" CORNERS "vn 0 0 1\rs off\r" FACES
        "\x1A",
        CORNERS "f -4/1/1 -2/2/1 -3/3/1\nf 1//1 2//1 4//1 # side\nf 1/1 4/1 \\\r\n 3/1\n\tF 2 3 4",
        "v 0 0 0 1\nv 6,0 0 0 0.5 0.5 0.5\nv 0 0.6D1 0\nv 0 0 6\nv 9 9 9\n" FACES,
        CORNERS "f 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 4 3\n",
        CORNERS "v 3 3 0\nf 1 3 5\nf 1 5 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\nf 1 1 2\n",
        "solid a name\n" FACETS("\n") "endsolid another name\n",
        "  SOLID\r\n" FACETS("\r\n") "END SOLID",
        "solid one " FACETS(" ") "endsolid one",
        "solid\n" FACETS("\r"),
        "solid a\n" THREE_FACETS(
            "\n") "endsolid a\nsolid b\nFACET NORMAL nan -1.#IND nan\n"
                  "OUTER LOOP\nVERTEX 6 0 0\nVERTEX 0 6 0\nVERTEX 0 0 6\nEND LOOP\nEND FACET\nendsolid\n",
    };
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
        CU_ASSERT(is_tetrahedron(forms[i], strlen(forms[i]), GEO_MESH_UNKNOWN));
}

static void utf16_is_read_with_or_without_a_mark(void)
{
    static const char text[] = "solid\n" FACETS("\r\n") "endsolid\n";
    for (int big = 0; big < 2; big++) {
        char wide[2 * sizeof text] = {0};
        memcpy(wide, big ? "\xFE\xFF" : "\xFF\xFE", 3);
        for (size_t i = 0; text[i]; i++)
            wide[2 + 2 * i + big] = text[i];
        CU_ASSERT(is_tetrahedron(wide, sizeof wide, GEO_MESH_STL));
        CU_ASSERT(is_tetrahedron(wide + 2, sizeof wide - 2, GEO_MESH_STL));
    }
}

static void damaged_text_is_refused_at_its_line(void)
{
    static const struct {
        const char *contents;
        long line;
        const char *text;
    } cases[] = {
        {"", 0, "empty"},
        {"v 0 0 0\r\nv 1 2\r\n", 2, "for z, but the line ends"},
        {"v 0 0 1.#INF\n", 1, "found \"1.#INF\""},
        {"v 0 1e999 0\n", 1, "finite number for y"},
        {CORNERS "f 1 2 5\nf 1 2 3\n", 5, "vertex 5, but the file has only 4"},
        {CORNERS "f 1 2 -5\n", 5, "vertex -5"},
        {CORNERS "f 0 1 2\n", 5, "counted from 1"},
        {CORNERS "f 1 2 99999999999999999999\n", 5, "counted from 1"},
        {CORNERS "\nf 1 2\n", 6, "three vertices"},
        {CORNERS, 4, "without any face"},
        {"<html>\n", 1, "found \"<html>\""},
        {"solid\n" THREE_FACETS("\n"), 22, "but the file ends"},
        {"solid\n" FACET("0 0 0", "0 x 0", "1 1 1", "\n"), 5, "found \"x\""},
        {"solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nendloop\n", 5, "\"vertex\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        CU_ASSERT(fails_with(cases[i].contents, strlen(cases[i].contents), GEO_MESH_UNKNOWN,
                             cases[i].line, cases[i].text));
}

enum { BINARY_LENGTH = 84 + 4 * 50 };

static void make_binary(char *bytes)
{
    static const float corners[4][9] = {{0, 0, 0, 0, 6, 0, 6, 0, 0},
                                        {0, 0, 0, 6, 0, 0, 0, 0, 6},
                                        {0, 0, 0, 0, 0, 6, 0, 6, 0},
                                        {6, 0, 0, 0, 6, 0, 0, 0, 6}};
    snprintf(bytes, 81, "%-80s", "solid part\nfacet");
    bytes[80] = 4;
    for (int i = 0; i < 4; i++)
        memcpy(bytes + 84 + 50 * i + 12, corners[i], sizeof corners[i]);
}

static void a_binary_file_may_start_with_solid(void)
{
    char bytes[BINARY_LENGTH + 100] = {0};
    make_binary(bytes);
    CU_ASSERT(is_tetrahedron(bytes, BINARY_LENGTH, GEO_MESH_STL));
    CU_ASSERT(is_tetrahedron(bytes, sizeof bytes, GEO_MESH_UNKNOWN));
    bytes[80] = 0;
    CU_ASSERT(is_tetrahedron(bytes, BINARY_LENGTH, GEO_MESH_STL));
}

static void a_damaged_binary_file_is_refused_at_its_byte(void)
{
    char bytes[BINARY_LENGTH] = {0};
    make_binary(bytes);
    CU_ASSERT(
        fails_with(bytes, 200, GEO_MESH_STL, 0, "byte 200: the file ends at triangle 3 of 4"));
    memcpy(bytes + 150, &(float){NAN}, sizeof(float));
    CU_ASSERT(
        fails_with(bytes, sizeof bytes, GEO_MESH_STL, 0, "byte 150: a coordinate of triangle 2"));
    bytes[80] = 1;
    CU_ASSERT(fails_with(bytes, sizeof bytes, GEO_MESH_STL, 0, "announces 1 triangles"));
}

static void an_open_mesh_keeps_its_polygons(void)
{
    static const char text[] = CORNERS "v 6 6 0\nf 1 2 3\nf 2 5 5 3\nf 1 2 2\n";
    geo_polyhedron solid;
    geo_mesh_error error;
    CU_ASSERT_EQUAL(parse_solid(text, strlen(text), GEO_MESH_OBJ, &solid, &error), GEO_SOLID_OK);
    CU_ASSERT(solid.face_count == 2 && solid.vertex_count == 4 && solid.corner_count == 6);
    geo_polyhedron_free(&solid);
}

static void random_damage_gives_a_mesh_or_a_message(void)
{
    uint64_t seed = 3;
    for (int round = 0; round < 6000; round++) {
        char bytes[600] = {0};
        int length = BINARY_LENGTH;
        if (round % 3 == 0)
            make_binary(bytes);
        else
            length = sprintf(bytes, round % 3 == 1 ? CORNERS FACES : "solid\n" FACETS("\n"));
        for (int i = 0; i <= round % 4; i++)
            bytes[random_below(&seed, length)] =
                (char)(round % 2 ? random_below(&seed, 256) : '0' + random_below(&seed, 5));
        geo_polyhedron solid;
        geo_mesh_error error = {0};
        geo_solid_status status = parse_solid(bytes, length, GEO_MESH_UNKNOWN, &solid, &error);
        CU_ASSERT(status == GEO_SOLID_OK || (status == GEO_SOLID_BAD_FILE && error.text[0]));
        geo_polyhedron_free(&solid);
    }
}

static void written_files_read_back_and_survive_a_failed_write(void)
{
    char path[] = "solid_mesh_XXXXXX";
    close(mkstemp(path));
    geo_polyhedron plate = make_brick(0, 0, 0, 10, 10, 2);
    geo_polyhedron drill = make_brick(2, 2, -1, 4, 5, 3);
    geo_mesh_part parts[2] = {{.name = "plate\nv 1"}, {.solid = make_brick(20, 0, 0, 21, 2, 3)}};
    geo_boolean(GEO_DIFFERENCE, &plate, &drill, &parts[0].solid);
    drill.vertices[0].at[0] = NAN;
    for (geo_mesh_format format = GEO_MESH_STL; format <= GEO_MESH_OBJ; format++) {
        geo_polyhedron solid;
        geo_mesh_error error;
        CU_ASSERT_EQUAL(geo_mesh_write(path, format, parts, 2, &error), GEO_SOLID_OK);
        CU_ASSERT_EQUAL(geo_mesh_write(path, format, &(geo_mesh_part){.solid = drill}, 1, &error),
                        GEO_SOLID_NOT_FINITE);
        geo_mesh_reading reading = GEO_MESH_READING(path, GEO_MESH_UNKNOWN);
        CU_ASSERT_EQUAL(settle(geo_mesh_read(&reading, &solid, &error), &reading, &solid),
                        GEO_SOLID_OK);
        CU_ASSERT(!find_flaw(&solid) && solid.face_count == 16);
        CU_ASSERT_DOUBLE_EQUAL(geo_polyhedron_volume(&solid), 194, 1e-9);
        geo_polyhedron_free(&solid);
    }
    unlink(path);
    geo_polyhedron_free(&plate);
    geo_polyhedron_free(&drill);
    geo_polyhedron_free(&parts[0].solid);
    geo_polyhedron_free(&parts[1].solid);
}

int main(void)
{
    return RUN_SUITE(
        "mesh files", NULL, NULL, TEST(text_is_read_in_its_many_forms),
        TEST(utf16_is_read_with_or_without_a_mark), TEST(damaged_text_is_refused_at_its_line),
        TEST(a_binary_file_may_start_with_solid),
        TEST(a_damaged_binary_file_is_refused_at_its_byte), TEST(an_open_mesh_keeps_its_polygons),
        TEST(random_damage_gives_a_mesh_or_a_message),
        TEST(written_files_read_back_and_survive_a_failed_write));
}
