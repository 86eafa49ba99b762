/* The tree of coordinate frames, with the recent history of each link.
 *
 * Any thread may use a store. Times are in nanoseconds, and 0 asks for the latest time that all the
 * links on the way have. Poses between two samples are interpolated; none is extrapolated. A slash
 * in front of a frame's name is ignored. */
#ifndef ROS_TF_STORE_H
#define ROS_TF_STORE_H

#include "ros/description/definition.h"
#include "ros/tf/pose.h"
#include "ros/wire/bytes.h"

enum {
    ROS_FRAME_LIMIT = 1 << 16,
    ROS_FRAME_NAME_LIMIT = 1024,
    ROS_SAMPLE_LIMIT = 1 << 22, /* of all frames together */
    ROS_CHAIN_LIMIT = 1000
};

typedef struct ros_store ros_store;

/* It keeps `span` of each link's history. NULL if memory is short. */
ros_store *ros_store_make(int64_t span, bool interpolates);
/* It is freed when its maker and all holders have released it. */
ros_store *ros_store_hold(ros_store *store);
void ros_store_release(ros_store *store);

typedef struct ros_transform {
    ros_text parent, child;
    int64_t time;
    ros_pose pose;  /* of the child in the parent */
    bool is_static; /* it holds at all times */
} ros_transform;

/* Gives why it was refused, or NULL. */
const char *ros_store_add(ros_store *store, const ros_transform *transform);
/* Forgets all but the names and what is static. */
void ros_store_clear(ros_store *store);

typedef struct ros_lookup {
    ros_pose pose; /* of the source in the target */
    int64_t time;
    char problem[ROS_PROBLEM_SIZE];
} ros_lookup;

bool ros_store_look_up(ros_store *store, ros_text target, ros_text source, int64_t time,
                       ros_lookup *result);

/* Puts two strings for each frame: its name, and its parent's at that time or else "". */
void ros_store_list(ros_store *store, int64_t time, ros_buffer *out);

#endif
