/* The totals of one plant over a year: its costs, imports, emissions and unserved demand. */
#ifndef RHEMS_MILP_DESIGN_ANNUAL_COST_H
#define RHEMS_MILP_DESIGN_ANNUAL_COST_H

#include "milp/plan.h"

/* The costs of having the plant, whether it runs or not. */
enum ownership_cost {
    OWNERSHIP_INVESTMENT,
    OWNERSHIP_UPKEEP,
    OWNERSHIP_SUBSIDIES,
    OWNERSHIP_CONNECTIONS,
    OWNERSHIP_COUNT
};
extern const char *const ownership_names[OWNERSHIP_COUNT];

/* The demand for one carrier that was not served. */
struct shortfall {
    double energy_kwh;
    double worst_kw; /* 0 if all demand was served */
    int64_t worst_ms;
};

/* It starts as {0}. It holds no pointers, so that it can be sent between processes. */
struct annual_totals {
    double ownership[OWNERSHIP_COUNT], operation[COST_KIND_COUNT]; /* income is negative */
    double co2_kg;
    double peak_kw[STUDY_MAX_NETWORKS], import_kwh[STUDY_MAX_NETWORKS];
    struct shortfall unserved[SITE_MAX_CARRIERS];
};

/* The sum of all ownership and operating costs. */
double annual_cost(const struct annual_totals *annual);

/* Adds a verified plan that occurs so many times a year. */
void annual_add_plan(struct annual_totals *annual, const struct plan *plan, double times_per_year);

/* Adds the design's annualised investment, its upkeep and its subsidies. */
void annual_add_ownership(struct annual_totals *annual, const struct study *study, const struct design *design);

/* Sets the cost of the network connections from the peaks, so call it after the last plan has been added. */
void annual_set_connection_cost(struct annual_totals *annual, const struct site *study);

/* The purchase price of what a design builds of one offer. */
double offer_investment(const struct offer *offer, double copies, double size);

/* The same for all offers together. */
double design_investment(const struct study *study, const struct design *design);

#endif
