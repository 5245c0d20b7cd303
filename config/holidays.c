#include "config/holidays.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "common/number.h"

#define RULES_FILE "config/holidays.txt"

extern const char holiday_rules_text[] __attribute__((visibility("hidden")));
__asm__(".pushsection .rodata\nholiday_rules_text: .incbin \"" RULES_FILE "\"\n.byte 0\n.popsection");

enum { MONDAY = 0, TUESDAY = 1, FRIDAY = 4, DAYS_PER_WEEK = 7 };
enum { LEAP_YEAR = 2000, COMMON_YEAR = 2001 };

/* Within these limits, a holiday is always in the same year as its Easter. */
enum { MIN_DAYS_AFTER_EASTER = -80, MAX_DAYS_AFTER_EASTER = 250 };

enum rule_kind { RULE_DATE, RULE_EASTER, RULE_WEEKDAY };
enum substitute_day { SUBSTITUTE_NONE, SUBSTITUTE_NEAREST, SUBSTITUTE_NEXT };

struct holiday_rule {
    enum rule_kind kind;
    int month, day;              /* RULE_DATE: the date. RULE_WEEKDAY: the earliest date. */
    int weekday;                 /* RULE_WEEKDAY */
    int days_after_easter;       /* RULE_EASTER */
    int first_month, last_month; /* The holiday is never outside these, so most dates need no calculation. */
};

struct country {
    const char *code;
    enum substitute_day substitute;
    struct holiday_rule *rules;
    int rule_count;
};

/* The file is parsed on first use, and the result never changes. */
static pthread_once_t parse_once = PTHREAD_ONCE_INIT;
static struct {
    struct arena arena;
    struct country *countries;
    int country_count;
    const char *code_list;
} known;

static int month_after(int year, int month, int day, int days_later)
{
    return timestamp_civil(timestamp_of_date(year, month, day) + days_later * DAY_MS).month;
}

static bool parse_date_rule(const char *value, struct holiday_rule *rule)
{
    char iso_date[32];
    int64_t date_ms;
    bool has_offset;

    snprintf(iso_date, sizeof iso_date, "%d-%.16s", LEAP_YEAR, value);
    if (strlen(value) != strlen("12-25") || !timestamp_parse(iso_date, &date_ms, &has_offset))
        return false;

    struct civil_time date = timestamp_civil(date_ms);
    rule->kind = RULE_DATE;
    rule->month = date.month;
    rule->day = date.day;
    rule->first_month = date.month;
    rule->last_month = date.month;
    return true;
}

static bool parse_weekday_rule(const char *keyword, const char *value, struct holiday_rule *rule)
{
    static const char *const names[DAYS_PER_WEEK] = {"monday", "tuesday",  "wednesday", "thursday",
                                                     "friday", "saturday", "sunday"};
    int weekday = 0;
    while (weekday < DAYS_PER_WEEK && strcmp(names[weekday], keyword) != 0)
        weekday++;
    if (weekday == DAYS_PER_WEEK || !parse_date_rule(value, rule))
        return false;

    rule->kind = RULE_WEEKDAY;
    rule->weekday = weekday;
    rule->last_month = month_after(COMMON_YEAR, rule->month, rule->day, DAYS_PER_WEEK - 1);

    bool stays_in_year = rule->last_month >= rule->first_month;
    return stays_in_year;
}

static bool parse_easter_rule(const char *value, struct holiday_rule *rule)
{
    char *end;
    long days = strtol(value, &end, 10);
    if (*end || days < MIN_DAYS_AFTER_EASTER || days > MAX_DAYS_AFTER_EASTER)
        return false;

    rule->kind = RULE_EASTER;
    rule->days_after_easter = (int)days;

    /* Easter Sunday is between 22 March and 25 April. */
    rule->first_month = month_after(COMMON_YEAR, 3, 22, rule->days_after_easter);
    rule->last_month = month_after(LEAP_YEAR, 4, 25, rule->days_after_easter);
    return true;
}

static bool parse_substitute(const char *value, struct country *country)
{
    if (strcmp(value, "nearest") == 0)
        country->substitute = SUBSTITUTE_NEAREST;
    else if (strcmp(value, "next") == 0)
        country->substitute = SUBSTITUTE_NEXT;
    else
        return false;
    return true;
}

static const struct country *find_parsed_country(const char *code)
{
    for (int i = 0; i < known.country_count; i++) {
        if (strcasecmp(known.countries[i].code, code) == 0)
            return &known.countries[i];
    }
    return NULL;
}

static bool add_country(const char *code)
{
    if (strlen(code) != 2 || find_parsed_country(code))
        return false;

    struct country *country = ARENA_APPEND(&known.arena, known.countries, known.country_count);
    *country = (struct country){.code = arena_printf(&known.arena, "%s", code)};

    if (known.code_list)
        known.code_list = arena_printf(&known.arena, "%s, %s", known.code_list, code);
    else
        known.code_list = country->code;
    return true;
}

