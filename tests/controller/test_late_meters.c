/* The loop stays steady when meters and equipment are late, and it does not react to what soon passes. */
#include "tests/support/awkward_site.h"

/* The controller aims 0.3 % under the import limit of 500 kW. */
#define HELD_KW 498.5

#define LIMITED_SITE(grid_keys, battery_keys)                                                                      \
    GRID_AND_GAS("max_import: 500," grid_keys, EXPENSIVE_GAS)                                                      \
    LOAD("carrier: power, power: 550,") STANDBY_BATTERY(battery_keys)

#define NO_POWER_POINT "io: {device: plc, soc: {input: 20, type: f32}, setpoint: {holding: 20, type: f32}},"

/* The load steps to 700 kW. Import must come back to its limit in time, without overshoot, and stay there. */
static void assert_step_settles(const char *site, const char *imperfections, int64_t within_ms)
{
    struct closed_loop loop = awkward_site_open(site, imperfections);
    closed_loop_run(&loop, 3 * MINUTE_MS);

    set_load_kw(&loop, 700);
    assert_near(record_trend(&loop, GRID_POWER, within_ms).min, HELD_KW, 4);
    assert_holds(&loop, GRID_POWER, 5 * MINUTE_MS, HELD_KW, 4);

    assert_int_equal(main_carrier_audit(&loop)->hunts, 0);
    assert_no_alarm(&loop);
    closed_loop_close(&loop);
}

static void import_settles_with_a_late_grid_meter(void **state)
{
    (void)state;
    assert_step_settles(LIMITED_SITE("", ""), "{network: grid, meter_delay: 1s}", 3 * SECOND_MS);
    assert_step_settles(LIMITED_SITE("", ""), "{network: grid, meter_delay: 2s}", 4 * SECOND_MS);
    assert_step_settles(LIMITED_SITE("", ""), "{network: grid, meter_delay: 5s}", 7 * SECOND_MS);
}

static void import_settles_with_a_late_reading_of_the_battery(void **state)
{
    (void)state;
    assert_step_settles(LIMITED_SITE("", ""), "{storage: battery, meter_delay: 1s}", 2 * SECOND_MS);
    assert_step_settles(LIMITED_SITE("", ""), "{storage: battery, meter_delay: 2s}", 2 * SECOND_MS);
}

static void import_settles_with_a_slow_battery_that_has_no_power_point(void **state)
{
    (void)state;
    struct closed_loop loop =
        awkward_site_open(LIMITED_SITE("", NO_POWER_POINT), "{storage: battery, dead_time: 1s, lag: 0.5s}");
    closed_loop_run(&loop, 3 * MINUTE_MS);

    set_load_kw(&loop, 700);
    closed_loop_run(&loop, 15 * SECOND_MS);
    assert_holds(&loop, GRID_POWER, 5 * MINUTE_MS, HELD_KW, 4);
    assert_no_alarm(&loop);
    closed_loop_close(&loop);
}

static void import_settles_with_a_meter_that_averages_or_updates_slowly(void **state)
{
    (void)state;
    assert_step_settles(LIMITED_SITE("", ""), "{network: grid, meter_average: 5s}", 7 * SECOND_MS);
    assert_step_settles(LIMITED_SITE("", ""), "{network: grid, meter_hold: 5s}", 7 * SECOND_MS);
}

/* This is twice the default of control.loop_delay. */
#define VERY_LATE_METER "{network: grid, meter_delay: 15s}"

static void hunting_is_alarmed_and_damped_and_the_alarm_clears(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(LIMITED_SITE("", ""), VERY_LATE_METER);
    closed_loop_run(&loop, MINUTE_MS);

    set_load_kw(&loop, 700);
    closed_loop_run(&loop, 8 * MINUTE_MS);
    assert_true(alarm_is_raised(&loop, ALARM_HUNTING, "power"));

    assert_holds(&loop, GRID_POWER, 11 * MINUTE_MS, HELD_KW, 4);
    assert_no_alarm(&loop);

    /* The damping outlasts the alarm. */
    set_load_kw(&loop, 800);
    closed_loop_run(&loop, 3 * MINUTE_MS);
    assert_holds(&loop, GRID_POWER, 3 * MINUTE_MS, HELD_KW, 4);
    assert_no_alarm(&loop);
    closed_loop_close(&loop);
}

static void a_meter_s_stated_response_time_prevents_hunting(void **state)
{
    (void)state;
    assert_step_settles(LIMITED_SITE("response_time: 15s,", ""), VERY_LATE_METER, 17 * SECOND_MS);
}

static void a_battery_s_stated_response_time_prevents_hunting(void **state)
{
    (void)state;
    assert_step_settles(LIMITED_SITE("", "response_time: 15s,"), "{storage: battery, dead_time: 12s, lag: 1s}",
                        18 * SECOND_MS);
}

static void a_longer_loop_delay_prevents_hunting(void **state)
{
    (void)state;
    assert_step_settles(LIMITED_SITE("", "") "control: {loop_delay: 17s}\n", VERY_LATE_METER, 17 * SECOND_MS);
}

