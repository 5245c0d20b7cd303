/* Most of a catalogue is not built, and would make a period's LP twenty times slower. Each such unit's block of
 * columns and rows is left out, and then solved alone against the LP's prices, to learn what it would have earned.
 */
#ifndef RHEMS_MILP_DESIGN_SEARCH_BLOCKS_H
#define RHEMS_MILP_DESIGN_SEARCH_BLOCKS_H

#include "milp/design/catalogue.h"
#include "milp/lp/reduce.h"
#include "milp/lp/solver.h"

struct blocks;

/* `model` has the period's columns, and its rows without the design's. It and `effort` must outlive the result. */
struct blocks *blocks_create(const struct site *study, const struct period_model *period, const struct model *model,
                             struct effort *effort);

/* Holds at zero the columns of each unit that the design's `values` do not build. */
void blocks_leave_out(struct blocks *blocks, const double *values, struct box *box);

/* Completes the duals with those of the rows that were left out. */
void blocks_price(struct blocks *blocks, double cost_factor, double *duals);

#endif
