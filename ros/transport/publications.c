/* The topics that a node publishes. */
#include "ros/transport/state.h"
#include "ros/wire/header.h"

#include <stdlib.h>

static const ros_role subscriber_role = {NULL, NULL};

ros_publication *ros_find_publication(const ros_node *node, const char *topic)
{
    ros_publication *publication = node->publications;
    while (publication && strcmp(publication->name, topic) != 0)
        publication = publication->next;
    return publication;
}

/* A node hears its own topics without a connection. */
static ros_intake *own_intake(const ros_node *node, const ros_publication *publication)
{
    ros_intake *intake = ros_find_intake(node, publication->name);
    return intake && ros_checksums_agree(ros_text_of(intake->checksum), publication->checksum)
               ? intake
               : NULL;
}

static void withdraw(ros_node *node, ros_publication *publication)
{
    ros_publication **place = &node->publications;
    while (*place != publication)
        place = &(*place)->next;
    *place = publication->next;
    for (ros_link *link = node->links; link; link = link->next)
        if (link->owner == publication)
            ros_link_dismiss(node, link);
    if (publication->name)
        ros_unregister(node, ROS_PUBLISHER, publication->name);
    ros_packet_release(publication->header);
    ros_packet_release(publication->latched);
    free(publication->name);
    free(publication->type);
    free(publication->checksum);
    free(publication);
}

void ros_withdraw_publications(ros_node *node)
{
    while (node->publications)
        withdraw(node, node->publications);
}

static ros_outcome add_publication(ros_node *node, const ros_topic *topic, size_t limit, bool latch)
{
    ros_publication *publication = malloc(sizeof *publication);
    if (!publication)
        return ROS_NO_MEMORY;
    ros_packet *header = ros_packet_of_header((const char *[]){
        "callerid", node->name, "latching", latch ? "1" : "0", "md5sum", topic->checksum,
        "message_definition", topic->definition, "topic", topic->name, "type", topic->type, NULL});
    *publication = (ros_publication){node->publications,
                                     strdup(topic->name),
                                     strdup(topic->type),
                                     strdup(topic->checksum),
                                     header,
                                     .limit = limit,
                                     .uses = 1,
                                     .latches = latch};
    node->publications = publication;
    if (!publication->name || !publication->type || !publication->checksum || !header ||
        !ros_register(node, ROS_PUBLISHER, topic->name, topic->type)) {
        withdraw(node, publication);
        return ROS_NO_MEMORY;
    }
    header->serial = ros_node_new_id(node);
    ros_announce(node, ROS_ANY_NEWS);
    if (ros_find_intake(node, topic->name) && !own_intake(node, publication))
        ros_complain(node, "%s is advertised as %s, but subscribed to as another type", topic->name,
                     topic->type);
    return ROS_DONE;
}

ros_outcome ros_advertise(ros_node *node, const ros_topic *topic, size_t limit, bool latch)
{
    ros_lock(node);
    ros_publication *publication = ros_find_publication(node, topic->name);
    ros_outcome outcome = ROS_DONE;
    if (publication && strcmp(publication->checksum, topic->checksum) != 0)
        outcome = ROS_CONFLICT;
    else if (publication)
        publication->uses++;
    else if (!node->end)
        outcome = add_publication(node, topic, limit, latch);
    ros_unlock(node);
    return outcome;
}

void ros_unadvertise(ros_node *node, const char *topic)
{
    ros_lock(node);
    ros_publication *publication = ros_find_publication(node, topic);
    if (publication && !--publication->uses)
        withdraw(node, publication);
    ros_unlock(node);
}

void ros_send_to_subscribers(ros_node *node, ros_publication *publication, ros_packet *packet)
{
    packet->header = ros_packet_hold(publication->header);
    if (publication->latches) {
        ros_packet_release(publication->latched);
        publication->latched = ros_packet_hold(packet);
    }
    for (ros_link *link = node->links; link; link = link->next)
        if (link->owner == publication)
            ros_link_send(node, link, packet, publication->limit);
    ros_intake *intake = own_intake(node, publication);
    if (intake && !ros_dispatch(node, intake, packet))
        ros_complain(node, "this node has published a malformed message on %s", publication->name);
}

void ros_publish(ros_node *node, const char *topic, ros_packet *packet)
{
    ros_lock(node);
    ros_publication *publication = ros_find_publication(node, topic);
    if (publication)
        ros_send_to_subscribers(node, publication, packet);
    ros_unlock(node);
    ros_packet_release(packet);
}

size_t ros_count_subscribers(ros_node *node, const char *topic)
{
    ros_lock(node);
    const ros_publication *publication = ros_find_publication(node, topic);
    size_t count = publication && own_intake(node, publication);
    for (const ros_link *link = node->links; link && publication; link = link->next)
        count += link->owner == publication && !link->connection.is_over;
    ros_unlock(node);
    return count;
}

size_t ros_count_publishers(ros_node *node, const char *topic)
{
    ros_lock(node);
    const ros_publication *publication = ros_find_publication(node, topic);
    const ros_intake *intake = ros_find_intake(node, topic);
    size_t count = publication && own_intake(node, publication);
    for (const ros_source *source = intake ? intake->sources : NULL; source; source = source->next)
        count += ros_is_live(source);
    ros_unlock(node);
    return count;
}

void ros_greet_subscriber(ros_node *node, ros_link *link, ros_packet *header)
{
    ros_text topic = ros_header_find(ros_body_of(header), "topic");
    ros_publication *publication = node->publications;
    while (publication && !ros_text_is(topic, publication->name))
        publication = publication->next;
    if (!publication) {
        ros_admit(node, link, header, topic, NULL, NULL);
    } else if (ros_admit(node, link, header, topic, publication->type, publication->checksum)) {
        link->role = &subscriber_role;
        link->owner = publication;
        ros_link_establish(node, link, header, ROS_FRAME_NOTHING);
        ros_link_send(node, link, publication->header, 0);
        if (publication->latched)
            ros_link_send(node, link, publication->latched, 0);
    }
}
