/* Times and durations: the calendar, and their forms as text.
 *
 * A time is milliseconds since 1970 UTC, and a duration is milliseconds. Both are int64_t. time_t is not used,
 * because on 32-bit ARM it ends in 2038. */
#ifndef RHEMS_COMMON_TIMESTAMP_H
#define RHEMS_COMMON_TIMESTAMP_H

#include <stdbool.h>
#include <stdint.h>

#define SECOND_MS INT64_C(1000)
#define MINUTE_MS (60 * SECOND_MS)
#define QUARTER_HOUR_MS (15 * MINUTE_MS) /* In every zone, midnights and clock changes fall on one of UTC. */
#define HOUR_MS (60 * MINUTE_MS)
#define DAY_MS (24 * HOUR_MS)
#define WEEK_MS (7 * DAY_MS)
#define YEAR_MS (365 * DAY_MS)

/* Later than any real time and longer than any real duration, yet safe to add, subtract and negate. */
#define FOREVER_MS (INT64_MAX / 8)

/* A time in the Gregorian calendar. */
struct civil_time {
    int year, month, day; /* month and day count from 1 */
    int weekday;          /* 0 is Monday */
    int64_t day_ms;       /* since midnight */
};

/* It is returned by value, so that a call can be an argument of printf(): timestamp_text(now_ms).text */
struct time_text {
    char text[48];
};

static inline double hours_of(int64_t duration_ms)
{
    return (double)duration_ms / (double)HOUR_MS;
}

/* The midnight that begins a date. A month above 12 or below 1 lies in a later or earlier year. */
int64_t timestamp_of_date(int year, int month, int day);
struct civil_time timestamp_civil(int64_t time_ms);

/* Parses ISO 8601: a date, optionally followed by a time and then an offset from UTC. Without an offset,
 * `*has_offset` is false and `*time_ms` is a local time, to be converted with zone_to_utc(). */
bool timestamp_parse(const char *text, int64_t *time_ms, bool *has_offset);

/* "2026-03-01T08:00:00Z". Milliseconds are shown only if they are not zero. */
struct time_text timestamp_text(int64_t time_ms);

/* Parses a number followed by ms, s, min, h or d. It may be from zero to a hundred years. */
bool duration_parse(const char *text, int64_t *duration_ms);

/* In the largest unit that gives an integer: "90min". */
struct time_text duration_text(int64_t duration_ms);

#endif
