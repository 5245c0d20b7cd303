#include "controller/assets/machine/record.h"

#include "controller/assets/machine/machine.h"

/* 1 or 0, or NAN if it is unknown. Multiplied by it, a power is zero while the machine is off. */
static double flag_or_nan(bool known, bool flag)
{
    return known ? (double)flag : NAN;
}

/* Whether all that the machine gives of the carrier is read by the meters on its outputs. */
static bool outputs_meter_carrier(const struct state_estimate *estimate, int index, int carrier)
{
    const struct unit *unit = site_unit_of(estimate->site, index);
    bool is_metered = false;

    for (int part = 0; part < unit->part_count; part++) {
        const struct part_io *io = &estimate->site->machines[index].parts[part];
        const struct curve *curve = &unit->parts[part].modes[estimate->machines[index].measured[part].mode].curve;

        for (int flow = 0; flow < curve->flow_count; flow++) {
            if (curve->carriers[flow] != carrier)
                continue;

            bool is_main = flow == CURVE_MAIN_FLOW && io->output != NO_POINT;
            bool is_second = flow == curve->second && io->second_output != NO_POINT;
            if (!is_main && !is_second)
                return false;
            is_metered = true;
        }
    }
    return is_metered;
}

static void record_flows(const struct state_estimate *estimate, int index, double running, struct quarter *quarter)
{
    const struct site *site = estimate->site;
    const struct track_owner owner = {{"machines", site->machines[index].name, "flow"}};

    double curve_kw[SITE_MAX_CARRIERS] = {0};
    if (running == 1)
        machine_add_flows(estimate, index, estimate->machines[index].measured, 1, curve_kw);

    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        if (!unit_uses_carrier(site_unit_of(site, index), carrier))
            continue;

        double flow_kw = machine_metered_kw(estimate, index, carrier);
        enum track_origin origin = TRACK_MEASURED;
        if (isnan(flow_kw)) {
            flow_kw = running * curve_kw[carrier];
            origin = measured_if(outputs_meter_carrier(estimate, index, carrier));
        }
        track_sample(quarter, &owner, site->carriers[carrier].name, TRACK_MEAN, flow_kw, origin);
    }
}

static void record_part(const struct state_estimate *estimate, int index, int part_index, double running,
                        double run, struct quarter *quarter)
{
    const struct machine *points = &estimate->site->machines[index];
    const struct part *part = &site_unit_of(estimate->site, index)->parts[part_index];
    const struct part_io *io = &points->parts[part_index];
    const struct operating_point *measured = &estimate->machines[index].measured[part_index];
    const struct operating_point *setpoint = &estimate->machines[index].setpoint[part_index];
    const struct track_owner owner = {{"machines", points->name, part->name ? "parts" : NULL, part->name}};

    track_sample(quarter, &owner, "output", TRACK_MEAN, running * measured->output_kw,
                 measured_if(io->output != NO_POINT));
    track_sample(quarter, &owner, "setpoint", TRACK_MEAN, run * setpoint->output_kw, TRACK_CALCULATED);

    if (part_has_second(part)) {
        track_sample(quarter, &owner, "second_output", TRACK_MEAN, running * measured->second_kw,
                     measured_if(io->second_output != NO_POINT));
        track_sample(quarter, &owner, "second_setpoint", TRACK_MEAN, run * setpoint->second_kw, TRACK_CALCULATED);
    }
    if (part->mode_count > 1)
        track_sample(quarter, &owner, "mode", TRACK_LAST, isnan(running) ? NAN : measured->mode, TRACK_CALCULATED);
}

void machine_record(const struct controller_status *status, int index, struct quarter *quarter)
{
    const struct state_estimate *estimate = status->estimate;
    const struct machine *points = &estimate->site->machines[index];
    const struct machine_estimate *machine = &estimate->machines[index];
    const struct track_owner owner = {{"machines", points->name}};

    double running = flag_or_nan(machine_is_heard(machine), machine_is_running(machine));
    double run = flag_or_nan(status->ready && machine_is_controllable(machine), machine_is_ordered_to_run(machine));
    double output_kw = running == 1 ? machine->measured[0].output_kw : NAN;

    bool has_meter = points->parts[0].output != NO_POINT;
    enum track_origin feedback = measured_if(has_meter || points->running != NO_POINT);

    track_sample(quarter, &owner, "running", TRACK_MEAN, running, feedback);
    track_sample(quarter, &owner, "run", TRACK_MEAN, run, TRACK_CALCULATED);
    track_sample(quarter, &owner, "starts", TRACK_RISES, running, feedback);
    track_sample(quarter, &owner, "stops", TRACK_FALLS, running, feedback);
    track_sample(quarter, &owner, "swing", TRACK_SWING, output_kw, measured_if(has_meter));

    record_flows(estimate, index, running, quarter);
    for (int part = 0; part < site_unit_of(estimate->site, index)->part_count; part++)
        record_part(estimate, index, part, running, run, quarter);
}
