/* One machine under the local controls: which carrier leads it, its range, its setpoints and its timers. */
#include <string.h>

#include "tools/sim/plant/local/loop_private.h"
#include "tools/sim/plant/physics/machine.h"

/* Steps of the false position method. A curve is nearly straight, so a few find an output closely. */
enum { INVERSION_STEPS = 4 };
#define CLOSE_ENOUGH_KW 0.01

/* Only the main part changes its mode. */
static struct curve_points part_curve(const struct plant *plant, int index, int part)
{
    const struct sim_unit *inputs = &plant->units[plant->site->machines[index].unit];
    int mode = part == 0 ? local_machine(plant, index)->mode : 0;

    return curve_at(&site_unit_of(plant->site, index)->parts[part].modes[mode].curve,
                    inputs->conditions[part][mode].value);
}

static double at_share_kw(const struct curve_points *points, int flow, double share)
{
    if (flow == NO_FLOW)
        return 0;

    double min_kw = curve_min_kw(points, flow);
    return min_kw + share * (curve_max_kw(points, flow) - min_kw);
}

/* Every setpoint of a machine stands at the same share of its range as the main output does. */
static double load_share(const struct plant *plant, int index, double output_kw)
{
    struct curve_points points = part_curve(plant, index, 0);
    double min_kw = curve_min_kw(&points, CURVE_MAIN_FLOW);
    double range_kw = curve_max_kw(&points, CURVE_MAIN_FLOW) - min_kw;

    return range_kw > 0 ? clamp((output_kw - min_kw) / range_kw, 0, 1) : 1;
}

static void part_flows(const struct curve_points *points, double share, double flows_kw[CURVE_MAX_FLOWS])
{
    double output_kw = at_share_kw(points, CURVE_MAIN_FLOW, share);

    curve_flows(points, output_kw, at_share_kw(points, points->curve->second, share), flows_kw);
}

static void add_flows(const struct plant *plant, int index, const struct curve *curve, const double *flows_kw,
                      double *net_kw)
{
    double consumption_factor = 1 + plant->imperfections[SIM_MACHINE][index].extra_consumption;

    for (int flow = 0; flow < curve->flow_count; flow++)
        net_kw[curve->carriers[flow]] += flows_kw[flow] < 0 ? consumption_factor * flows_kw[flow] : flows_kw[flow];
}

static void flows_at(const struct plant *plant, int index, double output_kw, double net_kw[SITE_MAX_CARRIERS])
{
    double share = load_share(plant, index, output_kw);
    memset(net_kw, 0, SITE_MAX_CARRIERS * sizeof *net_kw);

    for (int part = 0; part < site_unit_of(plant->site, index)->part_count; part++) {
        struct curve_points points = part_curve(plant, index, part);
        double flows_kw[CURVE_MAX_FLOWS];

        part_flows(&points, share, flows_kw);
        add_flows(plant, index, points.curve, flows_kw, net_kw);
    }
}

double local_flow_kw(const struct plant *plant, int index, double output_kw, int carrier)
{
    double net_kw[SITE_MAX_CARRIERS];

    flows_at(plant, index, output_kw, net_kw);
    return net_kw[carrier];
}

/* The main output, within the machine's range, at which it comes nearest to giving this much of the carrier. */
static double output_for_kw(const struct plant *plant, int index, int carrier, double wanted_kw)
{
    double low_kw = local_machine(plant, index)->min_output_kw;
    double high_kw = local_machine(plant, index)->max_output_kw;

    double low_error_kw = local_flow_kw(plant, index, low_kw, carrier) - wanted_kw;
    if (low_error_kw >= 0)
        return low_kw;
    double high_error_kw = local_flow_kw(plant, index, high_kw, carrier) - wanted_kw;
    if (high_error_kw <= 0)
        return high_kw;

    double output_kw = low_kw;
    for (int step = 0; step < INVERSION_STEPS; step++) {
        output_kw = low_kw + (high_kw - low_kw) * low_error_kw / (low_error_kw - high_error_kw);
        double error_kw = local_flow_kw(plant, index, output_kw, carrier) - wanted_kw;
        if (fabs(error_kw) < CLOSE_ENOUGH_KW)
            break;

        if (error_kw < 0) {
            low_kw = output_kw;
            low_error_kw = error_kw;
        } else {
            high_kw = output_kw;
            high_error_kw = error_kw;
        }
    }
    return output_kw;
}

