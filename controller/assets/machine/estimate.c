/* Estimates a machine's state from its readings, and gives that state to the planner. */
#include "common/number.h"
#include "controller/assets/machine/drift.h"
#include "controller/assets/machine/island.h"
#include "controller/assets/machine/meters.h"
#include "controller/assets/machine/output.h"
#include "controller/assets/machine/supervision.h"
#include "controller/core/tuning.h"

static void create(struct state_estimate *estimate, struct arena *arena)
{
    const struct site *site = estimate->site;
    estimate->machines = ARENA_ARRAY(arena, struct machine_estimate, site->machine_count);

    for (int i = 0; i < site->machine_count; i++) {
        struct machine_estimate *machine = &estimate->machines[i];
        *machine = (struct machine_estimate){
            .state = MACHINE_STOPPED,
            .link = LINK_NEVER_HEARD,
            .starts_today = site_unit_of(site, i)->initial.starts_today,
            .start_kind = NO_START_KIND,
            .switched_ms = -FOREVER_MS,
            .ordered_ms = -FOREVER_MS,
            .ready_ms = FOREVER_MS,
            .lockout_until_ms = -FOREVER_MS,
            .off_plan_ms = -FOREVER_MS,
            .metered_kw = machine_meters_create(arena, &site->machines[i]),
            .drift = machine_drift_create(arena, &site->machines[i]),
        };

        delivery_reset(&machine->delivery);
        for (int revision = 0; revision < UNIT_MAX_REVISIONS; revision++)
            machine->revision_began_ms[revision] = FOREVER_MS;
    }
}

static void update_conditions(struct state_estimate *estimate, int index)
{
    const struct unit *unit = site_unit_of(estimate->site, index);
    int64_t now_ms = estimate->now_ms;

    for (int part = 0; part < unit->part_count; part++) {
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++) {
            const struct profile *condition = &unit->parts[part].modes[mode].curve.condition;
            estimate->machines[index].condition[part][mode] = profile_mean_filled(condition, now_ms, now_ms + 1);
        }
    }
}

/* Updates `measured`. If any of the machine's points is stale, it changes nothing and returns false. */
static bool read_points(struct state_estimate *estimate, int index, const struct scan *scan, bool *running)
{
    const struct machine *points = &estimate->site->machines[index];
    const struct unit *unit = site_unit_of(estimate->site, index);
    struct machine_estimate *machine = &estimate->machines[index];
    struct operating_point parts[UNIT_MAX_PARTS] = {0};

    for (int i = 0; i < unit->part_count; i++) {
        const struct part_io *io = &points->parts[i];
        parts[i] = machine_modelled_point(estimate, index, i);

        if (io->output != NO_POINT)
            parts[i].output_kw = fresh_value(estimate, scan->readings, io->output);
        if (io->second_output != NO_POINT)
            parts[i].second_kw = fresh_value(estimate, scan->readings, io->second_output);
        if (isnan(parts[i].output_kw) || isnan(parts[i].second_kw))
            return false;
    }

    if (points->local != NO_POINT && isnan(fresh_value(estimate, scan->readings, points->local)))
        return false;

    if (unit->passive) {
        *running = true;
    } else if (points->running == NO_POINT) {
        *running = parts[0].output_kw > RUNNING_SHARE * part_rating_kw(&unit->parts[0], false);
    } else {
        double feedback = fresh_value(estimate, scan->readings, points->running);
        if (isnan(feedback))
            return false;
        *running = feedback != 0;
    }

    for (int i = 0; i < unit->part_count; i++)
        machine->measured[i] = parts[i];
    return true;
}

/* No point reads the mode, so a machine that is found running is taken to be in the first one that fits. */
static void guess_modes(struct state_estimate *estimate, int index)
{
    const struct unit *unit = site_unit_of(estimate->site, index);

    for (int part = 0; part < unit->part_count; part++) {
        struct operating_point *measured = &estimate->machines[index].measured[part];

        for (int mode = 0; mode < unit->parts[part].mode_count; mode++) {
            struct curve_points points = machine_curve(estimate, index, part, mode);
            if (measured->output_kw <= tuning(TUNE_MODE_FIT_MARGIN) * curve_max_kw(&points, 0)) {
                measured->mode = mode;
                break;
            }
        }
    }
}

