/* What the stages of the search share: the presolved model, its root relaxation and the incumbent, which is the
 * best solution so far. Each stage works by solving sub-MILPs. Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_STATE_H
#define RHEMS_MILP_SEARCH_STATE_H

#include <math.h>

#include "common/random.h"
#include "milp/lp/scale.h"
#include "milp/lp/warm_start.h"
#include "milp/search/branch_and_bound.h"
#include "milp/search/settings.h"

struct search {
    const struct search_settings *settings;
    struct effort effort;
    struct random random;
    search_report *report;
    void *context;

    /* The caller's model, presolved once and scaled. Arrays below are by its columns unless marked. */
    struct presolved presolved;
    const struct model *model;
    struct scaling scaling;
    struct column_index index;
    struct pseudocosts pseudocosts;
    int step_count, owner_count;

    struct warm_start root; /* the solution of the root relaxation */
    double root_cost;
    int64_t root_work; /* what it took to solve: the measure for other limits on work */

    double *incumbent;
    double incumbent_cost; /* INFINITY while there is none */
    double *solution;      /* the incumbent in the columns of the caller's model */
    double cost_scale;     /* what relative gaps are shares of: the incumbent's cost without elastic penalties */
    int64_t work_at_last_progress;

    double bound;  /* no solution costs less */
    double cutoff; /* trees look only below this, whatever the incumbent costs */
};

/* Presolves and scales the model, which must outlive the search. Without `elastic`, the elastic columns are fixed
 * at zero. False if presolve proves the model infeasible; there is then nothing to unload. */
bool search_load(struct search *search, const struct model *model, bool elastic);
void search_unload(struct search *search);

enum lp_status search_solve_root(struct search *search);

/* Runs branch and bound within `bounds`, which it takes over. Each better solution becomes the incumbent, and is
 * reported. */
struct tree_result search_sub_mip(struct search *search, struct bounds *bounds, enum tree_strategy strategy,
                                  int64_t work_limit);

bool search_gap_closed(const struct search *search);

static inline bool search_has_incumbent(const struct search *search)
{
    return isfinite(search->incumbent_cost);
}

#endif
