/* Reads the `events` of a scenario file. Private to tools/hil/. */
#ifndef RHEMS_TOOLS_HIL_READER_EVENTS_H
#define RHEMS_TOOLS_HIL_READER_EVENTS_H

#include "config/yaml/fields.h"
#include "tools/hil/scenario.h"

/* Adds the event's actions to the scenario, whose site, duration and real devices must be known. */
void read_event(const struct source *source, const struct node *node, struct scenario *scenario);

#endif
