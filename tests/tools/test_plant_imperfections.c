/* The simulated plant's imperfections: meters, actuators, weak equipment, and loads and sun that vary. */
#include <math.h>

#include "tests/support/given_plant.h"
#include "tools/sim/faults.h"

#define IMPERFECT(entry) "simulation: {noise: 0, imperfections: [{" entry "}]}\n"
#define HALL "loads: {hall: {carrier: power, power: 1000}}\n"
#define PV(keys) "renewables: {pv: {carrier: power, power: 100, " keys "}}\n"
#define RUNNING_ENGINE ENGINE("initial: {running: true, output: 200}")

#define EXACT 1e-6

static double after(int64_t duration_ms, const char *point)
{
    advance_by(duration_ms);
    return get_point(point);
}

/* The grid's flow steps from 0 to 40 kW after ten seconds. */
static void given_step_of_import(const char *site_text)
{
    given_plant(site_text);
    advance_by(10 * SECOND_MS);
    set_point("storages.battery.setpoint", -40);
}

static void a_meter_is_delayed_while_the_others_are_prompt(void **state)
{
    (void)state;
    given_step_of_import(MAINS BATTERY("") IMPERFECT("network: grid, meter_delay: 2s"));

    assert_near(after(2000, "networks.grid.power"), 0, EXACT);
    assert_near(get_point("storages.battery.power"), -40, EXACT);
    assert_near(after(1, "networks.grid.power"), 40, EXACT);
}

static void a_meter_averages(void **state)
{
    (void)state;
    given_step_of_import(MAINS BATTERY("") IMPERFECT("network: grid, meter_average: 4s"));

    assert_near(after(1100, "networks.grid.power"), 11, EXACT);
    assert_near(after(2900, "networks.grid.power"), 40, EXACT);
}

static void a_meter_holds_its_reading_between_updates(void **state)
{
    (void)state;
    given_step_of_import(MAINS BATTERY("") IMPERFECT("storage: battery, soc_hold: 5s"));

    int changes = 0;
    double last_soc = after(5 * SECOND_MS, "storages.battery.soc");
    for (int second = 0; second < 50; second++) {
        double soc = after(SECOND_MS, "storages.battery.soc");
        if (soc != last_soc)
            changes++;
        last_soc = soc;
    }
    assert_int_equal(changes, 10);
}

static void a_meter_has_a_gain_error_and_a_resolution(void **state)
{
    (void)state;
    given_plant(MAINS HALL IMPERFECT("load: hall, meter_gain_error: 0.033, meter_resolution: 10"));

    assert_near(get_point("loads.hall.power"), 1030, EXACT);
    assert_near(get_point("networks.grid.power"), 1000, EXACT);
}

static void readings_do_not_depend_on_what_was_read_before(void **state)
{
    (void)state;
    static const char site[] = MAINS HALL PV("") "simulation: {preset: awkward}\n";

    given_plant(site);
    double undisturbed_kw = after(10 * MINUTE_MS, "networks.grid.power");

    given_plant(site);
    for (int i = 0; i < 1000; i++)
        after(600, "loads.hall.power");

    assert_near(get_point("networks.grid.power"), undisturbed_kw, EXACT);
    assert_true(fabs(undisturbed_kw - 900) > 1);
}

static void an_actuator_has_a_dead_time_and_a_lag(void **state)
{
    (void)state;
    given_step_of_import(MAINS BATTERY("") IMPERFECT("storage: battery, dead_time: 2s, lag: 3s"));

    assert_near(after(2000, "networks.grid.power"), 0, EXACT);
    assert_near(after(3000, "networks.grid.power"), 40 * (1 - exp(-1)), EXACT);
}

static void an_actuator_has_a_rate_limit_and_a_gain_error(void **state)
{
    (void)state;
    given_plant(RUNNING_ENGINE IMPERFECT("unit: engine, rate_limit: 10, gain_error: -0.1"));
    set_point("units.engine.1.setpoint", 300);

    assert_near(after(5000, "units.engine.1.output"), 0.9 * 250, EXACT);
    assert_near(after(9000, "units.engine.1.output"), 0.9 * 300, EXACT);
}

static void an_inverter_settles_under_its_limit_but_gives_all_when_released(void **state)
{
    (void)state;
    given_plant(MAINS PV("") IMPERFECT("renewable: pv, lag: 1s, gain_error: -0.03"));
    assert_near(after(MINUTE_MS, "renewables.pv.power"), 100, EXACT);

    set_point("renewables.pv.limit", 50);
    assert_near(after(MINUTE_MS, "renewables.pv.power"), 48.5, EXACT);
}

static void a_weak_machine_starts_late_tops_out_and_consumes_more(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(
        ENGINE("") IMPERFECT("machine: engine, derating: 0.5, extra_start_time: 10s, extra_consumption: 0.1"));
    set_point("units.engine.1.setpoint", 400);
    set_point("units.engine.1.run", 1);

    assert_near(after(29 * SECOND_MS, "units.engine.1.running"), 0, 0);
    assert_near(after(SECOND_MS, "units.engine.1.output"), 200, EXACT);
    assert_near(after(MINUTE_MS, "networks.main.power"), 660, EXACT);
    assert_int_equal(audit->violation_count, 0);
}

