/* How fast one machine's main output may move. */
#include "milp/model/builder.h"

/* The main output's range in a step. Before the plan it is the measured output. */
struct output_range {
    double least_kw, most_kw;
};

static struct output_range range_at(const struct formulation *f, const struct group *group, int t)
{
    if (!step_exists(f, t)) {
        const struct machine_state *state = &f->problem->state.machines[group->machines[0]];
        double output_kw = state->running ? state->output_kw : 0;
        return (struct output_range){output_kw, output_kw};
    }
    t = wrapped(f, t);
    struct output_range range = {INFINITY, unit_most_kw(f, group->unit, t)};
    for (int mode = 0; mode < f->site->units[group->unit].parts[0].mode_count; mode++) {
        struct curve_points points = problem_curve(f->problem, group->unit, 0, mode, t);
        range.least_kw = fmin(range.least_kw, curve_min_kw(&points, 0));
    }
    return range;
}

static void add_output(struct formulation *f, const struct group *group, int t, double factor)
{
    if (step_exists(f, t))
        add_main_output(f, group, ANY_CARRIER, wrapped(f, t), factor);
    else
        model_add_constant(&f->model, factor * range_at(f, group, t).most_kw);
}

static double start_cap_kw(const struct formulation *f, const struct group *group, int kind, int64_t started_ms,
                           int t)
{
    double ramp_kw_per_h = f->site->units[group->unit].starts[kind].ramp_kw_per_h;
    double cap_kw = fmax(ramp_kw_per_h * hours_of(f->problem->steps[t].end_ms - started_ms),
                         problem_entry_kw(f->problem, group->unit, t));
    return fmin(cap_kw, unit_most_kw(f, group->unit, t));
}

/* output <= most x on - (most - cap) x each start whose ramp still holds */
static void write_start_ramp(struct formulation *f, const struct group *group, int t, int slack)
{
    const struct unit *unit = &f->site->units[group->unit];
    const struct machine_state *state = &f->problem->state.machines[group->machines[0]];
    const struct step *steps = f->problem->steps;
    double most_kw = unit_most_kw(f, group->unit, t);
    add_output(f, group, t, 1);
    add_on(f, group, t, -most_kw);
    for (int kind = 0; kind < unit->start_count; kind++)
        for (int s = t; s == t || (s >= earliest_step(f, t) &&
                                   steps[t].start_ms - step_start_ms(f, s) < unit->starts[kind].ramp_for_ms);
             s--)
            model_add(&f->model, group->starts[kind][wrapped(f, s)],
                      most_kw - start_cap_kw(f, group, kind, step_start_ms(f, s), t));
    model_row(&f->model, "start_ramp", -INFINITY, 0);

    int64_t started_ms = steps[0].start_ms - state->for_ms;
    if (state->running && state->start_kind != NO_START_KIND &&
        steps[t].start_ms - started_ms < unit->starts[state->start_kind].ramp_for_ms) {
        add_output(f, group, t, 1);
        model_add(&f->model, slack, -1);
        model_row(&f->model, "warming", -INFINITY, start_cap_kw(f, group, state->start_kind, started_ms, t));
    }
}

/* output - output before <= rise x (on - starts) + cap x starts - least before x stops */
static void write_ramp_up(struct formulation *f, const struct group *group, int t, int slack)
{
    const struct unit *unit = &f->site->units[group->unit];
    struct output_range before = range_at(f, group, t - 1);
    double rise_kw = unit->ramp_up_kw_per_h * f->problem->steps[t].hours;
    if (rise_kw >= range_at(f, group, t).most_kw - before.least_kw)
        return;
    add_output(f, group, t, 1);
    add_output(f, group, t - 1, -1);
    add_on(f, group, t, -rise_kw);
    for (int kind = 0; kind < unit->start_count; kind++)
        model_add(&f->model, group->starts[kind][t],
                  rise_kw - start_cap_kw(f, group, kind, f->problem->steps[t].start_ms, t));
    add_stops(f, group, t, before.least_kw);
    model_add(&f->model, slack, -1);
    model_row(&f->model, "ramp_up", -INFINITY, 0);
}

/* output before - output <= fall x (on - starts) + cap x stops - least x starts */
static void write_ramp_down(struct formulation *f, const struct group *group, int t, int slack)
{
    const struct unit *unit = &f->site->units[group->unit];
    struct output_range before = range_at(f, group, t - 1), now = range_at(f, group, t);
    double hours = f->problem->steps[t].hours, free_fall_kw = before.most_kw - now.least_kw;
    double fall_kw = fmin(unit->ramp_down_kw_per_h * hours, free_fall_kw);
    double cap_kw =
        fmax(unit->ramp_stop_kw_per_h * hours, problem_entry_kw(f->problem, group->unit, t ? t - 1 : 0));
    if (fall_kw >= free_fall_kw && cap_kw >= before.most_kw)
        return;
    add_output(f, group, t - 1, 1);
    add_output(f, group, t, -1);
    add_on(f, group, t, -fall_kw);
    add_starts(f, group, t, fall_kw + now.least_kw);
    add_stops(f, group, t, -fmin(cap_kw, before.most_kw));
    model_add(&f->model, slack, -1);
    model_row(&f->model, "ramp_down", -INFINITY, 0);
}

void write_ramps(struct formulation *f, const struct group *group)
{
    if (!ramps_can_bind(f, group->unit))
        return;
    FOR_EACH_STEP (f, t) {
        /* Dearer than the energy it could bring over the whole horizon. */
        int slack = slack_column(f, RULE_RAMP, INFINITY, 0, 20);
        write_start_ramp(f, group, t, slack);
        write_ramp_up(f, group, t, slack);
        write_ramp_down(f, group, t, slack);
    }
}
