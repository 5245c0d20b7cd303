/* The simulated plant's physics and meters, against figures that were worked out on paper. */
#include <math.h>

#include "common/random.h"
#include "tests/support/given_plant.h"

/* A heat load of 600 kW with no network, and a tank with which a test can supply any power. */
#define HEATED(carrier_keys)                                                                                       \
    "carriers: {heat: {" carrier_keys "}}\n"                                                                       \
    "loads: {rooms: {carrier: heat, power: 600, unserved_cost: 3}}\n"                                              \
    "storages: {tank: {carrier: heat, capacity: 100000, max_charge: 2000, max_discharge: 2000}}\n"

static void a_storage_loses_energy_charging_discharging_and_idle(void **state)
{
    (void)state;
    given_plant(MAINS BATTERY("charge_efficiency: 0.9, discharge_efficiency: 0.8"));

    set_point("storages.battery.setpoint", -20);
    advance_by(HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 0.68, 1e-9);
    assert_near(get_point("networks.grid.power"), 20, 1e-9);

    set_point("storages.battery.setpoint", 40);
    advance_by(HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 0.18, 1e-9);

    given_plant(MAINS BATTERY("loss_per_hour: 0.1, initial_soc: 1"));

    advance_by(2 * HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 0.81, 1e-9);
}

static void a_storage_keeps_its_power_limits_and_stops_when_full_or_empty(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(MAINS BATTERY(""));

    set_point("storages.battery.setpoint", 500);
    assert_near(get_point("storages.battery.power"), 80, 0);

    advance_by(HOUR_MS);
    assert_near(get_point("storages.battery.power"), 0, 1e-3);
    assert_near(audit->networks[0].export_kwh, 50, 1e-9);

    set_point("storages.battery.setpoint", -500);
    assert_near(get_point("storages.battery.power"), -50, 0);

    advance_by(3 * HOUR_MS);
    assert_near(get_point("storages.battery.soc"), 1, 1e-12);
    assert_near(audit->networks[0].import_kwh, 100, 1e-9);
}

static void unwritten_points_keep_the_initial_state(void **state)
{
    (void)state;
    given_plant(ENGINE("initial: {running: true, output: 300}")
                    BATTERY("") "renewables: {pv: {carrier: power, power: 70}}\n");

    advance_by(HOUR_MS);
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
    advance_by(20 * SECOND_MS - 1);
    assert_near(get_point("units.engine.1.running"), 0, 0);

    advance_by(1);
    assert_near(get_point("units.engine.1.running"), 1, 0);
    assert_near(get_point("units.engine.1.output"), 100, 0);

    advance_by(15 * MINUTE_MS);
    assert_near(get_point("units.engine.1.output"), 300, 1e-6);

    advance_by(5 * MINUTE_MS);
    assert_near(get_point("units.engine.1.output"), 350, 1e-6);
    assert_near(audit->networks[0].export_kwh, (100 * 5 + 200 * 10 + 325 * 5) / 60.0, 1e-6);

    set_point("units.engine.1.setpoint", 100);
    advance_by(5 * MINUTE_MS);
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

    /* After an hour, the start is hot. */
    set_point("units.engine.1.run", 0);
    advance_by(HOUR_MS);
    set_point("units.engine.1.run", 1);
    advance_by(10 * MINUTE_MS);
    assert_near(get_point("units.engine.1.running"), 1, 0);

    set_point("units.engine.1.run", 0);
    advance_by(115 * MINUTE_MS);
    assert_near(audit->networks[1].import_kwh, 30, 1e-9);

    /* After 115 min, a hot start would end beyond the 2 h, so the start is cold. */
    set_point("units.engine.1.setpoint", 400);
    set_point("units.engine.1.run", 1);
    advance_by(HOUR_MS - 1);
    assert_near(get_point("units.engine.1.running"), 0, 0);
    assert_near(audit->networks[1].import_kwh, 230, 1e-3);

    advance_by(2 * HOUR_MS + 1);
    assert_near(get_point("units.engine.1.output"), 200, 1e-6);
    assert_near(audit->cost[PLANT_STARTS], 45, 0);

    advance_by(HOUR_MS);
    assert_near(get_point("units.engine.1.output"), 400, 1e-6);
}

static void a_curve_moves_with_its_condition(void **state)
{
    (void)state;
    scratch_file("air.csv", "time,air\n2026-03-02T00:00Z,0\n2026-03-02T01:00Z,15\n");
    given_plant(MAINS "data: [air.csv]\n"
                      "units:\n"
                      "  engine:\n"
                      "    initial: {running: true, output: 400}\n"
                      "    varies_with: air\n"
                      "    tables:\n"
                      "      - {at: 0, produces: {power: [100, 400]}, consumes: {gas: [300, 900]}}\n"
                      "      - {at: 30, produces: {power: [100, 300]}, consumes: {gas: [300, 800]}}\n");

    advance_by(HOUR_MS - 1);
    assert_near(get_point("units.engine.1.output"), 400, 1e-9);

    advance_by(1);
    assert_near(get_point("units.engine.1.output"), 350, 1e-9);
    assert_near(get_point("networks.main.power"), 850, 1e-9);
}

