/* Draws the `random_faults` of a scenario file. A seed always gives the same faults. Private to tools/hil/. */
#ifndef RHEMS_TOOLS_HIL_READER_RANDOM_FAULTS_H
#define RHEMS_TOOLS_HIL_READER_RANDOM_FAULTS_H

#include "config/yaml/fields.h"
#include "tools/hil/scenario.h"

/* Adds the faults to the scenario, whose site, duration, seed and real devices must be known. `node` may be NULL.
 */
void read_random_faults(const struct source *source, const struct node *node, struct scenario *scenario);

#endif
