/* Networks: import and export, demand charges, quotas and export incentives. */
#include "milp/model/builder.h"

/* A month has hundreds of hours in which to set a peak, so one in ten is too many: the margin is doubled. */
#define HEDGE_FACTOR 2
#define HEDGE_HOURS 1.0
#define HEDGE_RISK_PER_H 0.02
#define HEDGED_MS (6 * HOUR_MS)

static double best_export_incentive(const struct formulation *f, int t)
{
    double best = 0;
    for (int i = 0; i < f->site->renewable_count; i++)
        best = fmax(best, f->problem->renewables[i].incentive.export[t]);
    for (int i = 0; i < f->site->unit_count; i++)
        best = fmax(best, f->problem->units[i].incentive.export[t]);
    return best;
}

/* import <= its limit x buying;  export <= its limit x (1 - buying) */
static void write_one_direction(struct formulation *f, int index, int t)
{
    const struct network_data *data = &f->problem->networks[index];
    int buying = model_column(&f->model, "buying", COLUMN_DETAIL, 0, 1, 0);
    model_add(&f->model, f->networks[index].import[t], 1);
    model_add(&f->model, buying, -data->max_import_kw[t]);
    model_row(&f->model, "import", -INFINITY, 0);
    model_add(&f->model, f->networks[index].export[t], 1);
    model_add(&f->model, buying, data->max_export_kw[t]);
    model_row(&f->model, "export", -INFINITY, data->max_export_kw[t]);
}

static void write_network(struct formulation *f, int index)
{
    const struct network *network = &f->site->networks[index];
    const struct network_data *data = &f->problem->networks[index];
    struct network_columns *columns = &f->networks[index];
    int on_carrier = 0;
    for (int i = 0; i < f->site->network_count; i++)
        on_carrier += f->site->networks[i].carrier == network->carrier;
    *columns = (struct network_columns){step_columns(f), step_columns(f)};
    FOR_EACH_STEP (f, t) {
        double hours = f->problem->steps[t].hours,
               buy = data->buy[t] + f->problem->co2_price[t] * data->co2_kg_per_kwh[t];
        /* A limit that cannot bind is left off, so that a fuel's balance can be eliminated. */
        bool open = !f->links && !network->max_import.given && !network->sell.given && on_carrier == 1 && buy > 0 &&
                    data->max_import_kw[t] > 0;
        columns->import[t] = model_column(&f->model, "import", COLUMN_CONTINUOUS, 0,
                                          open ? INFINITY : data->max_import_kw[t], buy * hours);
        limit_by_link(f, columns->import[t], 0, data->max_import_kw[t], LINK(f, network, index));
        limit_by_link(f, columns->import[t], 0, 1, LINK(f, connection, index));
        if (data->max_export_kw[t] <= 0)
            continue;
        columns->export[t] =
            model_column(&f->model, "export", COLUMN_CONTINUOUS, 0, data->max_export_kw[t], -data->sell[t] * hours);
        limit_by_link(f, columns->export[t], 0, data -> max_export_kw[t], LINK(f, network, index));
        if (data->sell[t] + best_export_incentive(f, t) > buy && data->max_import_kw[t] > 0)
            write_one_direction(f, index, t);
    }
}

void write_networks(struct formulation *f)
{
    f->networks = ARENA_ARRAY(&f->arena, struct network_columns, f->site->network_count);
    for (int i = 0; i < f->site->network_count; i++)
        write_network(f, i);
}

/* import + what demand may well add <= the peak + what the stores could give for an hour, or else a penalty */
static void write_hedge(struct formulation *f, const struct peak *peak, int new_peak, int t)
{
    const struct network *network = &f->site->networks[peak->network];
    double excess_kw = HEDGE_FACTOR * f->problem->excess_kw[network->carrier][t], kept_kw = 0;
    if (excess_kw <= 0 || f->problem->steps[t].start_ms - f->problem->steps[0].start_ms > HEDGED_MS)
        return;
    f->model.place.step = t;
    model_add(&f->model, f->networks[peak->network].import[t], 1);
    model_add(&f->model, new_peak, -1);
    for (int i = 0; i < f->site->storage_count; i++) {
        double kw_per_kwh = f->site->storages[i].discharge_efficiency / HEDGE_HOURS;
        if (f->site->storages[i].carrier != network->carrier || !f->problem->storages[i].max_discharge_kw)
            continue;
        model_add(&f->model, f->storages[i].level[t], -kw_per_kwh);
        kept_kw += kw_per_kwh * f->site->storages[i].min_soc * f->site->storages[i].capacity_kwh;
    }
    double penalty = HEDGE_RISK_PER_H * network->charges[peak->charge].price_per_kw * f->problem->steps[t].hours;
    model_add(&f->model, slack_column(f, RULE_MIN_SOC, excess_kw, penalty, 0), -1);
    model_row(&f->model, "hedge", -INFINITY, peak->so_far_kw - excess_kw - kept_kw);
    f->model.place.step = NO_STEP;
}

