#include "io/supervisor.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/clock.h"

enum {
    /* One slow period must not get the daemon restarted. */
    MIN_PERIODS_PER_TIMEOUT = 4,

    /* More keep-alive messages than this would only load systemd. */
    MAX_FEEDS_PER_TIMEOUT = 8,
};

struct supervisor {
    int socket;
    struct sockaddr_un address;
    socklen_t address_size;

    int64_t watchdog_timeout_us; /* 0: there is no watchdog */
    int64_t last_fed_us;
    const char *last_status;
};

static int64_t environment_number(const char *name, int64_t fallback)
{
    const char *text = getenv(name);
    if (!text)
        return fallback;

    return strtoll(text, NULL, 10);
}

/* 0 if there is no watchdog, or if it watches another process. */
static int64_t watchdog_timeout_us(void)
{
    if (environment_number("WATCHDOG_PID", getpid()) != getpid())
        return 0;

    return environment_number("WATCHDOG_USEC", 0);
}

struct supervisor *supervisor_open(void)
{
    const char *path = getenv("NOTIFY_SOCKET");
    if (!path)
        return NULL;

    struct sockaddr_un address = {.sun_family = AF_UNIX};
    bool is_abstract = path[0] == '@';
    if ((path[0] != '/' && !is_abstract) || strlen(path) >= sizeof address.sun_path)
        return NULL;

    /* The name of an abstract socket begins with a zero byte. */
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    if (is_abstract)
        address.sun_path[0] = '\0';

    struct supervisor *supervisor = NEW(struct supervisor);
    supervisor->socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    supervisor->address = address;
    supervisor->address_size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path));
    supervisor->watchdog_timeout_us = watchdog_timeout_us();
    supervisor->last_status = "";
    return supervisor;
}

void supervisor_close(struct supervisor *supervisor)
{
    if (!supervisor)
        return;

    close(supervisor->socket);
    free(supervisor);
}

void supervisor_notify(struct supervisor *supervisor, const char *format, ...)
{
    if (!supervisor)
        return;

    char message[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    sendto(supervisor->socket, message, strlen(message), MSG_NOSIGNAL, (struct sockaddr *)&supervisor->address,
           supervisor->address_size);
}

void supervisor_extend_watchdog(struct supervisor *supervisor, int64_t period_us)
{
    if (!supervisor || supervisor->watchdog_timeout_us == 0)
        return;

    int64_t needed_us = MIN_PERIODS_PER_TIMEOUT * period_us;
    if (supervisor->watchdog_timeout_us < needed_us) {
        supervisor->watchdog_timeout_us = needed_us;
        supervisor_notify(supervisor, "WATCHDOG_USEC=%lld", (long long)needed_us);
    }
}

void supervisor_feed_watchdog(struct supervisor *supervisor, const char *status)
{
    if (!supervisor)
        return;

    if (strcmp(status, supervisor->last_status) != 0) {
        supervisor->last_status = status;
        supervisor_notify(supervisor, "STATUS=%s", status);
    }
    if (supervisor->watchdog_timeout_us == 0)
        return;

    int64_t now_us = clock_monotonic_us();
    if (now_us - supervisor->last_fed_us >= supervisor->watchdog_timeout_us / MAX_FEEDS_PER_TIMEOUT) {
        supervisor->last_fed_us = now_us;
        supervisor_notify(supervisor, "WATCHDOG=1");
    }
}
