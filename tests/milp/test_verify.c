/* For each rule: a plan that the checker accepts, one change, and the checker's refusal under that rule's name. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "milp/verify/verify.h"
#include "tests/support/planning.h"

enum { POWER, GAS, HEAT };
enum { GRID, GAS_MAIN };
enum { CHP, TURBINE, SPARE };
enum { CHP_START = 2, CHP_STOP = 5 };

/* The CHP runs through the expensive hours, 02:00 to 05:00, and the turbine throughout. The spare never does. */
static const char plant[] =
    "horizon: [{step: 1h, count: 8}]\n"
    "carriers: {power: {}, gas: {}, heat: {dump: true}}\n"
    "co2: {cap: {mass: 1e6, per: day}}\n"
    "networks:\n"
    "  grid: {carrier: power, sell: 0.01, max_import: 2000, max_export: 100,\n"
    "         buy: {by_time: [{from: '02:00', to: '05:00', value: 0.5}, {value: 0.02}]}}\n"
    "  gas: {carrier: gas, buy: 0.04, co2: 0.2, quota: {energy: 1e6, per: day}}\n"
    "loads: {site: {carrier: power, power: 1000}}\n"
    "renewables: {pv: {carrier: power, power: 50}}\n"
    "storages:\n"
    "  battery: {carrier: power, capacity: 100, max_charge: 50, max_discharge: 50, min_soc: 0.2, max_soc: 0.9,\n"
    "            initial_soc: 0.5, targets: [{at: '06:30', soc: 0.3}]}\n"
    "units:\n"
    "  chp: {produces: {power: [100, 200, 300], heat: [100, 250, 300]}, consumes: {gas: [400, 700, 800]}, "
    "start_cost: 1}\n"
    "  turbine: {produces: {power: [50, 100], heat: [60, 100]}, consumes: {gas: [200, 300]}, bypass: heat, "
    "must_run: [{}]}\n"
    "  spare: {produces: {power: [10]}, consumes: {gas: [1000]},\n"
    "          revisions: [{duration: 1h, to: 2026-03-02T03:00Z}, {duration: 1h, to: 2026-03-02T07:00Z}]}\n";

struct fixture {
    struct site *site;
    struct problem *problem;
    struct plan *plan;
    struct unit *chp;
};

/* Each of these changes the accepted plan, or its problem, so that a rule is violated. */

static void not_a_number(struct fixture *fixture)
{
    fixture->plan->unserved_kw[0][1] = NAN;
}

static void half_on(struct fixture *fixture)
{
    fixture->plan->machines[CHP].on[CHP_START] = 0.5;
}

static void no_such_mode(struct fixture *fixture)
{
    fixture->plan->machines[CHP].parts[0].mode[CHP_START] = 1;
}

static void under_minimum_load(struct fixture *fixture)
{
    fixture->plan->machines[CHP].parts[0].output_kw[CHP_START] = 99;
}

static void on_the_chord(struct fixture *fixture)
{
    fixture->plan->machines[CHP].parts[0].output_kw[3] = 200;
    fixture->plan->machines[CHP].flow_kw[POWER][3] = 200;
    fixture->plan->machines[CHP].flow_kw[GAS][3] = -600;
    fixture->plan->machines[CHP].flow_kw[HEAT][3] = 200;
}

static void flow_when_off(struct fixture *fixture)
{
    fixture->plan->machines[CHP].flow_kw[HEAT][0] = 1;
}

static void outside_region(struct fixture *fixture)
{
    fixture->plan->machines[TURBINE].parts[0].second_kw[0] = 101;
}

static void stops_early(struct fixture *fixture)
{
    fixture->chp->min_up_ms = 3 * HOUR_MS + 1;
}

static void starts_early(struct fixture *fixture)
{
    fixture->chp->min_down_ms = 3 * HOUR_MS;
    fixture->problem->state.machines[CHP].for_ms = 59 * MINUTE_MS;
}

static void no_notice(struct fixture *fixture)
{
    fixture->chp->starts[0].lead_ms = 2 * HOUR_MS + 1;
}

static void one_start_too_many(struct fixture *fixture)
{
    fixture->chp->max_starts_per_day = 2;
    fixture->problem->state.machines[CHP].starts_today = 2;
}

