/* The causes that a reason can name. Each function that returns a text tests one cause in step `t`, and returns
 * NULL if it does not hold. Only the explain_ functions always have an answer. */
#ifndef RHEMS_MILP_EXPLAIN_CAUSES_PRIVATE_H
#define RHEMS_MILP_EXPLAIN_CAUSES_PRIVATE_H

#include "milp/explain/survey_private.h"

/* prices.c */

/* What a kWh of the main output costs, with the machine's other outputs valued at what they replace. */
double own_cost_per_kwh(const struct survey *survey, const struct operation *operation, int t);

/* What a network charges or pays for the main output. NAN if its carrier has no network. */
double traded_worth(const struct survey *survey, const struct operation *operation, int t);

/* Compares those two, if the comparison favours running, or if it favours being off. */
const char *cost_comparison(const struct survey *survey, const struct operation *operation, int t, bool running);

/* The main output costs less than that of a running machine of another unit, which could give more. */
const char *undercuts_machine(const struct survey *survey, const struct operation *operation, int t);

/* A price moves as the step begins, in favour of this change in the site's flows. `change_kw` is by carrier. */
const char *price_moves(const struct survey *survey, const double *change_kw, int main_carrier, int t);

/* What the storage is charged from costs more when it is next discharged. */
const char *price_rises_later(const struct survey *survey, int storage, int t);

/* limits.c */

/* Without `supply_kw` of the carrier, import would exceed a limit, or raise a billed peak. The text names that. */
const char *limit_at_stake(const struct survey *survey, int carrier, double supply_kw, int t);
const char *peak_at_stake(const struct survey *survey, int carrier, double supply_kw, int t);

/* The same for a running machine. For a limit, the other running machines first give all that they can. */
const char *limit_needs(const struct survey *survey, const struct operation *operation, int t);
const char *peak_needs(const struct survey *survey, const struct operation *operation, int t);

/* The machine's own consumption would exceed a limit or raise a billed peak. */
const char *consumption_is_barred(const struct survey *survey, const double *flow_kw, int t);

const char *reserve_needs(const struct survey *survey, const struct operation *operation, int t);

/* A carrier without a network whose demand the other running machines, the renewables and the storages' planned
 * discharge do not meet. The main output comes first. NONE if there is none. */
int carrier_in_need(const struct survey *survey, const struct operation *operation, int t);

/* machines.c */

/* Something outside the plan decides that the machine runs, or that it is off. */
const char *is_forced(const struct survey *survey, int machine, int t);

/* Says that the carrier's demand needs the machine. `verb` is "is" or "rises to". */
const char *demand_exceeds(const struct survey *survey, const struct operation *operation, int carrier, int t,
                           const char *verb);

/* At least half of the main output goes into a storage. */
const char *fills_storage(const struct survey *survey, const struct operation *operation, int t);

const char *explain_machine(const struct survey *survey, int machine, int t);

/* changes.c */

const char *explain_change(const struct survey *survey, int machine, int t);

/* storages.c */

/* What the storage is being charged for, such as "before the price rises to ...". Never NULL. */
const char *charging_purpose(const struct survey *survey, int storage, int t);

bool storage_is_full(const struct survey *survey, int storage, int t);
bool storage_is_empty(const struct survey *survey, int storage, int t);

const char *explain_storage(const struct survey *survey, int storage, int t);

#endif
