/* Each carrier's balance: its networks take up the difference, or else its inertia does. */
#include "tools/sim/plant/state.h"

/* Load meters ask for a backlog over this many times the inertia, so a full one adds a fifth to demand. */
enum { RECOVERY_INERTIAS = 5 };

void sim_carriers_create(struct plant *plant)
{
    const struct site *site = plant->site;
    for (int i = 0; i < site->carrier_count; i++)
        plant->carriers[i].last_network = -1;
    for (int i = 0; i < site->network_count; i++)
        plant_connect(plant, i, true);
    for (int i = 0; i < site->load_count; i++)
        plant->carriers[site->loads[i].carrier].load_count++;
}

static void add_asset_flows(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;
    for (int i = 0; i < site->load_count; i++) {
        sim_add_flow(plant, site->loads[i].carrier, -sim_load_kw(plant, i));
        plant->carriers[site->loads[i].carrier].load_kw += fmax(0, sim_load_kw(plant, i));
    }
    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        double limit_kw = renewable->curtailable ? fmax(0, plant->renewables[i].limit_kw) : INFINITY;
        plant->view.renewable_kw[i] =
            fmin(plant->renewables[i].available.value, fmin(limit_kw, renewable->max_power_kw));
        sim_add_flow(plant, renewable->carrier, plant->view.renewable_kw[i]);
    }
    for (int i = 0; i < site->storage_count; i++)
        sim_storage_add_flow(plant, i, step_ms);
    for (int i = 0; i < site->machine_count; i++)
        sim_machine_add_flows(plant, i);
}

static void draw_on_network(struct plant *plant, int index)
{
    const struct sim_network *network = &plant->networks[index];
    int carrier_index = plant->site->networks[index].carrier;
    struct sim_carrier *carrier = &plant->carriers[carrier_index];
    bool dumps = carrier->short_kw < 0 && plant->site->carriers[carrier_index].dump;
    double import_kw = index == carrier->last_network && !dumps
                           ? carrier->short_kw
                           : clamp(carrier->short_kw, -network->max_export.value, network->max_import.value);
    import_kw = network->connected ? import_kw : 0;
    carrier->short_kw -= import_kw;
    plant->view.network_kw[index] = import_kw;
    plant->view.buy_price[index] = network->buy.value;
}

static double load_share(const struct plant *plant, int load)
{
    const struct sim_carrier *carrier = &plant->carriers[plant->site->loads[load].carrier];
    return carrier->load_kw > 0 ? fmax(0, sim_load_kw(plant, load)) / carrier->load_kw : 1.0 / carrier->load_count;
}

static void meter_load(struct plant *plant, int index)
{
    const struct sim_carrier *carrier = &plant->carriers[plant->site->loads[index].carrier];
    /* A controller could not follow a recovery that is faster than its own periods. */
    int64_t recovery_ms = max_i64(RECOVERY_INERTIAS * plant->site->simulation.inertia_ms, plant->grace_ms);
    double extra_kw = carrier->demand_kw > 0 ? carrier->backlog_kwh / hours_of(recovery_ms) : 0;
    double load_kw = sim_load_kw(plant, index);
    plant->view.load_kw[index] = fmax(load_kw + load_share(plant, index) * extra_kw, fmin(load_kw, 0));
}

void sim_carriers_balance(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;
    for (struct sim_carrier *carrier = plant->carriers; carrier < plant->carriers + site->carrier_count; carrier++)
        carrier->load_kw = carrier->demand_kw = carrier->supply_kw = 0;
    add_asset_flows(plant, step_ms);
    for (struct sim_carrier *carrier = plant->carriers; carrier < plant->carriers + site->carrier_count; carrier++)
        carrier->short_kw = carrier->demand_kw - carrier->supply_kw;
    for (int i = 0; i < site->network_count; i++)
        draw_on_network(plant, i);
    for (int i = 0; i < site->storage_count; i++)
        if (plant->carriers[site->storages[i].carrier].islanded)
            sim_storage_form_grid(plant, i, step_ms);
    for (int i = 0; i < site->load_count; i++)
        meter_load(plant, i);
}

/* A shortage falls on all of a carrier's loads alike. Where it has none, it starves machines, and is priced as the
 * site's dearest load. */
static double unserved_cost_per_kwh(const struct plant *plant, int carrier)
{
    double mean = 0, dearest = 0;
    for (int i = 0; i < plant->site->load_count; i++) {
        const struct load *load = &plant->site->loads[i];
        mean += load->carrier == carrier ? load_share(plant, i) * load->unserved_cost : 0;
        dearest = fmax(dearest, load->unserved_cost);
    }
    return plant->carriers[carrier].load_count ? mean : dearest;
}

void sim_carrier_pass(struct plant *plant, int index, int64_t step_ms)
{
    struct sim_carrier *carrier = &plant->carriers[index];
    struct carrier_audit *audit = &plant->audit.carriers[index];
    bool dumps = plant->site->carriers[index].dump;
    double buffer_kwh = carrier->demand_kw * hours_of(plant->site->simulation.inertia_ms);
    double owed_kwh = carrier->backlog_kwh + carrier->short_kw * hours_of(step_ms);
    /* A fall in demand shrinks the buffer, but loses nothing that is already in it. */
    carrier->backlog_kwh = clamp(owed_kwh, dumps ? 0 : fmin(-buffer_kwh, carrier->backlog_kwh),
                                 fmax(buffer_kwh, carrier->backlog_kwh));
    double lost_kwh = owed_kwh - carrier->backlog_kwh;
    if (lost_kwh > 0) {
        audit->unserved_kwh += lost_kwh;
        plant->audit.cost[PLANT_UNSERVED] += lost_kwh * unserved_cost_per_kwh(plant, index);
    } else {
        *(dumps ? &audit->dumped_kwh : &audit->spilled_kwh) -= lost_kwh;
    }
    audit->load_kwh += carrier->load_kw * hours_of(step_ms);
    audit->worst_backlog_kwh = fmax(audit->worst_backlog_kwh, carrier->backlog_kwh);
}
