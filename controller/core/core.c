#include "controller/core/core.h"

#include <stdlib.h>

#include "controller/assets/machine/machine.h"
#include "controller/assets/storage/storage.h"
#include "controller/core/estimator.h"
#include "controller/core/setpoints.h"
#include "controller/core/tuning.h"
#include "controller/dispatch/dispatch.h"
#include "controller/dispatch/reference_builder.h"
#include "controller/persist/snapshot.h"
#include "controller/planning/replanner.h"

const char *const control_mode_names[] = {"starting", "normal", "degraded", "fallback", "shadow", "manual", NULL};

struct core {
    struct arena arena;
    const struct site *site;
    struct core_options options;
    struct asset_list assets;

    /* Each of these is written only by its own module. */
    struct operator_state operator_state;
    struct state_estimate estimate;
    struct replanner *replanner;
    struct reference reference;
    struct dispatcher dispatcher;
    struct alarms alarms;
    double *setpoints;

    enum control_mode mode;
    int64_t started_ms, clock_stepped_ms;
    bool ready; /* the first readings are in, or have been waited for long enough */
    bool in_control, writing;
};

struct core *core_create(const struct site *site, struct core_options options, int64_t now_ms)
{
    struct core *core = NEW(struct core);
    core->site = site;
    core->options = options;
    core->started_ms = now_ms;
    core->clock_stepped_ms = -FOREVER_MS;

    alarms_set_time(&core->alarms, now_ms);
    operator_init(&core->operator_state);
    estimator_init(&core->estimate, site, &core->operator_state.active);
    core->assets = assets_create(&core->arena, &core->estimate);
    int64_t bills_end_ms = options.bills_end_ms != 0 ? options.bills_end_ms : FOREVER_MS;
    core->replanner = replanner_create(&core->estimate, &core->assets, &core->alarms, now_ms, bills_end_ms);
    core->reference = reference_create(&core->arena, site);
    core->dispatcher = dispatcher_create(&core->arena, site);

    core->setpoints = ARENA_ARRAY(&core->arena, double, site->point_count);
    setpoints_clear(site, core->setpoints);
    return core;
}

void core_destroy(struct core *core)
{
    replanner_destroy(core->replanner);
    alarms_release(&core->alarms);
    arena_release(&core->arena);
    free(core);
}

json_t *core_snapshot(const struct core *core)
{
    return snapshot_take(&core->estimate, &core->assets, &core->operator_state);
}

uint64_t core_fingerprint(const struct core *core)
{
    return snapshot_fingerprint(&core->estimate, &core->assets, &core->operator_state, core->in_control);
}

void core_resume(struct core *core, const json_t *snapshot, const json_t *plan)
{
    if (snapshot)
        snapshot_restore(snapshot, core->started_ms, &core->estimate, &core->assets, &core->operator_state,
                         &core->alarms);
    if (plan)
        replanner_resume(core->replanner, plan);
}

void core_shut_down(struct core *core)
{
    setpoints_hand_back(&core->estimate, &core->assets, core->setpoints);
}

bool core_idle_storage(struct core *core, int storage)
{
    setpoints_clear(core->site, core->setpoints);
    return storage_idle(&core->estimate, storage, core->setpoints);
}

static bool in_shadow(const struct core *core)
{
    return core->options.shadow || core->operator_state.mode == OPERATOR_SHADOW;
}

/* With an unset clock, tariffs and forecasts would be those of another day. */
static bool may_plan(const struct core *core)
{
    bool rules_only = core->options.rules_only || core->operator_state.mode == OPERATOR_RULES;

    return !rules_only && !clock_is_unset(core->estimate.now_ms);
}

static bool awaits_first_plan(const struct core *core)
{
    return may_plan(core) && !replanner_has_tried(core->replanner);
}

