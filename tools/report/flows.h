/* A plan's energy balance for one carrier, asset by asset, as every report of a plan shows it. Private to
 * tools/report/. */
#ifndef RHEMS_TOOLS_REPORT_FLOWS_H
#define RHEMS_TOOLS_REPORT_FLOWS_H

#include "milp/plan.h"

struct flow {
    const char *name;
    double *supply_kw; /* by step; negative where it takes from the carrier */
    bool is_load;
    int colour; /* for a chart; an asset has the same on every carrier, and a load has none */
};

struct flows {
    struct flow *items;
    int count;
};

/* The flows sum to zero at each step. The machines of a unit make one flow. Unserved load and dumped energy appear
 * only if they occur. */
struct flows carrier_flows(struct arena *arena, const struct plan *plan, int carrier);

/* The colours of these assets' flows, for other charts that show the same assets. */
int unit_colour(const struct site *site, int unit);
int storage_colour(const struct site *site, int storage);

#endif
