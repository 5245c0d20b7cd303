#include "config/calendar.h"

#include <stdio.h>
#include <string.h>

#include "common/number.h"

struct span span_overlap(struct span one, struct span other)
{
    int64_t from_ms = max_i64(one.from_ms, other.from_ms);
    int64_t to_ms = min_i64(one.to_ms, other.to_ms);

    return (struct span){from_ms, max_i64(from_ms, to_ms)};
}

double span_overlap_hours(struct span one, struct span other)
{
    struct span overlap = span_overlap(one, other);

    return hours_of(overlap.to_ms - overlap.from_ms);
}

static bool holiday_is_on(const struct holiday *holiday, struct civil_time date)
{
    bool year_matches = holiday->year == 0 || holiday->year == date.year;

    return holiday->day == date.day && holiday->month == date.month && year_matches;
}

int calendar_day_kind(const struct calendar *calendar, int64_t local_ms)
{
    struct civil_time date = timestamp_civil(local_ms);

    for (int i = 0; i < calendar->holiday_count; i++) {
        if (holiday_is_on(&calendar->holidays[i], date))
            return DAY_HOLIDAY;
    }
    if (calendar->country && country_has_holiday(calendar->country, local_ms))
        return DAY_HOLIDAY;
    return date.weekday;
}

bool window_contains_time_of_day(const struct window *window, int64_t day_ms)
{
    bool after_start = day_ms >= window->from_day_ms;
    bool before_end = day_ms < window->to_day_ms;
    bool wraps_past_midnight = window->to_day_ms <= window->from_day_ms;

    if (wraps_past_midnight)
        return after_start || before_end;
    return after_start && before_end;
}

bool window_contains(const struct calendar *calendar, const struct window *window, int64_t time_ms)
{
    if (time_ms < window->from_ms || time_ms >= window->to_ms)
        return false;

    int64_t local_ms = zone_to_local(calendar->zone, time_ms);
    struct civil_time local = timestamp_civil(local_ms);
    unsigned month_bit = 1U << (local.month - 1);
    if (!window_contains_time_of_day(window, local.day_ms) || !(window->months & month_bit))
        return false;

    unsigned day_bit = 1U << calendar_day_kind(calendar, local_ms);
    return (window->days & day_bit) != 0;
}

int64_t window_next_edge_ms(const struct calendar *calendar, const struct window *window, int64_t time_ms)
{
    int64_t midnight_ms = interval_containing(calendar, DAY_MS, time_ms).from_ms;
    int64_t edges_ms[] = {window->from_ms, window->to_ms, midnight_ms + window->from_day_ms,
                          midnight_ms + window->to_day_ms};

    int64_t next_edge_ms = floor_to(time_ms, QUARTER_HOUR_MS) + QUARTER_HOUR_MS;
    for (int i = 0; i < COUNT_OF(edges_ms); i++) {
        if (edges_ms[i] > time_ms)
            next_edge_ms = min_i64(next_edge_ms, edges_ms[i]);
    }
    return next_edge_ms;
}

bool window_overlaps(const struct calendar *calendar, const struct window *window, struct span span)
{
    int64_t time_ms = max_i64(span.from_ms, window->from_ms);
    int64_t end_ms = min_i64(span.to_ms, window->to_ms);

    while (time_ms < end_ms) {
        if (window_contains(calendar, window, time_ms))
            return true;

        unsigned month_bit = 1U << calendar_month(calendar, time_ms) % MONTHS_PER_YEAR;
        if (window->months & month_bit)
            time_ms = window_next_edge_ms(calendar, window, time_ms);
        else
            time_ms = period_containing(calendar, (struct period){PERIOD_MONTH, 1}, time_ms).to_ms;
    }
    return false;
}

bool schedule_contains(const struct calendar *calendar, const struct schedule *schedule, int64_t time_ms)
{
    for (int i = 0; i < schedule->count; i++)
        if (window_contains(calendar, &schedule->windows[i], time_ms))
            return true;
    return schedule->count == 0;
}

int64_t schedule_next_edge_ms(const struct calendar *calendar, const struct schedule *schedule, int64_t time_ms)
{
    int64_t edge_ms = FOREVER_MS;

    for (int i = 0; i < schedule->count; i++) {
        const struct window *window = &schedule->windows[i];

        if (time_ms < window->from_ms)
            edge_ms = min_i64(edge_ms, window->from_ms);
        else if (time_ms < window->to_ms)
            edge_ms = min_i64(edge_ms, window_next_edge_ms(calendar, window, time_ms));
    }
    return edge_ms;
}

