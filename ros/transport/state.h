/* What the parts of a node share. All of it, and every function here, is under the node's lock.
 *
 * Only the node's thread opens, reads and frees links. Other threads send on them and end them. */
#ifndef ROS_TRANSPORT_STATE_H
#define ROS_TRANSPORT_STATE_H

#include "ros/transport/connection.h"
#include "ros/transport/node.h"
#include "ros/wire/xmlrpc.h"

/* How long a peer may take over a call or a connection header, and to take our last bytes. */
#define ROS_PATIENCE (10 * ROS_SECOND)

typedef struct ros_link ros_link;
typedef struct ros_receiver ros_receiver;
typedef struct ros_publication ros_publication;
typedef struct ros_intake ros_intake;
typedef struct ros_record ros_record;

typedef struct ros_registrar {
    ros_record *records;
    ros_link *call;       /* the one that is under way, or NULL */
    ros_record *subject;  /* of that call; NULL if it asks whether the master knows this node */
    thread_time answered; /* when the last call ended */
    bool is_lost, was_known;
} ros_registrar;

struct ros_node {
    pthread_mutex_t lock;
    pthread_t thread;
    char *name, *master_uri;
    ros_place master;
    char host[ROS_HOST_SIZE], uri[ROS_URI_SIZE], service_uri[ROS_URI_SIZE];
    int control_listener, data_listener, data_port;
    int bell, end_descriptor; /* event descriptors; the first wakes the node's thread */
    thread_lot *lot;
    atomic_int *log_level;

    /* These are read without the lock. */
    _Atomic uint64_t news[ROS_KINDS_OF_NEWS], last_id;
    _Atomic thread_time end;
    atomic_bool is_simulated;
    _Atomic int64_t simulated_time;

    unsigned unannounced; /* a bit for each kind of news whose sleepers ros_unlock has to wake */
    bool must_ring;       /* the node's thread has something new to do */
    ros_link *links;
    ros_receiver *receivers;
    uint64_t arrivals;
    ros_publication *publications;
    ros_intake *intakes;
    ros_registrar registrar;
    uint32_t log_lines;
    thread_time complaints_paid; /* see ros_complain */
};

/* ros/transport/node.c */

void ros_lock(ros_node *node);
/* Wakes threads only now, so that they do not run into the lock. */
void ros_unlock(ros_node *node);
void ros_announce(ros_node *node, ros_news kind);
void ros_begin_leaving(ros_node *node);

/* ros/transport/loop.c: links are the connections that the node's thread drives. */

typedef struct ros_role {
    void (*receive)(ros_node *node, ros_link *link, ros_packet *packet); /* may be NULL */
    void (*end)(ros_node *node, ros_link *link);                         /* may be NULL */
} ros_role;

struct ros_link {
    ros_link *next;
    uint64_t id;
    ros_connection connection;
    const ros_role *role; /* NULL once it is dismissed */
    void *owner;
    ros_packet *header; /* the peer's, once it has come */
    thread_time deadline;
    unsigned unanswered; /* calls of a service */
    size_t entry;        /* its place among the polled descriptors, or 0 */
};

void *ros_serve(void *node);
/* With ROS_PATIENCE as its deadline. The caller starts its connection. NULL if memory is short. */
ros_link *ros_link_open(ros_node *node, const ros_role *role, void *owner);
void ros_link_send(ros_node *node, ros_link *link, ros_packet *packet, size_t limit);
/* Takes it from its role and owner, which hear no more of it. It closes once its output has gone.
 */
void ros_link_dismiss(ros_node *node, ros_link *link);
/* Ends it for a fault of the peer. */
void ros_link_refuse(ros_link *link, const char *problem);
/* Keeps the peer's header, and lifts the deadline. */
void ros_link_establish(ros_node *node, ros_link *link, ros_packet *header, ros_framing framing);
ros_text ros_link_peer(const ros_link *link);

/* ros/transport/inbox.c */

typedef struct ros_timer {
    int64_t period, due;
    bool once;
    ros_timer_event event;
    thread_time started;
} ros_timer;

