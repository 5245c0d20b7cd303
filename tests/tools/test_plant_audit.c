/* The simulated plant's audit: what it charges, and which behaviour it counts as a violation. */
#include <math.h>

#include "tests/support/given_plant.h"

/* A load of 40 kW, and a battery so large that a test can set any import with it. */
#define LIMITED_GRID(keys)                                                                                         \
    "carriers: {power: {}}\nnetworks: {grid: {carrier: power, buy: 1, " keys "}}\n"                                \
    "loads: {hall: {carrier: power, power: 40}}\n"                                                                 \
    "storages: {battery: {carrier: power, capacity: 100000, max_charge: 500, max_discharge: 500}}\n"

/* Checks how many violations there have been in all, and the rule of the last. */
static void assert_violations(const struct plant_audit *audit, int count, enum plant_rule last)
{
    assert_int_equal(audit->violation_count, count);
    assert_string_equal(plant_rule_names[audit->violations[count - 1].rule], plant_rule_names[last]);
}

static void import_for(double import_kw, int64_t duration_ms)
{
    set_point("storages.battery.setpoint", 40 - import_kw);
    advance_by(duration_ms);
}

static void run_for(bool run, int64_t duration_ms)
{
    set_point("units.engine.1.run", run);
    advance_by(duration_ms);
}

static void each_kind_of_cost_is_as_worked_out_on_paper(void **state)
{
    (void)state;
    const struct plant_audit *audit =
        given_plant("carriers: {power: {reserve: {power: 300, shortfall_cost: 2}}, gas: {}}\n"
                    "co2: {price: 0.1}\n"
                    "networks:\n"
                    "  grid:\n"
                    "    carrier: power\n"
                    "    buy: {by_time: [{from: '01:30', to: '02:00', value: 0.5}, {value: 0.1}]}\n"
                    "    sell: 0.05\n"
                    "  main: {carrier: gas, buy: 0.04, co2: 0.2}\n"
                    "loads: {hall: {carrier: power, power: 220}}\n"
                    "renewables: {pv: {carrier: power, power: 60, incentive: {generation: 0.01, export: 0.3}}}\n"
                    "units:\n"
                    "  engine:\n"
                    "    produces: {power: [100, 400]}\n"
                    "    consumes: {gas: [300, 900]}\n"
                    "    running_cost: 7\n"
                    "    energy_cost: 0.01\n"
                    "    stop_cost: 3\n"
                    "    incentive: {export: 0.02}\n"
                    "    initial: {running: true, output: 300}\n" BATTERY("wear_cost: 0.1, initial_soc: 1"));

    /* The site exports 150 kW for an hour. Then the engine stops, and it imports 150 kW for an hour. */
    set_point("storages.battery.setpoint", 10);
    advance_by(HOUR_MS);
    run_for(false, HOUR_MS);

    const double expected[PLANT_COST_COUNT] = {
        [PLANT_PURCHASES] = 700 * 0.04 + 75 * 0.1 + 75 * 0.5,
        [PLANT_SALES] = -150 * 0.05,
        [PLANT_CO2] = 700 * 0.2 * 0.1,
        [PLANT_STOPS] = 3,
        [PLANT_RUNNING] = 7,
        [PLANT_ENERGY] = 3,
        [PLANT_INCENTIVES] = -(120 * 0.01 + 60 * 0.3 + 90 * 0.02),
        [PLANT_WEAR] = 2,
        [PLANT_RESERVE_SHORTFALL] = 2 * (300 - 100 - 70) + 2 * (300 - 70),
    };

    for (int kind = 0; kind < PLANT_COST_COUNT; kind++)
        assert_near(audit->cost[kind], expected[kind], 1e-6);
    assert_near(plant_audit_cost(audit), 793.5, 1e-6);
    assert_near(audit->co2_kg, 140, 1e-6);
    assert_int_equal(audit->violation_count, 0);
}

