#include "controller/planning/replanner.h"

#include <stdlib.h>

#include "controller/assets/load/load.h"
#include "controller/assets/storage/storage.h"
#include "controller/core/tuning.h"
#include "controller/persist/plans.h"
#include "controller/planning/lookback.h"
#include "milp/violation_unit.h"

struct replanner {
    const struct state_estimate *estimate;
    const struct asset_list *assets;
    struct alarms *alarms;

    struct arena arena;
    struct live_history history;
    struct past_days past_days;
    int64_t bills_end_ms;
    struct plan_job *job;            /* with the plan in force, or NULL */
    struct problem *outlook;         /* made when it is needed */
    const struct lookback *lookback; /* the same; it lives in the outlook */
    double *forecast_kw;

    int64_t begun_ms;    /* when the last job began */
    int64_t outdated_ms; /* when the plan in force first stopped fitting */
    bool job_under_way, tried, outdated;
};

struct replanner *replanner_create(const struct state_estimate *estimate, const struct asset_list *assets,
                                   struct alarms *alarms, int64_t now_ms, int64_t bills_end_ms)
{
    struct replanner *replanner = NEW(struct replanner);
    *replanner = (struct replanner){
        .estimate = estimate,
        .assets = assets,
        .alarms = alarms,
        .history = live_history_create(estimate->site, now_ms),
        .forecast_kw = NEW_ARRAY(double, forecast_quantity_count(estimate->site)),
        .bills_end_ms = bills_end_ms,
        .begun_ms = -FOREVER_MS,
    };
    replanner->past_days = past_days_create(&replanner->arena, estimate->site);
    return replanner;
}

void replanner_destroy(struct replanner *replanner)
{
    live_history_release(&replanner->history);
    plan_job_destroy(replanner->job);
    problem_destroy(replanner->outlook);
    free(replanner->forecast_kw);
    arena_release(&replanner->arena);
    free(replanner);
}

void replanner_resume(struct replanner *replanner, const json_t *plan)
{
    struct plan_job *job = plan_job_from_json(replanner->estimate->site, plan);

    if (!job->plan) {
        plan_job_destroy(job);
        return;
    }

    plan_job_explain(job);
    replanner->job = job;
}

const struct plan_job *replanner_job(const struct replanner *replanner)
{
    return replanner->job;
}

bool replanner_has_tried(const struct replanner *replanner)
{
    return replanner->tried;
}

static int64_t old_after_ms(const struct site *site)
{
    return tuning_count(TUNE_REPLANS_UNTIL_OLD) * site->control.replan_ms + site->control.solve_time_ms;
}

bool replanner_plan_is_old(const struct replanner *replanner)
{
    const struct state_estimate *estimate = replanner->estimate;
    if (!replanner->job || !replanner->tried)
        return false;

    return estimate->now_ms - replanner->job->start_ms > old_after_ms(estimate->site);
}

const double *replanner_forecast_kw(struct replanner *replanner, int64_t now_ms)
{
    const struct plan_job *job = replanner->job;
    if (!job)
        return NULL;

    int t = problem_step_at(job->problem, now_ms);
    for (int i = 0; i < forecast_quantity_count(job->site); i++)
        replanner->forecast_kw[i] = job->forecasts[i].p50[t];

    return replanner->forecast_kw;
}

const struct problem *replanner_outlook(struct replanner *replanner)
{
    if (!replanner->outlook)
        replanner->outlook = outlook_create(replanner->estimate, replanner->assets);

    return replanner->outlook;
}

const struct lookback *replanner_lookback(struct replanner *replanner)
{
    if (!replanner->lookback)
        replanner->lookback = lookback_create(replanner->outlook, replanner->estimate, &replanner->history.records,
                                              replanner->bills_end_ms);

    return replanner->lookback;
}

struct live_history *replanner_history(struct replanner *replanner)
{
    return &replanner->history;
}

void replanner_record_history(struct replanner *replanner)
{
    live_history_record(&replanner->history, replanner->estimate);
}

static void mark_outdated(struct replanner *replanner)
{
    if (!replanner->outdated)
        replanner->outdated_ms = replanner->estimate->now_ms;
    replanner->outdated = true;
}

static void drop_outlook(struct replanner *replanner)
{
    problem_destroy(replanner->outlook);
    replanner->outlook = NULL;
    replanner->lookback = NULL;
}

void replanner_invalidate(struct replanner *replanner)
{
    mark_outdated(replanner);
    drop_outlook(replanner);
}

void replanner_check_fit(struct replanner *replanner, bool saturated)
{
    if (saturated)
        mark_outdated(replanner);
    if (!replanner->job)
        return;

    for (int i = 0; i < replanner->estimate->site->storage_count; i++)
        if (storage_has_drifted(replanner->estimate, i, replanner->job->plan))
            mark_outdated(replanner);
}

void replanner_await_plan(struct replanner *replanner)
{
    replanner->tried = false;
}

void replanner_drop_plan(struct replanner *replanner)
{
    plan_job_destroy(replanner->job);
    replanner->job = NULL;
}

static bool covers(const struct problem *problem, int64_t time_ms)
{
    return problem->steps[0].start_ms <= time_ms && time_ms < problem->steps[problem->step_count - 1].end_ms;
}

void replanner_drop_expired(struct replanner *replanner, int64_t now_ms)
{
    if (replanner->job && !covers(replanner->job->problem, now_ms))
        replanner_drop_plan(replanner);

    int64_t renewal_ms = floor_to(now_ms, tuning_ms(TUNE_OUTLOOK_LIFE));
    if (replanner->outlook && replanner->outlook->steps[0].start_ms < renewal_ms)
        drop_outlook(replanner);
}

