/* The problems that keep operation whole: for one period at a time, and for all together. Work is counted as in
 * milp/lp/solver.h. Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_WORKER_H
#define RHEMS_MILP_DESIGN_SEARCH_WORKER_H

#include "milp/design/search/contest.h"
#include "milp/design/search/cut.h"
#include "milp/lp/reduce.h"

enum { FAMILY_MAX_UNITS = 3 };

/* All the designs that build these machines, whatever else they do. */
struct family {
    int machines[FAMILY_MAX_UNITS], count;
};

/* Designs within `box`, around the master's solution `values`. The master takes each period's cost to be at least
 * its constant + its slopes x the design. */
struct proposal {
    const struct box *box;
    const double *values, *constants;
    double *const *slopes;
    const struct family *family; /* if the box is a family's */
};

/* The period alone picks the design from the box, and pays its slopes. It stops once that has raised its cost by
 * `enough`. Different periods may be solved at once.
 *
 * For a family, only its own units are whole, and the cut holds for all designs. Otherwise the cut holds within the
 * box, and its constant is INFINITY if no design there serves the period. */
struct cut *solve_local(const struct contest *contest, const struct proposal *proposal, int period, double enough,
                        int64_t work);

/* Finds schedules for the proposal's own machines, fits the sizes to them, and enters the design. Returns its cost,
 * or INFINITY. */
double schedule_design(struct contest *contest, const struct proposal *proposal, int64_t work);

/* The full worker problem. Enters what it finds, and returns a bound for the box. */
double solve_worker(struct contest *contest, const struct proposal *proposal, int64_t work);

#endif
