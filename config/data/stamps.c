#include "config/data/stamps.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"

/* Each `take` function moves the cursor only if it succeeds. */

static bool take_text(const char **cursor, const char *text)
{
    bool found = !strncasecmp(*cursor, text, strlen(text));
    *cursor += found ? strlen(text) : 0;
    return found;
}

static void skip_spaces(const char **cursor)
{
    while (take_text(cursor, " ") || take_text(cursor, "\xC2\xA0") || take_text(cursor, "\xE2\x80\xAF"))
        continue;
}

static int digits_at(const char *text)
{
    int count = 0;
    while (isdigit((unsigned char)text[count]))
        count++;
    return count;
}

static bool take_number(const char **cursor, int least_digits, int most_digits, int *value)
{
    int count = (int)min_i64(digits_at(*cursor), most_digits);
    if (count < least_digits)
        return false;
    for (*value = 0; count--; ++*cursor)
        *value = *value * 10 + **cursor - '0';
    return true;
}

/* The place of the word that the text begins with, whole or as its first three letters. */
static bool take_word(const char **cursor, const char *const *words, int count, int *index)
{
    size_t length = 0;
    while (isalpha((unsigned char)(*cursor)[length]))
        length++;
    for (*index = 0; *index < count && length >= 3; ++*index)
        if (!strncasecmp(*cursor, words[*index], length)) {
            *cursor += length;
            take_text(cursor, ".");
            return true;
        }
    return false;
}

static bool take_month_name(const char **cursor, int *month)
{
    static const char *const names[] = {"january", "february", "march",     "april",   "may",      "june",
                                        "july",    "august",   "september", "october", "november", "december"};
    bool found = take_word(cursor, names, COUNT_OF(names), month);
    ++*month;
    return found;
}

static bool take_mark(const char **cursor, char *mark)
{
    const char *before = *cursor;
    if (**cursor && strchr("-/.,", **cursor))
        ++*cursor;
    *mark = *before;
    skip_spaces(cursor);
    return *cursor != before;
}

static bool take_year(const char **cursor, int *year)
{
    int digits = digits_at(*cursor);
    if ((digits != 2 && digits != 4) || (*cursor)[digits] == ':' || !take_number(cursor, digits, digits, year))
        return false;
    *year += digits == 2 ? (*year < 70 ? 2000 : 1900) : 0;
    return true;
}

static bool take_date(const char **cursor, struct stamp *stamp)
{
    static const char *const weekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                           "friday", "saturday", "sunday"};
    const char *at = *cursor;
    int year = 0, month = 0, day = 0;
    char mark = 0, other = 0;
    bool found, unordered = false;
    if (take_word(&at, weekdays, COUNT_OF(weekdays), &day))
        take_mark(&at, &mark);
    int digits = digits_at(at);
    if (digits == 8 || digits == 12 || digits == 14) {
        found = take_number(&at, 4, 4, &year) && take_number(&at, 2, 2, &month) && take_number(&at, 2, 2, &day);
    } else if (digits == 4) {
        found = take_number(&at, 4, 4, &year) && take_mark(&at, &mark) &&
                (take_number(&at, 1, 2, &month) || take_month_name(&at, &month)) && take_mark(&at, &other) &&
                mark == other && mark != ',' && take_number(&at, 1, 2, &day);
    } else if (!digits) {
        found = take_month_name(&at, &month) && take_mark(&at, &mark) && take_number(&at, 1, 2, &day) &&
                take_mark(&at, &other) && take_year(&at, &year);
    } else {
        found = take_number(&at, 1, 2, &day) && take_mark(&at, &mark);
        unordered = found && take_number(&at, 1, 2, &month);
        found = found && (unordered || take_month_name(&at, &month)) && take_mark(&at, &other) &&
                take_year(&at, &year) && (!unordered || (mark == other && strchr("-/.", mark)));
    }
    if (!found || year < 1900 || year > 2999 || !month || !day || day > 31 ||
        month > (unordered && day <= 12 ? 31 : 12))
        return false;
    *stamp = (struct stamp){.year = (int16_t)year,
                            .month = (int8_t)month,
                            .day = (int8_t)day,
                            .has_date = true,
                            .unordered = unordered,
                            .dotted = unordered && mark == '.'};
    *cursor = at;
    return true;
}

static bool take_half_day(const char **cursor, int *hour)
{
    const char *at = *cursor;
    skip_spaces(&at);
    bool morning = take_text(&at, "am") || take_text(&at, "a.m."),
         evening = !morning && (take_text(&at, "pm") || take_text(&at, "p.m."));
    if (!(morning || evening) || *hour < 1 || *hour > 12)
        return false;
    *hour = *hour % 12 + 12 * evening;
    *cursor = at;
    return true;
}

