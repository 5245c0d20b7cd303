/* Boilers, chillers and tanks as they are built: the header's temperature is the truth, and meters are not. */
#include "tests/support/awkward_site.h"

/* clang-format off */
#define HEADER(target, short_when) \
    "{supply: {target: " target ", band: 2, short_when: " short_when ",\n" \
    "          io: {device: plc, value: {input: 30, type: f32}}}}"

/* The argument is the carrier's entry. */
#define HEATING(heat) \
    "carriers: {heat: " heat ", gas: {}}\n" \
    "networks: {gas: {carrier: gas, buy: 0.04}}\n" \
    LOAD("carrier: heat, power: 450,")
#define COOLING(cold) \
    "carriers: {cold: " cold ", power: {}}\n" \
    "networks: {grid: {carrier: power, buy: 0.2}}\n" \
    LOAD("carrier: cold, power: 450,")

#define HEATING_HEADER HEATING(HEADER("80", "below"))
#define COOLING_HEADER COOLING(HEADER("6", "above"))

#define RUNNING "initial: {running: true, output: 450},"
#define BOILER(name, keys) \
    "  " name ": {" keys " produces: {heat: [100, 600]}, consumes: {gas: [125, 660]},\n" \
    "         lead_time: 10s, start_cost: 2}\n"
#define ONE_BOILER "units:\n" BOILER("lead", RUNNING)
#define TWO_BOILERS(keys) "units:\n" BOILER("lead", keys RUNNING) BOILER("lag", keys)
#define CHILLER "units:\n  chiller: {" RUNNING " produces: {cold: [100, 600]}, consumes: {power: [30, 130]}}\n"

#define TANK(keys) \
    "storages:\n" \
    "  tank: {carrier: heat, passive: true, " keys " max_charge: 300, max_discharge: 300,\n" \
    "         min_soc: 0.2, max_soc: 0.9, initial_soc: 0.5}\n"
/* clang-format on */

#define HEAT_SUPPLY "carriers.heat.supply.value"
#define COLD_SUPPLY "carriers.cold.supply.value"
#define TANK_LEVEL "storages.tank.soc"

/* The header must stay in its band of 2 K, and must be within a tenth of that after 40 minutes. */
static void assert_header_is_trimmed(const char *site, const char *imperfections, const char *point, double target)
{
    struct closed_loop loop = awkward_site_open(site, imperfections);

    assert_holds(&loop, point, 40 * MINUTE_MS, target, 2);
    assert_holds(&loop, point, 10 * MINUTE_MS, target, 0.2);
    assert_no_alarm(&loop);
    closed_loop_close(&loop);
}

static void heating_supply_holds_its_target_with_a_heat_meter_that_is_wrong(void **state)
{
    (void)state;
    assert_header_is_trimmed(HEATING_HEADER ONE_BOILER,
                             "{load: site, meter_gain_error: -0.08}, {unit: lead, lag: 5s}", HEAT_SUPPLY, 80);
    assert_header_is_trimmed(HEATING_HEADER ONE_BOILER,
                             "{load: site, meter_gain_error: 0.08}, {unit: lead, lag: 5s}", HEAT_SUPPLY, 80);
}

static void cooling_supply_holds_its_target_with_a_wrong_meter_and_a_slow_chiller(void **state)
{
    (void)state;
    assert_header_is_trimmed(COOLING_HEADER CHILLER,
                             "{load: site, meter_gain_error: 0.08}, {unit: chiller, lag: 20s}", COLD_SUPPLY, 6);
}

/* Runs for two hours, during which the level must stay between min_soc and max_soc. */
static void assert_tank_stays_in_range(const char *site, const char *imperfections)
{
    struct closed_loop loop = awkward_site_open(site, imperfections);

    assert_holds(&loop, TANK_LEVEL, HOUR_MS, 0.55, 0.35 + 0.01);
    set_load_kw(&loop, 250);
    assert_holds(&loop, TANK_LEVEL, HOUR_MS, 0.55, 0.35 + 0.01);

    assert_near(main_carrier_audit(&loop)->worst_backlog_kwh, 0, 0.01);
    assert_near(main_carrier_audit(&loop)->spilled_kwh, 0, 0);
    closed_loop_close(&loop);
}

static void a_small_passive_tank_stays_in_range_with_a_heat_meter_that_is_wrong(void **state)
{
    (void)state;
    assert_tank_stays_in_range(HEATING("{}") ONE_BOILER TANK("capacity: 4,"),
                               "{load: site, meter_gain_error: -0.15}, {unit: lead, lag: 5s}");
}

