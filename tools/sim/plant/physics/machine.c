#include "tools/sim/plant/physics/machine.h"

#include "tools/sim/plant/audit/costs.h"
#include "tools/sim/plant/audit/rules.h"

#define ON_CURVE_KW 1e-6

/* The second output among the flows that were last computed; 0 for a curve that has none. */
static double second_flow_kw(const struct sim_part *part)
{
    int second = part->curve.curve->second;
    return second == NO_FLOW ? 0 : part->flows_kw[second];
}

static void compute_flows(struct sim_part *part, double output_kw)
{
    curve_flows(&part->curve, output_kw, part->second_setpoint_kw, part->flows_kw);
    part->flows_output_kw = output_kw;

    /* Beyond either end of the curve, the flows are in proportion to those at that end. */
    double on_curve_kw = part->flows_kw[CURVE_MAIN_FLOW];
    if (on_curve_kw > 0 && fabs(output_kw - on_curve_kw) > ON_CURVE_KW) {
        for (int flow = 0; flow < part->curve.curve->flow_count; flow++)
            part->flows_kw[flow] *= output_kw / on_curve_kw;
    }
}

/* Finds the point of the part's present curve that is nearest to its setpoints. */
static void update_target(struct plant *plant, int index, int part_index)
{
    const struct part *model = &site_unit_of(plant->site, index)->parts[part_index];
    const struct sim_unit *unit_inputs = &plant->units[plant->site->machines[index].unit];
    struct sim_machine *machine = &plant->machines[index];
    struct sim_part *part = &machine->parts[part_index];

    int mode = (int)(clamp(part->mode, 0, model->mode_count - 1) + 0.5);
    double condition = unit_inputs->conditions[part_index][mode].value;
    if (part->target_valid && condition == part->condition)
        return;

    part->condition = condition;
    part->curve = curve_at(&model->modes[mode].curve, condition);
    part->min_kw = curve_min_kw(&part->curve, 0);
    part->max_kw = curve_max_kw(&part->curve, 0);

    /* A self-regulating machine unloads to zero by cycling. Its target is the most that it may give. */
    if (site_unit_of(plant->site, index)->self_regulating)
        part->min_kw = 0;

    bool ignores_setpoint = machine->fault == FAULT_STUCK || machine->fault == FAULT_LOCAL;
    double wanted_kw = ignores_setpoint ? part->target_kw : part->setpoint_kw;
    part->target_kw = clamp(wanted_kw, part->min_kw, part->max_kw);

    compute_flows(part, part->target_kw);
    part->second_target_kw = second_flow_kw(part);
    part->target_valid = true;
}

void sim_machine_init(struct plant *plant, int index)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    struct sim_machine *machine = &plant->machines[index];

    plant->view.running[index] = unit->initial.running || unit->passive;
    machine->run_command = unit->initial.running && !unit->passive;
    machine->switched_ms = plant->view.now_ms - unit->initial.for_ms;
    machine->outage_valid_until_ms = -FOREVER_MS;
    machine->start_fuel_ends_ms = -FOREVER_MS;
    machine->settled_until_ms = -FOREVER_MS;
    machine->metered_kw = ARENA_ARRAY(&plant->arena, double, plant->site->machines[index].flow_meter_count);
    machine->parts[0].setpoint_kw = unit->initial.output_kw;
    if (unit->self_regulating)
        machine->parts[0].setpoint_kw = part_rating_kw(&unit->parts[0], false);

    for (int i = 0; i < unit->part_count; i++) {
        struct sim_part *part = &machine->parts[i];
        part->rating_kw = part_rating_kw(&unit->parts[i], false);
        part->second_rating_kw = part_rating_kw(&unit->parts[i], true);
        update_target(plant, index, i);

        if (plant->view.running[index])
            part->ramped_kw = part->target_kw;
        if (plant->view.running[index] && !unit->self_regulating) {
            part->setpoint_kw = part->target_kw;
            part->second_setpoint_kw = part->second_target_kw;
        }
    }
}

