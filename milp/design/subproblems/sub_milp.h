/* What the subproblems with integer operation share: a model with narrower design bounds, and the settings of the
 * MILP search. Work is counted as in milp/lp/solver.h. Private to milp/design/subproblems/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_SUB_MILP_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_SUB_MILP_H

#include "milp/design/incumbents.h"
#include "milp/lp/presolve.h"
#include "milp/search/search.h"

/* A model that shares the rows of `model`, and has its own copy of the columns, with the design columns within
 * `bounds`. Release it with sub_milp_release(), and not with model_release(). */
struct model sub_milp_create(const struct sizing_run *run, const struct model *model, const struct bounds *bounds);
void sub_milp_release(struct model *sub_milp);

struct search_settings sub_milp_settings(const struct sizing_run *run, int64_t work);

/* The settings for a search that only looks for solutions, and spends no work on the bound. */
struct proof_settings sub_milp_no_proof(void);

struct best_solution {
    int column_count;
    double *values; /* NULL until there is a solution; release it with free() */
};

/* A callback for the search. Its context is a struct best_solution. */
search_report best_solution_keep;

#endif