static void a_large_passive_tank_stays_in_range_with_unmetered_losses(void **state)
{
    (void)state;
    assert_tank_stays_in_range(HEATING("{}") ONE_BOILER TANK("capacity: 200,"),
                               "{carrier: heat, losses: 0.1}, {unit: lead, lag: 5s}");
}

#define ONLY_A_LEVEL_POINT "io: {device: plc, soc: {input: 20, type: f32}},"

static void a_passive_tank_stays_in_range_by_its_level_alone(void **state)
{
    (void)state;
    assert_tank_stays_in_range(HEATING("{}") ONE_BOILER TANK("capacity: 50," ONLY_A_LEVEL_POINT),
                               "{load: site, meter_gain_error: -0.15}, {unit: lead, lag: 5s}");
}

static void a_second_boiler_is_enabled_when_the_load_outgrows_the_first(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(HEATING_HEADER TWO_BOILERS("self_regulating: true,"), "");
    assert_holds(&loop, "units.lag.1.run", 2 * MINUTE_MS, 0, 0);

    /* It is enabled once the header has fallen by a tenth of its band. */
    set_load_kw(&loop, 660);
    assert_holds(&loop, HEAT_SUPPLY, 5 * MINUTE_MS, 80, 0.3);
    closed_loop_run(&loop, 5 * MINUTE_MS);
    assert_holds(&loop, "units.lag.1.output", 5 * MINUTE_MS, 330, 2);
    assert_no_alarm(&loop);

    set_load_kw(&loop, 300);
    assert_holds(&loop, HEAT_SUPPLY, 25 * MINUTE_MS, 80, 0.2);
    assert_near(true_value(&loop, "units.lead.1.running") + true_value(&loop, "units.lag.1.running"), 1, 0);
    closed_loop_close(&loop);
}

static void a_cold_header_stages_a_boiler_although_the_meters_show_no_shortage(void **state)
{
    (void)state;
    /* The first boiler gives 360 kW at most, but its meter shows the 450 kW that the load takes. */
    struct closed_loop loop = awkward_site_open(HEATING_HEADER TWO_BOILERS("self_regulating: true,"),
                                                "{unit: lead, derating: 0.4, meter_gain_error: 0.25}");

    assert_true(record_trend(&loop, HEAT_SUPPLY, 20 * MINUTE_MS).min > 80 - 2.5);
    assert_true(true_value(&loop, "units.lag.1.running"));
    assert_near(true_value(&loop, HEAT_SUPPLY), 80, 0.2);
    assert_near(main_carrier_audit(&loop)->unserved_kwh, 0, 0);
    closed_loop_close(&loop);
}

static void a_cold_header_stages_a_boiler_although_the_first_seems_to_have_room(void **state)
{
    (void)state;
    /* The first boiler gives 240 kW at most, and the load meter shows even less. */
    struct closed_loop loop =
        awkward_site_open(HEATING_HEADER TWO_BOILERS("self_regulating: true,"),
                          "{unit: lead, derating: 0.6}, {load: site, meter_gain_error: -0.5}");

    /* The header falls by 0.35 K a minute. Help must come at most 80 s after it has left its band. */
    assert_true(record_trend(&loop, HEAT_SUPPLY, 14 * MINUTE_MS).min > 80 - 2.5);
    assert_holds(&loop, HEAT_SUPPLY, HOUR_MS, 80, 2);
    closed_loop_close(&loop);
}

static void a_header_outside_its_band_is_alarmed_until_it_is_back(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(HEATING_HEADER ONE_BOILER, "");
    closed_loop_run(&loop, MINUTE_MS);

    /* With half the rating missing, the header leaves its band in two minutes. The alarm waits two more. */
    set_load_kw(&loop, 900);
    closed_loop_run(&loop, 220 * SECOND_MS);
    assert_false(alarm_is_raised(&loop, ALARM_SUPPLY, "heat"));
    closed_loop_run(&loop, 30 * SECOND_MS);
    assert_true(alarm_is_raised(&loop, ALARM_SUPPLY, "heat"));

    set_load_kw(&loop, 300);
    closed_loop_run(&loop, 10 * MINUTE_MS);
    assert_holds(&loop, HEAT_SUPPLY, 30 * MINUTE_MS, 80, 2);
    assert_no_alarm(&loop);
    closed_loop_close(&loop);
}

