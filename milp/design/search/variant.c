#include "milp/design/search/variant.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the study's gap, what one part of the search may leave open. */
#define GAP_SHARE 0.1

void keep_solution(void *context, const double *values, const double *duals, double bound)
{
    struct keeper *keeper = context;
    (void)duals;
    (void)bound;
    if (!keeper->values)
        keeper->values = NEW_ARRAY(double, keeper->count);
    memcpy(keeper->values, values, (size_t)keeper->count * sizeof *values);
}

struct search_settings settings_for(const struct contest *contest, int64_t work)
{
    return (struct search_settings){contest->settings->deadline_us, work, work, GAP_SHARE * contest_gap(contest)};
}

struct model variant_within(const struct model *model, const struct model *design, const struct box *box)
{
    struct model variant = *model;
    variant.columns = NEW_ARRAY(struct column, model->column_count);
    memcpy(variant.columns, model->columns, (size_t)model->column_count * sizeof *model->columns);
    for (int i = 0; i < design->column_count; i++) {
        variant.columns[i].low = box->low[i];
        variant.columns[i].high = box->high[i];
    }
    return variant;
}

void entry_submit(struct entry *entry, const double *design_values, double *const *values)
{
    struct appraisal *appraisal = NEW(struct appraisal);
    if (appraise(entry->contest->catalogue, design_values, values, appraisal)) {
        entry->least_cost = fmin(entry->least_cost, appraisal->cost);
        contest_enter(entry->contest, appraisal);
    }
    free(appraisal);
}

void submit_joint(void *context, const double *values, const double *duals, double bound)
{
    struct entry *entry = context;
    const struct catalogue *catalogue = entry->contest->catalogue;
    struct arena arena = {0};
    double **by_period = ARENA_ARRAY(&arena, double *, catalogue->period_count);
    (void)duals;
    for (int p = 0; p < catalogue->period_count; p++) {
        by_period[p] = ARENA_ARRAY(&arena, double, catalogue->periods[p].model.column_count);
        for (int i = 0; i < catalogue->periods[p].model.column_count; i++)
            by_period[p][i] = values[i + (i < catalogue->design.column_count ? 0 : entry->contest->shifts[p])];
    }
    if (entry->whole_study)
        contest_raise_bound(entry->contest, bound);
    entry_submit(entry, values, by_period);
    arena_release(&arena);
}

struct model joint_within(struct contest *contest, const struct box *box)
{
    if (!contest->shifts) {
        contest->shifts = NEW_ARRAY(int, contest->catalogue->period_count);
        contest->joint = catalogue_join(contest->catalogue, contest->shifts);
    }
    return variant_within(&contest->joint, &contest->catalogue->design, box);
}
