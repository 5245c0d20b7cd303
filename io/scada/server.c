#include "io/scada/server.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/number.h"
#include "common/thread.h"
#include "io/scada/frames.h"

#define SECOND_US INT64_C(1000000)

enum {
    NO_SOCKET = -1,
    SOCKET_BUFFER_BYTES = 16384, /* in each direction; it holds the replies to one burst */
};

const struct scada_limits scada_default_limits = {
    .frame_us = 5 * SECOND_US,
    .idle_us = 600 * SECOND_US,
    .evict_us = 30 * SECOND_US,
    .interval_us = SECOND_US / 100,
};

struct client {
    int socket;
    char peer[SCADA_PEER_SIZE];
    uint8_t bytes[FRAME_MAX_BYTES];
    int byte_count;

    bool has_asked;
    int64_t active_us;      /* its last request, or else its arrival */
    int64_t frame_began_us; /* if `byte_count` is not 0 */
    int64_t turn_us;        /* It is not served before this time. */
};

struct scada_server {
    struct scada_table *table;
    struct scada_limits limits;
    pthread_t thread;
    int stop_event;

    int listener;
    int64_t listener_turn_us;
    struct client clients[SCADA_MAX_CLIENTS];
};

/* A token bucket, kept as the time of the next turn. */
static int64_t next_turn_us(const struct scada_server *server, int64_t turn_us, int64_t now_us)
{
    int64_t interval_us = server->limits.interval_us;

    return max_i64(turn_us, now_us - (SCADA_BURST - 1) * interval_us) + interval_us;
}

static void drop(struct client *client)
{
    if (client->socket != NO_SOCKET)
        close(client->socket);
    *client = (struct client){.socket = NO_SOCKET};
}

/* A client that has never made a request gives way first, and then the one that has been silent longest. */
static bool gives_way_before(const struct client *client, const struct client *other)
{
    if (client->has_asked != other->has_asked)
        return !client->has_asked;

    return client->active_us < other->active_us;
}

/* Returns NULL if every place has a client that is at work. */
static struct client *find_place(struct scada_server *server, int64_t now_us)
{
    struct client *weakest = &server->clients[0];

    for (int i = 0; i < SCADA_MAX_CLIENTS; i++) {
        struct client *client = &server->clients[i];
        if (client->socket == NO_SOCKET)
            return client;
        if (gives_way_before(client, weakest))
            weakest = client;
    }

    bool is_at_work = weakest->has_asked && now_us - weakest->active_us < server->limits.evict_us;
    return is_at_work ? NULL : weakest;
}

