#include "milp/plan.h"

#include <math.h>
#include <stdlib.h>

const char *const soft_rule_names[] = {"balance", "min_soc",  "max_soc", "final_soc", "soc_target", "quota",
                                       "co2_cap", "must_run", "min_up",  "ramp",      "revision"};
const char *const soft_rule_units[] = {"kW", "kWh", "kWh", "kWh", "kWh", "kWh", "kg", "h", "h", "kW", "h"};
const char *const cost_kind_names[] = {"purchases",     "sales",    "demand_charge",    "co2",        "starts",
                                       "stops",         "running",  "energy",           "incentives", "wear",
                                       "stored_energy", "unserved", "reserve_shortfall"};

/* Before `values` exists this only counts. */
static double *take(struct plan *plan, int count)
{
    double *first = plan->values ? plan->values + plan->value_count : NULL;
    plan->value_count += (size_t)count;
    return first;
}

static void lay_out_machine(struct plan *plan, int index)
{
    const struct site *site = plan->problem->site;
    const struct unit *unit = site_unit_of(site, index);
    struct machine_plan *machine = &plan->machines[index];
    int steps = plan->problem->step_count;
    machine->on = take(plan, steps);
    machine->revision_step = take(plan, plan->problem->machines[index].task_count);
    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        if (unit_touches(unit, carrier))
            machine->flow_kw[carrier] = take(plan, steps);
    for (int part = 0; part < unit->part_count; part++) {
        machine->parts[part].mode = take(plan, steps);
        machine->parts[part].output_kw = take(plan, steps);
        machine->parts[part].second_kw = take(plan, steps);
    }
}

static void lay_out(struct plan *plan)
{
    const struct site *site = plan->problem->site;
    int steps = plan->problem->step_count;
    plan->value_count = 0;
    for (int i = 0; i < site->network_count; i++) {
        plan->networks[i].import_kw = take(plan, steps);
        plan->networks[i].export_kw = take(plan, steps);
    }
    for (int i = 0; i < site->carrier_count; i++) {
        plan->carriers[i].dumped_kw = take(plan, steps);
        plan->carriers[i].price = take(plan, steps);
    }
    for (int i = 0; i < site->storage_count; i++) {
        plan->storages[i].power_kw = take(plan, steps);
        plan->storages[i].soc = take(plan, steps);
        plan->storages[i].value = take(plan, steps);
    }
    for (int i = 0; i < site->load_count; i++)
        plan->unserved_kw[i] = take(plan, steps);
    for (int i = 0; i < site->renewable_count; i++)
        plan->used_kw[i] = take(plan, steps);
    for (int i = 0; i < site->machine_count; i++)
        lay_out_machine(plan, i);
}

struct plan *plan_create(const struct problem *problem)
{
    const struct site *site = problem->site;
    struct plan *plan = NEW(struct plan);
    plan->problem = problem;
    plan->networks = ARENA_ARRAY(&plan->arena, struct network_plan, site->network_count);
    plan->carriers = ARENA_ARRAY(&plan->arena, struct carrier_plan, site->carrier_count);
    plan->storages = ARENA_ARRAY(&plan->arena, struct storage_plan, site->storage_count);
    plan->machines = ARENA_ARRAY(&plan->arena, struct machine_plan, site->machine_count);
    plan->unserved_kw = ARENA_ARRAY(&plan->arena, double *, site->load_count);
    plan->used_kw = ARENA_ARRAY(&plan->arena, double *, site->renewable_count);
    lay_out(plan);
    plan->values = ARENA_ARRAY(&plan->arena, double, plan->value_count);
    lay_out(plan);
    return plan;
}

void plan_destroy(struct plan *plan)
{
    if (plan)
        arena_release(&plan->arena);
    free(plan);
}

double plan_bound(const struct plan *plan)
{
    return fmin(plan->header.bound, plan->cost);
}

double plan_peak_kw(const struct plan *plan, const struct peak *peak)
{
    double peak_kw = peak->so_far_kw;
    for (int i = 0; i < peak->interval_count; i++) {
        const struct metered_interval *interval = &peak->intervals[i];
        double mean_kw = interval->known_kw;
        for (int j = 0; j < interval->step_count; j++)
            mean_kw += interval->weights[j] * plan->networks[peak->network].import_kw[interval->first_step + j];
        peak_kw = fmax(peak_kw, mean_kw);
    }
    return peak_kw;
}

double plan_budget_use(const struct plan *plan, const struct budget *budget)
{
    bool co2 = budget->network == ALL_NETWORKS_CO2;
    double total = 0;
    for (int i = 0; i < plan->problem->site->network_count; i++)
        for (int t = 0; t < plan->problem->step_count && (co2 || i == budget->network); t++)
            total += plan->networks[i].import_kw[t] * step_overlap_hours(&plan->problem->steps[t], budget->span) *
                     (co2 ? plan->problem->networks[i].co2_kg_per_kwh[t] : 1);
    return total;
}
