/* The simulated plant under its own controls, with no controller. */
#include <math.h>

#include "tests/support/given_plant.h"
#include "tools/sim/faults.h"

#define LOAD(carrier, power) "loads: {site: {carrier: " carrier ", power: " power "}}\n"

#define BOILERS "boiler: {count: 2, produces: {heat: [100, 500]}, consumes: {gas: [120, 550]}, min_up: 30min}"
#define CHP "chp: {produces: {power: [100, 200], heat: [150, 250]}, consumes: {gas: [300, 520]}}"

#define LIMITED_MAINS(limits)                                                                                      \
    "carriers: {power: {}, gas: {}, heat: {dump: true}}\n"                                                         \
    "networks: {grid: {carrier: power, buy: 0.2, sell: 0.05, " limits "}, main: {carrier: gas, buy: 0.04}}\n"

enum { HEAT = 2 };

static const struct plant_audit *given_local_controls(const char *site_text)
{
    const struct plant_audit *audit = given_plant(site_text);

    plant_begin_local_controls(the_plant());
    return audit;
}

static void hold_load(int load, double power_kw, int64_t duration_ms)
{
    plant_change_series(the_plant(), load, 0, power_kw);
    advance_by(duration_ms);
}

static int running_boilers(void)
{
    return (int)(get_point("units.boiler.1.running") + get_point("units.boiler.2.running"));
}

static void lead_and_lag_stage_with_hysteresis_share_equally_and_rotate(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_local_controls(MAINS LOAD("heat", "0") "units: {" BOILERS "}\n");

    hold_load(0, 440, HOUR_MS);
    assert_int_equal(running_boilers(), 1);

    hold_load(0, 490, HOUR_MS);
    assert_near(get_point("units.boiler.1.output"), 245, 0.1);
    assert_near(get_point("units.boiler.2.output"), 245, 0.1);

    hold_load(0, 440, HOUR_MS);
    assert_int_equal(running_boilers(), 2);

    hold_load(0, 350, HOUR_MS);
    assert_near(get_point("units.boiler.1.output"), 0, 0);
    assert_near(get_point("units.boiler.2.output"), 350, 0.1);
    assert_int_equal(audit->violation_count, 0);
    assert_near(audit->carriers[HEAT].unserved_kwh, 0, 1e-6);
}

static void the_lag_machine_replaces_one_that_trips(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_local_controls(MAINS LOAD("heat", "300") "units: {" BOILERS "}\n");
    advance_by(HOUR_MS);

    plant_fault_machine(the_plant(), 0, FAULT_TRIP, NAN);
    advance_by(HOUR_MS);

    assert_near(get_point("units.boiler.2.output"), 300, 0.1);
    assert_near(audit->carriers[HEAT].unserved_kwh, 0, 1e-6);
}

static void a_chp_is_heat_led_within_both_limits_of_the_grid(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_local_controls(
        LIMITED_MAINS("max_import: 400, max_export: 0") "units: {" BOILERS ", " CHP "}\n"
                                                        "loads: {radiators: {carrier: heat, power: 200}, lights: "
                                                        "{carrier: power, power: 300}}\n");

    advance_by(HOUR_MS);
    assert_near(get_point("units.chp.1.produces.heat"), 200, 0.1);
    assert_int_equal(running_boilers(), 0);

    hold_load(0, 600, HOUR_MS);
    assert_near(get_point("units.chp.1.output"), 200, 0.1);

    hold_load(1, 120, HOUR_MS);
    assert_near(get_point("units.chp.1.output"), 120, 0.1);

    hold_load(0, 0, HOUR_MS);
    assert_near(get_point("units.chp.1.running"), 0, 0);
    assert_int_equal(audit->violation_count, 0);

    hold_load(1, 530, HOUR_MS);
    assert_near(get_point("networks.grid.power"), 380, 0.1);
}

