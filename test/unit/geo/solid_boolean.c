#include "geo/body/hull.h"
#include "geo/boolean/boolean.h"
#include "test/unit/geo/solid_shapes.h"
#include "test/unit/suite.h"

static geo_polyhedron cube(void)
{
    return make_brick(0, 0, 0, 10, 10, 10);
}

/* Frees the operands. */
static geo_polyhedron apply(geo_boolean_operation operation, geo_polyhedron a, geo_polyhedron b)
{
    geo_polyhedron result;
    CU_ASSERT_EQUAL(geo_boolean(operation, &a, &b, &result), GEO_SOLID_OK);
    geo_polyhedron_free(&a);
    geo_polyhedron_free(&b);
    return result;
}

/* Frees SOLID. */
static bool measures(geo_polyhedron solid, double volume, double area, int faces, int vertices)
{
    bool right = !find_flaw(&solid) && solid.face_count == faces &&
                 solid.vertex_count == vertices &&
                 fabs(geo_polyhedron_volume(&solid) - volume) <= 1e-9 * fabs(volume) &&
                 fabs(surface_area(&solid) - area) <= 1e-9 * area;
    if (!right)
        printf("got volume %.12g, area %.12g, %d faces, %d vertices\n",
               geo_polyhedron_volume(&solid), surface_area(&solid), solid.face_count,
               solid.vertex_count);
    geo_polyhedron_free(&solid);
    return right;
}

/* Motion 0 leaves SOLID in place; the others are rigid motions with nothing special about them. */
static geo_polyhedron turned(geo_polyhedron solid, int motion)
{
    return moved(solid, geo_point_scale(motion, (geo_point){{0.731, -0.412, 1.193}}),
                 geo_point_scale(motion, (geo_point){{3.7, -1.3, 8.9}}));
}

