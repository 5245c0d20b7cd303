/* Where on its curve a group runs: weights on the datasheet's points, that sum to the machines running. */
#include "milp/model/builder.h"

/* One mode of one part in one step. */
struct operation {
    struct curve_points points;
    int running, first_weight;
    int on;                 /* as `running`, but whole at any size */
    const double *fixed_kw; /* by flow, for a machine of free size; or NULL */
};

static struct operation operation_of(const struct formulation *f, const struct group *group, int part, int mode,
                                     int t)
{
    const struct mode_columns *columns = &group->modes[part][mode];
    bool sized = has_free_size(f, group->machines[0]);
    return (struct operation){problem_curve(f->problem, group->unit, part, mode, t), columns->running[t],
                              columns->first_weight[t], sized ? group->on[t] : columns->running[t],
                              sized ? f->site->study.offers[f->site->units[group->unit].offer].fixed_kw : NULL};
}

/* flow = on x fixed + running x (point 0 - fixed) + sum of weight x (point - point 0) */
static void add_flow(struct model *model, const struct operation *operation, int flow, double factor)
{
    double base_kw = curve_kw(&operation->points, 0, flow);
    double fixed_kw = operation->fixed_kw ? operation->fixed_kw[flow] : 0;
    model_add(model, operation->on, factor * fixed_kw);
    model_add(model, operation->running, factor * (base_kw - fixed_kw));
    for (int point = 1; point < operation->points.curve->point_count; point++)
        model_add(model, operation->first_weight + point - 1,
                  factor * (curve_kw(&operation->points, point, flow) - base_kw));
}

static void add_flows(struct formulation *f, const struct group *group, int carrier, int t, bool use_only)
{
    double sign = use_only ? -1 : 1;
    const struct unit *unit = &f->site->units[group->unit];
    for (int part = 0; part < unit->part_count; part++)
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++) {
            struct operation operation = operation_of(f, group, part, mode, t);
            for (int flow = 0; flow < operation.points.curve->flow_count; flow++)
                if (operation.points.curve->carriers[flow] == carrier &&
                    (!use_only || curve_min_kw(&operation.points, flow) < 0))
                    add_flow(&f->model, &operation, flow, sign);
        }
    for (int kind = 0; kind < unit->start_count; kind++)
        if (unit->starts[kind].fuel_kwh)
            model_add(&f->model, group->starts[kind][t],
                      -sign * unit->starts[kind].fuel_kwh[carrier] / f->problem->steps[t].hours);
}

void add_carrier_flow(struct formulation *f, const struct group *group, int carrier, int t)
{
    add_flows(f, group, carrier, t, false);
}

void add_carrier_use(struct formulation *f, const struct group *group, int carrier, int t)
{
    add_flows(f, group, carrier, t, true);
}

void add_main_output(struct formulation *f, const struct group *group, int carrier, int t, double factor)
{
    for (int mode = 0; mode < f->site->units[group->unit].parts[0].mode_count; mode++) {
        struct operation operation = operation_of(f, group, 0, mode, t);
        if (carrier == ANY_CARRIER || operation.points.curve->carriers[0] == carrier)
            add_flow(&f->model, &operation, 0, factor);
    }
}

/* main output = the operator's setpoint, as nearly as the curve and ramps allow */
void write_fixed_output(struct formulation *f, const struct group *group)
{
    const double *fixed_kw = f->problem->machines[group->machines[0]].fixed_kw;
    FOR_EACH_STEP (f, t) {
        if (!fixed_kw || isnan(fixed_kw[t]))
            continue;
        double penalty = f->elastic_cost / 100 * f->problem->steps[t].hours;
        add_main_output(f, group, ANY_CARRIER, t, 1);
        model_add(&f->model, slack_column(f, RULE_MUST_RUN, INFINITY, penalty, 0), 1);
        model_add(&f->model, slack_column(f, RULE_MUST_RUN, INFINITY, penalty, 0), -1);
        model_row(&f->model, "fixed_output", fixed_kw[t], fixed_kw[t]);
    }
}

void add_headroom(struct formulation *f, const struct group *group, int carrier, int t)
{
    for (int mode = 0; mode < f->site->units[group->unit].parts[0].mode_count; mode++) {
        struct operation operation = operation_of(f, group, 0, mode, t);
        if (operation.points.curve->carriers[0] == carrier)
            model_add(&f->model, operation.running, curve_max_kw(&operation.points, 0));
    }
    add_main_output(f, group, carrier, t, -1);
}