static void a_battery_takes_the_surplus_before_the_sun_is_curtailed(void **state)
{
    (void)state;
    const struct plant_audit *audit =
        given_local_controls(LIMITED_MAINS("max_export: 30") LOAD("power", "40") BATTERY(
            "initial_soc: 0.1, max_soc: 0.9") "renewables: {pv: {carrier: power, power: 200, max_power: 200}}\n");

    advance_by(HOUR_MS);
    assert_near(get_point("storages.battery.power"), -50, 0.1);
    assert_near(get_point("renewables.pv.power"), 120, 0.1);

    advance_by(2 * HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 0.9, 0.001);
    assert_near(get_point("renewables.pv.power"), 70, 0.1);

    hold_load(0, 230, 10 * MINUTE_MS);
    assert_near(get_point("networks.grid.power"), 0, 0.1);
    assert_int_equal(audit->violation_count, 0);
}

static void a_cold_tank_fills_at_night_and_empties_by_day(void **state)
{
    (void)state;
    given_local_controls(
        "control: {period: 30s}\ncarriers: {power: {}, cold: {}}\nnetworks: {grid: {carrier: power, buy: 0.2}}\n"
        "units: {chiller: {produces: {cold: [100, 900]}, consumes: {power: [30, 180]}}}\n" LOAD(
            "cold",
            "500") "storages: {tank: {carrier: cold, capacity: 2000, max_charge: 500, max_discharge: 500}}\n");

    advance_by(8 * HOUR_MS);
    assert_near(get_point("storages.tank.soc"), 0.95, 0.02);

    advance_by(13 * HOUR_MS);
    assert_near(get_point("storages.tank.soc"), 0.2, 0.02);
}

static void at_low_load_a_boiler_cycles_on_its_tank(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_local_controls("control: {period: 30s}\n" MAINS LOAD(
        "heat", "40") "units: {" BOILERS "}\n"
                      "storages: {tank: {carrier: heat, capacity: 300, max_charge: 200, max_discharge: 200}}\n");
    advance_by(2 * DAY_MS);

    assert_in_range(audit->starts[0] + audit->starts[1], 4, 8);
    assert_near(audit->carriers[HEAT].unserved_kwh, 0, 1e-6);
    assert_true(audit->carriers[HEAT].dumped_kwh < 0.002 * audit->carriers[HEAT].load_kwh);
    assert_int_equal(audit->violation_count, 0);
}

static void a_reversible_machine_serves_both_its_carriers_in_turn(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_local_controls(
        "control: {period: 30s}\ncarriers: {power: {}, cold: {}, heat: {}}\n"
        "networks: {grid: {carrier: power, buy: 0.2}}\n"
        "loads: {radiators: {carrier: heat, power: 90}, servers: {carrier: cold, power: 70}}\n"
        "units: {pump: {modes: {heating: {produces: {heat: [50, 500]}, consumes: {power: [20, 150]}},\n"
        "                       cooling: {produces: {cold: [50, 500]}, consumes: {power: [20, 120]}}}}}\n"
        "storages: {hot: {carrier: heat, capacity: 1000, max_charge: 500, max_discharge: 200},\n"
        "           ice: {carrier: cold, capacity: 1000, max_charge: 500, max_discharge: 200}}\n");
    advance_by(3 * DAY_MS);

    assert_near(audit->carriers[1].unserved_kwh + audit->carriers[HEAT].unserved_kwh, 0, 0.1);
    assert_int_equal(audit->violation_count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(lead_and_lag_stage_with_hysteresis_share_equally_and_rotate, remove_plant),
        cmocka_unit_test_teardown(the_lag_machine_replaces_one_that_trips, remove_plant),
        cmocka_unit_test_teardown(a_chp_is_heat_led_within_both_limits_of_the_grid, remove_plant),
        cmocka_unit_test_teardown(a_battery_takes_the_surplus_before_the_sun_is_curtailed, remove_plant),
        cmocka_unit_test_teardown(a_cold_tank_fills_at_night_and_empties_by_day, remove_plant),
        cmocka_unit_test_teardown(at_low_load_a_boiler_cycles_on_its_tank, remove_plant),
        cmocka_unit_test_teardown(a_reversible_machine_serves_both_its_carriers_in_turn, remove_plant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
