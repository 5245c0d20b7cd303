/* The framing is done here, not by libmodbus, whose server blocks on a slow client and knows no gaps in a map. */
#include "tools/sim/server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/number.h"

/* The header: transaction, protocol (0), length of what follows, unit id. */
enum {
    PROTOCOL_AT = 2,
    LENGTH_AT = 4,
    UNIT_AT = 6,
    HEADER_BYTES = 7,
    FRAME_MAX_BYTES = HEADER_BYTES + PDU_MAX_BYTES
};

struct peer {
    const struct device *endpoint;
    uint8_t received[FRAME_MAX_BYTES];
    int length;
};

/* Both arrays have the listeners first, then the clients. */
struct server {
    struct pollfd *sockets;
    struct peer *peers;
    int listener_count, count;
};

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

/* No name is looked up. */
static bool loopback_address(const char *host, int port, union address *address)
{
    *address = (union address){.v6 = {.sin6_family = AF_INET6, .sin6_port = htons((uint16_t)port)}};
    if (inet_pton(AF_INET6, host, &address->v6.sin6_addr) == 1)
        return IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
    address->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    return inet_pton(AF_INET, strcmp(host, "localhost") ? host : "127.0.0.1", &address->v4.sin_addr) == 1 &&
           ntohl(address->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static void add_socket(struct server *server, int socket, const struct device *endpoint)
{
    server->sockets[server->count] = (struct pollfd){.fd = socket, .events = POLLIN};
    server->peers[server->count++] = (struct peer){.endpoint = endpoint};
}

/* Gives the device the port that was bound. False, with errno set, on failure. */
static bool listen_for(struct server *server, struct device *device)
{
    union address address;
    socklen_t size = sizeof address;
    loopback_address(device->host, device->port, &address);
    int listener = socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0)
        return false;
    add_socket(server, listener, device);
    server->listener_count++;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, &address.any, size) != 0 || listen(listener, SOMAXCONN) != 0 ||
        getsockname(listener, &address.any, &size) != 0)
        return false;
    device->port = ntohs(address.any.sa_family == AF_INET ? address.v4.sin_port : address.v6.sin6_port);
    return true;
}

static void check_addresses(const struct site *site, struct diagnostics *errors)
{
    union address address;
    if (!site->device_count)
        diagnostics_add(errors, site->path, 0,
                        "it lists no devices to serve; with --rig FILE its assets get registers of their own");
    for (const struct device *device = site->devices; device < site->devices + site->device_count; device++)
        if (!loopback_address(device->host, device->port, &address))
            diagnostics_add(
                errors, site->path, device->line,
                "%s: %s is not a loopback address; with --rig FILE the site is simulated on free local ports",
                device->name, device->host);
}

struct server *server_open(struct site *site, bool free_ports, struct diagnostics *errors)
{
    int errors_before = errors->count;
    if (!free_ports)
        check_addresses(site, errors);
    struct server *server = NEW(struct server);
    server->sockets = NEW_ARRAY(struct pollfd, site->device_count + SERVER_MAX_CLIENTS);
    server->peers = NEW_ARRAY(struct peer, site->device_count + SERVER_MAX_CLIENTS);
    struct device *as_given = NEW_ARRAY(struct device, site->device_count);
    for (int i = 0; i < site->device_count && errors->count == errors_before; i++) {
        struct device *device = &site->devices[i];
        int first = 0;
        for (as_given[i] = *device; !device_same_endpoint(&as_given[first], device);)
            first++;
        if (free_ports) {
            device->host = "127.0.0.1";
            device->port = first < i ? site->devices[first].port : 0;
        }
        if (first == i && !listen_for(server, device))
            diagnostics_add(errors, site->path, device->line, "%s: cannot listen on %s:%d: %s", device->name,
                            device->host, device->port, strerror(errno));
    }
    free(as_given);
    if (errors->count == errors_before)
        return server;
    server_close(server);
    return NULL;
}

void server_close(struct server *server)
{
    if (!server)
        return;
    for (int i = 0; i < server->count; i++)
        close(server->sockets[i].fd);
    free(server->sockets);
    free(server->peers);
    free(server);
}

void server_wait(struct server *server, int64_t until_monotonic_us)
{
    int64_t wait_us = max_i64(0, until_monotonic_us - clock_monotonic_us());
    struct timespec wait = {.tv_sec = (time_t)(wait_us / 1000000), .tv_nsec = (long)(wait_us % 1000000) * 1000};
    for (int i = 0; i < server->count; i++)
        server->sockets[i].revents = 0;
    ppoll(server->sockets, (nfds_t)server->count, &wait, NULL);
}

static void accept_client(struct server *server, int listener)
{
    int client = accept4(server->sockets[listener].fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client < 0)
        return;
    if (server->count - server->listener_count == SERVER_MAX_CLIENTS) {
        close(client);
        return;
    }
    setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    add_socket(server, client, server->peers[listener].endpoint);
}

/* False if the client has gone, does not speak Modbus, or no longer reads its replies. */
static bool answer_client(int socket, struct peer *peer, struct register_map *map)
{
    ssize_t arrived = recv(socket, peer->received + peer->length, sizeof peer->received - (size_t)peer->length, 0);
    if (arrived <= 0)
        return arrived < 0 && (errno == EAGAIN || errno == EINTR);
    for (peer->length += (int)arrived; peer->length >= HEADER_BYTES;) {
        int frame_bytes = UNIT_AT + word_at(peer->received + LENGTH_AT);
        if (word_at(peer->received + PROTOCOL_AT) || frame_bytes <= HEADER_BYTES || frame_bytes > FRAME_MAX_BYTES)
            return false;
        if (peer->length < frame_bytes)
            break;
        uint8_t reply[FRAME_MAX_BYTES];
        memcpy(reply, peer->received, HEADER_BYTES);
        int reply_bytes = HEADER_BYTES + registers_answer(map, peer->endpoint, peer->received[UNIT_AT],
                                                          peer->received + HEADER_BYTES, frame_bytes - HEADER_BYTES,
                                                          reply + HEADER_BYTES);
        put_word(reply + LENGTH_AT, reply_bytes - UNIT_AT);
        if (send(socket, reply, (size_t)reply_bytes, MSG_NOSIGNAL) != reply_bytes)
            return false;
        peer->length -= frame_bytes;
        memmove(peer->received, peer->received + frame_bytes, (size_t)peer->length);
    }
    return true;
}

void server_answer(struct server *server, struct register_map *map)
{
    for (int i = server->count - 1; i >= 0; i--) {
        if (!server->sockets[i].revents)
            continue;
        if (i < server->listener_count) {
            accept_client(server, i);
        } else if (!answer_client(server->sockets[i].fd, &server->peers[i], map)) {
            close(server->sockets[i].fd);
            server->sockets[i] = server->sockets[--server->count];
            server->peers[i] = server->peers[server->count];
        }
    }
}
