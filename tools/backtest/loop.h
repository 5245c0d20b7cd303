/* The control core in a closed loop with the simulated plant, on simulated time and without sockets.
 *
 * A run repeats exactly. Planning takes no simulated time, and a new plan is followed from the next period. */
#ifndef RHEMS_TOOLS_BACKTEST_LOOP_H
#define RHEMS_TOOLS_BACKTEST_LOOP_H

#include "controller/core/core.h"
#include "tools/sim/plant.h"

struct closed_loop {
    const struct site *site;
    struct core *core;
    struct plant *plant;
    struct reading *readings; /* by point */
    int64_t now_ms;
    int plans, failed_plans; /* counted since the start */

    /* Faults that a test may inject between runs. */
    const char *silent;  /* points whose names begin with this are not read */
    const char *ignored; /* points whose names begin with this are not written */
    bool solver_broken;  /* every plan fails, and is not counted in `failed_plans` */
};

/* The site's wiring must be complete. */
struct closed_loop closed_loop_create(const struct site *site, struct core_options options, int64_t start_ms);
void closed_loop_run(struct closed_loop *loop, int64_t duration_ms);
void closed_loop_release(struct closed_loop *loop);

#endif
