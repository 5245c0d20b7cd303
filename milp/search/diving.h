/* Diving heuristics, which find the first solution. Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_DIVING_H
#define RHEMS_MILP_SEARCH_DIVING_H

#include "milp/search/state.h"

/* Dives from the hints if there are any, then near the root relaxation, then with all decisions free. It stops as
 * soon as a solution is good enough. With `last_chance`, the last dive goes on far longer. The deadline holds, but
 * the search's work limit does not: that must never leave the plant without a plan. */
void dive_for_first_solution(struct search *search, bool last_chance);

#endif
