/* What a carrier needs, what its networks allow, and the curtailment of its renewables. */
#include "tools/sim/plant/local/loop_private.h"

double local_net_demand_kw(const struct plant *plant, int carrier)
{
    const struct site *site = plant->site;
    const struct imperfections *errors = &plant->imperfections[SIM_CARRIER][carrier];
    double demand_kw = errors->fixed_losses_kw;

    for (int i = 0; i < site->load_count; i++) {
        if (site->loads[i].carrier == carrier && plant->loads[i].shed_command == 0)
            demand_kw += (1 + errors->losses) * sim_load_wanted_kw(plant, i);
    }

    for (int i = 0; i < site->renewable_count; i++) {
        if (site->renewables[i].carrier == carrier)
            demand_kw -= sim_renewable_available_kw(plant, i);
    }

    for (int i = 0; i < site->machine_count; i++)
        demand_kw -= local_machine(plant, i)->flows_kw[carrier];
    return demand_kw;
}

static double sum_of_limits_kw(const struct plant *plant, int carrier, bool of_import)
{
    double limit_kw = 0;

    for (int i = 0; i < plant->site->network_count; i++) {
        const struct sim_network *network = &plant->networks[i];
        if (plant->site->networks[i].carrier == carrier && network->connected)
            limit_kw += of_import ? network->max_import.value : network->max_export.value;
    }
    return limit_kw;
}

double local_max_import_kw(const struct plant *plant, int carrier)
{
    return sum_of_limits_kw(plant, carrier, true);
}

double local_max_export_kw(const struct plant *plant, int carrier)
{
    return sum_of_limits_kw(plant, carrier, false);
}

static bool can_be_curtailed(const struct renewable *renewable, int carrier)
{
    return renewable->carrier == carrier && renewable->curtailable;
}

double local_curtailable_kw(const struct plant *plant, int carrier)
{
    double power_kw = 0;

    for (int i = 0; i < plant->site->renewable_count; i++) {
        if (can_be_curtailed(&plant->site->renewables[i], carrier))
            power_kw += fmax(0, sim_renewable_available_kw(plant, i));
    }
    return power_kw;
}

void local_curtail(struct plant *plant, int carrier, double surplus_kw)
{
    double curtailable_kw = local_curtailable_kw(plant, carrier);

    for (int i = 0; i < plant->site->renewable_count; i++) {
        const struct renewable *renewable = &plant->site->renewables[i];
        if (!can_be_curtailed(renewable, carrier))
            continue;

        /* Without a surplus the limit is still set, to the room that is left. It then holds as a cloud passes. */
        double limit_kw = renewable->max_power_kw;
        double available_kw = sim_renewable_available_kw(plant, i);
        if (available_kw > 0)
            limit_kw = available_kw * (1 - surplus_kw / curtailable_kw);

        plant->renewables[i].limit_kw = clamp(limit_kw, 0, renewable->max_power_kw);
    }
}
