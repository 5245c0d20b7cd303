/* The master's open branches, and the designs that it has proposed. Private to milp/design/search/. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_BRANCHES_H
#define RHEMS_MILP_DESIGN_SEARCH_BRANCHES_H

#include "milp/design/search/cut.h"
#include "milp/design/sizing.h"
#include "milp/lp/reduce.h"

/* All the designs within a box. */
struct branch_node {
    struct box box;
    double bound;
    struct cut *cuts;                        /* those that hold only here; the list's tail is its ancestors' */
    int rounds;                              /* of local and worker problems so far */
    int local_doublings, schedule_doublings; /* of their work */
};

/* One value for each whole-number column. */
struct candidate {
    double *values;      /* the master's; once `relaxed_cost` is known, those that it is the cost of */
    double relaxed_cost; /* with operation relaxed; NAN until every period agrees */
    enum sizing_level level;
    bool scheduled;
};

struct branches {
    const struct model *design;
    struct column_index index;
    struct branch_node *open;
    struct candidate *candidates;
    int open_count, open_capacity, candidate_count, candidate_capacity;
};

void branches_add(struct branches *branches, struct branch_node node);

/* Takes the branch with the lowest bound; or, when diving, the newest. */
struct branch_node branches_take(struct branches *branches, bool diving);
double branches_least_bound(const struct branches *branches);

/* Adds the two halves of a branch, on either side of a column's value, the upper one last. It uses up the node. */
void branches_split(struct branches *branches, struct branch_node *node, int column, double value);

/* The dearest whole-number column that is fractional; and the dearest that the box leaves open. Else NO_COLUMN. */
int branches_fractional(const struct branches *branches, const double *values);
int branches_undecided(const struct branches *branches, const struct box *box, const double *values);

/* The candidate with the same whole numbers, new if need be; valid until the next call. `count` is the length of
 * `values`. */
struct candidate *branches_candidate(struct branches *branches, const double *values, int count);

/* Whether it is a scheduled candidate with more added at more cost, and so no alternative to it. */
bool branches_only_adds(const struct branches *branches, const struct candidate *candidate);

#endif
