#include "milp/model/hedges/reserve.h"

#include "milp/model/hedges/quick_starts.h"
#include "milp/model/machines/flows.h"
#include "milp/model/storages.h"

/* A step's own error must be met at once. A missing kW costs this share of the carrier's shortfall_cost. */
#define SUDDEN_MARGIN_FACTOR 0.7
#define SUDDEN_RISK 0.04

/* The largest error that can build up in the look-ahead may also be met by starting machines. */
#define LOOK_AHEAD_MS (75 * MINUTE_MS)
#define GROWING_MARGIN_FACTOR 0.8
#define GROWING_RISK 0.08

/* The columns of what each storage could add. */
struct supports {
    int first, end;
};

/* support <= max discharge - net discharge;  support x duration / efficiency <= level - its floor */
static void write_support(struct formulation *f, int index, int t)
{
    const struct storage *storage = &f->site->storages[index];
    const struct storage_data *data = &f->problem->storages[index];
    struct model *model = &f->model;
    double duration_hours = hours_of(f->site->carriers[storage->carrier].reserve.for_ms);

    int support =
        model_column(model, "support", COLUMN_CONTINUOUS, 0, data->max_discharge_kw + data->max_charge_kw, 0);

    model_add(model, support, 1);
    add_storage_power(f, index, t, 1);
    model_row(model, "support_power", -INFINITY, data->allowed_kw[DISCHARGING][t]);

    model_add(model, support, duration_hours / storage->discharge_efficiency);
    add_storage_level(f, index, t, -1);
    model_row(model, "support_energy", -INFINITY, -data->floor_kwh[t]);
}

static struct supports write_supports(struct formulation *f, int carrier, int t)
{
    struct supports supports = {.first = f->model.column_count};

    for (int i = 0; i < f->site->storage_count; i++)
        if (f->site->storages[i].carrier == carrier && f->problem->storages[i].max_discharge_kw > 0)
            write_support(f, i, t);

    supports.end = f->model.column_count;
    return supports;
}

/* Adds the storages' support, what is curtailed, and the headroom of the running machines. */
static void add_spinning(struct formulation *f, int carrier, int t, struct supports supports)
{
    for (int column = supports.first; column < supports.end; column++)
        model_add(&f->model, column, 1);

    for (int i = 0; i < f->site->renewable_count; i++) {
        if (f->site->renewables[i].carrier != carrier)
            continue;

        model_add_constant(&f->model, f->problem->renewables[i].available_kw[t]);
        model_add(&f->model, f->used[i][t], -1);
    }

    for (int i = 0; i < f->group_count; i++)
        add_headroom(f, &f->groups[i], carrier, t);
}

static double largest_margin_ahead_kw(const struct problem *problem, int carrier, int t)
{
    int last = problem_step_at(problem, problem->steps[t].start_ms + LOOK_AHEAD_MS);
    double largest_kw = 0;

    for (int s = t; s <= last; s++)
        largest_kw = fmax(largest_kw, problem->excess_kw[carrier][s]);
    return largest_kw;
}

/* spinning + shortfall >= reserve + the sudden error;  spinning + startable + shortfall >= reserve + the growing
 * one */
static void write_hedge(struct formulation *f, int carrier, int t)
{
    const struct problem *problem = f->problem;
    struct model *model = &f->model;
    double cost_per_kw = f->site->carriers[carrier].reserve.shortfall_cost * problem->steps[t].hours;
    double reserve_kw = problem->reserve_kw[carrier][t];
    struct supports supports = write_supports(f, carrier, t);

    double sudden_kw = SUDDEN_MARGIN_FACTOR * problem->excess_kw[carrier][t];
    add_spinning(f, carrier, t, supports);
    model_add(model, penalty_column(f, MARGIN, INFINITY, SUDDEN_RISK * cost_per_kw), 1);
    model_row(model, "sudden_error", reserve_kw + sudden_kw, INFINITY);

    double growing_kw = GROWING_MARGIN_FACTOR * largest_margin_ahead_kw(problem, carrier, t);
    add_spinning(f, carrier, t, supports);
    add_quick_starts(f, carrier, t);
    model_add(model, penalty_column(f, MARGIN, INFINITY, GROWING_RISK * cost_per_kw), 1);
    model_row(model, "growing_error", reserve_kw + growing_kw, INFINITY);
}

static bool is_connected(const struct problem *problem, int carrier)
{
    for (int i = 0; i < problem->site->network_count; i++)
        if (problem->site->networks[i].carrier == carrier && !problem->state.networks[i].open)
            return true;
    return false;
}

void write_reserve_hedges(struct formulation *f)
{
    const struct problem *problem = f->problem;
    if (!problem->excess_kw)
        return;

    int last_step = problem_step_at(problem, problem->steps[0].start_ms + RESERVE_HEDGE_HORIZON_MS);
    for (int carrier = 0; carrier < f->site->carrier_count; carrier++) {
        if (is_connected(problem, carrier))
            continue;

        for (int t = 0; t <= last_step; t++) {
            begin_step(f, t);
            if (problem->reserve_kw[carrier][t] > 0 && problem->excess_kw[carrier][t] > 0)
                write_hedge(f, carrier, t);
        }
    }
}
