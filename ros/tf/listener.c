#include "ros/tf/listener.h"

#include <stdlib.h>

/* Its opener and its two subscriptions hold it. */
struct ros_listener {
    atomic_size_t holders;
    atomic_bool is_stopped;
    ros_store *store;
    int64_t last_now;
    const char *last_complaint;
};

static ros_transform take_transform(ros_reader *reader, bool is_static)
{
    ros_transform transform = {.is_static = is_static};
    ros_take_word(reader); /* the sequence number */
    transform.time = ros_take_time(reader);
    transform.parent = ros_take_string(reader);
    transform.child = ros_take_string(reader);
    for (int i = 0; i < 3; i++)
        transform.pose.position[i] = ros_take_double(reader);
    for (int i = 1; i <= 4; i++) /* w comes last */
        transform.pose.rotation[i % 4] = ros_take_double(reader);
    return transform;
}

static const char *take(ros_listener *listener, ros_text message, int64_t now, bool is_static)
{
    if (listener->is_stopped)
        return NULL;
    /* A bag or a simulator has started over, and what comes now would seem too old to keep. */
    if (now < listener->last_now - ROS_SECOND / 10)
        ros_store_clear(listener->store);
    listener->last_now = now;
    const char *complaint = NULL;
    ros_reader reader = ros_read(message);
    for (uint32_t count = ros_take_word(&reader); count && !reader.failed; count--) {
        ros_transform transform = take_transform(&reader, is_static);
        const char *flaw = reader.failed ? NULL : ros_store_add(listener->store, &transform);
        complaint = flaw ? flaw : complaint;
    }
    if (!complaint || complaint == listener->last_complaint)
        return NULL;
    return listener->last_complaint = complaint;
}

static const char *take_moving(void *listener, ros_text message, int64_t now)
{
    return take(listener, message, now, false);
}

static const char *take_static(void *listener, ros_text message, int64_t now)
{
    return take(listener, message, now, true);
}

static bool is_wanted(void *listener)
{
    return !((ros_listener *)listener)->is_stopped;
}

static void release(void *data)
{
    ros_listener *listener = data;
    if (--listener->holders)
        return;
    ros_store_release(listener->store);
    free(listener);
}

ros_listener *ros_listener_open(ros_node *node, ros_store *store, const ros_type *type,
                                const ros_topic topics[2])
{
    static const ros_sink sinks[2] = {{take_moving, is_wanted, release},
                                      {take_static, is_wanted, release}};
    ros_listener *listener = malloc(sizeof *listener);
    if (!listener)
        return NULL;
    *listener = (ros_listener){3, false, .store = ros_store_hold(store)};
    bool subscribed = true;
    for (int i = 0; i < 2; i++) {
        ros_reception reception = {ros_node_new_id(node), .type = type, .sink = &sinks[i],
                                   .data = listener};
        subscribed &= ros_subscribe(node, &topics[i], &reception) == ROS_DONE;
    }
    if (subscribed)
        return listener;
    ros_listener_close(listener);
    return NULL;
}

void ros_listener_stop(ros_listener *listener)
{
    listener->is_stopped = true;
}

void ros_listener_close(ros_listener *listener)
{
    ros_listener_stop(listener);
    release(listener);
}
