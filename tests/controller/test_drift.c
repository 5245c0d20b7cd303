/* Meters on a machine's flows, and the alarm for a machine that drifts from its curve. */
#include <string.h>

#include "controller/assets/machine/drift.h"
#include "tests/support/closed_loop.h"
#include "tools/sim/faults.h"

/* One engine must run for a heat load that steps every few hours. The argument is its gas at full load. */
#define SITE                                                                                                       \
    "horizon: [{step: 15min, count: 4}]\ncontrol: {period: 30s, stale_after: 2min}\n"                              \
    "carriers: {power: {}, gas: {}, heat: {dump: true}}\n"                                                         \
    "networks: {grid: {carrier: power, buy: 0.2, sell: 0.1}, main: {carrier: gas, buy: 0.04}}\n"                   \
    "loads: {radiators: {carrier: heat, power: {by_time: [{from: '03:00', to: '09:00', value: 480}, "              \
    "{from: '12:00', to: '14:00', value: 400}, {value: 300}]}}}\n"                                                 \
    "units: {engine: {produces: {power: [150, 400], heat: [220, 500]}, consumes: {gas: [450, %d]},\n"              \
    "                 starts: [{after: 0h, cost: 1, fuel: {gas: 300}}]}}\nsimulation: {preset: %s}\n"

enum { POWER, GAS, HEAT, ENGINE = 0, DATASHEET_GAS_KW = 1000 };

static const struct core_options shadow = {.shadow = true, .rules_only = true};

static struct closed_loop open_in_shadow(const char *preset)
{
    struct closed_loop loop = closed_loop_open(site_from_text(SITE, DATASHEET_GAS_KW, preset), shadow, MONDAY_MS);

    plant_begin_local_controls(loop.plant);
    return loop;
}

static void run_with_extra_consumption(struct closed_loop *loop, double share, int hours)
{
    struct imperfections imperfections = plant_imperfections(loop->plant, SIM_MACHINE, ENGINE);
    imperfections.extra_consumption = share;

    plant_set_imperfections(loop->plant, SIM_MACHINE, ENGINE, &imperfections);
    closed_loop_run(loop, hours * HOUR_MS);
}

static bool has_alarm(const struct core *core)
{
    return alarm_is_active(core_active_alarms(core), ALARM_DRIFT, "engine");
}

/* The first meter is that of the gas. */
static double gas_drift(const struct core *core)
{
    return core_status(core).estimate->machines[ENGINE].drift->flows[0].share;
}

static void the_meters_show_the_true_flows_with_production_positive(void **state)
{
    (void)state;
    struct closed_loop loop = open_in_shadow("perfect");
    run_with_extra_consumption(&loop, 0.1, 4);
    const struct state_estimate *estimate = core_status(loop.core).estimate;

    double curve_gas_kw = 450 + 550 * (480.0 - 220) / 280;
    assert_near(machine_metered_kw(estimate, ENGINE, HEAT), 480, 3);
    assert_near(machine_metered_kw(estimate, ENGINE, GAS), -1.1 * curve_gas_kw, 6);
    assert_true(isnan(machine_metered_kw(estimate, ENGINE, POWER)));
    assert_int_equal(machine_flow_meter(loop.site, ENGINE, POWER), NO_POINT);
    closed_loop_close(&loop);
}

static void a_silent_meter_leaves_control_as_it_is(void **state)
{
    (void)state;
    struct site *site = site_from_text(SITE, DATASHEET_GAS_KW, "perfect");
    struct closed_loop loop = closed_loop_open(site, (struct core_options){0}, MONDAY_MS);
    closed_loop_run(&loop, 10 * MINUTE_MS);

    loop.silent = "units.engine.1.consumes";
    closed_loop_run(&loop, 10 * MINUTE_MS);

    const struct state_estimate *estimate = core_status(loop.core).estimate;
    assert_true(isnan(machine_metered_kw(estimate, ENGINE, GAS)));
    assert_true(machine_is_on_line(&estimate->machines[ENGINE]));
    assert_int_equal(core_mode(loop.core), MODE_NORMAL);
    assert_int_equal(core_active_alarms(loop.core)->count, 0);
    closed_loop_close(&loop);
}

