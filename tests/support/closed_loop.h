/* The control core against the simulator's physics, on simulated time, with real plans. */
#ifndef RHEMS_TESTS_SUPPORT_CLOSED_LOOP_H
#define RHEMS_TESTS_SUPPORT_CLOSED_LOOP_H

#include "controller/core/core.h"
#include "tests/support/support.h"
#include "tools/sim/plant.h"

struct closed_loop {
    struct site *site;
    struct core *core;
    struct plant *plant;
    struct reading *readings;
    int64_t now_ms;
    int plans;
    const char *silent;  /* points whose names begin with this are not read */
    const char *ignored; /* points whose names begin with this are not written */
    bool solver_broken;
};

/* Takes the site over, and completes its wiring. */
struct closed_loop closed_loop_open(struct site *site, struct core_options options, int64_t start_ms);
void closed_loop_run(struct closed_loop *loop, int64_t duration_ms);
double closed_loop_value(struct closed_loop *loop, const char *point);

/* Fails the test if the plant saw a rule broken, or a load go without. */
void assert_clean_audit(const struct closed_loop *loop);
void closed_loop_close(struct closed_loop *loop);

#endif
