/* A plan's balance of one carrier, asset by asset, as every report shows it. */
#ifndef RHEMS_TOOLS_REPORT_FLOWS_H
#define RHEMS_TOOLS_REPORT_FLOWS_H

#include "milp/plan.h"

struct flow {
    const char *name;
    int asset;       /* the same number for an asset on every carrier, so that it keeps its colour */
    double *into_kw; /* by step; negative takes from the carrier */
    bool is_load;
};

struct flows {
    struct flow *items;
    int count;
};

/* They sum to zero at each step. A unit's machines are added up. Unserved load and dumping appear only if they
 * occur. */
struct flows carrier_flows(struct arena *arena, const struct plan *plan, int carrier);

/* "Cost 123.45 EUR, proven within 0.05 % of the optimum" and the like. */
const char *plan_headline(struct arena *arena, const struct plan *plan);
const char *concession_text(struct arena *arena, const struct plan *plan, const struct concession *concession);

enum machine_activity { ACTIVITY_STOPPED, ACTIVITY_RUNNING, ACTIVITY_MAINTENANCE };
enum machine_activity machine_activity(const struct plan *plan, int machine, int t);

#endif
