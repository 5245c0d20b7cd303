#include "tools/backtest/hindsight.h"

#include <math.h>

#include "common/number.h"
#include "milp/planner.h"
#include "milp/rolling_window.h"

/* The simulator assumes the same for a storage without initial_soc. */
#define DEFAULT_INITIAL_SOC 0.5

/* The search in a window ends once the plan is proven this close to the optimum. */
#define STOP_GAP 0.0005

enum {
    MAX_BREAKPOINT_STEPS = 3400, /* curve breakpoints x steps, which keeps a window's MILP solvable */
    WINDOW_STEP_MULTIPLE = 24,
    MIN_WINDOW_STEPS = 48,
    WORK_PER_STEP = 60000, /* a work limit repeats exactly, as a time limit would not */
};

struct hindsight {
    const struct site *site;
    const struct timeline *timeline;
    const struct storage_valuation *valuations;
    struct outcome *outcome;

    /* Where the next window begins. */
    int64_t start_ms;
    struct plant_state state;
};

static struct plant_state initial_state(struct arena *arena, const struct site *site)
{
    struct plant_state state = plant_state_initial(arena, site);

    for (int i = 0; i < site->storage_count; i++) {
        if (isnan(state.storages[i].soc))
            state.storages[i].soc = DEFAULT_INITIAL_SOC;
    }
    return state;
}

struct storage_valuation *hindsight_value_storages(struct arena *arena, const struct site *site, struct span span,
                                                   struct diagnostics *errors)
{
    struct plant_state state = initial_state(arena, site);
    struct span last_day = {span.to_ms - DAY_MS, span.to_ms};
    struct problem *problem = rolling_window_create(site, &state, last_day, ROLLING_WINDOW_MAX_STEPS, errors);
    if (!problem)
        return NULL;

    struct storage_valuation *valuations = ARENA_ARRAY(arena, struct storage_valuation, site->storage_count);
    for (int i = 0; i < site->storage_count; i++) {
        valuations[i].initial_kwh = problem->storages[i].initial_kwh;
        valuations[i].value_per_kwh = problem_stored_value(problem, &site->storages[i]);
    }

    problem_destroy(problem);
    return valuations;
}

/* A measure of what the unit adds to each step of the MILP. A straight curve counts once for all its machines. */
static int count_breakpoints(const struct unit *unit)
{
    int total = 0;

    for (int p = 0; p < unit->part_count; p++) {
        const struct part *part = &unit->parts[p];

        for (int m = 0; m < part->mode_count; m++) {
            int breakpoints = part->modes[m].curve.point_count;
            bool is_straight = breakpoints <= 2;
            total += is_straight ? breakpoints : breakpoints * unit->count;
        }
    }
    return total;
}

/* The more complex the plant, the shorter the window. */
static int window_step_count(const struct site *site)
{
    int breakpoints = 1;
    for (int i = 0; i < site->unit_count; i++)
        breakpoints += count_breakpoints(&site->units[i]);

    int64_t steps = floor_to(MAX_BREAKPOINT_STEPS / breakpoints, WINDOW_STEP_MULTIPLE);
    return (int)clamp((double)steps, MIN_WINDOW_STEPS, ROLLING_WINDOW_MAX_STEPS);
}

static int64_t window_end_ms(const struct problem *window)
{
    return window->steps[window->step_count - 1].end_ms;
}

/* A storage has no target at the end of a window. The energy that is left in it has a value instead. */
static void value_final_energy(const struct hindsight *hindsight, struct problem *window)
{
    const struct site *site = hindsight->site;
    bool is_last = window_end_ms(window) == hindsight->timeline->span.to_ms;

    for (int i = 0; i < site->storage_count; i++) {
        window->storages[i].final_kwh = NAN;
        if (is_last)
            window->storages[i].end_value = hindsight->valuations[i].value_per_kwh;
        else
            window->storages[i].end_value = problem_stored_value(window, &site->storages[i]);
    }
}

