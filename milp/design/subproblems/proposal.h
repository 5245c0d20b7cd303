/* What the master problem hands to the subproblems with integer operation. Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_PROPOSAL_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_PROPOSAL_H

#include "milp/lp/presolve.h"

enum { FAMILY_MAX_UNITS = 3 };

/* A family is all the designs that build these machines, whatever else they build. */
struct family {
    int machines[FAMILY_MAX_UNITS];
    int count;
};

struct proposal {
    const struct bounds *bounds; /* the bounds on the design columns */
    const struct family *family; /* NULL unless the bounds are those of a family */
    const double *values;        /* the master's solution: the design columns, and then each period's cost */

    /* Near that solution, the master takes period p to cost constants[p] + Σ slopes[p][column] x column. */
    const double *constants;
    double *const *slopes;
};

#endif
