/* Forecasts one step. Each step has a model of its own (the "direct" strategy), which is trained afresh on the same
 * time of day and the same lead time on every earlier day:
 *
 *   1. training_set.h gives a simple baseline forecast for each day.
 *   2. features.h and regression.h learn the baseline's error.
 *   3. quantiles.h finds the median and the band from what error remains. */
#ifndef RHEMS_FORECAST_LEARN_STEP_FORECAST_H
#define RHEMS_FORECAST_LEARN_STEP_FORECAST_H

#include "forecast/learn/quantiles.h"

/* The quantiles in kW of the target's mean over a span that lies after its origin. */
struct quantiles step_forecast(const struct target *target, const struct lag_features *lags, struct span span);

#endif
