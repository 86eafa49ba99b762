/* The routines of LAPACKE that irteus's decompositions use.
 *
 * Nothing links the library: each runtime opens it when it is first needed. */
#ifndef GEO_IRTEUS_LAPACK_H
#define GEO_IRTEUS_LAPACK_H

#include "eus/core/context.h"

enum { GEO_LAPACK_COLUMN_MAJOR = 102 };

typedef struct {
    int (*dgesdd)(int layout, char job, int rows, int columns, double *matrix, int stride,
                  double *values, double *left, int left_stride, double *right, int right_stride);
    int (*dsyevd)(int layout, char job, char triangle, int size, double *matrix, int stride,
                  double *values);
    int (*dgeev)(int layout, char left_job, char right_job, int size, double *matrix, int stride,
                 double *real, double *imaginary, double *left, int left_stride, double *right,
                 int right_stride);
} geo_lapack;

/* Where the library is missing, an error that says what to install. */
const geo_lapack *eus_require_lapack(eus_context *ctx);

#endif
