/* A Benders cut: a linear bound, in the design columns, that one period's subproblem gives to the master problem.
 * Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_CUT_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_CUT_H

#include "milp/lp/model.h"

enum benders_cut_kind {
    FEASIBILITY_CUT, /* 0 >= constant + Σ slope x column, for every design that can serve the period */
    OPTIMALITY_CUT,  /* the period's cost >= constant + Σ slope x column */
    CUT_KIND_COUNT
};

struct cut {
    int period;
    enum benders_cut_kind kind;
    struct cut *next; /* in the list that holds it */

    /* Only the master problem uses these. */
    bool in_lp;      /* it is a row of the LP that is being solved */
    long last_solve; /* the number of the last solve that needed it */

    double constant;
    int slope_count;
    struct term slopes[];
};

/* `slopes` has one value for each design column. Release the result with free(). */
struct cut *cut_create(const struct model *design, int period, enum benders_cut_kind kind, double constant,
                       const double *slopes);

/* constant + Σ slope x value */
static inline double cut_value(const struct cut *cut, const double *values)
{
    return cut->constant + terms_sum(cut->slopes, cut->slope_count, values);
}

#endif
