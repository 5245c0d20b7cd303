/* Rolling-origin errors of the forecasts, beside those of two naive ones. */
#ifndef RHEMS_TOOLS_BACKTEST_SCORE_H
#define RHEMS_TOOLS_BACKTEST_SCORE_H

#include <jansson.h>

#include "forecast/accuracy.h"

enum forecaster { FORECASTER_RHEMS, FORECASTER_YESTERDAY, FORECASTER_LAST_WEEK, FORECASTER_COUNT };

struct score {
    int origins;
    struct tally (*tallies)[FORECASTER_COUNT]; /* by quantity */
};

/* Makes a forecast every `every_ms` of the span, each from the records before it, and judges it by the later ones.
 */
struct score score_forecasts(struct arena *arena, const struct records *records, struct span span,
                             int64_t every_ms);

json_t *score_json(const struct site *site, const struct score *score);
void score_print(const struct site *site, const struct score *score, FILE *out);

#endif
