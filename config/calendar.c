#include "config/calendar.h"

#include "common/number.h"

int calendar_day_kind(const struct calendar *calendar, int64_t local_ms)
{
    struct civil_time date = timestamp_civil(local_ms);
    for (int i = 0; i < calendar->holiday_count; i++) {
        const struct holiday *holiday = &calendar->holidays[i];
        if (holiday->day == date.day && holiday->month == date.month &&
            (!holiday->year || holiday->year == date.year))
            return DAY_HOLIDAY;
    }
    return calendar->country && country_has_holiday(calendar->country, local_ms) ? DAY_HOLIDAY : date.weekday;
}

bool window_holds(const struct calendar *calendar, const struct window *window, int64_t time_ms)
{
    if (time_ms < window->from_ms || time_ms >= window->to_ms)
        return false;
    int64_t local_ms = zone_to_local(calendar->zone, time_ms);
    struct civil_time local = timestamp_civil(local_ms);
    bool begun = local.day_ms >= window->from_day_ms, not_ended = local.day_ms < window->to_day_ms;
    bool in_hours = window->from_day_ms < window->to_day_ms ? begun && not_ended : begun || not_ended;
    return in_hours && (window->months >> (local.month - 1) & 1) &&
           (window->days >> calendar_day_kind(calendar, local_ms) & 1);
}

int64_t window_steady_until(const struct calendar *calendar, const struct window *window, int64_t time_ms)
{
    /* Midnights and clock changes fall on quarter hours in every zone. */
    int64_t until_ms = floor_to(time_ms, 15 * MINUTE_MS) + 15 * MINUTE_MS;
    int64_t local_ms = zone_to_local(calendar->zone, time_ms);
    int64_t midnight_ms = time_ms - (local_ms - floor_to(local_ms, DAY_MS));
    int64_t edges_ms[] = {window->from_ms, window->to_ms, midnight_ms + window->from_day_ms,
                          midnight_ms + window->to_day_ms};
    for (int i = 0; i < COUNT_OF(edges_ms); i++)
        if (edges_ms[i] > time_ms)
            until_ms = min_i64(until_ms, edges_ms[i]);
    return until_ms;
}

bool window_touches(const struct calendar *calendar, const struct window *window, struct span span)
{
    int64_t end_ms = min_i64(span.to_ms, window->to_ms);
    for (int64_t at_ms = max_i64(span.from_ms, window->from_ms); at_ms < end_ms;
         at_ms = window_steady_until(calendar, window, at_ms))
        if (window_holds(calendar, window, at_ms))
            return true;
    return false;
}

struct span period_around(const struct calendar *calendar, struct period period, int64_t time_ms)
{
    int64_t local_ms = zone_to_local(calendar->zone, time_ms);
    struct civil_time date = timestamp_civil(local_ms);
    struct span local = {local_ms - date.day_ms, local_ms - date.day_ms + DAY_MS};
    int month = date.day < period.first_day ? date.month - 1 : date.month;
    switch (period.kind) {
    case PERIOD_ENDLESS:
        return (struct span){-FOREVER_MS, FOREVER_MS};
    case PERIOD_DAY:
        break;
    case PERIOD_WEEK:
        local.from_ms -= date.weekday * DAY_MS;
        local.to_ms = local.from_ms + WEEK_MS;
        break;
    case PERIOD_MONTH:
        local.from_ms = timestamp_of_date(date.year, month, period.first_day);
        local.to_ms = timestamp_of_date(date.year, month + 1, period.first_day);
        break;
    case PERIOD_YEAR:
        local = (struct span){timestamp_of_date(date.year, 1, 1), timestamp_of_date(date.year + 1, 1, 1)};
        break;
    }
    /* Where clocks go back across midnight, an instant can lie after its own day's first end. */
    return (struct span){zone_first_utc(calendar->zone, local.from_ms),
                         max_i64(zone_first_utc(calendar->zone, local.to_ms), time_ms + 1)};
}

struct span interval_around(const struct calendar *calendar, int64_t interval_ms, int64_t time_ms)
{
    int64_t local_ms = zone_to_local(calendar->zone, time_ms);
    int64_t from_ms = time_ms - (local_ms - floor_to(local_ms, interval_ms));
    return (struct span){from_ms, from_ms + interval_ms};
}

double span_overlap_hours(struct span one, struct span other)
{
    return hours_of(max_i64(0, min_i64(one.to_ms, other.to_ms) - max_i64(one.from_ms, other.from_ms)));
}
