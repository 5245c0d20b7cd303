#include "tools/backtest/hindsight.h"

#include <math.h>

#include "common/number.h"
#include "forecast/records.h"
#include "milp/planner.h"

/* A piece has at most so many steps, and so many steps of all curve points together. */
enum { MOST_STEPS = 336, LEAST_STEPS = 48, MOST_POINT_STEPS = 3400, WORK_PER_STEP = 60000 };

/* As the simulator begins. */
static struct plant_state first_state(struct arena *arena, const struct site *site)
{
    struct plant_state state = plant_state_initial(arena, site);
    for (int i = 0; i < site->storage_count; i++)
        state.storages[i].soc = isnan(state.storages[i].soc) ? 0.5 : state.storages[i].soc;
    return state;
}

static int64_t finer_step_ms(const struct profile *profile, int64_t step_ms)
{
    const struct series *column = profile->column;
    int64_t row_ms = column ? (column->stamps_ms[column->count] - column->stamps_ms[0]) / column->count : HOUR_MS;
    return min_i64(step_ms,
                   row_ms < 25 * MINUTE_MS ? 15 * MINUTE_MS : (row_ms < 50 * MINUTE_MS ? 30 * MINUTE_MS : HOUR_MS));
}

/* Coarser steps than the data's would hide its peaks. */
static int64_t step_of_data_ms(const struct site *site)
{
    int64_t step_ms = HOUR_MS;
    for (int i = 0; i < forecast_quantity_count(site); i++)
        step_ms = finer_step_ms(track_profile(site, i), step_ms);
    for (int i = 0; i < site->network_count; i++)
        step_ms = finer_step_ms(&site->networks[i].buy, step_ms);
    return step_ms;
}

static int piece_steps(const struct site *site)
{
    int points = 1;
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++)
        for (const struct part *part = unit->parts; part < unit->parts + unit->part_count; part++)
            for (int mode = 0; mode < part->mode_count; mode++)
                points += part->modes[mode].curve.point_count *
                          (part->modes[mode].curve.point_count > 2 ? unit->count : 1);
    return (int)clamp(floor(MOST_POINT_STEPS / 24.0 / points) * 24, LEAST_STEPS, MOST_STEPS);
}

static struct problem *piece_create(const struct site *site, const struct plant_state *state, struct span span,
                                    int most_steps, struct diagnostics *errors)
{
    int64_t steps_ms[MOST_STEPS], step_ms = step_of_data_ms(site);
    int count = 0;
    for (int64_t at_ms = span.from_ms; at_ms < span.to_ms && count < most_steps; at_ms += steps_ms[count++])
        steps_ms[count] = min_i64(interval_around(&site->calendar, step_ms, at_ms).to_ms, span.to_ms) - at_ms;
    return problem_create(&(struct problem_request){.site = site,
                                                    .state = state,
                                                    .start_ms = span.from_ms,
                                                    .step_ms = steps_ms,
                                                    .step_count = count,
                                                    .bridge_gaps = true},
                          errors);
}

bool hindsight_value_stores(struct backtest *backtest, struct diagnostics *errors)
{
    const struct site *site = backtest->site;
    struct plant_state state = first_state(&backtest->arena, site);
    struct problem *last_day = piece_create(
        site, &state, (struct span){backtest->span.to_ms - DAY_MS, backtest->span.to_ms}, MOST_STEPS, errors);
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

static void carry_machine(const struct plan *plan, int index, struct machine_state *state, int *starts)
{
    const struct problem *problem = plan->problem;
    const struct machine_plan *planned = &plan->machines[index];
    const struct zone *zone = problem->site->calendar.zone;
    for (int t = 0; t < problem->step_count; t++) {
        const struct step *step = &problem->steps[t];
        bool on = planned->on[t] != 0, started = on && !state->running;
        if (started)
            state->start_kind = unit_start_kind(site_unit_of(problem->site, index), state->for_ms);
        *starts += started;
        state->starts_today =
            zone_day(zone, step->end_ms) == zone_day(zone, step->start_ms) ? state->starts_today + started : 0;
        state->for_ms =
            min_i64(FOREVER_MS, (on == state->running ? state->for_ms : 0) + step->end_ms - step->start_ms);
        state->running = on;
        state->output_kw = on ? planned->parts[0].output_kw[t] : 0;
    }
    for (int task = 0; task < problem->machines[index].task_count; task++)
        if (planned->revision_step[task] >= 0)
            state->revision_began_ms[problem->machines[index].tasks[task].revision] =
                problem->steps[(int)planned->revision_step[task]].start_ms;
}

static void carry_quota(const struct site *site, const struct quota *quota, const struct step *step, double amount,
                        double *used)
{
    *used =
        step->end_ms >= period_around(&site->calendar, quota->period, step->start_ms).to_ms ? 0 : *used + amount;
}

static void carry_networks(const struct plan *plan, struct plant_state *state)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    for (const struct peak *peak = problem->peaks; peak < problem->peaks + problem->peak_count; peak++)
        state->networks[peak->network].peak_kw[peak->charge] =
            peak->billing.to_ms > problem->steps[problem->step_count - 1].end_ms ? plan_peak_kw(plan, peak) : 0;
    for (int t = 0; t < problem->step_count; t++) {
        double co2_kg = 0;
        for (int i = 0; i < site->network_count; i++) {
            double import_kwh = plan->networks[i].import_kw[t] * problem->steps[t].hours;
            for (int j = 0; j < site->networks[i].quota_count; j++)
                carry_quota(site, &site->networks[i].quotas[j], &problem->steps[t], import_kwh,
                            &state->networks[i].quota_used_kwh[j]);
            co2_kg += import_kwh * problem->networks[i].co2_kg_per_kwh[t];
        }
        if (site->co2.capped)
            carry_quota(site, &site->co2.cap, &problem->steps[t], co2_kg, &state->co2_used_kg);
    }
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
    for (int i = 0; i < site->machine_count; i++)
        carry_machine(plan, i, &state->machines[i], &outcome->starts[site->machines[i].unit]);
    for (int i = 0; i < site->storage_count; i++) {
        state->storages[i].soc = plan->storages[i].soc[plan->problem->step_count - 1];
        outcome->final_kwh[i] = state->storages[i].soc * site->storages[i].capacity_kwh;
    }
    carry_networks(plan, state);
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
    struct planner_failure failure;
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