static void accept_client(struct scada_server *server, int64_t now_us)
{
    /* A failure uses a turn too, so that running out of descriptors does not make the thread spin. */
    server->listener_turn_us = next_turn_us(server, server->listener_turn_us, now_us);

    struct sockaddr_storage address;
    socklen_t address_size = sizeof address;
    int connection =
        accept4(server->listener, (struct sockaddr *)&address, &address_size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (connection < 0)
        return;

    struct client *place = find_place(server, now_us);
    if (!place) {
        close(connection);
        return;
    }

    drop(place);
    *place = (struct client){.socket = connection, .active_us = now_us, .turn_us = INT64_MIN};
    getnameinfo((struct sockaddr *)&address, address_size, place->peer, sizeof place->peer, NULL, 0,
                NI_NUMERICHOST);
}

/* Returns false if the client has gone. */
static bool receive(struct client *client, int64_t now_us)
{
    size_t room = sizeof client->bytes - (size_t)client->byte_count;
    ssize_t count = recv(client->socket, client->bytes + client->byte_count, room, 0);
    if (count <= 0)
        return count < 0 && errno == EAGAIN;

    if (client->byte_count == 0)
        client->frame_began_us = now_us;
    client->byte_count += (int)count;
    return true;
}

/* Returns false if the reply does not fit into the socket, because the client does not read. */
static bool answer(struct scada_server *server, struct client *client, int length, int64_t now_us)
{
    uint8_t reply[FRAME_MAX_BYTES];
    int reply_length = scada_frame_answer(server->table, client->peer, client->bytes, length, reply);

    client->byte_count -= length;
    memmove(client->bytes, client->bytes + length, (size_t)client->byte_count);

    client->has_asked = true;
    client->active_us = now_us;
    client->frame_began_us = now_us;
    client->turn_us = next_turn_us(server, client->turn_us, now_us);

    return send(client->socket, reply, (size_t)reply_length, MSG_NOSIGNAL) == reply_length;
}

static bool awaits_bytes(const struct client *client)
{
    int length;

    return scada_frame_find(client->bytes, client->byte_count, &length) == FRAME_INCOMPLETE;
}

/* When the client must next be looked at, if it sends nothing more. */
static int64_t due_us(const struct scada_server *server, const struct client *client)
{
    if (!awaits_bytes(client))
        return client->turn_us;
    if (client->byte_count > 0)
        return client->frame_began_us + server->limits.frame_us;

    return client->active_us + server->limits.idle_us;
}

/* Answers one request at most, so that all clients take turns. Returns false if the client is to be dropped. */
static bool serve(struct scada_server *server, struct client *client, bool is_readable, int64_t now_us)
{
    if (is_readable && !receive(client, now_us))
        return false;
    if (now_us < due_us(server, client))
        return true;

    int length;
    bool is_complete = scada_frame_find(client->bytes, client->byte_count, &length) == FRAME_COMPLETE;
    return is_complete && answer(server, client, length, now_us);
}

enum { STOP_ENTRY = SCADA_MAX_CLIENTS, LISTENER_ENTRY, ENTRY_COUNT };

/* A client whose request awaits its turn is not read. TCP then holds back whatever else it sends. */
static void wait_for_work(const struct scada_server *server, struct pollfd entries[ENTRY_COUNT])
{
    int64_t now_us = clock_monotonic_us();
    int64_t wake_us = now_us + server->limits.idle_us;

    for (int i = 0; i < SCADA_MAX_CLIENTS; i++) {
        const struct client *client = &server->clients[i];
        entries[i] = (struct pollfd){.fd = awaits_bytes(client) ? client->socket : NO_SOCKET, .events = POLLIN};
        if (client->socket != NO_SOCKET)
            wake_us = min_i64(wake_us, due_us(server, client));
    }

    entries[STOP_ENTRY] = (struct pollfd){.fd = server->stop_event, .events = POLLIN};
    entries[LISTENER_ENTRY] = (struct pollfd){.fd = server->listener, .events = POLLIN};
    if (now_us < server->listener_turn_us) {
        entries[LISTENER_ENTRY].fd = NO_SOCKET;
        wake_us = min_i64(wake_us, server->listener_turn_us);
    }

    int64_t wait_ms = (max_i64(wake_us, now_us) - now_us + 999) / 1000;
    poll(entries, ENTRY_COUNT, (int)wait_ms);
}

static void *run_server(void *context)
{
    struct scada_server *server = context;

    while (true) {
        struct pollfd entries[ENTRY_COUNT];
        wait_for_work(server, entries);
        if (entries[STOP_ENTRY].revents)
            return NULL;

        int64_t now_us = clock_monotonic_us();
        for (int i = 0; i < SCADA_MAX_CLIENTS; i++) {
            struct client *client = &server->clients[i];
            if (client->socket != NO_SOCKET && !serve(server, client, entries[i].revents != 0, now_us))
                drop(client);
        }

        if (entries[LISTENER_ENTRY].revents)
            accept_client(server, now_us);
    }
}

static void set_option(int descriptor, int level, int option, int value)
{
    setsockopt(descriptor, level, option, &value, sizeof value);
}

/* Returns NO_SOCKET, with errno set, if it fails. */
static int listen_at(const struct addrinfo *address)
{
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0)
        return NO_SOCKET;

    /* Connections inherit the last three. */
    set_option(listener, SOL_SOCKET, SO_REUSEADDR, true);
    set_option(listener, SOL_SOCKET, SO_RCVBUF, SOCKET_BUFFER_BYTES);
    set_option(listener, SOL_SOCKET, SO_SNDBUF, SOCKET_BUFFER_BYTES);
    set_option(listener, IPPROTO_TCP, TCP_NODELAY, true);

    if (bind(listener, address->ai_addr, address->ai_addrlen) == 0 && listen(listener, SCADA_BURST) == 0)
        return listener;

    int cause = errno;
    close(listener);
    errno = cause;
    return NO_SOCKET;
}

static int open_listener(const char *url)
{
    struct url parsed;
    url_parse_listener(url, &parsed);

    char port[sizeof "65535"];
    snprintf(port, sizeof port, "%u", (uint16_t)parsed.port);

    struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *address;
    if (getaddrinfo(parsed.host, port, &hints, &address) != 0) {
        errno = EADDRNOTAVAIL;
        return NO_SOCKET;
    }

    int listener = listen_at(address);
    freeaddrinfo(address);
    return listener;
}

struct scada_server *scada_server_open(const char *url, struct scada_table *table, struct scada_limits limits)
{
    int listener = open_listener(url);
    if (listener == NO_SOCKET)
        return NULL;

    int stop_event = eventfd(0, EFD_CLOEXEC);
    if (stop_event < 0) {
        close(listener);
        return NULL;
    }

    struct scada_server *server = NEW(struct scada_server);
    *server =
        (struct scada_server){.table = table, .limits = limits, .stop_event = stop_event, .listener = listener};
    server->listener_turn_us = INT64_MIN;
    for (int i = 0; i < SCADA_MAX_CLIENTS; i++)
        server->clients[i].socket = NO_SOCKET;

    server->thread = thread_start(run_server, server);
    return server;
}

void scada_server_close(struct scada_server *server)
{
    if (!server)
        return;

    eventfd_write(server->stop_event, 1);
    pthread_join(server->thread, NULL);

    for (int i = 0; i < SCADA_MAX_CLIENTS; i++)
        drop(&server->clients[i]);
    close(server->listener);
    close(server->stop_event);
    free(server);
}
