/* The best designs so far and the bound, as the search's process keeps them. Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_CONTEST_H
#define RHEMS_MILP_DESIGN_SEARCH_CONTEST_H

#include "milp/design/sizing.h"

struct contest {
    const struct catalogue *catalogue;
    const struct sizing_settings *settings;
    struct sizing_result result;
    int64_t began_us, reported_us;
    struct model joint; /* the single MILP, once it is needed */
    int *shifts;
};

/* The two methods. */
void decompose(struct contest *contest);
void solve_single(struct contest *contest);

/* The gap asked for, or the least that lp_solve's precision can prove. */
double contest_gap(const struct contest *contest);

/* A bound that reaches this proves the gap. INFINITY without a design. */
double contest_target(const struct contest *contest);
bool contest_over(const struct contest *contest);

/* Ranks the design unless the same machines are already there for less. */
void contest_enter(struct contest *contest, const struct appraisal *appraisal);
void contest_raise_bound(struct contest *contest, double bound);

/* Sends the result to the parent process: now, or only if it is a while since the last time. */
void contest_report(struct contest *contest, bool now);

#endif
