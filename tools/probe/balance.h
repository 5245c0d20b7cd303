/* Adds up each carrier's meters. If they do not balance, it looks for the one wrong sign or scale that would
 * explain that. Private to tools/probe/. */
#ifndef RHEMS_TOOLS_PROBE_BALANCE_H
#define RHEMS_TOOLS_PROBE_BALANCE_H

#include <jansson.h>

#include "config/site.h"

/* `values` is by point, with NAN for none. Adds a sentence to `findings` for each carrier that is off. */
void probe_balances(const struct site *site, const double *values, json_t *findings);

#endif
