#include "io/supervisor.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/clock.h"

enum { PERIODS_TO_LAST = 4, FEEDS_IN_A_TIMEOUT = 8 };

struct supervisor {
    int socket;
    struct sockaddr_un address;
    socklen_t address_size;
    int64_t watchdog_us, fed_us; /* 0: no watchdog */
    const char *status;
};

static int64_t environment_number(const char *name, int64_t fallback)
{
    const char *text = getenv(name);
    return text ? strtoll(text, NULL, 10) : fallback;
}

struct supervisor *supervisor_open(void)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!path || (*path != '/' && *path != '@') || strlen(path) >= sizeof address.sun_path)
        return NULL;
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    if (*path == '@')
        *address.sun_path = '\0';
    struct supervisor *supervisor = NEW(struct supervisor);
    *supervisor =
        (struct supervisor){socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), address,
                            (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path)), .status = ""};
    if (environment_number("WATCHDOG_PID", getpid()) == getpid())
        supervisor->watchdog_us = environment_number("WATCHDOG_USEC", 0);
    return supervisor;
}

void supervisor_close(struct supervisor *supervisor)
{
    if (supervisor)
        close(supervisor->socket);
    free(supervisor);
}

void supervisor_tell(struct supervisor *supervisor, const char *format, ...)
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

void supervisor_expect(struct supervisor *supervisor, int64_t period_us)
{
    if (supervisor && supervisor->watchdog_us && supervisor->watchdog_us < PERIODS_TO_LAST * period_us) {
        supervisor->watchdog_us = PERIODS_TO_LAST * period_us;
        supervisor_tell(supervisor, "WATCHDOG_USEC=%lld", (long long)supervisor->watchdog_us);
    }
}

void supervisor_feed(struct supervisor *supervisor, const char *status)
{
    if (!supervisor)
        return;
    if (strcmp(status, supervisor->status) != 0)
        supervisor_tell(supervisor, "STATUS=%s", supervisor->status = status);
    if (supervisor->watchdog_us &&
        clock_monotonic_us() - supervisor->fed_us >= supervisor->watchdog_us / FEEDS_IN_A_TIMEOUT) {
        supervisor->fed_us = clock_monotonic_us();
        supervisor_tell(supervisor, "WATCHDOG=1");
    }
}
