#include "milp/design/search/master.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "milp/lp/scale.h"

/* Of the thousands of cuts, the LP holds those that were binding in the last few solves, and those it would break.
 */
enum { SOLVES_KEPT = 1 };

struct held_cut {
    struct cut *cut;
    double dual;
};

struct master {
    const struct model *design;
    double *floors, *values, bound;
    double money; /* a middling sum */
    int period_count;
    struct cut *pool;
    struct held_cut *held;
    int held_count, held_capacity;
    long solves;
};

struct master *master_create(const struct model *design, const double *floors, int period_count)
{
    struct master *master = NEW(struct master);
    *master = (struct master){.design = design,
                              .floors = NEW_ARRAY(double, period_count),
                              .values = NEW_ARRAY(double, design->column_count + period_count),
                              .period_count = period_count,
                              .solves = SOLVES_KEPT};
    memcpy(master->floors, floors, (size_t)period_count * sizeof *floors);
    master->money = 1;
    for (int p = 0; p < period_count; p++)
        master->money = fmax(master->money, fabs(floors[p]));
    for (int i = 0; i < design->column_count; i++)
        master->money = fmax(master->money, fabs(design->columns[i].cost) * design->columns[i].high);
    return master;
}

void master_add_cut(struct master *master, struct cut *cut)
{
    cut->next = master->pool;
    cut->used_at = master->solves;
    master->pool = cut;
}

static void hold(struct master *master, struct cut *cut)
{
    RESERVE(master->held, master->held_capacity, master->held_count + 1);
    master->held[master->held_count++] = (struct held_cut){cut, 0};
    cut->used_at = -master->solves;
}

static struct model write_master(const struct master *master, const struct box *box)
{
    struct model model = {0};
    int shared = master->design->column_count;
    model_append_columns(&model, master->design, 0, 1);
    for (int i = 0; i < shared; i++) {
        model.columns[i].low = box->low[i];
        model.columns[i].high = box->high[i];
    }
    for (int p = 0; p < master->period_count; p++) {
        model_column(&model, "above_floor", COLUMN_CONTINUOUS, 0, INFINITY, 1);
        model.fixed_cost += master->floors[p];
    }
    model_append_rows(&model, master->design, shared, 0);
    for (int i = 0; i < master->held_count; i++) {
        const struct cut *cut = master->held[i].cut;
        model_add(&model, shared + cut->period, cut->on_cost);
        for (int j = 0; j < cut->count; j++)
            model_add(&model, cut->slopes[j].column, -cut->slopes[j].factor);
        model_row(&model, "cut", cut->constant - (cut->on_cost ? master->floors[cut->period] : 0), INFINITY);
    }
    return model;
}

/* Money is counted in `master->money`, other columns in their ranges, and each row by its largest term. */
static struct scaling scale_master(const struct master *master, struct model *model)
{
    struct scaling scaling = {NEW_ARRAY(double, model->column_count), NEW_ARRAY(double, model->row_count)};
    for (int i = 0; i < model->column_count; i++) {
        scaling.column[i] =
            i < master->design->column_count ? fmax(1, master->design->columns[i].high) : master->money;
        model->columns[i].cost /= master->money;
    }
    model->fixed_cost /= master->money;
    for (int i = 0; i < model->row_count; i++) {
        double largest = 0;
        for (int j = model->rows[i].first; j < model->rows[i].first + model->rows[i].count; j++)
            largest = fmax(largest, fabs(model->terms[j].factor) * scaling.column[model->terms[j].column]);
        scaling.row[i] = largest ? 1 / largest : 1;
    }
    model_apply_scaling(model, &scaling);
    return scaling;
}

