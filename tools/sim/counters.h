/* The audit's counters of trouble, as one flat list: blackouts, hunting, needless shedding and time past a limit.
 * Every report, and every expectation of a scenario, names them in the same way. docs/simulator.md defines them. */
#ifndef RHEMS_TOOLS_SIM_COUNTERS_H
#define RHEMS_TOOLS_SIM_COUNTERS_H

#include <jansson.h>

#include "tools/sim/audit.h"

#define COUNTERS_HEADING "Blackouts, hunting, needless shedding and time past a limit"

/* Its full name is GROUP.ASSET.FIGURE, such as "carriers.electricity.blackouts". */
struct counter {
    const char *group, *asset, *figure;
    bool is_seconds; /* otherwise it is a count */
    double value;
};

int counters_count(const struct site *site);

/* `index` is less than counters_count(). Without an audit, the value is 0. */
struct counter counter_at(const struct site *site, const struct plant_audit *audit, int index);

/* Every counter, in memory from the arena. */
struct counter *counters_list(struct arena *arena, const struct site *site, const struct plant_audit *audit);

/* Sets report[GROUP][ASSET][FIGURE] for each of a list, and adds the objects that this needs. */
void counters_add_json(const struct site *site, const struct counter *counters, json_t *report);

/* The counters of a list that are not zero, to follow a heading and its colon: a line for each asset, or " none".
 */
const char *counters_text(struct arena *arena, const struct site *site, const struct counter *counters);

#endif
