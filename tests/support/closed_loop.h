/* The closed loop, as tests use it. */
#ifndef RHEMS_TESTS_SUPPORT_CLOSED_LOOP_H
#define RHEMS_TESTS_SUPPORT_CLOSED_LOOP_H

#include "tests/support/support.h"
#include "tools/backtest/loop.h"

/* Takes the site over, and completes its wiring. */
struct closed_loop closed_loop_open(struct site *site, struct core_options options, int64_t start_ms);
double closed_loop_value(struct closed_loop *loop, const char *point);

/* Fails the test if the plant saw a rule broken, or a load go without. */
void assert_clean_audit(const struct closed_loop *loop);

/* Fails the test if the planner ever did. */
void closed_loop_close(struct closed_loop *loop);

#endif
