#include "controller/planning/plan_job.h"

#include <stdlib.h>

#include "config/horizon.h"
#include "controller/assets/load/load.h"
#include "controller/assets/machine/machine.h"
#include "controller/assets/renewable/renewable.h"
#include "controller/core/tuning.h"
#include "controller/planning/allowances.h"
#include "controller/planning/history.h"
#include "controller/planning/past_day_solver.h"
#include "controller/planning/peak_outlook.h"

/* In a warm start: the step lies beyond the end of the last plan. */
enum { NOT_PLANNED = -1 };

static struct plant_state initial_state(struct arena *arena, const struct state_estimate *estimate,
                                        const struct asset_list *assets)
{
    struct plant_state state = plant_state_initial(arena, estimate->site);

    FOR_EACH_ASSET (asset, assets)
        if (asset->estimator->initial_state)
            asset->estimator->initial_state(estimate, asset->index, &state);

    state.co2_used_kg = estimate->co2.used;
    for (int i = 0; i < estimate->commands->count; i++)
        *ARENA_APPEND(arena, state.restrictions, state.restriction_count) =
            estimate->commands->items[i].restriction;

    return state;
}

/* The last plan's commitment at the middle of each new step. */
static int **shift_commitment(struct plan_job *job, const struct plan *previous)
{
    const struct site *site = job->site;

    int **on = ARENA_ARRAY(&job->arena, int *, site->machine_count);
    for (int i = 0; i < site->machine_count; i++)
        on[i] = ARENA_ARRAY(&job->arena, int, site->step_count);

    int64_t start_ms = job->start_ms;
    for (int t = 0; t < site->step_count; t++) {
        int64_t middle_ms = start_ms + job->step_ms[t] / 2;
        int old_step = problem_step_at(previous->problem, middle_ms);
        bool planned = middle_ms < previous->problem->steps[old_step].end_ms;

        for (int i = 0; i < site->machine_count; i++)
            on[i][t] = planned ? previous->machines[i].on[old_step] != 0 : NOT_PLANNED;
        start_ms += job->step_ms[t];
    }
    return on;
}

/* The filtered power, so that a spike changes no plan. A load that is shed would take what it took before. */
static double live_quantity_kw(const struct state_estimate *estimate, int quantity)
{
    int load_count = estimate->site->load_count;
    if (quantity >= load_count)
        return estimate->renewables[quantity - load_count].smoothed.value;

    const struct load_estimate *load = &estimate->loads[quantity];
    if (load->smoothed.valid)
        return load->smoothed.value;

    return load->shed ? load->shed_kw : NAN;
}

struct plan_job *plan_job_create(const struct state_estimate *estimate, const struct asset_list *assets,
                                 const struct records *records, const struct plan *previous)
{
    struct plan_job *job = NEW(struct plan_job);
    job->site = estimate->site;
    job->start_ms = estimate->now_ms;
    job->step_ms = horizon_on_clock(&job->arena, job->site, job->start_ms);
    job->state = initial_state(&job->arena, estimate, assets);
    job->records = records_copy(records);
    job->past_days = past_days_create(&job->arena, job->site);
    job->bills_end_ms = FOREVER_MS;

    int quantity_count = forecast_quantity_count(estimate->site);
    job->live_kw = ARENA_ARRAY(&job->arena, double, quantity_count);
    for (int i = 0; i < quantity_count; i++)
        job->live_kw[i] = live_quantity_kw(estimate, i);

    machines_add_uncontrolled_flows(estimate, job->uncontrolled_kw);
    for (int i = 0; i < estimate->site->carrier_count; i++) {
        job->unmetered_kw[i] = carrier_unmetered_kw(&estimate->carriers[i]);
        job->uncontrolled_kw[i] -= job->unmetered_kw[i];
    }

    if (previous)
        job->previous_on = shift_commitment(job, previous);

    return job;
}

void plan_job_destroy(struct plan_job *job)
{
    if (!job)
        return;

    records_release(&job->records);
    plan_destroy(job->plan);
    problem_destroy(job->problem);
    arena_release(&job->arena);
    free(job);
}

/* Completes the request. `quantities_kw` is by forecast quantity and step. */
static struct problem *live_problem(struct problem_request request, double *const *quantities_kw,
                                    struct solver_failure *failure)
{
    request.step_count = request.site->step_count;
    request.load_kw = quantities_kw;
    request.renewable_kw = quantities_kw + request.site->load_count;
    request.live = true;

    struct diagnostics errors = {0};
    struct problem *problem = problem_create(&request, &errors);
    if (!problem)
        snprintf(failure->reason, sizeof failure->reason, "%s", errors.kept[0].cause);

    diagnostics_release(&errors);
    return problem;
}

enum error_side { MORE_DEMAND, LESS_DEMAND };

/* How far each carrier's net demand may be from its median on one side: loads and renewables at their 10th or 90th
 * percentile, with the errors taken as independent. */
static double **forecast_margins(struct plan_job *job, enum error_side side)
{
    const struct site *site = job->site;

    double **margins_kw = ARENA_ARRAY(&job->arena, double *, site->carrier_count);
    for (int i = 0; i < site->carrier_count; i++)
        margins_kw[i] = ARENA_ARRAY(&job->arena, double, site->step_count);

    for (int i = 0; i < forecast_quantity_count(site); i++) {
        const struct renewable *renewable = quantity_renewable(site, i);
        const struct forecast *forecast = &job->forecasts[i];
        bool is_lower = renewable ? side == MORE_DEMAND : side == LESS_DEMAND;
        const double *edge_kw = is_lower ? forecast->p10 : forecast->p90;
        int carrier = renewable ? renewable->carrier : site->loads[i].carrier;

        for (int t = 0; t < site->step_count; t++)
            margins_kw[carrier][t] = hypot(margins_kw[carrier][t], edge_kw[t] - forecast->p50[t]);
    }
    return margins_kw;
}

