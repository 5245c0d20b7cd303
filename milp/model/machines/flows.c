#include "milp/model/machines/flows.h"

struct operation operation_of(const struct formulation *f, const struct group *group, int part, int mode, int t)
{
    const struct mode_columns *columns = &group->modes[part][mode];
    struct operation operation = {.points = problem_curve(f->problem, group->unit, part, mode, t),
                                  .running = columns->running[t],
                                  .first_weight = columns->first_weight[t],
                                  .on = columns->running[t]};

    if (has_free_size(f, group->machines[0])) {
        operation.on = group->on[t];
        operation.fixed_kw = f->site->study.offers[group_unit(f, group)->offer].fixed_kw;
    }
    return operation;
}

/* flow = on x fixed + running x (point 0 - fixed) + sum of weight x (point - point 0) */
static void add_flow(struct model *model, const struct operation *operation, int flow, double factor)
{
    double base_kw = curve_kw(&operation->points, 0, flow);
    double fixed_kw = operation->fixed_kw ? operation->fixed_kw[flow] : 0;

    model_add(model, operation->on, factor * fixed_kw);
    model_add(model, operation->running, factor * (base_kw - fixed_kw));

    for (int point = 1; point < operation->points.curve->point_count; point++) {
        double extra_kw = curve_kw(&operation->points, point, flow) - base_kw;
        model_add(model, operation->first_weight + point - 1, factor * extra_kw);
    }
}

/* Adds factor x the flows on the carrier, start fuel included. Inputs are negative flows. */
static void add_flows(struct formulation *f, const struct group *group, int carrier, int t, bool inputs_only,
                      double factor)
{
    const struct unit *unit = group_unit(f, group);

    for (int part = 0; part < unit->part_count; part++) {
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++) {
            struct operation operation = operation_of(f, group, part, mode, t);
            const struct curve *curve = operation.points.curve;

            for (int flow = 0; flow < curve->flow_count; flow++) {
                if (curve->carriers[flow] != carrier)
                    continue;
                if (!inputs_only || curve_min_kw(&operation.points, flow) < 0)
                    add_flow(&f->model, &operation, flow, factor);
            }
        }
    }

    for (int kind = 0; kind < unit->start_count; kind++) {
        const double *fuel_kwh = unit->starts[kind].fuel_kwh;
        if (fuel_kwh)
            model_add(&f->model, group->starts[kind][t], -factor * fuel_kwh[carrier] / f->problem->steps[t].hours);
    }
}

void add_carrier_flow(struct formulation *f, const struct group *group, int carrier, int t)
{
    add_flows(f, group, carrier, t, false, 1);
}

void add_carrier_use(struct formulation *f, const struct group *group, int carrier, int t)
{
    add_flows(f, group, carrier, t, true, -1);
}

void add_main_output(struct formulation *f, const struct group *group, int carrier, int t, double factor)
{
    for (int mode = 0; mode < group_unit(f, group)->parts[0].mode_count; mode++) {
        struct operation operation = operation_of(f, group, 0, mode, t);
        if (carrier == ANY_CARRIER || operation.points.curve->carriers[0] == carrier)
            add_flow(&f->model, &operation, 0, factor);
    }
}

/* headroom = running x maximum output - output */
void add_headroom(struct formulation *f, const struct group *group, int carrier, int t)
{
    for (int mode = 0; mode < group_unit(f, group)->parts[0].mode_count; mode++) {
        struct operation operation = operation_of(f, group, 0, mode, t);
        if (operation.points.curve->carriers[0] == carrier)
            model_add(&f->model, operation.running, problem_max_output_kw(f->problem, group->machines[0], mode, t));
    }

    add_main_output(f, group, carrier, t, -1);
}

/* footroom = output - running x minimum output */
void add_footroom(struct formulation *f, const struct group *group, int carrier, int t)
{
    for (int mode = 0; mode < group_unit(f, group)->parts[0].mode_count; mode++) {
        struct operation operation = operation_of(f, group, 0, mode, t);
        if (operation.points.curve->carriers[0] == carrier)
            model_add(&f->model, operation.running, -curve_min_kw(&operation.points, 0));
    }

    add_main_output(f, group, carrier, t, 1);
}
