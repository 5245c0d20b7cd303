/* Simulated plant that balances itself: forming sources, self-regulating machines, passive tanks and headers. And
 * the audit's counters of blackouts, hunting, needless shedding and time past a limit. */
#include <math.h>

#include "tests/support/given_plant.h"
#include "tools/sim/faults.h"

#define EXACT 1e-5

enum { POWER, GAS, HEAT }; /* the carriers of MAINS */

#define DEVICE "devices: {plc: {modbus: 'tcp://127.0.0.1:1', unit_id: 1}}\n"
#define HALL "loads: {hall: {carrier: power, power: 300}}\n"
#define SHEDDABLE_HALL DEVICE "loads: {hall: {carrier: power, power: 100, io: {device: plc, shed: {coil: 0}}}}\n"
#define RUNNING "initial: {running: true, output: 200}"
#define GENSET ENGINE("forms_grid: true, " RUNNING)
#define LIMITED_GRID "carriers: {power: {}}\nnetworks: {grid: {carrier: power, buy: 1, max_import: 60}}\n"

#define HEATING "loads: {rooms: {carrier: heat, power: 300}}\n"
#define BOILER(keys) "{produces: {heat: [100, 400]}, consumes: {gas: [150, 450]}, " keys "}"
#define SELF_REGULATING "self_regulating: true, initial: {running: true}"
#define TANK(keys)                                                                                                 \
    "storages: {tank: {carrier: heat, passive: true, capacity: 100, max_charge: 60, max_discharge: 200, " keys     \
    "}}\n"
#define HEADER                                                                                                     \
    "carriers: {gas: {}, heat: {supply: {target: 80, band: 2, short_when: below}}}\n"                              \
    "networks: {main: {carrier: gas, buy: 0.04}}\n"

static void set_load(double power_kw)
{
    plant_change_series(the_plant(), 0, 0, power_kw);
}

static void open_grid(void)
{
    plant_connect(the_plant(), 0, false);
}

static void forming_sources_share_the_imbalance_by_rating(void **state)
{
    (void)state;
    given_plant(GENSET HALL BATTERY("forms_grid: true"));
    set_load(260);
    open_grid();

    assert_near(get_point("units.engine.1.output"), 250, EXACT);
    assert_near(get_point("storages.battery.power"), 10, EXACT);
}

static void a_genset_runs_under_its_least_load_and_a_following_battery_keeps_its_setpoint(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(GENSET HALL BATTERY(""));
    set_load(70);
    set_point("storages.battery.setpoint", 20);
    open_grid();
    advance_by(MINUTE_MS);

    assert_near(get_point("storages.battery.power"), 20, EXACT);
    assert_near(get_point("units.engine.1.output"), 50, EXACT);
    assert_near(get_point("networks.main.power"), 200, EXACT);
    assert_int_equal(audit->carriers[POWER].blackouts, 0);
}

static void an_island_is_dark_from_the_stop_of_its_genset_until_a_black_start(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(GENSET HALL BATTERY(""));
    set_point("storages.battery.setpoint", 20);
    open_grid();
    set_point("units.engine.1.run", 0);
    advance_by(40 * SECOND_MS);

    assert_near(get_point("loads.hall.power"), 0, 0);
    assert_near(get_point("storages.battery.power"), 0, 0);
    assert_int_equal(audit->carriers[POWER].avoidable_blackouts, 1);
    assert_int_equal(audit->violation_count, 1);
    assert_int_equal(audit->violations[0].rule, PLANT_BLACKOUT);

    set_point("units.engine.1.run", 1);
    advance_by(MINUTE_MS);
    assert_near(get_point("loads.hall.power"), 300, EXACT);
    assert_int_equal(audit->carriers[POWER].dark_ms, MINUTE_MS);
    assert_near(audit->carriers[POWER].unserved_kwh, 5, EXACT);
}

static void a_short_overload_is_carried_and_a_lasting_one_is_one_blackout(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(GENSET HALL);
    open_grid();
    set_load(450);
    advance_by(9 * SECOND_MS);
    assert_near(get_point("units.engine.1.output"), 450, EXACT);

    set_load(300);
    advance_by(SECOND_MS);
    assert_int_equal(audit->carriers[POWER].blackouts, 0);

    set_load(450);
    advance_by(11 * SECOND_MS);
    assert_near(get_point("units.engine.1.output"), 0, 0);

    advance_by(5 * MINUTE_MS);
    assert_int_equal(audit->carriers[POWER].blackouts, 1);
    assert_int_equal(audit->carriers[POWER].avoidable_blackouts, 0);

    plant_connect(the_plant(), 0, true);
    assert_near(get_point("loads.hall.power"), 450, EXACT);
}

