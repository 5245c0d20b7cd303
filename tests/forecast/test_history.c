#include <math.h>

#include "common/random.h"
#include "forecast/accuracy.h"
#include "forecast/cleaning.h"
#include "forecast/learn/sun.h"
#include "tests/support/support.h"

static void a_gap_is_not_learned_as_zero_and_history_is_bounded(void **state)
{
    (void)state;
    struct history history = {0};
    for (int minute = 0; minute <= 60; minute++)
        history_record(&history, MONDAY_MS + minute * MINUTE_MS, MINUTE_MS, minute >= 10 && minute < 30 ? NAN : 80);
    assert_near(history_mean(&history, MONDAY_MS, MONDAY_MS + HOUR_MS), 80, 1e-4);
    assert_true(isnan(history_mean(&history, MONDAY_MS + 15 * MINUTE_MS, MONDAY_MS + 30 * MINUTE_MS)));
    history_set(&history, MONDAY_MS - DAY_MS, 7);
    assert_near(history_mean(&history, MONDAY_MS - DAY_MS, MONDAY_MS), 7, 0);
    for (int day = 1; day < 1000; day++)
        history_set(&history, MONDAY_MS + day * DAY_MS, day);
    assert_true(history.count <= HISTORY_MAX_BINS);
    assert_near(history_mean(&history, MONDAY_MS + 900 * DAY_MS, MONDAY_MS + 901 * DAY_MS), 900, 0);
    history_release(&history);
}

static void a_data_row_is_not_seen_until_it_has_ended(void **state)
{
    (void)state;
    scratch_file("load.csv", "time,load\n2026-03-01T22:00Z,100\n2026-03-01T23:00Z,300\n2026-03-02T00:00Z,9000\n");
    struct site *site = site_from_text("horizon: [{step: 1h, count: 24}]\ndata: [load.csv]\ncarriers: {power: {}}\n"
                                       "loads: {site: {carrier: power, power: load}}\n");
    struct history history = {0};
    history_seed(&history, &site->loads[0].power, MONDAY_MS + 45 * MINUTE_MS);
    assert_int_equal(history_end_ms(&history), MONDAY_MS);
    assert_near(history_mean(&history, MONDAY_MS - DAY_MS, MONDAY_MS + DAY_MS), 200, 1e-6);
    history_release(&history);
    site_destroy(site);
}

static void cleaning_takes_out_each_fault_and_nothing_else(void **state)
{
    (void)state;
    enum { BINS = 60 * 96 };
    for (uint64_t seed = 1; seed <= 30; seed++) {
        struct random random = {seed};
        struct history history = {0};
        bool wrong[BINS] = {0};
        for (int i = 0; i < BINS; i++)
            history_set(&history, MONDAY_MS + i * HISTORY_BIN_MS,
                        1000 + 300 * sin(i * M_PI / 48) + 20 * random_normal(&random));
        const struct {
            int length;
            float kw;
        } faults[] = {{14 + random_below(&random, 300), 1111},
                      {1 + random_below(&random, 100), 0},
                      {1 + random_below(&random, 8), 4000},
                      {40, 1e9F}};
        for (int i = 0; i < COUNT_OF(faults); i++)
            for (int from = 1000 * (i + 1) + random_below(&random, 500), bin = from; bin < from + faults[i].length;
                 bin++) {
                history.means_kw[bin] =
                    faults[i].kw + (faults[i].kw > 2000 ? (float)bin * faults[i].kw * 1e-5F : 0);
                wrong[bin] = true;
            }
        history_clean(&history);
        for (int i = 0; i < BINS; i++)
            assert_int_equal(isnan(history.means_kw[i]) != 0, wrong[i]);
        history_release(&history);
    }
}

static void a_load_that_runs_by_the_clock_is_not_taken_for_frozen(void **state)
{
    (void)state;
    struct history history = {0};
    for (int i = 0; i < 14 * 96; i++)
        history_set(&history, MONDAY_MS + i * HISTORY_BIN_MS, i % 96 < 4 ? 900 : (i % 96 < 48 ? 0 : 300));
    history_clean(&history);
    for (int i = 0; i < history.count; i++)
        assert_false(isnan(history.means_kw[i]));
    history_release(&history);
}

static void the_sun_stands_where_almanacs_have_it(void **state)
{
    (void)state;
    /* Greenwich at the solstices' noon, and Sydney at sunrise on the March equinox. */
    assert_near(asin(sun_height(51.48, 0, instant("2026-06-21T12:02Z"))) * 180 / M_PI, 61.96, 0.3);
    assert_near(asin(sun_height(51.48, 0, instant("2040-12-21T11:58Z"))) * 180 / M_PI, 15.08, 0.3);
    assert_near(asin(sun_height(-33.87, 151.21, instant("2026-03-20T20:02Z"))) * 180 / M_PI, 0, 0.5);
}

static void the_live_score_judges_each_hour_ahead(void **state)
{
    (void)state;
    struct site *site =
        site_from_text("horizon: [{step: 2h, count: 1}, {step: 23h, count: 1}]\ncarriers: {power: {}}\n");
    struct forecast forecast = {(double[]){90, 115}, (double[]){105, 120}, (double[]){110, 130}};
    struct history history = {0};
    struct accuracy accuracy = {0};
    for (int64_t now_ms = MONDAY_MS; now_ms < MONDAY_MS + 30 * DAY_MS; now_ms += HISTORY_BIN_MS) {
        accuracy_judge(&accuracy, &history, now_ms);
        accuracy_note(&accuracy, site, &forecast, now_ms);
        history_set(&history, now_ms, 100);
    }
    assert_near(tally_error(&accuracy.next_hour), 0.05, 1e-6);
    assert_near(tally_error(&accuracy.next_day), (0.05 + 23 * 0.2) / 24, 1e-3);
    assert_near(tally_coverage(&accuracy.next_day), 1 / 24.0, 1e-3);
    history_release(&history);
    site_destroy(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_gap_is_not_learned_as_zero_and_history_is_bounded),
                                       cmocka_unit_test(a_data_row_is_not_seen_until_it_has_ended),
                                       cmocka_unit_test(cleaning_takes_out_each_fault_and_nothing_else),
                                       cmocka_unit_test(a_load_that_runs_by_the_clock_is_not_taken_for_frozen),
                                       cmocka_unit_test(the_sun_stands_where_almanacs_have_it),
                                       cmocka_unit_test(the_live_score_judges_each_hour_ahead)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
