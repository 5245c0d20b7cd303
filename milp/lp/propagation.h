/* Bound propagation: tightens column bounds to what the rows allow, and finds the rows that become redundant.
 * It tightens integer columns, columns that are alone in a row, and the columns of a forcing row. */
#ifndef RHEMS_MILP_LP_PROPAGATION_H
#define RHEMS_MILP_LP_PROPAGATION_H

#include "milp/lp/bounds.h"

/* Differences below this are rounding error. */
#define PROPAGATION_EPSILON 1e-10

/* Propagates once, in place. False if the bounds are infeasible. */
bool bounds_propagate(struct bounds *bounds, const struct model *model, const struct column_index *index);

/* The rest is for presolve, which alternates propagation with other reductions. */

struct row_state {
    double low, high; /* a side that cannot bind becomes infinite */
    bool dropped;
    bool pending; /* a bound has changed since the row was last propagated */
};

struct propagator {
    const struct model *model;
    const struct column_index *index;
    double *low, *high; /* the caller's bounds, tightened in place */
    struct row_state *rows;
    bool *eliminated; /* by column: substituted out of the model, so that rows ignore it */
    bool changed, infeasible;
};

/* The range of a row's sum within the present bounds. */
struct activity {
    double min, max; /* without the unbounded terms */
    double fixed;    /* the part from the fixed columns */
    bool unbounded_below, unbounded_above;
    int free_count; /* columns that are not fixed */
};

struct propagator propagator_create(const struct model *model, const struct column_index *index,
                                    struct bounds *bounds);
void propagator_release(struct propagator *propagator);

/* Intersects the column's bounds with these. */
void propagator_tighten(struct propagator *propagator, int column, double low, double high);

/* Propagates the pending rows until nothing changes or `infeasible` is set. */
void propagator_run(struct propagator *propagator);

struct activity propagator_activity(const struct propagator *propagator, const struct row *row);

#endif
