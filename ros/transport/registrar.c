/* Keeps the master's records of a node true.
 *
 * Changes go out one call at a time, so they arrive in order. Between them the master is asked now
 * and then whether it knows this node. If it does not, it has restarted, or someone has cleaned up
 * while the node was stalled, and all is registered again. */
#include "ros/transport/state.h"

#include <stdlib.h>

#define CHECK_PERIOD (2 * ROS_SECOND)
#define RETRY_PERIOD (ROS_SECOND / 4)
/* No master restarts within this time. After a longer silence a change waits for a check, since
 * its own success would hide that the other records are gone. */
#define TRUST_PERIOD (ROS_SECOND / 10)

struct ros_record {
    ros_record *next;
    ros_record_kind kind;
    char *name, *type;
    bool is_wanted;
    bool is_untold; /* the master has yet to hear of it */
};

static ros_record **place_of(ros_node *node, ros_record_kind kind, const char *name)
{
    ros_record **place = &node->registrar.records;
    while (*place && ((*place)->kind != kind || strcmp((*place)->name, name) != 0))
        place = &(*place)->next;
    return place;
}

static void free_record(ros_record **place)
{
    ros_record *record = *place;
    *place = record->next;
    free(record->name);
    free(record->type);
    free(record);
}

void ros_free_records(ros_node *node)
{
    while (node->registrar.records)
        free_record(&node->registrar.records);
}

static void change(ros_node *node, ros_record *record, bool is_wanted)
{
    record->is_wanted = is_wanted;
    record->is_untold = true;
    node->must_ring = true;
}

bool ros_register(ros_node *node, ros_record_kind kind, const char *name, const char *type)
{
    ros_record **place = place_of(node, kind, name);
    if (!*place) {
        *place = calloc(1, sizeof **place);
        if (!*place)
            return false;
        **place = (ros_record){.kind = kind, .name = strdup(name)};
    }
    char *copy = (*place)->name ? strdup(type) : NULL;
    if (!copy) {
        if (!(*place)->type)
            free_record(place);
        return false;
    }
    free((*place)->type);
    (*place)->type = copy;
    change(node, *place, true);
    return true;
}

void ros_unregister(ros_node *node, ros_record_kind kind, const char *name)
{
    ros_record *record = *place_of(node, kind, name);
    if (record)
        change(node, record, false);
}

void ros_unregister_all(ros_node *node)
{
    for (ros_record *record = node->registrar.records; record; record = record->next)
        change(node, record, false);
}

bool ros_watch_parameter(ros_node *node, const char *name)
{
    ros_lock(node);
    bool watched = !node->end && (*place_of(node, ROS_PARAMETER, name) ||
                                  ros_register(node, ROS_PARAMETER, name, ""));
    ros_unlock(node);
    return watched;
}

static ros_record *first_untold(const ros_registrar *registrar)
{
    ros_record *record = registrar->records;
    while (record && !record->is_untold)
        record = record->next;
    return record;
}

ros_standing ros_node_standing(ros_node *node)
{
    ros_lock(node);
    const ros_registrar *registrar = &node->registrar;
    ros_standing standing = registrar->is_lost || node->end                 ? ROS_MASTER_IS_LOST
                            : registrar->subject || first_untold(registrar) ? ROS_REGISTERING
                                                                            : ROS_REGISTERED;
    ros_unlock(node);
    return standing;
}

/* Answers */

static void tell_all_again(ros_node *node)
{
    for (ros_record **place = &node->registrar.records; *place;) {
        if ((*place)->is_wanted) {
            (*place)->is_untold = true;
            place = &(*place)->next;
        } else {
            free_record(place);
        }
    }
}

static void take_check(ros_node *node, const ros_answer *answer)
{
    ros_registrar *registrar = &node->registrar;
    if (answer->code != 1) {
        tell_all_again(node);
        registrar->was_known = false;
    } else if (registrar->was_known && strcmp(ros_string_of(answer->value), node->uri) != 0) {
        ros_complain(node, "%s shuts down: another node has taken its name", node->name);
        ros_begin_leaving(node);
    }
}