/* Whether less of a carrier can always be had, and always for less money: it is only bought, and only burnt. */
static bool is_plain_fuel(const struct formulation *f, int carrier, int t)
{
    const struct site *site = f->site;
    bool plain = true, bought = false;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier) {
            plain &= f->problem->networks[i].buy[t] > 0 && !site->networks[i].sell.given;
            bought = true;
        }
    for (int i = 0; i < site->storage_count; i++)
        plain &= site->storages[i].carrier != carrier;
    for (int i = 0; i < site->renewable_count; i++)
        plain &= site->renewables[i].carrier != carrier;
    for (int i = 0; i < site->load_count; i++)
        plain &= site->loads[i].carrier != carrier || f->problem->load_kw[i][t] >= 0;
    for (int i = 0; i < site->unit_count && plain; i++)
        plain &= !unit_produces(&site->units[i], carrier);
    return plain && bought;
}

/* Whether weights on points that are not neighbours can gain nothing: each flow is straight, or a convex fuel use.
 */
static bool cost_keeps_order(const struct formulation *f, const struct curve_points *points, int t)
{
    const struct curve *curve = points->curve;
    for (int flow = 1; flow < curve->flow_count; flow++) {
        bool bent = false;
        for (int point = 1; point + 1 < curve->point_count; point++) {
            double share = (curve_kw(points, point, 0) - curve_kw(points, point - 1, 0)) /
                           (curve_kw(points, point + 1, 0) - curve_kw(points, point - 1, 0));
            double chord_kw =
                (1 - share) * curve_kw(points, point - 1, flow) + share * curve_kw(points, point + 1, flow);
            if (curve_kw(points, point, flow) < chord_kw - 1e-7)
                return false;
            bent |= curve_kw(points, point, flow) > chord_kw + 1e-7;
        }
        if (bent && !is_plain_fuel(f, curve->carriers[flow], t))
            return false;
    }
    return true;
}

/* Whether every flow at four points lies in one plane over the two setpoints. */
static bool are_coplanar(const struct curve_points *points, const int corners[4])
{
    const struct curve *curve = points->curve;
    double scale_kw = fmax(1, curve_max_kw(points, 0));
    for (int flow = 1; flow < curve->flow_count; flow++) {
        int axes[] = {0, curve->second, flow};
        double edges[3][3], volume = 0;
        for (int i = 0; i < 9; i++)
            edges[i / 3][i % 3] =
                curve_kw(points, corners[i / 3 + 1], axes[i % 3]) - curve_kw(points, corners[0], axes[i % 3]);
        for (int i = 0; i < 3; i++)
            volume += edges[0][i] * (edges[1][(i + 1) % 3] * edges[2][(i + 2) % 3] -
                                     edges[1][(i + 2) % 3] * edges[2][(i + 1) % 3]);
        if (fabs(volume) > 1e-12 * scale_kw * scale_kw * scale_kw)
            return false;
    }
    return true;
}

static bool region_is_flat(const struct curve_points *points)
{
    for (int point = 3; point < points->curve->point_count; point++)
        if (!are_coplanar(points, (int[]){0, 1, 2, point}))
            return false;
    return true;
}

/* A flat cell with upright sides, as a bypass or a burner makes, is the same whichever way it is cut. */
static bool diagonals_matter(const struct curve_points *points)
{
    int width = points->curve->column_count;
    for (int point = width; point < points->curve->point_count; point++)
        if (curve_kw(points, point, 0) != curve_kw(points, point - width, 0) ||
            (point % width && !are_coplanar(points, (int[]){point, point - 1, point - width, point - width - 1})))
            return true;
    return false;
}

/* Which side of a cut through the points each one is on: 0, 1, or neither. */
enum { NEITHER = -1 };
enum cut { CUT_COLUMNS, CUT_ROWS, CUT_DIAGONALS };

static int side_of(const struct curve *curve, enum cut cut, int at, int point)
{
    int row = point / curve->column_count, column = point % curve->column_count;
    if (cut == CUT_DIAGONALS)
        return (row + column) % 2 ? row % 2 : NEITHER;
    int position = cut == CUT_ROWS ? row : column;
    bool hub_of_fan = curve->shape == CURVE_REGION && point == 0;
    return position == at || hub_of_fan ? NEITHER : position < at;
}

static void add_side(struct model *model, const struct operation *operation, int base_weight, enum cut cut, int at,
                     int side)
{
    const struct curve *curve = operation->points.curve;
    for (int point = 0; point < curve->point_count; point++)
        if (side_of(curve, cut, at, point) == side)
            model_add(model, point ? operation->first_weight + point - 1 : base_weight, 1);
}

