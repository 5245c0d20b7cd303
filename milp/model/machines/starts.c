#include "milp/model/machines/starts.h"

#include "milp/model/machines/commitment.h"

/* If so, cost alone keeps the solver from calling a start colder than it is. Kinds are listed hottest first. */
static bool colder_is_always_worse(const struct unit *unit)
{
    for (int kind = 1; kind < unit->start_count; kind++) {
        const struct start_kind *hotter = &unit->starts[kind - 1];
        const struct start_kind *colder = &unit->starts[kind];

        bool burns_fuel = colder->fuel_kwh || hotter->fuel_kwh;
        bool ramps_faster =
            colder->ramp_kw_per_h > hotter->ramp_kw_per_h || colder->ramp_for_ms < hotter->ramp_for_ms;
        if (burns_fuel || ramps_faster || colder->cost < hotter->cost)
            return false;
    }
    return true;
}

/* start of a kind <= the stops whose downtime would make it that kind */
static void write_matching_stop(struct formulation *f, const struct group *group, int kind, int t)
{
    const struct unit *unit = group_unit(f, group);

    model_add(&f->model, group->starts[kind][t], 1);
    for (int s = earliest_step(f, t); s < t; s++) {
        int64_t downtime_ms = time_between_ms(f, s, t);
        if (downtime_ms >= unit->min_down_ms && unit_start_kind(unit, downtime_ms) == kind)
            add_stops(f, group, s, -1);
    }
    model_row(&f->model, "start_kind", -INFINITY, 0);
}

/* a recent stop + the starts that are too cold for it <= 1 */
static void write_not_colder(struct formulation *f, const struct group *group, int t)
{
    const struct unit *unit = group_unit(f, group);
    int64_t fully_cold_ms = unit->starts[unit->start_count - 1].after_ms;

    for (int s = t - 1; s >= earliest_step(f, t); s--) {
        int64_t downtime_ms = time_between_ms(f, s, t);
        if (downtime_ms >= fully_cold_ms)
            break;
        if (downtime_ms < unit->min_down_ms)
            continue;

        for (int kind = unit_start_kind(unit, downtime_ms) + 1; kind < unit->start_count; kind++)
            model_add(&f->model, group->starts[kind][t], 1);
        add_stops(f, group, s, 1);
        model_row(&f->model, "not_colder", -INFINITY, 1);
    }
}

/* The machine is coldest if it has been stopped since before the plan, or since the earliest step. */
static int coldest_possible_kind(const struct formulation *f, const struct group *group, int t)
{
    const struct machine_state *state = group_state(f, group);

    int64_t downtime_ms = time_between_ms(f, earliest_step(f, t), t);
    if (!state->running && !f->problem->cyclic)
        downtime_ms += state->for_ms;
    return unit_start_kind(group_unit(f, group), downtime_ms);
}

static void write_start_kinds(struct formulation *f, const struct group *group)
{
    const struct unit *unit = group_unit(f, group);

    for (int t = 0; t < f->problem->step_count; t++) {
        int coldest = coldest_possible_kind(f, group, t);

        for (int kind = 0; kind < coldest; kind++)
            write_matching_stop(f, group, kind, t);
        for (int kind = coldest + 1; kind < unit->start_count; kind++)
            f->model.columns[group->starts[kind][t]].high = 0;
        if (!colder_is_always_worse(unit))
            write_not_colder(f, group, t);
    }
}

static int64_t day_of_step(const struct formulation *f, int t)
{
    return zone_day(f->site->calendar.zone, step_start_ms(f, t));
}

/* starts in the steps from `first` to just before `end` <= allowed */
static void write_starts_in_day(struct formulation *f, const struct group *group, int first, int end, int allowed)
{
    /* A machine can start only in every second step. */
    bool can_bind = 2 * (long)allowed < end - first + 1;
    if (!can_bind)
        return;

    for (int t = first; t < end; t++)
        add_starts(f, group, t, 1);
    model_row(&f->model, "daily_starts", -INFINITY, fmax(0, allowed));
}

static void write_daily_limit(struct formulation *f, const struct group *group)
{
    int step_count = f->problem->step_count;
    int limit = group_unit(f, group)->max_starts_per_day;

    /* In a cyclic problem, the first day may begin in the cycle before. */
    int first = 0;
    if (f->problem->cyclic) {
        while (day_of_step(f, first - 1) == day_of_step(f, 0))
            first--;
    }

    int allowed = limit - group_state(f, group)->starts_today;
    int end = 0;
    while (first < step_count) {
        while (end < step_count && day_of_step(f, end) == day_of_step(f, first))
            end++;

        write_starts_in_day(f, group, first, end, allowed);
        first = end;
        allowed = limit;
    }
}

void write_starts(struct formulation *f, const struct group *group)
{
    if (group->size > 1 || !group->starts[0])
        return;

    if (group_unit(f, group)->start_count > 1)
        write_start_kinds(f, group);
    write_daily_limit(f, group);
}
