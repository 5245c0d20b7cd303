#include "io/status/client.h"

#include <errno.h>
#include <poll.h>
#include <pwd.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/clock.h"
#include "io/status/address_private.h"

/* The packaged service runs as this user. */
#define SERVICE_USER "rhems"

struct connection {
    int socket;
    int64_t deadline_us;
};

/* Any user could take the name while the daemon is stopped, and report that all is well. */
static bool is_trusted(int fd, const char *path)
{
    struct ucred peer;
    socklen_t length = sizeof peer;
    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &length) != 0)
        return false;

    struct stat file;
    bool owns_path = stat(path, &file) == 0 && file.st_uid == peer.uid;
    if (peer.uid == 0 || peer.uid == geteuid() || owns_path)
        return true;

    const struct passwd *service = getpwnam(SERVICE_USER);
    return service && service->pw_uid == peer.uid;
}

/* For jansson, which takes (size_t)-1 as a failure. */
static size_t receive(void *buffer, size_t size, void *context)
{
    const struct connection *connection = context;
    int64_t left_us = connection->deadline_us - clock_monotonic_us();
    struct pollfd wait = {.fd = connection->socket, .events = POLLIN};

    if (left_us <= 0 || poll(&wait, 1, (int)(left_us / 1000)) != 1)
        return (size_t)-1;
    return (size_t)read(connection->socket, buffer, size);
}

static enum status_outcome converse(int fd, const char *path, json_t **answer)
{
    struct status_address address = status_address_of(path);

    /* The queue of a daemon that accepts nobody fills up. */
    if (connect(fd, (const struct sockaddr *)&address.name, address.length) != 0)
        return errno == EAGAIN ? STATUS_SILENT : STATUS_NO_DAEMON;
    if (!is_trusted(fd, path))
        return STATUS_UNTRUSTED;

    struct connection connection = {fd, clock_monotonic_us() + STATUS_TIMEOUT_S * INT64_C(1000000)};
    json_t *json = json_load_callback(receive, &connection, JSON_DISABLE_EOF_CHECK, NULL);
    if (!json)
        return STATUS_SILENT;

    if (json_is_true(json_object_get(json, "refused"))) {
        json_decref(json);
        return STATUS_REFUSED;
    }

    *answer = json;
    return STATUS_ANSWERED;
}

enum status_outcome status_ask(const char *path, json_t **answer)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return STATUS_REFUSED;

    enum status_outcome outcome = converse(fd, path, answer);
    close(fd);
    return outcome;
}
