/* Eigenvalues and eigenvectors of a symmetric matrix. */
#include "geo/algebra/orthogonal.h"
#include "geo/algebra/spectral.h"

enum { MOST_STEPS = 60 }; /* for one value; two are usual */

typedef struct {
    geo_matrix vectors;
    double *diagonal;
    double *beside; /* beside[k] joins k and k + 1 */
} tridiagonal;

/* Reflects the leading block of the matrix from both sides. */
static void reflect_block(geo_matrix matrix, geo_mirror mirror, double *push)
{
    size_t size = mirror.length;
    for (size_t i = 0; i < size; i++)
        push[i] = mirror.weight * geo_dot(geo_matrix_row(matrix, i), mirror.normal, size);
    double excess = mirror.weight / 2 * geo_dot(push, mirror.normal, size);
    geo_blend(1, push, -excess, mirror.normal, push, size);
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            geo_matrix_row(matrix, i)[j] -= mirror.normal[i] * push[j] + push[i] * mirror.normal[j];
}

/* From the last row up. Each row keeps its mirror. */
static void tridiagonalize(geo_matrix matrix, const tridiagonal *t, double *weights, double *push)
{
    size_t size = matrix.rows;
    for (size_t k = size; k-- > 2;) {
        double *row = geo_matrix_row(matrix, k);
        t->beside[k - 1] = geo_make_mirror(row, k, k - 1, &weights[k]);
        reflect_block(matrix, (geo_mirror){row, k, weights[k]}, push);
    }
    if (size > 1)
        t->beside[0] = geo_matrix_row(matrix, 1)[0];
    geo_matrix_set_identity(t->vectors);
    for (size_t k = 0; k < size; k++) {
        const double *row = geo_matrix_row(matrix, k);
        t->diagonal[k] = row[k];
        for (size_t j = 0; k >= 2 && j < k; j++)
            geo_reflect((geo_mirror){row, k, weights[k]}, geo_matrix_row(t->vectors, j));
    }
}

/* Where the block that begins at FIRST ends. */
static size_t block_end(const tridiagonal *t, size_t first)
{
    size_t last = first;
    for (; last + 1 < t->vectors.rows; last++) {
        double near = fabs(t->diagonal[last]) + fabs(t->diagonal[last + 1]);
        if (fabs(t->beside[last]) + near == near || fabs(t->beside[last]) < 1e-140)
            break;
    }
    return last;
}

/* One QL step: a bulge enters at the bottom of the block and is chased up it. */
static void chase(const tridiagonal *t, size_t first, size_t last)
{
    double *d = t->diagonal, *e = t->beside;
    double slope = (d[first + 1] - d[first]) / (2 * e[first]), root = sqrt(slope * slope + 1);
    double lead = d[last] - d[first] + e[first] / (slope < 0 ? slope - root : slope + root);
    double bulge = e[last - 1];
    for (size_t k = last; k > first; k--) {
        geo_givens turn = geo_make_givens(lead, bulge);
        if (k < last)
            e[k] = turn.radius;
        /* In terms of the difference, so that close values stay apart. */
        double tilt = turn.sine * (d[k - 1] - d[k]) + 2 * turn.cosine * e[k - 1];
        d[k] += turn.sine * tilt;
        d[k - 1] -= turn.sine * tilt;
        lead = e[k - 1] = turn.cosine * tilt - e[k - 1];
        geo_rotate_rows(turn, t->vectors, k, k - 1);
        if (k - 1 > first) {
            bulge = turn.sine * e[k - 2];
            e[k - 2] *= turn.cosine;
        }
    }
}

bool geo_symmetric_eigen(geo_matrix matrix, double *values, geo_matrix vectors, double *work)
{
    size_t size = matrix.rows;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < i; j++)
            geo_matrix_row(matrix, j)[i] = geo_matrix_row(matrix, i)[j];
    double unit = geo_scale_to_unit(geo_matrix_elements(matrix));
    if (!isfinite(unit))
        return false;
    tridiagonal t = {vectors, values, work};
    tridiagonalize(matrix, &t, work + size, work + 2 * size);
    for (size_t first = 0; first < size; first++) {
        int steps = 0;
        for (size_t last; (last = block_end(&t, first)) > first;) {
            if (++steps > MOST_STEPS)
                return false;
            chase(&t, first, last);
        }
    }
    geo_scale(unit, values, values, size);
    return true;
}