static void update_outage(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    int64_t now_ms = plant->view.now_ms;
    if (now_ms < machine->outage_valid_until_ms)
        return;

    const struct calendar *calendar = &plant->site->calendar;
    const struct unit *unit = site_unit_of(plant->site, index);
    int number = plant->site->machines[index].number;
    struct span instant = {now_ms, now_ms + 1};
    machine->in_outage = machine_windows_overlap(calendar, unit->outages, unit->outage_count, number, instant);

    machine->outage_valid_until_ms = FOREVER_MS;
    for (int i = 0; i < unit->outage_count; i++) {
        int64_t change_ms = window_next_edge_ms(calendar, &unit->outages[i].when, now_ms);
        machine->outage_valid_until_ms = min_i64(machine->outage_valid_until_ms, change_ms);
    }
}

/* A machine keeps cooling until it delivers. So a start is hot or cold by the time at which it ends. */
static const struct start_kind *choose_start(const struct plant *plant, int index, int64_t stopped_ms)
{
    const struct unit *unit = site_unit_of(plant->site, index);

    int kind = unit_start_kind(unit, stopped_ms);
    while (unit_start_kind(unit, stopped_ms + sim_start_time_ms(plant, index, &unit->starts[kind])) > kind)
        kind++;
    return &unit->starts[kind];
}

/* Spreads the start's fuel, and any that is left from the last start, over at least the first step of the horizon.
 * Within a short delay the fuel would be a spike, which a plan that works in steps could not foresee. */
static void schedule_start_fuel(struct plant *plant, struct sim_machine *machine)
{
    const struct site *site = plant->site;
    int64_t now_ms = plant->view.now_ms;
    int64_t burn_ms = max_i64(machine->start_ends_ms - now_ms, site->step_ms[0]);
    double leftover_hours = hours_of(max_i64(0, machine->start_fuel_ends_ms - now_ms));

    for (int i = 0; i < site->carrier_count; i++) {
        double fuel_kwh = machine->start_fuel_kw[i] * leftover_hours + machine->start->fuel_kwh[i];
        machine->start_fuel_kw[i] = fuel_kwh / hours_of(burn_ms);
    }
    machine->start_fuel_ends_ms = now_ms + burn_ms;
}

static void begin_start(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    int64_t now_ms = plant->view.now_ms;

    machine->starting = true;
    machine->start = choose_start(plant, index, now_ms - machine->switched_ms);
    machine->start_ends_ms = now_ms + sim_start_time_ms(plant, index, machine->start);

    if (machine->start->fuel_kwh)
        schedule_start_fuel(plant, machine);
}

static void abort_start(struct plant *plant, struct sim_machine *machine)
{
    machine->starting = false;
    machine->start_fuel_ends_ms = plant->view.now_ms;
}

static void set_running(struct plant *plant, int index, bool running)
{
    struct sim_machine *machine = &plant->machines[index];

    if (running) {
        sim_rules_check_start(plant, index);
        sim_costs_charge_start(plant, index);
    } else {
        sim_rules_check_stop(plant, index);
        sim_costs_charge_stop(plant, index);
    }

    plant->view.running[index] = running;
    machine->starting = false;
    machine->switched_ms = plant->view.now_ms;
    machine->settled_until_ms = -FOREVER_MS;
    machine->stopped_by_command = !running && !machine->in_outage && !sim_is_switched_by_others(machine);
    for (int i = 0; i < UNIT_MAX_PARTS; i++) {
        machine->parts[i].ramped_kw = 0;
        machine->parts[i].output_kw = 0;
        machine->parts[i].second_output_kw = 0;
    }
}

static bool should_run(const struct unit *unit, const struct sim_machine *machine, bool running)
{
    if (machine->fault == FAULT_LOCAL)
        return machine->local_run_command;
    if (machine->fault == FAULT_TRIP)
        return false;
    if (machine->fault == FAULT_NO_START && !running)
        return false;
    return (machine->run_command != 0 || unit->passive) && !machine->in_outage;
}

