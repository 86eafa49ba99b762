/* The XML-RPC methods by which the master, peers and tools talk to a node. */
#include "ros/transport/state.h"

#include <stdio.h>
#include <unistd.h>

/* `arguments` are those after the caller's name. It writes a code, a text and a value. */
typedef void method(ros_node *node, ros_value *arguments, ros_buffer *out);

static void succeed(ros_buffer *out)
{
    ros_put_xmlrpc(out, "isi", 1, "", 0);
}

static void request_topic(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    ros_value *protocol = ros_first_item(ros_next_item(arguments));
    while (protocol && strcmp(ros_string_of(ros_first_item(protocol)), "TCPROS") != 0)
        protocol = ros_next_item(protocol);
    if (!ros_find_publication(node, ros_string_of(arguments)))
        ros_put_xmlrpc(out, "is[]", -1, "this node does not publish that topic");
    else if (!protocol)
        ros_put_xmlrpc(out, "is[]", 0, "this node speaks only TCPROS");
    else
        ros_put_xmlrpc(out, "is[ssi]", 1, "", "TCPROS", node->host, node->data_port);
}

static void publisher_update(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    ros_learn_publishers(node, ros_string_of(arguments), ros_next_item(arguments), true);
    succeed(out);
}

static void parameter_update(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    (void)arguments;
    ros_announce(node, ROS_PARAMETER_NEWS);
    succeed(out);
}

static void shut_down(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    ros_complain(node, "%s is asked to shut down: %s", node->name, ros_string_of(arguments));
    ros_begin_leaving(node);
    succeed(out);
}

static void get_pid(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    (void)node, (void)arguments;
    ros_put_xmlrpc(out, "isi", 1, "", (int)getpid());
}

static void get_master_uri(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    (void)arguments;
    ros_put_xmlrpc(out, "iss", 1, "", node->master_uri);
}

static void get_publications(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    (void)arguments;
    ros_put_xmlrpc(out, "is[", 1, "");
    for (const ros_publication *topic = node->publications; topic; topic = topic->next)
        ros_put_xmlrpc(out, "[ss]", topic->name, topic->type);
    ros_put_xmlrpc(out, "]");
}

static void get_subscriptions(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    (void)arguments;
    ros_put_xmlrpc(out, "is[", 1, "");
    for (const ros_intake *topic = node->intakes; topic; topic = topic->next)
        ros_put_xmlrpc(out, "[ss]", topic->name, topic->type);
    ros_put_xmlrpc(out, "]");
}

static void put_link(ros_buffer *out, const ros_link *link, const char *peer, const char *direction,
                     const char *topic)
{
    ros_put_xmlrpc(out, "[issssb]", (int)(link->id & INT32_MAX), peer, direction, "TCPROS", topic,
                   1);
}

static void get_bus_info(ros_node *node, ros_value *arguments, ros_buffer *out)
{
    (void)arguments;
    ros_put_xmlrpc(out, "is[", 1, "");
    for (const ros_publication *topic = node->publications; topic; topic = topic->next) {
        for (const ros_link *link = node->links; link; link = link->next) {
            if (link->owner != topic)
                continue;
            char name[ROS_PROBLEM_SIZE];
            ros_text peer = ros_link_peer(link);
            snprintf(name, sizeof name, "%.*s", ROS_BRIEFLY(peer));
            put_link(out, link, name, "o", topic->name);
        }
    }
    for (const ros_intake *topic = node->intakes; topic; topic = topic->next)
        for (const ros_source *source = topic->sources; source; source = source->next)
            if (ros_is_live(source))
                put_link(out, source->link, source->uri, "i", topic->name);
    ros_put_xmlrpc(out, "]");
}

static const struct {
    const char *name;
    method *function;
} methods[] = {
    {"requestTopic", request_topic},
    {"publisherUpdate", publisher_update},
    {"paramUpdate", parameter_update},
    {"shutdown", shut_down},
    {"getPid", get_pid},
    {"getMasterUri", get_master_uri},
    {"getPublications", get_publications},
    {"getSubscriptions", get_subscriptions},
    {"getBusInfo", get_bus_info},
};

static void answer(ros_node *node, const ros_call *call, ros_buffer *out)
{
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++) {
        if (!strcmp(methods[i].name, call->method)) {
            methods[i].function(node, ros_next_item(call->arguments), out);
            return;
        }
    }
    ros_put_xmlrpc(out, "isi", -1, "this node has no such method", 0);
}

static void receive_call(ros_node *node, ros_link *link, ros_packet *packet)
{
    ros_call call;
    if (!ros_read_call(&call, ros_body_of(packet))) {
        ros_link_refuse(link, call.document.problem);
        return;
    }
    ros_buffer out = {0};
    ros_put_xmlrpc(&out, "R[");
    answer(node, &call, &out);
    ros_put_xmlrpc(&out, "]r");
    base_xml_free(&call.document);
    ros_connection_hand_over(&link->connection, ros_packet_of_response(&out));
    ros_link_dismiss(node, link);
}

const ros_role ros_control_role = {receive_call, ros_lose_stranger};