static void parts_run_together_each_in_its_mode_and_at_its_setpoints(void **state)
{
    (void)state;
    given_plant(MAINS "units:\n"
                      "  plant:\n"
                      "    initial: {running: true}\n"
                      "    parts:\n"
                      "      turbine:\n"
                      "        produces: {power: [[100, 200], [100, 200]], heat: [[50, 100], [150, 300]]}\n"
                      "        consumes: {gas: [[300, 500], [400, 700]]}\n"
                      "      pump:\n"
                      "        modes:\n"
                      "          low: {produces: {heat: [10, 40]}, consumes: {power: [5, 10]}}\n"
                      "          high: {produces: {heat: [10, 40]}, consumes: {power: [10, 20]}}\n");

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
        given_plant("carriers: {heat: {dump: true}}\n"
                    "loads: {rooms: {carrier: heat, power: 100}}\n"
                    "networks:\n"
                    "  a: {carrier: heat, buy: 1, max_import: 30, sell: 1, max_export: 20}\n"
                    "  b: {carrier: heat, buy: 1, max_import: 50}\n"
                    "renewables: {sun: {carrier: heat, power: 150}}\n");

    advance_by(HOUR_MS);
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

    /* The inertia of 2 min holds 20 kWh. The load asks for its backlog back over 10 min. */
    advance_by(MINUTE_MS);
    assert_near(get_point("loads.rooms.power"), 660, 1e-9);
    assert_near(audit->carriers[0].unserved_kwh, 0, 0);

    advance_by(2 * MINUTE_MS);
    assert_near(audit->carriers[0].worst_backlog_kwh, 20, 1e-9);
    assert_near(audit->carriers[0].unserved_kwh, 10, 1e-9);
    assert_near(audit->cost[PLANT_UNSERVED], 30, 1e-9);

    set_point("storages.tank.setpoint", 900);
    advance_by(6 * MINUTE_MS);
    assert_near(get_point("loads.rooms.power"), 600, 1e-9);
    assert_near(audit->carriers[0].dumped_kwh, 10, 1e-9);
}

static void a_surplus_that_cannot_be_dumped_is_buffered_then_spilled(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(HEATED(""));

    set_point("storages.tank.setpoint", 1200);
    advance_by(3 * MINUTE_MS);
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

    /* The first hour has no value, so it repeats the two half hours of the day before. */
    advance_by(2 * HOUR_MS);
    assert_near(audit->networks[0].import_kwh, 5 + 10 + 70, 1e-9);
    assert_int_equal(audit->bridged_ms, HOUR_MS);
}

/* The root mean square error of a meter with 1 % noise on a load of 1000 kW, in a new plant. */
static double measure_noise_kw(void)
{
    enum { READINGS = 4000 };
    given_plant(MAINS "simulation: {noise: 0.01}\nloads: {hall: {carrier: power, power: 1000}}\n");

    double sum_of_squares = 0;
    for (int i = 0; i < READINGS; i++) {
        sum_of_squares += pow(get_point("loads.hall.power") - 1000, 2);
        advance_by(SECOND_MS);
    }
    return sqrt(sum_of_squares / READINGS);
}

static void meter_noise_has_its_stated_size_and_repeats_for_a_seed(void **state)
{
    (void)state;
    double first_kw = measure_noise_kw();
    double second_kw = measure_noise_kw();

    assert_near(first_kw, 10, 0.5);
    assert_near(second_kw, first_kw, 0);
}

/* Writes setpoints that may be out of range, and then waits for some seconds or for up to an hour. */
static void operate_at_random(struct random *random)
{
    set_point("storages.battery.setpoint", random_between(random, -100, 100));
    set_point("units.engine.1.setpoint", random_between(random, 0, 500));
    set_point("units.engine.1.run", random_below(random, 4) > 0);

    bool is_short_wait = random_below(random, 2);
    int longest_ms = is_short_wait ? 30 * SECOND_MS : HOUR_MS;
    advance_by(random_below(random, longest_ms));
}

static void energy_is_conserved_whatever_is_written(void **state)
{
    (void)state;
    static const char site[] = MAINS
        "loads: {hall: {carrier: power, power: 150}}\n"
        "units: {engine: {produces: {power: [100, 400]}, consumes: {gas: [250, 1000]}, ramp: 900}}\n" BATTERY("");
    const double gas_per_engine_kwh = 2.5;

    for (uint64_t seed = 0; seed < 10; seed++) {
        const struct plant_audit *audit = given_plant(site);
        struct random random = {seed};

        for (int i = 0; i < 200; i++) {
            operate_at_random(&random);
            double soc = get_point("storages.battery.soc");
            assert_true(soc >= 0 && soc <= 1);
        }

        double grid_kwh = audit->networks[0].import_kwh - audit->networks[0].export_kwh;
        double engine_kwh = audit->networks[1].import_kwh / gas_per_engine_kwh;
        double stored_kwh = audit->storages[0].final_kwh - audit->storages[0].initial_kwh;
        assert_near(grid_kwh + engine_kwh, audit->carriers[0].load_kwh + stored_kwh, 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_storage_loses_energy_charging_discharging_and_idle, remove_plant),
        cmocka_unit_test_teardown(a_storage_keeps_its_power_limits_and_stops_when_full_or_empty, remove_plant),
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
