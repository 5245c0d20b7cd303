/* Machines: starts, stops, outages, ramps and curves. */
#include "tools/sim/plant/state.h"

/* Finds where the setpoints put a part on its curve, unless nothing has changed. */
static void aim_part(struct plant *plant, int index, int number)
{
    const struct part *model = &site_unit_of(plant->site, index)->parts[number];
    struct sim_part *part = &plant->machines[index].parts[number];
    int mode = (int)(clamp(part->mode, 0, model->mode_count - 1) + 0.5);
    double condition = plant->units[plant->site->machines[index].unit].conditions[number][mode].value;
    if (part->aimed && condition == part->condition)
        return;
    bool held = plant->machines[index].fault == FAULT_STUCK || plant->machines[index].fault == FAULT_LOCAL;
    part->aimed = true;
    part->condition = condition;
    part->points = curve_at(&model->modes[mode].curve, condition);
    part->least_kw = curve_min_kw(&part->points, 0);
    part->most_kw = curve_max_kw(&part->points, 0);
    part->flows_at_kw = part->target_kw =
        clamp(held ? part->target_kw : part->setpoint_kw, part->least_kw, part->most_kw);
    curve_flows(&part->points, part->target_kw, part->second_setpoint_kw, part->flows_kw);
    part->target_second_kw = part->points.curve->second == NO_FLOW ? 0 : part->flows_kw[part->points.curve->second];
}

void sim_machine_create(struct plant *plant, int index)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    struct sim_machine *machine = &plant->machines[index];
    machine->run = plant->view.running[index] = unit->initial.running;
    machine->switched_ms = plant->view.now_ms - unit->initial.for_ms;
    machine->outage_steady_ms = machine->fuel_until_ms = -FOREVER_MS;
    machine->day = zone_day(plant->site->calendar.zone, plant->view.now_ms);
    machine->starts_today = unit->initial.starts_today;
    machine->parts[0].setpoint_kw = unit->initial.output_kw;
    for (int i = 0; i < unit->part_count; i++) {
        struct sim_part *part = &machine->parts[i];
        part->rating_kw = part_rating_kw(&unit->parts[i], false);
        part->second_rating_kw = part_rating_kw(&unit->parts[i], true);
        aim_part(plant, index, i);
        if (unit->initial.running) {
            part->output_kw = part->setpoint_kw = part->target_kw;
            part->second_setpoint_kw = part->target_second_kw;
        }
    }
}

static void update_outage(struct plant *plant, int index)
{
    const struct calendar *calendar = &plant->site->calendar;
    const struct unit *unit = site_unit_of(plant->site, index);
    struct sim_machine *machine = &plant->machines[index];
    int64_t now_ms = plant->view.now_ms;
    if (now_ms < machine->outage_steady_ms)
        return;
    machine->in_outage =
        machine_windows_touch(calendar, unit->outages, unit->outage_count, plant->site->machines[index].number,
                              (struct span){now_ms, now_ms + 1});
    machine->outage_steady_ms = FOREVER_MS;
    for (int i = 0; i < unit->outage_count; i++)
        machine->outage_steady_ms =
            min_i64(machine->outage_steady_ms, window_steady_until(calendar, &unit->outages[i].when, now_ms));
}

static int64_t delay_ms(const struct site *site, const struct start_kind *start)
{
    return start->lead_ms ? start->lead_ms : site->simulation.start_delay_ms;
}

/* A machine goes on cooling until it delivers, so its start is of the kind that applies by then. */
static void begin_start(struct plant *plant, int index)
{
    const struct site *site = plant->site;
    const struct unit *unit = site_unit_of(site, index);
    struct sim_machine *machine = &plant->machines[index];
    int64_t now_ms = plant->view.now_ms, stopped_ms = now_ms - machine->switched_ms;
    int kind = unit_start_kind(unit, stopped_ms);
    while (unit_start_kind(unit, stopped_ms + delay_ms(site, &unit->starts[kind])) > kind)
        kind++;
    machine->start = &unit->starts[kind];
    machine->starting = true;
    machine->delivers_ms = now_ms + delay_ms(site, machine->start);
    if (!machine->start->fuel_kwh)
        return;
    /* Drawn within a short delay, the fuel would be a spike that no plan, going by steps, could foresee. */
    int64_t burn_ms = max_i64(machine->delivers_ms - now_ms, site->step_ms[0]);
    double owed_hours = hours_of(max_i64(0, machine->fuel_until_ms - now_ms));
    for (int i = 0; i < site->carrier_count; i++)
        machine->fuel_kw[i] = (machine->fuel_kw[i] * owed_hours + machine->start->fuel_kwh[i]) / hours_of(burn_ms);
    machine->fuel_until_ms = now_ms + burn_ms;
}

