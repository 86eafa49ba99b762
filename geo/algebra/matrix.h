/* Dense vectors and matrices that lie in somebody else's memory. */
#ifndef GEO_ALGEBRA_MATRIX_H
#define GEO_ALGEBRA_MATRIX_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double *at;
    size_t length;
} geo_span;

/* Row after row, with no gaps. */
typedef struct {
    double *at;
    size_t rows, columns;
} geo_matrix;

static inline double *geo_matrix_row(geo_matrix matrix, size_t row)
{
    return matrix.at + row * matrix.columns;
}

static inline geo_span geo_matrix_elements(geo_matrix matrix)
{
    return (geo_span){matrix.at, matrix.rows * matrix.columns};
}

static inline void geo_matrix_swap_rows(geo_matrix matrix, size_t first, size_t second)
{
    double *a = geo_matrix_row(matrix, first), *b = geo_matrix_row(matrix, second);
    for (size_t i = 0; a != b && i < matrix.columns; i++) {
        double kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}

static inline bool geo_spans_overlap(geo_span a, geo_span b)
{
    return a.at < b.at + b.length && b.at < a.at + a.length;
}

/* The sizes must agree, and a result must not overlap an operand. */
void geo_matrix_product(geo_matrix a, geo_matrix b, geo_matrix result);
void geo_matrix_transpose(geo_matrix matrix, geo_matrix result);
void geo_matrix_times_column(geo_matrix matrix, const double *column, double *result);

void geo_matrix_set_identity(geo_matrix matrix);

#endif
