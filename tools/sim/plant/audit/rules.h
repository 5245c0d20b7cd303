/* Audits the rules that a controller must keep, and records each violation. docs/simulator.md defines the rules.
 * Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_AUDIT_RULES_H
#define RHEMS_TOOLS_SIM_PLANT_AUDIT_RULES_H

#include "tools/sim/plant/state_private.h"

void sim_rules_init(struct plant *plant);

/* For a new audit: a breach of a network's limit or of an outage gets its full grace time again. */
void sim_rules_restart(struct plant *plant);

/* Checks a value that is written to a point against what the equipment accepts. */
void sim_rules_check_write(struct plant *plant, int point, double value);

/* Call this when a machine's run command has gone from off to on. */
void sim_rules_check_start_command(struct plant *plant, int machine);

/* Call these just before a machine begins or ceases to run. */
void sim_rules_check_start(struct plant *plant, int machine);
void sim_rules_check_stop(struct plant *plant, int machine);

enum blackout_cause { BLACKOUT_COMMANDED, BLACKOUT_NO_SOURCE, BLACKOUT_UNRELIEVED, BLACKOUT_OVERLOAD };

void sim_rules_report_blackout(struct plant *plant, int carrier, enum blackout_cause cause);

/* Call this after the step has been integrated, while the plant's time is still the step's beginning. */
void sim_rules_check_step(struct plant *plant, int64_t step_ms);

#endif
