#include "ros/tf/pose.h"

#include <math.h>

/* v + 2 u x (u x v + w v), where u is the quaternion's vector part. */
static void rotate(const double rotation[4], const double vector[3], double result[3])
{
    const double *axis = rotation + 1;
    double inner[3];
    for (int i = 0, j = 1, k = 2; i < 3; j = k, k = i++)
        inner[i] = axis[j] * vector[k] - axis[k] * vector[j] + rotation[0] * vector[i];
    for (int i = 0, j = 1, k = 2; i < 3; j = k, k = i++)
        result[i] = vector[i] + 2 * (axis[j] * inner[k] - axis[k] * inner[j]);
}

ros_pose ros_pose_compose(ros_pose outer, ros_pose inner)
{
    const double *a = outer.rotation, *b = inner.rotation;
    ros_pose result = {.rotation = {a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
                                    a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
                                    a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
                                    a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0]}};
    rotate(a, inner.position, result.position);
    for (int i = 0; i < 3; i++)
        result.position[i] += outer.position[i];
    return result;
}

ros_pose ros_pose_invert(ros_pose pose)
{
    const double *q = pose.rotation, *p = pose.position;
    ros_pose result = {.rotation = {q[0], -q[1], -q[2], -q[3]}};
    rotate(result.rotation, (double[3]){-p[0], -p[1], -p[2]}, result.position);
    return result;
}

ros_pose ros_pose_between(ros_pose from, ros_pose to, double part)
{
    double cosine = 0;
    for (int i = 0; i < 4; i++)
        cosine += from.rotation[i] * to.rotation[i];
    double angle = acos(fmin(fabs(cosine), 1)), first = 1 - part, second = part;
    if (angle > 1e-7) { /* below that, the chord is the arc to within rounding */
        first = sin(first * angle) / sin(angle);
        second = sin(second * angle) / sin(angle);
    }
    ros_pose result;
    for (int i = 0; i < 4; i++)
        result.rotation[i] = first * from.rotation[i] + copysign(second, cosine) * to.rotation[i];
    for (int i = 0; i < 3; i++)
        result.position[i] = from.position[i] + part * (to.position[i] - from.position[i]);
    return result;
}
