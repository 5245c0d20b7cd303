/* A backtest: what three strategies of running a site would have cost over a span of its data.
 *
 * docs/backtest.md describes the method, and report.h prints the result. */
#ifndef RHEMS_TOOLS_BACKTEST_BACKTEST_H
#define RHEMS_TOOLS_BACKTEST_BACKTEST_H

#include "tools/backtest/data_gaps.h"
#include "tools/backtest/hindsight.h"
#include "tools/backtest/outcome.h"

enum strategy {
    STRATEGY_RHEMS,   /* the controller, on the simulator */
    STRATEGY_RULES,   /* its fallback rules alone, on the simulator */
    STRATEGY_PERFECT, /* the optimiser with perfect foresight */
    STRATEGY_COUNT,
};

extern const char *const strategy_names[STRATEGY_COUNT];

struct backtest {
    struct arena arena;
    const struct site *site;
    struct timeline timeline;
    struct data_gaps gaps;
    const struct storage_valuation *valuations; /* by storage */
    struct outcome outcomes[STRATEGY_COUNT];    /* filled by backtest_run() */
};

/* The site's wiring must be complete. Returns NULL, with errors, if its data does not reach the span. */
struct backtest *backtest_create(const struct site *site, struct span span, struct diagnostics *errors);
void backtest_destroy(struct backtest *backtest);

/* Runs all strategies, and shows its progress. Returns false, after printing why, if hindsight finds no plan. */
bool backtest_run(struct backtest *backtest);

#endif