/* Fills values by column and duals by row. Most columns are held by now, so the model is reduced first. */
static enum lp_status solve_scaled(const struct model *model, double *values, double *duals)
{
    struct reduction reduction;
    struct box box = box_of(model);
    if (!reduction_create(&reduction, model, NULL, &box, REDUCE_COLUMNS))
        return LP_INFEASIBLE;
    struct effort effort = {INT64_MAX, 0, INT64_MAX};
    struct lp *lp = lp_create(&reduction.model, &effort);
    enum lp_status status = lp_optimise(lp);
    const double *own_duals = status == LP_OPTIMAL ? lp_duals(lp) : NULL;
    if (status == LP_OPTIMAL)
        reduction_restore(&reduction, lp_values(lp), values);
    for (int i = 0; own_duals && i < reduction.model.row_count; i++)
        duals[reduction.parent_row[i]] = own_duals[i];
    lp_destroy(lp);
    reduction_release(&reduction);
    return status;
}

static enum lp_status solve_held(struct master *master, const struct box *box)
{
    struct model model = write_master(master, box);
    struct scaling scaling = scale_master(master, &model);
    double *duals = NEW_ARRAY(double, model.row_count);
    enum lp_status status = solve_scaled(&model, master->values, duals);
    int shared = master->design->column_count, first_cut = master->design->row_count;
    if (status == LP_OPTIMAL) {
        master->bound = master->money * model_priced_bound(&model, &(struct pricing){duals, 0, 1}, NULL);
        for (int i = 0; i < model.column_count; i++)
            master->values[i] =
                master->values[i] * scaling.column[i] + (i < shared ? 0 : master->floors[i - shared]);
        for (int i = 0; i < master->held_count; i++)
            master->held[i].dual = master->money * duals[first_cut + i] * scaling.row[first_cut + i];
    }
    free(duals);
    scaling_release(&scaling);
    model_release(&model);
    return status;
}

/* The worst broken cut of each period and kind. False if none is broken. */
static bool hold_broken_cuts(struct master *master)
{
    const double *costs = master->values + master->design->column_count;
    struct held_cut *worst = NEW_ARRAY(struct held_cut, 2 * master->period_count);
    for (struct cut *cut = master->pool; cut; cut = cut->next) {
        struct held_cut *slot = &worst[2 * cut->period + cut->on_cost];
        double cost = cut->on_cost ? costs[cut->period] : 0;
        double excess = cut->used_at < 0 ? 0 : cut_value(cut, master->values) - cost - 1e-8 * (1 + fabs(cost));
        if (excess > slot->dual)
            *slot = (struct held_cut){cut, excess};
    }
    int before = master->held_count;
    for (int i = 0; i < 2 * master->period_count; i++)
        if (worst[i].cut)
            hold(master, worst[i].cut);
    free(worst);
    return master->held_count > before;
}

enum lp_status master_solve(struct master *master, const struct box *box, struct cut *local)
{
    master->solves++;
    master->held_count = 0;
    for (struct cut *cut = master->pool; cut; cut = cut->next)
        if (cut->used_at >= master->solves - SOLVES_KEPT)
            hold(master, cut);
    for (struct cut *cut = local; cut; cut = cut->next)
        hold(master, cut);
    enum lp_status status = solve_held(master, box);
    while (status == LP_OPTIMAL && hold_broken_cuts(master))
        status = solve_held(master, box);
    for (int i = 0; i < master->held_count; i++)
        master->held[i].cut->used_at = master->held[i].dual || status != LP_OPTIMAL ? master->solves : 0;
    return status;
}

double master_bound(const struct master *master)
{
    return master->bound;
}

const double *master_values(const struct master *master)
{
    return master->values;
}

double master_line(const struct master *master, int period, double *slopes)
{
    double constant = 0, weight = 0;
    memset(slopes, 0, (size_t)master->design->column_count * sizeof *slopes);
    for (const struct held_cut *held = master->held; held < master->held + master->held_count; held++) {
        if (held->cut->period != period || held->dual <= 0)
            continue;
        constant += held->dual * held->cut->constant;
        weight += held->cut->on_cost ? held->dual : 0;
        for (int i = 0; i < held->cut->count; i++)
            slopes[held->cut->slopes[i].column] += held->dual * held->cut->slopes[i].factor;
    }
    return constant + (1 - weight) * master->floors[period];
}
