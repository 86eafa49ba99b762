#include "geo/collision/convex.h"
#include "test/unit/geo/collision_shapes.h"
#include "test/unit/suite.h"

static geo_convex random_box(uint64_t *seed, bool on_grid)
{
    geo_convex box = {.kind = GEO_CONVEX_BOX};
    for (int axis = 0; axis < 3; axis++)
        box.half.at[axis] = on_grid ? 1 + random_below(seed, 2) : random_between(seed, 0.1, 2);
    box.pose = on_grid ? grid_pose(seed, 2) : random_pose(seed, 2);
    return box;
}

/* How far a shape reaches in a unit direction. */
static double extent_of(const geo_convex *shape, geo_point direction)
{
    geo_point local = geo_rotate_back(shape->pose.rotation, direction);
    const double *half = shape->half.at;
    double extent = half[2] * fabs(local.at[2]);
    if (shape->kind == GEO_CONVEX_CYLINDER)
        extent += half[0] * hypot(local.at[0], local.at[1]);
    else
        extent += half[0] * fabs(local.at[0]) + half[1] * fabs(local.at[1]);
    if (shape->kind == GEO_CONVEX_HULL) {
        extent = -INFINITY;
        for (int i = 0; i < shape->point_count; i++)
            extent = fmax(extent, geo_point_dot(shape->points[i], local));
    }
    return extent + shape->margin + geo_point_dot(shape->pose.position, direction);
}

/* The signed distance is the largest of these over all directions. */
static double gap_along(const geo_convex *a, const geo_convex *b, geo_point direction)
{
    return -extent_of(a, geo_point_scale(-1, direction)) - extent_of(b, direction);
}

static void check_witnesses(const geo_convex *a, const geo_convex *b, geo_separation found,
                            double tolerance)
{
    CU_ASSERT_DOUBLE_EQUAL(geo_point_length(found.normal), 1, 1e-12);
    CU_ASSERT_DOUBLE_EQUAL(gap_along(a, b, found.normal), found.distance, tolerance);
    geo_point end = geo_point_add(found.second, geo_point_scale(found.distance, found.normal));
    CU_ASSERT(geo_point_length(geo_point_subtract(end, found.first)) < tolerance);
}

static void spheres_are_exact_at_every_depth(void)
{
    uint64_t seed = 1;
    for (int round = 0; round < 1000; round++) {
        geo_convex a = {.margin = random_between(&seed, 0.01, 1), .pose = random_pose(&seed, 1)};
        geo_convex b = {.margin = random_between(&seed, 0.01, 1), .pose = random_pose(&seed, 1)};
        geo_point offset = random_point(&seed, round % 10 ? pow(0.1, round % 10 - 1) : 0);
        b.pose.position = geo_point_add(a.pose.position, offset);
        geo_separation found = geo_convex_separation(&a, &b);
        CU_ASSERT_DOUBLE_EQUAL(found.distance, geo_point_length(offset) - a.margin - b.margin,
                               1e-12);
        check_witnesses(&a, &b, found, 1e-12);
    }
}

static void overlapping_boxes_are_as_deep_as_their_best_parting_axis(void)
{
    uint64_t seed = 2;
    int overlapping = 0;
    for (int round = 0; round < 20000; round++) {
        geo_convex a = random_box(&seed, round % 2), b = random_box(&seed, round % 2);
        geo_point axes[6];
        for (int i = 0; i < 6; i++)
            axes[i] = geo_rotation_column((i < 3 ? a : b).pose.rotation, i % 3);
        double best = -INFINITY;
        for (int i = 0; i < 36; i++) {
            geo_point axis = geo_point_cross(axes[i / 6], axes[i % 6]);
            if (geo_point_length(axis) > 1e-9)
                best = fmax(best, gap_along(&a, &b, geo_point_unit(axis)));
        }
        geo_separation found = geo_convex_separation(&a, &b);
        check_witnesses(&a, &b, found, 1e-9);
        if (best <= 0)
            CU_ASSERT_DOUBLE_EQUAL(found.distance, best, 1e-9);
        CU_ASSERT_EQUAL(geo_convex_within(&a, &b, 1e-9), best <= 1e-9 ? GEO_YES : GEO_NO);
        overlapping += best < 0;
    }
    CU_ASSERT(overlapping > 5000);
}

