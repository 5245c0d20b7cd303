#include "milp/verify/verify.h"

#include "milp/verify/audit.h"

void audit_require(struct audit *audit, const char *rule, const char *asset, int t, double excess, double tolerance)
{
    if (excess <= tolerance || !audit->verdict.accepted)
        return;
    audit->verdict.accepted = false;
    audit->verdict.rule = rule;
    snprintf(audit->verdict.reason, sizeof audit->verdict.reason, "%s breaks the rule '%s' by %.6g at %s", asset,
             rule, excess, timestamp_text(audit->problem->steps[t].start_ms).text);
}

void audit_prefer(struct audit *audit, enum soft_rule rule, const char *asset, int t, double excess,
                  double tolerance)
{
    struct plan *plan = audit->plan;
    if (excess <= tolerance)
        return;
    if (!(plan->header.conceded >> rule & 1))
        audit_require(audit, soft_rule_names[rule], asset, t, excess, tolerance);
    for (struct concession *known = plan->concessions; known && known < plan->concessions + plan->concession_count;
         known++)
        if (known->rule == rule && known->asset == asset) {
            known->amount = fmax(known->amount, excess);
            return;
        }
    *ARENA_APPEND(&plan->arena, plan->concessions, plan->concession_count) =
        (struct concession){rule, asset, t, excess};
}

static void audit_networks(struct audit *audit, int t, double *net_kw)
{
    for (int i = 0; i < audit->site->network_count; i++) {
        const struct network_data *data = &audit->problem->networks[i];
        const char *name = audit->site->networks[i].name;
        double import_kw = audit->plan->networks[i].import_kw[t], export_kw = audit->plan->networks[i].export_kw[t];
        audit_require(audit, "max_import", name, t, outside(import_kw, 0, data->max_import_kw[t]), TOLERANCE_KW);
        audit_require(audit, "max_export", name, t, outside(export_kw, 0, data->max_export_kw[t]), TOLERANCE_KW);
        audit_require(audit, "one_direction", name, t, fmin(import_kw, export_kw), TOLERANCE_KW);
        net_kw[audit->site->networks[i].carrier] += import_kw - export_kw;
    }
}

static void audit_balances(struct audit *audit, int t)
{
    const struct site *site = audit->site;
    const struct plan *plan = audit->plan;
    double net_kw[SITE_MAX_CARRIERS] = {0};
    audit_networks(audit, t, net_kw);
    for (int i = 0; i < site->load_count; i++) {
        double load_kw = audit->problem->load_kw[i][t], unserved_kw = plan->unserved_kw[i][t];
        audit_require(audit, "unserved", site->loads[i].name, t, outside(unserved_kw, 0, fmax(0, load_kw)),
                      TOLERANCE_KW);
        net_kw[site->loads[i].carrier] -= load_kw - unserved_kw;
    }
    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable_data *data = &audit->problem->renewables[i];
        double most_kw = data->available_kw[t], least_kw = data->curtailable && most_kw > 0 ? 0 : most_kw;
        audit_require(audit, "available", site->renewables[i].name, t,
                      outside(plan->used_kw[i][t], least_kw, most_kw), TOLERANCE_KW);
        net_kw[site->renewables[i].carrier] += plan->used_kw[i][t];
    }
    for (int i = 0; i < site->storage_count; i++)
        net_kw[site->storages[i].carrier] += plan->storages[i].power_kw[t];
    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        const char *name = site->carriers[carrier].name;
        double dumped_kw = plan->carriers[carrier].dumped_kw[t];
        for (int i = 0; i < site->machine_count; i++)
            if (plan->machines[i].flow_kw[carrier])
                net_kw[carrier] += plan->machines[i].flow_kw[carrier][t];
        audit_require(audit, "dump", name, t, outside(dumped_kw, 0, site->carriers[carrier].dump ? INFINITY : 0),
                      TOLERANCE_KW);
        audit_prefer(audit, RULE_BALANCE, name, t, fabs(net_kw[carrier] - dumped_kw), TOLERANCE_KW);
    }
}

