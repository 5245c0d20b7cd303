#include "milp/model/self_regulation.h"

#include "milp/model/level_limits.h"
#include "milp/model/machines/banks.h"
#include "milp/model/networks.h"
#include "milp/model/storages.h"

struct regulated_carrier {
    int index;
    struct bank machines, converters;
    int *tanks; /* the passive storages that are available */
    int tank_count;
};

static int binary_column(struct formulation *f, const char *name)
{
    return model_column(&f->model, name, COLUMN_DETAIL, 0, 1, 0);
}

/* One passive tank in one step. If `required` is 1, it takes or gives all that it can. */
struct saturation {
    int tank;
    enum storage_direction direction;
    int required;
};

/* A binary for one reason why a tank is saturated. While charging, the reason settles the machines' output, so the
 * search must decide it step by step with their commitment. It rounds a decision up when in doubt, and a tank is
 * seldom saturated. So the decision is the complement: reason + not_saturated = 1 */
static int write_reason(struct formulation *f, const struct saturation *saturation, const char *name)
{
    if (saturation->direction == DISCHARGING)
        return binary_column(f, name);

    int complement = model_column(&f->model, "not_saturated", COLUMN_DECISION, 0, 1, 0);
    int reason = model_column(&f->model, name, COLUMN_CONTINUOUS, 0, 1, 0);

    model_add(&f->model, complement, 1);
    model_add(&f->model, reason, 1);
    model_row(&f->model, name, 1, 1);
    return reason;
}

/* The charging power that makes up for the standing loss at the lowest level. */
static double top_up_kw(const struct formulation *f, int tank, int t)
{
    const struct storage *storage = &f->site->storages[tank];
    double hours = f->problem->steps[t].hours;
    double lost_kwh = f->problem->storages[tank].min_kwh * (1 - pow(1 - storage->loss_per_hour, hours));

    return lost_kwh / (hours * storage->charge_efficiency);
}

/* Adds the flow in the direction + the opposite rating x (1 - required). */
static void add_required_flow(struct formulation *f, const struct saturation *saturation, int t)
{
    enum storage_direction opposite = saturation->direction == CHARGING ? DISCHARGING : CHARGING;
    double opposite_kw = storage_rating_kw(&f->problem->storages[saturation->tank], opposite);

    add_storage_flow(f, saturation->tank, saturation->direction, t, 1);
    model_add_constant(&f->model, opposite_kw);
    model_add(&f->model, saturation->required, -opposite_kw);
}

/* Returns a binary that puts the level at the end of its range, when the step ends. */
static int write_at_end_of_range(struct formulation *f, const struct saturation *saturation, int t)
{
    const struct storage_data *data = &f->problem->storages[saturation->tank];
    int at_end = write_reason(f, saturation, "at_end");

    add_storage_level(f, saturation->tank, t, 1);
    if (saturation->direction == CHARGING) {
        model_add(&f->model, at_end, data->floor_kwh[t] - data->max_kwh);
        model_row(&f->model, "tank_full", data->floor_kwh[t], INFINITY);
    } else {
        model_add(&f->model, at_end, data->ceiling_kwh - data->min_kwh);
        model_row(&f->model, "tank_empty", -INFINITY, data->ceiling_kwh);
    }
    return at_end;
}

/* Returns a binary that puts the flow at the level's limit, as it is at the end of step `at`; or NO_COLUMN. */
static int write_at_level_limit(struct formulation *f, const struct saturation *saturation, int t, int at)
{
    if (!has_level_limit(f, saturation->tank, saturation->direction))
        return NO_COLUMN;

    double rating_kw = storage_rating_kw(&f->problem->storages[saturation->tank], saturation->direction);
    double slack_kw = rating_kw + top_up_kw(f, saturation->tank, t);
    int at_limit = write_reason(f, saturation, "at_limit");

    add_required_flow(f, saturation, t);
    add_level_limit(f, saturation->tank, saturation->direction, at, -1);
    model_add(&f->model, at_limit, -slack_kw);
    model_row(&f->model, "tank_limit", -slack_kw, INFINITY);
    return at_limit;
}