static void start_fuel_left_out(struct fixture *fixture)
{
    fixture->chp->starts[0].fuel_kwh = ARENA_ARRAY(&fixture->site->arena, double, 3);
    fixture->chp->starts[0].fuel_kwh[GAS] = 5;
}

static void fast_start(struct fixture *fixture)
{
    fixture->chp->starts[0].ramp_kw_per_h = 299;
}

static void fast_stop(struct fixture *fixture)
{
    fixture->chp->ramp_stop_kw_per_h = 299;
}

static void fast_rise(struct fixture *fixture)
{
    fixture->site->units[TURBINE].ramp_up_kw_per_h = 49;
}

static void fast_fall(struct fixture *fixture)
{
    fixture->site->units[TURBINE].ramp_down_kw_per_h = 49;
}

static void runs_in_outage(struct fixture *fixture)
{
    fixture->problem->machines[CHP].availability[3] = AVAILABILITY_FORCED_OFF;
}

static void skips_must_run(struct fixture *fixture)
{
    fixture->problem->machines[CHP].availability[0] = AVAILABILITY_MUST_RUN;
}

static void revision_left_out(struct fixture *fixture)
{
    fixture->plan->machines[SPARE].revision_step[0] = -1;
}

static void revision_too_late(struct fixture *fixture)
{
    fixture->plan->machines[SPARE].revision_step[0] = 3;
}

static void revisions_too_close(struct fixture *fixture)
{
    fixture->site->units[SPARE].revisions[1].spacing_ms = 6 * HOUR_MS;
}

static void runs_in_revision(struct fixture *fixture)
{
    struct machine_plan *spare = &fixture->plan->machines[SPARE];
    int t = (int)spare->revision_step[0];

    spare->on[t] = 1;
    spare->parts[0].output_kw[t] = 10;
    spare->flow_kw[POWER][t] = 10;
    spare->flow_kw[GAS][t] = -1000;
}

static void over_import(struct fixture *fixture)
{
    fixture->problem->networks[GRID].max_import_kw[0] = 500;
}

static void over_export(struct fixture *fixture)
{
    fixture->plan->networks[GRID].export_kw[0] = 101;
}

static void both_directions(struct fixture *fixture)
{
    fixture->plan->networks[GRID].export_kw[0] += 1;
    fixture->plan->networks[GRID].import_kw[0] += 1;
}

static void unbalanced(struct fixture *fixture)
{
    fixture->plan->networks[GRID].import_kw[0] -= 0.02;
}

static void dumps_power(struct fixture *fixture)
{
    fixture->plan->carriers[POWER].dumped_kw[0] = 1;
}

static void sheds_too_much(struct fixture *fixture)
{
    fixture->plan->unserved_kw[0][0] = 1001;
}

static void more_than_the_sun(struct fixture *fixture)
{
    fixture->plan->used_kw[0][0] = 51;
}

static void curtails_the_uncurtailable(struct fixture *fixture)
{
    fixture->problem->renewables[0].curtailable = false;
    fixture->plan->used_kw[0][0] = 49;
}

static void charges_too_fast(struct fixture *fixture)
{
    fixture->plan->storages[0].power_kw[0] = -51;
}

static void energy_from_nowhere(struct fixture *fixture)
{
    fixture->plan->storages[0].soc[0] += 0.0001;
}

static void under_the_floor(struct fixture *fixture)
{
    fixture->problem->storages[0].floor_kwh[CHP_STOP - 1] = 25;
}

static void under_min_soc(struct fixture *fixture)
{
    fixture->site->storages[0].min_soc = 0.25;
}

static void over_max_soc(struct fixture *fixture)
{
    fixture->site->storages[0].max_soc = 0.85;
}

static void ends_low(struct fixture *fixture)
{
    fixture->problem->storages[0].final_kwh = 51;
}

static void misses_target(struct fixture *fixture)
{
    fixture->problem->storages[0].targets[0].level_kwh = 95;
}

static void over_quota(struct fixture *fixture)
{
    fixture->problem->budgets[0].limit = 100;
}

static void over_co2_cap(struct fixture *fixture)
{
    fixture->problem->budgets[1].limit = 100;
}

static void above_its_derating(struct fixture *fixture)
{
    fixture->problem->state.machines[CHP].derated_kw = 1;
}

static void passive_but_off(struct fixture *fixture)
{
    fixture->chp->passive = true;
}

