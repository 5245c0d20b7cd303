#include "controller/planning/plan_job.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "controller/dispatch/guard.h"

/* The next replan goes on from this one, so each need only be brief. */
enum { LOOP_PATIENCE = 18000 };

double view_quantity_kw(const struct view *view, int quantity)
{
    if (quantity < view->site->load_count)
        return view->sent.shed[quantity] ? NAN : view->load_kw[quantity];
    const struct renewable_view *renewable = &view->renewables[quantity - view->site->load_count];
    return renewable->held ? NAN : renewable->power_kw;
}

static struct machine_state machine_state_of(const struct view *view, int index)
{
    const struct machine_view *seen = &view->machines[index];
    const struct machine_order *sent = &view->sent.machines[index];
    struct curve_points points = view_curve(view, index, 0, sent->parts[0].mode);
    bool running = seen->known && seen->running && sent->run, stopping = seen->running && !running;
    struct machine_state state = {
        .running = running,
        /* A timer with moments left need not cost a whole step: the guard will wait them out. */
        .for_ms = stopping ? 0 : min_i64(FOREVER_MS, view->now_ms - seen->switched_ms + view->site->step_ms[0] / 8),
        .output_kw =
            running ? clamp(seen->measured[0].output_kw, curve_min_kw(&points, 0), curve_max_kw(&points, 0)) : 0,
        .starts_today = seen->starts_today,
        .start_kind = running ? seen->start_kind : NO_START_KIND,
        .unavailable = !seen->known || view->now_ms < seen->resting_until_ms,
        .start_called = seen->known && !seen->running && seen->ready_ms != FOREVER_MS,
        .ready_ms = seen->ready_ms};
    for (int i = 0; i < UNIT_MAX_REVISIONS; i++)
        state.revision_began_ms[i] = seen->revision_began_ms[i];
    return state;
}

static struct plant_state state_of(struct arena *arena, const struct view *view)
{
    const struct site *site = view->site;
    struct plant_state state = plant_state_initial(arena, site);
    for (int i = 0; i < site->machine_count; i++)
        state.machines[i] = machine_state_of(view, i);
    for (int i = 0; i < site->storage_count; i++) {
        bool unknown = isnan(view->storages[i].soc);
        state.storages[i] =
            (struct storage_state){unknown ? site->storages[i].min_soc : view->storages[i].soc, unknown};
    }
    for (int i = 0; i < site->network_count; i++) {
        state.networks[i].open = view->networks[i].open;
        for (int j = 0; j < NETWORK_MAX_CHARGES; j++) {
            state.networks[i].peak_kw[j] = view->networks[i].charges[j].peak_kw;
            state.networks[i].interval_kwh[j] = view->networks[i].charges[j].interval_kwh;
        }
        for (int j = 0; j < NETWORK_MAX_QUOTAS; j++)
            state.networks[i].quota_used_kwh[j] = view->networks[i].quotas[j].used;
    }
    state.co2_used_kg = view->co2.used;
    for (int i = 0; i < view->directive_count; i++)
        *ARENA_APPEND(arena, state.restrictions, state.restriction_count) = view->directives[i].restriction;
    return state;
}

/* By carrier: what runs on though it cannot be planned, being under local control or out of reach. */
static void count_unruly_plant(const struct view *view, double *supply_kw)
{
    for (int i = 0; i < view->site->machine_count; i++)
        if (!view->machines[i].known && view->machines[i].running && view->machines[i].ever_known)
            view_add_flows(view, i, view->machines[i].measured, 1, supply_kw);
}

/* The last plan's commitment at the middle of each new step. */
static int **shift_commitment(struct plan_job *job, const struct plan *previous)
{
    const struct site *site = job->site;
    const struct problem *problem = previous->problem;
    int **on = ARENA_ARRAY(&job->arena, int *, site->machine_count);
    for (int i = 0; i < site->machine_count; i++)
        on[i] = ARENA_ARRAY(&job->arena, int, site->step_count);
    int64_t from_ms = job->start_ms;
    for (int t = 0; t < site->step_count; from_ms += site->step_ms[t++]) {
        int64_t middle_ms = from_ms + site->step_ms[t] / 2;
        int old = problem_step_at(problem, middle_ms);
        for (int i = 0; i < site->machine_count; i++)
            on[i][t] = middle_ms < problem->steps[old].end_ms ? previous->machines[i].on[old] != 0 : -1;
    }
    return on;
}

struct plan_job *plan_job_create(const struct view *view, const struct records *records,
                                 const struct plan *previous)
{
    int count = forecast_quantity_count(view->site);
    struct plan_job *job = NEW(struct plan_job);
    job->site = view->site;
    job->start_ms = view->now_ms;
    job->state = state_of(&job->arena, view);
    job->records = records_copy(records);
    job->live_kw = ARENA_ARRAY(&job->arena, double, count);
    for (int i = 0; i < count; i++)
        job->live_kw[i] =
            i < view->site->load_count && view->sent.shed[i] ? view->loads[i].shed_kw : view_quantity_kw(view, i);
    count_unruly_plant(view, job->unruly_kw);
    job->previous_on = previous ? shift_commitment(job, previous) : NULL;
    return job;
}

