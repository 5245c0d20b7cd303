#include "config/data/dates.h"

#include "config/data/scanner_private.h"

enum { MIN_YEAR = 1900, MAX_YEAR = 2999, MAX_MONTH = 12, MAX_DAY = 31 };

/* A two-digit year is from 1970 to 2069. */
enum { TWO_DIGIT_YEAR_PIVOT = 70 };

enum { MIN_ABBREVIATION_LETTERS = 3 };

struct date {
    int year, month, day;
    bool order_unknown, dotted; /* as in struct stamp */
};

/* Takes one of the words, in full or abbreviated, with an optional full stop. */
static bool take_word(const char **cursor, const char *const *words, int count, int *index)
{
    size_t length = 0;
    while (isalpha((unsigned char)(*cursor)[length]))
        length++;
    if (length < MIN_ABBREVIATION_LETTERS)
        return false;

    for (int i = 0; i < count; i++) {
        if (strncasecmp(*cursor, words[i], length) == 0) {
            *index = i;
            *cursor += length;
            take_char(cursor, '.');
            return true;
        }
    }
    return false;
}

static bool take_month_name(const char **cursor, int *month)
{
    static const char *const names[] = {"january", "february", "march",     "april",   "may",      "june",
                                        "july",    "august",   "september", "october", "november", "december"};
    int index;
    if (!take_word(cursor, names, COUNT_OF(names), &index))
        return false;

    *month = index + 1;
    return true;
}

static bool is_date_punctuation(char character)
{
    return character == '-' || character == '/' || character == '.';
}

/* Takes punctuation, spaces, or both. `separator` receives the first character. */
static bool take_separator(const char **cursor, char *separator)
{
    const char *start = *cursor;
    *separator = *start;

    if (is_date_punctuation(*start) || *start == ',')
        (*cursor)++;
    skip_spaces(cursor);
    return *cursor != start;
}

static void skip_weekday(const char **cursor)
{
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    int weekday;
    char separator;

    if (take_word(cursor, names, COUNT_OF(names), &weekday))
        take_separator(cursor, &separator);
}

static bool take_trailing_year(const char **cursor, int *year)
{
    int digit_count = count_leading_digits(*cursor);
    bool is_hour = (*cursor)[digit_count] == ':';
    if (is_hour)
        return false;

    if (digit_count == 4)
        return take_number(cursor, 4, 4, year);
    if (digit_count != 2 || !take_number(cursor, 2, 2, year))
        return false;

    int century = *year < TWO_DIGIT_YEAR_PIVOT ? 2000 : 1900;
    *year += century;
    return true;
}

/* The four functions below each read one form. After a failure, their cursor is not valid. */

/* 20260301 */
static bool scan_compact(const char **cursor, struct date *date)
{
    return take_number(cursor, 4, 4, &date->year) && take_number(cursor, 2, 2, &date->month) &&
           take_number(cursor, 2, 2, &date->day);
}

/* 2026-03-01, 2026/Mar/1 */
static bool scan_year_first(const char **cursor, struct date *date)
{
    char first_separator, second_separator;

    if (!take_number(cursor, 4, 4, &date->year) || !take_separator(cursor, &first_separator))
        return false;
    if (!take_number(cursor, 1, 2, &date->month) && !take_month_name(cursor, &date->month))
        return false;
    if (!take_separator(cursor, &second_separator) || !take_number(cursor, 1, 2, &date->day))
        return false;

    return first_separator == second_separator && first_separator != ',';
}

/* March 1, 2026 */
static bool scan_month_name_first(const char **cursor, struct date *date)
{
    char separator;

    if (!take_month_name(cursor, &date->month) || !take_separator(cursor, &separator))
        return false;
    if (!take_number(cursor, 1, 2, &date->day) || !take_separator(cursor, &separator))
        return false;
    return take_trailing_year(cursor, &date->year);
}

/* 01/03/2026, 1.3.26, 1 Mar 2026 */
static bool scan_year_last(const char **cursor, struct date *date)
{
    char first_separator, second_separator;

    if (!take_number(cursor, 1, 2, &date->day) || !take_separator(cursor, &first_separator))
        return false;

    bool month_is_number = take_number(cursor, 1, 2, &date->month);
    if (!month_is_number && !take_month_name(cursor, &date->month))
        return false;
    if (!take_separator(cursor, &second_separator) || !take_trailing_year(cursor, &date->year))
        return false;
    if (!month_is_number)
        return true;

    date->order_unknown = true;
    date->dotted = first_separator == '.';
    return first_separator == second_separator && is_date_punctuation(first_separator);
}

static bool scan_date(const char **cursor, struct date *date)
{
    skip_weekday(cursor);

    switch (count_leading_digits(*cursor)) {
    case 8:  /* YYYYMMDD */
    case 12: /* YYYYMMDDhhmm */
    case 14: /* YYYYMMDDhhmmss */
        return scan_compact(cursor, date);
    case 4:
        return scan_year_first(cursor, date);
    case 0:
        return scan_month_name_first(cursor, date);
    default:
        return scan_year_last(cursor, date);
    }
}

/* The length of the month is checked later, when the order of day and month is known. */
static bool is_plausible(const struct date *date)
{
    bool may_be_swapped = date->order_unknown && date->day <= MAX_MONTH;
    int max_month = may_be_swapped ? MAX_DAY : MAX_MONTH;

    bool year_is_valid = date->year >= MIN_YEAR && date->year <= MAX_YEAR;
    bool month_is_valid = date->month >= 1 && date->month <= max_month;
    bool day_is_valid = date->day >= 1 && date->day <= MAX_DAY;
    return year_is_valid && month_is_valid && day_is_valid;
}

bool take_date(const char **cursor, struct stamp *stamp)
{
    const char *position = *cursor;
    struct date date = {0};
    if (!scan_date(&position, &date) || !is_plausible(&date))
        return false;

    *stamp = (struct stamp){
        .year = (int16_t)date.year,
        .month = (int8_t)date.month,
        .day = (int8_t)date.day,
        .has_date = true,
        .order_unknown = date.order_unknown,
        .dotted = date.dotted,
    };
    *cursor = position;
    return true;
}
