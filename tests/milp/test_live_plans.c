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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(energy_in_the_upper_margin_has_its_end_value),
        cmocka_unit_test(energy_missing_from_the_lower_margin_has_its_end_value),
        cmocka_unit_test(the_margin_is_no_reserve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
