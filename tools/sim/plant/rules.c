/* The rules that a controller must keep, and the record of those it broke. */
#include <stdarg.h>

#include "tools/sim/plant/state.h"

#define NOISE_DEVIATIONS 3
#define MIN_EXCESS_KW 0.01
#define SLACK_SHARE 0.001      /* of a rating or a capacity */
#define MAX_OVERRUN_SHARE 0.01 /* of a capacity */

const char *const plant_rule_names[] = {"max_import", "max_export", "setpoint",           "min_soc", "max_soc",
                                        "min_up",     "min_down",   "max_starts_per_day", "outage"};

void sim_violation(struct plant *plant, int64_t at_ms, enum plant_rule rule, const char *asset, const char *format,
                   ...)
{
    if (plant->audit.violation_count++ >= PLANT_VIOLATIONS_KEPT)
        return;
    struct plant_violation *violation = &plant->audit.violations[plant->audit.violation_count - 1];
    *violation = (struct plant_violation){.at_ms = at_ms, .rule = rule, .asset = asset};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(violation->description, sizeof violation->description, format, arguments);
    va_end(arguments);
}

void sim_check_start(struct plant *plant, int machine)
{
    const struct unit *unit = site_unit_of(plant->site, machine);
    const char *name = plant->site->machines[machine].name;
    struct sim_machine *state = &plant->machines[machine];
    int64_t now_ms = plant->view.now_ms, day = zone_day(plant->site->calendar.zone, now_ms);
    if (now_ms - state->switched_ms < unit->min_down_ms && !state->excused)
        sim_violation(plant, now_ms, PLANT_MIN_DOWN, name, "started after %s stopped; min_down is %s",
                      duration_text(now_ms - state->switched_ms).text, duration_text(unit->min_down_ms).text);
    state->starts_today = day == state->day ? state->starts_today + 1 : 1;
    state->day = day;
    if (state->starts_today > unit->max_starts_per_day && !state->excused)
        sim_violation(plant, now_ms, PLANT_MAX_STARTS, name, "start %d of the day; max_starts_per_day is %d",
                      state->starts_today, unit->max_starts_per_day);
}

void sim_check_stop(struct plant *plant, int machine)
{
    const struct site *site = plant->site;
    const struct unit *unit = site_unit_of(site, machine);
    int64_t now_ms = plant->view.now_ms, ran_ms = now_ms - plant->machines[machine].switched_ms;
    bool for_outage =
        machine_windows_touch(&site->calendar, unit->outages, unit->outage_count, site->machines[machine].number,
                              (struct span){now_ms, now_ms + plant->grace_ms});
    if (ran_ms < unit->min_up_ms && !for_outage && !plant->machines[machine].excused)
        sim_violation(plant, now_ms, PLANT_MIN_UP, site->machines[machine].name,
                      "stopped after %s running; min_up is %s", duration_text(ran_ms).text,
                      duration_text(unit->min_up_ms).text);
}

/* True once for each spell of being wrong: in the step in which it outlasts the grace time, which it gives. */
static bool outlasts_grace(const struct plant *plant, struct sim_watch *watch, bool wrong, int64_t step_ms,
                           int64_t *at_ms)
{
    *at_ms = plant->view.now_ms + plant->grace_ms - watch->wrong_ms;
    watch->wrong_ms = wrong ? watch->wrong_ms + step_ms : 0;
    bool newly = watch->wrong_ms > plant->grace_ms && !watch->reported;
    watch->reported = wrong && (watch->reported || newly);
    return newly;
}

static void check_network(struct plant *plant, int index, int64_t step_ms)
{
    const struct network *model = &plant->site->networks[index];
    struct sim_network *network = &plant->networks[index];
    struct network_audit *audit = &plant->audit.networks[index];
    bool imports = plant->view.network_kw[index] > 0;
    double flow_kw = fabs(plant->view.network_kw[index]);
    double limit_kw = imports ? network->max_import.value : network->max_export.value;
    /* A flow near zero is the difference of large ones, and is known no better than they are. */
    double metered_kw = fmax(flow_kw, plant->carriers[model->carrier].demand_kw);
    bool over = flow_kw - limit_kw > NOISE_DEVIATIONS * plant->site->simulation.noise * metered_kw +
                                         sim_resolution(plant, model->io.power) + MIN_EXCESS_KW;
    if (!over && network->over_limit.wrong_ms && !network->over_limit.reported) {
        audit->excursions++;
        audit->worst_excursion_kw = fmax(audit->worst_excursion_kw, network->worst_excess_kw);
    }
    network->worst_excess_kw =
        fmax(network->over_limit.wrong_ms ? network->worst_excess_kw : 0, flow_kw - limit_kw);
    int64_t at_ms;
    if (outlasts_grace(plant, &network->over_limit, over, step_ms, &at_ms))
        sim_violation(plant, at_ms, imports ? PLANT_MAX_IMPORT : PLANT_MAX_EXPORT, model->name,
                      "%s %.1f kW; past its limit of %g kW for more than %s", imports ? "imports" : "exports",
                      flow_kw, limit_kw, duration_text(plant->grace_ms).text);
}

