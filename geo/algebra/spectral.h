/* Singular values and eigenvalues of small matrices.
 *
 * The methods are the classical ones: Golub and Reinsch's, implicit QL, and Francis's QR. They fix
 * the order of eigenvalues and the signs of vectors, which irteus programs can see. Each gives
 * false if it does not converge, as for elements that are not finite. */
#ifndef GEO_ALGEBRA_SPECTRAL_H
#define GEO_ALGEBRA_SPECTRAL_H

#include "geo/algebra/matrix.h"

/* A matrix is the sum over k of values[k] times row k of `left` times row k of `right`. */
typedef struct {
    geo_matrix left, right;
    double *values; /* falling, and not negative */
} geo_singular;

/* For a matrix of n columns and no fewer rows. It comes transposed in `left`; `right` is n x n.
 * WORK has room for 3 n numbers. */
bool geo_singular_decompose(geo_singular factors, double *work);

/* Reads the lower triangle of a symmetric matrix, and destroys the matrix. The rows of VECTORS
 * become the eigenvectors, in no set order. WORK has room for 3 n numbers. */
bool geo_symmetric_eigen(geo_matrix matrix, double *values, geo_matrix vectors, double *work);

/* Destroys the matrix. Of a conjugate pair, the one with the negative imaginary part is first. */
bool geo_eigenvalues(geo_matrix matrix, double *real, double *imaginary);

#endif
