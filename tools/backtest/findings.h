/* What a finished backtest shows, as figures and as sentences. */
#ifndef RHEMS_TOOLS_BACKTEST_FINDINGS_H
#define RHEMS_TOOLS_BACKTEST_FINDINGS_H

#include "tools/backtest/backtest.h"
#include "tools/report/sentences.h"

/* Of rhems against the rules. A penalty that rhems avoids is no saving, but one that it adds counts against it. */
struct saving {
    double amount;   /* negative if rhems is worse */
    double possible; /* the amount, and all that rhems is above the bound; NAN without a bound */
    double share;    /* of what is possible; NAN if that has no meaning */
};

struct saving backtest_saving(const struct backtest *backtest);

/* What was simulated. */
const char *findings_subtitle(struct arena *arena, const struct backtest *backtest);

/* The result, with the most important sentence first. */
struct sentences findings_results(struct arena *arena, const struct backtest *backtest);

/* What the reader must know before quoting the result. */
struct sentences findings_warnings(struct arena *arena, const struct backtest *backtest);

#endif
