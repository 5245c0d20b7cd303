/* Finds the machines that can share one count without losing any plan or allowing a wrong one. */
#include <string.h>

#include "milp/model/builder.h"

double unit_most_kw(const struct formulation *f, int unit, int t)
{
    double most_kw = 0;
    for (int mode = 0; mode < f->site->units[unit].parts[0].mode_count; mode++) {
        struct curve_points points = problem_curve(f->problem, unit, 0, mode, t);
        most_kw = fmax(most_kw, curve_max_kw(&points, 0));
    }
    return most_kw;
}

bool ramps_can_bind(const struct formulation *f, int unit)
{
    const struct unit *model = &f->site->units[unit];
    double slowest = fmin(model->ramp_up_kw_per_h, fmin(model->ramp_down_kw_per_h, model->ramp_stop_kw_per_h));
    double most_kw = part_rating_kw(&model->parts[0], false), shortest_hours = INFINITY;
    for (int kind = 0; kind < model->start_count; kind++)
        slowest = fmin(slowest, model->starts[kind].ramp_kw_per_h);
    for (int i = 0; i < model->count; i++)
        most_kw = fmax(most_kw, f->problem->state.machines[model->first_machine + i].output_kw);
    for (int t = 0; t < f->problem->step_count; t++)
        shortest_hours = fmin(shortest_hours, f->problem->steps[t].hours);
    return slowest * shortest_hours < most_kw;
}

bool has_free_size(const struct formulation *f, int machine)
{
    return LINK(f, machine_share, machine) != NO_COLUMN;
}

static bool is_countable(const struct formulation *f, int machine)
{
    const struct unit *unit = site_unit_of(f->site, machine);
    const struct machine_state *state = &f->problem->state.machines[machine];
    return !has_free_size(f, machine) && unit->part_count == 1 && unit->parts[0].mode_count == 1 &&
           unit->parts[0].modes[0].curve.shape == CURVE_LINE && unit->start_count == 1 &&
           !unit->starts[0].fuel_kwh && !ramps_can_bind(f, f->site->machines[machine].unit) &&
           unit->max_starts_per_day - state->starts_today >= f->problem->step_count && !state->start_called &&
           !f->problem->machines[machine].task_count && !f->problem->machines[machine].fixed_kw;
}

static bool can_join(const struct formulation *f, const struct group *group, int machine)
{
    int first = group->machines[0];
    return group->unit == f->site->machines[machine].unit && is_countable(f, first) && is_countable(f, machine) &&
           !memcmp(f->problem->machines[first].duty, f->problem->machines[machine].duty,
                   (size_t)f->problem->step_count * sizeof(enum duty));
}

void form_groups(struct formulation *f)
{
    f->groups = ARENA_ARRAY(&f->arena, struct group, f->site->machine_count);
    for (int machine = 0; machine < f->site->machine_count; machine++) {
        int index = 0;
        while (index < f->group_count && !can_join(f, &f->groups[index], machine))
            index++;
        if (index == f->group_count)
            f->groups[f->group_count++] = (struct group){.index = index, .unit = f->site->machines[machine].unit};
        *ARENA_APPEND(&f->arena, f->groups[index].machines, f->groups[index].size) = machine;
    }
}
