/* A schedule for a problem. Unmarked arrays have one value a step.
 *
 * The solver's process fills `header` and `values` and sends just those. The checker adds the rest. */
#ifndef RHEMS_MILP_PLAN_H
#define RHEMS_MILP_PLAN_H

#include "milp/problem/problem.h"

/* The rules that may give way when nothing else can. */
enum soft_rule {
    RULE_BALANCE,
    RULE_MIN_SOC,
    RULE_MAX_SOC,
    RULE_FINAL_SOC,
    RULE_SOC_TARGET,
    RULE_QUOTA,
    RULE_CO2_CAP,
    RULE_MUST_RUN,
    RULE_MIN_UP,
    RULE_RAMP,
    RULE_REVISION,
    SOFT_RULE_COUNT,
};

enum cost_kind {
    COST_PURCHASES,
    COST_SALES,
    COST_DEMAND_CHARGE,
    COST_CO2,
    COST_STARTS,
    COST_STOPS,
    COST_RUNNING,
    COST_ENERGY,
    COST_INCENTIVES,
    COST_WEAR,
    COST_STORED_ENERGY,
    COST_UNSERVED,
    COST_RESERVE_SHORTFALL,
    COST_KIND_COUNT,
};

extern const char *const soft_rule_names[SOFT_RULE_COUNT], *const soft_rule_units[SOFT_RULE_COUNT];
extern const char *const cost_kind_names[COST_KIND_COUNT];

/* A rule that gave way for one asset: where it first did, and by how much at worst. */
struct concession {
    enum soft_rule rule;
    const char *asset;
    int step;
    double amount;
};

struct cost_item {
    const char *section, *asset;
    enum cost_kind kind;
    double amount; /* negative for income */
};

struct plan_header {
    double claimed_cost, bound; /* the solver's */
    double penalty;             /* what giving way, and ties, added to its objective */
    unsigned conceded;          /* a bit for each soft rule that the solver says it broke */
    bool priced;                /* `price` and `value` are known */
};

struct network_plan {
    double *import_kw, *export_kw;
};

struct carrier_plan {
    double *dumped_kw;
    double *price; /* of one more kWh of demand, with the commitment held */
};

struct storage_plan {
    double *power_kw, *soc; /* discharge is positive; at the step's end */
    double *value;          /* of one more kWh in the store */
};

struct part_plan {
    double *mode, *output_kw, *second_kw;
};

struct machine_plan {
    double *on;
    double *flow_kw[SITE_MAX_CARRIERS]; /* start fuel included; NULL for a carrier that it never touches */
    struct part_plan parts[UNIT_MAX_PARTS];
    double *revision_step; /* by the problem's task; -1 if left out */
};

struct plan {
    struct arena arena;
    const struct problem *problem;
    struct plan_header header;
    double *values;
    size_t value_count;

    /* Views into `values`. */
    struct network_plan *networks;
    struct carrier_plan *carriers;
    struct storage_plan *storages;
    struct machine_plan *machines;
    double **unserved_kw, **used_kw; /* by load; by renewable */

    double cost, co2_kg;
    struct cost_item *costs;
    struct concession *concessions;
    int cost_count, concession_count;

    bool optimal; /* proven within the gap asked for */
    double seconds;
};

/* All zero. The problem must outlive it. */
struct plan *plan_create(const struct problem *problem);
void plan_destroy(struct plan *plan);

/* The proven floor under the cost, never above it; -INFINITY if there is none. */
double plan_bound(const struct plan *plan);

/* The billed peak at the end of the plan: never less than the peak so far. */
double plan_peak_kw(const struct plan *plan, const struct peak *peak);

/* The kWh imported, or kg emitted, within the budget's span. */
double plan_budget_use(const struct plan *plan, const struct budget *budget);

#endif