static void contacts_come_out_the_same_in_any_pose(void)
{
    static const struct {
        geo_boolean_operation operation;
        double box[6], volume, area;
        int faces, vertices;
    } cases[] = {
        {GEO_UNION, {0, 0, 10, 10, 10, 20}, 2000, 1000, 6, 8},
        {GEO_UNION, {3, 3, 10, 7, 7, 14}, 1064, 664, 11, 16},
        {GEO_UNION, {4, 3, 10, 14, 13, 20}, 2000, 1116, 12, 18},
        {GEO_UNION, {4, -5, 10, 6, 15, 11}, 1040, 684, 14, 20},
        {GEO_UNION, {10, 10, 0, 20, 20, 10}, 2000, 1200, 12, 16},
        {GEO_UNION, {10, 10, 10, 20, 20, 20}, 2000, 1200, 12, 16},
        {GEO_UNION, {0, 0, 0, 10, 10, 10}, 1000, 600, 6, 8},
        {GEO_UNION, {1000, 0, 0, 1010, 10, 10}, 2000, 1200, 12, 16},
        {GEO_DIFFERENCE, {0, 0, 0, 10, 10, 10}, 0, 0, 0, 0},
        {GEO_DIFFERENCE, {3, 3, 0, 7, 7, 10}, 840, 728, 10, 16},
        {GEO_DIFFERENCE, {6, 6, 6, 10, 10, 10}, 936, 600, 9, 14},
        {GEO_DIFFERENCE, {3, 3, 3, 7, 7, 7}, 936, 696, 12, 16},
        {GEO_DIFFERENCE, {4, 3, 10, 14, 13, 20}, 1000, 600, 6, 8},
        {GEO_INTERSECTION, {6, 7, 0, 16, 17, 10}, 120, 164, 6, 8},
        {GEO_INTERSECTION, {4, 3, 10, 14, 13, 20}, 0, 0, 0, 0},
        {GEO_INTERSECTION, {10, 10, 0, 20, 20, 10}, 0, 0, 0, 0},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        for (int motion = 0; motion < 50; motion++) {
            const double *at = cases[i].box;
            geo_polyhedron tool = make_brick(at[0], at[1], at[2], at[3], at[4], at[5]);
            CU_ASSERT(
                measures(apply(cases[i].operation, turned(cube(), motion), turned(tool, motion)),
                         cases[i].volume, cases[i].area, cases[i].faces, cases[i].vertices));
        }
}

static void cutting_and_refilling_does_not_wear_a_body(void)
{
    geo_polyhedron body = turned(cube(), 1);
    for (int i = 0; i < 200; i++) {
        double x = i % 11;
        body = apply(GEO_DIFFERENCE, body, turned(make_pin(12, 2, 10, x, 5, 0), 1));
        geo_polyhedron plug =
            apply(GEO_INTERSECTION, turned(cube(), 1), turned(make_pin(12, 2, 10, x, 5, 0), 1));
        body = apply(GEO_UNION, body, plug);
    }
    CU_ASSERT(measures(body, 1000, 600, 6, 8));
}

static void flush_holes_leave_one_face_on_each_side(void)
{
    geo_polyhedron plate = turned(make_brick(0, 0, 0, 100, 100, 5), 2);
    for (int x = 10; x < 100; x += 20)
        for (int y = 10; y < 100; y += 20)
            plate = apply(GEO_DIFFERENCE, plate, turned(make_pin(12, 3, 5, x, y, 0), 2));
    CU_ASSERT(plate.faces[0].loop_count == 26 && plate.faces[1].loop_count == 26);
    double walls = 25 * 12 * 6 * sin(M_PI / 12) * 5;
    CU_ASSERT(measures(plate, 50000 - 25 * 27 * 5, 22000 - 50 * 27 + walls, 306, 608));
}

static void any_scale_gives_the_same_shape(void)
{
    for (int power = -200; power <= 200; power += 25) {
        double factor = pow(10, power);
        geo_polyhedron both = apply(GEO_UNION, scaled(turned(cube(), 1), factor),
                                    scaled(turned(make_brick(6, 0, 0, 16, 10, 10), 1), factor));
        CU_ASSERT(measures(scaled(both, 1 / factor), 1600, 840, 6, 8));
    }
}

static void faces_name_their_sources(void)
{
    geo_polyhedron tool = make_brick(3, 3, 7, 7, 7, 20);
    for (int i = 0; i < tool.face_count; i++)
        tool.faces[i].tag += 100;
    geo_polyhedron pocket = apply(GEO_DIFFERENCE, cube(), tool);
    const int tags[] = {0, 1, 2, 3, 4, 5, 100, 102, 103, 104, 105};
    CU_ASSERT_EQUAL_FATAL(pocket.face_count, 11);
    for (int i = 0; i < 11; i++)
        CU_ASSERT_EQUAL(pocket.faces[i].tag, tags[i]);
    geo_polyhedron_free(&pocket);
}

static void a_body_turned_inside_out_is_its_complement(void)
{
    geo_polyhedron mirrored = scaled(make_brick(-16, -10, -10, -6, 0, 0), -1);
    CU_ASSERT(measures(apply(GEO_INTERSECTION, cube(), mirrored), 600, 440, 6, 8));
}

static void a_warped_face_becomes_triangles(void)
{
    geo_polyhedron warped = cube();
    warped.vertices[5].at[2] += 1;
    CU_ASSERT(measures(apply(GEO_INTERSECTION, warped, make_brick(-1, -1, -1, 11, 11, 10)), 1000,
                       600, 6, 8));
}

static void bad_operands_are_refused(void)
{
    geo_polyhedron good = cube();
    geo_polyhedron bad = cube();
    geo_polyhedron result;
    bad.vertices[0].at[1] = NAN;
    CU_ASSERT_EQUAL(geo_boolean(GEO_UNION, &good, &bad, &result), GEO_SOLID_NOT_FINITE);
    bad.vertices[0].at[1] = 0;
    bad.face_count--;
    bad.loop_count--;
    CU_ASSERT_EQUAL(geo_boolean(GEO_UNION, &bad, &good, &result), GEO_SOLID_NOT_CLOSED);
    geo_polyhedron_free(&good);
    geo_polyhedron_free(&bad);
}

static geo_polyhedron cut_cube(double x, double y, double z, double distance)
{
    geo_polyhedron whole = cube();
    geo_polyhedron part;
    CU_ASSERT_EQUAL(geo_cut(&whole, (geo_point){{x, y, z}}, distance, -1, &part), GEO_SOLID_OK);
    geo_polyhedron_free(&whole);
    return part;
}

static void a_cut_keeps_what_is_behind_the_plane(void)
{
    CU_ASSERT(measures(cut_cube(0, 0, 2, -6), 300, 320, 6, 8));
    CU_ASSERT(measures(cut_cube(1, -1, 0, 0), 500, 300 + 100 * sqrt(2), 5, 6));
    CU_ASSERT(measures(cut_cube(1, 1, 1, -10), 1000.0 / 6, 150 + 50 * sqrt(3), 4, 4));
    CU_ASSERT(measures(cut_cube(0, 0, 1, -10), 1000, 600, 6, 8));
    CU_ASSERT(measures(cut_cube(1, 2, 3, -1e30), 1000, 600, 6, 8));
    CU_ASSERT(measures(cut_cube(0, 0, 1, 0), 0, 0, 0, 0));
    CU_ASSERT(measures(cut_cube(1, 2, 3, 1e30), 0, 0, 0, 0));
}

static geo_polyhedron lattice(int layers, int motion)
{
    geo_polyhedron points = {0};
    for (int z = 0; z < layers; z++)
        for (int i = 0; i < 18; i++)
            geo_polyhedron_add_vertex(&points, (geo_point){{i % 3 * 5, (int)(i / 6) * 5, z * 5}});
    return turned(points, motion);
}

static void a_hull_has_only_true_faces_and_corners(void)
{
    for (int motion = 0; motion < 50; motion++) {
        geo_polyhedron points = lattice(3, motion);
        geo_polyhedron hull;
        CU_ASSERT_EQUAL(geo_convex_hull(points.vertices, points.vertex_count, &hull), GEO_SOLID_OK);
        CU_ASSERT(measures(hull, 1000, 600, 6, 8));
        CU_ASSERT_EQUAL(geo_convex_hull(points.vertices, 18, &hull), GEO_SOLID_FLAT);
        geo_point normal = geo_point_subtract(points.vertices[18], points.vertices[0]);
        int corners[54];
        int count;
        CU_ASSERT_EQUAL(geo_flat_hull(points.vertices, 18, normal, corners, &count), GEO_SOLID_OK);
        geo_polyhedron_add_polygon(&points, corners, count, 0);
        CU_ASSERT_EQUAL(count, 4);
        CU_ASSERT_DOUBLE_EQUAL(geo_point_dot(geo_polyhedron_area_vector(&points, 0), normal), 500,
                               1e-9);
        geo_polyhedron_free(&points);
    }
}

static void a_flat_hull_of_few_points_keeps_the_ends(void)
{
    const geo_point points[] = {{{2, 2, 0}}, {{2, 2, 0}}, {{1, 1, 0}}, {{4, 4, 0}}};
    const int expected[] = {0, 1, 1, 2, 2};
    int corners[4];
    for (int count = 0; count <= 4; count++) {
        int found;
        geo_flat_hull(points, count, (geo_point){{0, 0, 1}}, corners, &found);
        CU_ASSERT_EQUAL(found, expected[count]);
    }
    CU_ASSERT(corners[0] == 2 && corners[1] == 3);
}

int main(void)
{
    return RUN_SUITE(
        "booleans and hulls", NULL, NULL, TEST(contacts_come_out_the_same_in_any_pose),
        TEST(cutting_and_refilling_does_not_wear_a_body),
        TEST(flush_holes_leave_one_face_on_each_side), TEST(any_scale_gives_the_same_shape),
        TEST(faces_name_their_sources), TEST(a_body_turned_inside_out_is_its_complement),
        TEST(a_warped_face_becomes_triangles), TEST(bad_operands_are_refused),
        TEST(a_cut_keeps_what_is_behind_the_plane), TEST(a_hull_has_only_true_faces_and_corners),
        TEST(a_flat_hull_of_few_points_keeps_the_ends));
}