static void an_overload_that_shedding_would_have_relieved_is_avoidable(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(MAINS SHEDDABLE_HALL BATTERY("forms_grid: true"));
    open_grid();
    advance_by(11 * SECOND_MS);

    assert_int_equal(audit->carriers[POWER].avoidable_blackouts, 1);
}

static void without_forms_grid_only_a_commanded_blackout_is_a_violation(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(ENGINE(RUNNING) HALL);
    open_grid();
    plant_fault_machine(the_plant(), 0, FAULT_TRIP, NAN);
    advance_by(SECOND_MS);
    assert_int_equal(audit->carriers[POWER].blackouts, 1);
    assert_int_equal(audit->violation_count, 0);

    audit = given_plant(ENGINE(RUNNING) HALL);
    open_grid();
    set_point("units.engine.1.run", 0);
    advance_by(SECOND_MS);
    assert_int_equal(audit->violation_count, 1);
}

static void self_regulating_machines_share_by_what_they_may_give(void **state)
{
    (void)state;
    given_plant(MAINS HEATING DEVICE "units:\n  free: " BOILER(SELF_REGULATING) "\n  limited: " BOILER(
        SELF_REGULATING ", io: [{device: plc, run: {coil: 0}, output: {input: 0, type: u16}, limit: {holding: 0, "
                        "type: u16}}]") "\n");
    assert_near(get_point("units.free.1.output"), 150, EXACT);

    set_point("units.limited.1.limit", 200);
    assert_near(get_point("units.free.1.output"), 200, EXACT);
    assert_near(get_point("units.limited.1.output"), 100, EXACT);
}

static void a_self_regulating_machine_fills_a_passive_tank_which_covers_what_it_cannot(void **state)
{
    (void)state;
    const struct plant_audit *audit =
        given_plant(MAINS HEATING TANK("max_soc: 0.9") "units: {boiler: " BOILER(SELF_REGULATING) "}\n");
    assert_near(get_point("units.boiler.1.output"), 360, EXACT);

    advance_by(HOUR_MS);
    assert_near(get_point("storages.tank.soc"), 1, EXACT);
    assert_near(get_point("units.boiler.1.output"), 300, 0.01);

    set_load(500);
    assert_near(get_point("storages.tank.power"), 100, EXACT);
    assert_int_equal(audit->violation_count, 0);
}

static void a_passive_converter_supplies_what_is_left_and_loads_its_own_source(void **state)
{
    (void)state;
    given_plant(
        "carriers: {gas: {}, steam: {}, heat: {}}\nnetworks: {main: {carrier: gas, buy: 0.04}}\n" HEATING TANK(
            "") "units:\n"
                "  exchanger: {passive: true, produces: {heat: [0, 400]}, consumes: {steam: [0, 500]}}\n"
                "  boiler: {produces: {steam: [250, 500]}, consumes: {gas: [500, 900]}, " SELF_REGULATING "}\n");

    assert_near(get_point("storages.tank.power"), 200, EXACT);
    assert_near(get_point("units.exchanger.1.output"), 100, EXACT);
    assert_near(get_point("networks.main.power"), 250, EXACT);
}

static void thermometers_show_the_layers_of_a_tank(void **state)
{
    (void)state;
    given_plant(
        MAINS DEVICE TANK("initial_soc: 0.75, temperatures: {empty: 50, full: 90}, "
                          "io: {device: plc, temperatures: [{input: 0, type: u16}, {input: 1, type: u16}]}"));

    assert_near(get_point("storages.tank.temperatures.1"), 90, EXACT);
    assert_near(get_point("storages.tank.temperatures.2"), 70, EXACT);
}

static void a_header_drifts_with_a_shortage_until_the_loads_get_less(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(HEADER HEATING "units: {boiler: " BOILER(RUNNING) "}\n");

    /* A quarter of the rating is missing, so one band takes four minutes. */
    advance_by(6 * MINUTE_MS);
    assert_near(get_point("carriers.heat.supply.value"), 77, EXACT);
    assert_near(get_point("loads.rooms.power"), 300, EXACT);
    assert_near((double)audit->carriers[1].outside_band.total_ms, 2 * MINUTE_MS, MINUTE_MS);

    advance_by(3 * HOUR_MS);
    assert_near(get_point("loads.rooms.power"), 200, 0.1);
    assert_true(audit->carriers[1].unserved_kwh > 200);
}

static void a_self_regulating_machine_brings_its_header_back(void **state)
{
    (void)state;
    given_plant(HEADER HEATING "units: {boiler: " BOILER(SELF_REGULATING) "}\n");
    set_load(500);
    advance_by(4 * MINUTE_MS);
    assert_near(get_point("carriers.heat.supply.value"), 78, EXACT);

    set_load(300);
    advance_by(20 * MINUTE_MS);
    assert_near(get_point("carriers.heat.supply.value"), 80, 0.01);
}

