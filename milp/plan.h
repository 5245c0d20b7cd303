/* A plan: the schedule that solves a problem. Unmarked arrays have one value for each step.
 *
 * The solver's process fills `header` and `values`, and sends just those. The checker adds the rest. */
#ifndef RHEMS_MILP_PLAN_H
#define RHEMS_MILP_PLAN_H

#include "milp/problem/problem.h"

/* The rules that a plan may violate when it has no better choice. */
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
    COST_DEMAND_FLOOR, /* It is owed whatever the plan does, so it is never in a plan's own cost. */
    COST_COINCIDENT_PEAK,
    COST_DEMAND_RESPONSE,
    COST_FIXED_CHARGE, /* The same holds for this. */
    COST_MINIMUM_CHARGE,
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

/* As they appear in the plan's JSON. */
extern const char *const soft_rule_names[SOFT_RULE_COUNT];
extern const char *const soft_rule_units[SOFT_RULE_COUNT];
extern const char *const cost_kind_names[COST_KIND_COUNT];

/* For people. It completes the sentence "The plan does not keep ...". */
const char *soft_rule_words(enum soft_rule rule);

/* One asset's violation of a soft rule. The plan's JSON lists these under `gave_way`. */
struct rule_violation {
    enum soft_rule rule;
    const char *asset;
    int step;      /* the first in which it is violated */
    double amount; /* the largest violation, in the rule's unit */
};

struct cost_item {
    const char *section; /* of the site file, such as "units" */
    const char *asset;
    enum cost_kind kind;
    double amount; /* negative for income */
};

/* What the solver says about its plan. */
struct plan_header {
    double claimed_cost;
    double bound;            /* no plan costs less */
    double penalty;          /* what violations and tie-breaks added to the objective */
    unsigned violated_rules; /* a bit for each soft rule that it violated */
    bool priced;             /* the carriers' `price` and the storages' `value` are known */
};

struct network_plan {
    double *import_kw, *export_kw;
};

struct carrier_plan {
    double *dumped_kw;
    double *price; /* of one more kWh of demand, with the commitment fixed */
};

struct storage_plan {
    double *power_kw; /* discharge is positive */
    double *soc;      /* at the step's end */
    double *value;    /* of one more kWh in the storage */
};

struct part_plan {
    double *mode;
    double *output_kw, *second_kw; /* the main setpoint, and the second one where the curve has two */
};

struct machine_plan {
    double *on;                         /* 0 or 1 */
    double *flow_kw[SITE_MAX_CARRIERS]; /* start fuel included; NULL for a carrier that it never uses */
    struct part_plan parts[UNIT_MAX_PARTS];
    double *revision_step; /* by the problem's revision task: the step in which it begins, or -1 if left out */
};

struct plan {
    struct arena arena;
    const struct problem *problem;
    struct plan_header header;
    double *values;
    size_t value_count;

    /* The arrays in these point into `values`. */
    struct network_plan *networks;
    struct carrier_plan *carriers;
    struct storage_plan *storages;
    struct machine_plan *machines;
    double **unserved_kw; /* by load */
    double **used_kw;     /* by renewable */

    /* From the checker. */
    double cost, co2_kg;
    struct cost_item *costs;
    struct rule_violation *violations;
    int cost_count, violation_count;

    /* From the planner. */
    bool optimal; /* proven within the gap that was asked for */
    double seconds;
};

/* A plan of zeros. The problem must outlive it. */
struct plan *plan_create(const struct problem *problem);
void plan_destroy(struct plan *plan);

/* The proven lower bound on the cost, never above the plan's own cost; -INFINITY if there is none. */
double plan_bound(const struct plan *plan);

/* The highest mean import of the peak's metering intervals in this plan. */
double plan_highest_import_kw(const struct plan *plan, const struct peak *peak);

/* The billed demand at the end of the plan, which is never less than `so_far_kw`. */
double plan_peak_kw(const struct plan *plan, const struct peak *peak);

/* Whether step `t` falls in a revision that the plan has scheduled for the machine. */
bool plan_has_in_revision(const struct plan *plan, int machine, int t);

/* The kWh imported, or kg emitted, within the budget's span. */
double plan_budget_use(const struct plan *plan, const struct budget *budget);

#endif
