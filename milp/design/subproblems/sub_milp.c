#include "milp/design/subproblems/sub_milp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One subproblem may leave this share of the study's gap open. */
#define GAP_SHARE 0.1

struct model sub_milp_create(const struct sizing_run *run, const struct model *model, const struct bounds *bounds)
{
    struct model sub_milp = *model;
    sub_milp.columns = NEW_ARRAY(struct column, model->column_count);
    memcpy(sub_milp.columns, model->columns, (size_t)model->column_count * sizeof *model->columns);

    for (int i = 0; i < run->models->design.column_count; i++) {
        sub_milp.columns[i].low = bounds->low[i];
        sub_milp.columns[i].high = bounds->high[i];
    }
    return sub_milp;
}

void sub_milp_release(struct model *sub_milp)
{
    free(sub_milp->columns);
    *sub_milp = (struct model){0};
}

struct search_settings sub_milp_settings(const struct sizing_run *run, int64_t work)
{
    return (struct search_settings){.deadline_us = run->settings->deadline_us,
                                    .work_limit = work,
                                    .patience = work,
                                    .gap = GAP_SHARE * sizing_run_gap(run)};
}

struct proof_settings sub_milp_no_proof(void)
{
    return (struct proof_settings){.cutoff = INFINITY, .work_limit = 0};
}

void best_solution_keep(void *context, const double *values, const double *duals, double bound)
{
    struct best_solution *best = context;
    (void)duals;
    (void)bound;

    if (!best->values)
        best->values = NEW_ARRAY(double, best->column_count);
    memcpy(best->values, values, (size_t)best->column_count * sizeof *values);
}
