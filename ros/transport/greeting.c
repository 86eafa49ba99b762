/* A connection to the data port, until its header tells whether it is for a topic or a service. */
#include "ros/transport/state.h"
#include "ros/wire/header.h"

#include <stdio.h>

bool ros_admit(ros_node *node, ros_link *link, ros_packet *header, ros_text name, const char *type,
               const char *checksum)
{
    ros_text theirs = ros_header_find(ros_body_of(header), "md5sum"),
             peer = ros_header_find(ros_body_of(header), "callerid");
    if (checksum && ros_checksums_agree(theirs, checksum))
        return true;
    char error[2 * ROS_PROBLEM_SIZE];
    if (checksum)
        snprintf(error, sizeof error, "%.*s is a %s with the md5sum %s, not \"%.*s\"",
                 ROS_BRIEFLY(name), type, checksum, ROS_BRIEFLY(theirs));
    else
        snprintf(error, sizeof error, "%s has no topic or service \"%.*s\"", node->name,
                 ROS_BRIEFLY(name));
    ros_complain(node, "refused %.*s: %s", ROS_BRIEFLY(peer), error);
    ros_connection_hand_over(&link->connection,
                             ros_packet_of_header((const char *[]){"error", error, NULL}));
    ros_link_dismiss(node, link);
    return false;
}

static void receive_header(ros_node *node, ros_link *link, ros_packet *header)
{
    if (ros_header_find(ros_body_of(header), "service").bytes)
        ros_greet_client(node, link, header);
    else
        ros_greet_subscriber(node, link, header);
}

void ros_lose_stranger(ros_node *node, ros_link *link)
{
    if (link->connection.is_garbled)
        ros_complain(node, "ended the connection to a peer: %s", link->connection.problem);
}

const ros_role ros_greeting_role = {receive_header, ros_lose_stranger};