static void island_without_holder(struct fixture *fixture)
{
    struct problem *problem = fixture->problem;

    problem->state.machines[CHP].holds_island = true;
    problem->islands[POWER].needs_holder = ARENA_ARRAY(&problem->arena, bool, problem->step_count);
    problem->islands[POWER].needs_holder[CHP_STOP] = true;
}

static void discharges_while_derated(struct fixture *fixture)
{
    for (int t = 0; t < fixture->problem->step_count; t++)
        fixture->problem->storages[0].allowed_kw[DISCHARGING][t] = 1;
}

static void charges_into_its_taper(struct fixture *fixture)
{
    static double socs[] = {0.89, 0.9};
    static double powers_kw[] = {50, 1};
    fixture->site->storages[0].charge_limit = (struct soc_limit){socs, powers_kw, COUNT_OF(socs)};
}

static void discharges_through_a_dip(struct fixture *fixture)
{
    static double socs[] = {0.61, 0.62, 0.63};
    static double powers_kw[] = {50, 1, 50};
    fixture->site->storages[0].discharge_limit = (struct soc_limit){socs, powers_kw, COUNT_OF(socs)};
}

static void costs_more_than_claimed(struct fixture *fixture)
{
    fixture->plan->header.claimed_cost -= 1;
}

static void false_bound(struct fixture *fixture)
{
    fixture->plan->header.bound += 1;
}

static const struct {
    const char *rule;
    void (*change)(struct fixture *fixture);
} faults[] = {
    {"finite", not_a_number},
    {"on_or_off", half_on},
    {"mode", no_such_mode},
    {"load_range", under_minimum_load},
    {"curve", on_the_chord},
    {"stopped", flow_when_off},
    {"region", outside_region},
    {"min_up", stops_early},
    {"min_down", starts_early},
    {"lead_time", no_notice},
    {"max_starts_per_day", one_start_too_many},
    {"curve", start_fuel_left_out},
    {"ramp", fast_start},
    {"ramp", fast_stop},
    {"ramp", fast_rise},
    {"ramp", fast_fall},
    {"outage", runs_in_outage},
    {"must_run", skips_must_run},
    {"revision", revision_left_out},
    {"revision_window", revision_too_late},
    {"revision_order", revisions_too_close},
    {"revision_standstill", runs_in_revision},
    {"max_import", over_import},
    {"max_export", over_export},
    {"one_direction", both_directions},
    {"balance", unbalanced},
    {"dump", dumps_power},
    {"unserved", sheds_too_much},
    {"available", more_than_the_sun},
    {"available", curtails_the_uncurtailable},
    {"store_power", charges_too_fast},
    {"level", energy_from_nowhere},
    {"no_worse", under_the_floor},
    {"min_soc", under_min_soc},
    {"max_soc", over_max_soc},
    {"final_soc", ends_low},
    {"soc_target", misses_target},
    {"quota", over_quota},
    {"co2_cap", over_co2_cap},
    {"derated", above_its_derating},
    {"always_on", passive_but_off},
    {"must_run", island_without_holder},
    {"store_power", discharges_while_derated},
    {"store_power", charges_into_its_taper},
    {"store_power", discharges_through_a_dip},
    {"claimed_cost", costs_more_than_claimed},
    {"bound", false_bound},
};

static struct fixture set_up(void)
{
    struct fixture fixture = {.site = site_from_text("%s", plant)};
    fixture.problem = problem_from_site(fixture.site, MONDAY_MS);
    fixture.plan = solve_exactly(fixture.problem);
    fixture.chp = &fixture.site->units[CHP];

    assert_true(plan_verify(fixture.plan).accepted);
    for (int t = 0; t < fixture.problem->step_count; t++)
        assert_int_equal(fixture.plan->machines[CHP].on[t], t >= CHP_START && t < CHP_STOP);
    return fixture;
}

static void tear_down(struct fixture *fixture)
{
    plan_destroy(fixture->plan);
    problem_destroy(fixture->problem);
    site_destroy(fixture->site);
}

static void each_violated_rule_is_refused_by_name(void **state)
{
    (void)state;

    for (int i = 0; i < COUNT_OF(faults); i++) {
        struct fixture fixture = set_up();
        faults[i].change(&fixture);

        struct verdict verdict = plan_verify(fixture.plan);
        if (verdict.accepted)
            fail_msg("fault %d should violate %s, but the plan was accepted", i, faults[i].rule);
        else if (strcmp(verdict.rule, faults[i].rule) != 0)
            fail_msg("fault %d should violate %s, but: %s", i, faults[i].rule, verdict.reason);

        tear_down(&fixture);
    }
}

