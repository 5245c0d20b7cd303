#include "milp/problem/availability.h"

#include "common/number.h"

static bool revision_under_way(const struct unit *unit, const struct machine_state *state, struct span span)
{
    for (int i = 0; i < unit->revision_count; i++) {
        int64_t began_ms = state->revision_began_ms[i];
        struct span revision = {began_ms, began_ms + unit->revisions[i].duration_ms};
        if (span_overlap_hours(span, revision) > 0)
            return true;
    }
    return false;
}

/* A start that has been called counts from the first step that the machine is ready for at least half of. Returns
 * -1 if none was called, and the number of steps if it comes after the horizon. */
static int called_start_step(const struct problem *problem, const struct machine_state *state)
{
    if (!state->start_called)
        return -1;

    for (int t = 0; t < problem->step_count; t++) {
        int64_t middle_ms = (problem->steps[t].start_ms + problem->steps[t].end_ms) / 2;
        if (state->ready_ms <= middle_ms)
            return t;
    }
    return problem->step_count;
}

static enum availability availability_at(const struct problem *problem, int machine, int start_step, int t)
{
    const struct calendar *calendar = &problem->site->calendar;
    const struct unit *unit = site_unit_of(problem->site, machine);
    const struct machine_state *state = &problem->state.machines[machine];
    int number = problem->site->machines[machine].number;
    struct span span = problem_step_span(problem, t);

    if (t < start_step || state->unavailable || revision_under_way(unit, state, span))
        return AVAILABILITY_FORCED_OFF;
    if (machine_windows_overlap(calendar, unit->outages, unit->outage_count, number, span))
        return AVAILABILITY_FORCED_OFF;
    if (t == start_step || machine_windows_overlap(calendar, unit->must_runs, unit->must_run_count, number, span))
        return AVAILABILITY_MUST_RUN;
    return AVAILABILITY_FREE;
}

/* The latest start that leaves time for this revision and those after it. */
static int64_t latest_start_ms(const struct unit *unit, int machine_number, int revision)
{
    int64_t start_ms = FOREVER_MS;
    int64_t end_ms = FOREVER_MS;

    for (int i = unit->revision_count - 1; i >= revision; i--) {
        const struct revision *later = &unit->revisions[i];
        if (!revision_applies_to(later, machine_number))
            continue;

        start_ms = min_i64(end_ms, later->within.to_ms) - later->duration_ms;
        end_ms = start_ms - later->spacing_ms;
    }
    return start_ms;
}

static struct revision_task task_between(const struct problem *problem, int revision, int64_t earliest_ms,
                                         int64_t latest_ms)
{
    /* A revision begins at the start of a step. */
    int first_step = problem_step_at(problem, earliest_ms);
    if (problem->steps[first_step].start_ms < earliest_ms)
        first_step++;

    int last_step = problem_step_at(problem, latest_ms);
    if (last_step < first_step)
        last_step = first_step;

    return (struct revision_task){revision, first_step, last_step};
}

static void add_revision_tasks(struct problem *problem, int machine)
{
    const struct unit *unit = site_unit_of(problem->site, machine);
    const struct step *last_step = &problem->steps[problem->step_count - 1];
    struct machine_data *data = &problem->machines[machine];
    int number = problem->site->machines[machine].number;
    int64_t previous_end_ms = -FOREVER_MS;

    for (int i = 0; i < unit->revision_count; i++) {
        const struct revision *revision = &unit->revisions[i];
        int64_t began_ms = problem->state.machines[machine].revision_began_ms[i];
        if (began_ms < FOREVER_MS) {
            previous_end_ms = began_ms + revision->duration_ms;
            continue;
        }

        bool expired = revision->within.to_ms <= problem->steps[0].start_ms;
        if (expired || !revision_applies_to(revision, number))
            continue;

        /* Revisions come in order, so if this one can wait for a later plan, the rest can too. */
        int64_t earliest_ms = max_i64(revision->within.from_ms, previous_end_ms + revision->spacing_ms);
        int64_t latest_ms = latest_start_ms(unit, number, i);
        if (latest_ms >= last_step->end_ms || earliest_ms > last_step->start_ms)
            return;

        struct revision_task task = task_between(problem, i, earliest_ms, latest_ms);
        data->tasks[data->task_count] = task;
        data->task_count++;
        previous_end_ms = problem->steps[task.first_step].start_ms + revision->duration_ms;
    }
}

void problem_add_availability(struct problem *problem)
{
    problem->machines = ARENA_ARRAY(&problem->arena, struct machine_data, problem->site->machine_count);

    for (int machine = 0; machine < problem->site->machine_count; machine++) {
        struct machine_data *data = &problem->machines[machine];
        int start_step = called_start_step(problem, &problem->state.machines[machine]);

        data->availability = ARENA_ARRAY(&problem->arena, enum availability, problem->step_count);
        for (int t = 0; t < problem->step_count; t++)
            data->availability[t] = availability_at(problem, machine, start_step, t);

        add_revision_tasks(problem, machine);
    }
}
