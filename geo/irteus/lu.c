/* irteus's LU factors, which differ from EusLisp's own: rows are really exchanged, a pivot is
 * judged against the largest element of its row, and a singular matrix is factored all the same. */
#define EUS_MODULE "irteus"

#include "eus/data/vector.h"
#include "geo/algebra/vector.h"
#include "geo/binding/values.h"
#include "geo/binding/workspace.h"

#define IN_PLACE_OF_ZERO 1e-20

typedef enum { REGULAR, SINGULAR, HAS_EMPTY_ROW } lu_outcome;

static bool weigh_rows(geo_matrix matrix, double *weights)
{
    for (size_t i = 0; i < matrix.rows; i++) {
        double largest = 0;
        for (size_t j = 0; j < matrix.columns; j++) {
            double magnitude = fabs(geo_matrix_row(matrix, i)[j]);
            largest = magnitude > largest ? magnitude : largest;
        }
        if (largest == 0)
            return false;
        weights[i] = 1 / largest;
    }
    return true;
}

/* Step k exchanges row k with row swaps[k]. */
static lu_outcome factor(eus_context *ctx, geo_matrix matrix, size_t *swaps)
{
    size_t size = matrix.rows;
    eus_workspace room;
    double *weights = eus_work_array(ctx, &room, size, sizeof *weights);
    if (!weigh_rows(matrix, weights))
        return HAS_EMPTY_ROW;
    lu_outcome outcome = REGULAR;
    for (size_t step = 0; step < size; step++) {
        size_t best = step;
        for (size_t i = step + 1; i < size; i++)
            if (weights[i] * fabs(geo_matrix_row(matrix, i)[step]) >=
                weights[best] * fabs(geo_matrix_row(matrix, best)[step]))
                best = i;
        swaps[step] = best;
        geo_matrix_swap_rows(matrix, step, best);
        weights[best] = weights[step];

        double *pivot = geo_matrix_row(matrix, step) + step;
        if (*pivot == 0) {
            *pivot = IN_PLACE_OF_ZERO;
            outcome = SINGULAR;
        }
        for (size_t i = step + 1; i < size; i++) {
            double *row = geo_matrix_row(matrix, i) + step;
            *row /= *pivot;
            geo_blend(1, row + 1, -*row, pivot + 1, row + 1, size - step - 1);
        }
        eus_safepoint(ctx);
    }
    return outcome;
}

static eus_value arg_swaps(eus_context *ctx, eus_args args, size_t index, size_t size)
{
    eus_value swaps = args.values[index];
    bool fits =
        eus_has_kind(swaps, EUS_KIND_VECTOR) || eus_has_kind(swaps, EUS_KIND_INTEGER_VECTOR);
    if (!fits || eus_vector_length(swaps) < size)
        eus_wrong_arg(ctx, args, index, "a vector with an element for each row");
    return swaps;
}

EUS_DEFUN(lu_decompose2, "user::lu-decompose2", "(matrix &optional result swaps)",
          "Factors a matrix into RESULT, or in place. Gives the vector of the rows that each step "
          "exchanged, counted from 1; or nil if a row is all zeros.")
{
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0), factors = matrix;
    size_t size = matrix.rows;
    if (eus_arg_is_true(args, 1))
        factors = eus_arg_matrix_of_size(ctx, args, 1, size, size);
    eus_value result = eus_arg_is_true(args, 2) ? arg_swaps(ctx, args, 2, size)
                                                : eus_make_vector(ctx, EUS_CLASS_VECTOR, size);
    memmove(factors.at, matrix.at, size * size * sizeof(double));
    eus_workspace room;
    size_t *swaps = eus_work_array(ctx, &room, size, sizeof *swaps);
    if (factor(ctx, factors, swaps) == HAS_EMPTY_ROW)
        return EUS_NIL;
    for (size_t i = 0; i < size; i++)
        eus_vector_set(ctx, result, i, eus_fixnum((int64_t)swaps[i] + 1));
    return result;
}

EUS_DEFUN(lu_solve2, "user::lu-solve2", "(factors swaps constants &optional result)",
          "Solves linear equations with what lu-decompose2 has made.")
{
    geo_matrix factors = eus_arg_square_matrix(ctx, args, 0);
    size_t size = factors.rows;
    eus_value swaps = arg_swaps(ctx, args, 1, size);
    const double *constants = eus_arg_floats_of_length(ctx, args, 2, size).at;
    eus_value result = eus_result_floats(ctx, args, 3, size);
    double *solution = memmove(eus_floats(result), constants, size * sizeof(double));
    for (size_t i = 0; i < size; i++) {
        eus_value swap = eus_vector_ref(ctx, swaps, i);
        size_t other = (size_t)eus_fixnum_value(swap) - 1;
        if (!eus_is_fixnum(swap) || other >= size)
            eus_wrong_arg(ctx, args, 1, "the row numbers that lu-decompose2 gave");
        geo_matrix_swap_rows((geo_matrix){solution, size, 1}, i, other);
        solution[i] -= geo_dot(geo_matrix_row(factors, i), solution, i);
    }
    for (size_t i = size; i-- > 0;) {
        const double *row = geo_matrix_row(factors, i);
        solution[i] = (solution[i] - geo_dot(row + i + 1, solution + i + 1, size - i - 1)) / row[i];
    }
    return result;
}

EUS_DEFUN(matrix_determinant, "user::matrix-determinant", "(matrix &optional scratch)",
          "The determinant. The matrix stays as it is.")
{
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0), factors = matrix;
    size_t size = matrix.rows;
    eus_workspace rooms[2];
    factors.at = eus_work_array(ctx, &rooms[0], size * size, sizeof(double));
    memcpy(factors.at, matrix.at, size * size * sizeof(double));
    size_t *swaps = eus_work_array(ctx, &rooms[1], size, sizeof *swaps);
    if (factor(ctx, factors, swaps) != REGULAR)
        return eus_float(ctx, 0);
    double determinant = 1;
    for (size_t i = 0; i < size; i++)
        determinant *= (swaps[i] == i ? 1 : -1) * geo_matrix_row(factors, i)[i];
    return eus_float(ctx, determinant);
}
