/* From the model's columns back to a plan, dealing each group's count out to its machines. */
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "milp/model/builder.h"

struct extraction {
    const struct formulation *f;
    const double *values;
    struct plan *plan;
};

static double value_of(const struct extraction *x, int column)
{
    return column == NO_COLUMN ? 0 : x->values[column];
}

/* Switching the machine that has waited longest keeps every minimum time that the counts keep. */
static void deal_commitment(const struct extraction *x, const struct group *group)
{
    const struct problem *problem = x->plan->problem;
    struct {
        bool on;
        int64_t since_ms;
    } *machines = memory_alloc((size_t)group->size, sizeof *machines);
    long running = 0;
    /* A unit's machines are built in order. */
    int usable = group->built == NO_COLUMN ? group->size : (int)lround(value_of(x, group->built));
    for (int i = 0; i < group->size; i++) {
        const struct machine_state *state = &problem->state.machines[group->machines[i]];
        machines[i].on = state->running;
        machines[i].since_ms = problem->steps[0].start_ms - state->for_ms;
        running += state->running;
    }
    for (int t = 0; t < problem->step_count; t++) {
        for (long wanted = lround(clamp(value_of(x, group->on[t]), 0, usable)); running != wanted;) {
            bool stopping = running > wanted;
            int next = -1;
            for (int i = 0; i < usable; i++)
                if (machines[i].on == stopping && (next < 0 || machines[i].since_ms < machines[next].since_ms))
                    next = i;
            machines[next].on = !stopping;
            machines[next].since_ms = problem->steps[t].start_ms;
            running += stopping ? -1 : 1;
        }
        for (int i = 0; i < group->size; i++)
            x->plan->machines[group->machines[i]].on[t] = machines[i].on;
    }
    free(machines);
}

static void place_machine(const struct extraction *x, int machine, int part, const struct curve_points *points,
                          const double *weights, int t)
{
    struct machine_plan *plan = &x->plan->machines[machine];
    for (int flow = 0; flow < points->curve->flow_count; flow++) {
        double flow_kw = 0;
        for (int point = 0; point < points->curve->point_count; point++)
            flow_kw += weights[point] * curve_kw(points, point, flow);
        plan->flow_kw[points->curve->carriers[flow]][t] += flow_kw;
        if (flow == 0)
            plan->parts[part].output_kw[t] = flow_kw;
        if (flow == points->curve->second)
            plan->parts[part].second_kw[t] = flow_kw;
    }
}

/* Takes one machine's weights from the group's: an even share where all are on one segment, else the lowest points.
 */
static void take_share(double *weights, int point_count, int machines_left, double *share)
{
    int lowest = 0, highest = point_count - 1;
    while (lowest < highest && weights[lowest] < 1e-9)
        lowest++;
    while (highest > lowest && weights[highest] < 1e-9)
        highest--;
    double wanted = 1;
    for (int point = 0; point < point_count; point++) {
        share[point] = highest - lowest <= 1 ? weights[point] / machines_left : fmin(weights[point], wanted);
        weights[point] -= share[point];
        wanted -= share[point];
    }
}

static void deal_load(const struct extraction *x, const struct group *group, int part, int mode, int t)
{
    const struct mode_columns *columns = &group->modes[part][mode];
    struct curve_points points = problem_curve(x->plan->problem, group->unit, part, mode, t);
    bool sized = has_free_size(x->f, group->machines[0]);
    int left = (int)lround(value_of(x, sized ? group->on[t] : columns->running[t])),
        point_count = points.curve->point_count;
    double weights[CURVE_MAX_POINTS] = {left}, share[CURVE_MAX_POINTS] = {0};
    for (int point = 1; point < point_count; point++) {
        weights[point] = value_of(x, columns->first_weight[t] + point - 1) /
                         (sized && left ? value_of(x, columns->running[t]) : 1);
        weights[0] -= weights[point];
    }
    for (int i = 0; i < group->size && left > 0; i++) {
        struct machine_plan *machine = &x->plan->machines[group->machines[i]];
        if (!machine->on[t])
            continue;
        take_share(weights, point_count, left--, share);
        machine->parts[part].mode[t] = mode;
        place_machine(x, group->machines[i], part, &points, share, t);
    }
}

