#include <math.h>

#include "common/random.h"
#include "tests/support/given_plant.h"

#define HEATED(carrier_keys)                                                                                       \
    "carriers: {heat: {" carrier_keys "}}\n"                                                                       \
    "loads: {rooms: {carrier: heat, power: 600, unserved_cost: 3}}\n"                                              \
    "storages: {tank: {carrier: heat, capacity: 100000, max_charge: 2000, max_discharge: 2000}}\n"

static void a_store_loses_on_the_way_in_and_out_and_while_it_stands(void **state)
{
    (void)state;
    given_plant(MAINS BATTERY("charge_efficiency: 0.9, discharge_efficiency: 0.8"));
    set_point("storages.battery.setpoint", -20);
    pass_time(HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 0.68, 1e-9);
    assert_near(get_point("networks.grid.power"), 20, 1e-9);
    set_point("storages.battery.setpoint", 40);
    pass_time(HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 0.18, 1e-9);

    given_plant(MAINS BATTERY("loss_per_hour: 0.1, initial_soc: 1"));
    pass_time(2 * HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 0.81, 1e-9);
}

static void a_store_keeps_its_power_limits_and_stops_when_full_or_empty(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(MAINS BATTERY(""));
    set_point("storages.battery.setpoint", 500);
    assert_near(get_point("storages.battery.power"), 80, 0);
    pass_time(HOUR_MS);
    assert_near(get_point("storages.battery.power"), 0, 1e-3);
    assert_near(audit->networks[0].export_kwh, 50, 1e-9);
    set_point("storages.battery.setpoint", -500);
    assert_near(get_point("storages.battery.power"), -50, 0);
    pass_time(3 * HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 1, 1e-12);
    assert_near(audit->networks[0].import_kwh, 100, 1e-9);
}

static void unwritten_points_keep_the_initial_state(void **state)
{
    (void)state;
    given_plant(ENGINE("initial: {running: true, output: 300}")
                    BATTERY("") "renewables: {pv: {carrier: power, power: 70}}\n");
    pass_time(HOUR_MS);
    assert_near(get_point("units.engine.1.run"), 1, 0);
    assert_near(get_point("units.engine.1.setpoint"), 300, 0);
    assert_near(get_point("networks.main.power"), 750, 1e-9);
    assert_near(get_point("networks.grid.power"), -370, 1e-9);
    assert_true(isfinite(get_point("renewables.pv.limit")));
    set_point("renewables.pv.limit", 25);
    assert_near(get_point("renewables.pv.power"), 25, 0);
}

static void a_machine_starts_after_its_delay_ramps_and_stops_at_once(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(ENGINE("ramp_up: 600, ramp_down: 1200, ramp_start: 1200"));
    set_point("units.engine.1.setpoint", 400);
    set_point("units.engine.1.run", 1);
    pass_time(20 * SECOND_MS - 1);
    assert_near(get_point("units.engine.1.running"), 0, 0);
    pass_time(1);
    assert_near(get_point("units.engine.1.running"), 1, 0);
    assert_near(get_point("units.engine.1.output"), 100, 0);
    pass_time(15 * MINUTE_MS);
    assert_near(get_point("units.engine.1.output"), 300, 1e-6);
    pass_time(5 * MINUTE_MS);
    assert_near(get_point("units.engine.1.output"), 350, 1e-6);
    assert_near(audit->networks[0].export_kwh, (100 * 5 + 200 * 10 + 325 * 5) / 60.0, 1e-6);
    set_point("units.engine.1.setpoint", 100);
    pass_time(5 * MINUTE_MS);
    assert_near(get_point("units.engine.1.output"), 250, 1e-6);
    set_point("units.engine.1.run", 0);
    assert_near(get_point("units.engine.1.output"), 0, 0);
    assert_near(get_point("networks.main.power"), 0, 0);
}

