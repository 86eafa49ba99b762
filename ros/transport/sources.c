/* Reaching the publishers of a topic, and reaching them again.
 *
 * A source goes through three roles: it asks its publisher for a port, exchanges headers there, and
 * then receives. If any step fails it starts over, ever less often, while the master lists it. */
#include "ros/transport/state.h"
#include "ros/wire/header.h"

#include <stdio.h>
#include <stdlib.h>

enum { SOURCE_LIMIT = 1024 };

#define FIRST_PAUSE (ROS_SECOND / 10)
#define LONGEST_PAUSE (5 * ROS_SECOND)

static void start_over(ros_source *source)
{
    ros_packet_release(source->latched);
    source->latched = NULL;
    source->link = NULL;
    source->retry = thread_now() + source->pause;
    source->pause = 2 * source->pause < LONGEST_PAUSE ? 2 * source->pause : LONGEST_PAUSE;
}

/* Publishers come and go in silence. Only a fault is logged, and one that has long been out of
 * reach. */
static void lose_link(ros_node *node, ros_link *link)
{
    ros_source *source = link->owner;
    bool is_last_doubling = source->pause < LONGEST_PAUSE && 2 * source->pause >= LONGEST_PAUSE;
    if (link->connection.is_garbled || (is_last_doubling && source->is_listed && !link->header))
        ros_complain(node, "%s: ended the connection to the publisher at %s: %s",
                     source->intake->name, source->uri, link->connection.problem);
    start_over(source);
}

static void receive_message(ros_node *node, ros_link *link, ros_packet *packet)
{
    ros_source *source = link->owner;
    packet->header = ros_packet_hold(link->header);
    if (!ros_dispatch(node, source->intake, packet)) {
        ros_link_refuse(link, "its message is malformed");
        return;
    }
    source->pause = FIRST_PAUSE;
    if (source->latches) {
        ros_packet_release(source->latched);
        source->latched = ros_packet_hold(packet);
    }
}

static const ros_role receiving = {receive_message, lose_link};

static void receive_header(ros_node *node, ros_link *link, ros_packet *packet)
{
    ros_source *source = link->owner;
    const ros_intake *intake = source->intake;
    ros_text header = ros_body_of(packet), error = ros_header_find(header, "error"),
             type = ros_header_find(header, "type"), checksum = ros_header_find(header, "md5sum");
    if (!error.bytes && ros_checksums_agree(checksum, intake->checksum)) {
        source->latches = ros_text_is(ros_header_find(header, "latching"), "1");
        link->role = &receiving;
        ros_link_establish(node, link, packet, ROS_FRAME_MESSAGE);
        return;
    }
    if (error.bytes)
        ros_connection_fail(&link->connection, "it says: %.*s", ROS_BRIEFLY(error));
    else
        ros_connection_fail(&link->connection, "it sends %.*s with the md5sum %.*s, not %s with %s",
                            ROS_BRIEFLY(type), ROS_BRIEFLY(checksum), intake->type,
                            intake->checksum);
    link->connection.is_garbled = true;
    source->is_refused = true;
}

static const ros_role greeting = {receive_header, lose_link};

/* The answer is ["TCPROS", host, port]. */
static bool read_offer(ros_link *link, ros_text body, ros_place *place)
{
    ros_answer answer;
    if (!ros_read_answer(&answer, body)) {
        ros_link_refuse(link, answer.document.problem);
        return false;
    }
    ros_value *protocol = ros_first_item(answer.value), *host = ros_next_item(protocol);
    int64_t port = ros_integer_of(ros_next_item(host));
    snprintf(place->host, sizeof place->host, "%s", ros_string_of(host));
    place->port = (int)port;
    if (answer.code != 1)
        ros_connection_fail(&link->connection, "it says: %s", answer.status);
    else if (strcmp(ros_string_of(protocol), "TCPROS") != 0 || port < 1 || port > UINT16_MAX)
        ros_link_refuse(link, "it offers no TCPROS port");
    base_xml_free(&answer.document);
    return !link->connection.is_over;
}

