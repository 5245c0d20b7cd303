/* What becomes of a reading on its way in, and of a setpoint on its way out. */
#include "common/random.h"
#include "io/modbus/gauge.h"
#include "io/modbus/outputs.h"
#include "tests/support/support.h"

static void a_counter_gives_power_through_wraps_resets_and_gaps(void **state)
{
    (void)state;
    struct point point = {
        .type = TYPE_U16, .scale = 0.01, .counter = true, .has_range = true, .lowest = 0, .highest = 500};
    struct gauge gauge = GAUGE_UNREAD;
    struct random random = {1};
    int count = 0;
    for (int second = 0; second < 30000; second++) {
        int chance = random_below(&random, 500);
        count = chance == 0 && count > 100 && count < 65000 ? 0 : (count + 10) % 65536;
        gauge_update(&gauge, &point, chance == 1 ? NAN : 0.01 * count, 0.01, second * SECOND_MS);
        if (second > 2) {
            assert_near(gauge.reading.value, 360, 1e-3);
            assert_true(gauge.reading.at_ms >= (second - 2) * SECOND_MS);
        }
    }
    gauge_update(&gauge, &point, 0.01 * count, 0.01, 30100 * SECOND_MS);
    assert_near(gauge.reading.value, 0, 0.5);
}

static void an_implausible_or_frozen_value_leaves_the_last_to_grow_stale(void **state)
{
    (void)state;
    struct point point = {.scale = 1, .has_range = true, .lowest = 0, .highest = 500};
    struct gauge gauge = GAUGE_UNREAD;
    gauge_update(&gauge, &point, 70, 1, 0);
    gauge_update(&gauge, &point, 70, 1, DAY_MS);
    gauge_update(&gauge, &point, 7000, 1, DAY_MS + 1);
    assert_true(gauge.trouble == GAUGE_IMPLAUSIBLE && gauge.reading.value == 70 && gauge.reading.at_ms == DAY_MS);
    point.frozen_after_ms = MINUTE_MS;
    gauge_update(&gauge, &point, 71, 1, 2 * DAY_MS);
    gauge_update(&gauge, &point, 71, 1, 3 * DAY_MS);
    assert_true(gauge.trouble == GAUGE_FROZEN && gauge.reading.at_ms == 2 * DAY_MS);
}

struct battery {
    struct site *site;
    struct outputs outputs;
    uint16_t held;
    int writes;
    bool forgetful;
};

static struct battery battery_with(const char *keys)
{
    struct site *site =
        site_from_text("horizon: [{step: 1h, count: 1}]\ncarriers: {a: {}}\ndevices: {d: {modbus: "
                       "'tcp://127.0.0.1', unit_id: 1}}\n"
                       "storages: {b: {carrier: a, capacity: 9, max_charge: 99, max_discharge: 99,\n"
                       "  io: {device: d, setpoint: {holding: 0, type: i16, %s}}}}\n",
                       keys);
    return (struct battery){.site = site, .outputs = outputs_create(&site->arena, site, site->devices)};
}

/* One period: a poll, and then a hand-over. Returns what the device holds. */
static int wish(struct battery *battery, double power_kw, int64_t now_ms)
{
    struct output *output = battery->outputs.at;
    outputs_read_back(output, &battery->held, 0);
    outputs_give(&battery->outputs, &power_kw, now_ms);
    if (outputs_due(&battery->outputs, output, now_ms)) {
        struct setpoint setpoint = outputs_begin_send(output);
        battery->held = battery->forgetful ? 0 : (uint16_t)(int)setpoint.value;
        battery->writes++;
        outputs_confirm(&battery->outputs, output, setpoint, now_ms);
    }
    return (int16_t)battery->held;
}

static void a_deadband_holds_back_small_changes_but_never_zero(void **state)
{
    (void)state;
    struct battery battery = battery_with("deadband: 5, refresh: 1min");
    assert_int_equal(wish(&battery, 4, 0), 4);
    assert_int_equal(wish(&battery, 8, 1000), 4);
    assert_int_equal(wish(&battery, 0, 2000), 0);
    assert_int_equal(wish(&battery, 3, 61000), 0);
    assert_int_equal(wish(&battery, 3, 62000), 3);
    site_destroy(battery.site);
}

static void flash_keeps_to_its_budget_and_never_holds_more_than_is_wanted(void **state)
{
    (void)state;
    struct battery battery = battery_with("writes_per_day: 100");
    struct random random = {2};
    battery.held = 30;
    for (int second = 0; second < 3600; second++)
        wish(&battery, 30, second * SECOND_MS);
    assert_int_equal(battery.writes, 0);
    for (int64_t now_ms = DAY_MS; now_ms < 2 * DAY_MS; now_ms += 5 * SECOND_MS) {
        double wanted_kw = random_below(&random, 199) - 99, held_kw = wish(&battery, wanted_kw, now_ms);
        assert_true(held_kw * wanted_kw >= 0 && fabs(held_kw) <= fabs(wanted_kw));
    }
    assert_in_range(battery.writes, 90, 101);
    site_destroy(battery.site);
}

static void a_write_that_is_not_kept_is_repeated_and_reported(void **state)
{
    (void)state;
    struct battery battery = battery_with("");
    battery.forgetful = true;
    for (int second = 0; second < 4; second++)
        wish(&battery, 30, second * SECOND_MS);
    assert_int_equal(battery.writes, 4);
    assert_string_equal(outputs_complaint(battery.outputs.at), "does not keep what is written");
    battery.forgetful = false;
    wish(&battery, 30, 4000);
    wish(&battery, 30, 5000);
    assert_null(outputs_complaint(battery.outputs.at));
    site_destroy(battery.site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_counter_gives_power_through_wraps_resets_and_gaps),
        cmocka_unit_test(an_implausible_or_frozen_value_leaves_the_last_to_grow_stale),
        cmocka_unit_test(a_deadband_holds_back_small_changes_but_never_zero),
        cmocka_unit_test(flash_keeps_to_its_budget_and_never_holds_more_than_is_wanted),
        cmocka_unit_test(a_write_that_is_not_kept_is_repeated_and_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