static void audit_storage(struct audit *audit, int index)
{
    const struct storage *storage = &audit->site->storages[index];
    const struct storage_data *data = &audit->problem->storages[index];
    const struct storage_plan *plan = &audit->plan->storages[index];
    double before_kwh = data->initial_kwh, tolerance_kwh = TOLERANCE_SOC * fmax(1, storage->capacity_kwh);
    for (int t = 0; t < audit->problem->step_count; t++) {
        double hours = audit->problem->steps[t].hours, power_kw = plan->power_kw[t];
        double level_kwh = plan->soc[t] * storage->capacity_kwh;
        double drawn_kwh = hours * (power_kw > 0 ? power_kw / storage->discharge_efficiency
                                                 : power_kw * storage->charge_efficiency);
        double expected_kwh = before_kwh * pow(1 - storage->loss_per_hour, hours) - drawn_kwh;
        audit_require(audit, "store_power", storage->name, t,
                      outside(power_kw, -data->max_charge_kw, data->max_discharge_kw), TOLERANCE_KW);
        audit_require(audit, "level", storage->name, t, fabs(level_kwh - expected_kwh), tolerance_kwh);
        audit_require(audit, "no_worse", storage->name, t,
                      outside(level_kwh, data->floor_kwh[t], data->ceiling_kwh), tolerance_kwh);
        audit_prefer(audit, RULE_MIN_SOC, storage->name, t, storage->min_soc * storage->capacity_kwh - level_kwh,
                     audit->problem->state.storages[index].unavailable ? INFINITY : tolerance_kwh);
        audit_prefer(audit, RULE_MAX_SOC, storage->name, t, level_kwh - storage->max_soc * storage->capacity_kwh,
                     audit->problem->state.storages[index].unavailable ? INFINITY : tolerance_kwh);
        for (const struct level_target *target = data->targets;
             target && target < data->targets + data->target_count; target++) {
            double short_kwh = target->level_kwh - (before_kwh + target->share * (level_kwh - before_kwh));
            if (target->step == t)
                audit_prefer(audit, RULE_SOC_TARGET, storage->name, t, target->exact ? fabs(short_kwh) : short_kwh,
                             tolerance_kwh);
        }
        before_kwh = level_kwh;
    }
    if (!isnan(data->final_kwh))
        audit_prefer(audit, RULE_FINAL_SOC, storage->name, audit->problem->step_count - 1,
                     data->final_kwh - before_kwh, tolerance_kwh);
}

static void audit_budget(struct audit *audit, const struct budget *budget)
{
    bool co2 = budget->network == ALL_NETWORKS_CO2;
    audit_prefer(audit, co2 ? RULE_CO2_CAP : RULE_QUOTA,
                 co2 ? audit->site->name : audit->site->networks[budget->network].name,
                 problem_step_at(audit->problem, budget->span.from_ms),
                 plan_budget_use(audit->plan, budget) - budget->limit, 0.01 + 1e-8 * budget->limit);
}

struct verdict plan_verify(struct plan *plan)
{
    const struct problem *problem = plan->problem;
    struct audit audit = {plan, problem, problem->site, {.accepted = true}};
    plan->cost = plan->co2_kg = 0;
    plan->cost_count = plan->concession_count = 0;
    for (size_t i = 0; i < plan->value_count; i++)
        audit_require(&audit, "finite", "the plan", 0, !isfinite(plan->values[i]), 0);
    for (int i = 0; i < audit.site->machine_count && audit.verdict.accepted; i++)
        audit_machine(&audit, i);
    if (!audit.verdict.accepted)
        return audit.verdict;
    for (int i = 0; i < audit.site->storage_count; i++)
        audit_storage(&audit, i);
    for (int t = 0; t < problem->step_count; t++)
        audit_balances(&audit, t);
    for (int i = 0; i < problem->budget_count; i++)
        audit_budget(&audit, &problem->budgets[i]);
    audit_money(&audit);

    double turnover = 1;
    for (int i = 0; i < plan->cost_count; i++)
        turnover += fabs(plan->costs[i].amount);
    /* A level under the margin or minimum counts as reserve in the model only, at its penalty. */
    double tolerance = 1e-5 * turnover + (plan->header.conceded >> RULE_MIN_SOC & 1 ? INFINITY : 0);
    audit_require(&audit, "claimed_cost", "the plan", 0, plan->cost - plan->header.claimed_cost, tolerance);
    audit_require(&audit, "bound", "the plan", 0, plan->header.bound - plan->cost, 1e-5 * turnover);
    return audit.verdict;
}