/* Cuts the line into words, in place. Returns false if it is not valid. */
static bool parse_line(char *line)
{
    char *rest;
    line[strcspn(line, "#")] = '\0';
    const char *keyword = strtok_r(line, " \t\r", &rest);
    if (!keyword)
        return true;

    const char *value = strtok_r(NULL, " \t\r", &rest);
    const char *extra_word = strtok_r(NULL, " \t\r", &rest);
    if (!value || extra_word)
        return false;

    if (strcmp(keyword, "country") == 0)
        return add_country(value);
    if (known.country_count == 0)
        return false;

    struct country *country = &known.countries[known.country_count - 1];
    if (strcmp(keyword, "substitute") == 0)
        return parse_substitute(value, country);

    struct holiday_rule *rule = ARENA_APPEND(&known.arena, country->rules, country->rule_count);
    if (strcmp(keyword, "date") == 0)
        return parse_date_rule(value, rule);
    if (strcmp(keyword, "easter") == 0)
        return parse_easter_rule(value, rule);
    return parse_weekday_rule(keyword, value, rule);
}

/* A wrong line is a developer's mistake, so it ends the program. Any test that uses a holiday shows it. */
static void parse_rules_file(void)
{
    char *text = memory_strdup(holiday_rules_text);
    char *rest = text;

    for (int line_number = 1; rest; line_number++) {
        char *line = strsep(&rest, "\n");
        if (!parse_line(line)) {
            fprintf(stderr, RULES_FILE ":%d: not a valid line; see the top of that file\n", line_number);
            abort();
        }
    }
    free(text);
}

const struct country *country_find(const char *code)
{
    pthread_once(&parse_once, parse_rules_file);
    return find_parsed_country(code);
}

const char *country_code_list(void)
{
    pthread_once(&parse_once, parse_rules_file);
    return known.code_list;
}

/* Easter is the first Sunday after the paschal full moon of the Gregorian calendar. */
static int64_t easter_sunday_ms(int year)
{
    int lunar_cycle_year = year % 19;
    int century = year / 100;
    int solar_correction = century - century / 4;
    int lunar_correction = (8 * century + 13) / 25;

    int days_after_21_march = (solar_correction - lunar_correction + 19 * lunar_cycle_year + 15) % 30;
    if (days_after_21_march == 29 || (days_after_21_march == 28 && lunar_cycle_year > 10))
        days_after_21_march--;

    int64_t full_moon_ms = timestamp_of_date(year, 3, 21) + days_after_21_march * DAY_MS;
    int days_since_sunday = (timestamp_civil(full_moon_ms).weekday + 1) % DAYS_PER_WEEK;
    return full_moon_ms + (DAYS_PER_WEEK - days_since_sunday) * DAY_MS;
}

static bool rule_matches(const struct holiday_rule *rule, int64_t midnight_ms, struct civil_time date)
{
    if (date.month < rule->first_month || date.month > rule->last_month)
        return false;
    if (rule->kind == RULE_DATE)
        return date.day == rule->day;
    if (rule->kind == RULE_EASTER)
        return midnight_ms == easter_sunday_ms(date.year) + rule->days_after_easter * DAY_MS;
    if (date.weekday != rule->weekday)
        return false;

    int64_t earliest_ms = timestamp_of_date(date.year, rule->month, rule->day);
    return midnight_ms >= earliest_ms && midnight_ms < earliest_ms + WEEK_MS;
}

static bool any_rule_matches(const struct country *country, int64_t midnight_ms)
{
    struct civil_time date = timestamp_civil(midnight_ms);

    for (int i = 0; i < country->rule_count; i++) {
        if (rule_matches(&country->rules[i], midnight_ms, date))
            return true;
    }
    return false;
}

static bool is_nearest_substitute(const struct country *country, int64_t midnight_ms)
{
    int weekday = timestamp_civil(midnight_ms).weekday;

    if (weekday == MONDAY)
        return any_rule_matches(country, midnight_ms - DAY_MS);
    if (weekday == FRIDAY)
        return any_rule_matches(country, midnight_ms + DAY_MS);
    return false;
}

/* Each holiday since Saturday takes one working day of the new week. */
static bool is_next_substitute(const struct country *country, int64_t midnight_ms)
{
    int weekday = timestamp_civil(midnight_ms).weekday;
    if (weekday > TUESDAY)
        return false;

    int earlier_weekdays = weekday - MONDAY;
    int days_since_saturday = earlier_weekdays + 2;
    int holiday_count = 0;
    for (int days_back = 1; days_back <= days_since_saturday; days_back++) {
        if (any_rule_matches(country, midnight_ms - days_back * DAY_MS))
            holiday_count++;
    }
    return holiday_count > earlier_weekdays;
}

bool country_has_holiday(const struct country *country, int64_t local_ms)
{
    int64_t midnight_ms = floor_to(local_ms, DAY_MS);

    if (any_rule_matches(country, midnight_ms))
        return true;
    if (country->substitute == SUBSTITUTE_NEAREST)
        return is_nearest_substitute(country, midnight_ms);
    if (country->substitute == SUBSTITUTE_NEXT)
        return is_next_substitute(country, midnight_ms);
    return false;
}
