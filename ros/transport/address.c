#include "ros/transport/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool ros_read_uri(const char *uri, ros_place *place)
{
    for (const char *at = uri; *at; at++)
        if (*at <= ' ' || *at > '~')
            return false;
    const char *host = strstr(uri, "://");
    if (!host)
        return false;
    host += 3;
    bool in_brackets = *host == '[';
    host += in_brackets;
    size_t length = strcspn(host, in_brackets ? "]" : ":/");
    const char *colon = host + length + (in_brackets && host[length]);
    if (!length || length >= ROS_HOST_SIZE || *colon != ':')
        return false;
    char *path;
    long port = strtol(colon + 1, &path, 10);
    if (port < 1 || port > UINT16_MAX || (*path && *path != '/') || strlen(path) >= ROS_HOST_SIZE)
        return false;
    snprintf(place->host, sizeof place->host, "%.*s", (int)length, host);
    snprintf(place->path, sizeof place->path, "%s", *path ? path : "/");
    place->port = (int)port;
    return true;
}

void ros_write_uri(char uri[ROS_URI_SIZE], const char *start, const char *host, int port,
                   const char *end)
{
    snprintf(uri, ROS_URI_SIZE, strchr(host, ':') ? "%s[%s]:%d%s" : "%s%s:%d%s", start, host, port,
             end);
}

static bool add_number(ros_addresses *addresses, const char *host)
{
    ros_address *address = &addresses->list[addresses->count];
    if (inet_pton(AF_INET, host, &address->version4.sin_addr) == 1)
        address->any.sa_family = AF_INET;
    else if (inet_pton(AF_INET6, host, &address->version6.sin6_addr) == 1)
        address->any.sa_family = AF_INET6;
    else
        return false;
    addresses->count++;
    return true;
}

bool ros_plain_addresses(const char *host, ros_addresses *addresses)
{
    memset(addresses, 0, sizeof *addresses);
    if (!strcmp(host, "localhost"))
        return add_number(addresses, "127.0.0.1") && add_number(addresses, "::1");
    return add_number(addresses, host);
}

typedef struct lookup {
    int descriptor;
    char host[ROS_HOST_SIZE];
} lookup;

static void add_family(ros_addresses *addresses, const struct addrinfo *found, int family)
{
    for (; found && addresses->count < ROS_ADDRESS_LIMIT; found = found->ai_next)
        if (found->ai_family == family)
            memcpy(&addresses->list[addresses->count++], found->ai_addr, found->ai_addrlen);
}

static void *look_up(void *data)
{
    lookup *job = data;
    ros_addresses addresses;
    memset(&addresses, 0, sizeof addresses);
    struct addrinfo *found;
    if (!getaddrinfo(job->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found)) {
        add_family(&addresses, found, AF_INET); /* first, since most nodes listen on no other */
        add_family(&addresses, found, AF_INET6);
        freeaddrinfo(found);
    }
    send(job->descriptor, &addresses, sizeof addresses, MSG_NOSIGNAL);
    close(job->descriptor);
    free(job);
    return NULL;
}

int ros_look_up(const char *host)
{
    int ends[2];
    lookup *job = malloc(sizeof *job);
    if (!job || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends) < 0) {
        free(job);
        return -1;
    }
    job->descriptor = ends[1];
    snprintf(job->host, sizeof job->host, "%s", host);
    pthread_t thread;
    int failure = ros_start_thread(&thread, look_up, job);
    if (!failure) {
        pthread_detach(thread);
        return ends[0];
    }
    close(ends[0]);
    close(ends[1]);
    free(job);
    errno = failure;
    return -1;
}

static ros_address listening_address(const char *host)
{
    ros_addresses given;
    ros_plain_addresses(host, &given);
    ros_address address = given.list[0];
    if (address.any.sa_family == AF_INET6) {
        if (!IN6_IS_ADDR_LOOPBACK(&address.version6.sin6_addr))
            address.version6.sin6_addr = in6addr_any;
    } else if (ntohl(address.version4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT != IN_LOOPBACKNET) {
        address.version4 = (struct sockaddr_in){.sin_family = AF_INET};
    }
    return address;
}

int ros_listen(const char *host, int *port)
{
    ros_address address = listening_address(host);
    socklen_t size = sizeof address;
    int listener = socket(address.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0)
        return -1;
    if (bind(listener, &address.any, size) < 0 || listen(listener, SOMAXCONN) < 0 ||
        getsockname(listener, &address.any, &size) < 0) {
        close(listener);
        return -1;
    }
    *port = ntohs(address.version4.sin_port); /* which lies where that of version 6 does */
    return listener;
}

int ros_start_thread(pthread_t *thread, void *(*function)(void *), void *data)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int failure = pthread_create(thread, NULL, function, data);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}
