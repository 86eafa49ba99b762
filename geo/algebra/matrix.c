#include "geo/algebra/matrix.h"

#include "geo/algebra/vector.h"

void geo_matrix_product(geo_matrix a, geo_matrix b, geo_matrix result)
{
    for (size_t row = 0; row < a.rows; row++) {
        const double *factors = geo_matrix_row(a, row);
        double *sums = geo_matrix_row(result, row);
        if (b.columns < GEO_LONG_VECTOR) {
            for (size_t column = 0; column < b.columns; column++) {
                double sum = 0;
                for (size_t k = 0; k < a.columns; k++)
                    sum += factors[k] * geo_matrix_row(b, k)[column];
                sums[column] = sum;
            }
            continue;
        }
        /* The same additions in the same order, a whole row at a time. */
        for (size_t column = 0; column < b.columns; column++)
            sums[column] = 0;
        for (size_t k = 0; k < a.columns; k++)
            geo_blend(1, sums, factors[k], geo_matrix_row(b, k), sums, b.columns);
    }
}

void geo_matrix_transpose(geo_matrix matrix, geo_matrix result)
{
    for (size_t row = 0; row < matrix.rows; row++)
        for (size_t column = 0; column < matrix.columns; column++)
            geo_matrix_row(result, column)[row] = geo_matrix_row(matrix, row)[column];
}

void geo_matrix_times_column(geo_matrix matrix, const double *column, double *result)
{
    for (size_t row = 0; row < matrix.rows; row++)
        result[row] = geo_dot(geo_matrix_row(matrix, row), column, matrix.columns);
}

void geo_matrix_set_identity(geo_matrix matrix)
{
    for (size_t row = 0; row < matrix.rows; row++)
        for (size_t column = 0; column < matrix.columns; column++)
            geo_matrix_row(matrix, row)[column] = row == column;
}
