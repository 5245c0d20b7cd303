#include "milp/model/machines/groups.h"

#include <string.h>

double unit_max_output_kw(const struct formulation *f, int unit, int t)
{
    double max_kw = 0;
    for (int mode = 0; mode < f->site->units[unit].parts[0].mode_count; mode++) {
        struct curve_points points = problem_curve(f->problem, unit, 0, mode, t);
        max_kw = fmax(max_kw, curve_max_kw(&points, 0));
    }
    return max_kw;
}

static double slowest_ramp_kw_per_h(const struct unit *unit)
{
    double slowest = fmin(unit->ramp_up_kw_per_h, fmin(unit->ramp_down_kw_per_h, unit->ramp_stop_kw_per_h));
    for (int kind = 0; kind < unit->start_count; kind++)
        slowest = fmin(slowest, unit->starts[kind].ramp_kw_per_h);
    return slowest;
}

bool ramps_can_bind(const struct formulation *f, int unit)
{
    const struct unit *description = &f->site->units[unit];
    if (description->self_regulating)
        return false;

    /* A measured output may exceed the rating. */
    double max_kw = part_rating_kw(&description->parts[0], false);
    for (int i = 0; i < description->count; i++)
        max_kw = fmax(max_kw, f->problem->state.machines[description->first_machine + i].output_kw);

    double shortest_hours = INFINITY;
    for (int t = 0; t < f->problem->step_count; t++)
        shortest_hours = fmin(shortest_hours, f->problem->steps[t].hours);

    return slowest_ramp_kw_per_h(description) * shortest_hours < max_kw;
}

/* A machine can be grouped if no constraint needs to know which machine of the group is which. */
static bool can_be_grouped(const struct formulation *f, int machine)
{
    const struct unit *unit = site_unit_of(f->site, machine);
    const struct machine_state *state = &f->problem->state.machines[machine];
    const struct machine_data *data = &f->problem->machines[machine];

    bool has_one_line_curve = unit->part_count == 1 && unit->parts[0].mode_count == 1 &&
                              unit->parts[0].modes[0].curve.shape == CURVE_LINE;
    bool has_simple_start = unit->start_count == 1 && !unit->starts[0].fuel_kwh;
    bool start_limit_can_bind = unit->max_starts_per_day - state->starts_today < f->problem->step_count;
    bool has_own_orders = state->start_called || data->task_count > 0 || data->fixed_kw;

    /* Derating limits only the sum of a group's output, which is enough if its machines share evenly. */
    if (state->derated_kw > 0 && !unit->self_regulating)
        return false;
    if (!has_one_line_curve || !has_simple_start || start_limit_can_bind || has_own_orders)
        return false;
    return !has_free_size(f, machine) && !ramps_can_bind(f, f->site->machines[machine].unit);
}

static bool can_join(const struct formulation *f, const struct group *group, int machine)
{
    if (group->unit != f->site->machines[machine].unit)
        return false;
    if (!can_be_grouped(f, group->machines[0]) || !can_be_grouped(f, machine))
        return false;

    const struct machine_state *first = group_state(f, group);
    const struct machine_state *state = &f->problem->state.machines[machine];
    if (state->derated_kw != first->derated_kw || state->holds_island != first->holds_island)
        return false;
    if (has_demand_limit(f, machine) != has_demand_limit(f, group->machines[0]))
        return false;

    size_t size = (size_t)f->problem->step_count * sizeof(enum availability);
    return memcmp(group_data(f, group)->availability, f->problem->machines[machine].availability, size) == 0;
}

static struct group *find_or_add_group(struct formulation *f, int machine)
{
    for (int i = 0; i < f->group_count; i++)
        if (can_join(f, &f->groups[i], machine))
            return &f->groups[i];

    struct group *group = &f->groups[f->group_count];
    group->unit = f->site->machines[machine].unit;
    f->group_count++;
    return group;
}

void form_groups(struct formulation *f)
{
    f->groups = ARENA_ARRAY(&f->arena, struct group, f->site->machine_count);

    for (int machine = 0; machine < f->site->machine_count; machine++) {
        struct group *group = find_or_add_group(f, machine);
        *ARENA_APPEND(&f->arena, group->machines, group->size) = machine;
    }
}
