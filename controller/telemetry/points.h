/* The state's numbers one by one, each under a path that is safe as a topic. */
#ifndef RHEMS_CONTROLLER_TELEMETRY_POINTS_H
#define RHEMS_CONTROLLER_TELEMETRY_POINTS_H

#include <jansson.h>

#include "config/site.h"

enum { POINT_PATH_SIZE = 1024 };

/* Flags are 0 or 1, and a missing number is NAN. Machines count from 1. */
void points_visit(json_t *state, void (*visit)(void *context, const char *path, double value), void *context);

/* Home Assistant's description of a point, to free, and the topic for it. NULL for a point of little interest. */
char *point_discovery(struct arena *arena, const struct site *site, const char *path, const char **topic);

#endif
