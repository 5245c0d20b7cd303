/* Builds a scenario's list of actions. Private to tools/hil/. */
#ifndef RHEMS_TOOLS_HIL_READER_TIMELINE_H
#define RHEMS_TOOLS_HIL_READER_TIMELINE_H

#include "tools/hil/scenario.h"

/* Adds the action. If it has a duration, this also adds the action that undoes it. */
void timeline_add(struct scenario *scenario, struct action action);

/* Sorts the actions by time. Those at the same time stay in the order in which they were added. */
void timeline_sort(struct scenario *scenario);

#endif