/* A machine goes from stopped through starting to running, and stops at once. */
static void follow_run_command(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    bool running = plant->view.running[index];

    if (!should_run(site_unit_of(plant->site, index), machine, running)) {
        if (machine->starting)
            abort_start(plant, machine);
        if (running)
            set_running(plant, index, false);
        return;
    }

    if (!running && !machine->starting)
        begin_start(plant, index);
    if (machine->starting && machine->start_ends_ms <= plant->view.now_ms)
        set_running(plant, index, true);
}

/* How far the output can move. An unlimited rate reaches any output, even in no time. */
static double ramp_distance_kw(double rate_kw_per_h, int64_t duration_ms)
{
    if (isinf(rate_kw_per_h))
        return INFINITY;
    return rate_kw_per_h * hours_of(duration_ms);
}

static int64_t start_ramp_end_ms(const struct plant *plant, const struct sim_machine *machine)
{
    if (!machine->start)
        return -FOREVER_MS;
    return machine->switched_ms + max_i64(machine->start->ramp_for_ms, plant->site->step_ms[0]);
}

/* The highest output that the main part can have reached by `to_ms`. */
static double ramp_ceiling_kw(const struct plant *plant, int index, int64_t from_ms, int64_t to_ms)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    const struct sim_machine *machine = &plant->machines[index];
    double output_kw = machine->parts[0].ramped_kw;

    double ceiling_kw = output_kw + ramp_distance_kw(unit->ramp_up_kw_per_h, to_ms - from_ms);
    if (from_ms >= start_ramp_end_ms(plant, machine))
        return ceiling_kw;

    /* In the first step after a start, the start ramp may be faster than the normal one. */
    double start_rate_kw_per_h = machine->start->ramp_kw_per_h;
    if (from_ms < machine->switched_ms + plant->site->step_ms[0])
        ceiling_kw = fmax(ceiling_kw, output_kw + ramp_distance_kw(start_rate_kw_per_h, to_ms - from_ms));

    /* output <= start ramp x time since the start */
    return fmin(ceiling_kw, ramp_distance_kw(start_rate_kw_per_h, to_ms - machine->switched_ms));
}

void sim_machine_ramp(struct plant *plant, int index, int64_t from_ms, int64_t to_ms)
{
    struct sim_part *part = &plant->machines[index].parts[0];
    if (!plant->view.running[index] || part->ramped_kw == part->target_kw)
        return;

    const struct unit *unit = site_unit_of(plant->site, index);
    double ceiling_kw = ramp_ceiling_kw(plant, index, from_ms, to_ms);
    double floor_kw = part->ramped_kw - ramp_distance_kw(unit->ramp_down_kw_per_h, to_ms - from_ms);

    double reached_kw = clamp(part->target_kw, floor_kw, ceiling_kw);
    part->ramped_kw = clamp(reached_kw, part->min_kw, part->max_kw);
}

/* Makes the changes of output that take no time. */
static void update_outputs(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    int part_count = site_unit_of(plant->site, index)->part_count;

    for (int i = 0; i < part_count; i++) {
        struct sim_part *part = &machine->parts[i];
        update_target(plant, index, i);

        bool is_main_part = i == 0;
        if (is_main_part)
            part->ramped_kw = clamp(part->ramped_kw, part->min_kw, part->max_kw);
        else
            part->ramped_kw = part->target_kw;
    }

    /* A main part without ramp limits jumps to its target here. */
    sim_machine_ramp(plant, index, plant->view.now_ms, plant->view.now_ms);

    bool is_settled = machine->parts[0].ramped_kw == machine->parts[0].target_kw;
    machine->settled_until_ms = is_settled ? plant->inputs.valid_until_ms : -FOREVER_MS;
}

static int64_t next_event_ms(const struct plant *plant, int index)
{
    const struct sim_machine *machine = &plant->machines[index];
    int64_t now_ms = plant->view.now_ms;
    int64_t next_ms = machine->outage_valid_until_ms;

    if (machine->start_fuel_ends_ms > now_ms)
        next_ms = min_i64(next_ms, machine->start_fuel_ends_ms);
    if (machine->starting)
        next_ms = min_i64(next_ms, machine->start_ends_ms);
    if (plant->view.running[index] && start_ramp_end_ms(plant, machine) > now_ms)
        next_ms = min_i64(next_ms, start_ramp_end_ms(plant, machine));
    return next_ms;
}

