/* What a period's problem teaches the master: its cost, or else zero, is at least constant + Σ slope x column. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_CUT_H
#define RHEMS_MILP_DESIGN_SEARCH_CUT_H

#include "milp/lp/model.h"

struct cut {
    int period;
    bool on_cost; /* otherwise it tells designs that can serve the period from those that cannot */
    double constant;
    int count;
    struct cut *next; /* in whichever list holds it */
    long used_at;     /* the master's */
    struct term slopes[];
};

/* From a slope for each design column; those too small to matter are bounded instead. Release it with free(). */
struct cut *cut_create(const struct model *design, int period, bool on_cost, double constant, const double *slopes);

static inline double cut_value(const struct cut *cut, const double *values)
{
    return cut->constant + terms_sum(cut->slopes, cut->count, values);
}

#endif
