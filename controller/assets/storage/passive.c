#include "controller/assets/storage/passive.h"

#include "controller/core/tuning.h"

void passive_watch_saturation(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct storage *rating = &estimate->site->storages[index];
    struct storage_estimate *storage = &estimate->storages[index];
    const struct header_control *header = &estimate->carriers[rating->carrier].header;

    double forgotten = (double)estimate->elapsed_ms / (double)tuning_ms(TUNE_SATURATION_MEMORY);
    if (header->error < tuning(TUNE_HEADER_SATISFIED))
        storage->saturation_kw += forgotten * rating->max_discharge_kw;

    storage->saturation_kw = fmax(storage->saturation_kw, storage->power_kw);
    if (!storage_is_usable(storage) || !header->sagging)
        return;

    /* A limit that the level explains is already known. */
    double stated_kw = storage_max_discharge_kw(rating, storage->soc);
    double tolerance_kw = tuning(TUNE_SHORTFALL_SHARE) * rating->max_discharge_kw;
    bool working_hard = storage->power_kw > tuning(TUNE_SATURATION_FLOOR) * rating->max_discharge_kw;
    if (!working_hard || storage->power_kw > stated_kw - tolerance_kw)
        return;

    if (storage->power_kw < storage->saturation_kw - tolerance_kw)
        scan->plant_changed = true;
    storage->saturation_kw = storage->power_kw;
}

/* A proportional level control. It acts only near the ends of the range, and brings the level back from there. */
struct power_range passive_soft_range(const struct state_estimate *estimate, int index, double max_discharge_kw)
{
    const struct storage *rating = &estimate->site->storages[index];
    double soc = estimate->storages[index].soc;
    double rated_kw = fmax(rating->max_charge_kw, rating->max_discharge_kw);

    int64_t min_time_ms = max_i64(tuning_ms(TUNE_LEVEL_MIN_TIME), 2 * estimate->site->control.period_ms);
    double hours = fmax(hours_of(min_time_ms), tuning(TUNE_LEVEL_TIME_SHARE) * rating->capacity_kwh / rated_kw);
    double kw_per_soc = rating->capacity_kwh / hours;

    /* The margin takes up an error of half the rated power. */
    double margin = fmin(rated_kw / 2 / kw_per_soc, (rating->max_soc - rating->min_soc) / 3);
    double min_kw = (soc - rating->max_soc + margin) * kw_per_soc;
    double max_kw = (soc - rating->min_soc - margin) * kw_per_soc;

    max_kw = fmin(max_kw, (1 - tuning(TUNE_TANK_MARGIN)) * max_discharge_kw);
    return (struct power_range){fmin(min_kw, max_kw), max_kw};
}