static void a_declared_violation_is_accepted_and_measured(void **state)
{
    (void)state;
    struct fixture fixture = set_up();

    ends_low(&fixture);
    fixture.plan->header.violated_rules = 1U << RULE_FINAL_SOC;

    assert_true(plan_verify(fixture.plan).accepted);
    assert_int_equal(fixture.plan->violation_count, 1);
    assert_int_equal(fixture.plan->violations[0].rule, RULE_FINAL_SOC);
    assert_string_equal(fixture.plan->violations[0].asset, "battery");
    assert_near(fixture.plan->violations[0].amount, 1, 1e-6);
    tear_down(&fixture);
}

static void declaring_a_violation_does_not_excuse_a_hard_rule(void **state)
{
    (void)state;
    struct fixture fixture = set_up();

    stops_early(&fixture);
    fixture.plan->header.violated_rules = ~0U;

    struct verdict verdict = plan_verify(fixture.plan);
    assert_false(verdict.accepted);
    assert_string_equal(verdict.rule, "min_up");
    tear_down(&fixture);
}

/* Plant that follows setpoints, and whose cheapest plan breaks one rule of plant that does not. */
struct regulation_fault {
    const char *rule;
    const char *keys;
    bool has_converter; /* the second unit becomes passive, instead of self-regulating */
};

#define BOILER "{produces: {heat: [0, 100]}, consumes: {gas: [0, 110]}}"
#define CHEAPER "{produces: {heat: [0, 100]}, consumes: {gas: [0, 100]}}"
#define GAS_ONLY "networks: {gas: {carrier: gas, buy: 0.05}}\n"
#define TANK                                                                                                       \
    "storages: {tank: {carrier: heat, passive: true, capacity: 500, max_charge: 90, max_discharge: 90, "           \
    "initial_soc: 0.5}}\n"

static const struct regulation_fault regulation_faults[] = {
    {"load_sharing", GAS_ONLY "units: {a: " BOILER ", b: " CHEAPER "}", false},
    {"machines_first", GAS_ONLY "units: {a: " BOILER ", b: " CHEAPER "}", true},
    {"charges_tank", GAS_ONLY TANK "units: {a: " BOILER "}", false},
    {"tank_first", GAS_ONLY TANK "units: {a: {count: 0, produces: {heat: [1]}}, b: " CHEAPER "}", true},
    {"follows_demand", "networks: {gas: {carrier: gas, buy: -0.05}}\nunits: {a: " BOILER "}", false},
    {"import_last",
     "networks: {gas: {carrier: gas, buy: 0.05}, main: {carrier: heat, buy: 0.01}}\nunits: {a: " BOILER "}", false},
};

static void a_plan_that_self_regulating_plant_would_not_follow_is_refused(void **state)
{
    (void)state;

    for (int i = 0; i < COUNT_OF(regulation_faults); i++) {
        const struct regulation_fault *fault = &regulation_faults[i];
        struct fixture fixture = {.site = site_from_text("horizon: [{step: 1h, count: 1}]\n"
                                                         "carriers: {gas: {}, heat: {dump: true}}\n"
                                                         "loads: {site: {carrier: heat, power: 60}}\n%s\n",
                                                         fault->keys)};
        fixture.problem = problem_from_site(fixture.site, MONDAY_MS);
        fixture.plan = solve_exactly(fixture.problem);

        for (int unit = 0; unit < fixture.site->unit_count; unit++)
            fixture.site->units[unit].self_regulating = true;
        if (fault->has_converter)
            fixture.site->units[1].passive = true;

        struct verdict verdict = plan_verify(fixture.plan);
        assert_false(verdict.accepted);
        assert_string_equal(verdict.rule, fault->rule);
        tear_down(&fixture);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_violated_rule_is_refused_by_name),
        cmocka_unit_test(a_declared_violation_is_accepted_and_measured),
        cmocka_unit_test(declaring_a_violation_does_not_excuse_a_hard_rule),
        cmocka_unit_test(a_plan_that_self_regulating_plant_would_not_follow_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
