#include "milp/model/machines/disaggregation.h"

#include <stdlib.h>

#include "common/number.h"
#include "milp/model/machines/groups.h"

#define ZERO_WEIGHT 1e-9

struct switch_state {
    bool on;
    int64_t since_ms;
};

/* Of the first `count` machines that are on, or off, the one that has been so for the longest time. */
static int longest_in_state(const struct switch_state *machines, int count, bool on)
{
    int longest = -1;
    for (int i = 0; i < count; i++) {
        if (machines[i].on != on)
            continue;
        if (longest < 0 || machines[i].since_ms < machines[longest].since_ms)
            longest = i;
    }
    return longest;
}

/* Always switching the machine that has waited longest keeps every minimum time that the counts keep. */
static void assign_commitment(const struct group *group, const double *values, struct plan *plan)
{
    const struct problem *problem = plan->problem;
    struct switch_state *machines = NEW_ARRAY(struct switch_state, group->size);
    long running = 0;

    for (int i = 0; i < group->size; i++) {
        const struct machine_state *state = &problem->state.machines[group->machines[i]];
        machines[i] = (struct switch_state){state->running, problem->steps[0].start_ms - state->for_ms};
        if (state->running)
            running++;
    }

    /* A study builds a unit's machines in order, so the first ones are those that exist. */
    int built = group->size;
    if (group->built != NO_COLUMN)
        built = (int)lround(values[group->built]);

    for (int t = 0; t < problem->step_count; t++) {
        long wanted = lround(clamp(values[group->on[t]], 0, built));
        while (running != wanted) {
            bool stopping = running > wanted;
            int next = longest_in_state(machines, built, stopping);
            machines[next] = (struct switch_state){.on = !stopping, .since_ms = problem->steps[t].start_ms};
            running += stopping ? -1 : 1;
        }

        for (int i = 0; i < group->size; i++)
            plan->machines[group->machines[i]].on[t] = machines[i].on;
    }

    free(machines);
}

/* Moves one machine's weights from the group's to `share`. If all machines are on one segment, they share evenly.
 * Otherwise this one takes the lowest points that are left. */
static void take_one_machine(double *weights, int point_count, int machines_left, double *share)
{
    int lowest = 0;
    int highest = point_count - 1;
    while (lowest < highest && weights[lowest] < ZERO_WEIGHT)
        lowest++;
    while (highest > lowest && weights[highest] < ZERO_WEIGHT)
        highest--;
    bool on_one_segment = highest - lowest <= 1;

    double missing = 1;
    for (int point = 0; point < point_count; point++) {
        if (on_one_segment)
            share[point] = weights[point] / machines_left;
        else
            share[point] = fmin(weights[point], missing);

        weights[point] -= share[point];
        missing -= share[point];
    }
}

static void take_even_share(double *weights, int point_count, int machines_left, double *share)
{
    for (int point = 0; point < point_count; point++) {
        share[point] = weights[point] / machines_left;
        weights[point] -= share[point];
    }
}

static void record_flows(struct machine_plan *machine, int part, const struct curve_points *points,
                         const double *weights, int t)
{
    const struct curve *curve = points->curve;

    for (int flow = 0; flow < curve->flow_count; flow++) {
        double flow_kw = 0;
        for (int point = 0; point < curve->point_count; point++)
            flow_kw += weights[point] * curve_kw(points, point, flow);

        machine->flow_kw[curve->carriers[flow]][t] += flow_kw;
        if (flow == 0)
            machine->parts[part].output_kw[t] = flow_kw;
        if (flow == curve->second)
            machine->parts[part].second_kw[t] = flow_kw;
    }
}

static void assign_load(const struct formulation *f, const struct group *group, const double *values, int part,
                        int mode, int t, struct plan *plan)
{
    const struct mode_columns *columns = &group->modes[part][mode];
    bool free_size = has_free_size(f, group->machines[0]);
    int count_column = free_size ? group->on[t] : columns->running[t];
    int machines_left = (int)lround(values[count_column]);
    if (machines_left <= 0)
        return;

    /* The weights of a machine of free size sum to its share, but the plan's curve is that of the built size. */
    double size_share = free_size ? values[columns->running[t]] : 1;
    struct curve_points points = problem_curve(plan->problem, group->unit, part, mode, t);
    int point_count = points.curve->point_count;

    double weights[CURVE_MAX_POINTS] = {machines_left};
    for (int point = 1; point < point_count; point++) {
        weights[point] = values[columns->first_weight[t] + point - 1] / size_share;
        weights[0] -= weights[point];
    }

    double share[CURVE_MAX_POINTS] = {0};
    for (int i = 0; i < group->size && machines_left > 0; i++) {
        struct machine_plan *machine = &plan->machines[group->machines[i]];
        if (machine->on[t] == 0)
            continue;

        if (group_unit(f, group)->self_regulating)
            take_even_share(weights, point_count, machines_left, share);
        else
            take_one_machine(weights, point_count, machines_left, share);
        machines_left--;
        machine->parts[part].mode[t] = mode;
        record_flows(machine, part, &points, share, t);
    }
}

/* A machine with start fuel is a group of one. */
static void record_start_fuel(const struct formulation *f, const struct group *group, const double *values, int t,
                              struct machine_plan *machine)
{
    const struct unit *unit = group_unit(f, group);

    for (int kind = 0; kind < unit->start_count; kind++) {
        const double *fuel_kwh = unit->starts[kind].fuel_kwh;
        if (!fuel_kwh)
            continue;

        double starts = values[group->starts[kind][t]];
        for (int carrier = 0; carrier < f->site->carrier_count; carrier++)
            if (fuel_kwh[carrier] != 0)
                machine->flow_kw[carrier][t] -= starts * fuel_kwh[carrier] / f->problem->steps[t].hours;
    }
}

/* A machine with a revision due is a group of one. */
static void record_revisions(const struct formulation *f, const struct group *group, const double *values,
                             struct machine_plan *machine)
{
    const struct machine_data *data = group_data(f, group);

    for (int task = 0; task < data->task_count; task++) {
        machine->revision_step[task] = -1;
        for (int t = data->tasks[task].first_step; t <= data->tasks[task].last_step; t++)
            if (values[group->revision_begins[task][t]] > 0.5)
                machine->revision_step[task] = t;
    }
}

void disaggregate_group(const struct formulation *f, const struct group *group, const double *values,
                        struct plan *plan)
{
    const struct unit *unit = group_unit(f, group);
    struct machine_plan *first_machine = &plan->machines[group->machines[0]];

    assign_commitment(group, values, plan);
    record_revisions(f, group, values, first_machine);

    for (int t = 0; t < f->problem->step_count; t++) {
        for (int part = 0; part < unit->part_count; part++)
            for (int mode = 0; mode < unit->parts[part].mode_count; mode++)
                assign_load(f, group, values, part, mode, t, plan);

        record_start_fuel(f, group, values, t, first_machine);
    }
}