static void switch_machine(struct plant *plant, int index, bool running)
{
    struct sim_machine *machine = &plant->machines[index];
    machine->excused = machine->fault == FAULT_TRIP || machine->fault == FAULT_LOCAL;
    if (running) {
        sim_check_start(plant, index);
        plant->audit.starts[index]++;
        plant->audit.cost[PLANT_STARTS] += machine->start->cost;
    } else {
        sim_check_stop(plant, index);
        plant->audit.cost[PLANT_STOPS] += site_unit_of(plant->site, index)->stop_cost;
    }
    plant->view.running[index] = running;
    machine->starting = false;
    machine->switched_ms = plant->view.now_ms;
    for (int i = 0; i < UNIT_MAX_PARTS; i++)
        machine->parts[i].output_kw = machine->parts[i].second_kw = 0;
}

static void follow_run_command(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    bool running = plant->view.running[index], wanted = machine->run != 0 && !machine->in_outage;
    if (machine->fault == FAULT_LOCAL)
        wanted = machine->run_by_hand;
    else if (machine->fault == FAULT_TRIP || (machine->fault == FAULT_NO_START && !running))
        wanted = false;
    if (wanted && !machine->starting && !plant->view.running[index])
        begin_start(plant, index);
    if (!wanted && machine->starting) {
        machine->starting = false;
        machine->fuel_until_ms = plant->view.now_ms;
    }
    if (machine->starting ? machine->delivers_ms <= plant->view.now_ms : !wanted && plant->view.running[index])
        switch_machine(plant, index, wanted);
}

/* A rate without limit gets there in no time. */
static double reach_kw(double rate_kw_per_h, int64_t duration_ms)
{
    return isinf(rate_kw_per_h) ? INFINITY : rate_kw_per_h * hours_of(duration_ms);
}

static int64_t start_ramp_end_ms(const struct plant *plant, const struct sim_machine *machine)
{
    return machine->start ? machine->switched_ms + max_i64(machine->start->ramp_for_ms, plant->site->step_ms[0])
                          : -FOREVER_MS;
}

void sim_machine_ramp(struct plant *plant, int index, int64_t from_ms, int64_t to_ms)
{
    struct sim_machine *machine = &plant->machines[index];
    struct sim_part *part = &machine->parts[0];
    if (!plant->view.running[index] || part->output_kw == part->target_kw)
        return;
    const struct unit *unit = site_unit_of(plant->site, index);
    double highest_kw = part->output_kw + reach_kw(unit->ramp_up_kw_per_h, to_ms - from_ms);
    if (from_ms < start_ramp_end_ms(plant, machine)) {
        double rate_kw_per_h = machine->start->ramp_kw_per_h;
        if (from_ms < machine->switched_ms + plant->site->step_ms[0])
            highest_kw = fmax(highest_kw, part->output_kw + reach_kw(rate_kw_per_h, to_ms - from_ms));
        highest_kw = fmin(highest_kw, reach_kw(rate_kw_per_h, to_ms - machine->switched_ms));
    }
    double lowest_kw = part->output_kw - reach_kw(unit->ramp_down_kw_per_h, to_ms - from_ms);
    part->output_kw = clamp(clamp(part->target_kw, lowest_kw, highest_kw), part->least_kw, part->most_kw);
}

static int64_t sooner_event_ms(int64_t next_ms, int64_t event_ms, int64_t now_ms)
{
    return event_ms > now_ms ? min_i64(next_ms, event_ms) : next_ms;
}

int64_t sim_machine_update(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    int64_t now_ms = plant->view.now_ms;
    update_outage(plant, index);
    follow_run_command(plant, index);
    int64_t next_ms = sooner_event_ms(machine->outage_steady_ms, machine->fuel_until_ms, now_ms);
    if (!plant->view.running[index])
        return machine->starting ? min_i64(next_ms, machine->delivers_ms) : next_ms;
    for (int i = 0; i < site_unit_of(plant->site, index)->part_count; i++) {
        struct sim_part *part = &machine->parts[i];
        aim_part(plant, index, i);
        part->output_kw = i ? part->target_kw : clamp(part->output_kw, part->least_kw, part->most_kw);
    }
    sim_machine_ramp(plant, index, now_ms, now_ms);
    return sooner_event_ms(next_ms, start_ramp_end_ms(plant, machine), now_ms);
}

void sim_machine_add_flows(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    for (int i = 0; plant->view.now_ms < machine->fuel_until_ms && i < plant->site->carrier_count; i++)
        sim_add_flow(plant, i, -machine->fuel_kw[i]);
    for (int i = 0; plant->view.running[index] && i < site_unit_of(plant->site, index)->part_count; i++) {
        struct sim_part *part = &machine->parts[i];
        const struct curve *curve = part->points.curve;
        if (part->flows_at_kw != part->output_kw)
            curve_flows(&part->points, part->output_kw, part->second_setpoint_kw, part->flows_kw);
        part->flows_at_kw = part->output_kw;
        part->second_kw = curve->second == NO_FLOW ? 0 : part->flows_kw[curve->second];
        for (int flow = 0; flow < curve->flow_count; flow++)
            sim_add_flow(plant, curve->carriers[flow], part->flows_kw[flow]);
    }
}
