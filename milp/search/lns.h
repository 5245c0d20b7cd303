/* Large-neighbourhood search (LNS) frees one part of the incumbent after another, and solves that part again.
 * Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_LNS_H
#define RHEMS_MILP_SEARCH_LNS_H

#include "milp/search/state.h"

/* Needs an incumbent. Runs until the gap is closed, progress stalls, or the effort is exhausted. */
void lns_improve(struct search *search);

#endif
