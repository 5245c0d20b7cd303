#include "tools/sim/plant/state.h"

void plant_fault_machine(struct plant *plant, int machine, enum equipment_fault fault, double power_kw)
{
    struct sim_machine *state = &plant->machines[machine];
    /* A selector switch hands the machine over as it is, and a trip drops the run command. */
    if (state->fault == FAULT_LOCAL && fault != FAULT_LOCAL) {
        state->run = plant->view.running[machine];
        state->parts[0].setpoint_kw = state->parts[0].target_kw;
    }
    state->run = state->fault == FAULT_TRIP ? 0 : state->run;
    state->fault = fault;
    state->faulty = fault == FAULT_TRIP;
    state->local = fault == FAULT_LOCAL;
    state->run_by_hand = isnan(power_kw) ? plant->view.running[machine] : power_kw > 0;
    state->parts[0].target_kw = isnan(power_kw) ? state->parts[0].target_kw : power_kw;
    for (int i = 0; i < UNIT_MAX_PARTS; i++)
        state->parts[i].aimed = false;
    sim_machine_update(plant, machine);
    plant->view_current = false;
}

void plant_fault_storage(struct plant *plant, int storage, enum equipment_fault fault, double power_kw)
{
    struct sim_storage *state = &plant->storages[storage];
    state->stuck_kw = fault == FAULT_TRIP ? 0 : (isnan(power_kw) ? state->setpoint_kw : power_kw);
    state->setpoint_kw = state->fault == FAULT_LOCAL ? 0 : state->setpoint_kw;
    state->fault = fault;
    state->faulty = fault == FAULT_TRIP;
    state->local = fault == FAULT_LOCAL;
    plant->view_current = false;
}

void plant_set_soc(struct plant *plant, int storage, double soc)
{
    plant->storages[storage].level_kwh = soc * plant->site->storages[storage].capacity_kwh;
    plant->view.soc[storage] = soc;
    plant->view_current = false;
}

void plant_change_series(struct plant *plant, int quantity, double scale, double added_kw)
{
    int loads = plant->site->load_count;
    struct sim_signal *signal =
        quantity < loads ? &plant->loads[quantity] : &plant->renewables[quantity - loads].available;
    signal->scale = scale;
    signal->added = added_kw;
    plant->signals_until_ms = signal->until_ms = -FOREVER_MS;
    plant->view_current = false;
}

void plant_connect(struct plant *plant, int network, bool connected)
{
    const struct site *site = plant->site;
    struct sim_carrier *carrier = &plant->carriers[site->networks[network].carrier];
    plant->networks[network].connected = connected;
    carrier->last_network = -1;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == site->networks[network].carrier && plant->networks[i].connected)
            carrier->last_network = i;
    carrier->islanded = carrier->last_network < 0;
    carrier->backlog_kwh = 0;
    plant->view_current = false;
}