static void a_demand_charge_goes_by_interval_means_above_the_peak_so_far(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(LIMITED_GRID("demand_charge: {price: 10, peak_so_far: 100}"));

    /* The mean of this quarter hour is (400 x 1 + 40 x 14) / 15 = 64 kW. */
    import_for(400, MINUTE_MS);
    import_for(40, 14 * MINUTE_MS);
    assert_near(audit->networks[0].peak_kw, 64, 1e-6);
    assert_near(audit->cost[PLANT_DEMAND_CHARGE], 0, 0);

    import_for(130, 30 * MINUTE_MS);
    assert_near(audit->cost[PLANT_DEMAND_CHARGE], 300, 1e-6);
}

static void a_demand_charge_keeps_to_its_window_and_billing_period(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(LIMITED_GRID(
        "demand_charge: {price: 1, peak_so_far: 100, per: day, from: '08:00', to: '20:00', interval: 1h}"));

    /* The night does not count. The hour from 08:00 has a mean of 150 kW, which is 50 kW above the peak so far. */
    import_for(500, 8 * HOUR_MS);
    import_for(260, 30 * MINUTE_MS);
    import_for(40, 15 * HOUR_MS);
    assert_near(audit->cost[PLANT_DEMAND_CHARGE], 50, 1e-6);

    /* The next day begins without a peak. */
    advance_by(DAY_MS);
    assert_near(audit->cost[PLANT_DEMAND_CHARGE], 50 + 40, 1e-6);
}

static void a_network_limit_may_be_exceeded_for_three_periods_and_no_longer(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(LIMITED_GRID("max_import: 100"));

    import_for(170, 3 * SECOND_MS);
    import_for(100, MINUTE_MS);
    assert_int_equal(audit->violation_count, 0);

    import_for(300, HOUR_MS);
    assert_violations(audit, 1, PLANT_MAX_IMPORT);
    assert_int_equal(audit->violations[0].at_ms, MONDAY_MS + 66 * SECOND_MS);

    import_for(0, MINUTE_MS);
    assert_int_equal(audit->networks[0].excursions, 1);
    assert_near(audit->networks[0].worst_excursion_kw, 70, 1e-9);

    import_for(-1, 3 * SECOND_MS + 1);
    assert_violations(audit, 2, PLANT_MAX_EXPORT);
}

static void an_excess_within_meter_noise_is_none(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant("simulation: {noise: 0.01}\n" LIMITED_GRID("max_import: 100"));

    /* Three standard deviations of noise are about 3 kW. */
    import_for(102, HOUR_MS);
    assert_int_equal(audit->violation_count, 0);

    import_for(104, MINUTE_MS);
    assert_violations(audit, 1, PLANT_MAX_IMPORT);
}

static void a_setpoint_outside_the_equipments_limits_is_a_violation(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(ENGINE("initial: {running: true}") BATTERY(""));

    set_point("storages.battery.setpoint", -50);
    set_point("units.engine.1.setpoint", 0);
    run_for(true, SECOND_MS);
    run_for(false, MINUTE_MS);
    assert_int_equal(audit->violation_count, 0);

    set_point("storages.battery.setpoint", -51);
    set_point("storages.battery.setpoint", NAN);
    set_point("units.engine.1.setpoint", 401);
    assert_violations(audit, 3, PLANT_SETPOINT);
    assert_near(get_point("storages.battery.power"), -50, 0);

    set_point("units.engine.1.setpoint", 90);
    run_for(true, HOUR_MS);
    assert_violations(audit, 4, PLANT_SETPOINT);
    assert_string_equal(audit->violations[3].description, "setpoint 90 kW is off its curve; the nearest is 100 kW");
}

static void a_storage_may_lie_outside_its_range_but_not_be_driven_there(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(MAINS BATTERY("min_soc: 0.2, max_soc: 0.9, initial_soc: 0.1"));

    advance_by(HOUR_MS);
    set_point("storages.battery.setpoint", -40);
    advance_by(2 * HOUR_MS + SECOND_MS);
    assert_int_equal(audit->violation_count, 0);

    advance_by(MINUTE_MS);
    assert_violations(audit, 1, PLANT_MAX_SOC);

    set_point("storages.battery.setpoint", 80);
    advance_by(HOUR_MS);
    assert_violations(audit, 2, PLANT_MIN_SOC);
}