static bool take_time(const char **cursor, struct stamp *stamp)
{
    const char *at = *cursor;
    int hour, minute = 0, second = 0, ms = 0, digits = digits_at(at);
    bool packed = stamp->has_date && (digits == 4 || digits == 6);
    if (!take_number(&at, 1, 2, &hour))
        return false;
    bool has_minutes = (packed || take_text(&at, ":")) && take_number(&at, 2, 2, &minute);
    if (has_minutes && (packed || take_text(&at, ":")) && take_number(&at, 2, 2, &second) &&
        (*at == '.' || *at == ',') && isdigit((unsigned char)at[1]))
        for (int weight = 100; isdigit((unsigned char)*++at); weight /= 10)
            ms += weight * (*at - '0');
    bool by_half_day = take_half_day(&at, &hour);
    int64_t day_ms = hour * HOUR_MS + minute * MINUTE_MS + second * SECOND_MS + ms;
    if (!(has_minutes || by_half_day) || minute > 59 || second > 59 || day_ms > DAY_MS)
        return false;
    stamp->day_ms = (int32_t)day_ms;
    stamp->has_time = true;
    *cursor = at;
    return true;
}

static void take_offset(const char **cursor, struct stamp *stamp)
{
    static const struct {
        const char *name;
        int hours;
    } zones[] = {{"UTC", 0},  {"GMT", 0},  {"Z", 0},    {"CEST", 2}, {"CET", 1},  {"MESZ", 2},
                 {"MEZ", 1},  {"EEST", 3}, {"EET", 2},  {"EDT", -4}, {"CDT", -5}, {"MDT", -6},
                 {"PDT", -7}, {"EST", -5}, {"MST", -7}, {"PST", -8}};
    const char *at = *cursor;
    int hours, minutes = 0;
    skip_spaces(&at);
    bool bracketed = take_text(&at, "(");
    for (int i = 0; i < COUNT_OF(zones) && !stamp->has_offset && isalpha((unsigned char)*at); i++)
        if (take_text(&at, zones[i].name)) {
            stamp->has_offset = true;
            stamp->offset_minutes = (int16_t)(60 * zones[i].hours);
        }
    const char *sign = at;
    if ((*at == '+' || *at == '-') && !stamp->offset_minutes && (++at, take_number(&at, 1, 2, &hours)) &&
        hours <= 14) {
        take_text(&at, ":");
        take_number(&at, 2, 2, &minutes);
        stamp->has_offset = minutes < 60;
        stamp->offset_minutes = (int16_t)((*sign == '-' ? -1 : 1) * (60 * hours + minutes));
    } else {
        at = sign;
    }
    if (stamp->has_offset && (!bracketed || take_text(&at, ")")))
        *cursor = at;
}

static bool take_stamp(const char **cursor, struct stamp *stamp)
{
    *stamp = (struct stamp){0};
    if (!take_date(cursor, stamp))
        return take_time(cursor, stamp);
    const char *at = *cursor;
    /* Only PVGIS joins them with a colon, and its times are UTC. */
    bool pvgis = take_text(&at, ":");
    if (!take_text(&at, "T") && !take_text(&at, "_"))
        take_text(&at, ",");
    skip_spaces(&at);
    if (!take_time(&at, stamp))
        return true;
    take_offset(&at, stamp);
    stamp->has_offset |= pvgis;
    *cursor = at;
    return true;
}

struct stamp stamp_of_instant(int64_t utc_ms)
{
    struct civil_time date = timestamp_civil(utc_ms);
    return (struct stamp){(int32_t)date.day_ms,
                          (int16_t)date.year,
                          0,
                          (int8_t)date.month,
                          (int8_t)date.day,
                          true,
                          true,
                          true,
                          false,
                          false,
                          false};
}

/* Seconds or milliseconds since 1970, or a spreadsheet's days since 1900, each for the years from about 1980. */
static bool parse_count(const char *text, struct stamp *stamp)
{
    enum { DAYS_FROM_1900_TO_1970 = 25569 };
    double count;
    if (!number_parse(text, &count))
        return false;
    bool days = count > 3e4 && count<8e4, seconds = count> 3e8 && count < 5e9;
    if (!days && !seconds && !(count > 3e11 && count < 5e12))
        return false;
    *stamp = stamp_of_instant(days ? llround((count - DAYS_FROM_1900_TO_1970) * 86400) * SECOND_MS
                                   : llround(seconds ? 1000 * count : count));
    stamp->has_offset = !days;
    stamp->from_number = true;
    return true;
}

bool stamp_parse(const char *text, struct stamp *stamp, struct stamp *end)
{
    const char *at = text + (*text == '\'');
    *end = (struct stamp){0};
    if (!take_stamp(&at, stamp))
        return parse_count(text, stamp);
    skip_spaces(&at);
    if (!*at)
        return true;
    if (!take_text(&at, "-") && !take_text(&at, "\xE2\x80\x93") && !take_text(&at, "/") && !take_text(&at, "to ") &&
        !take_text(&at, "bis "))
        return parse_count(text, stamp);
    skip_spaces(&at);
    return take_stamp(&at, end) && !*at;
}

struct stamp stamp_join(struct stamp date, struct stamp time)
{
    date.day_ms = time.day_ms;
    date.has_time = time.has_time;
    return date;
}

bool stamp_reading(const struct stamp *stamp, bool swapped, int64_t *local_ms)
{
    int month = stamp->unordered && swapped ? stamp->day : stamp->month,
        day = stamp->unordered && swapped ? stamp->month : stamp->day;
    int64_t midnight_ms = timestamp_of_date(stamp->year, month, day);
    *local_ms = midnight_ms + stamp->day_ms;
    return month <= 12 && (day <= 28 || midnight_ms < timestamp_of_date(stamp->year, month + 1, 1));
}
