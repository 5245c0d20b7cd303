/* Restrictions with their assets by name, as commands, snapshots and telemetry have them. */
#ifndef RHEMS_CONTROLLER_OPERATOR_RESTRICTIONS_H
#define RHEMS_CONTROLLER_OPERATOR_RESTRICTIONS_H

#include <jansson.h>

#include "milp/problem/state.h"

enum { NO_ASSET = -1 };

const char *restriction_kind_name(enum restriction_kind kind);

/* Whether it sets what an asset does, and does not only limit that. */
bool restriction_is_override(enum restriction_kind kind);

/* The name of an asset that this kind of restriction applies to. NULL past the last such asset. */
const char *restricted_asset_name(const struct site *site, enum restriction_kind kind, int asset);

/* NO_ASSET if no asset that this kind applies to has the name. */
int restricted_asset_find(const struct site *site, enum restriction_kind kind, const char *name);

json_t *restriction_json(const struct site *site, const struct restriction *restriction);

/* False if the site has no such asset. */
bool restriction_read(const struct site *site, const json_t *json, struct restriction *restriction);

#endif
