/* Rotations and rigid motions of space, passed by value.
 *
 * Loading takes a copy and storing writes last, so a result may be stored over any operand. */
#ifndef GEO_ALGEBRA_SPACE_H
#define GEO_ALGEBRA_SPACE_H

#include "geo/algebra/point.h"

typedef struct {
    geo_point row[3];
} geo_rotation;

/* Takes the point p of a frame to rotation * p + position in the frame around it. */
typedef struct {
    geo_rotation rotation;
    geo_point position;
} geo_pose;

#define GEO_NO_ROTATION ((geo_rotation){{{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}})
#define GEO_IDENTITY_POSE ((geo_pose){GEO_NO_ROTATION, {{0, 0, 0}}})

static inline geo_point geo_load_point(const double *from)
{
    return (geo_point){{from[0], from[1], from[2]}};
}

static inline void geo_store_point(double *to, geo_point point)
{
    to[0] = point.at[0];
    to[1] = point.at[1];
    to[2] = point.at[2];
}

/* Nine numbers, row after row. */
static inline geo_rotation geo_load_rotation(const double *from)
{
    return (geo_rotation){
        {geo_load_point(from), geo_load_point(from + 3), geo_load_point(from + 6)}};
}

static inline void geo_store_rotation(double *to, geo_rotation rotation)
{
    geo_store_point(to, rotation.row[0]);
    geo_store_point(to + 3, rotation.row[1]);
    geo_store_point(to + 6, rotation.row[2]);
}

static inline geo_point geo_rotate(geo_rotation rotation, geo_point point)
{
    return (geo_point){{geo_point_dot(rotation.row[0], point),
                        geo_point_dot(rotation.row[1], point),
                        geo_point_dot(rotation.row[2], point)}};
}

/* By the transpose, which is the inverse of a true rotation. */
static inline geo_point geo_rotate_back(geo_rotation rotation, geo_point point)
{
    return geo_point_add(geo_point_add(geo_point_scale(point.at[0], rotation.row[0]),
                                       geo_point_scale(point.at[1], rotation.row[1])),
                         geo_point_scale(point.at[2], rotation.row[2]));
}

static inline geo_point geo_rotation_column(geo_rotation rotation, int axis)
{
    return (geo_point){
        {rotation.row[0].at[axis], rotation.row[1].at[axis], rotation.row[2].at[axis]}};
}

static inline geo_rotation geo_rotation_transpose(geo_rotation rotation)
{
    return (geo_rotation){{geo_rotation_column(rotation, 0), geo_rotation_column(rotation, 1),
                           geo_rotation_column(rotation, 2)}};
}

static inline geo_rotation geo_rotation_product(geo_rotation a, geo_rotation b)
{
    return (geo_rotation){
        {geo_rotate_back(b, a.row[0]), geo_rotate_back(b, a.row[1]), geo_rotate_back(b, a.row[2])}};
}

static inline geo_point geo_pose_apply(geo_pose pose, geo_point point)
{
    return geo_point_add(geo_rotate(pose.rotation, point), pose.position);
}

static inline geo_point geo_pose_apply_back(geo_pose pose, geo_point point)
{
    return geo_rotate_back(pose.rotation, geo_point_subtract(point, pose.position));
}

/* The pose that applies B and then A. */
static inline geo_pose geo_pose_product(geo_pose a, geo_pose b)
{
    return (geo_pose){geo_rotation_product(a.rotation, b.rotation), geo_pose_apply(a, b.position)};
}

static inline geo_pose geo_pose_inverse(geo_pose pose)
{
    return (geo_pose){geo_rotation_transpose(pose.rotation),
                      geo_point_scale(-1, geo_rotate_back(pose.rotation, pose.position))};
}

#endif
