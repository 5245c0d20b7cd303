/* Rows that no whole number of machines breaks. Without them a study's relaxation runs a fraction of an oversized
 * machine at full load, and takes it for the best of the catalogue. */
#include "milp/model/builder.h"

/* What loads, and renewables that draw power, can take at most. */
static double demand_kw(const struct formulation *f, int carrier, int t)
{
    double kw = 0;
    for (int i = 0; i < f->site->load_count; i++)
        kw += f->site->loads[i].carrier == carrier ? f->problem->load_kw[i][t] : 0;
    for (int i = 0; i < f->site->renewable_count; i++)
        kw += f->site->renewables[i].carrier == carrier ? fmax(0, -f->problem->renewables[i].available_kw[t]) : 0;
    return kw;
}

/* By one machine. */
static double most_made_kw(const struct formulation *f, int unit, int carrier, int t)
{
    const struct unit *model = &f->site->units[unit];
    double total_kw = 0;
    for (int part = 0; part < model->part_count; part++) {
        double most_kw = 0;
        for (int mode = 0; mode < model->parts[part].mode_count; mode++) {
            struct curve_points points = problem_curve(f->problem, unit, part, mode, t);
            for (int flow = 0; flow < points.curve->flow_count; flow++)
                most_kw =
                    points.curve->carriers[flow] == carrier ? fmax(most_kw, curve_max_kw(&points, flow)) : most_kw;
        }
        total_kw += most_kw;
    }
    return total_kw;
}

/* outlet <= export + dumped + charge + what machines take */
static int write_outlet(struct formulation *f, int carrier, int t)
{
    struct model *model = &f->model;
    double most_kw = 0;
    for (int unit = 0; unit < f->site->unit_count; unit++)
        most_kw = fmax(most_kw, f->site->units[unit].count * most_made_kw(f, unit, carrier, t));
    int outlet = model_column(model, "outlet", COLUMN_CONTINUOUS, 0, most_kw, 0);
    for (int i = 0; i < f->site->network_count; i++)
        model_add(model, f->networks[i].export[t], f -> site -> networks[i].carrier == carrier);
    for (int i = 0; i < f->site->storage_count; i++) {
        if (f->site->storages[i].carrier != carrier)
            continue;
        model_add(model, f->storages[i].charge[t], 1);
        if (f->storages[i].charge[t] == NO_COLUMN)
            add_link(f, f->links->storage[i], f->problem->storages[i].max_charge_kw);
    }
    for (int i = 0; i < f->group_count; i++)
        add_carrier_use(f, &f->groups[i], carrier, t);
    model_add(model, f->dumped[carrier][t], 1);
    model_add(model, f->spilled[carrier][t], 1);
    model_add(model, outlet, -1);
    model_row(model, "outlet", 0, INFINITY);
    return outlet;
}

/* With k machines needed for the demand, and `rest` left for the last: output <= demand - rest x (k - on) + outlet
 */
static void write_carrier(struct formulation *f, int carrier, int t)
{
    double kw = demand_kw(f, carrier, t);
    int outlet = NO_COLUMN;
    for (int unit = 0; unit < f->site->unit_count && kw > 0; unit++) {
        double most_kw = most_made_kw(f, unit, carrier, t), needed = ceil(kw / most_kw),
               rest_kw = kw - (needed - 1) * most_kw;
        if (needed > f->site->units[unit].count || unit_idles_for_free(&f->site->units[unit]))
            continue;
        outlet = outlet == NO_COLUMN ? write_outlet(f, carrier, t) : outlet;
        for (const struct group *group = f->groups; group < f->groups + f->group_count; group++)
            if (group->unit == unit) {
                add_carrier_flow(f, group, carrier, t);
                add_on(f, group, t, -rest_kw);
            }
        model_add(&f->model, outlet, -1);
        model_row(&f->model, "rounding", -INFINITY, kw - rest_kw * needed);
    }
}

void write_rounding(struct formulation *f)
{
    FOR_EACH_STEP (f, t)
        for (int carrier = 0; carrier < f->site->carrier_count; carrier++)
            write_carrier(f, carrier, t);
}
