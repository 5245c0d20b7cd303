/* Exogenous inputs: what is known in advance, turned into an estimate of the target's level.
 *
 * To add an input, add it to the enum and give it a function in exogenous.c that returns a level for each row.
 * The regression then learns how far to trust it. */
#ifndef RHEMS_FORECAST_LEARN_EXOGENOUS_H
#define RHEMS_FORECAST_LEARN_EXOGENOUS_H

#include "forecast/learn/daily_window.h"

enum exogenous_input { EXOGENOUS_WEATHER, EXOGENOUS_EXTERNAL_FORECAST, EXOGENOUS_INPUT_COUNT };

/* The arrays go by row. All are NULL if the input is not available for row 0. */
struct exogenous_estimate {
    float *level;
    float *anomaly; /* the estimate minus its own normal */
    float *bias;    /* how much higher than the estimate the target has been on recent days */
};

struct exogenous_estimate exogenous_estimate(struct arena *arena, const struct daily_window *window,
                                             enum exogenous_input input);

#endif
