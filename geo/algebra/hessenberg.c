/* Eigenvalues of a general matrix: balancing, elimination to Hessenberg form, and Francis steps. */
#include "geo/algebra/orthogonal.h"
#include "geo/algebra/spectral.h"

enum { MOST_STEPS = 100, STALLED = 10 }; /* for one value or pair */

#define AT(row, column) (geo_matrix_row(matrix, row)[column])

/* Scales row K and column K against each other by a power of two, if that makes them more alike. */
static bool balance_line(geo_matrix matrix, size_t k)
{
    double row = 0, column = 0, factor = 1;
    for (size_t j = 0; j < matrix.rows; j++) {
        row += j == k ? 0 : fabs(AT(k, j));
        column += j == k ? 0 : fabs(AT(j, k));
    }
    if (row < 1e-140 || column < 1e-140)
        return false;
    while (2 * column * factor < row / factor)
        factor *= 2;
    while (column * factor > 2 * row / factor)
        factor /= 2;
    if (column * factor + row / factor >= 0.95 * (column + row))
        return false;
    for (size_t j = 0; j < matrix.rows; j++) {
        AT(k, j) /= factor;
        AT(j, k) *= factor;
    }
    return true;
}

/* Clears column K - 1 below row K. */
static void eliminate(geo_matrix matrix, size_t k)
{
    size_t size = matrix.rows, best = k;
    for (size_t i = k + 1; i < size; i++)
        if (fabs(AT(i, k - 1)) > fabs(AT(best, k - 1)))
            best = i;
    geo_matrix_swap_rows(matrix, k, best);
    for (size_t i = 0; i < size; i++)
        geo_matrix_swap_rows((geo_matrix){&AT(i, 0), size, 1}, k, best);
    for (size_t i = k + 1; i < size && AT(k, k - 1) != 0; i++) {
        double factor = AT(i, k - 1) / AT(k, k - 1);
        AT(i, k - 1) = 0;
        geo_blend(1, &AT(i, k), -factor, &AT(k, k), &AT(i, k), size - k);
        for (size_t j = 0; j < size; j++)
            AT(j, k) += factor * AT(j, i);
    }
}

/* Where the block that ends at LAST begins. */
static size_t block_start(geo_matrix matrix, size_t last)
{
    size_t first = last;
    for (; first > 0; first--) {
        double near = fabs(AT(first - 1, first - 1)) + fabs(AT(first, first));
        near = near == 0 ? 1 : near;
        if (fabs(AT(first, first - 1)) + near == near) {
            AT(first, first - 1) = 0;
            break;
        }
    }
    return first;
}

/* Reflects the rows from K on, and then those columns, within a block. */
static void reflect_block(geo_matrix matrix, geo_mirror mirror, size_t k, size_t first, size_t last)
{
    for (size_t j = k; j <= last; j++) {
        double depth = 0;
        for (size_t i = 0; i < mirror.length; i++)
            depth += mirror.normal[i] * AT(k + i, j);
        for (size_t i = 0; i < mirror.length; i++)
            AT(k + i, j) -= mirror.weight * depth * mirror.normal[i];
    }
    for (size_t i = first; i <= last && i <= k + 3; i++)
        geo_reflect(mirror, &AT(i, k));
}

/* One step with two shifts: the last corner's eigenvalues, or others if those have led nowhere. */
static void chase(geo_matrix matrix, size_t first, size_t last, bool stalled)
{
    double x = AT(last, last), y = AT(last - 1, last - 1);
    double cross = AT(last, last - 1) * AT(last - 1, last);
    if (stalled) {
        double size = fabs(AT(last, last - 1)) + fabs(AT(last - 1, last - 2));
        x = y = x + 0.75 * size;
        cross = -0.4375 * size * size;
    }
    double top = AT(first, first);
    double bulge[3] = {
        ((x - top) * (y - top) - cross) / AT(first + 1, first) + AT(first, first + 1),
        AT(first + 1, first + 1) - top - (x - top) - (y - top), AT(first + 2, first + 1)};
    for (size_t k = first; k < last; k++) {
        geo_mirror mirror = {bulge, k + 1 < last ? 3 : 2, 0};
        for (size_t i = 0; k > first && i < mirror.length; i++) {
            bulge[i] = AT(k + i, k - 1);
            AT(k + i, k - 1) = 0;
        }
        double image = geo_make_mirror(bulge, mirror.length, 0, &mirror.weight);
        if (k > first)
            AT(k, k - 1) = image;
        reflect_block(matrix, mirror, k, first, last);
    }
}

/* The two eigenvalues of the corner from K on. */
static void solve_corner(geo_matrix matrix, size_t k, double *real, double *imaginary)
{
    double low = AT(k + 1, k + 1), half = (AT(k, k) - low) / 2, cross = AT(k + 1, k) * AT(k, k + 1);
    double square = half * half + cross, root = sqrt(fabs(square));
    if (square < 0) {
        real[k] = real[k + 1] = low + half;
        imaginary[k] = -root;
        imaginary[k + 1] = root;
        return;
    }
    double far = half < 0 ? half - root : half + root;
    real[k] = low + far;
    real[k + 1] = far == 0 ? low : low - cross / far;
    imaginary[k] = imaginary[k + 1] = 0;
}

bool geo_eigenvalues(geo_matrix matrix, double *real, double *imaginary)
{
    size_t size = matrix.rows;
    double unit = geo_scale_to_unit(geo_matrix_elements(matrix));
    if (!isfinite(unit))
        return false;
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t k = 0; k < size; k++)
            changed |= balance_line(matrix, k);
    }
    for (size_t k = 1; k + 1 < size; k++)
        eliminate(matrix, k);
    for (size_t end = size, steps = 0; end > 0;) {
        size_t first = block_start(matrix, end - 1);
        if (end - first > 2) {
            if (++steps > MOST_STEPS)
                return false;
            chase(matrix, first, end - 1, steps % STALLED == 0);
            continue;
        }
        real[first] = AT(first, first);
        imaginary[first] = 0;
        if (end - first == 2)
            solve_corner(matrix, first, real, imaginary);
        end = first;
        steps = 0;
    }
    geo_scale(unit, real, real, size);
    geo_scale(unit, imaginary, imaginary, size);
    return true;
}