/* required = at the end of its range + at its highest power + at the limit of its first or last level */
static void write_saturation(struct formulation *f, const struct saturation *saturation, int t)
{
    struct model *model = &f->model;
    int at_end = write_at_end_of_range(f, saturation, t);
    int at_first_limit = write_at_level_limit(f, saturation, t, t - 1);
    int at_last_limit = write_at_level_limit(f, saturation, t, t);
    int at_power = write_reason(f, saturation, "at_power");

    add_required_flow(f, saturation, t);
    model_add(model, at_power, -f->problem->storages[saturation->tank].allowed_kw[saturation->direction][t]);
    if (saturation->direction == DISCHARGING)
        model_add(model, at_end, top_up_kw(f, saturation->tank, t));
    model_row(model, "tank_power", 0, INFINITY);

    model_add(model, at_end, 1);
    model_add(model, at_first_limit, 1);
    model_add(model, at_last_limit, 1);
    model_add(model, at_power, 1);
    model_add(model, saturation->required, -1);
    model_row(model, "saturated", 0, 0);
}

static void write_tanks(struct formulation *f, const struct regulated_carrier *carrier,
                        enum storage_direction direction, int required, int t)
{
    for (int i = 0; i < carrier->tank_count; i++)
        write_saturation(f, &(struct saturation){carrier->tanks[i], direction, required}, t);
}

/* Shedding load is no way to saturate a tank: unserved <= load x (1 - throttled) */
static void write_no_shedding(struct formulation *f, int carrier, int throttled, int t)
{
    double load_kw = 0;
    for (int i = 0; i < f->site->load_count; i++) {
        if (f->site->loads[i].carrier == carrier && f->unserved[i][t] != NO_COLUMN) {
            model_add(&f->model, f->unserved[i][t], 1);
            load_kw += f->problem->load_kw[i][t];
        }
    }

    model_add(&f->model, throttled, load_kw);
    model_row(&f->model, "served", -INFINITY, load_kw);
}

/* Returns the column that says whether the machines are throttled, or NO_COLUMN if they cannot be. */
static int write_machines_first(struct formulation *f, const struct regulated_carrier *carrier, int t)
{
    if (!bank_can_throttle(f, &carrier->machines, t))
        return NO_COLUMN;
    if (carrier->tank_count == 0)
        return write_throttling(f, &carrier->machines, COLUMN_DETAIL, t);

    /* It is a sum of the tanks' binaries, so it need not be an integer itself. */
    int throttled = write_throttling(f, &carrier->machines, COLUMN_CONTINUOUS, t);
    write_tanks(f, carrier, CHARGING, throttled, t);
    write_no_shedding(f, carrier->index, throttled, t);
    return throttled;
}

/* the converters' output <= their capacity x backing;  backing + throttled <= 1 */
static void write_converters_last(struct formulation *f, const struct regulated_carrier *carrier, int throttled,
                                  int t)
{
    int backing = binary_column(f, "backing");

    add_bank_output(f, &carrier->converters, t, 1);
    model_add(&f->model, backing, -bank_capacity_kw(f, &carrier->converters, t));
    model_row(&f->model, "backing", -INFINITY, 0);

    model_add(&f->model, backing, 1);
    model_add(&f->model, throttled, 1);
    model_row(&f->model, "backing", -INFINITY, 1);

    write_tanks(f, carrier, DISCHARGING, backing, t);
}

static double max_import_kw(const struct formulation *f, int carrier, int t)
{
    double max_kw = 0;
    for (int i = 0; i < f->site->network_count; i++)
        if (f->site->networks[i].carrier == carrier)
            max_kw += f->problem->networks[i].max_import_kw[t];
    return max_kw;
}