void replanner_restart(struct replanner *replanner)
{
    replanner->begun_ms = -FOREVER_MS;
    replanner_drop_plan(replanner);
    replanner_await_plan(replanner);
    replanner_invalidate(replanner);
}

/* Whether a load has just changed by much, and its filter has yet to tell a step from a spike. */
static bool a_load_is_settling(const struct state_estimate *estimate)
{
    for (int i = 0; i < estimate->site->load_count; i++) {
        const struct load_estimate *load = &estimate->loads[i];
        double carrier_kw = fabs(estimate->carriers[estimate->site->loads[i].carrier].measured_demand_kw);

        if (!load->shed && fabs(load->power_kw - load->smoothed.value) > tuning(TUNE_TRACKING_BAND) * carrier_kw)
            return true;
    }
    return false;
}

bool replanner_is_due(const struct replanner *replanner)
{
    const struct control_settings *control = &replanner->estimate->site->control;
    int64_t now_ms = replanner->estimate->now_ms;

    if (replanner->job_under_way)
        return false;
    if (floor_to(now_ms, control->replan_ms) > replanner->begun_ms)
        return true;

    /* Where plans are frequent anyway, the gap after an event is shorter too. */
    int64_t gap_ms = min_i64(tuning_ms(TUNE_REPLAN_GAP), max_i64(control->replan_ms / 10, control->period_ms));
    bool needed = replanner->outdated || !replanner->job;

    if (!needed || now_ms - replanner->begun_ms < gap_ms)
        return false;

    /* A plan that missed the step would stay in force for the whole gap. */
    bool may_wait =
        replanner->job && now_ms - replanner->outdated_ms < control->start_delay_ms + control->loop_delay_ms;
    return !may_wait || supply_was_just_lost(replanner->estimate) || !a_load_is_settling(replanner->estimate);
}

struct plan_job *replanner_begin(struct replanner *replanner)
{
    replanner->job_under_way = true;
    replanner->outdated = false;
    replanner->begun_ms = replanner->estimate->now_ms;

    const struct plan *previous = replanner->job ? replanner->job->plan : NULL;
    struct plan_job *job =
        plan_job_create(replanner->estimate, replanner->assets, &replanner->history.records, previous);

    past_days_copy(&replanner->past_days, &job->past_days);
    job->bills_end_ms = replanner->bills_end_ms;
    return job;
}

/* The first rule that the plan could not keep and that an operator should hear of, or NULL. A storage's range has
 * its own alarm, and its level at the end of a receding horizon is only a preference. */
static const struct rule_violation *reportable_violation(const struct plan *plan)
{
    for (int i = 0; i < plan->violation_count; i++) {
        enum soft_rule rule = plan->violations[i].rule;
        if (rule != RULE_FINAL_SOC && rule != RULE_MIN_SOC && rule != RULE_MAX_SOC)
            return &plan->violations[i];
    }
    return NULL;
}

static void update_plan_alarms(const struct plan *plan, struct alarms *alarms)
{
    const struct site *site = plan->problem->site;
    const struct rule_violation *violation = reportable_violation(plan);

    if (violation) {
        struct shown_unit unit = violation_unit(site, violation);
        alarm_set(alarms, ALARM_GAVE_WAY, site->name, true, "the plan cannot keep %s for %s, by " AMOUNT_FORMAT,
                  soft_rule_words(violation->rule), violation->asset, AMOUNT_ARGUMENTS(unit, violation->amount, 1));
    } else {
        alarm_clear(alarms, ALARM_GAVE_WAY, site->name);
    }

    for (int i = 0; i < site->network_count; i++) {
        const char *name = site->networks[i].name;
        alarm_set(alarms, ALARM_PRICE_MISSING, name, plan->problem->networks[i].price_estimated[0],
                  "%s has no price for the present; earlier days' prices stand in", name);
    }
}

bool replanner_finish(struct replanner *replanner, struct plan_job *job)
{
    const struct site *site = job->site;
    replanner->job_under_way = false;

    bool clock_has_stepped = job->start_ms != replanner->begun_ms;
    if (clock_has_stepped) {
        plan_job_destroy(job);
        return false;
    }

    /* A job from a recording has no past days. */
    if (job->past_days.site)
        past_days_copy(&job->past_days, &replanner->past_days);

    replanner->tried = true;
    alarm_set(replanner->alarms, ALARM_SOLVER, site->name, job->failure.reason[0] != '\0', "%s",
              job->failure.reason);
    if (!job->plan) {
        plan_job_destroy(job);
        return false;
    }

    replanner_drop_plan(replanner);
    replanner->job = job;

    for (int i = 0; i < forecast_quantity_count(site); i++)
        accuracy_add_forecast(&replanner->history.accuracies[i], site, &job->forecasts[i], job->start_ms,
                              job->step_ms);
    update_plan_alarms(job->plan, replanner->alarms);
    return true;
}

void replanner_update_alarms(const struct replanner *replanner, bool plan_expected)
{
    const struct site *site = replanner->estimate->site;
    bool no_plan = plan_expected && replanner->tried && !replanner->job;

    alarm_set(replanner->alarms, ALARM_PLAN_OLD, site->name, replanner_plan_is_old(replanner),
              "no new plan for %s; the last one is still followed", duration_text(old_after_ms(site)).text);
    alarm_set(replanner->alarms, ALARM_NO_PLAN, site->name, no_plan,
              "there is no plan; the plant runs on plain rules");
}
