/* What all parts of the search share: the incumbents, which are the best designs so far, and the lower bound.
 * The search runs in a child process, which reports them to its parent. Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_INCUMBENTS_H
#define RHEMS_MILP_DESIGN_INCUMBENTS_H

#include "milp/design/sizing.h"

struct sizing_run {
    const struct study_models *models;
    const struct sizing_settings *settings;
    struct sizing_result result;
    int64_t start_us, last_report_us;

    /* subproblems/joint_milp.c builds these when it first needs them. */
    struct model joint;
    int *joint_shifts;
};

/* Starts the clock. Release the result with free(). */
struct sizing_run *sizing_run_create(const struct study_models *models, const struct sizing_settings *settings);
double sizing_run_seconds(const struct sizing_run *run);
bool sizing_run_timed_out(const struct sizing_run *run);

/* The relative gap that was asked for, but no less than lp_solve's precision can prove. */
double sizing_run_gap(const struct sizing_run *run);

/* The cost of the best design, or INFINITY if there is none. */
double incumbents_best_cost(const struct sizing_run *run);

/* A branch whose bound reaches this can be pruned: it cannot beat the best design by more than the gap. */
double incumbents_cutoff(const struct sizing_run *run);

/* Verifies a solution, as evaluate_design() takes it, and ranks it if it is good enough. Of designs with the same
 * discrete choices, only the cheapest is ranked. Returns its cost, or INFINITY if it is not feasible. */
double incumbents_submit(struct sizing_run *run, const double *design_values, double *const *period_values);

/* The bound never falls, and never exceeds the best design's cost. */
void incumbents_raise_bound(struct sizing_run *run, double bound);

/* These send the result to the parent process. The second does nothing if the last report was very recent. */
void incumbents_report(struct sizing_run *run);
void incumbents_report_if_due(struct sizing_run *run);

#endif
