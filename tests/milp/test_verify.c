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

/* The CHP runs through the dear hours, 02:00 to 05:00, and the turbine throughout. The spare never does. */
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

struct bench {
    struct site *site;
    struct problem *problem;
    struct plan *plan;
    struct unit *chp;
};

#define BREAKS(name, change)                                                                                       \
    static void name(struct bench *b)                                                                              \
    {                                                                                                              \
        change;                                                                                                    \
    }

BREAKS(not_a_number, b->plan->unserved_kw[0][1] = NAN)
BREAKS(half_on, b->plan->machines[CHP].on[CHP_START] = 0.5)
BREAKS(no_such_mode, b->plan->machines[CHP].parts[0].mode[CHP_START] = 1)
BREAKS(under_least_load, b->plan->machines[CHP].parts[0].output_kw[CHP_START] = 99)
BREAKS(on_the_chord, b->plan->machines[CHP].parts[0].output_kw[3] = b->plan->machines[CHP].flow_kw[POWER][3] = 200;
       b->plan->machines[CHP].flow_kw[GAS][3] = -600; b->plan->machines[CHP].flow_kw[HEAT][3] = 200)
BREAKS(flow_when_off, b->plan->machines[CHP].flow_kw[HEAT][0] = 1)
BREAKS(outside_region, b->plan->machines[TURBINE].parts[0].second_kw[0] = 101)
BREAKS(stops_early, b->chp->min_up_ms = 3 * HOUR_MS + 1)
BREAKS(starts_early, b->chp->min_down_ms = 3 * HOUR_MS; b->problem->state.machines[CHP].for_ms = 59 * MINUTE_MS)
BREAKS(no_notice, b->chp->starts[0].lead_ms = 2 * HOUR_MS + 1)
BREAKS(one_start_too_many, b->chp->max_starts_per_day = b->problem->state.machines[CHP].starts_today = 2)
BREAKS(start_fuel_left_out, b->chp->starts[0].fuel_kwh = ARENA_ARRAY(&b->site->arena, double, 3);
       b->chp->starts[0].fuel_kwh[GAS] = 5)
BREAKS(fast_start, b->chp->starts[0].ramp_kw_per_h = 299)
BREAKS(fast_stop, b->chp->ramp_stop_kw_per_h = 299)
BREAKS(fast_rise, b->site->units[TURBINE].ramp_up_kw_per_h = 49)
BREAKS(fast_fall, b->site->units[TURBINE].ramp_down_kw_per_h = 49)
BREAKS(runs_in_outage, b->problem->machines[CHP].duty[3] = DUTY_OFF)
BREAKS(skips_must_run, b->problem->machines[CHP].duty[0] = DUTY_ON)
BREAKS(revision_left_out, b->plan->machines[SPARE].revision_step[0] = -1)
BREAKS(revision_too_late, b->plan->machines[SPARE].revision_step[0] = 3)
BREAKS(revisions_too_close, b->site->units[SPARE].revisions[1].spacing_ms = 6 * HOUR_MS)
BREAKS(runs_in_revision, struct machine_plan *spare = &b->plan->machines[SPARE];
       int t = (int)spare->revision_step[0]; spare->on[t] = 1;
       spare->parts[0].output_kw[t] = spare->flow_kw[POWER][t] = 10; spare->flow_kw[GAS][t] = -1000)
