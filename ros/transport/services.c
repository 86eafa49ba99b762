/* The services that a node offers. Calling one needs no node: it is a ros_connection. */
#include "ros/transport/state.h"
#include "ros/wire/header.h"
#include "ros/wire/message.h"

#include <stdio.h>
#include <stdlib.h>

/* A client waits for each reply, so one with many calls open is flooding. */
enum { UNANSWERED_LIMIT = 64 };

typedef struct service {
    char *name, *type;
    ros_packet *header;
    ros_responder *responder; /* or NULL */
} service;

static void reply(ros_node *node, ros_link *link, bool succeeded, ros_text body)
{
    ros_buffer frame = {0};
    ros_put(&frame, &(uint8_t){succeeded}, 1);
    ros_put_string(&frame, body);
    ros_packet *packet = ros_packet_make(&frame, 5);
    ros_link_send(node, link, packet, 0);
    ros_packet_release(packet);
    link->unanswered--;
}

void ros_reply(ros_node *node, uint64_t caller, bool succeeded, ros_text body)
{
    ros_lock(node);
    ros_link *link = node->links;
    while (link && link->id != caller)
        link = link->next;
    if (link) {
        reply(node, link, succeeded, body);
        if (!link->owner && !link->unanswered)
            ros_link_dismiss(node, link);
    }
    ros_unlock(node);
}

static void respond(ros_node *node, ros_link *link, ros_responder *responder, ros_text request)
{
    ros_reader reader = ros_read(request);
    ros_buffer response = {0};
    bool succeeded = responder(node, &reader, &response) && !response.failed;
    reply(node, link, succeeded,
          succeeded ? (ros_text){response.bytes, response.length}
                    : ros_text_of("the request is not valid"));
    ros_buffer_free(&response);
}

static void receive_request(ros_node *node, ros_link *link, ros_packet *packet)
{
    ros_receiver *receiver = link->owner;
    if (!receiver)
        return;
    const service *offered = receiver->owner;
    const ros_type *type = receiver->reception.type;
    packet->header = ros_packet_hold(link->header);
    if (++link->unanswered + link->connection.output.count > UNANSWERED_LIMIT)
        ros_link_refuse(link, "it does not wait for the replies");
    else if (type && !ros_message_is_whole(type, ros_body_of(packet)))
        ros_link_refuse(link, "its request is malformed");
    else if (offered->responder)
        respond(node, link, offered->responder, ros_body_of(packet));
    else if ((receiver->waiting.count &&
              receiver->waiting.bytes + packet->length > ROS_QUEUE_BYTES / 2) ||
             !ros_enqueue(node, receiver, packet, link->id))
        reply(node, link, false, ros_text_of("too many requests are waiting"));
}

static void lose_client(ros_node *node, ros_link *link)
{
    const ros_receiver *receiver = link->owner;
    ros_text peer = ros_link_peer(link);
    if (receiver && link->connection.is_garbled)
        ros_complain(node, "%s: ended the connection to %.*s: %s",
                     ((const service *)receiver->owner)->name, ROS_BRIEFLY(peer),
                     link->connection.problem);
}

static const ros_role client_role = {receive_request, lose_client};

static void free_service(service *offered)
{
    ros_packet_release(offered->header);
    free(offered->name);
    free(offered->type);
    free(offered);
}

/* A call that is being worked on still gets its reply: a callback may take back its own service. */
static void detach(ros_node *node, ros_receiver *receiver)
{
    while (receiver->waiting.count) {
        ros_queued call = ros_queue_pop(&receiver->waiting);
        for (ros_link *link = node->links; link; link = link->next)
            if (link->id == call.caller)
                reply(node, link, false, ros_text_of("the service is no longer offered"));
        ros_packet_release(call.packet);
    }
    for (ros_link *link = node->links; link; link = link->next) {
        if (link->owner != receiver)
            continue;
        link->owner = NULL;
        if (!link->unanswered)
            ros_link_dismiss(node, link);
    }
    service *offered = receiver->owner;
    ros_unregister(node, ROS_SERVICE, offered->name);
    free_service(offered);
}

static ros_receiver *find_service(const ros_node *node, ros_text name)
{
    for (ros_receiver *receiver = node->receivers; receiver; receiver = receiver->next)
        if (receiver->detach == detach && ros_text_is(name, ((service *)receiver->owner)->name))
            return receiver;
    return NULL;
}

static ros_packet *make_header(const ros_node *node, const ros_topic *topic)
{
    char request[ROS_PROBLEM_SIZE], response[ROS_PROBLEM_SIZE];
    snprintf(request, sizeof request, "%sRequest", topic->type);
    snprintf(response, sizeof response, "%sResponse", topic->type);
    return ros_packet_of_header((const char *[]){"callerid", node->name, "md5sum", topic->checksum,
                                                 "request_type", request, "response_type", response,
                                                 "type", topic->type, NULL});
}

ros_outcome ros_add_service(ros_node *node, const ros_topic *topic, const ros_reception *reception,
                            ros_responder *responder)
{
    if (find_service(node, ros_text_of(topic->name)))
        return ROS_CONFLICT;
    service *offered = malloc(sizeof *offered);
    if (!offered)
        return ROS_NO_MEMORY;
    *offered =
        (service){strdup(topic->name), strdup(topic->type), make_header(node, topic), responder};
    ros_receiver *receiver = offered->name && offered->type && offered->header
                                 ? ros_add_receiver(node, reception)
                                 : NULL;
    if (!receiver) {
        free_service(offered);
        return ROS_NO_MEMORY;
    }
    receiver->owner = offered;
    receiver->detach = detach;
    snprintf(receiver->checksum, sizeof receiver->checksum, "%s", topic->checksum);
    if (ros_register(node, ROS_SERVICE, topic->name, topic->type))
        return ROS_DONE;
    ros_remove_receiver(node, receiver);
    return ROS_NO_MEMORY;
}

ros_outcome ros_offer(ros_node *node, const ros_topic *topic, const ros_reception *reception)
{
    ros_lock(node);
    ros_outcome outcome = node->end ? ROS_DONE : ros_add_service(node, topic, reception, NULL);
    ros_unlock(node);
    return outcome;
}

void ros_greet_client(ros_node *node, ros_link *link, ros_packet *header)
{
    ros_text name = ros_header_find(ros_body_of(header), "service");
    ros_receiver *receiver = find_service(node, name);
    if (!receiver) {
        ros_admit(node, link, header, name, NULL, NULL);
        return;
    }
    const service *offered = receiver->owner;
    if (!ros_admit(node, link, header, name, offered->type, receiver->checksum))
        return;
    link->role = &client_role;
    link->owner = receiver;
    ros_link_establish(node, link, header, ROS_FRAME_MESSAGE);
    ros_link_send(node, link, offered->header, 0);
    if (ros_text_is(ros_header_find(ros_body_of(header), "probe"), "1"))
        ros_link_dismiss(node, link);
}
