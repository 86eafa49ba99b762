/* Rigid motions, as a position and a unit quaternion. */
#ifndef ROS_TF_POSE_H
#define ROS_TF_POSE_H

typedef struct ros_pose {
    double position[3];
    double rotation[4]; /* w, x, y, z */
} ros_pose;

#define ROS_IDENTITY ((ros_pose){{0, 0, 0}, {1, 0, 0, 0}})

/* The pose that `inner` has where `outer` is given. */
ros_pose ros_pose_compose(ros_pose outer, ros_pose inner);
ros_pose ros_pose_invert(ros_pose pose);
/* Along a straight line and the shorter arc; `part` runs from 0 to 1. */
ros_pose ros_pose_between(ros_pose from, ros_pose to, double part);

#endif