/* The battery's setpoint swings by 40 kW every two seconds, and the load swings with it by `load_swing_kw`. */
static const struct carrier_audit *swing(int count, double load_swing_kw)
{
    const struct plant_audit *audit = given_plant(MAINS HALL BATTERY(""));

    for (int i = 1; i <= count; i++) {
        set_load(300 + load_swing_kw * (i % 2));
        set_point("storages.battery.setpoint", 40 * (i % 2));
        advance_by(2 * SECOND_MS);
    }
    return &audit->carriers[POWER];
}

static void hunting_is_a_lasting_swing_that_the_demand_does_not_explain(void **state)
{
    (void)state;
    assert_int_equal(swing(6, 0)->hunts, 0);
    assert_int_equal(swing(31, 40)->hunts, 0);

    const struct carrier_audit *hunted = swing(31, 10);
    assert_int_equal(hunted->hunts, 1);
    assert_int_equal(hunted->hunting_ms, MINUTE_MS);
}

static void swings_that_answer_a_breaker_are_not_hunting(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(MAINS HALL BATTERY(""));

    for (int i = 1; i <= 20; i++) {
        plant_connect(the_plant(), 0, i % 2 == 0);
        set_point("storages.battery.setpoint", 40 * (i % 2));
        advance_by(20 * SECOND_MS);
    }
    assert_int_equal(audit->carriers[POWER].hunts, 0);
}

static void a_shed_is_needless_while_the_plant_could_carry_the_load(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(LIMITED_GRID SHEDDABLE_HALL BATTERY(""));
    set_point("loads.hall.shed", 1);
    advance_by(5 * SECOND_MS);

    plant_fault_storage(the_plant(), 0, FAULT_TRIP, NAN);
    set_point("loads.hall.shed", 0);
    advance_by(SECOND_MS);
    set_point("loads.hall.shed", 1);
    advance_by(MINUTE_MS);

    assert_int_equal(audit->carriers[POWER].needless_sheds, 1);
    assert_int_equal(audit->carriers[POWER].needless_shed_ms, 5 * SECOND_MS);
}

static void time_past_a_limit_is_counted_without_grace(void **state)
{
    (void)state;
    const struct plant_audit *audit = given_plant(LIMITED_GRID HALL BATTERY(""));
    const struct limit_audit *over = &audit->networks[0].over_import;

    set_load(100);
    advance_by(SECOND_MS);
    set_load(50);
    advance_by(SECOND_MS);
    assert_int_equal(over->total_ms, SECOND_MS);
    assert_int_equal(audit->violation_count, 0);

    /* The battery could cover the second load, but not the first. */
    set_load(300);
    advance_by(20 * SECOND_MS);
    set_load(100);
    advance_by(7 * SECOND_MS);
    assert_int_equal(over->total_ms, 28 * SECOND_MS);
    assert_int_equal(over->longest_ms, 27 * SECOND_MS);
    assert_int_equal(over->longest_avoidable_ms, 7 * SECOND_MS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(forming_sources_share_the_imbalance_by_rating, remove_plant),
        cmocka_unit_test_teardown(a_genset_runs_under_its_least_load_and_a_following_battery_keeps_its_setpoint,
                                  remove_plant),
        cmocka_unit_test_teardown(an_island_is_dark_from_the_stop_of_its_genset_until_a_black_start, remove_plant),
        cmocka_unit_test_teardown(a_short_overload_is_carried_and_a_lasting_one_is_one_blackout, remove_plant),
        cmocka_unit_test_teardown(an_overload_that_shedding_would_have_relieved_is_avoidable, remove_plant),
        cmocka_unit_test_teardown(without_forms_grid_only_a_commanded_blackout_is_a_violation, remove_plant),
        cmocka_unit_test_teardown(self_regulating_machines_share_by_what_they_may_give, remove_plant),
        cmocka_unit_test_teardown(a_self_regulating_machine_fills_a_passive_tank_which_covers_what_it_cannot,
                                  remove_plant),
        cmocka_unit_test_teardown(a_passive_converter_supplies_what_is_left_and_loads_its_own_source, remove_plant),
        cmocka_unit_test_teardown(thermometers_show_the_layers_of_a_tank, remove_plant),
        cmocka_unit_test_teardown(a_header_drifts_with_a_shortage_until_the_loads_get_less, remove_plant),
        cmocka_unit_test_teardown(a_self_regulating_machine_brings_its_header_back, remove_plant),
        cmocka_unit_test_teardown(hunting_is_a_lasting_swing_that_the_demand_does_not_explain, remove_plant),
        cmocka_unit_test_teardown(swings_that_answer_a_breaker_are_not_hunting, remove_plant),
        cmocka_unit_test_teardown(a_shed_is_needless_while_the_plant_could_carry_the_load, remove_plant),
        cmocka_unit_test_teardown(time_past_a_limit_is_counted_without_grace, remove_plant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
