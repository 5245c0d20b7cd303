/* Waiting for another thread or process, and ports for it to use. */
#ifndef RHEMS_TESTS_SUPPORT_WAITING_H
#define RHEMS_TESTS_SUPPORT_WAITING_H

#include "common/clock.h"
#include "tests/support/support.h"

#define TEST_DEADLINE_US INT64_C(30000000)

/* Evaluates the condition every millisecond until it holds. Fails the test at the deadline. */
#define WAIT_UNTIL(condition)                                                                                      \
    for (int64_t deadline_us = clock_monotonic_us() + TEST_DEADLINE_US; !(condition);                              \
         clock_sleep_until(clock_monotonic_us() + 1000))                                                           \
        if (clock_monotonic_us() > deadline_us)                                                                    \
    fail_msg("waited in vain for %s", #condition)

/* A TCP socket bound to a free port of 127.0.0.1. It refuses connections until it listens. */
int bind_free_port(int *port);

#endif