/* The load of 390 kW rises by 300 kW for 3 s. */
static void start_a_motor(struct closed_loop *loop)
{
    closed_loop_run(loop, MINUTE_MS);
    set_load_kw(loop, 690);
    assert_true(record_trend(loop, GRID_POWER, 3 * SECOND_MS).min > 680);
    set_load_kw(loop, 390);
}

static void a_motor_start_sheds_no_load(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(GRID_AND_GAS("max_import: 500,", EXPENSIVE_GAS)
                                                    LOAD("carrier: power, power: 390,") OFFICES("power: 100,"),
                                                "");

    start_a_motor(&loop);
    assert_holds(&loop, GRID_POWER, 6 * MINUTE_MS, 490, 0.01);
    assert_near(main_carrier_audit(&loop)->unserved_kwh, 0, 0);
    assert_no_alarm(&loop);
    closed_loop_close(&loop);
}

#define SITE_WITH_STANDBY_ENGINE                                                                                   \
    GRID_AND_GAS("max_import: 500,", EXPENSIVE_GAS)                                                                \
    LOAD("carrier: power, power: 390,") "units:\n" ENGINE("engine", "lead_time: 10s,")

static void a_motor_start_starts_no_engine_but_a_lasting_step_does(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(SITE_WITH_STANDBY_ENGINE, "");

    start_a_motor(&loop);
    assert_holds(&loop, "units.engine.1.run", 5 * MINUTE_MS, 0, 0);

    /* The start waits for control.start_delay, and then takes its lead time. */
    set_load_kw(&loop, 690);
    closed_loop_run(&loop, 25 * SECOND_MS);
    assert_holds(&loop, GRID_POWER, MINUTE_MS, HELD_KW, 4);
    closed_loop_close(&loop);
}

static void a_plan_that_is_made_during_a_spike_ignores_it(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(SITE_WITH_STANDBY_ENGINE, "");
    closed_loop_run(&loop, MINUTE_MS);

    set_load_kw(&loop, 690);
    closed_loop_run(&loop, 3 * SECOND_MS);

    struct plan_job *job = core_begin_plan(loop.core);
    struct planner_settings settings = plan_job_repeatable(plan_job_settings(loop.site));
    plan_job_run(job, &settings);
    assert_true(core_finish_plan(loop.core, job));
    assert_near(job->problem->load_kw[0][0], 390, 3);

    set_load_kw(&loop, 390);
    assert_holds(&loop, "units.engine.1.run", MINUTE_MS, 0, 0);
    closed_loop_close(&loop);
}

/* Whether the first plan runs a cheap engine in its first step of 15 minutes. */
static bool is_planned_in_the_first_step(int lead_s)
{
    char site[1000];
    snprintf(site, sizeof site,
             GRID_AND_GAS("", CHEAP_GAS)
                 LOAD("carrier: power, power: 390,") "units:\n" ENGINE("engine", "lead_time: %ds,"),
             lead_s);
    struct closed_loop loop = awkward_site_open(site, "");
    closed_loop_run(&loop, 2 * SECOND_MS);

    const struct plan_job *job = core_plan_job(loop.core);
    assert_int_equal(job->problem->lead_allowance_ms, 112500);
    assert_true(job->plan->machines[0].on[1]);
    bool planned = job->plan->machines[0].on[0];

    closed_loop_close(&loop);
    return planned;
}

static void a_lead_time_up_to_an_eighth_of_a_step_does_not_cost_that_step(void **state)
{
    (void)state;
    assert_true(is_planned_in_the_first_step(112));
    assert_false(is_planned_in_the_first_step(113));
}

static void a_battery_that_lags_does_not_overshoot(void **state)
{
    (void)state;
    assert_step_settles(LIMITED_SITE("", NO_POWER_POINT), "{storage: battery, dead_time: 1s, lag: 0.5s}",
                        5 * SECOND_MS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(import_settles_with_a_late_grid_meter),
        cmocka_unit_test(import_settles_with_a_late_reading_of_the_battery),
        cmocka_unit_test(import_settles_with_a_slow_battery_that_has_no_power_point),
        cmocka_unit_test(import_settles_with_a_meter_that_averages_or_updates_slowly),
        cmocka_unit_test(hunting_is_alarmed_and_damped_and_the_alarm_clears),
        cmocka_unit_test(a_meter_s_stated_response_time_prevents_hunting),
        cmocka_unit_test(a_battery_s_stated_response_time_prevents_hunting),
        cmocka_unit_test(a_longer_loop_delay_prevents_hunting),
        cmocka_unit_test(a_motor_start_sheds_no_load),
        cmocka_unit_test(a_motor_start_starts_no_engine_but_a_lasting_step_does),
        cmocka_unit_test(a_plan_that_is_made_during_a_spike_ignores_it),
        cmocka_unit_test(a_lead_time_up_to_an_eighth_of_a_step_does_not_cost_that_step),
        cmocka_unit_test(a_battery_that_lags_does_not_overshoot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