bool schedule_overlaps(const struct calendar *calendar, const struct schedule *schedule, struct span span)
{
    for (int i = 0; i < schedule->count; i++)
        if (window_overlaps(calendar, &schedule->windows[i], span))
            return true;
    return schedule->count == 0;
}

double schedule_hours(const struct calendar *calendar, const struct schedule *schedule, struct span span)
{
    int64_t total_ms = 0;

    int64_t time_ms = span.from_ms;
    while (time_ms < span.to_ms) {
        int64_t until_ms = min_i64(span.to_ms, schedule_next_edge_ms(calendar, schedule, time_ms));
        if (schedule_contains(calendar, schedule, time_ms))
            total_ms += until_ms - time_ms;
        time_ms = until_ms;
    }
    return hours_of(total_ms);
}

int calendar_month(const struct calendar *calendar, int64_t time_ms)
{
    struct civil_time date = timestamp_civil(zone_to_local(calendar->zone, time_ms));

    return date.year * MONTHS_PER_YEAR + date.month - 1;
}

struct time_text month_text(int month)
{
    struct time_text result;

    snprintf(result.text, sizeof result.text, "%04d-%02d", month / MONTHS_PER_YEAR, month % MONTHS_PER_YEAR + 1);
    return result;
}

bool month_parse(const char *text, int *month)
{
    char first_day[sizeof "2026-01-01"];
    int64_t local_ms;
    bool has_offset;

    snprintf(first_day, sizeof first_day, "%.7s-01", text);
    if (strlen(text) != strlen("2026-01") || !timestamp_parse(first_day, &local_ms, &has_offset))
        return false;

    struct civil_time date = timestamp_civil(local_ms);
    *month = date.year * MONTHS_PER_YEAR + date.month - 1;
    return true;
}

double calendar_days(const struct calendar *calendar, struct span span)
{
    int64_t local_ms = zone_to_local(calendar->zone, span.to_ms) - zone_to_local(calendar->zone, span.from_ms);

    return (double)local_ms / (double)DAY_MS;
}

/* The argument and the result are local clock readings. */
static struct span local_period(struct period period, int64_t local_ms)
{
    struct civil_time date = timestamp_civil(local_ms);
    int64_t midnight_ms = local_ms - date.day_ms;

    if (period.kind == PERIOD_DAY)
        return (struct span){midnight_ms, midnight_ms + DAY_MS};

    if (period.kind == PERIOD_WEEK) {
        int64_t monday_ms = midnight_ms - date.weekday * DAY_MS;
        return (struct span){monday_ms, monday_ms + WEEK_MS};
    }

    if (period.kind == PERIOD_MONTH) {
        int month = date.month;
        if (date.day < period.first_day)
            month--;
        return (struct span){timestamp_of_date(date.year, month, period.first_day),
                             timestamp_of_date(date.year, month + 1, period.first_day)};
    }

    return (struct span){timestamp_of_date(date.year, 1, 1), timestamp_of_date(date.year + 1, 1, 1)};
}

struct span period_containing(const struct calendar *calendar, struct period period, int64_t time_ms)
{
    if (period.kind == PERIOD_ENDLESS)
        return (struct span){-FOREVER_MS, FOREVER_MS};

    struct span local = local_period(period, zone_to_local(calendar->zone, time_ms));
    int64_t from_ms = zone_first_utc(calendar->zone, local.from_ms);
    int64_t to_ms = zone_first_utc(calendar->zone, local.to_ms);

    /* Where clocks go back across midnight, a day ends twice. The instant may lie after the first end. */
    return (struct span){from_ms, max_i64(to_ms, time_ms + 1)};
}

struct span interval_containing(const struct calendar *calendar, int64_t interval_ms, int64_t time_ms)
{
    int64_t local_ms = zone_to_local(calendar->zone, time_ms);
    int64_t elapsed_ms = local_ms - floor_to(local_ms, interval_ms);
    int64_t from_ms = time_ms - elapsed_ms;

    return (struct span){from_ms, from_ms + interval_ms};
}
