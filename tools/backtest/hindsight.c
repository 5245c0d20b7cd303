#include "tools/backtest/hindsight.h"

#include <math.h>

#include "common/number.h"
#include "milp/planner.h"
#include "milp/sequel.h"

/* A piece has at most so many steps, and so many steps of all curve points together. */
enum { MIN_STEPS = 48, MAX_POINT_STEPS = 3400, WORK_PER_STEP = 60000 };

/* As the simulator begins. */
static struct plant_state first_state(struct arena *arena, const struct site *site)
{
    struct plant_state state = plant_state_initial(arena, site);
    for (int i = 0; i < site->storage_count; i++)
        state.storages[i].soc = isnan(state.storages[i].soc) ? 0.5 : state.storages[i].soc;
    return state;
}

static int piece_steps(const struct site *site)
{
    int points = 1;
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++)
        for (const struct part *part = unit->parts; part < unit->parts + unit->part_count; part++)
            for (int mode = 0; mode < part->mode_count; mode++)
                points += part->modes[mode].curve.point_count *
                          (part->modes[mode].curve.point_count > 2 ? unit->count : 1);
    return (int)clamp(floor(MAX_POINT_STEPS / 24.0 / points) * 24, MIN_STEPS, PIECE_MAX_STEPS);
}

bool hindsight_value_stores(struct backtest *backtest, struct diagnostics *errors)
{
    const struct site *site = backtest->site;
    struct plant_state state = first_state(&backtest->arena, site);
    struct problem *last_day = piece_create(
        site, &state, (struct span){backtest->span.to_ms - DAY_MS, backtest->span.to_ms}, PIECE_MAX_STEPS, errors);
    backtest->initial_kwh = ARENA_ARRAY(&backtest->arena, double, site->storage_count);
    backtest->stored_value = ARENA_ARRAY(&backtest->arena, double, site->storage_count);
    for (int i = 0; last_day && i < site->storage_count; i++) {
        backtest->initial_kwh[i] = last_day->storages[i].initial_kwh;
        backtest->stored_value[i] = problem_stored_value(last_day, &site->storages[i]);
    }
    bool valued = last_day;
    problem_destroy(last_day);
    return valued;
}

static void trace_step(struct backtest *backtest, const struct plan *plan, int t)
{
    const struct site *site = backtest->site;
    const struct step *step = &plan->problem->steps[t];
    struct outcome *outcome = &backtest->outcomes[CONTENDER_PERFECT];
    for (int slot = backtest_slot(backtest, step->start_ms); slot <= backtest_slot(backtest, step->end_ms - 1);
         slot++) {
        for (int i = 0; i < site->network_count; i++) {
            outcome->import_kw[i][slot] =
                fmax(outcome->import_kw[i][slot], plan->networks[i].import_kw[t] - plan->networks[i].export_kw[t]);
            outcome->peak_kw[i] = fmax(outcome->peak_kw[i], plan->networks[i].import_kw[t]);
        }
        for (int i = 0; i < site->storage_count; i++)
            outcome->soc[i][slot] = plan->storages[i].soc[t];
    }
    for (int i = 0; i < site->load_count; i++)
        outcome->unserved_kwh[site->loads[i].carrier] += plan->unserved_kw[i][t] * step->hours;
}

static void take_piece(struct backtest *backtest, const struct plan *plan, struct plant_state *state)
{
    const struct site *site = backtest->site;
    struct outcome *outcome = &backtest->outcomes[CONTENDER_PERFECT];
    for (int i = 0; i < plan->cost_count; i++)
        outcome->cost[plan->costs[i].kind] += plan->costs[i].amount;
    for (int t = 0; t < plan->problem->step_count; t++)
        trace_step(backtest, plan, t);
    plan_carry(plan, state, outcome->starts);
    for (int i = 0; i < site->storage_count; i++)
        outcome->final_kwh[i] = state->storages[i].soc * site->storages[i].capacity_kwh;
    outcome->co2_kg += plan->co2_kg;
    outcome->plans++;
}

static struct plan *solve_piece(const struct backtest *backtest, struct problem *problem)
{
    bool last = problem->steps[problem->step_count - 1].end_ms == backtest->span.to_ms;
    for (int i = 0; i < backtest->site->storage_count; i++) {
        problem->storages[i].final_kwh = NAN;
        problem->storages[i].end_value =
            last ? backtest->stored_value[i] : problem_stored_value(problem, &backtest->site->storages[i]);
    }
    int64_t work = (int64_t)WORK_PER_STEP * problem->step_count;
    struct solver_failure failure;
    struct plan *plan =
        planner_solve(problem,
                      &(struct planner_settings){
                          .time_limit_ms = DAY_MS, .work_limit = work, .patience = work / 3, .stop_gap = 0.0005},
                      &failure);
    if (!plan)
        fprintf(stderr, "rhems backtest: hindsight has no plan from %s: %s\n",
                timestamp_text(problem->steps[0].start_ms).text, failure.reason);
    return plan;
}

bool hindsight_run(struct backtest *backtest)
{
    struct plant_state state = first_state(&backtest->outcomes[CONTENDER_PERFECT].arena, backtest->site);
    bool planned = true;
    for (struct span left = backtest->span; planned && left.from_ms < left.to_ms;) {
        struct diagnostics errors = {0};
        struct problem *problem = piece_create(backtest->site, &state, left, piece_steps(backtest->site), &errors);
        struct plan *plan = problem ? solve_piece(backtest, problem) : NULL;
        planned = plan;
        if (plan) {
            take_piece(backtest, plan, &state);
            left.from_ms = problem->steps[problem->step_count - 1].end_ms;
        }
        diagnostics_print(&errors, stderr);
        diagnostics_release(&errors);
        plan_destroy(plan);
        problem_destroy(problem);
    }
    return planned;
}