static void fouling_is_named_within_hours_and_a_repair_clears_it(void **state)
{
    (void)state;
    struct closed_loop loop = open_in_shadow("perfect");
    run_with_extra_consumption(&loop, 0, 14);
    assert_near(gas_drift(loop.core), 0, 0.002);

    run_with_extra_consumption(&loop, 0.12, 4);
    assert_false(has_alarm(loop.core));
    run_with_extra_consumption(&loop, 0.12, 4);
    assert_true(has_alarm(loop.core));

    const char *message = core_active_alarms(loop.core)->active[0].message;
    assert_non_null(strstr(message, "engine consumes 12 % more gas than its curve says"));
    assert_non_null(strstr(message, "rhems fit"));

    /* This is too little to raise the alarm, and too much to clear it. */
    run_with_extra_consumption(&loop, 0.06, 12);
    assert_true(has_alarm(loop.core));

    run_with_extra_consumption(&loop, 0, 8);
    assert_false(has_alarm(loop.core));
    closed_loop_close(&loop);
}

static void awkward_plant_and_a_few_wild_hours_raise_no_alarm_at_all(void **state)
{
    (void)state;
    struct closed_loop loop = open_in_shadow("awkward");

    for (int hour = 0; hour < 30; hour++) {
        run_with_extra_consumption(&loop, hour % 12 < 2 ? 0.8 : 0.03, 1);
        assert_int_equal(core_active_alarms(loop.core)->revision, 0);
    }

    assert_near(gas_drift(loop.core), 0.03, 0.005);
    closed_loop_close(&loop);
}

static void a_machine_that_never_warms_up_is_not_judged(void **state)
{
    (void)state;
    struct closed_loop loop = open_in_shadow("perfect");

    for (int start = 0; start < 60; start++) {
        plant_fault_machine(loop.plant, ENGINE, FAULT_NONE, NAN);
        closed_loop_run(&loop, 14 * MINUTE_MS);
        plant_fault_machine(loop.plant, ENGINE, FAULT_TRIP, NAN);
        closed_loop_run(&loop, MINUTE_MS);
    }

    assert_int_equal(plant_audit(loop.plant)->starts[ENGINE], 60);
    assert_true(isnan(gas_drift(loop.core)));
    closed_loop_close(&loop);
}

/* Whether a controller that resumes from the loop's state, with this curve, has the alarm in its first period. */
static bool has_alarm_after_restart(const struct closed_loop *loop, int full_load_gas_kw)
{
    struct site *site = site_from_text(SITE, full_load_gas_kw, "perfect");
    struct closed_loop next = closed_loop_open(site, shadow, loop->now_ms);

    json_t *snapshot = core_snapshot(loop->core);
    core_resume(next.core, snapshot, NULL);
    json_decref(snapshot);
    closed_loop_run(&next, site->control.period_ms);

    bool is_active = has_alarm(next.core);
    closed_loop_close(&next);
    return is_active;
}

static void the_alarm_outlives_a_restart_but_not_a_new_curve(void **state)
{
    (void)state;
    struct closed_loop loop = open_in_shadow("perfect");
    run_with_extra_consumption(&loop, 0.15, 9);

    assert_true(has_alarm_after_restart(&loop, DATASHEET_GAS_KW));
    assert_false(has_alarm_after_restart(&loop, 1150));
    closed_loop_close(&loop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_meters_show_the_true_flows_with_production_positive),
        cmocka_unit_test(a_silent_meter_leaves_control_as_it_is),
        cmocka_unit_test(fouling_is_named_within_hours_and_a_repair_clears_it),
        cmocka_unit_test(awkward_plant_and_a_few_wild_hours_raise_no_alarm_at_all),
        cmocka_unit_test(a_machine_that_never_warms_up_is_not_judged),
        cmocka_unit_test(the_alarm_outlives_a_restart_but_not_a_new_curve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
