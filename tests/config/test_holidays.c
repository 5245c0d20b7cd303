#include <string.h>

#include "tests/support/support.h"

static void assert_holidays(const char *code, int year, const char *expected)
{
    char found[256] = "";
    for (int64_t day_ms = timestamp_of_date(year, 1, 1); day_ms < timestamp_of_date(year + 1, 1, 1);
         day_ms += DAY_MS)
        if (timestamp_civil(day_ms).weekday < 5 && country_has_holiday(country_named(code), day_ms + HOUR_MS))
            snprintf(found + strlen(found), sizeof found - strlen(found), "%.5s ",
                     timestamp_text(day_ms).text + strlen("2026-"));
    assert_string_equal(found, expected);
}

static void rules_give_the_weekdays_that_were_off(void **state)
{
    (void)state;
    assert_holidays("US", 2021, "01-01 01-18 02-15 05-31 07-05 09-06 11-25 12-24 12-31 ");
    assert_holidays("GB", 2021, "01-01 04-02 04-05 05-03 05-31 08-30 12-27 12-28 ");
    assert_holidays("GB", 2016, "01-01 03-25 03-28 05-02 05-30 08-29 12-26 12-27 ");
    assert_holidays("DE", 2038, "01-01 04-23 04-26 06-03 06-14 ");
    assert_holidays("DE", 2025, "01-01 04-18 04-21 05-01 05-29 06-09 10-03 12-25 12-26 ");
}

static void tariffs_know_only_the_holidays_that_the_site_names(void **state)
{
    (void)state;
    const char *const keys[] = {"", "holidays: [DE, 08-15]"};
    for (int named = 0; named < COUNT_OF(keys); named++) {
        struct site *site = site_from_text(
            "timezone: Europe/Berlin\n%s\nhorizon: [{step: 1h, count: 1}]\ncarriers: {a: {}}\n", keys[named]);
        assert_int_equal(calendar_day_kind(&site->calendar, timestamp_of_date(2026, 4, 6)),
                         named ? DAY_HOLIDAY : 0);
        assert_int_equal(calendar_day_kind(&site->calendar, timestamp_of_date(2028, 8, 15)),
                         named ? DAY_HOLIDAY : 1);
        assert_near(site->location.latitude, 52.5, 0.05);
        assert_near(site->location.longitude, 13.37, 0.05);
        site_destroy(site);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rules_give_the_weekdays_that_were_off),
                                       cmocka_unit_test(tariffs_know_only_the_holidays_that_the_site_names)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
