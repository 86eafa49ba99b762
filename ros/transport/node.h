/* A ROS 1 node: its topics, services, timers and clock.
 *
 * One thread of its own keeps the connections and the master's records going, and queues what
 * arrives. The program's threads take that from the inbox. Every function may be called from any
 * thread, and none but ros_node_join waits for the network. Once the node is shut down they all do
 * nothing.
 *
 * To wait for something, note the count of a ros_news, test, and sleep in the lot on the address of
 * that count until it has moved. Names are given in full. Times are in nanoseconds. */
#ifndef ROS_TRANSPORT_NODE_H
#define ROS_TRANSPORT_NODE_H

#include "ros/description/type.h"
#include "ros/transport/packet.h"
#include "thread/parking.h"

typedef struct ros_node ros_node;
typedef enum { ROS_DEBUG = 1, ROS_INFO, ROS_WARN, ROS_ERROR, ROS_FATAL } ros_level;

typedef struct ros_node_options {
    const char *name;
    const char *host; /* by which peers reach this node */
    const char *master;
    thread_lot *lot;
    atomic_int *log_level; /* which peers may change */
} ros_node_options;

/* NULL if there is a problem. */
ros_node *ros_node_open(const ros_node_options *options, char problem[ROS_PROBLEM_SIZE]);
/* The node's thread then sends what is queued and unregisters, but not to peers that stall. */
void ros_node_shut_down(ros_node *node);
void ros_node_join(ros_node *node);
/* After ros_node_join. */
void ros_node_free(ros_node *node);

/* When it was shut down, or 0 while it runs. */
thread_time ros_node_end(const ros_node *node);
/* Becomes readable at that moment. */
int ros_node_end_descriptor(const ros_node *node);
/* Never 0, and never the same twice. */
uint64_t ros_node_new_id(ros_node *node);

typedef enum {
    ROS_ANY_NEWS,       /* an arrival, a connection, a registration, or what the next one counts */
    ROS_CLOCK_NEWS,     /* a tick of the simulated clock, or the end */
    ROS_PARAMETER_NEWS, /* a watched parameter may have changed */
    ROS_KINDS_OF_NEWS
} ros_news;

_Atomic uint64_t *ros_node_news(ros_node *node, ros_news kind);

/* The master is told of each change in the background, and again if it has lost its records. */
typedef enum { ROS_REGISTERING, ROS_REGISTERED, ROS_MASTER_IS_LOST } ros_standing;
ros_standing ros_node_standing(ros_node *node);

/* The clock and the log */

int64_t ros_wall_time(void);
int64_t ros_node_time(const ros_node *node);
bool ros_node_is_simulated(const ros_node *node);
/* From now on the time is that of the last message on the topic. */
bool ros_follow_clock(ros_node *node, const char *topic);

/* Publishes on /rosout. */
void ros_publish_log(ros_node *node, ros_level level, ros_text text);

/* Topics and services */

typedef enum { ROS_DONE, ROS_CONFLICT, ROS_NO_MEMORY } ros_outcome;

typedef struct ros_topic {
    const char *name, *type, *checksum, *definition;
} ros_topic;

/* A topic may be advertised again with the same checksum, and lasts until each is taken back. */
ros_outcome ros_advertise(ros_node *node, const ros_topic *topic, size_t limit, bool latch);
void ros_unadvertise(ros_node *node, const char *topic);
/* Takes over a frame that nobody else holds. */
void ros_publish(ros_node *node, const char *topic, ros_packet *packet);

/* Of live connections, this node included. */
size_t ros_count_subscribers(ros_node *node, const char *topic);
size_t ros_count_publishers(ros_node *node, const char *topic);

/* Takes messages as they arrive, in place of the inbox. Its functions run under the node's lock. */
typedef struct ros_sink {
    /* Gives a complaint to log, or NULL. */
    const char *(*take)(void *data, ros_text message, int64_t now);
    bool (*is_wanted)(void *data); /* may be NULL */
    void (*release)(void *data);   /* may be NULL */
} ros_sink;

/* How a subscription, a service or a timer receives. */
typedef struct ros_reception {
    uint64_t id; /* from ros_node_new_id */
    int group;
    size_t limit;         /* of the messages that wait, or 0 */
    const ros_type *type; /* that they are checked against, or NULL; it outlives the node */
    const ros_sink *sink; /* or NULL; released even if the call fails */
    void *data;
} ros_reception;

/* A topic may have many subscriptions, if their checksums agree. */
ros_outcome ros_subscribe(ros_node *node, const ros_topic *topic, const ros_reception *reception);
/* A service, which has no use for the `definition`. */
ros_outcome ros_offer(ros_node *node, const ros_topic *topic, const ros_reception *reception);
ros_outcome ros_start_timer(ros_node *node, int64_t period, bool once,
                            const ros_reception *reception);
/* Ends any of those three. */
void ros_cancel(ros_node *node, uint64_t id);

/* Has the master report changes of a parameter, as ROS_PARAMETER_NEWS. */
bool ros_watch_parameter(ros_node *node, const char *name);

/* The inbox. Each receiver belongs to a group, whose deliveries are taken in their order of
 * arrival. While a thread works on one, other threads get no more for the same receiver. */

typedef struct ros_timer_event {
    int64_t last_expected, last_real, expected, real, last_duration;
} ros_timer_event;

typedef struct ros_delivery {
    uint64_t receiver;
    const ros_type *type;
    ros_packet *packet; /* NULL from a timer */
    uint64_t caller;    /* of a service, or 0 */
    ros_timer_event event;
} ros_delivery;

/* Queues the timers that are due. Gives a mark that tells what has arrived so far. */
uint64_t ros_inbox_mark(ros_node *node, int group);
/* `taker` is any address that stands for the thread. */
bool ros_inbox_take(ros_node *node, int group, uint64_t mark, const void *taker,
                    ros_delivery *delivery);
/* Belongs after each delivery. */
void ros_inbox_finish(ros_node *node, ros_delivery *delivery);
/* When the group's next timer is due, in the node's time, or INT64_MAX. */
int64_t ros_next_timer(ros_node *node, int group);

/* Each caller gets one: a response, or else the text of a complaint. */
void ros_reply(ros_node *node, uint64_t caller, bool succeeded, ros_text body);

#endif
