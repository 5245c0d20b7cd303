/* Forecasts of a site's loads and renewables from what was measured before now. docs/forecasts.md has the method.
 */
#ifndef RHEMS_FORECAST_FORECAST_H
#define RHEMS_FORECAST_FORECAST_H

#include "forecast/records.h"

/* One value a step, in kW. */
struct forecast {
    double *p10, *p50, *p90;
};

struct forecast_request {
    int64_t now_ms;
    const double *live_kw;  /* by quantity, NAN where there is no reading; or NULL */
    const int64_t *step_ms; /* NULL: the site's horizon */
    int step_count;
};

/* A forecast for each quantity. Measurements after `now_ms` are ignored; the weather and outside forecasts ahead
 * come from the site's data. It works on the records in place, so give it a copy. */
struct forecast *forecasts_make(struct arena *arena, struct records *records, struct forecast_request request);

#endif
