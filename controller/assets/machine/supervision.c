#include "controller/assets/machine/supervision.h"

#include "config/carrier_units.h"
#include "controller/assets/machine/output.h"
#include "controller/core/tuning.h"

/* Bumpless transfer: our setpoints become what the machine is doing. */
static void adopt_operating_point(struct machine_estimate *machine)
{
    for (int i = 0; i < UNIT_MAX_PARTS; i++)
        machine->setpoint[i] = machine->measured[i];

    machine->ready_ms = FOREVER_MS;
}

/* The machine has not done what it was told, so the plan in force no longer binds it. */
static void leave_plan(struct state_estimate *estimate, int index, struct scan *scan)
{
    adopt_operating_point(&estimate->machines[index]);
    estimate->machines[index].off_plan_ms = estimate->now_ms;
    scan->plant_changed = true;
}

static void lock_out(struct state_estimate *estimate, int index, struct scan *scan)
{
    estimate->machines[index].lockout_until_ms = estimate->now_ms + tuning_ms(TUNE_MACHINE_LOCKOUT);
    scan->supply_lost = true;
    leave_plan(estimate, index, scan);
}

static bool stop_order_has_timed_out(const struct state_estimate *estimate, int index)
{
    return estimate->now_ms > estimate->machines[index].ordered_ms + estimate->site->control.start_timeout_ms;
}

static bool start_has_timed_out(const struct state_estimate *estimate, int index)
{
    return estimate->now_ms > estimate->machines[index].ready_ms + estimate->site->control.start_timeout_ms;
}

static void supervise_start(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];

    /* A start that we cancelled may still complete. Any later one was made by hand. */
    bool by_hand = !machine_is_ordered_to_run(machine) && stop_order_has_timed_out(estimate, index);
    if (!by_hand) {
        machine_handle(machine, EVENT_STARTED);
        return;
    }

    machine_handle(machine, EVENT_FOUND_RUNNING);
    machine->lockout_until_ms = -FOREVER_MS;
    leave_plan(estimate, index, scan);
}

static void supervise_stop(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];
    struct span last_period = {estimate->now_ms - estimate->elapsed_ms, estimate->now_ms + 1};

    /* A machine that is stopped for its maintenance has not tripped. */
    if (machine_is_ordered_to_run(machine) && machine_in_maintenance(estimate, index, last_period)) {
        machine_handle(machine, EVENT_STOP_ORDERED);
        machine->ordered_ms = estimate->now_ms;
    }

    machine_handle(machine, EVENT_STOPPED);
    if (machine->state == MACHINE_TRIPPED)
        lock_out(estimate, index, scan);
}

static void supervise_timers(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];

    if (machine->state == MACHINE_STARTING && start_has_timed_out(estimate, index)) {
        machine_handle(machine, EVENT_TIMEOUT);
        lock_out(estimate, index, scan);
    }

    if (machine->state == MACHINE_STOPPING && stop_order_has_timed_out(estimate, index))
        machine_handle(machine, EVENT_TIMEOUT);

    if (machine->lockout_until_ms != -FOREVER_MS && !machine_is_locked_out(estimate, index)) {
        machine->lockout_until_ms = -FOREVER_MS;
        scan->plant_changed = true;
    }
}

static void supervise_tracking(struct state_estimate *estimate, int index)
{
    struct machine_estimate *machine = &estimate->machines[index];
    const struct unit *unit = site_unit_of(estimate->site, index);

    /* The band has hysteresis. */
    double band_kw = tuning(TUNE_TRACKING_BAND) * part_rating_kw(&unit->parts[0], false);
    if (machine->state == MACHINE_NOT_FOLLOWING)
        band_kw /= 2;

    bool has_setpoint =
        machine_is_on_line(machine) && machine_role(estimate, index) == ROLE_FOLLOWER && !unit->self_regulating;
    double error_kw = machine->measured[0].output_kw - machine->setpoint[0].output_kw;
    bool off_setpoint = has_setpoint && fabs(error_kw) > band_kw;

    /* At a limit its setpoint is kept near its output, but it still gives less than is wanted. */
    if (!off_setpoint && !machine->delivery.far_short)
        machine->tracking_ms = estimate->now_ms;

    bool lost = estimate->now_ms - machine->tracking_ms > estimate->site->control.follow_timeout_ms;
    machine_handle(machine, lost ? EVENT_TRACKING_LOST : EVENT_TRACKING_REGAINED);
}

