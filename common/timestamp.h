/* Instants are milliseconds since 1970 UTC and durations are milliseconds, both int64_t. No time_t is involved. */
#ifndef RHEMS_COMMON_TIMESTAMP_H
#define RHEMS_COMMON_TIMESTAMP_H

#include <stdbool.h>
#include <stdint.h>

#define SECOND_MS INT64_C(1000)
#define MINUTE_MS (60 * SECOND_MS)
#define HOUR_MS (60 * MINUTE_MS)
#define DAY_MS (24 * HOUR_MS)
#define WEEK_MS (7 * DAY_MS)

/* Later, or longer, than anything real, yet safe to add, subtract and negate. */
#define FOREVER_MS (INT64_MAX / 8)

struct civil_time {
    int year, month, day; /* month and day count from 1 */
    int weekday;          /* 0 is Monday */
    int64_t day_ms;       /* since midnight */
};

/* Returned by value, so that a call can stand in a printf argument. */
struct time_text {
    char text[48];
};

static inline double hours_of(int64_t duration_ms)
{
    return (double)duration_ms / (double)HOUR_MS;
}

/* Midnight of a date. A month past 12 or below 1 runs into the neighbouring year. */
int64_t timestamp_of_date(int year, int month, int day);
struct civil_time timestamp_civil(int64_t time_ms);

/* Reads ISO 8601: a date, then optionally a time and an offset. Without an offset, `has_offset` is false and
 * `time_ms` is the clock reading, for zone_to_utc(). */
bool timestamp_parse(const char *text, int64_t *time_ms, bool *has_offset);

/* "2026-03-01T08:00:00Z", with milliseconds only where there are any. */
struct time_text timestamp_text(int64_t time_ms);

/* Reads a number with ms, s, min, h or d, from zero to a hundred years. */
bool duration_parse(const char *text, int64_t *duration_ms);
struct time_text duration_text(int64_t duration_ms);

#endif
