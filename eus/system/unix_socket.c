/* Sockets and the network's name tables. An address is a string that holds a struct sockaddr. */
#include "eus/data/errand.h"
#include "eus/system/unix.h"

#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

enum { DATAGRAM_LIMIT = 1 << 16, TABLE_ENTRY_BYTES = 4096 };

EUS_DEFUN(socket, "unix:socket", "(domain type &optional (protocol 0))",
          "A new socket's descriptor.")
{
    return eus_unix_result(socket(eus_arg_int(ctx, args, 0),
                                  eus_arg_int(ctx, args, 1) | SOCK_CLOEXEC,
                                  eus_arg_int_or(ctx, args, 2, 0)));
}

EUS_DEFUN(setsockopt, "unix:setsockopt", "(socket level option value)",
          "Sets an option of a socket to an integer.")
{
    int value = eus_arg_int(ctx, args, 3);
    return eus_unix_result(setsockopt(eus_arg_descriptor(ctx, args, 0, POLLIN),
                                      eus_arg_int(ctx, args, 1), eus_arg_int(ctx, args, 2), &value,
                                      sizeof value));
}

EUS_DEFUN(bind, "unix:bind", "(socket address)", "Gives a socket its address. Gives 0.")
{
    eus_buffer address = eus_arg_buffer(ctx, args, 1);
    return eus_unix_result(bind(eus_arg_descriptor(ctx, args, 0, POLLIN),
                                (struct sockaddr *)address.bytes, address.size));
}

EUS_DEFUN(listen, "unix:listen", "(socket &optional backlog)",
          "Has a socket take connections. Gives 0.")
{
    return eus_unix_result(
        listen(eus_arg_descriptor(ctx, args, 0, POLLIN), eus_arg_int_or(ctx, args, 1, SOMAXCONN)));
}

typedef struct exchange {
    int socket, flags;
    eus_buffer message, address;
    thread_time deadline;
    int failure;
} exchange;

static int64_t accept_one(void *data)
{
    return accept4(((const exchange *)data)->socket, NULL, NULL, SOCK_CLOEXEC);
}

EUS_DEFUN(accept, "unix:accept", "(socket)", "Waits for a connection and gives its descriptor.")
{
    exchange job = {.socket = eus_arg_descriptor(ctx, args, 0, POLLIN)};
    return eus_unix_result(eus_call_when_ready(ctx, job.socket, POLLIN, accept_one, &job));
}

/* A Unix-domain socket whose listener is busy cannot be polled, only tried again. */
static bool try_connect(void *data)
{
    exchange *job = data;
    int result = connect(job->socket, (struct sockaddr *)job->address.bytes, job->address.size);
    job->failure = result < 0 ? errno : 0;
    return job->failure != EAGAIN || thread_now() >= job->deadline;
}

static void connect_without_blocking(eus_context *ctx, void *data)
{
    exchange *job = data;
    fcntl(job->socket, F_SETFL, job->flags | O_NONBLOCK);
    eus_retry(ctx, try_connect, job);
    if (job->failure != EINPROGRESS || (job->flags & O_NONBLOCK))
        return;
    socklen_t size = sizeof job->failure;
    if (eus_wait_descriptor(ctx, job->socket, POLLOUT, job->deadline))
        getsockopt(job->socket, SOL_SOCKET, SO_ERROR, &job->failure, &size);
    else
        job->failure = ETIMEDOUT;
}

static void restore_flags(eus_context *ctx, void *data)
{
    (void)ctx;
    const exchange *job = data;
    fcntl(job->socket, F_SETFL, job->flags);
}

EUS_DEFUN(connect, "unix:connect", "(socket address &optional seconds)",
          "Connects a socket, within the seconds if they are given. Gives 0.")
{
    exchange job = {.socket = eus_arg_descriptor(ctx, args, 0, POLLIN),
                    .address = eus_arg_buffer(ctx, args, 1),
                    .deadline = eus_arg_deadline(ctx, args, 2)};
    job.flags = fcntl(job.socket, F_GETFL);
    eus_protect(ctx, connect_without_blocking, restore_flags, &job);
    return eus_fixnum(-job.failure);
}

