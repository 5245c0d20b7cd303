#include "tools/sim/plant/audit/rules.h"

#include <stdarg.h>

#include "config/carrier_units.h"
#include "tools/sim/plant/point_map.h"

/* A controller cannot hold a flow more exactly than it can measure it. */
#define NOISE_DEVIATIONS 3
#define MIN_EXCESS_KW 0.01

#define TOLERANCE_SHARE 0.001  /* of a rating or a capacity */
#define MAX_OVERRUN_SHARE 0.01 /* of a capacity, for a setpoint that lasts one period too long */
#define FLOAT_ROUNDING 1e-6    /* of a value that came through a 32-bit float */

/* Imperfect plant is late to show a breach of a network's limit, and late to answer. */
#define IMPERFECT_GRACE_MS (30 * SECOND_MS)

/* Times a breach that becomes a violation only if it outlasts the grace time. It starts as {0}. */
struct breach_timer {
    int64_t elapsed_ms;
    bool reported;
};

struct network_monitor {
    struct breach_timer over_limit;
    double worst_excess_kw; /* of the present breach */
};

struct storage_monitor {
    double driven_outside_kwh; /* moved the wrong way since the level was last within min_soc and max_soc */
    bool reported;
};

struct machine_monitor {
    int64_t day; /* the local day of `starts_today` */
    int starts_today;
    struct breach_timer called_in_outage;
    struct breach_timer off_curve[UNIT_MAX_PARTS];
};

struct rule_auditor {
    struct network_monitor *networks;
    struct storage_monitor *storages;
    struct machine_monitor *machines;
};

void sim_rules_init(struct plant *plant)
{
    const struct site *site = plant->site;
    struct arena *arena = &plant->arena;

    struct rule_auditor *auditor = ARENA_ARRAY(arena, struct rule_auditor, 1);
    auditor->networks = ARENA_ARRAY(arena, struct network_monitor, site->network_count);
    auditor->storages = ARENA_ARRAY(arena, struct storage_monitor, site->storage_count);
    auditor->machines = ARENA_ARRAY(arena, struct machine_monitor, site->machine_count);
    plant->rule_auditor = auditor;

    for (int i = 0; i < site->machine_count; i++) {
        auditor->machines[i].day = zone_day(site->calendar.zone, plant->view.now_ms);
        auditor->machines[i].starts_today = site_unit_of(site, i)->initial.starts_today;
    }
}

void sim_rules_restart(struct plant *plant)
{
    for (int i = 0; i < plant->site->network_count; i++)
        plant->rule_auditor->networks[i].over_limit = (struct breach_timer){0};
    for (int i = 0; i < plant->site->machine_count; i++)
        plant->rule_auditor->machines[i].called_in_outage = (struct breach_timer){0};
}

static void add_violation(struct plant *plant, int64_t at_ms, enum plant_rule rule, const char *asset,
                          const char *format, ...) PRINTF_LIKE(5);

static void add_violation(struct plant *plant, int64_t at_ms, enum plant_rule rule, const char *asset,
                          const char *format, ...)
{
    int index = plant->audit.violation_count;
    plant->audit.violation_count++;
    if (index >= PLANT_VIOLATIONS_KEPT)
        return;

    struct plant_violation *violation = &plant->audit.violations[index];
    *violation = (struct plant_violation){.at_ms = at_ms, .rule = rule, .asset = asset};

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(violation->description, sizeof violation->description, format, arguments);
    va_end(arguments);
}

/* Runs the timer for a step. If the breach outlasts the grace time in this step, returns the moment at which it
 * does. Otherwise returns FOREVER_MS, so each breach is reported once. */
static int64_t time_breach(const struct plant *plant, struct breach_timer *timer, bool breached, int64_t grace_ms,
                           int64_t step_ms)
{
    if (!breached) {
        *timer = (struct breach_timer){0};
        return FOREVER_MS;
    }

    int64_t grace_ends_ms = plant->view.now_ms + grace_ms - timer->elapsed_ms;
    timer->elapsed_ms += step_ms;
    if (timer->reported || timer->elapsed_ms <= grace_ms)
        return FOREVER_MS;

    timer->reported = true;
    return grace_ends_ms;
}

