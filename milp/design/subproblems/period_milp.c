#include "milp/design/subproblems/period_milp.h"

#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "milp/design/subproblems/sub_milp.h"

/* The bound matters here, so the search for solutions gets only one part in four of the proof's work. */
enum { PROOF_WORK_PER_HEURISTIC_WORK = 4 };

static bool belongs_to_family(const struct column *column, const struct period_model *period,
                              const struct family *family)
{
    if (column->place.owner == NO_OWNER)
        return false;

    int unit = formulation_unit(period->formulation, column->place.owner);
    for (int i = 0; i < family->count; i++)
        if (period->problem->site->machines[family->machines[i]].unit == unit)
            return true;
    return false;
}

/* Only the commitment of the family's units stays integer. */
static void relax_outside_family(struct model *model, const struct period_model *period,
                                 const struct family *family)
{
    model->disjunction_count = 0;

    for (int i = 0; i < model->column_count; i++) {
        struct column *column = &model->columns[i];
        bool stays_integer = column->kind == COLUMN_DECISION && belongs_to_family(column, period, family);

        if (column_is_integer(column) && !stays_integer)
            column->kind = COLUMN_CONTINUOUS;
    }
}

/* A lower bound on: the period's cost - Σ slope x design column */
static double lagrangian_bound(const struct sizing_run *run, const struct proposal *proposal, int period,
                               double sufficient_gain, int64_t work)
{
    const struct period_model *period_model = &run->models->periods[period];
    const double *slopes = proposal->slopes[period];
    int design_columns = run->models->design.column_count;
    struct model model = sub_milp_create(run, &period_model->model, proposal->bounds);

    /* With this offset the objective is about the period's cost, so that a relative gap means the same. */
    double offset = 0;
    for (int i = 0; i < design_columns; i++) {
        model.columns[i].cost = -slopes[i];
        offset += slopes[i] * proposal->values[i];
    }
    model.fixed_cost += offset;

    int64_t heuristic_work = work / PROOF_WORK_PER_HEURISTIC_WORK;
    if (proposal->family) {
        relax_outside_family(&model, period_model, proposal->family);
        heuristic_work = 0;
    }

    double master_cost = proposal->values[design_columns + period];
    struct search_settings settings = sub_milp_settings(run, heuristic_work);
    struct proof_settings proof = {.cutoff = master_cost + sufficient_gain, .work_limit = work};
    struct best_solution best = {.column_count = model.column_count};
    double bound = search_prove(&model, &settings, &proof, best_solution_keep, &best);

    free(best.values);
    sub_milp_release(&model);
    return bound - offset;
}

/* cost >= the master's estimate + gain x (1 - the number of the family's machines that are not built) */
static struct cut *family_cut(const struct study_models *models, const struct proposal *proposal, int period,
                              double gain)
{
    const struct family *family = proposal->family;
    double *slopes = NEW_ARRAY(double, models->design.column_count);
    memcpy(slopes, proposal->slopes[period], (size_t)models->design.column_count * sizeof *slopes);

    for (int i = 0; i < family->count; i++) {
        int built_column = models->periods[period].design_columns.machine[family->machines[i]];
        slopes[built_column] += gain;
    }

    double constant = proposal->constants[period] + gain * (1 - family->count);
    struct cut *cut = cut_create(&models->design, period, OPTIMALITY_CUT, constant, slopes);
    free(slopes);
    return cut;
}

struct cut *period_milp_cut(const struct sizing_run *run, const struct proposal *proposal, int period,
                            double sufficient_gain, int64_t work)
{
    double constant = lagrangian_bound(run, proposal, period, sufficient_gain, work);
    if (!proposal->family)
        return cut_create(&run->models->design, period, OPTIMALITY_CUT, constant, proposal->slopes[period]);

    double gain = clamp(constant - proposal->constants[period], 0, sufficient_gain);
    return family_cut(run->models, proposal, period, gain);
}
