#include "tools/sim/plant/physics/balance.h"

#include "tools/sim/plant/physics/backlog.h"
#include "tools/sim/plant/physics/machine.h"
#include "tools/sim/plant/physics/regulation.h"
#include "tools/sim/plant/physics/renewable.h"
#include "tools/sim/plant/physics/storage.h"

/* Balancing one carrier moves others. A chain of carriers settles in one pass for each link, and a ring nearly. */
enum { MAX_REGULATION_PASSES = 12 };

void sim_balance_init(struct plant *plant)
{
    const struct site *site = plant->site;

    for (int i = 0; i < site->carrier_count; i++)
        plant->carriers[i].slack_network = NO_NETWORK;
    for (int i = 0; i < site->network_count; i++)
        sim_balance_connect(plant, i, true);
    for (int i = 0; i < site->load_count; i++) {
        plant->carriers[site->loads[i].carrier].load_count++;
        plant->loads[i].factor = 1;
    }
}

void sim_balance_connect(struct plant *plant, int network, bool connected)
{
    const struct site *site = plant->site;
    int carrier_index = site->networks[network].carrier;
    struct sim_carrier *carrier = &plant->carriers[carrier_index];

    plant->networks[network].connected = connected;

    carrier->slack_network = NO_NETWORK;
    for (int i = 0; i < site->network_count; i++) {
        if (site->networks[i].carrier == carrier_index && plant->networks[i].connected)
            carrier->slack_network = i;
    }

    carrier->islanded = carrier->slack_network == NO_NETWORK;
    sim_backlog_set(plant, carrier_index, 0);
}

static void add_load_flow(struct plant *plant, int index)
{
    int carrier = plant->site->loads[index].carrier;
    double load_kw = sim_load_kw(plant, index);

    sim_add_flow(plant, carrier, -load_kw);
    plant->carriers[carrier].load_kw += fmax(0, load_kw);
}

static void add_unmetered_losses(struct plant *plant, int index)
{
    const struct imperfections *errors = &plant->imperfections[SIM_CARRIER][index];
    struct sim_carrier *carrier = &plant->carriers[index];

    carrier->demand_kw += errors->losses * carrier->load_kw + errors->fixed_losses_kw * carrier->served_share;
}

/* Sums the flows of everything but the networks. */
static void sum_asset_flows(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;

    for (int i = 0; i < site->carrier_count; i++) {
        plant->carriers[i].load_kw = 0;
        plant->carriers[i].demand_kw = 0;
        plant->carriers[i].supply_kw = 0;
    }

    for (int i = 0; i < site->load_count; i++)
        add_load_flow(plant, i);
    for (int i = 0; i < site->renewable_count; i++)
        sim_renewable_add_flow(plant, i);
    for (int i = 0; i < site->storage_count; i++)
        sim_storage_add_flow(plant, i, step_ms);
    for (int i = 0; i < site->machine_count; i++)
        sim_machine_add_flows(plant, i);

    for (int i = 0; i < site->carrier_count; i++) {
        add_unmetered_losses(plant, i);
        plant->carriers[i].shortfall_kw = plant->carriers[i].demand_kw - plant->carriers[i].supply_kw;
    }
}

/* Sums the flows, with those of the equipment that regulates itself. */
static void sum_regulated_flows(struct plant *plant, int64_t step_ms)
{
    sim_regulation_reset(plant);
    sum_asset_flows(plant, step_ms);

    bool is_settled = false;
    for (int pass = 0; pass < MAX_REGULATION_PASSES && !is_settled; pass++) {
        is_settled = true;
        for (int i = 0; i < plant->site->carrier_count; i++) {
            bool changed = sim_regulation_balance(plant, i, step_ms);
            if (changed) {
                sum_asset_flows(plant, step_ms);
                is_settled = false;
            }
        }
    }
}

/* Each network takes what it can within its limits. The slack network takes all the rest, even beyond its limits,
 * unless that is a surplus which the carrier can dump. */
static double network_import_kw(const struct plant *plant, int index)
{
    const struct sim_network *network = &plant->networks[index];
    if (!network->connected)
        return 0;

    int carrier_index = plant->site->networks[index].carrier;
    const struct sim_carrier *carrier = &plant->carriers[carrier_index];
    bool can_dump = carrier->shortfall_kw < 0 && plant->site->carriers[carrier_index].dump;
    if (index == carrier->slack_network && !can_dump)
        return carrier->shortfall_kw;

    return clamp(carrier->shortfall_kw, -network->max_export.value, network->max_import.value);
}

static void draw_on_network(struct plant *plant, int index)
{
    double import_kw = network_import_kw(plant, index);

    plant->carriers[plant->site->networks[index].carrier].shortfall_kw -= import_kw;
    plant->view.network_kw[index] = import_kw;
    plant->view.buy_price[index] = plant->networks[index].buy.value;
}

void sim_balance_solve(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;

    if (plant->has_regulators)
        sum_regulated_flows(plant, step_ms);
    else
        sum_asset_flows(plant, step_ms);

    for (int i = 0; i < site->network_count; i++)
        draw_on_network(plant, i);
    for (int i = 0; i < site->storage_count; i++) {
        const struct sim_carrier *carrier = &plant->carriers[site->storages[i].carrier];
        if (carrier->islanded && !carrier->has_formers)
            sim_storage_form_grid(plant, i, step_ms);
    }

    for (int i = 0; i < site->load_count; i++)
        plant->view.load_kw[i] = sim_backlog_metered_load_kw(plant, i);
}
