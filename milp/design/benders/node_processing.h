/* The work on one node of the tree. The levels of the decomposition are tried from the cheapest up, until the node
 * is pruned, is branched, or is no longer the best one. Private to milp/design/benders/. */
#ifndef RHEMS_MILP_DESIGN_BENDERS_NODE_PROCESSING_H
#define RHEMS_MILP_DESIGN_BENDERS_NODE_PROCESSING_H

#include "milp/design/benders/candidates.h"
#include "milp/design/benders/design_tree.h"
#include "milp/design/benders/families.h"
#include "milp/design/benders/separation.h"

/* The state of the decomposition. It lasts as long as the search's process. */
struct benders {
    struct sizing_run *run;
    const struct model *design;
    double *min_costs; /* by period: its least cost with any design */

    struct master *master;
    struct separator *separator;
    struct design_tree tree;
    struct candidate_list candidates;
    struct family_list families;

    /* The master's last optimal solution, and its aggregate cuts there. struct proposal describes them. */
    double *values, *constants, **slopes;
    int value_count;

    /* The search goes depth first until it has scheduled a design, so that there is an incumbent early. */
    bool diving;

    /* An optimistic estimate of what integer operation adds to a design's relaxed cost. INFINITY at first. */
    double integrality_cost;

    int lp_rounds, schedulings, infeasible_nodes;
};

/* Solves the master within the node, raises the node's bound, and keeps the solution in `values`. */
enum lp_status benders_solve_master(struct benders *benders, struct design_node *node);

/* The master and the subproblems agree on a cost when they differ by less than this. */
double benders_tolerance(const struct benders *benders, double cost);

/* Takes a node that was popped from the tree, and pushes it back, branches on it or closes it. */
void benders_process_node(struct benders *benders, struct design_node *node);

#endif