static void a_noisy_load_moves_the_chiller_s_setpoint_only_a_few_times(void **state)
{
    (void)state;
    static const char *const sites[] = {COOLING_HEADER CHILLER, COOLING("{}") CHILLER};

    for (int i = 0; i < COUNT_OF(sites); i++) {
        struct closed_loop loop = awkward_site_open(
            sites[i],
            "{load: site, fluctuation: 0.03, fluctuation_time: 20s, meter_noise: 0.01}, {unit: chiller, lag: 5s}");
        closed_loop_run(&loop, MINUTE_MS);

        struct trend setpoint = record_trend(&loop, "units.chiller.1.setpoint", 8 * MINUTE_MS);
        assert_in_range(setpoint.moves, 0, 8);
        assert_near(setpoint.mean, 450, 10);
        assert_near(main_carrier_audit(&loop)->unserved_kwh, 0, 0);
        assert_no_alarm(&loop);
        closed_loop_close(&loop);
    }
}

static void a_long_shortage_does_not_leave_the_header_too_hot(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(HEATING_HEADER ONE_BOILER, "");
    set_load_kw(&loop, 900);
    closed_loop_run(&loop, 15 * MINUTE_MS);

    set_load_kw(&loop, 300);
    assert_true(record_trend(&loop, HEAT_SUPPLY, 30 * MINUTE_MS).max < 82);
    assert_false(alarm_is_raised(&loop, ALARM_SUPPLY, "heat"));
    closed_loop_close(&loop);
}

static void the_boiler_covers_what_a_weak_passive_tank_cannot_give(void **state)
{
    (void)state;
    /* The tank's heat is worth nothing, so plans want all of its 300 kW. It has only 210. */
    struct closed_loop loop = awkward_site_open(HEATING_HEADER ONE_BOILER TANK("capacity: 5000, end_value: 0,"),
                                                "{storage: tank, derating: 0.3}, {unit: lead, lag: 5s}");
    closed_loop_run(&loop, 10 * MINUTE_MS);

    assert_holds(&loop, HEAT_SUPPLY, 30 * MINUTE_MS, 80, 0.2);
    assert_holds(&loop, "storages.tank.power", 10 * MINUTE_MS, 203, 7);
    assert_true(core_plan_job(loop.core)->plan->storages[0].power_kw[1] < 210);
    closed_loop_close(&loop);
}

static void the_only_boiler_runs_on_while_its_header_is_briefly_too_hot(void **state)
{
    (void)state;
    struct closed_loop loop =
        awkward_site_open(HEATING_HEADER ONE_BOILER, "{unit: lead, lag: 10s}, {carrier: heat, header_inertia: 5s}");
    closed_loop_run(&loop, MINUTE_MS);

    set_load_kw(&loop, 150);
    assert_holds(&loop, "units.lead.1.run", 10 * MINUTE_MS, 1, 0);
    assert_near(true_value(&loop, HEAT_SUPPLY), 80, 0.5);
    closed_loop_close(&loop);
}

static void a_standby_stays_on_while_the_other_boiler_is_derated(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(HEATING_HEADER TWO_BOILERS("running_cost: 3,"),
                                                "{unit: lead, derating: 0.35}, {unit: lag, derating: 0.35}");
    closed_loop_run(&loop, 45 * MINUTE_MS);
    int starts = plant_audit(loop.plant)->starts[0] + plant_audit(loop.plant)->starts[1];

    assert_holds(&loop, HEAT_SUPPLY, 90 * MINUTE_MS, 80, 0.5);
    assert_int_equal(plant_audit(loop.plant)->starts[0] + plant_audit(loop.plant)->starts[1], starts);
    closed_loop_close(&loop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(heating_supply_holds_its_target_with_a_heat_meter_that_is_wrong),
        cmocka_unit_test(cooling_supply_holds_its_target_with_a_wrong_meter_and_a_slow_chiller),
        cmocka_unit_test(a_small_passive_tank_stays_in_range_with_a_heat_meter_that_is_wrong),
        cmocka_unit_test(a_large_passive_tank_stays_in_range_with_unmetered_losses),
        cmocka_unit_test(a_passive_tank_stays_in_range_by_its_level_alone),
        cmocka_unit_test(a_second_boiler_is_enabled_when_the_load_outgrows_the_first),
        cmocka_unit_test(a_cold_header_stages_a_boiler_although_the_meters_show_no_shortage),
        cmocka_unit_test(a_cold_header_stages_a_boiler_although_the_first_seems_to_have_room),
        cmocka_unit_test(a_header_outside_its_band_is_alarmed_until_it_is_back),
        cmocka_unit_test(a_noisy_load_moves_the_chiller_s_setpoint_only_a_few_times),
        cmocka_unit_test(a_long_shortage_does_not_leave_the_header_too_hot),
        cmocka_unit_test(the_boiler_covers_what_a_weak_passive_tank_cannot_give),
        cmocka_unit_test(the_only_boiler_runs_on_while_its_header_is_briefly_too_hot),
        cmocka_unit_test(a_standby_stays_on_while_the_other_boiler_is_derated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
