#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "common/random.h"
#include "common/series.h"
#include "tests/support/support.h"

static void stamps_round_trip_and_agree_with_the_c_library(void **state)
{
    (void)state;
    struct random random = {1};
    for (int i = 0; i < 5000; i++) {
        int64_t time_ms = (int64_t)random_between(&random, -2e12, 7e12);
        assert_int_equal(instant(timestamp_text(time_ms).text), time_ms);
        time_t seconds = (time_t)((time_ms - timestamp_civil(time_ms).day_ms) / 1000);
        struct tm expected;
        gmtime_r(&seconds, &expected);
        struct civil_time civil = timestamp_civil(time_ms);
        assert_int_equal(civil.year * 10000 + civil.month * 100 + civil.day,
                         (expected.tm_year + 1900) * 10000 + (expected.tm_mon + 1) * 100 + expected.tm_mday);
        assert_int_equal((civil.weekday + 1) % 7, expected.tm_wday);
    }
}

static void wrong_stamps_and_durations_are_refused(void **state)
{
    (void)state;
    const char *stamps[] = {
        "", "2026-02-29", "2026-13-01", "2026-03-01T25:00", "2026-03-01T08", "2026-03-01T08:00+1", "01.03.2026"};
    const char *durations[] = {"", "10", "10m", "-1h", "1h30min", "1e3s", "99999999d"};
    int64_t value_ms;
    bool has_offset;
    for (int i = 0; i < COUNT_OF(stamps); i++)
        assert_false(timestamp_parse(stamps[i], &value_ms, &has_offset));
    for (int i = 0; i < COUNT_OF(durations); i++)
        assert_false(duration_parse(durations[i], &value_ms));
    assert_true(duration_parse("1.5h", &value_ms));
    assert_string_equal(duration_text(value_ms).text, "90min");
    assert_int_equal(instant("2026-03-02T05:30+05:30"), MONDAY_MS);
}

static void zones_agree_with_the_c_library_past_2038(void **state)
{
    (void)state;
    const char *names[] = {"UTC",
                           "Europe/Berlin",
                           "Europe/Dublin",
                           "America/Los_Angeles",
                           "America/Santiago",
                           "Australia/Lord_Howe",
                           "Asia/Kathmandu"};
    struct random random = {2};
    struct arena arena = {0};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const struct zone *zone = zone_load(&arena, names[i]);
        setenv("TZ", names[i], 1);
        tzset();
        for (int j = 0; j < 3000; j++) {
            time_t seconds = (time_t)random_between(&random, 1e9, 3.5e9);
            int64_t utc_ms = seconds * SECOND_MS, local_ms = zone_to_local(zone, utc_ms), earlier_ms, later_ms;
            struct tm expected;
            localtime_r(&seconds, &expected);
            assert_int_equal(local_ms - utc_ms, expected.tm_gmtoff * SECOND_MS);
            assert_in_range(zone_to_utc(zone, local_ms, &earlier_ms, &later_ms), 1, 2);
            assert_true(earlier_ms == utc_ms || later_ms == utc_ms);
        }
    }
    assert_null(zone_load(&arena, "../../../etc/passwd"));
    assert_null(zone_load(&arena, "Europe"));
    int64_t time_ms;
    assert_non_null(zone_parse(zone_load(&arena, "Europe/Berlin"), "2026-03-29T02:30", &time_ms));
    assert_non_null(zone_parse(zone_load(&arena, "Europe/Berlin"), "2026-10-25T02:30", &time_ms));
    arena_release(&arena);
}

static void a_mean_weighs_by_time_and_skips_gaps(void **state)
{
    (void)state;
    struct series series = {.count = 3, .stamps_ms = (int64_t[]){0, 10, 40, 70}, .values = (double[]){1, NAN, 4}};
    assert_near(series_mean(&series, 5, 50), 3, 1e-12);
    assert_true(isnan(series_mean(&series, 10, 40)) && isnan(series_mean(&series, 70, 80)));
    series.repeats = true;
    assert_near(series_mean(&series, -10, 10), 2.5, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(stamps_round_trip_and_agree_with_the_c_library),
                                       cmocka_unit_test(wrong_stamps_and_durations_are_refused),
                                       cmocka_unit_test(zones_agree_with_the_c_library_past_2038),
                                       cmocka_unit_test(a_mean_weighs_by_time_and_skips_gaps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
