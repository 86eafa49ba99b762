#include "geo/algebra/rotation.h"

/* EusLisp's limits, which decide the answers that programs get near the identity. */
#define SMALLEST_TURN (M_SQRT2 * 1e-5)
#define SMALLEST_TILT 1e-5

geo_rotation geo_rotation_about(geo_point axis, double angle)
{
    double cosine = cos(angle), sine = sin(angle);
    geo_rotation rotation;
    for (int i = 0; i < 3; i++) {
        int next = (i + 1) % 3, last = (i + 2) % 3;
        rotation.row[i] = geo_point_scale((1 - cosine) * axis.at[i], axis);
        rotation.row[i].at[i] += cosine;
        rotation.row[i].at[next] -= sine * axis.at[last];
        rotation.row[i].at[last] += sine * axis.at[next];
    }
    return rotation;
}

geo_rotation geo_rotation_of_angles(const int axes[3], geo_point angles)
{
    double elements[9];
    geo_store_rotation(elements, GEO_NO_ROTATION);
    for (int i = 0; i < 3; i++)
        geo_turn_matrix(geo_turn_about(axes[i], angles.at[i]), (geo_matrix){elements, 3, 3}, false);
    return geo_load_rotation(elements);
}

/* Near a half turn the skew part vanishes, but the symmetric part, less the cosine on its diagonal,
 * has rows along the axis. The skew part still tells which way. */
static geo_point axis_of_large_turn(geo_rotation rotation, double cosine, geo_point skew)
{
    int best = 0;
    for (int i = 1; i < 3; i++)
        if (rotation.row[i].at[i] > rotation.row[best].at[best])
            best = i;
    geo_point along = geo_point_add(rotation.row[best], geo_rotation_column(rotation, best));
    along.at[best] -= 2 * cosine;
    return geo_point_dot(along, skew) < 0 ? geo_point_scale(-1, along) : along;
}

bool geo_rotation_angle(geo_rotation rotation, double *angle, geo_point *axis)
{
    const geo_point *m = rotation.row;
    geo_point skew = {{m[2].at[1] - m[1].at[2], m[0].at[2] - m[2].at[0], m[1].at[0] - m[0].at[1]}};
    double cosine = (m[0].at[0] + m[1].at[1] + m[2].at[2] - 1) / 2;
    *angle = atan2(geo_point_length(skew) / 2, cosine);
    *axis = geo_point_unit(cosine > -0.5 ? skew : axis_of_large_turn(rotation, cosine, skew));
    return !(*angle < SMALLEST_TURN);
}

/* Both undo the turn about z and read the other two angles from what is left. */

void geo_rpy_angles(geo_rotation rotation, geo_point triples[2])
{
    const double *x = rotation.row[0].at, *y = rotation.row[1].at, *z = rotation.row[2].at;
    double first = atan2(y[0], x[0]);
    for (int i = 0; i < 2; i++) {
        double yaw = i ? first + M_PI : first, cosine = cos(yaw), sine = sin(yaw);
        triples[i] = (geo_point){{yaw, atan2(-z[0], cosine * x[0] + sine * y[0]),
                                  atan2(sine * x[2] - cosine * y[2], cosine * y[1] - sine * x[1])}};
    }
}

void geo_euler_angles(geo_rotation rotation, geo_point triples[2])
{
    const double *x = rotation.row[0].at, *y = rotation.row[1].at, *z = rotation.row[2].at;
    bool upright = fabs(x[2]) < SMALLEST_TILT && fabs(y[2]) < SMALLEST_TILT;
    double first = upright ? 0 : atan2(y[2], x[2]);
    for (int i = 0; i < 2; i++) {
        double yaw = i ? first + M_PI : first, cosine = cos(yaw), sine = sin(yaw);
        triples[i] = (geo_point){{yaw, atan2(cosine * x[2] + sine * y[2], z[2]),
                                  atan2(cosine * y[0] - sine * x[0], cosine * y[1] - sine * x[1])}};
    }
}
