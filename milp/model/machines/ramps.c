#include "milp/model/machines/ramps.h"

#include "milp/model/machines/commitment.h"
#include "milp/model/machines/flows.h"

/* A kW over a ramp limit must cost more than the energy that it could bring over the whole horizon. */
#define RAMP_VIOLATION_KWH_PER_KW 20

struct output_range {
    double min_kw, max_kw;
};

/* The range of the main output while running. Before the plan, it is the measured output. */
static struct output_range range_at(const struct formulation *f, const struct group *group, int t)
{
    if (!step_exists(f, t)) {
        const struct machine_state *state = group_state(f, group);
        double output_kw = state->running ? state->output_kw : 0;
        return (struct output_range){output_kw, output_kw};
    }

    int step = wrap_step(f, t);
    struct output_range range = {INFINITY, unit_max_output_kw(f, group->unit, step)};
    for (int mode = 0; mode < group_unit(f, group)->parts[0].mode_count; mode++) {
        struct curve_points points = problem_curve(f->problem, group->unit, 0, mode, step);
        range.min_kw = fmin(range.min_kw, curve_min_kw(&points, 0));
    }
    return range;
}

static void add_output(struct formulation *f, const struct group *group, int t, double factor)
{
    if (step_exists(f, t))
        add_main_output(f, group, ANY_CARRIER, wrap_step(f, t), factor);
    else
        model_add_constant(&f->model, factor * range_at(f, group, t).max_kw);
}

/* The highest output in step t after a start of this kind. It always allows the minimum load. */
static double start_limit_kw(const struct formulation *f, const struct group *group, int kind, int64_t started_ms,
                             int t)
{
    double ramp_kw_per_h = group_unit(f, group)->starts[kind].ramp_kw_per_h;
    double ramped_kw = ramp_kw_per_h * hours_of(f->problem->steps[t].end_ms - started_ms);
    double limit_kw = fmax(ramped_kw, problem_min_load_kw(f->problem, group->unit, t));

    return fmin(limit_kw, unit_max_output_kw(f, group->unit, t));
}

/* output <= max x on - (max - start limit) x each start whose ramp still applies */
static void write_start_ramp(struct formulation *f, const struct group *group, int t)
{
    const struct unit *unit = group_unit(f, group);
    double max_kw = unit_max_output_kw(f, group->unit, t);

    add_output(f, group, t, 1);
    add_on(f, group, t, -max_kw);

    for (int kind = 0; kind < unit->start_count; kind++) {
        for (int s = t; s >= earliest_step(f, t); s--) {
            bool still_applies = s == t || time_between_ms(f, s, t) < unit->starts[kind].ramp_for_ms;
            if (!still_applies)
                break;

            double limit_kw = start_limit_kw(f, group, kind, step_start_ms(f, s), t);
            model_add(&f->model, group->starts[kind][wrap_step(f, s)], max_kw - limit_kw);
        }
    }
    model_row(&f->model, "start_ramp", -INFINITY, 0);
}

/* output <= start limit, while the ramp of a start from before the plan still applies */
static void write_initial_start_ramp(struct formulation *f, const struct group *group, int t, int violation)
{
    const struct machine_state *state = group_state(f, group);
    if (!state->running || state->start_kind == NO_START_KIND)
        return;

    int64_t started_ms = f->problem->steps[0].start_ms - state->for_ms;
    int64_t running_for_ms = f->problem->steps[t].start_ms - started_ms;
    if (running_for_ms >= group_unit(f, group)->starts[state->start_kind].ramp_for_ms)
        return;

    add_output(f, group, t, 1);
    model_add(&f->model, violation, -1);
    model_row(&f->model, "warming", -INFINITY, start_limit_kw(f, group, state->start_kind, started_ms, t));
}

/* output - output before <= rise x (on - starts) + start limit x starts - min before x stops */
static void write_ramp_up(struct formulation *f, const struct group *group, int t, int violation)
{
    const struct unit *unit = group_unit(f, group);
    const struct step *step = &f->problem->steps[t];
    struct output_range before = range_at(f, group, t - 1);
    struct output_range now = range_at(f, group, t);

    double rise_kw = unit->ramp_up_kw_per_h * step->hours;
    if (rise_kw >= now.max_kw - before.min_kw)
        return;

    add_output(f, group, t, 1);
    add_output(f, group, t - 1, -1);
    add_on(f, group, t, -rise_kw);
    for (int kind = 0; kind < unit->start_count; kind++)
        model_add(&f->model, group->starts[kind][t], rise_kw - start_limit_kw(f, group, kind, step->start_ms, t));
    add_stops(f, group, t, before.min_kw);
    model_add(&f->model, violation, -1);
    model_row(&f->model, "ramp_up", -INFINITY, 0);
}

/* output before - output <= fall x (on - starts) + stop limit x stops - min x starts */
static void write_ramp_down(struct formulation *f, const struct group *group, int t, int violation)
{
    const struct unit *unit = group_unit(f, group);
    double hours = f->problem->steps[t].hours;
    struct output_range before = range_at(f, group, t - 1);
    struct output_range now = range_at(f, group, t);

    double full_fall_kw = before.max_kw - now.min_kw;
    double fall_kw = fmin(unit->ramp_down_kw_per_h * hours, full_fall_kw);

    int last_running_step = t > 0 ? t - 1 : 0;
    double min_load_kw = problem_min_load_kw(f->problem, group->unit, last_running_step);
    double stop_limit_kw = fmax(unit->ramp_stop_kw_per_h * hours, min_load_kw);
    if (fall_kw >= full_fall_kw && stop_limit_kw >= before.max_kw)
        return;

    add_output(f, group, t - 1, 1);
    add_output(f, group, t, -1);
    add_on(f, group, t, -fall_kw);
    add_starts(f, group, t, fall_kw + now.min_kw);
    add_stops(f, group, t, -fmin(stop_limit_kw, before.max_kw));
    model_add(&f->model, violation, -1);
    model_row(&f->model, "ramp_down", -INFINITY, 0);
}

void write_ramps(struct formulation *f, const struct group *group)
{
    if (!ramps_can_bind(f, group->unit))
        return;

    for (int t = 0; t < f->problem->step_count; t++) {
        begin_step(f, t);
        int violation = elastic_column(f, RULE_RAMP, INFINITY, RAMP_VIOLATION_KWH_PER_KW);

        write_start_ramp(f, group, t);
        write_initial_start_ramp(f, group, t, violation);
        write_ramp_up(f, group, t, violation);
        write_ramp_down(f, group, t, violation);
    }
}
