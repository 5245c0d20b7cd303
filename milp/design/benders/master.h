/* The Benders master problem, as an LP. It has the design's columns and rows, and for each period one column for
 * its cost, which the cuts bound from below. Private to milp/design/benders/. */
#ifndef RHEMS_MILP_DESIGN_BENDERS_MASTER_H
#define RHEMS_MILP_DESIGN_BENDERS_MASTER_H

#include "milp/design/subproblems/cut.h"
#include "milp/lp/presolve.h"
#include "milp/lp/solver.h"

struct master;

/* `min_costs` has the least cost of each period. It and `design` must outlive the result, which lasts as long as
 * the search's process. */
struct master *master_create(const struct model *design, const double *min_costs, int period_count);

/* Takes ownership of a cut that holds for every design. */
void master_add_cut(struct master *master, struct cut *cut);

/* Solves the LP within `bounds`. `local_cuts` is the list of further cuts that hold only there. */
enum lp_status master_solve(struct master *master, const struct bounds *bounds, struct cut *local_cuts);

/* The functions below are valid after LP_OPTIMAL, until the next solve. */

double master_bound(const struct master *master);

/* The values of the design columns, and then each period's cost. */
const double *master_values(const struct master *master);

/* The master's linear estimate of a period's cost: the sum of its binding cuts, weighted by their duals. Fills a
 * slope for each design column, and returns the constant. */
double master_aggregate_cut(const struct master *master, int period, double *slopes);

#endif
