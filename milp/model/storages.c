/* Stores: their level from step to step, and what it must reach. */
#include "milp/model/builder.h"

void add_storage_power(struct formulation *f, int storage, int t, double factor)
{
    model_add(&f->model, f->storages[storage].discharge[t], factor);
    model_add(&f->model, f->storages[storage].charge[t], -factor);
}

/* level = in range - under + over */
static void add_level(struct formulation *f, int storage, int t, double factor)
{
    const struct storage_columns *columns = &f->storages[storage];
    if (!step_exists(f, t)) {
        model_add_constant(&f->model, factor * f->problem->storages[storage].initial_kwh);
        return;
    }
    t = wrapped(f, t);
    model_add(&f->model, columns->level[t], factor);
    model_add(&f->model, columns->under[t], -factor);
    model_add(&f->model, columns->over[t], factor);
}

bool burning_is_dumping(const struct formulation *f, int storage)
{
    const struct carrier *carrier = &f->site->carriers[f->site->storages[storage].carrier];
    return carrier->dump && !carrier->reserve.power.given;
}

static void add_columns(struct formulation *f, int index, int t)
{
    const struct storage *storage = &f->site->storages[index];
    const struct storage_data *data = &f->problem->storages[index];
    struct storage_columns *columns = &f->storages[index];
    struct model *model = &f->model;
    double hours = f->problem->steps[t].hours, range_penalty = data->range_penalty_per_h * hours;
    bool lossless = storage->charge_efficiency == 1 && storage->discharge_efficiency == 1 && !storage->wear_cost;
    columns->discharge[t] = model_column(model, "discharge", COLUMN_CONTINUOUS, lossless ? -data->max_charge_kw : 0,
                                         data->max_discharge_kw, storage->wear_cost * hours);
    if (!lossless)
        columns->charge[t] = model_column(model, "charge", COLUMN_CONTINUOUS, 0, data->max_charge_kw, 0);
    columns->level[t] = model_column(model, "level", COLUMN_CONTINUOUS, data->min_kwh, data->max_kwh, 0);
    columns->under[t] = slack_column(f, RULE_MIN_SOC, data->min_kwh - data->floor_kwh[t], range_penalty, hours);
    columns->over[t] = slack_column(f, RULE_MAX_SOC, data->ceiling_kwh - data->max_kwh, range_penalty, hours);
}

/* In a study, each limit is in proportion to what is built. */
static void write_size(struct formulation *f, int index, int t)
{
    const struct storage_columns *columns = &f->storages[index];
    const int limited[] = {columns->discharge[t], columns->charge[t], columns->level[t]};
    for (int i = 0; i < COUNT_OF(limited); i++)
        if (limited[i] != NO_COLUMN)
            limit_by_link(f, limited[i], f->model.columns[limited[i]].low, f->model.columns[limited[i]].high,
                          LINK(f, storage, index));
}

static bool any_price_negative(const struct formulation *f, int carrier, int t)
{
    for (int i = 0; i < f->site->network_count; i++)
        if (f->site->networks[i].carrier == carrier && f->problem->networks[i].buy[t] < 0)
            return true;
    return false;
}

/* charge or discharge */
static void write_one_direction(struct formulation *f, int index, int t)
{
    const struct storage_data *data = &f->problem->storages[index];
    const struct storage_columns *columns = &f->storages[index];
    if (columns->charge[t] == NO_COLUMN || !data->max_charge_kw || !data->max_discharge_kw ||
        burning_is_dumping(f, index))
        return;
    model_add(&f->model, columns->charge[t], 1 / data->max_charge_kw);
    model_or(&f->model);
    model_add(&f->model, columns->discharge[t], 1 / data->max_discharge_kw);
    model_disjunction(&f->model, NO_COLUMN);
    if (any_price_negative(f, f->site->storages[index].carrier, t)) {
        /* Burning energy pays here, so the relaxation is told how little of it the choice allows. */
        model_add(&f->model, columns->charge[t], 1 / data->max_charge_kw);
        model_add(&f->model, columns->discharge[t], 1 / data->max_discharge_kw);
        add_link(f, LINK(f, storage, index), -1);
        model_row(&f->model, "one_direction", -INFINITY, 0);
    }
}

/* level before x kept + charge x efficiency x hours - discharge x hours / efficiency = level */
static void write_level(struct formulation *f, int index, int t)
{
    const struct storage *storage = &f->site->storages[index];
    struct storage_columns *columns = &f->storages[index];
    double hours = f->problem->steps[t].hours;
    add_level(f, index, t - 1, pow(1 - storage->loss_per_hour, hours));
    model_add(&f->model, columns->charge[t], storage->charge_efficiency * hours);
    model_add(&f->model, columns->discharge[t], -hours / storage->discharge_efficiency);
    add_level(f, index, t, -1);
    columns->level_row[t] = model_row(&f->model, "level", 0, 0);
}

static void write_target(struct formulation *f, int index, struct level_target target, enum soft_rule rule,
                         double penalty)
{
    f->model.place.step = target.step;
    add_level(f, index, target.step - 1, 1 - target.share);
    add_level(f, index, target.step, target.share);
    model_add(&f->model, slack_column(f, rule, INFINITY, penalty, 0.5), 1);
    if (target.exact)
        model_add(&f->model, slack_column(f, rule, INFINITY, penalty, 0.5), -1);
    add_link(f, LINK(f, storage, index), -target.level_kwh);
    model_row(&f->model, "target", 0, target.exact ? 0 : INFINITY);
}

void write_storage(struct formulation *f, int index)
{
    const struct storage_data *data = &f->problem->storages[index];
    int last = f->problem->step_count - 1;
    f->storages[index] = (struct storage_columns){step_columns(f), step_columns(f), step_columns(f),
                                                  step_columns(f), step_columns(f), step_columns(f)};
    FOR_EACH_STEP (f, t)
        add_columns(f, index, t);
    FOR_EACH_STEP (f, t) {
        write_size(f, index, t);
        write_level(f, index, t);
        write_one_direction(f, index, t);
    }
    for (int i = 0; i < data->target_count; i++)
        write_target(f, index, data->targets[i], RULE_SOC_TARGET, data->target_penalty);
    if (!isnan(data->final_kwh))
        write_target(f, index, (struct level_target){last, 1, data->final_kwh, false}, RULE_FINAL_SOC,
                     data->final_penalty);
    add_level(f, index, last, -data->end_value);
    add_level(f, index, -1, data->end_value);
    model_cost(&f->model);
}
