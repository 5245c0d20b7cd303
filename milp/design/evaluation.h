/* Verifies a design and its schedules, and works out its annual cost. The solver is not trusted: each period's
 * schedule goes through the plan checker, and the cost is added up again from the verified plans. */
#ifndef RHEMS_MILP_DESIGN_EVALUATION_H
#define RHEMS_MILP_DESIGN_EVALUATION_H

#include "milp/design/annual_cost.h"
#include "milp/design/study_models.h"

enum { EVALUATION_MAX_BILLS = 96 };

/* It holds no pointers, so that it can be sent between processes. */
struct evaluation {
    struct design design;
    struct annual_totals annual;
    double cost;         /* the annual cost, or the objective when the shortfall is minimised */
    char violation[200]; /* when the shortfall is minimised: a soft constraint that was violated, or empty */

    /* These set the daily limits of the run through the whole year. */
    double billed_kw[EVALUATION_MAX_BILLS]; /* the peak that is paid for in each of the first bills */
    float allowance[STUDY_MAX_ACCOUNTS][MAX_REPRESENTATIVE_PERIODS]; /* each period's part, by what it used */
};

/* `design_values` are the values of the design columns, and `period_values[p]` those of period p's model. Returns
 * false if any constraint is violated that may not be. */
bool evaluate_design(const struct study_models *models, const double *design_values, double *const *period_values,
                     struct evaluation *evaluation);

#endif
