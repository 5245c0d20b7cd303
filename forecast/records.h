/* All that a site's forecasts learn from: a history for each track.
 *
 * The *quantities* to forecast are the loads and then the renewables, each in the site's order. They are the first
 * tracks. Each one's outside forecast follows, and then the weather. */
#ifndef RHEMS_FORECAST_RECORDS_H
#define RHEMS_FORECAST_RECORDS_H

#include "config/site.h"
#include "forecast/history.h"

struct records {
    const struct site *site;
    struct history *tracks;
    int count;
};

static inline int forecast_quantity_count(const struct site *site)
{
    return site->load_count + site->renewable_count;
}

static inline int outside_track(const struct site *site, int quantity)
{
    return forecast_quantity_count(site) + quantity;
}

static inline int weather_track(const struct site *site, enum weather weather)
{
    return 2 * forecast_quantity_count(site) + (int)weather;
}

/* NULL for a load. */
static inline const struct renewable *quantity_renewable(const struct site *site, int quantity)
{
    return quantity < site->load_count ? NULL : &site->renewables[quantity - site->load_count];
}

const char *quantity_section(const struct site *site, int quantity);
const char *quantity_name(const struct site *site, int quantity);
const struct profile *track_profile(const struct site *site, int track);

/* "loads.buildings", "renewables.pv.forecast" or "weather.temperature". */
const char *track_name(struct arena *arena, const struct site *site, int track);

struct records records_create(const struct site *site);

/* history_seed() for every track. */
void records_seed(struct records *records, int64_t until_ms);

/* From the records of another site, the tracks of the same name. They come before what the data files gave. */
void records_take_over(struct records *records, const struct records *old);
struct records records_copy(const struct records *records);
void records_release(struct records *records);

#endif