struct ros_receiver {
    ros_receiver *next;
    ros_reception reception;
    void (*detach)(ros_node *node, ros_receiver *receiver); /* from its owner; NULL for a timer */
    void *owner;
    char checksum[ROS_CHECKSUM_SIZE];
    ros_timer timer;
    ros_queue waiting;
    const void *taker;
    unsigned depth; /* of the deliveries that the taker is working on */
};

ros_receiver *ros_add_receiver(ros_node *node, const ros_reception *reception);
void ros_remove_receiver(ros_node *node, ros_receiver *receiver);
bool ros_enqueue(ros_node *node, ros_receiver *receiver, ros_packet *packet, uint64_t caller);
/* All of them, or those whose sinks are no longer wanted. */
void ros_sweep_receivers(ros_node *node, bool all);

/* ros/transport/publications.c */

struct ros_publication {
    ros_publication *next;
    char *name, *type, *checksum;
    ros_packet *header, *latched;
    size_t limit, uses;
    bool latches;
};

ros_publication *ros_find_publication(const ros_node *node, const char *topic);
void ros_send_to_subscribers(ros_node *node, ros_publication *publication, ros_packet *packet);
void ros_greet_subscriber(ros_node *node, ros_link *link, ros_packet *header);
void ros_withdraw_publications(ros_node *node);

/* ros/transport/subscriptions.c: an intake is all that the subscriptions of one topic share, and a
 * source is one of its publishers. */

typedef struct ros_source {
    struct ros_source *next;
    ros_intake *intake;
    char *uri;
    ros_link *link;
    ros_packet *latched;
    thread_time retry;
    int64_t pause;
    bool latches;
    bool is_listed;  /* by the master */
    bool is_refused; /* it is not tried until the master lists it again */
} ros_source;

struct ros_intake {
    ros_intake *next;
    char *name, *type, *checksum, *definition;
    ros_source *sources;
};

ros_intake *ros_find_intake(const ros_node *node, const char *topic);
/* False if the message is malformed. */
bool ros_dispatch(ros_node *node, ros_intake *intake, ros_packet *packet);

/* ros/transport/sources.c */

/* `uris` is an array. If it is the whole list, other publishers are forgotten once they are silent.
 */
void ros_learn_publishers(ros_node *node, const char *topic, ros_value *uris, bool is_whole);
/* As the other functions that tend, gives the time when it is to be called again. */
thread_time ros_tend_sources(ros_node *node, thread_time now);
void ros_drop_sources(ros_node *node, ros_intake *intake);

static inline bool ros_is_live(const ros_source *source)
{
    return source->link && source->link->header;
}

/* ros/transport/services.c */

/* Answers at once, on the node's thread. */
typedef bool ros_responder(ros_node *node, ros_reader *request, ros_buffer *response);

ros_outcome ros_add_service(ros_node *node, const ros_topic *topic, const ros_reception *reception,
                            ros_responder *responder);
void ros_greet_client(ros_node *node, ros_link *link, ros_packet *header);

/* ros/transport/greeting.c and control.c: the roles of the two kinds of accepted connections. */

extern const ros_role ros_greeting_role, ros_control_role;

void ros_lose_stranger(ros_node *node, ros_link *link);

/* Whether the peer's checksum suits. If not, or if `checksum` is NULL because there is no such
 * name here, the peer is told why and dismissed. */
bool ros_admit(ros_node *node, ros_link *link, ros_packet *header, ros_text name, const char *type,
               const char *checksum);

/* ros/transport/registrar.c */

typedef enum { ROS_PUBLISHER, ROS_SUBSCRIBER, ROS_SERVICE, ROS_PARAMETER } ros_record_kind;

bool ros_register(ros_node *node, ros_record_kind kind, const char *name, const char *type);
void ros_unregister(ros_node *node, ros_record_kind kind, const char *name);
void ros_unregister_all(ros_node *node);
thread_time ros_tend_registrar(ros_node *node, thread_time now);
void ros_free_records(ros_node *node);

/* ros/transport/log.c */

/* Called without the lock. */
bool ros_open_log(ros_node *node);
/* A warning on standard error and on /rosout. A flood of them is thinned out. */
__attribute__((format(printf, 2, 3))) void ros_complain(ros_node *node, const char *format, ...);

#endif