static struct plan *solve_window(const struct problem *window)
{
    int64_t work_limit = (int64_t)WORK_PER_STEP * window->step_count;
    struct planner_settings settings = {
        .time_limit_ms = DAY_MS,
        .work_limit = work_limit,
        .patience = work_limit / 3,
        .stop_gap = STOP_GAP,
    };

    struct solver_failure failure;
    struct plan *plan = planner_solve(window, &settings, &failure);
    if (!plan) {
        fprintf(stderr, "rhems backtest: hindsight has no plan from %s: %s\n",
                timestamp_text(window->steps[0].start_ms).text, failure.reason);
    }
    return plan;
}

static void add_step(const struct hindsight *hindsight, const struct plan *plan, int t)
{
    const struct site *site = hindsight->site;
    const struct step *step = &plan->problem->steps[t];
    struct outcome *outcome = hindsight->outcome;

    int first_slot = timeline_slot(hindsight->timeline, step->start_ms);
    int last_slot = timeline_slot(hindsight->timeline, step->end_ms - 1);
    for (int slot = first_slot; slot <= last_slot; slot++) {
        for (int i = 0; i < site->network_count; i++) {
            double net_import_kw = plan->networks[i].import_kw[t] - plan->networks[i].export_kw[t];
            outcome->import_kw[i][slot] = fmax(outcome->import_kw[i][slot], net_import_kw);
        }
        for (int i = 0; i < site->storage_count; i++)
            outcome->soc[i][slot] = plan->storages[i].soc[t];
    }

    for (int i = 0; i < site->network_count; i++)
        outcome->peak_kw[i] = fmax(outcome->peak_kw[i], plan->networks[i].import_kw[t]);
    for (int i = 0; i < site->load_count; i++)
        outcome->unserved_kwh[site->loads[i].carrier] += plan->unserved_kw[i][t] * step->hours;
}

/* Adds a window's plan to the outcome, and moves on to its end. */
static void follow_plan(struct hindsight *hindsight, const struct plan *plan)
{
    const struct site *site = hindsight->site;
    struct outcome *outcome = hindsight->outcome;

    for (int i = 0; i < plan->cost_count; i++)
        outcome->cost[plan->costs[i].kind] += plan->costs[i].amount;
    for (int t = 0; t < plan->problem->step_count; t++)
        add_step(hindsight, plan, t);
    outcome->co2_kg += plan->co2_kg;
    outcome->plans++;

    rolling_window_advance(plan, &hindsight->state, outcome->starts);
    hindsight->start_ms = window_end_ms(plan->problem);
    for (int i = 0; i < site->storage_count; i++)
        outcome->final_kwh[i] = hindsight->state.storages[i].soc * site->storages[i].capacity_kwh;
}

static bool run_next_window(struct hindsight *hindsight)
{
    const struct site *site = hindsight->site;
    struct span remaining = {hindsight->start_ms, hindsight->timeline->span.to_ms};

    struct diagnostics errors = {0};
    struct problem *window =
        rolling_window_create(site, &hindsight->state, remaining, window_step_count(site), &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);
    if (!window)
        return false;

    value_final_energy(hindsight, window);
    struct plan *plan = solve_window(window);
    bool solved = plan != NULL;
    if (solved)
        follow_plan(hindsight, plan);

    plan_destroy(plan);
    problem_destroy(window);
    return solved;
}

bool hindsight_run(const struct site *site, const struct timeline *timeline,
                   const struct storage_valuation *valuations, struct outcome *outcome)
{
    struct hindsight hindsight = {
        .site = site,
        .timeline = timeline,
        .valuations = valuations,
        .outcome = outcome,
        .start_ms = timeline->span.from_ms,
        .state = initial_state(&outcome->arena, site),
    };

    while (hindsight.start_ms < timeline->span.to_ms) {
        if (!run_next_window(&hindsight))
            return false;
    }
    return true;
}
