/* For tests that wait for another thread or process, and need a port for it. */
#ifndef RHEMS_TESTS_SUPPORT_WAITING_H
#define RHEMS_TESTS_SUPPORT_WAITING_H

#include "common/clock.h"
#include "tests/support/support.h"

#define TEST_DEADLINE_US INT64_C(30000000)

/* Evaluates the condition every millisecond until it is true. The test fails at the deadline. */
#define WAIT_UNTIL(condition)                                                                                      \
    do {                                                                                                           \
        int64_t wait_deadline_us = clock_monotonic_us() + TEST_DEADLINE_US;                                        \
        while (!(condition))                                                                                       \
            wait_a_moment(wait_deadline_us, #condition);                                                           \
    } while (0)

/* Sleeps a millisecond. Past the deadline it fails the test, and names the condition. */
void wait_a_moment(int64_t deadline_us, const char *condition);

/* Returns a TCP socket that is bound to a free port of 127.0.0.1. It refuses connections until it listens. */
int bind_free_port(int *port);

#endif
