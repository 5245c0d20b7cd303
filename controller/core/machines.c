/* Follows each machine: its readings, its timers, and whether it does as it is told. */
#include <math.h>

#include "common/number.h"
#include "controller/core/estimate.h"

#define REST_AFTER_FAILURE_MS (15 * MINUTE_MS)
/* Of its rating: how far from its setpoint a machine is not following it. */
#define ASTRAY_SHARE 0.1

/* False if any of its points is stale; the view is then left as it was. */
static bool read_machine(struct view *view, int index, const struct estimate_input *input, bool *running)
{
    const struct site *site = view->site;
    const struct machine *machine = &site->machines[index];
    const struct unit *unit = site_unit_of(site, index);
    struct part_order parts[UNIT_MAX_PARTS] = {0};
    bool fresh = true;
    for (int i = 0; i < unit->part_count; i++) {
        const struct part_io *io = &machine->parts[i];
        parts[i] = view->sent.machines[index].parts[i];
        if (io->output != NO_POINT)
            parts[i].output_kw = fresh_value(site, input, io->output);
        if (io->second_output != NO_POINT)
            parts[i].second_kw = fresh_value(site, input, io->second_output);
        fresh &= !isnan(parts[i].output_kw + parts[i].second_kw);
    }
    double state = machine->running != NO_POINT
                       ? fresh_value(site, input, machine->running)
                       : parts[0].output_kw > RUNNING_SHARE * part_rating_kw(&unit->parts[0], false);
    fresh &= machine->local == NO_POINT || !isnan(fresh_value(site, input, machine->local));
    if (!fresh || isnan(state))
        return false;
    *running = state != 0;
    for (int i = 0; i < unit->part_count; i++)
        view->machines[index].measured[i] = parts[i];
    return true;
}

/* No point reads the mode, so a machine found running is taken to be in the first that its output fits. */
static void guess_modes(struct view *view, int index)
{
    const struct unit *unit = site_unit_of(view->site, index);
    for (int part = 0; part < unit->part_count; part++) {
        struct part_order *measured = &view->machines[index].measured[part];
        for (int mode = unit->parts[part].mode_count - 1; mode >= 0; mode--) {
            struct curve_points points = view_curve(view, index, part, mode);
            if (measured->output_kw <= 1.02 * curve_max_kw(&points, 0))
                measured->mode = mode;
        }
    }
}

static void take_over(struct view *view, int index)
{
    struct machine_view *seen = &view->machines[index];
    view->sent.machines[index].run = seen->running;
    for (int i = 0; i < UNIT_MAX_PARTS; i++)
        view->sent.machines[index].parts[i] = seen->measured[i];
    seen->ready_ms = FOREVER_MS;
}

static void note_switch(struct view *view, int index, bool running, struct alarms *alarms)
{
    struct machine_view *seen = &view->machines[index];
    if (running) {
        seen->start_kind = unit_start_kind(site_unit_of(view->site, index), view->now_ms - seen->switched_ms);
        seen->starts_today++;
        seen->ready_ms = FOREVER_MS;
    }
    seen->running = running;
    seen->switched_ms = view->now_ms;
    event_add(alarms, LOG_INFO, "%s %s", view->site->machines[index].name, running ? "is running" : "has stopped");
}

static void watch_output(struct view *view, int index, struct alarms *alarms)
{
    struct machine_view *seen = &view->machines[index];
    const struct machine_order *sent = &view->sent.machines[index];
    const char *name = view->site->machines[index].name;
    double allowed_kw =
        ASTRAY_SHARE * part_rating_kw(&site_unit_of(view->site, index)->parts[0], false) / (seen->stuck ? 2 : 1);
    if (!seen->running || !sent->run || fabs(seen->measured[0].output_kw - sent->parts[0].output_kw) <= allowed_kw)
        seen->followed_ms = view->now_ms;
    seen->stuck = view->now_ms - seen->followed_ms > view->site->control.follow_timeout_ms;
    alarm_set(alarms, ALARM_NOT_FOLLOWING, name, seen->stuck,
              "%s gives %.0f kW, though told %.0f; others make up for it", name, seen->measured[0].output_kw,
              sent->parts[0].output_kw);
}

/* True as it comes. While it stands, the machine is not started; one that still runs is left to its own protection.
 */
static bool watch_fault(struct view *view, int index, const struct estimate_input *input, struct alarms *alarms)
{
    const struct machine *machine = &view->site->machines[index];
    struct machine_view *seen = &view->machines[index];
    double state = fresh_value(view->site, input, machine->fault);
    bool before = alarm_is_active(alarms, ALARM_FAULT, machine->name), faulty = isnan(state) ? before : state != 0;
    alarm_set(alarms, ALARM_FAULT, machine->name, faulty, "%s reports a fault", machine->name);
    bool newly = faulty && !seen->running && view->now_ms >= seen->resting_until_ms;
    if (faulty && !seen->running)
        seen->resting_until_ms =
            max_i64(seen->resting_until_ms, view->now_ms + 2 * view->site->control.stale_after_ms);
    return newly;
}

