#include "config/profile.h"

#include <math.h>

#include "common/number.h"

enum { DAYS_LOOKED_BACK = 14 };

static double mean_rate(const struct profile *profile, int64_t from_ms, int64_t to_ms)
{
    double sum = 0;
    for (int64_t at_ms = from_ms, until_ms; profile->rate_count && at_ms < to_ms; at_ms = until_ms) {
        const struct rate *rate = profile->rates;
        for (until_ms = to_ms;; rate++) {
            until_ms = min_i64(until_ms, window_steady_until(profile->calendar, &rate->when, at_ms));
            if (window_holds(profile->calendar, &rate->when, at_ms))
                break;
        }
        sum += rate->value * (double)(until_ms - at_ms);
    }
    return sum / (double)(to_ms - from_ms);
}

static double compose(const struct profile *profile, double column_value, int64_t from_ms, int64_t to_ms)
{
    return column_value * profile->scale + profile->offset + mean_rate(profile, from_ms, to_ms);
}

double profile_mean(const struct profile *profile, int64_t from_ms, int64_t to_ms)
{
    return compose(profile, profile->column ? series_mean(profile->column, from_ms, to_ms) : 0, from_ms, to_ms);
}

double profile_at(const struct profile *profile, int64_t time_ms)
{
    return profile_mean(profile, time_ms, time_ms + 1);
}

int64_t profile_known_until(const struct profile *profile, int64_t time_ms)
{
    const struct series *column = profile->column;
    if (!column)
        return time_ms;
    int64_t shift_ms = series_shift_ms(column, time_ms);
    int row = series_row(column, time_ms - shift_ms);
    return row >= 0 && row < column->count ? column->stamps_ms[row] + shift_ms : time_ms;
}

static double bridge(const struct series *column, int64_t from_ms, int64_t to_ms)
{
    int64_t data_end_ms = series_end_ms(column);
    int64_t back_ms = column->repeats ? 0 : max_i64(0, floor_to(from_ms - data_end_ms, DAY_MS));
    for (int day = 0; day <= DAYS_LOOKED_BACK; day++, back_ms += DAY_MS) {
        double value = series_mean(column, from_ms - back_ms, to_ms - back_ms);
        if (!isnan(value))
            return value;
    }
    for (int row = (int)min_i64(series_row(column, from_ms), column->count - 1); row >= 0; row--)
        if (!isnan(column->values[row]))
            return column->values[row];
    for (int row = 0; row < column->count; row++)
        if (!isnan(column->values[row]))
            return column->values[row];
    return NAN;
}

double profile_bridged(const struct profile *profile, int64_t from_ms, int64_t to_ms)
{
    return compose(profile, profile->column ? bridge(profile->column, from_ms, to_ms) : 0, from_ms, to_ms);
}

double profile_estimated(const struct profile *profile, int64_t from_ms, int64_t to_ms, int64_t known_until_ms)
{
    const struct series *column = profile->column;
    if (!column)
        return profile_mean(profile, from_ms, to_ms);
    known_until_ms = column->repeats ? known_until_ms : min_i64(known_until_ms, series_end_ms(column));
    int64_t first_back_ms = max_i64(DAY_MS, -floor_to(known_until_ms - to_ms, DAY_MS));
    double sum = 0, total = 0;
    for (int64_t back_ms = first_back_ms; back_ms < first_back_ms + WEEK_MS; back_ms += DAY_MS) {
        double value = series_mean(column, from_ms - back_ms, to_ms - back_ms);
        double weight = isnan(value) ? 0 : 1 + 2 * (total == 0) + (back_ms % WEEK_MS == 0);
        sum += weight ? weight * value : 0;
        total += weight;
    }
    return compose(profile,
                   total > 0 ? sum / total : bridge(column, from_ms - first_back_ms, to_ms - first_back_ms),
                   from_ms, to_ms);
}