void sim_rules_check_write(struct plant *plant, int point, double value)
{
    const struct point_binding *binding = &plant->bindings[point];

    /* A value at the limit is rounded on its way into a register. */
    double rounding = sim_point_resolution(plant->site, point) / 2 + FLOAT_ROUNDING * fabs(value);
    bool in_range = value >= binding->min_value - rounding && value <= binding->max_value + rounding;
    if (isfinite(value) && in_range)
        return;

    /* Adding zero keeps a limit of -0 from being printed with its sign. */
    add_violation(plant, plant->view.now_ms, PLANT_SETPOINT, plant->site->points[point].name,
                  "%g was written; the equipment takes %g to %g", value, binding->min_value + 0.0,
                  binding->max_value);
}

void sim_rules_check_start_command(struct plant *plant, int machine)
{
    if (!plant->machines[machine].in_outage)
        return;

    add_violation(plant, plant->view.now_ms, PLANT_OUTAGE, plant->site->machines[machine].name,
                  "told to run during its outage");
    plant->rule_auditor->machines[machine].called_in_outage.reported = true;
}

void sim_rules_check_start(struct plant *plant, int machine)
{
    const struct unit *unit = site_unit_of(plant->site, machine);
    const char *name = plant->site->machines[machine].name;
    struct machine_monitor *monitor = &plant->rule_auditor->machines[machine];
    int64_t now_ms = plant->view.now_ms;

    int64_t today = zone_day(plant->site->calendar.zone, now_ms);
    if (today != monitor->day) {
        monitor->day = today;
        monitor->starts_today = 0;
    }
    monitor->starts_today++;

    if (sim_is_switched_by_others(&plant->machines[machine]))
        return;

    int64_t stopped_ms = now_ms - plant->machines[machine].switched_ms;
    if (stopped_ms < unit->min_down_ms) {
        add_violation(plant, now_ms, PLANT_MIN_DOWN, name, "started after %s stopped; its minimum off time is %s",
                      duration_text(stopped_ms).text, duration_text(unit->min_down_ms).text);
    }
    if (monitor->starts_today > unit->max_starts_per_day) {
        add_violation(plant, now_ms, PLANT_MAX_STARTS, name, "start %d of the day; its limit is %d",
                      monitor->starts_today, unit->max_starts_per_day);
    }
}

void sim_rules_check_stop(struct plant *plant, int machine)
{
    const struct site *site = plant->site;
    const struct unit *unit = site_unit_of(site, machine);
    int64_t now_ms = plant->view.now_ms;

    int64_t ran_ms = now_ms - plant->machines[machine].switched_ms;
    if (ran_ms >= unit->min_up_ms || sim_is_switched_by_others(&plant->machines[machine]))
        return;

    /* A stop for an outage may come early. */
    struct span grace = {now_ms, now_ms + plant->grace_ms};
    int number = site->machines[machine].number;
    if (machine_windows_overlap(&site->calendar, unit->outages, unit->outage_count, number, grace))
        return;

    add_violation(plant, now_ms, PLANT_MIN_UP, site->machines[machine].name,
                  "stopped after %s running; its minimum run time is %s", duration_text(ran_ms).text,
                  duration_text(unit->min_up_ms).text);
}

static double network_tolerance_kw(const struct plant *plant, int index, double flow_kw)
{
    const struct network *network = &plant->site->networks[index];
    const struct meter_imperfections *errors = &plant->imperfections[SIM_NETWORK][index].meter;

    /* A flow near zero is the difference of large flows, and is known no better than they are. */
    double metered_kw = fmax(flow_kw, plant->carriers[network->carrier].demand_kw);
    double noise_kw = NOISE_DEVIATIONS * sim_power_noise(plant, errors) * metered_kw;
    double unseen_kw = fmax(0, -errors->gain_error) * flow_kw + errors->resolution;

    return noise_kw + sim_point_resolution(plant->site, network->io.power) + MIN_EXCESS_KW + unseen_kw;
}

/* An excursion is a breach that ended within the grace time. Call this before the timer runs for the step. */
static void track_excursions(struct network_monitor *monitor, struct network_audit *audit, bool breached,
                             double excess_kw)
{
    bool was_breached = monitor->over_limit.elapsed_ms != 0;
    if (was_breached && !breached && !monitor->over_limit.reported) {
        audit->excursions++;
        audit->worst_excursion_kw = fmax(audit->worst_excursion_kw, monitor->worst_excess_kw);
    }

    if (!was_breached)
        monitor->worst_excess_kw = 0;
    monitor->worst_excess_kw = fmax(monitor->worst_excess_kw, excess_kw);
}