/* An order that was given before a restart, or a gap in the readings, may still be taking effect. */
static bool order_is_under_way(const struct view *view, int index)
{
    const struct machine_view *seen = &view->machines[index];
    bool ordered = view->sent.machines[index].run;
    return ordered != seen->running && !(ordered && seen->ready_ms == FOREVER_MS) &&
           view->now_ms <= (ordered ? seen->ready_ms : seen->ordered_ms) + view->site->control.start_timeout_ms;
}

/* True if it is not doing what it was told, or has just been given another chance. */
static bool supervise(struct view *view, int index, bool switched, struct alarms *alarms)
{
    struct machine_view *seen = &view->machines[index];
    const char *name = view->site->machines[index].name;
    int64_t timeout_ms = view->site->control.start_timeout_ms;
    bool ordered = view->sent.machines[index].run;
    bool serviced =
        view_in_maintenance(view, index, (struct span){view->now_ms - view->elapsed_ms, view->now_ms + 1});
    bool tripped = ordered && !seen->running && switched && !serviced;
    bool failed = ordered && !seen->running && !switched && view->now_ms > seen->ready_ms + timeout_ms;
    /* A start that was called off may still complete; any other was made by hand. */
    bool started_by_hand = !ordered && seen->running && switched && view->now_ms > seen->ordered_ms + timeout_ms;
    if (tripped || failed) {
        seen->resting_until_ms = view->now_ms + REST_AFTER_FAILURE_MS;
        alarm_set(alarms, tripped ? ALARM_TRIPPED : ALARM_START_FAILED, name, true, "%s %s; it is left out for %s",
                  name, tripped ? "stopped by itself" : "did not start", duration_text(REST_AFTER_FAILURE_MS).text);
    }
    if (tripped || failed || started_by_hand) {
        take_over(view, index);
        seen->off_plan_ms = view->now_ms;
    }
    bool rested =
        seen->resting_until_ms != -FOREVER_MS && (view->now_ms >= seen->resting_until_ms || started_by_hand);
    if (rested) {
        seen->resting_until_ms = -FOREVER_MS;
        alarm_set(alarms, ALARM_TRIPPED, name, false, "%s", name);
        alarm_set(alarms, ALARM_START_FAILED, name, false, "%s", name);
    }
    alarm_set(alarms, ALARM_STOP_FAILED, name,
              !view->sent.machines[index].run && seen->running && view->now_ms > seen->ordered_ms + timeout_ms,
              "%s is still running, though told to stop", name);
    return tripped || failed || started_by_hand || rested;
}

bool estimate_machine(struct view *view, int machine, const struct estimate_input *input, struct alarms *alarms)
{
    const struct unit *unit = site_unit_of(view->site, machine);
    struct machine_view *seen = &view->machines[machine];
    for (int part = 0; part < unit->part_count; part++)
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++)
            seen->condition[part][mode] =
                profile_bridged(&unit->parts[part].modes[mode].curve.condition, view->now_ms, view->now_ms + 1);

    bool running = false, was_known = seen->known;
    seen->known = read_machine(view, machine, input, &running);
    seen->local &= seen->known;
    if (!seen->known)
        return was_known;
    if (!seen->ever_known && !seen->remembered) {
        seen->running = running;
        if (running == unit->initial.running && unit->initial.for_ms < FOREVER_MS)
            seen->switched_ms = view->now_ms - unit->initial.for_ms;
        guess_modes(view, machine);
    }
    seen->ever_known = true;
    bool switched = running != seen->running;
    if (switched)
        note_switch(view, machine, running, alarms);
    bool faulted = watch_fault(view, machine, input, alarms);
    const char *name = view->site->machines[machine].name;
    seen->local = fresh_value(view->site, input, view->site->machines[machine].local) > 0;
    seen->known = !seen->local;
    alarm_set(alarms, ALARM_LOCAL, name, seen->local, "%s is under local control", name);
    if (was_known && seen->known && input->in_control) {
        bool changed = supervise(view, machine, switched, alarms);
        watch_output(view, machine, alarms);
        return changed || faulted;
    }
    if (seen->local || !(input->in_control || input->patient) || !order_is_under_way(view, machine))
        take_over(view, machine);
    seen->followed_ms = view->now_ms;
    return was_known != seen->known || switched || faulted;
}
