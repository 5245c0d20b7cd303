/* What the plant's flows cost. Starts, stops and unserved energy are charged where they happen. */
#include <stdlib.h>

#include "tools/sim/plant/state.h"

const char *const plant_cost_names[] = {
    [PLANT_PURCHASES] = "purchases",
    [PLANT_SALES] = "sales",
    [PLANT_DEMAND_CHARGE] = "demand_charge",
    [PLANT_CO2] = "co2",
    [PLANT_STARTS] = "starts",
    [PLANT_STOPS] = "stops",
    [PLANT_RUNNING] = "running",
    [PLANT_ENERGY] = "energy",
    [PLANT_INCENTIVES] = "incentives",
    [PLANT_WEAR] = "wear",
    [PLANT_UNSERVED] = "unserved",
    [PLANT_RESERVE_SHORTFALL] = "reserve_shortfall",
};

struct sim_exporter {
    double cost_per_kwh; /* first, so that number_compare() puts the best paid first */
    double output_kw;
};

double plant_audit_cost(const struct plant_audit *audit)
{
    double cost = 0;
    for (int kind = 0; kind < PLANT_COST_COUNT; kind++)
        cost += audit->cost[kind];
    return cost;
}

void sim_accounts_create(struct plant *plant)
{
    plant->exporters =
        ARENA_ARRAY(&plant->arena, struct sim_exporter, plant->site->renewable_count + plant->site->machine_count);
}

void sim_accounts_restart(struct plant *plant)
{
    const struct site *site = plant->site;
    for (int i = 0; i < site->network_count; i++)
        for (int j = 0; j <= site->networks[i].charge_count; j++) {
            struct demand_charge charge =
                j ? site->networks[i].charges[j - 1] : (struct demand_charge){.when = WINDOW_ALWAYS};
            if (!charge.interval_ms)
                charge.interval_ms = DEFAULT_METERING_MS;
            plant->networks[i].peaks[j] =
                (struct sim_peak){.charge = charge,
                                  .interval.to_ms = -FOREVER_MS,
                                  .billing = period_around(&site->calendar, charge.billing, plant->view.now_ms),
                                  .peak_kw = charge.peak_so_far_kw};
        }
}

static void open_interval(const struct calendar *calendar, struct sim_peak *peak, int64_t now_ms)
{
    peak->interval = interval_around(calendar, peak->charge.interval_ms, now_ms);
    peak->counts = window_holds(calendar, &peak->charge.when, peak->interval.from_ms);
    peak->interval_kwh = 0;
    if (now_ms >= peak->billing.to_ms) {
        peak->billing = period_around(calendar, peak->charge.billing, now_ms);
        peak->peak_kw = 0;
    }
}

int64_t sim_accounts_update(struct plant *plant)
{
    int64_t next_ms = FOREVER_MS;
    for (int i = 0; i < plant->site->network_count; i++)
        for (int j = 0; j <= plant->site->networks[i].charge_count; j++) {
            struct sim_peak *peak = &plant->networks[i].peaks[j];
            if (plant->view.now_ms >= peak->interval.to_ms)
                open_interval(&plant->site->calendar, peak, plant->view.now_ms);
            next_ms = min_i64(next_ms, peak->interval.to_ms);
        }
    return next_ms;
}

/* An interval's mean only grows while it is open, so a new peak is charged as it builds up. */
static double meter_peak(struct sim_peak *peak, double import_kwh)
{
    peak->interval_kwh += import_kwh;
    double rise_kw =
        peak->counts ? fmax(0, peak->interval_kwh / hours_of(peak->charge.interval_ms) - peak->peak_kw) : 0;
    peak->peak_kw += rise_kw;
    return rise_kw * peak->charge.price_per_kw;
}

static void charge_network(struct plant *plant, int index, double hours)
{
    struct sim_network *network = &plant->networks[index];
    struct plant_audit *audit = &plant->audit;
    double net_kwh = plant->view.network_kw[index] * hours, import_kwh = fmax(0, net_kwh),
           export_kwh = import_kwh - net_kwh;
    audit->networks[index].import_kwh += import_kwh;
    audit->networks[index].export_kwh += export_kwh;
    audit->co2_kg += import_kwh * network->co2.value;
    audit->cost[PLANT_CO2] += import_kwh * network->co2.value * plant->co2_price.value;
    audit->cost[PLANT_PURCHASES] += import_kwh * network->buy.value;
    audit->cost[PLANT_SALES] -= export_kwh * network->sell.value;
    for (int i = 0; i <= plant->site->networks[index].charge_count; i++)
        audit->cost[PLANT_DEMAND_CHARGE] += meter_peak(&network->peaks[i], import_kwh);
    audit->networks[index].peak_kw = network->peaks[0].peak_kw;
}

