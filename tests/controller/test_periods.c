/* The totals by day and month, over more time than a daemon could be run for. */
#include <stdlib.h>

#include "controller/daemon/periods.h"
#include "tests/support/closed_loop.h"

static struct closed_loop open_loop(const char *start)
{
    struct site *site = site_from_text(
        "timezone: Europe/Berlin\nhorizon: [{step: 1h, count: 2}]\ncontrol: {period: 1min, stale_after: 5min}\n"
        "simulation: {noise: 0}\ncarriers: {power: {}}\n"
        "networks: {grid: {carrier: power, buy: 0.1, demand_charge: {price: 10, per: month}}}\n"
        "loads: {works: {carrier: power, power: 300}}\n");

    return closed_loop_open(site, (struct core_options){.rules_only = true}, instant(start));
}

static void count_minutes(struct closed_loop *loop, struct periods *periods, int minutes)
{
    for (int i = 0; i < minutes; i++) {
        closed_loop_run(loop, MINUTE_MS);
        periods_count(periods, core_status(loop->core).estimate, false);
    }
}

static json_t *payload(const struct periods *periods)
{
    char *text = periods_payload(periods, NULL);
    json_t *json = json_loads(text, 0, NULL);

    free(text);
    return json;
}

static json_t *field(const json_t *json, const char *list, size_t index, const char *key)
{
    return json_object_get(json_array_get(json_object_get(json, list), index), key);
}

static void days_are_local_and_a_month_keeps_its_whole_bill(void **state)
{
    (void)state;
    struct closed_loop loop = open_loop("2026-03-28T22:00Z");
    struct periods periods;
    periods_open(&periods, NULL);
    count_minutes(&loop, &periods, 73 * 60);

    /* Summer time begins on the 29th. */
    json_t *json = payload(&periods);
    assert_string_equal(json_string_value(field(json, "days", 1, "date")), "2026-03-29");
    assert_near(json_number_value(field(json, "days", 1, "hours")), 23, 0.001);
    assert_near(json_number_value(field(json, "days", 1, "cost")), 23 * 30, 0.01);

    double cost = json_number_value(field(json, "months", 0, "cost"));
    assert_near(cost, 72 * 30, 0.6);
    assert_near(json_number_value(field(json, "months", 0, "bill")), cost + 10 * 300, 0.6);
    assert_string_equal(json_string_value(field(json, "months", 1, "month")), "2026-04");

    json_decref(json);
    periods_close(&periods);
    closed_loop_close(&loop);
}

static void the_lists_keep_their_length_and_outlive_a_wrong_clock(void **state)
{
    (void)state;
    struct closed_loop loop = open_loop("2026-01-01T12:00Z");
    struct periods periods;
    periods_open(&periods, NULL);
    count_minutes(&loop, &periods, 2);

    struct state_estimate estimate = *core_status(loop.core).estimate;
    for (int day = 1; day < 800; day++) {
        estimate.now_ms += DAY_MS;
        if (day % 20 == 0 || day > 690)
            periods_count(&periods, &estimate, false);
    }

    estimate.now_ms += 30 * YEAR_MS;
    periods_count(&periods, &estimate, false);
    estimate.now_ms -= 30 * YEAR_MS;
    periods_count(&periods, &estimate, false);

    json_t *json = payload(&periods);
    assert_int_equal(json_array_size(json_object_get(json, "days")), 97);
    assert_string_equal(json_string_value(field(json, "days", 96, "date")), "2028-03-10");
    assert_in_range(json_array_size(json_object_get(json, "months")), 24, 25);

    json_decref(json);
    periods_close(&periods);
    closed_loop_close(&loop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(days_are_local_and_a_month_keeps_its_whole_bill),
        cmocka_unit_test(the_lists_keep_their_length_and_outlive_a_wrong_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
