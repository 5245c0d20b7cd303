#include "milp/model/machines/revisions.h"

#include "milp/model/machines/commitment.h"

/* Skipping a revision counts as this many times the energy that the machine would make meanwhile. */
#define SKIPPED_ENERGY_FACTOR 2

static const struct revision *revision_of(const struct formulation *f, const struct group *group, int task)
{
    int revision = group_data(f, group)->tasks[task].revision;
    return &group_unit(f, group)->revisions[revision];
}

/* sum of begins over the allowed steps + skipped = 1 */
static void write_begins_once(struct formulation *f, struct group *group, int index)
{
    const struct revision_task *task = &group_data(f, group)->tasks[index];
    const struct revision *revision = revision_of(f, group, index);
    int *begins = new_step_columns(f);
    group->revision_begins[index] = begins;

    for (int t = task->first_step; t <= task->last_step; t++) {
        begin_step(f, t);
        begins[t] = model_column(&f->model, "revision", COLUMN_DECISION, 0, 1, 0);
        model_add(&f->model, begins[t], 1);
    }

    begin_step(f, NO_STEP);
    double lost_kwh = fmax(1, unit_max_output_kw(f, group->unit, 0)) * (1 + hours_of(revision->duration_ms));
    int skipped = elastic_column(f, RULE_REVISION, 1, SKIPPED_ENERGY_FACTOR * lost_kwh);
    model_add(&f->model, skipped, 1);
    model_row(&f->model, "revision_once", 1, 1);

    /* The last step is too late only if no step begins in time. */
    int64_t latest_end_ms = f->problem->steps[task->last_step].start_ms + revision->duration_ms;
    if (latest_end_ms > revision->within.to_ms)
        f->already_violated |= 1U << RULE_REVISION;
}

/* the later one begun by step t + the earlier one begun too late for that <= 1 */
static void write_order(struct formulation *f, const struct group *group, int earlier, int later)
{
    const struct revision_task *task = &group_data(f, group)->tasks[later];
    const struct step *steps = f->problem->steps;
    int64_t apart_ms = revision_of(f, group, earlier)->duration_ms + revision_of(f, group, later)->spacing_ms;

    for (int t = task->first_step; t <= task->last_step; t++) {
        for (int s = 0; s < f->problem->step_count; s++) {
            if (s <= t)
                model_add(&f->model, group->revision_begins[later][s], 1);
            if (steps[s].start_ms + apart_ms > steps[t].start_ms)
                model_add(&f->model, group->revision_begins[earlier][s], 1);
        }
        model_row(&f->model, "revision_order", -INFINITY, 1);
    }
}

/* on + revisions under way <= 1 */
static void write_standstill(struct formulation *f, const struct group *group, int t)
{
    add_on(f, group, t, 1);

    for (int task = 0; task < group_data(f, group)->task_count; task++) {
        int64_t duration_ms = revision_of(f, group, task)->duration_ms;
        for (int s = t; s >= 0 && time_between_ms(f, s, t) < duration_ms; s--)
            model_add(&f->model, group->revision_begins[task][s], 1);
    }
    model_row(&f->model, "standstill", -INFINITY, 1);
}

void write_revisions(struct formulation *f, struct group *group)
{
    int task_count = group_data(f, group)->task_count;
    if (task_count == 0)
        return;

    for (int task = 0; task < task_count; task++) {
        write_begins_once(f, group, task);
        for (int earlier = 0; earlier < task; earlier++)
            write_order(f, group, earlier, task);
    }

    for (int t = 0; t < f->problem->step_count; t++)
        write_standstill(f, group, t);
}
