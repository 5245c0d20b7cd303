#include "tools/sim/plant/audit/energy.h"

void sim_energy_restart(struct plant *plant)
{
    for (int i = 0; i < plant->site->storage_count; i++) {
        plant->audit.storages[i].initial_kwh = plant->storages[i].level_kwh;
        plant->audit.storages[i].final_kwh = plant->storages[i].level_kwh;
    }
}

static double highest_unserved_cost_per_kwh(const struct site *site)
{
    double highest = 0;
    for (int i = 0; i < site->load_count; i++)
        highest = fmax(highest, site->loads[i].unserved_cost);
    return highest;
}

/* A shortage falls on a carrier's loads in proportion to their power. On a carrier without loads it starves
 * machines, and is priced like the site's most expensive load. */
static double shortage_cost_per_kwh(const struct plant *plant, int carrier)
{
    const struct site *site = plant->site;
    if (plant->carriers[carrier].load_count == 0)
        return highest_unserved_cost_per_kwh(site);

    double mean = 0;
    for (int i = 0; i < site->load_count; i++) {
        if (site->loads[i].carrier == carrier)
            mean += sim_load_share(plant, i) * site->loads[i].unserved_cost;
    }
    return mean;
}

/* A load goes without while it is shed, in a blackout, or when its header has drifted far. */
static void record_shed_load(struct plant *plant, int index, double hours)
{
    const struct load *load = &plant->site->loads[index];
    double shed_kwh = fmax(0, sim_load_wanted_kw(plant, index) - sim_load_kw(plant, index)) * hours;

    plant->audit.carriers[load->carrier].unserved_kwh += shed_kwh;
    plant->audit.cost[PLANT_UNSERVED] += shed_kwh * load->unserved_cost;
}

static void record_carrier(struct plant *plant, int index, double hours)
{
    const struct sim_carrier *carrier = &plant->carriers[index];
    struct carrier_audit *audit = &plant->audit.carriers[index];

    if (carrier->lost_kwh > 0) {
        audit->unserved_kwh += carrier->lost_kwh;
        plant->audit.cost[PLANT_UNSERVED] += carrier->lost_kwh * shortage_cost_per_kwh(plant, index);
    } else if (plant->site->carriers[index].dump) {
        audit->dumped_kwh -= carrier->lost_kwh;
    } else {
        audit->spilled_kwh -= carrier->lost_kwh;
    }

    audit->load_kwh += carrier->load_kw * hours;
    audit->worst_backlog_kwh = fmax(audit->worst_backlog_kwh, carrier->backlog_kwh);
}

void sim_energy_record_step(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;
    double hours = hours_of(step_ms);

    for (int i = 0; i < site->load_count; i++)
        record_shed_load(plant, i, hours);
    for (int i = 0; i < site->carrier_count; i++)
        record_carrier(plant, i, hours);
    for (int i = 0; i < site->storage_count; i++)
        plant->audit.storages[i].final_kwh = plant->storages[i].level_kwh;

    plant->audit.to_ms = plant->view.now_ms + step_ms;
    if (plant->inputs.any_bridged)
        plant->audit.bridged_ms += step_ms;
}