/* With no saved state, the site file's `initial` says how long the machine has been as it is found. */
static void note_first_reading(struct state_estimate *estimate, int index, bool running)
{
    const struct unit *unit = site_unit_of(estimate->site, index);

    if (running == unit->initial.running && unit->initial.for_ms < FOREVER_MS)
        estimate->machines[index].switched_ms = estimate->now_ms - unit->initial.for_ms;

    /* Without a meter or a saved setpoint, the middle of its range is the least wrong guess. */
    struct operating_point *found = &estimate->machines[index].measured[0];
    if (running && estimate->site->machines[index].parts[0].output == NO_POINT && found->output_kw == 0) {
        struct curve_points points = machine_curve(estimate, index, 0, 0);
        found->output_kw = (curve_min_kw(&points, 0) + curve_max_kw(&points, 0)) / 2;
    }

    guess_modes(estimate, index);
}

static void note_switch(struct state_estimate *estimate, int index, bool running, struct alarms *alarms)
{
    struct machine_estimate *machine = &estimate->machines[index];

    if (running) {
        int64_t stopped_for_ms = estimate->now_ms - machine->switched_ms;
        machine->start_kind = unit_start_kind(site_unit_of(estimate->site, index), stopped_for_ms);
        machine->starts_today++;
        machine->ready_ms = FOREVER_MS;
    }
    machine->switched_ms = estimate->now_ms;
    machine_note_switch_skew(estimate, index, running ? machine->measured : machine->setpoint);

    const char *name = estimate->site->machines[index].name;
    if (running)
        event_add(alarms, LOG_INFO, PLAIN_EVENT("machine_started", name), "%s is running", name);
    else
        event_add(alarms, LOG_INFO, PLAIN_EVENT("machine_stopped", name), "%s has stopped", name);
}

/* A stopped machine is locked out while it reports a fault. One that still runs is left to its own protection. */
static void watch_fault(struct state_estimate *estimate, int index, bool running, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];
    int point = estimate->site->machines[index].fault;

    machine->faulted = fresh_flag(estimate, scan->readings, point, machine->faulted);
    if (!machine->faulted || running)
        return;

    if (!machine_is_locked_out(estimate, index))
        scan->plant_changed = true;

    int64_t until_ms = estimate->now_ms + 2 * estimate->site->control.stale_after_ms;
    machine->lockout_until_ms = max_i64(machine->lockout_until_ms, until_ms);
}

/* Its switch says so, or somebody overrules one of its commands. */
static bool is_under_local_control(const struct state_estimate *estimate, int index, const struct reading *readings)
{
    const struct machine *points = &estimate->site->machines[index];
    if (fresh_value(estimate, readings, points->local) > 0)
        return true;

    for (int i = 0; i < site_unit_of(estimate->site, index)->part_count; i++) {
        const struct part_io *io = &points->parts[i];
        if (is_overridden(estimate, readings, io->setpoint) ||
            is_overridden(estimate, readings, io->second_setpoint) || is_overridden(estimate, readings, io->mode))
            return true;
    }
    return is_overridden(estimate, readings, points->run) || is_overridden(estimate, readings, points->limit);
}

static void follow_readings(struct state_estimate *estimate, int index, bool running, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];
    bool was_controllable = machine_is_controllable(machine);
    bool was_planned = was_controllable || machine_rides_through(machine);

    machine->heard_ms = estimate->now_ms;
    machine->written_off = false;

    bool first_reading = machine->link == LINK_NEVER_HEARD && !machine->restored;
    bool switched = !first_reading && running != machine_is_running(machine);
    if (first_reading)
        note_first_reading(estimate, index, running);
    if (switched)
        note_switch(estimate, index, running, scan->alarms);

    watch_fault(estimate, index, running, scan);

    bool local = is_under_local_control(estimate, index, scan->readings);
    machine->link = local ? LINK_LOCAL : LINK_REMOTE;

    if (was_controllable && !local && scan->in_control) {
        machine_supervise(estimate, index, running, scan);
    } else {
        machine_take_over(estimate, index, running, scan);
        if (switched || was_planned != machine_is_controllable(machine))
            scan->plant_changed = true;
    }

    if (!machine_is_locked_out(estimate, index))
        machine_handle(machine, EVENT_LOCKOUT_ENDED);

    machine_update_alarms(estimate, index, scan->alarms);
}

