/* The unit-commitment MILP of a problem, and the way back from its columns to a plan. docs/model.md has the
 * equations. */
#ifndef RHEMS_MILP_MODEL_FORMULATION_H
#define RHEMS_MILP_MODEL_FORMULATION_H

#include "milp/lp/model.h"
#include "milp/plan.h"

struct formulation;

/* In a study, the columns of `design` that a period's operation depends on; NO_COLUMN where there is none. The
 * problem's assets are at their largest. */
struct links {
    const struct model *design;
    const int *machine, *network;                          /* 1 if built */
    const int *machine_share, *storage, *renewable;        /* the share of the largest size that is built */
    const int *connection;                                 /* kW, by network */
    int peak[STUDY_MAX_NETWORKS][NETWORK_MAX_CHARGES];     /* kW, in this period */
    int allowance[STUDY_MAX_NETWORKS][NETWORK_MAX_QUOTAS]; /* kWh, in this period */
    int co2_allowance;                                     /* kg, in this period */
};

static inline int links_allowance(const struct links *links, int network, int quota)
{
    return network == ALL_NETWORKS_CO2 ? links->co2_allowance : links->allowance[network][quota];
}

/* The problem must outlive the result. */
struct formulation *formulation_create(const struct problem *problem);

/* A cyclic problem whose plant is yet to be chosen. The model begins with the design's columns, at no cost, and
 * none of its rows. Unserved load is elastic. */
struct formulation *formulation_create_linked(const struct problem *problem, const struct links *links);
void formulation_destroy(struct formulation *formulation);
struct model *formulation_model(struct formulation *formulation);

/* The unit whose machines a column's `place.owner` stands for. */
int formulation_unit(const struct formulation *formulation, int owner);

/* Fills the plan from a value for each column and a proven bound on the model's objective. `duals`, by row, may be
 * NULL; the plan then has no prices. In a study the plan's problem is the same period with the design built. */
void formulation_extract(const struct formulation *formulation, const double *values, const double *duals,
                         double bound, struct plan *plan);

/* Adds an error if the site's model would be past the size limit. */
enum { FORMULATION_MAX_COLUMNS = 200000 };
void formulation_check_size(const struct site *site, struct diagnostics *errors);

#endif
