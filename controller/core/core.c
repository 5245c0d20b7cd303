#include "controller/core/core.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "controller/core/estimate.h"
#include "controller/core/setpoints.h"
#include "controller/persist/timers.h"

const char *const control_mode_names[] = {"starting", "normal", "degraded", "fallback", "shadow", "manual", NULL};
const char *const regime_names[] = {"auto", "rules", "manual", "shadow", NULL};

/* Events bring a new plan at once, but no oftener than this. */
#define MIN_REPLAN_GAP_MS (30 * SECOND_MS)
#define OUTLOOK_LIFE_MS (15 * MINUTE_MS)
/* A store this far from where the plan has it means that the forecast was wrong. */
#define SOC_DRIFT 0.1
#define MIN_SOC_DRIFT 0.005
#define CLOCK_ALARM_MS (5 * MINUTE_MS)
enum { REPLANS_UNTIL_OLD = 3, PERIODS_TO_ALARM = 5 };

struct core *core_create(const struct site *site, struct core_options options, int64_t now_ms)
{
    int quantities = forecast_quantity_count(site);
    struct core *core = NEW(struct core);
    *core = (struct core){.site = site,
                          .options = options,
                          .started_ms = now_ms,
                          .planned_ms = -FOREVER_MS,
                          .stepped_ms = -FOREVER_MS,
                          .regime_until_ms = FOREVER_MS};
    core->view = view_create(&core->arena, site);
    core->guide = guide_create(&core->arena, site);
    core->dispatcher = dispatcher_create(&core->arena, site);
    core->setpoints = ARENA_ARRAY(&core->arena, double, site->point_count);
    core->expected_kw = ARENA_ARRAY(&core->arena, double, quantities);
    core->accuracies = ARENA_ARRAY(&core->arena, struct accuracy, quantities);
    core->records = records_create(site);
    records_seed(&core->records, now_ms);
    setpoints_clear(site, core->setpoints);
    return core;
}

void core_destroy(struct core *core)
{
    records_release(&core->records);
    plan_job_destroy(core->adopted);
    problem_destroy(core->outlook);
    alarms_release(&core->alarms);
    arena_release(&core->arena);
    free(core);
}

static bool in_shadow(const struct core *core)
{
    return core->options.shadow || core->regime == REGIME_SHADOW;
}

/* With an unset clock, tariffs and forecasts would be those of another day. */
static bool may_plan(const struct core *core)
{
    return !core->options.rules_only && core->regime != REGIME_RULES && !clock_is_unset(core->view.now_ms);
}

static void drop_outlook(struct core *core)
{
    problem_destroy(core->outlook);
    core->outlook = NULL;
}

void core_replan(struct core *core)
{
    core->plan_outdated = true;
    drop_outlook(core);
}

void core_shift_time(struct core *core, int64_t by_ms)
{
    timers_shift(core, by_ms);
    core->stepped_ms = core->alarms.now_ms = core->view.now_ms;
    core->planned_ms = -FOREVER_MS;
    core->plan_tried = false;
    plan_job_destroy(core->adopted);
    core->adopted = NULL;
    core_replan(core);
    event_add(&core->alarms, LOG_WARNING, "the clock has jumped %s by %s", by_ms < 0 ? "back" : "ahead",
              duration_text(by_ms < 0 ? -by_ms : by_ms).text);
}

static void end_what_has_expired(struct core *core, int64_t now_ms)
{
    struct view *view = &core->view;
    int kept = 0;
    for (int i = 0; i < view->directive_count; i++)
        if (now_ms < view->directives[i].restriction.span.to_ms)
            view->directives[kept++] = view->directives[i];
        else
            event_add(&core->alarms, LOG_INFO, "command %s has run its time", view->directives[i].id);
    if (kept < view->directive_count)
        core_replan(core);
    view->directive_count = kept;
    if (now_ms >= core->regime_until_ms) {
        core->regime = REGIME_AUTO;
        core->regime_until_ms = FOREVER_MS;
        core_replan(core);
    }
}

static void drop_spent_plan(struct core *core, int64_t now_ms)
{
    const struct problem *problem = core->adopted ? core->adopted->problem : NULL;
    if (problem && (now_ms >= problem->steps[problem->step_count - 1].end_ms ||
                    now_ms < problem->steps[0].start_ms || core->regime == REGIME_RULES)) {
        plan_job_destroy(core->adopted);
        core->adopted = NULL;
    }
}

