/* A node's life, its lock and its clock. */
#include "ros/transport/state.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

void ros_lock(ros_node *node)
{
    pthread_mutex_lock(&node->lock);
}

void ros_unlock(ros_node *node)
{
    unsigned unannounced = node->unannounced;
    bool must_ring = node->must_ring;
    node->unannounced = 0;
    node->must_ring = false;
    pthread_mutex_unlock(&node->lock);
    if (must_ring)
        eventfd_write(node->bell, 1);
    for (ros_news kind = 0; kind < ROS_KINDS_OF_NEWS; kind++)
        if (unannounced >> kind & 1)
            thread_wake_all(node->lot, &node->news[kind]);
}

void ros_announce(ros_node *node, ros_news kind)
{
    node->news[kind]++;
    node->unannounced |= 1U << kind;
}

_Atomic uint64_t *ros_node_news(ros_node *node, ros_news kind)
{
    return &node->news[kind];
}

static bool open_descriptors(ros_node *node)
{
    int control_port = 0;
    node->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    node->end_descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    node->control_listener = ros_listen(node->host, &control_port);
    node->data_listener = ros_listen(node->host, &node->data_port);
    ros_write_uri(node->uri, "http://", node->host, control_port, "/");
    ros_write_uri(node->service_uri, "rosrpc://", node->host, node->data_port, "");
    return node->bell >= 0 && node->end_descriptor >= 0 && node->control_listener >= 0 &&
           node->data_listener >= 0;
}

/* NULL if all went well. */
static const char *start(ros_node *node, const ros_node_options *options)
{
    snprintf(node->host, sizeof node->host, "%s", options->host);
    if (!open_descriptors(node))
        return strerror(errno);
    if (!ros_read_uri(node->uri, &node->master))
        return "its own host is no name or address";
    if (!ros_read_uri(options->master, &node->master))
        return "the master's URI is not like http://HOST:PORT";
    if (!node->name || !node->master_uri || !ros_open_log(node))
        return strerror(ENOMEM);
    int failure = ros_start_thread(&node->thread, ros_serve, node);
    return failure ? strerror(failure) : NULL;
}

ros_node *ros_node_open(const ros_node_options *options, char problem[ROS_PROBLEM_SIZE])
{
    ros_node *node = malloc(sizeof *node);
    if (node)
        *node = (ros_node){.lock = PTHREAD_MUTEX_INITIALIZER,
                           .name = strdup(options->name),
                           .master_uri = strdup(options->master),
                           .lot = options->lot,
                           .log_level = options->log_level};
    const char *flaw = node ? start(node, options) : strerror(ENOMEM);
    if (!flaw)
        return node;
    snprintf(problem, ROS_PROBLEM_SIZE, "%s", flaw);
    if (node)
        ros_node_free(node);
    return NULL;
}

void ros_begin_leaving(ros_node *node)
{
    if (node->end)
        return;
    node->end = thread_now();
    eventfd_write(node->end_descriptor, 1);
    ros_announce(node, ROS_ANY_NEWS);
    ros_announce(node, ROS_CLOCK_NEWS);
    node->must_ring = true;
}

void ros_node_shut_down(ros_node *node)
{
    ros_lock(node);
    ros_begin_leaving(node);
    ros_unlock(node);
}

void ros_node_join(ros_node *node)
{
    pthread_join(node->thread, NULL);
}

void ros_node_free(ros_node *node)
{
    ros_sweep_receivers(node, true);
    ros_withdraw_publications(node);
    ros_free_records(node);
    int descriptors[] = {node->bell, node->end_descriptor, node->control_listener,
                         node->data_listener};
    for (size_t i = 0; i < sizeof descriptors / sizeof *descriptors; i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
    free(node->name);
    free(node->master_uri);
    free(node);
}

thread_time ros_node_end(const ros_node *node)
{
    return node->end;
}

int ros_node_end_descriptor(const ros_node *node)
{
    return node->end_descriptor;
}

uint64_t ros_node_new_id(ros_node *node)
{
    return ++node->last_id;
}

/* The clock */

int64_t ros_wall_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * ROS_SECOND + now.tv_nsec;
}

int64_t ros_node_time(const ros_node *node)
{
    return node->is_simulated ? node->simulated_time : ros_wall_time();
}

bool ros_node_is_simulated(const ros_node *node)
{
    return node->is_simulated;
}

static const char *take_tick(void *data, ros_text message, int64_t now)
{
    (void)now;
    ros_node *node = data;
    ros_reader reader = ros_read(message);
    int64_t time = ros_take_time(&reader);
    if (reader.failed)
        return "the message is too short for a time";
    node->simulated_time = time;
    ros_announce(node, ROS_CLOCK_NEWS);
    return NULL;
}

bool ros_follow_clock(ros_node *node, const char *topic)
{
    static const ros_sink clock = {.take = take_tick};
    node->is_simulated = true;
    ros_topic ticks = {topic, "rosgraph_msgs/Clock", "a9c97c1d230cfc112e270351a944ee47",
                       "time clock\n"};
    ros_reception reception = {.id = ros_node_new_id(node), .sink = &clock, .data = node};
    return ros_subscribe(node, &ticks, &reception) == ROS_DONE;
}
