/* Flattens the state's JSON into single numbers, for clients that want one value on each MQTT topic.
 *
 * A point's path is its keys joined by slashes, such as "storages/battery/soc". It is safe as part of a topic. */
#ifndef RHEMS_CONTROLLER_TELEMETRY_POINTS_H
#define RHEMS_CONTROLLER_TELEMETRY_POINTS_H

#include <jansson.h>

#include "config/site.h"

enum { POINT_PATH_SIZE = 1024 };

/* Calls `visit` for every number. A boolean is 0 or 1, and null is NAN. The items of a list count from 1. */
void points_visit(json_t *state, void (*visit)(void *context, const char *path, double value), void *context);

/* Returns Home Assistant's discovery message for a point, which the caller frees, and sets its topic. Returns NULL
 * for a point that is not announced. */
char *point_discovery(struct arena *arena, const struct site *site, const char *path, const char **topic);

#endif
