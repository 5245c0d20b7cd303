/* What three ways of running a site would have cost over a span of its data. docs/backtest.md has the method. */
#ifndef RHEMS_TOOLS_BACKTEST_BACKTEST_H
#define RHEMS_TOOLS_BACKTEST_BACKTEST_H

#include "milp/plan.h"
#include "tools/sim/audit.h"

enum contender { CONTENDER_RHEMS, CONTENDER_RULES, CONTENDER_PERFECT, CONTENDER_COUNT };
extern const char *const contender_names[CONTENDER_COUNT];

/* Arrays go by asset, and traces then by slot. */
struct outcome {
    struct arena arena;
    double cost[COST_KIND_COUNT]; /* income is negative */
    double co2_kg;
    double *peak_kw;      /* by network */
    double *unserved_kwh; /* by carrier */
    double *final_kwh;
    int *starts; /* by unit */
    struct plant_violation violations[PLANT_VIOLATIONS_KEPT];
    int violation_count, plans, failed_plans;
    int64_t bridged_ms;

    double **import_kw; /* the highest quarter hour of each slot; negative for export */
    double **soc;       /* at its end */
    double *spent;      /* so far; not for hindsight */
};

/* Of a data column that the site uses. */
struct data_gap {
    const struct series *column;
    int64_t first_ms, missing_ms;
};

struct backtest {
    struct arena arena;
    const struct site *site;
    struct span span;
    struct step *slots; /* for the charts */
    int slot_count;
    double *initial_kwh, *stored_value; /* by storage; what a kWh more at the end is worth */
    struct data_gap *gaps;
    int gap_count;
    struct outcome outcomes[CONTENDER_COUNT];
};

/* The site's wiring must be complete. NULL, with errors, if its data does not reach the span. */
struct backtest *backtest_create(const struct site *site, struct span span, struct diagnostics *errors);

/* Shows its progress. False, after saying why, if hindsight finds no plan. */
bool backtest_run(struct backtest *backtest);
void backtest_destroy(struct backtest *backtest);

double outcome_cost(const struct outcome *outcome);

/* The slot that an instant lies in. */
static inline int backtest_slot(const struct backtest *backtest, int64_t time_ms)
{
    return (int)((time_ms - backtest->span.from_ms) / (backtest->slots[0].end_ms - backtest->slots[0].start_ms));
}

#endif
