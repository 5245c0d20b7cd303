#include "milp/plan.h"

#include <math.h>
#include <stdlib.h>

const char *const soft_rule_names[] = {
    [RULE_BALANCE] = "balance",     [RULE_MIN_SOC] = "min_soc",       [RULE_MAX_SOC] = "max_soc",
    [RULE_FINAL_SOC] = "final_soc", [RULE_SOC_TARGET] = "soc_target", [RULE_QUOTA] = "quota",
    [RULE_CO2_CAP] = "co2_cap",     [RULE_MUST_RUN] = "must_run",     [RULE_MIN_UP] = "min_up",
    [RULE_RAMP] = "ramp",           [RULE_REVISION] = "revision",
};

const char *const soft_rule_units[] = {
    [RULE_BALANCE] = "kW",     [RULE_MIN_SOC] = "kWh", [RULE_MAX_SOC] = "kWh", [RULE_FINAL_SOC] = "kWh",
    [RULE_SOC_TARGET] = "kWh", [RULE_QUOTA] = "kWh",   [RULE_CO2_CAP] = "kg",  [RULE_MUST_RUN] = "h",
    [RULE_MIN_UP] = "h",       [RULE_RAMP] = "kW",     [RULE_REVISION] = "h",
};

const char *const cost_kind_names[] = {
    [COST_PURCHASES] = "purchases",
    [COST_SALES] = "sales",
    [COST_DEMAND_CHARGE] = "demand_charge",
    [COST_DEMAND_FLOOR] = "demand_floor",
    [COST_COINCIDENT_PEAK] = "coincident_peak",
    [COST_DEMAND_RESPONSE] = "demand_response",
    [COST_FIXED_CHARGE] = "fixed_charge",
    [COST_MINIMUM_CHARGE] = "minimum_charge",
    [COST_CO2] = "co2",
    [COST_STARTS] = "starts",
    [COST_STOPS] = "stops",
    [COST_RUNNING] = "running",
    [COST_ENERGY] = "energy",
    [COST_INCENTIVES] = "incentives",
    [COST_WEAR] = "wear",
    [COST_STORED_ENERGY] = "stored_energy",
    [COST_UNSERVED] = "unserved",
    [COST_RESERVE_SHORTFALL] = "reserve_shortfall",
};

static const char *const soft_rules[SOFT_RULE_COUNT] = {
    [RULE_BALANCE] = "the balance",
    [RULE_MIN_SOC] = "the minimum level",
    [RULE_MAX_SOC] = "the maximum level",
    [RULE_FINAL_SOC] = "the final level",
    [RULE_SOC_TARGET] = "the target level",
    [RULE_QUOTA] = "the quota",
    [RULE_CO2_CAP] = "the CO2 cap",
    [RULE_MUST_RUN] = "the must-run hours",
    [RULE_MIN_UP] = "the minimum run time",
    [RULE_RAMP] = "the ramp limit",
    [RULE_REVISION] = "the maintenance window",
};

const char *soft_rule_words(enum soft_rule rule)
{
    return soft_rules[rule];
}

/* The next `count` of the plan's values. Before those are allocated, this only counts. */
static double *next_values(struct plan *plan, int count)
{
    size_t first = plan->value_count;
    plan->value_count += (size_t)count;

    if (!plan->values)
        return NULL;
    return plan->values + first;
}

static void lay_out_machine(struct plan *plan, int index)
{
    const struct site *site = plan->problem->site;
    const struct unit *unit = site_unit_of(site, index);
    struct machine_plan *machine = &plan->machines[index];
    int steps = plan->problem->step_count;

    machine->on = next_values(plan, steps);
    machine->revision_step = next_values(plan, plan->problem->machines[index].task_count);

    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        if (unit_uses_carrier(unit, carrier))
            machine->flow_kw[carrier] = next_values(plan, steps);

    for (int part = 0; part < unit->part_count; part++) {
        machine->parts[part].mode = next_values(plan, steps);
        machine->parts[part].output_kw = next_values(plan, steps);
        machine->parts[part].second_kw = next_values(plan, steps);
    }
}

