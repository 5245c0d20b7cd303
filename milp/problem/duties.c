/* When each machine must be off or on, and which revisions fall due. */
#include "common/number.h"
#include "milp/problem/parts.h"

static bool in_begun_revision(const struct unit *unit, const struct machine_state *state, const struct step *step)
{
    for (int i = 0; i < unit->revision_count; i++) {
        int64_t began_ms = state->revision_began_ms[i];
        if (step_overlap_hours(step, (struct span){began_ms, began_ms + unit->revisions[i].duration_ms}) > 0)
            return true;
    }
    return false;
}

static void set_duties(struct problem *problem, int machine)
{
    const struct site *site = problem->site;
    const struct unit *unit = site_unit_of(site, machine);
    const struct machine_state *state = &problem->state.machines[machine];
    int number = site->machines[machine].number;
    enum duty *duty = problem->machines[machine].duty =
        ARENA_ARRAY(&problem->arena, enum duty, problem->step_count);
    bool waiting = state->start_called;
    for (int t = 0; t < problem->step_count; t++) {
        const struct step *step = &problem->steps[t];
        struct span span = {step->start_ms, step->end_ms};
        /* A called start counts from the first step that it is ready for at least half of. */
        bool arrives = waiting && state->ready_ms <= (span.from_ms + span.to_ms) / 2;
        waiting &= !arrives;
        if (waiting || state->unavailable || in_begun_revision(unit, state, step) ||
            machine_windows_touch(&site->calendar, unit->outages, unit->outage_count, number, span))
            duty[t] = DUTY_OFF;
        else if (arrives ||
                 machine_windows_touch(&site->calendar, unit->must_runs, unit->must_run_count, number, span))
            duty[t] = DUTY_ON;
    }
}

/* The latest start that leaves room for this revision and those after it. */
static int64_t latest_start_ms(const struct unit *unit, int number, int revision)
{
    int64_t latest_end_ms = FOREVER_MS, latest_ms = FOREVER_MS;
    for (int i = unit->revision_count - 1; i >= revision; i--) {
        const struct revision *later = &unit->revisions[i];
        if (!revision_concerns(later, number))
            continue;
        latest_ms = min_i64(latest_end_ms, later->within.to_ms) - later->duration_ms;
        latest_end_ms = latest_ms - later->spacing_ms;
    }
    return latest_ms;
}

static void add_tasks(struct problem *problem, int machine)
{
    const struct unit *unit = site_unit_of(problem->site, machine);
    struct machine_data *data = &problem->machines[machine];
    const struct step *steps = problem->steps;
    int number = problem->site->machines[machine].number, last = problem->step_count - 1;
    int64_t previous_end_ms = -FOREVER_MS;
    for (int i = 0; i < unit->revision_count; i++) {
        const struct revision *revision = &unit->revisions[i];
        int64_t began_ms = problem->state.machines[machine].revision_began_ms[i];
        if (began_ms < FOREVER_MS)
            previous_end_ms = began_ms + revision->duration_ms;
        if (!revision_concerns(revision, number) || began_ms < FOREVER_MS ||
            revision->within.to_ms <= steps[0].start_ms)
            continue;
        int64_t earliest_ms = max_i64(revision->within.from_ms, previous_end_ms + revision->spacing_ms);
        int64_t latest_ms = latest_start_ms(unit, number, i);
        if (latest_ms >= steps[last].end_ms || earliest_ms > steps[last].start_ms)
            return;
        int first_step = problem_step_at(problem, earliest_ms);
        first_step += steps[first_step].start_ms < earliest_ms;
        int last_step = (int)max_i64(first_step, problem_step_at(problem, latest_ms));
        data->tasks[data->task_count++] = (struct revision_task){i, first_step, last_step};
        previous_end_ms = steps[first_step].start_ms + revision->duration_ms;
    }
}

void problem_add_duties(struct problem *problem)
{
    problem->machines = ARENA_ARRAY(&problem->arena, struct machine_data, problem->site->machine_count);
    for (int machine = 0; machine < problem->site->machine_count; machine++) {
        set_duties(problem, machine);
        add_tasks(problem, machine);
    }
}
