#include "tools/sim/plant/physics/balance.h"

#include "tools/sim/plant/physics/machine.h"
#include "tools/sim/plant/physics/storage.h"

/* Loads make up a backlog over this many times the inertia, so a full backlog adds a fifth to demand. */
enum { RECOVERY_INERTIAS = 5 };

void sim_balance_init(struct plant *plant)
{
    const struct site *site = plant->site;

    for (int i = 0; i < site->carrier_count; i++)
        plant->carriers[i].slack_network = NO_NETWORK;
    for (int i = 0; i < site->network_count; i++)
        sim_balance_connect(plant, i, true);
    for (int i = 0; i < site->load_count; i++)
        plant->carriers[site->loads[i].carrier].load_count++;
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
    carrier->backlog_kwh = 0;
}

static void add_load_flow(struct plant *plant, int index)
{
    int carrier = plant->site->loads[index].carrier;
    double load_kw = sim_load_kw(plant, index);

    sim_add_flow(plant, carrier, -load_kw);
    plant->carriers[carrier].load_kw += fmax(0, load_kw);
}

/* power = min(available, limit, rating) */
static void add_renewable_flow(struct plant *plant, int index)
{
    const struct renewable *renewable = &plant->site->renewables[index];
    const struct sim_renewable *state = &plant->renewables[index];

    double limit_kw = renewable->max_power_kw;
    if (renewable->curtailable)
        limit_kw = fmin(fmax(0, state->limit_kw), limit_kw);

    plant->view.renewable_kw[index] = fmin(state->available.value, limit_kw);
    sim_add_flow(plant, renewable->carrier, plant->view.renewable_kw[index]);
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
        add_renewable_flow(plant, i);
    for (int i = 0; i < site->storage_count; i++)
        sim_storage_add_flow(plant, i, step_ms);
    for (int i = 0; i < site->machine_count; i++)
        sim_machine_add_flows(plant, i);

    for (int i = 0; i < site->carrier_count; i++)
        plant->carriers[i].shortfall_kw = plant->carriers[i].demand_kw - plant->carriers[i].supply_kw;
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

/* What the load asks for: its own power, and its share of making up the carrier's backlog. */
static double load_with_recovery_kw(const struct plant *plant, int index)
{
    const struct sim_carrier *carrier = &plant->carriers[plant->site->loads[index].carrier];

    /* A controller could not follow a recovery that is faster than its own periods. */
    int64_t recovery_ms = max_i64(RECOVERY_INERTIAS * plant->site->simulation.inertia_ms, plant->grace_ms);
    double recovery_kw = 0;
    if (carrier->demand_kw > 0)
        recovery_kw = carrier->backlog_kwh / hours_of(recovery_ms);

    /* A buffered surplus reduces a load, but never turns it into a source. */
    double load_kw = sim_load_kw(plant, index);
    return fmax(load_kw + sim_load_share(plant, index) * recovery_kw, fmin(load_kw, 0));
}

void sim_balance_solve(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;

    sum_asset_flows(plant, step_ms);

    for (int i = 0; i < site->network_count; i++)
        draw_on_network(plant, i);
    for (int i = 0; i < site->storage_count; i++) {
        if (plant->carriers[site->storages[i].carrier].islanded)
            sim_storage_form_grid(plant, i, step_ms);
    }

    for (int i = 0; i < site->load_count; i++)
        plant->view.load_kw[i] = load_with_recovery_kw(plant, i);
}

/* backlog = backlog before + shortfall x dt, within demand x inertia either way */
static void integrate_backlog(struct plant *plant, int index, int64_t step_ms)
{
    struct sim_carrier *carrier = &plant->carriers[index];
    double buffer_kwh = carrier->demand_kw * hours_of(plant->site->simulation.inertia_ms);

    /* A fall in demand shrinks the buffer, but loses nothing that is already in it. */
    double max_backlog_kwh = fmax(buffer_kwh, carrier->backlog_kwh);
    double min_backlog_kwh = fmin(-buffer_kwh, carrier->backlog_kwh);
    if (plant->site->carriers[index].dump)
        min_backlog_kwh = 0;

    double owed_kwh = carrier->backlog_kwh + carrier->shortfall_kw * hours_of(step_ms);
    carrier->backlog_kwh = clamp(owed_kwh, min_backlog_kwh, max_backlog_kwh);
    carrier->lost_kwh = owed_kwh - carrier->backlog_kwh;
}

void sim_balance_integrate(struct plant *plant, int64_t step_ms)
{
    for (int i = 0; i < plant->site->carrier_count; i++)
        integrate_backlog(plant, i, step_ms);
}
