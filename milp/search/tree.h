/* Branch and bound over a reduced model, with lp_solve for each node's relaxation. */
#ifndef RHEMS_MILP_SEARCH_TREE_H
#define RHEMS_MILP_SEARCH_TREE_H

#include "milp/lp/solver.h"
#include "milp/search/branching.h"

struct tree_request {
    const struct reduction *reduction;
    struct experience *experience;
    struct effort *effort;
    const enum basis_status *basis; /* to start from */
    enum branch_order order;
    double cutoff;      /* only solutions that cost less are of interest */
    double improvement; /* how much less each must cost than the one before */
    int64_t work_limit; /* for this tree */
    bool first_only;    /* stop at the first solution */
    /* Called with each better solution, in the columns of the reduction's parent. */
    void (*found)(void *context, const double *values);
    void *context;
};

struct tree_result {
    double bound;  /* no solution of the model costs less */
    bool complete; /* every node was settled */
};

struct tree_result tree_search(const struct tree_request *request);

#endif
