/* Forecasts of a site's loads and renewables from what was measured before now.
 *
 * Quantities are numbered loads first, then renewables, each in the site's order. */
#ifndef RHEMS_FORECAST_FORECAST_H
#define RHEMS_FORECAST_FORECAST_H

#include "config/site.h"
#include "forecast/history.h"

static inline int forecast_quantity_count(const struct site *site)
{
    return site->load_count + site->renewable_count;
}

const struct profile *forecast_profile(const struct site *site, int quantity);

/* One value for each step of the site's horizon, in kW. */
struct forecast {
    double *p10, *p50, *p90;
};

/* `live_kw` is the reading at `now_ms`, or NAN. With no history, the site's first guess and that reading serve. */
struct forecast forecast_make(struct arena *arena, const struct site *site, int quantity,
                              const struct history *history, int64_t now_ms, double live_kw);

#endif
