/* Fills a store from /tf and /tf_static, on the node's thread. */
#ifndef ROS_TF_LISTENER_H
#define ROS_TF_LISTENER_H

#include "ros/tf/store.h"
#include "ros/transport/node.h"

typedef struct ros_listener ros_listener;

/* `type` is tf2_msgs/TFMessage. NULL if the two topics cannot be subscribed to. */
ros_listener *ros_listener_open(ros_node *node, ros_store *store, const ros_type *type,
                                const ros_topic topics[2]);
/* Both are safe from any thread, even after the node has gone. */
void ros_listener_stop(ros_listener *listener);
void ros_listener_close(ros_listener *listener);

#endif
