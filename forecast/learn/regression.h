/* Weighted ridge regression that aims at the median, so that odd days do not pull it. A row is one day. */
#ifndef RHEMS_FORECAST_LEARN_REGRESSION_H
#define RHEMS_FORECAST_LEARN_REGRESSION_H

#include "common/memory.h"

enum { REGRESSION_MAX_FEATURES = 72 };

/* Start as {.arena = ..., .rows = ...}. */
struct regression {
    struct arena *arena;
    int rows, count;
    float *features[REGRESSION_MAX_FEATURES];
};

/* A new feature, all zero, for the caller to fill. NAN counts as zero. */
float *regression_feature(struct regression *regression);
void regression_add(struct regression *regression, const float *values);
void regression_add_difference(struct regression *regression, const float *values, const float *less);

struct fit {
    float *values;   /* for every row, those without a target too */
    double optimism; /* errors on new rows are about this many times those on the rows learned from */
};

/* Learns from the rows that have a target and a weight. With few of them the fit stays near zero. `ridge` is how
 * many rows' worth of doubt each feature starts with. A feature is not followed far past the range learned on. */
struct fit regression_fit(struct regression *regression, const float *targets, const float *weights, double ridge);

/* Arrays of this length can be taken four at a time. */
float *rows_create(struct arena *arena, int rows);
float rows_dot(const float *a, const float *b, int rows);

#endif