/* The weather and outside forecasts are kept too: their files seldom reach back. */
static void keep_records(struct core *core)
{
    const struct view *view = &core->view;
    core->recorded_ms = FOREVER_MS;
    for (int i = 0; i < core->records.count && !clock_is_unset(view->now_ms); i++) {
        struct history *history = &core->records.tracks[i];
        const struct profile *profile = track_profile(core->site, i);
        bool measured = i < forecast_quantity_count(core->site);
        if (!measured && !profile->column)
            continue;
        double value = measured ? view_quantity_kw(view, i) : profile_at(profile, view->now_ms);
        core->recorded_ms =
            min_i64(core->recorded_ms, history_record(history, view->now_ms, view->elapsed_ms, value));
        if (measured)
            accuracy_judge(&core->accuracies[i], history, view->now_ms);
    }
}

static struct estimate_news observe(struct core *core, int64_t now_ms, const struct reading *readings)
{
    const struct site *site = core->site;
    int t = core->adopted ? problem_step_at(core->adopted->problem, now_ms) : 0;
    for (int i = 0; i < forecast_quantity_count(site) && core->adopted; i++)
        core->expected_kw[i] = core->adopted->forecasts[i].p50[t];
    struct estimate_input input = {.now_ms = now_ms,
                                   .readings = readings,
                                   .expected_kw = core->adopted ? core->expected_kw : NULL,
                                   .in_control = core->in_control,
                                   .patient = now_ms - core->started_ms < site->control.stale_after_ms};
    struct estimate_news news = estimate_update(&core->view, &input, &core->alarms);
    core->ready |= !news.any_stale || !input.patient;
    keep_records(core);
    return news;
}

static void begin_revisions(struct core *core, const struct plan *plan)
{
    const struct problem *problem = plan->problem;
    for (int i = 0; i < core->site->machine_count && core->in_control; i++)
        for (int task = 0; task < problem->machines[i].task_count; task++) {
            int step = (int)plan->machines[i].revision_step[task],
                revision = problem->machines[i].tasks[task].revision;
            int64_t *began_ms = &core->view.machines[i].revision_began_ms[revision];
            if (step < 0 || *began_ms != FOREVER_MS || core->view.now_ms < problem->steps[step].start_ms ||
                core->view.machines[i].running)
                continue;
            *began_ms = core->view.now_ms;
            event_add(&core->alarms, LOG_INFO, "%s begins revision %d", core->site->machines[i].name, revision + 1);
        }
}

/* False if there is nothing to go by. */
static bool choose_guide(struct core *core)
{
    bool awaited = !core->plan_tried && may_plan(core);
    const struct plan *plan = awaited || core->regime == REGIME_MANUAL ? NULL : core_plan(core);
    if (core->outlook && floor_to(core->view.now_ms, OUTLOOK_LIFE_MS) > core->outlook->steps[0].start_ms)
        drop_outlook(core);
    if (!plan && !core->outlook && !(core->outlook = outlook_create(&core->view)))
        return false;
    if (plan) {
        begin_revisions(core, plan);
        guide_from_plan(&core->guide, &core->view, plan);
    } else if (core->regime == REGIME_MANUAL) {
        guide_manual(&core->guide, &core->view, core->outlook);
    } else {
        (awaited ? guide_take_over : guide_from_rules)(&core->guide, &core->view, core->outlook);
    }
    guide_obey(&core->guide, &core->view);
    return true;
}

static bool stores_have_drifted(const struct core *core)
{
    const struct plan *plan = core_plan(core);
    for (int i = 0; plan && i < core->site->storage_count; i++) {
        int t = problem_step_at(plan->problem, core->view.now_ms);
        const struct step *step = &plan->problem->steps[t];
        double from = t ? plan->storages[i].soc[t - 1] : plan->problem->state.storages[i].soc;
        double planned =
            from + (plan->storages[i].soc[t] - from) * hours_of(core->view.now_ms - step->start_ms) / step->hours;
        /* Near empty, the plan must hear of it while there is still something left to steer with. */
        double room = fmax(MIN_SOC_DRIFT, (planned - core->site->storages[i].min_soc) / 2);
        if (core->view.storages[i].soc - planned > SOC_DRIFT ||
            planned - core->view.storages[i].soc > fmin(SOC_DRIFT, room))
            return true;
    }
    return false;
}