static void a_storage_is_derated_tapers_and_shows_its_limits(void **state)
{
    (void)state;
    given_plant(MAINS "devices: {bms: {modbus: 'tcp://127.0.0.1:1', unit_id: 1}}\n" BATTERY(
        "discharge_limit: [{soc: 0, power: 0}, {soc: 0.2, power: 20}, {soc: 0.3, power: 80}], "
        "io: {device: bms, soc: {input: 0, type: f32}, power: {input: 2, type: f32}, setpoint: {holding: 0, type: "
        "f32}, "
        "max_charge: {input: 4, type: f32}, max_discharge: {input: 6, type: f32}}")
                    IMPERFECT("storage: battery, derating: 0.2, taper_full: 0.2"));
    assert_near(get_point("storages.battery.max_discharge"), 64, EXACT);

    plant_set_soc(the_plant(), 0, 0.95);
    set_point("storages.battery.setpoint", -50);
    assert_near(get_point("storages.battery.max_charge"), 10, EXACT);
    assert_near(get_point("storages.battery.power"), -10, EXACT);

    plant_set_soc(the_plant(), 0, 0.1);
    set_point("storages.battery.setpoint", 80);
    assert_near(get_point("storages.battery.power"), 10, EXACT);
}

static void losses_are_on_no_load_meter(void **state)
{
    (void)state;
    given_plant(MAINS HALL IMPERFECT("carrier: power, losses: 0.02, fixed_losses: 5"));

    assert_near(get_point("loads.hall.power"), 1000, EXACT);
    assert_near(get_point("networks.grid.power"), 1025, EXACT);
}

struct statistics {
    double mean, deviation, min, max;
};

/* Of one reading a second, for six hours. */
static struct statistics observe(const char *point)
{
    enum { SECONDS = 6 * 3600 };
    struct statistics seen = {.min = INFINITY, .max = -INFINITY};
    double mean_square = 0;

    for (int i = 0; i < SECONDS; i++) {
        double value = after(SECOND_MS, point);
        seen.mean += value / SECONDS;
        mean_square += value * value / SECONDS;
        seen.min = fmin(seen.min, value);
        seen.max = fmax(seen.max, value);
    }
    seen.deviation = sqrt(mean_square - seen.mean * seen.mean);
    return seen;
}

static void a_load_fluctuates_round_its_series(void **state)
{
    (void)state;
    given_plant(MAINS HALL IMPERFECT("load: hall, fluctuation: 0.05, fluctuation_time: 10s"));
    struct statistics seen = observe("loads.hall.power");

    assert_near(seen.mean, 1000, 5);
    assert_near(seen.deviation, 50, 3);
}

static void a_motor_starts_as_often_and_for_as_long_as_stated(void **state)
{
    (void)state;
    given_plant(MAINS HALL IMPERFECT("load: hall, spike: 0.5, spike_time: 3s, spike_every: 5min"));
    struct statistics seen = observe("loads.hall.power");

    assert_near(seen.max, 1500, EXACT);
    assert_near(seen.mean, 1005, 0.1);
}

static void cloud_keeps_the_mean_also_near_the_rating(void **state)
{
    (void)state;
    given_plant(MAINS PV("") IMPERFECT("renewable: pv, cloud: 0.6, cloud_time: 20s"));
    struct statistics unrated = observe("renewables.pv.power");
    assert_near(unrated.mean, 100, 3);
    assert_near(unrated.min / unrated.max, 0.4, EXACT);

    given_plant(MAINS PV("max_power: 106") IMPERFECT("renewable: pv, cloud: 0.6, cloud_time: 20s"));
    struct statistics rated = observe("renewables.pv.power");
    assert_near(rated.mean, 100, 1);
    assert_near(rated.max, 106, EXACT);
}

static void awkward_plant_shows_a_setpoint_within_five_seconds(void **state)
{
    (void)state;
    static const char site[] = RUNNING_ENGINE BATTERY("") "simulation: {preset: awkward, imperfections: "
                                                          "[{network: grid, meter_noise: 1e-9}]}\n";
    static const char *const setpoints[] = {"storages.battery.setpoint", "units.engine.1.setpoint"};

    for (int i = 0; i < COUNT_OF(setpoints); i++) {
        given_plant(site);
        double before_kw = after(MINUTE_MS, "networks.grid.power");
        set_point(setpoints[i], get_point(setpoints[i]) + 50);

        assert_near(after(SECOND_MS, "networks.grid.power"), before_kw, 0.01);
        assert_near(after(4 * SECOND_MS, "networks.grid.power"), before_kw - 49, 0.05 * 49);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_meter_is_delayed_while_the_others_are_prompt, remove_plant),
        cmocka_unit_test_teardown(a_meter_averages, remove_plant),
        cmocka_unit_test_teardown(a_meter_holds_its_reading_between_updates, remove_plant),
        cmocka_unit_test_teardown(a_meter_has_a_gain_error_and_a_resolution, remove_plant),
        cmocka_unit_test_teardown(readings_do_not_depend_on_what_was_read_before, remove_plant),
        cmocka_unit_test_teardown(an_actuator_has_a_dead_time_and_a_lag, remove_plant),
        cmocka_unit_test_teardown(an_actuator_has_a_rate_limit_and_a_gain_error, remove_plant),
        cmocka_unit_test_teardown(an_inverter_settles_under_its_limit_but_gives_all_when_released, remove_plant),
        cmocka_unit_test_teardown(a_weak_machine_starts_late_tops_out_and_consumes_more, remove_plant),
        cmocka_unit_test_teardown(a_storage_is_derated_tapers_and_shows_its_limits, remove_plant),
        cmocka_unit_test_teardown(losses_are_on_no_load_meter, remove_plant),
        cmocka_unit_test_teardown(a_load_fluctuates_round_its_series, remove_plant),
        cmocka_unit_test_teardown(a_motor_starts_as_often_and_for_as_long_as_stated, remove_plant),
        cmocka_unit_test_teardown(cloud_keeps_the_mean_also_near_the_rating, remove_plant),
        cmocka_unit_test_teardown(awkward_plant_shows_a_setpoint_within_five_seconds, remove_plant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