BREAKS(over_import, b->problem->networks[GRID].max_import_kw[0] = 500)
BREAKS(over_export, b->plan->networks[GRID].export_kw[0] = 101)
BREAKS(both_directions, b->plan->networks[GRID].export_kw[0] += 1; b->plan->networks[GRID].import_kw[0] += 1)
BREAKS(unbalanced, b->plan->networks[GRID].import_kw[0] -= 0.02)
BREAKS(dumps_power, b->plan->carriers[POWER].dumped_kw[0] = 1)
BREAKS(sheds_too_much, b->plan->unserved_kw[0][0] = 1001)
BREAKS(more_than_the_sun, b->plan->used_kw[0][0] = 51)
BREAKS(curtails_the_uncurtailable, b->problem->renewables[0].curtailable = false; b->plan->used_kw[0][0] = 49)
BREAKS(store_too_fast, b->plan->storages[0].power_kw[0] = -51)
BREAKS(energy_from_nowhere, b->plan->storages[0].soc[0] += 0.0001)
BREAKS(under_the_floor, b->problem->storages[0].floor_kwh[CHP_STOP - 1] = 25)
BREAKS(under_min_soc, b->site->storages[0].min_soc = 0.25)
BREAKS(over_max_soc, b->site->storages[0].max_soc = 0.85)
BREAKS(ends_low, b->problem->storages[0].final_kwh = 51)
BREAKS(misses_target, b->problem->storages[0].targets[0].level_kwh = 95)
BREAKS(over_quota, b->problem->budgets[0].limit = 100)
BREAKS(over_co2_cap, b->problem->budgets[1].limit = 100)
BREAKS(dearer_than_claimed, b->plan->header.claimed_cost -= 1)
BREAKS(false_bound, b->plan->header.bound += 1)

static const struct {
    const char *rule;
    void (*change)(struct bench *b);
} faults[] = {
    {"finite", not_a_number},
    {"on_or_off", half_on},
    {"mode", no_such_mode},
    {"load_range", under_least_load},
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
    {"store_power", store_too_fast},
    {"level", energy_from_nowhere},
    {"no_worse", under_the_floor},
    {"min_soc", under_min_soc},
    {"max_soc", over_max_soc},
    {"final_soc", ends_low},
    {"soc_target", misses_target},
    {"quota", over_quota},
    {"co2_cap", over_co2_cap},
    {"claimed_cost", dearer_than_claimed},
    {"bound", false_bound},
};

static struct bench set_up(void)
{
    struct bench b = {.site = site_from_text("%s", plant)};
    b.problem = problem_from_site(b.site, MONDAY_MS);
    b.plan = solve_exactly(b.problem);
    b.chp = &b.site->units[CHP];
    assert_true(plan_verify(b.plan).accepted);
    for (int t = 0; t < b.problem->step_count; t++)
        assert_int_equal(b.plan->machines[CHP].on[t], t >= CHP_START && t < CHP_STOP);
    return b;
}

static void tear_down(struct bench *b)
{
    plan_destroy(b->plan);
    problem_destroy(b->problem);
    site_destroy(b->site);
}

static void each_broken_rule_is_refused_by_name(void **state)
{
    (void)state;
    for (int i = 0; i < COUNT_OF(faults); i++) {
        struct bench b = set_up();
        faults[i].change(&b);
        struct verdict verdict = plan_verify(b.plan);
        if (verdict.accepted || strcmp(verdict.rule, faults[i].rule) != 0)
            fail_msg("fault %d should break %s, but: %s", i, faults[i].rule,
                     verdict.accepted ? "accepted" : verdict.reason);
        tear_down(&b);
    }
}

static void a_declared_concession_is_accepted_and_measured(void **state)
{
    (void)state;
    struct bench b = set_up();
    ends_low(&b);
    b.plan->header.conceded = 1U << RULE_FINAL_SOC;
    assert_true(plan_verify(b.plan).accepted);
    assert_int_equal(b.plan->concession_count, 1);
    assert_string_equal(b.plan->concessions[0].asset, "battery");
    assert_near(b.plan->concessions[0].amount, 1, 1e-6);
    tear_down(&b);
}

static void a_hard_rule_cannot_be_conceded(void **state)
{
    (void)state;
    struct bench b = set_up();
    stops_early(&b);
    b.plan->header.conceded = ~0U;
    assert_false(plan_verify(b.plan).accepted);
    tear_down(&b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_broken_rule_is_refused_by_name),
                                       cmocka_unit_test(a_declared_concession_is_accepted_and_measured),
                                       cmocka_unit_test(a_hard_rule_cannot_be_conceded)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
