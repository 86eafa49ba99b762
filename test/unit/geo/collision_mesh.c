#include "geo/collision/interference.h"
#include "test/unit/geo/collision_shapes.h"
#include "test/unit/suite.h"

enum { SHAPES = 6 };

static geo_mesh *mesh_of(geo_polyhedron solid)
{
    geo_mesh *mesh;
    CU_ASSERT_EQUAL_FATAL(geo_mesh_make(&solid, &mesh), GEO_SOLID_OK);
    geo_polyhedron_free(&solid);
    return mesh;
}

static void make_shapes(geo_mesh *meshes[SHAPES])
{
    static const geo_point channel[] = {{{-3, 0, 0}}, {{-3, 5, 0}}, {{-2, 5, 0}}, {{-2, 1, 0}},
                                        {{2, 1, 0}},  {{2, 5, 0}},  {{3, 5, 0}},  {{3, 0, 0}}};
    static const geo_point section[] = {{{3, 0, 1}}, {{5, 0, 0}}, {{3, 0, -1}}};
    geo_polyhedron prism = {0}, torus = {0};
    geo_add_prism(&prism, channel, 8, (geo_point){{0, 0, 4}});
    geo_add_torus(&torus, section, 3, 8);
    meshes[0] = mesh_of(box_of(1, 1, 1));
    meshes[1] = mesh_of(box_of(5, 4, 3));
    meshes[2] = mesh_of(dome_of(6, 0));
    meshes[3] = mesh_of(prism);
    meshes[4] = mesh_of(torus);
    meshes[5] = mesh_of(box_of(0.5, 0.5, 4));
}

static geo_triangle world_triangle(const geo_placed_mesh *placed, int index)
{
    geo_triangle triangle = geo_mesh_corners(placed->mesh, index);
    for (int i = 0; i < 3; i++)
        triangle.corner[i] = geo_pose_apply(placed->pose, triangle.corner[i]);
    return triangle;
}

/* The solid angles of the triangles add up to a whole sphere around a point inside. */
static bool encloses(const geo_placed_mesh *placed, geo_point point)
{
    double angle = 0;
    for (int i = 0; i < placed->mesh->triangle_count; i++) {
        geo_point spoke[3];
        for (int j = 0; j < 3; j++)
            spoke[j] =
                geo_point_unit(geo_point_subtract(world_triangle(placed, i).corner[j], point));
        angle +=
            2 * atan2(geo_point_dot(spoke[0], geo_point_cross(spoke[1], spoke[2])),
                      1 + geo_point_dot(spoke[0], spoke[1]) + geo_point_dot(spoke[1], spoke[2]) +
                          geo_point_dot(spoke[2], spoke[0]));
    }
    return angle > 2 * M_PI;
}

static double distance_by_all_pairs(const geo_placed_mesh *a, const geo_placed_mesh *b,
                                    size_t *contacts)
{
    double least = INFINITY;
    for (int i = 0; i < a->mesh->triangle_count; i++)
        for (int j = 0; j < b->mesh->triangle_count; j++) {
            geo_triangle first = world_triangle(a, i), second = world_triangle(b, j);
            double distance = geo_triangles_gap(&first, &second).distance;
            least = fmin(least, distance);
            *contacts += distance < 1e-10;
        }
    bool nested =
        encloses(a, world_triangle(b, 0).corner[0]) || encloses(b, world_triangle(a, 0).corner[0]);
    return least < 1e-10 || nested ? 0 : least;
}

static double distance_to(const geo_placed_mesh *placed, geo_point point)
{
    int face;
    return geo_surface_distance(placed->mesh, geo_pose_apply_back(placed->pose, point), INFINITY,
                                &face);
}

static void trees_agree_with_trying_every_pair(void)
{
    geo_mesh *meshes[SHAPES];
    make_shapes(meshes);
    uint64_t seed = 1;
    int apart = 0, crossing = 0, nested = 0;
    for (int round = 0; round < 2000; round++) {
        geo_placed_solid solids[2];
        for (int i = 0; i < 2; i++) {
            geo_pose pose = round % 2 ? grid_pose(&seed, 4) : random_pose(&seed, 4);
            solids[i] =
                (geo_placed_solid){{meshes[random_below(&seed, SHAPES)], pose}, GEO_FILLS_INSIDE};
        }
        const geo_placed_mesh *a = &solids[0].surface, *b = &solids[1].surface;
        size_t contacts = 0;
        double expected = distance_by_all_pairs(a, b, &contacts);
        geo_gap gap = geo_solids_gap(&solids[0], &solids[1]);
        CU_ASSERT_EQUAL(geo_solids_meet(&solids[0], &solids[1]), expected == 0);
        CU_ASSERT_EQUAL(geo_surfaces_contacts(a, b, SIZE_MAX), contacts);
        CU_ASSERT_DOUBLE_EQUAL(gap.distance, expected, 1e-8);
        CU_ASSERT_DOUBLE_EQUAL(sqrt(geo_square_distance(gap.first, gap.second)), expected, 1e-8);
        CU_ASSERT(distance_to(a, gap.first) < 1e-8 || (expected == 0 && encloses(a, gap.first)));
        CU_ASSERT(distance_to(b, gap.second) < 1e-8 || (expected == 0 && encloses(b, gap.second)));
        ++*(expected > 0 ? &apart : contacts ? &crossing : &nested);
    }
    CU_ASSERT(apart > 200 && crossing > 200 && nested > 10);
    for (int i = 0; i < SHAPES; i++)
        geo_mesh_free(meshes[i]);
}

