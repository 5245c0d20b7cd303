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

static double most_made_kw(const struct formulation *f, int carrier, int t)
{
    double kw = 0;
    for (int unit = 0; unit < f->site->unit_count; unit++)
        if (unit_produces(&f->site->units[unit], carrier))
            kw = fmax(kw, f->site->units[unit].count * unit_most_kw(f, unit, t));
    return kw;
}

/* outlet <= export + dumped + charge + what machines take */
static int write_outlet(struct formulation *f, int carrier, int t)
{
    struct model *model = &f->model;
    int outlet = model_column(model, "outlet", COLUMN_CONTINUOUS, 0, most_made_kw(f, carrier, t), 0);
    for (int i = 0; i < f->site->network_count; i++)
        model_add(model, f->networks[i].export[t], f->site->networks[i].carrier == carrier);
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
        double most_kw = unit_most_kw(f, unit, t), needed = ceil(kw / most_kw), rest_kw = kw - (needed - 1) * most_kw;
        if (f->site->units[unit].parts[0].modes[0].curve.carriers[0] != carrier ||
            !(needed <= f->site->units[unit].count) || unit_idles_for_free(&f->site->units[unit]))
            continue;
        outlet = outlet == NO_COLUMN ? write_outlet(f, carrier, t) : outlet;
        for (const struct group *group = f->groups; group < f->groups + f->group_count; group++)
            if (group->unit == unit) {
                add_main_output(f, group, carrier, t, 1);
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
