/* Each carrier's balance and reserve, with the loads and renewables that enter them. */
#include "milp/model/builder.h"

static int **columns_by_asset(struct formulation *f, int count)
{
    int **columns = ARENA_ARRAY(&f->arena, int *, count);
    for (int i = 0; i < count; i++)
        columns[i] = step_columns(f);
    return columns;
}

static void add_loads(struct formulation *f, int carrier, int t)
{
    for (int i = 0; i < f->site->load_count; i++) {
        double load_kw = f->problem->load_kw[i][t];
        if (f->site->loads[i].carrier != carrier)
            continue;
        if (load_kw > 0)
            f->unserved[i][t] =
                model_column(&f->model, "unserved", f->links ? COLUMN_ELASTIC : COLUMN_CONTINUOUS, 0, load_kw,
                             f->site->loads[i].unserved_cost * f->problem->steps[t].hours);
        model_add(&f->model, f->unserved[i][t], 1);
        model_add_constant(&f->model, -load_kw);
    }
}

static void write_renewable(struct formulation *f, int index, int t)
{
    const struct renewable_data *data = &f->problem->renewables[index];
    double available_kw = data->available_kw[t],
           least_kw = data->curtailable ? fmin(0, available_kw) : available_kw;
    f->used[index][t] = model_column(&f->model, "used", COLUMN_CONTINUOUS, least_kw, available_kw,
                                     -data->incentive.generation[t] * f->problem->steps[t].hours);
    limit_by_link(f, f->used[index][t], least_kw, available_kw, LINK(f, renewable, index));
}

/* import - export + machines + stores + renewables - dumped = loads - unserved */
static void write_balance(struct formulation *f, int carrier, int t)
{
    struct model *model = &f->model;
    double hours = f->problem->steps[t].hours;
    for (int i = 0; i < f->site->network_count; i++)
        if (f->site->networks[i].carrier == carrier) {
            model_add(model, f->networks[i].import[t], 1);
            model_add(model, f->networks[i].export[t], -1);
        }
    for (int i = 0; i < f->group_count; i++)
        add_carrier_flow(f, &f->groups[i], carrier, t);
    for (int i = 0; i < f->site->storage_count; i++)
        add_storage_power(f, i, t, f->site->storages[i].carrier == carrier);
    for (int i = 0; i < f->site->renewable_count; i++)
        model_add(model, f->used[i][t], f->site->renewables[i].carrier == carrier);
    add_loads(f, carrier, t);
    /* A balance is physics, so it is the last rule to give way. */
    const double last_resort = 100;
    if (f->site->carriers[carrier].dump)
        f->dumped[carrier][t] = model_column(model, "dumped", COLUMN_CONTINUOUS, 0, INFINITY, 0);
    else
        f->spilled[carrier][t] = slack_column(f, RULE_BALANCE, INFINITY, 0, last_resort * hours);
    model_add(model, f->spilled[carrier][t], -1);
    model_add(model, f->dumped[carrier][t], -1);
    model_add(model, slack_column(f, RULE_BALANCE, INFINITY, 0, last_resort * hours), 1);
    f->balance_row[carrier][t] = model_row(model, "balance", 0, 0);
}

/* held <= max_discharge - net discharge;  held x for / efficiency <= level - its minimum */
static void write_storage_reserve(struct formulation *f, int index, int t)
{
    const struct storage *storage = &f->site->storages[index];
    const struct storage_data *data = &f->problem->storages[index];
    if (f->problem->state.storages[index].unavailable)
        return;
    int held =
        model_column(&f->model, "reserve", COLUMN_CONTINUOUS, 0, data->max_discharge_kw + data->max_charge_kw, 0);
    model_add(&f->model, held, 1);
    add_storage_power(f, index, t, 1);
    add_link(f, LINK(f, storage, index), -data->max_discharge_kw);
    model_row(&f->model, "reserve_power", -INFINITY, 0);
    model_add(&f->model, held,
              hours_of(f->site->carriers[storage->carrier].reserve.for_ms) / storage->discharge_efficiency);
    model_add(&f->model, f->storages[index].level[t], -1);
    model_add(&f->model, f->storages[index].over[t], -1);
    add_link(f, LINK(f, storage, index), data->min_kwh);
    model_row(&f->model, "reserve_energy", -INFINITY, 0);
}

/* headroom of running machines + held by stores + shortfall >= reserve */
static void write_reserve(struct formulation *f, int carrier, int t)
{
    struct model *model = &f->model;
    double reserve_kw = f->problem->reserve_kw[carrier][t];
    int first = model->column_count;
    for (int i = 0; i < f->site->storage_count; i++)
        if (f->site->storages[i].carrier == carrier)
            write_storage_reserve(f, i, t);
    model_column(model, "shortfall", COLUMN_CONTINUOUS, 0, reserve_kw,
                 f->site->carriers[carrier].reserve.shortfall_cost * f->problem->steps[t].hours);
    for (int column = first; column < model->column_count; column++)
        model_add(model, column, 1);
    for (int i = 0; i < f->group_count; i++)
        add_headroom(f, &f->groups[i], carrier, t);
    model_row(model, "reserve", reserve_kw, INFINITY);
}

void write_balances(struct formulation *f)
{
    f->unserved = columns_by_asset(f, f->site->load_count);
    f->used = columns_by_asset(f, f->site->renewable_count);
    f->dumped = columns_by_asset(f, f->site->carrier_count);
    f->spilled = columns_by_asset(f, f->site->carrier_count);
    f->balance_row = columns_by_asset(f, f->site->carrier_count);
    FOR_EACH_STEP (f, t)
        for (int carrier = 0; carrier < f->site->carrier_count; carrier++) {
            for (int i = 0; i < f->site->renewable_count; i++)
                if (f->site->renewables[i].carrier == carrier)
                    write_renewable(f, i, t);
            write_balance(f, carrier, t);
            if (f->problem->reserve_kw[carrier][t] > 0)
                write_reserve(f, carrier, t);
        }
}