static void extract_group(const struct extraction *x, const struct group *group)
{
    const struct problem *problem = x->f->problem;
    const struct unit *unit = &problem->site->units[group->unit];
    struct machine_plan *first = &x->plan->machines[group->machines[0]];
    deal_commitment(x, group);
    for (int task = 0; task < problem->machines[group->machines[0]].task_count; task++) {
        first->revision_step[task] = -1;
        for (int t = 0; t < problem->step_count; t++)
            if (value_of(x, group->revision_begins[task][t]) > 0.5)
                first->revision_step[task] = t;
    }
    for (int t = 0; t < problem->step_count; t++) {
        for (int part = 0; part < unit->part_count; part++)
            for (int mode = 0; mode < unit->parts[part].mode_count; mode++)
                deal_load(x, group, part, mode, t);
        for (int kind = 0; kind < unit->start_count; kind++)
            for (int carrier = 0; unit->starts[kind].fuel_kwh && carrier < problem->site->carrier_count; carrier++)
                if (unit->starts[kind].fuel_kwh[carrier])
                    first->flow_kw[carrier][t] -= value_of(x, group->starts[kind][t]) *
                                                  unit->starts[kind].fuel_kwh[carrier] / problem->steps[t].hours;
    }
}

static void extract_storage(const struct extraction *x, int index, int t)
{
    const struct storage *storage = &x->plan->problem->site->storages[index];
    const struct storage_columns *columns = &x->f->storages[index];
    double charge_kw = value_of(x, columns->charge[t]), discharge_kw = value_of(x, columns->discharge[t]);
    double power_kw = discharge_kw - charge_kw;
    if (burning_is_dumping(x->f, index)) {
        /* The same change of level in one direction; what the model burnt in the store is dumped instead. */
        double stored_kw = charge_kw * storage->charge_efficiency - discharge_kw / storage->discharge_efficiency;
        double one_way_kw =
            stored_kw > 0 ? -stored_kw / storage->charge_efficiency : -stored_kw * storage->discharge_efficiency;
        x->plan->carriers[storage->carrier].dumped_kw[t] += one_way_kw - power_kw;
        power_kw = one_way_kw;
    }
    x->plan->storages[index].power_kw[t] = power_kw;
    double level_kwh =
        value_of(x, columns->level[t]) - value_of(x, columns->under[t]) + value_of(x, columns->over[t]);
    x->plan->storages[index].soc[t] = storage->capacity_kwh ? level_kwh / storage->capacity_kwh : 0;
}

static void extract_step(const struct extraction *x, int t)
{
    const struct formulation *f = x->f;
    for (int i = 0; i < f->site->network_count; i++) {
        double net_kw = value_of(x, f->networks[i].import[t]) - value_of(x, f->networks[i].export[t]);
        x->plan->networks[i].import_kw[t] = fmax(0, net_kw);
        x->plan->networks[i].export_kw[t] = fmax(0, -net_kw);
    }
    for (int i = 0; i < f->site->carrier_count; i++)
        x->plan->carriers[i].dumped_kw[t] = value_of(x, f->dumped[i][t]);
    for (int i = 0; i < f->site->load_count; i++)
        x->plan->unserved_kw[i][t] = value_of(x, f->unserved[i][t]);
    for (int i = 0; i < f->site->renewable_count; i++)
        x->plan->used_kw[i][t] = value_of(x, f->used[i][t]);
    for (int i = 0; i < f->site->storage_count; i++)
        extract_storage(x, i, t);
}

static void extract_prices(const struct formulation *f, const double *duals, struct plan *plan)
{
    for (int t = 0; t < f->problem->step_count; t++) {
        for (int i = 0; i < f->site->carrier_count; i++)
            plan->carriers[i].price[t] = duals[f->balance_row[i][t]] / f->problem->steps[t].hours;
        for (int i = 0; i < f->site->storage_count; i++)
            plan->storages[i].value[t] = duals[f->storages[i].level_row[t]];
    }
}

void formulation_extract(const struct formulation *formulation, const double *values, const double *duals,
                         double bound, struct plan *plan)
{
    struct extraction x = {formulation, values, plan};
    memset(plan->values, 0, plan->value_count * sizeof *plan->values);
    for (int i = 0; i < formulation->group_count; i++)
        extract_group(&x, &formulation->groups[i]);
    for (int t = 0; t < formulation->problem->step_count; t++)
        extract_step(&x, t);
    if (duals)
        extract_prices(formulation, duals, plan);

    struct plan_header header = {.conceded = formulation->conceded, .priced = duals};
    double given_way = 0;
    for (const struct penalty *penalty = formulation->penalties;
         penalty < formulation->penalties + formulation->penalty_count; penalty++) {
        double cost = values[penalty->column] * formulation->model.columns[penalty->column].cost;
        header.penalty += cost;
        if (penalty->rule < SOFT_RULE_COUNT && values[penalty->column] > 0) {
            header.conceded |= 1U << penalty->rule;
            given_way += cost;
        }
    }
    header.claimed_cost = model_objective(&formulation->model, values) - header.penalty;
    /* No plan that gives way as little as this one costs less. */
    header.bound = bound - given_way - formulation->most_tie_cost;
    plan->header = header;
}
