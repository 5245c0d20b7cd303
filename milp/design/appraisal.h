/* A design's yearly cost, worked out again from its schedules once the checker has passed them. */
#ifndef RHEMS_MILP_DESIGN_APPRAISAL_H
#define RHEMS_MILP_DESIGN_APPRAISAL_H

#include "milp/design/catalogue.h"

enum ownership {
    OWNERSHIP_INVESTMENT,
    OWNERSHIP_UPKEEP,
    OWNERSHIP_SUBSIDIES,
    OWNERSHIP_CONNECTIONS,
    OWNERSHIP_COUNT
};
extern const char *const ownership_names[OWNERSHIP_COUNT];

struct shortfall {
    double energy_kwh, worst_kw;
    int64_t worst_ms;
};

/* A year of one plant. It holds no pointers. */
struct annual {
    double ownership[OWNERSHIP_COUNT], operation[COST_KIND_COUNT]; /* income is negative */
    double co2_kg, peak_kw[STUDY_MAX_NETWORKS], import_kwh[STUDY_MAX_NETWORKS];
    struct shortfall unserved[SITE_MAX_CARRIERS];
};

double annual_cost(const struct annual *annual);

/* Adds a verified plan that happens so many times a year. */
void annual_add_plan(struct annual *annual, const struct plan *plan, double times);

/* Sets the connections' cost from the peaks. */
void annual_charge_connections(struct annual *annual, const struct site *study);

/* What one offer's part of a design costs to buy. */
double offer_investment(const struct offer *offer, double copies, double size);

enum { APPRAISAL_MAX_BILLS = 96 };

struct appraisal {
    struct design design;
    struct annual annual;
    double cost;          /* the year's; or what the search for a shortfall minimises */
    char concession[200]; /* in the search for a shortfall: another rule that had to give way, if any */
    double billed_kw[APPRAISAL_MAX_BILLS]; /* the peak that each of the first bills is for */
    /* By account, then period: its part of that limit, in proportion to what it used. */
    float allowed[STUDY_MAX_ACCOUNTS][TIMETABLE_MAX_PERIODS];
};

/* `values` has each period's columns; the design is the one in `design_values`. False if any rule is broken. */
bool appraise(const struct catalogue *catalogue, const double *design_values, double *const *values,
              struct appraisal *appraisal);

#endif
