/* Forecasts a site's loads and renewables from their history. docs/forecasts.md describes the method, and
 * learn/step_forecast.h is the place to start reading it. */
#ifndef RHEMS_FORECAST_FORECAST_H
#define RHEMS_FORECAST_FORECAST_H

#include "forecast/records.h"

/* The 10th, 50th and 90th percentiles in kW. Each array has one value for each step. */
struct forecast {
    double *p10, *p50, *p90;
};

struct forecast_request {
    int64_t now_ms;
    const double *live_kw;  /* optional: the present reading of each quantity, or NAN where there is none */
    const int64_t *step_ms; /* the lengths of the steps, or NULL for the site's horizon */
    int step_count;
};

/* Returns a forecast for each quantity. Measurements after `now_ms` are ignored. Future weather and external
 * forecasts come from the site's data files. It cleans and truncates the records, so give it a copy. */
struct forecast *forecasts_make(struct arena *arena, struct records *records, struct forecast_request request);

#endif
