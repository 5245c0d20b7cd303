/* The perfect-foresight strategy of a backtest: the optimiser plans the span with every series known in advance. */
#ifndef RHEMS_TOOLS_BACKTEST_HINDSIGHT_H
#define RHEMS_TOOLS_BACKTEST_HINDSIGHT_H

#include "tools/backtest/outcome.h"

/* What is needed to put a price on the change in a storage's energy over the span. */
struct storage_valuation {
    double initial_kwh;
    double value_per_kwh; /* of the energy that is left at the end, at the last day's prices */
};

/* Returns an array by storage; NULL, with errors, if the last day of the span lacks data. */
struct storage_valuation *hindsight_value_storages(struct arena *arena, const struct site *site, struct span span,
                                                   struct diagnostics *errors);

/* Fills an outcome that is fresh from outcome_init(). A long span is planned in windows, each from the state in
 * which the last one ended. Returns false, after printing why, if a window has no plan. */
bool hindsight_run(const struct site *site, const struct timeline *timeline,
                   const struct storage_valuation *valuations, struct outcome *outcome);

#endif
