/* How many machines of a group run, and the minimum times between their switches. */
#include "common/number.h"
#include "milp/model/builder.h"

void add_on(struct formulation *f, const struct group *group, int t, double factor)
{
    if (step_exists(f, t))
        model_add(&f->model, group->on[wrapped(f, t)], factor);
    for (int i = 0; i < group->size && !step_exists(f, t); i++)
        model_add_constant(&f->model, factor * f->problem->state.machines[group->machines[i]].running);
}

void add_starts(struct formulation *f, const struct group *group, int t, double factor)
{
    for (int kind = 0; kind < UNIT_MAX_STARTS && group->starts[kind]; kind++)
        model_add(&f->model, group->starts[kind][wrapped(f, t)], factor);
}

static void add_built(struct formulation *f, const struct group *group, double factor)
{
    add_link(f, group->built, group->built == NO_COLUMN ? factor * group->size : factor);
}

/* built = the sum of its machines' links */
static void count_built(struct formulation *f, struct group *group)
{
    group->built = LINK(f, machine, group->machines[0]);
    if (group->built == NO_COLUMN || group->size == 1)
        return;
    f->model.place.step = NO_STEP;
    group->built = model_column(&f->model, "built", COLUMN_CONTINUOUS, 0, group->size, 0);
    for (int i = 0; i < group->size; i++)
        model_add(&f->model, f->links->machine[group->machines[i]], 1);
    add_built(f, group, -1);
    model_row(&f->model, "count", 0, 0);
}

/* stops = starts - on + on before */
void add_stops(struct formulation *f, const struct group *group, int t, double factor)
{
    add_starts(f, group, t, factor);
    add_on(f, group, t, -factor);
    add_on(f, group, t - 1, factor);
}

/* How many machines the time since their last switch still holds as they were. */
struct held {
    int on, off;
};

static struct held held_at(struct formulation *f, const struct group *group, int t)
{
    const struct unit *unit = &f->site->units[group->unit];
    const enum duty *duty = f->problem->machines[group->machines[0]].duty;
    int64_t elapsed_ms = f->problem->steps[t].start_ms - f->problem->steps[0].start_ms;
    struct held held = {0};
    for (int i = 0; i < group->size; i++) {
        const struct machine_state *state = &f->problem->state.machines[group->machines[i]];
        if (state->running)
            held.on += state->for_ms + elapsed_ms < unit->min_up_ms;
        else if (!state->start_called)
            held.off += state->for_ms + elapsed_ms < unit->min_down_ms || elapsed_ms < unit->starts[0].lead_ms;
    }
    for (int s = 0; s <= t && held.on; s++)
        if (duty[s] == DUTY_OFF) {
            f->conceded |= 1U << RULE_MIN_UP;
            held.on = 0;
        }
    return held;
}

static bool starts_matter(const struct formulation *f, const struct group *group)
{
    const struct unit *unit = &f->site->units[group->unit];
    int64_t shortest_ms = FOREVER_MS;
    for (int t = 0; t < f->problem->step_count; t++)
        shortest_ms = min_i64(shortest_ms, f->problem->steps[t].end_ms - f->problem->steps[t].start_ms);
    return unit->start_count > 1 || unit->starts[0].cost || unit->starts[0].fuel_kwh || unit->stop_cost ||
           max_i64(unit->min_up_ms, unit->min_down_ms) > shortest_ms || ramps_can_bind(f, group->unit) ||
           unit->max_starts_per_day - f->problem->state.machines[group->machines[0]].starts_today <
               f->problem->step_count;
}

static void add_columns(struct formulation *f, struct group *group)
{
    const struct unit *unit = &f->site->units[group->unit];
    const struct machine_data *data = &f->problem->machines[group->machines[0]];
    bool called = f->problem->state.machines[group->machines[0]].start_called;
    group->on = step_columns(f);
    for (int kind = 0; kind < unit->start_count && starts_matter(f, group); kind++)
        group->starts[kind] = step_columns(f);
    FOR_EACH_STEP (f, t) {
        struct held held = held_at(f, group, t);
        const struct step *step = &f->problem->steps[t];
        group->on[t] = model_column(&f->model, "on", COLUMN_DECISION, held.on,
                                    data->duty[t] == DUTY_OFF ? 0 : group->size - held.off, 0);
        if (unit_idles_for_free(unit) && group->built == NO_COLUMN)
            f->model.columns[group->on[t]].low = f->model.columns[group->on[t]].high;
        for (int kind = 0; kind < unit->start_count && group->starts[kind]; kind++) {
            bool in_time = called || step->start_ms - f->problem->steps[0].start_ms >= unit->starts[kind].lead_ms;
            group->starts[kind][t] = model_column(&f->model, "start", COLUMN_CONTINUOUS, 0,
                                                  in_time ? group->size : 0, unit->starts[kind].cost);
        }
    }
}