static void lay_out_values(struct plan *plan)
{
    const struct site *site = plan->problem->site;
    int steps = plan->problem->step_count;
    plan->value_count = 0;

    for (int i = 0; i < site->network_count; i++) {
        plan->networks[i].import_kw = next_values(plan, steps);
        plan->networks[i].export_kw = next_values(plan, steps);
    }

    for (int i = 0; i < site->carrier_count; i++) {
        plan->carriers[i].dumped_kw = next_values(plan, steps);
        plan->carriers[i].price = next_values(plan, steps);
    }

    for (int i = 0; i < site->storage_count; i++) {
        plan->storages[i].power_kw = next_values(plan, steps);
        plan->storages[i].soc = next_values(plan, steps);
        plan->storages[i].value = next_values(plan, steps);
    }

    for (int i = 0; i < site->load_count; i++)
        plan->unserved_kw[i] = next_values(plan, steps);
    for (int i = 0; i < site->renewable_count; i++)
        plan->used_kw[i] = next_values(plan, steps);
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

    /* The first pass counts the values, and the second points into them. */
    lay_out_values(plan);
    plan->values = ARENA_ARRAY(&plan->arena, double, plan->value_count);
    lay_out_values(plan);
    return plan;
}

void plan_destroy(struct plan *plan)
{
    if (!plan)
        return;

    arena_release(&plan->arena);
    free(plan);
}

double plan_bound(const struct plan *plan)
{
    return fmin(plan->header.bound, plan->cost);
}

double plan_highest_import_kw(const struct plan *plan, const struct peak *peak)
{
    const double *import_kw = plan->networks[peak->network].import_kw;
    double peak_kw = 0;

    for (int i = 0; i < peak->interval_count; i++) {
        const struct metered_interval *interval = &peak->intervals[i];
        double mean_kw = interval->known_kw;
        for (int j = 0; j < interval->step_count; j++)
            mean_kw += interval->weights[j] * import_kw[interval->first_step + j];

        peak_kw = fmax(peak_kw, mean_kw);
    }
    return peak_kw;
}

double plan_peak_kw(const struct plan *plan, const struct peak *peak)
{
    const struct problem *problem = plan->problem;
    double billed_kw = fmax(peak->so_far_kw, plan_highest_import_kw(plan, peak));

    for (int i = 0; i < problem->peak_count; i++) {
        double share = problem_ratchet_share(problem, &problem->peaks[i], peak);
        if (share > 0)
            billed_kw = fmax(billed_kw, share * plan_highest_import_kw(plan, &problem->peaks[i]));
    }
    return billed_kw;
}

bool plan_has_in_revision(const struct plan *plan, int machine, int t)
{
    const struct problem *problem = plan->problem;
    const struct machine_data *data = &problem->machines[machine];
    const struct unit *unit = site_unit_of(problem->site, machine);

    for (int i = 0; i < data->task_count; i++) {
        int first_step = (int)plan->machines[machine].revision_step[i];
        bool has_begun = first_step >= 0 && first_step <= t;
        if (!has_begun)
            continue;

        int64_t duration_ms = unit->revisions[data->tasks[i].revision].duration_ms;
        if (problem->steps[t].start_ms < problem->steps[first_step].start_ms + duration_ms)
            return true;
    }
    return false;
}

static double import_within_kwh(const struct plan *plan, int network, int t, struct span span)
{
    return plan->networks[network].import_kw[t] * step_overlap_hours(&plan->problem->steps[t], span);
}

double plan_budget_use(const struct plan *plan, const struct budget *budget)
{
    const struct problem *problem = plan->problem;

    if (budget->network != ALL_NETWORKS_CO2) {
        double import_kwh = 0;
        for (int t = 0; t < problem->step_count; t++)
            import_kwh += import_within_kwh(plan, budget->network, t, budget->span);
        return import_kwh;
    }

    double co2_kg = 0;
    for (int i = 0; i < problem->site->network_count; i++)
        for (int t = 0; t < problem->step_count; t++)
            co2_kg += import_within_kwh(plan, i, t, budget->span) * problem->networks[i].co2_kg_per_kwh[t];
    return co2_kg;
}
