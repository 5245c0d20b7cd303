#include "milp/verify/storages.h"

struct storage_check {
    struct audit *audit;
    int index;
    const struct storage *storage;
    const struct storage_data *data;
    double tolerance_kwh;
};

static double expected_level_kwh(const struct storage *storage, double before_kwh, double power_kw, double hours)
{
    double drawn_kw;
    if (power_kw > 0)
        drawn_kw = power_kw / storage->discharge_efficiency;
    else
        drawn_kw = power_kw * storage->charge_efficiency;

    return before_kwh * pow(1 - storage->loss_per_hour, hours) - hours * drawn_kw;
}

static double limit_kw(const struct storage *storage, enum storage_direction direction, double soc)
{
    if (direction == CHARGING)
        return storage_max_charge_kw(storage, soc);
    return storage_max_discharge_kw(storage, soc);
}

double audit_allowed_power_kw(const struct audit *audit, int storage, enum storage_direction direction, int t)
{
    const struct storage *description = &audit->site->storages[storage];
    const struct soc_limit *limit =
        direction == CHARGING ? &description->charge_limit : &description->discharge_limit;
    const double *socs = audit->plan->storages[storage].soc;
    double first_soc = t > 0 ? socs[t - 1] : audit->problem->state.storages[storage].soc;
    double allowed_kw = audit->problem->storages[storage].allowed_kw[direction][t];
    if (limit->count == 0)
        return allowed_kw;

    allowed_kw = fmin(allowed_kw, limit_kw(description, direction, first_soc));
    allowed_kw = fmin(allowed_kw, limit_kw(description, direction, socs[t]));

    double low_soc = direction == CHARGING ? first_soc : socs[t];
    double high_soc = direction == CHARGING ? socs[t] : first_soc;
    for (int i = 0; i < limit->count; i++)
        if (limit->socs[i] > low_soc && limit->socs[i] < high_soc)
            allowed_kw = fmin(allowed_kw, limit->powers_kw[i]);
    return allowed_kw;
}

static void check_physics(const struct storage_check *check, int t, double power_kw, double before_kwh,
                          double level_kwh)
{
    const struct storage_data *data = check->data;
    const char *name = check->storage->name;
    double hours = check->audit->problem->steps[t].hours;

    double max_charge_kw = audit_allowed_power_kw(check->audit, check->index, CHARGING, t);
    double max_discharge_kw = audit_allowed_power_kw(check->audit, check->index, DISCHARGING, t);
    double excess_kw = distance_outside(power_kw, -max_charge_kw, max_discharge_kw);
    audit_hard_rule(check->audit, "store_power", name, t, excess_kw, TOLERANCE_KW);

    double error_kwh = fabs(level_kwh - expected_level_kwh(check->storage, before_kwh, power_kw, hours));
    audit_hard_rule(check->audit, "level", name, t, error_kwh, check->tolerance_kwh);

    double excess_kwh = distance_outside(level_kwh, data->floor_kwh[t], data->ceiling_kwh);
    audit_hard_rule(check->audit, "no_worse", name, t, excess_kwh, check->tolerance_kwh);
}

/* This is the site's range. Using the margin that the control loop keeps inside it is no violation. */
static void check_range(const struct storage_check *check, int t, double level_kwh)
{
    const struct storage *storage = check->storage;
    double under_kwh = storage->min_soc * storage->capacity_kwh - level_kwh;
    double over_kwh = level_kwh - storage->max_soc * storage->capacity_kwh;

    audit_soft_rule(check->audit, RULE_MIN_SOC, storage->name, t, under_kwh, check->tolerance_kwh);
    audit_soft_rule(check->audit, RULE_MAX_SOC, storage->name, t, over_kwh, check->tolerance_kwh);
}

static void check_targets(const struct storage_check *check, int t, double before_kwh, double level_kwh)
{
    for (int i = 0; i < check->data->target_count; i++) {
        const struct level_target *target = &check->data->targets[i];
        if (target->step != t)
            continue;

        double reached_kwh = before_kwh + target->share * (level_kwh - before_kwh);
        double miss_kwh = target->level_kwh - reached_kwh;
        if (target->exact)
            miss_kwh = fabs(miss_kwh);
        audit_soft_rule(check->audit, RULE_SOC_TARGET, check->storage->name, t, miss_kwh, check->tolerance_kwh);
    }
}

void audit_storage(struct audit *audit, int storage)
{
    const struct problem *problem = audit->problem;
    const struct storage_plan *plan = &audit->plan->storages[storage];
    double capacity_kwh = audit->site->storages[storage].capacity_kwh;
    const struct storage_check check = {.audit = audit,
                                        .index = storage,
                                        .storage = &audit->site->storages[storage],
                                        .data = &problem->storages[storage],
                                        .tolerance_kwh = TOLERANCE_SOC * fmax(1, capacity_kwh)};

    double level_kwh = check.data->initial_kwh;
    for (int t = 0; t < problem->step_count; t++) {
        double before_kwh = level_kwh;
        level_kwh = plan->soc[t] * capacity_kwh;

        check_physics(&check, t, plan->power_kw[t], before_kwh, level_kwh);
        if (!problem->state.storages[storage].unavailable)
            check_range(&check, t, level_kwh);
        check_targets(&check, t, before_kwh, level_kwh);
    }

    if (!isnan(check.data->final_kwh)) {
        int last = problem->step_count - 1;
        double short_kwh = check.data->final_kwh - level_kwh;
        audit_soft_rule(audit, RULE_FINAL_SOC, check.storage->name, last, short_kwh, check.tolerance_kwh);
    }
}
