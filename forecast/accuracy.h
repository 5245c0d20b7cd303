/* Measures how good forecasts have been: their mean absolute error, and how often the outcome was in their band. */
#ifndef RHEMS_FORECAST_ACCURACY_H
#define RHEMS_FORECAST_ACCURACY_H

#include "forecast/forecast.h"

/* Running sums over forecasts and their outcomes. It starts as {0}. */
struct error_sums {
    double error_kwh, outcome_kwh;
    double scored_hours;  /* without hours in which both forecast and outcome were zero, such as nights */
    double covered_hours; /* those of them in which the outcome was between p10 and p90 */
};

/* Adds one forecast step. An outcome or a median of NAN is ignored. */
void error_sums_add(struct error_sums *sums, double hours, double outcome_kw, double p10, double p50, double p90);

/* The mean absolute error divided by the mean outcome. NAN if there were no outcomes. */
double error_sums_relative_error(const struct error_sums *sums);

/* The share of the outcomes that were between p10 and p90. NAN if there were none. */
double error_sums_coverage(const struct error_sums *sums);

enum { ACCURACY_HOURS = 24 };

/* A forecast as hourly means, kept until its outcomes are known. */
struct pending_forecast {
    int64_t first_hour_ms;
    struct hourly_quantiles {
        float p10_kw, p50_kw, p90_kw;
    } hours[ACCURACY_HOURS];
};

/* The live score of one quantity. One forecast is kept each hour, and is scored hour by hour as the outcomes come
 * in. The weight of an outcome halves each week. It starts as {0}. */
struct accuracy {
    struct error_sums next_hour, next_day;
    int64_t scored_until_ms;
    struct pending_forecast pending[ACCURACY_HOURS + 1]; /* a ring, indexed by the hour */
};

/* Keeps the forecast if it is the first of its hour. Its steps begin at `made_ms`, and have these lengths. */
void accuracy_add_forecast(struct accuracy *accuracy, const struct site *site, const struct forecast *forecast,
                           int64_t made_ms, const int64_t *step_ms);

/* The median for the hour that holds `time_ms`, from the forecast whose first whole hour was `lead_hours` before
 * that one. NAN if there is none. The lead must be less than ACCURACY_HOURS. */
double accuracy_median_kw(const struct accuracy *accuracy, int64_t time_ms, int lead_hours);

/* Scores the pending forecasts against the last complete hour. Further calls in the same hour do nothing. */
void accuracy_score_last_hour(struct accuracy *accuracy, const struct history *history, int64_t now_ms);

#endif
