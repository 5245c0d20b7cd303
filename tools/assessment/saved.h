/* The monthly reports in the state folder: reports/YYYY-MM.html and .json. The daemon publishes their savings. */
#ifndef RHEMS_TOOLS_ASSESSMENT_SAVED_H
#define RHEMS_TOOLS_ASSESSMENT_SAVED_H

#include "tools/assessment/assessment.h"

/* Replaces each file at once, so that no reader sees half of one. Returns false, after printing why, if it cannot.
 */
bool saved_report_write(const char *state_dir, const struct assessment *assessment);

/* Whether the month's report was saved after its last recorded quarter hour. */
bool saved_report_is_complete(const char *state_dir, const struct site *site, struct database *database,
                              struct span month);

#endif
