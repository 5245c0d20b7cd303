#include "milp/model/machines/piecewise.h"

#include "milp/model/machines/commitment.h"
#include "milp/model/machines/convexity.h"
#include "milp/model/machines/flows.h"

/* Missing an operator's setpoint costs the elastic price divided by this, so that it yields to every hard rule. */
#define SETPOINT_PENALTY_DIVISOR 100

enum { NEITHER_SIDE = -1 };

/* A line through a curve's grid of points. One machine has weight on only one side of it. */
struct split {
    enum { SPLIT_AT_COLUMN, SPLIT_AT_ROW, SPLIT_DIAGONALS } kind;
    int position; /* of the column or row */
};

/* Returns 0, 1 or NEITHER_SIDE. */
static int side_of_point(const struct curve *curve, struct split split, int point)
{
    int row = point / curve->column_count;
    int column = point % curve->column_count;

    /* The Union Jack triangulation: each cell has two corners with an odd row + column, and uses only one. */
    if (split.kind == SPLIT_DIAGONALS) {
        if ((row + column) % 2 == 0)
            return NEITHER_SIDE;
        return row % 2;
    }

    /* A region is a fan of triangles, which all share point 0. */
    bool is_hub = curve->shape == CURVE_REGION && point == 0;
    int position = split.kind == SPLIT_AT_ROW ? row : column;
    if (is_hub || position == split.position)
        return NEITHER_SIDE;
    return position < split.position ? 1 : 0;
}

/* `base_weight` is the column of point 0. */
static void add_weights_on_side(struct model *model, const struct operation *operation, int base_weight,
                                struct split split, int side, double factor)
{
    const struct curve *curve = operation->points.curve;

    if (side_of_point(curve, split, 0) == side)
        model_add(model, base_weight, factor);
    for (int point = 1; point < curve->point_count; point++)
        if (side_of_point(curve, split, point) == side)
            model_add(model, operation->first_weight + point - 1, factor);
}

/* One machine, or several that share their load evenly: the weights on side 0 are zero, or those on side 1.
 * Other groups: weights on side 0 <= beyond;  weights on side 1 <= running - beyond */
static void write_split(struct formulation *f, const struct group *group, const struct operation *operation,
                        int base_weight, struct split split)
{
    struct model *model = &f->model;

    if (group->size == 1 || group_unit(f, group)->self_regulating) {
        add_weights_on_side(model, operation, base_weight, split, 0, 1.0 / group->size);
        model_or(model);
        add_weights_on_side(model, operation, base_weight, split, 1, 1.0 / group->size);
        model_disjunction(model, group->size == 1 ? operation->on : NO_COLUMN);
        return;
    }

    int beyond = model_column(model, "beyond", COLUMN_DETAIL, 0, group->size, 0);

    add_weights_on_side(model, operation, base_weight, split, 0, 1);
    model_add(model, beyond, -1);
    model_row(model, "segment", -INFINITY, 0);

    add_weights_on_side(model, operation, base_weight, split, 1, 1);
    model_add(model, beyond, 1);
    model_add(model, operation->running, -1);
    model_row(model, "segment", -INFINITY, 0);
}

static int weight_column(struct model *model, const struct group *group)
{
    return model_column(model, "weight", COLUMN_CONTINUOUS, 0, group->size, 0);
}

/* sum of weights = running. Point 0 needs a column only for the adjacency conditions; otherwise it is the slack. */
static void write_weights(struct formulation *f, struct group *group, int part, int mode, int t)
{
    struct model *model = &f->model;
    group->modes[part][mode].first_weight[t] = model->column_count;

    struct operation operation = operation_of(f, group, part, mode, t);
    const struct curve *curve = operation.points.curve;
    if (curve->point_count == 1)
        return;

    for (int point = 1; point < curve->point_count; point++)
        model_add(model, weight_column(model, group), 1);

    bool shares_evenly = group_unit(f, group)->self_regulating && group->size > 1;
    bool needs_adjacency = shares_evenly || !any_mix_is_safe(f, &operation.points, t);
    int base_weight = NO_COLUMN;
    if (needs_adjacency)
        base_weight = weight_column(model, group);

    model_add(model, base_weight, 1);
    model_add(model, operation.running, -1);
    model_row(model, "weights", needs_adjacency ? 0 : -INFINITY, 0);

    if (needs_adjacency) {
        for (int column = 1; column + 1 < curve->column_count; column++)
            write_split(f, group, &operation, base_weight, (struct split){SPLIT_AT_COLUMN, column});
    }
    for (int row = 1; row + 1 < curve->row_count; row++)
        write_split(f, group, &operation, base_weight, (struct split){SPLIT_AT_ROW, row});
    if (needs_triangulation(&operation.points))
        write_split(f, group, &operation, base_weight, (struct split){SPLIT_DIAGONALS, 0});
}

