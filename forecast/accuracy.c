#include "forecast/accuracy.h"

#include <math.h>

#include "common/number.h"

enum { SCORE_HALF_LIFE_HOURS = 7 * 24 };

void error_sums_add(struct error_sums *sums, double hours, double outcome_kw, double p10, double p50, double p90)
{
    if (isnan(outcome_kw) || isnan(p50))
        return;

    sums->error_kwh += hours * fabs(outcome_kw - p50);
    sums->outcome_kwh += hours * fabs(outcome_kw);

    /* A solar array's nights would flatter the coverage. */
    if (outcome_kw == 0 && p50 == 0)
        return;

    sums->scored_hours += hours;
    if (outcome_kw >= p10 && outcome_kw <= p90)
        sums->covered_hours += hours;
}

double error_sums_relative_error(const struct error_sums *sums)
{
    if (sums->outcome_kwh > 0)
        return sums->error_kwh / sums->outcome_kwh;
    return NAN;
}

double error_sums_coverage(const struct error_sums *sums)
{
    if (sums->scored_hours > 0)
        return sums->covered_hours / sums->scored_hours;
    return NAN;
}

static void decay_by_one_hour(struct error_sums *sums)
{
    double decay = exp2(-1.0 / SCORE_HALF_LIFE_HOURS);

    sums->error_kwh *= decay;
    sums->outcome_kwh *= decay;
    sums->scored_hours *= decay;
    sums->covered_hours *= decay;
}

/* The mean over one hour of values that go by step. NAN if the horizon ends before the hour does. */
static float hourly_mean_kw(const struct site *site, const double *values_kw, int64_t made_ms,
                            const int64_t *step_ms, int64_t hour_ms)
{
    int64_t hour_end_ms = hour_ms + HOUR_MS;
    int64_t step_start_ms = made_ms;
    double energy_kwh = 0;

    for (int t = 0; t < site->step_count; t++) {
        int64_t step_end_ms = step_start_ms + step_ms[t];
        int64_t overlap_ms = min_i64(step_end_ms, hour_end_ms) - max_i64(step_start_ms, hour_ms);

        energy_kwh += values_kw[t] * hours_of(max_i64(0, overlap_ms));
        step_start_ms = step_end_ms;
    }

    if (step_start_ms < hour_end_ms)
        return NAN;
    return (float)energy_kwh;
}

void accuracy_add_forecast(struct accuracy *accuracy, const struct site *site, const struct forecast *forecast,
                           int64_t made_ms, const int64_t *step_ms)
{
    int64_t first_hour_ms = floor_to(made_ms, HOUR_MS) + HOUR_MS;
    int slot = (int)(first_hour_ms / HOUR_MS % COUNT_OF(accuracy->pending));
    if (slot < 0 || accuracy->pending[slot].first_hour_ms == first_hour_ms)
        return;

    struct pending_forecast *pending = &accuracy->pending[slot];
    pending->first_hour_ms = first_hour_ms;
    for (int hour = 0; hour < ACCURACY_HOURS; hour++) {
        int64_t hour_ms = first_hour_ms + hour * HOUR_MS;

        pending->hours[hour].p10_kw = hourly_mean_kw(site, forecast->p10, made_ms, step_ms, hour_ms);
        pending->hours[hour].p50_kw = hourly_mean_kw(site, forecast->p50, made_ms, step_ms, hour_ms);
        pending->hours[hour].p90_kw = hourly_mean_kw(site, forecast->p90, made_ms, step_ms, hour_ms);
    }
}

double accuracy_median_kw(const struct accuracy *accuracy, int64_t time_ms, int lead_hours)
{
    int64_t first_hour_ms = floor_to(time_ms, HOUR_MS) - lead_hours * HOUR_MS;
    int slot = (int)(first_hour_ms / HOUR_MS % COUNT_OF(accuracy->pending));
    if (slot < 0 || accuracy->pending[slot].first_hour_ms != first_hour_ms)
        return NAN;

    return accuracy->pending[slot].hours[lead_hours].p50_kw;
}

void accuracy_score_last_hour(struct accuracy *accuracy, const struct history *history, int64_t now_ms)
{
    int64_t hour_ms = floor_to(now_ms, HOUR_MS) - HOUR_MS;
    if (hour_ms < accuracy->scored_until_ms)
        return;

    accuracy->scored_until_ms = hour_ms + HOUR_MS;
    decay_by_one_hour(&accuracy->next_hour);
    decay_by_one_hour(&accuracy->next_day);

    double outcome_kw = history_mean(history, hour_ms, hour_ms + HOUR_MS);
    for (int slot = 0; slot < COUNT_OF(accuracy->pending); slot++) {
        const struct pending_forecast *pending = &accuracy->pending[slot];
        int64_t lead_hours = (hour_ms - pending->first_hour_ms) / HOUR_MS;
        if (lead_hours < 0 || lead_hours >= ACCURACY_HOURS)
            continue;

        const struct hourly_quantiles *hour = &pending->hours[lead_hours];
        error_sums_add(&accuracy->next_day, 1, outcome_kw, hour->p10_kw, hour->p50_kw, hour->p90_kw);
        if (lead_hours == 0)
            error_sums_add(&accuracy->next_hour, 1, outcome_kw, hour->p10_kw, hour->p50_kw, hour->p90_kw);
    }
}
