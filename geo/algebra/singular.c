/* The singular value decomposition. Both factors are kept transposed, so every step works on rows.
 */
#include "geo/algebra/orthogonal.h"
#include "geo/algebra/spectral.h"

#include <string.h>

enum { MOST_STEPS = 75 }; /* for one value; two or three are usual */

typedef struct {
    geo_matrix left, right;
    size_t size;
    double *diagonal;
    double *above; /* above[k] stands over diagonal[k] */
    double *left_weights, *right_weights;
} bidiagonal;

static geo_mirror mirror_in(geo_matrix matrix, size_t k, double weight)
{
    return (geo_mirror){geo_matrix_row(matrix, k) + k, matrix.columns - k, weight};
}

/* Clears row K of the matrix beyond the element over the diagonal. The mirror stays in row K + 1
 * of `right`. */
static void clear_row(const bidiagonal *b, size_t k)
{
    size_t next = k + 1, height = b->left.columns;
    double *normal = geo_matrix_row(b->right, next);
    for (size_t j = next; j < b->size; j++)
        normal[j] = geo_matrix_row(b->left, j)[k];
    b->above[next] = geo_make_mirror(normal + next, b->size - next, 0, &b->right_weights[next]);
    for (size_t i = next; i < height; i++) {
        double depth = 0;
        for (size_t j = next; j < b->size; j++)
            depth += normal[j] * geo_matrix_row(b->left, j)[i];
        depth *= b->right_weights[next];
        for (size_t j = next; j < b->size; j++)
            geo_matrix_row(b->left, j)[i] -= depth * normal[j];
    }
}

static void bidiagonalize(const bidiagonal *b)
{
    b->above[0] = b->right_weights[0] = 0;
    memset(b->right.at, 0, b->size * sizeof(double));
    for (size_t k = 0; k < b->size; k++) {
        b->diagonal[k] = geo_make_mirror(geo_matrix_row(b->left, k) + k, b->left.columns - k, 0,
                                         &b->left_weights[k]);
        for (size_t j = k + 1; j < b->size; j++)
            geo_reflect(mirror_in(b->left, k, b->left_weights[k]), geo_matrix_row(b->left, j) + k);
        if (k + 1 < b->size)
            clear_row(b, k);
    }
}

/* Replaces the mirrors, one in each row, by the first columns of their product. */
static void multiply_out(geo_matrix mirrors, const double *weights)
{
    for (size_t k = mirrors.rows; k-- > 0;) {
        geo_mirror mirror = mirror_in(mirrors, k, weights[k]);
        for (size_t j = k + 1; j < mirrors.rows; j++)
            geo_reflect(mirror, geo_matrix_row(mirrors, j) + k);
        double *row = geo_matrix_row(mirrors, k);
        memset(row, 0, k * sizeof(double));
        geo_scale(-mirror.weight * row[k], row + k, row + k, mirror.length);
        row[k] += 1;
    }
}

/* diagonal[first - 1] is zero: pushes the element beside it off the end of its row. */
static void detach(const bidiagonal *b, size_t first, size_t last, double norm)
{
    geo_givens turn = {.cosine = 0, .sine = -1};
    for (size_t k = first; k <= last; k++) {
        double stray = -turn.sine * b->above[k];
        b->above[k] *= turn.cosine;
        if (fabs(stray) + norm == norm)
            return;
        turn = geo_make_givens(b->diagonal[k], stray);
        b->diagonal[k] = turn.radius;
        geo_rotate_rows(turn, b->left, k, first - 1);
    }
}

/* Where the block that ends at LAST begins. */
static size_t split_off(const bidiagonal *b, size_t last, double norm)
{
    size_t first = last;
    for (; first > 0 && fabs(b->above[first]) + norm != norm; first--) {
        if (fabs(b->diagonal[first - 1]) + norm == norm) {
            detach(b, first, last, norm);
            break;
        }
    }
    return first;
}

/* The shift is the eigenvalue of the last 2 x 2 block of B'B that is nearer to its last element.
 * Gives it less the square of the last of the diagonal, so that close values stay apart. */
static double wilkinson_offset(const bidiagonal *b, size_t last)
{
    double y = b->diagonal[last - 1], z = b->diagonal[last];
    double g = b->above[last - 1], h = b->above[last];
    double slope = ((y - z) * (y + z) + (g - h) * (g + h)) / (2 * h * y);
    double root = sqrt(slope * slope + 1);
    return h * (h - y / (slope < 0 ? slope - root : slope + root));
}

/* One QR step: a bulge enters at the top of the block and is chased down it. */
static void chase(const bidiagonal *b, size_t first, size_t last)
{
    double *d = b->diagonal, *e = b->above;
    e[first] = 0;
    double spread = (d[first] - d[last]) * (d[first] + d[last]);
    double lead = (spread - wilkinson_offset(b, last)) / d[first], bulge = e[first + 1];
    for (size_t k = first; k < last; k++) {
        geo_givens turn = geo_make_givens(lead, bulge);
        if (k > first)
            e[k] = turn.radius;
        geo_rotate_pair(turn, &d[k], &e[k + 1]);
        bulge = turn.sine * d[k + 1];
        d[k + 1] *= turn.cosine;
        geo_rotate_rows(turn, b->right, k, k + 1);

        turn = geo_make_givens(d[k], bulge);
        d[k] = turn.radius;
        geo_rotate_pair(turn, &e[k + 1], &d[k + 1]);
        geo_rotate_rows(turn, b->left, k, k + 1);
        if (k + 1 < last) {
            lead = e[k + 1];
            bulge = turn.sine * e[k + 2];
            e[k + 2] *= turn.cosine;
        }
    }
}

static bool diagonalize(const bidiagonal *b)
{
    double norm = 0;
    for (size_t k = 0; k < b->size; k++)
        norm = fmax(norm, fabs(b->diagonal[k]) + fabs(b->above[k]));
    for (size_t last = b->size; last-- > 0;) {
        int steps = 0;
        for (size_t first; (first = split_off(b, last, norm)) < last;) {
            if (++steps > MOST_STEPS)
                return false;
            chase(b, first, last);
        }
        if (b->diagonal[last] < 0) {
            double *row = geo_matrix_row(b->right, last);
            geo_scale(-1, row, row, b->size);
        }
        b->diagonal[last] = fabs(b->diagonal[last]);
    }
    return true;
}

static void sort_falling(geo_singular factors)
{
    geo_matrix values = {factors.values, factors.right.rows, 1};
    for (size_t k = 0; k < values.rows; k++) {
        size_t best = k;
        for (size_t j = k + 1; j < values.rows; j++)
            if (values.at[j] > values.at[best])
                best = j;
        geo_matrix_swap_rows(values, k, best);
        geo_matrix_swap_rows(factors.left, k, best);
        geo_matrix_swap_rows(factors.right, k, best);
    }
}

bool geo_singular_decompose(geo_singular factors, double *work)
{
    size_t size = factors.left.rows;
    double unit = geo_scale_to_unit(geo_matrix_elements(factors.left));
    if (size == 0 || !isfinite(unit))
        return size == 0;
    bidiagonal b = {factors.left, factors.right, size,           factors.values,
                    work,         work + size,   work + 2 * size};
    bidiagonalize(&b);
    multiply_out(b.left, b.left_weights);
    multiply_out(b.right, b.right_weights);
    if (!diagonalize(&b))
        return false;
    geo_scale(unit, factors.values, factors.values, size);
    sort_falling(factors);
    return true;
}
