/* Branch and bound over a presolved model, with lp_solve for each node's relaxation. Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_BRANCH_AND_BOUND_H
#define RHEMS_MILP_SEARCH_BRANCH_AND_BOUND_H

#include "milp/lp/solver.h"
#include "milp/search/branching.h"

struct tree_request {
    const struct presolved *presolved;
    struct pseudocosts *pseudocosts;
    struct effort *effort;
    const enum basis_status *basis; /* to start from */
    enum tree_strategy strategy;
    double cutoff;          /* only solutions that cost less are of interest */
    double min_improvement; /* how much less each solution must cost than the one before */
    int64_t work_limit;     /* for this tree */

    /* Called with each better solution, in the columns of the model before presolve. */
    void (*on_solution)(void *context, const double *values);
    void *context;
};

struct tree_result {
    double bound;  /* no solution of the model costs less */
    bool complete; /* every node was explored or pruned */
};

struct tree_result branch_and_bound(const struct tree_request *request);

#endif
