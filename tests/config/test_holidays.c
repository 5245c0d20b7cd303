/* The rules in config/holidays.txt, and how a site's calendar uses them. */
#include <string.h>

#include "tests/support/support.h"

enum { MONDAY = 0, TUESDAY = 1, SATURDAY = 5 };

/* `expected` lists the year's holidays from Monday to Friday, each as "MM-DD ". */
static void assert_weekday_holidays(const char *code, int year, const char *expected)
{
    const struct country *country = country_find(code);
    assert_non_null(country);

    char found[256] = "";
    int64_t year_end_ms = timestamp_of_date(year + 1, 1, 1);
    for (int64_t day_ms = timestamp_of_date(year, 1, 1); day_ms < year_end_ms; day_ms += DAY_MS) {
        struct civil_time date = timestamp_civil(day_ms);
        if (date.weekday >= SATURDAY || !country_has_holiday(country, day_ms + HOUR_MS))
            continue;

        size_t length = strlen(found);
        snprintf(found + length, sizeof found - length, "%02d-%02d ", date.month, date.day);
    }
    assert_string_equal(found, expected);
}

static void weekend_holidays_move_to_the_nearest_weekday(void **state)
{
    (void)state;
    assert_weekday_holidays("US", 2021, "01-01 01-18 02-15 05-31 07-05 09-06 11-25 12-24 12-31 ");
}

static void weekend_holidays_move_to_the_next_working_day(void **state)
{
    (void)state;
    assert_weekday_holidays("GB", 2021, "01-01 04-02 04-05 05-03 05-31 08-30 12-27 12-28 ");
    assert_weekday_holidays("GB", 2016, "01-01 03-25 03-28 05-02 05-30 08-29 12-26 12-27 ");
}

static void holidays_follow_easter(void **state)
{
    (void)state;
    assert_weekday_holidays("DE", 2025, "01-01 04-18 04-21 05-01 05-29 06-09 10-03 12-25 12-26 ");

    /* These years have the latest and the earliest possible Easter: 25 April and 22 March. */
    assert_weekday_holidays("DE", 2038, "01-01 04-23 04-26 06-03 06-14 ");
    assert_weekday_holidays("DE", 2285, "01-01 03-20 03-23 04-30 05-01 05-11 12-25 ");
}

static void every_listed_country_is_found_and_has_holidays(void **state)
{
    (void)state;
    const char *list = country_code_list();
    assert_non_null(strstr(list, "DE, "));

    for (size_t i = 0; i < strlen(list); i += strlen("DE, ")) {
        char code[] = {list[i], list[i + 1], '\0'};
        const struct country *country = country_find(code);
        assert_non_null(country);

        int holiday_count = 0;
        for (int day = 0; day < 365; day++) {
            if (country_has_holiday(country, MONDAY_MS + day * DAY_MS))
                holiday_count++;
        }
        assert_in_range(holiday_count, 1, 30);
    }
}

static void country_codes_ignore_letter_case(void **state)
{
    (void)state;
    assert_non_null(country_find("de"));
    assert_ptr_equal(country_find("de"), country_find("DE"));
    assert_null(country_find("XX"));
}

static struct site *berlin_site(const char *extra_key)
{
    return site_from_text("timezone: Europe/Berlin\n%s\nhorizon: [{step: 1h, count: 1}]\ncarriers: {a: {}}\n",
                          extra_key);
}

static int day_kind(const struct site *site, int year, int month, int day)
{
    return calendar_day_kind(&site->calendar, timestamp_of_date(year, month, day));
}

static void assert_located_in_berlin(const struct site *site)
{
    assert_near(site->location.latitude, 52 + 30 / 60.0, 1e-9);
    assert_near(site->location.longitude, 13 + 22 / 60.0, 1e-9);
}

static void the_time_zone_gives_a_location_and_a_country_but_no_tariff_holidays(void **state)
{
    (void)state;
    struct site *site = berlin_site("");

    assert_int_equal(day_kind(site, 2026, 4, 6), MONDAY);
    assert_int_equal(day_kind(site, 2028, 8, 15), TUESDAY);
    assert_ptr_equal(site->inferred_country, country_find("DE"));
    assert_located_in_berlin(site);
    site_destroy(site);
}

static void the_calendar_has_the_holidays_that_the_site_names(void **state)
{
    (void)state;
    struct site *site = berlin_site("holidays: [DE, 08-15]");

    assert_int_equal(day_kind(site, 2026, 4, 6), DAY_HOLIDAY);
    assert_int_equal(day_kind(site, 2028, 8, 15), DAY_HOLIDAY);
    assert_null(site->inferred_country);
    assert_located_in_berlin(site);
    site_destroy(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weekend_holidays_move_to_the_nearest_weekday),
        cmocka_unit_test(weekend_holidays_move_to_the_next_working_day),
        cmocka_unit_test(holidays_follow_easter),
        cmocka_unit_test(every_listed_country_is_found_and_has_holidays),
        cmocka_unit_test(country_codes_ignore_letter_case),
        cmocka_unit_test(the_time_zone_gives_a_location_and_a_country_but_no_tariff_holidays),
        cmocka_unit_test(the_calendar_has_the_holidays_that_the_site_names),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
