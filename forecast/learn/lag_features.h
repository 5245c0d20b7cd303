/* Lag features: what had happened just before each row's origin. They do not depend on the lead time, so all the
 * steps of one forecast share them. */
#ifndef RHEMS_FORECAST_LEARN_LAG_FEATURES_H
#define RHEMS_FORECAST_LEARN_LAG_FEATURES_H

#include "forecast/learn/exogenous.h"

/* The last 24 hours before the origin, in windows that are shorter the more recent they are. */
enum lag_window {
    LAG_0_TO_15_MIN,
    LAG_15_TO_60_MIN,
    LAG_1_TO_2_H,
    LAG_2_TO_4_H,
    LAG_4_TO_7_H,
    LAG_7_TO_12_H,
    LAG_12_TO_18_H,
    LAG_18_TO_24_H,
    LAG_WINDOW_COUNT
};

enum { MAX_RELATED_LOADS = 2, RELATED_LOAD_WINDOWS = 3 };

/* How one exogenous input behaved before the origin. The anomalies are NULL if the input was not available. */
struct exogenous_lags {
    float *latest_anomaly, *last_day_anomaly;
    float *latest_error; /* the latest level minus the estimate and its bias */
};

/* Every float array goes by row. */
struct lag_features {
    float *anomaly[LAG_WINDOW_COUNT];
    float *latest_level, *last_day_level, *last_week_level;
    struct exogenous_lags exogenous[EXOGENOUS_INPUT_COUNT];

    /* The anomalies of other carriers' loads, which respond to the same weather. */
    float *related_anomalies[MAX_RELATED_LOADS * RELATED_LOAD_WINDOWS];
    int related_count;

    /* similarity[row][i] says, from 0 to 1, how closely the last 24 hours of row + i resemble those of the row. */
    float **similarity;

    bool latest_normal_is_guess; /* the latest anomaly of row 0 is relative to a first guess */
    bool dormant;                /* the target is a load that has been at zero for days */
};

struct lag_features lag_features_create(struct arena *arena, const struct target *target);

#endif
