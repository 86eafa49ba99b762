/* Rotations from angles, and angles from rotations. Axes 0, 1 and 2 are x, y and z. */
#ifndef GEO_ALGEBRA_ROTATION_H
#define GEO_ALGEBRA_ROTATION_H

#include "geo/algebra/matrix.h"
#include "geo/algebra/space.h"

/* A turn about a coordinate axis, which moves the axis FROM towards the axis TO. */
typedef struct {
    size_t from, to;
    double cosine, sine;
} geo_turn;

static inline geo_turn geo_turn_about(int axis, double angle)
{
    return (geo_turn){(axis + 1) % 3, (axis + 2) % 3, cos(angle), sin(angle)};
}

/* Turns a vector, whose elements lie STRIDE apart, in place. */
static inline void geo_turn_vector(geo_turn turn, double *vector, size_t stride)
{
    double from = vector[turn.from * stride], to = vector[turn.to * stride];
    vector[turn.from * stride] = turn.cosine * from - turn.sine * to;
    vector[turn.to * stride] = turn.sine * from + turn.cosine * to;
}

/* Multiplies a square matrix in place by the turn, from the left or else from the right. */
static inline void geo_turn_matrix(geo_turn turn, geo_matrix matrix, bool from_left)
{
    if (!from_left)
        turn.sine = -turn.sine;
    for (size_t i = 0; i < matrix.rows; i++)
        geo_turn_vector(turn, from_left ? matrix.at + i : geo_matrix_row(matrix, i),
                        from_left ? matrix.columns : 1);
}

/* AXIS is a unit vector. */
geo_rotation geo_rotation_about(geo_point axis, double angle);

/* The product of turns about three coordinate axes, the first on the left. */
geo_rotation geo_rotation_of_angles(const int axes[3], geo_point angles);

/* The angle, from 0 to pi, and the unit axis. False if the turn is too small to have an axis. */
bool geo_rotation_angle(geo_rotation rotation, double *angle, geo_point *axis);

/* The two triples of angles about z, y, x, and about z, y, z, that give the rotation. The second
 * triple's first angle is the first's plus pi. */
void geo_rpy_angles(geo_rotation rotation, geo_point triples[2]);
void geo_euler_angles(geo_rotation rotation, geo_point triples[2]);

#endif
