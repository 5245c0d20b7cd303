/* Reads each of a site's points once, and looks for slips of sign and scale. It only reads. */
#ifndef RHEMS_TOOLS_PROBE_POINTS_H
#define RHEMS_TOOLS_PROBE_POINTS_H

#include <jansson.h>

#include "config/site.h"

/* The report has "points" and "findings". */
json_t *probe_points(const struct site *site);
void probe_points_print(json_t *report, FILE *out);

/* balance.c. `values` is by point, NAN where there is none. Adds a sentence for each carrier that does not add up.
 */
void probe_balances(const struct site *site, const double *values, json_t *findings);

#endif
