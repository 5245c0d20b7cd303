/* Groups designs into families by their most expensive units. The LP relaxation often underestimates the cost of
 * running a large machine. One family cut corrects that for thousands of designs that differ only in their small
 * machines. Private to milp/design/benders/. */
#ifndef RHEMS_MILP_DESIGN_BENDERS_FAMILIES_H
#define RHEMS_MILP_DESIGN_BENDERS_FAMILIES_H

#include "milp/design/study_models.h"
#include "milp/design/subproblems/proposal.h"

struct family_record {
    struct family family;
    int rounds;       /* how often its cuts have been separated */
    double last_gain; /* INFINITY before the first round */
};

/* It starts as {0}, and lasts as long as the search's process. */
struct family_list {
    struct family_record *records;
    int count, capacity;
};

/* The record for the family of the design's `size` most expensive units, which is added if it is new. It is valid
 * until the next call. NULL if the design builds fewer units. */
struct family_record *families_find_or_add(struct family_list *list, const struct study_models *models,
                                           const double *design_values, int size);

#endif