static int64_t receive_one(void *data)
{
    const exchange *job = data;
    socklen_t size = job->address.size;
    return recvfrom(job->socket, job->message.bytes, job->message.size, job->flags | MSG_DONTWAIT,
                    (struct sockaddr *)job->address.bytes, size ? &size : NULL);
}

EUS_DEFUN(recvfrom, "unix:recvfrom", "(socket &optional buffer from (flags 0))",
          "Waits for a message and gives it as a string, or stores it in a buffer and gives its "
          "size. The sender's address is stored in from.")
{
    exchange job = {.socket = eus_arg_descriptor(ctx, args, 0, POLLIN),
                    .flags = eus_arg_int_or(ctx, args, 3, 0)};
    bool fresh = !eus_arg_is_true(args, 1);
    job.message = fresh ? (eus_buffer){eus_scratch(ctx, DATAGRAM_LIMIT), DATAGRAM_LIMIT}
                        : eus_arg_buffer(ctx, args, 1);
    if (eus_arg_is_true(args, 2))
        job.address = eus_arg_buffer(ctx, args, 2);
    int64_t size = job.flags & MSG_DONTWAIT
                       ? receive_one(&job)
                       : eus_call_when_ready(ctx, job.socket, POLLIN, receive_one, &job);
    if (!fresh || size < 0)
        return eus_unix_result(size);
    return eus_make_string(ctx, job.message.bytes, size < DATAGRAM_LIMIT ? size : DATAGRAM_LIMIT);
}

static int64_t send_one(void *data)
{
    const exchange *job = data;
    return sendto(job->socket, job->message.bytes, job->message.size,
                  job->flags | MSG_DONTWAIT | MSG_NOSIGNAL, (struct sockaddr *)job->address.bytes,
                  job->address.size);
}

EUS_DEFUN(sendto, "unix:sendto", "(socket address message &optional size (flags 0))",
          "Sends a datagram and gives its size.")
{
    exchange job = {.socket = eus_arg_descriptor(ctx, args, 0, POLLOUT),
                    .address = eus_arg_buffer(ctx, args, 1),
                    .message = eus_arg_sized_buffer(ctx, args, 2, 3),
                    .flags = eus_arg_int_or(ctx, args, 4, 0)};
    return eus_unix_result(eus_call_when_ready(ctx, job.socket, POLLOUT, send_one, &job));
}

static eus_value socket_name(eus_context *ctx, eus_args args, bool of_peer)
{
    struct sockaddr_storage storage;
    struct sockaddr *address = (struct sockaddr *)&storage;
    socklen_t size = sizeof storage;
    int socket = eus_arg_descriptor(ctx, args, 0, POLLIN);
    if ((of_peer ? getpeername(socket, address, &size) : getsockname(socket, address, &size)) < 0)
        return eus_unix_status(-1);
    return EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "lisp::bytes-as-address")),
                       eus_make_string(ctx, (const char *)address, size));
}

EUS_DEFUN(getpeername, "unix:getpeername", "(socket)", "The address of a connection's other end.")
{
    return socket_name(ctx, args, true);
}

EUS_DEFUN(getsockname, "unix:getsockname", "(socket)", "A socket's own address.")
{
    return socket_name(ctx, args, false);
}

EUS_DEFUN(htons, "unix::htons unix::ntohs", "(number)",
          "Converts 16 bits between this machine's byte order and the network's.")
{
    return eus_fixnum(htons((uint16_t)eus_arg_int(ctx, args, 0)));
}

/* Names. Looking one up may ask a server, so it is done outside the heap, and for a host as an
 * errand. */

typedef struct lookup {
    const char *name, *protocol;
    struct sockaddr_in address;
    bool found;
    int64_t number;
    const char *text;
    char storage[TABLE_ENTRY_BYTES];
} lookup;

/* A job is a lookup, and then its name. */
static void copy_query(void *job, void *data)
{
    lookup *copy = job;
    *copy = *(const lookup *)data;
    if (copy->name)
        copy->name = strncpy((char *)(copy + 1), copy->name, NI_MAXHOST - 1);
}

static void copy_answer(eus_context *ctx, void *job, void *data)
{
    (void)ctx;
    *(lookup *)data = *(const lookup *)job;
}

