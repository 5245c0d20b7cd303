/* The branch-and-bound tree over the design's integer columns: its open nodes, and the rules that choose a column
 * to branch on. Private to milp/design/benders/. */
#ifndef RHEMS_MILP_DESIGN_BENDERS_DESIGN_TREE_H
#define RHEMS_MILP_DESIGN_BENDERS_DESIGN_TREE_H

#include "milp/design/subproblems/cut.h"
#include "milp/lp/presolve.h"

/* A node holds all the designs within its bounds. */
struct design_node {
    struct bounds bounds;
    double lower_bound;     /* none of its designs costs less */
    struct cut *local_cuts; /* cuts that hold only here; the tail of the list is shared with its ancestors */

    /* These count only in a leaf, where all integer columns are fixed. */
    int leaf_rounds;
    int local_work_doublings, schedule_work_doublings;
};

struct design_tree {
    const struct model *design;
    struct column_index index;
    struct design_node *open;
    int open_count, open_capacity;
    double closed_bound; /* the lowest bound of the nodes that have been closed */
};

/* The tree has no nodes at first. It lasts as long as the search's process. */
struct design_tree design_tree_create(const struct model *design);

/* These take an open node out of the tree: the newest, or the one with the lowest bound. There must be one. */
struct design_node design_tree_pop_newest(struct design_tree *tree);
struct design_node design_tree_pop_best(struct design_tree *tree);

/* A node that was taken out must be given to exactly one of the next three functions. */

/* Makes it an open node. */
void design_tree_push(struct design_tree *tree, const struct design_node *node);

/* Gives it no more work. Its bound still limits the bound of the study. */
void design_tree_close(struct design_tree *tree, struct design_node *node);

/* Replaces it by its feasible children: column <= floor(value), and then column >= ceil(value). */
void design_tree_branch(struct design_tree *tree, struct design_node *node, int column, double value);

/* The lowest bound of the open nodes, or INFINITY if there are none. */
double design_tree_open_bound(const struct design_tree *tree);

/* These choose an expensive integer column to branch on: one whose value is fractional, or one that the bounds do
 * not fix. They return NO_COLUMN if there is none. */
int design_tree_fractional_column(const struct design_tree *tree, const double *values);
int design_tree_unfixed_column(const struct design_tree *tree, const struct bounds *bounds, const double *values);

#endif
