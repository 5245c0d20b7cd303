/* The simulated plant's audit, as JSON and as text. docs/simulator.md lists the JSON fields. */
#ifndef RHEMS_TOOLS_SIM_SUMMARY_H
#define RHEMS_TOOLS_SIM_SUMMARY_H

#include <jansson.h>

#include "tools/sim/plant.h"

/* The caller owns the result. */
json_t *summary_json(const struct site *site, const struct plant_audit *audit);
json_t *summary_violation_json(const struct plant_violation *violation);

void summary_print(const struct site *site, const struct plant_audit *audit, FILE *out);
void summary_print_violation(const struct site *site, const struct plant_violation *violation, FILE *out);

#endif
