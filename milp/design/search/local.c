/* One period with whole operation, for a design or a family of them. */
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "milp/design/search/variant.h"
#include "milp/design/search/worker.h"

static void keep_whole_only(struct model *model, const struct period_model *period, const struct family *family)
{
    const struct site *site = period->problem->site;
    model->choice_count = 0;
    for (struct column *column = model->columns; column < model->columns + model->column_count; column++) {
        int unit =
            column->place.owner == NO_OWNER ? -1 : formulation_unit(period->formulation, column->place.owner);
        bool whole = false;
        for (int i = 0; i < family->count; i++)
            whole |= unit == site->machines[family->machines[i]].unit;
        if (column_is_integer(column) && !(whole && column->kind == COLUMN_DECISION))
            column->kind = COLUMN_CONTINUOUS;
    }
}

/* The least of the period's cost less its slopes x the design, within the box. */
static double priced_bound(const struct contest *contest, const struct proposal *proposal, int period,
                           double enough, int64_t work)
{
    const struct model *design = &contest->catalogue->design;
    const struct period_model *own = &contest->catalogue->periods[period];
    struct model model = variant_within(&own->model, design, proposal->box);
    double shift = 0;
    for (int i = 0; i < design->column_count; i++) {
        model.columns[i].cost = -proposal->slopes[period][i];
        shift += proposal->slopes[period][i] * proposal->values[i];
    }
    /* So that the objective is of the size of the period's cost, which relative gaps go by. */
    model.fixed_cost += shift;
    if (proposal->family)
        keep_whole_only(&model, own, proposal->family);
    struct keeper keeper = {.count = model.column_count};
    struct search_settings settings = settings_for(contest, proposal->family ? 0 : work / 4);
    struct proof_settings proof = {proposal->values[design->column_count + period] + enough, work};
    double bound = search_prove(&model, &settings, &proof, keep_solution, &keeper);
    free(model.columns);
    free(keeper.values);
    return bound - shift;
}

struct cut *solve_local(const struct contest *contest, const struct proposal *proposal, int period, double enough,
                        int64_t work)
{
    const struct model *design = &contest->catalogue->design;
    const struct family *family = proposal->family;
    double constant = priced_bound(contest, proposal, period, enough, work);
    if (!family)
        return cut_create(design, period, true, constant, proposal->slopes[period]);
    /* cost >= the master's own line + gain x (1 - the family's machines that are not built) */
    double gain = clamp(constant - proposal->constants[period], 0, enough);
    double *slopes = NEW_ARRAY(double, design->column_count);
    memcpy(slopes, proposal->slopes[period], (size_t)design->column_count * sizeof *slopes);
    for (int i = 0; i < family->count; i++)
        slopes[contest->catalogue->periods[period].links.machine[family->machines[i]]] += gain;
    struct cut *cut =
        cut_create(design, period, true, proposal->constants[period] + gain * (1 - family->count), slopes);
    free(slopes);
    return cut;
}
