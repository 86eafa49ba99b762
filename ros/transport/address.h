/* URIs, host names and listening sockets. No function here waits. */
#ifndef ROS_TRANSPORT_ADDRESS_H
#define ROS_TRANSPORT_ADDRESS_H

#include <netinet/in.h>
#include <pthread.h>
#include <stdbool.h>

enum { ROS_HOST_SIZE = 256, ROS_URI_SIZE = ROS_HOST_SIZE + 32, ROS_ADDRESS_LIMIT = 8 };

typedef struct ros_place {
    char host[ROS_HOST_SIZE];
    int port;
    char path[ROS_HOST_SIZE];
} ros_place;

/* SCHEME://HOST:PORT/PATH, of printable characters. */
bool ros_read_uri(const char *uri, ros_place *place);
/* `start` is the scheme with its slashes, or "", and `end` what follows the port. */
void ros_write_uri(char uri[ROS_URI_SIZE], const char *start, const char *host, int port,
                   const char *end);

typedef union ros_address {
    struct sockaddr any;
    struct sockaddr_in version4;
    struct sockaddr_in6 version6;
} ros_address;

typedef struct ros_addresses {
    ros_address list[ROS_ADDRESS_LIMIT];
    unsigned count;
} ros_addresses;

/* For a number, and for "localhost". False if the name has to be looked up. */
bool ros_plain_addresses(const char *host, ros_addresses *addresses);
/* Looks a name up on a thread of its own, since that can neither be polled nor interrupted. Gives
 * a descriptor from which one ros_addresses can then be read, or -1. Closing it early is safe. */
int ros_look_up(const char *host);

/* A socket on a free port, or -1. If `host` is a loopback address it listens there alone. */
int ros_listen(const char *host, int *port);

/* As pthread_create, but no signal is ever delivered to the thread. */
int ros_start_thread(pthread_t *thread, void *(*function)(void *), void *data);

#endif
