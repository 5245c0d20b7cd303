#include "milp/lp/solver.h"

#include <lpsolve/lp_lib.h>
#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"

struct lp {
    lprec *solver;
    const struct model *model;
    struct effort *effort;
    unsigned polls;
};

/* For every model, lp_solve would search the disk for a libmyBLAS.so to load, which takes longer than solving a
 * small one. The linker sends that call here. Without a name it sets up lp_solve's own routines. */
MYBOOL load_own_blas(const char *name) __asm__("__real_load_BLAS");
MYBOOL skip_outside_blas(const char *name) __asm__("__wrap_load_BLAS");
MYBOOL skip_outside_blas(const char *name)
{
    return name ? FALSE : load_own_blas(NULL);
}

bool effort_spent(const struct effort *effort)
{
    return effort->work >= effort->work_limit || clock_monotonic_us() >= effort->deadline_us;
}

/* The simplex can cycle. A sound run takes about one iteration a row. */
static int should_abort(lprec *solver, void *handle)
{
    struct lp *lp = handle;
    return ++lp->polls % 16 == 0 &&
           (clock_monotonic_us() >= lp->effort->deadline_us ||
            solver->current_iter + solver->total_iter > 1000 + 10 * (solver->rows + solver->columns));
}

static void load_columns(lprec *solver, const struct model *model)
{
    struct column_index index = model_index_columns(model);
    double *factors = NEW_ARRAY(double, model->row_count + 1);
    int *rows = NEW_ARRAY(int, model->row_count + 1);
    for (int i = 0; i < model->column_count; i++) {
        int count = 1;
        factors[0] = model->columns[i].cost;
        rows[0] = 0;
        for (int j = index.first[i]; j < index.first[i + 1]; j++, count++) {
            factors[count] = index.entries[j].factor;
            rows[count] = index.entries[j].column + 1;
        }
        add_columnex(solver, count, factors, rows);
    }
    free(factors);
    free(rows);
    column_index_release(&index);
}

struct lp *lp_create(const struct model *model, struct effort *effort)
{
    struct lp *lp = NEW(struct lp);
    *lp = (struct lp){make_lp(model->row_count, 0), model, effort, 0};
    lprec *solver = lp->solver;
    if (!solver)
        abort();
    set_verbose(solver, NEUTRAL);
    resize_lp(solver, model->row_count, model->column_count);
    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        set_constr_type(solver, i + 1, row->low == row->high ? EQ : (isfinite(row->high) ? LE : GE));
        set_rh(solver, i + 1, isfinite(row->high) ? row->high : row->low);
        if (isfinite(row->low) && isfinite(row->high) && row->low != row->high)
            set_rh_range(solver, i + 1, row->high - row->low);
    }
    load_columns(solver, model);
    for (int i = 0; i < model->column_count; i++)
        lp_set_bounds(lp, i, model->columns[i].low, model->columns[i].high);
    set_scaling(solver, SCALE_NONE);
    /* Both safeguards cost iterations; they are turned on if a solve fails. */
    set_improve(solver, IMPROVE_NONE);
    set_anti_degen(solver, ANTIDEGEN_NONE);
    put_abortfunc(solver, should_abort, lp);
    effort->work += model->term_count / 10;
    return lp;
}

void lp_destroy(struct lp *lp)
{
    delete_lp(lp->solver);
    free(lp);
}

void lp_set_basis(struct lp *lp, const enum basis_status *status)
{
    int rows = lp->model->row_count, members = rows + lp->model->column_count, next_basic = 1,
        next_other = rows + 1;
    int *list = NEW_ARRAY(int, members + 1);
    for (int i = 0; i < members; i++) {
        /* lp_solve writes "at its lower bound" as a minus sign, and a row's slack is zero at its right side. */
        bool at_low = i < rows ? status[i] == BASIS_AT_HIGH || isinf(lp->model->rows[i].high) ||
                                     lp->model->rows[i].low == lp->model->rows[i].high
                               : status[i] == BASIS_AT_LOW;
        list[status[i] == BASIS_BASIC ? next_basic++ : next_other++] =
            status[i] == BASIS_BASIC || at_low ? -(i + 1) : i + 1;
    }
    set_basis(lp->solver, list, TRUE);
    free(list);
}

void lp_set_bounds(struct lp *lp, int column, double low, double high)
{
    set_bounds(lp->solver, column + 1, low, isfinite(high) ? high : get_infinite(lp->solver));
}

static int run_simplex(struct lp *lp)
{
    int status = solve(lp->solver);
    int64_t size = lp->model->row_count + lp->model->column_count + 50;
    lp->effort->work += size * (20 + get_total_iter(lp->solver)) / 100;
    return status;
}

enum lp_status lp_optimise(struct lp *lp)
{
    if (!lp->model->column_count)
        return LP_OPTIMAL;
    int status = run_simplex(lp);
    if (status != OPTIMAL && status != INFEASIBLE && clock_monotonic_us() < lp->effort->deadline_us) {
        default_basis(lp->solver);
        set_anti_degen(lp->solver, ANTIDEGEN_DEFAULT);
        set_improve(lp->solver, IMPROVE_DEFAULT);
        status = run_simplex(lp);
    }
    if (status == OPTIMAL)
        return LP_OPTIMAL;
    return status == INFEASIBLE ? LP_INFEASIBLE : LP_UNKNOWN;
}

double lp_objective(const struct lp *lp)
{
    return lp->model->fixed_cost + (lp->model->column_count ? get_objective(lp->solver) : 0);
}

const double *lp_values(const struct lp *lp)
{
    double *values = NULL;
    if (lp->model->column_count)
        get_ptr_variables(lp->solver, &values);
    return values;
}

const double *lp_duals(struct lp *lp)
{
    double *duals = NULL;
    if (lp->model->column_count)
        get_ptr_sensitivity_rhs(lp->solver, &duals, NULL, NULL);
    return duals;
}

const double *lp_reduced_costs(struct lp *lp)
{
    const double *duals = lp_duals(lp);
    return duals ? duals + lp->model->row_count : NULL;
}
