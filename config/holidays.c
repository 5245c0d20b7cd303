#include "config/holidays.h"

#include <strings.h>

#include "common/memory.h"
#include "common/number.h"

enum { MAX_RULES = 14, MONDAY = 0, THURSDAY = 3, FRIDAY = 4 };

struct holiday_rule {
    enum { RULE_NONE, RULE_DATE, RULE_EASTER, RULE_WEEKDAY } kind;
    int month, day, weekday;
};

/* clang-format off */
#define ON(month, day) {RULE_DATE, month, day, 0}
#define EASTER(days_after) {RULE_EASTER, 0, days_after, 0}
/* The first such weekday on or after the date. */
#define FIRST(weekday, month, day) {RULE_WEEKDAY, month, day, weekday}
/* clang-format on */

struct country {
    const char *code;
    enum { LIEU_NONE, LIEU_NEAREST, LIEU_AFTER } lieu; /* for a date that falls on a weekend */
    struct holiday_rule rules[MAX_RULES];
};

static const struct country countries[] = {
    {"AT",
     LIEU_NONE,
     {ON(1, 1), ON(1, 6), EASTER(1), ON(5, 1), EASTER(39), EASTER(50), EASTER(60), ON(8, 15), ON(10, 26), ON(11, 1),
      ON(12, 8), ON(12, 25), ON(12, 26)}},
    {"AU", LIEU_AFTER, {ON(1, 1), ON(1, 26), EASTER(-2), EASTER(1), ON(12, 25), ON(12, 26)}},
    {"BE",
     LIEU_NONE,
     {ON(1, 1), EASTER(1), ON(5, 1), EASTER(39), EASTER(50), ON(7, 21), ON(8, 15), ON(11, 1), ON(11, 11),
      ON(12, 25)}},
    {"CA",
     LIEU_AFTER,
     {ON(1, 1), EASTER(-2), FIRST(MONDAY, 5, 18), ON(7, 1), FIRST(MONDAY, 9, 1), FIRST(MONDAY, 10, 8), ON(12, 25),
      ON(12, 26)}},
    {"CH", LIEU_NONE, {ON(1, 1), EASTER(-2), EASTER(1), EASTER(39), EASTER(50), ON(8, 1), ON(12, 25), ON(12, 26)}},
    {"DE",
     LIEU_NONE,
     {ON(1, 1), EASTER(-2), EASTER(1), ON(5, 1), EASTER(39), EASTER(50), ON(10, 3), ON(12, 25), ON(12, 26)}},
    {"DK",
     LIEU_NONE,
     {ON(1, 1), EASTER(-3), EASTER(-2), EASTER(1), EASTER(39), EASTER(50), ON(12, 25), ON(12, 26)}},
    {"ES",
     LIEU_NONE,
     {ON(1, 1), ON(1, 6), EASTER(-2), ON(5, 1), ON(8, 15), ON(10, 12), ON(11, 1), ON(12, 6), ON(12, 8),
      ON(12, 25)}},
    {"FR",
     LIEU_NONE,
     {ON(1, 1), EASTER(1), ON(5, 1), ON(5, 8), EASTER(39), EASTER(50), ON(7, 14), ON(8, 15), ON(11, 1), ON(11, 11),
      ON(12, 25)}},
    {"GB",
     LIEU_AFTER,
     {ON(1, 1), EASTER(-2), EASTER(1), FIRST(MONDAY, 5, 1), FIRST(MONDAY, 5, 25), FIRST(MONDAY, 8, 25), ON(12, 25),
      ON(12, 26)}},
    {"IT",
     LIEU_NONE,
     {ON(1, 1), ON(1, 6), EASTER(1), ON(4, 25), ON(5, 1), ON(6, 2), ON(8, 15), ON(11, 1), ON(12, 8), ON(12, 25),
      ON(12, 26)}},
    {"NL", LIEU_NONE, {ON(1, 1), EASTER(1), ON(4, 27), EASTER(39), EASTER(50), ON(12, 25), ON(12, 26)}},
    {"NO",
     LIEU_NONE,
     {ON(1, 1), EASTER(-3), EASTER(-2), EASTER(1), ON(5, 1), ON(5, 17), EASTER(39), EASTER(50), ON(12, 25),
      ON(12, 26)}},
    {"PL",
     LIEU_NONE,
     {ON(1, 1), ON(1, 6), EASTER(1), ON(5, 1), ON(5, 3), EASTER(60), ON(8, 15), ON(11, 1), ON(11, 11), ON(12, 25),
      ON(12, 26)}},
    {"SE",
     LIEU_NONE,
     {ON(1, 1), ON(1, 6), EASTER(-2), EASTER(1), ON(5, 1), EASTER(39), ON(6, 6), FIRST(FRIDAY, 6, 19), ON(12, 24),
      ON(12, 25), ON(12, 26)}},
    /* The federal days on which most campuses close. */
    {"US",
     LIEU_NEAREST,
     {ON(1, 1), FIRST(MONDAY, 1, 15), FIRST(MONDAY, 2, 15), FIRST(MONDAY, 5, 25), ON(7, 4), FIRST(MONDAY, 9, 1),
      FIRST(THURSDAY, 11, 22), ON(12, 25)}},
};

const struct country *country_named(const char *code)
{
    for (int i = 0; i < COUNT_OF(countries); i++)
        if (!strcasecmp(countries[i].code, code))
            return &countries[i];
    return NULL;
}

/* The Sunday after the Gregorian calendar's paschal full moon. */
static int64_t easter_ms(int year)
{
    int golden = year % 19, century = year / 100;
    int moon = (century - century / 4 - (8 * century + 13) / 25 + 19 * golden + 15) % 30;
    moon -= moon == 29 || (moon == 28 && golden > 10);
    int64_t full_moon_ms = timestamp_of_date(year, 3, 21) + moon * DAY_MS;
    return full_moon_ms + (7 - (timestamp_civil(full_moon_ms).weekday + 1) % 7) * DAY_MS;
}

static bool rule_falls_on(const struct holiday_rule *rule, int64_t midnight_ms, struct civil_time date)
{
    if (rule->kind == RULE_EASTER)
        return date.month >= 3 && date.month <= 6 && midnight_ms == easter_ms(date.year) + rule->day * DAY_MS;
    if (rule->kind == RULE_WEEKDAY)
        return date.month == rule->month && date.weekday == rule->weekday && date.day >= rule->day &&
               date.day < rule->day + 7;
    return date.month == rule->month && date.day == rule->day;
}

static bool is_named_day(const struct country *country, int64_t midnight_ms)
{
    struct civil_time date = timestamp_civil(midnight_ms);
    for (int i = 0; i < MAX_RULES && country->rules[i].kind != RULE_NONE; i++)
        if (rule_falls_on(&country->rules[i], midnight_ms, date))
            return true;
    return false;
}

bool country_has_holiday(const struct country *country, int64_t local_ms)
{
    int64_t day_ms = floor_to(local_ms, DAY_MS);
    int weekday = timestamp_civil(day_ms).weekday;
    if (is_named_day(country, day_ms))
        return true;
    if (country->lieu == LIEU_NEAREST)
        return (weekday == MONDAY && is_named_day(country, day_ms - DAY_MS)) ||
               (weekday == FRIDAY && is_named_day(country, day_ms + DAY_MS));
    if (country->lieu == LIEU_NONE || weekday > MONDAY + 1)
        return false;
    /* Each holiday from Saturday on takes one more working day. */
    int days_owed = 0;
    for (int back = 1; back <= weekday + 2; back++)
        days_owed += is_named_day(country, day_ms - back * DAY_MS);
    return days_owed > weekday;
}