int64_t sim_machine_update(struct plant *plant, int index)
{
    update_outage(plant, index);
    follow_run_command(plant, index);
    if (plant->view.running[index] && plant->view.now_ms >= plant->machines[index].settled_until_ms)
        update_outputs(plant, index);

    return next_event_ms(plant, index);
}

static bool touches_dark_carrier(const struct plant *plant, int index)
{
    const struct curve *curve = plant->machines[index].parts[0].curve.curve;

    for (int flow = 0; flow < curve->flow_count; flow++) {
        if (plant->carriers[curve->carriers[flow]].dark)
            return true;
    }
    return false;
}

/* The main output: the ramped setpoint as the actuator follows it, and what it adds to balance its carrier. */
static double main_output_kw(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];
    const struct sim_part *part = &machine->parts[0];

    double max_kw = part->max_kw * (1 - plant->imperfections[SIM_MACHINE][index].derating);
    double actuated_kw = sim_actuator_output_kw(&machine->actuator, part->ramped_kw);
    machine->available_kw = max_kw;
    machine->scheduled_kw = clamp(clamp(actuated_kw, part->min_kw, part->max_kw), 0, max_kw);

    if (site_unit_of(plant->site, index)->self_regulating) {
        machine->available_kw = machine->scheduled_kw;
        machine->scheduled_kw = 0;
    }
    return machine->scheduled_kw + machine->balancing_kw;
}

/* Adds a flow to its carrier's balance, and to the machine's meter on it. */
static void add_flow(struct plant *plant, int index, int carrier, double supplied_kw)
{
    const struct machine *points = &plant->site->machines[index];
    sim_add_flow(plant, carrier, supplied_kw);

    for (int i = 0; i < points->flow_meter_count; i++) {
        const struct flow_meter *meter = &points->flow_meters[i];
        if (meter->carrier == carrier && meter->produces == (supplied_kw > 0))
            plant->machines[index].metered_kw[i] += fabs(supplied_kw);
    }
}

static void add_part_flows(struct plant *plant, int index, int part_index)
{
    struct sim_part *part = &plant->machines[index].parts[part_index];
    if (!plant->machines[index].is_delivering) {
        part->output_kw = 0;
        part->second_output_kw = 0;
        return;
    }

    part->output_kw = part_index == 0 ? main_output_kw(plant, index) : part->ramped_kw;
    if (part->flows_output_kw != part->output_kw)
        compute_flows(part, part->output_kw);
    part->second_output_kw = second_flow_kw(part);

    const struct curve *curve = part->curve.curve;
    double consumption_factor = 1 + plant->imperfections[SIM_MACHINE][index].extra_consumption;
    for (int flow = 0; flow < curve->flow_count; flow++) {
        double flow_kw = part->flows_kw[flow];
        if (flow_kw < 0)
            flow_kw *= consumption_factor;
        add_flow(plant, index, curve->carriers[flow], flow_kw);
    }
}

void sim_machine_add_flows(struct plant *plant, int index)
{
    struct sim_machine *machine = &plant->machines[index];

    for (int i = 0; i < plant->site->machines[index].flow_meter_count; i++)
        machine->metered_kw[i] = 0;

    if (plant->view.now_ms < machine->start_fuel_ends_ms) {
        for (int i = 0; i < plant->site->carrier_count; i++)
            add_flow(plant, index, i, -machine->start_fuel_kw[i]);
    }

    machine->is_delivering = plant->view.running[index];
    if (!machine->is_delivering)
        return;

    if (plant->has_regulators && touches_dark_carrier(plant, index))
        machine->is_delivering = false;
    for (int i = 0; i < site_unit_of(plant->site, index)->part_count; i++)
        add_part_flows(plant, index, i);
}
