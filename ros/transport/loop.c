/* The node's thread, and the links that it drives. */
#include "ros/transport/state.h"
#include "ros/wire/header.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { BELL, CONTROL_LISTENER, DATA_LISTENER, FIXED_ENTRIES };

#define SHORTAGE_PAUSE (ROS_SECOND / 10)
/* A node that is leaving gives up when for so long no peer has taken a byte or given an answer. */
#define PARTING_SILENCE (3 * ROS_SECOND)

ros_link *ros_link_open(ros_node *node, const ros_role *role, void *owner)
{
    ros_link *link = malloc(sizeof *link);
    if (link) {
        *link = (ros_link){node->links, ros_node_new_id(node), .role = role, .owner = owner,
                           .deadline = thread_now() + ROS_PATIENCE};
        node->links = link;
    }
    return link;
}

void ros_link_send(ros_node *node, ros_link *link, ros_packet *packet, size_t limit)
{
    bool was_idle = !link->connection.sending;
    ros_connection_send(&link->connection, packet, limit);
    node->must_ring |= was_idle && (link->connection.sending || link->connection.is_over);
}

void ros_link_dismiss(ros_node *node, ros_link *link)
{
    link->role = NULL;
    link->owner = NULL;
    link->connection.framing = ROS_FRAME_NOTHING;
    link->deadline = thread_now() + ROS_PATIENCE;
    if (link->connection.phase != ROS_CONNECTED)
        ros_connection_fail(&link->connection, "it is no longer needed");
    node->must_ring = true;
}

void ros_link_refuse(ros_link *link, const char *problem)
{
    ros_connection_fail(&link->connection, "%s", problem);
    link->connection.is_garbled = true;
}

void ros_link_establish(ros_node *node, ros_link *link, ros_packet *header, ros_framing framing)
{
    header->serial = link->id;
    link->header = ros_packet_hold(header);
    link->connection.framing = framing;
    link->deadline = THREAD_NEVER;
    ros_announce(node, ROS_ANY_NEWS);
}

ros_text ros_link_peer(const ros_link *link)
{
    return link->header ? ros_header_find(ros_body_of(link->header), "callerid")
                        : ros_text_of("a peer");
}

static bool is_spent(const ros_link *link)
{
    return link->connection.is_over || (!link->role && !link->connection.sending);
}

static void free_link(ros_node *node, ros_link *link)
{
    if (link->role && link->role->end)
        link->role->end(node, link);
    if (link->header)
        ros_announce(node, ROS_ANY_NEWS);
    ros_connection_close(&link->connection);
    ros_packet_release(link->header);
    free(link);
}

static void reap_links(ros_node *node, thread_time now)
{
    for (ros_link **place = &node->links, *link; (link = *place);) {
        if (now >= link->deadline)
            ros_connection_fail(&link->connection, "it has not answered in time");
        if (is_spent(link)) {
            *place = link->next;
            free_link(node, link);
        } else {
            place = &link->next;
        }
    }
}

static void drive_link(ros_node *node, ros_link *link, short events)
{
    if (!link->role && (events & POLLOUT)) /* a large last message may take its time */
        link->deadline = thread_now() + ROS_PATIENCE;
    ros_connection_advance(&link->connection, events);
    for (ros_packet *packet;
         !link->connection.is_garbled && (packet = ros_connection_receive(&link->connection));) {
        if (link->role && link->role->receive)
            link->role->receive(node, link, packet);
        ros_packet_release(packet);
    }
}

typedef struct loop {
    ros_node *node;
    ros_buffer entries;     /* of struct pollfd */
    thread_time deaf_until; /* after a lack of descriptors, since a listener stays ready */
    thread_time last_event;
    bool is_leaving;
} loop;

static void accept_links(loop *work, int listener, const ros_role *role, ros_framing framing)
{
    enum { AT_ONCE = 16 };
    for (int i = 0; i < AT_ONCE; i++) {
        int descriptor = accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
        if (descriptor < 0 && (errno == EAGAIN || errno == ECONNABORTED))
            return;
        ros_link *link = descriptor < 0 ? NULL : ros_link_open(work->node, role, NULL);
        if (!link) {
            ros_complain(work->node, "cannot accept a connection: %s", strerror(errno));
            work->deaf_until = thread_now() + SHORTAGE_PAUSE;
            if (descriptor >= 0)
                close(descriptor);
            return;
        }
        ros_connection_adopt(&link->connection, descriptor, framing);
    }
}