static void check_network_limits(struct plant *plant, int index, int64_t step_ms)
{
    const struct network *network = &plant->site->networks[index];
    struct sim_network *state = &plant->networks[index];
    struct network_monitor *monitor = &plant->rule_auditor->networks[index];

    bool imports = plant->view.network_kw[index] > 0;
    double flow_kw = fabs(plant->view.network_kw[index]);
    double limit_kw = imports ? state->max_import.value : state->max_export.value;
    double excess_kw = flow_kw - limit_kw;
    bool breached = excess_kw > 0 && excess_kw > network_tolerance_kw(plant, index, flow_kw);
    state->is_past_limit = breached;

    track_excursions(monitor, &plant->audit.networks[index], breached, excess_kw);

    int64_t grace_ms = plant->grace_ms;
    if (plant->is_imperfect)
        grace_ms = max_i64(grace_ms, IMPERFECT_GRACE_MS);
    int64_t violated_ms = time_breach(plant, &monitor->over_limit, breached, grace_ms, step_ms);
    if (violated_ms == FOREVER_MS)
        return;

    enum plant_rule rule = imports ? PLANT_MAX_IMPORT : PLANT_MAX_EXPORT;
    const char *direction = imports ? "imports" : "exports";
    struct shown_unit unit = carrier_power_unit(plant->site, network->carrier);
    add_violation(plant, violated_ms, rule, network->name,
                  "%s " AMOUNT_FORMAT "; past its limit of %g %s for more than %s", direction,
                  AMOUNT_ARGUMENTS(unit, flow_kw, 1), limit_kw / unit.size, unit.name,
                  duration_text(grace_ms).text);
}

/* What the level can pass a limit by before an imperfect storage shows it, and has stopped. */
static double imperfect_overrun_kwh(const struct storage *storage, const struct imperfections *errors)
{
    const struct meter_imperfections *meter = &errors->soc_meter;
    const struct actuator_imperfections *actuator = &errors->actuator;
    double rating_kw = fmax(storage->max_charge_kw, storage->max_discharge_kw);

    double unseen_soc = fabs(meter->gain_error) + NOISE_DEVIATIONS * meter->noise + meter->resolution;
    int64_t late_ms =
        meter->average_ms + meter->delay_ms + meter->hold_ms + actuator->dead_time_ms + actuator->lag_ms;
    if (actuator->rate_limit_kw_per_s > 0)
        late_ms += llround(SECOND_MS * rating_kw / actuator->rate_limit_kw_per_s);

    return unseen_soc * storage->capacity_kwh + rating_kw * hours_of(late_ms);
}

static double storage_tolerance_kwh(const struct plant *plant, int index, double outward_kw)
{
    const struct site *site = plant->site;
    const struct storage *storage = &site->storages[index];
    double metering_kwh = (TOLERANCE_SHARE + sim_point_resolution(site, storage->io.soc)) * storage->capacity_kwh;

    /* A setpoint may stay in force for one period longer than it was meant to. */
    double overrun_kwh = outward_kw * hours_of(site->control.period_ms);
    return metering_kwh + fmin(overrun_kwh, MAX_OVERRUN_SHARE * storage->capacity_kwh) +
           imperfect_overrun_kwh(storage, &plant->imperfections[SIM_STORAGE][index]);
}

/* A storage may lie outside min_soc and max_soc, but it must not be driven further out. */
static void check_storage_level(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    struct storage_monitor *monitor = &plant->rule_auditor->storages[index];

    double soc = plant->view.soc[index];
    bool too_low = soc < storage->min_soc;
    double outside_soc = too_low ? storage->min_soc - soc : soc - storage->max_soc;
    double outside_kwh = outside_soc * storage->capacity_kwh;
    if (outside_kwh <= 0 || storage->passive || plant->storages[index].fault != FAULT_NONE) {
        *monitor = (struct storage_monitor){0};
        return;
    }

    double power_kw = plant->view.storage_kw[index];
    double outward_kw = too_low ? power_kw : -power_kw;
    double driven_kwh = monitor->driven_outside_kwh + outward_kw * hours_of(step_ms);
    monitor->driven_outside_kwh = clamp(driven_kwh, 0, outside_kwh);

    bool too_far = monitor->driven_outside_kwh > storage_tolerance_kwh(plant, index, outward_kw);
    if (outward_kw <= 0 || !too_far || monitor->reported)
        return;

    monitor->reported = true;
    int64_t end_ms = plant->view.now_ms + step_ms;
    if (too_low) {
        add_violation(plant, end_ms, PLANT_MIN_SOC, storage->name, "discharged to %.4f; its minimum level is %g",
                      soc, storage->min_soc);
    } else {
        add_violation(plant, end_ms, PLANT_MAX_SOC, storage->name, "charged to %.4f; its maximum level is %g", soc,
                      storage->max_soc);
    }
}