/* Adds share - running - factor x (built - on). */
static void add_stopped_share(struct formulation *f, const struct group *group, int running, int t, double factor)
{
    model_add(&f->model, f->design->machine_share[group->machines[0]], 1);
    model_add(&f->model, running, -1);
    model_add(&f->model, group->built, -factor);
    model_add(&f->model, group->on[t], factor);
}

/* For a machine of free size, running = on x share. Its McCormick envelope is exact, because `on` is binary:
 * min x on <= running <= on;  min x (built - on) <= share - running <= built - on */
static int write_running_share(struct formulation *f, const struct group *group, int t)
{
    const struct offer *offer = &f->site->study.offers[group_unit(f, group)->offer];
    double min_share = offer->costs[0].size / offer_max_size(offer);

    int running = model_column(&f->model, "running", COLUMN_CONTINUOUS, 0, 1, 0);
    write_variable_bounds(f, running, min_share, 1, group->on[t]);

    add_stopped_share(f, group, running, t, min_share);
    model_row(&f->model, "stopped_share", 0, INFINITY);

    add_stopped_share(f, group, running, t, 1);
    model_row(&f->model, "stopped_share", -INFINITY, 0);
    return running;
}

/* sum of the machines in each mode = on */
static void write_mode_choice(struct formulation *f, struct group *group, int part, int t)
{
    for (int mode = 0; mode < group_unit(f, group)->parts[part].mode_count; mode++) {
        int running = model_column(&f->model, "mode", COLUMN_DECISION, 0, group->size, 0);
        group->modes[part][mode].running[t] = running;
        model_add(&f->model, running, 1);
    }

    add_on(f, group, t, -1);
    model_row(&f->model, "one_mode", 0, 0);
}

static void write_part(struct formulation *f, struct group *group, int part)
{
    int mode_count = group_unit(f, group)->parts[part].mode_count;
    bool free_size = has_free_size(f, group->machines[0]);

    for (int mode = 0; mode < mode_count; mode++) {
        struct mode_columns *columns = &group->modes[part][mode];
        columns->first_weight = new_step_columns(f);
        if (mode_count > 1 || free_size)
            columns->running = new_step_columns(f);
        else
            columns->running = group->on;
    }

    for (int t = 0; t < f->problem->step_count; t++) {
        begin_step(f, t);
        if (free_size)
            group->modes[0][0].running[t] = write_running_share(f, group, t);
        if (mode_count > 1)
            write_mode_choice(f, group, part, t);

        for (int mode = 0; mode < mode_count; mode++)
            write_weights(f, group, part, mode, t);
    }
}

/* cost = (output x (energy cost - incentive) + running x running cost) x hours */
static void write_operating_cost(struct formulation *f, const struct group *group, int t)
{
    const struct unit *unit = group_unit(f, group);
    double hours = f->problem->steps[t].hours;
    double cost_per_kwh = unit->energy_cost_per_kwh - f->problem->units[group->unit].incentive.generation[t];

    int running = group->on[t];
    if (has_free_size(f, group->machines[0]))
        running = group->modes[0][0].running[t];

    add_main_output(f, group, ANY_CARRIER, t, cost_per_kwh * hours);
    model_add(&f->model, running, unit->running_cost_per_h * hours);
    model_cost(&f->model);
}

void write_curves(struct formulation *f, struct group *group)
{
    for (int part = 0; part < group_unit(f, group)->part_count; part++)
        write_part(f, group, part);

    for (int t = 0; t < f->problem->step_count; t++)
        write_operating_cost(f, group, t);
}

/* output <= sum of the machines in each mode x their derated maximum */
void write_derating(struct formulation *f, const struct group *group)
{
    if (group_state(f, group)->derated_kw <= 0)
        return;

    for (int t = 0; t < f->problem->step_count; t++) {
        for (int mode = 0; mode < group_unit(f, group)->parts[0].mode_count; mode++) {
            double max_kw = problem_max_output_kw(f->problem, group->machines[0], mode, t);
            model_add(&f->model, group->modes[0][mode].running[t], -max_kw);
        }

        add_main_output(f, group, ANY_CARRIER, t, 1);
        model_row(&f->model, "derated", -INFINITY, 0);
    }
}

/* output + below - above = setpoint */
void write_fixed_output(struct formulation *f, const struct group *group)
{
    const double *setpoint_kw = group_data(f, group)->fixed_kw;
    if (!setpoint_kw)
        return;

    for (int t = 0; t < f->problem->step_count; t++) {
        if (isnan(setpoint_kw[t]))
            continue;

        begin_step(f, t);
        double cost_per_kw = f->elastic_cost_per_kwh / SETPOINT_PENALTY_DIVISOR * f->problem->steps[t].hours;
        int below = penalty_column(f, RULE_MUST_RUN, INFINITY, cost_per_kw);
        int above = penalty_column(f, RULE_MUST_RUN, INFINITY, cost_per_kw);

        add_main_output(f, group, ANY_CARRIER, t, 1);
        model_add(&f->model, below, 1);
        model_add(&f->model, above, -1);
        model_row(&f->model, "fixed_output", setpoint_kw[t], setpoint_kw[t]);
    }
}
