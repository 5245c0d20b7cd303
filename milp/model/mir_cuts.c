#include "milp/model/mir_cuts.h"

#include "milp/model/machines/commitment.h"
#include "milp/model/machines/flows.h"
#include "milp/model/networks.h"

/* The most that loads, and renewables that draw power, can take. */
static double carrier_demand_kw(const struct formulation *f, int carrier, int t)
{
    double demand_kw = problem_load_kw(f->problem, carrier, t);

    for (int i = 0; i < f->site->renewable_count; i++)
        if (f->site->renewables[i].carrier == carrier)
            demand_kw += fmax(0, -f->problem->renewables[i].available_kw[t]);
    return demand_kw;
}

static double part_capacity_kw(const struct formulation *f, int unit, int part, int carrier, int t)
{
    double capacity_kw = 0;

    for (int mode = 0; mode < f->site->units[unit].parts[part].mode_count; mode++) {
        struct curve_points points = problem_curve(f->problem, unit, part, mode, t);
        for (int flow = 0; flow < points.curve->flow_count; flow++)
            if (points.curve->carriers[flow] == carrier)
                capacity_kw = fmax(capacity_kw, curve_max_kw(&points, flow));
    }
    return capacity_kw;
}

/* The most that one machine of the unit can give to the carrier. */
static double machine_capacity_kw(const struct formulation *f, int unit, int carrier, int t)
{
    double capacity_kw = 0;
    for (int part = 0; part < f->site->units[unit].part_count; part++)
        capacity_kw += part_capacity_kw(f, unit, part, carrier, t);
    return capacity_kw;
}

/* A lossless storage has no column for its charge, so its limit is used. */
static void add_storage_charge(struct formulation *f, int storage, int t)
{
    int charge = f->storages[storage].charge[t];

    if (charge != NO_COLUMN)
        model_add(&f->model, charge, 1);
    else
        add_design_term(f, f->design->storage[storage], f->problem->storages[storage].max_charge_kw);
}

/* The outlet is where output beyond the demand can go: outlet <= export + charge + machines' use + dumped */
static int write_outlet(struct formulation *f, int carrier, int t)
{
    struct model *model = &f->model;

    double max_kw = 0;
    for (int unit = 0; unit < f->site->unit_count; unit++)
        max_kw = fmax(max_kw, f->site->units[unit].count * machine_capacity_kw(f, unit, carrier, t));
    int outlet = model_column(model, "outlet", COLUMN_CONTINUOUS, 0, max_kw, 0);

    add_carrier_export(f, carrier, t, 1);
    for (int i = 0; i < f->site->storage_count; i++)
        if (f->site->storages[i].carrier == carrier)
            add_storage_charge(f, i, t);
    for (int i = 0; i < f->group_count; i++)
        add_carrier_use(f, &f->groups[i], carrier, t);
    model_add(model, f->dumped[carrier][t], 1);
    model_add(model, f->surplus[carrier][t], 1);
    model_add(model, outlet, -1);
    model_row(model, "outlet", 0, INFINITY);
    return outlet;
}

/* The demand needs k machines of a unit, and leaves a remainder for the last of them:
 * the unit's output <= demand - remainder x (k - on) + outlet */
static void write_carrier_cuts(struct formulation *f, int carrier, int t)
{
    double demand_kw = carrier_demand_kw(f, carrier, t);
    if (demand_kw <= 0)
        return;

    int outlet = NO_COLUMN;
    for (int unit = 0; unit < f->site->unit_count; unit++) {
        double capacity_kw = machine_capacity_kw(f, unit, carrier, t);
        double machines_needed = ceil(demand_kw / capacity_kw);
        if (machines_needed > f->site->units[unit].count || unit_idles_for_free(&f->site->units[unit]))
            continue;

        if (outlet == NO_COLUMN)
            outlet = write_outlet(f, carrier, t);

        double remainder_kw = demand_kw - (machines_needed - 1) * capacity_kw;
        for (int i = 0; i < f->group_count; i++) {
            if (f->groups[i].unit == unit) {
                add_carrier_flow(f, &f->groups[i], carrier, t);
                add_on(f, &f->groups[i], t, -remainder_kw);
            }
        }
        model_add(&f->model, outlet, -1);
        model_row(&f->model, "rounding", -INFINITY, demand_kw - remainder_kw * machines_needed);
    }
}

void write_mir_cuts(struct formulation *f)
{
    for (int t = 0; t < f->problem->step_count; t++) {
        begin_step(f, t);
        for (int carrier = 0; carrier < f->site->carrier_count; carrier++)
            write_carrier_cuts(f, carrier, t);
    }
}