static void receive_offer(ros_node *node, ros_link *link, ros_packet *packet)
{
    const ros_intake *intake = ((ros_source *)link->owner)->intake;
    ros_place place = {0};
    if (!read_offer(link, ros_body_of(packet), &place))
        return;
    ros_connection_close(&link->connection);
    ros_connection_dial(&link->connection, &place, ROS_FRAME_HEADER);
    ros_connection_hand_over(&link->connection,
                             ros_packet_of_header((const char *[]){
                                 "callerid", node->name, "md5sum", intake->checksum,
                                 "message_definition", intake->definition, "tcp_nodelay", "1",
                                 "topic", intake->name, "type", intake->type, NULL}));
    link->role = &greeting;
    link->deadline = thread_now() + ROS_PATIENCE;
}

static const ros_role asking = {receive_offer, lose_link};

static void ask(ros_node *node, ros_source *source)
{
    ros_place place;
    if (!ros_read_uri(source->uri, &place)) {
        ros_complain(node, "%s: \"%s\" is no URI of a publisher", source->intake->name,
                     source->uri);
        source->is_refused = true;
        return;
    }
    source->link = ros_link_open(node, &asking, source);
    if (!source->link) {
        start_over(source);
        return;
    }
    ros_buffer xml = {0};
    ros_put_xmlrpc(&xml, "C(s)(s)([[s]])c", "requestTopic", node->name, source->intake->name,
                   "TCPROS");
    ros_connection_call(&source->link->connection, &place, &xml);
}

static void drop_source(ros_node *node, ros_source **place)
{
    ros_source *source = *place;
    *place = source->next;
    if (source->link)
        ros_link_dismiss(node, source->link);
    ros_packet_release(source->latched);
    free(source->uri);
    free(source);
}

void ros_drop_sources(ros_node *node, ros_intake *intake)
{
    while (intake->sources)
        drop_source(node, &intake->sources);
}

/* A connection that works is kept though the master no longer lists it: its last messages may be on
 * their way, and a master that has restarted knows few of the old nodes. */
thread_time ros_tend_sources(ros_node *node, thread_time now)
{
    thread_time next = THREAD_NEVER;
    for (ros_intake *intake = node->intakes; intake; intake = intake->next) {
        for (ros_source **place = &intake->sources, *source; (source = *place);) {
            if (!source->is_listed && !ros_is_live(source)) {
                drop_source(node, place);
                continue;
            }
            if (!source->link && !source->is_refused && source->retry <= now)
                ask(node, source);
            if (!source->link && !source->is_refused && source->retry < next)
                next = source->retry;
            place = &source->next;
        }
    }
    return next;
}

static void list_source(ros_intake *intake, const char *uri)
{
    ros_source **place = &intake->sources;
    size_t count = 0;
    for (; *place && strcmp((*place)->uri, uri) != 0; count++)
        place = &(*place)->next;
    if (!*place && count < SOURCE_LIMIT) {
        ros_source *added = malloc(sizeof *added);
        char *copy = added ? strdup(uri) : NULL;
        if (copy)
            *(*place = added) = (ros_source){.intake = intake, .uri = copy, .pause = FIRST_PAUSE};
        else
            free(added);
    }
    if (*place) {
        (*place)->is_listed = true;
        (*place)->is_refused = false;
        (*place)->retry = 0;
    }
}

void ros_learn_publishers(ros_node *node, const char *topic, ros_value *uris, bool is_whole)
{
    ros_intake *intake = ros_find_intake(node, topic);
    if (!intake)
        return;
    for (ros_source *source = intake->sources; source && is_whole; source = source->next)
        source->is_listed = false;
    ros_value *uri = ros_first_item(uris);
    for (size_t count = 0; uri && count < SOURCE_LIMIT; count++, uri = ros_next_item(uri))
        if (strcmp(ros_string_of(uri), node->uri) != 0)
            list_source(intake, ros_string_of(uri));
}