/* A short gap changes no plan. Nor does a longer one while the machine holds an island, which it goes on doing. */
static void lose_link(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];
    if (machine->link == LINK_NEVER_HEARD)
        return;

    if (machine->link == LINK_LOCAL)
        machine->written_off = true;
    machine->link = LINK_LOST;

    bool forms = machine_carrier(estimate, index)->islanded && machine_role(estimate, index) != ROLE_FOLLOWER;
    if (machine->written_off || gap_is_short(estimate, machine->heard_ms) || (forms && machine_is_running(machine)))
        return;

    machine->written_off = true;
    scan->plant_changed = true;
}

static void estimate_machine(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];

    if (scan->new_day)
        machine->starts_today = 0;
    update_conditions(estimate, index);

    bool running = false;
    if (read_points(estimate, index, scan, &running))
        follow_readings(estimate, index, running, scan);
    else
        lose_link(estimate, index, scan);

    machine_watch_delivery(estimate, index, scan);
    machine_read_meters(estimate, index, scan);
    machine_watch_drift(estimate, index, scan);
}

static void shift_time(struct state_estimate *estimate, int index, int64_t by_ms)
{
    struct machine_estimate *machine = &estimate->machines[index];

    timer_shift(&machine->heard_ms, by_ms);
    timer_shift(&machine->switched_ms, by_ms);
    timer_shift(&machine->ordered_ms, by_ms);
    timer_shift(&machine->ready_ms, by_ms);
    timer_shift(&machine->lockout_until_ms, by_ms);
    timer_shift(&machine->off_plan_ms, by_ms);
    timer_shift(&machine->tracking_ms, by_ms);

    for (int i = 0; i < UNIT_MAX_REVISIONS; i++)
        timer_shift(&machine->revision_began_ms[i], by_ms);
}

static void initial_state(const struct state_estimate *estimate, int index, struct plant_state *plant)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    bool controllable = machine_is_controllable(machine) || machine_rides_through(machine);
    bool running = machine_is_running(machine);

    /* A timer with only moments left need not cost a whole step, because the guard waits them out. */
    int64_t head_start_ms = estimate->site->step_ms[0] / 8;

    struct machine_state *state = &plant->machines[index];
    *state = (struct machine_state){
        .running = controllable && running && machine_is_ordered_to_run(machine),
        .for_ms = min_i64(FOREVER_MS, estimate->now_ms - machine->switched_ms + head_start_ms),
        .starts_today = machine->starts_today,
        .start_kind = NO_START_KIND,
        .unavailable = !controllable || machine_is_locked_out(estimate, index),
        .start_called = controllable && !running && machine->ready_ms != FOREVER_MS,
        .ready_ms = machine->ready_ms,
    };

    struct curve_points points = machine_curve(estimate, index, 0, machine->setpoint[0].mode);
    state->derated_kw = fmax(0, curve_max_kw(&points, 0) - machine->delivery.positive.limit_kw);
    state->holds_island = machine_can_hold_island(estimate, index) && machine_carrier(estimate, index)->islanded;

    if (state->running) {
        state->output_kw =
            clamp(machine->measured[0].output_kw, curve_min_kw(&points, 0), curve_max_kw(&points, 0));
        state->start_kind = machine->start_kind;
    } else if (running) {
        state->for_ms = 0; /* to the planner it has stopped just now */
    }

    for (int i = 0; i < UNIT_MAX_REVISIONS; i++)
        state->revision_began_ms[i] = machine->revision_began_ms[i];
}

const struct asset_estimator machine_estimator = {
    .create = create,
    .estimate = estimate_machine,
    .add_power = machine_add_power,
    .shift_time = shift_time,
    .initial_state = initial_state,
};