static void expect_present_flows(struct plant *plant, int index)
{
    const struct sim_machine *machine = &plant->machines[index];
    double *net_kw = local_machine(plant, index)->flows_kw;

    memset(net_kw, 0, SITE_MAX_CARRIERS * sizeof *net_kw);
    if (!plant->view.running[index] || !machine->is_delivering)
        return;

    for (int part = 0; part < site_unit_of(plant->site, index)->part_count; part++)
        add_flows(plant, index, machine->parts[part].curve.curve, machine->parts[part].flows_kw, net_kw);
}

static bool obeys(const struct plant *plant, int index)
{
    const struct sim_machine *machine = &plant->machines[index];
    bool runs_despite_fault = machine->fault == FAULT_NO_START && plant->view.running[index];

    return !machine->in_outage && !machine->is_overridden && (machine->fault == FAULT_NONE || runs_despite_fault);
}

static bool must_run(const struct plant *plant, int index)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    struct span instant = {plant->view.now_ms, plant->view.now_ms + 1};

    return machine_windows_overlap(&plant->site->calendar, unit->must_runs, unit->must_run_count,
                                   plant->site->machines[index].number, instant);
}

void local_observe_machine(struct plant *plant, int index)
{
    struct local_machine *local = local_machine(plant, index);
    sim_machine_update(plant, index);
    bool running = plant->view.running[index];

    int64_t today = zone_day(plant->site->calendar.zone, plant->view.now_ms);
    if (today != local->day)
        local->starts_today = 0;
    if (running && !local->was_running)
        local->starts_today++;
    if (running)
        local->run_ms += plant->local_controls->scan_ms;
    local->day = today;
    local->was_running = running;

    if (!obeys(plant, index)) {
        expect_present_flows(plant, index);
        if (!running)
            plant->machines[index].run_command = 0;
    } else if (must_run(plant, index) && local_may_start(plant, index)) {
        local_switch_machine(plant, index, true);
    }
}

/* A machine follows the demand for its main output. If a network can supply that, it follows the first other
 * product that has no network: a CHP is heat-led. */
static void choose_lead(const struct plant *plant, struct local_machine *local, int main_carrier,
                        const double *full_load_kw)
{
    int without_network = NO_CARRIER;
    int with_network = NO_CARRIER;
    double input_kw = 0;

    for (int carrier = plant->site->carrier_count - 1; carrier >= 0; carrier--) {
        input_kw += fmax(0, -full_load_kw[carrier]);
        if (full_load_kw[carrier] > 0 && local_has_network(plant, carrier))
            with_network = carrier;
        else if (full_load_kw[carrier] > 0)
            without_network = carrier;
    }

    local->lead = main_carrier;
    if (local_has_network(plant, main_carrier) && without_network != NO_CARRIER)
        local->lead = without_network;

    local->grid = local_has_network(plant, local->lead) ? NO_CARRIER : with_network;
    local->efficiency = input_kw > 0 ? full_load_kw[local->lead] / input_kw : INFINITY;
}

static bool enlist_in_mode(struct plant *plant, int index, int mode, int carrier)
{
    struct local_machine *local = local_machine(plant, index);
    const struct imperfections *errors = &plant->imperfections[SIM_MACHINE][index];
    local->mode = mode;

    struct curve_points points = part_curve(plant, index, 0);
    double reachable_share = fmin(1 - errors->derating, 1 + errors->actuator.gain_error);
    local->max_output_kw = reachable_share * curve_max_kw(&points, CURVE_MAIN_FLOW);
    local->min_output_kw = fmin(curve_min_kw(&points, CURVE_MAIN_FLOW), local->max_output_kw);

    double full_load_kw[SITE_MAX_CARRIERS];
    flows_at(plant, index, local->max_output_kw, full_load_kw);
    choose_lead(plant, local, points.curve->carriers[CURVE_MAIN_FLOW], full_load_kw);
    if (local->lead != carrier)
        return false;

    local->max_kw = full_load_kw[carrier];
    local->min_kw = fmin(local_flow_kw(plant, index, local->min_output_kw, carrier), local->max_kw);
    return true;
}

