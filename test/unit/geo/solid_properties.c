/* Laws that booleans obey on random operands. The argument, if any, is the number of pairs of each
 * kind; the chains are a twentieth as many. */
#include "geo/boolean/boolean.h"
#include "test/unit/geo/solid_shapes.h"
#include "test/unit/suite.h"

#include <stdlib.h>

static int pair_count = 300;

static bool holds(bool is_in_a, bool is_in_b, geo_boolean_operation operation)
{
    if (operation == GEO_UNION)
        return is_in_a || is_in_b;
    return is_in_a && is_in_b == (operation == GEO_INTERSECTION);
}

/* Fills RESULTS with the three booleans of A and B, and returns the law that they break, or NULL.
 * Faces are only examined if TIDY: details as small as the snapping distance may come out warped.
 */
static const char *combine(const geo_polyhedron *a, const geo_polyhedron *b, uint64_t *seed,
                           bool tidy, geo_polyhedron results[3])
{
    const char *flaw = NULL;
    geo_point probe;
    for (int axis = 0; axis < 3; axis++)
        probe.at[axis] = random_between(seed, -2, 2);
    bool is_in_a = winding_number(a, probe) > 0.5;
    bool is_in_b = winding_number(b, probe) > 0.5;
    double volumes[3];
    for (int i = 0; i < 3; i++) {
        if (geo_boolean(i, a, b, &results[i]) != GEO_SOLID_OK)
            flaw = "the operation failed";
        else if (geo_polyhedron_check_closed(&results[i]) != GEO_SOLID_OK)
            flaw = "a result is not closed";
        else if (fabs(winding_number(&results[i], probe) - holds(is_in_a, is_in_b, i)) > 1e-6)
            flaw = "a point is on the wrong side";
        else if (tidy && !flaw)
            flaw = find_flaw(&results[i]);
        volumes[i] = geo_polyhedron_volume(&results[i]);
    }
    double outside_b = geo_polyhedron_volume(a) - volumes[GEO_INTERSECTION];
    double error = fabs(volumes[GEO_UNION] - geo_polyhedron_volume(b) - outside_b) +
                   fabs(volumes[GEO_DIFFERENCE] - outside_b);
    return error < (tidy ? 1e-9 : 1e-6) ? flaw : "the volumes do not add up";
}

static void report(const char *flaw, int round)
{
    if (flaw)
        printf("round %d: %s\n", round, flaw);
    CU_ASSERT_PTR_NULL(flaw);
}

typedef enum { GENERAL, GRID, TURNED_GRID, SHAKEN_GRID } placing;

static geo_polyhedron make_operand(uint64_t *seed, placing how)
{
    geo_polyhedron solid = make_random_primitive(seed, how != GENERAL);
    if (how == TURNED_GRID)
        return moved(solid, (geo_point){{0.731, -0.412, 1.193}}, (geo_point){{0.37, -0.13, 0.29}});
    if (how != SHAKEN_GRID)
        return solid;
    double size = pow(10, random_between(seed, -13, -6));
    geo_point shakes[2];
    for (int i = 0; i < 6; i++)
        shakes[i / 3].at[i % 3] = random_between(seed, -size, size);
    return moved(solid, shakes[0], shakes[1]);
}

/* Each round starts from a primitive and makes STEPS operations, each on the result before. */
static void check_rounds(placing how, int rounds, int steps)
{
    for (int round = 0; round < rounds; round++) {
        uint64_t seed = 0x9E3779B97F4A7C15U * (4 * round + how + 1) + steps;
        geo_polyhedron a = make_operand(&seed, how);
        for (int step = 0; step < steps; step++) {
            geo_polyhedron b = make_operand(&seed, how);
            geo_polyhedron results[3];
            report(combine(&a, &b, &seed, how != SHAKEN_GRID, results), round);
            int kept = random_below(&seed, 9) / 4;
            geo_polyhedron_free(&a);
            geo_polyhedron_free(&b);
            a = results[kept];
            geo_polyhedron_free(&results[(kept + 1) % 3]);
            geo_polyhedron_free(&results[(kept + 2) % 3]);
        }
        geo_polyhedron_free(&a);
    }
}

static void pairs_in_general_position(void)
{
    check_rounds(GENERAL, pair_count, 1);
}

static void pairs_on_a_coarse_grid(void)
{
    check_rounds(GRID, pair_count, 1);
}

static void pairs_on_a_turned_grid(void)
{
    check_rounds(TURNED_GRID, pair_count, 1);
}

static void pairs_that_miss_the_grid_by_about_the_snapping_distance(void)
{
    check_rounds(SHAKEN_GRID, pair_count, 1);
}

static void results_fed_back_as_operands(void)
{
    for (placing how = GENERAL; how <= SHAKEN_GRID; how++)
        check_rounds(how, pair_count / 20, 12);
}

int main(int count, char **arguments)
{
    if (count > 1)
        pair_count = (int)strtol(arguments[1], NULL, 10);
    return RUN_SUITE("laws of booleans", NULL, NULL, TEST(pairs_in_general_position),
                     TEST(pairs_on_a_coarse_grid), TEST(pairs_on_a_turned_grid),
                     TEST(pairs_that_miss_the_grid_by_about_the_snapping_distance),
                     TEST(results_fed_back_as_operands));
}
