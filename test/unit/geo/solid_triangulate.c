#include "geo/polyhedron/triangulate.h"
#include "test/unit/geo/solid_shapes.h"
#include "test/unit/suite.h"

static int vertex_at(geo_polyhedron *solid, double x, double y)
{
    for (int i = 0; i < solid->vertex_count; i++)
        if (solid->vertices[i].at[0] == x && solid->vertices[i].at[1] == y)
            return i;
    return geo_polyhedron_add_vertex(solid, (geo_point){{x, y, 0}});
}

static void add_loop(geo_polyhedron *solid, const double *xy, size_t count)
{
    if (solid->face_count == 0)
        geo_polyhedron_add_face(solid, 7);
    geo_polyhedron_add_loop(solid);
    for (size_t i = 0; i < count; i += 2)
        geo_polyhedron_add_corner(solid, vertex_at(solid, xy[i], xy[i + 1]));
}

#define LOOP(solid, ...)                                                                           \
    add_loop(solid, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))

typedef struct {
    int triangles, flat, reversed;
    double area;
} census;

/* Triangulates the one face of SOLID, checks that the outline is kept, and frees SOLID. */
static census triangulated(geo_polyhedron *solid)
{
    geo_polyhedron mesh;
    CU_ASSERT_EQUAL_FATAL(geo_triangulate(solid, &mesh), GEO_SOLID_OK);
    census found = {.triangles = mesh.face_count};
    for (int i = 0; i < mesh.face_count; i++) {
        double area = geo_polyhedron_area_vector(&mesh, i).at[2];
        found.area += fabs(area);
        found.flat += area == 0;
        found.reversed += area < 0;
        CU_ASSERT_EQUAL(mesh.faces[i].tag, 7);
    }
    geo_polyhedron_copy_face(&mesh, solid, 0, 0, true);
    CU_ASSERT_EQUAL(geo_polyhedron_check_closed(&mesh), GEO_SOLID_OK);
    geo_polyhedron_free(&mesh);
    geo_polyhedron_free(solid);
    return found;
}

static void collinear_points_are_kept_without_flat_triangles(void)
{
    geo_polyhedron solid = {0};
    LOOP(&solid, 0, 0, 1, 0, 2, 0, 3, 0, 3, 1, 3, 2, 2, 2, 0, 2);
    census found = triangulated(&solid);
    CU_ASSERT(found.triangles == 6 && found.flat == 0 && found.area == 6);
}

static void holes_are_left_open(void)
{
    geo_polyhedron solid = {0};
    LOOP(&solid, 0, 0, 9, 0, 9, 5, 0, 5);
    LOOP(&solid, 1, 1, 1, 2, 2, 2, 2, 1);
    LOOP(&solid, 4, 1, 4, 3, 6, 3, 6, 1);
    census found = triangulated(&solid);
    CU_ASSERT(found.triangles == 14 && found.flat == 0 && found.area == 40);
}

static void a_hole_may_touch_the_middle_of_an_edge(void)
{
    geo_polyhedron solid = {0};
    LOOP(&solid, 0, 0, 4, 0, 4, 4, 0, 4);
    LOOP(&solid, 2, 0, 1, 2, 3, 2);
    census found = triangulated(&solid);
    CU_ASSERT(found.flat == 1 && found.area == 14);
}

/* Diamonds on a lattice touch one another and the border, and cut the face into pieces. In
 * every other round, loops that touch do not share the vertex. */
static void random_touching_holes_never_overlap(void)
{
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        geo_polyhedron solid = {0};
        double area = 100;
        LOOP(&solid, 0, 0, 10, 0, 10, 10, 0, 10);
        for (int x = 1; x < 10; x += 2)
            for (int y = 1; y < 10; y += 2) {
                int kind = random_below(&seed, 3 + round % 8);
                if (kind == 0)
                    LOOP(&solid, x - 1, y, x, y + 1, x + 1, y, x, y - 1);
                if (kind == 1)
                    LOOP(&solid, x - 1, y, x, y + 1, x, y, x, y - 1);
                area -= kind == 0 ? 2 : kind == 1;
            }
        for (int i = 0; round % 2 && i < solid.corner_count; i++)
            solid.corners[i] = geo_polyhedron_add_vertex(&solid, solid.vertices[solid.corners[i]]);
        census found = triangulated(&solid);
        CU_ASSERT(found.reversed == 0 && found.area == area);
    }
}

static void crossing_loops_still_keep_their_outline(void)
{
    uint64_t seed = 2;
    for (int round = 0; round < 2000; round++) {
        geo_polyhedron solid = {0};
        for (int loop = 0; loop <= round % 3; loop++) {
            double xy[16];
            for (int i = 0; i < 16; i++)
                xy[i] = random_below(&seed, 6);
            add_loop(&solid, xy, 16);
        }
        triangulated(&solid);
    }
}

int main(void)
{
    return RUN_SUITE(
        "triangulation", NULL, NULL, TEST(collinear_points_are_kept_without_flat_triangles),
        TEST(holes_are_left_open), TEST(a_hole_may_touch_the_middle_of_an_edge),
        TEST(random_touching_holes_never_overlap), TEST(crossing_loops_still_keep_their_outline));
}