bool local_enlist_machine(struct plant *plant, int index, int carrier)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    if (!obeys(plant, index) || !unit_produces(unit, carrier))
        return false;

    if (local_is_on(plant, index))
        return enlist_in_mode(plant, index, local_machine(plant, index)->mode, carrier);

    for (int mode = 0; mode < unit->parts[0].mode_count; mode++) {
        if (enlist_in_mode(plant, index, mode, carrier))
            return true;
    }
    return false;
}

void local_narrow_range(struct plant *plant, int index, double min_kw, double max_kw)
{
    struct local_machine *local = local_machine(plant, index);

    local->min_output_kw = output_for_kw(plant, index, local->grid, min_kw);
    local->max_output_kw = output_for_kw(plant, index, local->grid, max_kw);
    local->min_kw = local_flow_kw(plant, index, local->min_output_kw, local->lead);
    local->max_kw = fmax(local->min_kw, local_flow_kw(plant, index, local->max_output_kw, local->lead));
}

static void set_value(struct sim_machine *machine, struct sim_part *part, double *setting, double value)
{
    if (*setting == value)
        return;

    *setting = value;
    part->target_valid = false;
    machine->settled_until_ms = -FOREVER_MS;
}

static void write_setpoints(struct plant *plant, int index, double output_kw)
{
    struct sim_machine *machine = &plant->machines[index];
    set_value(machine, machine->parts, &machine->parts[0].mode, local_machine(plant, index)->mode);

    /* The loop is closed on the true output, so it takes out the actuator's error. */
    double gain = 1 + plant->imperfections[SIM_MACHINE][index].actuator.gain_error;
    double share = load_share(plant, index, output_kw / gain);

    for (int i = 0; i < site_unit_of(plant->site, index)->part_count; i++) {
        struct sim_part *part = &machine->parts[i];
        struct curve_points points = part_curve(plant, index, i);
        double flows_kw[CURVE_MAX_FLOWS];
        part_flows(&points, share, flows_kw);

        set_value(machine, part, &part->setpoint_kw, flows_kw[CURVE_MAIN_FLOW]);
        if (points.curve->second != NO_FLOW)
            set_value(machine, part, &part->second_setpoint_kw, flows_kw[points.curve->second]);
    }
}

double local_load_machine(struct plant *plant, int index, double wanted_kw, bool by_demand_limit)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    struct local_machine *local = local_machine(plant, index);
    double output_kw = output_for_kw(plant, index, local->lead, wanted_kw);

    if (unit->self_regulating) {
        bool is_limited = by_demand_limit && plant->site->machines[index].limit != NO_POINT;
        write_setpoints(plant, index, is_limited ? output_kw : INFINITY);
        expect_present_flows(plant, index);
        return plant->view.running[index] ? wanted_kw : 0;
    }

    write_setpoints(plant, index, output_kw);
    if (!plant->view.running[index])
        expect_present_flows(plant, index);
    else if (unit_has_ramp_limit(unit))
        flows_at(plant, index, plant->machines[index].parts[0].ramped_kw, local->flows_kw);
    else
        flows_at(plant, index, output_kw, local->flows_kw);
    return local->flows_kw[local->lead];
}

bool local_may_start(const struct plant *plant, int index)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    bool has_rested = plant->view.now_ms - plant->machines[index].switched_ms >= unit->min_down_ms;
    bool has_starts_left = local_machine(plant, index)->starts_today < unit->max_starts_per_day;

    return !local_is_on(plant, index) && has_rested && has_starts_left;
}

bool local_may_stop(const struct plant *plant, int index)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    bool has_run = plant->view.now_ms - plant->machines[index].switched_ms >= unit->min_up_ms;

    return plant->view.running[index] && local_is_on(plant, index) && has_run && !unit->passive &&
           !must_run(plant, index);
}

void local_switch_machine(struct plant *plant, int index, bool on)
{
    plant->machines[index].run_command = on;
    memset(local_machine(plant, index)->flows_kw, 0, sizeof local_machine(plant, index)->flows_kw);
}
