#include "forecast/accuracy.h"

#include <math.h>

#include "common/number.h"

void tally_add(struct tally *tally, double hours, double outcome_kw, double p10, double p50, double p90)
{
    if (isnan(outcome_kw + p50))
        return;
    tally->error_kwh += hours * fabs(outcome_kw - p50);
    tally->outcome_kwh += hours * fabs(outcome_kw);
    if (outcome_kw == 0 && p50 == 0)
        return;
    tally->banded_hours += hours;
    tally->inside_hours += outcome_kw >= p10 && outcome_kw <= p90 ? hours : 0;
}

double tally_error(const struct tally *tally)
{
    return tally->outcome_kwh > 0 ? tally->error_kwh / tally->outcome_kwh : NAN;
}

double tally_coverage(const struct tally *tally)
{
    return tally->banded_hours > 0 ? tally->inside_hours / tally->banded_hours : NAN;
}

static void fade(struct tally *tally)
{
    double kept = exp2(-1.0 / (7 * 24));
    *tally = (struct tally){kept * tally->error_kwh, kept * tally->outcome_kwh, kept * tally->banded_hours,
                            kept * tally->inside_hours};
}

/* NAN unless the horizon covers the whole hour. */
static float hour_mean(const struct site *site, const double *values, int64_t from_ms, int64_t hour_ms)
{
    double sum = 0;
    for (int t = 0; t < site->step_count; from_ms += site->step_ms[t++])
        sum += values[t] * hours_of(max_i64(0, min_i64(from_ms + site->step_ms[t], hour_ms + HOUR_MS) -
                                                   max_i64(from_ms, hour_ms)));
    return from_ms >= hour_ms + HOUR_MS ? (float)sum : NAN;
}

void accuracy_note(struct accuracy *accuracy, const struct site *site, const struct forecast *forecast,
                   int64_t made_ms)
{
    int64_t first_hour_ms = floor_to(made_ms, HOUR_MS) + HOUR_MS;
    int slot = (int)(first_hour_ms / HOUR_MS % COUNT_OF(accuracy->kept));
    if (slot < 0 || accuracy->kept[slot].first_hour_ms == first_hour_ms)
        return;
    accuracy->kept[slot].first_hour_ms = first_hour_ms;
    const double *percentiles[] = {forecast->p10, forecast->p50, forecast->p90};
    for (int hour = 0; hour < ACCURACY_HOURS; hour++)
        for (int i = 0; i < COUNT_OF(percentiles); i++)
            accuracy->kept[slot].kw[hour][i] =
                hour_mean(site, percentiles[i], made_ms, first_hour_ms + hour * HOUR_MS);
}

void accuracy_judge(struct accuracy *accuracy, const struct history *history, int64_t now_ms)
{
    int64_t hour_ms = floor_to(now_ms, HOUR_MS) - HOUR_MS;
    if (hour_ms < accuracy->judged_until_ms)
        return;
    accuracy->judged_until_ms = hour_ms + HOUR_MS;
    double outcome_kw = history_mean(history, hour_ms, hour_ms + HOUR_MS);
    fade(&accuracy->next_hour);
    fade(&accuracy->next_day);
    for (int slot = 0; slot < COUNT_OF(accuracy->kept); slot++) {
        int64_t ahead = (hour_ms - accuracy->kept[slot].first_hour_ms) / HOUR_MS;
        if (ahead < 0 || ahead >= ACCURACY_HOURS)
            continue;
        const float *kw = accuracy->kept[slot].kw[ahead];
        tally_add(&accuracy->next_day, 1, outcome_kw, kw[0], kw[1], kw[2]);
        if (!ahead)
            tally_add(&accuracy->next_hour, 1, outcome_kw, kw[0], kw[1], kw[2]);
    }
}
