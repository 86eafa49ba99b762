/* The topics that a node subscribes to, and the way of a message to its receivers. */
#include "ros/transport/state.h"
#include "ros/wire/header.h"
#include "ros/wire/message.h"

#include <stdio.h>
#include <stdlib.h>

ros_intake *ros_find_intake(const ros_node *node, const char *topic)
{
    ros_intake *intake = node->intakes;
    while (intake && strcmp(intake->name, topic) != 0)
        intake = intake->next;
    return intake;
}

static void free_intake(ros_intake *intake)
{
    free(intake->name);
    free(intake->type);
    free(intake->checksum);
    free(intake->definition);
    free(intake);
}

static ros_intake *add_intake(ros_node *node, const ros_topic *topic)
{
    ros_intake *intake = malloc(sizeof *intake);
    if (!intake)
        return NULL;
    *intake = (ros_intake){node->intakes,           strdup(topic->name),       strdup(topic->type),
                           strdup(topic->checksum), strdup(topic->definition), NULL};
    if (intake->name && intake->type && intake->checksum && intake->definition &&
        ros_register(node, ROS_SUBSCRIBER, topic->name, topic->type))
        return node->intakes = intake;
    free_intake(intake);
    return NULL;
}

static void drop_if_unused(ros_node *node, ros_intake *intake)
{
    for (const ros_receiver *other = node->receivers; other; other = other->next)
        if (other->owner == intake)
            return;
    ros_intake **place = &node->intakes;
    while (*place != intake)
        place = &(*place)->next;
    *place = intake->next;
    ros_drop_sources(node, intake);
    ros_unregister(node, ROS_SUBSCRIBER, intake->name);
    free_intake(intake);
}

static void detach(ros_node *node, ros_receiver *receiver)
{
    drop_if_unused(node, receiver->owner);
}

/* `checked` is a type that the message is known to be whole for. False if it is malformed. */
static bool offer(ros_node *node, ros_receiver *receiver, ros_packet *packet,
                  const ros_type **checked)
{
    const ros_intake *intake = receiver->owner;
    const ros_reception *reception = &receiver->reception;
    /* An intake for any type may bring what this receiver has no use for. */
    if (strcmp(intake->checksum, receiver->checksum) != 0 &&
        !ros_checksums_agree(ros_header_find(ros_body_of(packet->header), "md5sum"),
                             receiver->checksum))
        return true;
    if (reception->type && reception->type != *checked) {
        if (!ros_message_is_whole(reception->type, ros_body_of(packet)))
            return false;
        *checked = reception->type;
    }
    if (!reception->sink) {
        ros_enqueue(node, receiver, packet, 0);
        return true;
    }
    const char *complaint =
        reception->sink->take(reception->data, ros_body_of(packet), ros_node_time(node));
    if (complaint)
        ros_complain(node, "%s: %s", intake->name, complaint);
    ros_announce(node, ROS_ANY_NEWS);
    return true;
}

bool ros_dispatch(ros_node *node, ros_intake *intake, ros_packet *packet)
{
    const ros_type *checked = NULL;
    for (ros_receiver *receiver = node->receivers; receiver; receiver = receiver->next)
        if (receiver->owner == intake && !offer(node, receiver, packet, &checked))
            return false;
    return true;
}

/* The connections may be older than the receiver, so their publishers will not send these again. */
static void offer_latched(ros_node *node, ros_receiver *receiver)
{
    const ros_intake *intake = receiver->owner;
    const ros_type *checked = NULL;
    for (const ros_source *source = intake->sources; source; source = source->next, checked = NULL)
        if (source->latched)
            offer(node, receiver, source->latched, &checked);
    const ros_publication *own = ros_find_publication(node, intake->name);
    if (own && !ros_checksums_agree(ros_text_of(own->checksum), receiver->checksum))
        ros_complain(node, "%s is advertised as %s, but subscribed to as another type", own->name,
                     own->type);
    else if (own && own->latched)
        offer(node, receiver, own->latched, &checked);
}

static ros_outcome add_subscription(ros_node *node, const ros_topic *topic,
                                    const ros_reception *reception)
{
    ros_intake *intake = ros_find_intake(node, topic->name);
    if (intake && !ros_checksums_agree(ros_text_of(intake->checksum), topic->checksum))
        return ROS_CONFLICT;
    if (!intake)
        intake = add_intake(node, topic);
    ros_receiver *receiver = intake ? ros_add_receiver(node, reception) : NULL;
    if (!receiver) {
        if (intake)
            drop_if_unused(node, intake);
        return ROS_NO_MEMORY;
    }
    receiver->owner = intake;
    receiver->detach = detach;
    snprintf(receiver->checksum, sizeof receiver->checksum, "%s", topic->checksum);
    offer_latched(node, receiver);
    ros_announce(node, ROS_ANY_NEWS);
    return ROS_DONE;
}

ros_outcome ros_subscribe(ros_node *node, const ros_topic *topic, const ros_reception *reception)
{
    ros_lock(node);
    bool has_ended = node->end;
    ros_outcome outcome = has_ended ? ROS_DONE : add_subscription(node, topic, reception);
    ros_unlock(node);
    if ((has_ended || outcome != ROS_DONE) && reception->sink && reception->sink->release)
        reception->sink->release(reception->data);
    return outcome;
}
