/* Estimates how much power a renewable has available, also while it is curtailed. */
#include "controller/assets/renewable/renewable.h"
#include "controller/core/tuning.h"

/* Added to each share of the power, so that the estimate also works near zero. */
#define RESOLUTION_KW 1.0

static void create(struct state_estimate *estimate, struct arena *arena)
{
    estimate->renewables = ARENA_ARRAY(arena, struct renewable_estimate, estimate->site->renewable_count);

    for (int i = 0; i < estimate->site->renewable_count; i++)
        estimate->renewables[i].limit_kw = INFINITY;
}

static void estimate_renewable(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct site *site = estimate->site;
    struct renewable_estimate *renewable = &estimate->renewables[index];

    double power_kw = fresh_value(estimate, scan->readings, site->renewables[index].io.power);
    renewable->power_kw = power_kw;
    scan->supply_kw[site->renewables[index].carrier] += fmax(0, power_kw);

    /* A source that an earlier run left limited is held where it is found. */
    bool first_reading = !renewable->taken_over && !isnan(power_kw);
    if (first_reading) {
        renewable->taken_over = true;
        if (isfinite(renewable->limit_kw))
            renewable->limit_kw = fmax(0, power_kw);
    }

    bool at_limit = power_kw >= tuning(TUNE_CURTAILED_SHARE) * renewable->limit_kw - RESOLUTION_KW;
    renewable->curtailed = at_limit && (scan->in_control || first_reading);
    if (!renewable->curtailed) {
        renewable->available_kw = power_kw;
        return;
    }

    /* The available power cannot be measured now. It is taken as the most that there is reason to expect. */
    double forecast_kw = scan->forecast_kw ? scan->forecast_kw[site->load_count + index] : 0;
    double probe_kw = tuning(TUNE_RENEWABLE_PROBE) * power_kw + RESOLUTION_KW;
    renewable->available_kw = fmax(renewable->available_kw, fmax(forecast_kw, probe_kw));
}

const struct asset_estimator renewable_estimator = {
    .create = create,
    .estimate = estimate_renewable,
};
