/* Receivers, the queues in which their deliveries wait, and timers. */
#include "ros/transport/state.h"

#include <stdlib.h>

ros_receiver *ros_add_receiver(ros_node *node, const ros_reception *reception)
{
    ros_receiver *receiver = malloc(sizeof *receiver), **place = &node->receivers;
    if (!receiver)
        return NULL;
    *receiver = (ros_receiver){.reception = *reception, .timer.due = INT64_MAX};
    while (*place)
        place = &(*place)->next;
    *place = receiver;
    return receiver;
}

void ros_remove_receiver(ros_node *node, ros_receiver *receiver)
{
    ros_receiver **place = &node->receivers;
    while (*place != receiver)
        place = &(*place)->next;
    *place = receiver->next;
    if (receiver->detach)
        receiver->detach(node, receiver);
    const ros_sink *sink = receiver->reception.sink;
    if (sink && sink->release)
        sink->release(receiver->reception.data);
    ros_queue_free(&receiver->waiting);
    free(receiver);
}

void ros_sweep_receivers(ros_node *node, bool all)
{
    for (ros_receiver *receiver = node->receivers, *next; receiver; receiver = next) {
        next = receiver->next;
        const ros_sink *sink = receiver->reception.sink;
        if (all || (sink && sink->is_wanted && !sink->is_wanted(receiver->reception.data)))
            ros_remove_receiver(node, receiver);
    }
}

static ros_receiver *find_receiver(const ros_node *node, uint64_t id)
{
    ros_receiver *receiver = node->receivers;
    while (receiver && receiver->reception.id != id)
        receiver = receiver->next;
    return receiver;
}

void ros_cancel(ros_node *node, uint64_t id)
{
    ros_lock(node);
    ros_receiver *receiver = find_receiver(node, id);
    if (receiver)
        ros_remove_receiver(node, receiver);
    ros_unlock(node);
}

bool ros_enqueue(ros_node *node, ros_receiver *receiver, ros_packet *packet, uint64_t caller)
{
    ros_announce(node, ROS_ANY_NEWS);
    return ros_queue_push(&receiver->waiting, (ros_queued){packet, ++node->arrivals, caller},
                          receiver->reception.limit);
}

/* Timers */

ros_outcome ros_start_timer(ros_node *node, int64_t period, bool once,
                            const ros_reception *reception)
{
    ros_lock(node);
    ros_receiver *receiver = ros_add_receiver(node, reception);
    if (receiver) {
        int64_t now = ros_node_time(node);
        receiver->timer = (ros_timer){.period = period > 0 ? period : 1,
                                      .due = now + period,
                                      .once = once,
                                      .event.expected = now};
        ros_announce(node, ROS_ANY_NEWS);
    }
    ros_unlock(node);
    return receiver ? ROS_DONE : ROS_NO_MEMORY;
}

/* A timer has at most one event waiting or running. */
static bool is_armed(const ros_receiver *receiver, int group)
{
    return receiver->timer.due != INT64_MAX && receiver->reception.group == group &&
           !receiver->waiting.count && !receiver->depth;
}

/* It keeps its phase, and leaves out the events that it has missed. */
static void fire(ros_timer *timer, int64_t now)
{
    timer->event.last_expected = timer->event.expected;
    timer->event.last_real = timer->event.real;
    timer->event.expected = timer->due;
    timer->event.real = now;
    timer->due = timer->once ? INT64_MAX : now + timer->period - (now - timer->due) % timer->period;
    timer->started = thread_now();
}

uint64_t ros_inbox_mark(ros_node *node, int group)
{
    ros_lock(node);
    int64_t now = ros_node_time(node);
    for (ros_receiver *receiver = node->receivers; receiver; receiver = receiver->next) {
        ros_timer *timer = &receiver->timer;
        if (!is_armed(receiver, group))
            continue;
        if (timer->due - now > timer->period) /* the clock has gone back */
            timer->due = now + timer->period;
        if (timer->due <= now)
            ros_enqueue(node, receiver, NULL, 0);
    }
    uint64_t mark = node->arrivals;
    ros_unlock(node);
    return mark;
}

int64_t ros_next_timer(ros_node *node, int group)
{
    int64_t next = INT64_MAX;
    ros_lock(node);
    for (const ros_receiver *receiver = node->receivers; receiver; receiver = receiver->next)
        if (is_armed(receiver, group) && receiver->timer.due < next)
            next = receiver->timer.due;
    ros_unlock(node);
    return next;
}

/* Taking */

static ros_receiver *first_in_line(const ros_node *node, int group, uint64_t mark,
                                   const void *taker)
{
    ros_receiver *first = NULL;
    for (ros_receiver *receiver = node->receivers; receiver; receiver = receiver->next) {
        const ros_queue *waiting = &receiver->waiting;
        if (waiting->count && receiver->reception.group == group &&
            (!receiver->depth || receiver->taker == taker) &&
            waiting->entries[waiting->first].order <= mark) {
            first = receiver;
            mark = waiting->entries[waiting->first].order;
        }
    }
    return first;
}

bool ros_inbox_take(ros_node *node, int group, uint64_t mark, const void *taker,
                    ros_delivery *delivery)
{
    ros_lock(node);
    ros_receiver *receiver = node->end ? NULL : first_in_line(node, group, mark, taker);
    if (receiver) {
        ros_queued entry = ros_queue_pop(&receiver->waiting);
        if (!entry.packet)
            fire(&receiver->timer, ros_node_time(node));
        receiver->taker = taker;
        receiver->depth++;
        *delivery = (ros_delivery){receiver->reception.id, receiver->reception.type, entry.packet,
                                   entry.caller, receiver->timer.event};
    }
    ros_unlock(node);
    return receiver;
}

void ros_inbox_finish(ros_node *node, ros_delivery *delivery)
{
    bool from_timer = !delivery->packet;
    ros_packet_release(delivery->packet);
    ros_lock(node);
    ros_receiver *receiver = find_receiver(node, delivery->receiver);
    if (receiver) {
        receiver->depth--;
        if (from_timer)
            receiver->timer.event.last_duration = thread_now() - receiver->timer.started;
        if (from_timer || receiver->waiting.count) /* for the threads that had to pass it over */
            ros_announce(node, ROS_ANY_NEWS);
        if (receiver->timer.once)
            ros_remove_receiver(node, receiver);
    }
    ros_unlock(node);
}