/* The median forecasts, with what uncontrolled plant supplies taken off the first load of its carrier. */
static double **net_medians(struct plan_job *job)
{
    const struct site *site = job->site;
    double **medians_kw = ARENA_ARRAY(&job->arena, double *, forecast_quantity_count(site));
    bool counted[SITE_MAX_CARRIERS] = {0};

    for (int i = 0; i < forecast_quantity_count(site); i++) {
        double supplied_kw = 0;
        if (i < site->load_count && !counted[site->loads[i].carrier]) {
            counted[site->loads[i].carrier] = true;
            supplied_kw = job->uncontrolled_kw[site->loads[i].carrier];
        }

        medians_kw[i] = ARENA_ARRAY(&job->arena, double, site->step_count);
        for (int t = 0; t < site->step_count; t++) {
            double median_kw = job->forecasts[i].p50[t];
            double floor_kw = fmin(0, median_kw);
            medians_kw[i][t] = fmax(floor_kw, median_kw - supplied_kw);
        }
    }
    return medians_kw;
}

void plan_job_build_problem(struct plan_job *job)
{
    struct problem_request request = {
        .site = job->site,
        .state = &job->state,
        .start_ms = job->start_ms,
        .step_ms = job->step_ms,
        .excess_kw = forecast_margins(job, MORE_DEMAND),
        .surplus_kw = forecast_margins(job, LESS_DEMAND),
    };

    job->problem = live_problem(request, net_medians(job), &job->failure);
    if (!job->problem || !job->previous_on)
        return;

    for (int i = 0; i < job->site->machine_count; i++)
        job->problem->machines[i].previous_on = job->previous_on[i];
}

void plan_job_run(struct plan_job *job, const struct planner_settings *settings)
{
    struct forecast_request request = {
        .now_ms = job->start_ms,
        .live_kw = job->live_kw,
        .step_ms = job->step_ms,
        .step_count = job->site->step_count,
    };
    past_days_update(&job->past_days, &job->records, job->start_ms, settings);

    struct records measured = allowances_copy_records(&job->records);
    job->forecasts = forecasts_make(&job->arena, &job->records, request);
    records_release(&job->records);

    plan_job_build_problem(job);
    if (job->problem) {
        allowances_price_plan(job->problem, &measured);
        peak_outlooks_add(job->problem, &job->past_days, job->unmetered_kw, job->bills_end_ms);
    }
    records_release(&measured);

    if (job->problem)
        job->plan = planner_solve(job->problem, settings, &job->failure);
}

void plan_job_explain(struct plan_job *job)
{
    job->explanation = plan_explain(&job->arena, job->plan);
}

struct planner_settings plan_job_settings(const struct site *site)
{
    return (struct planner_settings){
        .time_limit_ms = site->control.solve_time_ms,
        .patience = tuning_count(TUNE_SOLVER_PATIENCE),
        .min_progress = tuning(TUNE_SOLVER_PROGRESS),
        .gap = tuning(TUNE_SOLVER_GAP),
        .stop_gap = tuning(TUNE_SOLVER_GAP),
    };
}

struct planner_settings plan_job_repeatable(struct planner_settings settings)
{
    enum { GATEWAY_WORK_PER_MS = 100 };

    settings.work_limit = GATEWAY_WORK_PER_MS * settings.time_limit_ms;
    settings.time_limit_ms = HOUR_MS;
    return settings;
}

/* The present value or, if that is not measured, yesterday's at this hour. */
static double persistence_forecast_kw(const struct state_estimate *estimate, int quantity)
{
    double power_kw = measured_quantity_kw(estimate, quantity);

    if (isnan(power_kw)) {
        int64_t yesterday_ms = estimate->now_ms - DAY_MS;
        power_kw =
            profile_mean_filled(track_profile(estimate->site, quantity), yesterday_ms, yesterday_ms + HOUR_MS);
    }
    return fmax(0, power_kw);
}

struct problem *outlook_create(const struct state_estimate *estimate, const struct asset_list *assets)
{
    const struct site *site = estimate->site;
    struct arena arena = {0};

    double **held_kw = ARENA_ARRAY(&arena, double *, forecast_quantity_count(site));
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        double power_kw = persistence_forecast_kw(estimate, i);

        held_kw[i] = ARENA_ARRAY(&arena, double, site->step_count);
        for (int t = 0; t < site->step_count; t++)
            held_kw[i][t] = power_kw;
    }

    /* The rules see machines' faults and starts for themselves, in every period. */
    struct plant_state state = initial_state(&arena, estimate, assets);
    for (int i = 0; i < site->machine_count; i++) {
        state.machines[i].unavailable = false;
        state.machines[i].start_called = false;
    }

    struct problem_request request = {
        .site = site,
        .state = &state,
        .start_ms = estimate->now_ms,
        .step_ms = horizon_on_clock(&arena, site, estimate->now_ms),
        .for_rules = true,
    };
    struct solver_failure failure;
    struct problem *outlook = live_problem(request, held_kw, &failure);
    arena_release(&arena);
    return outlook;
}