static void send_orders(struct core *core)
{
    const struct site *site = core->site;
    const struct dispatcher *dispatcher = &core->dispatcher;
    setpoints_from_orders(&core->view, &dispatcher->orders, core->setpoints);
    view_note_orders(&core->view, &dispatcher->orders);
    for (int i = 0; i < site->load_count; i++) {
        /* In shadow the load goes on, and is still there to be learned and planned for. */
        core->view.sent.shed[i] &= !in_shadow(core);
        alarm_set(&core->alarms, ALARM_LOAD_SHED, site->loads[i].name, core->view.sent.shed[i], "%s is shed",
                  site->loads[i].name);
    }
    for (int i = 0; i < site->network_count; i++)
        core->view.networks[i].flow_kw = dispatcher->balance.flow_kw[i];
    for (int i = 0; i < site->carrier_count; i++) {
        const char *name = site->carriers[i].name;
        double excess_kw = dispatcher->balance.excess_kw[i];
        alarm_set(&core->alarms, ALARM_SHORTAGE, name,
                  !in_shadow(core) && dispatcher->short_periods[i] >= PERIODS_TO_ALARM,
                  "%s is %.0f kW short, with everything that runs at its limit", name, -excess_kw);
        alarm_set(&core->alarms, ALARM_SURPLUS, name,
                  !in_shadow(core) && dispatcher->surplus_periods[i] >= PERIODS_TO_ALARM,
                  "%s has %.0f kW too much, and nowhere to put it", name, excess_kw);
    }
}

static void update_mode(struct core *core, bool any_stale)
{
    const struct site *site = core->site;
    int64_t old_after_ms = REPLANS_UNTIL_OLD * site->control.replan_ms + site->control.solve_time_ms;
    bool old = core->adopted && core->plan_tried && core->view.now_ms - core->adopted->start_ms > old_after_ms;
    alarm_set(&core->alarms, ALARM_PLAN_OLD, site->name, old, "no new plan for %s; the last one is still followed",
              duration_text(old_after_ms).text);
    alarm_set(&core->alarms, ALARM_NO_PLAN, site->name, core->plan_tried && !core->adopted && may_plan(core),
              "there is no plan; the plant runs on plain rules");
    bool unset = clock_is_unset(core->view.now_ms);
    alarm_set(&core->alarms, ALARM_CLOCK, "unset", unset,
              "the clock has not been set; the plant runs on plain rules");
    alarm_set(&core->alarms, ALARM_CLOCK, "step", core->view.now_ms - core->stepped_ms < CLOCK_ALARM_MS,
              "the clock has jumped");
    enum control_mode mode = old || any_stale ? MODE_DEGRADED : MODE_NORMAL;
    if (in_shadow(core))
        mode = MODE_SHADOW;
    else if (core->regime == REGIME_MANUAL)
        mode = MODE_MANUAL;
    else if (!core->ready || (!core->plan_tried && may_plan(core)))
        mode = MODE_STARTING;
    else if (!core->adopted)
        mode = MODE_FALLBACK;
    if (mode != core->mode)
        event_add(&core->alarms, LOG_INFO, "mode %s", control_mode_names[mode]);
    core->mode = mode;
}

void core_step(struct core *core, int64_t now_ms, const struct reading *readings)
{
    core->alarms.now_ms = now_ms;
    end_what_has_expired(core, now_ms);
    drop_spent_plan(core, now_ms);
    struct estimate_news news = observe(core, now_ms, readings);
    if (news.plant_changed)
        core_replan(core);
    setpoints_clear(core->site, core->setpoints);
    bool dispatched = core->ready && choose_guide(core);
    if (dispatched) {
        dispatcher_step(&core->dispatcher, &core->view, &core->guide);
        send_orders(core);
        setpoints_for_devices(&core->view, true, core->setpoints);
        core->plan_outdated |=
            !in_shadow(core) && !core->guide.manual && (core->dispatcher.strained || stores_have_drifted(core));
    }
    core->writing = core->in_control || !in_shadow(core);
    if (core->in_control && in_shadow(core))
        core_shut_down(core);
    core->in_control = core->ready && !in_shadow(core);
    update_mode(core, news.any_stale);
}

bool core_wants_plan(const struct core *core)
{
    int64_t now_ms = core->view.now_ms, replan_ms = core->site->control.replan_ms;
    int64_t gap_ms = min_i64(MIN_REPLAN_GAP_MS, max_i64(replan_ms / 10, core->site->control.period_ms));
    bool due = floor_to(now_ms, replan_ms) > core->planned_ms;
    return core->ready && !core->planning && may_plan(core) &&
           (due || ((core->plan_outdated || !core->adopted) && now_ms - core->planned_ms >= gap_ms));
}