/* import <= its limit x (1 - throttled) */
static void write_import_last(struct formulation *f, int carrier, int throttled, int t)
{
    if (throttled == NO_COLUMN)
        return;

    for (int i = 0; i < f->site->network_count; i++)
        if (f->site->networks[i].carrier == carrier)
            model_add(&f->model, f->networks[i].import[t], 1);

    double max_kw = max_import_kw(f, carrier, t);
    model_add(&f->model, throttled, max_kw);
    model_row(&f->model, "import_last", -INFINITY, max_kw);
}

/* the output of both banks = 0, or dumped + export = 0 */
static void write_no_surplus(struct formulation *f, const struct regulated_carrier *carrier, int t)
{
    struct model *model = &f->model;
    double capacity_kw = bank_capacity_kw(f, &carrier->machines, t) + bank_capacity_kw(f, &carrier->converters, t);
    double max_surplus_kw = f->problem->max_supply_kw[carrier->index][t] + max_import_kw(f, carrier->index, t);

    bool may_export = false;
    for (int i = 0; i < f->site->network_count; i++)
        if (f->site->networks[i].carrier == carrier->index && f->networks[i].export[t] != NO_COLUMN)
            may_export = true;
    if (capacity_kw == 0 || !(may_export || f->site->carriers[carrier->index].dump))
        return;

    int output = model_column(model, "regulated", COLUMN_CONTINUOUS, 0, capacity_kw, 0);
    add_bank_output(f, &carrier->machines, t, 1);
    add_bank_output(f, &carrier->converters, t, 1);
    model_add(model, output, -1);
    model_row(model, "regulated", 0, 0);

    model_add(model, output, 1 / capacity_kw);
    model_or(model);
    model_add(model, f->dumped[carrier->index][t], 1 / max_surplus_kw);
    add_carrier_export(f, carrier->index, t, 1 / max_surplus_kw);
    model_disjunction(model, NO_COLUMN);
}

static void write_step(struct formulation *f, const struct regulated_carrier *carrier, int t)
{
    bool may_import = max_import_kw(f, carrier->index, t) > 0;
    bool has_converters = carrier->converters.count > 0;
    bool has_tanks = carrier->tank_count > 0;

    write_load_sharing(f, &carrier->machines, t);
    write_load_sharing(f, &carrier->converters, t);
    write_no_surplus(f, carrier, t);

    /* With nothing after them, the balance alone decides what the machines give. */
    int throttled = NO_COLUMN;
    if (has_tanks || has_converters || may_import)
        throttled = write_machines_first(f, carrier, t);

    if (has_converters && (has_tanks || throttled != NO_COLUMN))
        write_converters_last(f, carrier, throttled, t);

    if (may_import) {
        write_import_last(f, carrier->index, throttled, t);
        write_import_last(f, carrier->index, write_throttling(f, &carrier->converters, COLUMN_DETAIL, t), t);
    }
}

static struct regulated_carrier describe_carrier(struct formulation *f, int index)
{
    struct regulated_carrier carrier = {.index = index, .machines.carrier = index, .converters.carrier = index};

    for (int i = 0; i < f->group_count; i++) {
        const struct unit *unit = group_unit(f, &f->groups[i]);
        if (!unit->self_regulating || unit_main_carrier(unit) != index)
            continue;

        struct bank *bank = unit->passive ? &carrier.converters : &carrier.machines;
        *ARENA_APPEND(&f->arena, bank->groups, bank->count) = f->groups[i];
    }

    for (int i = 0; i < f->site->storage_count; i++) {
        const struct storage *storage = &f->site->storages[i];
        if (storage->passive && storage->carrier == index && !f->problem->state.storages[i].unavailable)
            *ARENA_APPEND(&f->arena, carrier.tanks, carrier.tank_count) = i;
    }
    return carrier;
}

void write_self_regulation(struct formulation *f)
{
    for (int i = 0; i < f->site->carrier_count; i++) {
        if (!site_regulates_itself(f->site, i))
            continue;

        f->model.dive_by_step = true;
        struct regulated_carrier carrier = describe_carrier(f, i);
        for (int t = 0; t < f->problem->step_count; t++) {
            begin_step(f, t);
            write_step(f, &carrier, t);
        }
    }
}
