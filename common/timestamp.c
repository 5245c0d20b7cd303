#include "common/timestamp.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "common/number.h"

static const struct {
    const char *name;
    int64_t ms;
} duration_units[] = {{"d", DAY_MS}, {"h", HOUR_MS}, {"min", MINUTE_MS}, {"s", SECOND_MS}, {"ms", 1}};

static int64_t leap_days_before(int64_t year)
{
    return (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
}

int64_t timestamp_of_date(int year, int month, int day)
{
    static const int days_before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    int whole_years = (int)floor_to(month - 1, 12) / 12;
    year += whole_years;
    month -= 12 * whole_years;
    int64_t leap_days = leap_days_before(month > 2 ? year + 1 : year) - leap_days_before(1970);
    return (INT64_C(365) * (year - 1970) + leap_days + days_before_month[month - 1] + day - 1) * DAY_MS;
}

struct civil_time timestamp_civil(int64_t time_ms)
{
    int64_t midnight_ms = floor_to(time_ms, DAY_MS), days = midnight_ms / DAY_MS;
    struct civil_time civil = {.year = 1971 + (int)floor((double)days / 365.2425), .day_ms = time_ms - midnight_ms};
    while (timestamp_of_date(civil.year, 1, 1) > midnight_ms)
        civil.year--;
    civil.month = 1 + (int)((midnight_ms - timestamp_of_date(civil.year, 1, 1)) / DAY_MS) / 31;
    if (timestamp_of_date(civil.year, civil.month + 1, 1) <= midnight_ms)
        civil.month++;
    civil.day = 1 + (int)((midnight_ms - timestamp_of_date(civil.year, civil.month, 1)) / DAY_MS);
    civil.weekday = (int)(days + 3 - floor_to(days + 3, 7));
    return civil;
}

static bool take_digits(const char **cursor, int count, int highest, int *value)
{
    *value = 0;
    for (int i = 0; i < count; i++) {
        if (!isdigit((unsigned char)(*cursor)[i]))
            return false;
        *value = *value * 10 + (*cursor)[i] - '0';
    }
    *cursor += count;
    return *value <= highest;
}

static bool take(const char **cursor, const char *any_of)
{
    if (!**cursor || !strchr(any_of, **cursor))
        return false;
    ++*cursor;
    return true;
}

static bool take_time_of_day(const char **cursor, int64_t *day_ms)
{
    int hour, minute, second = 0;
    if (!take_digits(cursor, 2, 24, &hour) || !take(cursor, ":") || !take_digits(cursor, 2, 59, &minute))
        return false;
    if (take(cursor, ":") && !take_digits(cursor, 2, 59, &second))
        return false;
    *day_ms = hour * HOUR_MS + minute * MINUTE_MS + second * SECOND_MS;
    if (take(cursor, "."))
        for (int weight_ms = 100; isdigit((unsigned char)**cursor); ++*cursor, weight_ms /= 10)
            *day_ms += weight_ms * (**cursor - '0');
    return *day_ms <= DAY_MS;
}

static bool take_offset(const char **cursor, int64_t *offset_ms)
{
    int sign = **cursor == '-' ? -1 : 1, hours, minutes = 0;
    if (take(cursor, "Zz"))
        return true;
    if (!take(cursor, "+-") || !take_digits(cursor, 2, 14, &hours))
        return false;
    if ((take(cursor, ":") || **cursor) && !take_digits(cursor, 2, 59, &minutes))
        return false;
    *offset_ms = sign * (hours * HOUR_MS + minutes * MINUTE_MS);
    return true;
}

bool timestamp_parse(const char *text, int64_t *time_ms, bool *has_offset)
{
    int year, month, day;
    if (!take_digits(&text, 4, 2999, &year) || !take(&text, "-") || !take_digits(&text, 2, 12, &month) ||
        !take(&text, "-") || !take_digits(&text, 2, 31, &day) || year < 1900 || month < 1 || day < 1)
        return false;
    int64_t midnight_ms = timestamp_of_date(year, month, day), day_ms = 0, offset_ms = 0;
    if (midnight_ms >= timestamp_of_date(year, month + 1, 1))
        return false;
    if (*text && (!take(&text, "Tt ") || !take_time_of_day(&text, &day_ms)))
        return false;
    *has_offset = *text != '\0';
    if (*has_offset && !take_offset(&text, &offset_ms))
        return false;
    *time_ms = midnight_ms + day_ms - offset_ms;
    return !*text;
}

struct time_text timestamp_text(int64_t time_ms)
{
    struct civil_time civil = timestamp_civil(time_ms);
    int seconds = (int)(civil.day_ms / SECOND_MS), rest_ms = (int)(civil.day_ms % SECOND_MS);
    struct time_text out;
    size_t length = (size_t)snprintf(out.text, sizeof out.text, "%04d-%02d-%02dT%02d:%02d:%02d", civil.year,
                                     civil.month, civil.day, seconds / 3600, seconds / 60 % 60, seconds % 60);
    if (rest_ms)
        snprintf(out.text + length, sizeof out.text - length, ".%03dZ", rest_ms);
    else
        snprintf(out.text + length, sizeof out.text - length, "Z");
    return out;
}

bool duration_parse(const char *text, int64_t *duration_ms)
{
    char digits[24];
    size_t length = strspn(text, "0123456789.");
    double amount;
    if (length >= sizeof digits)
        return false;
    memcpy(digits, text, length);
    digits[length] = '\0';
    if (!number_parse(digits, &amount))
        return false;
    const char *unit = text + length + strspn(text + length, " ");
    for (int i = 0; i < COUNT_OF(duration_units); i++) {
        double total_ms = amount * (double)duration_units[i].ms;
        if (!strcasecmp(unit, duration_units[i].name) && total_ms <= 36525.0 * DAY_MS) {
            *duration_ms = llround(total_ms);
            return true;
        }
    }
    return false;
}

struct time_text duration_text(int64_t duration_ms)
{
    int i = duration_ms ? 0 : 3;
    while (duration_ms % duration_units[i].ms)
        i++;
    struct time_text out;
    snprintf(out.text, sizeof out.text, "%lld%s", (long long)(duration_ms / duration_units[i].ms),
             duration_units[i].name);
    return out;
}
