/* Pseudocosts estimate how much a branch will raise the objective, from what earlier branches did.
 * Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_PSEUDOCOSTS_H
#define RHEMS_MILP_SEARCH_PSEUDOCOSTS_H

#include "milp/lp/model.h"

/* By side: 0 rounds down, or sets side 0 of a disjunction to zero. 1 rounds up, or sets side 1 to zero. */
struct pseudocost {
    double gain[2]; /* the sum of objective gains, each per unit of distance */
    int count[2];
};

/* The table outlives any one tree. It is numbered by the model that all the sub-models are presolved from. */
struct pseudocosts {
    struct pseudocost *columns, *disjunctions;

    /* Means by owner + 1, which are used where a column or disjunction has no history yet. */
    struct pseudocost *owner_decisions, *owner_details;
};

/* The history of one branching candidate, and the mean of all candidates with the same owner. */
struct branch_history {
    struct pseudocost *own, *owner;
};

struct pseudocosts pseudocosts_create(const struct model *model, int owner_count);
void pseudocosts_release(struct pseudocosts *pseudocosts);

/* `distance` is how far the branch moves the relaxed solution. */
double pseudocost_estimate(const struct branch_history *history, int side, double distance);
void pseudocost_update(const struct branch_history *history, int side, double distance, double gain);

#endif
