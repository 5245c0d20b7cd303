#include "io/status/server.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/thread.h"
#include "io/status/address_private.h"

enum {
    MAX_LISTENERS = 2,
    BACKLOG = 16,
    MAX_GROUPS = 1024,
    NO_SOCKET = -1,
};

/* The thread looks this often whether it should stop, and tries again to listen. */
#define WAKE_UP_MS 1000

/* A client that does not read holds up the next one for this long at most. */
#define SEND_TIMEOUT_US 200000

/* After a failure such as a lack of descriptors, the thread must not spin. */
#define FAILURE_PAUSE_US 100000

struct listener {
    struct status_address address;
    int socket;
    bool failure_is_logged;
};

struct status_server {
    pthread_t thread;
    atomic_bool stop;
    struct listener listeners[MAX_LISTENERS];
    int listener_count;
    int wake_up[2]; /* a pipe, whose closing ends the thread's wait */

    pthread_mutex_t mutex; /* guards the rest, and is held only to copy it */
    char *status;
    int64_t set_us, valid_us;
};

static void try_to_listen(struct listener *listener)
{
    if (listener->socket != NO_SOCKET)
        return;

    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const struct sockaddr *name = (const struct sockaddr *)&listener->address.name;
    if (fd >= 0 && bind(fd, name, listener->address.length) == 0 && listen(fd, BACKLOG) == 0) {
        listener->socket = fd;
        return;
    }

    if (!listener->failure_is_logged)
        log_message(LOG_WARNING, "cannot serve 'rhems status' at @%s: %s", listener->address.name.sun_path + 1,
                    strerror(errno));
    listener->failure_is_logged = true;

    if (fd >= 0)
        close(fd);
}

/* An abstract socket has no permissions. These are the users who may read the packaged state folder. */
static bool is_allowed(int client)
{
    struct ucred peer;
    socklen_t length = sizeof peer;
    if (getsockopt(client, SOL_SOCKET, SO_PEERCRED, &peer, &length) != 0)
        return false;
    if (peer.uid == 0 || peer.uid == geteuid() || peer.gid == getegid())
        return true;

    gid_t groups[MAX_GROUPS];
    length = sizeof groups;
    if (getsockopt(client, SOL_SOCKET, SO_PEERGROUPS, groups, &length) != 0)
        return false;

    for (size_t i = 0; i < length / sizeof *groups; i++)
        if (groups[i] == getegid())
            return true;
    return false;
}

static const char *compose_answer(struct arena *arena, struct status_server *server)
{
    pthread_mutex_lock(&server->mutex);
    int64_t age_us = clock_monotonic_us() - server->set_us;
    const char *answer =
        arena_printf(arena, "{\"age_s\":%.1f,\"overdue\":%s,\"status\":%s}\n", (double)age_us / 1e6,
                     age_us > server->valid_us ? "true" : "false", server->status);
    pthread_mutex_unlock(&server->mutex);

    return answer;
}

static void answer_client(struct status_server *server, int listening_socket)
{
    int client = accept4(listening_socket, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client < 0) {
        clock_sleep_until(clock_monotonic_us() + FAILURE_PAUSE_US);
        return;
    }

    struct arena arena = {0};
    const char *rest = is_allowed(client) ? compose_answer(&arena, server) : "{\"refused\":true}\n";
    int64_t deadline_us = clock_monotonic_us() + SEND_TIMEOUT_US;

    while (*rest != '\0' && clock_monotonic_us() < deadline_us) {
        ssize_t sent = send(client, rest, strlen(rest), MSG_NOSIGNAL);
        if (sent >= 0)
            rest += sent;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = client, .events = POLLOUT}, 1, SEND_TIMEOUT_US / 1000);
        else
            break;
    }

    close(client);
    arena_release(&arena);
}

static void *serve(void *context)
{
    struct status_server *server = context;

    while (!server->stop) {
        struct pollfd waits[MAX_LISTENERS + 1];
        for (int i = 0; i < server->listener_count; i++) {
            try_to_listen(&server->listeners[i]);
            waits[i] = (struct pollfd){.fd = server->listeners[i].socket, .events = POLLIN};
        }
        waits[server->listener_count] = (struct pollfd){.fd = server->wake_up[0], .events = POLLIN};

        poll(waits, (nfds_t)server->listener_count + 1, WAKE_UP_MS);
        for (int i = 0; i < server->listener_count; i++)
            if (waits[i].revents != 0)
                answer_client(server, waits[i].fd);
    }
    return NULL;
}

static void add_listener(struct status_server *server, const char *path)
{
    struct listener *listener = &server->listeners[server->listener_count];

    *listener = (struct listener){.address = status_address_of(path), .socket = NO_SOCKET};
    server->listener_count++;
    try_to_listen(listener);
}

struct status_server *status_server_open(const char *state_dir, const char *site_path)
{
    struct status_server *server = NEW(struct status_server);

    pthread_mutex_init(&server->mutex, NULL);
    status_server_set(server, memory_strdup("null"), STATUS_START_UP_US);

    /* Without the pipe, closing only takes longer. */
    server->wake_up[0] = NO_SOCKET;
    server->wake_up[1] = NO_SOCKET;
    if (pipe2(server->wake_up, O_CLOEXEC) != 0)
        log_message(LOG_WARNING, "cannot open a pipe: %s", strerror(errno));

    add_listener(server, state_dir);
    if (site_path)
        add_listener(server, site_path);

    server->thread = thread_start(serve, server);
    return server;
}

void status_server_close(struct status_server *server)
{
    server->stop = true;
    close(server->wake_up[1]);
    pthread_join(server->thread, NULL);
    close(server->wake_up[0]);

    for (int i = 0; i < server->listener_count; i++)
        if (server->listeners[i].socket != NO_SOCKET)
            close(server->listeners[i].socket);

    pthread_mutex_destroy(&server->mutex);
    free(server->status);
    free(server);
}

void status_server_set(struct status_server *server, char *status, int64_t valid_us)
{
    pthread_mutex_lock(&server->mutex);
    char *old_status = server->status;
    server->status = status;
    server->set_us = clock_monotonic_us();
    server->valid_us = valid_us;
    pthread_mutex_unlock(&server->mutex);

    free(old_status);
}