static void rays_agree_with_solid_angles(void)
{
    geo_mesh *meshes[SHAPES];
    make_shapes(meshes);
    uint64_t seed = 2;
    for (int i = 0; i < SHAPES; i++) {
        geo_placed_mesh placed = {meshes[i], GEO_IDENTITY_POSE};
        for (int round = 0; round < 1000; round++) {
            geo_point point = round % 2 ? grid_pose(&seed, 5).position : random_point(&seed, 5);
            if (distance_to(&placed, point) > 1e-9)
                CU_ASSERT_EQUAL(geo_surface_winding(meshes[i], point), encloses(&placed, point));
        }
        geo_mesh_free(meshes[i]);
    }
}

static geo_point point_of(const geo_triangle *triangle, int along, int across, int steps)
{
    geo_point base =
        geo_point_between(triangle->corner[0], triangle->corner[1], 1.0 * along / steps);
    return geo_point_between(base, triangle->corner[2], 1.0 * across / steps);
}

/* On a coarse grid many triangles are segments or points, or lie in one plane. */
static void no_sampled_pair_of_points_is_nearer_than_the_gap(void)
{
    enum { STEPS = 6, SAMPLES = (STEPS + 1) * (STEPS + 1) };
    uint64_t seed = 3;
    for (int round = 0; round < 2000; round++) {
        geo_triangle pair[2];
        for (int i = 0; i < 6; i++)
            pair[i / 3].corner[i % 3] =
                round % 2 ? grid_pose(&seed, 1).position : random_point(&seed, 1);
        geo_gap gap = geo_triangles_gap(&pair[0], &pair[1]);
        double least = INFINITY;
        for (int i = 0; i < SAMPLES * SAMPLES; i++) {
            int one = i / SAMPLES, other = i % SAMPLES;
            least = fmin(least,
                         geo_square_distance(
                             point_of(&pair[0], one / (STEPS + 1), one % (STEPS + 1), STEPS),
                             point_of(&pair[1], other / (STEPS + 1), other % (STEPS + 1), STEPS)));
        }
        CU_ASSERT(gap.distance <= sqrt(least) + 1e-12);
        CU_ASSERT(geo_square_distance(geo_nearest_on_triangle(&pair[0], gap.first), gap.first) <
                  1e-20);
        CU_ASSERT(geo_square_distance(geo_nearest_on_triangle(&pair[1], gap.second), gap.second) <
                  1e-20);
        CU_ASSERT_DOUBLE_EQUAL(sqrt(geo_square_distance(gap.first, gap.second)), gap.distance,
                               1e-12);
        CU_ASSERT_EQUAL(geo_triangles_touch(&pair[0], &pair[1], 1e-9), gap.distance <= 1e-9);
    }
}

static void a_body_in_a_cavity_is_apart_from_its_walls(void)
{
    geo_polyhedron hollow = box_of(5, 5, 5), cavity = box_of(3, 3, 3);
    for (int i = 0; i < cavity.vertex_count; i++)
        geo_polyhedron_add_vertex(&hollow, cavity.vertices[i]);
    for (int i = 0; i < cavity.face_count; i++)
        geo_polyhedron_copy_face(&hollow, &cavity, i, 8, true);
    geo_polyhedron_free(&cavity);
    geo_mesh *outer = mesh_of(hollow), *inner = mesh_of(box_of(0.5, 0.5, 0.5));
    geo_placed_solid a = {{outer, GEO_IDENTITY_POSE}, GEO_FILLS_INSIDE};
    geo_placed_solid b = {{inner, GEO_IDENTITY_POSE}, GEO_FILLS_INSIDE};
    CU_ASSERT_EQUAL(outer->shell_count, 2);
    CU_ASSERT_FALSE(geo_solids_meet(&a, &b));
    CU_ASSERT_DOUBLE_EQUAL(geo_solids_gap(&a, &b).distance, 2.5, 1e-12);
    b.surface.pose.position.at[0] = 4;
    CU_ASSERT_TRUE(geo_solids_meet(&a, &b));
    geo_mesh_free(outer);
    geo_mesh_free(inner);
}

static void coordinates_that_are_not_finite_are_refused(void)
{
    geo_polyhedron solid = box_of(1, NAN, 1);
    geo_mesh *mesh;
    CU_ASSERT_EQUAL(geo_mesh_make(&solid, &mesh), GEO_SOLID_NOT_FINITE);
    CU_ASSERT_PTR_NULL(mesh);
    geo_polyhedron_free(&solid);
}

int main(void)
{
    return RUN_SUITE("meshes", NULL, NULL, TEST(trees_agree_with_trying_every_pair),
                     TEST(rays_agree_with_solid_angles),
                     TEST(no_sampled_pair_of_points_is_nearer_than_the_gap),
                     TEST(a_body_in_a_cavity_is_apart_from_its_walls),
                     TEST(coordinates_that_are_not_finite_are_refused));
}