static void a_start_is_hot_or_cold_by_the_time_stopped_when_it_delivers(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(
        ENGINE("initial: {running: true}, starts: [{after: 0h, cost: 5, lead_time: 10min, fuel: {gas: 30}},"
               " {after: 2h, cost: 40, lead_time: 1h, fuel: {gas: 200}, ramp: 100, ramp_for: 3h}]"));
    set_point("units.engine.1.run", 0);
    pass_time(HOUR_MS);
    set_point("units.engine.1.run", 1);
    pass_time(10 * MINUTE_MS);
    assert_near(get_point("units.engine.1.running"), 1, 0);
    set_point("units.engine.1.run", 0);
    pass_time(115 * MINUTE_MS);
    assert_near(audit->networks[1].import_kwh, 30, 1e-9);
    set_point("units.engine.1.setpoint", 400);
    set_point("units.engine.1.run", 1);
    pass_time(HOUR_MS - 1);
    assert_near(get_point("units.engine.1.running"), 0, 0);
    assert_near(audit->networks[1].import_kwh, 230, 1e-3);
    pass_time(2 * HOUR_MS + 1);
    assert_near(get_point("units.engine.1.output"), 200, 1e-6);
    assert_near(audit->cost[PLANT_STARTS], 45, 0);
    pass_time(HOUR_MS);
    assert_near(get_point("units.engine.1.output"), 400, 1e-6);
}

static void a_curve_moves_with_its_condition(void **state)
{
    (void)state;
    scratch_file("air.csv", "time,air\n2026-03-02T00:00Z,0\n2026-03-02T01:00Z,15\n");
    given_plant(
        MAINS "data: [air.csv]\nunits: {engine: {initial: {running: true, output: 400}, varies_with: air, tables: ["
              "{at: 0, produces: {power: [100, 400]}, consumes: {gas: [300, 900]}},"
              "{at: 30, produces: {power: [100, 300]}, consumes: {gas: [300, 800]}}]}}\n");
    pass_time(HOUR_MS - 1);
    assert_near(get_point("units.engine.1.output"), 400, 1e-9);
    pass_time(1);
    assert_near(get_point("units.engine.1.output"), 350, 1e-9);
    assert_near(get_point("networks.main.power"), 850, 1e-9);
}

static void parts_run_together_each_in_its_mode_and_at_its_setpoints(void **state)
{
    (void)state;
    given_plant(MAINS "units: {plant: {initial: {running: true}, parts: {"
                      "turbine: {produces: {power: [[100, 200], [100, 200]], heat: [[50, 100], [150, 300]]},"
                      " consumes: {gas: [[300, 500], [400, 700]]}},"
                      "pump: {modes: {low: {produces: {heat: [10, 40]}, consumes: {power: [5, 10]}},"
                      " high: {produces: {heat: [10, 40]}, consumes: {power: [10, 20]}}}}}}}\n");
    set_point("units.plant.1.turbine.setpoint", 200);
    set_point("units.plant.1.turbine.second_setpoint", 200);
    set_point("units.plant.1.pump.setpoint", 40);
    assert_near(get_point("units.plant.1.turbine.second_output"), 200, 1e-6);
    assert_near(get_point("networks.main.power"), 600, 1e-6);
    assert_near(get_point("networks.grid.power"), -190, 1e-6);
    set_point("units.plant.1.pump.mode", 1);
    assert_near(get_point("networks.grid.power"), -180, 1e-6);
}

static void networks_fill_in_order_and_the_last_takes_the_rest(void **state)
{
    (void)state;
    const struct plant_audit *audit =
        given_plant("carriers: {heat: {dump: true}}\nloads: {rooms: {carrier: heat, power: 100}}\n"
                    "networks: {a: {carrier: heat, buy: 1, max_import: 30, sell: 1, max_export: 20}, b: {carrier: "
                    "heat, buy: 1, max_import: 50}}\n"
                    "renewables: {sun: {carrier: heat, power: 150}}\n");
    pass_time(HOUR_MS);
    assert_near(get_point("networks.a.power"), -20, 0);
    assert_near(get_point("networks.b.power"), 0, 0);
    assert_near(audit->carriers[0].dumped_kwh, 30, 1e-9);
    set_point("renewables.sun.limit", 0);
    assert_near(get_point("networks.a.power"), 30, 0);
    assert_near(get_point("networks.b.power"), 70, 0);
}

static void a_shortage_is_a_backlog_before_it_is_unserved(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(HEATED("dump: true"));
    pass_time(MINUTE_MS);
    assert_near(get_point("loads.rooms.power"), 660, 1e-9);
    assert_near(audit->carriers[0].unserved_kwh, 0, 0);
    pass_time(2 * MINUTE_MS);
    assert_near(audit->carriers[0].worst_backlog_kwh, 20, 1e-9);
    assert_near(audit->carriers[0].unserved_kwh, 10, 1e-9);
    assert_near(audit->cost[PLANT_UNSERVED], 30, 1e-9);
    set_point("storages.tank.setpoint", 900);
    pass_time(6 * MINUTE_MS);
    assert_near(get_point("loads.rooms.power"), 600, 1e-9);
    assert_near(audit->carriers[0].dumped_kwh, 10, 1e-9);
}

