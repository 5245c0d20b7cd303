/* What a plan costs, from its schedule alone. Machines' own costs are charged as machines.c walks them. */
#include <stdlib.h>

#include "common/number.h"
#include "milp/verify/audit.h"

void audit_charge(struct audit *audit, const char *section, const char *asset, enum cost_kind kind, double amount)
{
    struct plan *plan = audit->plan;
    if (fabs(amount) < 1e-9)
        return;
    plan->cost += amount;
    for (int i = plan->cost_count - 1; i >= 0; i--)
        if (plan->costs[i].asset == asset && plan->costs[i].kind == kind) {
            plan->costs[i].amount += amount;
            return;
        }
    *ARENA_APPEND(&plan->arena, plan->costs, plan->cost_count) = (struct cost_item){section, asset, kind, amount};
}

static void charge_network(struct audit *audit, int index, int t)
{
    const struct network_data *data = &audit->problem->networks[index];
    const char *name = audit->site->networks[index].name;
    double hours = audit->problem->steps[t].hours, import_kwh = audit->plan->networks[index].import_kw[t] * hours;
    audit->plan->co2_kg += import_kwh * data->co2_kg_per_kwh[t];
    audit_charge(audit, "networks", name, COST_PURCHASES, import_kwh * data->buy[t]);
    audit_charge(audit, "networks", name, COST_SALES,
                 -audit->plan->networks[index].export_kw[t] * hours * data->sell[t]);
    audit_charge(audit, "networks", name, COST_CO2,
                 import_kwh * data->co2_kg_per_kwh[t] * audit->problem->co2_price[t]);
}

static void charge_peak(struct audit *audit, const struct peak *peak)
{
    const struct network *network = &audit->site->networks[peak->network];
    audit_charge(audit, "networks", network->name, COST_DEMAND_CHARGE,
                 network->charges[peak->charge].price_per_kw * (plan_peak_kw(audit->plan, peak) - peak->so_far_kw));
}

static void charge_reserve(struct audit *audit, int index, int t)
{
    const struct carrier *carrier = &audit->site->carriers[index];
    double short_kw = audit->problem->reserve_kw[index][t];
    for (int i = 0; i < audit->site->machine_count && short_kw > 0; i++) {
        if (!audit->plan->machines[i].on[t])
            continue;
        struct curve_points points = audited_main_curve(audit, i, t);
        if (points.curve->carriers[0] == index)
            short_kw -= curve_max_kw(&points, 0) - audit->plan->machines[i].parts[0].output_kw[t];
    }
    for (int i = 0; i < audit->site->storage_count; i++) {
        const struct storage *storage = &audit->site->storages[i];
        const struct storage_plan *plan = &audit->plan->storages[i];
        double deliverable_kwh =
            (plan->soc[t] - storage->min_soc) * storage->capacity_kwh * storage->discharge_efficiency;
        if (storage->carrier == index)
            short_kw -= clamp(deliverable_kwh / hours_of(carrier->reserve.for_ms), 0,
                              audit->problem->storages[i].max_discharge_kw - plan->power_kw[t]);
    }
    audit_charge(audit, "carriers", carrier->name, COST_RESERVE_SHORTFALL,
                 fmax(0, short_kw) * carrier->reserve.shortfall_cost * audit->problem->steps[t].hours);
}

struct exporter {
    double incentive; /* first, so that number_compare() sorts by it */
    double output_kw;
    const char *section, *name;
};

/* The export is credited to the best-paid sources first. */
static void charge_export_incentives(struct audit *audit, int carrier, int t, struct exporter *exporters)
{
    const struct site *site = audit->site;
    double export_kw = 0;
    size_t count = 0;
    for (int i = 0; i < site->network_count; i++)
        export_kw += site->networks[i].carrier == carrier ? audit->plan->networks[i].export_kw[t] : 0;
    for (int i = 0; i < site->renewable_count && export_kw > 0; i++)
        if (site->renewables[i].carrier == carrier)
            exporters[count++] =
                (struct exporter){audit->problem->renewables[i].incentive.export[t], audit -> plan -> used_kw[i][t],
                                  "renewables", site->renewables[i].name};
    for (int i = 0; i < site->machine_count && export_kw > 0; i++)
        if (audit->plan->machines[i].on[t] && audited_main_curve(audit, i, t).curve->carriers[0] == carrier)
            exporters[count++] = (struct exporter){
                audit->problem->units[site->machines[i].unit].incentive.export[t],
                audit -> plan -> machines[i].parts[0].output_kw[t], "units", site_unit_of(site, i)->name};
    qsort(exporters, count, sizeof *exporters, number_compare);
    while (count--) {
        double credited_kw = clamp(exporters[count].output_kw, 0, export_kw);
        export_kw -= credited_kw;
        audit_charge(audit, exporters[count].section, exporters[count].name, COST_INCENTIVES,
                     -credited_kw * exporters[count].incentive * audit->problem->steps[t].hours);
    }
}

void audit_money(struct audit *audit)
{
    const struct site *site = audit->site;
    const struct problem *problem = audit->problem;
    const struct plan *plan = audit->plan;
    struct exporter *exporters = NEW_ARRAY(struct exporter, site->renewable_count + site->machine_count);
    for (int t = 0; t < problem->step_count; t++) {
        double hours = problem->steps[t].hours;
        for (int i = 0; i < site->network_count; i++)
            charge_network(audit, i, t);
        for (int i = 0; i < site->load_count; i++)
            audit_charge(audit, "loads", site->loads[i].name, COST_UNSERVED,
                         plan->unserved_kw[i][t] * hours * site->loads[i].unserved_cost);
        for (int i = 0; i < site->renewable_count; i++)
            audit_charge(audit, "renewables", site->renewables[i].name, COST_INCENTIVES,
                         -plan->used_kw[i][t] * hours * problem->renewables[i].incentive.generation[t]);
        for (int i = 0; i < site->storage_count; i++)
            audit_charge(audit, "storages", site->storages[i].name, COST_WEAR,
                         fmax(0, plan->storages[i].power_kw[t]) * hours * site->storages[i].wear_cost);
        for (int i = 0; i < site->carrier_count; i++) {
            charge_reserve(audit, i, t);
            charge_export_incentives(audit, i, t, exporters);
        }
    }
    free(exporters);
    for (int i = 0; i < problem->peak_count; i++)
        charge_peak(audit, &problem->peaks[i]);
    for (int i = 0; i < site->storage_count; i++) {
        double final_kwh = plan->storages[i].soc[problem->step_count - 1] * site->storages[i].capacity_kwh;
        audit_charge(audit, "storages", site->storages[i].name, COST_STORED_ENERGY,
                     (problem->storages[i].initial_kwh - final_kwh) * problem->storages[i].end_value);
    }
}
