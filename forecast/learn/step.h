/* The forecast for one window after the anchor, learned from the same question on every earlier day. */
#ifndef RHEMS_FORECAST_LEARN_STEP_H
#define RHEMS_FORECAST_LEARN_STEP_H

#include "forecast/learn/situation.h"

struct percentiles {
    double p10, p50, p90; /* kW */
};

struct percentiles step_forecast(const struct subject *subject, const struct situation *situation,
                                 struct span span);

#endif