static struct problem *live_problem(const struct site *site, const struct plant_state *state, int64_t start_ms,
                                    double *const *quantities_kw, double *const *excess_kw,
                                    struct solver_failure *failure)
{
    struct diagnostics errors = {0};
    struct problem *problem =
        problem_create(&(struct problem_request){.site = site,
                                                 .state = state,
                                                 .start_ms = start_ms,
                                                 .load_kw = quantities_kw,
                                                 .renewable_kw = quantities_kw + site->load_count,
                                                 .excess_kw = excess_kw,
                                                 .live = true},
                       &errors);
    if (!problem)
        snprintf(failure->reason, sizeof failure->reason, "%s", errors.kept[0].cause);
    diagnostics_release(&errors);
    return problem;
}

/* By carrier: loads at their 90th percentile and renewables at their 10th, the errors taken as independent. */
static double **upper_excess(struct plan_job *job)
{
    const struct site *site = job->site;
    double **excess_kw = ARENA_ARRAY(&job->arena, double *, site->carrier_count);
    for (int i = 0; i < site->carrier_count; i++)
        excess_kw[i] = ARENA_ARRAY(&job->arena, double, site->step_count);
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        const struct renewable *renewable = quantity_renewable(site, i);
        const struct forecast *forecast = &job->forecasts[i];
        double *sum_kw = excess_kw[renewable ? renewable->carrier : site->loads[i].carrier];
        for (int t = 0; t < site->step_count; t++)
            sum_kw[t] = hypot(sum_kw[t], (renewable ? forecast->p10 : forecast->p90)[t] - forecast->p50[t]);
    }
    return excess_kw;
}

void plan_job_pose(struct plan_job *job)
{
    const struct site *site = job->site;
    double **medians_kw = ARENA_ARRAY(&job->arena, double *, forecast_quantity_count(site));
    bool counted[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        double less_kw = 0;
        if (i < site->load_count && !counted[site->loads[i].carrier]) {
            counted[site->loads[i].carrier] = true;
            less_kw = job->unruly_kw[site->loads[i].carrier];
        }
        medians_kw[i] = ARENA_ARRAY(&job->arena, double, site->step_count);
        for (int t = 0; t < site->step_count; t++)
            medians_kw[i][t] = fmax(fmin(0, job->forecasts[i].p50[t]), job->forecasts[i].p50[t] - less_kw);
    }
    job->problem = live_problem(site, &job->state, job->start_ms, medians_kw, upper_excess(job), &job->failure);
    for (int i = 0; i < site->machine_count && job->problem && job->previous_on; i++)
        job->problem->machines[i].previous_on = job->previous_on[i];
}

void plan_job_run(struct plan_job *job, const struct planner_settings *settings)
{
    job->forecasts = forecasts_make(&job->arena, &job->records,
                                    (struct forecast_request){.now_ms = job->start_ms, .live_kw = job->live_kw});
    records_release(&job->records);
    plan_job_pose(job);
    if (job->problem)
        job->plan = planner_solve(job->problem, settings, &job->failure);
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

struct planner_settings plan_job_settings(const struct site *site)
{
    return (struct planner_settings){
        .time_limit_ms = site->control.solve_time_ms, .patience = LOOP_PATIENCE, .gap = 0.001, .stop_gap = 0.001};
}

struct planner_settings plan_job_repeatable(struct planner_settings settings)
{
    enum { WORK_PER_MS = 100 };
    settings.work_limit = WORK_PER_MS * settings.time_limit_ms;
    settings.time_limit_ms = HOUR_MS;
    return settings;
}

struct problem *outlook_create(const struct view *view)
{
    const struct site *site = view->site;
    struct arena arena = {0};
    struct plant_state state = state_of(&arena, view);
    double **held_kw = ARENA_ARRAY(&arena, double *, forecast_quantity_count(site));
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        double now_kw = view_quantity_kw(view, i);
        if (isnan(now_kw))
            now_kw =
                profile_bridged(track_profile(site, i), view->now_ms - DAY_MS, view->now_ms - DAY_MS + HOUR_MS);
        held_kw[i] = ARENA_ARRAY(&arena, double, site->step_count);
        for (int t = 0; t < site->step_count; t++)
            held_kw[i][t] = fmax(0, now_kw);
    }
    /* The rules see machines' faults and starts for themselves. */
    for (int i = 0; i < site->machine_count; i++)
        state.machines[i].unavailable = state.machines[i].start_called = false;
    struct solver_failure failure;
    struct problem *outlook = live_problem(site, &state, view->now_ms, held_kw, NULL, &failure);
    arena_release(&arena);
    return outlook;
}
