#include "tests/support/waiting.h"

#include <arpa/inet.h>

void wait_a_moment(int64_t deadline_us, const char *condition)
{
    if (clock_monotonic_us() > deadline_us)
        fail_msg("waited in vain for %s", condition);

    clock_sleep_until(clock_monotonic_us() + 1000);
}

int bind_free_port(int *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    int bound = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

    /* With port 0, the system chooses one. */
    assert_int_equal(bind(bound, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(bound, (struct sockaddr *)&address, &size), 0);

    *port = ntohs(address.sin_port);
    return bound;
}