static void a_surplus_that_cannot_be_dumped_is_buffered_then_spilled(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(HEATED(""));
    set_point("storages.tank.setpoint", 1200);
    pass_time(3 * MINUTE_MS);
    assert_near(get_point("loads.rooms.power"), 480, 1e-9);
    assert_near(audit->carriers[0].spilled_kwh, 10, 1e-9);
    assert_near(audit->carriers[0].dumped_kwh, 0, 0);
}

static void a_gap_in_the_data_is_bridged_and_counted(void **state)
{
    (void)state;
    scratch_file("load.csv", "time,kw\n2026-03-01T00:00Z,10\n2026-03-01T00:30Z,20\n2026-03-02T00:00Z,\n"
                             "2026-03-02T01:00Z,70\n");
    const struct plant_audit *audit =
        given_plant(MAINS "data: [load.csv]\nloads: {hall: {carrier: power, power: kw}}\n");
    pass_time(2 * HOUR_MS);
    assert_near(audit->networks[0].import_kwh, 5 + 10 + 70, 1e-9);
    assert_int_equal(audit->bridged_ms, HOUR_MS);
}

static void meter_noise_has_its_stated_size_and_repeats_for_a_seed(void **state)
{
    (void)state;
    enum { READINGS = 4000 };
    double squares[2] = {0};
    for (int run = 0; run < 2; run++) {
        given_plant(MAINS "simulation: {noise: 0.01}\nloads: {hall: {carrier: power, power: 1000}}\n");
        for (int i = 0; i < READINGS; i++)
            squares[run] += pow(get_point("loads.hall.power") - 1000, 2);
    }
    assert_near(sqrt(squares[0] / READINGS), 10, 0.5);
    assert_near(squares[1], squares[0], 0);
}

static void energy_is_conserved_whatever_is_written(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 10; seed++) {
        const struct plant_audit *audit = given_plant(MAINS BATTERY(
            "") "loads: {hall: {carrier: power, power: 150}}\n"
                "units: {engine: {produces: {power: [100, 400]}, consumes: {gas: [250, 1000]}, ramp: 900}}\n");
        struct random random = {seed};
        for (int i = 0; i < 200; i++) {
            set_point("storages.battery.setpoint", random_between(&random, -100, 100));
            set_point("units.engine.1.setpoint", random_between(&random, 0, 500));
            set_point("units.engine.1.run", random_below(&random, 4) > 0);
            pass_time(random_below(&random, 2) ? random_below(&random, 30000) : random_below(&random, 3600000));
            assert_near(get_point("storages.battery.soc"), 0.5, 0.5);
        }
        double supplied_kwh =
            audit->networks[0].import_kwh - audit->networks[0].export_kwh + audit->networks[1].import_kwh / 2.5;
        assert_near(supplied_kwh,
                    audit->carriers[0].load_kwh + audit->storages[0].final_kwh - audit->storages[0].initial_kwh,
                    1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_store_loses_on_the_way_in_and_out_and_while_it_stands, remove_plant),
        cmocka_unit_test_teardown(a_store_keeps_its_power_limits_and_stops_when_full_or_empty, remove_plant),
        cmocka_unit_test_teardown(unwritten_points_keep_the_initial_state, remove_plant),
        cmocka_unit_test_teardown(a_machine_starts_after_its_delay_ramps_and_stops_at_once, remove_plant),
        cmocka_unit_test_teardown(a_start_is_hot_or_cold_by_the_time_stopped_when_it_delivers, remove_plant),
        cmocka_unit_test_teardown(a_curve_moves_with_its_condition, remove_plant),
        cmocka_unit_test_teardown(parts_run_together_each_in_its_mode_and_at_its_setpoints, remove_plant),
        cmocka_unit_test_teardown(networks_fill_in_order_and_the_last_takes_the_rest, remove_plant),
        cmocka_unit_test_teardown(a_shortage_is_a_backlog_before_it_is_unserved, remove_plant),
        cmocka_unit_test_teardown(a_surplus_that_cannot_be_dumped_is_buffered_then_spilled, remove_plant),
        cmocka_unit_test_teardown(a_gap_in_the_data_is_bridged_and_counted, remove_plant),
        cmocka_unit_test_teardown(meter_noise_has_its_stated_size_and_repeats_for_a_seed, remove_plant),
        cmocka_unit_test_teardown(energy_is_conserved_whatever_is_written, remove_plant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
