/* Plans as the control loop asks for them: with margins and soft rules, and from a state that no site file gives.
 */
#include "tests/support/planning.h"

struct live {
    struct site *site;
    struct plant_state state;
    struct problem *problem;
    struct plan *plan;
};

static struct live live_open(struct site *site)
{
    return (struct live){.site = site, .state = plant_state_initial(&site->arena, site)};
}

/* The test fails if the checker refuses any plan on the way. */
static const struct plan *live_solve(struct live *live)
{
    struct problem_request request = {
        .site = live->site, .state = &live->state, .start_ms = MONDAY_MS, .live = true};

    live->problem = problem_from_request(&request);
    live->plan = solve_exactly(live->problem);
    return live->plan;
}

static void live_close(struct live *live)
{
    plan_destroy(live->plan);
    problem_destroy(live->problem);
    site_destroy(live->site);
}

/* Its margin is 1 kWh at each end. */
static struct site *battery_site(const char *carrier_keys, double load_kw, const char *battery_keys)
{
    return site_from_text("horizon: [{step: 15min, count: 8}]\n"
                          "carriers: {power: {%s}}\n"
                          "networks: {grid: {carrier: power, buy: 0.2}}\n"
                          "loads: {site: {carrier: power, power: %g}}\n"
                          "storages:\n"
                          "  battery: {carrier: power, capacity: 100, max_charge: 40, max_discharge: 40, %s}\n",
                          carrier_keys, load_kw, battery_keys);
}

static void energy_in_the_upper_margin_has_its_end_value(void **state)
{
    (void)state;
    struct live live = live_open(battery_site("", 10, "initial_soc: 0.5, end_value: 0.5"));

    const struct plan *plan = live_solve(&live);

    assert_near(plan->storages[0].soc[7], 1, 1e-6);
    assert_near(plan->cost, 0.2 * (20 + 50) - 0.5 * 50, 1e-6);
    assert_near(plan->header.claimed_cost, plan->cost, 1e-6);
    live_close(&live);
}

static void energy_missing_from_the_lower_margin_has_its_end_value(void **state)
{
    (void)state;
    struct live live = live_open(battery_site("", 10, "initial_soc: 0, end_value: 0.1"));
    live.site->storages[0].max_charge_kw = 0;

    const struct plan *plan = live_solve(&live);

    assert_near(plan->cost, 0.2 * 20, 1e-6);
    assert_near(plan->header.claimed_cost, plan->cost, 1e-6);
    live_close(&live);
}

static void the_margin_is_no_reserve(void **state)
{
    (void)state;
    const char *reserve = "reserve: {power: 30, for: 1h, shortfall_cost: 0.01}";
    struct live live = live_open(battery_site(reserve, 0, "initial_soc: 0.11, end_value: 0.1"));

    const struct plan *plan = live_solve(&live);

    assert_near(plan->cost, (30 - 10) * 2 * 0.01, 1e-6);
    live_close(&live);
}

static void a_derated_battery_is_planned_within_its_limit(void **state)
{
    (void)state;
    struct live live = live_open(battery_site("", 100, "initial_soc: 0.9, end_value: 0"));
    live.state.storages[0].discharge_derated_kw = 30;

    const struct plan *plan = live_solve(&live);

    for (int t = 0; t < 8; t++)
        assert_near(plan->storages[0].power_kw[t], 10, 1e-6);
    live_close(&live);
}

static void a_limit_that_the_level_explains_does_not_last(void **state)
{
    (void)state;
    const char *keys =
        "initial_soc: 0.5, end_value: 0.3, charge_limit: [{soc: 0.5, power: 10}, {soc: 0.51, power: 40}]";
    struct live live = live_open(battery_site("", 0, keys));
    live.state.storages[0].charge_derated_kw = 30;

    assert_true(live_solve(&live)->storages[0].soc[7] > 0.98);
    live_close(&live);

    live = live_open(battery_site("", 100, "initial_soc: 0.15, end_value: 0"));
    live.state.storages[0].discharge_derated_kw = 40;

    const struct plan *plan = live_solve(&live);

    assert_true(plan->storages[0].power_kw[0] < 1e-6);
    assert_true(plan->storages[0].soc[7] < 0.02);
    live_close(&live);
}

