/* On random small plants, the planner's cost must equal that of the best schedule that the checker accepts, found
 * by trying every one. Machines have fixed output levels, as modes, so that nothing continuous is left to choose.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/random.h"
#include "milp/verify/verify.h"
#include "tests/support/planning.h"

enum { SITE_COUNT = 150 };

/* In the order of the site file. */
enum { POWER, GAS };
enum { GAS_MAIN, GRID };

#define COST_TOLERANCE 1e-3
#define BOUND_TOLERANCE 1e-6

/* A site file in the making. */
struct writer {
    struct random random;
    char text[4000];
};

static void PRINTF_LIKE(3) maybe(struct writer *w, double chance, const char *format, ...)
{
    double draw = random_between(&w->random, 0, 1);
    if (draw >= chance)
        return;

    size_t length = strlen(w->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(w->text + length, sizeof w->text - length, format, arguments);
    va_end(arguments);
}

#define ALWAYS(w, ...) maybe((w), 1, __VA_ARGS__)

/* One of low, low + step, ... up to high. */
static int pick(struct writer *w, int low, int high, int step)
{
    return low + step * random_below(&w->random, (high - low) / step + 1);
}

static bool one_in(struct writer *w, int count)
{
    return random_below(&w->random, count) == 0;
}

static void write_start_kinds(struct writer *w)
{
    int kinds = pick(w, 1, 3, 1);
    int after_min = 0;
    int lead_min = 0;

    ALWAYS(w, "    starts:\n");
    for (int kind = 0; kind < kinds; kind++) {
        if (kind > 0 || one_in(w, 4))
            lead_min += pick(w, 0, 30, 30);

        ALWAYS(w, "    - {after: %dmin, lead_time: %dmin", after_min, lead_min);
        ALWAYS(w, ", cost: %d", pick(w, 0, 12, 1));
        maybe(w, 0.15, ", fuel: {gas: %d}", pick(w, 10, 90, 10));
        maybe(w, 0.15, ", ramp: %d, ramp_for: 90min", pick(w, 60, 240, 30));
        ALWAYS(w, "}\n");
        after_min += pick(w, 60, 120, 30);
    }
}

static void write_switching_rules(struct writer *w)
{
    if (one_in(w, 2))
        maybe(w, 0.8, "    start_cost: %d\n", pick(w, 0, 8, 1));
    else
        write_start_kinds(w);

    maybe(w, 0.5, "    min_up: %dmin\n", pick(w, 30, 180, 30));
    maybe(w, 0.5, "    min_down: %dmin\n", pick(w, 30, 180, 30));
    maybe(w, 0.3, "    stop_cost: %d\n", pick(w, 1, 5, 1));
    maybe(w, 0.25, "    max_starts_per_day: %d\n", pick(w, 1, 2, 1));
}

static void write_unit(struct writer *w, int count, bool two_levels)
{
    ALWAYS(w, "units:\n  chp:\n    count: %d\n", count);
    if (two_levels) {
        ALWAYS(w, "    modes:\n      low: {produces: {power: [60]}, consumes: {gas: [190]}}\n"
                  "      high: {produces: {power: [150]}, consumes: {gas: [370]}}\n");
    } else {
        ALWAYS(w, "    produces: {power: [100]}\n    consumes: {gas: [260]}\n");
    }
    write_switching_rules(w);

    const char *ramps[] = {"ramp", "ramp_up", "ramp_down", "ramp_start", "ramp_stop"};
    double ramp_chance = two_levels ? 0.25 : 0;
    for (int i = 0; i < COUNT_OF(ramps); i++)
        maybe(w, ramp_chance, "    %s: %d\n", ramps[i], pick(w, 60, 240, 30));

    int outage_hour = pick(w, 0, 2, 1);
    maybe(w, 0.15, "    outages: [{machine: 1, from: '0%d:10', to: '0%d:40'}]\n", outage_hour, outage_hour);
    maybe(w, 0.15, "    must_run: [{from: '23:00', to: '23:45'}]\n");

    /* Revisions multiply the schedules to try, so only the simplest plant has them. */
    bool is_simplest = count == 1 && !two_levels;
    maybe(w, is_simplest ? 0.3 : 0,
          "    revisions:\n    - {duration: %dmin, to: 2026-03-02T01:00Z}\n"
          "    - {duration: 30min, spacing: 1h, to: 2026-03-02T02:30Z}\n",
          pick(w, 30, 60, 30));

    ALWAYS(w, "    initial: {for: %dmin", pick(w, 0, 240, 30));
    int initial_kw = 100;
    if (two_levels)
        initial_kw = pick(w, 60, 150, 90);
    maybe(w, 0.4, ", running: true, output: %d", initial_kw);
    maybe(w, 0.3, ", starts_today: 1");
    ALWAYS(w, "}\n");
}

/* The seeds take turns: one machine with two levels, two machines, and one simple machine over a longer horizon. */
static struct site *random_site(int seed)
{
    struct writer w = {.random = {(uint64_t)seed}};
    bool two_levels = seed % 3 == 0;
    int count = seed % 3 == 1 ? 2 : 1;
    int full_hours = seed % 3 == 2 ? 5 : 3;

    ALWAYS(&w, "horizon: [{step: 30min, count: 2}, {step: 1h, count: %d}]\ncarriers: {power: {}, gas: {}}\n",
           full_hours);
    ALWAYS(&w, "loads: {site: {carrier: power, power: 150}}\nnetworks:\n  gas: {carrier: gas, buy: 0.04}\n"
               "  grid:\n    carrier: power\n    sell: 0.02\n    buy:\n      by_time:\n");

    for (int i = 0; i < 7; i++) {
        int hour = (22 + i) % 24;
        int price_cents = pick(&w, 3, 30, 27);
        ALWAYS(&w, "      - {from: '%02d:00', to: '%02d:00', value: 0.%02d}\n", hour, hour + 1, price_cents);
    }
    ALWAYS(&w, "      - {value: 0.1}\n");

    write_unit(&w, count, two_levels);
    return site_from_text("%s", w.text);
}

/* `code` has a digit for each step: 0 is off, and the others are modes. Returns the digits that are left. */
static long schedule_machine(struct plan *plan, struct machine_plan *machine, long code)
{
    const struct problem *problem = plan->problem;
    const struct unit *unit = &problem->site->units[0];
    int base = unit->parts[0].mode_count + 1;
    bool was_on = unit->initial.running;
    int64_t stopped_ms = problem->steps[0].start_ms - unit->initial.for_ms;

    for (int t = 0; t < problem->step_count; t++) {
        const struct step *step = &problem->steps[t];
        int mode = (int)(code % base) - 1;
        code /= base;

        bool on = mode >= 0;
        if (on) {
            const double *point_kw = unit->parts[0].modes[mode].curve.kw;
            machine->on[t] = 1;
            machine->parts[0].mode[t] = mode;
            machine->parts[0].output_kw[t] = point_kw[0];
            machine->flow_kw[POWER][t] = point_kw[0];
            machine->flow_kw[GAS][t] = point_kw[1];
        }

        if (on && !was_on) {
            const double *fuel_kwh = unit->starts[unit_start_kind(unit, step->start_ms - stopped_ms)].fuel_kwh;
            if (fuel_kwh)
                machine->flow_kw[GAS][t] -= fuel_kwh[GAS] / step->hours;
        }

        if (was_on && !on)
            stopped_ms = step->start_ms;
        was_on = on;
    }
    return code;
}

/* The networks take up whatever the machines leave. */
static void fill_plan(struct plan *plan, long code)
{
    const struct problem *problem = plan->problem;
    int machine_count = problem->site->machine_count;

    memset(plan->values, 0, plan->value_count * sizeof *plan->values);
    for (int i = 0; i < machine_count; i++)
        code = schedule_machine(plan, &plan->machines[i], code);

    for (int t = 0; t < problem->step_count; t++) {
        double net_kw = problem->load_kw[0][t];
        for (int i = 0; i < machine_count; i++) {
            net_kw -= plan->machines[i].flow_kw[POWER][t];
            plan->networks[GAS_MAIN].import_kw[t] -= plan->machines[i].flow_kw[GAS][t];
        }

        plan->networks[GRID].import_kw[t] = fmax(0, net_kw);
        plan->networks[GRID].export_kw[t] = fmax(0, -net_kw);
    }
}

/* `code` has a digit for each revision: the step in which it begins. */
static void place_revisions(struct plan *plan, long code)
{
    int steps = plan->problem->step_count;

    for (int task = 0; task < plan->problem->machines[0].task_count; task++) {
        plan->machines[0].revision_step[task] = (double)(code % steps);
        code /= steps;
    }
}

/* INFINITY if every schedule violates a rule. */
static double cheapest_by_enumeration(const struct problem *problem)
{
    const struct unit *unit = &problem->site->units[0];
    long schedule_count = lround(pow(unit->parts[0].mode_count + 1, unit->count * problem->step_count));
    long placement_count = lround(pow(problem->step_count, problem->machines[0].task_count));

    struct plan *plan = plan_create(problem);
    plan->header = (struct plan_header){.claimed_cost = INFINITY, .bound = -INFINITY};

    double cheapest = INFINITY;
    for (long schedule = 0; schedule < schedule_count; schedule++) {
        fill_plan(plan, schedule);

        for (long placement = 0; placement < placement_count; placement++) {
            place_revisions(plan, placement);
            if (plan_verify(plan).accepted)
                cheapest = fmin(cheapest, plan->cost);
        }
    }

    plan_destroy(plan);
    return cheapest;
}

static bool plan_agrees(const struct plan *plan, double cheapest)
{
    if (!isfinite(cheapest))
        return plan->violation_count > 0;

    return plan->violation_count == 0 && fabs(plan->cost - cheapest) < COST_TOLERANCE &&
           plan_bound(plan) <= cheapest + BOUND_TOLERANCE;
}

static void planner_matches_enumeration(void **state)
{
    (void)state;
    int feasible_count = 0;

    for (int seed = 0; seed < SITE_COUNT; seed++) {
        struct site *site = random_site(seed);
        struct problem *problem = problem_from_site(site, MONDAY_MS - 2 * HOUR_MS);
        struct plan *plan = solve_exactly(problem);
        double cheapest = cheapest_by_enumeration(problem);

        if (!plan_agrees(plan, cheapest))
            fail_msg("seed %d: planned %.4f with %d violations, enumerated %.4f", seed, plan->cost,
                     plan->violation_count, cheapest);
        if (isfinite(cheapest))
            feasible_count++;

        plan_destroy(plan);
        problem_destroy(problem);
        site_destroy(site);
    }

    /* Both cases must occur: most plants can keep every rule, and some cannot. */
    assert_in_range(feasible_count, SITE_COUNT / 2, SITE_COUNT - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(planner_matches_enumeration)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
