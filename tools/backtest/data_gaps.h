/* Finds where the data for a backtest is missing, so that the report can warn of it. */
#ifndef RHEMS_TOOLS_BACKTEST_DATA_GAPS_H
#define RHEMS_TOOLS_BACKTEST_DATA_GAPS_H

#include "config/site.h"

/* All that is missing from one column. */
struct data_gap {
    const struct series *column;
    int64_t first_ms;   /* when a value is first missing */
    int64_t missing_ms; /* in total */
};

struct data_gaps {
    struct data_gap *items;
    int count;
};

/* Examines the columns of loads, renewables and prices. A column with no value at all in the span is an error. */
struct data_gaps data_gaps_find(struct arena *arena, const struct site *site, struct span span,
                                struct diagnostics *errors);

#endif
