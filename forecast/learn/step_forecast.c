#include "forecast/learn/step_forecast.h"

#include <math.h>

#include "forecast/learn/features.h"
#include "forecast/learn/vector.h"

/* The penalty is worth about a month of days, so a short history stays near the baseline. */
#define RIDGE 32

/* Without a baseline, the band is 3 % either way at the origin, and widens to 30 %. */
#define FALLBACK_BAND_SHARE 0.3
#define FALLBACK_BAND_NARROWING 0.27

/* The latest reading decays towards the mean so far for a load, and towards zero for a renewable. */
static double persistence_kw(const struct training_set *set)
{
    const struct target *target = set->target;
    const struct history *history = target_history(target);
    if (history->count == 0 || target->kind == TARGET_SOLAR)
        return 0;

    double long_run_kw = 0;
    if (target->kind == TARGET_LOAD)
        long_run_kw = history_mean(history, history->first_ms, target->origin_ms);

    double latest_kw = history->means_kw[history->count - 1];
    return long_run_kw + set->persistence * (latest_kw - long_run_kw);
}

/* This serves for a solar array at night, and for a time of day that has never been measured. */
static struct quantiles fallback_forecast(const struct training_set *set)
{
    double median_kw = persistence_kw(set);
    double half_width_kw = fabs(median_kw) * (FALLBACK_BAND_SHARE - FALLBACK_BAND_NARROWING * set->persistence);

    return (struct quantiles){.p10 = median_kw - half_width_kw, .p50 = median_kw, .p90 = median_kw + half_width_kw};
}

static struct quantiles learned_forecast(const struct training_set *set)
{
    float *baseline_errors = vector_create(set->arena, set->rows);
    for (int row = 0; row < set->rows; row++)
        baseline_errors[row] = set->window.level[row] - set->baseline[row];

    struct regression regression = features_create(set);
    struct regression_fit fit = regression_fit(&regression, baseline_errors, set->weights, RIDGE);
    struct quantiles levels = quantiles_from_residuals(set, &fit);
    struct quantiles kw = {.p10 = kw_from_level(&set->window, 0, levels.p10),
                           .p50 = kw_from_level(&set->window, 0, levels.p50),
                           .p90 = kw_from_level(&set->window, 0, levels.p90)};

    /* A dormant load stays at zero, unless an external forecast says otherwise. Its p90 shows that it may start. */
    if (set->lags->dormant && !set->exogenous[EXOGENOUS_EXTERNAL_FORECAST].level) {
        kw.p10 = 0;
        kw.p50 = 0;
    }
    return kw;
}

struct quantiles step_forecast(const struct target *target, const struct lag_features *lags, struct span span)
{
    struct arena arena = {0};
    struct training_set set = training_set_create(&arena, target, lags, span);
    bool is_night = target->kind == TARGET_SOLAR && isnan(level_from_kw(&set.window, 0, 0));

    struct quantiles kw;
    if (is_night || isnan(set.baseline[0]))
        kw = fallback_forecast(&set);
    else
        kw = learned_forecast(&set);

    arena_release(&arena);
    return kw;
}