void machine_supervise(struct state_estimate *estimate, int index, bool running, struct scan *scan)
{
    bool was_running = machine_is_running(&estimate->machines[index]);

    if (running && !was_running)
        supervise_start(estimate, index, scan);
    else if (was_running && !running)
        supervise_stop(estimate, index, scan);

    supervise_timers(estimate, index, scan);
    supervise_tracking(estimate, index);
}

/* An order from before a restart, or before a gap in the readings, may still be taking effect. */
static bool order_is_pending(const struct state_estimate *estimate, int index, bool running)
{
    const struct machine_estimate *machine = &estimate->machines[index];

    if (machine_is_ordered_to_run(machine))
        return !running && machine->ready_ms != FOREVER_MS && !start_has_timed_out(estimate, index);

    return running && !stop_order_has_timed_out(estimate, index);
}

void machine_take_over(struct state_estimate *estimate, int index, bool running, const struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];
    bool orders_count = machine_is_controllable(machine) && (scan->in_control || scan->starting_up);
    machine->tracking_ms = estimate->now_ms;

    if (orders_count && order_is_pending(estimate, index, running)) {
        machine_handle(machine, running ? EVENT_STARTED : EVENT_STOPPED);
        return;
    }

    machine_handle(machine, running ? EVENT_FOUND_RUNNING : EVENT_FOUND_STOPPED);
    adopt_operating_point(machine);
}

void machine_update_alarms(const struct state_estimate *estimate, int index, struct alarms *alarms)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    const char *name = estimate->site->machines[index].name;
    enum sequence_state state = machine->state;

    /* Formatting the duration in every period would take longer than the rest of this file. */
    struct time_text lockout = {0};
    if (state == MACHINE_TRIPPED || state == MACHINE_START_FAILED)
        lockout = duration_text(tuning_ms(TUNE_MACHINE_LOCKOUT));

    alarm_set(alarms, ALARM_FAULT, name, machine->faulted, "%s reports a fault", name);
    alarm_set(alarms, ALARM_LOCAL, name, machine->link == LINK_LOCAL, "%s is under local control", name);
    alarm_set(alarms, ALARM_TRIPPED, name, state == MACHINE_TRIPPED, "%s stopped by itself; it is left out for %s",
              name, lockout.text);
    alarm_set(alarms, ALARM_START_FAILED, name, state == MACHINE_START_FAILED,
              "%s did not start; it is left out for %s", name, lockout.text);
    alarm_set(alarms, ALARM_STOP_FAILED, name, state == MACHINE_STOP_FAILED,
              "%s is still running, though told to stop", name);

    bool not_following = state == MACHINE_NOT_FOLLOWING;
    double output_kw = machine->measured[0].output_kw;
    struct shown_unit unit =
        carrier_power_unit(estimate->site, machine_main_carrier(estimate->site, index, machine->setpoint[0].mode));

    if (machine->delivery.far_short)
        alarm_set(alarms, ALARM_NOT_FOLLOWING, name, not_following,
                  "%s gives no more than " AMOUNT_FORMAT ", though more is wanted", name,
                  AMOUNT_ARGUMENTS(unit, output_kw, 0));
    else
        alarm_set(alarms, ALARM_NOT_FOLLOWING, name, not_following,
                  "%s gives " AMOUNT_FORMAT ", though told " AMOUNT_FORMAT, name,
                  AMOUNT_ARGUMENTS(unit, output_kw, 0), AMOUNT_ARGUMENTS(unit, machine->setpoint[0].output_kw, 0));
}
