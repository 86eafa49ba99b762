/* Systems of linear equations.
 *
 * LU factors are stored as EusLisp stores them. Rows stay where they are, and row order[k] holds
 * step k: its multipliers, then the reciprocal of its pivot, then its part of U. */
#ifndef GEO_ALGEBRA_LINEAR_H
#define GEO_ALGEBRA_LINEAR_H

#include "geo/algebra/matrix.h"

/* The work on a matrix with more rows can be called off (base/cancel.h), and leaves no result. */
enum { GEO_SMALL_SYSTEM = 32 };

/* Factors a square matrix in place. False if it is singular: a pivot is under 1e-10, or under that
 * share of the largest element if all are below 1. */
bool geo_lu_decompose(geo_matrix matrix, size_t *order);

/* SOLUTION must not overlap CONSTANTS. */
void geo_lu_solve(geo_matrix factors, const size_t *order, const double *constants,
                  double *solution);

double geo_lu_determinant(geo_matrix factors, const size_t *order);

/* The Moore-Penrose inverse. WORK has room for the matrix and for a square on its shorter side. */
void geo_pseudo_inverse(geo_matrix matrix, geo_matrix result, double *work);

#endif