/* Updates the state estimate. True if any reading is stale. */
static bool observe(struct core *core, int64_t now_ms, const struct reading *readings)
{
    struct scan scan = {
        .readings = readings,
        .forecast_kw = replanner_forecast_kw(core->replanner, now_ms),
        .excess_kw = core->dispatcher.result.excess_kw,
        .in_control = core->in_control,
        .starting_up = now_ms - core->started_ms < core->site->control.stale_after_ms,
        .alarms = &core->alarms,
    };
    estimator_update(&core->estimate, &core->assets, now_ms, &scan);
    replanner_record_history(core->replanner);

    if (!scan.any_stale || !scan.starting_up)
        core->ready = true;
    if (scan.plant_changed)
        core_replan(core);

    return scan.any_stale;
}

static enum reference_source choose_source(const struct core *core)
{
    if (core->operator_state.mode == OPERATOR_MANUAL)
        return REFERENCE_MANUAL;
    if (awaits_first_plan(core))
        return REFERENCE_TAKE_OVER;

    return replanner_job(core->replanner) ? REFERENCE_PLAN : REFERENCE_RULES;
}

/* False if there is nothing to make a reference from. */
static bool update_reference(struct core *core)
{
    enum reference_source source = choose_source(core);
    const struct plan *plan = source == REFERENCE_PLAN ? replanner_job(core->replanner)->plan : NULL;
    const struct problem *problem = plan ? plan->problem : replanner_outlook(core->replanner);
    if (!problem)
        return false;

    if (plan && core->in_control)
        machines_begin_revisions(&core->estimate, plan, &core->alarms);

    struct reference_basis basis = {.problem = problem, .plan = plan};
    if (source == REFERENCE_RULES)
        basis.lookback = replanner_lookback(core->replanner);

    reference_build(&core->reference, source, &core->estimate, &core->assets, basis);
    return true;
}

static void dispatch(struct core *core)
{
    struct dispatcher *dispatcher = &core->dispatcher;

    dispatcher_step(dispatcher, &core->estimate, &core->reference, &core->assets, in_shadow(core));
    setpoints_send(&core->estimate, &core->assets, &dispatcher->orders, core->setpoints);
    dispatcher_update_alarms(dispatcher, &core->estimate, &core->alarms);

    /* A plant that does not follow the plan anyway is no reason to make another. */
    if (!in_shadow(core) && core->reference.source != REFERENCE_MANUAL)
        replanner_check_fit(core->replanner, dispatcher->saturated);
}

/* In the period in which shadow mode begins, the plant is handed back as it is at a stop. */
static void update_control(struct core *core)
{
    bool hands_back = core->in_control && in_shadow(core);
    if (hands_back)
        core_shut_down(core);

    core->writing = hands_back || !in_shadow(core);
    core->in_control = core->ready && !in_shadow(core);
}

static void update_alarms(struct core *core)
{
    int64_t now_ms = core->estimate.now_ms;
    bool just_stepped = now_ms - core->clock_stepped_ms < tuning_ms(TUNE_CLOCK_ALARM);

    replanner_update_alarms(core->replanner, may_plan(core));
    alarm_set(&core->alarms, ALARM_CLOCK, "unset", clock_is_unset(now_ms),
              "the clock has not been set; the plant runs on plain rules");
    alarm_set(&core->alarms, ALARM_CLOCK, "step", just_stepped, "the clock has jumped");
}

static enum control_mode present_mode(const struct core *core, bool any_stale)
{
    if (in_shadow(core))
        return MODE_SHADOW;
    if (core->operator_state.mode == OPERATOR_MANUAL)
        return MODE_MANUAL;
    if (!core->ready || awaits_first_plan(core))
        return MODE_STARTING;
    if (!replanner_job(core->replanner))
        return MODE_FALLBACK;
    if (any_stale || replanner_plan_is_old(core->replanner))
        return MODE_DEGRADED;

    return MODE_NORMAL;
}

