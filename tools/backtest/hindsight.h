/* The optimiser's run of a backtest's span, with every series known. Private to tools/backtest/. */
#ifndef RHEMS_TOOLS_BACKTEST_HINDSIGHT_H
#define RHEMS_TOOLS_BACKTEST_HINDSIGHT_H

#include "tools/backtest/backtest.h"

/* Sets `initial_kwh` and `stored_value`. */
bool hindsight_value_stores(struct backtest *backtest, struct diagnostics *errors);

/* Fills the `perfect` outcome. A long span is planned in pieces, each from the state that the last one left. */
bool hindsight_run(struct backtest *backtest);

#endif