static void minimum_times_run_between_changes_of_running(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(ENGINE("min_up: 1h, min_down: 30min"));

    /* A start takes 20 s, so these times are exactly the minimum. */
    run_for(true, HOUR_MS + 20 * SECOND_MS);
    run_for(false, 30 * MINUTE_MS - 20 * SECOND_MS);
    run_for(true, HOUR_MS);
    assert_int_equal(audit->violation_count, 0);

    run_for(false, 29 * MINUTE_MS);
    assert_violations(audit, 1, PLANT_MIN_UP);

    run_for(true, MINUTE_MS);
    assert_violations(audit, 2, PLANT_MIN_DOWN);
    assert_int_equal(audit->starts[0], 3);
}

static void starts_are_counted_by_the_local_day(void **state)
{
    (void)state;
    const struct plant_audit *audit =
        given_plant("timezone: America/New_York\n" ENGINE("max_starts_per_day: 2, initial: {starts_today: 1}"));

    /* Local midnight is at 05:00 UTC, so two of the four starts fall on each day. */
    for (int i = 0; i < 4; i++) {
        run_for(true, HOUR_MS);
        run_for(false, 2 * HOUR_MS);
    }
    assert_violations(audit, 1, PLANT_MAX_STARTS);
    assert_int_equal(audit->violations[0].at_ms, MONDAY_MS + 3 * HOUR_MS + 20 * SECOND_MS);
}

static void a_machine_does_not_run_in_its_outage(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(ENGINE("min_up: 5h, outages: [{from: '01:10', to: '02:00'}]"));

    run_for(true, 70 * MINUTE_MS + SECOND_MS);
    assert_near(get_point("units.engine.1.running"), 0, 0);

    run_for(false, MINUTE_MS);
    assert_int_equal(audit->violation_count, 0);

    run_for(true, 49 * MINUTE_MS);
    assert_near(get_point("units.engine.1.running"), 0, 0);
    assert_violations(audit, 1, PLANT_OUTAGE);

    advance_by(MINUTE_MS);
    assert_near(get_point("units.engine.1.running"), 1, 0);

    advance_by(DAY_MS);
    assert_violations(audit, 2, PLANT_OUTAGE);
}

static void a_restarted_audit_forgets_costs_violations_and_backlog(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(MAINS BATTERY("") "loads: {rooms: {carrier: heat, power: 60}}\n");

    for (int i = 0; i < 2 * PLANT_VIOLATIONS_KEPT; i++)
        set_point("storages.battery.setpoint", 1000 + i);
    advance_by(HOUR_MS);
    assert_int_equal(audit->violation_count, 2 * PLANT_VIOLATIONS_KEPT);
    assert_true(plant_audit_cost(audit) > 0);
    assert_near(audit->carriers[2].worst_backlog_kwh, 2, 1e-9);

    plant_restart_audit(the_plant());
    advance_by(MINUTE_MS);
    assert_int_equal(audit->violation_count, 0);
    assert_int_equal(audit->from_ms, MONDAY_MS + HOUR_MS);
    assert_near(plant_audit_cost(audit), 0, 1e-9);
    assert_near(audit->carriers[2].worst_backlog_kwh, 1, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(each_kind_of_cost_is_as_worked_out_on_paper, remove_plant),
        cmocka_unit_test_teardown(a_demand_charge_goes_by_interval_means_above_the_peak_so_far, remove_plant),
        cmocka_unit_test_teardown(a_demand_charge_keeps_to_its_window_and_billing_period, remove_plant),
        cmocka_unit_test_teardown(a_network_limit_may_be_exceeded_for_three_periods_and_no_longer, remove_plant),
        cmocka_unit_test_teardown(an_excess_within_meter_noise_is_none, remove_plant),
        cmocka_unit_test_teardown(a_setpoint_outside_the_equipments_limits_is_a_violation, remove_plant),
        cmocka_unit_test_teardown(a_storage_may_lie_outside_its_range_but_not_be_driven_there, remove_plant),
        cmocka_unit_test_teardown(minimum_times_run_between_changes_of_running, remove_plant),
        cmocka_unit_test_teardown(starts_are_counted_by_the_local_day, remove_plant),
        cmocka_unit_test_teardown(a_machine_does_not_run_in_its_outage, remove_plant),
        cmocka_unit_test_teardown(a_restarted_audit_forgets_costs_violations_and_backlog, remove_plant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
