/* The anytime MILP search. It solves the root relaxation, dives for a first solution, and improves that by
 * large-neighbourhood search until the gap is proven, progress stalls, or the effort runs out. */
#ifndef RHEMS_MILP_SEARCH_SEARCH_H
#define RHEMS_MILP_SEARCH_SEARCH_H

#include "milp/lp/solver.h"
#include "milp/search/settings.h"

/* False if no solution was found. Elastic columns are used only if no solution is found without them. */
bool search_run(const struct model *model, const struct search_settings *settings, search_report *report,
                void *context);

struct proof_settings {
    double cutoff;      /* solutions that cost more are of no interest */
    int64_t work_limit; /* for the proof, after the search's own */
};

/* A search with no elastic columns and no duals, followed by best-bound branch and bound. If `settings` allow no
 * work, only the proof is run. Returns a lower bound on the cost: INFINITY if there is no solution. */
double search_prove(const struct model *model, const struct search_settings *settings,
                    const struct proof_settings *proof, search_report *report, void *context);

#endif
