/* The anytime search: a solution at once, then better ones until the gap is proven, it stalls, or effort runs out.
 */
#ifndef RHEMS_MILP_SEARCH_SEARCH_H
#define RHEMS_MILP_SEARCH_SEARCH_H

#include "milp/lp/solver.h"

struct search_settings {
    int64_t deadline_us; /* monotonic */
    int64_t work_limit;
    int64_t patience; /* work without a better solution, after which it stops; large models get more */
    double gap;       /* relative */
};

/* Called with each better solution, and once at the end with the final bound and, if time allows, the duals of the
 * rows with all integers held. No solution costs less than `bound`. */
typedef void search_report(void *context, const double *values, const double *duals, double bound);

/* False if no solution was found. Elastic columns are used only if no solution is found without them. */
bool search_run(const struct model *model, const struct search_settings *settings, search_report *report,
                void *context);

struct proof_settings {
    double cutoff;      /* solutions that cost more are of no interest */
    int64_t work_limit; /* for the proof, after the search's own */
};

/* A search with no elastic columns and no duals, and then branch and bound for the bound's sake. With no work of
 * its own, only the proof is run. Returns what no solution costs less than: INFINITY if there is none. */
double search_prove(const struct model *model, const struct search_settings *settings,
                    const struct proof_settings *proof, search_report *report, void *context);

#endif
