/* Reads the `expect` list of a scenario file. Private to tools/hil/. */
#ifndef RHEMS_TOOLS_HIL_READER_EXPECTATIONS_H
#define RHEMS_TOOLS_HIL_READER_EXPECTATIONS_H

#include "config/yaml/fields.h"
#include "tools/hil/scenario.h"

/* Adds the expectation to the scenario, whose site and duration must be known. */
void read_expectation(const struct source *source, const struct node *node, struct scenario *scenario);

#endif