/* The first step that begins less than `duration_ms` before step t does. */
static int window_start(const struct formulation *f, int t, int64_t duration_ms)
{
    /* Past as many cycles as a unit has machines, a longer window forbids nothing more. */
    int first = t, limit = f->problem->cyclic ? t - (UNIT_MAX_COUNT + 1) * f->problem->step_count : 0;
    while (first > limit && step_start_ms(f, t) - step_start_ms(f, first - 1) < duration_ms)
        first--;
    return first;
}

/* starts within min_up <= on;  stops within min_down <= built - on */
static void write_minimum_times(struct formulation *f, const struct group *group, int t)
{
    const struct unit *unit = &f->site->units[group->unit];
    /* Where a start and stop that cancel could gain something, even a one-step window is needed to forbid them. */
    bool exact = unit->start_count > 1 || unit->starts[0].fuel_kwh || ramps_can_bind(f, group->unit);
    struct held held = held_at(f, group, t);
    int first_up = window_start(f, t, unit->min_up_ms), first_down = window_start(f, t, unit->min_down_ms);
    if (first_up < t || exact) {
        for (int s = first_up; s <= t; s++)
            add_starts(f, group, s, 1);
        add_on(f, group, t, -1);
        model_row(&f->model, "min_up", -INFINITY, -held.on);
    }
    if (first_down < t || exact) {
        for (int s = first_down; s <= t; s++)
            add_stops(f, group, s, 1);
        add_on(f, group, t, 1);
        add_built(f, group, -1);
        model_row(&f->model, "min_down", -INFINITY, -held.off);
    }
}

/* on - more + fewer = what the last plan had for the step that is about to be carried out */
static void prefer_previous_plan(struct formulation *f, const struct group *group)
{
    const struct problem *problem = f->problem;
    if (!problem->machines[group->machines[0]].previous_on)
        return;
    FOR_EACH_STEP (f, t) {
        double *hint = &f->model.columns[group->on[t]].hint;
        *hint = 0;
        for (int i = 0; i < group->size; i++) {
            int previous = problem->machines[group->machines[i]].previous_on[t];
            *hint += previous < 0 ? NAN : previous;
        }
    }
    double previous = f->model.columns[group->on[0]].hint;
    if (isnan(previous))
        return;
    int carrier = f->site->units[group->unit].parts[0].modes[0].curve.carriers[0];
    double step_worth =
        unit_most_kw(f, group->unit, 0) * problem->steps[0].hours * fabs(problem->carrier_value[carrier][0]);
    double cost = fmax(1e-4, 0.005 * step_worth);
    f->model.place.step = 0;
    add_on(f, group, 0, 1);
    model_add(&f->model, slack_column(f, SOFT_RULE_COUNT, group->size, cost, 0), -1);
    model_add(&f->model, slack_column(f, SOFT_RULE_COUNT, group->size, cost, 0), 1);
    model_row(&f->model, "as_before", previous, previous);
    f->most_tie_cost += cost * fmax(previous, group->size - previous);
}

void write_commitment(struct formulation *f, struct group *group)
{
    const struct unit *unit = &f->site->units[group->unit];
    count_built(f, group);
    add_columns(f, group);
    FOR_EACH_STEP (f, t) {
        limit_by_link(f, group->on[t], 0, 1, group->built);
        if (f->problem->machines[group->machines[0]].duty[t] == DUTY_ON) {
            double step_kwh = fmax(1, unit_most_kw(f, group->unit, t)) * f->problem->steps[t].hours;
            add_on(f, group, t, 1);
            model_add(&f->model, slack_column(f, RULE_MUST_RUN, group->size, 0, step_kwh), 1);
            add_built(f, group, -1);
            model_row(&f->model, "must_run", 0, INFINITY);
        }
        if (!group->starts[0])
            continue;
        add_stops(f, group, t, 1);
        model_row(&f->model, "switch", 0, INFINITY);
        add_stops(f, group, t, unit->stop_cost);
        model_cost(&f->model);
        write_minimum_times(f, group, t);
    }
    prefer_previous_plan(f, group);
}
