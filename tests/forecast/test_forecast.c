/* Forecasts from the first hour, and from whatever a history may hold. test_learning.py has the long histories. */
#include <math.h>

#include "common/random.h"
#include "forecast/forecast.h"
#include "tests/support/support.h"

#define DAY_AHEAD "horizon: [{step: 1h, count: 24}]\ncarriers: {power: {}}\n"

static struct forecast forecast_at(struct site *site, int64_t now_ms, double live_kw)
{
    struct records records = records_create(site);
    records_seed(&records, now_ms);
    struct forecast forecast =
        *forecasts_make(&site->arena, &records, (struct forecast_request){.now_ms = now_ms, .live_kw = &live_kw});
    records_release(&records);
    return forecast;
}

static void one_day_gives_the_shape_and_the_future_is_not_seen(void **state)
{
    (void)state;
    scratch_file("load.csv", "time,load\n2026-03-01T00:00Z,100\n2026-03-01T12:00Z,300\n2026-03-02T00:00Z,9000\n");
    struct site *site =
        site_from_text(DAY_AHEAD "data: [load.csv]\nloads: {site: {carrier: power, power: load}}\n");
    struct forecast forecast = forecast_at(site, MONDAY_MS, 130);
    assert_near(forecast.p50[0], 130, 1);
    assert_near(forecast.p50[11], 100, 2);
    assert_near(forecast.p50[23], 300, 2);
    site_destroy(site);
}

static void with_no_history_the_reading_fades_into_the_first_guess(void **state)
{
    (void)state;
    struct site *site = site_from_text(DAY_AHEAD "loads: {site: {carrier: power, power: 500}}\n");
    struct forecast forecast = forecast_at(site, MONDAY_MS, 200);
    assert_near(forecast.p50[0], 200, 1);
    assert_near(forecast.p50[23], 500, 1);
    assert_true(forecast.p90[23] - forecast.p10[23] > 100 && forecast.p90[0] - forecast.p10[0] < 20);
    assert_near(forecast_at(site, MONDAY_MS, NAN).p50[0], 500, 0.1);
    site_destroy(site);
}

static void a_new_array_follows_the_sun_of_its_place(void **state)
{
    (void)state;
    struct site *site =
        site_from_text(DAY_AHEAD "location: {latitude: -33.9, longitude: 151.2}\n"
                                 "renewables: {pv: {carrier: power, kind: solar, power: 300, max_power: 1000}}\n");
    struct forecast forecast = forecast_at(site, MONDAY_MS, NAN);
    assert_near(forecast.p50[2], 500, 100);
    assert_true(forecast.p50[6] < forecast.p50[2] / 2 && forecast.p50[6] > 0);
    assert_near(forecast.p90[14], 0, 0);
    site_destroy(site);
}

static void a_new_turbine_follows_its_power_curve(void **state)
{
    (void)state;
    scratch_file("wind.csv", "time,speed\n2026-03-02T00:00Z,2\n2026-03-02T08:00Z,8\n2026-03-02T16:00Z,30\n");
    struct site *site =
        site_from_text(DAY_AHEAD "data: [wind.csv]\nweather: {wind_speed: speed}\n"
                                 "renewables: {mill: {carrier: power, power: 300,\n"
                                 "  power_curve: {wind_speed: [3, 13, 25], power: [0, 2000, 2000]}}}\n");
    struct forecast forecast = forecast_at(site, MONDAY_MS, NAN);
    assert_near(forecast.p50[3], 0, 0);
    assert_near(forecast.p50[10], 1000, 0.1);
    assert_true(forecast.p90[10] > 1100);
    assert_near(forecast.p50[20], 0, 0);
    site_destroy(site);
}

static void fill_at_random(struct random *random, struct history *history)
{
    static const double sizes_kw[] = {0, 1e-3, 1, 1000, 1e9, -50};
    double size_kw = sizes_kw[random_below(random, COUNT_OF(sizes_kw))], gaps = random_between(random, -1, 1),
           noise = random_below(random, 2);
    int bins = random_below(random, 2) ? random_below(random, 200) : random_below(random, 40 * 96),
        age = random_below(random, 3) ? 0 : random_below(random, 2000);
    for (int i = bins; i > 0; i--)
        if (random_between(random, 0, 1) > gaps)
            history_set(history, MONDAY_MS - (age + i) * HISTORY_BIN_MS,
                        size_kw * fmax(0, sin(i * M_PI / 48) + noise * random_normal(random)));
}

static void any_history_gives_finite_ordered_percentiles(void **state)
{
    (void)state;
    scratch_file(
        "any.csv",
        "time,x,temperature,irradiance,wind_speed\n2026-03-02T00:00Z,1,5,0,3\n2026-03-02T09:00Z,2,,600,9\n");
    struct site *site = site_from_text(
        "horizon: [{step: 5min, count: 4}, {step: 7h, count: 3}, {step: 3d, count: 1}]\n"
        "timezone: Australia/Sydney\ndata: [any.csv]\ncarriers: {a: {}, b: {}}\n"
        "loads: {one: {carrier: a, power: 5}, two: {carrier: b, power: x, forecast: x}}\n"
        "renewables: {pv: {carrier: a, power: x, kind: solar}, any: {carrier: a, power: 7, max_power: 9}}\n");
    for (uint64_t seed = 1; seed <= 150; seed++) {
        struct random random = {seed};
        struct arena arena = {0};
        struct records records = records_create(site);
        double live_kw[4];
        for (int i = 0; i < records.count; i++)
            fill_at_random(&random, &records.tracks[i]);
        for (int i = 0; i < COUNT_OF(live_kw); i++)
            live_kw[i] = random_below(&random, 2) ? NAN : random_between(&random, -10, 2000);
        const struct forecast *forecasts = forecasts_make(
            &arena, &records,
            (struct forecast_request){.now_ms = MONDAY_MS + random_below(&random, 900000), .live_kw = live_kw});
        for (int i = 0; i < COUNT_OF(live_kw); i++)
            for (int t = 0; t < site->step_count; t++)
                if (!(forecasts[i].p10[t] <= forecasts[i].p50[t] && forecasts[i].p50[t] <= forecasts[i].p90[t] &&
                      fabs(forecasts[i].p10[t]) + forecasts[i].p90[t] < 1e12))
                    fail_msg("seed %d, quantity %d, step %d: %g %g %g", (int)seed, i, t, forecasts[i].p10[t],
                             forecasts[i].p50[t], forecasts[i].p90[t]);
        records_release(&records);
        arena_release(&arena);
    }
    site_destroy(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(one_day_gives_the_shape_and_the_future_is_not_seen),
                                       cmocka_unit_test(with_no_history_the_reading_fades_into_the_first_guess),
                                       cmocka_unit_test(a_new_array_follows_the_sun_of_its_place),
                                       cmocka_unit_test(a_new_turbine_follows_its_power_curve),
                                       cmocka_unit_test(any_history_gives_finite_ordered_percentiles)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
