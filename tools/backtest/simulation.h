/* Runs the control core on the simulated plant for the span of a backtest, and measures the outcome. */
#ifndef RHEMS_TOOLS_BACKTEST_SIMULATION_H
#define RHEMS_TOOLS_BACKTEST_SIMULATION_H

#include "controller/core/core.h"
#include "tools/backtest/outcome.h"
#include "tools/report/progress.h"

/* The outcome must be fresh from outcome_init(). `progress` may be NULL. */
void simulation_run(const struct site *site, struct core_options options, const struct timeline *timeline,
                    struct outcome *outcome, struct progress *progress);

#endif
