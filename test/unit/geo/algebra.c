#include "geo/algebra/linear.h"
#include "geo/algebra/rotation.h"
#include "geo/algebra/vector.h"
#include "test/unit/random.h"
#include "test/unit/suite.h"

#include <string.h>

enum { LONGEST = 70, SIDE = 20, ROOM = SIDE * SIDE };

static geo_matrix random_matrix(uint64_t *seed, double *room, size_t rows, size_t columns)
{
    for (size_t i = 0; i < rows * columns; i++)
        room[i] = random_between(seed, -10, 10);
    return (geo_matrix){room, rows, columns};
}

static geo_matrix product(geo_matrix a, geo_matrix b, double *room)
{
    geo_matrix result = {room, a.rows, b.columns};
    geo_matrix_product(a, b, result);
    return result;
}

static double largest_gap(const double *a, const double *b, size_t length)
{
    double largest = 0;
    for (size_t i = 0; i < length; i++)
        largest = isnan(a[i] - b[i]) ? INFINITY : fmax(largest, fabs(a[i] - b[i]));
    return largest;
}

static double rotation_gap(geo_rotation a, geo_rotation b)
{
    double first[9], second[9];
    geo_store_rotation(first, a);
    geo_store_rotation(second, b);
    return largest_gap(first, second, 9);
}

static geo_point random_axis(uint64_t *seed)
{
    double elements[3];
    return geo_point_unit(geo_load_point(random_matrix(seed, elements, 1, 3).at));
}

static void fastest_loops_give_the_portable_bits(void)
{
    const geo_vector_loops *fast = geo_fastest_loops(), *portable = &geo_portable_loops;
    uint64_t seed = 1;
    for (size_t length = 0; length < LONGEST; length++) {
        double a[LONGEST], b[LONGEST], first[LONGEST], second[LONGEST];
        random_matrix(&seed, a, 1, LONGEST);
        random_matrix(&seed, b, 1, LONGEST);
        CU_ASSERT(fast->dot(a + 1, b, length) == portable->dot(a + 1, b, length));
        CU_ASSERT(fast->squared_distance(a, b, length) == portable->squared_distance(a, b, length));
        fast->blend(0.3, a, -1.7, b + 1, first, length);
        portable->blend(0.3, a, -1.7, b + 1, second, length);
        CU_ASSERT(largest_gap(first, second, length) == 0);
    }
}

static void loops_agree_with_plain_sums_at_every_length(void)
{
    uint64_t seed = 2;
    for (size_t length = 0; length < LONGEST; length++) {
        double a[LONGEST], b[LONGEST], expected[LONGEST], dot = 0, squared = 0;
        random_matrix(&seed, a, 1, LONGEST);
        random_matrix(&seed, b, 1, LONGEST);
        for (size_t i = 0; i < LONGEST; i++) {
            dot += i < length ? a[i] * b[i] : 0;
            squared += i < length ? (a[i] - b[i]) * (a[i] - b[i]) : 0;
            expected[i] = i < length ? 3 * (a[i] - b[i]) : a[i];
        }
        CU_ASSERT_DOUBLE_EQUAL(geo_dot(a, b, length), dot, 1e-10);
        CU_ASSERT_DOUBLE_EQUAL(geo_squared_distance(a, b, length), squared, 1e-10);
        geo_blend(1, a, -1, b, a, length);
        geo_scale(3, a, a, length);
        CU_ASSERT(largest_gap(a, expected, LONGEST) == 0);
    }
}

static void normalizing_survives_extreme_lengths(void)
{
    const double factors[] = {1e-300, 1e-160, 1, 1e300};
    for (int i = 0; i < 4; i++) {
        double vector[] = {3 * factors[i], -4 * factors[i]};
        geo_normalize(vector, vector, 2);
        CU_ASSERT(largest_gap(vector, (double[]){0.6, -0.8}, 2) < 1e-15);
    }
}

static void lu_solutions_satisfy_their_equations(void)
{
    uint64_t seed = 3;
    for (size_t size = 1; size <= SIDE; size++) {
        double room[ROOM], copy[ROOM], constants[SIDE], solution[SIDE], back[SIDE];
        size_t order[SIDE];
        geo_matrix matrix = random_matrix(&seed, room, size, size), factors = {copy, size, size};
        memcpy(copy, room, size * size * sizeof(double));
        random_matrix(&seed, constants, 1, size);
        CU_ASSERT_FATAL(geo_lu_decompose(factors, order));
        geo_lu_solve(factors, order, constants, solution);
        geo_matrix_times_column(matrix, solution, back);
        CU_ASSERT(largest_gap(back, constants, size) < 1e-9);
    }
}