static void find_host(void *data)
{
    lookup *query = data;
    struct addrinfo *list, hints = {.ai_family = AF_INET};
    query->found = getaddrinfo(query->name, NULL, &hints, &list) == 0;
    if (query->found) {
        memcpy(&query->address, list->ai_addr, sizeof query->address);
        freeaddrinfo(list);
    }
}

EUS_DEFUN(gethostbyname, "unix:gethostbyname", "(name)",
          "(address 2) for a host, where the address is a string of four bytes; or else -1.")
{
    lookup query = {.name = eus_arg_c_string(ctx, args, 0)};
    static const eus_errand_type errand = {copy_query, find_host, copy_answer, NULL};
    eus_run_errand(ctx, &errand, sizeof query + NI_MAXHOST, &query);
    if (!query.found)
        return eus_fixnum(-1);
    return EUS_LIST(ctx, eus_make_string(ctx, (const char *)&query.address.sin_addr, 4),
                    eus_fixnum(AF_INET));
}

static void find_host_name(void *data)
{
    lookup *query = data;
    query->found = getnameinfo((struct sockaddr *)&query->address, sizeof query->address,
                               query->storage, sizeof query->storage, NULL, 0, NI_NAMEREQD) == 0;
}

EUS_DEFUN(gethostbyaddr, "unix:gethostbyaddr", "(address)",
          "The name of the host whose address is a string of four bytes, or else -1.")
{
    lookup query = {.address.sin_family = AF_INET};
    eus_buffer address = eus_arg_buffer(ctx, args, 0);
    if (address.size != sizeof query.address.sin_addr)
        eus_wrong_arg(ctx, args, 0, "a string of four bytes");
    memcpy(&query.address.sin_addr, address.bytes, address.size);
    static const eus_errand_type errand = {copy_query, find_host_name, copy_answer, NULL};
    eus_run_errand(ctx, &errand, sizeof query, &query);
    return query.found ? eus_c_string(ctx, query.storage) : eus_fixnum(-1);
}

static void find_service(void *data)
{
    lookup *query = data;
    struct servent entry, *found = NULL;
    getservbyname_r(query->name, query->protocol, &entry, query->storage, sizeof query->storage,
                    &found);
    query->found = found;
    query->number = found ? ntohs((uint16_t)found->s_port) : 0;
    query->text = found ? found->s_proto : NULL;
}

EUS_DEFUN(getservbyname, "unix:getservbyname", "(name &optional protocol)",
          "(port protocol) of a service, or else 0.")
{
    lookup query = {.name = eus_arg_c_string(ctx, args, 0),
                    .protocol = eus_arg_is_true(args, 1) ? eus_arg_c_string(ctx, args, 1) : NULL};
    eus_blocking(ctx, find_service, &query);
    return query.found ? EUS_LIST(ctx, eus_fixnum(query.number), eus_c_string(ctx, query.text))
                       : eus_fixnum(0);
}

static void find_protocol(void *data)
{
    lookup *query = data;
    struct protoent entry, *found = NULL;
    getprotobyname_r(query->name, &entry, query->storage, sizeof query->storage, &found);
    query->number = found ? found->p_proto : 0;
}

EUS_DEFUN(getprotobyname, "unix:getprotobyname", "(name)", "The number of a protocol, or else 0.")
{
    lookup query = {.name = eus_arg_c_string(ctx, args, 0)};
    eus_blocking(ctx, find_protocol, &query);
    return eus_fixnum(query.number);
}

static void find_network(void *data)
{
    lookup *query = data;
    struct netent entry, *found = NULL;
    int failure;
    getnetbyname_r(query->name, &entry, query->storage, sizeof query->storage, &found, &failure);
    query->found = found;
    query->number = found ? found->n_net : 0;
}

EUS_DEFUN(getnetbyname, "unix:getnetbyname", "(name)", "(number 2) of a network, or else 0.")
{
    lookup query = {.name = eus_arg_c_string(ctx, args, 0)};
    eus_blocking(ctx, find_network, &query);
    return query.found ? EUS_LIST(ctx, eus_fixnum(query.number), eus_fixnum(AF_INET))
                       : eus_fixnum(0);
}