static double setpoint_tolerance_kw(const struct site *site, const struct sim_part *part, const struct part_io *io)
{
    return TOLERANCE_SHARE * fmax(part->rating_kw, part->second_rating_kw) +
           sim_point_resolution(site, io->setpoint) + sim_point_resolution(site, io->second_setpoint);
}

/* This rule has a grace time because setpoints, mode and run command arrive one by one, and curves move. */
static void check_setpoints_on_curve(struct plant *plant, int index, int part_index, int64_t step_ms)
{
    const struct machine *machine = &plant->site->machines[index];
    const struct sim_part *part = &plant->machines[index].parts[part_index];
    struct breach_timer *timer = &plant->rule_auditor->machines[index].off_curve[part_index];

    bool main_is_off = false;
    bool second_is_off = false;
    if (plant->view.running[index] && part->commanded && plant->machines[index].fault == FAULT_NONE) {
        double tolerance_kw = setpoint_tolerance_kw(plant->site, part, &machine->parts[part_index]);
        bool has_second = part->curve.curve->second != NO_FLOW;
        main_is_off = fabs(part->setpoint_kw - part->target_kw) > tolerance_kw;
        second_is_off = has_second && fabs(part->second_setpoint_kw - part->second_target_kw) > tolerance_kw;
    }

    int64_t violated_ms = time_breach(plant, timer, main_is_off || second_is_off, plant->grace_ms, step_ms);
    if (violated_ms == FOREVER_MS)
        return;

    const char *point = main_is_off ? "setpoint" : "second setpoint";
    double written_kw = main_is_off ? part->setpoint_kw : part->second_setpoint_kw;
    double nearest_kw = main_is_off ? part->target_kw : part->second_target_kw;

    const struct curve *curve = part->curve.curve;
    struct shown_unit unit = carrier_power_unit(plant->site, curve->carriers[main_is_off ? 0 : curve->second]);
    add_violation(plant, violated_ms, PLANT_SETPOINT, machine->name,
                  "%s %g %s is off its curve; the nearest is %g %s", point, written_kw / unit.size, unit.name,
                  nearest_kw / unit.size, unit.name);
}

static void check_outage(struct plant *plant, int index, int64_t step_ms)
{
    const struct sim_machine *machine = &plant->machines[index];
    struct breach_timer *timer = &plant->rule_auditor->machines[index].called_in_outage;

    bool breached = machine->in_outage && machine->run_command != 0;
    int64_t violated_ms = time_breach(plant, timer, breached, plant->grace_ms, step_ms);
    if (violated_ms == FOREVER_MS)
        return;

    add_violation(plant, violated_ms, PLANT_OUTAGE, plant->site->machines[index].name,
                  "still told to run %s into its outage", duration_text(plant->grace_ms).text);
}

void sim_rules_report_blackout(struct plant *plant, int carrier, enum blackout_cause cause)
{
    static const char *const reasons[] = {
        [BLACKOUT_COMMANDED] = "its last forming source was told to stop",
        [BLACKOUT_NO_SOURCE] = "it has no forming source",
        [BLACKOUT_UNRELIEVED] = "its forming sources were overloaded, and could have been relieved",
        [BLACKOUT_OVERLOAD] = "its forming sources were overloaded",
    };
    bool is_avoidable = cause == BLACKOUT_COMMANDED || cause == BLACKOUT_UNRELIEVED;

    plant->audit.carriers[carrier].blackouts++;
    if (is_avoidable)
        plant->audit.carriers[carrier].avoidable_blackouts++;

    /* A site without `forms_grid` does not claim that it can hold an island, so only a command is held against it.
     */
    if (is_avoidable || plant->carriers[carrier].has_formers) {
        add_violation(plant, plant->view.now_ms, PLANT_BLACKOUT, plant->site->carriers[carrier].name,
                      "went dark; %s", reasons[cause]);
    }
}

void sim_rules_check_step(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;

    for (int i = 0; i < site->network_count; i++)
        check_network_limits(plant, i, step_ms);
    for (int i = 0; i < site->storage_count; i++)
        check_storage_level(plant, i, step_ms);

    for (int i = 0; i < site->machine_count; i++) {
        check_outage(plant, i, step_ms);

        /* A demand limit need not lie on the curve. */
        if (site_unit_of(site, i)->self_regulating)
            continue;
        for (int part = 0; part < site_unit_of(site, i)->part_count; part++)
            check_setpoints_on_curve(plant, i, part, step_ms);
    }
}
