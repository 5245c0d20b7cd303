#include "milp/model/billing.h"

#include "milp/model/machines/flows.h"
#include "milp/model/networks.h"

/* The hedge is a reserve against forecast error setting a new peak. Demand exceeds the forecast's margin in one
 * hour of ten, which is too often in a month of hundreds of hours. So the margin is doubled. */
#define HEDGE_MARGIN_FACTOR 2

/* Storage counts with the power that it could give for this long. */
#define HEDGE_STORAGE_HOURS 1.0

/* The assumed chance, in each hour, that a kW of missing reserve becomes a kW of billed peak. */
#define HEDGE_RISK_PER_H 0.02

/* Later steps will be planned again, with a better forecast. */
#define HEDGE_HORIZON_MS (6 * HOUR_MS)

/* A kWh or kg over a quota counts double, so that a storage's range and targets yield first. */
#define QUOTA_VIOLATION_WEIGHT 2

/* Adds a new column for the export that is credited to one source, at its incentive. */
static void add_credited_export(struct formulation *f, double incentive, int t)
{
    double cost = -incentive * f->problem->steps[t].hours;
    int credited = model_column(&f->model, "credited", COLUMN_CONTINUOUS, 0, INFINITY, cost);
    model_add(&f->model, credited, 1);
}

/* export credited to a source <= its output;  sum of credited export <= the carrier's export */
static void write_export_incentives(struct formulation *f, int carrier, int t)
{
    struct model *model = &f->model;
    int first_credited = model->column_count;

    for (int i = 0; i < f->site->renewable_count; i++) {
        const struct renewable_data *data = &f->problem->renewables[i];
        double incentive = data->incentive.export[t];
        if (f->site->renewables[i].carrier != carrier || incentive == 0 || data->available_kw[t] <= 0)
            continue;

        add_credited_export(f, incentive, t);
        model_add(model, f->used[i][t], -1);
        model_row(model, "credited", -INFINITY, 0);
    }

    for (int i = 0; i < f->group_count; i++) {
        const struct group *group = &f->groups[i];
        double incentive = f->problem->units[group->unit].incentive.export[t];
        if (incentive == 0 || !unit_produces(group_unit(f, group), carrier))
            continue;

        add_credited_export(f, incentive, t);
        add_main_output(f, group, carrier, t, -1);
        model_row(model, "credited", -INFINITY, 0);
    }

    if (model->column_count == first_credited)
        return;

    for (int column = first_credited; column < model->column_count; column++)
        model_add(model, column, 1);
    add_carrier_export(f, carrier, t, -1);
    model_row(model, "exported", -INFINITY, 0);
}

/* import + margin <= peak so far + increase + what storage could give above its minimum + shortfall */
static void write_hedge(struct formulation *f, const struct peak *peak, int increase, int t)
{
    const struct network *network = &f->site->networks[peak->network];
    const struct step *steps = f->problem->steps;
    double margin_kw = HEDGE_MARGIN_FACTOR * f->problem->excess_kw[network->carrier][t];
    if (margin_kw <= 0 || steps[t].start_ms - steps[0].start_ms > HEDGE_HORIZON_MS)
        return;

    model_add(&f->model, f->networks[peak->network].import[t], 1);
    model_add(&f->model, increase, -1);

    double below_minimum_kw = 0;
    for (int i = 0; i < f->site->storage_count; i++) {
        const struct storage *storage = &f->site->storages[i];
        if (storage->carrier != network->carrier || f->problem->storages[i].max_discharge_kw == 0)
            continue;

        double kw_per_kwh = storage->discharge_efficiency / HEDGE_STORAGE_HOURS;
        model_add(&f->model, f->storages[i].level[t], -kw_per_kwh);
        below_minimum_kw += kw_per_kwh * storage->min_soc * storage->capacity_kwh;
    }

    double cost_per_kw = HEDGE_RISK_PER_H * network->charges[peak->charge].price_per_kw * steps[t].hours;
    begin_step(f, t);
    int shortfall = penalty_column(f, RULE_MIN_SOC, INFINITY, cost_per_kw);
    begin_step(f, NO_STEP);

    model_add(&f->model, shortfall, -1);
    model_row(&f->model, "hedge", -INFINITY, peak->so_far_kw - margin_kw - below_minimum_kw);
}

/* each metering interval's mean import <= peak so far + increase */
static void write_demand_charge(struct formulation *f, const struct peak *peak)
{
    const int *import = f->networks[peak->network].import;
    double price_per_kw = f->site->networks[peak->network].charges[peak->charge].price_per_kw;
    bool hedged = f->problem->excess_kw && price_per_kw > 0;
    int last_hedged_step = -1;

    int increase;
    if (f->design)
        increase = f->design->peak[peak->network][peak->charge];
    else
        increase = model_column(&f->model, "peak", COLUMN_CONTINUOUS, 0, INFINITY, price_per_kw);

    for (int i = 0; i < peak->interval_count; i++) {
        const struct metered_interval *interval = &peak->intervals[i];
        for (int j = 0; j < interval->step_count; j++)
            model_add(&f->model, import[interval->first_step + j], interval->weights[j]);
        model_add(&f->model, increase, -1);
        model_row(&f->model, "peak", -INFINITY, peak->so_far_kw - interval->known_kw);

        if (hedged && interval->first_step > last_hedged_step) {
            write_hedge(f, peak, increase, interval->first_step);
            last_hedged_step = interval->first_step;
        }
    }
}

/* energy imported, or its CO2, within the span - violation <= limit */
static void write_budget(struct formulation *f, const struct budget *budget)
{
    struct model *model = &f->model;
    bool is_co2 = budget->network == ALL_NETWORKS_CO2;

    for (int t = 0; t < f->problem->step_count; t++) {
        double hours = step_overlap_hours(&f->problem->steps[t], budget->span);
        if (!is_co2) {
            model_add(model, f->networks[budget->network].import[t], hours);
            continue;
        }
        for (int i = 0; i < f->site->network_count; i++)
            model_add(model, f->networks[i].import[t], hours * f->problem->networks[i].co2_kg_per_kwh[t]);
    }

    enum soft_rule rule = is_co2 ? RULE_CO2_CAP : RULE_QUOTA;
    int violation = violation_column(f, rule, INFINITY, budget->penalty, QUOTA_VIOLATION_WEIGHT);
    model_add(model, violation, -1);

    /* A study chooses how much of the limit each period gets. */
    double limit = budget->limit;
    if (f->design) {
        model_add(model, design_allowance_column(f->design, budget->network, budget->quota), -1);
        limit = 0;
    }
    model_row(model, "budget", -INFINITY, limit);
}

void write_billing(struct formulation *f)
{
    for (int t = 0; t < f->problem->step_count; t++) {
        begin_step(f, t);
        for (int carrier = 0; carrier < f->site->carrier_count; carrier++)
            write_export_incentives(f, carrier, t);
    }

    begin_step(f, NO_STEP);
    for (int i = 0; i < f->problem->peak_count; i++)
        write_demand_charge(f, &f->problem->peaks[i]);
    for (int i = 0; i < f->problem->budget_count; i++)
        write_budget(f, &f->problem->budgets[i]);
}