/* One machine has weight on one side only. Of several, `beyond` are past the cut and the rest short of it. */
static void write_cut(struct model *model, const struct group *group, const struct operation *operation,
                      int base_weight, enum cut cut, int at)
{
    add_side(model, operation, base_weight, cut, at, 0);
    if (group->size == 1) {
        model_or(model);
        add_side(model, operation, base_weight, cut, at, 1);
        model_disjunction(model, operation->on);
        return;
    }
    int beyond = model_column(model, "beyond", COLUMN_DETAIL, 0, group->size, 0);
    model_add(model, beyond, -1);
    model_row(model, "segment", -INFINITY, 0);
    add_side(model, operation, base_weight, cut, at, 1);
    model_add(model, beyond, 1);
    model_add(model, operation->running, -1);
    model_row(model, "segment", -INFINITY, 0);
}

static void write_operation(struct formulation *f, struct group *group, int part, int mode, int t)
{
    struct model *model = &f->model;
    group->modes[part][mode].first_weight[t] = model->column_count;
    struct operation operation = operation_of(f, group, part, mode, t);
    const struct curve *curve = operation.points.curve;
    if (curve->point_count == 1)
        return;
    for (int point = 1; point < curve->point_count; point++)
        model_add(model, model_column(model, "weight", COLUMN_CONTINUOUS, 0, group->size, 0), 1);
    bool any_mix = curve->shape == CURVE_LINE ? cost_keeps_order(f, &operation.points, t)
                                              : curve->shape == CURVE_REGION && region_is_flat(&operation.points);
    int base_weight = any_mix ? NO_COLUMN : model_column(model, "weight", COLUMN_CONTINUOUS, 0, group->size, 0);
    model_add(model, base_weight, 1);
    model_add(model, operation.running, -1);
    model_row(model, "weights", any_mix ? -INFINITY : 0, 0);
    for (int column = 1; column + 1 < curve->column_count && !any_mix; column++)
        write_cut(model, group, &operation, base_weight, CUT_COLUMNS, column);
    for (int row = 1; row + 1 < curve->row_count; row++)
        write_cut(model, group, &operation, base_weight, CUT_ROWS, row);
    if (diagonals_matter(&operation.points))
        write_cut(model, group, &operation, base_weight, CUT_DIAGONALS, 0);
}

/* running = on x share: least x on <= running <= on;  least x (built - on) <= share - running <= built - on */
static int write_running_share(struct formulation *f, const struct group *group, int t)
{
    const struct offer *offer = &f->site->study.offers[f->site->units[group->unit].offer];
    double least = offer->costs[0].size / offer_largest_size(offer);
    int running = model_column(&f->model, "running", COLUMN_CONTINUOUS, 0, 1, 0);
    limit_by_link(f, running, least, 1, group->on[t]);
    for (int side = 0; side < 2; side++) {
        model_add(&f->model, f->links->machine_share[group->machines[0]], 1);
        model_add(&f->model, running, -1);
        model_add(&f->model, group->built, side ? -1 : -least);
        model_add(&f->model, group->on[t], side ? 1 : least);
        model_row(&f->model, "stopped_share", side ? -INFINITY : 0, side ? 0 : INFINITY);
    }
    return running;
}

/* machines in each mode = on */
static void write_modes(struct formulation *f, struct group *group, int part)
{
    int mode_count = f->site->units[group->unit].parts[part].mode_count;
    bool sized = has_free_size(f, group->machines[0]);
    for (int mode = 0; mode < mode_count; mode++)
        group->modes[part][mode] =
            (struct mode_columns){mode_count > 1 || sized ? step_columns(f) : group->on, step_columns(f)};
    FOR_EACH_STEP (f, t) {
        if (sized)
            group->modes[0][0].running[t] = write_running_share(f, group, t);
        for (int mode = 0; mode < mode_count && mode_count > 1; mode++) {
            group->modes[part][mode].running[t] =
                model_column(&f->model, "mode", COLUMN_DECISION, 0, group->size, 0);
            model_add(&f->model, group->modes[part][mode].running[t], 1);
        }
        if (mode_count > 1) {
            add_on(f, group, t, -1);
            model_row(&f->model, "one_mode", 0, 0);
        }
        for (int mode = 0; mode < mode_count; mode++)
            write_operation(f, group, part, mode, t);
    }
}

void write_curves(struct formulation *f, struct group *group)
{
    const struct unit *unit = &f->site->units[group->unit];
    for (int part = 0; part < unit->part_count; part++)
        write_modes(f, group, part);
    FOR_EACH_STEP (f, t) {
        double per_kwh = unit->energy_cost_per_kwh - f->problem->units[group->unit].incentive.generation[t];
        add_main_output(f, group, ANY_CARRIER, t, per_kwh * f->problem->steps[t].hours);
        model_add(&f->model, has_free_size(f, group->machines[0]) ? group->modes[0][0].running[t] : group->on[t],
                  unit->running_cost_per_h * f->problem->steps[t].hours);
        model_cost(&f->model);
    }
}
