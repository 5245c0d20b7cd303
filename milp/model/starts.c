/* Hot, warm and cold starts, and the daily limit. Both concern only groups of one machine. */
#include "milp/model/builder.h"

/* If so, cost alone keeps the solver from calling a start colder than it is. */
static bool colder_is_always_worse(const struct unit *unit)
{
    for (const struct start_kind *kind = unit->starts + 1; kind < unit->starts + unit->start_count; kind++)
        if (kind->fuel_kwh || kind[-1].fuel_kwh || kind->cost < kind[-1].cost ||
            kind->ramp_kw_per_h > kind[-1].ramp_kw_per_h || kind->ramp_for_ms < kind[-1].ramp_for_ms)
            return false;
    return true;
}

static int64_t between_ms(const struct formulation *f, int earlier, int later)
{
    return step_start_ms(f, later) - step_start_ms(f, earlier);
}

/* start of a kind <= stops that long ago */
static void require_matching_stop(struct formulation *f, const struct group *group, int kind, int t)
{
    const struct unit *unit = &f->site->units[group->unit];
    model_add(&f->model, group->starts[kind][t], 1);
    for (int s = earliest_step(f, t); s < t; s++)
        if (between_ms(f, s, t) >= unit->min_down_ms && unit_start_kind(unit, between_ms(f, s, t)) == kind)
            add_stops(f, group, s, -1);
    model_row(&f->model, "start_kind", -INFINITY, 0);
}

/* starts of colder kinds + a recent stop <= 1 */
static void forbid_colder_kinds(struct formulation *f, const struct group *group, int t)
{
    const struct unit *unit = &f->site->units[group->unit];
    for (int s = t - 1;
         s >= earliest_step(f, t) && between_ms(f, s, t) < unit->starts[unit->start_count - 1].after_ms; s--) {
        if (between_ms(f, s, t) < unit->min_down_ms)
            continue;
        for (int kind = unit_start_kind(unit, between_ms(f, s, t)) + 1; kind < unit->start_count; kind++)
            model_add(&f->model, group->starts[kind][t], 1);
        add_stops(f, group, s, 1);
        model_row(&f->model, "not_colder", -INFINITY, 1);
    }
}

static void write_kinds(struct formulation *f, const struct group *group)
{
    const struct unit *unit = &f->site->units[group->unit];
    const struct machine_state *state = &f->problem->state.machines[group->machines[0]];
    FOR_EACH_STEP (f, t) {
        /* The coldest it can be: stopped since before the plan, or since its first step. */
        int64_t before_ms = state->running || f->problem->cyclic ? 0 : state->for_ms;
        int coldest = unit_start_kind(unit, before_ms + between_ms(f, earliest_step(f, t), t));
        for (int kind = 0; kind < coldest; kind++)
            require_matching_stop(f, group, kind, t);
        for (int kind = coldest + 1; kind < unit->start_count; kind++)
            f->model.columns[group->starts[kind][t]].high = 0;
        if (!colder_is_always_worse(unit))
            forbid_colder_kinds(f, group, t);
    }
}

static int64_t day_of(const struct formulation *f, int t)
{
    return zone_day(f->site->calendar.zone, step_start_ms(f, t));
}

/* starts in a calendar day <= what is left of its limit */
static void write_daily_limit(struct formulation *f, const struct group *group)
{
    int limit = f->site->units[group->unit].max_starts_per_day, first = 0;
    int left = limit - f->problem->state.machines[group->machines[0]].starts_today;
    while (f->problem->cyclic && day_of(f, first - 1) == day_of(f, 0))
        first--;
    for (int end = 0; first < f->problem->step_count; first = end, left = limit) {
        while (end < f->problem->step_count && day_of(f, end) == day_of(f, first))
            end++;
        if (2 * (long)left >= end - first + 1)
            continue;
        for (int t = first; t < end; t++)
            add_starts(f, group, t, 1);
        model_row(&f->model, "daily_starts", -INFINITY, fmax(0, left));
    }
}

void write_starts(struct formulation *f, const struct group *group)
{
    if (group->size > 1 || !group->starts[0])
        return;
    if (f->site->units[group->unit].start_count > 1)
        write_kinds(f, group);
    write_daily_limit(f, group);
}
