/* On random small plants, the planner's cost must equal that of the best schedule the checker accepts, found by
 * trying every one. Machines have fixed levels, as modes, so that there is nothing continuous to choose. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/random.h"
#include "milp/verify/verify.h"
#include "tests/support/planning.h"

enum { SITES = 150 };

struct writer {
    struct random random;
    char text[4000];
};

static void PRINTF_LIKE(3) maybe(struct writer *writer, double chance, const char *format, ...)
{
    size_t length = strlen(writer->text);
    va_list arguments;
    va_start(arguments, format);
    if (random_between(&writer->random, 0, 1) < chance)
        vsnprintf(writer->text + length, sizeof writer->text - length, format, arguments);
    va_end(arguments);
}

static int pick(struct writer *writer, int low, int high, int step)
{
    return low + step * random_below(&writer->random, (high - low) / step + 1);
}

static void write_starts(struct writer *w)
{
    int kinds = pick(w, 1, 3, 1), after_min = 0, lead_min = 0;
    maybe(w, 1, "    starts:\n");
    for (int kind = 0; kind < kinds; kind++) {
        lead_min += kind || !pick(w, 0, 3, 1) ? pick(w, 0, 30, 30) : 0;
        maybe(w, 1, "    - {after: %dmin, lead_time: %dmin", after_min, lead_min);
        maybe(w, 1, ", cost: %d", pick(w, 0, 12, 1));
        maybe(w, 0.15, ", fuel: {gas: %d}", pick(w, 10, 90, 10));
        maybe(w, 0.15, ", ramp: %d, ramp_for: 90min", pick(w, 60, 240, 30));
        maybe(w, 1, "}\n");
        after_min += pick(w, 60, 120, 30);
    }
}

static void write_unit(struct writer *w, int count, bool levels)
{
    maybe(w, 1, "units:\n  chp:\n    count: %d\n", count);
    if (levels)
        maybe(w, 1,
              "    modes:\n      low: {produces: {power: [60]}, consumes: {gas: [190]}}\n"
              "      high: {produces: {power: [150]}, consumes: {gas: [370]}}\n");
    else
        maybe(w, 1, "    produces: {power: [100]}\n    consumes: {gas: [260]}\n");
    if (pick(w, 0, 1, 1))
        write_starts(w);
    else
        maybe(w, 0.8, "    start_cost: %d\n", pick(w, 0, 8, 1));
    maybe(w, 0.5, "    min_up: %dmin\n", pick(w, 30, 180, 30));
    maybe(w, 0.5, "    min_down: %dmin\n", pick(w, 30, 180, 30));
    maybe(w, 0.3, "    stop_cost: %d\n", pick(w, 1, 5, 1));
    maybe(w, 0.25, "    max_starts_per_day: %d\n", pick(w, 1, 2, 1));
    const char *ramps[] = {"ramp", "ramp_up", "ramp_down", "ramp_start", "ramp_stop"};
    for (int i = 0; i < COUNT_OF(ramps); i++)
        maybe(w, levels ? 0.25 : 0, "    %s: %d\n", ramps[i], pick(w, 60, 240, 30));
    int hour = pick(w, 0, 2, 1);
    maybe(w, 0.15, "    outages: [{machine: 1, from: '0%d:10', to: '0%d:40'}]\n", hour, hour);
    maybe(w, 0.15, "    must_run: [{from: '23:00', to: '23:45'}]\n");
    maybe(w, count == 1 && !levels ? 0.3 : 0,
          "    revisions:\n    - {duration: %dmin, to: 2026-03-02T01:00Z}\n"
          "    - {duration: 30min, spacing: 1h, to: 2026-03-02T02:30Z}\n",
          pick(w, 30, 60, 30));
    maybe(w, 1, "    initial: {for: %dmin", pick(w, 0, 240, 30));
    maybe(w, 0.4, ", running: true, output: %d", levels ? pick(w, 60, 150, 90) : 100);
    maybe(w, 0.3, ", starts_today: 1");
    maybe(w, 1, "}\n");
}

static struct site *random_site(int seed)
{
    struct writer w = {.random = {(uint64_t)seed}};
    bool levels = seed % 3 == 0;
    int count = seed % 3 == 1 ? 2 : 1;
    maybe(&w, 1, "horizon: [{step: 30min, count: 2}, {step: 1h, count: %d}]\ncarriers: {power: {}, gas: {}}\n",
          levels || count > 1 ? 3 : 5);
    maybe(&w, 1,
          "loads: {site: {carrier: power, power: 150}}\nnetworks:\n  gas: {carrier: gas, buy: 0.04}\n"
          "  grid:\n    carrier: power\n    sell: 0.02\n    buy:\n      by_time:\n");
    for (int hour = 22; hour < 29; hour++)
        maybe(&w, 1, "      - {from: '%02d:00', to: '%02d:00', value: 0.%02d}\n", hour % 24, hour % 24 + 1,
              pick(&w, 3, 30, 27));
    maybe(&w, 1, "      - {value: 0.1}\n");
    write_unit(&w, count, levels);
    return site_from_text("%s", w.text);
}

/* `code` has a digit for each machine and step: 0 is off, and the others are modes. */
static void write_schedule(struct plan *plan, long code)
{
    const struct problem *problem = plan->problem;
    const struct unit *unit = &problem->site->units[0];
    int base = unit->parts[0].mode_count + 1;
    memset(plan->values, 0, plan->value_count * sizeof *plan->values);
    for (int i = 0; i < unit->count; i++) {
        struct machine_plan *machine = &plan->machines[i];
        bool was_on = unit->initial.running;
        int64_t stopped_ms = problem->steps[0].start_ms - unit->initial.for_ms;
        for (int t = 0; t < problem->step_count; was_on = machine->on[t++], code /= base) {
            machine->on[t] = code % base > 0;
            stopped_ms = was_on ? problem->steps[t].start_ms : stopped_ms;
            if (!machine->on[t])
                continue;
            const double *fuel_kwh =
                unit->starts[unit_start_kind(unit, problem->steps[t].start_ms - stopped_ms)].fuel_kwh;
            const double *point_kw = unit->parts[0].modes[code % base - 1].curve.kw;
            machine->parts[0].mode[t] = (double)(code % base - 1);
            machine->parts[0].output_kw[t] = machine->flow_kw[0][t] = point_kw[0];
            machine->flow_kw[1][t] =
                point_kw[1] - (fuel_kwh && !was_on ? fuel_kwh[1] / problem->steps[t].hours : 0);
            plan->networks[0].import_kw[t] -= machine->flow_kw[1][t];
            plan->networks[1].export_kw[t] += point_kw[0];
        }
    }
    for (int t = 0; t < problem->step_count; t++) {
        double net_kw = problem->load_kw[0][t] - plan->networks[1].export_kw[t];
        plan->networks[1].import_kw[t] = fmax(0, net_kw);
        plan->networks[1].export_kw[t] = fmax(0, -net_kw);
    }
}