static geo_convex random_shape(uint64_t *seed, bool on_grid, geo_point cloud[20])
{
    geo_convex shape = random_box(seed, on_grid);
    int kind = random_below(seed, 5);
    if (kind == 0) {
        shape.kind = GEO_CONVEX_CYLINDER;
    } else if (kind == 1) {
        shape =
            (geo_convex){GEO_CONVEX_HULL, 1 + random_below(seed, 20), cloud, .pose = shape.pose};
        for (int i = 0; i < shape.point_count; i++)
            cloud[i] = on_grid ? grid_pose(seed, 2).position : random_point(seed, 2);
    } else if (kind < 4) {
        shape.margin = shape.half.at[0];
        shape.half = (geo_point){{0, 0, kind == 2 ? 0 : shape.half.at[2]}};
    }
    return shape;
}

static void no_direction_parts_any_two_shapes_sooner(void)
{
    uint64_t seed = 3;
    for (int round = 0; round < 6000; round++) {
        geo_point clouds[2][20];
        geo_convex a = random_shape(&seed, round % 2, clouds[0]);
        geo_convex b = random_shape(&seed, round % 2, clouds[1]);
        geo_separation found = geo_convex_separation(&a, &b);
        bool curved = a.kind == GEO_CONVEX_CYLINDER || b.kind == GEO_CONVEX_CYLINDER;
        double tolerance = curved ? 1e-5 : 1e-9, best = -INFINITY;
        check_witnesses(&a, &b, found, tolerance);
        for (int trial = 0; trial < 100; trial++) {
            geo_point nudge = random_point(&seed, trial % 2 ? 100 : pow(0.1, trial % 5));
            best =
                fmax(best, gap_along(&a, &b, geo_point_unit(geo_point_add(found.normal, nudge))));
        }
        CU_ASSERT(best <= found.distance + tolerance);
    }
}

static void a_map_finds_the_farthest_vertex(void)
{
    static const geo_point lidded[] = {
        {{0, 0, 1}}, {{4, 0, 1}}, {{9, 0, 1}}, {{9, 0, 0}}, {{0, 0, 0}}};
    geo_polyhedron solids[] = {box_of(1, 20, 1e-3), dome_of(5, 1), {0}, {0}};
    geo_add_revolution(&solids[2], lidded, 5, 40);
    geo_add_dodecahedron(&solids[3], 2);
    uint64_t seed = 4;
    for (int i = 0; i < 4; i++) {
        geo_hull_map *map = geo_hull_map_make(&solids[i]);
        CU_ASSERT_PTR_NOT_NULL_FATAL(map);
        geo_convex all = {GEO_CONVEX_HULL, solids[i].vertex_count, solids[i].vertices,
                          .pose = GEO_IDENTITY_POSE};
        for (int round = 0; round < 2000; round++) {
            geo_point direction = round % 2 ? grid_pose(&seed, 1).position : random_point(&seed, 1);
            CU_ASSERT_DOUBLE_EQUAL(geo_point_dot(geo_hull_map_support(map, direction), direction),
                                   extent_of(&all, direction), 1e-12);
        }
        geo_hull_map_free(map);
        geo_polyhedron_free(&solids[i]);
    }
}

static void what_is_not_convex_gets_no_map(void)
{
    geo_point star[5];
    for (int i = 0; i < 5; i++)
        star[i] = geo_turn_step((geo_point){{1, 0, 0}}, 3 * i % 5, 5);
    geo_polyhedron solids[] = {{0}, dome_of(5, 1), box_of(1, 1, 1), box_of(1, 1, -1), {0}};
    geo_add_prism(&solids[0], star, 5, (geo_point){{0, 0, 1}});
    solids[1].vertices[3] = geo_point_scale(0.7, solids[1].vertices[3]);
    solids[2].face_count--;
    for (int i = 0; i < 5; i++) {
        CU_ASSERT_PTR_NULL(geo_hull_map_make(&solids[i]));
        geo_polyhedron_free(&solids[i]);
    }
}

int main(void)
{
    return RUN_SUITE("convex shapes", NULL, NULL, TEST(spheres_are_exact_at_every_depth),
                     TEST(overlapping_boxes_are_as_deep_as_their_best_parting_axis),
                     TEST(no_direction_parts_any_two_shapes_sooner),
                     TEST(a_map_finds_the_farthest_vertex), TEST(what_is_not_convex_gets_no_map));
}
