#include "tools/sim/plant/audit/spare.h"

#include "tools/sim/plant/physics/storage.h"

/* A storage counts with the power that it could keep up for this long. */
#define SUSTAIN_MS (15 * MINUTE_MS)

/* How far a ramp could have moved the output beyond the target that it was given. */
static double ramp_reach_kw(double rate_kw_per_h, int64_t waited_ms)
{
    return isinf(rate_kw_per_h) ? INFINITY : rate_kw_per_h * hours_of(waited_ms);
}

static bool could_have_started(const struct plant *plant, int index, int64_t waited_ms)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    const struct sim_machine *machine = &plant->machines[index];
    if (machine->fault != FAULT_NONE || machine->in_outage || machine->starting)
        return false;

    int64_t stopped_ms = plant->view.now_ms - machine->switched_ms;
    int64_t start_ms = sim_start_time_ms(plant, index, &unit->starts[unit_start_kind(unit, stopped_ms)]);
    return waited_ms >= start_ms && stopped_ms >= unit->min_down_ms + start_ms;
}

static bool obeys_setpoints(const struct sim_machine *machine)
{
    return machine->fault == FAULT_NONE || machine->fault == FAULT_NO_START;
}

static double machine_room_up_kw(const struct plant *plant, int index, int64_t waited_ms)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    const struct sim_machine *machine = &plant->machines[index];
    const struct sim_part *part = &machine->parts[0];
    double max_kw = part->max_kw * (1 - plant->imperfections[SIM_MACHINE][index].derating);

    if (!plant->view.running[index])
        return could_have_started(plant, index, waited_ms) ? max_kw : 0;
    if (!machine->is_delivering || !obeys_setpoints(machine))
        return 0;

    double ramping_kw = fmax(0, part->target_kw - part->ramped_kw);
    return fmin(max_kw - part->output_kw - ramping_kw, ramp_reach_kw(unit->ramp_up_kw_per_h, waited_ms));
}

/* A machine may stop after its minimum up time, unless an island depends on it. */
static double machine_room_down_kw(const struct plant *plant, int index, int64_t waited_ms)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    const struct sim_machine *machine = &plant->machines[index];
    const struct sim_part *part = &machine->parts[0];
    if (!machine->is_delivering || !obeys_setpoints(machine))
        return 0;

    bool holds_island = unit->forms_grid && sim_is_formed_island(&plant->carriers[sim_main_carrier(plant, index)]);
    bool may_stop = plant->view.now_ms - machine->switched_ms >= unit->min_up_ms;
    if (holds_island || may_stop)
        return part->output_kw;

    double ramping_kw = fmax(0, part->ramped_kw - part->target_kw);
    double room_kw = fmax(0, part->output_kw - part->min_kw - ramping_kw);
    return fmin(room_kw, ramp_reach_kw(unit->ramp_down_kw_per_h, waited_ms));
}

static double storage_room_kw(const struct plant *plant, int index, bool upwards)
{
    const struct sim_storage *state = &plant->storages[index];
    if (state->fault != FAULT_NONE)
        return 0;

    struct power_range by_level = sim_storage_range_by_level(plant, index, true, SUSTAIN_MS);
    double power_kw = plant->view.storage_kw[index];
    if (upwards)
        return fmin(by_level.max_kw, state->max_discharge_kw) - power_kw;
    return power_kw - fmax(by_level.min_kw, -state->max_charge_kw);
}

double sim_spare_supply_kw(const struct plant *plant, int carrier, int64_t waited_ms)
{
    const struct site *site = plant->site;
    double spare_kw = -plant->carriers[carrier].shortfall_kw;

    for (int i = 0; i < site->network_count; i++) {
        if (site->networks[i].carrier == carrier && plant->networks[i].connected)
            spare_kw += plant->networks[i].max_import.value - plant->view.network_kw[i];
    }
    for (int i = 0; i < site->renewable_count; i++) {
        if (site->renewables[i].carrier == carrier)
            spare_kw += sim_renewable_available_kw(plant, i) - plant->view.renewable_kw[i];
    }
    for (int i = 0; i < site->storage_count; i++) {
        if (site->storages[i].carrier == carrier)
            spare_kw += storage_room_kw(plant, i, true);
    }
    for (int i = 0; i < site->machine_count; i++) {
        if (sim_main_carrier(plant, i) == carrier)
            spare_kw += machine_room_up_kw(plant, i, waited_ms);
    }
    return spare_kw;
}

/* How much more surplus the carrier could take within all limits. */
static double spare_demand_kw(const struct plant *plant, int carrier, int64_t waited_ms)
{
    const struct site *site = plant->site;
    double spare_kw = plant->carriers[carrier].shortfall_kw;

    for (int i = 0; i < site->network_count; i++) {
        if (site->networks[i].carrier == carrier && plant->networks[i].connected)
            spare_kw += plant->networks[i].max_export.value + plant->view.network_kw[i];
    }
    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        if (renewable->carrier == carrier && renewable->curtailable && renewable->io.limit != NO_POINT)
            spare_kw += plant->view.renewable_kw[i];
    }
    for (int i = 0; i < site->storage_count; i++) {
        if (site->storages[i].carrier == carrier)
            spare_kw += storage_room_kw(plant, i, false);
    }
    for (int i = 0; i < site->machine_count; i++) {
        if (sim_main_carrier(plant, i) == carrier)
            spare_kw += machine_room_down_kw(plant, i, waited_ms);
    }
    return spare_kw;
}

static double sheddable_kw(const struct plant *plant, int carrier)
{
    double total_kw = 0;
    for (int i = 0; i < plant->site->load_count; i++) {
        const struct load *load = &plant->site->loads[i];
        if (load->carrier == carrier && load->io.shed != NO_POINT)
            total_kw += fmax(0, sim_load_kw(plant, i));
    }
    return total_kw;
}

bool sim_spare_can_balance(const struct plant *plant, int carrier, bool is_short, int64_t waited_ms)
{
    static const double rounding_kw = 1e-6;

    if (is_short)
        return sim_spare_supply_kw(plant, carrier, waited_ms) + sheddable_kw(plant, carrier) > -rounding_kw;
    return spare_demand_kw(plant, carrier, waited_ms) > -rounding_kw;
}
