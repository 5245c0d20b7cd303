/* What to branch on, learned from how much earlier branches raised the cost. */
#ifndef RHEMS_MILP_SEARCH_BRANCHING_H
#define RHEMS_MILP_SEARCH_BRANCHING_H

#include "milp/lp/reduce.h"

/* By side: 0 rounds down or closes a choice's first side, 1 rounds up or closes its second. */
struct pseudocost {
    double gain[2]; /* summed, per unit of distance */
    int count[2];
};

/* It outlives any one tree: `items` has an entry for each column and then each choice of the model that all the
 * searched models were reduced from. */
struct experience {
    struct pseudocost *items, *owners; /* `owners` has the means that stand in for an item with no record */
    int column_count;
};

struct experience experience_create(const struct model *model);
void experience_release(struct experience *experience);

struct branch {
    bool on_choice;
    int index; /* of the column or choice */
    double value, distance[2];
    int first_side;
    struct pseudocost *own, *owners;
};

enum branch_order {
    BRANCH_BY_GAIN,  /* the costliest doubt first: small trees */
    BRANCH_BY_BOUND, /* the same, and always at the node with the lowest bound: a proof */
    BRANCH_BY_TIME,  /* the earliest first, rounding up where in doubt: a first plan without backing up */
};

struct brancher {
    const struct reduction *reduction;
    struct column_index index;
    struct experience *experience;
    enum branch_order order;
};

/* False if `values` break no choice and are whole where they must be, or could be rounded at no cost, which is
 * done. */
bool branch_choose(const struct brancher *brancher, const struct box *box, double *values, struct branch *branch);
void branch_learn(const struct branch *branch, int side, double gain);
double branch_expected_gain(const struct branch *branch, int side);

#endif