void core_step(struct core *core, int64_t now_ms, const struct reading *readings)
{
    alarms_set_time(&core->alarms, now_ms);

    if (operator_expire(&core->operator_state, now_ms, &core->alarms))
        core_replan(core);
    if (!in_shadow(core) && operator_leave_shadow(&core->operator_state, &core->alarms))
        replanner_restart(core->replanner); /* the plan still holds the commands that have lapsed */
    if (core->operator_state.mode == OPERATOR_RULES)
        replanner_drop_plan(core->replanner);
    replanner_drop_expired(core->replanner, now_ms);

    bool any_stale = observe(core, now_ms, readings);

    setpoints_clear(core->site, core->setpoints);
    if (core->ready && update_reference(core))
        dispatch(core);

    update_control(core);
    update_alarms(core);

    enum control_mode mode = present_mode(core, any_stale);
    struct event_tag tag = {.kind = EVENT_KIND_MODE, .code = control_mode_names[mode]};
    if (mode != core->mode)
        event_add(&core->alarms, LOG_INFO, tag, "mode %s", tag.code);
    core->mode = mode;
}

struct command_result core_command(struct core *core, const char *text, size_t length, bool retained)
{
    struct command_context context = {&core->operator_state, &core->estimate, &core->alarms, core->options.shadow};
    bool was_on_rules = core->operator_state.mode == OPERATOR_RULES;

    struct command_result result = command_execute(&context, text, length, retained);

    /* After the rules, the plant is held as it is until a plan comes. */
    if (was_on_rules && core->operator_state.mode != OPERATOR_RULES)
        replanner_await_plan(core->replanner);
    if (result.needs_replan)
        core_replan(core);

    return result;
}

void core_shift_time(struct core *core, int64_t by_ms)
{
    operator_shift_time(&core->operator_state, core->estimate.now_ms, by_ms);
    estimator_shift_time(&core->estimate, &core->assets, by_ms);
    replanner_restart(core->replanner);

    timer_shift(&core->started_ms, by_ms);
    core->clock_stepped_ms = core->estimate.now_ms;

    alarms_set_time(&core->alarms, core->estimate.now_ms);
    event_add(&core->alarms, LOG_WARNING, PLAIN_EVENT("clock_jumped", NULL), "the clock has jumped %s by %s",
              by_ms < 0 ? "back" : "ahead", duration_text(llabs(by_ms)).text);
}

void core_replan(struct core *core)
{
    replanner_invalidate(core->replanner);
}

bool core_wants_plan(const struct core *core)
{
    return core->ready && may_plan(core) && replanner_is_due(core->replanner);
}

struct plan_job *core_begin_plan(struct core *core)
{
    return replanner_begin(core->replanner);
}

bool core_finish_plan(struct core *core, struct plan_job *job)
{
    return replanner_finish(core->replanner, job);
}

const struct plan_job *core_plan_job(const struct core *core)
{
    return replanner_job(core->replanner);
}

bool core_has_own_plan(const struct core *core)
{
    return replanner_job(core->replanner) && replanner_has_tried(core->replanner);
}

struct records *core_records(struct core *core)
{
    return &replanner_history(core->replanner)->records;
}

int64_t core_recorded_ms(const struct core *core)
{
    return replanner_history(core->replanner)->recorded_ms;
}

const struct accuracy *core_accuracies(const struct core *core)
{
    return replanner_history(core->replanner)->accuracies;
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

enum control_mode core_mode(const struct core *core)
{
    return core->mode;
}

enum operator_mode core_operator_mode(const struct core *core)
{
    return core->operator_state.mode;
}

int64_t core_now_ms(const struct core *core)
{
    return core->estimate.now_ms;
}

bool core_in_control(const struct core *core)
{
    return core->in_control;
}

const struct alarms *core_active_alarms(const struct core *core)
{
    return &core->alarms;
}

const struct asset_list *core_assets(const struct core *core)
{
    return &core->assets;
}

struct controller_status core_status(const struct core *core)
{
    const struct plan_job *job = replanner_job(core->replanner);
    bool follows_plan = job && core->reference.source == REFERENCE_PLAN;

    return (struct controller_status){
        .estimate = &core->estimate,
        .reference = &core->reference,
        .orders = &core->dispatcher.orders,
        .setpoints = core->setpoints,
        .ready = core->ready,
        .explanation = follows_plan ? job->explanation : NULL,
    };
}