static void check_storage(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *model = &plant->site->storages[index];
    struct sim_storage *storage = &plant->storages[index];
    double soc = plant->view.soc[index], power_kw = plant->view.storage_kw[index];
    bool low = soc < model->min_soc;
    double outside_kwh = (low ? model->min_soc - soc : soc - model->max_soc) * model->capacity_kwh;
    if (outside_kwh <= 0 || storage->fault) {
        storage->trespass_kwh = 0;
        storage->reported = false;
        return;
    }
    double outward_kw = low ? power_kw : -power_kw;
    storage->trespass_kwh = clamp(storage->trespass_kwh + outward_kw * hours_of(step_ms), 0, outside_kwh);
    /* A setpoint may stand for one period longer than it was meant to. */
    double overrun_kwh =
        fmin(outward_kw * hours_of(plant->site->control.period_ms), MAX_OVERRUN_SHARE * model->capacity_kwh);
    double slack_kwh = (SLACK_SHARE + sim_resolution(plant, model->io.soc)) * model->capacity_kwh + overrun_kwh;
    if (outward_kw > 0 && storage->trespass_kwh > slack_kwh && !storage->reported) {
        storage->reported = true;
        sim_violation(plant, plant->view.now_ms + step_ms, low ? PLANT_MIN_SOC : PLANT_MAX_SOC, model->name,
                      "%s to %.4f; %s is %g", low ? "discharged" : "charged", soc, low ? "min_soc" : "max_soc",
                      low ? model->min_soc : model->max_soc);
    }
}

/* Setpoints, mode and run arrive one by one, and the curve moves with its condition: hence the grace time. */
static void check_part(struct plant *plant, int machine, int number, int64_t step_ms)
{
    const struct machine *model = &plant->site->machines[machine];
    const struct part_io *io = &model->parts[number];
    struct sim_part *part = &plant->machines[machine].parts[number];
    bool main_off = false, second_off = false;
    if (plant->view.running[machine] && part->commanded && !plant->machines[machine].fault) {
        double slack_kw = SLACK_SHARE * fmax(part->rating_kw, part->second_rating_kw) +
                          sim_resolution(plant, io->setpoint) + sim_resolution(plant, io->second_setpoint);
        main_off = fabs(part->setpoint_kw - part->target_kw) > slack_kw;
        second_off = part->points.curve->second != NO_FLOW &&
                     fabs(part->second_setpoint_kw - part->target_second_kw) > slack_kw;
    }
    int64_t at_ms;
    if (outlasts_grace(plant, &part->off_curve, main_off || second_off, step_ms, &at_ms))
        sim_violation(plant, at_ms, PLANT_SETPOINT, model->name, "%s %g kW is off its curve; the nearest is %g kW",
                      main_off ? "setpoint" : "second_setpoint",
                      main_off ? part->setpoint_kw : part->second_setpoint_kw,
                      main_off ? part->target_kw : part->target_second_kw);
}

static void check_machine(struct plant *plant, int index, int64_t step_ms)
{
    struct sim_machine *machine = &plant->machines[index];
    int64_t at_ms;
    if (outlasts_grace(plant, &machine->called_in_outage, machine->in_outage && machine->run != 0, step_ms, &at_ms))
        sim_violation(plant, at_ms, PLANT_OUTAGE, plant->site->machines[index].name,
                      "still told to run %s into its outage", duration_text(plant->grace_ms).text);
    for (int i = 0; i < site_unit_of(plant->site, index)->part_count; i++)
        check_part(plant, index, i, step_ms);
}

void sim_check_step(struct plant *plant, int64_t step_ms)
{
    for (int i = 0; i < plant->site->network_count; i++)
        check_network(plant, i, step_ms);
    for (int i = 0; i < plant->site->storage_count; i++)
        check_storage(plant, i, step_ms);
    for (int i = 0; i < plant->site->machine_count; i++)
        check_machine(plant, i, step_ms);
}
