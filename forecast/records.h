/* All the time series that a site's forecasts learn from. Each series is called a track, and has one history.
 *
 * The *quantities* to forecast are the loads and then the renewables, in the order of the site file. The tracks
 * are numbered in three groups:
 *
 *     the measurements of each quantity | the external forecast of each quantity | each weather variable */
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

static inline int external_forecast_track(const struct site *site, int quantity)
{
    return forecast_quantity_count(site) + quantity;
}

static inline int weather_track(const struct site *site, enum weather weather)
{
    return 2 * forecast_quantity_count(site) + (int)weather;
}

/* NULL if the quantity is a load. */
static inline const struct renewable *quantity_renewable(const struct site *site, int quantity)
{
    if (quantity < site->load_count)
        return NULL;
    return &site->renewables[quantity - site->load_count];
}

/* "loads" or "renewables". */
const char *quantity_section(const struct site *site, int quantity);
const char *quantity_name(const struct site *site, int quantity);

/* What the site file gives for the track. */
const struct profile *track_profile(const struct site *site, int track);

/* The track's name in the database: "loads.buildings", "renewables.pv.forecast" or "weather.temperature". */
const char *track_name(struct arena *arena, const struct site *site, int track);

/* Every track starts empty. The site must outlive the result. */
struct records records_create(const struct site *site);

/* Fills every track from the site's data files, as history_seed() does. */
void records_seed(struct records *records, int64_t until_ms);

/* After a reload, merges in the old site's tracks of the same name. Their values replace those from data files. */
void records_merge(struct records *records, const struct records *old);

struct records records_copy(const struct records *records);
void records_release(struct records *records);

#endif