/* The first 5 minutes are above the billed peak, but their metering interval is not. */
static void the_hedge_does_not_raise_the_billed_peak(void **state)
{
    (void)state;
    struct live live = live_open(site_from_text(
        "horizon: [{step: 5min, count: 3}]\n"
        "carriers: {power: {}}\n"
        "networks: {grid: {carrier: power, buy: 0.2, demand_charge: {price: 15, peak_so_far: 100}}}\n"
        "loads: {site: {carrier: power, power: 0}}\n"));
    double load_kw[] = {130, 70, 70};
    double margin_kw[] = {5, 5, 5};
    struct problem_request request = {
        .site = live.site,
        .state = &live.state,
        .start_ms = MONDAY_MS,
        .load_kw = (double *[]){load_kw},
        .excess_kw = (double *[]){margin_kw},
        .live = true,
    };
    live.problem = problem_from_request(&request);

    live.plan = solve_exactly(live.problem);

    assert_near(live.plan->header.claimed_cost, 0.2 * 90 / 4, 1e-6);
    live_close(&live);
}

enum { CHEAP_ENGINE, COSTLY_ENGINE };

/* The cheap engine's power costs 0.1 a kWh, the other's 0.105, and the grid's 0.2. */
static struct site *engine_site(double load_kw)
{
    return site_from_text("horizon: [{step: 1h, count: 2}]\n"
                          "carriers: {power: {}, gas: {}}\n"
                          "networks: {grid: {carrier: power, buy: 0.2}, gas: {carrier: gas, buy: 0.05}}\n"
                          "loads: {site: {carrier: power, power: %g}}\n"
                          "units:\n"
                          "  cheap: {produces: {power: [40, 100]}, consumes: {gas: [80, 200]}}\n"
                          "  costly: {produces: {power: [40, 100]}, consumes: {gas: [84, 210]}}\n",
                          load_kw);
}

static double output_kw(const struct plan *plan, int machine)
{
    return plan->machines[machine].parts[0].output_kw[1];
}

static void a_derated_machine_gives_its_limit_or_its_minimum_load(void **state)
{
    (void)state;
    struct live live = live_open(engine_site(300));
    live.state.machines[CHEAP_ENGINE].derated_kw = 25;
    live.state.machines[COSTLY_ENGINE].derated_kw = 90;

    const struct plan *plan = live_solve(&live);

    assert_near(output_kw(plan, CHEAP_ENGINE), 75, 1e-6);
    assert_near(output_kw(plan, COSTLY_ENGINE), 40, 1e-6);
    live_close(&live);
}

static void the_holder_of_an_island_runs_with_room_in_both_directions(void **state)
{
    (void)state;
    const double loads_kw[] = {100, 180};
    const double holder_kw[] = {40 + 10, 100 - 18};

    for (int i = 0; i < COUNT_OF(loads_kw); i++) {
        struct live live = live_open(engine_site(loads_kw[i]));
        int holder = i == 0 ? COSTLY_ENGINE : CHEAP_ENGINE;
        live.state.networks[0].open = true;
        live.state.machines[holder].holds_island = true;

        const struct plan *plan = live_solve(&live);

        assert_near(output_kw(plan, holder), holder_kw[i], 1e-6);
        assert_int_equal(plan->violation_count, 0);
        live_close(&live);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(energy_in_the_upper_margin_has_its_end_value),
        cmocka_unit_test(energy_missing_from_the_lower_margin_has_its_end_value),
        cmocka_unit_test(the_margin_is_no_reserve),
        cmocka_unit_test(a_derated_battery_is_planned_within_its_limit),
        cmocka_unit_test(a_limit_that_the_level_explains_does_not_last),
        cmocka_unit_test(the_hedge_does_not_raise_the_billed_peak),
        cmocka_unit_test(a_derated_machine_gives_its_limit_or_its_minimum_load),
        cmocka_unit_test(the_holder_of_an_island_runs_with_room_in_both_directions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