struct plan_job *core_begin_plan(struct core *core)
{
    core->planning = true;
    core->plan_outdated = false;
    core->planned_ms = core->view.now_ms;
    return plan_job_create(&core->view, &core->records, core_plan(core));
}

static void raise_plan_alarms(struct core *core, const struct plan *plan)
{
    const struct site *site = core->site;
    /* A store's level has its own alarm, and the level at a receding end is only a preference. */
    const struct concession *worst = NULL;
    for (int i = 0; i < plan->concession_count && !worst; i++)
        if (plan->concessions[i].rule != RULE_FINAL_SOC && plan->concessions[i].rule != RULE_MIN_SOC &&
            plan->concessions[i].rule != RULE_MAX_SOC)
            worst = &plan->concessions[i];
    alarm_set(&core->alarms, ALARM_GAVE_WAY, site->name, worst, "the plan cannot keep %s for %s, by %.1f %s",
              worst ? soft_rule_names[worst->rule] : "", worst ? worst->asset : "", worst ? worst->amount : 0,
              worst ? soft_rule_units[worst->rule] : "");
    for (int i = 0; i < site->network_count; i++)
        alarm_set(&core->alarms, ALARM_PRICE_MISSING, site->networks[i].name,
                  plan->problem->networks[i].price_estimated[0],
                  "%s has no price for the present; earlier days' prices stand in", site->networks[i].name);
}

bool core_finish_plan(struct core *core, struct plan_job *job)
{
    core->planning = false;
    if (job->start_ms != core->planned_ms) { /* the clock has jumped since */
        plan_job_destroy(job);
        return false;
    }
    core->plan_tried = true;
    alarm_set(&core->alarms, ALARM_SOLVER, core->site->name, *job->failure.reason, "%s", job->failure.reason);
    if (!job->plan) {
        plan_job_destroy(job);
        return false;
    }
    plan_job_destroy(core->adopted);
    core->adopted = job;
    for (int i = 0; i < forecast_quantity_count(core->site); i++)
        accuracy_note(&core->accuracies[i], core->site, &job->forecasts[i], job->start_ms);
    raise_plan_alarms(core, job->plan);
    return true;
}

void core_shut_down(struct core *core)
{
    const struct site *site = core->site;
    setpoints_clear(site, core->setpoints);
    for (int i = 0; i < site->storage_count && site->control.exit_zeroes_storages; i++)
        core->setpoints[site->storages[i].io.setpoint] =
            core->view.storages[i].local ? NAN : (core->view.sent.storage_kw[i] = 0);
    for (int i = 0; i < site->machine_count && site->control.exit_stops_machines; i++)
        core->setpoints[site->machines[i].run] = core->view.machines[i].local ? NAN : 0;
    setpoints_for_devices(&core->view, false, core->setpoints);
}

bool core_idle_storage(struct core *core, int storage)
{
    if (core->view.storages[storage].local)
        return false;
    core->setpoints[core->site->storages[storage].io.setpoint] = 0;
    core->view.sent.storage_kw[storage] = 0;
    return true;
}

void core_clear_setpoints(struct core *core)
{
    setpoints_clear(core->site, core->setpoints);
}

enum control_mode core_mode(const struct core *core)
{
    return core->mode;
}

int64_t core_now_ms(const struct core *core)
{
    return core->view.now_ms;
}

bool core_in_control(const struct core *core)
{
    return core->in_control;
}

const double *core_setpoints(const struct core *core)
{
    return core->setpoints;
}

bool core_is_writing(const struct core *core)
{
    return core->writing;
}

struct alarms *core_alarms(struct core *core)
{
    return &core->alarms;
}

const struct alarms *core_active_alarms(const struct core *core)
{
    return &core->alarms;
}

struct records *core_records(struct core *core)
{
    return &core->records;
}

int64_t core_recorded_ms(const struct core *core)
{
    return core->recorded_ms;
}

const struct accuracy *core_accuracies(const struct core *core)
{
    return core->accuracies;
}

const struct plan_job *core_plan_job(const struct core *core)
{
    return core->adopted;
}

bool core_has_own_plan(const struct core *core)
{
    return core->adopted && core->plan_tried;
}

double core_machine_output_kw(const struct core *core, int machine)
{
    return core->view.machines[machine].running ? core->view.machines[machine].measured[0].output_kw : NAN;
}

double core_storage_setpoint_kw(const struct core *core, int storage)
{
    return core->view.sent.storage_kw[storage];
}

bool core_network_is_open(const struct core *core, int network)
{
    return core->view.networks[network].open;
}