static const struct sim_incentive *machine_incentive(const struct plant *plant, int machine)
{
    return &plant->units[plant->site->machines[machine].unit].incentive;
}

static void charge_machine(struct plant *plant, int index, double hours)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    double output_kwh = plant->machines[index].parts[0].output_kw * hours;
    plant->audit.cost[PLANT_RUNNING] += unit->running_cost_per_h * hours;
    plant->audit.cost[PLANT_ENERGY] += output_kwh * unit->energy_cost_per_kwh;
    plant->audit.cost[PLANT_INCENTIVES] -= output_kwh * machine_incentive(plant, index)->generation.value;
}

static bool runs_for(const struct plant *plant, int machine, int carrier)
{
    return plant->view.running[machine] && plant->machines[machine].parts[0].points.curve->carriers[0] == carrier;
}

/* What is exported counts as coming from the best-paid sources. */
static void credit_export(struct plant *plant, int carrier, double hours)
{
    const struct site *site = plant->site;
    double export_kw = 0;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            export_kw -= fmin(0, plant->view.network_kw[i]);
    if (export_kw == 0)
        return;
    struct sim_exporter *first = plant->exporters, *end = first;
    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].carrier == carrier)
            *end++ =
                (struct sim_exporter){-plant->renewables[i].incentive.export.value, plant->view.renewable_kw[i]};
    for (int i = 0; i < site->machine_count; i++)
        if (runs_for(plant, i, carrier))
            *end++ = (struct sim_exporter){-machine_incentive(plant, i)->export.value,
                                           plant->machines[i].parts[0].output_kw};
    qsort(first, (size_t)(end - first), sizeof *first, number_compare);
    for (const struct sim_exporter *source = first; source < end; source++) {
        double share_kw = clamp(source->output_kw, 0, export_kw);
        plant->audit.cost[PLANT_INCENTIVES] += share_kw * hours * source->cost_per_kwh;
        export_kw -= share_kw;
    }
}

static double reserve_held_kw(const struct plant *plant, int carrier)
{
    const struct site *site = plant->site;
    double held_kw = 0, hours = hours_of(site->carriers[carrier].reserve.for_ms);
    for (int i = 0; i < site->machine_count; i++)
        if (runs_for(plant, i, carrier))
            held_kw += plant->machines[i].parts[0].most_kw - plant->machines[i].parts[0].output_kw;
    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        double spare_kwh = fmax(0, plant->storages[i].level_kwh - storage->min_soc * storage->capacity_kwh);
        if (storage->carrier == carrier)
            held_kw += fmin(storage->max_discharge_kw - plant->view.storage_kw[i],
                            spare_kwh * storage->discharge_efficiency / hours);
    }
    return held_kw;
}

void sim_accounts_pass(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;
    double hours = hours_of(step_ms), *cost = plant->audit.cost;
    for (int i = 0; i < site->network_count; i++)
        charge_network(plant, i, hours);
    for (int i = 0; i < site->machine_count; i++)
        if (plant->view.running[i])
            charge_machine(plant, i, hours);
    for (int i = 0; i < site->renewable_count; i++)
        cost[PLANT_INCENTIVES] -=
            plant->view.renewable_kw[i] * hours * plant->renewables[i].incentive.generation.value;
    for (int i = 0; i < site->load_count; i++) {
        double shed_kwh = fmax(0, plant->loads[i].value - sim_load_kw(plant, i)) * hours;
        plant->audit.carriers[site->loads[i].carrier].unserved_kwh += shed_kwh;
        cost[PLANT_UNSERVED] += shed_kwh * site->loads[i].unserved_cost;
    }
    for (int i = 0; i < site->storage_count; i++)
        cost[PLANT_WEAR] += fmax(0, plant->view.storage_kw[i]) * hours * site->storages[i].wear_cost;
    for (int i = 0; i < site->carrier_count; i++) {
        credit_export(plant, i, hours);
        double reserve_kw = plant->carriers[i].islanded ? plant->carriers[i].islanded_reserve.value
                                                        : plant->carriers[i].reserve.value;
        if (reserve_kw > 0)
            cost[PLANT_RESERVE_SHORTFALL] +=
                fmax(0, reserve_kw - reserve_held_kw(plant, i)) * hours * site->carriers[i].reserve.shortfall_cost;
    }
}