static double cheapest_by_enumeration(const struct problem *problem)
{
    const struct unit *unit = &problem->site->units[0];
    int tasks = problem->machines[0].task_count, steps = problem->step_count;
    struct plan *plan = plan_create(problem);
    plan->header = (struct plan_header){.claimed_cost = INFINITY, .bound = -INFINITY};
    double best = INFINITY;
    for (long code = lround(pow(unit->parts[0].mode_count + 1, unit->count * steps)) - 1; code >= 0; code--) {
        write_schedule(plan, code);
        for (int placing = (int)lround(pow(steps, tasks)) - 1; placing >= 0; placing--) {
            for (int task = 0, rest = placing; task < tasks; task++, rest /= steps)
                plan->machines[0].revision_step[task] = rest % steps;
            if (plan_verify(plan).accepted)
                best = fmin(best, plan->cost);
        }
    }
    plan_destroy(plan);
    return best;
}

static void planner_matches_enumeration(void **state)
{
    (void)state;
    int feasible = 0;
    for (int seed = 0; seed < SITES; seed++) {
        struct site *site = random_site(seed);
        struct problem *problem = problem_from_site(site, MONDAY_MS - 2 * HOUR_MS);
        struct plan *plan = solve_exactly(problem);
        double best = cheapest_by_enumeration(problem);
        bool agrees = isfinite(best) ? !plan->concession_count && fabs(plan->cost - best) < 1e-3 &&
                                           plan_bound(plan) <= best + 1e-6
                                     : plan->concession_count > 0;
        if (!agrees)
            fail_msg("seed %d: planned %.4f with %d concessions, enumerated %.4f", seed, plan->cost,
                     plan->concession_count, best);
        feasible += isfinite(best) != 0;
        plan_destroy(plan);
        problem_destroy(problem);
        site_destroy(site);
    }
    assert_in_range(feasible, SITES / 2, SITES - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(planner_matches_enumeration)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
