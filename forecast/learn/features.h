/* The features from which the regression predicts the error of the baseline. */
#ifndef RHEMS_FORECAST_LEARN_FEATURES_H
#define RHEMS_FORECAST_LEARN_FEATURES_H

#include "forecast/learn/regression.h"
#include "forecast/learn/training_set.h"

/* Returns a regression that has all the features, and is ready to be fitted. It lives in the set's arena. */
struct regression features_create(const struct training_set *set);

#endif
