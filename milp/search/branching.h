/* The branching rule: which fractional integer, or violated disjunction, a node is split on.
 * Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_BRANCHING_H
#define RHEMS_MILP_SEARCH_BRANCHING_H

#include "milp/lp/presolve.h"
#include "milp/search/pseudocosts.h"

enum tree_strategy {
    STRATEGY_BEST_ESTIMATE, /* pseudocost branching, and plunges from the most promising node: finds solutions */
    STRATEGY_BEST_BOUND,    /* pseudocost branching, always at the node with the lowest bound: proves a bound */
    STRATEGY_DIVE,          /* the earliest step first, rounding up where in doubt; stops at the first solution */
    STRATEGY_DIVE_BY_STEP,  /* the same, but it settles the details of each step before the next step */
};

static inline bool is_dive(enum tree_strategy strategy)
{
    return strategy == STRATEGY_DIVE || strategy == STRATEGY_DIVE_BY_STEP;
}

/* The sides are numbered as in struct pseudocost. */
struct branch {
    bool on_disjunction;
    int index;          /* of the column or disjunction */
    double value;       /* of the column in the relaxation */
    double distance[2]; /* how far each side moves the relaxed solution */
    int first_side;     /* the one to explore first */
    struct branch_history history;
};

struct brancher {
    const struct presolved *presolved;
    struct column_index index; /* of the presolved model */
    struct pseudocosts *pseudocosts;
    enum tree_strategy strategy;
};

/* False if there is nothing to branch on, so that `values` are a solution. On the way it clamps integers to the
 * bounds, and rounds those that can be rounded at no cost. */
bool branch_choose(const struct brancher *brancher, const struct bounds *bounds, double *values,
                   struct branch *best);

static inline double branch_estimate(const struct branch *branch, int side)
{
    return pseudocost_estimate(&branch->history, side, branch->distance[side]);
}

#endif
