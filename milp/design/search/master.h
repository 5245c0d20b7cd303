/* The master problem: the design's columns, and for each period one column for its cost, held up by cuts. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_MASTER_H
#define RHEMS_MILP_DESIGN_SEARCH_MASTER_H

#include "milp/design/search/cut.h"
#include "milp/lp/reduce.h"
#include "milp/lp/solver.h"

struct master;

/* `floors` has the least cost of each period. It lasts as long as the search's process. */
struct master *master_create(const struct model *design, const double *floors, int period_count);

/* Takes over a cut that holds for every design. */
void master_add_cut(struct master *master, struct cut *cut);

/* Solves the linear relaxation within `box`, with the list of cuts that hold only there. */
enum lp_status master_solve(struct master *master, const struct box *box, struct cut *local);

/* After LP_OPTIMAL, and until the next solve. The values are the design's columns and then the periods' costs. */
double master_bound(const struct master *master);
const double *master_values(const struct master *master);

/* The binding cuts of a period, added up by their duals: fills its slopes by design column, and returns its
 * constant. */
double master_line(const struct master *master, int period, double *slopes);

#endif