/* each interval's mean import <= peak so far + excess */
static void write_peak(struct formulation *f, const struct peak *peak)
{
    double price = f->site->networks[peak->network].charges[peak->charge].price_per_kw;
    int hedged = -1, excess = f->links ? f->links->peak[peak->network][peak->charge]
                                       : model_column(&f->model, "peak", COLUMN_CONTINUOUS, 0, INFINITY, price);
    for (const struct metered_interval *interval = peak->intervals;
         interval < peak->intervals + peak->interval_count; interval++) {
        for (int i = 0; i < interval->step_count; i++)
            model_add(&f->model, f->networks[peak->network].import[interval->first_step + i], interval->weights[i]);
        model_add(&f->model, excess, -1);
        model_row(&f->model, "peak", -INFINITY, peak->so_far_kw - interval->known_kw);
        if (f->problem->excess_kw && price > 0 && interval->first_step > hedged)
            write_hedge(f, peak, excess, hedged = interval->first_step);
    }
}

/* energy imported, or its CO2, within the span <= limit */
static void write_budget(struct formulation *f, const struct budget *budget)
{
    bool co2 = budget->network == ALL_NETWORKS_CO2;
    for (int t = 0; t < f->problem->step_count; t++)
        for (int i = 0; i < f->site->network_count; i++)
            model_add(&f->model, f->networks[i].import[t],
                      step_overlap_hours(&f->problem->steps[t], budget->span) *
                          (co2 ? f->problem->networks[i].co2_kg_per_kwh[t] : i == budget->network));
    model_add(&f->model, slack_column(f, co2 ? RULE_CO2_CAP : RULE_QUOTA, INFINITY, budget->penalty, 2), -1);
    if (f->links)
        model_add(&f->model, links_allowance(f->links, budget->network, budget->quota), -1);
    model_row(&f->model, "budget", -INFINITY, f->links ? 0 : budget->limit);
}

/* each source's export <= its output;  their sum <= the carrier's export */
static void write_export_incentives(struct formulation *f, int carrier, int t)
{
    struct model *model = &f->model;
    double hours = f->problem->steps[t].hours;
    int first = model->column_count;
    for (int i = 0; i < f->site->renewable_count; i++) {
        const struct renewable_data *data = &f->problem->renewables[i];
        if (f->site->renewables[i].carrier != carrier || !data->incentive.export[t] || data->available_kw[t] <= 0)
            continue;
        model_add(
            model,
            model_column(model, "credited", COLUMN_CONTINUOUS, 0, INFINITY, -data->incentive.export[t] * hours), 1);
        model_add(model, f->used[i][t], -1);
        model_row(model, "credited", -INFINITY, 0);
    }
    for (const struct group *group = f->groups; group < f->groups + f->group_count; group++) {
        double incentive = f->problem->units[group->unit].incentive.export[t];
        if (!incentive || !unit_produces(&f->site->units[group->unit], carrier))
            continue;
        model_add(model, model_column(model, "credited", COLUMN_CONTINUOUS, 0, INFINITY, -incentive * hours), 1);
        add_main_output(f, group, carrier, t, -1);
        model_row(model, "credited", -INFINITY, 0);
    }
    if (model->column_count == first)
        return;
    for (int column = first; column < model->column_count; column++)
        model_add(model, column, 1);
    for (int i = 0; i < f->site->network_count; i++)
        model_add(model, f->networks[i].export[t], f -> site -> networks[i].carrier == carrier ? -1 : 0);
    model_row(model, "exported", -INFINITY, 0);
}

void write_billing(struct formulation *f)
{
    FOR_EACH_STEP (f, t)
        for (int carrier = 0; carrier < f->site->carrier_count; carrier++)
            write_export_incentives(f, carrier, t);
    f->model.place.step = NO_STEP;
    for (int i = 0; i < f->problem->peak_count; i++)
        write_peak(f, &f->problem->peaks[i]);
    for (int i = 0; i < f->problem->budget_count; i++)
        write_budget(f, &f->problem->budgets[i]);
}
