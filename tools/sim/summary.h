/* A plant's audit, for people and for programs. docs/simulator.md lists the fields. */
#ifndef RHEMS_TOOLS_SIM_SUMMARY_H
#define RHEMS_TOOLS_SIM_SUMMARY_H

#include <jansson.h>

#include "tools/sim/plant.h"

json_t *violation_json(const struct plant_violation *violation);
json_t *summary_json(const struct site *site, const struct plant_audit *audit);
void summary_print(const struct site *site, const struct plant_audit *audit, FILE *out);
void summary_print_violation(const struct site *site, const struct plant_violation *violation, FILE *out);

#endif
