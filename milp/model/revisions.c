/* Maintenance that the solver places. */
#include "milp/model/builder.h"

static const struct revision *revision_of(const struct formulation *f, const struct group *group, int task)
{
    return &f->site->units[group->unit].revisions[f->problem->machines[group->machines[0]].tasks[task].revision];
}

/* begins, over its allowed steps = 1 */
static void write_placement(struct formulation *f, struct group *group, int index)
{
    const struct revision_task *task = &f->problem->machines[group->machines[0]].tasks[index];
    int *begins = group->revision_begins[index] = step_columns(f);
    for (int t = task->first_step; t <= task->last_step; t++) {
        f->model.place.step = t;
        begins[t] = model_column(&f->model, "revision", COLUMN_DECISION, 0, 1, 0);
        model_add(&f->model, begins[t], 1);
    }
    if (f->problem->steps[task->last_step].start_ms + revision_of(f, group, index)->duration_ms >
        revision_of(f, group, index)->within.to_ms)
        f->conceded |= 1U << RULE_REVISION; /* no step begins in time */
    f->model.place.step = NO_STEP;
    double lost_kwh =
        fmax(1, unit_most_kw(f, group->unit, 0)) * (1 + hours_of(revision_of(f, group, index)->duration_ms));
    model_add(&f->model, slack_column(f, RULE_REVISION, 1, 0, 2 * lost_kwh), 1);
    model_row(&f->model, "revision_once", 1, 1);
}

/* begun by t + the earlier one begun too late for that <= 1 */
static void write_order(struct formulation *f, const struct group *group, int earlier, int later)
{
    const struct revision_task *task = &f->problem->machines[group->machines[0]].tasks[later];
    const struct step *steps = f->problem->steps;
    int64_t apart_ms = revision_of(f, group, earlier)->duration_ms + revision_of(f, group, later)->spacing_ms;
    for (int t = task->first_step; t <= task->last_step; t++) {
        for (int s = 0; s < f->problem->step_count; s++) {
            model_add(&f->model, group->revision_begins[later][s], s <= t);
            model_add(&f->model, group->revision_begins[earlier][s],
                      steps[s].start_ms + apart_ms > steps[t].start_ms);
        }
        model_row(&f->model, "revision_order", -INFINITY, 1);
    }
}

/* on + revisions under way <= 1 */
static void write_standstill(struct formulation *f, const struct group *group, int task_count)
{
    const struct step *steps = f->problem->steps;
    FOR_EACH_STEP (f, t) {
        add_on(f, group, t, 1);
        for (int task = 0; task < task_count; task++)
            for (int s = t;
                 s >= 0 && steps[t].start_ms - steps[s].start_ms < revision_of(f, group, task)->duration_ms; s--)
                model_add(&f->model, group->revision_begins[task][s], 1);
        model_row(&f->model, "standstill", -INFINITY, 1);
    }
}

void write_revisions(struct formulation *f, struct group *group)
{
    int task_count = f->problem->machines[group->machines[0]].task_count;
    for (int task = 0; task < task_count; task++) {
        write_placement(f, group, task);
        for (int earlier = 0; earlier < task; earlier++)
            write_order(f, group, earlier, task);
    }
    if (task_count)
        write_standstill(f, group, task_count);
}
