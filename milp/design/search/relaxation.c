#include "milp/design/search/relaxation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "milp/design/search/blocks.h"
#include "milp/lp/restart.h"
#include "milp/lp/scale.h"

/* Rules may give way, so that there always is a solution. lp_solve sees `money` as MONEY_IN_LP, and a rule that
 * gives way by as much as a machine makes as PENALTY times that. */
#define PENALTY 0.1
#define MONEY_IN_LP 1e3
#define TOP_UP_MARKUP 1.5
/* With none of an asset, any steep slope would do. With a trace of it, the slope is what it would really save. */
#define TRACE_SHARE 1e-6

struct relaxation {
    const struct catalogue *catalogue;
    int period;
    double cost_factor;
    struct model model; /* scaled */
    struct scaling scaling;
    struct blocks *blocks;
    double *duals;
    struct restart last;
    bool gave_way; /* in the last solution */
    struct effort effort;
};

struct relaxation *relaxation_create(const struct catalogue *catalogue, int period, double money,
                                     int64_t deadline_us)
{
    struct relaxation *relaxation = NEW(struct relaxation);
    const struct period_model *own = &catalogue->periods[period];
    const struct model *operation = formulation_model(own->formulation);
    int shared = catalogue->design.column_count;
    *relaxation =
        (struct relaxation){catalogue, period, MONEY_IN_LP / money, .effort = {deadline_us, 0, INT64_MAX}};
    struct model *model = &relaxation->model;
    model_append_columns(model, &catalogue->design, 0, 0);
    model_append_columns(model, &own->model, shared, relaxation->cost_factor);
    model_append_rows(model, operation, shared, 0);
    for (int i = shared; i < model->column_count && !catalogue->seeks_shortfall; i++)
        if (operation->columns[i].kind == COLUMN_ELASTIC) {
            model->columns[i].kind = COLUMN_ELASTIC;
            model->columns[i].high = operation->columns[i].high;
        }
    relaxation->scaling = model_scale(model);
    for (struct column *column = model->columns; column < model->columns + model->column_count; column++)
        column->cost = column->kind == COLUMN_ELASTIC ? PENALTY * MONEY_IN_LP : column->cost;
    relaxation->blocks = blocks_create(catalogue->study, own, model, &relaxation->effort);
    relaxation->duals = NEW_ARRAY(double, model->row_count);
    relaxation->last = restart_create(model);
    return relaxation;
}

enum aim {
    AIM_FLOOR,   /* the least cost, with every rule held */
    AIM_COST,    /* the least cost and penalties */
    AIM_SERVICE, /* the least giving way, at any cost */
};

static void set_aim(const struct relaxation *relaxation, struct reduction *reduction, enum aim aim)
{
    const struct catalogue *catalogue = relaxation->catalogue;
    for (int i = 0; i < reduction->model.column_count; i++) {
        struct column *column = &reduction->model.columns[i];
        int parent = reduction->parent_column[i];
        if (aim == AIM_SERVICE)
            column->cost = column->kind == COLUMN_ELASTIC;
        else if (aim == AIM_COST && parent < catalogue->design.column_count)
            column->cost = TOP_UP_MARKUP * catalogue->top_up_price[parent] * relaxation->cost_factor *
                           relaxation->scaling.column[parent];
    }
}

/* Fills the duals of the rows that the box leaves open, and zeroes the others. */
static enum lp_status solve_within(struct relaxation *relaxation, struct box *box, enum aim aim)
{
    struct reduction reduction;
    memset(relaxation->duals, 0, (size_t)relaxation->model.row_count * sizeof(double));
    if (!reduction_create(&reduction, &relaxation->model, NULL, box, REDUCE_COLUMNS))
        return LP_INFEASIBLE;
    set_aim(relaxation, &reduction, aim);
    struct lp *lp = lp_create(&reduction.model, &relaxation->effort);
    if (aim != AIM_FLOOR) {
        enum basis_status *basis = restart_basis(&relaxation->last, &reduction, relaxation->last.values);
        lp_set_basis(lp, basis);
        free(basis);
    }
    enum lp_status status = lp_optimise(lp);
    if (status == LP_OPTIMAL && aim != AIM_SERVICE)
        restart_note(&relaxation->last, &reduction, lp);
    const double *duals = status == LP_OPTIMAL ? lp_duals(lp) : NULL;
    for (int i = 0; duals && i < reduction.model.row_count; i++)
        relaxation->duals[reduction.parent_row[i]] = duals[i];
    relaxation->gave_way = false;
    for (int i = 0; duals && i < reduction.model.column_count; i++)
        relaxation->gave_way |= reduction.model.columns[i].kind == COLUMN_ELASTIC && lp_values(lp)[i] > 1e-8;
    lp_destroy(lp);
    reduction_release(&reduction);
    return status;
}

double relaxation_floor(struct relaxation *relaxation)
{
    const struct model *model = &relaxation->model;
    struct box box = box_of(model);
    for (int i = 0; i < model->column_count; i++)
        box.high[i] = model->columns[i].kind == COLUMN_ELASTIC ? 0 : box.high[i];
    if (solve_within(relaxation, &box, AIM_FLOOR) == LP_INFEASIBLE)
        return INFINITY;
    return model_priced_bound(model, &(struct pricing){relaxation->duals, 0, 1}, NULL) / relaxation->cost_factor;
}

/* Built from the duals alone, so it holds even if they are not the best. */
static struct cut *priced_cut(const struct relaxation *relaxation, bool on_cost)
{
    const struct model *design = &relaxation->catalogue->design;
    double *slopes = NEW_ARRAY(double, design->column_count);
    double constant = model_priced_bound(
        &relaxation->model, &(struct pricing){relaxation->duals, design->column_count, on_cost}, slopes);
    for (int i = 0; i < design->column_count; i++)
        slopes[i] /= relaxation->scaling.column[i] * relaxation->cost_factor;
    struct cut *cut = isfinite(constant) ? cut_create(design, relaxation->period, on_cost,
                                                      constant / relaxation->cost_factor, slopes)
                                         : NULL;
    free(slopes);
    return cut;
}

static struct cut *cut_for(struct relaxation *relaxation, const double *values, enum aim aim)
{
    const struct catalogue *catalogue = relaxation->catalogue;
    struct box box = box_of(&relaxation->model);
    for (int i = 0; i < catalogue->design.column_count; i++) {
        box.low[i] = clamp(values[i] / relaxation->scaling.column[i], fmax(box.low[i], TRACE_SHARE * box.high[i]),
                           box.high[i]);
        box.high[i] = isfinite(catalogue->top_up_price[i]) ? box.high[i] : box.low[i];
    }
    blocks_leave_out(relaxation->blocks, values, &box);
    if (solve_within(relaxation, &box, aim) != LP_OPTIMAL)
        return NULL;
    blocks_price(relaxation->blocks, aim == AIM_COST, relaxation->duals);
    return priced_cut(relaxation, aim == AIM_COST);
}

struct cut *relaxation_cut(struct relaxation *relaxation, const double *values)
{
    struct cut *on_cost = cut_for(relaxation, values, AIM_COST);
    struct cut *on_service = relaxation->gave_way ? cut_for(relaxation, values, AIM_SERVICE) : NULL;
    bool unserved = on_service && cut_value(on_service, values) > 1e-6;
    free(unserved ? on_cost : on_service);
    return unserved ? on_service : on_cost;
}