static void determinant_is_the_triple_product(void)
{
    uint64_t seed = 4;
    for (int round = 0; round < 100; round++) {
        double room[9];
        size_t order[3];
        geo_matrix matrix = random_matrix(&seed, room, 3, 3);
        geo_rotation rows = geo_load_rotation(room);
        CU_ASSERT_FATAL(geo_lu_decompose(matrix, order));
        CU_ASSERT_DOUBLE_EQUAL(
            geo_lu_determinant(matrix, order),
            geo_point_dot(rows.row[0], geo_point_cross(rows.row[1], rows.row[2])), 1e-9);
    }
}

static void check_symmetric(geo_matrix matrix)
{
    double room[ROOM];
    geo_matrix_transpose(matrix, (geo_matrix){room, matrix.rows, matrix.rows});
    CU_ASSERT(largest_gap(room, matrix.at, matrix.rows * matrix.rows) < 1e-9);
}

static void pseudo_inverse_meets_the_penrose_conditions(void)
{
    uint64_t seed = 5;
    for (int round = 0; round < 200; round++) {
        size_t rows = 1 + random_below(&seed, SIDE), columns = 1 + random_below(&seed, SIDE);
        size_t rank = 1 + random_below(&seed, SIDE);
        double rooms[5][ROOM], work[2 * ROOM];
        geo_matrix a = product(random_matrix(&seed, rooms[0], rows, rank),
                               random_matrix(&seed, rooms[1], rank, columns), rooms[2]);
        geo_matrix inverse = {rooms[3], columns, rows};
        geo_pseudo_inverse(a, inverse, work);
        geo_matrix left = product(a, inverse, rooms[0]), right = product(inverse, a, rooms[1]);
        check_symmetric(left);
        check_symmetric(right);
        CU_ASSERT(largest_gap(product(left, a, rooms[4]).at, a.at, rows * columns) < 1e-7);
        CU_ASSERT(largest_gap(product(right, inverse, rooms[4]).at, inverse.at, rows * columns) <
                  1e-7);
    }
}

static void angle_and_axis_rebuild_the_rotation_up_to_a_half_turn(void)
{
    uint64_t seed = 6;
    for (int round = 0; round < 600; round++) {
        const double angles[] = {random_between(&seed, 0.001, 6.28), M_PI, M_PI - 1e-9};
        geo_rotation rotation = geo_rotation_about(random_axis(&seed), angles[round % 3]);
        double angle;
        geo_point axis;
        CU_ASSERT_FATAL(geo_rotation_angle(rotation, &angle, &axis));
        CU_ASSERT(rotation_gap(geo_rotation_about(axis, angle), rotation) < 1e-12);
    }
}

static void angle_triples_rebuild_the_rotation_even_in_gimbal_lock(void)
{
    const int rpy[] = {2, 1, 0}, euler[] = {2, 1, 2};
    uint64_t seed = 7;
    for (int round = 0; round < 400; round++) {
        geo_point angles = geo_point_scale(3, random_axis(&seed)), triples[2];
        if (round % 2)
            angles.at[1] = M_PI_2 * random_below(&seed, 4);
        geo_rotation rotation = geo_rotation_of_angles(rpy, angles);
        geo_rpy_angles(rotation, triples);
        for (int i = 0; i < 2; i++)
            CU_ASSERT(rotation_gap(geo_rotation_of_angles(rpy, triples[i]), rotation) < 1e-12);
        rotation = geo_rotation_of_angles(euler, angles);
        geo_euler_angles(rotation, triples);
        for (int i = 0; i < 2; i++)
            CU_ASSERT(rotation_gap(geo_rotation_of_angles(euler, triples[i]), rotation) < 1e-12);
    }
}

int main(void)
{
    return RUN_SUITE(
        "algebra", NULL, NULL, TEST(fastest_loops_give_the_portable_bits),
        TEST(loops_agree_with_plain_sums_at_every_length),
        TEST(normalizing_survives_extreme_lengths), TEST(lu_solutions_satisfy_their_equations),
        TEST(determinant_is_the_triple_product), TEST(pseudo_inverse_meets_the_penrose_conditions),
        TEST(angle_and_axis_rebuild_the_rotation_up_to_a_half_turn),
        TEST(angle_triples_rebuild_the_rotation_even_in_gimbal_lock));
}
