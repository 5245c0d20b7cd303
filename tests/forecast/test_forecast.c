#include <math.h>

#include "forecast/forecast.h"
#include "tests/support/support.h"

static struct site *site_with(const char *power)
{
    scratch_file("load.csv", "time,load\n2026-03-01T00:00Z,100\n2026-03-01T12:00Z,300\n2026-03-02T00:00Z,9000\n");
    return site_from_text("horizon: [{step: 1h, count: 24}]\ndata: [load.csv]\ncarriers: {power: {}}\n"
                          "loads: {site: {carrier: power, power: %s}}\n",
                          power);
}

static void the_past_gives_the_shape_and_the_future_is_not_seen(void **state)
{
    (void)state;
    struct site *site = site_with("load");
    struct history history = {0};
    history_seed(&history, &site->loads[0].power, MONDAY_MS);
    struct forecast forecast = forecast_make(&site->arena, site, 0, &history, MONDAY_MS, 130);
    assert_near(forecast.p50[0], 130, 1e-3);
    assert_near(forecast.p50[11], 100, 1);
    assert_near(forecast.p50[23], 300, 1);
    history_release(&history);
    site_destroy(site);
}

static void with_no_history_the_reading_fades_into_the_first_guess(void **state)
{
    (void)state;
    struct site *site = site_with("500");
    struct forecast forecast = forecast_make(&site->arena, site, 0, &(struct history){0}, MONDAY_MS, 200);
    assert_near(forecast.p50[0], 200, 1e-3);
    assert_near(forecast.p50[23], 500, 1);
    site_destroy(site);
}

static void a_gap_is_not_learned_as_zero_and_history_is_bounded(void **state)
{
    (void)state;
    struct history history = {0};
    for (int minute = 0; minute <= 60; minute++)
        history_record(&history, MONDAY_MS + minute * MINUTE_MS, MINUTE_MS, minute >= 10 && minute < 30 ? NAN : 80);
    assert_near(history_mean(&history, MONDAY_MS, MONDAY_MS + HOUR_MS), 80, 1e-4);
    assert_true(isnan(history_mean(&history, MONDAY_MS + 15 * MINUTE_MS, MONDAY_MS + 30 * MINUTE_MS)));
    for (int day = 1; day < 1000; day++)
        history_set(&history, MONDAY_MS + day * DAY_MS, day);
    assert_true(history.count <= HISTORY_MAX_BINS);
    assert_near(history_mean(&history, MONDAY_MS + 900 * DAY_MS, MONDAY_MS + 901 * DAY_MS), 900, 0);
    history_release(&history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_past_gives_the_shape_and_the_future_is_not_seen),
                                       cmocka_unit_test(with_no_history_the_reading_fades_into_the_first_guess),
                                       cmocka_unit_test(a_gap_is_not_learned_as_zero_and_history_is_bounded)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
