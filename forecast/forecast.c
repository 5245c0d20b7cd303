#include "forecast/forecast.h"

#include <math.h>

#define FADE_HOURS 3.0

const struct profile *forecast_profile(const struct site *site, int quantity)
{
    return quantity < site->load_count ? &site->loads[quantity].power
                                       : &site->renewables[quantity - site->load_count].power;
}

/* The same hours of the last week's days, the nearest and the same weekday counting most. */
static double seasonal_kw(const struct history *history, const struct profile *profile, int64_t from_ms,
                          int64_t to_ms)
{
    static const double weights[] = {4, 2, 1, 1, 1, 1, 4};
    double sum = 0, total = 0;
    for (int day = 1; day <= COUNT_OF(weights); day++) {
        double past_kw = history_mean(history, from_ms - day * DAY_MS, to_ms - day * DAY_MS);
        sum += isnan(past_kw) ? 0 : weights[day - 1] * past_kw;
        total += isnan(past_kw) ? 0 : weights[day - 1];
    }
    if (total > 0)
        return sum / total;
    return profile->column ? NAN : profile_mean(profile, from_ms, to_ms);
}

struct forecast forecast_make(struct arena *arena, const struct site *site, int quantity,
                              const struct history *history, int64_t now_ms, double live_kw)
{
    const struct profile *profile = forecast_profile(site, quantity);
    bool is_load = quantity < site->load_count;
    double *values = ARENA_ARRAY(arena, double, site->step_count);
    double without_past_kw = is_load && !isnan(live_kw) ? live_kw : 0;
    double usual_now_kw = seasonal_kw(history, profile, now_ms, now_ms + MINUTE_MS);
    double surprise_kw = isnan(live_kw) ? 0 : live_kw - (isnan(usual_now_kw) ? without_past_kw : usual_now_kw);
    int64_t from_ms = now_ms;
    for (int t = 0; t < site->step_count; from_ms += site->step_ms[t++]) {
        double usual_kw = seasonal_kw(history, profile, from_ms, from_ms + site->step_ms[t]);
        double kept = is_load || t == 0 || !(usual_kw <= 0) ? exp(-hours_of(from_ms - now_ms) / FADE_HOURS) : 0;
        values[t] = fmax(0, (isnan(usual_kw) ? without_past_kw : usual_kw) + kept * surprise_kw);
    }
    return (struct forecast){values, values, values};
}