static thread_time earlier(thread_time a, thread_time b)
{
    return a < b ? a : b;
}

static void add_entry(loop *work, struct pollfd entry)
{
    ros_put(&work->entries, &entry, sizeof entry);
}

/* Gives the time at which a link needs care even if nothing happens. */
static thread_time list_descriptors(loop *work, thread_time now)
{
    ros_node *node = work->node;
    bool is_deaf = now < work->deaf_until;
    thread_time next = is_deaf ? work->deaf_until : THREAD_NEVER;
    is_deaf |= work->is_leaving;
    work->entries.length = 0;
    add_entry(work, (struct pollfd){node->bell, POLLIN, 0});
    add_entry(work, (struct pollfd){is_deaf ? -1 : node->control_listener, POLLIN, 0});
    add_entry(work, (struct pollfd){is_deaf ? -1 : node->data_listener, POLLIN, 0});
    for (ros_link *link = node->links; link; link = link->next) {
        link->entry = work->entries.length / sizeof(struct pollfd);
        add_entry(work, ros_connection_interest(&link->connection));
        next = earlier(next, is_spent(link) ? now : link->deadline);
    }
    return next;
}

static void serve_descriptors(loop *work, const struct pollfd *entries)
{
    ros_node *node = work->node;
    work->last_event = thread_now();
    if (entries[BELL].revents)
        eventfd_read(node->bell, &(eventfd_t){0});
    for (ros_link *link = node->links; link; link = link->next)
        if (link->entry && entries[link->entry].revents)
            drive_link(node, link, entries[link->entry].revents);
    if (entries[CONTROL_LISTENER].revents)
        accept_links(work, node->control_listener, &ros_control_role, ROS_FRAME_HTTP);
    if (entries[DATA_LISTENER].revents)
        accept_links(work, node->data_listener, &ros_greeting_role, ROS_FRAME_HEADER);
}

static void await_and_serve(loop *work, thread_time now, thread_time next)
{
    next = earlier(next, list_descriptors(work, now));
    size_t count = work->entries.length / sizeof(struct pollfd);
    if (work->entries.failed) {
        ros_buffer_free(&work->entries);
        next = now + SHORTAGE_PAUSE;
        count = 0;
    }
    int64_t pause = next <= now ? 0 : earlier(next - now, ROS_PATIENCE);
    struct pollfd *entries = (struct pollfd *)work->entries.bytes;
    work->node->must_ring = false;
    ros_unlock(work->node);
    int ready =
        ppoll(entries, count, &(struct timespec){pause / ROS_SECOND, pause % ROS_SECOND}, NULL);
    ros_lock(work->node);
    if (ready > 0)
        serve_descriptors(work, entries);
}

static void withdraw(ros_node *node)
{
    ros_sweep_receivers(node, true);
    ros_withdraw_publications(node);
    ros_unregister_all(node);
    for (ros_link *link = node->links; link; link = link->next)
        if (link != node->registrar.call)
            ros_link_dismiss(node, link);
}

void *ros_serve(void *data)
{
    ros_node *node = data;
    loop work = {.node = node};
    pthread_setname_np(pthread_self(), "nereus-ros");
    ros_lock(node);
    for (;;) {
        thread_time now = thread_now();
        if (node->end && !work.is_leaving) {
            work.is_leaving = true;
            work.last_event = now;
            withdraw(node);
        }
        ros_sweep_receivers(node, false);
        reap_links(node, now);
        thread_time next = earlier(ros_tend_registrar(node, now), ros_tend_sources(node, now));
        if (work.is_leaving) {
            thread_time last_moment = work.last_event + PARTING_SILENCE;
            if (!node->links || now >= last_moment)
                break;
            next = earlier(next, last_moment);
        }
        await_and_serve(&work, now, next);
    }
    reap_links(node, THREAD_NEVER);
    shutdown(node->control_listener, SHUT_RDWR);
    shutdown(node->data_listener, SHUT_RDWR);
    ros_unlock(node);
    ros_buffer_free(&work.entries);
    return NULL;
}
