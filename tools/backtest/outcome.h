/* What one strategy achieved in a backtest: totals for the whole span, and traces over time for the charts. */
#ifndef RHEMS_TOOLS_BACKTEST_OUTCOME_H
#define RHEMS_TOOLS_BACKTEST_OUTCOME_H

#include "milp/plan.h"
#include "tools/sim/counters.h"

/* The span of a backtest, divided into slots of equal length. A trace has one value for each slot. */
struct timeline {
    struct span span;
    int64_t slot_ms; /* the last slot may be shorter */
    struct step *slots;
    int slot_count;
};

/* Chooses a slot length that suits a chart. */
struct timeline timeline_create(struct arena *arena, struct span span);

/* The index of the slot that holds a time within the span. */
int timeline_slot(const struct timeline *timeline, int64_t time_ms);

struct outcome {
    struct arena arena; /* its own, because the strategies run on different threads */

    double cost[COST_KIND_COUNT]; /* income is negative */
    double co2_kg;
    double *peak_kw;      /* by network */
    double *unserved_kwh; /* by carrier */
    double *final_kwh;    /* by storage */
    int *starts;          /* by unit */
    int plans, failed_plans;

    /* From the simulator's audit, so hindsight has none. */
    struct plant_violation violations[PLANT_VIOLATIONS_KEPT];
    int violation_count;
    const struct counter *counters;
    int64_t bridged_ms; /* the time for which the simulator had to fill gaps in the data */

    double **import_kw;      /* by network and slot: the highest quarter hour; negative for export */
    double **soc;            /* by storage and slot: the state of charge at the slot's end */
    double *cumulative_cost; /* by slot; not filled for hindsight */
};

void outcome_init(struct outcome *outcome, const struct site *site, const struct timeline *timeline);
void outcome_release(struct outcome *outcome);

double outcome_total_cost(const struct outcome *outcome);

#endif
