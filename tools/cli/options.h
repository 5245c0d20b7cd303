/* The values of a command's options, by name ("--at").
 *
 * An absent option gives the default. So does an invalid one, after a usage error. A command can therefore read all
 * of its options first, and then test `has_usage_error` once. */
#ifndef RHEMS_TOOLS_CLI_OPTIONS_H
#define RHEMS_TOOLS_CLI_OPTIONS_H

#include "common/zone.h"
#include "tools/cli/command.h"

bool option_given(const struct invocation *call, const char *name);

/* NULL if it is absent. */
const char *option_text(const struct invocation *call, const char *name);

double option_number(struct invocation *call, const char *name, double min, double max, double default_value);

/* It must be above zero. */
int64_t option_duration(struct invocation *call, const char *name, int64_t default_ms);

/* ISO 8601. A time without an offset is local to the zone. */
int64_t option_time(struct invocation *call, const char *name, const struct zone *zone, int64_t default_ms);

/* Returns the index of the value in `words`, which ends in NULL. */
int option_choice(struct invocation *call, const char *name, const char *const *words, int fallback);

#endif
