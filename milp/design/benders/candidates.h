/* The candidate designs that the master has proposed, and how far each has been examined. A candidate is one value
 * for each integer design column. Its continuous sizes may still change. Private to milp/design/benders/. */
#ifndef RHEMS_MILP_DESIGN_BENDERS_CANDIDATES_H
#define RHEMS_MILP_DESIGN_BENDERS_CANDIDATES_H

#include "milp/design/sizing.h"

struct design_candidate {
    double *values;          /* the master's solution; once `relaxed_cost` is known, the solution with that cost */
    double relaxed_cost;     /* its cost with the periods as LPs; NAN until the master and the LPs agree on it */
    enum sizing_level level; /* the most expensive level that it has reached */
    bool scheduled;          /* the primal heuristic has been run on it */
};

/* It starts as {.design = ...}, and lasts as long as the search's process. */
struct candidate_list {
    const struct model *design;
    struct design_candidate *items;
    int count, capacity;
};

/* The candidate that has the same integer values, which is added if it is new. It is valid until the next call. */
struct design_candidate *candidates_find_or_add(struct candidate_list *list, const double *values, int value_count);

/* Whether it only adds equipment and cost to a scheduled candidate. It is then no interesting runner-up. */
bool candidate_is_dominated(const struct candidate_list *list, const struct design_candidate *candidate);

void candidate_raise_level(struct design_candidate *candidate, enum sizing_level level);

#endif