static void take_receipt(ros_node *node, ros_record *record, const ros_answer *answer)
{
    if (record->is_untold) /* it has changed meanwhile */
        return;
    if (!record->is_wanted) {
        free_record(place_of(node, record->kind, record->name));
    } else if (answer->code != 1) {
        ros_complain(node, "the master refuses %s: %s", record->name, answer->status);
    } else {
        node->registrar.was_known = true;
        if (record->kind == ROS_SUBSCRIBER)
            ros_learn_publishers(node, record->name, answer->value, false);
        if (record->kind == ROS_PARAMETER)
            ros_announce(node, ROS_PARAMETER_NEWS);
    }
}

static void end_call(ros_node *node, bool is_lost)
{
    ros_registrar *registrar = &node->registrar;
    registrar->call = NULL;
    registrar->subject = NULL;
    registrar->is_lost = is_lost;
    registrar->answered = thread_now();
    ros_announce(node, ROS_ANY_NEWS);
}

static void receive_answer(ros_node *node, ros_link *link, ros_packet *packet)
{
    ros_answer answer;
    if (!ros_read_answer(&answer, ros_body_of(packet))) {
        ros_link_refuse(link, answer.document.problem);
        return;
    }
    if (node->registrar.is_lost)
        ros_complain(node, "the master at %s answers again", node->master_uri);
    if (node->registrar.subject)
        take_receipt(node, node->registrar.subject, &answer);
    else
        take_check(node, &answer);
    base_xml_free(&answer.document);
    ros_link_dismiss(node, link);
    end_call(node, false);
}

static void lose_master(ros_node *node, ros_link *link)
{
    if (!node->registrar.is_lost && !node->end)
        ros_complain(node, "lost the master at %s: %s", node->master_uri, link->connection.problem);
    if (node->registrar.subject)
        node->registrar.subject->is_untold = true;
    end_call(node, true);
}

static const ros_role calling = {receive_answer, lose_master};

/* Calls */

static void put_change(ros_buffer *xml, const ros_node *node, const ros_record *record)
{
    static const char *const methods[][2] = {{"unregisterPublisher", "registerPublisher"},
                                             {"unregisterSubscriber", "registerSubscriber"},
                                             {"unregisterService", "registerService"},
                                             {"unsubscribeParam", "subscribeParam"}};
    ros_put_xmlrpc(xml, "C(s)", methods[record->kind][record->is_wanted], node->name);
    if (record->kind == ROS_PARAMETER) {
        ros_put_xmlrpc(xml, "(s)(s)c", node->uri, record->name);
        return;
    }
    bool is_service = record->kind == ROS_SERVICE;
    if (record->is_wanted)
        ros_put_xmlrpc(xml, "(s)(s)(s)c", record->name,
                       is_service ? node->service_uri : record->type, node->uri);
    else
        ros_put_xmlrpc(xml, "(s)(s)c", record->name, is_service ? node->service_uri : node->uri);
}

static void call_master(ros_node *node, ros_record *subject)
{
    ros_registrar *registrar = &node->registrar;
    registrar->call = ros_link_open(node, &calling, NULL);
    if (!registrar->call) {
        end_call(node, true);
        return;
    }
    ros_buffer xml = {0};
    registrar->subject = subject;
    if (subject) {
        subject->is_untold = false;
        put_change(&xml, node, subject);
    } else {
        ros_put_xmlrpc(&xml, "C(s)(s)c", "lookupNode", node->name, node->name);
    }
    ros_connection_call(&registrar->call->connection, &node->master, &xml);
}

thread_time ros_tend_registrar(ros_node *node, thread_time now)
{
    ros_registrar *registrar = &node->registrar;
    ros_record *untold = registrar->is_lost ? NULL : first_untold(registrar);
    if (registrar->call || (node->end && !untold))
        return THREAD_NEVER;
    thread_time due = registrar->answered + (registrar->is_lost ? RETRY_PERIOD : CHECK_PERIOD);
    if (!untold && now < due)
        return due;
    bool is_trusted = node->end || now - registrar->answered < TRUST_PERIOD;
    call_master(node, is_trusted ? untold : NULL);
    return now + RETRY_PERIOD;
}
