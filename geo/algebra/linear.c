#include "geo/algebra/linear.h"

#include "base/cancel.h"
#include "geo/algebra/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define SMALLEST_PIVOT 1e-10

/* Jacobi's method converges quadratically; only input that is not finite comes near this. */
enum { MOST_SWEEPS = 60 };

static double largest_magnitude(geo_span elements)
{
    double largest = 0;
    for (size_t i = 0; i < elements.length; i++)
        largest = fmax(largest, fabs(elements.at[i]));
    return largest;
}

bool geo_lu_decompose(geo_matrix matrix, size_t *order)
{
    size_t size = matrix.rows;
    double smallest = SMALLEST_PIVOT * fmin(1, largest_magnitude(geo_matrix_elements(matrix)));
    for (size_t i = 0; i < size; i++)
        order[i] = i;
    for (size_t step = 0; step < size; step++) {
        size_t best = step;
        for (size_t i = step + 1; i < size; i++)
            if (fabs(geo_matrix_row(matrix, order[i])[step]) >
                fabs(geo_matrix_row(matrix, order[best])[step]))
                best = i;
        size_t chosen = order[best];
        order[best] = order[step];
        order[step] = chosen;

        double *pivot = geo_matrix_row(matrix, chosen) + step;
        if (!(fabs(*pivot) > smallest) || (size > GEO_SMALL_SYSTEM && base_is_cancelled()))
            return false;
        for (size_t i = step + 1; i < size; i++) {
            double *row = geo_matrix_row(matrix, order[i]) + step;
            *row /= *pivot;
            geo_blend(1, row + 1, -*row, pivot + 1, row + 1, size - step - 1);
        }
        *pivot = 1 / *pivot;
    }
    return true;
}

void geo_lu_solve(geo_matrix factors, const size_t *order, const double *constants,
                  double *solution)
{
    size_t size = factors.rows;
    for (size_t i = 0; i < size; i++)
        solution[i] = constants[order[i]] - geo_dot(geo_matrix_row(factors, order[i]), solution, i);
    for (size_t i = size; i-- > 0;) {
        const double *row = geo_matrix_row(factors, order[i]);
        solution[i] = (solution[i] - geo_dot(row + i + 1, solution + i + 1, size - i - 1)) * row[i];
    }
}

double geo_lu_determinant(geo_matrix factors, const size_t *order)
{
    double determinant = 1;
    for (size_t i = 0; i < factors.rows; i++) {
        determinant /= geo_matrix_row(factors, order[i])[i];
        for (size_t earlier = 0; earlier < i; earlier++)
            if (order[earlier] > order[i])
                determinant = -determinant;
    }
    return determinant;
}

static void turn_rows(geo_matrix matrix, size_t first, size_t second, double cosine, double sine)
{
    double *a = geo_matrix_row(matrix, first), *b = geo_matrix_row(matrix, second);
    for (size_t i = 0; i < matrix.columns; i++) {
        double x = a[i], y = b[i];
        a[i] = cosine * x - sine * y;
        b[i] = sine * x + cosine * y;
    }
}

/* Turns two rows of ROWS until they are perpendicular, and those of TURNS with them. False if they
 * already were. */
static bool square_up(geo_matrix rows, geo_matrix turns, size_t first, size_t second)
{
    const double *a = geo_matrix_row(rows, first), *b = geo_matrix_row(rows, second);
    double aa = geo_dot(a, a, rows.columns), bb = geo_dot(b, b, rows.columns);
    double ab = geo_dot(a, b, rows.columns);
    if (!(fabs(ab) > DBL_EPSILON * sqrt(aa * bb)))
        return false;
    double ratio = (bb - aa) / (2 * ab);
    double tangent = copysign(1, ratio) / (fabs(ratio) + hypot(1, ratio));
    double cosine = 1 / hypot(1, tangent);
    turn_rows(rows, first, second, cosine, cosine * tangent);
    turn_rows(turns, first, second, cosine, cosine * tangent);
    return true;
}

/* One-sided Jacobi: afterwards the old ROWS are TURNS transposed times the new, whose lengths are
 * the singular values. */
static void make_rows_perpendicular(geo_matrix rows, geo_matrix turns)
{
    geo_matrix_set_identity(turns);
    bool turned = true;
    for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
        turned = false;
        for (size_t first = 0; first < rows.rows && !base_is_cancelled(); first++)
            for (size_t second = first + 1; second < rows.rows; second++)
                turned |= square_up(rows, turns, first, second);
    }
}

void geo_pseudo_inverse(geo_matrix matrix, geo_matrix result, double *work)
{
    bool wide = matrix.rows <= matrix.columns;
    size_t shorter = wide ? matrix.rows : matrix.columns;
    size_t longer = wide ? matrix.columns : matrix.rows;
    size_t count = shorter * longer;
    geo_matrix rows = {work, shorter, longer}, turns = {work + count, shorter, shorter};
    if (wide)
        memcpy(rows.at, matrix.at, count * sizeof(double));
    else
        geo_matrix_transpose(matrix, rows);
    memset(result.at, 0, count * sizeof(double));

    /* At unit scale no square overflows, and a negligible singular value has a fixed size. */
    double largest = largest_magnitude(geo_matrix_elements(rows));
    if (largest == 0)
        return;
    geo_scale(1 / largest, rows.at, rows.at, count);
    double negligible = DBL_EPSILON * (double)longer * sqrt(geo_dot(rows.at, rows.at, count));

    make_rows_perpendicular(rows, turns);
    for (size_t k = 0; k < shorter && !base_is_cancelled(); k++) {
        const double *row = geo_matrix_row(rows, k), *turn = geo_matrix_row(turns, k);
        double squared = geo_dot(row, row, longer);
        if (sqrt(squared) <= negligible)
            continue;
        const double *down = wide ? row : turn, *across = wide ? turn : row;
        for (size_t i = 0; i < result.rows; i++) {
            double *sums = geo_matrix_row(result, i);
            geo_blend(1, sums, down[i] / squared / largest, across, sums, result.columns);
        }
    }
}
